//! Random programs that call every predefined function in a loop, and now and then on a value of the wrong kind.

use crate::dice::Dice;
use llc_runtime::Grants;
use std::collections::BTreeMap;
use std::io::{Cursor, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Every generated program's `args`. Core gets them without their fractions.
pub const ARGS: [f64; 2] = [3.0, -0.5];
/// Standard input, and the file `data`.
const INPUT: &str = "3 pears\r\n\n  -1.5e2 \nñandú, 𝑥\tend\na,b,,c\nlast";

/// A variable for each kind of data.
const STATE: &str = "(n, s, l, w, d, p)";
const START: &str = r#"(2, "a b", [3; 1; 2], ["b"; "é"], dict [("a", 1)], [("b", 2)])"#;

/// For each kind, its simplest expressions and then its others. `$` and a kind is an expression of that kind.
#[rustfmt::skip]
const KINDS: [(char, &[&str], &[&str]); 11] = [
    // Numbers
    ('N', &["n", "i", "i", "0", "1", "2", "(-1)", "(i % 3)", "2.5", "(i / 4)", "(7 - i)", "1e15", "(-0)", "pi", "inf"], &[
        "len $S", "len $L", "len $D", "sum $L", "abs $N", "floor $N", "ceil $N", "round $N", "sqrt (abs $N)", "exp (min ($N, 9))",
        "log (1 + abs $N)", "sin (min (9, abs $N))", "cos (min (9, abs $N))", "pow (abs $N, $N)", "atan2 ($N, $N)",
        "min ($N, $N)", "max ($N, $N)", "find ($S, $S)", "find ($N, $L)", "find ($S, $W)", "ord (($S @ \"é\").0)",
        "number (show $N)", "is_number $S", "has ($D, $S)", "get ($D, $S, $N)", "any ($F, $L)", "all ($F, $L)",
        "any (is_number, $S)", "fold (fun (a, (_, x)) { a + x }, $N, $P)", "$N + $N", "$S < $S", "$S == $S", "$W >= $W",
        "$P <= $P", "$D != $D", "$N && $N || !$N", "type $X == $T", "len argv + len args",
        "div ($N, $N)", "tan (min (9, abs $N))", "asin (1 / (1 + abs $N))", "acos $N", "atan $N", "log2 (abs $N)", "log10 $N",
        "starts_with ($S, $S)", "ends_with ($S, $S)", "min_by ($F, $L @ [$N])", "max_by ($F, [$N] @ $L)", "$I", "$I",
        "clock ()", "random ()", "exists $O", "debug $N", "(map_fold (fun (a, x) { (a + x, a) }, $N, $L)).0",
        "{ let t = $S; if (is_number t) { number t } else { 0 } }",
    ]),
    // Strings
    ('S', &["s", "s", "\"\"", "\"a\"", "\"b\"", "\" \"", "\"ß İ\"", "\"12\"", "\"a,b\\n\\tc \"", "\"𝑥y\"", "(show i)", "(argv.0)"], &[
        "$S @ $S", "show $X", "fixed ($N, i % 5)", "join ($S, $W)", "replace ($S, $S, $S)", "trim $S", "lower $S", "upper $S",
        "reverse $S", "slice ($S, $N, $N)", "tail ($S @ \"z\")", "chr (48 + i * i * i)", "min ($S, $S)", "max ($S, $S)",
        "($S @ \"λx\").(i % 2)", "fold (fun (a, c) { c @ a }, $S, $S)", "read_line ()", "if (i == 9) { read () } else { $S }",
        "read_file \"data\"", "$S : Str", "pad_left (i % 7, $S)", "pad_right (min (9, $N), $S)", "env ($S, $S)",
        "read_file $O", "max_by (len, $W @ [$S])", "\"<\\($N)\\($X) \\($S)\"", "show (try (fun () { $X }, ()))",
        "show (try ($F, $X))",
    ]),
    // Lists of numbers
    ('L', &["l", "l", "[]", "[i]", "[2; i; 0]"], &[
        "$L @ $L", "range (i % 4, min (9, $N))", "repeat ($N, i % 4)", "slice ($L, $N, $N)", "sort $L", "sort_by ($F, $L)",
        "reverse $L", "map ($F, $L)", "filter ($F, $L)", "map (ord, $S)", "map (len, $W)", "values $D", "tail ($L @ [$N])",
        "$L : List Num", "flat_map (fun (x) { [x; $N] }, $L)", "sort ($L @ [nan; $N])", "map (debug, $L)",
        "(map_fold (fun (a, x) { (a @ [x], len a) }, $L, $L)).1", "get (group_by (len, $W), 9, $L)",
        "get (group_by (fun (x) { x < $N }, $L), 1, [])", "(update (dict [(0, $L)], i % 2, l, fun (x) { x @ [i] })).0",
    ]),
    // Lists of strings
    ('W', &["w", "w", "[]", "[s; \"a\"]", "argv"], &[
        "$W @ [$S]", "words $S", "lines $S", "split (\",\", $S)", "split ($S @ \" \", $S)", "keys $D", "sort $W", "sort $S",
        "sort_by (len, $W)", "map (upper, $W)", "map (show, $L)", "filter (is_number, $S)", "repeat ($S, 2)", "slice ($W, $N, $N)",
        "files \".\"", "flat_map (words, $W)",
    ]),
    // Dictionaries from strings to numbers
    ('D', &["d", "d", "(dict [])"], &["dict $P", "remove ($D, $S)", "{ let e = $D; let e.$S = $N; e }", "$D : Dict", "update ($D, $S, $N, $F)"]),
    // Lists of pairs
    ('P', &["p", "[(s, i)]"], &["pairs $D", "zip ($W, $L)", "zip ($S, $L)", "sort $P", "$P @ $P", "map (fun (at, x) { (x, at) }, enumerate $W)", "sort_by (fun (_, x) { -x }, $P)"]),
    // Whole numbers, some of which have results that are too large
    ('I', &["i", "(-i)", "3", "255", "(i * 1e9)", "2147483648", "9007199254740991"], &[
        "bit_and ($I, $I)", "bit_or ($I, $I)", "bit_xor ($I, $I)", "shift_left ($I % 1024, i + 14)", "shift_right ($I, 3 * i)",
        "bit_count (abs $I)", "mul_mod ($I, $I, 1 + abs ($I % 1e15))", "mul_mod ($I, $I, 20 - i)",
    ]),
    // Files that a program writes
    ('O', &["\"out\"", "\"errors\""], &["\"out\"", "if (i == 28) { \"refused\" } else { \"out\" }"]),
    // Functions of a number
    ('F', &["abs", "round", "(fun (x) { x % 2 })", "(fun (x) { n - x })"], &["fun (x) { write x; x < $N }", "fun (n) { $N }"]),
    // Types
    ('T', &["Num", "Str", "Dict", "Product", "Closure", "Primitive", "Type", "(List Str)", "Result", "Option"], &["type $X"]),
    // Anything
    ('X', &["()", "nan", "len", "(1, \"a\")", "None", "otherwise"], &["Some $X", "[Ok $N; Error $S]", "$N", "$S", "$L", "$W", "$D", "$P", "$T", "($X, $X)", "[($N, $X); ($S, ())]"]),
];

/// What is kept for the next round is cut short, so that it cannot double each time.
const STATEMENTS: [&str; 21] = [
    "print $X;",
    "print ($N, $S);",
    "print ($L, $W);",
    "write $S;",
    "each (print, $W);",
    "let n = max (-99, min (99, $N));",
    "let s = slice ($S, 0, 24);",
    "let l = slice ($L, 0, 12);",
    "let w = map (fun (x) { slice (x, 0, 9) }, slice ($W, 0, 12));",
    "let d.(slice ($S, 0, 3)) = $N;",
    "let d = $D;",
    "let p = slice ($P, 0, 12);",
    "if (i == 25 && $N == 1) { fail $X }",
    "eprint $X; write (read_file \"errors\");",
    "write_file ($O, $S);",
    "append_file ($O, $S); print (read_file \"out\");",
    "if (i % 5 == 2) { random_seed $I };",
    "if (i == 3) { encoding \"windows-1252\" };",
    "assert (i < 20 || $N);",
    "if (i % 9 == 8) { assert_equal ((l, $X), (l, $X)) };",
    "if (i == 27) { exit $N };",
];

struct Generator<'a> {
    dice: Dice<'a>,
    slips: usize,
}

/// A folder in memory. Standard error goes to its file `errors`.
struct Disk(Mutex<BTreeMap<PathBuf, String>>);

impl Disk {
    /// A file keeps only its end, since a program may print it in every round.
    fn store(&self, path: &Path, text: &str, appends: bool) -> std::io::Result<()> {
        if path == "refused" {
            return Err(ErrorKind::PermissionDenied.into());
        }
        let mut files = self.0.lock().unwrap();
        let old = files.entry(path.into()).or_default();
        let whole = if appends { format!("{old}{text}") } else { text.into() };
        *old = whole[whole.floor_char_boundary(whole.len().saturating_sub(100))..].into();
        Ok(())
    }
}

/// What one run of a generated program has of the world. An effect that is repeated or lost shows in what it reads.
pub fn grants() -> Grants {
    let files = [("data", INPUT), ("out", ""), ("errors", "")].map(|(name, text)| (name.into(), text.into()));
    let (disk, ticks) = (Arc::new(Disk(Mutex::new(files.into()))), AtomicU64::new(0));
    let [reading, warning, writing, appending, seeking] = [(); 5].map(|()| disk.clone());
    Grants {
        argv: vec!["word".into(), "3".into()],
        input: Some(Arc::new(|()| Ok(Box::new(INPUT.as_bytes())))),
        files: Some(Arc::new(move |path| {
            Ok(Box::new(Cursor::new(reading.0.lock().unwrap().get(path).ok_or(ErrorKind::NotFound)?.clone())))
        })),
        errors: Some(Arc::new(move |text| warning.store("errors".as_ref(), text, true))),
        write: Some(Arc::new(move |path, text| writing.store(path, text, false))),
        append: Some(Arc::new(move |path, text| appending.store(path, text, true))),
        exists: Some(Arc::new(move |path| seeking.0.lock().unwrap().contains_key(path))),
        folders: Some(Arc::new(move |_| {
            Ok(disk.0.lock().unwrap().keys().rev().map(|path| path.display().to_string()).collect())
        })),
        environment: Some(Arc::new(|name| (name.len() == 1).then(|| name.repeat(2)))),
        clock: Some(Arc::new(move || Duration::from_millis(ticks.fetch_add(250, Ordering::Relaxed)))),
        seed: Some(Arc::new(|| 1.0)),
        ..Grants::default()
    }
}

pub fn program(choices: &[u8]) -> String {
    let mut dice = Dice(choices);
    let (slips, rounds, count) = (dice.pick(&[0, 0, 0, 1, 2]), dice.pick(&[1, 4, 12, 30]), 2 + dice.below(9));
    let mut generator = Generator { dice, slips };
    let statement = |_| {
        let template = generator.dice.pick(&STATEMENTS);
        generator.fill(template, 3)
    };
    let body = Vec::from_iter((0..count).map(statement)).join("\n        ");
    format!(
        "fun run (i, {STATE}) {{\n    if (i < {rounds}) {{\n        {body}\n        run (i + 1, {STATE})\n    \
         }} else {{ {STATE} }}\n}}\nprint (run (0, {START}));\n"
    )
}

impl Generator<'_> {
    fn fill(&mut self, template: &str, depth: usize) -> String {
        let mut pieces = template.split('$');
        let start = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(start, |text, piece| text + &self.expr(piece.as_bytes()[0].into(), depth) + &piece[1..])
    }

    fn expr(&mut self, kind: char, depth: usize) -> String {
        // The wrong kind comes late, when the code has been compiled for the right one.
        if self.slips > 0 && self.dice.one_in(24) {
            self.slips -= 1;
            let round = self.dice.pick(&[0, 3, 11, 29]);
            return format!(
                "(if (i == {round}) {{ {} }} else {{ {} }})",
                self.expr('X', 1),
                self.expr(kind, depth)
            );
        }
        let (_, simple, others) = KINDS.into_iter().find(|row| row.0 == kind).expect("the kind has a row");
        if depth == 0 || kind != 'X' && self.dice.one_in(4) {
            return self.dice.pick(simple).into();
        }
        let template = self.dice.pick(others);
        format!("({})", self.fill(template, depth - 1))
    }
}

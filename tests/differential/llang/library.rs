//! Random programs that call every predefined function in a loop, and now and then on a value of the wrong kind.

use crate::dice::Dice;
use llc_runtime::Grants;
use std::io::ErrorKind;
use std::sync::Arc;

/// Every generated program's `args`. Core gets them without their fractions.
pub const ARGS: [f64; 2] = [3.0, -0.5];
/// Standard input, and the file `data`.
const INPUT: &str = "3 pears\r\n\n  -1.5e2 \nñandú, 𝑥\tend\na,b,,c\nlast";

/// A variable for each kind of data.
const STATE: &str = "(n, s, l, w, d, p)";
const START: &str = r#"(2, "a b", [3; 1; 2], ["b"; "é"], dict [("a", 1)], [("b", 2)])"#;

/// For each kind, its simplest expressions and then its others. `$` and a kind is an expression of that kind.
#[rustfmt::skip]
const KINDS: [(char, &[&str], &[&str]); 9] = [
    // Numbers
    ('N', &["n", "i", "i", "0", "1", "2", "(-1)", "(i % 3)", "2.5", "(i / 4)", "(7 - i)", "1e15", "(-0)", "pi", "inf"], &[
        "len $S", "len $L", "len $D", "sum $L", "abs $N", "floor $N", "ceil $N", "round $N", "sqrt (abs $N)", "exp (min ($N, 9))",
        "log (1 + abs $N)", "sin (min (9, abs $N))", "cos (min (9, abs $N))", "pow (abs $N, $N)", "atan2 ($N, $N)",
        "min ($N, $N)", "max ($N, $N)", "find ($S, $S)", "find ($N, $L)", "find ($S, $W)", "ord (($S @ \"é\").0)",
        "number (show $N)", "is_number $S", "has ($D, $S)", "get ($D, $S, $N)", "any ($F, $L)", "all ($F, $L)",
        "any (is_number, $S)", "fold (fun (a, (_, x)) { a + x }, $N, $P)", "$N + $N", "$S < $S", "$S == $S", "$W >= $W",
        "$P <= $P", "$D != $D", "$N && $N || !$N", "type $X == $T", "len argv + len args",
        "{ let t = $S; if (is_number t) { number t } else { 0 } }",
    ]),
    // Strings
    ('S', &["s", "s", "\"\"", "\"a\"", "\"b\"", "\" \"", "\"ß İ\"", "\"12\"", "\"a,b\\n\\tc \"", "\"𝑥y\"", "(show i)", "(argv.0)"], &[
        "$S @ $S", "show $X", "fixed ($N, i % 5)", "join ($S, $W)", "replace ($S, $S, $S)", "trim $S", "lower $S", "upper $S",
        "reverse $S", "slice ($S, $N, $N)", "tail ($S @ \"z\")", "chr (48 + i * i * i)", "min ($S, $S)", "max ($S, $S)",
        "($S @ \"λx\").(i % 2)", "fold (fun (a, c) { c @ a }, $S, $S)", "read_line ()", "if (i == 9) { read () } else { $S }",
        "read_file \"data\"", "$S : Str",
    ]),
    // Lists of numbers
    ('L', &["l", "l", "[]", "[i]", "[2; i; 0]"], &[
        "$L @ $L", "range (i % 4, min (9, $N))", "repeat ($N, i % 4)", "slice ($L, $N, $N)", "sort $L", "sort_by ($F, $L)",
        "reverse $L", "map ($F, $L)", "filter ($F, $L)", "map (ord, $S)", "map (len, $W)", "values $D", "tail ($L @ [$N])",
        "$L : List Num",
    ]),
    // Lists of strings
    ('W', &["w", "w", "[]", "[s; \"a\"]", "argv"], &[
        "$W @ [$S]", "words $S", "lines $S", "split (\",\", $S)", "split ($S @ \" \", $S)", "keys $D", "sort $W", "sort $S",
        "sort_by (len, $W)", "map (upper, $W)", "map (show, $L)", "filter (is_number, $S)", "repeat ($S, 2)", "slice ($W, $N, $N)",
    ]),
    // Dictionaries from strings to numbers
    ('D', &["d", "d", "(dict [])"], &["dict $P", "remove ($D, $S)", "{ let e = $D; let e.$S = $N; e }", "$D : Dict"]),
    // Lists of pairs
    ('P', &["p", "[(s, i)]"], &["pairs $D", "zip ($W, $L)", "zip ($S, $L)", "sort $P", "$P @ $P", "sort_by (fun (_, x) { -x }, $P)"]),
    // Functions of a number
    ('F', &["abs", "round", "(fun (x) { x % 2 })", "(fun (x) { n - x })"], &["fun (x) { write x; x < $N }", "fun (n) { $N }"]),
    // Types
    ('T', &["Num", "Str", "Dict", "Product", "Closure", "Primitive", "Type", "(List Str)"], &["type $X"]),
    // Anything
    ('X', &["()", "nan", "len", "(1, \"a\")"], &["$N", "$S", "$L", "$W", "$D", "$P", "$T", "($X, $X)", "[($N, $X); ($S, ())]"]),
];

/// What is kept for the next round is cut short, so that it cannot double each time.
const STATEMENTS: [&str; 13] = [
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
];

struct Generator<'a> {
    dice: Dice<'a>,
    slips: usize,
}

/// What every generated program has of the world.
pub fn grants() -> Grants {
    Grants {
        argv: vec!["word".into(), "3".into()],
        input: Some(Arc::new(|()| Ok(Box::new(INPUT.as_bytes())))),
        files: Some(Arc::new(|path| {
            if path == "data" { Ok(Box::new(INPUT.as_bytes())) } else { Err(ErrorKind::NotFound.into()) }
        })),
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

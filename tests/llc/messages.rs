//! What a newcomer's slips and bad input are told, on every back end.

use super::{Folder, LLC, Ran};

const L_LANG: [&str; 3] = ["vm", "jit --jit-threshold 0", "reduce"];
const CORE: [&str; 5] = ["vm", "jit --jit-threshold 0", "template", "gmachine", "tim"];

/// The sentence and the hint of the last message.
fn said(ran: &Ran) -> String {
    let lines: Vec<&str> = ran.stderr.lines().collect();
    let last = lines.iter().rposition(|line| line.starts_with("error: ") || line.starts_with("warning: "));
    let Some((sentence, rest)) = lines[last.unwrap_or(lines.len())..].split_first() else {
        return String::new();
    };
    let hint = rest.iter().find_map(|line| line.trim_start().strip_prefix("= hint: "));
    format!("{sentence} | {}", hint.unwrap_or("no hint"))
}

/// Each row is a program, and how what it is told must end.
fn check(file: &str, backends: &[&str], rows: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for (program, expected) in rows {
        let folder = Folder::new().with(file, program).with("lib.ll", "let sum = 0;");
        for backend in backends {
            let said = said(&folder.llc(&format!("run {file} --backend {backend}")));
            if !said.ends_with(expected) {
                wrong.push(format!("{program}\n  on {backend}: {said}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_hidden_predefined_name_is_pointed_out() {
    let hides = |name: &str, place: &str| {
        format!("| this `{name}`, from {place}, hides the predefined one; give it another name")
    };
    let semicolon = "| if a new statement starts here, the one before it needs a `;`";
    check(
        "t.ll",
        &L_LANG,
        &[
            ("let max = 0; max (max, 3)", &hides("max", "t.ll:1:5")),
            ("let sum = 0; print (sum [1])", &hides("sum", "t.ll:1:5")),
            ("let lines = lines \"a\"; lines \"b\"", &hides("lines", "t.ll:1:5")),
            (
                "fun f (words) { if (0) { 1 } else if (1) { words \"a\" } { 2 } } f 1",
                &hides("words", "t.ll:1:8"),
            ),
            ("fun f (l) { sum l } let sum = f [1]; f [2]", &hides("sum", "t.ll:1:25")),
            ("if (1) { let max = 0; } max (1, 2)", &hides("max", "t.ll:1:14")),
            ("let len = 3; map (len, [[1]])", &hides("len", "t.ll:1:5")),
            ("fun min (a, b, c) { a } min (1, 2)", &hides("min", "t.ll:1:5")),
            ("let Num = 3; 1 : Num", &hides("Num", "t.ll:1:5")),
            ("let pi = \"a\"; 2 * pi", &hides("pi", "t.ll:1:5")),
            ("let args = 3; args.0", &hides("args", "t.ll:1:5")),
            ("import \"lib.ll\"; sum [1; 2]", &hides("sum", "lib.ll:1:5")),
            // In these the predefined name would not have helped.
            ("max (1, 2) 3", semicolon),
            ("let sum = 0; let x = sum\nprint x", semicolon),
            ("fun min (a, b, c) { a } min (1, 2, 3, 4)", "| `min` takes 3 arguments, not 4"),
            ("let args = [1]; args.3", "| indexes start at 0"),
        ],
    );
    for backend in L_LANG {
        let ran = Folder::new().llc_fed(&format!("repl --backend {backend}"), "let sum = 0\nsum [1; 2]\n");
        ran.says("hint: this `sum` hides the predefined one");
    }
}

#[test]
fn the_switch_that_had_no_true_guard_is_shown() {
    let open = "switch | x -> { 1 } end";
    for (program, places) in [
        (format!("fun f (x) {{ {open} }}\nprint (f 0 + 1)"), &["t.ll:1:13"][..]),
        (format!("let f = fun (x) {{ if (x) {{ 1 }} {{ {open} }} }};\nlet y = f 0;"), &["t.ll:1:34"]),
        (
            format!("fun g (x) {{ {open} }}\nfun f (x) {{ if (x) {{ f 0 }} {{ g x }} }}\nf 1 + 1"),
            &["t.ll:1:13"],
        ),
        (format!("map (fun (x) {{\n{open} }}, [0])"), &["t.ll:2:1"]),
        ("import \"lib.ll\"; g 0 + 1".into(), &["lib.ll:1:13"]),
        // In these no `switch` is the cause.
        ("fun f (x) { switch | x -> { 1 } | 1 -> { } end } f 0 + 1".into(), &[]),
        (format!("fun f (x) {{ {open}; let y = 1; }} f 0 + 1"), &[]),
    ] {
        let folder = Folder::new().with("t.ll", &program).with("lib.ll", format!("fun g (x) {{ {open} }}"));
        for backend in L_LANG {
            let stderr = folder.llc(&format!("run t.ll --backend {backend}")).stderr;
            let shown = Vec::from_iter(stderr.lines().filter_map(|line| line.trim().strip_prefix("::: ")));
            assert!(stderr.contains("gives nothing") && shown == places, "{program}\n{stderr}");
            assert_eq!(stderr.matches("if no guard is true").count(), places.len());
        }
    }
}

#[test]
fn what_gave_nothing_is_named() {
    let when = "gives nothing if it ends in `let`, `print`, or an `if` or `switch` with no branch to take";
    check(
        "t.ll",
        &L_LANG,
        &[
            (
                "map (print, [1])",
                "| `print` gives nothing; to call a function on each element for what it prints, use `each`",
            ),
            (
                "fun f (x) { let y = x; } filter (f, [1])",
                "`filter` needs a value from its function, but that gives nothing | `f` gives nothing",
            ),
            ("let x = switch | 0 -> { 1 } end;", "| no guard was true, or the chosen block gives nothing"),
            ("fun f (x) { switch | x -> { 1 } end } print (f 0 + 1)", &format!("| `f` {when}")),
            ("let x = { let y = 1; };", &format!("| a block {when}")),
            ("let fs = [print]; let x = (fs.0) 1;", &format!("| a function {when}")),
            (
                "infixl \"|>\" -3 = fun (x, f) { f x }; let y = 1 |> print;",
                &format!("| the function of `|>` {when}"),
            ),
            ("let x = each (print, [1]);", "| `each` is called for what it does, and gives nothing"),
            ("let l = [1]; print l.0", "not `print l.0` and `print a + b`"),
            ("print 1 + 2", "not `print l.0` and `print a + b`"),
        ],
    );
}

#[test]
fn the_library_blames_the_function_that_was_called() {
    let lists = "but got a dictionary | `keys d`, `values d` and `pairs d` make lists of a dictionary";
    check(
        "t.ll",
        &L_LANG,
        &[
            ("map ([1], abs)", "`map` needs a list as its second argument, but got a function | no hint"),
            ("fold (max, [1], 0)", "`fold` needs a list as its third argument, but got a number | no hint"),
            ("reverse 5", "`reverse` needs a list, but got a number | no hint"),
            ("abs [1]", "`abs` needs a number, but got a list | no hint"),
            ("any (show, [1])", "`any` needs a number from its function, but got a string | no hint"),
            (
                "each (print, dict [(\"a\", 1)])",
                &format!("`each` needs a list as its second argument, {lists}"),
            ),
            ("zip ([1], dict [(\"a\", 1)])", &format!("`zip` needs two lists, {lists}")),
            ("range (0, 10, 2)", "| `range` takes 2 arguments, not 3: `range (from, below)`"),
            ("max (1, 2, 3)", "| `max` takes 2 arguments, not 3: `max (a, b)`"),
            ("max 1 2", "| `max` takes 2 arguments, in one pair of parentheses: `max (a, b)`"),
            ("fun f (a, b) { a } f (1, 2, 3)", "| `f` takes 2 arguments, not 3"),
            ("fun f (a, (b, c)) { a } f (1, 2)", "| no hint"),
            ("map (fun (a, b) { a }, [1])", "| no hint"),
            ("args.0", "| give the program enough numbers after its file"),
            ("fun f () { print (argv.1) } f ()", "| give the program enough words after its file"),
        ],
    );
}

#[test]
fn habits_from_other_languages_are_told_what_to_write() {
    check(
        "t.ll",
        &L_LANG,
        &[
            ("let l = [1]; l[0]", "| an element is read with a period: `l.0`"),
            (
                "let lines = [1]; print (lines[len lines - 1])",
                "| an element is read with a period: `lines.(len lines - 1)`",
            ),
            ("let d = dict []; d[\"a\"]", "| an element is read with a period: `d.\"a\"`"),
            ("let l = [1]; print l[0]", "not an index | an element is read with a period: `print (l.0)`"),
            (
                "let x = 1; let y = x * 2\ny + 1",
                "`y` is not bound yet | end the `let` before this line with `;`",
            ),
            ("[1..5]", "a number | a list of the numbers in a row is `range (from, below)`"),
            ("let l = [1]; abs (len l.0)", "| `f l.0` means `(f l).0`; to pass the element, write `f (l.0)`"),
            ("let x = 5; x.0", "| no hint"),
        ],
    );
    check(
        "t.ll",
        &["vm"],
        &[
            ("map (x => x * 2, [1])", "| a function is written `fun (x) { ... }`"),
            ("1 in [1]", "| no hint"),
            ("null", "| no hint"),
            ("let x' = 1;", "| a name cannot hold `'`"),
            ("let d = dict []; d.name", "write `.\"name\"`"),
            ("1 :: [2]", "write `[x] @ l`"),
            ("(* a *) 1", "| a comment starts with `//` and runs to the end of the line"),
            ("-- a", "| a comment starts with `//`"),
            ("print sqrt(16)", "write `print (sqrt ...)`"),
            ("let x = 1; 0 < x < 3", "as in `0 < x && x < 3`"),
            ("let x = 1; x == 1; 2", "| bind it with `let`, or show it with `print (...)`"),
        ],
    );
    check(
        "t.core",
        &["vm"],
        &[
            (
                "f :: Int\nf = 1; main = f",
                "| Core has no type signatures; delete this one, or make it a comment with `--`",
            ),
            (
                "main = x where x = 1",
                "| Core has no `where`; local definitions go first: `let x = ... in ...`",
            ),
            (
                "main = case nil of <1> -> 0; _ -> 1",
                "| a `case` of tags has no default; write an alternative for each tag",
            ),
            ("main = let rec x = 1 in x", "| `letrec` is one word"),
            ("data T = A | B; main = 1", "`tree ::= Leaf | Fork tree tree`"),
            ("main = mod 3 2", "| the remainder of `a / b` is `a % b`"),
            ("main = 3 `K` 2", "| a function goes before its arguments: `f a b`"),
            ("main = I $ 1", "| put the argument in parentheses: `f (g x)`"),
            ("main = 1 {- a -}", "| a comment starts with `--` or `#`"),
        ],
    );
}

#[test]
fn an_empty_core_list_is_called_so_and_main_is_traced_once() {
    check(
        "t.core",
        &CORE,
        &[
            ("main = head nil", "| the list is empty, and `head` needs one with an element"),
            ("f x = tl x; main = f nil", "| the list is empty, and `tl` needs one with an element"),
            ("main = case True of <1> -> 0", "| no hint"),
        ],
    );
    for program in ["main = head nil", "c = 1 / 0; main = c + 1"] {
        let ran = Ran::of(Folder::new().command(LLC).args(["eval", "--lang", "core", program]));
        assert_eq!(ran.stderr.matches("in main").count(), 1, "{}", ran.stderr);
    }
}

#[test]
fn bad_input_is_an_error_at_its_place_and_loses_no_output() {
    let folder = Folder::new().with("bad.txt", b"a\nb\xff\n");
    std::fs::create_dir(folder.path("folder")).unwrap();
    let heap = "the heap grew past its limit of 2M";
    for (code, sentence) in [
        ("read_file \"missing\"", "cannot read \"missing\": "),
        ("read_file \"folder\"", "cannot read \"folder\": "),
        ("read_file \"bad.txt\"", "cannot read \"bad.txt\": line 2 has bytes that are not valid text"),
        ("read ()", "cannot read standard input: line 2 has bytes that are not valid text"),
        ("fun grow (s) { grow (s @ s) } grow \"ab\"", heap),
        ("fun grow (d, n) { let d.(show n) = n; grow (d, n + 1) } grow (dict [], 0)", heap),
    ] {
        folder.write("t.ll", format!("print 1;\n{code}"));
        for backend in L_LANG {
            let ran = folder
                .llc_fed(&format!("run t.ll --max-heap 2M --backend {backend}"), folder.read("bad.txt"));
            assert_eq!(ran.fails(1, sentence).says("--> t.ll:2:").stdout, "1\n");
        }
    }
}

#[test]
fn a_chain_of_ten_thousand_imports_runs_and_names_the_right_file() {
    let folder =
        Folder::new().with("10000.ll", "fun f10000 (x) { x + 1 }").with("10000.core", "f10000 x = 1 / x");
    for (n, next) in (0..10_000).zip(1..) {
        folder.write(&format!("{n}.ll"), format!("import \"{next}.ll\"; fun f{n} (x) {{ f{next} x + 1 }}"));
        folder.write(&format!("{n}.core"), format!("import \"{next}.core\"; f{n} x = f{next} x + 1"));
    }
    folder.write("t.ll", "import \"0.ll\"; print (f0 0); f0 []");
    folder.write("t.core", "import \"0.core\"; main = MkPair (f0 1) (f0 0)");
    for (extension, backends) in [("ll", &L_LANG[..]), ("core", &CORE)] {
        for backend in backends {
            let name = backend.split(' ').next().unwrap();
            let ran = folder.llc(&format!("run t.{extension} --backend {name}"));
            assert!(ran.fails(1, &format!("--> 10000.{extension}:1:")).stdout.contains("10001"));
        }
    }
}

#[test]
fn an_executable_is_not_taken_for_source() {
    Ran::of(Folder::new().command(LLC).args(["run", LLC])).says("this is an executable, not source");
}

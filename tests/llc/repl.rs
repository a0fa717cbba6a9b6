//! `llc repl`, on a pipe.

use crate::{Folder, Ran};

fn repl(options: &str, input: &str) -> Ran {
    Folder::new().llc_fed(&format!("repl {options}"), input)
}

#[test]
fn definitions_persist_and_run_once() {
    let input = "let x = { print 5; 1 }\nfun f (n) {\n\n  n + x\n}\nf 1\nlet x = 10;\n(f 1, x)";
    for machine in ["", "--jit --jit-threshold 0", "--backend reduce"] {
        repl(machine, input).prints("5\n2\n(2, 10)\n");
    }
}

#[test]
fn an_input_may_have_very_many_lines() {
    let body = "let x = (x + 1); // :)\n".repeat(50_000);
    repl("", &format!("fun f (x) {{\n{body}x }}\n(f 0)\n(f 1)\n")).prints("50000\n50001\n");
}

#[test]
fn an_error_keeps_the_definitions_and_names_its_line() {
    let ran = repl("", "let x = 1;\nfun f (l) { l.3 }\nnope\nlet y = 2; f [1]\n:nope\nx + y\n(x +");
    ran.fails(0, "<repl>:3:1").says("<repl>:2:13").says("no command `:nope`").says("<repl>:7:");
    assert_eq!(ran.stdout, "3\n");
}

#[test]
fn definitions_follow_a_change_of_back_end_without_printing_again() {
    let input = "let a = { print 0; [1] };\nfun f (n) { a @ [n] }\n:backend jit\nlet b = f 2;\n:backend reduce\n\
                 let c = b @ f 3;\n:backend vm\nf 4 @ c\n:backend jit\nf 5\n:backend\n";
    repl("--jit-threshold 0", input).prints("0\n[1; 4; 1; 2; 1; 3]\n[1; 5]\njit\n");
    repl("", ":backend template\n:backend fast\n").says("does not run L-Lang").says("no back end `fast`");
}

#[test]
fn core_takes_definitions_and_expressions() {
    let input = "size l = case l of\n  <1> -> 0 ;\n  <2> x xs -> 1 + size xs\nhalf x =\n x / 0\n\
                 size (Cons 1 Nil)\nhalf 4\nhalf x = x / 2\nhalf 4\n";
    for machine in ["vm", "jit", "template", "gmachine", "tim"] {
        let ran = repl(&format!("--lang core --backend {machine}"), input);
        assert_eq!(ran.fails(0, "division by zero").says("<repl>:5:4").stdout, "1\n2\n");
    }
}

#[test]
fn core_values_are_kept_until_a_definition_changes() {
    let input = "count n = if (n == 0) 0 (1 + count (n - 1))\nsize = 5000\nl = cons (count size) (cons (1 / 0) nil)\n\
                 head l\nhead l + 1\nhead (tail l)\nsize = 7\nhead l\n";
    for machine in ["vm", "jit"] {
        let ran = repl(&format!("--lang core --backend {machine} --stats"), input);
        assert_eq!(ran.says("<repl>:3:").stdout, "5000\n5001\n7\n");
        let calls = ran.stderr.lines().filter(|line| line.starts_with("supercombinator"));
        let calls: Vec<&str> = calls.filter_map(|line| line.split_whitespace().last()).collect();
        assert!(calls[0].len() >= 4 && calls[1].len() == 1, "{calls:?}");
    }
}

#[test]
fn load_reads_either_language_and_errors_name_the_file() {
    let folder = Folder::new().with("my lib.ll", "\nfun f (l) { l.0 }").with("b.core", "\n\ng x = 6 / x");
    let ran = folder
        .llc_fed("repl", ":load my lib.ll\nf [4]\nf []\n:load b.core\ng 2\ng 0\n:load gone\n:lang l\nf [5]");
    ran.fails(0, "my lib.ll:2:13").says("b.core:3:9").says("cannot read gone");
    assert_eq!(ran.stdout, "4\n3\n5\n");
    folder.llc_fed("repl b.core", "g 3").prints("2\n");
}

#[test]
fn time_applies_to_one_input_or_to_all() {
    let ran = repl("", ":time 1 +\n2\n4\n:time\n5\n6\n:time\n7\n:quit\n8\n");
    assert_eq!((&*ran.stdout, ran.stderr.matches("total:").count()), ("3\n4\n5\n6\n7\n", 3));
}

#[test]
fn trace_shows_steps_with_the_definitions_so_far() {
    let ran = repl("", "let x = 20;\n:trace let y = x * 2 + 2;\ny\n");
    assert!(ran.stdout.contains("look up") && ran.stdout.contains("operate"), "{ran:?}");
    assert!(ran.stdout.ends_with(" steps\n42\n"), "{ran:?}");
    let ran = repl("--lang core", "double x = x + x\n:trace double 4\n");
    assert!(ran.stdout.contains("double") && ran.stdout.contains("output: 8\n"), "{ran:?}");
    let ran = repl("", "fun spin (n) { spin n }\n:trace spin 0\n1\n");
    assert!(ran.stdout.contains("stopped at the limit") && ran.stdout.ends_with("\n1\n"));
}

#[test]
fn help_lists_the_commands() {
    let help = repl("", ":help").stdout;
    assert!([":load", ":time", ":backend", ":trace", ":quit"].iter().all(|name| help.contains(name)));
}

/// Loads each version of a file in turn, with the input that goes with it.
fn edited(options: &str, name: &str, versions: &[(&str, &str)]) -> Ran {
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Command, Stdio};
    let folder = Folder::new();
    let mut command = Command::new(crate::LLC);
    command.current_dir(&folder.0).arg("repl").args(options.split_whitespace());
    let mut llc =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut lines, mut stdout) = (BufReader::new(llc.stdout.take().unwrap()).lines(), String::new());
    for (text, input) in versions {
        folder.write(name, text);
        writeln!(llc.stdin.as_mut().unwrap(), "{input}\n999").unwrap();
        let printed = lines.by_ref().map(Result::unwrap).take_while(|line| line != "999");
        stdout.extend(printed.map(|line| line + "\n"));
    }
    Ran { stdout, ..llc.wait_with_output().unwrap().into() }
}

#[test]
fn loading_an_edited_file_gives_what_running_it_does() {
    let versions = [
        (
            "fun top (x) { helper x } fun helper (x) { x + 1 } fun abs (x) { 7 }",
            ":load a.ll\nlet mine = 5;\ntop 1",
        ),
        ("fun top (x) { helper x } fun helper (x) { x + abs 100 }", ":reload\ntop 1\nabs (-3)"),
        ("fun top (x) { helper x }", ":load ./a.ll\ntop 1"),
        ("fun top (x) { max (x, mine) }", "fun max (a, b) { 0 }\n:r\ntop 1\nhelper"),
        ("fun top (x) { max (x, 9) }", ":r\ntop 1\n:backend reduce\ntop 1\n:backend vm\n(top 1, mine)"),
    ];
    for machine in ["", "--jit --jit-threshold 0", "--backend reduce"] {
        let ran = edited(machine, "a.ll", &versions);
        assert_eq!(ran.stdout, "2\n101\n3\n101\n0\n9\n9\n(9, 5)\n", "{ran:?}");
        assert_eq!(ran.says("predefined `max`").stderr.matches("error:").count(), 2, "{ran:?}");
    }
    let versions =
        [("f = K 1 2 ; K x y = y", ":load a.core\nf"), ("f = K 1 2", ":reload\nf"), ("g = 1", ":r\nf")];
    assert_eq!(edited("", "a.core", &versions).says("unknown name `f`").stdout, "2\n1\n");
    repl("", ":reload").says("no file has been loaded");
}

/// `reduce` runs out of stack where the VM does not, so computing `deep` again would leave no value.
#[test]
fn reduce_computes_nothing_again_that_it_can_skip_or_copy() {
    let input = "fun deep (n) { if n { 1 + deep (n - 1) } { 0 } } print (deep 20000); let a = [(deep 20000, -inf)];\n\
                 let b = deep 20000; fun f (x) { a @ [(b, x)] } let c = 3; [].0; let b = 0; fun f (x) { 0 }\n\
                 :backend reduce\n(f c, b)\ndeep 20000";
    let ran = repl("--max-stack 2M", input);
    assert_eq!(ran.says("--max-stack").stdout, "20000\n([(20000, -inf); (20000, 3)], 20000)\n");

    let slow = "fun spin (n) { if n { spin (n - 1) } { 7 } }\nspin 3e8\nlet x = spin 3e8;\n:trace x + 2";
    assert!(repl("--jit", slow).stdout.contains("output: 9\n"));
}

#[test]
fn reduce_gets_the_same_values_and_types() {
    let definitions = "let n = 1; fun f () { n } let n = 2; let g = { let k = n; fun h () { k } h }; let n = 3;\n\
        let t = 5 : List; let e = tail [1]; let l = [[1]; [2] : List]; let m = [[1]; tail [1]]; let z = [-0; nan; 1e300];\n\
        if (0) { let u = 1; } { fun v () { later } } let later = 4; let p = _prim_len; p [1; 2]; let ty = List Num;\n";
    let question = "(f (), g (), n, type t, type e, type (l.1), type (m.1), z, v (), _reg_out, ty)\nu\n";
    let [vm, reduce] =
        ["vm", "reduce"].map(|name| repl("", &format!("{definitions}:backend {name}\n{question}")));
    assert!(vm.stdout.starts_with("(1, 2, 3, List, List Num"), "{vm:?}");
    assert_eq!(vm, reduce);
}

#[test]
fn functions_that_call_each_other_can_be_entered_one_at_a_time() {
    let input = "fun even (n) { !n || odd (n - 1) }\neven 1\nfun odd (n) { n && even (n - 1) }\neven 10";
    for machine in ["", "--jit --jit-threshold 0", "--backend reduce"] {
        let ran = repl(machine, input);
        assert_eq!(ran.says("warning: `odd` is not defined yet").stdout, "1\n");
        assert_eq!(ran.stderr.matches("error:").count(), 1, "{ran:?}");
    }
    let input = "even n = if (n == 0) 1 (odd (n - 1))\neven 1\nodd n = if (n == 0) 0 (even (n - 1))\neven 10";
    let ran = repl("--lang core", input);
    assert_eq!(ran.says("warning: `odd` is not defined yet").says("error: unknown name `odd`").stdout, "1\n");
    repl("", "later").says("error: unknown name");
    repl("", "fun f () { return 1 }").says("error: unknown name");
    Folder::new().with("a.ll", "fun f () { later }").llc("repl a.ll").says("error: unknown name");
}

#[test]
fn doc_and_defs_show_the_latest_definitions() {
    let folder = Folder::new().with("lib.ll", "// Adds.\nfun add (a, b) { a + b }\nfun _own () {}");
    let input = "import \"lib.ll\";\nlet x = 1;\nlet x = 2;\n// Halves.\nfun half (n) { n / 2 }\n";
    let ran = folder.llc_fed("repl", format!("{input}:defs\n:doc add\n:doc half"));
    ran.prints("fun add (a, b)\nfun half (n)\nlet x = 2\nfun add (a, b)\n  Adds.\nfun half (n)\n  Halves.\n");
    assert!(repl("", ":doc map").stdout.starts_with("fun map (f, l)\n"));
    repl("--lang core", "f x = x\nf 1\n:defs\n:doc K").prints("1\nf x\nK x y = x\n  Predefined.\n");
    repl("", ":doc nope\n:defs").says("`nope` is not defined").says("nothing is defined");
}

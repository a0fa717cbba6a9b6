//! Strings, dictionaries, input, imports and declared operators together, in each way to run a program.

use crate::{Folder, Ran};
use serde_json::Value;

const MACHINES: [&str; 3] = ["vm", "jit --jit-threshold 0", "reduce"];
const LIBRARY: &str = "infixr \"^\" 3 = pow;\nlet table = dict [(\"a\", 1)];";
const PROGRAM: &str = r#"import "lib.ll";
infixl "|>" -3 = fun (x, f) { f x };
let d = table;
let d.(trim (read_line ())) = 2 ^ 3;
d |> print;
read () @ "</script>" |> upper |> print;
print argv"#;
const INPUT: &str = "clé\r\nrest\n";
const OUTPUT: &str = "dict [(\"a\", 1); (\"clé\", 8)]\nREST\n</SCRIPT>\n[\"x\"; \"-1\"]\n";

fn project() -> Folder {
    Folder::new().with("lib.ll", LIBRARY).with("a.ll", PROGRAM)
}

#[test]
fn built_files_need_no_source_and_read_their_own_input() {
    let folder = project();
    folder.llc("build a.ll").prints("");
    folder.llc("build --emit exe a.ll -o built").prints("");
    ["a.ll", "lib.ll"].iter().for_each(|name| std::fs::remove_file(folder.path(name)).unwrap());
    for machine in MACHINES {
        folder.llc_fed(&format!("run a.llbc x -1 --backend {machine}"), INPUT).prints(OUTPUT);
    }
    let mut built = folder.command(folder.path("built").to_str().unwrap());
    Ran::of(built.args(["x", "-1"]).write_stdin(INPUT)).prints(OUTPUT);
}

#[test]
fn traces_of_every_form_have_the_same_output() {
    let folder = project();
    for machine in ["vm", "reduce"] {
        let trace =
            |options: &str| folder.llc_fed(&format!("trace a.ll x -1 --backend {machine} {options}"), INPUT);
        let text = trace("").stdout;
        let printed = text.split_inclusive('\n').filter_map(|line| line.strip_prefix("output: "));
        assert_eq!(printed.collect::<String>(), OUTPUT);
        assert!(
            text.contains("\"clé\\n\"")
                && text.contains("file    lib.ll")
                && !text.contains("= <primitive _native")
        );

        let json = trace("--json").stdout;
        let events = json.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let printed = events.filter(|event| event["event"] == "output");
        assert_eq!(
            printed.map(|event| event["text"].as_str().unwrap().to_owned()).collect::<String>(),
            OUTPUT
        );

        assert_eq!(trace("--html a.html").status, Some(0));
        let page = String::from_utf8(folder.read("a.html")).unwrap().to_lowercase();
        assert!(page.contains("clé") && page.contains("lib.ll"));
        assert_eq!(page.matches("</script").count(), page.matches("<script").count());
    }
}

#[test]
fn a_trace_shows_a_string_as_text_and_cuts_a_long_one() {
    let source =
        format!("let a = \"\x1b[2J\u{202e}\"; let b = chr 7 @ \"{}\"; len (a @ b)", "x".repeat(10_000));
    let folder = Folder::new().with("a.ll", source);
    for machine in ["vm", "reduce"] {
        let text = folder.llc(&format!("trace --no-opt a.ll --backend {machine}")).stdout;
        assert!(text.contains("\"\\u{7}xx") && !text.contains(['\x1b', '\x07', '\u{202e}']), "{text}");
        assert!(text.lines().all(|line| line.len() < 1000), "{machine}");
    }
}

#[test]
fn bench_gives_every_run_the_same_input() {
    let folder =
        Folder::new().with("a.ll", "if (len (words (read_line () @ read ())) != 30000) { fail \"short\" }");
    let ran = folder.llc_fed("bench a.ll --runs 3", "one two three\n".repeat(10_000));
    assert!(ran.status == Some(0) && ran.stdout.contains("The outputs match."), "{ran:?}");
}

#[test]
fn the_repl_shares_its_input_with_programs() {
    let input =
        "let d = dict []\nlet d.(read_line ()) = \"(\"\nkey\nd\nwrite \"a\"\nwords (read ())\n1 +\n:quit\n";
    for machine in MACHINES {
        let expected = "dict [(\"key\\n\", \"(\")]\na\n[\"1\"; \"+\"; \":quit\"]\n";
        Folder::new().llc_fed(&format!("repl --backend {machine}"), input).prints(expected);
    }
}

#[test]
fn a_change_of_back_end_reads_nothing_again() {
    let input = "read_line (); let f = { let s = read_line (); fun (_) { s } }; read_line ();\n\
                 skipped\nkept\nskipped\n\
                 :backend OTHER\nwrite (f 0)\nlet l = [read_line ()]\nsecond\n:backend FIRST\nl\n7\n";
    for (first, other) in [("vm", "reduce"), ("reduce", "jit")] {
        let input = input.replace("FIRST", first).replace("OTHER", other);
        let expected = "skipped\n\nkept\n[\"second\\n\"]\n7\n";
        Folder::new().llc_fed(&format!("repl --backend {first}"), input).prints(expected);
    }
    let loaded = project().llc_fed("repl", ":load a.ll\nkey\n").stdout;
    assert!(loaded.starts_with("dict [(\"a\", 1); (\"key\", 8)]\n"), "{loaded}");
}

#[test]
fn brackets_in_the_strings_of_a_long_input_are_not_counted() {
    let body = "\"( // [\";\n".repeat(2000);
    Folder::new().llc_fed("repl", format!("let l = [\n{body}\"\"]\nlen l\n")).prints("2001\n");
}

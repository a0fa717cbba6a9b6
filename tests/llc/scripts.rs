//! `llc test`, `llc trace --calls`, the modules that come with llc, and the scripts among the examples.

use crate::{Folder, eval};
use llc::{Language, Options, Program};

const TESTS: &str = "fun double (x) { 2 * x }
fun test_good () { print \"unseen\"; assert_equal (double 2, 4) }
fun test_bad () { print \"seen\"; assert_equal ([double 2], [5]) }
let test_exits = fun () { exit 0 };
fun helper () { fun test_inner () { fail 1 } }";

fn example(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn tests_are_found_and_go_on_after_a_failure() {
    let folder = Folder::new()
        .with("a.ll", TESTS)
        .with("b.ll", "print (upper (read ())) // out: HI")
        .with("b.in", "hi")
        .with("c.core", "main = 1 + 1\n-- out: 3")
        .with("d.ll", "write_file (\"ran\", \"// out: \")")
        .with("e.ll", "fun test_broken () { 1 + }")
        .with(".f.ll", TESTS);
    for options in ["", "--jit --jit-threshold 0"] {
        let ran = folder.llc(&format!("test {options}"));
        ran.fails(1, "a.ll:3:").says("e.ll:1:");
        let expected = "ok   a.ll::test_good\nFAIL a.ll::test_bad\n     | seen\nFAIL a.ll::test_exits\n     it called `exit 0`\n\
                        ok   b.ll\nFAIL c.core\n     at line 1 of the output, expected `3`, but got `2`\n\
                        FAIL e.ll::test_broken\n2 passed, 4 failed\n";
        assert_eq!(ran.stdout, expected);
    }
    assert!(!folder.path("ran").exists());
    folder
        .llc("test a.ll . --filter good --backend reduce")
        .prints("ok   a.ll::test_good\n1 passed, 0 failed\n");
    folder.llc("test d.ll").fails(2, "no test");
    folder.llc("test missing").fails(2, "cannot read missing");
}

#[test]
fn a_file_named_test_still_runs() {
    Folder::new().with("test", "print args").llc("test 3").prints("[3]\n");
}

#[test]
fn calls_are_shown_with_their_arguments_and_results() {
    let source = "fun half (n) { if (n % 2) { fail \"odd\" } n / 2 }
                  fun walk (l, (i, name)) { if (i < len l) { print (try (half, l.i)); walk (l, (i + 1, name)) } { name } }
                  walk ([4; 3], (0, \"a\"))";
    let folder = Folder::new().with("a.ll", source);
    folder.llc("trace --calls a.ll").prints(
        "walk ([4; 3], (0, \"a\"))\n  half (4) = 2\nOk (2)\nwalk ([4; 3], (1, \"a\"))\n  half (3) fails\n\
         Error (\"odd\")\nwalk ([4; 3], (2, \"a\")) = \"a\"\n",
    );
    folder
        .llc("trace --calls --only half a.ll")
        .prints("half (4) = 2\nOk (2)\nhalf (3) fails\nError (\"odd\")\n");
    folder.llc("trace --calls --max-steps 2 a.ll").fails(0, "limit of 2 calls");
    folder.llc("trace --calls --only other a.ll").fails(2, "no function `other`");
}

#[test]
fn a_module_needs_no_grant_and_a_file_of_its_name_wins() {
    let source = "import \"std:heap\"; print (heap_size (heap [1; 2]))";
    let mut output = Vec::new();
    Program::compile(Language::LLang, "a.ll", source).unwrap().run(&Options::new(), &mut output).unwrap();
    assert_eq!(output, b"2\n");
    let folder = Folder::new().with("a.ll", source);
    folder.llc("build a.ll").prints("");
    folder.llc("run a.llbc --backend reduce").prints("2\n");
    folder
        .llc_fed("repl", "import \"std:json\"\nlet a = Null\nimport \"std:json\"\na == Null\n")
        .prints("1\n");
    #[cfg(unix)]
    folder
        .with("std:heap", "let (heap, heap_size) = (sum, sqrt);")
        .llc("run a.ll")
        .prints("1.7320508075688772\n");
    for path in ["std:xml", "std:_place"] {
        eval("", &format!("import \"{path}\"")).fails(3, "std:csv, std:heap, std:json");
    }
}

#[test]
fn bad_text_is_an_error_at_the_programs_call_that_can_be_caught() {
    let deep = r#"import "std:json"; (try (parse_json, join ("", repeat ("[", 100000)))).message"#;
    eval("", deep).prints("line 1, column 10001 is not JSON: it nests more than 10000 deep\n");
    let ran = Folder::new()
        .with("a.ll", "import \"std:csv\";\nlet rows = parse_csv \"a,b\\r\\nc,\\\"d\";")
        .llc("run a.ll");
    ran.fails(1, "line 2, column 3 is not CSV: this quote is never closed").says("a.ll:2:12");
    assert!(!ran.stderr.contains("std:_place"), "{}", ran.stderr);
}

#[test]
fn rows_of_any_widths_read_back() {
    let source = r#"import "std:csv";
        let cells = [""; "a"; ","; ";"; "\t"; "\""; "\r"; "\n"; "sep=;"; "x;y"];
        fun some (n, f) { map (fun (_) { f () }, range (0, 1 + floor (n * random ()))) }
        random_seed 1;
        let tables = map (fun (_) { some (4, fun () { some (3, fun () { cells.(floor (10 * random ())) }) }) }, range (0, 300));
        filter (fun (rows) { parse_csv (to_csv rows) != rows }, tables)"#;
    eval("", source).prints("[]\n");
}

#[test]
fn the_csv_example_reads_a_file_however_it_was_saved() {
    let folder = Folder::new().with("csv.ll", example("csv.ll"));
    let summary = "fruit: 2 different, most often café au lait (2)\nprice: from 0.5 to 2, mean 1.25\n";
    let commas = "fruit,price\ncafé au lait,0.5\npear,2\n\"café au\nlait\",1.25\n";
    let semicolons = commas.replace(',', ";").replace('.', ",").replace('\n', "\r\n");
    let windows_1252 = Vec::from_iter(semicolons.chars().map(|c| c as u8));
    let utf_16 =
        format!("\u{FEFF}{}", commas.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let titled =
        [format!("Prices,\n,\n{commas}"), format!("Prices\n\n{semicolons}"), format!("sep=;\n{semicolons}")];
    for bytes in [commas.into(), windows_1252, utf_16].into_iter().chain(titled.map(String::into_bytes)) {
        assert_eq!(folder.llc_fed("run csv.ll", bytes).fails(0, "").stdout, summary);
    }
    for (text, cause) in
        [("a,b\n1,\"2\n", "never closed"), ("a;b\n1;\"2\n", "never closed"), ("a,b\n1,0,5\n", "more cells")]
    {
        folder.llc_fed("run csv.ll", text).fails(1, cause);
    }
}

#[test]
fn the_log_tool_skips_bad_files_and_says_so_in_its_status() {
    let folder =
        Folder::new().with("logs.ll", example("logs.ll")).with("good", example("logs.in")).with("bad", "?");
    std::fs::create_dir(folder.path("lib")).unwrap();
    folder.write("lib/logs.ll", example("lib/logs.ll"));
    let ran = folder.llc("logs.ll --top 1 good bad missing lib good --report out");
    ran.fails(1, "skipped bad: line 1").says("skipped missing").says("skipped lib");
    assert!(folder.read("out").ends_with(b"6 ERROR\n     4   the disk is full\n"));
    folder.llc("logs.ll --top").fails(2, "usage");
    assert!(folder.llc("test lib").fails(0, "").stdout.ends_with("3 passed, 0 failed\n"));
}

//! Which of the words after a program's file are llc's, and which are the program's.

use crate::{Folder, eval};

fn folder() -> Folder {
    Folder::new().with("tool.ll", "print argv").with("plain.ll", "print args")
}

#[test]
fn a_program_that_uses_argv_gets_the_options_that_llc_does_not_know() {
    let folder = folder();
    for (words, argv) in [
        ("tool.ll --top 3", r#"["--top"; "3"]"#),
        ("tool.ll -v a -o out.txt -1.5", r#"["-v"; "a"; "-o"; "out.txt"; "-1.5"]"#),
        (
            "run --jit tool.ll -h --max-heap 9M --help --max-stack=1M --top=3",
            r#"["-h"; "--help"; "--top=3"]"#,
        ),
        (
            "--backend reduce tool.ll --version --no-opt -- --no-opt -- x",
            r#"["--version"; "--no-opt"; "--"; "x"]"#,
        ),
    ] {
        folder.llc(words).prints(&format!("{argv}\n"));
    }
    eval("-x", "argv").prints("[\"-x\"]\n");
    assert!(folder.llc("bench tool.ll --top 3 --runs 1").stdout.starts_with("tool.ll --top 3\n"));
    folder.llc("tool.ll -v --max-heap lots").fails(2, "such as 64M");
    folder.llc("run --top tool.ll").fails(2, "--top");
    assert!(folder.llc("run --help tool.ll").stdout.contains("Usage: llc run"));
}

#[test]
fn for_any_other_program_they_are_unknown_and_help_is_llcs() {
    let folder = folder();
    for (words, option) in
        [("plain.ll -v", "-v"), ("plain.ll -o out.txt", "-o"), ("run plain.ll 1 --top 3", "--top")]
    {
        let ran = folder.llc(words);
        ran.fails(2, &format!("unknown option `{option}`"))
            .says("`--` hands the words after it to the program");
        assert!(!ran.stderr.contains("LLVM") && ran.stdout.is_empty(), "{ran:?}");
    }
    for words in ["plain.ll -h", "run plain.ll --help", "run missing.ll --help"] {
        let ran = folder.llc(words);
        assert!(ran.status == Some(0) && ran.stdout.contains("Usage: llc run"), "{ran:?}");
    }
}

#[cfg(unix)]
#[test]
fn an_executable_follows_the_same_rule() {
    let folder = folder();
    ["tool", "plain"].iter().for_each(|name| folder.llc(&format!("build --emit exe {name}.ll")).prints(""));
    folder.shell("./tool --help --top 3 --no-opt").prints("[\"--help\"; \"--top\"; \"3\"]\n");
    folder.shell("./plain --top").fails(2, "unknown option `--top`");
    assert!(folder.shell("./plain --help").stdout.contains("Usage:"));
}

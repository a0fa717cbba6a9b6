//! Programs of several files, declared operators and Core's `args`, through the command and the library.

use crate::{Folder, eval};
use llc::{ErrorKind, Language, Options, Program};

const LIBRARY: &str =
    "print 7;\ninfixl \"<+>\" 1 = fun (a, b) { 10 * a + b };\nfun max (l) { l.9 }\nlet k = 1;\n";
const REPL_MACHINES: [&str; 3] = ["", "--jit --jit-threshold 0", "--backend reduce"];

fn project() -> Folder {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("app/lib")).unwrap();
    (folder.with("app/lib/x.ll", LIBRARY))
        .with("app/a.ll", "import \"lib/x.ll\";\nprint (k <+> 2);\nmax [] + 1")
        .with("app/lib/x.core", "double x = 2 * x ;\nbad = 1 / 0")
        .with("app/a.core", "import \"lib/x.core\";\nmain = double (head args)")
}

#[test]
fn messages_listings_and_built_files_name_the_right_file() {
    let folder = project();
    for machine in ["vm", "jit --jit-threshold 0", "reduce"] {
        let ran = folder.llc(&format!("run app/a.ll --backend {machine}"));
        ran.fails(1, "--> app/lib/x.ll:3:15").says("in main, at app/a.ll:3:1");
        assert_eq!(ran.stdout, "7\n12\n");
    }
    for stage in ["gcode", "asm"] {
        assert!(
            folder
                .llc(&format!("build app/a.ll --no-opt --emit {stage}"))
                .stdout
                .contains("; app/lib/x.ll:3: fun max")
        );
    }
    folder.llc("build app/a.ll -o app/lib/x.ll").fails(2, "would be overwritten");
    folder.llc("build app/a.ll -o a.llbc").prints("");
    folder.llc("build app/a.ll --emit exe -o a.exe").prints("");
    std::fs::remove_dir_all(folder.path("app")).unwrap();
    for words in ["run a.llbc", "run a.llbc --no-opt", "run a.llbc --backend reduce"] {
        folder.llc(words).fails(1, "--> lib/x.ll:3:15");
    }
    crate::Ran::of(&mut folder.command(folder.path("a.exe").to_str().unwrap())).fails(1, "--> lib/x.ll:3:15");
    assert_eq!(folder.llc_fed("repl a.llbc", "k <+> 5").stdout, "7\n12\n15\n");
}

#[test]
fn a_trace_names_the_file_and_shows_the_new_row() {
    let folder = project();
    let text = folder.llc("trace --backend reduce app/a.ll").stdout;
    for words in ["file    app/lib/x.ll", "file    app/a.ll", "add row", "⟨infixl \"<+>\" 1 =⟩", "<+>_1"]
    {
        assert!(text.contains(words), "no {words} in {text}");
    }
    for machine in ["vm", "reduce"] {
        let json = folder.llc(&format!("trace --json --backend {machine} app/a.ll")).stdout;
        let end: serde_json::Value = serde_json::from_str(json.lines().last().unwrap()).unwrap();
        let at = LIBRARY.find("l.9").unwrap();
        assert_eq!(
            serde_json::json!([end["file"], end["line"], end["span"]]),
            serde_json::json!(["app/lib/x.ll", 3, [at, at + 3]])
        );
    }
}

#[test]
fn what_cannot_be_imported_is_an_error_at_the_import() {
    let folder = project().with("utf32.ll", b"\xFF\xFE\0\0").with("binary.ll", b"1;\n\xFF\xFE");
    folder.llc("build app/a.ll -o a.llbc").prints("");
    for (path, reason) in [
        ("absent.ll", ""),
        ("app", "it is a folder"),
        ("utf32.ll", "UTF-32"),
        ("a.llbc", "not source"),
        ("\\u{0}", ""),
    ] {
        let ran = folder.llc_fed("run -", format!("\nimport \"{path}\";"));
        ran.fails(3, "cannot import").says(reason).says("<stdin>:2:8");
    }
    folder.llc_fed("run -", "import \"binary.ll\";").fails(3, "not valid text").says("binary.ll:2:1");
}

#[cfg(unix)]
#[test]
fn a_link_to_a_file_is_that_file() {
    let folder = project().with("b.ll", "import \"link.ll\"; import \"app/lib/x.ll\"; print k");
    std::os::unix::fs::symlink("app/lib/x.ll", folder.path("link.ll")).unwrap();
    folder.llc("run b.ll").prints("7\n1\n");
    std::os::unix::fs::symlink("app/a.ll", folder.path("main.ll")).unwrap();
    assert_eq!(folder.llc("run main.ll").stdout, "7\n12\n");
    folder.shell("mkfifo pipe; echo 'import \"pipe\";' | \"$0\" run -").fails(3, "not an ordinary file");
}

#[test]
fn the_repl_runs_a_file_once_and_lets_the_later_definition_win() {
    let input = "let k = 5;\nfun early () { min (1, 2) + max (3, 4) }\nearly ()\nimport \"app/lib/x.ll\";\nk\n\
                 import \"./app/lib/x.ll\"\nfun f (a) { a <+>\n k }\nlet k = 2;\ninfixr \"<+>\" 5 = min;\n\
                 (f 3, k, 3 <+> 4 * 2)\nearly ()";
    for machine in REPL_MACHINES {
        let ran = project().llc_fed(&format!("repl {machine}"), input);
        assert_eq!(ran.fails(0, "app/lib/x.ll:3:15").stdout, "5\n7\n1\n(32, 2, 6)\n", "{machine}");
    }
}

#[test]
fn imports_and_operators_follow_a_change_of_back_end() {
    let input = "import \"app/lib/x.ll\";\nfun f (a) { a <+> k<-2 }\ninfixl \"<-\" 3 = fun (a, b) { a - b };\n\
                 let (g, n) = (fun (a) { a<-2 }, 4);\n:backend reduce\n(f 3, g n)\ninfixl \"<-\" 3 = min;\n\
                 :backend vm\n(g n, 9 <- 5 <+> k)";
    project().llc_fed("repl", input).prints("7\n(0, 2)\n(2, 51)\n");
}

#[test]
fn a_failed_declaration_or_import_binds_nothing() {
    let input = "infixl \"?\" 1 = [].0;\n{ print 1; 1 } ? 2\nimport \"bad.ll\";\nhalf\nimport \"bad.ll\";";
    for machine in REPL_MACHINES {
        let ran = Folder::new()
            .with("bad.ll", "let half = 1; print 2; [].0")
            .llc_fed(&format!("repl {machine}"), input);
        assert_eq!(
            ran.says("`?` is not bound yet").says("`half` is not bound yet").stdout,
            "1\n2\n2\n",
            "{machine}"
        );
    }
}

#[test]
fn the_repl_waits_for_a_second_branch() {
    let input = "if (0) { 1 }\n{ 2 }\nif (0) { 3 }\nelse { 4 }\nif (1) { 5 }\n\nif (1) { 6 };\nquit\n";
    assert_eq!(Folder::new().llc_fed("repl", input).says(":quit").stdout, "2\n4\n5\n6\n");
}

#[test]
fn the_core_repl_imports() {
    let input =
        "double = 0\nimport \"app/lib/x.core\";\nfour = double 2\nfour\ndouble x = x\nfour\nbad\nexit";
    for machine in ["vm", "template"] {
        let ran = project().llc_fed(&format!("repl --lang core --backend {machine}"), input);
        assert_eq!(ran.says("app/lib/x.core:2:9").says(":quit").stdout, "4\n2\n");
    }
}

#[test]
fn core_takes_whole_numbers() {
    let folder = project();
    for machine in ["vm", "jit --jit-threshold 0", "template", "gmachine", "tim"] {
        folder.llc(&format!("run app/a.core -21 --backend {machine}")).prints("-42\n");
    }
    for number in ["1.5", "inf", "nan", "9007199254740993"] {
        folder.llc(&format!("run app/a.core {number}")).fails(2, "only whole numbers");
    }
    assert_eq!(eval("--lang core 1.5", "2").fails(0, "not used").stdout, "2\n");
    assert_eq!(folder.llc("bench app/a.core --sweep 1..3 --runs 1").status, Some(0));
}

#[test]
fn the_library_imports_only_what_it_is_granted() {
    let source = "import \"x.ll\"; max []";
    let error = Program::compile(Language::LLang, "a.ll", source).unwrap_err();
    assert_eq!(error.diagnostics()[0].message(), "this program may not import files");
    let refuse = |_: &_| Err(std::io::Error::other("not for you"));
    let error = Program::compile_with_imports(Language::LLang, "a.ll", source, refuse).unwrap_err();
    assert_eq!(error.diagnostics()[0].message(), "cannot import \"x.ll\": not for you");

    let program =
        Program::compile_with_imports(Language::LLang, "a.ll", source, |_| Ok(LIBRARY.into())).unwrap();
    let error = program.run(&Options::new(), &mut std::io::sink()).unwrap_err();
    assert_eq!((error.diagnostics()[0].file(), error.diagnostics()[0].line()), (Some("x.ll"), Some(3)));

    let program = Program::compile(Language::Core, "a.core", "args").unwrap();
    let error = program.run(&Options::new().args([0.5]), &mut std::io::sink()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
}

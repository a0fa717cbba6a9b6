//! A program's standard error, exit status, files, variables and random numbers, in each way to run it.

use crate::{Folder, Ran};

const MACHINES: [&str; 3] = ["vm", "jit --jit-threshold 0", "reduce"];

/// Runs `a.ll` on each back end in a new folder. In the script, `llc` is that command.
fn on_every_machine(source: &str, script: &str, check: impl Fn(Ran, &Folder)) {
    for machine in MACHINES {
        let folder = Folder::new().with("a.ll", source);
        check(
            folder.shell(&format!("llc () {{ \"$0\" run a.ll --backend {machine} \"$@\"; }}; {script}")),
            &folder,
        );
    }
}

#[test]
fn the_two_streams_keep_their_order_in_one_file() {
    let source =
        "each (fun (i) { print i; if (i % 150 == 0) { eprint [i] } }, range (0, 1000)); write 1; eprint 2";
    let lines = (0..1000).map(|i| if i % 150 == 0 { format!("{i}\n[{i}]\n") } else { format!("{i}\n") });
    let expected = lines.collect::<String>() + "12\n";
    on_every_machine(source, "llc 2>&1", |ran, _| ran.prints(&expected));
    on_every_machine("eprint 1; print 2", "llc 2> /dev/full", |ran, _| ran.prints("2\n"));
}

#[test]
fn debug_names_its_place_and_a_built_file_has_no_folder_in_it() {
    let source = "fun twice (x) { 2 * debug x }\n\nprint (twice 4, \"é\", map (debug, [\"a\"]));";
    let expected = |name: &str| format!("{name}:1:21: 4\n{name}:3:27: \"a\"\n(8, \"é\", [\"a\"])\n");
    on_every_machine(source, "llc 2>&1", |ran, _| ran.prints(&expected("a.ll")));
    let folder = Folder::new().with("a.ll", source);
    folder.shell("\"$0\" run ./a.ll 2>&1").prints(&expected("./a.ll"));
    folder.shell("\"$0\" build \"$PWD/a.ll\" && \"$0\" a.llbc 2>&1").prints(&expected("a.ll"));
}

#[test]
fn exit_sets_the_status_once_all_is_written() {
    let source = "fun count (i) { print i; if (i == 5000) { exit 42 }; count (i + 1) } count 1";
    let check =
        |ran: Ran| assert_eq!((ran.status, ran.stdout.lines().count(), &*ran.stderr), (Some(42), 5000, ""));
    on_every_machine(source, "llc", |ran, _| check(ran));
    let folder = Folder::new().with("a.ll", source);
    check(folder.shell("\"$0\" build --emit exe a.ll && ./a"));
    check(folder.llc_fed("repl", format!("{source}\nprint 0\n")));
    folder.llc_fed("repl", "1\nexit 0\n2\n").prints("1\n");
    on_every_machine("print 1; exit 0", "llc > /dev/full", |ran, _| _ = ran.fails(2, "No space left"));
}

#[test]
fn files_are_written_appended_to_and_listed() {
    let source = r#"write_file ("link", "é\n"); append_file ("new", "a"); append_file ("new", "λ");
        write_file ("-", ""); write_file ("/dev/stdout", "direct\n");
        print (files ".", exists "new", exists "a.ll/b", env ("NAME", 0), env ("a=b", 0))"#;
    on_every_machine(
        source,
        "echo old > old; chmod 640 old; ln -s old link; NAME=é llc > out; cat out",
        |ran, folder| {
            ran.prints("direct\n([\"-\"; \"a.ll\"; \"link\"; \"new\"; \"old\"; \"out\"], 1, 0, \"é\", 0)\n");
            folder.shell("cat old new; stat -c ' %a' old; readlink link").prints("é\naλ 640\nold\n");
        },
    );
}

#[test]
fn a_write_that_fails_is_an_error_and_loses_nothing() {
    for function in ["write_file", "append_file"] {
        let source = format!("{function} (argv.0, fixed (0, 5000))");
        for (script, sentence) in [
            ("ulimit -f 1; llc old", "cannot write \"old\": file too large"),
            ("ulimit -f 1; llc new", "cannot write \"new\": file too large"),
            ("chmod 444 old; llc old", "cannot write \"old\": it is read-only"),
            ("llc .", "cannot write \".\": is a directory"),
            ("llc no/new", "cannot write \"no/new\": no such file or directory\n"),
            ("llc /dev/full", "cannot write \"/dev/full\": no space left on device"),
        ] {
            on_every_machine(&source, &format!("echo kept > old; {script}"), |ran, folder| {
                ran.fails(1, sentence).says("a.ll:1:1");
                assert_eq!(
                    (folder.read("old"), folder.names()),
                    ("kept\n".into(), vec!["a.ll".into(), "old".into()])
                );
            });
        }
    }
    on_every_machine("files \"a.ll\"", "llc", |ran, _| {
        _ = ran.fails(1, "cannot list \"a.ll\": not a directory")
    });
}

#[test]
fn each_effect_happens_once_though_native_code_is_left() {
    let source = r#"fun go (i, x) { append_file ("log", show i @ " "); eprint i;
            if (i < 300) { go (i + 1, if (i % 70 == 69) { x * 1e9 + 0.5 } else { x + 1 }) } else { x.0 } }
        go (0, 0)"#;
    let expected: String = (0..=300).map(|i| format!("{i} ")).collect();
    for threshold in [0, 1, 20] {
        let folder = Folder::new().with("a.ll", source);
        let ran = folder.llc(&format!("run a.ll --jit --jit-threshold {threshold}"));
        ran.fails(1, &(expected.replace(' ', "\n") + "error: "));
        assert_eq!(folder.read("log"), expected.as_bytes());
    }
}

#[test]
fn a_mark_or_else_the_chosen_encoding_decodes_a_file() {
    let source = "encoding (argv.0); print [read_file \"text\"; read_line (); read ()]";
    for (label, bytes, first) in [
        ("windows-1252", &b"\x80\r\nb\r"[..], "€"),
        ("Shift_JIS", b"\x93\xfa\rb\n", "日"),
        ("utf-16be", b"\x0a\x0d\0\r\0\n\0b\0\n", "\u{a0d}"),
        ("latin1", b"\xff\xfe\x0a\x01\r\0\n\0b\0\n\0", "Ċ"),
        ("latin1", b"\xef\xbb\xbf\xc3\xa9\nb\n", "é"),
    ] {
        let folder = Folder::new().with("a.ll", source).with("text", bytes);
        let expected = format!("[\"{first}\\nb\\n\"; \"{first}\\n\"; \"b\\n\"]\n");
        folder.llc_fed(&format!("a.ll {label}"), bytes).prints(&expected);
    }
}

#[test]
fn a_read_that_fails_consumes_nothing_and_names_the_remedy() {
    let ran =
        Folder::new().llc_fed("repl", &b"read_line ()\ncaf\xe9\nencoding \"latin1\"\nread_line ()\n"[..]);
    ran.fails(0, "line 1 has bytes that are not valid text; call `encoding`");
    assert_eq!(ran.stdout, "café\n\n");
    on_every_machine("read_file \"/dev/urandom\"", "llc", |ran, _| _ = ran.fails(1, "not valid text"));
}

#[test]
fn random_numbers_differ_from_run_to_run_unless_they_have_a_seed() {
    let folder = Folder::new().with("a.ll", "print (random ())");
    assert_ne!(folder.llc("a.ll"), folder.llc("a.ll"));
}

#[test]
fn bench_writes_no_file_and_gives_every_run_the_same_numbers() {
    let source = r#"write_file ("new", show (random ())); append_file ("old", "!"); eprint "unseen";
        assert_equal ((read_file "old", exists "new", files "."), ("kept!", 1, ["a.ll"; "new"; "old"]));
        print (read_file "new"); exit (len args)"#;
    let folder = Folder::new().with("a.ll", source).with("old", "kept");
    let ran = folder.llc("bench a.ll --time-limit 100");
    assert!(
        ran.status == Some(0) && ran.stderr.is_empty() && ran.stdout.contains("outputs match"),
        "{ran:?}"
    );
    folder.llc("bench a.ll 1 2 3 --backend vm").fails(1, "exited with status 3");
    assert_eq!((folder.names().len(), folder.read("old")), (2, "kept".into()));

    let ran = folder.with("a.ll", "print (clock ())").llc("bench a.ll");
    assert!(ran.status == Some(0) && ran.stdout.contains("not compared"), "{ran:?}");
}

#[test]
fn a_change_of_back_end_repeats_no_effect_and_keeps_every_answer() {
    let input = "random_seed 7\n\
        let f = { let kept = (random (), clock (), exists \"log\", files \".\"); append_file (\"log\", \"once\"); \
        eprint \"said\"; fun (_) { kept } };\n\
        f 0\n:backend OTHER\nf 0\nlet second = random ();\nrandom_seed 7; random (); random () == second\n";
    for (first, other) in [("vm", "reduce"), ("reduce", "jit")] {
        let folder = Folder::new();
        let ran = folder.llc_fed(&format!("repl --backend {first}"), input.replace("OTHER", other));
        let lines = Vec::from_iter(ran.stdout.lines());
        assert!(matches!(lines[..], [before, after, "1"] if before == after), "{ran:?}");
        assert_eq!((&*ran.stderr, folder.read("log")), ("said\n", "once".into()));
    }
}

#[test]
fn update_and_group_by_change_their_lists_in_place() {
    let source = "fun push (l) { l @ [len l] }
        fun go (d, i, none) { if (i < 30000) { go (update (d, i % 3, none, push), i + 1, none) } else { d } }
        let updated = go (dict [], 0, []);
        let grouped = group_by (fun (i) { i % 3 }, range (0, 30000));
        print (len (updated.0), len (grouped.0))";
    for options in ["", "--jit --jit-threshold 1"] {
        let ran = Folder::new().with("a.ll", source).llc(&format!("run a.ll --stats {options}"));
        let count =
            ran.stderr.lines().find_map(|line| line.strip_prefix("allocations:")?.trim().parse().ok());
        assert_eq!(ran.stdout, "(10000, 10000)\n");
        // A list that is shared would get a new node each time.
        assert!(count.is_some_and(|count: u32| count < 1000), "{options}: {count:?}");
    }
}

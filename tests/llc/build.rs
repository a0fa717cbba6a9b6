//! `llc build`, and the files that it makes.

use crate::{Folder, Ran};
use llc_bytecode::llbc;

const SQUARE: &str = "fun square (x) {\n    x * x\n}\nprint (square (args.0));\nprint (args.1);\n";
/// Where a `.llbc` file has its version.
const VERSION: std::ops::Range<usize> = 12..16;

fn built() -> Folder {
    let folder = Folder::new().with("a.ll", SQUARE);
    folder.llc("build a.ll").prints("");
    folder
}

#[test]
fn the_output_goes_beside_the_source_or_where_it_is_told() {
    let folder = built();
    std::fs::create_dir(folder.path("sub")).unwrap();
    folder.write("sub/v1.2.core", "main = 5");
    folder.llc("build sub/v1.2.core").prints("");
    folder.llc("run sub/v1.2.llbc").prints("5\n");
    folder.llc_fed("build - -o any-name", "print 6").prints("");
    folder.llc("run any-name").prints("6\n");
    folder.llc_fed("run --backend reduce - 3 4", folder.read("a.llbc")).prints("9\n4\n");
    folder.llc_fed("build -", "print 6").fails(2, "-o");
    folder.llc("build a.ll -o missing/a.llbc").fails(2, "cannot write missing/a.llbc");
    folder.llc("build a.ll -o sub").fails(2, "cannot write sub");
    assert_eq!(folder.names(), ["a.ll", "a.llbc", "any-name", "sub"]);
}

#[test]
fn a_failed_build_leaves_the_old_output() {
    let folder = built().with("a.ll", "print (");
    folder.llc("build a.ll").fails(3, "a.ll:1:");
    folder.llc("run a.llbc 3 4").prints("9\n4\n");
}

#[cfg(unix)]
#[test]
fn a_build_never_overwrites_its_source() {
    let folder = built().with("script", SQUARE);
    std::os::unix::fs::symlink("a.ll", folder.path("soft")).unwrap();
    std::fs::hard_link(folder.path("a.ll"), folder.path("hard")).unwrap();
    let ways =
        ["a.ll -o ./a.ll", "a.ll -o soft", "soft -o hard", "a.ll --emit ir -o a.ll", "script --emit exe"];
    for words in ways.into_iter().chain(["a.llbc", "- -o a.ll < a.ll"]) {
        folder.shell(&format!("\"$0\" build {words}")).fails(2, "overwritten");
    }
    assert_eq!([folder.read("a.ll"), folder.read("script")], [SQUARE.as_bytes(); 2]);
}

#[test]
fn a_cut_or_damaged_file_is_refused() {
    let folder = built();
    let whole = folder.read("a.llbc");
    for at in (0..24).chain((24..whole.len()).step_by(17)).chain([whole.len() - 1]) {
        folder.write("cut.llbc", &whole[..at]);
        folder.llc("run cut.llbc").fails(2, "cannot load cut.llbc").says("cut short");
        let mut damaged = whole.clone();
        damaged[at] ^= 0x10;
        folder.write("bad.llbc", damaged);
        folder.llc("run bad.llbc").fails(2, "cannot load bad.llbc");
    }
}

#[test]
fn a_newer_file_is_refused_and_an_older_one_is_compiled_again() {
    let folder = built();
    let with_version = |version: u32| {
        let mut bytes = folder.read("a.llbc");
        bytes[VERSION].copy_from_slice(&version.to_le_bytes());
        // Code of another version means nothing to this llc.
        bytes.pop();
        bytes.extend(b"other code");
        llbc::seal(&mut bytes);
        folder.write("b.llbc", bytes);
    };
    with_version(llbc::VERSION + 1);
    folder.llc("run b.llbc").fails(2, "newer llc");
    with_version(llbc::VERSION);
    folder.llc("run b.llbc").fails(2, "malformed");
    let (name, mut old) = ("a.ll", folder.read("a.llbc")[..=VERSION.end].to_vec());
    old[VERSION].copy_from_slice(&1u32.to_le_bytes());
    for text in [name, SQUARE, "other code"] {
        old.extend((text.len() as u32).to_le_bytes().into_iter().chain(text.bytes()));
    }
    llbc::seal(&mut old);
    folder.write("b.llbc", old);
    folder.llc("run b.llbc 3 4").prints("9\n4\n");
    folder.llc("run --jit b.llbc 3").fails(1, "a.ll:5:");
}

/// These files stand for those that users have. Once a release has written a version, its files must never be made
/// again;
/// a change to the instruction set then needs a new `llbc::VERSION`. They were made with:
///
/// ```sh
/// llc build examples/life.ll -o tests/fixtures/life-v1.llbc
/// llc build examples/one-pass.core -o tests/fixtures/one-pass-v1.llbc
/// llc build examples/polygon.ll -o tests/fixtures/polygon-v2.llbc
/// llc build examples/interpreter.ll -o tests/fixtures/interpreter-v3.llbc
/// ```
#[test]
fn files_of_every_version_still_run() {
    for (name, version) in
        [("life-v1.llbc", 1u32), ("one-pass-v1.llbc", 1), ("polygon-v2.llbc", 2), ("interpreter-v3.llbc", 3)]
    {
        let bytes = std::fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert_eq!(bytes[VERSION], version.to_le_bytes());
        let sources = llbc::decode(&bytes).unwrap().sources;
        let lines = sources.text().lines().filter_map(|line| line.split_once(" out: "));
        let expected: String = lines.flat_map(|(_, text)| [text, "\n"]).collect();
        assert!(!expected.is_empty());
        let folder = Folder::new().with(name, bytes);
        folder.llc(&format!("run {name}")).prints(&expected);
        folder.llc(&format!("run {name} --jit --jit-threshold 0")).prints(&expected);
    }
}

#[test]
fn every_stage_prints_or_goes_to_a_file() {
    let folder = built().with("a.core", "square x =\n    x * x ;\nmain = Cons square (square 3)");
    for file in ["a.ll", "a.core", "a.llbc"] {
        let mut seen = Vec::new();
        for stage in ["tokens", "ast", "ir", "gcode", "clif", "asm"] {
            let text =
                folder.llc(&format!("build {file} --no-opt --emit {stage}")).fails(0, "").stdout.clone();
            assert!(text.contains("square") && !seen.contains(&text), "{stage} of {file}: {text}");
            assert!(
                !["gcode", "asm"].contains(&stage) || text.contains("2: x * x"),
                "{stage} of {file}: {text}"
            );
            seen.push(text);
        }
        folder.llc(&format!("build {file} --no-opt --emit gcode -o out")).prints("");
        assert_eq!(folder.read("out"), seen[3].as_bytes());
        assert_ne!(folder.llc(&format!("build {file} --emit ir")).stdout, seen[2]);
    }
}

#[test]
fn an_executable_needs_nothing_else() {
    let folder = Folder::new().with("a.ll", SQUARE);
    folder.llc("build --emit exe a.ll").prints("");
    std::fs::remove_file(folder.path("a.ll")).unwrap();
    let program = folder.path(&format!("a{}", std::env::consts::EXE_SUFFIX));
    let run =
        |words: &str| Ran::of(folder.command(program.to_str().unwrap()).env_clear().args(words.split(' ')));
    run("-3 4").prints("9\n4\n");
    run("3").fails(1, "a.ll:5:").says("print (args.1);");
    run("3 4 --stats").says("functions compiled");
    run("build a.ll").fails(2, "are numbers");
}

#[test]
fn an_executable_takes_the_last_of_a_repeated_option() {
    let folder = Folder::new().with("a.ll", "print 1");
    folder.llc("build --emit exe a.ll -o a.exe").prints("");
    let mut command = folder.command(folder.path("a.exe").to_str().unwrap());
    Ran::of(command.args("--print plain --jit --print ilang --jit".split(' '))).prints("1.\n");
}

#[cfg(unix)]
#[test]
fn an_output_keeps_its_links_and_its_mode() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new().with("a.ll", "print 1").with("old", "");
    std::fs::create_dir(folder.path("in")).unwrap();
    for (link, target) in
        [("first", "in/second"), ("in/second", "made"), ("loop", "loop"), ("lost", "no/such")]
    {
        symlink(target, folder.path(link)).unwrap();
    }
    folder.llc("build a.ll -o first").prints("");
    folder.llc("run in/made").prints("1\n");
    folder.llc("build a.ll -o loop").fails(2, "loop");
    folder.llc("build a.ll -o lost").fails(2, "cannot write lost");
    assert!(["first", "in/second", "loop", "lost"].iter().all(|link| folder.path(link).is_symlink()));

    for (emit, before, after) in [("exe", 0o700, 0o700), ("exe", 0o640, 0o750), ("llbc", 0o600, 0o600)] {
        std::fs::set_permissions(folder.path("old"), PermissionsExt::from_mode(before)).unwrap();
        folder.llc(&format!("build a.ll --emit {emit} -o old")).prints("");
        assert_eq!(folder.path("old").metadata().unwrap().permissions().mode() & 0o777, after);
    }
}

#[test]
fn the_books_stages_take_a_lifter_and_need_no_main() {
    let folder = Folder::new().with("a.core", "f x = let g = \\y. x * x + y in g 3 + g 4").with("a.ll", "1");
    folder
        .llc("build --emit lifted --lifter johnsson a.core")
        .prints("f x = f_g x 3 + f_g x 4 ;\nf_g x y = x * x + y ;\n");
    assert_eq!(folder.llc("build --emit lifted --passes a.core").stdout.matches("-- After ").count(), 3);
    for stage in ["gmachine", "tim"] {
        let listing =
            folder.llc(&format!("build --emit {stage} --lifter full a.core")).fails(0, "").stdout.clone();
        assert!(listing.contains("f.g, arity 2") && !listing.contains("main"), "{listing}");
    }
    folder.llc("build a.core").fails(3, "no `main`");
    folder.llc("build --passes a.core").fails(2, "--emit lifted");
    folder.llc("build --emit lifted a.ll").fails(2, "is for Core");
    folder.llc("run --lifter full a.ll").fails(2, "is for Core");
    let input = "f x = \\y. x * x + y\nI (f (1 + 2)) 1\nK (\\x. x + 2 * 3) 0 1\n";
    for machine in ["vm", "tim"] {
        let ran = folder.llc_fed(&format!("repl --lang core --lifter full --backend {machine}"), input);
        assert_eq!(ran.stdout, "10\n7\n");
    }
}

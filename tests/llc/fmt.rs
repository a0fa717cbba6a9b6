//! `llc fmt`.

use crate::Folder;
use std::path::{Path, PathBuf};

/// The sources in some folders of the project.
pub fn sources(folders: &[&str]) -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let all =
        folders.iter().flat_map(|folder| root.join(folder).read_dir().unwrap()).map(|it| it.unwrap().path());
    all.filter(|path| path.extension().is_some_and(|it| it == "ll" || it == "core")).collect()
}

#[test]
fn formats_in_place_filters_and_checks() {
    let folder = Folder::new().with("a.ll", "print(1+2)").with("b.core", "main=1;").with("c.ll", "1\n");
    let checked = folder.llc("fmt --check a.ll b.core c.ll");
    assert_eq!((checked.status, &*checked.stdout), (Some(1), "a.ll\nb.core\n"));
    assert_eq!(folder.read("a.ll"), b"print(1+2)");
    folder.llc("fmt a.ll b.core c.ll").prints("");
    assert_eq!([folder.read("a.ll"), folder.read("b.core")], [&b"print (1 + 2)\n"[..], b"main = 1 ;\n"]);
    folder.llc("fmt --check a.ll b.core c.ll").prints("");
    folder.llc_fed("fmt --lang core -", "f x=x").prints("f x = x\n");
    assert_eq!(folder.names(), ["a.ll", "b.core", "c.ll"]);
}

#[test]
fn a_file_that_cannot_be_formatted_is_left_alone() {
    let folder = Folder::new().with("bad.ll", "print( 1").with("good.ll", "unknown( 1 )");
    folder.llc("fmt bad.ll missing.ll good.ll").fails(3, "bad.ll:1:").says("cannot read missing.ll");
    assert_eq!([folder.read("bad.ll"), folder.read("good.ll")], [&b"print( 1"[..], b"unknown (1)\n"]);
    assert_eq!(folder.llc_fed("fmt -", "(").fails(3, "<stdin>").stdout, "");
    folder.write("odd.ll", b"\xFF\xFE/\0/\0\0\xD8");
    folder.llc("fmt odd.ll").fails(2, "not valid UTF-16");
    folder.write("good.ll", "1");
    folder.llc("build good.ll").prints("");
    folder.llc("fmt good.llbc").fails(2, "not source");
}

#[test]
fn keeps_the_encoding_and_the_line_ends() {
    let savers: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| {
            format!("\u{FEFF}{text}")
                .replace('\n', "\r\n")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |latin_1| latin_1.chars().map(|c| c as u8).collect(),
    ];
    for save in savers {
        let folder = Folder::new().with("a.ll", save("#!llc\n//café\nf(1)//ü"));
        folder.llc("fmt a.ll").prints("");
        assert_eq!(folder.read("a.ll"), save("#!llc\n//café\nf (1) //ü\n"));
    }
}

#[test]
fn knows_the_operators_of_imports() {
    let folder = Folder::new().with("lib.ll", "infixl \"<-\" 1=max;").with("a.ll", "import\"lib.ll\";1<-2");
    folder.llc("fmt a.ll").prints("");
    assert_eq!(folder.read("a.ll"), b"import \"lib.ll\";\n1 <- 2\n");
    folder.llc_fed("fmt -", "1<-2").prints("1 < -2\n");
}

#[test]
fn takes_the_deepest_and_the_longest_programs() {
    let deep = |open: &str, close: &str| format!("{}1{}", open.repeat(9_000), close.repeat(9_000));
    for (lang, text) in [
        ("l", deep("f (", ")")),
        ("l", deep("{ let a = ", "; a }")),
        ("l", format!("1{}", "+1".repeat(100_000))),
        ("core", format!("main = {}", deep("f (g 1) (", ")"))),
        ("core", format!("main = {}", deep("let a = 1 in ", ""))),
    ] {
        let ran = Folder::new().llc_fed(&format!("fmt --lang {lang} -"), &*text);
        assert_eq!(ran.status, Some(0), "{}", ran.stderr);
        assert!(ran.stdout.split_whitespace().flat_map(str::chars).eq(text.chars().filter(|&c| c != ' ')));
    }
}

#[test]
fn the_examples_and_benchmarks_are_formatted() {
    let all = sources(&[
        "examples",
        "examples/lib",
        "benches/l-lang",
        "benches/core",
        "benches/cliffs",
        "benches/paper",
    ]);
    crate::Ran::of(Folder::new().command(crate::LLC).args(["fmt", "--check"]).args(all)).prints("");
}

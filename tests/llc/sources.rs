//! Source files as people save them.

use crate::{Folder, LLC, Ran, eval};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_output_and_place() {
    let programs = [
        ("ll", "// café\nprint (1 + 2);\n\nprint ([1].5)\n", "3\n", ":4:8\n"),
        ("core", "-- café\nf x = x + 2 ;\n\nmain = Cons (f 1) (1 / 0)\n", "Pack{2,2} 3", ":4:22\n"),
    ];
    for (extension, clean, printed, place) in programs {
        let windows = clean.replace('\n', "\r\n");
        let variants: [Vec<u8>; 10] = [
            clean.into(),
            format!("\u{FEFF}{clean}").into(),
            utf16(&windows, u16::to_le_bytes),
            utf16(clean, u16::to_be_bytes),
            windows.into(),
            clean.replace('\n', "\r").into(),
            clean.chars().map(|latin1| latin1 as u8).collect(),
            clean.replace(' ', "\u{A0}").into(),
            clean.replace(' ', "\t").into(),
            clean.trim_end().into(),
        ];
        let name = format!("My Prögram (1).{}", extension.to_uppercase());
        for bytes in variants {
            let folder = Folder::new().with(&name, bytes);
            let ran = Ran::of(folder.command(LLC).args(["run", &name]));
            assert_eq!(ran.fails(1, &format!("{name}{place}")).stdout.trim_end(), printed.trim_end());
        }
    }
}

#[test]
fn an_empty_file_is_a_program_in_l_lang_only() {
    let folder = Folder::new().with("a.ll", "").with("a.core", "");
    folder.llc("run a.ll").prints("");
    folder.llc("run a.core").fails(3, "no `main`").says("a.core:1:1");
}

#[test]
fn typography_is_answered_with_the_character_to_type() {
    for lang in ["--lang l", "--lang core"] {
        for (pasted, plain) in [("−", "-"), ("×", "*"), ("·", "*"), ("≤", "<=")] {
            eval(lang, &format!("2 {pasted} 1")).fails(3, &format!("type `{plain}`")).says("<eval>:1:3");
        }
    }
}

#[test]
fn llvm_users_learn_which_llc_this_is() {
    let folder = Folder::new().with("a.ll", "; ModuleID = 'a.c'\ndefine i32 @main() {\n  ret i32 0\n}\n");
    folder.llc("run a.ll").fails(3, "LLVM").says("L-Lang");
    folder.llc("a.ll -o a.s").fails(3, "LLVM");
    folder.llc("-O2 -filetype=obj a.ll").fails(2, "LLVM").says("llc run a.ll");
}

#[test]
fn binary_junk_is_a_compile_error() {
    let junk: Vec<u8> = (0..=255).cycle().take(5000).collect();
    let ran = Folder::new().llc_fed("run -", junk);
    assert!(!ran.fails(3, "binary").stderr.contains('\0'));
}

#[test]
fn a_file_needs_no_command() {
    let folder = Folder::new().with("a.ll", "print args").with("plain", "print 2").with("check", "print 3");
    folder.llc("a.ll 1 -2 --jit").prints("[1; -2]\n");
    folder.llc("--backend reduce --max-heap 1.5G a.ll 1").prints("[1]\n");
    folder.llc("plain").prints("2\n");
    folder.llc("./check").prints("3\n");
    folder.llc_fed("-", "print 4").prints("4\n");
    folder.llc("check a.ll").prints("");
    folder.llc("gone.ll").fails(2, "cannot read gone.ll");
    folder.llc("a.ll --nope").fails(2, "--nope");
    folder.llc("buld a.ll").fails(2, "'build'");
}

#[cfg(unix)]
#[test]
fn a_script_can_name_llc_in_its_first_line() {
    let folder = Folder::new()
        .with("l", "#!/usr/bin/env llc\nprint args")
        .with("c.core", "#!/usr/bin/env llc\nmain = 7");
    folder
        .shell("PATH=$(dirname \"$0\"):$PATH; cp l m; cp c.core d.core; chmod +x m d.core; ./m 5 && ./d.core")
        .prints("[5]\n7\n");
}

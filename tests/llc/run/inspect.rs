//! `--profile` and `--show-native`. Only counts and names are checked, since times vary.

use crate::{Folder, Ran};

/// Copies a list of 10 in `keep`, 1,000 times. The last branch of `spin` is first taken when it is compiled.
const PROGRAM: &str = "\
fun keep (l, n) {
    if (n) { let m = l; let m.0 = n; print (m.0 + l.0); keep (l, n - 1) } { 0 }
}
fun spin (i, t) {
    if (i < 3e6) { spin (i + 1, t + i % 3) } { print i; t }
}
keep (range (0, 10), 1000);
print (spin (0, 0));
";
const CORE: &str = "spin n = if (n < 2) 1 (spin (n - 1) + spin (n - 2)) ;\nmain = spin 29";

fn folder() -> Folder {
    Folder::new().with("a.ll", PROGRAM).with("a.core", CORE)
}

/// The words of the first line that ends so.
#[track_caller]
fn row<'a>(ran: &'a Ran, end: &str) -> Vec<&'a str> {
    let line = ran.says(end).stderr.lines().find(|line| line.ends_with(end));
    line.unwrap().split_whitespace().collect()
}

#[test]
fn the_profile_has_each_function_native_or_on_the_vm() {
    let folder = folder();
    for (file, place) in [("a.ll", "spin, at a.ll:4:5"), ("a.core", "spin, at a.core:1:1")] {
        let plain = folder.llc(&format!("run {file}"));
        let vm = folder.llc(&format!("run --profile {file}"));
        let jit = folder.llc(&format!("run --profile --jit --jit-threshold 5 {file}"));
        assert_eq!([&vm.stdout, &jit.stdout], [&plain.stdout; 2]);
        assert_eq!(row(&vm, "function"), ["share", "ms", "native", "on", "VM", "function"]);
        assert!(row(&vm, place)[2] == "-" && row(&vm, place)[3] != "-", "{vm:?}");
        assert_ne!(row(&jit, place)[2], "-");
    }
}

#[test]
fn the_profile_counts_copies_at_their_place() {
    let folder = folder();
    folder.llc("build a.ll").prints("");
    for words in
        ["a.ll", "a.ll --no-opt", "a.llbc", "a.ll --jit --jit-threshold 5", "a.ll --jit --jit-threshold 0"]
    {
        let ran = folder.llc(&format!("run --profile {words}"));
        assert_eq!(row(&ran, "in keep, at a.ll:2:29")[..2], ["1000", "10000"], "{words}");
    }
}

#[test]
fn the_profile_says_where_native_code_is_left() {
    let ran = folder().llc("run --profile --jit --jit-threshold 5 a.ll");
    ran.says("exits").says("in spin, at a.ll:5:").says("a branch that had not been taken");
}

#[test]
fn a_program_that_fails_has_a_profile() {
    let folder = Folder::new().with("a.ll", format!("{PROGRAM}[1].5"));
    folder.llc("run --profile a.ll").fails(1, "out of range").says("spin, at a.ll:4:5").says("copies");
}

#[test]
fn the_code_that_ran_is_shown_beside_its_source() {
    let folder = folder();
    let machine_code = if cfg!(target_arch = "x86_64") { "push rbp" } else { "ret" };
    for (stage, words) in [("ssa", ": int = add"), ("clif", "iadd"), ("asm", machine_code)] {
        for (file, line) in [("a.ll", "; 5: if (i < 3e6)"), ("a.core", "; 1: spin n =")] {
            let ran = folder.llc(&format!("run --jit --jit-threshold 5 --show-native {stage} {file}"));
            ran.fails(0, ": spin\n").says(words);
            assert!(ran.stderr.contains(line) || stage == "asm" && !cfg!(target_arch = "x86_64"), "{ran:?}");
        }
    }
}

#[test]
fn what_cannot_be_shown_is_explained() {
    let folder = folder().with("short.ll", "print 1");
    folder.llc("run --jit --show-native asm short.ll").fails(0, "no function was compiled");
    folder.llc("run --show-native asm short.ll").fails(2, "needs `--jit`");
    folder.llc("run --backend reduce --profile short.ll").fails(2, "`--stats` counts on all");
}

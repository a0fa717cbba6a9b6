//! Every number that an option takes, at both its ends and just past them.

use crate::Folder;

const L_LANG: &str = "fun f (n, l) { if n { 1 + f (n - 1, l @ [(n, n)]) } { len l } } print (f (1500, []))";
const CORE: &str = "f n l = if (n == 0) (head l) (1 + f (n - 1) (Cons 1500 l)) ; main = f 1500 Nil";

#[test]
fn a_limit_gives_the_result_or_its_own_error() {
    let folder = Folder::new().with("a.ll", L_LANG).with("a.core", CORE);
    for (file, references) in [("a.ll", &["reduce"][..]), ("a.core", &["template", "gmachine", "tim"])] {
        for machine in
            ["vm", "jit --jit-threshold 0", "jit --jit-threshold 4294967295"].iter().chain(references)
        {
            for option in ["--max-heap", "--max-stack"] {
                for size in ["1", "9", "4097", "4G", "1T"] {
                    let ran = folder.llc(&format!("run {file} --backend {machine} {option} {size}"));
                    let is_refused =
                        ran.stderr.contains(option) || size == "1T" && ran.stderr.contains("memory");
                    let is_right = ran.status == Some(0) && ran.stdout == "3000\n";
                    assert!(
                        is_right || ran.status == Some(1) && is_refused,
                        "{machine} {option} {size}: {ran:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_ends_of_a_range_work_and_what_is_past_them_is_refused() {
    let folder = Folder::new().with("a.ll", "print args");
    for words in [
        "run a.ll 1e308 1e999 -inf nan 5e-324",
        "trace a.ll --max-steps 18446744073709551615",
        "trace a.ll --max-steps 1 --html a.html",
        "bench a.ll --runs 1 --time-limit 1000000 1e308 nan --plot a.svg",
        "bench a.ll --runs 1 --sweep -2147483648..2147483647 --step 4294967295 --plot a.svg",
        "bench a.ll --runs 1 --sweep 2147483640..2147483647 --plot a.svg --json",
        "bench a.ll --runs 1 --sweep -2147483648..-2147483648 --plot a.svg",
    ] {
        folder.llc(words).fails(0, "");
    }
    for words in [
        "run a.ll --max-heap 0.9",
        "run a.ll --max-stack 1.01T",
        "run a.ll --max-heap 18446744073709551615",
        "run a.ll --jit-threshold 4294967296",
        "run a.ll --jit-threshold -1",
        "trace a.ll --max-steps 18446744073709551616",
        "trace a.ll --max-steps 18446744073709551615 --html a.html",
        "bench a.ll --runs 100001",
        "bench a.ll --time-limit 1e300",
        "bench a.ll --sweep 0..2147483648",
        "bench a.ll --sweep -2147483648..2147483647",
        "bench a.ll --sweep 1..2 --step 0",
    ] {
        folder.llc(words).fails(2, "error:");
    }
}

/// Its G-code, made by hand, crashed the release that wrote this format. Its source is `main = 1`.
#[test]
fn an_old_file_with_odd_code_runs_as_its_source() {
    let folder = Folder::new().with("a.llbc", include_bytes!("../fixtures/hole-v1.llbc"));
    for options in ["", "--jit", "--jit --jit-threshold 0 --gc-stress"] {
        folder.llc(&format!("run a.llbc {options}")).prints("1\n");
    }
}

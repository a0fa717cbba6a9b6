//! What happens at each limit, on every back end, within 2 GB of address space.

use crate::{Folder, Ran};

const L_MACHINES: &[&str] = &["vm", "jit", "jit --jit-threshold 0", "reduce"];
const CORE_MACHINES: &[&str] =
    &["vm", "jit", "jit --jit-threshold 0", "template", "gmachine", "gmachine --no-opt", "tim"];

fn on_every_machine(name: &str, source: &str, options: &str, check: impl Fn(Ran)) {
    let folder = Folder::new().with(name, source);
    for machine in if name.ends_with(".ll") { L_MACHINES } else { CORE_MACHINES } {
        println!("{machine}: {:.80}", source);
        check(folder.shell(&format!("ulimit -v 2000000; \"$0\" run {name} --backend {machine} {options}")));
    }
}

#[test]
fn endless_recursion_names_the_stack_limit() {
    for (name, source) in [
        ("a.ll", "fun f (n) { 1 + f (n + 1) } f 0"),
        ("a.ll", "fun f (n) { map (f, [n]) } f 0"),
        ("a.core", "f n = 1 + f (n + 1) ; main = f 0"),
        ("a.core", "f x = f x 1 ; main = f 1"),
        ("a.core", "x = MkPair x 1 ; main = x"),
    ] {
        on_every_machine(name, source, "--max-stack 256K", |ran| {
            ran.fails(1, "the stack grew past its limit of 256K (--max-stack)");
        });
    }
}

#[test]
fn endless_growth_names_the_heap_limit() {
    for (name, source) in [
        ("a.ll", "fun f (l) { f (l @ l) } f [1]"),
        ("a.ll", "fun f (l) { f (l @ [(1, len l)]) } f []"),
        ("a.ll", "fun f (p) { f (1, p) } f 0"),
        ("a.ll", "fun f (g) { fun h (x) { g x } f h } f f"),
        // Only the table of types grows.
        ("a.ll", "fun f (t) { f (List t) } f Num"),
        ("a.ll", "fun f (t) { f (type t) } f Num"),
        ("a.core", "f l = f (cons l l) ; main = f nil"),
    ] {
        on_every_machine(name, source, "--max-heap 4M", |ran| {
            ran.fails(1, "the heap grew past its limit of 4M (--max-heap)");
        });
    }
}

#[test]
fn a_million_levels_of_nesting_are_refused() {
    for (name, start, level) in [
        ("a.ll", "", "("),
        ("a.ll", "", "{"),
        ("a.ll", "", "-"),
        ("a.ll", "fun f ", "("),
        ("a.core", "main = ", "("),
        ("a.core", "main = ", "\\x. "),
        ("a.core", "main = ", "True & "),
    ] {
        let folder = Folder::new().with(name, format!("{start}{}1", level.repeat(1_000_000)));
        folder.shell(&format!("ulimit -v 2000000; \"$0\" run {name}")).fails(3, "limit of 10000 levels");
    }
}

#[test]
fn a_huge_literal_compiles() {
    let source = format!("let z = len args; print (len [{}]);", vec!["z"; 300_000].join("; "));
    on_every_machine("a.ll", &source, "", |ran| assert_eq!(ran.stdout, "300000\n", "{}", ran.stderr));
}

#[test]
fn deep_values_print() {
    let depth = 100_000;
    let source = format!("fun f (n, v) {{ if (n) {{ f (n - 1, [v]) }} {{ v }} }} let v = f ({depth}, 1);");
    let value = ["[".repeat(depth), "]".repeat(depth)].join("1");
    let term = ["List (".repeat(depth - 1), ")".repeat(depth - 1)].join("List Num");
    on_every_machine("a.ll", &format!("{source} print v; print (type v)"), "", |ran| {
        assert!(ran.status == Some(0) && ran.stdout == format!("{value}\n{term}\n"), "{}", ran.stderr);
    });

    let source = format!("f n = if (n == 0) 0 (MkPair (f (n - 1)) 1) ; main = f {depth}");
    let data = ["(Pack{1,2} ".repeat(depth), " 1)".repeat(depth)].join("0");
    on_every_machine("a.core", &source, "", |ran| {
        assert!(ran.status == Some(0) && ran.stdout.trim_end() == &data[1..data.len() - 1], "{}", ran.stderr);
    });
}

#[test]
fn updating_a_list_in_place_takes_no_more_memory_the_longer_it_goes_on() {
    let source = "fun go (i, l, p, q) { if (i < 2e7) { let l.(i % 20000) = p; go (i + 1, l, q, p) } { l.1 } }
                  fun row (n) { [n] }
                  print (go (0, map (row, range (0, 20000)), [1], [2]))";
    // There is room for the JIT, but not for a word per update.
    let script = "ulimit -v 560000; \"$0\" run a.ll --jit --max-stack 1M";
    Folder::new().with("a.ll", source).shell(script).prints("[2]\n");
}

#[test]
fn leaving_native_code_deep_in_a_recursion_never_aborts() {
    // The base case has never run when it is reached.
    let folder =
        Folder::new().with("a.ll", "fun d (n) { if (n == 0) { 0 } { 1 + d (n - 1) } } print (d (args.0))");
    let run = |depth: &str| folder.shell(&format!("ulimit -v 2000000; \"$0\" run a.ll --jit {depth}"));
    let deep = run("45000000");
    assert!(
        deep.stdout == "45000000\n" || deep.status == Some(1) && deep.stderr.contains("--max-stack"),
        "{deep:?}"
    );
    run("1e12").fails(1, "the stack grew past its limit of 512M (--max-stack)");
}

#[test]
fn the_short_end_of_a_list_does_not_keep_the_rest() {
    let source = "fun drop (n, l) { if (n) { drop (n - 1, tail l) } { l } }
                  fun ending (i) { drop (9999, range (i, i + 10000)) }
                  let kept = map (ending, range (0, 200));
                  print (len kept, kept.199)";
    let folder = Folder::new().with("a.ll", source);
    for machine in ["vm", "jit", "jit --jit-threshold 0"] {
        folder.llc(&format!("run a.ll --backend {machine} --max-heap 2M")).prints("(200, [10198])\n");
    }
}

/// Each makes one value of some 100 MB, or of millions of nodes, from the text `s` of 4 million words.
const LARGE_CALLS: [(&str, &str); 7] = [
    ("len (words s)", "4000000"),
    ("len (split (\" \", s))", "4000001"),
    ("len (replace (\" \", \"λλλλ\", s))", "24000000"),
    ("len (upper (s @ \"λ\"))", "12000001"),
    ("len (reverse (s @ \"λ\"))", "12000001"),
    ("len (sort (repeat (1, 4e6)))", "4000000"),
    ("len (repeat ([len s], 12e6))", "12000000"),
];

fn large_call(call: &str) -> Folder {
    let peak = "filter (fun (line) { find (\"VmHWM\", line) == 0 }, lines (read_file \"/proc/self/status\"))";
    let text = "join (\"\", repeat (join (\"\", repeat (\"ab \", 1000)), 4000))";
    Folder::new().with("a.ll", format!("let s = {text}; print ({call}); print ((words (({peak}).0)).1)"))
}

#[test]
fn one_large_call_takes_at_most_twice_the_heap() {
    for (call, answer) in LARGE_CALLS {
        let ran = large_call(call).llc("run a.ll --max-heap 150M");
        let (printed, peak) = ran.stdout.trim().split_once('\n').expect(&ran.stderr);
        assert_eq!(printed, answer);
        assert!(peak.parse::<u32>().unwrap() < 330 << 10, "{call} takes {peak} kB");
    }
    large_call(LARGE_CALLS[0].0).llc("run a.ll --max-heap 100M").fails(1, "limit of 100M (--max-heap)");
}

#[test]
fn a_large_call_in_a_small_address_space_gives_the_answer_or_the_heaps_error() {
    for (call, answer) in LARGE_CALLS {
        let folder = large_call(call);
        for megabytes in [360, 420, 500] {
            let ran = folder.shell(&format!("ulimit -v {}; \"$0\" run a.ll --max-stack 1M", megabytes << 10));
            if ran.status != Some(0) || ran.stdout.lines().next() != Some(answer) {
                ran.fails(1, "the system has no more memory to give");
            }
        }
    }
}

#[test]
fn the_parts_of_a_large_call_outlive_collections() {
    let source = "let parts = words (join (\"\", repeat (\"ab cde \", 15e5)));
                  let rows = repeat ([len parts], 5e6);
                  fun churn (n) { if (n) { len (range (0, 500)); churn (n - 1) } }
                  churn 1000;
                  print (parts.0, parts.2999999, parts.2800000, rows.0, rows.4999999)";
    let folder = Folder::new().with("a.ll", source);
    for machine in ["vm --no-opt", "jit --jit-threshold 0"] {
        let ran = folder.llc(&format!("run a.ll --backend {machine}"));
        ran.prints("(\"ab\", \"cde\", \"ab\", [3000000], [3000000])\n");
    }
}

#[test]
fn a_range_that_cannot_advance_is_an_error() {
    for bounds in ["1e16, 1e16 + 4", "-1e16, 0", "-inf, 0", "9007199254740990, inf", "9007199254740994, 1e16"]
    {
        for call in [format!("range ({bounds})"), format!("sum (range ({bounds}))")] {
            on_every_machine("a.ll", &call, "", |ran| {
                ran.fails(1, "`range` needs numbers that grow when 1 is added");
            });
        }
    }
}

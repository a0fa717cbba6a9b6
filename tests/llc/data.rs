//! Declared types and patterns at their extremes, and in the REPL.

use crate::{Folder, Ran};

const MACHINES: [&str; 3] = ["vm", "jit --jit-threshold 0", "reduce"];

fn each(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(part)).join(separator)
}

fn run(source: &str, options: &str) -> Ran {
    Folder::new().with("a.ll", source).llc(&format!("run a.ll {options}"))
}

#[track_caller]
fn prints_everywhere(source: &str, expected: &str) {
    for options in ["", "--no-opt", "--jit --jit-threshold 0", "--backend reduce"] {
        run(source, options).prints(expected);
    }
}

/// The number of lines of G-code.
fn code_size(source: &str) -> usize {
    Folder::new().with("a.ll", source).llc("build a.ll --emit gcode").fails(0, "").stdout.lines().count()
}

#[test]
fn a_type_may_have_thousands_of_constructors() {
    let program = |count| {
        let constructors = each(count, " | ", |i| format!("C{i} (f{})", i % 7));
        let arms = each(count, "\n", |i| format!("| C{i} x -> {{ x + {i} }}"));
        format!(
            "type T = {constructors};\nfun f (t) {{ switch t {arms} end }}\nprint (map (f, [C0 1; C{} 2]))",
            count - 1
        )
    };
    prints_everywhere(&program(5000), "[1; 5001]\n");
    assert!(code_size(&program(1000)) < 11 * code_size(&program(100)));
}

#[test]
fn a_switch_may_have_thousands_of_arms() {
    for pattern in ["#", "\"w#\"", "(#, _)", "Some [#]"] {
        let with = |i: usize| pattern.replace('#', &i.to_string());
        let arms = each(5000, "\n", |i| format!("| {} -> {{ {} }}", with(i), 2 * i));
        let [last, other] = [4999, 5000].map(|i| with(i).replace('_', "0"));
        let source =
            format!("fun f (v) {{ switch v {arms} | _ -> {{ -1 }} end }}\nprint (f ({last}), f ({other}))");
        prints_everywhere(&source, "(9998, -1)\n");
    }
}

#[test]
fn patterns_nest_as_deep_as_expressions() {
    let program = |depth: usize| {
        format!(
            "fun wrap (n, v) {{ if n {{ wrap (n - 1, Some v) }} {{ v }} }}
             fun f (v) {{ switch v | {}x{} -> {{ x }} | _ -> {{ \"shallow\" }} end }}
             print (f (wrap ({depth}, 7)), f (wrap ({depth} - 1, 7)))",
            "Some (".repeat(depth),
            ")".repeat(depth)
        )
    };
    prints_everywhere(&program(9990), "(7, \"shallow\")\n");
    run(&program(10_001), "").fails(3, "a.ll:2:").says("nesting is deeper");
}

#[test]
fn too_many_tests_in_a_row_are_refused_at_the_switch() {
    let source =
        format!("switch args\n| [{}] -> {{ 1 }} | _ -> {{ 0 }} end", each(30_000, "; ", |i| i.to_string()));
    run(&source, "").fails(3, "a.ll:1:1").says("tests in a row");
}

/// Each arm tests two columns of its own, which doubles the decision tree.
#[test]
fn a_match_whose_tree_would_explode_runs_and_its_check_says_that_it_stopped() {
    let pairs = 24;
    let row = |i: usize, a: &str, b: &str, rest: &str| {
        each(2 * pairs, ", ", |column| {
            [(i, a), (pairs + i, b)].iter().find(|it| it.0 == column).map_or(rest, |it| it.1).into()
        })
    };
    let first = each(pairs, "\n", |i| format!("| ({}) -> {{ {i} }}", row(i, "A", "A", "_")));
    let second = each(pairs, "\n", |i| format!("| ({}) -> {{ -{i} }}", row(i, "B", "B", "_")));
    let source = format!(
        "type T = A | B | C;\nfun f (v) {{ switch v {first} {second} end }}\nprint (f ({}), f ({}))",
        row(23, "A", "A", "C"),
        row(20, "B", "B", "C")
    );
    for machine in MACHINES {
        let ran = run(&source, &format!("--backend {machine}"));
        assert_eq!((ran.status, &*ran.stdout), (Some(0), "(23, -20)\n"), "{}", ran.stderr);
        ran.says("warning").says("a.ll:2:");
    }
    assert!(code_size(&source) < 5000);
}

#[test]
fn the_repl_may_declare_a_type_again() {
    let input = "type P = P (x, y)\nlet old = P (1, 2)\ntype P = P (y, z, x)\nlet new = P (1, 2, 3)\n\
                 (old, new, old.x, new.x, old == P (1, 2, 3))\nswitch old | P _ -> { 1 } | _ -> { 0 } end\n";
    for machine in MACHINES {
        Folder::new()
            .llc_fed(&format!("repl --backend {machine}"), input)
            .prints("(P (x = 1, y = 2), P (y = 1, z = 2, x = 3), 1, 3, 0)\n0\n");
    }
}

#[test]
fn a_type_after_a_failure_is_declared_on_every_machine_of_the_repl() {
    let input = "let a = A 1; fail \"stop\"; let b = 2; type T = A (n) | B;\n:backend reduce\n(a.n, B)\nb\n";
    let ran = Folder::new().llc_fed("repl", input);
    assert!(ran.stdout.ends_with("(1, B)\n"), "{ran:?}");
    ran.says("stop").says("`b`");
}

#[test]
fn reduce_catches_up_on_functions_whose_types_have_been_declared_again() {
    let input = "let a = Dot; type S = Dot | C (r);\nfun f (v) { switch v | Dot -> { 0 } | C _ -> { v.r } end }\n\
                 let c = C 4\ntype S = C (q) | Dot\n:backend reduce\n(f a, f c, a == Dot, C (q = 1))\n";
    let ran = Folder::new().llc_fed("repl", input);
    assert!(ran.stdout.ends_with("(0, 4, 0, C (1))\n"), "{ran:?}");
}

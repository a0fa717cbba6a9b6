//! Each pass for L-Lang, alone: what it changes in a function `f`, and what it must leave.

use llc_bytecode::Unit;
use llc_bytecode::optimise::passes;
use llc_frontend::llang;

/// `f` as `--emit ir` shows it after these passes, on one line.
fn after(names: &str, source: &str) -> String {
    let mut unit = Unit::new(llang::compile(source).unwrap().program);
    for name in names.split_whitespace() {
        passes().find(|pass| pass.name == name).unwrap().run(&mut unit);
    }
    let text = unit.to_string();
    let function = text.split("\n\n").find(|function| function.starts_with("f(")).unwrap();
    function.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The last of the passes makes `new` appear.
#[track_caller]
fn makes(names: &str, source: &str, new: &str) {
    let (before, result) =
        (after(names.rsplit_once(' ').map_or("", |split| split.0), source), after(names, source));
    assert!(!before.contains(new) && result.contains(new), "{before}\nbecame\n{result}");
}

/// The last of the passes changes nothing.
#[track_caller]
fn leaves(names: &str, source: &str) {
    assert_eq!(after(names.rsplit_once(' ').map_or("", |split| split.0), source), after(names, source));
}

#[test]
fn known_calls() {
    makes("known-calls", "fun g ((a, b), c) { a } fun f (x) { g ((x, 1), 2) }", "{ g(v0, 1, 2) }");
    makes("known-calls", "fun g (p) { p } fun f (x) { g (x, 1) }", "g(product(v0, 1))");
    leaves("known-calls", "fun g (a, b) { a } fun f (x) { g (x, 1, 2) }");
    leaves("known-calls", "fun g (a, b) { a } fun f (x) { g x }");
}

#[test]
fn needs() {
    makes("known-calls needs", "fun f (x) { if (x) { 1 + f (x - 1) } { 0 } }", "(1 + f(");
    leaves("known-calls needs", "fun g (x) { if (x) { 1 } { } } fun h (x) { g x } fun f (x) { 1 + h x }");
    leaves("known-calls needs", "fun f (g) { 1 + g 1 }");
}

#[test]
fn inline() {
    makes("known-calls inline", "fun g (x) { x * x } fun f (x) { g (x + 1) }", "(v1 * v1)");
    leaves("known-calls inline", "fun g (x) { g (x + 1) } fun f (x) { g x }");
}

#[test]
fn propagate() {
    makes("propagate", "fun f (x) { let y = x; let k = 2; y * k }", "{ (v0 * 2) }");
    makes("propagate", "fun f (x) { fun g (y) { x + y } g 1 }", "apply(closure g(v0), 1)");
    makes("propagate", "fun f (x) { let p = (x, 2); p.1 }", "index(product(v0, 2), 1)");
    leaves("propagate", "fun f (x) { let y = 1; if (x) { let y = 2; } { } y }");
}

#[test]
fn fold() {
    makes("fold", "fun f (x) { if (1 < 2) { 6 / 4 } { x } }", "f(v0) { 1.5 }");
    leaves("fold", "fun f (x) { (x, 1).2 }");
}

#[test]
fn dead_code() {
    makes("dead-code", "fun f (x) { let p = (x, x); let q = (p, p); x }", "{ v0 }");
    leaves("dead-code", "fun f (x) { let y = x + 1; x }");
}

#[test]
fn fuse_lists() {
    makes("fuse-lists", "fun f (l) { [0] @ l @ [1] }", "append(prepend(0, v0), 1)");
    leaves("fuse-lists", "fun f (l) { l @ [1; 2] }");
}

#[test]
fn read_ahead() {
    let update = "fun f (l, i, g) { let m = l; let m.0.0 = 1;";
    let with = |rest: &str| format!("{update} {rest} }}");
    makes("propagate read-ahead", &with("(m, l.1)"), "try index(v0, 1)");
    makes("propagate read-ahead", &with("let row = l.0; (m, row.(i + 1))"), "try (v1 + 1)");
    makes("propagate read-ahead", "fun f (l) { let row = l.0; let l.0.1 = 1; (l, row.1) }", "try index(");
    let set = "fun set (l, i, x) { let l.i = x; l }";
    makes("known-calls read-ahead", &format!("{set} fun f (l) {{ (set (l, 0, 1), l.0) }}"), "try index(");
    // The old version is needed anyway, the index is not known yet, and the row is another.
    leaves("propagate read-ahead", &with("(m, l.1, l)"));
    leaves("propagate read-ahead", &with("(m, l.(g i))"));
    leaves("propagate read-ahead", "fun f (l) { let row = l.1; let l.0.1 = 1; (l, row.1) }");
}

#[test]
fn walks() {
    for walk in ["map (g,", "filter (g,", "fold (g, 0,"] {
        let source = format!("fun f (g, n) {{ {walk} range (0, n)) }}");
        makes("known-calls needs walks", &source, "< 1e30");
        leaves("known-calls needs walks", &format!("fun f (g, n) {{ {walk} n) }}"));
    }
    makes("known-calls needs walks inline", "fun f (g, l) { map (g, l) }", "room(");
    let own_range = "fun range (a, b) { [b; a] } fun f (g, n) { map (g, range (0, n)) }";
    leaves("known-calls needs walks", own_range);
}

#[test]
fn specialise() {
    let (before, passes) = ("known-calls needs propagate known-calls dead-code", "specialise");
    let passes = &format!("{before} {passes}");
    let with = |body: &str| format!("fun g (h, n) {{ {body} }} fun f (k) {{ g (fun (x) {{ x + k }}, 3) }}");
    makes(passes, &with("if (n) { h (g (h, n - 1)) } { 0 }"), "(v0, 3)");
    leaves(passes, &with("(h n, h)"));
    leaves(passes, &with("if (n) { g (fun (x) { h x }, n - 1) } { h 0 }"));
    leaves(passes, &with("n"));
}

#[test]
fn known_calls_passes_captures_to_a_function_that_takes_its_argument_apart() {
    makes("known-calls", "fun f (k, p) { (fun (a, b) { a + k }) p }", "(), v0, v1)");
}

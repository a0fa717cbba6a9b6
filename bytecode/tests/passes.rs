//! Each pass, alone: what it changes in a function `f`, and what it must leave.

use llc_bytecode::Unit;
use llc_bytecode::optimise::passes;
use llc_frontend::{core, llang};

/// `f` as `--emit ir` shows it after these passes, on one line and without the numbers of functions.
fn after(names: &str, source: &str) -> String {
    let compiled = if source.contains("main =") { core::compile(source) } else { llang::compile(source) };
    let mut unit = Unit::new(compiled.unwrap().program);
    for name in names.split_whitespace() {
        passes().find(|pass| pass.name == name).unwrap().run(&mut unit);
    }
    let text = unit.to_string();
    let function = text.split("\n\n").find(|function| function.starts_with("f#")).unwrap();
    let mut parts = function.split('#');
    let unnumbered =
        parts.next().into_iter().chain(parts.map(|part| part.trim_start_matches(char::is_numeric)));
    unnumbered.collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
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
    makes("fold", "f x = if (1 < 2) (6 / 4) x ; main = f 1", "{ 1 }");
    makes("fold", "f x = case Pack{2,1} x of <1> -> 0 ; <2> y -> y ; main = f 1", "let v1 = v0");
    leaves("fold", "f x = 1 / 0 + (9223372036854775807 + 1) ; main = f 1");
    leaves("fold", "f x = case Pack{2,1} x of <2> -> 0 ; main = f 1");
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
fn constant_cafs() {
    makes("constant-cafs", "size = 8 ; f x = x + size ; main = f 1", "eval(8)");
    leaves("constant-cafs", "size = f 8 ; f x = x + size ; main = f 1");
}

#[test]
fn sink_delays() {
    makes("sink-delays", "f x = let y = x * x in if (x < 0) y 0 ; main = f 1", "eval(delay(");
    leaves("sink-delays", "f x = let y = x * x in y + y ; main = f 1");
}

#[test]
fn strictness() {
    makes("strictness", "f x = if (x < 1) 0 (f (x - 1)) ; main = f 1", "let v1 = (eval(v0) - 1)");
    makes("strictness", "f x = let y = x * x in y + y ; main = f 1", "let v1 = (");
    // Needed on every path, but only after something else that could fail or loop.
    leaves("strictness", "g a b = 1 / a + b ; f x = g x (f x) ; main = f 0");
    leaves("strictness", "g a b = if (a < 0) 0 b ; f x = g x (f x) ; main = f 0");
}

#[test]
fn strictness_keeps_the_order_of_forcing() {
    let source = "g a b = b + a ; f x = g (x + 1) (x + 2) ; main = f 0";
    makes("strictness", source, "let v1 = (eval(v0) + 2) let v2 = (eval(v0) + 1) g(v2, v1)");
}

#[test]
fn strictness_looks_past_a_comparison_of_known_integers_only() {
    let callee = "g a b = if (a < 0) b (b + 1) ; f x = g (x + 1) (x + 2) ;";
    assert!(!after("strictness", &format!("{callee} main = f 0")).contains("delay"));
    assert!(after("strictness", &format!("{callee} main = f (g nil 0)")).contains("delay"));
}

#[test]
fn cheap_eagerness() {
    makes("cheap-eagerness", "f x = cons (x * 2 + 1) nil ; main = f 1", "attempt(attempt(v0 * 2) + 1)");
    leaves("cheap-eagerness", "f x = cons (f x + 1) nil ; main = f 1");
}

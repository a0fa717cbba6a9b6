//! Each pass for L-Lang: what it changes in a function `f`, and what it must leave.

use llc_bytecode::optimise::{Options, optimise_with};
use llc_frontend::llang;

/// `f` as `--emit ir` shows it, on one line, with `v` for every local.
fn optimised(source: &str, without: Option<&'static str>) -> String {
    let program = llang::compile(source).unwrap().program;
    let text = optimise_with(program, Options { without, ..Options::default() }).to_string();
    let function = text.split("\n\n").find(|function| function.starts_with("f(")).unwrap();
    let mut line = String::new();
    for c in function.split_whitespace().collect::<Vec<_>>().join(" ").chars() {
        line.extend((!c.is_ascii_digit() || !line.ends_with('v')).then_some(c));
    }
    line
}

#[track_caller]
fn has(source: &str, code: &str) {
    let result = optimised(source, None);
    assert!(result.contains(code), "{result}");
}

#[track_caller]
fn lacks(source: &str, code: &str) {
    let result = optimised(source, None);
    assert!(!result.contains(code), "{result}");
}

/// The code is there only if the pass runs.
#[track_caller]
fn makes(pass: &'static str, source: &str, code: &str) {
    has(source, code);
    assert!(!optimised(source, Some(pass)).contains(code), "{pass} makes no difference");
}

/// The code is there only if the pass does not run.
#[track_caller]
fn removes(pass: &'static str, source: &str, code: &str) {
    lacks(source, code);
    assert!(optimised(source, Some(pass)).contains(code), "{pass} makes no difference");
}

#[track_caller]
fn leaves(pass: &'static str, source: &str) {
    assert_eq!(optimised(source, None), optimised(source, Some(pass)));
}

#[test]
fn simplify_calls_a_closure_whose_argument_is_known_to_fit() {
    has("fun g ((a, b), c) { g ((b, a), c) } fun f (x) { let p = (x, 1); g (p, 2) }", "{ g(v, 1, 2) }");
    has("fun g (p) { g p } fun f (x) { g (x, 1) }", "g(product(v, 1))");
    has("fun f (x) { fun g (y) { g (x + y) } g 1 }", "{ g(v, 1) }");
    has("fun g (a, b) { a } fun f (x) { g (x, 1, 2) }", "apply(");
    has("fun g (a, b) { a } fun f (x) { g x }", "apply(");
}

#[test]
fn simplify_drops_the_test_for_nothing_where_a_value_is_sure() {
    lacks("fun f (x) { if (x) { 1 + f (x - 1) } { 0 } }", "need");
    lacks("fun f (x) { switch | x -> { 1 + f (x - 1) } | 1 -> { 0 } end }", "need");
    has("fun g (x) { if (x) { g (x - 1) } { } } fun h (x) { g x } fun f (x) { 1 + h x }", "need");
    lacks("fun g (x) { if (x) { g (x - 1) } { fail \"no\" } } fun f (x) { 1 + g x }", "need");
    has("fun f (g) { 1 + g 1 }", "need");
}

#[test]
fn simplify_propagates_and_folds_what_cannot_fail() {
    has("fun f (x) { let y = x; let k = 2; y * k }", "{ (v * 2) }");
    has("fun f (x) { let p = (x, 2); p.1 }", "{ 2 }");
    has("fun f (x) { if (1 < 2) { 6 / 4 } { x } }", "{ 1.5 }");
    has("fun f (x) { (x, 1).2 }", "index(product(v, 1), 2)");
    has("fun f (x) { let y = 1; if (x) { let y = 2; } { } y }", "{ let v = 1 if v { v = 2 nothing }");
}

#[test]
fn inline() {
    makes("inline", "fun g (x) { x * x } fun f (x) { g (x + 1) }", "(v * v)");
    leaves("inline", "fun g (x) { g (x + 1) } fun f (x) { g x }");
}

#[test]
fn sink() {
    removes("sink", "fun f (x) { let p = (x, x); let q = (p, p); x }", "product");
    makes("sink", "fun f (x) { let p = (x, x); if (x) { p } { 0 } }", "if v { product(v, v) }");
    leaves("sink", "fun f (x) { let y = x + 1; x }");
}

#[test]
fn case_of_case_shares_an_arm_as_a_join_point() {
    let near = "fun near (x) { if (x < 0) { 0 } { let y = x * x; y < y + 1 } }";
    let source = format!("{near} fun f (x, g) {{ if (near x) {{ 1 }} {{ g (g (g (g x))) }} }}");
    makes("case-of-case", &source, "jump");
    assert_eq!(optimised(&source, None).matches("apply").count(), 4);
    leaves("case-of-case", "fun f (x, g) { if (x > 0 && x < 9 || g x) { 1 } { g (g (g (g x))) } }");
}

#[test]
fn inlined_code_gives_its_slots_back() {
    let steps = "let x = g x;".repeat(60);
    let source = format!("fun g (x) {{ let y = x + 1; y * y }} fun f (x) {{ {steps} x }}");
    let program = llc_bytecode::compile(llang::compile(&source).unwrap().program, true).unwrap();
    let code = &program.functions.iter().find(|function| function.name == "f").unwrap().code;
    let heights = code.iter().scan(1, |height, instr| {
        *height = *height + instr.effect().1 - instr.effect().0;
        Some(*height)
    });
    assert!(heights.max() < Some(20), "{code:?}");
}

#[test]
fn fuse_lists() {
    makes("fuse-lists", "fun f (l) { [0] @ l @ [1] }", "{ append(prepend(0, v), 1) }");
    leaves("fuse-lists", "fun f (l) { l @ [1; 2] }");
    leaves("fuse-lists", "fun f (l) { let m = [1]; (l @ m, m) }");
}

#[test]
fn read_ahead() {
    let update = "fun f (l, i, g) { let m = l; let m.0.0 = 1;";
    let with = |rest: &str| format!("{update} {rest} }}");
    makes("read-ahead", &with("(m, l.1)"), "try index(v, 1)");
    makes("read-ahead", &with("let row = l.0; (m, row.(i + 1))"), "try (v + 1)");
    makes("read-ahead", "fun f (l) { let row = l.0; let l.0.1 = 1; (l, row.1) }", "try index(");
    let set = "fun set (l, i, x) { let l.i = x; if (i) { set (l, i - 1, x) } { l } }";
    makes("read-ahead", &format!("{set} fun f (l) {{ (set (l, 0, 1), l.0) }}"), "try index(");
    makes("read-ahead", &with("if (len m) { l.1 } { 0 }"), "try index(v, 1)");
    // The old version is needed anyway, the index is not known yet, and the row is another.
    leaves("read-ahead", &with("(m, l.1, l)"));
    leaves("read-ahead", &with("(m, l.(g i))"));
    leaves("read-ahead", "fun f (l) { let row = l.1; let l.0.1 = 1; (l, row.1) }");
}

#[test]
fn walks() {
    for walk in ["map (g,", "filter (g,", "fold (g, 0,", "each (g,", "any (g,", "all (g,", "sum ("] {
        makes("walks", &format!("fun f (g, n) {{ {walk} range (0, n)) }}"), "< 1e30");
        lacks(&format!("fun f (g, n) {{ {walk} n) }}"), "< 1e30");
    }
    for filler in ["map", "zip", "range"] {
        makes("walks", &format!("fun f (a, b) {{ {filler} (a, b) }}"), "room(");
    }
    lacks("fun f (g, n) { sort_by (g, range (0, n)) }", "< 1e30");
    lacks("fun range (a, b) { [b; a] } fun f (g, n) { map (g, range (0, n)) }", "< 1e30");
}

#[test]
fn specialise() {
    let with = |body: &str| {
        format!("fun g (h, n) {{ if (n) {{ {body} }} {{ 0 }} }} fun f (k) {{ g (fun (x) {{ x + k }}, 3) }}")
    };
    removes("specialise", &with("h (g (h, n - 1))"), "closure");
    leaves("specialise", &with("(h n, h, g (h, n - 1))"));
    leaves("specialise", &with("h (g (fun (x) { h x }, n - 1))"));
    leaves("specialise", &with("g (h, n - 1)"));
}

#[test]
fn twins() {
    makes("twins", "fun f (k, p) { (fun (a, b) { a + k }) p }", "(), v, v)");
}

#[test]
fn long_top_level_code_is_optimised_only_if_it_may_start_a_loop() {
    let is_optimised = |last: &str| {
        let source = format!("let x = len args; {} {last}", "print (x + 1);".repeat(200));
        let text = llc_bytecode::optimise(llang::compile(&source).unwrap().program).to_string();
        !text.contains("apply(closure print")
    };
    assert_eq!(["x", "map (abs, args)", "sum (range (0, x))"].map(is_optimised), [false, true, true]);
}

const TYPES: &str = "type Shape = Circle (radius) | Rect (width, height) | Dot; type Body = Body (x, trail);";

#[test]
fn data_that_is_only_taken_apart_is_not_built() {
    let find = "fun find (n) { if (n < 0) { None } { if (n < 9) { Some n } { Some (n / 2) } } }";
    let arms = "| Some k -> { g (g (g (g k))) } | None -> { 0 } end";
    let source = format!("{find} fun f (n, g) {{ switch find n {arms} }}");
    removes("case-of-case", &source, "Some");
    assert_eq!(optimised(&source, None).matches("apply").count(), 4);
    let pair = "fun pair (a) { (a, a + 1) }";
    lacks(&format!("{pair} fun f (a) {{ switch pair a | (0, b) -> {{ b }} | _ -> {{ 1 }} end }}"), "product");
}

#[test]
fn values_that_are_not_known_share_one_case() {
    let pick = "fun pick (n, a, b) { if (n < 0) { Dot } { if (n) { a } { b } } }";
    let arms = "| Dot -> { 0 } | Circle r -> { r } | Rect (w, h) -> { w * h } end";
    let source = format!("{TYPES} {pick} fun f (n, a, b) {{ switch pick (n, a, b) {arms} }}");
    makes("case-of-case", &source, "if (v < 0) { 0 }");
    assert_eq!(optimised(&source, None).matches("case").count(), 1);
}

#[test]
fn a_constructor_is_inlined() {
    has(&format!("{TYPES} fun on (make, w) {{ make (w, 2) }} fun f (w) {{ on (Rect, w).height }}"), "{ 2 }");
}

#[test]
fn a_name_after_a_period_is_settled_where_the_kind_of_value_is_known() {
    let members =
        |body: &str| optimised(&format!("{TYPES} fun f (v, x) {{ {body} }}"), None).matches("member").count();
    let bodies = [
        "v.x + v.x",
        "Body (1, v).x",
        "switch v | Body _ -> { v.x } | _ -> { 0 } end",
        "len (v.trail) + v.x",
        "let v.trail = []; v.x",
        "[v; v].x",
        "v.0 + v.x",
    ];
    assert_eq!(bodies.map(members), [2, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn matched_fields() {
    let with = |arm: &str| format!("{TYPES} fun f (v, g) {{ switch v | Body _ -> {{ {arm} }} end }}");
    removes("matched-fields", &with("v.x + len (v.trail)"), "index");
    leaves("matched-fields", &with("let v.trail = v.trail @ [1]; v"));
    leaves("matched-fields", &with("g v; v.trail @ [1]"));
}

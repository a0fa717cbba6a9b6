//! What each pass leaves of a hot function. The programs' constants and calls are out of the optimiser's reach.

use crate::ssa::{code_of_go, loop_of_go};

const CALLS: &[&str] = &["call", "tail_call", "runtime"];
const DIVISIONS: &[&str] =
    &["floor_div", "floor_rem", "unsigned_div", "unsigned_rem", "signed_div", "fdiv", "frem", "runtime"];

#[test]
fn fold_decides_what_inlining_has_made_constant() {
    let source = "fun scale (k, x) { if (k > 1) { x * (k + 0.5) } { sqrt x } }
                  fun go (i, f, t) { if (i < 900) { go (i + 1, f, f (3, t) - f (2, t)) } { t } }
                  go (0, scale, 0.5)";
    loop_of_go(source).lacks(CALLS).lacks(&["fsqrt", "fadd"]).has(2, "fmul");
}

#[test]
fn bit_operations_are_inline() {
    let source = "fun go (i, x) {
                      let x = bit_and (bit_xor (x, shift_left (x, 13)), 4294967295);
                      if (i < 900) { go (i + 1, bit_or (shift_right (x, i % 7), bit_count x)) } { x }
                  }
                  go (0, 12345)";
    loop_of_go(source).lacks(CALLS).is_unboxed();
}

#[test]
fn number_reads_checks_and_computes_once() {
    let source =
        "fun go (i, l, t) { if (i < 900) { go (i + 1, l, t + l.i * sqrt (l.i) + sqrt (l.i)) } { t } }
                  go (0, range (1, 901), 0)";
    loop_of_go(source).has(1, "element").has(1, "below").has(1, "fsqrt");
}

#[test]
fn number_reads_again_after_a_store() {
    let source = "fun go (i, l, t) {
                      if (i < 900) { let a = l.(i % 3); let l.(i % 2) = i; go (i + 1, l, t + a * l.(i % 3)) } { t }
                  }
                  go (0, range (0, 30), 0)";
    loop_of_go(source).has(2, "element");
}

#[test]
fn split_keeps_a_nested_record_in_registers() {
    let source = "fun go (i, p) { if (i < 900) { go (i + 1, (p.1, p.0 + 1, (p.2.1, p.2.0))) } { p } }
                  go (0, (0, 1, (2, 3)))";
    loop_of_go(source).lacks(CALLS).lacks(&["alloc", "field", "poll"]).is_unboxed();
}

#[test]
fn representation_has_integers_for_whole_numbers_and_floats_for_others() {
    let whole = "fun go (i, t) { if (i < 900) { go (i + 1, (t * 31 + i) % 1009) } { t } } go (0, 1)";
    loop_of_go(whole).is_unboxed().lacks(&["fadd", "fmul", "widen", "to_int", "to_float"]);
    let real = "fun go (x, t) { if (x < 900) { go (x + 1.25, t * 0.3 + x) } { t } } go (0.1, 0.1)";
    loop_of_go(real).is_unboxed().lacks(&["add", "widen", "to_int", "to_float", "guard"]);
}

#[test]
fn representation_unboxes_strict_core() {
    let source = "go i t = if (i == 900) t (go (i + 1) (t + i * i)) ; main = go 0 0";
    loop_of_go(source).is_unboxed().lacks(CALLS).lacks(&["eval", "alloc"]);
}

#[test]
fn hoist_takes_a_row_and_its_checks_out_of_the_loop() {
    let source = "fun go (i, m, k, t) { if (i < 900) { go (i + 1, m, k, t + m.k.(i % 2) * sqrt k) } { t } }
                  go (0, [[1; 2]; [3; 4]], len args + 1, 0)";
    loop_of_go(source).has(1, "element").has(1, "below").lacks(&["length", "elements", "to_node", "fsqrt"]);
}

#[test]
fn carry_finds_the_length_and_elements_of_an_updated_list_once() {
    let source = "fun go (i, l) { if (i < len l) { let l.i = l.i * 0.5; go (i + 1, l) } { l.7 } }
                  go (0, range (0, 900))";
    loop_of_go(source).has(1, "store").lacks(CALLS).lacks(&["length", "elements", "poll"]);
}

#[test]
fn ranges_removes_a_bounds_check_that_the_program_has_made() {
    let source = "fun go (l, i, t) { if (i < 0) { t } { if (i < len l) { go (l, i + 1, t + l.i) } { t } } }
                  go (range (0, 900), 0, 0.5)";
    loop_of_go(source).has_some("element").lacks(CALLS).lacks(&["below"]);
}

#[test]
fn ranges_removes_overflow_checks_only_where_there_is_a_bound() {
    let bounded =
        "fun go (i) { if (i < 900) { go (i + 1) } { i } } fun both (n) { go n + go (n + 1) } both 0";
    loop_of_go(bounded).has_some("add").lacks(&["guard"]);
    let endless = "fun go (i, t) { if (i < 900) { go (i + 1, t + t % 2 + 1) } { t } } go (0, 0)";
    loop_of_go(endless).has_some("guard");
}

#[test]
fn divide_leaves_no_division_by_a_constant() {
    let source =
        "fun go (i, t) { if (i < 900) { go (i + 1, t / 4 + i % 7 + floor (i / 10) + i % 16) } { t } }
                  go (-300, 0.1)";
    loop_of_go(source).lacks(DIVISIONS).has_some("mul_high");
}

#[test]
fn divide_keeps_a_division_whose_inverse_is_not_exact() {
    let source = "fun go (i, t) { if (i < 900) { go (i + 1, t / 3 + 1) } { t } } go (0, 0.1)";
    loop_of_go(source).has(1, "fdiv");
}

#[test]
fn remainders_finds_cores_idiom() {
    let source =
        "go i k t = if (i == 900) t (go (i + 1) (k + 1) (t + (i * i - ((i * i) / k) * k))) ; main = go 0 7 0";
    loop_of_go(source).lacks(&["floor_div", "unsigned_div", "signed_div"]).has(1, "mul");
}

#[test]
fn dead_code_removes_what_nothing_reads() {
    let source = "fun both (x) { (x * 0.3, sqrt x) }
                  fun go (x, f, t) { if (x < 900) { go (x + 1.5, f, t + (f x).0) } { t } }
                  go (0.25, both, 0.5)";
    loop_of_go(source).lacks(CALLS).lacks(&["fsqrt", "alloc"]);
}

#[test]
fn selects_replaces_an_even_branch() {
    let source =
        "fun go (i, t) { if (i < 900) { go (i + 1, if (i % 2) { t + 0.5 } { t - 1.5 }) } { t } } go (0, 0)";
    code_of_go(source).has_some("select");
}

#[test]
fn selects_finds_max_and_abs() {
    let source =
        "fun go (i, t) { if (i < 900) { go (i + 1, max (t, abs (i * 0.5 - 7))) } { t } } go (0, 0.5)";
    loop_of_go(source).has(1, "fmax").has(1, "fabs");
}

#[test]
fn allocate_makes_a_node_only_where_it_escapes() {
    let source = "fun go (i, kept, t) {
                      if (i < 900) {
                          let p = (i, t);
                          if (i % 8) { go (i + 1, kept, p.0 + p.1) } { go (i + 1, kept @ [p], t) }
                      } { len kept + t }
                  }
                  go (0, [], 0.5)";
    let code = code_of_go(source);
    // The body has two copies.
    code.has(2, "alloc").beside("alloc").has(2, "append");
}

#[test]
fn safepoints_polls_only_in_loops_that_allocate() {
    let allocates =
        "fun go (i, l) { if (i < 900) { let l.0 = (i, i); go (i + 1, l) } { l } } go (0, [(0, 0)])";
    loop_of_go(allocates).has_some("alloc").has(1, "poll");
    let computes = "fun go (i, t) { if (i < 900) { go (i + 1, t + i) } { (t, t) } } go (0, 0)";
    loop_of_go(computes).lacks(&["poll"]).has(1, "check_interrupt");
}

#[test]
fn each_call_of_a_higher_order_function_is_inlined_with_its_own_argument() {
    let source = "fun over (f, i, t) { if (i) { over (f, i - 1, f t) } { t } }
                  fun more (x) { x + 1.5 }
                  fun less (x) { x * 0.75 }
                  fun go (i, t) { if (i < 900) { go (i + 1, over (less, 3, over (more, 3, t))) } { t } }
                  go (0, 0)";
    loop_of_go(source).lacks(CALLS).lacks(&["class"]).has(1, "fadd").has(1, "fmul");
}

#[test]
fn a_closure_that_is_applied_at_once_is_not_made() {
    let source = "fun adder (k) { fun (x) { x + k } }
                  fun go (i, make, t) { if (i < 900) { go (i + 1, make, make i t) } { t } }
                  go (0, adder, 0.5)";
    loop_of_go(source).lacks(CALLS).lacks(&["alloc"]).is_unboxed();
}

#[test]
fn an_update_deep_in_lists_and_products_is_one_store() {
    let source = "fun go (i, w) { if (i < 900) { let w.(i % 2).1.(i % 3) = i; go (i + 1, w) } { w } }
                  go (0, [(0, [1; 2; 3]); (1, [4; 5; 6])])";
    loop_of_go(source).has(1, "store").lacks(CALLS).lacks(&["alloc"]);
}

#[test]
fn forward_keeps_a_row_and_the_other_fields_across_updates() {
    let source = "fun go (i, k, w) {
                      if (i < 900) { let w.k.1.(i % 3) = w.k.0 + i; let w.k.2 = w.k.1.(i % 3); go (i + 1, k, w) } { w }
                  }
                  go (0, len args, [(0.5, [1; 2; 3], 0); (1, [4; 5; 6], 0)])";
    loop_of_go(source).has(2, "store").lacks(CALLS).lacks(&["to_node", "elements", "length", "count"]);
}

#[test]
fn forward_reads_again_what_may_have_changed() {
    let source = "fun go (i, k, m, t) { if (i < 900) { let m.(i % 2).0 = i; go (i + 1, k, m, t + m.k.0 + m.k.1) } { t } }
                  go (0, len args, [[1; 2]; [3; 4]], 0.5)";
    // The row that is changed, and the first element of the other.
    loop_of_go(source).has(2, "element");
}

#[test]
fn a_state_record_that_a_loop_updates_needs_no_node() {
    let source = "fun go (s) { if (s.0 < 900) { let s.0 = s.0 + 1; let s.1.1 = s.1.0 + s.1.1; go s } { s } }
                  go ((0, (0.5, 1)))";
    loop_of_go(source).lacks(CALLS).lacks(&["alloc", "field", "store"]).is_unboxed();
}

#[test]
fn the_commonest_tail_call_gets_a_loop_of_its_own() {
    let source = "fun go (m, i, j, t) {
                      switch | i == 30 -> { t } | j == 20 -> { go (m, i + 1, 0, t) } | 1 -> { go (m, i, j + 1, t + m.i.j) } end
                  }
                  go (map (fun (k) { range (k, k + 20) }, range (0, 30)), 0, 0, 0.5)";
    // Both copies of the body add, but only the first finds the row.
    loop_of_go(source).has(2, "fadd").has(1, "to_node");
}

#[test]
fn a_short_list_that_stays_in_use_is_copied_without_a_call() {
    let source =
        "fun go (i, m, t) { if (i < 900) { let c = m; let c.(i % 2).1 = i; go (i + 1, m, t + c.0.1) } { t } }
                  go (0, [[1; 2]; [3; 4]], 0.5)";
    loop_of_go(source).has(1, "store").lacks(CALLS);
}

#[test]
fn a_chain_of_tests_for_words_reads_the_string_once() {
    let source = r#"fun go (i, ops, t) {
                        if (i < 900) {
                            let op = ops.(i % 3);
                            go (i + 1, ops, switch | op == "add" -> { t + 1 } | op == "halve" -> { t / 2 } | 1 -> { t } end)
                        } { t }
                    }
                    go (0, words "add halve wait", 0.5)"#;
    loop_of_go(source).has(1, "spelling").lacks(CALLS).lacks(&["equal"]);
}

#[test]
fn reading_and_changing_one_key_is_one_search() {
    let source = "fun go (i, d) { if (i < 900) { let k = i % 5; let d.k = get (d, k, 0) + has (d, k); go (i + 1, d) } { d } }
                  go (0, dict [])";
    loop_of_go(source).has(1, "position").has(1, "store").lacks(CALLS);
}

#[test]
fn a_tally_is_one_search_though_its_first_keys_are_all_new() {
    let source =
        "fun go (i, d) { if (i < 900) { let d.i = get (d, i, 0) + 1; go (i + 1, d) } { d } } go (0, dict [])";
    loop_of_go(source).has(1, "position").has(1, "store");
}

#[test]
fn a_dictionary_that_is_a_record_needs_no_search() {
    let source = r#"fun go (i, l) { if (i < 900) { let l.0 = dict [("x", l.0."y"); ("y", l.0."x" + 1)]; go (i + 1, l) } { l } }
                    go (0, [dict [("x", 0); ("y", 1)]])"#;
    loop_of_go(source).lacks(CALLS).lacks(&["position"]);
}

#[test]
fn products_are_ordered_and_angles_taken_by_plain_calls() {
    let source = "fun go (i, l, t) { if (i < 900) { go (i + 1, l, t + (sin t) * (l.(i % 2) < l.1)) } { t } }
                  go (0, [(1, 2); (1, 3)], 0.5)";
    loop_of_go(source).has(1, "order").has(1, "sin").lacks(CALLS);
}

#[test]
fn whole_numbers_that_only_feed_a_fraction_are_floats() {
    let source =
        "fun go (i, j, t) { if (j < 900) { go (i, j + 1, t + 1 / ((i + j) * (i + j + 1) / 2 + i)) } { t } }
                  go (len args + 1, 0, 0.5)";
    loop_of_go(source).lacks(&["mul", "guard"]).has(1, "add");
}

#[test]
fn a_counter_is_found_natural_before_its_loop() {
    let source =
        "fun go (l, i, t) { if (i < len l) { go (l, i + 1, t + l.i) } { t } } go (range (0, 900), 0, 0.5)";
    loop_of_go(source).has(1, "element").lacks(&["guard"]);
}

#[test]
fn only_a_loop_that_walks_a_list_need_not_look_for_an_interrupt() {
    let with = |step: &str, index: &str| {
        loop_of_go(&format!(
            "fun go (l, i, t) {{ if (t < 900) {{ go (l, {step}, t + 1.5 + 0 * l.({index})) }} {{ t }} }}
             go (range (0, 2000), 1000, 0)"
        ))
    };
    with("i + 1", "i").lacks(&["check_interrupt"]);
    with("i - 1", "i + 2").lacks(&["check_interrupt"]);
    with("i + 1", "i % 7").has_some("check_interrupt");
    with("(i + 1) % 7", "i").has_some("check_interrupt");
}

#[test]
fn ownership_is_checked_once_for_several_updates() {
    let source = "fun go (i, m) {
                      if (i < 900) { let k = i % 2; let m.k.0 = i; let m.k.1 = i; let m.k.2 = i; go (i + 1, m) } { m }
                  }
                  go (0, [(0, 0, 0); (1, 1, 1)])";
    loop_of_go(source).has(3, "store").has(2, "owned");
}

#[test]
fn ownership_is_checked_again_after_something_may_have_been_shared() {
    let source = "fun go (i, m, kept) {
                      if (i < 900) {
                          let m.0.0 = i;
                          let row = m.(1 - (i == 800));
                          let kept.(i % 900) = row;
                          let m.0.1 = i;
                          go (i + 1, m, kept)
                      } { print kept }
                  }
                  go (0, [[0; 0]; [1; 1]], map (fun (k) { [k] }, range (0, 900)))";
    code_of_go(source).has_some("share").has_some("store");
}

#[test]
fn an_element_is_found_by_a_plain_call() {
    let source =
        "fun go (i, l, t) { if (i < 900) { go (i + 1, l, t + find (i % 5, l)) } { t } } go (0, [3; 1], 0.5)";
    loop_of_go(source).has(1, "find").lacks(CALLS);
}

/// `deep` calls itself twice and has a large callee, so it is never inlined.
fn with_deep(source: &str) -> String {
    let terms: Vec<String> = (1..=30).map(|k| format!("x * {k}.5")).collect();
    let leaf = format!("fun leaf (x) {{ {} }}", terms.join(" + "));
    format!(
        "{leaf} fun deep (k) {{ if (k > 0) {{ leaf (deep (k - 1)) - leaf (deep (k - 2)) }} {{ 0.5 }} }} {source}"
    )
}

#[test]
fn nest_lets_hoist_work_on_the_turns_that_make_no_call() {
    let calling_every = |turns: u32| {
        loop_of_go(&with_deep(&format!(
            "fun go (i, m, k, t) {{
                 let x = m.k.(i % 2);
                 switch | i == 900 -> {{ t }} | i % {turns} -> {{ go (i + 1, m, k, t + x) }} | 1 -> {{ go (i + 1, m, k, deep 1) }} end
             }}
             go (0, [[1; 2]; [3; 4]], len args + 1, 0.5)"
        )))
    };
    // Only in the first is the row found apart from its element.
    calling_every(8).beside("to_node").has(1, "element");
    calling_every(2).beside("to_node").has(2, "element");
}

#[test]
fn a_recursive_function_with_large_callees_is_not_copied() {
    let source = with_deep("fun go (i, t) { if (i < 900) { go (i + 1, t + deep 2) } { t } } go (0, 0.5)");
    loop_of_go(&source).has(1, "call").lacks(&["fmul"]);
}

#[test]
fn the_large_step_of_an_interpreter_is_inlined() {
    let arm = |op: u32| format!("| op == {op} -> {{ let m.0 = (m.0 * {op} + m.1) % 1009; m }}");
    let arms: String = (0..24).map(arm).collect();
    let source = format!(
        "fun step (m, op) {{ switch {arms} end }}
         fun go (i, m) {{ if (i < 900) {{ go (i + 1, step (m, i % 24)) }} {{ m }} }}
         go (0, (1, 2))"
    );
    loop_of_go(&source).lacks(CALLS).lacks(&["field", "store"]);
}

#[test]
fn map_fills_its_list_without_a_safepoint() {
    let source = "fun go (i, l) { if (i < 200) { go (i + 1, map (fun (x) { x + 0.5 }, l)) } { l } }
                  go (0, [1; 2; 3])";
    loop_of_go(source).beside("append").has(1, "append").lacks(&["check_interrupt", "poll"]);
}

//! Declared data costs what products do.

use crate::ssa::loop_of_go;

const CALLS: &[&str] = &["call", "tail_call", "runtime"];

#[test]
fn a_record_that_a_loop_updates_stays_in_registers() {
    let source = "type Body = Body (x, speed);
                  fun go (i, b) { if (i < 900) { let b.x = b.x + b.speed; let b.speed = i; go (i + 1, b) } { b } }
                  go (0, Body (0, 1))";
    loop_of_go(source).lacks(CALLS).lacks(&["alloc", "field"]).is_unboxed();
}

#[test]
fn an_option_that_is_matched_at_once_is_never_made() {
    let source = "fun half (n) { if (n % 2) { None } { Some (n / 2) } }
                  fun go (i, t) {
                      if (i < 900) { go (i + 1, switch half i | Some h -> { t + h } | None -> { t } end) } { t }
                  }
                  go (0, 0)";
    loop_of_go(source).lacks(CALLS).lacks(&["alloc", "field"]);
}

#[test]
fn a_field_is_one_load() {
    let source = "type Chain = End | Link (weight, next);
                  fun make (n, c) { if n { make (n - 1, Link (n, c)) } { c } }
                  fun go (c, t) { switch c | End -> { t } | Link _ -> { go (c.next, t + c.weight) } end }
                  go (make (900, End), 0)";
    loop_of_go(source).lacks(CALLS).has(2, "field");
}

#[test]
fn a_switch_on_a_pair_builds_no_product() {
    let source = "fun go (i, t) {
                      if (i < 900) { go (i + 1, switch (i % 3, i % 5) | (0, 0) -> { t + 1 } | (a, b) -> { t + a * b } end) } { t }
                  }
                  go (0, 0)";
    loop_of_go(source).lacks(CALLS).lacks(&["alloc", "field"]);
}

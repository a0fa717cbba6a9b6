//! Loops that must not copy their lists at each turn, on the VM or in native code. Counts stand in for times.

use crate::{Ran, compile, jit, run};
use llc_runtime::Limits;
use llc_vm::Interpreter;

const TURNS: u64 = 20_000;

/// Runs `step`, which gives the next `s` from `s` and `i`, with and without the optimiser and the JIT.
#[track_caller]
fn runs(functions: &str, start: &str, step: &str, result: &str, expected: &str) -> Vec<Ran> {
    let source = format!(
        "fun zeros (n) {{ map (fun (i) {{ 0 }}, range (0, n)) }}
         {functions}
         fun go (i, s) {{ if (i < {TURNS}) {{ go (i + 1, {{ {step} }}) }} {{ {result} }} }}
         go (0, {start})"
    );
    let (limits, mut all) = (&Limits::default(), Vec::new());
    for program in [false, true].map(|optimised| compile(&source, optimised)) {
        all.extend([run(&program, limits, &mut Interpreter), run(&program, limits, &mut jit(50))]);
    }
    all.iter().for_each(|ran| assert_eq!(ran.printed, expected));
    all
}

/// The lists are short, so one that is shared would be copied, rather than get a version.
#[track_caller]
fn is_in_place(functions: &str, start: &str, step: &str, result: &str, expected: &str) {
    let copied: Vec<u64> =
        runs(functions, start, step, result, expected).iter().map(|ran| ran.copied).collect();
    assert!(copied.iter().all(|copied| *copied < 200), "copied {copied:?}");
}

/// The lists have 5,000 elements, and each turn may cost a few.
#[track_caller]
fn costs_what_changed(functions: &str, start: &str, step: &str, result: &str, expected: &str) {
    for Ran { copied, stats, .. } in runs(functions, start, step, result, expected) {
        let bytes = stats.allocated_bytes;
        assert!(copied < 100 * TURNS && bytes < 1500 * TURNS, "copied {copied}, allocated {bytes}");
    }
}

#[test]
fn a_shared_list_is_counted_as_copied() {
    let all = runs(
        "",
        "(zeros 10, zeros 10)",
        "let l = s.0; let l.0 = i; (l, s.0)",
        "(s.0.0, s.1.0)",
        "(19999, 19998)",
    );
    assert!(all[0].copied >= 10 * TURNS);
}

#[test]
fn an_update_is_in_place_at_any_depth() {
    let (cube, bump) = ("[[zeros 4; zeros 4]; [zeros 4; zeros 4]]", "s.(i % 2).1.(i % 4)");
    is_in_place("", cube, &format!("let {bump} = {bump} + 1; s"), "s.1.1", "[0; 5000; 0; 5000]");
    let step = "let s.1.(i % 2).1.2 = s.1.(i % 2).1.2 + 1; s";
    is_in_place("", "(0, [(0, zeros 4); (1, zeros 4)])", step, "s.1.0", "(0, [0; 0; 10000; 0])");
}

#[test]
fn a_part_is_taken_out_changed_and_put_back() {
    let step = "let row = s.(i % 2); let row.1 = row.1 + 1; let s.(i % 2) = row; s";
    is_in_place("", "[zeros 3; zeros 3]", step, "s", "[[0; 10000; 0]; [0; 10000; 0]]");
    is_in_place("", "([], 0)", "let s.0 = s.0 @ [i]; s", "len (s.0)", "20000");
}

#[test]
fn ownership_passes_through_calls_and_returned_products() {
    let functions = "fun bump (l, i) { if (i < 0) { bump (l, -i) } { let l.i = l.i + 1; l } }
                     fun count ((l, n), i) { if (i < 0) { count ((l, n), -i) } { (bump (l, i), n + 1) } }";
    is_in_place(functions, "zeros 2", "bump (bump (s, 0), i % 2)", "s", "[30000; 10000]");
    is_in_place(functions, "(zeros 2, 0)", "count (s, i % 2)", "s", "([10000; 10000], 20000)");
    let step = "let r = count ((s, 0), 1); bump (r.0, r.1)";
    is_in_place(functions, "zeros 2", step, "s", "[0; 40000]");
}

#[test]
fn a_function_that_only_reads_borrows() {
    let functions = "fun total (l, i) { if (i < len l) { l.i + total (l, i + 1) } { 0 } }";
    is_in_place(functions, "zeros 3", "let s.(i % 3) = total (s, 0) % 7 + 1; s", "len s", "3");
}

#[test]
fn fold_owns_its_accumulator() {
    let step = "fold (fun (l, k) { let l.k = l.k + 1; l }, s, [0; 2; 2])";
    is_in_place("", "zeros 3", step, "s", "[20000; 0; 40000]");
    let step = "fold (fun (p, k) { let p.0.k = p.0.k + 1; (p.0, p.1 + 1) }, s, [0; 1])";
    is_in_place("", "(zeros 2, 0)", step, "s", "([20000; 20000], 40000)");
}

#[test]
fn a_swap_through_variables_is_in_place() {
    let step = "let a = s.0; let b = s.2; let s.0 = b; let s.2 = a; s";
    is_in_place("", "range (0, 4)", step, "s", "[0; 1; 2; 3]");
}

#[test]
fn a_swap_that_reads_the_old_version_costs_what_changed() {
    let functions = "fun swap (l, a, b) { let m = l; let m.a = l.b; let m.b = l.a; m }";
    costs_what_changed(functions, "range (0, 5000)", "swap (s, i % 5000, 4999 - i % 5000)", "s.17", "17");
}

#[test]
fn backtracking_costs_what_changed() {
    let functions = "fun try (l, k, depth) {
                         if (depth) { let m = l; let m.k = 1; try (m, k + 1, depth - 1) + l.k } { l.(k - 1) }
                     }";
    let step = "(s.0, s.1 + try (s.0, i % 4000, 3))";
    costs_what_changed(functions, "(zeros 5000, 0)", step, "s.1", "20000");
}

#[test]
fn a_shared_tail_is_extended_without_a_copy_each_time() {
    let step = "let inner = [i] @ s.0; (s.0, s.1 + inner.0 - i + inner.2)";
    costs_what_changed("", "(range (0, 5000), 0)", step, "s.1", "20000");
}

#[test]
fn a_function_that_is_only_applied_shares_nothing_that_it_captures() {
    let twice = "fun twice (f, x) { if (x < 0) { twice (f, -x) } { f (f x) } }";
    for read in [
        "sum (map (fun (k) { s.k }, [0; 1]))",
        "len (filter (fun (k, least) { s.k >= least }, [(0, 0); (1, 0)]))",
        "twice (fun (k) { s.k % 2 }, 0)",
    ] {
        let all = runs(twice, "zeros 8", &format!("let s.7 = {read}; let s.6 = i; s"), "s.6", "19999");
        assert!(all[2..].iter().all(|ran| ran.copied < 200), "{read}");
    }
}

#[test]
fn a_list_may_be_measured_after_it_was_extended() {
    let step = "let (l, n) = (s @ [i], len s); let l.n = n; slice (l, 0, 9)";
    let all = runs("", "zeros 9", step, "len s", "9");
    assert!(all[2..].iter().all(|ran| ran.copied < 200));
}

#[test]
fn the_parts_of_an_inlined_result_are_moved() {
    let functions = "fun pop (l) { (l.0, tail l) }";
    for pattern in ["(x, l)", "((x, y), l)"] {
        let step = format!("let {pattern} = pop s; let l.0 = (i, i); l @ [(i, 0)]");
        let all = runs(functions, "map (fun (k) { (k, k) }, range (0, 9))", &step, "len s", "9");
        assert!(all[2..].iter().all(|ran| ran.copied < 200), "{pattern}");
    }
}

#[test]
fn native_code_copies_short_lists_of_every_length() {
    let source = "fun total (l) { fold (fun (h, x) { (h * 31 + x) % 1000003 }, len l, l) }
                  fun change (l, i) { let l.i = 0; l }
                  fun check (n) {
                      let l = range (1, n + 1);
                      let m = change (l, n - 1);
                      (total m, total l) == (total (range (1, n) @ [0]), total (range (1, n + 1)))
                  }
                  all (check, range (1, 140) @ range (1, 140))";
    assert_eq!(run(&compile(source, true), &Limits::default(), &mut jit(5)).printed, "1");
}

#[test]
fn map_goes_on_when_its_list_changes_type_or_has_no_room() {
    let source = "fun rows (i) { map (fun (k) { if (i > 80 && k == 2) { [k] } else { [] } }, range (0, 4)) }
                  fun steps (i) { range (0, if (i > 80) { 2.25 } else { 3 }) }
                  fold (fun (_, i) { (rows i, steps i) }, (), range (0, 100))";
    let printed = run(&compile(source, true), &Limits::default(), &mut jit(20)).printed;
    assert_eq!(printed, "([[]; []; [2]; []], [0; 1; 2])");
}

#[test]
fn a_list_in_a_field_is_updated_in_place() {
    let types = "type State = Idle | State (count, cells);";
    let (start, result) = ("State (0, zeros 50)", "(s.count, sum (s.cells))");
    let by_field = "let s.cells.(i % 50) = s.cells.(i % 50) + 1; let s.count = s.count + 1; s";
    is_in_place(types, start, by_field, result, "(20000, 20000)");
    let by_pattern = "switch s
                      | State (n, cells) -> { let cells.(i % 50) = cells.(i % 50) + 1; State (n + 1, cells) }
                      | Idle -> { Idle }
                      end";
    is_in_place(types, start, by_pattern, result, "(20000, 20000)");
}

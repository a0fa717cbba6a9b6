//! Faults that are planted among the passes, for the checking mode to find.

use super::{LATE_PASSES, Pass, hoist};
use crate::Jit;
use crate::ir::{Cfg, Edit, Graph, Inst, Op};
use llc_runtime::{Fault, Limits, Output, PrintStyle};
use llc_vm::Machine;

/// The pass whose claim is false, if there is one.
fn culprit(source: &str, passes: Vec<Pass>) -> Option<&'static str> {
    let program = llc_bytecode::compile(llc_frontend::llang::compile(source).unwrap().program, true).unwrap();
    let mut jit = Jit::new(20, false).unwrap().with_checks(true);
    jit.late_passes = passes.leak();
    let mut machine = Machine::new(program.lang, &Limits { gc_stress: true, ..Limits::default() }).unwrap();
    let mut printed = Vec::new();
    let out = &mut Output::new(&mut printed, PrintStyle::Plain, false);
    match machine.run(&program, &[], &mut jit, out, true).result.err()?.fault {
        Fault::FalseClaim { pass, .. } => Some(pass),
        _ => None,
    }
}

/// The fault must be blamed on `blamed` if it is planted in front of the pass `before`, and nothing without it.
#[track_caller]
fn finds(before: &str, fault: fn(&mut Graph), blamed: &str, source: &str) {
    let mut passes = LATE_PASSES.to_vec();
    assert_eq!(culprit(source, passes.clone()), None);
    let place = passes.iter().position(|pass| pass.name == before).unwrap();
    passes.insert(place, Pass { name: "planted", run: fault });
    assert_eq!(culprit(source, passes), Some(blamed));
}

/// Makes these instructions do nothing, and claims nothing of them.
fn lose(graph: &mut Graph, is_lost: impl Fn(&Graph, &Inst) -> bool) {
    for (_, val) in graph.placed().collect::<Vec<_>>() {
        if is_lost(graph, &graph[val]) {
            (graph[val].op, graph[val].args) = (Op::Guard(true), [graph.flag(true)][..].into());
        }
    }
}

fn lose_guards_of_indexes(graph: &mut Graph) {
    lose(graph, |graph, inst| inst.op == Op::Guard(true) && graph[inst.args[0]].op == Op::Below);
}

#[test]
fn a_range_whose_guard_is_lost_is_found_though_the_output_is_right() {
    let source = "fun go (i, t) { if (i < 100) { go (i + 1, t + 1) } { t } } go (0, 0) + go (-5, 0)";
    finds("divide", lose_guards_of_indexes, "ranges", source);
}

#[test]
fn a_read_past_the_end_is_found() {
    let source =
        "fun go (l, i, t) { if (i < 100) { go (l, i + 1, t + l.i) } { t } } go (range (0, 99), 0, 0)";
    finds("divide", lose_guards_of_indexes, "layouts", source);
}

#[test]
fn hoisting_across_a_call_is_found() {
    let fault = |graph: &mut Graph| {
        let cfg = Cfg::of(graph);
        cfg.loops.iter().for_each(|a_loop| hoist::hoist(graph, &cfg, a_loop));
    };
    let source = "fun poke (l, n, late) { if (n) { (n, poke (l, n - 1, late)) } else if (late) { let l.0 = 7; l } else { () } }
                  fun go (l, i, t) { if (i < 40) { go (l, i + 1, t + l.0 + len (poke (l, 9, i == 30))) } { t } }
                  go (range (0, 200), 0, 0)";
    finds("hoist", fault, "planted", source);
}

#[test]
fn a_read_that_is_forwarded_past_its_update_is_found() {
    let fault = |graph: &mut Graph| {
        let mut first = None;
        graph.rewrite(|editor, val| match editor.graph[val].op {
            Op::Element if *first.get_or_insert(val) != val => first.map_or(Edit::Keep, Edit::Replace),
            _ => Edit::Keep,
        });
    };
    let source = "fun go (l, i, t) {
                      if (i < 100) { let old = l.0; let l.(i < 90) = i; go (l, i + 1, t + l.0 - old) } { t }
                  }
                  go (range (0, 3), 0, 0)";
    finds("hoist", fault, "planted", source);
}

#[test]
fn an_update_in_place_of_a_shared_list_is_found() {
    let source = "fun go (l, i, kept) {
                      if (i < 100) {
                          let l.0 = i;
                          let l.1 = i;
                          go (l, i + 1, if (i == 90) { l } { kept })
                      } { (l, kept) }
                  }
                  go (range (0, 3), 0, [0])";
    finds("layouts", |graph| lose(graph, |_, inst| inst.op == Op::Owned), "ownership", source);
}

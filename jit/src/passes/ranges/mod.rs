//! `ranges`: finds the least and the greatest value of each integer, and so removes checks for overflow, for signs
//! and for bounds.
//!
//! The analysis cannot change the graph. It gives the ranges, and the changes that they allow, which include the guards
//! that they rest on. The edit makes just those changes, and decides nothing.

mod analysis;
mod interval;

use crate::ir::{Edit, Editor, Graph, Op, Rep, Val};
use analysis::Change;
use interval::Range;
use llc_runtime::Compare;

/// How far on it looks for the first use of an integer.
const LOOKAHEAD: usize = 8;

pub fn run(graph: &mut Graph) {
    delay_bounds_of_indexes(graph);
    widen_bounds_after_calls(graph);
    let facts = analysis::of(graph);
    graph.claim_of_each(|editor, val| {
        if let Some(range) = facts.ranges[val].filter(|range| *range != Range::ANY) {
            editor.claim(Op::Within(range.low as i64, range.high as i64), &[val]);
        }
    });
    graph.rewrite(|editor, val| facts.changes[val].map_or(Edit::Keep, |change| apply(editor, val, change)));
}

fn apply(editor: &mut Editor, val: Val, change: Change) -> Edit {
    let args = editor.graph[val].args.clone();
    let mut guard = |test: Op, limit: i64| {
        let limit = editor.graph.int(limit);
        editor.guard(test, &[args[0], limit]);
    };
    match change {
        Change::GuardNatural => {
            guard(Op::Below, Range::NATURAL.high as i64 + 1);
            Edit::Remove
        }
        Change::GuardEnds { low, high } => {
            high.into_iter().for_each(|high| guard(Op::Compare(Compare::Le), high));
            low.into_iter().for_each(|low| guard(Op::Compare(Compare::Ge), low));
            Edit::Remove
        }
        Change::Decide(holds) if editor.graph[val].op == Op::Guard(holds) => {
            Edit::Replace(editor.graph.flag(holds))
        }
        Change::Decide(holds) => {
            editor.decide_branch(val, holds);
            Edit::Keep
        }
        Change::Operand => Edit::Replace(args[0]),
        Change::Unchecked(op) => {
            let result = editor.emit(Op::Int(op), &args, Rep::Int);
            editor.graph[result].proof = editor.graph[val].proof;
            Edit::Replace(result)
        }
    }
}

/// A sum that outgrew its guard on the way back from a deep recursion would exit in every frame.
fn widen_bounds_after_calls(graph: &mut Graph) {
    let is_call = |val: &Val| matches!(graph[*val].op, Op::Call(_) | Op::Eval { .. });
    for val in graph.placed().map(|(_, val)| val).skip_while(|val| !is_call(val)).collect::<Vec<_>>() {
        if let Op::Bound(_, is_modest) = &mut graph[val].op {
            is_modest.0 = false;
        }
    }
}

/// If an integer is first of all checked as an index, its bound can wait until after that, where it needs no guard.
fn delay_bounds_of_indexes(graph: &mut Graph) {
    for block in graph.order.clone() {
        let mut insts = std::mem::take(&mut graph.blocks[block].insts);
        for at in (0..insts.len()).rev() {
            if let Some(guard) = guard_as_index(graph, &insts[at..]) {
                insts[at..=at + guard].rotate_left(1);
            }
        }
        graph.blocks[block].insts = insts;
    }
}

/// For instructions that start with a bound, the place of the guard that its integer is an index.
fn guard_as_index(graph: &Graph, insts: &[Val]) -> Option<usize> {
    let bound = Some(&graph[insts[0]]).filter(|inst| matches!(inst.op, Op::Bound(..)))?;
    let snapshot = bound.exit?.snapshot;
    let mut later = (insts.iter().copied().enumerate().skip(1))
        .filter(|(_, val)| !graph[*val].op.is_claim())
        .take(LOOKAHEAD - 1)
        .take_while(|(_, val)| graph[*val].exit.is_none_or(|exit| exit.snapshot == snapshot));
    let (_, test) = later.find(|(_, val)| graph[*val].args.contains(&bound.args[0]))?;
    let (at, guard) = later.next()?;
    let is_index = graph[test].op == Op::Below && graph[graph[test].args[1]].op == Op::Length;
    (is_index && graph[guard].op == Op::Guard(true) && graph[guard].args[0] == test).then_some(at)
}

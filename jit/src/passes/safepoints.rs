//! `safepoints`: lets the collector in. Allocation never collects, so a path that has allocated polls before it
//! calls, returns or loops.

use crate::ir::{Block, Cfg, Edit, Graph, Hint, Op, Rep, Sharing, Val};
use cranelift_entity::SecondaryMap;

/// The write barrier's notes count too.
fn allocates(graph: &Graph, val: Val) -> bool {
    let inst = &graph[val];
    match inst.op {
        Op::Alloc(_) | Op::List(..) | Op::Room | Op::Window | Op::AppendLetter => true,
        Op::Extend(ref how) => how.aliased || how.bare || graph[inst.args[1]].rep.may_point(),
        Op::Store { sharing: Sharing::Copies, .. } => true,
        Op::Store { depth, .. } => graph[inst.args[depth as usize + 1]].rep.may_point(),
        _ => false,
    }
}

pub fn run(graph: &mut Graph) {
    let cfg = Cfg::of(graph);
    let mut has_allocated: SecondaryMap<Block, bool> = SecondaryMap::new();
    for block in graph.order.clone() {
        let mut is_due = cfg.predecessors(block).iter().any(|from| has_allocated[*from]);
        graph.rewrite_block(block, |editor, val| {
            let polls = match &mut editor.graph[val].op {
                // Mostly there is nothing to evaluate, so it polls only if there is.
                Op::Eval { tail: Hint(false), polls } => {
                    polls.0 = is_due;
                    false
                }
                Op::Call(_) | Op::Eval { .. } | Op::TailCall(_) | Op::Return => true,
                Op::Jump(to) => cfg.loops.iter().any(|a_loop| a_loop.head == *to),
                _ => false,
            };
            if polls && std::mem::take(&mut is_due) {
                editor.emit(Op::Poll, &[], Rep::None);
            }
            // The runtime collects when it has done an operation.
            is_due =
                is_due && !matches!(editor.graph[val].op, Op::Runtime { .. }) || allocates(editor.graph, val);
            Edit::Keep
        });
        has_allocated[block] = is_due;
    }
}

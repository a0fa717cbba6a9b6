//! `counted-loops`: a loop that walks along a list ends with it, and need not look for Ctrl-C.

use crate::ir::{Block, Cfg, Edit, Graph, IntOp, Loop, Op, Val};

pub fn run(graph: &mut Graph) {
    let cfg = Cfg::of(graph);
    for a_loop in &cfg.loops {
        let counters = 0..graph.blocks[a_loop.head].params.len();
        if has_short_turns(graph, &cfg, a_loop)
            && counters.into_iter().any(|index| walks(graph, &cfg, a_loop, index))
        {
            for block in &a_loop.blocks {
                graph.rewrite_block(*block, |editor, val| {
                    if editor.graph[val].op == Op::CheckInterrupt { Edit::Remove } else { Edit::Keep }
                });
            }
        }
    }
}

fn insts<'a>(graph: &'a Graph, blocks: &'a [Block]) -> impl Iterator<Item = Val> {
    blocks.iter().flat_map(|block| graph.blocks[*block].insts.iter().copied())
}

fn has_short_turns(graph: &Graph, cfg: &Cfg, a_loop: &Loop) -> bool {
    a_loop.blocks.iter().all(|block| cfg.head(*block) == Some(a_loop.head))
        && !insts(graph, &a_loop.blocks)
            .any(|val| graph.is_safepoint(val) || matches!(graph[val].op, Op::Query(_)))
}

/// Whether each turn moves a parameter the same way, and checks it as an index.
fn walks(graph: &Graph, cfg: &Cfg, a_loop: &Loop, index: usize) -> bool {
    let (counter, ends) = (graph.blocks[a_loop.head].params[index], &cfg.predecessors(a_loop.head)[1..]);
    let direction = |end: &Block| {
        let next = &graph[graph.passed(*end, index)];
        let step = graph.as_int(*next.args.get(1).filter(|_| next.args[0] == counter)?)?.signum();
        match next.op {
            Op::Int(IntOp::Add) => Some(step),
            Op::Int(IntOp::Sub) => Some(-step),
            _ => None,
        }
    };
    if ![1, -1].into_iter().any(|way| ends.iter().all(|end| direction(end) == Some(way))) {
        return false;
    }
    let is_fixed = |val: Val| {
        !insts(graph, &a_loop.blocks).any(|other| other == val)
            && !a_loop.blocks.iter().any(|block| graph.blocks[*block].params.contains(&val))
    };
    let follows = |place: Val| match (&graph[place].op, &graph[place].args[..]) {
        (Op::Int(IntOp::Add | IntOp::Sub), &[a, b]) => {
            a == counter && is_fixed(b) || b == counter && is_fixed(a)
        }
        _ => place == counter,
    };
    let is_check = |val: Val| {
        graph[val].op == Op::Guard(true) && {
            let test = &graph[graph[val].args[0]];
            test.op == Op::Below && graph[test.args[1]].op == Op::Length && follows(test.args[0])
        }
    };
    let on_every_turn = |block: &&Block| ends.iter().all(|end| cfg.dominates(**block, *end));
    a_loop.blocks.iter().filter(on_every_turn).any(|block| insts(graph, &[*block]).any(is_check))
}

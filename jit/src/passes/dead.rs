//! `dead-code`: removes the instructions and parameters whose values nothing needs.

use crate::ir::{Block, Cfg, Effect, Exit, Graph, Op, Val};
use cranelift_entity::{EntitySet, SecondaryMap};

/// Drops the sharing of a value that the next guards find to be a number. If they do not, the VM shares it.
fn drop_shares_of_numbers(graph: &mut Graph, block: Block) {
    let (mut snapshot, mut shares, mut dropped) = (None, Vec::new(), Vec::new());
    for &val in &graph.blocks[block].insts {
        let inst = &graph[val];
        let is_another = |exit: Exit| snapshot.replace(exit.snapshot) != Some(exit.snapshot);
        if inst.exit.is_some_and(is_another) {
            shares.clear();
        }
        match inst.op {
            Op::Share | Op::Inherit => shares.push(val),
            Op::ToFloat | Op::ToNatural => {
                dropped.extend(shares.extract_if(.., |share| graph[*share].args.last() == inst.args.first()))
            }
            _ if inst.op.effect() > Effect::Droppable => shares.clear(),
            _ => {}
        }
    }
    graph.blocks[block].insts.retain(|val| !dropped.contains(val));
}

/// A check for a natural number takes any word. Gives the checks for a number that this makes needless.
fn implied_checks(graph: &mut Graph) -> EntitySet<Val> {
    let mut implied = EntitySet::new();
    for block in graph.order.clone() {
        let mut insts = graph.blocks[block].insts.clone();
        insts.retain(|val| !graph[*val].op.is_claim());
        for pair in insts.windows(2) {
            let (number, natural) = (&graph[pair[0]], &graph[pair[1]]);
            let [first, second] = [number, natural].map(|inst| inst.exit.map(|exit| exit.snapshot));
            if number.op == Op::ToFloat
                && natural.op == Op::ToNatural
                && natural.args[0] == pair[0]
                && first == second
            {
                graph[pair[1]].args[0] = number.args[0];
                implied.insert(pair[0]);
            }
        }
    }
    implied
}

pub fn run(graph: &mut Graph) {
    graph.order.clone().into_iter().for_each(|block| drop_shares_of_numbers(graph, block));
    let (cfg, implied) = (Cfg::of(graph), implied_checks(graph));
    let mut homes: SecondaryMap<Val, Option<(Block, usize)>> = SecondaryMap::new();
    let mut work = Vec::new();
    for block in graph.order.clone() {
        graph.blocks[block]
            .params
            .iter()
            .enumerate()
            .for_each(|(index, param)| homes[*param] = Some((block, index)));
        // No pass after this one adds guards to a loop's edges.
        let last = graph.last(block);
        if let Op::Jump(_) = graph[last].op {
            graph[last].exit = None;
        }
        let is_needed = |val: &&Val| {
            graph[**val].exit.is_some() && !implied.contains(**val)
                || graph[**val].op.effect() > Effect::Droppable
                || graph[**val].op.is_claim()
        };
        work.extend(graph.blocks[block].insts.iter().filter(is_needed));
    }
    // Data that grows for ever must meet the heap's limit, as on the VM, even if nothing reads it.
    let loop_params = cfg.loops.iter().flat_map(|a_loop| &graph.blocks[a_loop.head].params);
    work.extend(loop_params.filter(|param| graph[**param].rep.may_point()));
    let (mut live, mut frames) = (EntitySet::new(), EntitySet::new());
    while let Some(val) = work.pop() {
        if !live.insert(val) || matches!(graph[val].op, Op::Jump(_)) {
            continue;
        }
        work.extend(graph[val].operands());
        if let Some((block, index)) = homes[val] {
            work.extend(cfg.predecessors(block).iter().map(|from| graph.passed(*from, index)));
        }
        let mut next = graph[val].exit.map(|exit| exit.snapshot);
        while let Some(frame) =
            next.filter(|snapshot| frames.insert(*snapshot)).map(|snapshot| &graph.snapshots[snapshot])
        {
            work.extend(frame.slots.iter().map(|(_, val)| *val));
            next = frame.caller;
        }
    }
    for block in graph.order.clone().into_iter().skip(1) {
        let keep: Vec<bool> = graph.blocks[block].params.iter().map(|param| live.contains(*param)).collect();
        if keep.contains(&false) {
            graph.retain_params(block, cfg.predecessors(block), &keep);
        }
    }
    for &block in &graph.order {
        graph.blocks[block].insts.retain(|val| live.contains(*val));
    }
}

//! `nest`: where most turns of a loop make no call, those become an inner loop, out of which `hoist` can move things.
//! A search that skips most candidates is such a loop.
//!
//! ```text
//! head ─┬─ skip ─▶ head             outer ─ head ─┬─ skip ─▶ head
//!       └─ call ─▶ head                           └─ call ─▶ outer
//! ```

use crate::ir::{Block, Cfg, Effect, Exit, Graph, Loop, LoopProfile, Op, Reason, Rep, Val};
use cranelift_entity::EntitySet;

/// With a smaller share of the turns, the inner loop would end too soon to pay for what is moved in front of it.
const MIN_SHARE: f32 = 0.6;

pub fn run(graph: &mut Graph) {
    let (cfg, profiles) = (Cfg::of(graph), std::mem::take(&mut graph.loop_profiles));
    let plans: Vec<(&Loop, Vec<Block>)> = cfg
        .loops
        .iter()
        .filter_map(|a_loop| {
            Some((a_loop, calling_latches(graph, &cfg, a_loop, profiles.get(&a_loop.head)?)?))
        })
        .collect();
    for (a_loop, calling) in plans {
        let outer = add_outer_head(graph, a_loop, &profiles[&a_loop.head]);
        for from in calling.into_iter().chain([a_loop.preheader]) {
            let jump = graph.last(from);
            graph[jump].op = Op::Jump(outer);
        }
    }
}

/// The blocks that jump back after a call, if there are some, and the others are worth an inner loop.
fn calling_latches(graph: &Graph, cfg: &Cfg, a_loop: &Loop, profile: &LoopProfile) -> Option<Vec<Block>> {
    let (after_call, mut calling, mut quiet_share) = (after_calls(graph, cfg, a_loop), Vec::new(), 0.0);
    for &(latch, share) in &profile.latches {
        if after_call.contains(latch) {
            calling.push(latch);
        } else {
            quiet_share += share;
        }
    }
    (quiet_share >= MIN_SHARE && !calling.is_empty()).then_some(calling)
}

/// The blocks of the loop at whose end the turn may have made a call.
fn after_calls(graph: &Graph, cfg: &Cfg, a_loop: &Loop) -> EntitySet<Block> {
    let calls = |block: &&Block| {
        graph.blocks[**block].insts.iter().any(|val| graph[*val].op.effect() == Effect::Call)
    };
    let (mut work, mut reached): (Vec<Block>, _) =
        (a_loop.blocks.iter().filter(calls).copied().collect(), EntitySet::new());
    while let Some(block) = work.pop() {
        if reached.insert(block) {
            work.extend(
                graph
                    .successors(block)
                    .filter(|next| *next != a_loop.head && cfg.is_in_loop(*next, a_loop.head)),
            );
        }
    }
    reached
}

/// Adds a block in front of the loop's head, which takes the same parameters and passes them on.
fn add_outer_head(graph: &mut Graph, a_loop: &Loop, profile: &LoopProfile) -> Block {
    let (inner, site) = (graph.blocks[a_loop.head].params.clone(), graph[graph.last(a_loop.preheader)].site);
    let outer = graph.add_block(graph.blocks[a_loop.head].is_rare);
    let place = graph.order.iter().position(|block| *block == a_loop.head).expect("a loop is in the order");
    graph.order[place..].rotate_right(1);
    let add_param = |own: &Val| {
        let param = graph.add_param(outer, graph[*own].rep, graph[*own].site);
        let known = graph.loop_params[own].clone();
        graph.loop_params.insert(param, known);
        param
    };
    let params: Vec<Val> = inner.iter().map(add_param).collect();
    let mut start = graph.snapshots[profile.start].clone();
    for (_, val) in &mut start.slots {
        *val = inner.iter().position(|own| own == val).map_or(*val, |index| params[index]);
    }
    let jump = graph.add(Op::Jump(a_loop.head), &params, Rep::None, site);
    graph[jump].exit = Some(Exit { snapshot: graph.snapshots.push(start), reason: Reason::Guard });
    graph.blocks[outer].insts.push(jump);
    outer
}

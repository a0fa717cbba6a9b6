//! `hoist`: moves what does not change out of loops that make no calls: loads, arithmetic, and guards.
//!
//! A guard that is moved may fail where the loop would not have reached it. Its op is then pinned, and stays inside
//! the next time.
//!
//! An integer that has always been natural is checked on the way into the loop, which saves checks in every turn.

use super::number;
use crate::ir::{Block, Cfg, Edit, Editor, Effect, Exit, Graph, IntOp, Loop, Op, Reason, Rep, Val};
use cranelift_entity::EntitySet;

pub fn run(graph: &mut Graph) {
    let cfg = Cfg::of(graph);
    let calls = |graph: &Graph, block: &Block| {
        graph.blocks[*block].insts.iter().any(|val| graph[*val].op.effect() == Effect::Call)
    };
    for a_loop in &cfg.loops {
        if !a_loop.blocks.iter().any(|block| calls(graph, block)) {
            super::carry::run(graph, &cfg, a_loop);
            hoist(graph, &cfg, a_loop);
        }
    }
    graph.rewrite(check_naturals);
    if !cfg.loops.is_empty() {
        number::run(graph);
    }
}

fn check_naturals(editor: &mut Editor, val: Val) -> Edit {
    let inst = &editor.graph[val];
    if inst.op != Op::SeenNatural {
        return Edit::Keep;
    }
    if inst.exit.is_some_and(|exit| exit.reason == Reason::Hoisted) {
        let args = [inst.args[0], editor.graph.int(1 << u32::BITS)];
        editor.guard(Op::Below, &args);
    }
    Edit::Remove
}

/// What a parameter of the loop starts as, unless that is a constant.
fn first_value(graph: &Graph, a_loop: &Loop, param: Val) -> Option<Val> {
    let index = graph.blocks[a_loop.head].params.iter().position(|own| *own == param)?;
    Some(graph.passed(a_loop.preheader, index)).filter(|first| graph.as_constant(*first).is_none())
}

pub(super) fn hoist(graph: &mut Graph, cfg: &Cfg, a_loop: &Loop) {
    let Some(Exit { snapshot, .. }) = graph[graph.last(a_loop.preheader)].exit else { return };
    let mut changing: EntitySet<Val> = EntitySet::new();
    // Blocks whose guards may hold only because of the way that leads there.
    let mut conditional: EntitySet<Block> = EntitySet::new();
    let mut moved = Vec::new();
    for &block in &a_loop.blocks {
        let is_side = cfg.condition(graph, block).is_some_and(|(condition, _)| !changing.contains(condition));
        let is_rare = graph.blocks[block].is_rare && !graph.blocks[a_loop.head].is_rare;
        if block != a_loop.head
            && (is_side || is_rare || cfg.dominator(block).is_some_and(|above| conditional.contains(above)))
        {
            conditional.insert(block);
        }
        changing.extend(graph.blocks[block].params.iter().copied());
        for val in std::mem::take(&mut graph.blocks[block].insts) {
            let inst = &graph[val];
            let is_pure = match inst.op {
                Op::Global(_) => !graph.sets_globals,
                // Above its dividend's bound it could meet the least integer, and trap on dividing that by -1.
                Op::Int(IntOp::SignedDiv) => false,
                ref other => other.effect() == Effect::Pure,
            };
            let may_move = inst.exit.is_none_or(|exit| {
                !inst.pinned && !conditional.contains(block) && exit.reason != Reason::Passing
            });
            // What an inner loop has come to carry may still have its old name here.
            let is_fixed = !inst.operands().any(|operand| changing.contains(graph.resolve(operand)));
            let is_natural = inst.op == Op::SeenNatural && may_move && !is_rare;
            if is_natural && let Some(first) = first_value(graph, a_loop, inst.args[0]) {
                let check = graph.add(Op::SeenNatural, &[first], Rep::None, inst.site);
                graph[check].exit = Some(Exit { snapshot, reason: Reason::Hoisted });
                moved.push(check);
            }
            if (is_pure || is_natural) && may_move && !is_rare && is_fixed {
                let claim = graph.claim(val, Some(val));
                graph.blocks[block].insts.extend(claim);
                graph[val].exit = graph[val].exit.map(|_| Exit { snapshot, reason: Reason::Hoisted });
                moved.push(val);
            } else {
                changing.insert(val);
                graph.blocks[block].insts.push(val);
            }
        }
    }
    graph.add_before_end(a_loop.preheader, &moved);
}

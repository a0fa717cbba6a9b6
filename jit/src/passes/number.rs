//! `number`: value numbering. An instruction that repeats one which dominates it is removed, and so is a guard of
//! what a branch has shown. This is what removes repeated checks of tags and bounds.

use crate::ir::{Block, Cfg, Edit, Effect, Graph, Inst, IntOp, Op, Rep, Val};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// An operation, its operands and, for a list's elements, the last call before it.
type Key = (Op, SmallVec<[Val; 4]>, usize);

/// For each block, a number that is the same for two places only if no call can come between them.
fn epochs(graph: &Graph, cfg: &Cfg) -> SecondaryMap<Block, usize> {
    let calls = |block: &Block| {
        graph.blocks[*block].insts.iter().filter(|val| graph[**val].op.effect() == Effect::Call).count()
    };
    let calling_loops: Vec<Block> =
        cfg.loops.iter().filter(|l| l.blocks.iter().any(|block| calls(block) > 0)).map(|l| l.head).collect();
    let (mut starts, mut ends) = (SecondaryMap::new(), SecondaryMap::<Block, usize>::new());
    for (number, &block) in graph.order.iter().enumerate() {
        let mut before = cfg.forward_predecessors(block).map(|from| ends[from]);
        let common = before
            .next()
            .filter(|first| before.all(|other| other == *first) && !calling_loops.contains(&block));
        starts[block] = common.unwrap_or(number << 32);
        ends[block] = if calls(&block) == 0 { starts[block] } else { (number << 32) + calls(&block) };
    }
    starts
}

/// A product with no check for overflow may have been hoisted above the guards that let it do without.
fn can_stand_for(earlier: &Inst, later: &Inst) -> bool {
    earlier.rep == later.rep
        && (later.op != Op::Int(IntOp::Mul) || earlier.exit.is_some() || later.exit.is_none())
}

pub fn run(graph: &mut Graph) {
    let cfg = Cfg::of(graph);
    let epochs = epochs(graph, &cfg);
    let numbers: FxHashMap<Block, usize> = graph.order.iter().copied().zip(0..).collect();
    // `None` stands for a guard that a branch has made.
    let mut known: FxHashMap<Key, Option<Val>> = FxHashMap::default();
    let mut added: Vec<(usize, Key)> = Vec::new();
    let guard = |condition: Val, holds: bool| (Op::Guard(holds), SmallVec::from_slice(&[condition]), 0);
    for &block in &cfg.preorder {
        let depth = cfg.depth(block);
        while let Some((_, key)) = added.pop_if(|(at, _)| *at >= depth) {
            known.remove(&key);
        }
        if let Some(key) = cfg.condition(graph, block).map(|(condition, holds)| guard(condition, holds))
            && !known.contains_key(&key)
        {
            known.insert(key.clone(), None);
            added.push((depth, key));
        }
        let (mut epoch, mut calls) = (epochs[block], 0);
        graph.rewrite_block(block, |editor, val| {
            let graph = &mut *editor.graph;
            // What is kept or shared needs less code if it is known to be a number.
            let keeps = match graph[val].op {
                Op::New(_) | Op::Share | Op::ToFloat | Op::ToNatural => 0,
                Op::Inherit | Op::Extend(_) => 1,
                _ => usize::MAX,
            };
            for index in keeps..graph[val].args.len() {
                let narrowed =
                    |op: Op| *known.get(&(op, SmallVec::from_slice(&[graph[val].args[index]]), 0))?;
                if graph[graph[val].args[index]].rep == Rep::Word
                    && let Some(number) = narrowed(Op::ToFloat).or_else(|| narrowed(Op::ToNatural))
                {
                    graph[val].args[index] = number;
                }
            }
            let (op, args) = (graph[val].op.clone(), graph[val].args.clone());
            if op.effect() == Effect::Call {
                calls += 1;
                epoch = (numbers[&block] << 32) + calls;
            }
            if let Op::Branch { .. } = op
                && let Some(holds) =
                    [true, false].into_iter().find(|holds| known.contains_key(&guard(args[0], *holds)))
            {
                editor.decide_branch(val, holds);
                return Edit::Keep;
            }
            let repeats = match op {
                Op::Global(_) => !graph.sets_globals,
                Op::Eval { .. } | Op::Share | Op::Inherit => true,
                _ => op.effect() == Effect::Pure,
            };
            if !repeats {
                return Edit::Keep;
            }
            if let Some(simpler) = super::simplify(graph, &op, &args) {
                return Edit::Replace(simpler);
            }
            // The container may have become shared since the last time.
            if op == Op::Inherit {
                return Edit::Keep;
            }
            let key = (op.clone(), args, if matches!(op, Op::Elements { .. }) { epoch } else { 0 });
            match known.get(&key) {
                Some(Some(earlier)) if can_stand_for(&graph[*earlier], &graph[val]) => {
                    return Edit::Replace(*earlier);
                }
                Some(Some(_)) => {}
                Some(None) => return Edit::Replace(editor.emit(Op::Anchor, &[], Rep::None)),
                None => {
                    known.insert(key.clone(), Some(val));
                    added.push((depth, key));
                }
            }
            Edit::Keep
        });
    }
    graph.settle();
}

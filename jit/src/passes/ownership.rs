//! `ownership`: checks that the containers of an update in place are owned, unless an earlier check still holds.
//! What is read from such a container has nothing to inherit.

use crate::ir::{Block, Cfg, Edit, Effect, Graph, Op, Rep, Sharing, Val};
use cranelift_entity::SecondaryMap;
use llc_runtime::value::{DATA, LIST, VARIANT};
use smallvec::SmallVec;

/// It forgets the oldest of more than this many.
const MAX_KNOWN: usize = 8;

type Owned = SmallVec<[Val; MAX_KNOWN]>;

pub fn run(graph: &mut Graph) {
    if !graph.placed().any(|(_, val)| graph[val].op.is_in_place()) {
        return;
    }
    let cfg = Cfg::of(graph);
    let mut at_end: SecondaryMap<Block, Owned> = SecondaryMap::new();
    for block in graph.order.clone() {
        let mut before = cfg.forward_predecessors(block);
        let mut owned = before.next().map_or_else(Owned::new, |from| at_end[from].clone());
        before.for_each(|from| owned.retain(|node| at_end[from].contains(node)));
        for inner in cfg.loops.iter().filter(|a_loop| a_loop.head == block).flat_map(|a_loop| &a_loop.blocks)
        {
            graph.blocks[*inner].insts.iter().for_each(|val| forget(graph, *val, &mut owned));
        }
        graph.rewrite_block(block, |editor, val| {
            if editor.graph[val].op == Op::Inherit && owned.contains(&editor.graph[val].args[0]) {
                editor.claim(Op::Owned, &[editor.graph[val].args[0]]);
                return Edit::Remove;
            }
            forget(editor.graph, val, &mut owned);
            if editor.graph[val].op.is_in_place() {
                for node in editor.graph.containers(val) {
                    if owned.contains(&node) {
                        editor.claim(Op::Owned, &[node]);
                    } else {
                        editor.checked(Op::Owned, &[node], Rep::None);
                        owned.drain(..owned.len() / MAX_KNOWN);
                        owned.push(node);
                    }
                }
            }
            Edit::Keep
        });
        at_end[block] = owned;
    }
}

/// Drops the containers that an instruction may share.
fn forget(graph: &Graph, val: Val, owned: &mut Owned) {
    let args = &graph[val].args;
    let touched = match graph[val].op {
        Op::Share | Op::Window => args[0],
        Op::Inherit => args[1],
        Op::Extend(_) if !graph[args[1]].rep.may_point() || matches!(graph[args[1]].op, Op::Alloc(_)) => {
            args[0]
        }
        Op::Store { sharing: Sharing::Exits, .. } | Op::Owned | Op::Jump(_) | Op::Branch { .. } => return,
        Op::CheckInterrupt | Op::Tally { .. } | Op::Mark(_) => return,
        ref other if other.effect() <= Effect::Droppable => return,
        _ => return owned.clear(),
    };
    // No list or product is a part of itself.
    owned.retain(|node| holders(graph, touched).any(|holder| holder == *node));
}

/// The lists and products that a value was read from, innermost first.
fn holders(graph: &Graph, part: Val) -> impl Iterator<Item = Val> {
    let holder = |part: &Val| {
        let read = &graph[if let Op::ToNode(_) = graph[*part].op { graph[*part].args[0] } else { *part }];
        let holder = match read.op {
            Op::Field(_) | Op::FieldAt => read.args[0],
            Op::Element if let Op::Elements { .. } = graph[read.args[0]].op => graph[read.args[0]].args[0],
            _ => return None,
        };
        matches!(graph[holder].rep, Rep::Node(LIST | DATA | VARIANT)).then_some(holder)
    };
    std::iter::successors(holder(&part), holder)
}

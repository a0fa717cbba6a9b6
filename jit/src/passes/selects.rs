//! `selects`: a branch whose two sides only pick or compute a value becomes a `select`, which cannot be mispredicted.

use crate::ir::{Block, Cfg, FloatOp, Graph, IntOp, Op, Rep, Val};
use llc_runtime::{Arith, Compare};

const MAX_WORK: usize = 4;
const MAX_CHOICES: usize = 2;

pub fn run(graph: &mut Graph) {
    let cfg = Cfg::of(graph);
    for block in graph.order.clone() {
        convert(graph, &cfg, block);
    }
    graph.remove_unreachable();
    graph.settle();
}

fn convert(graph: &mut Graph, cfg: &Cfg, block: Block) -> Option<()> {
    let branch = graph.last(block);
    let Op::Branch { then, otherwise, balanced } = graph[branch].op else { return None };
    let (condition, jumps) = (graph[branch].args[0], [then, otherwise].map(|side| graph.last(side)));
    let (&Op::Jump(merge), true) = (&graph[jumps[0]].op, graph[jumps[0]].op == graph[jumps[1]].op) else {
        return None;
    };
    let work: Vec<Val> = [then, otherwise]
        .iter()
        .flat_map(|side| graph.blocks[*side].insts.split_last().map_or(&[][..], |split| split.1))
        .copied()
        // A claim holds only on its own side.
        .filter(|val| !graph[*val].op.is_claim())
        .collect();
    let is_cheap = |val: &Val| {
        graph[*val].exit.is_none()
            && matches!(
                graph[*val].op,
                Op::Int(IntOp::Add | IntOp::Sub | IntOp::And | IntOp::ShiftRight)
                    | Op::Compare(_)
                    | Op::Widen
                    | Op::Float(FloatOp::Negate | FloatOp::Arith(Arith::Add | Arith::Sub | Arith::Mul))
            )
    };
    let pairs: Vec<(Val, Val)> =
        graph[jumps[0]].args.iter().copied().zip(graph[jumps[1]].args.iter().copied()).collect();
    let choices = pairs.iter().filter(|(x, y)| x != y).count();
    // A node that is not allocated yet would have to be, on both sides.
    let has_new = pairs.iter().any(|(x, y)| graph.as_new(*x).or(graph.as_new(*y)).is_some());
    // The address of a list's elements must name its one list, in which it is found again after a collection.
    let has_elements = pairs.iter().any(|(x, y)| x != y && graph[*x].rep == Rep::Elements);
    let is_extreme = matches!(pairs[..], [(x, y)] if extreme(graph, condition, x, y).is_some());
    if cfg.goes_back(then, merge)
        || has_new
        || has_elements
        || work.len() > MAX_WORK
        || !work.iter().all(is_cheap)
        || choices > MAX_CHOICES
        || !(balanced || is_extreme)
    {
        return None;
    }

    let mut insts = work;
    let mut args = Vec::new();
    for (&(x, y), param) in pairs.iter().zip(graph.blocks[merge].params.clone()) {
        let (rep, site) = (graph[param].rep, graph[branch].site);
        if x == y {
            args.push(x);
            continue;
        }
        let select = graph.add(Op::Select, &[condition, x, y], rep, site);
        let extreme = extreme(graph, condition, x, y).filter(|_| rep == Rep::Float);
        let extreme = extreme.map(|(op, operands)| graph.add(Op::Float(op), &operands, rep, site));
        insts.push(extreme.unwrap_or(select));
        insts.extend(extreme.and_then(|extreme| graph.claim(select, Some(extreme))));
        args.push(extreme.unwrap_or(select));
    }
    (graph[branch].op, graph[branch].args) = (Op::Jump(merge), args.into());
    graph.blocks[block].insts.pop();
    graph.blocks[block].insts.extend(insts.into_iter().chain([branch]));
    Some(())
}

/// The choice as `min`, `max` or `abs`, if it is one of those.
fn extreme(graph: &Graph, condition: Val, then: Val, otherwise: Val) -> Option<(FloatOp, Vec<Val>)> {
    let (less, more) = match (&graph[condition].op, &graph[condition].args[..]) {
        (Op::Compare(Compare::Lt), &[a, b]) | (Op::Compare(Compare::Gt), &[b, a]) => (a, b),
        _ => return None,
    };
    let is_negation =
        matches!(graph[otherwise].op, Op::Float(FloatOp::Arith(Arith::Sub)) | Op::Int(IntOp::Sub))
            && graph[otherwise].args[..] == [less, more]
            && graph.as_int(less) == Some(0);
    match (then, otherwise) {
        pair if pair == (less, more) => Some((FloatOp::Min, vec![less, more])),
        pair if pair == (more, less) => Some((FloatOp::Max, vec![less, more])),
        _ => (then == more && is_negation).then(|| (FloatOp::Abs, vec![more])),
    }
}

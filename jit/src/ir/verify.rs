//! Checks a graph between passes, in debug builds.

use super::{Block, Cfg, Graph, Op, Rep, Val};
use cranelift_entity::SecondaryMap;

pub fn verify(graph: &Graph) -> Result<(), String> {
    let cfg = Cfg::of(graph);
    let mut homes: SecondaryMap<Val, Option<(Block, usize)>> = SecondaryMap::new();
    for &block in &graph.order {
        let data = &graph.blocks[block];
        data.params.iter().for_each(|param| homes[*param] = Some((block, 0)));
        (1..).zip(&data.insts).for_each(|(index, val)| homes[*val] = Some((block, index)));
    }
    for (block, val) in graph.placed() {
        let (inst, index) = (&graph[val], homes[val].map_or(0, |home| home.1));
        let ensure = |holds: bool, what: &str| {
            if holds { Ok(()) } else { Err(format!("{val} ({:?}) {what}", inst.op)) }
        };
        let is_defined = |operand: Val| match homes[operand] {
            Some((home, at)) if home == block => at < index,
            Some((home, _)) => cfg.dominates(home, block),
            None => graph.as_constant(operand).is_some(),
        };
        ensure(inst.op.ends_block() == (val == graph.last(block)), "is out of place")?;
        ensure(inst.operands().all(is_defined), "uses what is not defined")?;
        let mut held: Vec<Val> = inst.exit.iter().flat_map(|exit| graph.held(exit.snapshot)).collect();
        let mut seen = cranelift_entity::EntitySet::new();
        while let Some(operand) = held.pop() {
            match graph.as_new(operand) {
                Some((_, fields)) if seen.insert(operand) => held.extend(fields),
                Some(_) => {}
                None => ensure(is_defined(operand) || operand == val, "exits with what is not defined")?,
            }
        }
        ensure(has_operands(graph, val), "has the wrong operands")?;
        let names_list = || inst.op == Op::Revised || matches!(graph[inst.args[0]].rep, Rep::Node(_));
        ensure(inst.rep != Rep::Elements || names_list(), "does not name the list of its elements")?;
        let needs_exit = matches!(
            inst.op,
            Op::ToFloat
                | Op::ToInt
                | Op::ToNatural
                | Op::ToIndex
                | Op::Bound(..)
                | Op::Owned
                | Op::Query(_)
                | Op::ToNode(_)
                | Op::ToEvaluated
                | Op::Guard(_)
                | Op::Elements { .. }
                | Op::Exit
        );
        ensure(inst.exit.is_some() || !needs_exit, "has no exit")?;
    }
    Ok(())
}

fn has_operands(graph: &Graph, val: Val) -> bool {
    let inst = &graph[val];
    let rep = |index: usize| graph[inst.args[index]].rep;
    let all = |wanted: Rep| (0..inst.args.len()).all(|index| rep(index).join(wanted, graph.lang) == wanted);
    match inst.op {
        Op::Jump(to) => {
            let params = &graph.blocks[to].params;
            let widens = |(index, param): (usize, &Val)| {
                rep(index).join(graph[*param].rep, graph.lang) == graph[*param].rep
            };
            params.len() == inst.args.len() && params.iter().enumerate().all(widens)
        }
        Op::Guard(_) | Op::Branch { .. } | Op::Select => rep(0) == Rep::Bool,
        Op::Int(_) | Op::Below | Op::KeepsSign => all(Rep::Int),
        Op::Float(_) | Op::ToIndex => all(Rep::Float),
        Op::Compare(_) => all(Rep::Float),
        Op::Count
        | Op::Class
        | Op::Field(_)
        | Op::FieldAt
        | Op::HasHeader(_)
        | Op::Length
        | Op::Elements { .. } => {
            matches!(rep(0), Rep::Node(_))
        }
        Op::Element => rep(0) == Rep::Elements,
        _ => true,
    }
}

//! Part of `hoist`: a list that a loop only stores into keeps its length, and mostly the address of its elements.
//! So those are found once, before the loop, and the address is carried round it.

use crate::ir::{Block, Cfg, Edit, Exit, Graph, Loop, Op, Reason, Rep, Val};
use llc_runtime::value::LIST;
use rustc_hash::FxHashMap;

/// The lists that come from one parameter, in order, each with its block and its index if it is a parameter too.
type Versions = Vec<(Val, Block, Option<usize>)>;

pub fn run(graph: &mut Graph, cfg: &Cfg, a_loop: &Loop) {
    for index in 0..graph.blocks[a_loop.head].params.len() {
        let Some(versions) = versions(graph, cfg, a_loop, index) else { continue };
        let (first, site) = (argument(graph, a_loop.preheader, index), graph[versions[0].0].site);
        let length = graph.add(Op::Length, &[first], Rep::Int, site);
        graph.add_before_end(a_loop.preheader, &[length]);
        let elements = carry_elements(graph, cfg, a_loop, first, &versions).unwrap_or_default();
        for block in &a_loop.blocks {
            graph.rewrite_block(*block, |editor, val| {
                match (&editor.graph[val].op, editor.graph[val].args.first()) {
                    (Op::Length, Some(list)) if has(&versions, *list) => Edit::Replace(length),
                    (Op::Elements { .. }, Some(list)) if let Some(carried) = elements.get(list) => {
                        Edit::Replace(*carried)
                    }
                    _ => Edit::Keep,
                }
            });
        }
    }
}

fn argument(graph: &Graph, from: Block, index: usize) -> Val {
    graph.resolve(graph.passed(from, index))
}

fn has(versions: &Versions, val: Val) -> bool {
    versions.iter().any(|version| version.0 == val)
}

fn versions(graph: &Graph, cfg: &Cfg, a_loop: &Loop, index: usize) -> Option<Versions> {
    let param =
        Some(graph.blocks[a_loop.head].params[index]).filter(|param| graph[*param].rep == Rep::Node(LIST))?;
    let mut versions = vec![(param, a_loop.head, Some(index))];
    for &block in &a_loop.blocks {
        for (index, &merged) in graph.blocks[block].params.iter().enumerate() {
            if block != a_loop.head
                && cfg.predecessors(block).iter().all(|from| has(&versions, argument(graph, *from, index)))
            {
                versions.push((merged, block, Some(index)));
            }
        }
        for &val in &graph.blocks[block].insts {
            if matches!(graph[val].op, Op::Store { .. }) && has(&versions, graph[val].args[0]) {
                versions.push((val, block, None));
            }
        }
    }
    cfg.predecessors(a_loop.head)[1..]
        .iter()
        .all(|from| has(&versions, argument(graph, *from, index)))
        .then_some(versions)
}

/// Gives the elements of each version.
fn carry_elements(
    graph: &mut Graph,
    cfg: &Cfg,
    a_loop: &Loop,
    first: Val,
    versions: &Versions,
) -> Option<FxHashMap<Val, Val>> {
    let in_loop = a_loop.blocks.iter().flat_map(|block| graph.blocks[*block].insts.iter().copied());
    let reads: Vec<Val> = in_loop
        .filter(|val| matches!(graph[*val].op, Op::Elements { .. }) && has(versions, graph[*val].args[0]))
        .collect();
    let model = graph[*reads.first()?].clone();
    let keeps_numbers = |(val, ..): &(Val, Block, Option<usize>)| match (&graph[*val].op, &model.op) {
        (Op::Store { depth, .. }, Op::Elements { numbers: true, .. }) => {
            *depth == 1 && graph[graph[*val].args[2]].rep.is_number(graph.lang)
        }
        _ => true,
    };
    let is_followed = |(val, block, _): &(Val, Block, Option<usize>)| {
        graph.blocks[*block]
            .insts
            .iter()
            .any(|other| graph[*other].op == Op::Follow && graph[*other].args[0] == *val)
    };
    let are_alike = reads.iter().all(|read| graph[*read].op == model.op && !graph[*read].pinned);
    if !are_alike || !versions.iter().all(keeps_numbers) || versions.iter().any(is_followed) {
        return None;
    }
    let snapshot = graph[graph.last(a_loop.preheader)].exit?.snapshot;
    let before = graph.add(model.op, &[first], Rep::Elements, model.site);
    graph[before].exit = Some(Exit { snapshot, reason: Reason::Hoisted });
    graph.add_before_end(a_loop.preheader, &[before]);

    let mut elements: FxHashMap<Val, Val> = FxHashMap::default();
    for &(list, block, index) in versions {
        let own = match index {
            Some(_) => {
                // Its operand is the list in which it is found again after a collection.
                let param = graph.add_param(block, Rep::Elements, model.site);
                graph[param].args.push(list);
                param
            }
            None if graph[list].op.is_in_place() => {
                let revised = graph.add(
                    Op::Revised,
                    &[elements[&graph[list].args[0]], list],
                    Rep::Elements,
                    model.site,
                );
                let insts = &mut graph.blocks[block].insts;
                insts.insert(insts.iter().position(|val| *val == list)? + 1, revised);
                revised
            }
            None => {
                let follow = graph.add(Op::Follow, &[list], Rep::Elements, model.site);
                let insts = &mut graph.blocks[block].insts;
                insts.insert(insts.iter().position(|val| *val == list)? + 1, follow);
                let outer = elements[&graph[list].args[0]];
                graph[list].args.push(outer);
                follow
            }
        };
        elements.insert(list, own);
    }
    for (block, index) in versions.iter().filter_map(|(_, block, index)| Some((*block, (*index)?))) {
        for &from in cfg.predecessors(block) {
            let passed =
                if from == a_loop.preheader { before } else { elements[&argument(graph, from, index)] };
            let jump = graph.last(from);
            graph[jump].args.push(passed);
        }
    }
    Some(elements)
}

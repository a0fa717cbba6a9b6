//! `split`: the first half of escape analysis. A parameter of a block that gets new products or data of one shape
//! becomes a parameter for each field. So a loop that makes the next version of a record keeps it in registers.

use super::{fold, number, simplify};
use crate::ir::{Block, Cfg, Edit, Editor, Graph, LoopParam, New, Op, Rep, Val};
use crate::shape::Shape;
use llc_bytecode::Lang;
use llc_runtime::Compare;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::value::{DATA, VARIANT};
use rustc_hash::FxHashMap;

/// Each round takes apart one more level of nesting.
const ROUNDS: usize = 3;
const MAX_FIELDS: usize = 32;
/// Candidates are given up in rounds, and all of them if that takes more than this.
const MAX_SIFTINGS: usize = 12;

/// A tag and a number of fields.
type Layout = (u32, usize);

struct Parameter {
    block: Block,
    val: Val,
    arguments: Vec<Val>,
}

pub fn run(graph: &mut Graph) {
    for _ in 0..ROUNDS {
        let cfg = Cfg::of(graph);
        let parameters = parameters(graph, &cfg);
        let layouts = choose(graph, &cfg, &parameters);
        if layouts.is_empty() {
            return;
        }
        split(graph, &cfg, &layouts);
        fold::run(graph);
        number::run(graph);
    }
}

fn unchecked(graph: &Graph, val: Val) -> Val {
    if matches!(graph[val].op, Op::ToNode(DATA | VARIANT)) { graph[val].args[0] } else { val }
}

fn parameters(graph: &Graph, cfg: &Cfg) -> Vec<Parameter> {
    let of_block = |&block: &Block| {
        graph.blocks[block].params.iter().enumerate().map(move |(index, &val)| {
            let argument = |from: &Block| unchecked(graph, graph.passed(*from, index));
            Parameter { block, val, arguments: cfg.predecessors(block).iter().map(argument).collect() }
        })
    };
    graph.order.iter().skip(1).flat_map(of_block).collect()
}

fn choose(graph: &Graph, cfg: &Cfg, parameters: &[Parameter]) -> FxHashMap<Val, Layout> {
    let mut layouts: FxHashMap<Val, Layout> = FxHashMap::default();
    let layout_of = |val: Val, layouts: &FxHashMap<Val, Layout>| match graph.as_new(val) {
        Some((new, fields)) => {
            (new.shape == NodeShape::Data && fields.len() <= MAX_FIELDS).then_some((new.aux, fields.len()))
        }
        None => layouts.get(&val).copied(),
    };
    for parameter in parameters.iter().chain(parameters.iter().rev()).chain(parameters) {
        if let Some(layout) = parameter.arguments.iter().find_map(|argument| layout_of(*argument, &layouts)) {
            layouts.entry(parameter.val).or_insert(layout);
        }
    }
    for _ in 0..MAX_SIFTINGS {
        let (before, needed) = (layouts.len(), needed_whole(graph, cfg, &layouts));
        for Parameter { block, val, arguments } in parameters {
            let Some(&layout) = layouts.get(val) else { continue };
            let seen = graph.loop_params.get(val).map(|param| &param.seen);
            let can_unpack = matches!(seen, Some(Shape::Record(tag, parts)) if (*tag, parts.len()) == layout);
            let fits =
                |argument: &Val| layout_of(*argument, &layouts).map_or(can_unpack, |own| own == layout);
            // It would be allocated on each turn, where it may not have been.
            let is_in_loop = |head: &Block| cfg.head(*block).is_some_and(|own| cfg.is_in_loop(*head, own));
            let grows = arguments.iter().any(|argument| holds(graph, *argument, *val, ROUNDS));
            if grows
                || !arguments.iter().all(fits)
                || needed.get(val).is_some_and(|heads| heads.iter().any(is_in_loop))
            {
                layouts.remove(val);
            }
        }
        if layouts.len() == before {
            return layouts;
        }
    }
    FxHashMap::default()
}

/// Whether a new node holds `part`, at most this deep.
fn holds(graph: &Graph, node: Val, part: Val, depth: usize) -> bool {
    let is_part = |field: &Val| unchecked(graph, *field) == part || holds(graph, *field, part, depth - 1);
    depth > 0 && graph.as_new(node).is_some_and(|(_, fields)| fields.iter().take(MAX_FIELDS).any(is_part))
}

/// For each value, the loops in which its node is needed.
fn needed_whole(graph: &Graph, cfg: &Cfg, layouts: &FxHashMap<Val, Layout>) -> FxHashMap<Val, Vec<Block>> {
    let mut needed: FxHashMap<Val, Vec<Block>> = FxHashMap::default();
    for &block in graph.order.iter().rev() {
        for &val in graph.blocks[block].insts.iter().rev() {
            let inst = &graph[val];
            let heads = match inst.op {
                Op::ToNode(_)
                | Op::Count
                | Op::Class
                | Op::Field(_)
                | Op::HasHeader(_)
                | Op::HasTag(_)
                | Op::Is(_) => {
                    continue;
                }
                Op::Share | Op::Inherit | Op::Eval { .. } | Op::ToEvaluated | Op::Claim(_) => continue,
                Op::New(_) => needed.get(&val).cloned().unwrap_or_default(),
                _ => Vec::from_iter(cfg.head(block)),
            };
            for (index, argument) in inst.args.iter().enumerate().filter(|_| !heads.is_empty()) {
                if !matches!(inst.op, Op::Jump(to) if layouts.contains_key(&graph.blocks[to].params[index])) {
                    let known = needed.entry(unchecked(graph, *argument)).or_default();
                    known.extend(heads.iter().filter(|head| !known.contains(head)).collect::<Vec<_>>());
                }
            }
        }
    }
    needed
}

fn split(graph: &mut Graph, cfg: &Cfg, layouts: &FxHashMap<Val, Layout>) {
    let blocks: Vec<(Block, Vec<Val>)> =
        graph.order.iter().map(|block| (*block, graph.blocks[*block].params.clone())).collect();
    for (block, params) in &blocks {
        for (&param, &(aux, size)) in params.iter().filter_map(|param| Some((param, layouts.get(param)?))) {
            let site = graph[param].site;
            let fields: Vec<Val> = (0..size).map(|_| graph.add_param(*block, Rep::Word, site)).collect();
            if let Some(LoopParam { seen, is_owned }) = graph.loop_params.get(&param).cloned() {
                let parts = if let Shape::Record(_, parts) = seen { parts } else { Vec::new() };
                let part = |index: usize| {
                    parts.get(index).filter(|_| parts.len() == size).cloned().unwrap_or(Shape::Any)
                };
                graph.loop_params.extend(
                    (0..size).map(|index| (fields[index], LoopParam { seen: part(index), is_owned })),
                );
            }
            let new = graph.add(
                Op::New(New { shape: NodeShape::Data, aux, is_shared: false }),
                &fields,
                Rep::Node(graph.data_tag(aux)),
                site,
            );
            graph.blocks[*block].insts.insert(0, new);
            graph.alias(param, new);
        }
    }
    for (block, params) in
        blocks.iter().filter(|(_, params)| params.iter().any(|param| layouts.contains_key(param)))
    {
        for from in cfg.predecessors(*block) {
            graph.rewrite_block(*from, |editor, val| {
                for (index, param) in params.iter().enumerate() {
                    if let (Op::Jump(_), Some(layout)) = (&editor.graph[val].op, layouts.get(param)) {
                        let is_owned = editor.graph.loop_params.get(param).is_none_or(|param| param.is_owned);
                        let fields = unpack(editor, editor.graph[val].args[index], *layout, is_owned);
                        editor.graph[val].args.extend(fields);
                    }
                }
                Edit::Keep
            });
        }
        let keep: Vec<bool> =
            graph.blocks[*block].params.iter().map(|param| !layouts.contains_key(param)).collect();
        graph.retain_params(*block, cfg.predecessors(*block), &keep);
    }
    graph.settle();
}

/// The fields go into a second node, so they are shared unless the first one is given up.
fn unpack(editor: &mut Editor, argument: Val, (tag, size): Layout, is_owned: bool) -> Vec<Val> {
    let mut node = editor.graph.resolve(unchecked(editor.graph, argument));
    let fields = editor.graph.as_new(node).map(|(_, fields)| fields.to_vec()).unwrap_or_else(|| {
        let pointer = editor.graph.data_tag(tag);
        node = simplify(editor.graph, &Op::ToNode(pointer), &[argument])
            .unwrap_or_else(|| editor.checked(Op::ToNode(pointer), &[argument], Rep::Node(pointer)));
        // A constructor tells the number of its fields.
        let (part, wanted) =
            if pointer == VARIANT { (Op::Class, tag.into()) } else { (Op::Count, size as i64) };
        let args = [editor.emit(part, &[node], Rep::Int), editor.graph.int(wanted)];
        let proof = editor.guard(Op::Compare(Compare::Eq), &args);
        let field = |index: usize| {
            let field = editor.emit(Op::Field(index as u32), &[node], Rep::Word);
            editor.graph[field].proof = Some(proof);
            field
        };
        (0..size).map(field).collect()
    });
    for field in fields.iter().filter(|_| editor.graph.lang == Lang::L).collect::<Vec<_>>() {
        if is_owned {
            editor.emit(Op::Inherit, &[node, *field], Rep::None)
        } else {
            editor.emit(Op::Share, &[*field], Rep::None)
        };
    }
    fields
}

//! `fold`: does what needs no running. It drops checks of what is known, reads the fields of nodes that were just
//! made, decides branches, and removes parameters that always get the same value.

use crate::ir::{Cfg, Constant, Edit, Graph, Op, Rep, Val};
use crate::shape::as_int;
use llc_bytecode::Lang;
use llc_runtime::node::header;
use llc_runtime::value::SPECIAL;
use llc_runtime::{Compare, Value};

/// Each round can make more parameters redundant.
const ROUNDS: usize = 4;

pub fn run(graph: &mut Graph) {
    fold(graph, |_| false);
}

/// `ranges` has trusted these checks to bound their results, so they stay even if they turn out to get an integer.
pub fn after_ranges(graph: &mut Graph) {
    fold(graph, |op| matches!(op, Op::ToInt | Op::ToNatural));
}

fn fold(graph: &mut Graph, stays: fn(&Op) -> bool) {
    for _ in 0..ROUNDS {
        graph.rewrite(|editor, val| {
            let graph = &mut *editor.graph;
            if let Op::Branch { then, otherwise, .. } = graph[val].op
                && let Op::Flag(holds) = graph[graph[val].args[0]].op
            {
                (graph[val].op, graph[val].args) =
                    (Op::Jump(if holds { then } else { otherwise }), Default::default());
            }
            if stays(&graph[val].op) {
                return Edit::Keep;
            }
            let (op, args) = (graph[val].op.clone(), graph[val].args.clone());
            simplify(graph, &op, &args).map_or(Edit::Keep, Edit::Replace)
        });
        graph.remove_unreachable();
        if !remove_redundant_params(graph) {
            return;
        }
    }
}

pub(super) fn remove_redundant_params(graph: &mut Graph) -> bool {
    let (cfg, mut changed) = (Cfg::of(graph), false);
    for block in graph.order.clone().into_iter().skip(1) {
        let mut keep = Vec::new();
        for (index, param) in graph.blocks[block].params.clone().into_iter().enumerate() {
            let argument = |from: &crate::ir::Block| graph.resolve(graph.passed(*from, index));
            let mut arguments =
                cfg.predecessors(block).iter().map(argument).filter(|argument| *argument != param);
            let only = arguments.next().filter(|first| arguments.all(|other| other == *first));
            drop(arguments);
            only.inspect(|only| graph.alias(param, *only));
            keep.push(only.is_none());
        }
        if keep.contains(&false) {
            graph.retain_params(block, cfg.predecessors(block), &keep);
            changed = true;
        }
    }
    if changed {
        graph.settle();
    }
    changed
}

/// What stands for an instruction that is not needed. One that gives nothing is replaced by some constant.
pub fn simplify(graph: &mut Graph, op: &Op, args: &[Val]) -> Option<Val> {
    let (&first, lang) = (args.first()?, graph.lang);
    let (rep, is_int) = (graph[first].rep, graph.is_int(first));
    let (constant, immediate) = (graph.as_constant(first), graph.as_immediate(first));
    let holds = match *op {
        Op::Number | Op::ToFloat => return rep.is_number(lang).then_some(first),
        Op::ToInt | Op::ToNatural | Op::ToIndex => return is_int.then_some(first),
        Op::ToNode(tag) => return (rep == Rep::Node(tag)).then_some(first),
        Op::ToEvaluated | Op::Peek | Op::Eval { .. } => return graph[first].is_evaluated().then_some(first),
        Op::Guard(outcome) => return (graph[first].op == Op::Flag(outcome)).then_some(first),
        Op::Share => return (constant.is_some() || !rep.may_point()).then_some(first),
        Op::Inherit => return simplify(graph, &Op::Share, &args[1..]),
        Op::Select => return graph.as_int(first).map(|holds| args[2 - holds as usize]),
        Op::Field(field) => return graph.as_new(first)?.1.get(field as usize).copied(),
        Op::FieldAt => {
            return graph.as_new(first)?.1.get(usize::try_from(graph.as_int(args[1])?).ok()?).copied();
        }
        Op::CodePoint if graph[first].op == Op::Letter => return Some(graph[first].args[0]),
        Op::Spelling => return Some(graph.int(constant?.spelling() as i64)),
        Op::StringLength => return Some(graph.int(constant?.string_length()?.into())),
        Op::CodePoint => return Some(graph.int(immediate?.as_character()?.into())),
        Op::Count => return Some(graph.int(graph.as_new(first)?.1.len() as i64)),
        Op::Length if graph[first].op == Op::Room => return Some(graph.int(0)),
        Op::Length => {
            return matches!(graph[first].op, Op::List(..))
                .then(|| graph.int(graph[first].args.len() as i64));
        }
        Op::Class => {
            let class = graph.as_new(first).map(|(new, _)| new.aux).or(constant.and_then(Constant::class));
            return Some(graph.int(class?.into()));
        }
        Op::Arith(op, _) => {
            let (a, b) = (immediate?, graph.as_immediate(args[1])?);
            let result = match lang {
                Lang::L => Value::number(op.on_doubles(a.as_number()?, b.as_number()?)),
                Lang::Core => Value::small_int(op.on_ints(a.as_int()?, b.as_int()?).ok()?)
                    .filter(|n| as_int(*n, lang).is_some())?,
            };
            return Some(graph.constant(result));
        }
        Op::Compare(Compare::Ne) if rep == Rep::Bool && is_int && graph.as_int(args[1]) == Some(0) => {
            return Some(first);
        }
        Op::Compare(compare) => match (immediate?, graph.as_immediate(args[1])?, lang) {
            (a, b, Lang::L) => compare.holds(a.as_number()?, b.as_number()?),
            (a, b, Lang::Core) => compare.holds(a.as_int()?, b.as_int()?),
        },
        Op::Below => (0..graph.as_int(args[1])?).contains(&graph.as_int(first)?),
        Op::Is(value) if let Some(constant) = constant => constant == value,
        Op::Is(value) if value == Value::TRUE && rep == Rep::Bool && lang == Lang::Core => {
            return Some(first);
        }
        Op::Is(value) => {
            let is_truth = rep == Rep::Bool && lang == Lang::Core && value == Value::FALSE;
            let may_be = value.immediate().is_some_and(Value::is_scalar)
                || is_truth
                || rep == Rep::Word && graph.as_new(first).is_none();
            (!may_be).then_some(false)?
        }
        Op::IsInt if constant.is_some() => immediate.and_then(|value| as_int(value, lang)).is_some(),
        Op::IsInt => (rep != Rep::Word).then_some(is_int)?,
        Op::IsTruth => {
            (rep == Rep::Bool || matches!(immediate, Some(Value::FALSE | Value::TRUE))).then_some(true)?
        }
        Op::HasTag(tag) if let Some(constant) = constant => constant.has_tag(tag),
        Op::HasTag(SPECIAL) if rep == Rep::Bool && lang == Lang::Core => true,
        Op::HasTag(tag) => (rep != Rep::Word).then_some(rep == Rep::Node(tag))?,
        Op::HasHeader(wanted) => {
            graph.as_new(first).map(|(new, fields)| header(new.shape, fields.len(), new.aux) == wanted)?
        }
        _ => return None,
    };
    Some(graph.flag(holds))
}

//! `representation`: chooses how each value is held, and makes arithmetic on integers or on floats.
//!
//! An L-Lang number is an integer only where the double would be the same: within 2^53, and never `-0`. Converting a
//! float costs more than adding one, so that is done only for what ends up as an index or in a remainder.

use crate::ir::{Block, Cfg, Edit, Editor, FloatOp, Graph, Hint, IntOp, Numbers, Op, Rep, Val};
use crate::shape::{Shape, int_bound, seen_bound};
use cranelift_entity::EntitySet;
use llc_bytecode::Lang;
use llc_runtime::{Arith, Compare};

/// A product of two numbers below this leaves room for sums that need no check.
const MAX_FACTOR: i64 = 1 << 25;

pub fn run(graph: &mut Graph) {
    let cfg = Cfg::of(graph);
    infer(graph, &cfg, &wanted_as_integers(graph), &parts_of_fractions(graph));
    if graph.lang == Lang::L && !cfg.loops.is_empty() {
        graph.rewrite(note_naturals);
    }
    graph.rewrite(lower);
    graph.rewrite(widen);
}

fn widen(editor: &mut Editor, val: Val) -> Edit {
    let args = editor.graph[val].args.clone();
    for (index, &arg) in args.iter().enumerate() {
        let graph = &*editor.graph;
        let needs_float = match graph[val].op {
            Op::Float(_) => true,
            Op::Compare(_) => args.iter().any(|other| graph[*other].rep == Rep::Float),
            Op::Jump(to) => graph[graph.blocks[to].params[index]].rep == Rep::Float,
            _ => false,
        };
        if needs_float && is_int(graph, arg) && graph.as_constant(arg).is_none() {
            editor.graph[val].args[index] = editor.emit(Op::Widen, &[arg], Rep::Float);
        }
    }
    Edit::Keep
}

fn wanted_as_integers(graph: &Graph) -> EntitySet<Val> {
    let mut wanted = EntitySet::new();
    // The second time follows the jumps back.
    for block in graph.order.iter().rev().chain(graph.order.iter().rev()) {
        for val in graph.blocks[*block].insts.iter().rev() {
            let inst = &graph[*val];
            let passes_on = |(index, _): &(usize, Val)| match inst.op {
                Op::ToNatural => true,
                Op::Arith(Arith::Rem, numbers) => numbers.whole,
                Op::Arith(Arith::Div, _) => false,
                Op::Arith(_, numbers) => numbers.whole && wanted.contains(*val),
                Op::Number => wanted.contains(*val),
                Op::Jump(to) => wanted.contains(graph.blocks[to].params[*index]),
                _ => false,
            };
            let found: Vec<(usize, Val)> = inst.args.iter().copied().enumerate().filter(passes_on).collect();
            wanted.extend(found.into_iter().map(|(_, arg)| arg));
        }
    }
    wanted
}

/// The sums and products that only arithmetic on fractions uses. As floats they need no checks.
fn parts_of_fractions(graph: &Graph) -> EntitySet<Val> {
    let (mut parts, mut used_otherwise) = (EntitySet::new(), EntitySet::new());
    for val in graph.order.iter().rev().flat_map(|block| graph.blocks[*block].insts.iter().rev()) {
        let inst = &graph[*val];
        let is_part = match inst.op {
            Op::Arith(Arith::Rem, _) => false,
            // A floor would rather divide integers.
            Op::Arith(Arith::Div, _) if graph.as_constant(inst.args[1]).is_some() => {
                !used_otherwise.contains(*val)
            }
            Op::Arith(_, numbers) => !numbers.whole || !used_otherwise.contains(*val),
            Op::Number | Op::Negate(_) => !used_otherwise.contains(*val),
            Op::Float(_) => true,
            Op::Claim(_) => continue,
            _ => false,
        };
        if is_part && graph.lang == Lang::L {
            parts.insert(*val);
        } else {
            used_otherwise.extend(inst.args.iter().copied());
        }
    }
    parts
}

fn note_naturals(editor: &mut Editor, val: Val) -> Edit {
    let modest = match editor.graph[val].op {
        Op::Arith(_, numbers) if editor.graph[val].rep == Rep::Int => [numbers.modest[0], numbers.modest[1]],
        Op::ToNatural => [true, false],
        _ => return Edit::Keep,
    };
    for (mut arg, is_modest) in editor.graph[val].args.clone().into_iter().zip(modest) {
        while editor.graph[arg].op == Op::Number {
            arg = editor.graph[arg].args[0];
        }
        // Any other has a range of its own.
        let is_unknown = matches!(editor.graph[arg].op, Op::Param | Op::ToInt | Op::Call(_));
        if is_modest && is_unknown && editor.graph[arg].rep == Rep::Int {
            editor.checked(Op::SeenNatural, &[arg], Rep::None);
        }
    }
    Edit::Keep
}

/// Starts from no representation at all, and widens until nothing changes.
fn infer(graph: &mut Graph, cfg: &Cfg, wanted: &EntitySet<Val>, fractional: &EntitySet<Val>) {
    let is_open = |op: &Op| matches!(op, Op::Number | Op::Arith(..) | Op::Negate(_) | Op::Floor(_));
    let mut open: Vec<(Val, Option<(Block, usize)>)> = Vec::new();
    for (number, &block) in graph.order.iter().enumerate() {
        let params = graph.blocks[block].params.iter().enumerate().filter(|_| number > 0);
        open.extend(params.map(|(index, param)| (*param, Some((block, index)))));
        open.extend(
            graph.blocks[block].insts.iter().filter(|val| is_open(&graph[**val].op)).map(|val| (*val, None)),
        );
        // Evaluating what turns out to be unboxed does nothing.
        let evaluates = |val: &&Val| matches!(graph[**val].op, Op::Eval { .. } | Op::ToEvaluated | Op::Peek);
        open.extend(graph.blocks[block].insts.iter().filter(evaluates).map(|val| (*val, None)));
    }
    for (val, home) in &open {
        graph[*val].rep = Rep::None;
        graph[*val].evaluated |= home.is_some();
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &(val, home) in &open {
            let (rep, evaluated) = match home {
                Some((block, index)) => parameter(graph, cfg, block, index, wanted.contains(val)),
                None if graph[val].op != Op::Number && fractional.contains(val) => {
                    (Rep::Float, graph[val].evaluated)
                }
                None => (result(graph, val, wanted.contains(val)), graph[val].evaluated),
            };
            let found = (rep.join(graph[val].rep, graph.lang), evaluated);
            changed |= found != (graph[val].rep, graph[val].evaluated);
            (graph[val].rep, graph[val].evaluated) = found;
        }
    }
}

fn parameter(graph: &Graph, cfg: &Cfg, block: Block, index: usize, is_wanted: bool) -> (Rep, bool) {
    let seen =
        graph.loop_params.get(&graph.blocks[block].params[index]).map_or(&Shape::Any, |param| &param.seen);
    let (mut rep, mut evaluated) = (Rep::None, true);
    for from in cfg.predecessors(block) {
        let argument = &graph[graph.passed(*from, index)];
        let converts = is_wanted || !cfg.goes_back(*from, block) || graph.lang == Lang::Core;
        let passed = match (argument.rep, seen.rep()) {
            (Rep::Word | Rep::Float, Rep::Int) if converts => Rep::Int,
            (Rep::Word, Rep::Int) => Rep::Float,
            (Rep::Word, narrow @ (Rep::Float | Rep::Node(_))) => narrow,
            (own, _) => own,
        };
        // What this way passes is not what was seen, so the guard would fail.
        let is_foreign = matches!(argument.op, Op::Const(_) | Op::New(_));
        rep = rep.join(if is_foreign { argument.rep } else { passed }, graph.lang);
        evaluated &= argument.is_evaluated();
    }
    (rep, evaluated && graph[graph.blocks[block].params[index]].evaluated)
}

fn is_int(graph: &Graph, val: Val) -> bool {
    matches!(graph[val].rep, Rep::None | Rep::Int | Rep::Bool)
}

fn positive_constant(graph: &Graph, val: Val) -> bool {
    graph.as_int(val).is_some_and(|n| n > 0)
}

fn result(graph: &Graph, val: Val, is_wanted: bool) -> Rep {
    let args = &graph[val].args;
    let at_hand = args.iter().filter(|arg| is_int(graph, **arg)).count();
    let as_integer = match graph[val].op {
        Op::Number if is_int(graph, args[0]) => return graph[args[0]].rep,
        Op::Number => false,
        Op::Arith(..) if graph.lang == Lang::Core => true,
        Op::Arith(Arith::Div, numbers) => numbers.whole && at_hand == 2 && positive_constant(graph, args[1]),
        Op::Arith(Arith::Rem, numbers) => {
            numbers.whole && (numbers.natural[1] || positive_constant(graph, args[1]))
        }
        Op::Arith(_, numbers) => numbers.whole && (at_hand == 2 || at_hand == 1 && is_wanted),
        Op::Negate(numbers) => numbers.whole && at_hand == 1,
        Op::Floor(numbers) => numbers.whole || at_hand == 1,
        _ => return graph[args[0]].rep,
    };
    if as_integer { Rep::Int } else { Rep::Float }
}

fn lower(editor: &mut Editor, val: Val) -> Edit {
    let (op, args, rep) =
        (editor.graph[val].op.clone(), editor.graph[val].args.clone(), editor.graph[val].rep);
    Edit::Replace(match (op, rep) {
        (Op::Jump(to), _) => {
            for (index, param) in editor.graph.blocks[to].params.clone().into_iter().enumerate() {
                editor.graph[val].args[index] = narrow(editor, args[index], editor.graph[param].rep);
            }
            return Edit::Keep;
        }
        (Op::Number, _) => narrow(editor, args[0], Rep::Float),
        (Op::Eval { .. } | Op::ToEvaluated | Op::Peek, _) if editor.graph[args[0]].is_evaluated() => args[0],
        (Op::Arith(op, numbers), Rep::Int) => {
            let [a, b] = [0, 1].map(|side| integer(editor, args[side], numbers.modest[side]));
            int_arith(editor, op, a, b, numbers)
        }
        (Op::Arith(op, _), _) => editor.emit(Op::Float(FloatOp::Arith(op)), &args, Rep::Float),
        (Op::Negate(_), Rep::Int) => {
            let zero = editor.graph.int(0);
            editor.guard(Op::Compare(Compare::Ne), &[args[0], zero]);
            editor.emit(Op::Int(IntOp::Sub), &[zero, args[0]], Rep::Int)
        }
        (Op::Negate(_), _) => editor.emit(Op::Float(FloatOp::Negate), &args, Rep::Float),
        (Op::Floor(numbers), _) => floor(editor, args[0], numbers, rep),
        _ => return Edit::Keep,
    })
}

/// The value in a representation that widens to `rep`.
fn narrow(editor: &mut Editor, val: Val, rep: Rep) -> Val {
    let (own, lang) = (editor.graph[val].rep, editor.graph.lang);
    match rep {
        _ if own.join(rep, lang) == rep => val,
        Rep::Node(tag) => editor.checked(Op::ToNode(tag), &[val], rep),
        Rep::Int if lang == Lang::Core => editor.checked(Op::ToInt, &[val], rep),
        Rep::Int => {
            let number = narrow(editor, val, Rep::Float);
            editor.checked(Op::ToInt, &[number], rep)
        }
        _ => editor.checked(Op::ToFloat, &[val], Rep::Float),
    }
}

fn integer(editor: &mut Editor, val: Val, is_modest: bool) -> Val {
    if is_modest && editor.graph.lang == Lang::L && !is_int(editor.graph, val) {
        return editor.checked(Op::ToNatural, &[val], Rep::Int);
    }
    narrow(editor, val, Rep::Int)
}

fn guard_compare(editor: &mut Editor, val: Val, compare: Compare, limit: i64) -> Val {
    let limit = editor.graph.int(limit);
    editor.guard(Op::Compare(compare), &[val, limit])
}

fn within(editor: &mut Editor, val: Val, bound: i64, is_modest: bool) -> Val {
    editor.checked(Op::Bound(bound, Hint(is_modest)), &[val], Rep::None);
    val
}

/// Each result is checked at both ends. The ranges pass removes most of that.
fn int_arith(editor: &mut Editor, op: Arith, a: Val, b: Val, numbers: Numbers) -> Val {
    let (lang, bound) = (editor.graph.lang, int_bound(editor.graph.lang));
    let result = match op {
        Arith::Add => editor.emit(Op::Int(IntOp::Add), &[a, b], Rep::Int),
        Arith::Sub => editor.emit(Op::Int(IntOp::Sub), &[a, b], Rep::Int),
        Arith::Mul => {
            let mut by_constant = [(a, b), (b, a)]
                .into_iter()
                .filter_map(|(x, k)| Some((x, editor.graph.as_int(k).filter(|k| *k > 0)?)));
            // Checking the other operand is quicker than checking for overflow.
            if let Some((other, factor)) = by_constant.next() {
                within(editor, other, bound / factor, numbers.modest[usize::from(other != a)]);
                return editor.emit(Op::Int(IntOp::Mul), &[a, b], Rep::Int);
            }
            if numbers.small {
                let limit = editor.graph.int(MAX_FACTOR);
                editor.guard(Op::Below, &[a, limit]);
                editor.guard(Op::Below, &[b, limit]);
                return editor.emit(Op::Int(IntOp::Mul), &[a, b], Rep::Int);
            }
            let product = editor.checked(Op::Int(IntOp::Mul), &[a, b], Rep::Int);
            if lang == Lang::L && a != b {
                editor.guard(Op::KeepsSign, &[a, b, product]);
            }
            product
        }
        Arith::Div if lang == Lang::L => {
            let rest = divide(editor, Arith::Rem, a, b, numbers);
            guard_compare(editor, rest, Compare::Eq, 0);
            return divide(editor, op, a, b, numbers);
        }
        Arith::Div | Arith::Rem => return divide(editor, op, a, b, numbers),
    };
    within(editor, result, bound, numbers.modest[2])
}

fn divide(editor: &mut Editor, op: Arith, a: Val, b: Val, numbers: Numbers) -> Val {
    let signed = op == Arith::Div && !numbers.natural[1] && !positive_constant(editor.graph, b);
    let proof = guard_compare(editor, b, if signed { Compare::Ne } else { Compare::Gt }, 0);
    // With this, `ranges` can make the division unsigned.
    if !signed && numbers.natural[0] {
        guard_compare(editor, a, Compare::Ge, 0);
    }
    let op = match op {
        _ if signed => IntOp::SignedDiv,
        Arith::Div => IntOp::FloorDiv,
        _ => IntOp::FloorRem,
    };
    let result = editor.emit(Op::Int(op), &[a, b], Rep::Int);
    editor.graph[result].proof = Some(proof);
    result
}

fn floor(editor: &mut Editor, x: Val, numbers: Numbers, rep: Rep) -> Val {
    let graph = &*editor.graph;
    if is_int(graph, x) {
        return x;
    }
    if let (Op::Float(FloatOp::Arith(Arith::Div)), &[a, b], Rep::Int) =
        (&graph[x].op, &graph[x].args[..], rep)
        && is_int(graph, a)
        && positive_constant(graph, b)
    {
        // Below this, rounding the quotient never reaches the next whole number.
        within(editor, a, seen_bound(Lang::L), false);
        return divide(editor, Arith::Div, a, b, numbers);
    }
    let floor = editor.emit(Op::Float(FloatOp::Floor), &[x], Rep::Float);
    if rep == Rep::Int { integer(editor, floor, numbers.modest[2]) } else { floor }
}

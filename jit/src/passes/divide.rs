//! `divide`: division by a constant becomes a multiplication or a shift. `remainders` finds Core's `a - (a / b) * b`.

use crate::ir::{Edit, Editor, FloatOp, Graph, IntOp, Numbers, Op, Rep, Val};
use llc_bytecode::Lang;
use llc_runtime::{Arith, Value};

/// `(a / b) * b` is `a` less its remainder, which needs no check for overflow but the subtraction's.
pub fn find_remainders(graph: &mut Graph) {
    if graph.lang != Lang::Core {
        return;
    }
    graph.rewrite(|editor, val| {
        let graph = &*editor.graph;
        let operands = |val: Val, wanted: Arith| match graph[val].op {
            Op::Arith(op, numbers) if op == wanted => Some((graph[val].args[0], graph[val].args[1], numbers)),
            _ => None,
        };
        if let Some((a, rest, _)) = operands(val, Arith::Sub)
            && let Some((same, remainder, _)) = operands(rest, Arith::Sub)
            && same == a
        {
            return Edit::Replace(remainder);
        }
        let Some((x, y, _)) = operands(val, Arith::Mul) else { return Edit::Keep };
        let quotient = |(quotient, factor): (Val, Val)| {
            let is_positive =
                |numbers: &Numbers| numbers.natural[1] || graph.as_int(factor).is_some_and(|n| n > 0);
            operands(quotient, Arith::Div).filter(|(_, b, numbers)| *b == factor && is_positive(numbers))
        };
        let Some((a, b, numbers)) = [(x, y), (y, x)].into_iter().find_map(quotient) else {
            return Edit::Keep;
        };
        let remainder = editor.checked(Op::Arith(Arith::Rem, numbers), &[a, b], Rep::Int);
        Edit::Replace(editor.checked(Op::Arith(Arith::Sub, numbers), &[a, remainder], Rep::Int))
    });
}

pub fn run(graph: &mut Graph) {
    graph.rewrite(|editor, val| {
        let (op, args) = (editor.graph[val].op.clone(), editor.graph[val].args.clone());
        let result = match op {
            Op::Int(op) => editor
                .graph
                .as_int(args[1])
                .filter(|k| *k > 0)
                .and_then(|k| by_constant(editor, op, args[0], k)),
            Op::Float(FloatOp::Arith(Arith::Div)) => exact_inverse(editor.graph, args[1]).map(|inverse| {
                let inverse = editor.graph.constant(Value::number(inverse));
                editor.emit(Op::Float(FloatOp::Arith(Arith::Mul)), &[args[0], inverse], Rep::Float)
            }),
            _ => None,
        };
        result.map_or(Edit::Keep, Edit::Replace)
    });
}

fn exact_inverse(graph: &Graph, divisor: Val) -> Option<f64> {
    let x = graph.as_immediate(divisor)?.as_number()?;
    let is_power_of_two = x.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1;
    (is_power_of_two && x.is_normal() && x.recip().is_normal()).then(|| x.recip())
}

fn by_constant(editor: &mut Editor, op: IntOp, a: Val, k: i64) -> Option<Val> {
    let int = |editor: &mut Editor, op: IntOp, a: Val, b: Val| editor.emit(Op::Int(op), &[a, b], Rep::Int);
    let with = |editor: &mut Editor, op: IntOp, a: Val, n: i64| {
        let n = editor.graph.int(n);
        int(editor, op, a, n)
    };
    let (is_remainder, is_natural) = match op {
        IntOp::FloorDiv | IntOp::UnsignedDiv => (false, op == IntOp::UnsignedDiv),
        IntOp::FloorRem | IntOp::UnsignedRem => (true, op == IntOp::UnsignedRem),
        _ => return None,
    };
    let shift = k.ilog2();
    if k == 1 << shift {
        return Some(if is_remainder {
            with(editor, IntOp::And, a, k - 1)
        } else {
            with(editor, IntOp::ShiftRight, a, shift.into())
        });
    }
    // The floor of a negative quotient is the complement of the complement's.
    let sign = (!is_natural).then(|| with(editor, IntOp::ShiftRight, a, 63));
    let natural = sign.map_or(a, |sign| int(editor, IntOp::Xor, a, sign));
    // As in Granlund and Montgomery, *Division by invariant integers using multiplication*. A dividend below 2^63
    // needs no correction.
    let inverse = ((1u128 << (64 + shift)) / k as u128 + 1) as u64;
    let high = editor.emit(Op::MulHigh(inverse), &[natural], Rep::Int);
    let quotient = with(editor, IntOp::ShiftRight, high, shift.into());
    let quotient = sign.map_or(quotient, |sign| int(editor, IntOp::Xor, quotient, sign));
    if !is_remainder {
        return Some(quotient);
    }
    let multiple = with(editor, IntOp::Mul, quotient, k);
    Some(int(editor, IntOp::Sub, a, multiple))
}

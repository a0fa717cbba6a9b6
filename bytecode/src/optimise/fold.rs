//! `fold`: does at compile time what needs no input: arithmetic on constants, a branch on one, and indexing a
//! product that is built on the spot.

use super::Unit;
use super::tree::{is_atom, is_pure, rewrite, take};
use llc_frontend::ir::{Const, Expr, Op};

pub fn run(unit: &mut Unit) {
    for function in unit.functions() {
        rewrite(&mut function.body, &mut fold);
    }
}

/// The outcome of a condition that is a constant.
pub fn truth(condition: &Expr) -> Option<bool> {
    match condition {
        Expr::Const(Const::Num(x)) => Some(*x != 0.0),
        Expr::Op(Op::Pack(tag @ (1 | 2)), fields, _) if fields.is_empty() => Some(*tag == 2),
        _ => None,
    }
}

fn fold(expr: &mut Expr) {
    // A block that is evaluated first can run before the whole, which shows its value to the rules below.
    let first = match expr {
        Expr::Op(Op::Apply, operands, _) => operands.first_mut(),
        Expr::If(parts, _) => Some(&mut parts[0]),
        _ => None,
    };
    if let Some(first) = first
        && let Expr::Block(statements, value) = first
    {
        let statements = std::mem::take(statements);
        *first = take(value);
        fold(expr);
        *expr = Expr::block(statements, take(expr));
    } else if let Some(simpler) = simpler(expr) {
        *expr = simpler;
    }
}

fn simpler(expr: &mut Expr) -> Option<Expr> {
    match expr {
        Expr::If(parts, _) => truth(&parts[0]).map(|holds| take(&mut parts[if holds { 1 } else { 2 }])),
        Expr::Op(op, operands, _) => match (*op, operands.as_mut_slice()) {
            (Op::Apply, [Expr::Const(Const::Nothing), value]) if is_pure(value) => Some(take(value)),
            (Op::Index, [Expr::Op(Op::Product, fields, _), Expr::Const(Const::Num(index))])
                if *index >= 0.0 && fields.iter().all(is_atom) =>
            {
                fields.get_mut(*index as usize).map(take)
            }
            (Op::Arith(op), [Expr::Const(Const::Num(a)), Expr::Const(Const::Num(b))]) => {
                Some(number(op.on_doubles(*a, *b)))
            }
            (Op::Negate, [Expr::Const(Const::Num(x))]) => Some(number(-*x)),
            (Op::Compare(op), [Expr::Const(Const::Num(a)), Expr::Const(Const::Num(b))]) => {
                Some(number(f64::from(op.holds(a, b))))
            }
            _ => None,
        },
        _ => None,
    }
}

fn number(x: f64) -> Expr {
    Expr::Const(Const::Num(x))
}

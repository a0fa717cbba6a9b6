//! `fold`: does at compile time what needs no input: arithmetic on constants, a branch on one, `case` of a known
//! constructor, and forcing what has just been suspended.

use super::Unit;
use super::tree::{is_atom, is_evaluated, is_pure, rewrite, take};
use llc_frontend::ir::{Arith, Compare, Const, Expr, Op, Stmt};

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
        Expr::Op(Op::Apply | Op::Eval, operands, _) => operands.first_mut(),
        Expr::Case(data, ..) => Some(&mut **data),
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
        Expr::Case(data, alts, _) => {
            let Expr::Op(Op::Pack(tag), fields, _) = &mut **data else { return None };
            let alt = alts.iter_mut().find(|alt| alt.tag == *tag && alt.binders.len() == fields.len())?;
            let bindings =
                alt.binders.iter().zip(fields).map(|(binder, field)| Stmt::Let(*binder, take(field)));
            Some(Expr::block(bindings.collect(), take(&mut alt.body)))
        }
        // Building a value costs no more than suspending it.
        Expr::Delay(body, _) if is_atom(body) || is_evaluated(body) && is_pure(body) => Some(take(body)),
        Expr::Op(op, operands, site) => match (*op, operands.as_mut_slice()) {
            (Op::Eval, [Expr::Delay(body, _)]) => Some(take(body)),
            (Op::Eval, [value]) if is_evaluated(value) => Some(take(value)),
            (Op::Apply, [Expr::Const(Const::Nothing), value]) if is_pure(value) => Some(take(value)),
            (Op::Index, [Expr::Op(Op::Product, fields, _), Expr::Const(Const::Num(index))])
                if *index >= 0.0 && fields.iter().all(is_atom) =>
            {
                fields.get_mut(*index as usize).map(take)
            }
            (Op::IntNegate, [Expr::Const(Const::Int(n))]) => n.checked_neg().map(int),
            (Op::IntArith(op), [Expr::Const(Const::Int(a)), Expr::Const(Const::Int(b))]) => match op {
                Arith::Add => a.checked_add(*b),
                Arith::Sub => a.checked_sub(*b),
                Arith::Mul => a.checked_mul(*b),
                _ => (op == Arith::Div && *b > 0).then(|| a.div_euclid(*b)),
            }
            .map(int),
            (Op::IntCompare(op), [Expr::Const(Const::Int(a)), Expr::Const(Const::Int(b))]) => {
                Some(Expr::op(Op::Pack(1 + u32::from(holds(op, a, b))), [], *site))
            }
            (Op::Arith(op), [Expr::Const(Const::Num(a)), Expr::Const(Const::Num(b))]) => match op {
                Arith::Add => Some(*a + *b),
                Arith::Sub => Some(*a - *b),
                Arith::Mul => Some(*a * *b),
                Arith::Div => Some(*a / *b),
                Arith::Rem => None,
            }
            .map(number),
            (Op::Negate, [Expr::Const(Const::Num(x))]) => Some(number(-*x)),
            (Op::Compare(op), [Expr::Const(Const::Num(a)), Expr::Const(Const::Num(b))]) => {
                Some(number(f64::from(holds(op, a, b))))
            }
            _ => None,
        },
        _ => None,
    }
}

fn int(n: i64) -> Expr {
    Expr::Const(Const::Int(n))
}

fn number(x: f64) -> Expr {
    Expr::Const(Const::Num(x))
}

fn holds<T: PartialOrd>(op: Compare, a: T, b: T) -> bool {
    [a == b, a != b, a < b, a <= b, a > b, a >= b][op as usize]
}

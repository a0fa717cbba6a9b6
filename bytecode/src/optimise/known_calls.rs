//! `known-calls`: applying a closure that is built on the spot becomes a direct call, with no closure and no
//! product for the arguments.

use super::Unit;
use super::tree::{rewrite, take};
use llc_frontend::ir::{Expr, Function, Op};

pub fn run(unit: &mut Unit) {
    let functions = &mut unit.program.functions;
    for id in (0..functions.len()).filter(|id| unit.unsettled[*id] > 0) {
        let mut body = take(&mut functions[id].body);
        rewrite(&mut body, &mut |expr| call(expr, functions));
        functions[id].body = body;
    }
}

fn call(expr: &mut Expr, functions: &[Function]) {
    let Expr::Op(Op::Apply, operands, site) = expr else { return };
    let (site, Some((Expr::Op(Op::Closure(f), held, _), arguments))) = (*site, operands.split_first_mut())
    else {
        return;
    };
    let (f, function) = (*f, &functions[*f as usize]);
    if !fits(&mut function.pattern.as_slice(), arguments) {
        return;
    }
    let (mut all, mut arguments): (_, Vec<Expr>) =
        (std::mem::take(held), arguments.iter_mut().map(take).collect());
    let whole =
        if arguments.len() == 1 { arguments.remove(0) } else { Expr::op(Op::Product, arguments, site) };
    spread(&mut function.pattern.as_slice(), whole, &mut all);
    *expr = Expr::op(Op::Call(f), all, site);
}

/// Whether the argument, given whole or as a product's elements, visibly has the shape that the pattern starts
/// with. That part of the pattern is used up.
fn fits(pattern: &mut &[u32], argument: &[Expr]) -> bool {
    let size = pattern.split_off_first().map_or(0, |size| *size as usize);
    let elements = match argument {
        [Expr::Op(Op::Product, elements, _)] => elements,
        _ => argument,
    };
    size == 0
        || elements.len() == size && elements.iter().all(|part| fits(pattern, std::slice::from_ref(part)))
}

fn spread(pattern: &mut &[u32], argument: Expr, leaves: &mut Vec<Expr>) {
    match (pattern.split_off_first(), argument) {
        (Some(1..), Expr::Op(Op::Product, elements, _)) => {
            elements.into_iter().for_each(|element| spread(pattern, element, leaves));
        }
        (_, leaf) => leaves.push(leaf),
    }
}

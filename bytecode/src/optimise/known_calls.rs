//! `known-calls`: applying a closure that is built on the spot becomes a direct call, with no closure and no
//! product for the arguments. If an argument must first be taken apart, the closure at least needs no node.

use super::Unit;
use super::tree::{rewrite, size_up_to, take};
use llc_frontend::ir::{Expr, Function, Op};

/// The most nodes in a function that gets a twin.
const MAX_SIZE: usize = 400;

pub fn run(unit: &mut Unit) {
    for id in 0..unit.program.functions.len() {
        if unit.unsettled[id] == 0 {
            continue;
        }
        let mut body = take(&mut unit.program.functions[id].body);
        let mut holds_captures = false;
        rewrite(&mut body, &mut |expr| {
            call(expr, &unit.program.functions);
            holds_captures |= matches!(expr, Expr::Op(Op::Apply, operands, _)
                if matches!(&operands[0], Expr::Op(Op::Closure(_), captures, _) if !captures.is_empty()));
        });
        if holds_captures {
            // It may need a twin of its own.
            unit.program.functions[id].body = body.clone();
            rewrite(&mut body, &mut |expr| _ = pass_captures(expr, unit));
        }
        unit.program.functions[id].body = body;
    }
}

/// Applies a twin that has no captures, and whose pattern starts with them. The VM makes that a direct call.
fn pass_captures(expr: &mut Expr, unit: &mut Unit) -> Option<()> {
    let Expr::Op(Op::Apply, operands, _) = expr else { return None };
    let (Expr::Op(Op::Closure(f), captures, _), arguments) = operands.split_first_mut()? else { return None };
    let (function, count) = (&unit.program.functions[*f as usize], arguments.len());
    let parts =
        if count == 1 { &function.pattern[..] } else { function.pattern.strip_prefix(&[count as u32])? };
    if captures.is_empty() {
        return None;
    }
    *f = match unit.twins.get(&(*f, count)) {
        Some(twin) => *twin,
        None => {
            let allowance = unit.allowance.checked_sub(size_up_to(&function.body, MAX_SIZE)?)?;
            let pattern = [&[(captures.len() + count) as u32], &vec![0; captures.len()][..], parts].concat();
            let twin = unit.add(Function { pattern, ..function.clone() });
            unit.twins.insert((*f, count), twin);
            unit.allowance = allowance;
            twin
        }
    };
    let captures = std::mem::take(captures);
    operands.splice(1..1, captures);
    Some(())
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

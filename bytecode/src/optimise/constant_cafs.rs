//! `constant-cafs`: a CAF that is just a number or a function is replaced by that.

use super::Unit;
use super::tree::rewrite;
use llc_frontend::ir::{Expr, GlobalKind, Op};

pub fn run(unit: &mut Unit) {
    let program = &unit.program;
    let constant = |kind: GlobalKind| {
        let GlobalKind::Caf(f) = kind else { return None };
        match &program.functions[f as usize].body {
            value @ Expr::Const(_) => Some(value.clone()),
            value @ Expr::Op(Op::Closure(_) | Op::Pack(_), held, _) if held.is_empty() => Some(value.clone()),
            _ => None,
        }
    };
    let constants: Vec<Option<Expr>> = program.globals.iter().map(|global| constant(global.kind)).collect();
    if constants.iter().all(Option::is_none) {
        return;
    }
    for (function, unsettled) in unit.program.functions.iter_mut().zip(&mut unit.unsettled) {
        rewrite(&mut function.body, &mut |expr| {
            if let Expr::Global(global) = expr
                && let Some(value) = &constants[*global as usize]
            {
                *expr = value.clone();
                *unsettled = super::TIDYINGS;
            }
        });
    }
}

//! Top-level code runs once, so optimising much of it could cost more than that saves.

use crate::optimise::tree::walk;
use llc_frontend::Span;
use llc_frontend::ir::{Expr, Op, Program};

/// Code with no more nodes is optimised in no time.
const SHORT: usize = 300;

/// Whether it is short, or may start a loop that `specialise` or `walks` speeds up.
pub fn is_worth_optimising(program: &Program) -> bool {
    let (mut nodes, mut unapplied, mut has_range) = (0, 0, false);
    walk(&program.functions[program.main as usize].body, &mut |expr| {
        nodes += 1;
        match expr {
            Expr::Op(Op::Apply | Op::SetGlobal(_), operands, _) => {
                unapplied -= isize::from(matches!(operands[0], Expr::Op(Op::Closure(_), ..)));
            }
            Expr::Op(Op::Closure(f), ..) => {
                let function = &program.functions[*f as usize];
                has_range |= function.span == Span::NONE && function.name == "range";
                unapplied += 1;
            }
            _ => {}
        }
    });
    nodes <= SHORT || unapplied > 0 || has_range
}

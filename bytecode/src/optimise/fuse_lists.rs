//! `fuse-lists`: `l @ [x]` and `[x] @ l` add the element without making a list of it.

use super::Unit;
use super::tree::{rewrite, take};
use llc_frontend::ir::{Expr, Op};

pub fn run(unit: &mut Unit) {
    for function in &mut unit.program.functions {
        rewrite(&mut function.body, &mut |expr| {
            let Expr::Op(op @ Op::Join, operands, _) = expr else { return };
            for (side, fused) in [(1, Op::Append), (0, Op::Prepend)] {
                if let Expr::Op(Op::List, elements, _) = &mut operands[side]
                    && let [element] = elements.as_mut_slice()
                {
                    operands[side] = take(element);
                    *op = fused;
                    return;
                }
            }
        });
    }
}

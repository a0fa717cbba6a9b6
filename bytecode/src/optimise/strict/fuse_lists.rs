//! `fuse-lists`: `l @ [x]` and `[x] @ l` add the element without making a list of it.

use crate::optimise::anf::{Atom, Body, Term};
use crate::optimise::module::Module;
use crate::optimise::sink;
use llc_frontend::ir::{FuncId, Op};
use rustc_hash::FxHashMap;

pub fn run(module: &mut Module, _: FuncId, body: &mut Body) -> bool {
    if body.block.all(&mut |term| !matches!(term, Term::Op(Op::Join, ..))) {
        return false;
    }
    let (uses, mut elements, mut changed) = (body.uses(), FxHashMap::default(), false);
    body.block.walk_mut(&mut |var, term| match (var, term) {
        (Some(var), Term::Op(Op::List, only, _)) if only.len() == 1 && uses[var as usize] == 1 => {
            elements.insert(Atom::Var(var), only[0]);
        }
        (_, Term::Op(op @ Op::Join, sides, _)) => {
            for (side, fused) in [(1, Op::Append), (0, Op::Prepend)] {
                if let Some(element) = elements.get(&sides[side]) {
                    (*op, sides[side], changed) = (fused, *element, true);
                    break;
                }
            }
        }
        _ => {}
    });
    if changed {
        sink::drop_unused(module, body);
    }
    changed
}

//! `twins`: where a known closure is applied to an argument that it has yet to take apart, applies a twin that has
//! no captures, and whose pattern starts with them. So no closure is made, and the VM makes that a direct call.

use crate::optimise::anf::{Atom, Body, Term};
use crate::optimise::copies::{Recipe, request};
use crate::optimise::module::Module;
use llc_frontend::ir::{FuncId, Op};
use rustc_hash::FxHashMap;

/// A closure that holds more is left as it is.
const MAX_CAPTURES: usize = 16;

pub fn run(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    let (mut closures, mut changed) = (FxHashMap::default(), false);
    body.block.walk_mut(&mut |var, term| match (var, term) {
        (Some(var), Term::Op(Op::Closure(f), captures, _)) if captures.len() <= MAX_CAPTURES => {
            closures.insert(Atom::Var(var), (*f, captures.clone()));
        }
        (_, Term::Op(Op::Apply, operands, _)) => {
            if let Some((f, captures)) = closures.get(&operands[0])
                && let Some(twin) = twin(module, id, *f, captures.len(), operands.len() - 1)
            {
                operands.splice(..1, [Atom::Function(twin)].into_iter().chain(captures.iter().copied()));
                changed = true;
            }
        }
        _ => {}
    });
    changed
}

fn twin(module: &mut Module, asker: FuncId, f: FuncId, captures: usize, arguments: usize) -> Option<FuncId> {
    let own = &module[f].pattern[..];
    let parts = if arguments == 1 { own } else { own.strip_prefix(&[arguments as u32])? };
    let pattern = [&[(captures + arguments) as u32], &vec![0; captures][..], parts].concat();
    let twin = request(module, asker, Recipe::Twin(f, arguments))?;
    module[twin].pattern = pattern;
    Some(twin)
}

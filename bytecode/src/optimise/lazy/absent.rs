//! `absent-arguments`: passes 0 for a parameter that is never used, or only passed on to others like it. What was
//! passed is then neither built nor kept alive.

use crate::optimise::anf::{Atom, Block, Term, Var};
use crate::optimise::module::Module;
use llc_frontend::ir::{FuncId, Op};
use rustc_hash::{FxHashMap, FxHashSet};

type Parameter = (FuncId, Var);

pub fn run(module: &mut Module, live: &[FuncId]) {
    let used = used_parameters(module, live);
    live.iter().for_each(|&id| blank(&mut module[id].body.block, &used));
}

fn used_parameters(module: &Module, live: &[FuncId]) -> FxHashSet<Parameter> {
    // For each parameter, those that are passed to it.
    let mut sources: FxHashMap<Parameter, Vec<Parameter>> = FxHashMap::default();
    let mut waiting = Vec::new();
    for &id in live {
        module[id].body.block.walk(&mut |_, term| {
            for (atom, position) in term.atoms().iter().zip(0..) {
                let Some(own) = atom.var().filter(|var| *var < module[id].arity) else { continue };
                match term {
                    Term::Op(Op::Call(f) | Op::Closure(f), ..) => {
                        sources.entry((*f, position)).or_default().push((id, own))
                    }
                    _ => waiting.push((id, own)),
                }
            }
        });
    }
    let mut used = FxHashSet::default();
    while let Some(parameter) = waiting.pop() {
        used.insert(parameter);
        waiting.extend(sources.remove(&parameter).unwrap_or_default());
    }
    used
}

fn blank(block: &mut Block, used: &FxHashSet<Parameter>) {
    for term in block.terms_mut() {
        if let Term::Op(Op::Call(f) | Op::Closure(f), arguments, _) = term {
            let absent = (0..).zip(arguments).filter(|(position, _)| !used.contains(&(*f, *position)));
            absent.for_each(|(_, argument)| *argument = Atom::Int(0));
        }
        term.blocks_mut().for_each(|inner| blank(inner, used));
    }
}

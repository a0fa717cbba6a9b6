//! L-Lang's passes, and the order of all that it uses. None changes what a program prints, or which error it ends in.
//!
//! Each function is finished before its callers are started, and most are gone over once.

mod fuse_lists;
mod matched_fields;
mod needs;
mod places;
pub mod read_ahead;
pub mod top_level;
mod twins;
mod walks;

use super::anf::{Block, Body, Term};
use super::graph::components;
use super::module::Module;
use super::simplify::{self, Progress};
use super::{case_of_case, copies, sink, specialise, summary};
use llc_frontend::ir::{self, FuncId, Op};
use walks::Walks;

/// Copies show new calls to inline, and those new calls to specialise, so both are repeated up to this many times.
const ROUNDS: usize = 4;
/// How often one function is rewritten in a round, at most.
const REPEATS: usize = 4;
/// A function with at most this many [`nodes`] of its own is inlined, with all that has been inlined into it.
const SMALL: usize = 32;
const MAX_INLINED: usize = 4 * SMALL;

pub fn optimise(module: &mut Module, originals: &[ir::Function]) {
    let (references, mut walks) = (module.references(), Walks::new(originals));
    let found = components(&references, module.roots());
    for group in &found.groups {
        for &id in group {
            module[id].group = group[0];
            module[id].is_small = id != module.main && nodes(&module[id].body.block) <= SMALL;
        }
        for &id in group {
            // A walk has to be found before it is inlined.
            let has_range = walks.range.is_some_and(|range| references[id as usize].contains(&range));
            if id == module.main || has_range {
                module.rewrite(id, |module, body| simplify::rebuild(module, id, body, false));
            }
            if has_range && module.runs("walks") {
                module.rewrite(id, |module, body| walks.fuse(module, body));
                make_copies(module);
            }
        }
        settle(module, group, group.iter().any(|id| found.closes_cycle[*id as usize]));
        if module.runs("walks") {
            group.iter().for_each(|&id| walks.make_room(module, id));
        }
    }
    for id in 0..module.functions.len() as FuncId {
        module.run(id, "matched-fields", matched_fields::run);
        module.run(id, "fuse-lists", fuse_lists::run);
    }
}

/// Optimises functions that can reach each other, and the copies that they ask for.
fn settle(module: &mut Module, group: &[FuncId], is_recursive: bool) {
    if is_recursive && group.iter().any(|id| module[*id].may_give_nothing) {
        needs::infer(module, group);
    }
    for round in 0..=ROUNDS {
        group.iter().for_each(|&id| tidy(module, id));
        // In the first round, a member cannot yet take in those that follow it.
        let mut changed = round == 0 && group.len() > 1;
        if group != [module.main] {
            changed |=
                needs::infer(module, group) && group.iter().any(|id| is_recursive && has_needs(module, *id));
            summary::infer_usage(module, group, is_recursive);
        }
        if round == ROUNDS {
            break;
        }
        for &id in group {
            changed |= module.run(id, "specialise", specialise::run) | module.run(id, "twins", twins::run);
        }
        make_copies(module);
        if !changed {
            break;
        }
    }
}

fn has_needs(module: &Module, id: FuncId) -> bool {
    !module[id].body.block.all(&mut |term| !matches!(term, Term::Op(Op::Need, ..)))
}

fn make_copies(module: &mut Module) {
    let pending = std::mem::take(&mut module.pending);
    for (id, recipe) in &pending {
        recipe.iter().for_each(|recipe| copies::make(module, *id, recipe));
    }
    pending.into_iter().for_each(|(id, _)| settle(module, &[id], true));
}

fn tidy(module: &mut Module, id: FuncId) {
    // The top-level code runs once, so inlining into it would cost more than it saves.
    if id == module.main {
        return module.rewrite(id, |module, body| sink::drop_unused(module, body));
    }
    for repeat in 0..=REPEATS {
        let progress = module.rewrite(id, |module, body| simplify::rebuild(module, id, body, true));
        if repeat == REPEATS {
            module.rewrite(id, |module, body| sink::drop_unused(module, body));
            break;
        }
        let moved = module.run(id, "sink", sink::run) | module.run(id, "case-of-case", case_of_case::run);
        if !moved && progress < Progress::Unfinished {
            break;
        }
    }
    let function = &mut module[id];
    let Body { block, .. } = &function.body;
    let nodes = nodes(block);
    function.size = block.size();
    function.breaks_loop = block.calls(id);
    function.is_small = nodes <= if function.is_small { MAX_INLINED } else { SMALL };
}

/// About the size of its source: operations and operands, less the names that only link them. A block that is
/// too large to inline gives just some larger number.
fn nodes(block: &Block) -> usize {
    let mut nodes = 0;
    block.all(&mut |term| {
        nodes += match term {
            Term::Op(Op::Need | Op::Eval | Op::GetCell, ..) => 0,
            Term::Op(Op::Apply, operands, _) => operands.len() - usize::from(operands[0].is_constant()),
            Term::Atom(_) => 0,
            _ => term.atoms().len() + term.blocks().count(),
        };
        nodes <= MAX_INLINED
    });
    nodes + 1
}

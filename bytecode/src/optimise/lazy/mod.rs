//! Core's passes, and the order of all that it uses. They keep a program's meaning, counting all errors and endless
//! loops as one, and never do work twice that the program shares, beyond a few cheap steps.
//!
//! The method is that of Peyton Jones and Santos, *A transformation-based optimiser for Haskell*: small rewrites,
//! repeated until none applies.

mod absent;
pub mod arity;
pub mod cafs;
mod constants;
mod eagerness;
mod evaluated;
pub mod fusion;
pub mod results;
pub mod selectors;
pub mod strictness;

use super::anf::Body;
use super::module::{Module, Pass, Stage};
use super::{case_of_case, copies, graph, simplify, sink, specialise, summary};
use llc_frontend::ir::FuncId;

/// The stages, each with the most rounds that it may take. A round goes once over the program, callees first.
const STAGES: [(Stage, usize); 4] =
    [(Stage::Calls, 10), (Stage::Closures, 4), (Stage::Fusion, 20), (Stage::Strictness, 8)];
/// How often one function is rewritten in a round, at most.
const REPEATS: usize = 8;
/// Once rounds have gone over this many terms, each stage that is left gets just one.
const EFFORT: usize = 400_000;

/// These follow `simplify`, until a function no longer changes.
const REPEATED: [(&str, Pass); 6] = [
    ("hoist-selectors", selectors::hoist),
    ("sink", sink::run),
    ("raise-arity", arity::run),
    ("fuse", fusion::run),
    ("case-of-case", case_of_case::run),
    ("strictness", strictness::run),
];
/// These run once it has settled.
const SETTLED: [(&str, Pass); 2] = [("specialise", specialise::run), ("split-cafs", cafs::split)];

pub fn optimise(module: &mut Module) {
    let mut effort = 0;
    for (stage, rounds) in STAGES {
        module.stage = stage;
        for _ in 0..rounds {
            if !round(module, &mut effort) || effort > EFFORT {
                break;
            }
        }
    }
    finish(module);
}

/// The functions that can run, callees first, in groups that can reach each other.
fn survey(module: &mut Module) -> Vec<Vec<FuncId>> {
    let references = module.references();
    let mut found = graph::components(&references, module.roots());
    let mut mentions = vec![0_u32; references.len()];
    references.iter().flatten().for_each(|f| mentions[*f as usize] += 1);
    for group in &found.groups {
        for &id in group {
            let may_loop = module[id].copies_loop && module.stage < Stage::Fusion;
            let function = &mut module[id];
            function.group = group[0];
            function.breaks_loop = found.closes_cycle[id as usize] || may_loop;
            function.mentioned_once = mentions[id as usize] == 1;
        }
    }
    // The entry only evaluates the CAF `main`.
    found.groups.retain(|group| group[0] != module.main);
    found.groups
}

fn round(module: &mut Module, effort: &mut usize) -> bool {
    let (mut changed, known) = (false, module.functions.len());
    for group in survey(module) {
        if group.iter().any(|id| module[*id].breaks_loop) {
            analyse(module, &group);
        }
        for &id in &group {
            changed |= improve(module, id);
            *effort += module[id].size;
        }
        analyse(module, &group);
        while let Some((id, recipe)) = module.pending.pop_front() {
            if let Some(recipe) = recipe {
                copies::make(module, id, &recipe);
            }
            improve(module, id);
            module[id].is_settled = false;
            analyse(module, &[id]);
        }
    }
    changed || module.functions.len() > known
}

fn analyse(module: &mut Module, group: &[FuncId]) {
    summary::infer(module, group);
    if module.stage >= Stage::Fusion {
        strictness::infer(module, group);
    }
}

fn improve(module: &mut Module, id: FuncId) -> bool {
    let mut body = std::mem::take(&mut module[id].body);
    let run = |passes: &[(&str, Pass)], module: &mut Module, body: &mut Body| {
        passes
            .iter()
            .fold(false, |changed, (name, pass)| (module.runs(name) && pass(module, id, body)) | changed)
    };
    let mut changed = false;
    module[id].is_settled = true;
    for _ in 0..REPEATS {
        let again = simplify::run(module, id, &mut body) | run(&REPEATED, module, &mut body);
        changed |= again;
        if !again || body.vars as usize > EFFORT / REPEATS {
            break;
        }
    }
    changed |= run(&SETTLED, module, &mut body);
    let function = &mut module[id];
    function.breaks_loop |= body.block.calls(id);
    function.size = body.block.size();
    function.body = body;
    function.is_settled &= !changed;
    !function.is_settled
}

fn finish(module: &mut Module) {
    module.stage = Stage::Finish;
    let live = survey(module).concat();
    let run = |module: &mut Module, passes: &[(&str, Pass)]| {
        for &id in &live {
            passes.iter().for_each(|(name, pass)| _ = module.run(id, name, *pass));
        }
    };
    let tidy: [(&str, Pass); 2] = [("simplify", simplify::run), ("sink", sink::run)];
    if module.runs("absent-arguments") {
        absent::run(module, &live);
    }
    if module.runs("evaluated-parameters") {
        evaluated::evaluate_arguments(module, &live);
        run(module, &tidy[..1]);
        evaluated::infer(module, &live);
    }
    run(module, &tidy);
    run(module, &[tidy[0], ("share-constants", constants::run), ("cheap-eagerness", eagerness::run)]);
}

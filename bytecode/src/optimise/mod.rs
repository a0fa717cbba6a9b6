//! The optimiser: small passes over the IR. None changes what a program prints, or which error it ends in.

mod constant_cafs;
mod dead_code;
mod eagerness;
mod fold;
mod fuse_lists;
mod inline;
mod integers;
mod known_calls;
pub(crate) mod lift_delays;
mod needs;
mod propagate;
mod sink_delays;
mod strictness;
mod tree;

pub(crate) use fold::truth;

use crate::Inlined;
use llc_frontend::ir::{Function, Lang, Program};

/// Inlining shows new calls to inline, so it is repeated, up to this many times.
const ROUNDS: usize = 4;

/// A program on its way through the optimiser. It prints as `--emit ir` shows it.
#[derive(Clone, Debug)]
pub struct Unit {
    pub(crate) program: Program,
    pub(crate) inlined: Vec<Inlined>,
}

impl Unit {
    pub fn new(program: Program) -> Unit {
        Unit { program, inlined: Vec::new() }
    }

    /// All but the top-level code, which runs once: optimising that would cost more than it saves.
    fn functions(&mut self) -> impl Iterator<Item = &mut Function> {
        let main = self.program.main as usize;
        self.program.functions.iter_mut().enumerate().filter(move |(id, _)| *id != main).map(|(_, f)| f)
    }
}

pub struct Pass {
    pub name: &'static str,
    /// The language that it serves, unless it serves both.
    lang: Option<Lang>,
    run: fn(&mut Unit),
}

impl Pass {
    pub fn run(&self, unit: &mut Unit) {
        if self.lang.is_none_or(|lang| lang == unit.program.lang) {
            (self.run)(unit);
        }
    }
}

const fn pass(name: &'static str, lang: Option<Lang>, run: fn(&mut Unit)) -> Pass {
    Pass { name, lang, run }
}

/// These clean up, before inlining and after it.
const TIDY: [Pass; 7] = [
    pass("needs", Some(Lang::L), needs::run),
    pass("sink-delays", Some(Lang::Core), sink_delays::run),
    pass("propagate", None, propagate::run),
    pass("fold", None, fold::run),
    pass("known-calls", None, known_calls::run),
    pass("constant-cafs", Some(Lang::Core), constant_cafs::run),
    pass("dead-code", None, dead_code::run),
];
const INLINE: Pass = pass("inline", None, inline::run);
const FINISH: [Pass; 3] = [
    pass("fuse-lists", Some(Lang::L), fuse_lists::run),
    pass("strictness", Some(Lang::Core), strictness::run),
    pass("cheap-eagerness", Some(Lang::Core), eagerness::run),
];

/// Every pass, for running one alone.
pub fn passes() -> impl Iterator<Item = Pass> {
    TIDY.into_iter().chain([INLINE]).chain(FINISH)
}

pub fn optimise(program: Program) -> Unit {
    let mut unit = Unit::new(program);
    let tidy = |unit: &mut Unit| TIDY.iter().for_each(|pass| pass.run(unit));
    tidy(&mut unit);
    for _ in 0..ROUNDS {
        let before = unit.inlined.len();
        INLINE.run(&mut unit);
        tidy(&mut unit);
        if unit.inlined.len() == before {
            break;
        }
    }
    FINISH.iter().for_each(|pass| pass.run(&mut unit));
    unit
}

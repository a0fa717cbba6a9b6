//! The optimiser. Core has its own, in `lazy`. The passes here serve L-Lang: they work on the IR as it is, and none
//! changes what a program prints, or which error it ends in.

mod dead_code;
mod fold;
mod fuse_lists;
mod inline;
mod known_calls;
mod lazy;
pub(crate) mod lift_delays;
mod needs;
mod places;
mod propagate;
mod read_ahead;
mod specialise;
mod tree;
mod walks;

pub(crate) use fold::truth;
pub use lazy::Options;

use crate::Inlined;
use llc_frontend::ir::{FuncId, Function, Lang, Program};
use rustc_hash::FxHashMap;

/// Inlining and specialising show new calls, so they are repeated, up to this many times.
const ROUNDS: usize = 4;
const TIDYINGS: u8 = 3;
const ALLOWANCE: usize = 50_000;

/// A program on its way through the optimiser. It prints as `--emit ir` shows it.
#[derive(Clone, Debug)]
pub struct Unit {
    pub(crate) program: Program,
    pub(crate) inlined: Vec<Inlined>,
    /// For each function, how many more times it is tidied. Inlining into it starts that again.
    unsettled: Vec<u8>,
    /// The nodes that inlining and copying may still add, so that a huge program compiles quickly.
    allowance: usize,
    copies: FxHashMap<specialise::Specialisation, FuncId>,
    /// For a function and a number of arguments, its copy that takes the captures as arguments too.
    twins: FxHashMap<(FuncId, usize), FuncId>,
}

impl Unit {
    pub fn new(program: Program) -> Unit {
        let mut unsettled = vec![TIDYINGS; program.functions.len()];
        unsettled[program.main as usize] = 1;
        let (inlined, copies, twins) = Default::default();
        Unit { program, inlined, unsettled, allowance: ALLOWANCE, copies, twins }
    }

    fn add(&mut self, function: Function) -> FuncId {
        self.program.functions.push(function);
        self.unsettled.push(TIDYINGS);
        self.program.functions.len() as FuncId - 1
    }

    /// Those that may still change, but for the top-level code: it runs once, so optimising it would cost more
    /// than it saves.
    fn functions(&mut self) -> impl Iterator<Item = &mut Function> {
        let Unit { program: Program { functions, main, .. }, unsettled, .. } = self;
        let all = (0..).zip(functions).zip(unsettled);
        all.filter(move |((id, _), unsettled)| id != main && **unsettled > 0)
            .map(|((_, function), _)| function)
    }

    fn tidy(&mut self) {
        TIDY.iter().for_each(|pass| pass.run(self));
        self.unsettled.iter_mut().for_each(|times| *times = times.saturating_sub(1));
    }
}

pub struct Pass {
    pub name: &'static str,
    run: fn(&mut Unit),
}

impl Pass {
    pub fn run(&self, unit: &mut Unit) {
        (self.run)(unit);
    }
}

const fn pass(name: &'static str, run: fn(&mut Unit)) -> Pass {
    Pass { name, run }
}

/// These clean up, before inlining and after it.
const TIDY: [Pass; 5] = [
    pass("needs", needs::run),
    pass("propagate", propagate::run),
    pass("fold", fold::run),
    pass("known-calls", known_calls::run),
    pass("dead-code", dead_code::run),
];
const WALKS: Pass = pass("walks", walks::run);
const SPECIALISE: Pass = pass("specialise", specialise::run);
const INLINE: Pass = pass("inline", inline::run);
const FINISH: [Pass; 2] = [pass("fuse-lists", fuse_lists::run), pass("read-ahead", read_ahead::run)];

/// Every pass for L-Lang, for running one alone.
pub fn passes() -> impl Iterator<Item = Pass> {
    TIDY.into_iter().chain([WALKS, SPECIALISE, INLINE]).chain(FINISH)
}

/// The passes do not know the forms that patterns compile to.
fn has_patterns(program: &Program) -> bool {
    use llc_frontend::ir::{Expr, Op};
    let mut found = false;
    for function in &program.functions {
        tree::walk(&function.body, &mut |expr| {
            found |= matches!(
                expr,
                Expr::Join(..) | Expr::Case(_, _, Some(_), _) | Expr::Op(Op::Unmatched(_), ..)
            );
        });
    }
    found
}

pub fn optimise_core(mut program: Program, options: Options) -> Unit {
    if has_patterns(&program) {
        return Unit::new(program);
    }
    let inlined = lazy::optimise(&mut program, options);
    Unit { inlined, ..Unit::new(program) }
}

pub fn optimise(program: Program) -> Unit {
    if program.lang == Lang::Core {
        return optimise_core(program, Options::default());
    }
    let mut unit = Unit::new(program);
    if has_patterns(&unit.program) {
        return unit;
    }
    unit.tidy();
    WALKS.run(&mut unit);
    for _ in 0..ROUNDS {
        let before = (unit.inlined.len(), unit.copies.len());
        SPECIALISE.run(&mut unit);
        if unit.copies.len() > before.1 {
            unit.tidy();
        }
        INLINE.run(&mut unit);
        unit.tidy();
        if (unit.inlined.len(), unit.copies.len()) == before {
            break;
        }
    }
    unit.unsettled.fill(1);
    FINISH.iter().for_each(|pass| pass.run(&mut unit));
    unit
}

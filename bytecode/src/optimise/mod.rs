//! The optimiser. Both languages go through one A-normal form, [`anf`], and share the passes in this folder.
//! [`strict`] has L-Lang's own passes and their order, and [`lazy`] has Core's. `docs/architecture.md` lists them all.

mod anf;
mod case_of_case;
mod copies;
mod export;
mod graph;
mod import;
mod lazy;
pub(crate) mod lift_delays;
mod module;
mod nesting;
mod simplify;
mod sink;
mod specialise;
mod strict;
mod summary;
mod traces;
mod tree;

use crate::Inlined;
use llc_frontend::ir::{Lang, Program};
use module::Module;

/// A program on its way to G-code. It prints as `--emit ir` shows it.
#[derive(Clone, Debug)]
pub struct Unit {
    pub(crate) program: Program,
    pub(crate) inlined: Vec<Inlined>,
}

impl Unit {
    /// The program as it is.
    pub fn new(program: Program) -> Unit {
        Unit { program, inlined: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Later programs may use this one's CAFs, as in the REPL. So each must be able to run, and must stay whole.
    pub shares_cafs: bool,
    /// The name of a pass to leave out, so that a test can see what it does.
    pub without: Option<&'static str>,
}

pub fn optimise(program: Program) -> Unit {
    optimise_with(program, Options::default())
}

pub fn optimise_with(mut program: Program, options: Options) -> Unit {
    let mut module = Module::new(&mut program, options);
    match program.lang {
        Lang::L => strict::optimise(&mut module, &program.functions),
        Lang::Core => lazy::optimise(&mut module),
    }
    let reads_ahead = program.lang == Lang::L && module.runs("read-ahead");
    let inlined = export::export(module, &mut program);
    if reads_ahead {
        strict::read_ahead::run(&mut program);
    }
    Unit { program, inlined }
}

//! The template-instantiation machine of Peyton Jones and Lester's *Implementing Functional Languages:
//! a tutorial*, with `case`, lambdas, black holes and a collector added.
//!
//! It runs Core's checked syntax and never sees the IR, so it is an independent check on the compiler.
//! The native stack grows with the nesting of the source only, never with the depth of evaluation.

mod code;
mod driver;
mod heap;
mod instantiate;
mod machine;
mod observe;
mod rules;

pub use heap::Addr;
pub use observe::{NodeView, Rule, Step};

use llc_frontend::core::checked::Program;
use llc_runtime::{Limits, Outcome, Output};
use std::ops::ControlFlow;

type Observer<'a> = dyn FnMut(&Step) -> ControlFlow<()> + 'a;

/// Evaluates `main` and prints it.
pub fn run(program: &Program, limits: &Limits, out: &mut Output) -> Outcome {
    driver::drive(&code::Code::new(program), limits, out, None)
}

/// Like [`run`], and shows the observer each step. If it breaks, the run ends with `Fault::Interrupted`.
///
/// With `gc_stress` a small heap loses each node in the very step that makes it garbage, which suits a picture.
pub fn trace(
    program: &Program,
    limits: &Limits,
    out: &mut Output,
    mut observer: impl FnMut(&Step) -> ControlFlow<()>,
) -> Outcome {
    driver::drive(&code::Code::new(program), limits, out, Some(&mut observer))
}

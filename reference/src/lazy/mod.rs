//! What the three machines of Peyton Jones and Lester's *Implementing Functional Languages: a tutorial* share.
//!
//! They run Core's checked syntax and never see the IR, so they are an independent check on the compiler.
//! The native stack grows with the nesting of the source only, never with the depth of evaluation.

pub(crate) mod driver;
pub(crate) mod form;
pub(crate) mod graph;
pub(crate) mod heap;
pub(crate) mod lifted;
mod listing;
pub(crate) mod pattern;
pub(crate) mod rule;
pub(crate) mod step;
pub(crate) mod store;
pub(crate) mod value;

pub use heap::Addr;
pub use listing::{ListedLine, ListedRoutine};
pub use rule::Rule;
pub use step::{DUMP_SHOWN, Entry, NodeView, Position, Registers, STACK_SHOWN, StackView, State, Step};

use crate::{gmachine, template, tim};
use driver::{Observer, drive};
use lifted::Lifted;
use llc_frontend::core::checked::Program;
use llc_runtime::{Limits, Outcome, Output};
use std::ops::ControlFlow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CoreMachine {
    /// Chapter 2.
    Template,
    /// Chapter 3. Without the `strict` schemes, its code builds the graph of every body.
    GMachine { strict: bool },
    /// Chapter 4.
    Tim,
}

impl CoreMachine {
    pub const ALL: [CoreMachine; 4] = [
        CoreMachine::Template,
        CoreMachine::GMachine { strict: false },
        CoreMachine::GMachine { strict: true },
        CoreMachine::Tim,
    ];

    /// Evaluates `main` and prints it.
    pub fn run(self, program: &Program, limits: &Limits, out: &mut Output) -> Outcome {
        self.drive(program, limits, out, None)
    }

    /// Like [`run`](Self::run), and shows the observer each step. If it breaks, the run ends with
    /// `Fault::Interrupted`.
    ///
    /// With `gc_stress` a small heap loses each node in the very step that makes it garbage, which suits a picture.
    pub fn trace(
        self,
        program: &Program,
        limits: &Limits,
        out: &mut Output,
        mut observer: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Outcome {
        self.drive(program, limits, out, Some(&mut observer))
    }

    /// The compiled code, in the order of [`Position::routine`]. The template machine has none.
    pub fn listing(self, program: &Program) -> Vec<ListedRoutine> {
        let lifted = &Lifted::new(program);
        let mut routines = match self {
            CoreMachine::Template => return Vec::new(),
            CoreMachine::GMachine { strict } => {
                listing::list(&gmachine::compile(lifted, strict).store, lifted)
            }
            CoreMachine::Tim => listing::list(&tim::compile(lifted).store, lifted),
        };
        routines[program.main as usize].is_machine_code = !program.has_main;
        routines
    }

    /// Its transitions. [`Rule::START`] and [`Rule::NEXT_FIELD`] are not among them.
    pub fn rules(self) -> &'static [&'static Rule] {
        match self {
            CoreMachine::Template => template::RULES,
            CoreMachine::GMachine { .. } => gmachine::RULES,
            CoreMachine::Tim => tim::RULES,
        }
    }

    fn drive(
        self,
        program: &Program,
        limits: &Limits,
        out: &mut Output,
        observer: Option<&mut Observer>,
    ) -> Outcome {
        let (lifted, observed) = (&Lifted::new(program), observer.is_some());
        match self {
            CoreMachine::Template => {
                drive(template::Machine::new(lifted, limits, observed), lifted, limits, out, observer)
            }
            CoreMachine::GMachine { strict } => {
                let code = &gmachine::compile(lifted, strict);
                drive(gmachine::Machine::new(code, limits, observed), lifted, limits, out, observer)
            }
            CoreMachine::Tim => {
                let code = &tim::compile(lifted);
                drive(tim::Machine::new(code, limits, observed), lifted, limits, out, observer)
            }
        }
    }
}

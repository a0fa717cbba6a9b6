//! Joins the internal crates, for the library and the command line alike. Touches no file and no terminal.

mod big_stack;
mod compile;
mod hints;
mod inspect;
mod listing;
pub mod native;
mod printable;
mod relay;
mod report;
mod run;

pub use big_stack::with_stack_for;
pub use compile::{CompileError, Compiled, Source, Stage, compile_with, deep};
pub use hints::Sources;
pub use inspect::{Findings, Inspection, inspect};
pub use printable::{printable, printable_name};
pub use relay::relayed;
pub use report::{Place, Report};
pub use run::{
    Backend, Settings, driver, failed, flushed, language_name, run, takes_args, with_checked, with_input,
};

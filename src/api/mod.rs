//! The public API. It is promised stable, so no type of an internal crate shows in it.

mod compiler;
mod copy;
mod error;
mod options;
mod program;
mod value;

pub use compiler::Compiler;
pub use error::{Diagnostic, Error, ErrorKind};
pub use options::{Interrupt, Options};
pub use program::{Language, Program};
pub use value::Value;

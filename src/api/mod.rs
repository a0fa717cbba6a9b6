//! The public API. It is promised stable, so no type of an internal crate shows in it.

mod error;
mod options;
mod program;

pub use error::{Diagnostic, Error, ErrorKind};
pub use options::{Interrupt, Options};
pub use program::{Language, Program};

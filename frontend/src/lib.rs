//! Text to checked, lambda-lifted IR for L-Lang and Core. Does no I/O.
//!
//! Internal to llc: this crate's API may change in any release.
#![forbid(unsafe_code)]

pub mod core;
pub mod diagnostic;
pub mod imports;
pub mod ir;
pub mod literal;
pub mod llang;
pub mod patterns;
pub mod source;
mod spelling;
pub mod text;

pub use diagnostic::{Code, Diagnostic, Fix, Hint, Severity, Span};
pub use imports::{Import, Importer};
pub use source::{FileId, SourceMap};

/// How deep brackets, blocks and other nested forms may go. Passes recurse on nesting, and on nothing else.
pub const MAX_NESTING: usize = 10_000;

/// How many errors, or warnings, one compilation gives at most.
const MAX_REPORTS: usize = 20;

/// A program that compiled.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub program: ir::Program,
    pub warnings: Vec<Diagnostic>,
}

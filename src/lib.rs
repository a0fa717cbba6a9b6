//! A compiler for L-Lang and Core.
#![forbid(unsafe_code)]

mod cli;
mod engine;

/// The `llc` binary's entry. Not part of the API.
#[doc(hidden)]
pub use cli::main as command_line;

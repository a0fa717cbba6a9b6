//! A compiler for L-Lang, a small strict language, and Core, a small lazy one, with a VM and a JIT.
//!
//! Compile a [`Program`] once, then run it as often as you like, with [`Options`] and a place for its output:
//!
//! ```
//! use llc::{Backend, Language, Options, Program};
//!
//! let source = "fun fib (n) { if (n < 2) { n } { fib (n - 1) + fib (n - 2) } }  print (fib (args.0))";
//! let program = Program::compile(Language::LLang, "fib.ll", source)?;
//!
//! let mut output = Vec::new();
//! program.run(&Options::new().backend(Backend::Jit).args([20.0]), &mut output)?;
//! assert_eq!(output, b"6765\n");
//! # Ok::<(), llc::Error>(())
//! ```
//!
//! A [`Compiler`] grants a program functions of yours, and [`Program::call`] calls one of its own.
//!
//! Whatever goes wrong comes back as an [`Error`]. The library prints nothing and handles no signals. Each run has
//! its own heap and native code and frees both when it ends, so any number of threads can run programs at once.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod api;
mod cli;
mod engine;

pub use api::{Compiler, Diagnostic, Error, ErrorKind, Interrupt, Language, Options, Program, Value};
pub use engine::Backend;

/// The `llc` binary's entry. Not part of the API.
#[doc(hidden)]
pub use cli::main as command_line;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingPage;

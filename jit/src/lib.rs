//! G-code to native code with Cranelift.
//!
//! Internal to llc: this crate's API may change in any release.
//!
//! The interpreter runs a function first, and records what it sees. A hot function is compiled for just that,
//! behind guards. When a guard fails, an operation fails, or a callee has no code, native code *exits*: every
//! native frame becomes a frame of the VM, which goes on from the same op. So the VM raises every error, native
//! code never calls the interpreter, and tail calls between the two need no stack.

mod backend;
mod listing;
mod native;
mod profile;
mod shape;
mod tier;
mod translate;
mod units;

pub use listing::{Stage, listing};
pub use tier::Jit;

/// Calls before a function is compiled. Interpreting that many takes about as long as compiling a small function.
pub const DEFAULT_THRESHOLD: u32 = 1000;

/// Why this host cannot run native code.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the JIT does not support this host ({0})")]
pub struct Unsupported(String);

//! G-code to native code with Cranelift.
//!
//! Internal to llc: this crate's API may change in any release.
//!
//! ```text
//! the VM's ops and a profile ─ lift ─ IR ─ passes ─ emit ─ Cranelift
//! ```
//!
//! The interpreter runs a function first, and records what it sees. A hot function is compiled for just that, behind
//! guards. When one fails, native code *exits*: its frame becomes frames of the VM, which goes on from there.

mod backend;
mod emit;
mod ir;
mod libcalls;
mod lift;
mod listing;
mod native;
mod passes;
mod profile;
mod shape;
mod tier;
mod units;

pub use listing::{Dump, Stage, listing, write_unit};
pub use tier::Jit;

/// Why this host cannot run native code.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the JIT does not support this host ({0})")]
pub struct Unsupported(String);

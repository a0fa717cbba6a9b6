//! The operators, primitives and library functions that every other crate names.
//!
//! Internal to llc: this crate's API may change in any release.
#![forbid(unsafe_code)]

mod native;

pub use native::{Effect, Native};

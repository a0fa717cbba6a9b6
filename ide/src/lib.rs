//! What editors and other tools need, on the front end's own trees and names. It never runs a program.
//!
//! Everything here recurses on a program's nesting, so it needs the stack that the compiler does.
//!
//! Internal to llc: this crate's API may change in any release.
#![forbid(unsafe_code)]

pub mod completion;
pub mod describe;
pub mod encoding;
pub mod format;
pub mod index;
pub mod lints;
mod program;
pub mod rename;
#[cfg(feature = "server")]
pub mod server;
pub mod tokens;

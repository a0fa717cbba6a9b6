//! G-code to native code with Cranelift.
//!
//! Internal to llc: this crate's API may change in any release.

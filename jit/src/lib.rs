//! Internal to llc: G-code to native code with Cranelift.

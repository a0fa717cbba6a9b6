//! Source bytes to verified G-code, as L-Lang.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| llc_fuzz::compile(llc_bytecode::Lang::L, bytes));

//! Source bytes to verified G-code, as Core.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| llc_fuzz::compile(llc_bytecode::Lang::Core, bytes));

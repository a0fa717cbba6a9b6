//! Loads a `.llbc` file whose checksum has been made to fit, and runs it if it verifies.
#![no_main]

use llc_bytecode::llbc;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    llbc::seal(&mut bytes);
    if let Ok(llbc::File { program: Some(code), sources, .. }) = llbc::decode(&bytes) {
        llc_bytecode::disassemble(&code, &sources);
        llc_fuzz::run(&code);
    }
});

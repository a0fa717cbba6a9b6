//! Runs the differential tests' G-code, with the fuzzer making the generator's choices.
#![no_main]
#![allow(dead_code, reason = "the generators come with what judges their programs")]

#[path = "../../tests/differential/dice.rs"]
mod dice;
#[path = "../../tests/differential/gcode/mod.rs"]
mod gcode;
#[path = "../../tests/differential/lazy/mod.rs"]
mod lazy;
#[path = "../../tests/differential/llang/mod.rs"]
mod llang;

libfuzzer_sys::fuzz_target!(|choices: &[u8]| llc_fuzz::run(&gcode::program(choices)));

//! What the JIT makes of programs, and what ownership saves. They share one binary, since linking is slow.

mod arithmetic;
mod cafs;
mod data;
mod ownership;
mod passes;
mod ssa;
mod worker;

use llc_bytecode::Verified;
use llc_frontend::{core, llang};
use llc_jit::Jit;
use llc_runtime::{Limits, Output, PrintStyle, Stats};
use llc_vm::{Driver, Machine};

struct Ran {
    printed: String,
    stats: Stats,
    /// Elements of shared lists.
    copied: u64,
}

fn compile(source: &str, optimised: bool) -> Verified {
    let compiled = if source.contains("main =") { core::compile(source) } else { llang::compile(source) };
    llc_bytecode::compile(compiled.unwrap().program, optimised).unwrap()
}

fn jit(threshold: u32) -> Jit {
    Jit::new(threshold, false).unwrap()
}

/// The program must succeed.
#[track_caller]
fn run(program: &Verified, limits: &Limits, driver: &mut dyn Driver) -> Ran {
    let (mut printed, mut machine) = (Vec::new(), Machine::new(program.lang, limits).unwrap());
    let mut out = Output::new(&mut printed, PrintStyle::Plain, false);
    let outcome = machine.run(program, &[], driver, &mut out, true);
    out.flush().unwrap();
    assert_eq!(outcome.result, Ok(()));
    let printed = String::from_utf8(printed).unwrap().trim().into();
    Ran { printed, stats: outcome.stats, copied: machine.runtime.copied }
}

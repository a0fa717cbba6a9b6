//! The book's three machines.

mod agreement;
mod gmachine;
mod ir_machine;
mod lifting;
mod programs;
mod states;
mod template;
mod tim;

use llc_frontend::core;
use llc_reference::lazy::CoreMachine;
use llc_runtime::{Limits, Outcome, Output, PrintStyle};

fn run_with(machine: CoreMachine, source: &str, limits: &Limits) -> (String, Outcome) {
    let program = core::check(source).unwrap_or_else(|errors| panic!("{source}\n{errors:?}"));
    let mut bytes = Vec::new();
    let mut out = Output::new(&mut bytes, PrintStyle::Plain, false);
    let outcome = machine.run(&program, limits, &mut out);
    out.flush().unwrap();
    (String::from_utf8(bytes).unwrap(), outcome)
}

fn run(machine: CoreMachine, source: &str) -> (String, Outcome) {
    run_with(machine, source, &Limits::default())
}

/// The code of one routine, on a line.
fn code(machine: CoreMachine, source: &str, label: &str) -> String {
    let listing = machine.listing(&core::check(source).unwrap());
    let routine = listing.iter().find(|routine| routine.label == label).expect("there is no such routine");
    routine.lines.iter().map(|line| line.text.trim()).collect::<Vec<_>>().join("; ")
}

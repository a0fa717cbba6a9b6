//! The template-instantiation machine.

mod agreement;
mod ir_machine;
mod programs;
mod rules;

use llc_frontend::core;
use llc_reference::template;
use llc_runtime::{Limits, Outcome, Output, PrintStyle};

fn run_with(source: &str, limits: &Limits) -> (String, Outcome) {
    let program = core::check(source).unwrap_or_else(|errors| panic!("{source}\n{errors:?}"));
    let mut bytes = Vec::new();
    let mut out = Output::new(&mut bytes, PrintStyle::Plain, false);
    let outcome = template::run(&program, limits, &mut out);
    out.flush().unwrap();
    (String::from_utf8(bytes).unwrap(), outcome)
}

fn run(source: &str) -> (String, Outcome) {
    run_with(source, &Limits::default())
}

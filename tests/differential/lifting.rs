//! The book's lambda lifters on generated programs, which must print the same, also from the printed text.

use crate::llang::forms::NEXT_FILE;
use crate::llang::library::ARGS;
use crate::{Kind, QUICK_RUN, generate, setting};
use libtest_mimic::Failed;
use llc_frontend::SourceMap;
use llc_frontend::core::{self, checked::Program};
use llc_frontend::ir::Lang;
use llc_reference::lazy::{CoreMachine, Step};
use llc_reference::lifting::Lifter;
use llc_runtime::{Fault, Limits, Output, PrintStyle};
use std::ops::ControlFlow;

/// A program that takes more steps is passed over.
const FUEL: u64 = 10_000;

pub fn batch() -> Result<(), Failed> {
    let first = setting("LLC_SEED", 0);
    for seed in first..first + setting("LLC_PROGRAMS", QUICK_RUN) {
        let source = String::from_utf8(generate(Kind::Core, seed).0)?;
        let files = SourceMap::of_texts(Lang::Core, &Vec::from_iter(source.split(NEXT_FILE)));
        let program = core::check_files(&files, false).expect("it compiles");
        let expected = run(CoreMachine::Tim, program.clone(), true);
        if expected.1 == Err(Fault::Interrupted) {
            continue;
        }
        for (lifter, turn) in Lifter::ALL.into_iter().zip(seed as usize..) {
            let text = lifter.text(program.clone(), files.text(), false).expect("it is small");
            let fail = |what: &str| format!("seed {seed}, {lifter:?}: {what}\n{source}\n{text}");
            let reread = core::check(&text).map_err(|errors| fail(&errors[0].message))?;
            let lifted = lifter.lift(program.clone(), files.text()).expect("it is small");
            for (program, machine) in [(lifted, turn), (reread, turn + 1)] {
                let found = run(CoreMachine::ALL[machine % CoreMachine::ALL.len()], program, false);
                if found != expected {
                    return Err(fail(&format!("{found:?} is not {expected:?}")).into());
                }
            }
        }
    }
    Ok(())
}

fn run(machine: CoreMachine, mut program: Program, has_fuel: bool) -> (String, Result<(), Fault>) {
    program.supply_args(ARGS.iter().map(|&number| number as i64));
    let (mut bytes, limits) = (Vec::new(), &Limits::default());
    let out = &mut Output::new(&mut bytes, PrintStyle::Plain, true);
    let stop =
        |step: &Step| if step.number < FUEL { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    let outcome = if has_fuel {
        machine.trace(&program, limits, out, stop)
    } else {
        machine.run(&program, limits, out)
    };
    let result = outcome.result.map_err(|failure| match failure.fault {
        // Lifting renames functions, and may leave them fewer parameters.
        Fault::MainIsFunction { .. } => Fault::MainIsFunction { function: "".into(), missing: 0 },
        fault => fault,
    });
    (String::from_utf8(bytes).expect("it prints text"), result)
}

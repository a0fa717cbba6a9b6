//! The machines that hold L-Lang's definitions. The VM and the JIT share one heap, and `reduce` has another.

use crate::cli::console;
use crate::cli::trace::inline::ReduceObserver;
use crate::engine::{self, Backend, Settings};
use llc_bytecode::{Lang, Verified};
use llc_reference::reduce;
use llc_runtime::{Fault, Outcome, Output};
use llc_vm::{Driver, Machine};
use std::collections::HashMap;

/// Each is made when it is first needed.
#[derive(Default)]
pub struct Machines {
    gcode: Option<Machine>,
    drivers: HashMap<Backend, Box<dyn Driver>>,
    reduce: Option<reduce::Session>,
}

impl Machines {
    pub fn run_gcode(&mut self, code: &Verified, settings: &Settings, out: &mut Output) -> Outcome {
        let Settings { backend, limits, args, show_value, .. } = settings;
        made(&mut self.gcode, || Machine::new(Lang::L, limits)).map_or_else(engine::failed, |machine| {
            let driver =
                self.drivers.entry(*backend).or_insert_with(|| engine::driver(settings, console::no_jit));
            machine.run(code, args, &mut **driver, out, *show_value)
        })
    }

    pub fn run_reduce(
        &mut self,
        input: reduce::Input,
        settings: &Settings,
        out: &mut Output,
        observer: Option<ReduceObserver>,
    ) -> Outcome {
        self.reduce(settings).map_or_else(engine::failed, |session| match observer {
            Some(observer) => session.trace(input, out, settings.show_value, observer),
            None => session.run(input, out, settings.show_value),
        })
    }

    pub fn reduce(&mut self, settings: &Settings) -> Result<&mut reduce::Session, Fault> {
        made(&mut self.reduce, || reduce::Session::new(&settings.args, &settings.limits))
    }
}

pub fn was_interrupted(outcome: &Outcome) -> bool {
    outcome.result.as_ref().is_err_and(|failure| failure.fault == Fault::Interrupted)
}

fn made<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T, Fault>) -> Result<&mut T, Fault> {
    match slot {
        Some(value) => Ok(value),
        None => Ok(slot.insert(make()?)),
    }
}

//! The ways to run the tight loop. Each is compiled on its own, so the plain one pays nothing for the other.

use crate::encode::Cell;
use crate::fast::{Handler, single};
use crate::{Driver, Machine, Position, Profiler};
use llc_runtime::{Fault, Output, Runtime};

pub(crate) trait Monitor: Sized {
    #[inline(always)]
    fn handler(op: &Cell) -> Handler<Self> {
        single(&op.fast)
    }

    #[inline(always)]
    fn before(&mut self, _op: Position, _runtime: &Runtime) {}
}

pub(crate) struct Plain;

impl Monitor for Plain {
    #[inline(always)]
    fn handler(op: &Cell) -> Handler<Plain> {
        op.handler
    }
}

struct Profiled<'a>(&'a mut Profiler);

impl Monitor for Profiled<'_> {
    #[inline(always)]
    fn before(&mut self, op: Position, runtime: &Runtime) {
        self.0.before(op, runtime);
    }
}

/// The VM back end.
pub struct Interpreter;

impl Driver for Interpreter {
    fn drive(&mut self, machine: &mut Machine, out: &mut Output) -> Result<(), Fault> {
        while machine.run_counted(&mut [])? {
            machine.step(out)?;
        }
        Ok(())
    }
}

impl Machine {
    /// Runs the tight loop up to an op that needs [`Machine::step`], or a call of a function whose `allowance` of
    /// calls is used up. One that has no entry there is not counted. Gives false if it has halted.
    pub fn run_counted(&mut self, allowance: &mut [u32]) -> Result<bool, Fault> {
        let Some(mut profiler) = self.profiler.take() else { return self.run_fast(Plain, allowance) };
        // The machine keeps a stand-in, which notes its collections.
        self.profiler = Some(profiler.stand_in());
        let result = self.run_fast(Profiled(&mut profiler), allowance);
        self.profiler = Some(profiler);
        result
    }
}

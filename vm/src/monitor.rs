//! The ways to run the tight loop. Each is compiled on its own, so the plain one pays nothing for the others.

use crate::encode::Cell;
use crate::fast::{Handler, single};
use crate::{Driver, Machine, Position, Profiler};
use llc_runtime::{Fault, Output, Runtime};

pub(crate) trait Monitor: Sized {
    #[inline(always)]
    fn handler(op: &Cell) -> Handler<Self> {
        single(&op.fast)
    }

    /// Whether the loop may start this function itself.
    #[inline(always)]
    fn admits(&mut self, _function: u32) -> bool {
        true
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

/// For each function, how many more calls the loop may make.
struct Counted<'a>(&'a mut [u32]);

impl Monitor for Counted<'_> {
    #[inline(always)]
    fn admits(&mut self, function: u32) -> bool {
        let Some(left @ 1..) = self.0.get_mut(function as usize) else { return false };
        *left -= 1;
        true
    }
}

struct Profiled<'a, M>(&'a mut Profiler, M);

impl<M: Monitor> Monitor for Profiled<'_, M> {
    #[inline(always)]
    fn admits(&mut self, function: u32) -> bool {
        self.1.admits(function)
    }

    #[inline(always)]
    fn before(&mut self, op: Position, runtime: &Runtime) {
        self.0.before(op, runtime);
    }
}

/// The VM back end.
pub struct Interpreter;

impl Driver for Interpreter {
    fn drive(&mut self, machine: &mut Machine, out: &mut Output) -> Result<(), Fault> {
        while machine.run_with(Plain)? {
            machine.step(out)?;
        }
        Ok(())
    }
}

impl Machine {
    /// Runs the tight loop up to an op that needs [`Machine::step`], or a call of a function whose `allowance` of
    /// calls is used up. Gives false if it has halted.
    pub fn run_counted(&mut self, allowance: &mut [u32]) -> Result<bool, Fault> {
        self.run_with(Counted(allowance))
    }

    fn run_with(&mut self, monitor: impl Monitor) -> Result<bool, Fault> {
        let Some(mut profiler) = self.profiler.take() else { return self.run_fast(monitor) };
        // The machine keeps a stand-in, which notes its collections.
        self.profiler = Some(profiler.stand_in());
        let result = self.run_fast(Profiled(&mut profiler, monitor));
        self.profiler = Some(profiler);
        result
    }
}

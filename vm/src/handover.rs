//! Passing frames between the VM and native code.
//!
//! While native code runs a function, that function's frame is halted. Native code that needs the VM starts new
//! frames above it, and the VM runs until it is back there.

use crate::stack::Frame;
use crate::{Machine, Position};
use llc_runtime::{Fault, Value};

/// The state of the stack, to come back to.
#[derive(Clone, Copy)]
pub struct Mark {
    current: Frame,
    dump: *mut Frame,
}

impl Machine {
    /// Gives the current frame to native code, which has read its slots.
    pub fn hand_over(&mut self) {
        self.stack.halt();
    }

    /// Ends the frame that was handed over.
    pub fn finish(&mut self, result: Value) {
        self.stack.finish(result);
    }

    pub fn mark(&self) -> Mark {
        Mark { current: self.stack.current, dump: self.stack.dump }
    }

    /// Takes over a frame from native code. It replaces the current frame, unless that `calls` it: with the op that
    /// it stands at, or natively if it is halted. `values` fills the live slots.
    pub fn resume(
        &mut self,
        at: Position,
        calls: bool,
        values: impl Iterator<Item = (u32, Value)>,
    ) -> Result<(), Fault> {
        let caller = self.position();
        let above = calls.then(|| match self.is_halted() {
            true => 0,
            false => self.code.decoded(caller.function).ops[caller.pc as usize].target,
        });
        let frame = self.stack.start(self.code.body(at.function, &mut self.runtime), at.pc, above)?;
        values.for_each(|(slot, value)| *frame.slot(slot) = value);
        Ok(())
    }

    /// What the frames that native code started have returned.
    pub fn take_result(&mut self) -> Value {
        std::mem::replace(self.stack.current.slot(0), Value::ZERO)
    }

    /// After a fault, drops the frames above the mark and keeps their places for the call trace.
    pub fn unwind_to(&mut self, mark: Mark) {
        self.add_places((mark.dump as usize - self.stack.dump as usize) / size_of::<Frame>());
        (self.stack.current, self.stack.dump) = (mark.current, mark.dump);
    }

    /// The op that will get the current frame's result, unless that goes to native code or ends the run.
    #[inline]
    pub fn return_position(&self) -> Option<Position> {
        self.stack.suspended().first().filter(|frame| !frame.is_halted()).map(|frame| frame.position())
    }
}

//! Gives a fault its place and its call trace.

use crate::code::Origin;
use crate::stack::{Frame, Position};
use crate::{Builtin, Machine};
use llc_bytecode::Span;
use llc_runtime::{Failure, Fault, TraceFrame, Value};

/// More calls than a trace shows, since those of the prelude are left out.
const MAX_PLACES: usize = 4 * Failure::MAX_TRACE;

/// Where a frame stood when the run failed.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub at: Position,
    /// Whether a builtin holds it for an application, whose own frame may follow.
    pub passed: bool,
}

impl Machine {
    /// Adds the place of a frame that a fault has ended, innermost first. Gives false once there are enough.
    pub fn add_place(&mut self, place: Place) -> bool {
        self.failed_at.get_or_insert(place.at);
        let is_repeated =
            !place.passed && self.places.last().is_some_and(|last| last.passed && last.at == place.at);
        if let (Some(last), true) = (self.places.last_mut(), is_repeated) {
            last.passed = false;
        } else if self.places.len() < MAX_PLACES && !self.calls_at(place.at).is_empty() {
            self.places.push(place);
        }
        self.places.len() < MAX_PLACES
    }

    /// Adds the places of the current frame, and of the `count` newest suspended ones.
    pub(crate) fn add_places(&mut self, count: usize) {
        for depth in 0..=count {
            let frame =
                depth.checked_sub(1).map_or(self.stack.current, |index| self.stack.suspended()[index]);
            if frame.is_halted() {
                continue;
            }
            // A suspended frame's place is the call before its next op.
            let at = Frame { ip: frame.ip.wrapping_sub(usize::from(depth > 0)), ..frame }.position();
            let passed = self.code.functions[at.function as usize].holds_site();
            if !self.add_place(Place {
                at: if passed { Position::from_value(*frame.slot(0)) } else { at },
                passed,
            }) {
                break;
            }
        }
    }

    pub(crate) fn failure(&mut self, fault: Fault) -> Failure {
        let mut trace = Vec::new();
        if let Some(culprit) = self.culprit.take() {
            let function = self.code.functions[culprit as usize].origin.gcode();
            if function.span != Span::NONE {
                trace.push(TraceFrame { function: function.name.clone(), span: function.span.range() });
            }
        }
        self.add_places(self.stack.suspended().len());
        for place in std::mem::take(&mut self.places) {
            trace.extend(self.calls_at(place.at));
        }
        trace.truncate(Failure::MAX_TRACE);
        Failure { fault: self.worded(fault), trace }
    }

    /// A fault in the prelude's code, as the function that was called would put it.
    fn worded(&mut self, fault: Fault) -> Fault {
        let library = self.failed_at.take().and_then(|at| self.prelude_function(at));
        fault.within(library.and_then(llc_bytecode::prelude_contract))
    }

    /// Ends the innermost `try` with this fault, unless native code is under way inside that.
    pub fn catch(&mut self, fault: Fault) -> Result<(), Fault> {
        let waiting = self.stack.suspended().iter().take_while(|frame| !frame.is_halted());
        let is_try = |frame: &Frame| frame.position().function == Builtin::Try.function();
        let Some(depth) = [&self.stack.current].into_iter().chain(waiting).position(is_try) else {
            return Err(fault);
        };
        if !self.is_halted() {
            self.failed_at.get_or_insert(self.position());
        }
        let error = self.caught(fault)?;
        (0..=depth).for_each(|_| self.stack.finish(error));
        Ok(())
    }

    /// The result of a `try` that has met this fault.
    pub fn caught(&mut self, fault: Fault) -> Result<Value, Fault> {
        if !fault.is_catchable() {
            return Err(fault);
        }
        self.places.clear();
        let fault = self.worded(fault);
        self.runtime.error(&fault)
    }

    /// The function of the prelude whose code an op is.
    fn prelude_function(&self, at: Position) -> Option<&str> {
        let func = self.code.functions.get(at.function as usize)?;
        let Origin::Chunk(chunk, index) = &func.origin else { return None };
        let op = func.body.as_ref()?.ops.get(at.pc as usize)?;
        let site = chunk.program.functions[*index as usize].sites[op.origin as usize];
        let inlined = chunk.program.inlined_at(site).map(|inlined| inlined.function);
        let owner = &chunk.program.functions[inlined.unwrap_or(*index) as usize];
        (owner.span == Span::NONE).then_some(&owner.name)
    }

    /// The calls that an op stands for, innermost first.
    pub fn calls_at(&self, at: Position) -> Vec<TraceFrame> {
        // A builtin's frame that native code left in a hurry may hold no place at all.
        let func = self.code.functions.get(at.function as usize);
        let op = func.and_then(|func| func.body.as_ref()?.ops.get(at.pc as usize));
        let (Some(Origin::Chunk(chunk, index)), Some(op)) = (func.map(|func| &func.origin), op) else {
            return Vec::new();
        };
        let function = &chunk.program.functions[*index as usize];
        let site = function.sites[op.origin as usize];
        let calls = chunk.program.calls_at(function, site).take(Failure::MAX_TRACE);
        calls.map(|(name, span)| TraceFrame { function: name.into(), span: span.range() }).collect()
    }
}

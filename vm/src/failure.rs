//! Gives a fault its place and its call trace.

use crate::Machine;
use crate::code::Origin;
use crate::stack::{Frame, Position};
use llc_bytecode::Span;
use llc_runtime::{Failure, Fault, TraceFrame};

impl Machine {
    pub(crate) fn failure(&mut self, fault: Fault) -> Failure {
        let mut trace = Vec::new();
        if let Some(culprit) = self.culprit.take() {
            let function = self.code.functions[culprit as usize].origin.gcode();
            if function.span != Span::NONE {
                trace.push(TraceFrame { function: function.name.clone(), span: function.span.range() });
            }
        }
        let current = Some(self.stack.current).filter(|frame| !frame.is_halted());
        // A suspended frame's place is the call before its next op.
        let suspended =
            self.stack.suspended().iter().map(|frame| Frame { ip: frame.ip.wrapping_sub(1), ..*frame });
        let mut passed = None;
        for frame in current.into_iter().chain(suspended) {
            let mut at = frame.position();
            if self.code.functions[at.function as usize].holds_site() {
                at = Position::from_value(*frame.slot(0));
                passed = Some(at);
            } else if passed.take() == Some(at) {
                continue;
            }
            trace.extend(self.calls_at(at));
            if trace.len() >= Failure::MAX_TRACE {
                break;
            }
        }
        trace.truncate(Failure::MAX_TRACE);
        Failure { fault, trace }
    }

    /// The calls that an op stands for, innermost first.
    pub(crate) fn calls_at(&self, at: Position) -> Vec<TraceFrame> {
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

//! Applying an L-Lang closure that is a constant by now becomes a direct call. The optimiser leaves such an
//! application if the function is defined later, or if its pattern takes apart what is not built on the spot.

use super::Decoder;
use crate::op::{Kind, Operand};
use llc_bytecode::{Const, Instr, Lang, Span};
use llc_runtime::Value;

const MAX_PATTERN: usize = 48;

impl Decoder<'_> {
    /// The class of the closure under the top `n` values, and whether a call of it may replace this frame.
    pub(super) fn known_callee(&self, n: u32) -> Option<(u32, bool)> {
        let Operand::Const(head) = self.entry(self.stack.height - n - 1) else { return None };
        let (class, _) = head.as_closure().filter(|_| self.code.lang == Lang::L)?;
        let callee = &self.code.functions[self.code.classes[class as usize].function as usize];
        let pattern = callee.pattern();
        let has_room = self.stack.height as usize + 2 * pattern.len() < self.body.tracked as usize;
        let fits = n == 1 || pattern.first() == Some(&n);
        // A call of the prelude keeps the frame that has the place for its errors.
        let may_replace = !callee.in_prelude || self.origin.gcode().span == Span::NONE;
        (has_room && fits && pattern.len() <= MAX_PATTERN).then_some((class, may_replace))
    }

    /// Calls the function of a class with the top `n` values, and replaces them and the closure by its result.
    pub(super) fn call_class(&mut self, class: u32, n: u32, tail: bool) {
        let function = self.code.classes[class as usize].function;
        let pattern = self.code.functions[function as usize].pattern().to_vec();
        let head = self.stack.height - n - 1;
        let (mut waiting, mut leaves): (Vec<u32>, Vec<u32>) =
            ((head + 1..=head + n).rev().collect(), Vec::new());
        for &size in &pattern[usize::from(n > 1)..] {
            let Some(position) = waiting.pop() else { break };
            if size == 0 {
                leaves.push(position);
                continue;
            }
            let first = self.stack.height;
            self.push(self.entry(position));
            self.split(Kind::Unpack { size, class }, size);
            waiting.extend((first..first + size).rev());
        }
        self.body.frame = self.body.frame.max(self.stack.height + 2);
        // `let (a, b) = v` has such a function check the shape.
        if let ([Instr::PushConst(Const::Nothing), Instr::Return], false) =
            (&self.code.functions[function as usize].origin.gcode().code[..], tail)
        {
            self.pop(self.stack.height - head);
            return self.push(Operand::Const(Value::NOTHING));
        }
        self.flush(|position, entry| leaves.contains(&position) && matches!(entry, Operand::Const(_)));
        let operands: Vec<Operand> = leaves.iter().map(|position| self.entry(*position)).collect();
        self.emit(if tail { Kind::TailCall(function) } else { Kind::Call(function) }, head, &operands);
        self.pop(self.stack.height - head);
        if !tail {
            self.push_result(true);
        }
    }
}

//! The library's operations on the bits of natural numbers. Any other operand is left to the runtime.

use super::Lifter;
use crate::ir::{IntOp, Op, Rep, Val};
use crate::profile::Kinds;
use crate::shape::seen_bound;
use llc_runtime::Native;

impl Lifter<'_> {
    /// Operands and result stay within what is taken for an integer.
    pub(super) fn bits(&mut self, native: Native, args: &[Val]) -> Option<Val> {
        let op = match native {
            Native::BitAnd => IntOp::And,
            Native::BitOr => IntOp::Or,
            Native::BitXor => IntOp::Xor,
            Native::ShiftLeft => IntOp::ShiftLeft,
            Native::ShiftRight => IntOp::ShiftRight,
            Native::BitCount => IntOp::CountOnes,
            _ => return None,
        };
        let sample = self.sample();
        let mut seen = sample.inputs[..args.len()].iter().chain([&sample.result]);
        if self.doubt() > 0 || !seen.all(|kinds| kinds.always(Kinds::NATURAL)) {
            return None;
        }
        let (a, b) = (self.whole(args[0]), self.whole(args[args.len() - 1]));
        let (limit, width) = (self.graph.int(seen_bound(self.lang) + 1), self.graph.int(i64::BITS.into()));
        let is_shift = matches!(op, IntOp::ShiftLeft | IntOp::ShiftRight);
        self.guard(Op::Below, &[b, if is_shift { width } else { limit }], true);
        let room = match op {
            IntOp::ShiftLeft => self.emit(Op::Int(IntOp::ShiftRight), &[limit, b], Rep::Int),
            _ => limit,
        };
        self.guard(Op::Below, &[a, room], true);
        Some(self.emit(Op::Int(op), &[a, b], Rep::Int))
    }
}

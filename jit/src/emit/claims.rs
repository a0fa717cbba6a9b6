//! Testing claims, in the checking mode. A false one ends the run with an error that names its pass.

use super::Emitter;
use crate::ir::{Claim, FloatOp, IntOp, Op, Rep, Val};
use crate::native::{ClaimRecord, helpers};
use crate::shape::int_bound;
use cranelift::codegen::ir::{Block, Value as Ssa};
use cranelift::prelude::types::I64;
use cranelift::prelude::{FloatCC, InstBuilder, IntCC};
use llc_bytecode::Lang;
use llc_runtime::Arith;
use std::sync::Arc;

impl Emitter<'_> {
    pub(super) fn claim(&mut self, claim: &Claim, args: &[Val]) {
        let (refuted, done) = (self.code.block(true), self.code.next_block());
        // Whether the runtime has a quick answer is no fact about the values.
        let exit = if let Op::Query(_) = claim.op { done } else { refuted };
        self.claim_exit = Some(exit);
        let (operands, value) = args.split_at(args.len() - usize::from(claim.gives.is_some()));
        if let (Some((found, rep)), &[value]) = (self.run_again(claim, operands, refuted), value) {
            self.require_same(found, rep, value, refuted, done);
        }
        self.claim_exit = None;
        self.code.jump(done, &[]);

        let at = self.graph.sites[self.graph[self.current].site].at;
        let record = Arc::new(ClaimRecord { pass: claim.pass, fact: self.graph.fact(claim), at });
        self.code.switch(refuted);
        let address = self.code.constant(Arc::as_ptr(&record).expose_provenance() as u64);
        self.records.claims.push(record);
        let report = *self.refuted.get_or_insert_with(|| {
            let block = self.code.block(true);
            self.code.param(block, I64);
            block
        });
        self.code.jump(report, &[address]);
        self.code.switch(done);
    }

    /// Emits the block that all false claims go to.
    pub(super) fn finish_claims(&mut self) {
        let Some(report) = self.refuted else { return };
        self.locate(self.graph.entry_site(), None);
        self.code.switch(report);
        let (record, failed) = (self.code.builder.block_params(report)[0], self.failed());
        self.code.call_helper(helpers::refute, record, false);
        self.code.jump(failed, &[]);
    }

    /// The operation's result. That of the languages' own arithmetic is found as the VM finds it.
    fn run_again(&mut self, claim: &Claim, args: &[Val], refuted: Block) -> Option<(Ssa, Rep)> {
        let rep = claim.gives.unwrap_or(Rep::None);
        let float = |this: &mut Self, op: FloatOp| Some((this.float_op(op, args), Rep::Float));
        match claim.op {
            Op::Bound(bound, _) => self.require_within(args[0], -bound, bound, refuted),
            Op::Within(low, high) => self.require_within(args[0], low, high, refuted),
            Op::Number => return Some((self.unbox_float(args[0]), Rep::Float)),
            // Of an integer, these ask nothing.
            Op::ToInt | Op::ToNatural | Op::ToIndex if self.graph.is_int(args[0]) => {
                return Some((self.int(args[0]), Rep::Int));
            }
            Op::Arith(op, _) if self.graph.lang == Lang::Core => {
                return Some((self.core_arith(op, args, refuted), Rep::Int));
            }
            Op::Arith(op, _) => return float(self, FloatOp::Arith(op)),
            Op::Negate(_) => return float(self, FloatOp::Negate),
            Op::Floor(_) => return float(self, FloatOp::Floor),
            Op::Int(op) => return Some((self.int_op(op, args[0], args[1], claim.can_exit), Rep::Int)),
            ref op => return self.operation(op, args, rep).map(|found| (found, rep)),
        }
        None
    }

    fn core_arith(&mut self, op: Arith, args: &[Val], refuted: Block) -> Ssa {
        if let Arith::Div | Arith::Rem = op {
            let divisor = self.int(args[1]);
            self.code.expect(divisor, true, refuted);
        }
        // So a sum cannot overflow.
        let bound = int_bound(Lang::Core);
        args.iter().for_each(|arg| self.require_within(*arg, -bound, bound, refuted));
        let op = match op {
            Arith::Add => IntOp::Add,
            Arith::Sub => IntOp::Sub,
            Arith::Mul => IntOp::Mul,
            Arith::Div => IntOp::SignedDiv,
            Arith::Rem => IntOp::FloorRem,
        };
        self.int_op(op, args[0], args[1], op == IntOp::Mul)
    }

    fn require_within(&mut self, val: Val, low: i64, high: i64, refuted: Block) {
        let n = self.int(val);
        let offset = self.code.add(n, low.wrapping_neg());
        self.code.require(IntCC::UnsignedLessThanOrEqual, offset, high.abs_diff(low), refuted);
    }

    fn require_same(&mut self, found: Ssa, own: Rep, value: Val, refuted: Block, done: Block) {
        let rep = own.join(self.graph[value].rep, self.graph.lang);
        let mut both = [self.widen(found, own, rep), self.widened(value, rep)];
        if rep == Rep::Float {
            // Not all NaNs have the same bits.
            let [a, b] = both.map(|x| self.code.ins().fcmp(FloatCC::Unordered, x, x));
            let are_nans = self.code.ins().band(a, b);
            self.code.expect(are_nans, false, done);
            both = both.map(|x| self.code.cast(I64, x));
        }
        if rep == Rep::Word && self.graph.lang == Lang::Core {
            // The collector may have put a thunk's result in its place, in only one of the two.
            for word in both {
                let is_thunk = self.is_thunk(word);
                self.code.expect(is_thunk, false, done);
            }
        }
        self.code.require_of(IntCC::Equal, both[0], both[1], refuted);
    }
}

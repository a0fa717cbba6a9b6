//! Arithmetic, comparisons and tests of words.

use super::Emitter;
use super::code::{host_convention, signature_of};
use crate::ir::{FloatOp, IntOp, Op, Rep, Val};
use crate::native::{helpers, queries};
use cranelift::codegen::ir::Value as Ssa;
use cranelift::prelude::types::{F64, I64};
use cranelift::prelude::{FloatCC, InstBuilder, IntCC};
use llc_runtime::value::ADDRESS;
use llc_runtime::{Arith, Compare, Value};

impl Emitter<'_> {
    pub(super) fn unbox_float(&mut self, val: Val) -> Ssa {
        let (word, exit) = (self.word(val), self.exit());
        self.code.checked_float(word, exit)
    }

    /// The low bits of the rounded number are the answer if they give the same word again, which no tag does.
    pub(super) fn natural(&mut self, val: Val) -> Ssa {
        let (word, exit) = (self.word(val), self.exit());
        let x = if self.graph[val].rep == Rep::Float { self.float(val) } else { self.code.cast(F64, word) };
        let n = self.code.low_bits(x);
        let again = self.code.ins().fcvt_from_sint(F64, n);
        let again = self.code.cast(I64, again);
        self.code.require_of(IntCC::Equal, word, again, exit);
        n
    }

    pub(super) fn position(&mut self, val: Val) -> Ssa {
        let (x, exit) = (self.float(val), self.exit());
        let x = self.code.ins().trunc(x);
        let (rounded, n) = self.code.round(x);
        let is_exact = self.code.ins().fcmp(FloatCC::Equal, x, rounded);
        self.code.expect(is_exact, true, exit);
        n
    }

    pub(super) fn int_op(&mut self, op: IntOp, a: Val, b: Val, can_exit: bool) -> Ssa {
        let (a, b) = (self.int(a), self.int(b));
        if can_exit {
            let ((product, overflowed), exit) = (self.code.ins().smul_overflow(a, b), self.exit());
            self.code.expect(overflowed, false, exit);
            return product;
        }
        let code = &mut self.code;
        match op {
            IntOp::Add => code.ins().iadd(a, b),
            IntOp::Sub => code.ins().isub(a, b),
            IntOp::Mul => code.ins().imul(a, b),
            IntOp::ShiftRight => code.ins().sshr(a, b),
            IntOp::ShiftLeft => code.ins().ishl(a, b),
            IntOp::CountOnes => code.ins().popcnt(a),
            IntOp::Or => code.ins().bor(a, b),
            IntOp::And => code.ins().band(a, b),
            IntOp::Xor => code.ins().bxor(a, b),
            IntOp::UnsignedDiv => code.ins().udiv(a, b),
            IntOp::UnsignedRem => code.ins().urem(a, b),
            IntOp::FloorDiv | IntOp::FloorRem | IntOp::SignedDiv => {
                let quotient = code.ins().sdiv(a, b);
                let multiple = code.ins().imul(quotient, b);
                let rest = code.ins().isub(a, multiple);
                // All ones if the remainder's sign is not the divisor's.
                let signs = code.ins().bxor(rest, b);
                let differ = code.ins().sshr_imm_u(signs, 63);
                let step = code.ins().select(rest, differ, rest);
                if op != IntOp::FloorRem {
                    return code.ins().iadd(quotient, step);
                }
                let lift = code.ins().band(step, b);
                code.ins().iadd(rest, lift)
            }
        }
    }

    pub(super) fn float_op(&mut self, op: FloatOp, args: &[Val]) -> Ssa {
        let (a, b) = (self.float(args[0]), self.float(args[args.len() - 1]));
        let code = &mut self.code;
        match op {
            FloatOp::Arith(Arith::Add) => code.ins().fadd(a, b),
            FloatOp::Arith(Arith::Sub) => code.ins().fsub(a, b),
            FloatOp::Arith(Arith::Mul) => code.ins().fmul(a, b),
            FloatOp::Arith(Arith::Div) => code.ins().fdiv(a, b),
            FloatOp::Arith(Arith::Rem) => {
                let remainder = code.constant(helpers::remainder as *const () as u64);
                code.call(signature_of(host_convention(), &[F64; 2], &[F64]), remainder, &[a, b])[0]
            }
            FloatOp::Call(native) => {
                let function = queries::math(native).expect("the lifter has checked");
                let function = code.constant(function as usize as u64);
                code.call(signature_of(host_convention(), &[F64; 2], &[F64]), function, &[a, b])[0]
            }
            FloatOp::Ceil => code.ins().ceil(a),
            FloatOp::Negate => code.ins().fneg(a),
            FloatOp::Floor => code.ins().floor(a),
            FloatOp::Sqrt => code.ins().sqrt(a),
            FloatOp::Abs => code.ins().fabs(a),
            // On x86 Cranelift has one instruction for these two forms.
            FloatOp::Min | FloatOp::Max => {
                let is_less = code.ins().fcmp(FloatCC::LessThan, a, b);
                if op == FloatOp::Min {
                    code.ins().select(is_less, a, b)
                } else {
                    code.ins().select(is_less, b, a)
                }
            }
        }
    }

    pub(super) fn select(&mut self, args: &[Val], rep: Rep) -> Ssa {
        let (flag, then, otherwise) =
            (self.value(args[0]), self.widened(args[1], rep), self.widened(args[2], rep));
        if rep != Rep::Float {
            return self.code.ins().select(flag, then, otherwise);
        }
        // Cranelift would choose between doubles with a branch.
        let (then, otherwise) = (self.code.cast(I64, then), self.code.cast(I64, otherwise));
        let chosen = self.code.ins().select(flag, then, otherwise);
        self.code.cast(F64, chosen)
    }

    pub(super) fn compare(&mut self, compare: Compare, a: Val, b: Val) -> Ssa {
        let (on_ints, on_floats) = match compare {
            Compare::Eq => (IntCC::Equal, FloatCC::Equal),
            Compare::Ne => (IntCC::NotEqual, FloatCC::NotEqual),
            Compare::Lt => (IntCC::SignedLessThan, FloatCC::LessThan),
            Compare::Le => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Compare::Gt => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Compare::Ge => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        };
        if [a, b].iter().any(|val| self.graph[*val].rep == Rep::Float) {
            let (a, b) = (self.float(a), self.float(b));
            return self.code.ins().fcmp(on_floats, a, b);
        }
        let (a, b) = (self.int(a), self.int(b));
        self.code.ins().icmp(on_ints, a, b)
    }

    pub(super) fn int_test(&mut self, op: &Op, args: &[Val]) -> Ssa {
        let (a, b) = (self.int(args[0]), self.int(args[1]));
        if *op == Op::Below {
            return self.code.ins().icmp(IntCC::UnsignedLessThan, a, b);
        }
        let (product, signs) = (self.int(args[2]), self.code.ins().bor(a, b));
        let zero = self.code.constant(0);
        let signs = self.code.ins().select(product, zero, signs);
        self.code.compare(IntCC::SignedGreaterThanOrEqual, signs, 0)
    }

    pub(super) fn word_test(&mut self, op: &Op, val: Val) -> Ssa {
        let word = self.word(val);
        let code = &mut self.code;
        match *op {
            Op::Is(value) => code.compare(IntCC::Equal, word, value.bits()),
            Op::IsInt => code.is_within_bound(word, self.graph.lang),
            Op::HasTag(tag) => {
                let node = code.untag(word, tag);
                code.compare(IntCC::UnsignedLessThanOrEqual, node, ADDRESS)
            }
            _ => {
                let bit = code.add(word, -(Value::FALSE.bits() as i64));
                code.compare(IntCC::UnsignedLessThanOrEqual, bit, 1)
            }
        }
    }
}

//! Arithmetic. Integers carry a range, and only the ends that could leave the bound are checked.
//!
//! An L-Lang number is an integer here only where the double result would be the same: at most 2^53, and
//! never `-0`.

use super::Translator;
use super::state::{Id, Known, Range, Val};
use crate::backend::host_convention;
use crate::native;
use crate::profile::Seen;
use crate::shape::int_bound;
use cranelift::codegen::ir::Value as Ssa;
use cranelift::prelude::types::{F64, I64};
use cranelift::prelude::{AbiParam, FloatCC, InstBuilder, IntCC, Signature};
use llc_bytecode::Lang;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::value::{SPECIAL, THUNK};
use llc_runtime::{Arith, Primitive, Value};
use llc_vm::op::Compute;

/// Adding this to a whole number within the bound leaves that number in the sum's low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Up to here every whole number is a double.
const EXACT: i128 = 1 << 53;

type Int = (Ssa, Range);

impl Translator<'_> {
    /// Guards that an L-Lang value is a number.
    pub(super) fn float(&mut self, id: Id) -> Ssa {
        match self.state.values[id] {
            Val::Float(x) => x,
            Val::Const(value) if let Some(x) = value.as_number() => self.ins().f64const(x),
            Val::Int(..) | Val::Bool(_) => {
                let n = self.int(id).0;
                self.ins().fcvt_from_sint(F64, n)
            }
            _ => {
                let word = self.word(id);
                let is_scalar = self.compare(IntCC::SignedLessThan, word, SPECIAL);
                self.guard(is_scalar);
                let x = self.cast(F64, word);
                self.state.values[id] = Val::Float(x);
                x
            }
        }
    }

    /// Guards that a value is an integer.
    pub(super) fn int(&mut self, id: Id) -> Int {
        let full = Range::full(self.lang);
        match (self.state.values[id].clone(), self.state.range(id, self.lang)) {
            (Val::Int(n, range), _) => (n, range),
            (Val::Bool(flag), Some(range)) => (self.ins().uextend(I64, flag), range),
            (_, Some(range)) => (self.constant(range.low as u64), range),
            _ if self.lang == Lang::Core => {
                let word = self.word(id);
                self.bounded(word, i128::MIN, i128::MAX);
                self.state.values[id] = Val::Int(word, full);
                (word, full)
            }
            _ => {
                let x = self.float(id);
                self.whole(x)
            }
        }
    }

    /// The nearest whole number, as a double and as an integer. Past the bound, the integer is past it too.
    fn round(&mut self, x: Ssa) -> (Ssa, Ssa) {
        let rounder = self.ins().f64const(ROUNDER);
        let sum = self.ins().fadd(x, rounder);
        let (rounded, bits) = (self.ins().fsub(sum, rounder), self.cast(I64, sum));
        (rounded, self.add(bits, -(ROUNDER.to_bits() as i64)))
    }

    /// Guards that a double is an integer within the bound.
    fn whole(&mut self, x: Ssa) -> Int {
        let (rounded, n) = self.round(x);
        let (before, after) = (self.cast(I64, x), self.cast(I64, rounded));
        let same = self.ins().icmp(IntCC::Equal, before, after);
        self.guard(same);
        self.bounded(n, i128::MIN, i128::MAX)
    }

    /// The result of arithmetic. Doubles are exact a little past the bound, so there it needs no check yet.
    fn result(&mut self, n: Ssa, low: i128, high: i128) -> Int {
        if self.lang == Lang::L && -EXACT <= low && high <= EXACT {
            return (n, Range::new(low as i64, high as i64));
        }
        self.bounded(n, low, high)
    }

    /// Guards that an integer, which lies in `low..=high`, is within the bound.
    pub(super) fn bounded(&mut self, n: Ssa, low: i128, high: i128) -> Int {
        let bound = int_bound(self.lang);
        match (low < -i128::from(bound), high > i128::from(bound)) {
            (false, false) => {}
            (true, true) => self.guard_within(n, bound),
            (too_low, _) => {
                let (how, end) = if too_low {
                    (IntCC::SignedGreaterThanOrEqual, -bound)
                } else {
                    (IntCC::SignedLessThanOrEqual, bound)
                };
                let within = self.compare(how, n, end as u64);
                self.guard(within);
            }
        }
        let clamp = |end: i128| end.clamp((-bound).into(), bound.into()) as i64;
        (n, Range::new(clamp(low), clamp(high)))
    }

    fn guard_within(&mut self, n: Ssa, most: i64) {
        let shifted = self.add(n, most);
        let within = self.compare(IntCC::UnsignedLessThanOrEqual, shifted, 2 * most as u64);
        self.guard(within);
    }

    fn integer(&mut self, (n, range): Int) -> Id {
        self.state.add(Val::Int(n, range))
    }

    pub(super) fn arith(&mut self, op: Arith, a: Id, b: Id) -> Id {
        let (sample, lang) = (self.sample(), self.lang);
        let [left, right, _] = sample.inputs;
        if !left.or(right).within(Seen::NUMBER) || lang == Lang::Core && !sample.result.within(Seen::INT) {
            return self.generic(Compute::Arith(op), &[a, b]);
        }
        let at_hand = |id: Id| self.state.range(id, lang).is_some();
        let as_ints = match op {
            _ if lang == Lang::Core => true,
            Arith::Div => false,
            Arith::Rem => {
                left.always(Seen::INT) && right.always(Seen::NATURAL) && sample.result.always(Seen::INT)
            }
            // Converting a double costs more than staying with doubles.
            _ => at_hand(a) && at_hand(b) && sample.result.within(Seen::INT),
        };
        if as_ints {
            let (a, b) = (self.int(a), self.int(b));
            let result = self.int_arith(op, a, b);
            return self.integer(result);
        }
        let (a, b) = (self.float(a), self.float(b));
        let result = match op {
            Arith::Add => self.ins().fadd(a, b),
            Arith::Sub => self.ins().fsub(a, b),
            Arith::Mul => self.ins().fmul(a, b),
            Arith::Div => self.ins().fdiv(a, b),
            Arith::Rem => {
                let double = AbiParam::new(F64);
                let signature = Signature {
                    params: vec![double; 2],
                    returns: vec![double],
                    call_conv: host_convention(),
                };
                let signature = self.code.func.import_signature(signature);
                let callee = self.constant(native::remainder as *const () as u64);
                let call = self.ins().call_indirect(signature, callee, &[a, b]);
                self.code.func.dfg.first_result(call)
            }
        };
        self.state.add(Val::Float(result))
    }

    fn int_arith(&mut self, op: Arith, (a, x): Int, (b, y): Int) -> Int {
        let [xl, xh, yl, yh] = [x.low, x.high, y.low, y.high].map(i128::from);
        match op {
            Arith::Add => {
                let sum = self.ins().iadd(a, b);
                self.result(sum, xl + yl, xh + yh)
            }
            Arith::Sub => {
                let difference = self.ins().isub(a, b);
                self.result(difference, xl - yh, xh - yl)
            }
            Arith::Mul => {
                let corners = [xl * yl, xl * yh, xh * yl, xh * yh];
                let (low, high) =
                    corners.iter().fold((corners[0], corners[0]), |(l, h), c| (l.min(*c), h.max(*c)));
                let mut factor = [(x, b), (y, a)]
                    .into_iter()
                    .filter(|(range, _)| range.low == range.high && range.low > 0);
                let product = if i64::try_from(low).is_ok() && i64::try_from(high).is_ok() {
                    self.ins().imul(a, b)
                } else if let Some((Range { low: factor, .. }, other)) = factor.next() {
                    // Checking the other operand is quicker than checking for overflow, and leaves nothing to check.
                    let most = int_bound(self.lang) / factor;
                    self.guard_within(other, most);
                    let most = most * factor;
                    return (self.ins().imul(a, b), Range::new(if low < 0 { -most } else { 0 }, most));
                } else {
                    let (product, overflowed) = self.ins().smul_overflow(a, b);
                    let fits = self.compare(IntCC::Equal, overflowed, 0);
                    self.guard(fits);
                    product
                };
                let zero_times_negative = |x: Range, y: Range| x.low <= 0 && x.high >= 0 && y.low < 0;
                if self.lang == Lang::L && a != b && (zero_times_negative(x, y) || zero_times_negative(y, x))
                {
                    self.failure();
                    self.rarely(product, |this| {
                        let signs = this.ins().bor(a, b);
                        let is_plus_zero = this.compare(IntCC::SignedGreaterThanOrEqual, signs, 0);
                        this.guard(is_plus_zero);
                    });
                }
                self.result(product, if a == b { low.max(0) } else { low }, high)
            }
            Arith::Div | Arith::Rem => self.divide(op, (a, x), (b, y)),
        }
    }

    /// Floored. Unsigned division is the quick case, and by a constant Cranelift makes it a multiplication.
    fn divide(&mut self, op: Arith, (a, x): Int, (b, y): Int) -> Int {
        let sample = self.sample();
        let signed = y.low < 0 && op == Arith::Div && !sample.inputs[1].always(Seen::NATURAL);
        if y.low <= 0 {
            let usable = self.compare(if signed { IntCC::NotEqual } else { IntCC::SignedGreaterThan }, b, 0);
            self.guard(usable);
        }
        let natural = !signed && (x.low >= 0 || sample.inputs[0].always(Seen::NATURAL));
        if natural && x.low < 0 {
            let is_natural = self.compare(IntCC::SignedGreaterThanOrEqual, a, 0);
            self.guard(is_natural);
        }
        let remainders = Range::new(0, y.high.max(1) - 1);
        match (op, natural) {
            (Arith::Div, true) => (self.ins().udiv(a, b), Range::new(0, x.high.max(0) / y.low.max(1))),
            (_, true) => (self.ins().urem(a, b), remainders),
            _ => {
                let quotient = self.ins().sdiv(a, b);
                let multiple = self.ins().imul(quotient, b);
                let rest = self.ins().isub(a, multiple);
                // All ones if the remainder's sign is not the divisor's.
                let signs = self.ins().bxor(rest, b);
                let differ = self.ins().sshr_imm_u(signs, 63);
                let step = self.ins().select(rest, differ, rest);
                if op == Arith::Div {
                    return (self.ins().iadd(quotient, step), Range::full(self.lang));
                }
                let lift = self.ins().band(step, b);
                (self.ins().iadd(rest, lift), remainders)
            }
        }
    }

    /// Giving up is always allowed here, so a guard that fails need not exit.
    pub(super) fn attempt(&mut self, op: Arith, ids: &[Id]) -> Id {
        let sample = self.sample();
        let work = |this: &mut Self| {
            let (a, b) = (this.ready_int(ids[0], sample.inputs[0]), this.ready_int(ids[1], sample.inputs[1]));
            let result = this.int_arith(op, a, b);
            this.integer(result)
        };
        if ids.iter().any(|id| self.state.values[*id] == Val::Const(Value::UNBOUND))
            || sample.result.always(Seen::OTHER) && sample.count > 16
        {
            self.state.add(Val::Const(Value::UNBOUND))
        } else if sample.result.always(Seen::INT) && sample.strikes < 2 {
            work(self)
        } else {
            self.with_fallback(work, |this| this.state.add(Val::Const(Value::UNBOUND)))
        }
    }

    /// Guards that a value is an integer, or a thunk that has been evaluated to one.
    fn ready_int(&mut self, id: Id, seen: Seen) -> Int {
        if self.state.known(id) == Known::Any && !seen.always(Seen::INT) {
            let (word, failure, done) = (self.word(id), self.failure(), self.next_block());
            let (is_thunk, thunk) = (self.has_tag(word, THUNK), self.next_block());
            self.ins().brif(is_thunk, thunk, &[], done, &[word.into()]);
            self.switch(thunk);
            let node = self.address(word);
            let is_done = self.has_shape(node, NodeShape::Indirection);
            self.unless(is_done, failure);
            let result = self.load(node, 1);
            self.jump(done, &[result]);
            self.switch(done);
            let register = Some(self.parameter(done, I64));
            self.state.values[id] = Val::Word { register, home: None, known: Known::Evaluated };
        }
        self.int(id)
    }

    /// `-x`, `floor x` and `sqrt x`.
    pub(super) fn unary(&mut self, compute: Compute, id: Id) -> Id {
        let (sample, range) = (self.sample(), self.state.range(id, self.lang));
        if !sample.inputs[0].within(Seen::NUMBER) {
            return self.generic(compute, &[id]);
        }
        match (compute, range) {
            (Compute::Primitive(Primitive::Floor), Some(_)) => return id,
            (Compute::Negate, Some(range)) if sample.result.always(Seen::INT) => {
                let n = self.int(id).0;
                if range.low <= 0 && range.high >= 0 {
                    self.guard(n);
                }
                let negated = self.ins().ineg(n);
                return self.integer((negated, Range::new(-range.high, -range.low)));
            }
            _ => {}
        }
        let x = self.float(id);
        let result = match compute {
            Compute::Negate => self.ins().fneg(x),
            Compute::Primitive(Primitive::Sqrt) => self.ins().sqrt(x),
            _ if sample.result.always(Seen::INT) => {
                let floor = self.ins().floor(x);
                let whole = self.whole(floor);
                return self.integer(whole);
            }
            _ => self.ins().floor(x),
        };
        self.state.add(Val::Float(result))
    }

    /// Guards that an index is a number, and gives it without its fraction. One that is out of range stays so.
    pub(super) fn position(&mut self, id: Id, seen: Seen) -> Ssa {
        if self.state.range(id, self.lang).is_some() {
            return self.int(id).0;
        }
        let x = match self.state.values[id] {
            Val::Word { .. } => {
                // Any other word is a NaN, which fails the test below.
                let word = self.word(id);
                self.cast(F64, word)
            }
            _ => self.float(id),
        };
        let x = if seen.always(Seen::INT) { x } else { self.ins().trunc(x) };
        let (rounded, n) = self.round(x);
        let is_whole = self.ins().fcmp(FloatCC::Equal, x, rounded);
        self.guard(is_whole);
        n
    }
}

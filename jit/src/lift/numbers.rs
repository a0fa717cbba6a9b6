//! Arithmetic. Whether L-Lang's is done on integers is decided later, when it is known what the operands are.

use super::Lifter;
use crate::ir::{FloatOp, Numbers, Op, Rep, Val};
use crate::profile::Kinds;
use llc_bytecode::Lang;
use llc_runtime::{Arith, Primitive, Value};
use llc_vm::op::Compute;

/// An attempt that has failed this often, and never succeeded, is not made.
const HOPELESS_ATTEMPTS: u32 = 16;

impl Lifter<'_> {
    /// Guards that a value is a number of the language.
    pub(super) fn number(&mut self, val: Val) -> Val {
        let (op, rep) = if self.lang == Lang::L { (Op::Number, Rep::Float) } else { (Op::ToInt, Rep::Int) };
        let number = self.checked(op, &[val], rep);
        self.refine(val, number)
    }

    /// Guards that a value is a whole number.
    pub(super) fn whole(&mut self, val: Val) -> Val {
        let number = self.number(val);
        self.checked(Op::ToInt, &[number], Rep::Int)
    }

    /// Guards that a value is a number, and gives it as an index.
    pub(super) fn position(&mut self, index: Val, seen: Kinds) -> Val {
        if seen.always(Kinds::MODEST) && self.doubt() == 0 {
            let natural = self.checked(Op::ToNatural, &[index], Rep::Int);
            return if self.graph[index].rep == Rep::Word { self.refine(index, natural) } else { natural };
        }
        let number = self.number(index);
        self.checked(Op::ToIndex, &[number], Rep::Int)
    }

    fn numbers(&self) -> Numbers {
        let (sample, trusted) = (self.sample(), self.doubt() == 0);
        let [left, right, _] = sample.inputs;
        Numbers {
            whole: self.lang == Lang::Core || trusted && (left | right | sample.result).within(Kinds::INT),
            natural: [left, right].map(|kinds| trusted && kinds.always(Kinds::NATURAL)),
            small: trusted && (left | right).always(Kinds::SMALL),
            modest: [left, right, sample.result].map(|kinds| trusted && kinds.always(Kinds::MODEST)),
        }
    }

    pub(super) fn arith(&mut self, op: Arith, args: &[Val]) -> Val {
        let sample = self.sample();
        let kinds = sample.inputs[0] | sample.inputs[1] | sample.result;
        if !kinds.within(Kinds::NUMBER) || self.lang == Lang::Core && self.doubt() >= 2 {
            return self.generic(Compute::Arith(op), args);
        }
        let mut numbers = self.numbers();
        // Without evidence, only what stays whole by itself is taken for so.
        numbers.whole &= self.lang == Lang::Core || sample.count > 0 || op != Arith::Div;
        self.arith_with(op, args, numbers)
    }

    fn arith_with(&mut self, op: Arith, args: &[Val], numbers: Numbers) -> Val {
        let args = [self.number(args[0]), self.number(args[1])];
        self.checked(Op::Arith(op, numbers), &args, if self.lang == Lang::L { Rep::Float } else { Rep::Int })
    }

    /// `-x`, `floor x` and `sqrt x`.
    pub(super) fn unary(&mut self, compute: Compute, val: Val) -> Val {
        let sample = self.sample();
        if !sample.inputs[0].within(Kinds::NUMBER) {
            return self.generic(compute, &[val]);
        }
        let (x, numbers) = (self.number(val), self.numbers());
        match compute {
            Compute::Negate => self.checked(Op::Negate(numbers), &[x], Rep::Float),
            Compute::Primitive(Primitive::Sqrt) => self.emit(Op::Float(FloatOp::Sqrt), &[x], Rep::Float),
            _ => {
                let whole = sample.result.always(Kinds::INT) && self.doubt() == 0;
                let natural = [whole && sample.result.always(Kinds::NATURAL), true];
                self.checked(Op::Floor(Numbers { whole, natural, small: false, ..numbers }), &[x], Rep::Float)
            }
        }
    }

    /// Giving up is always allowed here, so an operand that is not ready need not exit.
    pub(super) fn attempt(&mut self, op: Arith, args: &[Val]) {
        let (sample, unbound) = (self.sample(), self.graph.constant(Value::UNBOUND));
        if args.contains(&unbound) || sample.result.always(Kinds::SPECIAL) && sample.count > HOPELESS_ATTEMPTS
        {
            return self.give(unbound);
        }
        if self.doubt() >= 2 || sample.result.contains(Kinds::BOXED) {
            let result = self.generic(Compute::Attempt(op), args);
            return self.give(result);
        }
        let mut ready = [args[0], args[1]];
        for (val, seen) in ready.iter_mut().zip(sample.inputs) {
            if seen.always(Kinds::INT) && self.doubt() == 0 {
                continue;
            }
            let peeked = self.emit(Op::Peek, &[*val], Rep::Word);
            *val = self.refine(*val, peeked);
            let is_int = self.emit(Op::IsInt, &[peeked], Rep::Bool);
            let Some(not_ready) = self.fork(is_int, [1, 1]) else { continue };
            let is_ready = self.leave();
            self.enter(not_ready);
            self.give(unbound);
            let Some(is_ready) = is_ready else { return };
            self.enter(is_ready);
        }
        let result = self.arith_with(op, &ready, self.numbers());
        self.give(result);
    }
}

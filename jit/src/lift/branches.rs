//! Tests and branches.

use super::Lifter;
use super::flow::Edge;
use crate::ir::{Constant, Hint, Op, Query, Reason, Rep, Val};
use crate::profile::Kinds;
use llc_bytecode::Lang;
use llc_runtime::value::OTHER;
use llc_runtime::{Compare, Value};
use llc_vm::op::{Compute, Kind, Test};

/// A side that gets less than one run in this many is rare, and one that gets more than one in so many is not
/// foreseeable.
const RARE: u32 = 50;
const BALANCED: u32 = 8;
/// So few ops before a return, or before the other path, cost less to compile than to leave out.
const TRIVIAL: usize = 4;

impl Lifter<'_> {
    /// Splits the current path by a condition, given how often each side was taken. Gives the path on which it
    /// does not hold, and goes on with the other.
    pub(super) fn fork(&mut self, condition: Val, counts: [u32; 2]) -> Option<Edge> {
        match self.graph[condition].op {
            Op::Flag(true) => return None,
            Op::Flag(false) => return self.leave(),
            _ => {}
        }
        let (total, is_rare) = (counts[0].saturating_add(counts[1]), self.graph.blocks[self.block?].is_rare);
        let [then, otherwise] = counts.map(|count| self.graph.add_block(is_rare || count < total / RARE));
        let balanced = counts.iter().all(|count| *count > total / BALANCED);
        self.push(Op::Branch { then, otherwise, balanced }, &[condition], Rep::None);
        self.block = Some(then);
        Some(Edge { block: otherwise, snapshot: self.snapshot, slots: self.frame().slots.clone() })
    }

    /// Runs `then` where the condition holds, and goes on where it does not. Gives whether there is such a path.
    pub(super) fn when(&mut self, condition: Val, counts: [u32; 2], then: impl FnOnce(&mut Self)) -> bool {
        let otherwise = self.fork(condition, counts);
        if self.block.is_some() {
            then(self);
        }
        otherwise.map(|edge| self.enter(edge)).is_some()
    }

    /// Whether the way from a branch to this op is left out, since it has never been taken.
    pub(super) fn is_pruned(&self, from: u32, to: u32) -> bool {
        let (history, ops) = (&self.frame().whole_history, &self.frame().body.ops);
        let Some(sample) = history.samples.get(from as usize).filter(|sample| sample.count > 0) else {
            return false;
        };
        let taken = match ops[from as usize].kind {
            Kind::Unless(_, target) if target == from + 1 => sample.count,
            Kind::Unless(_, target) if target == to => sample.jumps,
            Kind::Unless(..) => sample.count - sample.jumps,
            _ => history.count(to),
        };
        // A loop may have been watched without its end.
        let mut rest = (to..).zip(&ops[to as usize..]).take(TRIVIAL).map(|(pc, op)| (pc, op.kind));
        let is_cheap = |kind: &Kind| {
            matches!(
                kind,
                Kind::Move
                    | Kind::Share
                    | Kind::Split(_)
                    | Kind::Compute(Compute::Pack(_) | Compute::Variant(_) | Compute::List)
            )
        };
        let rejoins =
            |(pc, kind): (u32, Kind)| matches!(kind, Kind::Return | Kind::Jump(_)) || history.count(pc) > 0;
        taken == 0
            && self.may_prune()
            && !rest.find(|(pc, kind)| !is_cheap(kind) || history.count(*pc) > 0).is_some_and(rejoins)
    }

    pub(super) fn constant_truth(&self, val: Val) -> Option<bool> {
        let value = self.graph.as_immediate(val)?;
        match self.lang {
            Lang::L => value.as_number().map(|x| x != 0.0),
            Lang::Core => [Value::FALSE, Value::TRUE].contains(&value).then_some(value == Value::TRUE),
        }
    }

    /// Gives a truth value of the language.
    pub(super) fn test(&mut self, test: Test, args: &[Val]) -> Val {
        let (holds, outcome) = self.condition(test, args);
        if outcome {
            return holds;
        }
        let no = self.graph.flag(false);
        let no = self.graph.as_immediate(no).expect("a flag is a constant");
        self.emit(Op::is(no), &[holds], Rep::Bool)
    }

    /// A flag, and the outcome of it for which the test holds.
    fn condition(&mut self, test: Test, args: &[Val]) -> (Val, bool) {
        let [left, right, _] = self.sample().inputs;
        let numbers = if self.lang == Lang::L { Kinds::NUMBER } else { Kinds::INT };
        let are_numbers = (left | right).within(numbers) && self.doubt() < 2;
        let compare = match test {
            Test::IsBound => return (self.emit(Op::is(Value::UNBOUND), args, Rep::Bool), false),
            Test::Truth if self.graph[args[0]].rep == Rep::Bool => return (args[0], true),
            Test::Truth if self.lang == Lang::Core => {
                let holds = self.emit(Op::is(Value::TRUE), args, Rep::Bool);
                self.guard(Op::IsTruth, args, true);
                return (holds, true);
            }
            Test::Truth if are_numbers => {
                let args = [self.number(args[0]), self.graph.int(0)];
                return (self.emit(Op::Compare(Compare::Ne), &args, Rep::Bool), true);
            }
            Test::Truth => return self.generic_condition(test, args),
            Test::Compare(compare) => compare,
        };
        // These are equal to no other word, or spelling, unless that has `: T`.
        let is_unique = |value: &Constant| {
            value.immediate().and_then(Value::as_nullary).is_some()
                || matches!(value.string_length(), Some(0 | 1))
                || value.spelling() != 0
        };
        let unique = (0..2)
            .find_map(|side| Some((self.graph.as_constant(args[side]).filter(is_unique)?, args[1 - side])));
        match (compare, unique) {
            (Compare::Eq | Compare::Ne, Some((constant, other)))
                if self.lang == Lang::L && !(left | right).intersects(Kinds::BOXED | Kinds::DICT) =>
            {
                self.guard(Op::HasTag(OTHER), &[other], false);
                if constant.spelling() == 0 {
                    return (self.emit(Op::Is(constant), &[other], Rep::Bool), compare == Compare::Eq);
                }
                let spellings = [args[0], args[1]].map(|val| self.emit(Op::Spelling, &[val], Rep::Int));
                (self.emit(Op::Compare(compare), &spellings, Rep::Bool), true)
            }
            _ if [left, right].iter().all(|kinds| kinds.always(Kinds::CHARACTER)) && self.doubt() == 0 => {
                let codes = [args[0], args[1]].map(|val| self.checked(Op::CodePoint, &[val], Rep::Int));
                (self.emit(Op::Compare(compare), &codes, Rep::Bool), true)
            }
            _ if are_numbers => {
                let args = [self.number(args[0]), self.number(args[1])];
                (self.emit(Op::Compare(compare), &args, Rep::Bool), true)
            }
            _ if self.lang == Lang::L && !self.sample().is_deep && self.doubt() == 0 => {
                let (query, compare) = match compare {
                    Compare::Eq | Compare::Ne => (
                        Query::Equal { strings: Hint((left | right).contains(Kinds::TEXT)) },
                        compare.negated(),
                    ),
                    _ => (Query::Order, compare),
                };
                let args = [self.checked(Op::Query(query), args, Rep::Int), self.graph.int(0)];
                (self.emit(Op::Compare(compare), &args, Rep::Bool), true)
            }
            _ => self.generic_condition(test, args),
        }
    }

    fn generic_condition(&mut self, test: Test, args: &[Val]) -> (Val, bool) {
        let truth = self.generic(Compute::Test(test), args);
        let no = if self.lang == Lang::L { Value::truth(false) } else { Value::FALSE };
        (self.emit(Op::is(no), &[truth], Rep::Bool), false)
    }

    pub(super) fn branch(&mut self, test: Test, args: &[Val], to: u32) {
        let (pc, sample) = (self.at().pc, self.sample());
        let (flag, outcome) = self.condition(test, args);
        let mut sides = [(pc + 1, sample.count - sample.jumps), (to, sample.jumps)];
        if !outcome {
            sides.reverse();
        }
        let goto = |this: &mut Self, to: u32| {
            if Compute::Test(test).is_reduction() {
                this.tally(false);
            }
            this.goto(to);
        };
        match sides.map(|(to, _)| self.is_pruned(pc, to)) {
            [false, false] => {
                if self.when(flag, sides.map(|(_, count)| count), |this| goto(this, sides[0].0)) {
                    goto(self, sides[1].0);
                }
            }
            [_, only_then] => {
                self.expect(flag, only_then);
                goto(self, sides[usize::from(!only_then)].0);
            }
        }
    }

    /// Guards that a branch goes the one way that it has always gone. Gives the proof.
    pub(super) fn expect(&mut self, flag: Val, outcome: bool) -> Val {
        if self.graph[flag].op == Op::Flag(outcome) {
            return flag;
        }
        self.exiting(Op::Guard(outcome), &[flag], Rep::None, Reason::Unreached)
    }
}

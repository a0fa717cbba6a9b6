//! Comparisons, conditions and `case`.

use super::Translator;
use super::merge::Edge;
use super::select::Fork;
use super::state::{Id, Known, Range, Val};
use crate::native::Reason;
use crate::profile::Seen;
use cranelift::codegen::ir::Value as Ssa;
use cranelift::prelude::types::{F64, I8};
use cranelift::prelude::{FloatCC, InstBuilder, IntCC};
use llc_bytecode::{Alternative, Lang};
use llc_runtime::node::{Shape as NodeShape, header};
use llc_runtime::value::{DATA, OTHER};
use llc_runtime::{Compare, Value};
use llc_vm::Position;
use llc_vm::op::{Compute, Test};
use std::collections::BTreeMap;

type Waiting = BTreeMap<u32, Vec<Edge>>;

pub(super) enum Outcome {
    Sure(bool),
    Flag(Ssa),
}

impl Translator<'_> {
    pub(super) fn test_value(&mut self, test: Test, ids: &[Id]) -> Id {
        let value = match (self.test(test, ids), self.lang) {
            (Outcome::Flag(flag), _) => Val::Bool(flag),
            (Outcome::Sure(holds), Lang::L) => Val::Const(Value::truth(holds)),
            (Outcome::Sure(holds), Lang::Core) => Val::Const(if holds { Value::TRUE } else { Value::FALSE }),
        };
        self.state.add(value)
    }

    fn test(&mut self, test: Test, ids: &[Id]) -> Outcome {
        let ([left, right, _], lang) = (self.sample().inputs, self.lang);
        let numbers = left.or(right).within(Seen::NUMBER);
        match (test, self.state.values[ids[0]].clone()) {
            (Test::IsBound, Val::Const(value)) => Outcome::Sure(value != Value::UNBOUND),
            (Test::IsBound, _) => {
                self.differs(ids[0], Value::UNBOUND).map_or(Outcome::Sure(true), Outcome::Flag)
            }
            (Test::Truth, Val::Bool(flag)) => Outcome::Flag(flag),
            (Test::Truth, Val::Const(value @ (Value::TRUE | Value::FALSE))) if lang == Lang::Core => {
                Outcome::Sure(value == Value::TRUE)
            }
            (Test::Truth, _) if lang == Lang::Core => {
                let word = self.word(ids[0]);
                let bit = self.add(word, -(Value::FALSE.bits() as i64));
                let is_truth = self.compare(IntCC::UnsignedLessThanOrEqual, bit, 1);
                self.guard(is_truth);
                Outcome::Flag(self.compare(IntCC::NotEqual, bit, 0))
            }
            (Test::Truth, _) if numbers => {
                let zero = self.state.add(Val::Const(Value::ZERO));
                self.compare_numbers(Compare::Ne, ids[0], zero)
            }
            (Test::Compare(compare), _) if numbers => self.compare_numbers(compare, ids[0], ids[1]),
            (Test::Compare(compare @ (Compare::Eq | Compare::Ne)), _)
                if lang == Lang::L
                    && !left.or(right).includes(Seen::OTHER)
                    && let Some(equal) = self
                        .quick_equal(ids[0], ids[1], left)
                        .or_else(|| self.quick_equal(ids[1], ids[0], right)) =>
            {
                Outcome::Flag(if compare == Compare::Eq {
                    equal
                } else {
                    self.compare(IntCC::Equal, equal, 0)
                })
            }
            _ => {
                let operands = self.words(ids);
                let result = self.request(Compute::Test(test), &operands, false);
                let no = if lang == Lang::L { Value::truth(false) } else { Value::FALSE };
                Outcome::Flag(self.compare(IntCC::NotEqual, result, no.bits()))
            }
        }
    }

    /// Comparing anything with a number, `()` or `[]` needs no look at its contents.
    fn quick_equal(&mut self, any: Id, simple: Id, seen: Seen) -> Option<Ssa> {
        if let Val::List(window) = self.state.values[simple]
            && self.state.range(window.length, self.lang) == Some(Range::new(0, 0))
            && seen.within(Seen::LIST)
        {
            let length = self.window(any).length;
            let length = self.int(length).0;
            return Some(self.compare(IntCC::Equal, length, 0));
        }
        let is_unit = self.state.values[simple] == Val::Const(Value::UNIT);
        if !is_unit && !self.state.is_number(simple, self.lang) {
            return None;
        }
        if matches!(self.state.values[any], Val::Node { .. } | Val::List(_)) {
            return Some(self.ins().iconst(I8, 0));
        }
        let word = self.word(any);
        let is_plain = self.tag_test(IntCC::NotEqual, word, OTHER);
        self.guard(is_plain);
        Some(if is_unit {
            self.compare(IntCC::Equal, word, Value::UNIT.bits())
        } else {
            let (x, y) = (self.cast(F64, word), self.float(simple));
            self.ins().fcmp(FloatCC::Equal, x, y)
        })
    }

    pub(super) fn compare_numbers(&mut self, compare: Compare, a: Id, b: Id) -> Outcome {
        let at_hand = |id: Id| self.state.range(id, self.lang).is_some();
        if self.lang == Lang::L && !(at_hand(a) && at_hand(b)) {
            use FloatCC::*;
            let how = [Equal, NotEqual, LessThan, LessThanOrEqual, GreaterThan, GreaterThanOrEqual]
                [compare as usize];
            let (a, b) = (self.float(a), self.float(b));
            return Outcome::Flag(self.ins().fcmp(how, a, b));
        }
        let ((a, x), (b, y)) = (self.int(a), self.int(b));
        match (narrow(compare, x, y), narrow(opposite(compare), x, y)) {
            (None, _) => Outcome::Sure(false),
            (_, None) => Outcome::Sure(true),
            _ => {
                use IntCC::*;
                let how = [
                    Equal,
                    NotEqual,
                    SignedLessThan,
                    SignedLessThanOrEqual,
                    SignedGreaterThan,
                    SignedGreaterThanOrEqual,
                ];
                Outcome::Flag(self.ins().icmp(how[compare as usize], a, b))
            }
        }
    }

    /// Narrows the ranges of two integers, on a path where the comparison holds.
    fn assume(&mut self, compare: Compare, a: Id, b: Id) {
        for (compare, own, other) in [(compare, a, b), (compare.mirrored(), b, a)] {
            if let Some(limit) = self.state.range(other, self.lang)
                && let Val::Int(_, range) = &mut self.state.values[own]
            {
                *range = narrow(compare, *range, limit).unwrap_or(*range);
            }
        }
    }

    pub(super) fn branch(&mut self, test: Test, ids: &[Id], to: u32, waiting: &mut Waiting) -> Option<u32> {
        let outcome = self.test(test, ids);
        self.count_primitive(Compute::Test(test));
        let flag = match outcome {
            Outcome::Sure(true) => return self.falls_through(),
            Outcome::Sure(false) => {
                waiting.entry(to).or_default().push(self.edge());
                return None;
            }
            Outcome::Flag(flag) => flag,
        };
        let (then, otherwise, before) =
            (self.path_to(self.at().pc + 1), self.path_to(to), self.state.values.clone());
        let branch = self.ins().brif(flag, then, &[], otherwise, &[]);
        let (runs, taken) = (
            self.sample().count,
            self.job.profile.sample(Position { pc: self.at().pc + 1, ..self.at() }).count,
        );
        let balanced = taken.min(runs.saturating_sub(taken)) > runs / 8;
        self.forks.push(Fork { branch, flag, sides: [then, otherwise], balanced });
        self.switch(otherwise);
        if let Test::Compare(compare) = test {
            self.assume(opposite(compare), ids[0], ids[1]);
        }
        waiting.entry(to).or_default().push(self.edge());
        self.switch(then);
        self.state.values = before;
        if let Test::Compare(compare) = test {
            self.assume(compare, ids[0], ids[1]);
        }
        self.falls_through()
    }

    fn path_to(&mut self, pc: u32) -> cranelift::prelude::Block {
        if self.is_pruned(Position { pc, ..self.at() }) { self.cold_block() } else { self.next_block() }
    }

    pub(super) fn case(&mut self, id: Id, alternatives: &[Alternative], waiting: &mut Waiting) {
        let sure = match (self.state.known(id), &self.state.values[id]) {
            (Known::Data(fields, tag), _) => Some((tag, fields)),
            (_, Val::Const(value)) => value.as_nullary().map(|tag| (tag, 0)),
            _ => None,
        };
        if let Some(kind) = sure {
            return match alternatives.iter().find(|alt| (alt.tag, alt.fields) == kind) {
                Some(alt) => waiting.entry(alt.to).or_default().push(self.edge()),
                None => drop(self.give_up::<()>(Reason::Passing)),
            };
        }
        let (word, failure, bare) = (self.word(id), self.failure(), self.next_block());
        let is_data = self.has_tag(word, DATA);
        self.unless(is_data, bare);
        let node = self.address(word);
        let (found, before) = (self.load(node, 0), self.state.values[id].clone());
        for with_fields in [true, false] {
            let mut group: Vec<_> =
                alternatives.iter().filter(|alt| (alt.fields > 0) == with_fields).collect();
            group.sort_by_key(|alt| {
                std::cmp::Reverse(self.job.profile.sample(Position { pc: alt.to, ..self.at() }).count)
            });
            for alt in group {
                let matches = if with_fields {
                    self.learn(id, Known::Data(alt.fields, alt.tag));
                    self.compare(IntCC::Equal, found, header(NodeShape::Data, alt.fields as usize, alt.tag))
                } else {
                    self.state.values[id] = Val::Const(Value::nullary(alt.tag));
                    self.compare(IntCC::Equal, word, Value::nullary(alt.tag).bits())
                };
                let (taken, next) = (self.path_to(alt.to), self.next_block());
                self.ins().brif(matches, taken, &[], next, &[]);
                self.switch(taken);
                waiting.entry(alt.to).or_default().push(self.edge());
                self.switch(next);
                self.state.values[id] = before.clone();
            }
            self.jump(failure, &[]);
            self.switch(bare);
        }
    }
}

fn opposite(compare: Compare) -> Compare {
    [Compare::Ne, Compare::Eq, Compare::Ge, Compare::Gt, Compare::Le, Compare::Lt][compare as usize]
}

/// The part of `own` for which the comparison with something in `other` can hold.
fn narrow(compare: Compare, own: Range, other: Range) -> Option<Range> {
    let is_just = |end: i64| i64::from(other.low == other.high && end == other.low);
    let (low, high) = match compare {
        Compare::Eq => (other.low, other.high),
        Compare::Ne => (own.low + is_just(own.low), own.high - is_just(own.high)),
        Compare::Lt => (own.low, other.high - 1),
        Compare::Le => (own.low, other.high),
        Compare::Gt => (other.low + 1, own.high),
        Compare::Ge => (other.low, own.high),
    };
    Some(Range::new(low.max(own.low), high.min(own.high))).filter(|range| range.low <= range.high)
}

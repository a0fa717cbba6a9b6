//! Operations whose results are known, and which cannot fail.

use super::Simplifier;
use super::facts::Fact;
use crate::optimise::anf::{Atom, FALSE, PRODUCT, TRUE};
use llc_frontend::ir::{Const, Lang, Op, Read};

/// How far back the same arithmetic is looked for.
const MAX_REMEMBERED: usize = 16;

impl Simplifier<'_> {
    pub(super) fn fold(&self, op: Op, operands: &[Atom]) -> Option<Atom> {
        let truth = |holds: bool| match self.lang {
            Lang::L => Atom::number(holds.into()),
            Lang::Core => Atom::Tag(if holds { TRUE } else { FALSE }),
        };
        match (op, operands) {
            (Op::Eval | Op::Need, &[value]) => (!self.fact(value).is_lazy()).then_some(value),
            (Op::Bound(_), &[value]) => self.fact(value).is_value().then_some(value),
            (Op::IsBound, [value]) if value.constant() == Some(Const::Unbound) => Some(truth(false)),
            (Op::IsBound, &[value]) if self.lang == Lang::L => {
                self.fact(value).is_value().then(|| truth(true))
            }

            (Op::IntNegate, [Atom::Int(n)]) => n.checked_neg().map(Atom::Int),
            (Op::IntArith(op), [Atom::Int(a), Atom::Int(b)]) => op.on_ints(*a, *b).ok().map(Atom::Int),
            (Op::IntCompare(op), [Atom::Int(a), Atom::Int(b)]) => Some(truth(op.holds(a, b))),
            (Op::IntArith(_) | Op::IntCompare(_), &[a, b]) => {
                let mut recent = self.computed.iter().rev().take(MAX_REMEMBERED);
                recent.find(|old| (old.0, old.1) == (op, [a, b])).map(|old| self.current(Atom::Var(old.2)))
            }

            (Op::Negate, [x]) => Some(Atom::number(-x.as_number()?)),
            (Op::Arith(op) | Op::Try(Read::Arith(op)), [a, b]) => {
                Some(Atom::number(op.on_doubles(a.as_number()?, b.as_number()?)))
            }
            (Op::Compare(op), [a, b]) => Some(truth(op.holds(&a.as_number()?, &b.as_number()?))),
            (Op::Index, &[container, index]) => self.part(container, index.constant()?),
            (Op::Member, &[value, variable, field]) => match self.fact(value).is_declared() {
                _ if variable.constant() == Some(Const::Unbound) => Some(field),
                Some(true) => Some(field),
                Some(false) => self.fact(variable).is_value().then_some(variable),
                None => None,
            },
            (Op::Size(_), &[value]) => {
                matches!(self.fact(value), Fact::Data(..)).then_some(Atom::number(-1.0))
            }
            _ => None,
        }
    }

    fn part(&self, container: Atom, index: Const) -> Option<Atom> {
        let Fact::Data(tag, fields) = self.fact(container) else { return None };
        let position = match index {
            Const::Num(index) if tag == PRODUCT && index >= 0.0 => index as usize,
            // Whether a binder may stand for the field depends on what follows, so `matched-fields` decides.
            Const::Field(name) if !self.matched.contains(&container) => {
                self.constructors.get(tag)?.position(&self.names[name as usize])?
            }
            _ => return None,
        };
        fields.get(position).map(|field| self.current(*field))
    }
}

//! The actions of operators and signs.

use super::code::UNCHECKED;
use super::machine::{At, Fallible, Machine, Part, Rewritten, ValuedTerm, need, value_term};
use super::rules::Kind;
use llc_frontend::llang::lexer::TokenKind;
use llc_frontend::llang::operators::Operator;
use llc_reducer::{Rewrite, Term};
use llc_runtime::{Native, Value};

impl Machine<'_, '_> {
    pub fn operator(&mut self, operand: Part, token: Part) -> Fallible<Part> {
        need(operand)?;
        Ok(Part { at: token.at, ..operand })
    }

    pub fn operate(&mut self, left: Part, right: Part) -> Fallible<Part> {
        self.primitives += 1;
        let (token, runtime) = (self.session.code.at(left.at), &mut self.session.runtime);
        let (a, b) = (left.value, need(right)?);
        let value = match token.token {
            TokenKind::Operator(Operator::Arith(which)) => runtime.arith(which, a, b),
            TokenKind::Operator(Operator::Compare(which)) => runtime.compare(which, a, b).map(Value::truth),
            TokenKind::Operator(Operator::Join) => runtime.join(a, b),
            TokenKind::Operator(Operator::Splice) => {
                runtime.native(Native::Show, &[b], self.out).and_then(|text| runtime.join(a, text))
            }
            TokenKind::Operator(Operator::Ascribe) => runtime.ascribe(a, b),
            _ => Err(UNCHECKED),
        };
        Ok(Part { value: value.at(token.span)?, span: left.span.to(right.span), ..right })
    }

    pub fn sign(&mut self, token: ValuedTerm) -> Rewritten {
        let priority = self.session.code.at(token.value.at).sign_priority;
        Ok(Rewrite::One(Term::new(Kind::Sign, priority.into(), token.value)))
    }

    pub fn negate(&mut self, sign: Part, operand: Part) -> Fallible<Part> {
        self.primitives += 1;
        let (span, value) = (sign.span.to(operand.span), need(operand)?);
        let value = match self.session.code.at(sign.at).kind {
            Kind::Bang => Value::truth(!self.session.runtime.holds(value).at(operand.span)?),
            _ => self.session.runtime.negate(value).at(span)?,
        };
        Ok(Part { value, span, ..operand })
    }

    /// Passes over the second operand of `&&` or `||`, if the first settles the matter.
    pub fn decide(&mut self, waiting: ValuedTerm) -> Rewritten {
        let (first, code) = (waiting.value, &self.session.code);
        let holds = self.session.runtime.holds(first.value).at(first.span)?;
        if holds == (code.at(first.at).token == TokenKind::Operator(Operator::And)) {
            return Ok(Rewrite::One(Term { kind: Kind::Pass, ..waiting }));
        }
        self.cursor = code.after_operand(self.cursor, waiting.priority);
        value_term(Part {
            value: Value::truth(holds),
            span: first.span.to(code.at(self.cursor - 1).span),
            ..first
        })
    }

    /// If the second operand gives nothing, an error is reported there.
    pub fn pass(&mut self, first: Part, second: Part) -> Fallible<Part> {
        Ok(if second.value == Value::NOTHING {
            second
        } else {
            Part { span: first.span.to(second.span), ..second }
        })
    }

    /// Passes over the priority, which the reader has already given to the operator's tokens.
    pub fn capture_row(&mut self, _: Part, spelling: Part) -> Fallible<Part> {
        while !matches!(self.session.code.at(self.cursor).kind, Kind::Equal | Kind::Eof) {
            self.cursor += 1;
        }
        Ok(spelling)
    }

    /// The token that `right` has taken in is read again after the call, which can so be a tail call.
    pub fn call_operator(&mut self, left: ValuedTerm, right: ValuedTerm) -> Rewritten {
        let (left, operands) = (left.value, [left.value.value, need(right.value)?]);
        let site = self.session.code.at(left.at).span;
        let function = self.value_of(Part { span: site, ..left })?.value;
        let argument = self.session.runtime.heap.product(&operands);
        self.cursor -= 1;
        self.apply_at(left.through(right.value).holding(function), argument, site)
    }
}

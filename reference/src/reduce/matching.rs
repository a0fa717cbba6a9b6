//! The actions that use patterns: in `let`, in parameters, and in a `switch` with a subject.
//!
//! While a `switch` looks for its arm, its term holds the subject and stands for the keyword and the subject.

use super::Session;
use super::code::{Position, Symbol};
use super::machine::{At, Fallible, Machine, Part, Rewritten, ValuedTerm, need};
use super::patterns::Setting;
use super::rules::Kind;
use llc_frontend::llang::predefined::LET_PATTERN;
use llc_reducer::priority::MINUS_INFINITY;
use llc_reducer::{Rewrite, Term};
use llc_runtime::Value;

fn now(kind: Kind, term: ValuedTerm) -> Rewritten {
    Ok(Rewrite::One(Term { kind, ..term }))
}

impl Machine<'_, '_> {
    /// Passes over the pattern that starts with this token.
    pub fn capture_pattern(&mut self, first: Part) -> Part {
        self.cursor = self.session.code.pattern_end(first.at);
        Part { value: Value::NOTHING, span: self.session.code.pattern_span(first.at), ..first }
    }

    fn set_all(&mut self, found: Vec<(Symbol, Value)>) {
        found.into_iter().for_each(|(symbol, value)| self.set(symbol, value));
    }

    /// The products at the pattern's top are checked first, and nothing is bound unless all of it matches.
    pub fn bind_pattern(&mut self, pattern: Part, value: Value) -> Fallible<()> {
        let Session { runtime, code, state, let_class, .. } = &mut *self.session;
        let ((sizes, leaves), mut values, mut found) = (code.products(pattern.at), Vec::new(), Vec::new());
        let class = *let_class.get_or_insert_with(|| {
            // A class is also an index into the functions.
            state.functions.push(Default::default());
            runtime.new_class(LET_PATTERN)
        });
        runtime.destructure(class, &sizes, value, |leaf| values.push(leaf)).at(pattern.span)?;
        for (leaf, value) in leaves.into_iter().zip(values) {
            self.must_match(leaf, value, &mut found)?;
        }
        self.set_all(found);
        Ok(())
    }

    #[inline]
    pub fn bind_parameter(&mut self, leaf: Position, argument: Value) -> Fallible<()> {
        if let Some(name) = self.session.code.lone_name(leaf) {
            self.set(name, argument);
            return Ok(());
        }
        let mut found = Vec::new();
        self.must_match(leaf, argument, &mut found)?;
        self.set_all(found);
        Ok(())
    }

    pub fn subject(&mut self, switch: Part, subject: Part) -> Fallible<Part> {
        Ok(switch.through(subject).holding(need(subject)?))
    }

    /// A pattern that matches opens its arm's scope, and the arm's other patterns are passed over.
    pub fn try_pattern(&mut self, switch: ValuedTerm, pattern: ValuedTerm) -> Rewritten {
        let mut found = Vec::new();
        self.primitives += 1;
        if !self
            .matches(pattern.value.at, switch.value.value, Setting::Arm, &mut found)
            .at(switch.value.span)?
        {
            if self.session.code.at(self.cursor).kind != Kind::Bar {
                self.skip_code(self.session.code.after_operand(self.cursor, MINUS_INFINITY) + 1);
            }
            return now(Kind::Unmatched, switch);
        }
        while self.session.code.at(self.cursor).kind == Kind::Bar {
            self.cursor = self.session.code.pattern_end(self.cursor + 1);
        }
        self.session.state.push();
        self.set_all(found);
        now(Kind::Matched, switch)
    }

    fn skip_code(&mut self, open: Position) {
        self.cursor = self.session.code.at(open).link + 1;
    }

    pub fn arm_guard(&mut self, switch: ValuedTerm, guard: ValuedTerm) -> Rewritten {
        if self.session.runtime.holds(need(guard.value)?).at(guard.value.span)? {
            return now(Kind::Chosen, switch);
        }
        self.session.state.pop();
        self.skip_code(self.cursor);
        now(Kind::Unmatched, switch)
    }

    /// The arm is a block whose scope is open already, and after which the `switch` is over.
    pub fn enter_arm(&mut self, switch: Part, _: Part) -> Fallible<Part> {
        let end = self.session.code.at(switch.at).link;
        let span = switch.span.to(self.session.code.at(end).span);
        Ok(Part { value: Value::NOTHING, span, at: end + 1, result: Kind::Braced, ..switch })
    }

    pub fn no_arm(&mut self, switch: ValuedTerm, _: ValuedTerm) -> Rewritten {
        Err(self.session.runtime.no_arm(switch.value.value)).at(switch.value.span)
    }
}

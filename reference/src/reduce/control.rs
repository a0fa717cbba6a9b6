//! The actions that move the cursor: code capture, branches, calls and returns.
//!
//! Splicing code into the string is a jump to its tokens. The term that collects its statements keeps the
//! position to come back to.

use super::code::{Position, UNCHECKED};
use super::machine::{At, Fallible, Machine, Part, Rewritten, ValuedTerm, need, value_term};
use super::rules::Kind;
use llc_frontend::Span;
use llc_reducer::priority::{INFINITY, MINUS_INFINITY};
use llc_reducer::{Rewrite, Term};
use llc_runtime::{Fault, Native, Value};

fn term(kind: Kind, part: Part) -> Rewritten {
    // These have a closing token in them, or after them.
    let is_closed = matches!(kind, Kind::SemiV | Kind::CallThenBrace | Kind::CallThenParen);
    Ok(Rewrite::One(Term::new(kind, if is_closed { MINUS_INFINITY } else { INFINITY }, part)))
}

impl Machine<'_, '_> {
    /// Passes over the tokens from `open` to its partner.
    pub fn capture(&mut self, open: Part) -> Part {
        let close = self.session.code.at(open.at).link;
        self.cursor = close + 1;
        Part { span: open.span.to(self.session.code.at(close).span), ..open }
    }

    pub fn define(&mut self, name: Part, code: Part) -> Fallible<Part> {
        let closure = self.closure(name, code)?;
        self.set(self.symbol(name), closure.value);
        Ok(closure.holding(Value::NOTHING))
    }

    /// `name` is the `fun` of a function that has none.
    pub fn closure(&mut self, name: Part, code: Part) -> Fallible<Part> {
        let session = &mut *self.session;
        let class = *session.classes.entry(name.at).or_insert_with(|| {
            let function = session.code.function(name.at, code.at);
            let text = session.code.name(function.name);
            let shown = if function.in_prelude { text.trim_start_matches('_') } else { text };
            session.state.functions.push(function);
            session.runtime.new_class(shown)
        });
        Ok(name.through(code).holding(session.state.close(class, &mut session.runtime.heap)))
    }

    pub fn open_scope(&mut self, open: ValuedTerm) -> Rewritten {
        self.session.state.push();
        let close = self.session.code.at(open.value.at).link;
        let span = open.value.span.to(self.session.code.at(close).span);
        term(Kind::Block, Part { span, at: close + 1, result: Kind::Braced, ..open.value })
    }

    pub fn condition(&mut self, form: Part, condition: Part) -> Fallible<Part> {
        let holds = self.session.runtime.holds(need(condition)?).at(condition.span)?;
        let result = if self.session.code.at(form.at).is_lone { Kind::SemiV } else { Kind::Braced };
        Ok(Part { value: Value::truth(holds), result, ..form })
    }

    pub fn then(&mut self, form: ValuedTerm, code: ValuedTerm) -> Rewritten {
        let form = Part { at: code.value.at, ..form.value.through(code.value) };
        match self.session.code.at(self.cursor).kind {
            Kind::LBrace | Kind::Else => term(Kind::IfThen, form),
            _ if form.value == Value::ZERO => term(Kind::SemiV, form.holding(Value::NOTHING)),
            _ => term(Kind::Branch, self.splice(form, form.at)),
        }
    }

    pub fn choose(&mut self, form: Part, otherwise: Part) -> Fallible<Part> {
        let chosen = if form.value == Value::ZERO { otherwise.at } else { form.at };
        Ok(self.splice(form.through(otherwise), chosen))
    }

    pub fn else_if(&mut self, form: ValuedTerm, next: ValuedTerm) -> Rewritten {
        let (form, next) = (form.value, next.value);
        if form.value == Value::ZERO {
            return term(Kind::If, Part { span: form.span.to(next.span), ..next });
        }
        let whole = form.through(self.capture(next));
        term(Kind::Branch, self.splice(whole, form.at))
    }

    /// Goes to the code whose `{` is at `chosen`, and from there back to the cursor.
    fn splice(&mut self, form: Part, chosen: Position) -> Part {
        Part { value: Value::NOTHING, at: std::mem::replace(&mut self.cursor, chosen + 1), ..form }
    }

    pub fn segment(&mut self, arm: ValuedTerm, code: ValuedTerm) -> Rewritten {
        let switch = arm.value.holding(Value::NOTHING);
        if arm.value.value == Value::ZERO {
            return term(Kind::Switch, switch);
        }
        self.cursor = code.value.at + 1;
        let end = self.session.code.at(switch.at).link;
        term(
            Kind::Branch,
            Part { span: switch.span.to(self.session.code.at(end).span), at: end + 1, ..switch },
        )
    }

    pub fn apply(&mut self, head: ValuedTerm, argument: ValuedTerm) -> Rewritten {
        let whole = head.value.through(argument.value);
        self.apply_at(whole, need(argument.value)?, whole.span)
    }

    /// `whole` holds the function, and stands for the text of the application.
    #[inline]
    pub fn apply_at(&mut self, whole: Part, argument: Value, site: Span) -> Rewritten {
        let session = &mut *self.session;
        if let Some((class, _)) = whole.value.as_closure() {
            let function = &session.state.functions[class as usize];
            self.arguments.clear();
            let leaf = |value| self.arguments.push(value);
            session.runtime.destructure(class, &function.pattern, argument, leaf).at(site)?;
            if let Some(tag) = function.constructs {
                self.primitives += 1;
                let variant = session.runtime.heap.variant(tag, &self.arguments);
                self.arguments.clear();
                return value_term(whole.holding(variant));
            }
            self.site = site;
            return self.call(Part { result: Kind::Value, ..whole });
        }
        if whole.value.as_native() == Some(Native::Try) {
            return self.begin_try(whole, argument);
        }
        self.primitives += u64::from(whole.value != Value::NOTHING);
        if let Some(primitive) = whole.value.as_primitive().filter(|primitive| primitive.has_result()) {
            let result = session.runtime.primitive(primitive, argument, self.out).at(site)?;
            self.set(self.session.code.reg_out_at(self.cursor), result);
            return value_term(whole.holding(Value::NOTHING));
        }
        value_term(whole.holding(session.runtime.apply_other(whole.value, argument, self.out).at(site)?))
    }

    /// Enters a call, unless a closing token follows it, which a tail call rule may take first.
    #[inline]
    fn call(&mut self, call: Part) -> Rewritten {
        let rest = &self.session.code.tokens[self.cursor as usize..];
        match rest.iter().map(|token| token.kind).find(|&kind| kind != Kind::Semi) {
            Some(Kind::RBrace) if !self.enters_prelude(call) => term(Kind::CallThenBrace, call),
            Some(Kind::RParen) => term(Kind::CallThenParen, call),
            _ => self.enter(call),
        }
    }

    /// The prelude's errors are reported in its caller, who must therefore stay.
    fn enters_prelude(&self, call: Part) -> bool {
        let in_prelude = |(class, _)| self.session.state.functions[class as usize].in_prelude;
        call.span != Span::NONE && call.value.as_closure().is_some_and(in_prelude)
    }

    #[inline]
    pub fn enter(&mut self, call: Part) -> Rewritten {
        let session = &mut *self.session;
        session.limits.interrupt.check().at(self.site)?;
        let bytes = session.state.bytes()
            + size_of_val(&self.items[..])
            + self.string_length * size_of::<ValuedTerm>();
        if bytes > session.limits.max_stack {
            return Err(Fault::StackLimit(session.limits.max_stack)).at(self.site);
        }
        self.calls += 1;
        let (class, _) = call.value.as_closure().ok_or(UNCHECKED).at(self.site)?;
        session.state.push_marked(call.value.plain(), class, self.site);
        for index in 0..self.arguments.len() {
            let leaf = self.session.state.functions[class as usize].parameters[index];
            self.bind_parameter(leaf, self.arguments[index])?;
        }
        self.arguments.clear();
        let at = std::mem::replace(&mut self.cursor, self.session.state.functions[class as usize].code + 1);
        term(Kind::Body, Part { value: Value::NOTHING, at, ..call })
    }

    /// Ends a block, a branch or a body, and gives what its value will stand for.
    #[inline]
    fn exit(&mut self, open: ValuedTerm) -> Part {
        self.cursor = open.value.at;
        match open.kind {
            Kind::Body => self.site = self.session.state.pop_marked(),
            Kind::Block => self.session.state.pop(),
            _ => {}
        }
        open.value
    }

    pub fn leave(&mut self, open: ValuedTerm, close: ValuedTerm) -> Rewritten {
        let value = if close.kind == Kind::RBraceV { close.value.value } else { open.value.value };
        let place = self.exit(open);
        term(place.result, place.holding(value))
    }

    /// Ends `open` before the call that would give its value, so that the call takes its place.
    pub fn leave_early(&mut self, open: ValuedTerm, call: ValuedTerm) -> Rewritten {
        let place = if open.kind == Kind::LParen { self.capture(open.value) } else { self.exit(open) };
        self.call(place.holding(call.value.value))
    }
}

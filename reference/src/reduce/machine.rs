//! The machine as a language for the reducer, and the actions that compute values.

use super::Session;
use super::code::{PREDEFINED, Position, Symbol};
use super::files::Unit;
use super::rules::Kind;
use llc_frontend::Span;
use llc_frontend::llang::lexer::TokenKind;
use llc_reducer::priority::INFINITY;
use llc_reducer::{Language, Rewrite, Term};
use llc_runtime::{Fault, Output, Runtime, Value};

/// A term's value.
#[derive(Clone, Copy)]
pub struct Part {
    pub value: Value,
    /// The source that the term stands for.
    pub span: Span,
    /// The token that it came from. In a branch or a body, where to read on afterwards.
    pub at: Position,
    /// How many of [`Machine::items`] are its own.
    pub items: u32,
    /// In a call, a body or an `if`: the kind of its result. `Braced` may end a statement, and `SemiV` does.
    pub result: Kind,
}

impl Part {
    pub fn holding(self, value: Value) -> Part {
        Part { value, ..self }
    }

    /// Stretches the span to the end of `last`.
    pub fn through(self, last: Part) -> Part {
        Part { span: self.span.to(last.span), ..self }
    }
}

pub struct Stop {
    pub fault: Fault,
    pub span: Span,
}

pub type Fallible<T> = Result<T, Box<Stop>>;
pub type ValuedTerm = Term<Kind, Part>;
pub type Rewritten = Fallible<Rewrite<Kind, Part>>;

pub trait At<T> {
    /// Gives a fault its place.
    fn at(self, span: Span) -> Fallible<T>;
}

impl<T> At<T> for Result<T, Fault> {
    #[inline]
    fn at(self, span: Span) -> Fallible<T> {
        self.map_err(|fault| Box::new(Stop { fault, span }))
    }
}

pub struct Machine<'m, 'o> {
    pub session: &'m mut Session,
    pub out: &'m mut Output<'o>,
    /// The files that are still to run, and last the one that is running.
    pub units: Vec<Unit>,
    /// The next token to read.
    pub cursor: Position,
    /// The elements of unfinished lists, products and `let` paths, innermost last.
    pub items: Vec<Value>,
    /// The call that has been applied and not yet entered: its pattern's leaves, and its place.
    pub arguments: Vec<Value>,
    pub site: Span,
    /// The result of a `try` that has failed, which is read next.
    pub caught: Option<Part>,
    pub string_length: usize,
    pub longest_string: usize,
    pub calls: u64,
    pub primitives: u64,
}

impl Language for Machine<'_, '_> {
    type Kind = Kind;
    type Value = Part;
    type Error = Box<Stop>;
    const KINDS: usize = Kind::Done as usize + 1;

    fn index(kind: Kind) -> usize {
        kind as usize
    }

    #[inline(always)]
    fn read(&mut self, string: &[ValuedTerm]) -> Fallible<Option<ValuedTerm>> {
        if let Some(error) = self.caught.take() {
            return Ok(Some(Term::new(Kind::Caught, INFINITY, error)));
        }
        let Some(token) = self.session.code.tokens.get(self.cursor as usize) else { return Ok(None) };
        let value = match token.token {
            TokenKind::Number(n) => Value::number(n),
            TokenKind::Str => self.session.runtime.literal(self.session.code.name(token.link)),
            _ => Value::NOTHING,
        };
        let part = Part { value, span: token.span, at: self.cursor, items: 0, result: Kind::Value };
        if string.is_empty() {
            let span = Span { end: part.span.start, ..part.span };
            return Ok(Some(Term::new(Kind::Top, INFINITY, Part { value: Value::NOTHING, span, ..part })));
        }
        self.cursor += 1;
        self.string_length = string.len() + 1;
        self.longest_string = self.longest_string.max(self.string_length);
        Ok(Some(Term::new(token.kind, token.priority, part)))
    }
}

pub fn value_term(part: Part) -> Rewritten {
    Ok(Rewrite::One(Term::new(Kind::Value, INFINITY, part)))
}

#[inline]
pub fn need(part: Part) -> Fallible<Value> {
    if part.value == Value::NOTHING { Err(Fault::Nothing).at(part.span) } else { Ok(part.value) }
}

impl<'m, 'o> Machine<'m, 'o> {
    pub fn new(session: &'m mut Session, out: &'m mut Output<'o>, units: Vec<Unit>) -> Self {
        let mut machine = Machine {
            session,
            out,
            units,
            cursor: 0,
            items: Vec::new(),
            arguments: Vec::new(),
            site: Span::NONE,
            caught: None,
            string_length: 0,
            longest_string: 0,
            calls: 0,
            primitives: 0,
        };
        machine.begin_file();
        machine
    }

    pub fn symbol(&self, name: Part) -> Symbol {
        self.session.code.at(name.at).link
    }

    pub fn set(&mut self, symbol: Symbol, value: Value) {
        self.session.state.bind(symbol, value, &mut self.session.runtime.heap);
    }

    #[inline]
    pub fn value_of(&self, name: Part) -> Fallible<Part> {
        let symbol = self.symbol(name);
        let unbound = || Fault::Unbound(self.session.code.name(symbol).into());
        Ok(name.holding(self.session.state.look_up(symbol).ok_or_else(unbound).at(name.span)?))
    }

    pub fn look_up(&mut self, name: ValuedTerm) -> Rewritten {
        let found = self.value_of(name.value)?;
        value_term(self.placed(found).map_or(found, |debug| found.holding(debug)))
    }

    /// If the name has given the predefined `debug`, a copy of that which knows this place.
    #[inline]
    fn placed(&mut self, name: Part) -> Option<Value> {
        let Session { debug_places, code, state, runtime, .. } = &mut *self.session;
        let (place, (class, held)) = (debug_places.get(&name.at)?, name.value.as_closure()?);
        let symbol = code.find(PREDEFINED, llc_frontend::llang::predefined::DEBUG_PLACE)?;
        let index = state.functions[class as usize].mentions.binary_search(&symbol).ok()?;
        let mut held = Some(held).filter(|held| !held[index].is_string())?.to_vec();
        held[index] = *place;
        Some(runtime.heap.closure(class, &held))
    }

    pub fn close(&mut self, operand: Part, token: Part) -> Fallible<Part> {
        Ok(Part { at: token.at, ..operand })
    }

    /// From an opening token to the closing token that `last` is, or has taken in.
    pub fn enclosed(&self, open: Part, last: Part) -> Span {
        open.span.to(self.session.code.at(last.at).span)
    }

    pub fn parentheses(&mut self, open: Part, inner: Part) -> Fallible<Part> {
        Ok(Part { span: self.enclosed(open, inner), ..inner })
    }

    pub fn item(&mut self, open: Part, item: Part) -> Fallible<Part> {
        self.items.push(need(item)?);
        Ok(Part { items: open.items + 1, ..open })
    }

    /// Makes a value from the items of `owner`, and drops them.
    pub fn gather<T>(&mut self, owner: Part, make: impl FnOnce(&mut Runtime, &[Value]) -> T) -> T {
        let first = self.items.len() - owner.items as usize;
        let made = make(&mut self.session.runtime, &self.items[first..]);
        self.items.truncate(first);
        made
    }

    pub fn product(&mut self, open: Part, last: Part) -> Fallible<Part> {
        let value = self.gather(open, |runtime, items| runtime.heap.product(items));
        Ok(Part { value, span: self.enclosed(open, last), ..last })
    }

    pub fn list(&mut self, open: Part, last: Part) -> Fallible<Part> {
        let span = self.enclosed(open, last);
        Ok(Part { value: self.gather(open, Runtime::list).at(span)?, span, ..last })
    }

    pub fn index(&mut self, container: Part, index: Part) -> Fallible<Part> {
        self.primitives += 1;
        let whole = container.through(index);
        Ok(whole.holding(self.session.runtime.index(container.value, need(index)?).at(whole.span)?))
    }

    pub fn let_container(&mut self, name: Part, _: Part) -> Fallible<Part> {
        self.value_of(name)
    }

    pub fn let_index(&mut self, target: Part, index: Part) -> Fallible<Part> {
        self.item(target.through(index), index)
    }

    pub fn bind(&mut self, target: Part, right: Part) -> Fallible<Part> {
        let mut value = need(right)?;
        if target.items > 0 {
            self.primitives += 1;
            let replaced = self.gather(target, |runtime, path| runtime.replace(target.value, path, value));
            value = replaced.at(target.span)?;
        }
        if self.session.code.at(target.at - 1).kind == Kind::LetPattern {
            self.bind_pattern(target, value)?;
        } else {
            self.set(self.symbol(target), value);
        }
        Ok(target.through(right).holding(Value::NOTHING))
    }
}

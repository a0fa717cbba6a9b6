//! Declared types: their names, their constructors and their fields.
//!
//! The resolver tells which constructor or field a name is. All that follows from that is done here.

use super::Session;
use super::code::{Code, Function, PREDEFINED, Position, UNCHECKED};
use super::machine::{At, Fallible, Machine, Part, Rewritten, ValuedTerm, need};
use super::rules::Kind;
use llc_frontend::llang::data::{self, Data, Declared, Types};
use llc_reducer::priority::MINUS_INFINITY;
use llc_reducer::{Rewrite, Term};
use llc_runtime::{Fault, Value};

impl Code {
    /// Gives their own kinds to the constructors and the fields among the tokens from `start` on.
    pub fn mark_data(&mut self, start: Position, data: &Data) {
        for name in self.tokens[start as usize..].iter_mut().filter(|token| token.kind == Kind::Name) {
            if let Some(&tag) = data.tags.get(&name.span.start) {
                (name.kind, name.tag) = (Kind::Constructor, tag);
            } else if data.fields.contains(&name.span.start) {
                name.kind = Kind::Field;
            }
        }
    }
}

impl Session {
    pub(super) fn predefine_types(&mut self) -> Result<(), Fault> {
        self.runtime.declare(&Types::default().table)?;
        for (name, declared) in data::predefined() {
            let (symbol, value) = (self.intern(PREDEFINED, name), self.declared_value(declared));
            self.state.predefine(symbol, value);
        }
        Ok(())
    }

    pub(super) fn declared_name(&self, declared: Declared) -> &str {
        match declared {
            Declared::Type(index) => &self.runtime.constructors().types()[index as usize].name,
            Declared::Constructor(tag) => &self.runtime.constructor(tag).name,
        }
    }

    pub(super) fn declared_value(&mut self, declared: Declared) -> Value {
        let tag = match declared {
            Declared::Type(index) => return Value::of_type(self.runtime.declared_type(index)),
            Declared::Constructor(tag) => tag,
        };
        let pattern = match self.runtime.constructor(tag).fields.len() {
            0 => return Value::nullary(tag),
            1 => vec![0],
            size => [vec![size as u32], vec![0; size]].concat(),
        };
        self.state.functions.push(Function { pattern, constructs: Some(tag), ..Function::default() });
        let name = self.declared_name(declared).to_owned();
        let class = self.runtime.new_class(&name);
        self.runtime.heap.closure(class, &[])
    }
}

impl Machine<'_, '_> {
    /// The file's types have been bound since it began.
    pub fn pass_type(&mut self, keyword: ValuedTerm) -> Rewritten {
        Ok(Rewrite::One(Term::new(Kind::SemiV, MINUS_INFINITY, self.capture(keyword.value))))
    }

    /// The index that a field's name stands for, after a `.`. `container` is asked only if a variable has that name too.
    fn member(&mut self, name: Part, container: impl FnOnce(&mut Self) -> Value) -> Fallible<Part> {
        let (session, symbol) = (&*self.session, self.symbol(name));
        let field = session.runtime.field(session.code.name(symbol)).ok_or(UNCHECKED).at(name.span)?;
        let variable = session.state.variable(symbol);
        Ok(name.holding(variable.map_or(field, |variable| container(self).member(variable, field))))
    }

    pub fn field(&mut self, container: Part, name: Part) -> Fallible<Part> {
        let index = self.member(name, |_| container.value)?;
        self.index(container, index)
    }

    /// A path that leads nowhere is reported when the `let` follows it, after its right side has run.
    pub fn let_field(&mut self, target: Part, name: Part) -> Fallible<Part> {
        let index = self.member(name, |this| {
            let path = &this.items[this.items.len() - target.items as usize..];
            let step = |outer, &index| this.session.runtime.index(outer, index);
            path.iter().try_fold(target.value, step).unwrap_or(Value::NOTHING)
        })?;
        self.let_index(target, index)
    }

    /// Makes an item for each field, to be filled in any order.
    pub fn open_fields(&mut self, constructor: Part, open: Part) -> Fallible<Part> {
        let size = self.session.runtime.constructor(self.session.code.at(constructor.at).tag).fields.len();
        self.items.extend(std::iter::repeat_n(Value::NOTHING, size));
        Ok(Part { items: size as u32, ..constructor.through(open) })
    }

    /// Until the field has its value, the term holds the field's position.
    pub fn name_field(&mut self, open: Part, name: Part) -> Fallible<Part> {
        let Session { code, runtime, .. } = &*self.session;
        let position = runtime.constructor(code.at(open.at).tag).position(code.name(self.symbol(name)));
        Ok(open.through(name).holding(Value::number(position.ok_or(UNCHECKED).at(name.span)? as f64)))
    }

    pub fn fill_field(&mut self, open: Part, value: Part) -> Fallible<Part> {
        let position = open.value.as_number().ok_or(UNCHECKED).at(open.span)? as usize;
        let first = self.items.len() - open.items as usize;
        self.items[first + position] = need(value)?;
        Ok(open.through(value).holding(Value::NOTHING))
    }

    pub fn construct(&mut self, open: Part, last: Part) -> Fallible<Part> {
        let (open, tag) = (self.fill_field(open, last)?, self.session.code.at(open.at).tag);
        self.primitives += 1;
        let value = self.gather(open, |runtime, fields| runtime.heap.variant(tag, fields));
        Ok(Part { value, span: self.enclosed(open, last), ..last })
    }
}

//! Patterns as the machines match them: one alternative after another, and one test after another.
//!
//! This shares nothing with the compiler's decision trees, so that each can check the other.

use super::lifted::{Slot, Template};
use super::value::Value;
use llc_frontend::ir::Constructors;
use llc_runtime::Fault;

/// A `case` of patterns.
pub struct Match {
    /// Holds the scrutinee. It is also the variable of a pattern that is only a name.
    pub subject: Slot,
    pub clauses: Vec<Clause>,
}

pub struct Clause {
    /// Its pattern's numbers and constructors, from the left.
    pub tests: Vec<Test>,
    pub body: Template,
}

/// Evaluates what a slot holds, and if that has this shape, puts its fields in other slots.
pub struct Test {
    pub subject: Slot,
    pub shape: Shape,
    pub fields: Vec<Slot>,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Number(i64),
    Data { tag: u32, fields: usize },
}

impl Shape {
    /// Another number or another constructor just does not fit. Another kind of value is an error.
    pub fn fits(self, value: Value) -> Result<bool, Fault> {
        match self {
            Shape::Number(number) => Ok(value.number()? == number),
            Shape::Data { tag, .. } if value.tag()? != tag => Ok(false),
            Shape::Data { fields, .. } => value.check_binders(fields).map(|()| true),
        }
    }

    pub fn text(self, constructors: &Constructors) -> String {
        match self {
            Shape::Number(number) => number.to_string(),
            Shape::Data { tag, fields } => super::value::data_name(tag, fields, constructors),
        }
    }
}

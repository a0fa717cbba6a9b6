//! What a primitive sees of an evaluated operand, and the errors that it finds there.

use llc_frontend::core::checked::{Binary, Builtin, FALSE, TRUE};
use llc_frontend::ir::Constructors;
use llc_runtime::{Arith, Fault, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Int(i64),
    Data { tag: u32, fields: usize },
    Function,
}

impl Value {
    pub fn kind(self) -> Kind {
        match self {
            Value::Int(_) => Kind::Number,
            Value::Data { .. } => Kind::Data,
            Value::Function => Kind::Function,
        }
    }

    pub fn number(self) -> Result<i64, Fault> {
        if let Value::Int(number) = self { Ok(number) } else { Err(Fault::NotInteger(self.kind())) }
    }

    pub fn negated(self) -> Result<Value, Fault> {
        Ok(Value::Int(Arith::Sub.on_ints(0, self.number()?)?))
    }

    pub fn operate(self, operator: Binary, right: Value) -> Result<Value, Fault> {
        let (a, b) = (self.number()?, right.number()?);
        Ok(match operator {
            Binary::Arith(operator) => Value::Int(operator.on_ints(a, b)?),
            Binary::Compare(operator) => {
                Value::Data { tag: if operator.holds(a, b) { TRUE } else { FALSE }, fields: 0 }
            }
        })
    }

    pub fn truth(self) -> Result<bool, Fault> {
        match self {
            Value::Data { tag: tag @ (FALSE | TRUE), fields: 0 } => Ok(tag == TRUE),
            _ => Err(Fault::NotBoolean),
        }
    }

    pub fn tag(self) -> Result<u32, Fault> {
        if let Value::Data { tag, .. } = self { Ok(tag) } else { Err(Fault::NotData(self.kind())) }
    }

    /// The alternative for this data's tag, out of some that are sorted by tag.
    pub fn choose<'a, A>(
        self,
        alternatives: &'a [A],
        tag_of: impl Fn(&A) -> u32,
        constructors: &Constructors,
    ) -> Result<&'a A, Fault> {
        let tag = self.tag()?;
        let found = alternatives.binary_search_by_key(&tag, tag_of);
        Ok(&alternatives[found.map_err(|_| Fault::no_alternative(tag, constructors))?])
    }

    /// Fails if this is data with some other number of fields.
    pub fn check_binders(self, binders: usize) -> Result<(), Fault> {
        match self {
            Value::Data { tag, fields } if fields != binders => {
                Err(Fault::BinderCount { tag, fields, binders })
            }
            _ => Ok(()),
        }
    }
}

/// A declared constructor's name, or else `Pack{tag,fields}`.
pub fn data_name(tag: u32, fields: usize, constructors: &Constructors) -> String {
    Builtin::Pack { tag, arity: fields as u32 }.name(constructors)
}

/// A declared constructor's name, or else the number.
pub fn tag_name(tag: u32, constructors: &Constructors) -> String {
    if constructors.get(tag).is_some() { data_name(tag, 0, constructors) } else { tag.to_string() }
}

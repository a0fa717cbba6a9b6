//! The meaning of the operators and primitives. Machines add fast paths and fall back on these.

use crate::value::{LIST, Value};
use crate::{Arith, Compare, Fault, Kind, Output, Primitive, PrintStyle, Runtime, number};

impl Runtime {
    pub fn arith(&self, arith: Arith, a: Value, b: Value) -> Result<Value, Fault> {
        match (a.plain().as_number(), b.plain().as_number()) {
            (Some(a), Some(b)) => Ok(Value::number(arith.on_doubles(a, b))),
            _ => Err(Fault::Operands { operator: arith.symbol(), left: a.kind(), right: b.kind() }),
        }
    }

    pub fn negate(&self, value: Value) -> Result<Value, Fault> {
        on_number("-", value, |x| -x)
    }

    /// Whether a condition is true.
    pub fn holds(&self, condition: Value) -> Result<bool, Fault> {
        condition.plain().as_number().map(|x| x != 0.0).ok_or_else(|| Fault::Condition(condition.kind()))
    }

    /// `container.index`
    pub fn index(&mut self, container: Value, index: Value) -> Result<Value, Fault> {
        if index.as_field().is_some() {
            return self.find_field(container, index).map(|(node, position)| node.field(position));
        }
        if let Some(dict) = container.as_dict() {
            return self.look_up(dict, index).map(|(_, value)| value);
        }
        let at = position(container, index)?;
        if let Some(text) = container.plain().text() {
            return Ok(Value::character(text.code(at)));
        }
        Ok(match container.plain().node(LIST) {
            Some(list) => self.refresh(list)?.elements()[at],
            None => container.as_product().unwrap_or_default()[at],
        })
    }

    /// Gives the primitive's result, or nothing if it has none.
    pub fn primitive(
        &mut self,
        primitive: Primitive,
        value: Value,
        out: &mut Output,
    ) -> Result<Value, Fault> {
        match primitive {
            Primitive::Print => self.print(value, out).map(|()| Value::NOTHING),
            Primitive::Len => length(value).map(|n| Value::number(n as f64)).ok_or_else(|| Fault::Operand {
                operation: "len",
                wanted: "a list, a product, a string or a dictionary",
                found: value.kind(),
            }),
            Primitive::Tail => self.tail(value),
            Primitive::Type => {
                let id = self.type_of(value);
                Ok(self.type_value(id))
            }
            Primitive::Floor => on_number("floor", value, f64::floor),
            Primitive::Sqrt => on_number("sqrt", value, f64::sqrt),
        }
    }

    /// `tail` of a plain value that is no list with elements.
    pub(crate) fn tail_of_other(&mut self, value: Value) -> Result<Value, Fault> {
        match (value.text(), value.kind()) {
            (Some(text), _) if !text.is_empty() => Ok(self.substring(value, text, 1, text.len())),
            (_, Kind::List) => Err(Fault::EmptyTail("list")),
            (_, Kind::String) => Err(Fault::EmptyTail("string")),
            (_, found) => Err(Fault::Operand { operation: "tail", wanted: "a list or a string", found }),
        }
    }

    /// Applies what is not a closure. A primitive's result is dropped.
    pub fn apply_other(&mut self, head: Value, argument: Value, out: &mut Output) -> Result<Value, Fault> {
        if head == Value::NOTHING {
            Ok(argument)
        } else if let Some(primitive) = head.as_primitive() {
            self.primitive(primitive, argument, out).map(|_| Value::NOTHING)
        } else if let Some(native) = head.as_native() {
            self.apply_native(native, argument, out)
        } else if let Some(id) = head.as_type() {
            self.apply_type(id, argument)
        } else {
            Err(Fault::NotAFunction(head.kind()))
        }
    }

    /// Passes on the leaves of `argument`, left to right. The pattern is in preorder: 0 is a leaf, and n a
    /// product of n. `class` names the function in the error.
    pub fn destructure(
        &self,
        class: u32,
        pattern: &[u32],
        argument: Value,
        mut leaf: impl FnMut(Value),
    ) -> Result<(), Fault> {
        let whole = [argument];
        let (mut values, mut waiting): (&[Value], Vec<&[Value]>) = (&whole, Vec::new());
        for &size in pattern {
            if values.is_empty() {
                values = waiting.pop().unwrap_or_default();
            }
            let Some(&value) = values.split_off_first() else { break };
            if size == 0 {
                leaf(value);
                continue;
            }
            let parts = self.unpack(class, size, value)?;
            if !values.is_empty() {
                waiting.push(values);
            }
            values = parts;
        }
        Ok(())
    }

    /// The elements of a product that a pattern of `class` needs to be of this size.
    pub fn unpack<'a>(&self, class: u32, size: u32, value: Value) -> Result<&'a [Value], Fault> {
        value.as_product().filter(|parts| parts.len() == size as usize).ok_or_else(|| Fault::Pattern {
            function: self.class_name(class).into(),
            wanted: size as usize,
            found: value.kind(),
        })
    }

    pub fn int_arith(&mut self, arith: Arith, a: Value, b: Value) -> Result<Value, Fault> {
        Ok(self.heap.int(arith.on_ints(integer(a)?, integer(b)?)?))
    }

    pub fn int_compare(&self, compare: Compare, a: Value, b: Value) -> Result<bool, Fault> {
        Ok(compare.holds(integer(a)?, integer(b)?))
    }
}

fn integer(value: Value) -> Result<i64, Fault> {
    value.as_int().ok_or_else(|| Fault::NotInteger(value.core_kind()))
}

fn on_number(operation: &'static str, value: Value, f: fn(f64) -> f64) -> Result<Value, Fault> {
    match value.plain().as_number() {
        Some(x) => Ok(Value::number(f(x))),
        None => Err(Fault::Operand { operation, wanted: "a number", found: value.kind() }),
    }
}

#[inline]
fn length(value: Value) -> Option<usize> {
    let other =
        || value.plain().text().map(|text| text.len()).or(value.as_dict().map(|dict| dict.aux() as usize));
    value.plain().list_length().or_else(|| value.as_product().map(<[Value]>::len)).or_else(other)
}

/// The fraction is cut off first, so -0.5 is position 0.
pub(crate) fn position(container: Value, index: Value) -> Result<usize, Fault> {
    let length = length(container).ok_or_else(|| Fault::NotIndexable(container.kind()))?;
    let index = index.plain().as_number().ok_or_else(|| Fault::IndexKind(index.kind()))?;
    if index > -1.0 && (index as i64 as usize) < length {
        Ok(index as i64 as usize)
    } else {
        Err(Fault::IndexRange { index: number::format(index, PrintStyle::Plain).into(), length })
    }
}

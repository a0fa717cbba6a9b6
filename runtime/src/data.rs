//! L-Lang's declared data: its constructors, and its fields by name.

use crate::node::{Node, Shape};
use crate::value::{DATA, VARIANT, Value};
use crate::{Constructor, Constructors, Fault, Heap, Runtime, TypeName};
use rustc_hash::FxHashMap;

/// The constructors that a runtime has been told of.
#[derive(Default)]
pub(crate) struct Declared {
    table: Constructors,
    /// For each field's name, its one index. Equal names are then equal words.
    indexes: FxHashMap<Box<str>, Value>,
    /// For each constructor, in the order of the tags, the indexes of its fields.
    layouts: Vec<Box<[Value]>>,
}

impl Heap {
    /// A value of a declared type.
    #[inline]
    pub fn variant(&mut self, tag: u32, fields: &[Value]) -> Value {
        self.data(tag, fields).into_variant()
    }
}

impl Value {
    /// Turns data that has just been built into a value of a declared type.
    #[inline(always)]
    pub fn into_variant(self) -> Value {
        self.node(DATA).map_or(self, |node| node.tagged(VARIANT))
    }

    /// The tag and the fields of a value of a declared type, with no `: T`.
    #[inline]
    pub fn as_variant<'a>(self) -> Option<(u32, &'a [Value])> {
        match self.node(VARIANT) {
            Some(node) => {
                Some(node).filter(|node| node.is(Shape::Data)).map(|node| (node.aux(), node.fields()))
            }
            None => self.as_nullary().filter(|_| self != Value::UNIT).map(|tag| (tag, &[][..])),
        }
    }

    /// What a `switch` sees: the tag, which is 0 for a product, and the fields.
    #[inline]
    pub fn as_constructed<'a>(self) -> Option<(u32, &'a [Value])> {
        self.plain().as_variant().or_else(|| Some((0, self.as_product()?)))
    }

    /// The index for `self.name`, where the name is a field's and may also be a variable's.
    #[inline]
    pub fn member(self, variable: Value, field: Value) -> Value {
        if variable == Value::UNBOUND || self.plain().as_variant().is_some() {
            return field;
        }
        variable.share();
        variable
    }

    /// The length of a list or a string, whichever `kind` names, and -1 for any other value.
    #[inline]
    pub fn size_as(self, kind: TypeName) -> Value {
        let value = self.plain();
        let length =
            if kind == TypeName::List { value.list_length() } else { value.text().map(|text| text.len()) };
        Value::number(length.map_or(-1.0, |length| length as f64))
    }
}

/// Where a variant has this field, if its constructor is the one that the index names.
#[inline(always)]
pub fn expected_position(variant: Node, index: Value) -> Option<usize> {
    let (tag, position) = index.as_field()?;
    (variant.aux() == tag && position < variant.count()).then_some(position)
}

impl Runtime {
    /// Takes the table of a program that is about to run, which must extend those of earlier ones.
    pub fn declare(&mut self, table: &Constructors) -> Result<(), Fault> {
        let Declared { table: known, indexes, layouts } = &mut self.declared;
        if known.extends(table) {
            return Ok(());
        } else if !table.extends(known) {
            return Err(Fault::Malformed("its types are not those of the code before it"));
        }
        // A later type is more likely to be the program's own.
        let new = || table.iter().rev().take(table.tags().len() - known.tags().len());
        for (tag, constructor) in new() {
            for (position, name) in constructor.fields.iter().enumerate() {
                indexes.entry(name.as_str().into()).or_insert(Value::field(tag, position));
            }
        }
        let first = layouts.len();
        layouts.extend(new().map(|(_, it)| it.fields.iter().map(|name| indexes[name.as_str()]).collect()));
        layouts[first..].reverse();
        self.types.declare(table);
        known.clone_from(table);
        Ok(())
    }

    pub fn constructors(&self) -> &Constructors {
        &self.declared.table
    }

    /// The constructor of a value that [`Value::as_variant`] has taken apart.
    pub fn constructor(&self, tag: u32) -> &Constructor {
        self.declared.table.get(tag).expect("data is made only by declared constructors")
    }

    /// The index that picks the field with this name, if some constructor has one.
    pub fn field(&self, name: &str) -> Option<Value> {
        self.declared.indexes.get(name).copied()
    }

    /// Where a constructor has the field that an index picks.
    #[inline]
    pub fn field_position(&self, tag: u32, index: Value) -> Option<usize> {
        let layout = self.declared.layouts.get(tag.wrapping_sub(self.declared.table.tags().start) as usize)?;
        layout.iter().position(|own| *own == index)
    }

    /// The node of `container`, and the position in it of the field that `index` picks.
    pub(crate) fn find_field(&self, container: Value, index: Value) -> Result<(Node, usize), Fault> {
        let variant = container.plain().node(VARIANT);
        let position =
            |node: Node| expected_position(node, index).or_else(|| self.field_position(node.aux(), index));
        variant
            .and_then(|node| Some((node, position(node)?)))
            .ok_or_else(|| self.lacks_field(container, index))
    }

    #[cold]
    fn lacks_field(&self, container: Value, index: Value) -> Fault {
        let field = self.field_name(index).unwrap_or_default().into();
        match container.plain().as_variant() {
            Some((tag, _)) => {
                let Constructor { name, fields, .. } = self.constructor(tag);
                Fault::NoSuchField {
                    constructor: name.as_str().into(),
                    field,
                    fields: fields.as_slice().into(),
                }
            }
            None => Fault::FieldOfOther { field, found: container.kind() },
        }
    }

    /// The name of the field that an index picks, if it is such an index.
    pub fn field_name(&self, index: Value) -> Option<&str> {
        let (tag, position) = index.as_field()?;
        self.declared.table.get(tag)?.fields.get(position).map(String::as_str)
    }

    /// The error for a value that no arm of a `switch` matches.
    pub fn no_arm(&mut self, subject: Value) -> Fault {
        Fault::NoArm(self.quote(subject))
    }

    /// The same, for the pattern of a `let` or a parameter.
    pub fn mismatch(&mut self, subject: Value) -> Fault {
        Fault::Mismatch(self.quote(subject))
    }
}

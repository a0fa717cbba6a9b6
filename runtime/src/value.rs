//! A value is one 64-bit word.
//!
//! ```text
//!  63      48 47                                0
//! | below 7FF9, read as a signed number          |  scalar: an L-Lang double, or a Core integer, as it is
//! |   7FF9   | which (16)   | payload (32)       |  special: nothing, a primitive, a type, data with no fields,
//! |          |              |                    |  a string of at most one character, a field as an index
//! |   7FFA   | address                           |  Core's data, or a product
//! |   7FFB   | address                           |  closure
//! |   7FFC   | address                           |  list
//! |   7FFD   | address                           |  any other node
//! |   7FFE   | address                           |  any longer string
//! |   7FFF   | address                           |  in Core a thunk, evaluated or not; in L-Lang declared data
//! ```
//!
//! The tags are positive NaNs that arithmetic never makes. So a double needs no boxing, and adding a tagged
//! word gives NaN: the VM tests the result once instead of both operands. Read as integers the same words
//! lie just under `i64::MAX`, so only integers that large need a node. A program is in one language, and
//! never reads a scalar, or the last tag, both ways.

use crate::fault::Kind;
use crate::node::{Node, Shape};
use crate::types::TypeId;
use crate::{Native, Primitive};

pub const SPECIAL: u64 = 0x7FF9 << 48;
pub const DATA: u64 = 0x7FFA << 48;
pub const CLOSURE: u64 = 0x7FFB << 48;
pub const LIST: u64 = 0x7FFC << 48;
pub const OTHER: u64 = 0x7FFD << 48;
pub const STRING: u64 = 0x7FFE << 48;
pub const THUNK: u64 = 0x7FFF << 48;
/// A value of one of L-Lang's declared types that has fields.
pub const VARIANT: u64 = THUNK;
pub const ADDRESS: u64 = (1 << 48) - 1;

const NULLARY: u64 = SPECIAL;
const MARKER: u64 = SPECIAL | 1 << 32;
const PRIMITIVE: u64 = SPECIAL | 2 << 32;
const TYPE: u64 = SPECIAL | 3 << 32;
/// With the character as its payload.
pub const CHARACTER: u64 = SPECIAL | 4 << 32;
const NATIVE: u64 = SPECIAL | 5 << 32;
/// With a position in the other bits of `which`, and a constructor's tag as its payload.
const FIELD: u64 = SPECIAL | 1 << 47;

/// Equality is of the bits; the language's `==` is [`crate::Runtime::compare`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(pub(crate) u64);

impl Value {
    pub const ZERO: Value = Value(0);
    pub const NOTHING: Value = Value(MARKER);
    pub const UNBOUND: Value = Value(MARKER | 1);
    /// Tells native code that a helper gave no value.
    pub const FAILED: Value = Value(MARKER | 2);
    /// Its payload is no character.
    pub const EMPTY_STRING: Value = Value(CHARACTER | u32::MAX as u64);
    pub const UNIT: Value = Value::nullary(0);
    pub const FALSE: Value = Value::nullary(1);
    pub const TRUE: Value = Value::nullary(2);

    /// Any double; a NaN loses its payload, which could look like a tag.
    #[inline]
    pub fn number(x: f64) -> Value {
        Value(if x.is_nan() { f64::NAN.to_bits() } else { x.to_bits() })
    }

    /// # Safety
    /// The word must be a scalar, a special, or a live value's bits.
    #[inline]
    pub const unsafe fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn truth(holds: bool) -> Value {
        Value(if holds { 1f64.to_bits() } else { 0 })
    }

    /// A Core integer that needs no node.
    #[inline]
    pub fn small_int(n: i64) -> Option<Value> {
        Some(Value(n as u64)).filter(|value| value.is_scalar())
    }

    pub const fn nullary(tag: u32) -> Value {
        Value(NULLARY | tag as u64)
    }

    pub const fn primitive(primitive: Primitive) -> Value {
        Value(PRIMITIVE | primitive as u64)
    }

    /// Only `reduce` has these as values.
    pub const fn native(native: Native) -> Value {
        Value(NATIVE | native as u64)
    }

    #[inline]
    pub(crate) const fn character(code: u32) -> Value {
        Value(CHARACTER | code as u64)
    }

    /// The index that picks, from any data, the field with the name that this constructor has at this position.
    pub const fn field(tag: u32, position: usize) -> Value {
        assert!(position <= llc_primitives::MAX_FIELDS);
        Value(FIELD | (position as u64) << 32 | tag as u64)
    }

    /// The tag and the position that [`Value::field`] was given.
    #[inline]
    pub fn as_field(self) -> Option<(u32, usize)> {
        (self.0 >> 47 == FIELD >> 47)
            .then_some((self.0 as u32, (self.0 >> 32) as usize & llc_primitives::MAX_FIELDS))
    }

    pub const fn of_type(id: TypeId) -> Value {
        Value(TYPE | id.0 as u64)
    }

    #[inline]
    pub fn is_scalar(self) -> bool {
        (self.0 as i64) < SPECIAL as i64
    }

    #[inline]
    pub fn is_pointer(self) -> bool {
        self.0 as i64 >= DATA as i64
    }

    #[inline]
    pub fn has_tag(self, tag: u64) -> bool {
        self.0 >> 48 == tag >> 48
    }

    #[inline]
    pub fn as_number(self) -> Option<f64> {
        self.is_scalar().then_some(f64::from_bits(self.0))
    }

    #[inline]
    pub fn as_int(self) -> Option<i64> {
        if self.is_scalar() {
            Some(self.0 as i64)
        } else {
            self.boxed(Shape::BigInt).map(|n| n.word(1) as i64)
        }
    }

    #[inline]
    fn special(self, which: u64) -> Option<u32> {
        (self.0 >> 32 == which >> 32).then_some(self.0 as u32)
    }

    #[inline]
    pub fn as_nullary(self) -> Option<u32> {
        self.special(NULLARY)
    }

    pub fn as_primitive(self) -> Option<Primitive> {
        self.plain().special(PRIMITIVE).map(|index| Primitive::ALL[index as usize])
    }

    pub fn as_native(self) -> Option<Native> {
        self.special(NATIVE).map(|index| Native::ALL[index as usize])
    }

    /// Whether it is a string of at most one character. Such a string is equal to no other word.
    #[inline]
    pub fn is_short_string(self) -> bool {
        self.special(CHARACTER).is_some()
    }

    #[inline]
    pub fn as_character(self) -> Option<u32> {
        self.special(CHARACTER).filter(|_| self != Value::EMPTY_STRING)
    }

    pub fn as_type(self) -> Option<TypeId> {
        self.plain().special(TYPE).map(TypeId)
    }

    /// The node, if the word has this tag.
    #[inline]
    pub fn node(self, tag: u64) -> Option<Node> {
        let address = self.0.wrapping_sub(tag);
        (address <= ADDRESS).then(|| Node::at(address))
    }

    #[inline]
    pub(crate) fn boxed(self, shape: Shape) -> Option<Node> {
        self.node(OTHER).filter(|node| node.is(shape))
    }

    /// The value under any `: T`.
    #[inline]
    pub fn plain(self) -> Value {
        self.boxed(Shape::Ascribed).map_or(self, |node| node.field(0))
    }

    /// The elements of a product. They are valid until the next collection.
    #[inline]
    pub fn as_product<'a>(self) -> Option<&'a [Value]> {
        let value = self.plain();
        if value == Value::UNIT { Some(&[]) } else { value.node(DATA).map(Node::fields) }
    }

    /// A closure's class and the values that it holds. They are valid until the next collection.
    #[inline]
    pub fn as_closure<'a>(self) -> Option<(u32, &'a [Value])> {
        self.plain().node(CLOSURE).map(|node| (node.aux(), node.fields()))
    }

    /// The node of a thunk that is still to be evaluated.
    #[inline]
    pub fn as_application(self) -> Option<Node> {
        self.node(THUNK).filter(|node| node.is(Shape::Application))
    }

    /// What a cell holds.
    #[inline]
    pub fn in_cell(self) -> Option<Value> {
        self.boxed(Shape::Cell).map(|node| node.field(0))
    }

    /// How a Core error names this value.
    pub fn core_kind(self) -> Kind {
        match self.as_int() {
            Some(_) => Kind::Number,
            None if self.has_tag(CLOSURE) => Kind::Function,
            None => Kind::Data,
        }
    }
}

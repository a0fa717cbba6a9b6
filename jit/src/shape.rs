//! What a parameter or a result has always been, and so how native code passes it.

use crate::ir::Rep;
use llc_bytecode::Lang;
use llc_runtime::Value;
use llc_runtime::value::{ADDRESS, CLOSURE, DATA, LIST, THUNK, VARIANT};

/// How much of a record a shape describes.
const MAX_FIELDS: usize = 32;
const MAX_DEPTH: u32 = 3;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Shape {
    /// Nothing has been seen. Such a parameter is never read, and is not passed.
    #[default]
    Never,
    /// A whole number within [`seen_bound`].
    Int,
    Float,
    /// L-Lang's data of one constructor, or with tag 0 a product of one size.
    Record(u32, Vec<Shape>),
    /// Any product, or any variant: the tag of its pointers.
    Node(u64),
    List,
    Closure(u32),
    /// In Core, anything but a thunk.
    Evaluated,
    Any,
}

/// How far native integers go. Sums of two do not overflow, and in L-Lang each is a double.
pub fn int_bound(lang: Lang) -> i64 {
    match lang {
        Lang::L => 1 << 53,
        Lang::Core => (1 << 62) - 1,
    }
}

/// How far values are taken for integers. In L-Lang, such a double is converted by adding a constant.
pub fn seen_bound(lang: Lang) -> i64 {
    if lang == Lang::L { (1 << 51) - 1 } else { int_bound(lang) }
}

pub fn as_int(value: Value, lang: Lang) -> Option<i64> {
    let n = match lang {
        Lang::L => value.as_number().map(|x| x as i64).filter(|n| (*n as f64).to_bits() == value.bits()),
        Lang::Core => value.as_int(),
    };
    n.filter(|n| n.unsigned_abs() <= seen_bound(lang) as u64)
}

impl Shape {
    /// Widens it to cover a value.
    pub fn add(&mut self, value: Value, lang: Lang) {
        self.add_nested(value, lang, MAX_DEPTH);
    }

    fn add_nested(&mut self, value: Value, lang: Lang, depth: u32) {
        let is_described =
            |(_, fields): &(u32, &[Value])| depth > 0 && (1..=MAX_FIELDS).contains(&fields.len());
        let record = (lang == Lang::L && value == value.plain())
            .then(|| value.as_constructed())
            .flatten()
            .filter(is_described);
        if let (Some((tag, fields)), Shape::Never) = (record, &self) {
            *self = Shape::Record(tag, vec![Shape::Never; fields.len()]);
        }
        match (record, &mut *self) {
            (Some((tag, fields)), Shape::Record(own, parts))
                if (*own, parts.len()) == (tag, fields.len()) =>
            {
                parts
                    .iter_mut()
                    .zip(fields)
                    .for_each(|(part, field)| part.add_nested(*field, lang, depth - 1));
            }
            _ => *self = self.join(&Shape::of(value, lang), lang),
        }
    }

    /// Without looking into it.
    pub fn of(value: Value, lang: Lang) -> Shape {
        if as_int(value, lang).is_some() {
            Shape::Int
        } else if let Some(closure) = value.node(CLOSURE) {
            Shape::Closure(closure.aux())
        } else if lang == Lang::Core {
            if value.has_tag(THUNK) { Shape::Any } else { Shape::Evaluated }
        } else if value.is_scalar() {
            Shape::Float
        } else if value.has_tag(LIST) {
            Shape::List
        } else if value.has_tag(DATA) || value.has_tag(VARIANT) {
            Shape::Node(value.bits() & !ADDRESS)
        } else {
            Shape::Any
        }
    }

    /// The narrowest shape that covers both.
    pub fn join(&self, other: &Shape, lang: Lang) -> Shape {
        match (self, other) {
            (a, b) if a == b => a.clone(),
            (Shape::Never, only) | (only, Shape::Never) => only.clone(),
            (Shape::Any, _) | (_, Shape::Any) => Shape::Any,
            _ if lang == Lang::Core => Shape::Evaluated,
            (Shape::Int | Shape::Float, Shape::Int | Shape::Float) => Shape::Float,
            (Shape::Record(x, xs), Shape::Record(y, ys)) if (x, xs.len()) == (y, ys.len()) => {
                Shape::Record(*x, xs.iter().zip(ys).map(|(x, y)| x.join(y, lang)).collect())
            }
            _ => self
                .pointer_tag()
                .filter(|tag| other.pointer_tag() == Some(*tag))
                .map_or(Shape::Any, Shape::Node),
        }
    }

    /// The tag of its pointers, if it is a product or a variant.
    fn pointer_tag(&self) -> Option<u64> {
        match *self {
            Shape::Record(tag, _) => Some(if tag == 0 { DATA } else { VARIANT }),
            Shape::Node(tag) => Some(tag),
            _ => None,
        }
    }

    /// What a call keeps of it. A record is passed in its node.
    pub fn passed(&self) -> Shape {
        self.pointer_tag().map_or_else(|| self.clone(), Shape::Node)
    }

    pub fn admits(&self, value: Value, lang: Lang) -> bool {
        matches!(self, Shape::Any | Shape::Never) || self.join(&Shape::of(value, lang), lang) == *self
    }

    pub fn rep(&self) -> Rep {
        match self {
            Shape::Never => Rep::None,
            Shape::Int => Rep::Int,
            Shape::Float => Rep::Float,
            Shape::Record(..) | Shape::Node(_) => self.pointer_tag().map_or(Rep::Word, Rep::Node),
            Shape::List => Rep::Node(LIST),
            Shape::Closure(_) => Rep::Node(CLOSURE),
            Shape::Evaluated | Shape::Any => Rep::Word,
        }
    }
}

impl Rep {
    /// The bits that hold a value which fits.
    pub fn unbox(self, value: Value, lang: Lang) -> u64 {
        match self {
            Rep::Int => as_int(value, lang).unwrap_or(0) as u64,
            Rep::Node(_) => value.bits() & ADDRESS,
            _ => value.bits(),
        }
    }

    /// # Safety
    /// The bits must hold a live value in this way.
    pub unsafe fn boxed(self, bits: u64, lang: Lang) -> Value {
        let word = match (self, lang) {
            (Rep::Int, Lang::L) => return Value::number(bits as i64 as f64),
            (Rep::Node(tag), _) => bits | tag,
            _ => bits,
        };
        // SAFETY: the caller's promise.
        unsafe { Value::from_bits(word) }
    }
}

/// How a piece of native code is called. It returns a [`crate::native::Status`] before its result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Convention {
    pub parameters: Vec<Shape>,
    /// In Core it is never a thunk.
    pub result: Rep,
}

impl Convention {
    /// Plain words in and out.
    pub fn generic(parameters: u32) -> Convention {
        Convention { parameters: vec![Shape::Any; parameters as usize], result: Rep::Word }
    }

    /// The parameters that are passed, with their slots.
    pub fn passed(&self) -> impl Iterator<Item = (u32, Rep)> {
        (0..).zip(self.parameters.iter().map(Shape::rep)).filter(|(_, rep)| *rep != Rep::None)
    }
}

//! What a parameter or a result has always been, and so how native code passes it.

use cranelift::prelude::{Type, types};
use llc_bytecode::Lang;
use llc_runtime::Value;
use llc_runtime::value::{CLOSURE, DATA, LIST, THUNK};

/// A product of more numbers than this stays in the heap.
const MAX_REGISTERS: usize = 6;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Shape {
    /// Nothing has been seen. Such a parameter is never read, and is not passed.
    #[default]
    Never,
    /// A whole number within [`int_bound`], as a machine integer. In L-Lang, `-0` is none.
    Int,
    Float,
    /// A product of numbers, or of such products, passed number by number.
    Product(Vec<Shape>),
    /// A list that is not stale, passed as the four words of its node.
    Window,
    List,
    Closure(u32),
    /// In Core, anything but a thunk.
    Evaluated,
    Any,
}

/// Sums of two such integers do not overflow, and in L-Lang they convert to doubles by adding a constant.
pub fn int_bound(lang: Lang) -> i64 {
    match lang {
        Lang::L => (1 << 51) - 1,
        Lang::Core => (1 << 62) - 1,
    }
}

pub fn as_int(value: Value, lang: Lang) -> Option<i64> {
    let n = match lang {
        Lang::L => value.as_number().map(|x| x as i64).filter(|n| (*n as f64).to_bits() == value.bits()),
        Lang::Core => value.as_int(),
    };
    n.filter(|n| n.unsigned_abs() <= int_bound(lang) as u64)
}

impl Shape {
    pub fn of(value: Value, lang: Lang) -> Shape {
        Shape::nested(value, lang, 2)
    }

    fn nested(value: Value, lang: Lang, depth: u32) -> Shape {
        if as_int(value, lang).is_some() {
            Shape::Int
        } else if let Some(closure) = value.node(CLOSURE) {
            Shape::Closure(closure.aux())
        } else if lang == Lang::Core {
            if value.has_tag(THUNK) { Shape::Any } else { Shape::Evaluated }
        } else if value.is_scalar() {
            Shape::Float
        } else if value.has_tag(LIST) {
            if value.ready_elements().is_some() { Shape::Window } else { Shape::List }
        } else if let Some(product) =
            value.node(DATA).filter(|node| depth > 0 && node.count() <= MAX_REGISTERS)
        {
            Shape::product(
                product.fields().iter().map(|field| Shape::nested(*field, lang, depth - 1)).collect(),
            )
        } else {
            Shape::Any
        }
    }

    pub fn product(parts: Vec<Shape>) -> Shape {
        let numeric = parts.iter().all(|part| matches!(part, Shape::Int | Shape::Float | Shape::Product(_)));
        Some(Shape::Product(parts))
            .filter(|shape| numeric && shape.types().len() <= MAX_REGISTERS)
            .unwrap_or(Shape::Any)
    }

    /// The narrowest shape that covers both.
    pub fn join(&self, other: &Shape, lang: Lang) -> Shape {
        match (self, other) {
            (a, b) if a == b => a.clone(),
            (Shape::Never, only) | (only, Shape::Never) => only.clone(),
            (Shape::Any, _) | (_, Shape::Any) => Shape::Any,
            _ if lang == Lang::Core => Shape::Evaluated,
            (Shape::Int | Shape::Float, Shape::Int | Shape::Float) => Shape::Float,
            (Shape::Window | Shape::List, Shape::Window | Shape::List) => Shape::List,
            (Shape::Product(xs), Shape::Product(ys)) if xs.len() == ys.len() => {
                Shape::product(xs.iter().zip(ys).map(|(x, y)| x.join(y, lang)).collect())
            }
            _ => Shape::Any,
        }
    }

    pub fn admits(&self, value: Value, lang: Lang) -> bool {
        matches!(self, Shape::Any | Shape::Never) || self.join(&Shape::of(value, lang), lang) == *self
    }

    /// Whether it is passed as the very word that the VM would use.
    pub fn is_word(&self, lang: Lang) -> bool {
        lang == Lang::Core || !matches!(self, Shape::Int | Shape::Float | Shape::Product(_) | Shape::Window)
    }

    pub fn types(&self) -> Vec<Type> {
        match self {
            Shape::Never => Vec::new(),
            Shape::Float => vec![types::F64],
            Shape::Product(parts) => parts.iter().flat_map(Shape::types).collect(),
            Shape::Window => vec![types::I64; 4],
            _ => vec![types::I64],
        }
    }

    /// The words that pass a value which it admits.
    pub fn unpack(&self, value: Value, lang: Lang, word: &mut impl FnMut(u64)) {
        match self {
            Shape::Never => {}
            Shape::Int => word(as_int(value, lang).unwrap_or(0) as u64),
            Shape::Product(parts) => {
                let fields = value.as_product().unwrap_or_default();
                parts.iter().zip(fields).for_each(|(part, field)| part.unpack(*field, lang, word));
            }
            Shape::Window => value.list_words().into_iter().flatten().for_each(word),
            _ => word(value.bits()),
        }
    }
}

/// How a piece of native code is called. It returns a status before its result: 0, or 1 if it has exited.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Convention {
    pub parameters: Vec<Shape>,
    pub result: Shape,
}

impl Convention {
    /// Plain words in and out.
    pub fn generic(parameters: u32, lang: Lang) -> Convention {
        let result = if lang == Lang::Core { Shape::Evaluated } else { Shape::Any };
        Convention { parameters: vec![Shape::Any; parameters as usize], result }
    }

    pub fn signature(&self) -> cranelift::prelude::Signature {
        use cranelift::prelude::{AbiParam, Signature, isa::CallConv};
        let mut signature = Signature::new(CallConv::Tail);
        signature.params.extend(self.parameters.iter().flat_map(Shape::types).map(AbiParam::new));
        signature.returns.extend([types::I32].into_iter().chain(self.result.types()).map(AbiParam::new));
        signature
    }
}

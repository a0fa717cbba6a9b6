//! An L-Lang value by its kind. Whatever treats all kinds matches on this, so that a new kind cannot be overlooked.

use crate::node::{Node, Shape};
use crate::text::Text;
use crate::value::{CLOSURE, LIST, Value};
use crate::{Kind, Native, Primitive, TypeId};

/// It is valid until the next collection.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    Number(f64),
    List(Node),
    Product(&'a [Value]),
    /// A constructor's tag, and the fields.
    Data(u32, &'a [Value]),
    String(Text<'a>),
    Dict(Node),
    /// With its class.
    Closure(u32),
    Primitive(Primitive),
    Native(Native),
    Type(TypeId),
    /// Also the machines' own markers and cells, which only hand-made G-code gets hold of.
    Nothing,
}

impl Value {
    /// Looks under any `: T`.
    #[inline]
    pub fn view<'a>(self) -> View<'a> {
        let value = self.plain();
        if let Some(x) = value.as_number() {
            View::Number(x)
        } else if let Some(text) = value.text() {
            View::String(text)
        } else if let Some(list) = value.node(LIST) {
            View::List(list)
        } else if let Some(elements) = value.as_product() {
            View::Product(elements)
        } else if let Some((tag, fields)) = value.as_variant() {
            View::Data(tag, fields)
        } else if let Some(dict) = value.boxed(Shape::Dict) {
            View::Dict(dict)
        } else if let Some(closure) = value.node(CLOSURE) {
            View::Closure(closure.aux())
        } else {
            let function = value.as_primitive().map(View::Primitive).or(value.as_native().map(View::Native));
            function.or(value.as_type().map(View::Type)).unwrap_or(View::Nothing)
        }
    }

    /// How an L-Lang error names this value.
    pub fn kind(self) -> Kind {
        match self.view() {
            View::Number(_) => Kind::Number,
            View::List(_) => Kind::List,
            View::Product(elements) => Kind::Product(elements.len()),
            View::Data(..) => Kind::Data,
            View::String(_) => Kind::String,
            View::Dict(_) => Kind::Dict,
            View::Closure(_) | View::Primitive(_) | View::Native(_) => Kind::Function,
            View::Type(_) => Kind::Type,
            View::Nothing => Kind::Nothing,
        }
    }
}

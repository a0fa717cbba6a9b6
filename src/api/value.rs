//! Data as the embedder holds it. Nothing here recurses, since a value may be as deep as memory allows.

use rustc_hash::FxHashSet;
use std::fmt;
use std::sync::Arc;

/// L-Lang data outside a run: a number, a string, or a list, a product, a dictionary or a declared type's value of such.
///
/// It is cheap to clone. Two are equal if their parts are, in the same order.
///
/// ```
/// use llc::Value;
///
/// let point = Value::product([1.5.into(), Value::list(["a".into()])]);
/// assert_eq!(point.as_product().unwrap()[0].as_number(), Some(1.5));
/// assert_eq!(format!("{point:?}"), r#"(1.5, ["a"])"#);
/// ```
#[derive(Clone)]
pub struct Value(pub(super) Datum);

#[derive(Clone)]
pub(super) enum Datum {
    Number(f64),
    String(Arc<str>),
    Compound(Shape, Arc<Parts>),
}

#[derive(Clone, PartialEq)]
pub(super) enum Shape {
    List,
    Product,
    /// Its parts are keys and values in turn.
    Dict,
    Data(Constructor),
}

/// Two are equal if their names are.
#[derive(Clone)]
pub(super) struct Constructor {
    pub name: Arc<str>,
    /// If the value came out of a run: its tag there and the names of its fields, which tell two of one name apart.
    pub origin: Option<(u32, Arc<[String]>)>,
}

impl PartialEq for Constructor {
    fn eq(&self, other: &Constructor) -> bool {
        self.name == other.name
    }
}

pub(super) struct Parts(pub Vec<Value>);

impl Value {
    /// A list. A program refuses one whose elements do not have one type.
    pub fn list(elements: impl IntoIterator<Item = Value>) -> Value {
        Value::compound(Shape::List, elements.into_iter().collect())
    }

    /// A product, which is also how a function takes several arguments. That of one element is the element.
    pub fn product(elements: impl IntoIterator<Item = Value>) -> Value {
        <[Value; 1]>::try_from(Vec::from_iter(elements))
            .map_or_else(|others| Value::compound(Shape::Product, others), |[only]| only)
    }

    /// A dictionary, from keys and values. A program gets what its own `dict` would make of them.
    pub fn dict(entries: impl IntoIterator<Item = (Value, Value)>) -> Value {
        Value::compound(Shape::Dict, entries.into_iter().flat_map(<[Value; 2]>::from).collect())
    }

    /// A value of a declared type, from its constructor's name and its fields in their order. A program refuses one
    /// unless exactly one of its files declares such a constructor, or else it is predefined.
    ///
    /// ```
    /// use llc::{Language, Options, Program, Value};
    ///
    /// let source = "type Point = Point (x, y); fun flip (p) { Some (Point (p.y, p.x)) }";
    /// let program = Program::compile(Language::LLang, "flip.ll", source)?;
    /// let point = Value::data("Point", [1.0.into(), 2.0.into()]);
    /// let result = program.call("flip", point, &Options::new(), &mut std::io::sink())?;
    /// let Some(("Some", [flipped])) = result.as_data() else { panic!("it gives a point") };
    /// assert_eq!(flipped.field("x").and_then(Value::as_number), Some(2.0));
    /// # Ok::<(), llc::Error>(())
    /// ```
    pub fn data(constructor: &str, fields: impl IntoIterator<Item = Value>) -> Value {
        Value::compound(
            Shape::Data(Constructor { name: constructor.into(), origin: None }),
            fields.into_iter().collect(),
        )
    }

    pub(super) fn compound(shape: Shape, parts: Vec<Value>) -> Value {
        Value(Datum::Compound(shape, Arc::new(Parts(parts))))
    }

    /// The number, if it is one.
    pub fn as_number(&self) -> Option<f64> {
        if let Datum::Number(x) = self.0 { Some(x) } else { None }
    }

    /// The text, if it is a string.
    pub fn as_str(&self) -> Option<&str> {
        if let Datum::String(text) = &self.0 { Some(text) } else { None }
    }

    /// The elements, if it is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        self.parts(Shape::List)
    }

    /// The elements, if it is a product.
    pub fn as_product(&self) -> Option<&[Value]> {
        self.parts(Shape::Product)
    }

    /// The keys and values, oldest first, if it is a dictionary.
    pub fn as_dict(&self) -> Option<impl ExactSizeIterator<Item = (&Value, &Value)>> {
        Some(self.parts(Shape::Dict)?.as_chunks().0.iter().map(|[key, value]| (key, value)))
    }

    /// The constructor's name and the fields, if it is of a declared type.
    pub fn as_data(&self) -> Option<(&str, &[Value])> {
        if let Datum::Compound(Shape::Data(constructor), parts) = &self.0 {
            Some((&constructor.name, &parts.0))
        } else {
            None
        }
    }

    /// The field with this name, if it is data that came out of a program and has one.
    pub fn field(&self, name: &str) -> Option<&Value> {
        let Datum::Compound(Shape::Data(Constructor { origin: Some((_, names)), .. }), parts) = &self.0
        else {
            return None;
        };
        parts.0.get(names.iter().position(|own| own == name)?)
    }

    fn parts(&self, wanted: Shape) -> Option<&[Value]> {
        match &self.0 {
            Datum::Compound(shape, parts) if *shape == wanted => Some(&parts.0),
            _ => None,
        }
    }

    /// What it has in common with its clones, if it has any.
    pub(super) fn identity(&self) -> Option<usize> {
        match &self.0 {
            Datum::Number(_) => None,
            Datum::String(text) => (Arc::strong_count(text) > 1).then(|| Arc::as_ptr(text).addr()),
            Datum::Compound(_, parts) => (Arc::strong_count(parts) > 1).then(|| Arc::as_ptr(parts).addr()),
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Value {
        Value(Datum::Number(number))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value(Datum::String(text.into()))
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Value(Datum::String(text.into()))
    }
}

/// `()`, the product of nothing.
impl From<()> for Value {
    fn from((): ()) -> Value {
        Value::product([])
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        while let Some(Value(part)) = self.0.pop() {
            if let Datum::Compound(_, parts) = part
                && let Some(mut parts) = Arc::into_inner(parts)
            {
                self.0.append(&mut parts.0);
            }
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        // Parts that are shared would otherwise be compared once for each path to them.
        let (mut waiting, mut seen) = (vec![(self, other)], FxHashSet::default());
        while let Some((a, b)) = waiting.pop() {
            match (&a.0, &b.0) {
                (Datum::Number(x), Datum::Number(y)) if x == y => {}
                (Datum::String(x), Datum::String(y)) if x == y => {}
                (Datum::Compound(x, xs), Datum::Compound(y, ys)) if x == y && xs.0.len() == ys.0.len() => {
                    if a.identity().or(b.identity()).is_none() || seen.insert([xs, ys].map(Arc::as_ptr)) {
                        waiting.extend(xs.0.iter().zip(&ys.0));
                    }
                }
                _ => return false,
            }
        }
        true
    }
}

/// Much as L-Lang writes it. A very large value is cut short.
impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const MAX_PARTS: usize = 10_000;
        let (mut open, mut value) = (Vec::new(), self);
        for _ in 0..MAX_PARTS {
            match &value.0 {
                Datum::Number(x) => write!(f, "{x}")?,
                Datum::String(text) => write!(f, "{text:?}")?,
                Datum::Compound(shape, parts) => {
                    let (start, separators, end) = match shape {
                        Shape::List => ("[", ["; "; 2], "]"),
                        Shape::Product => ("(", [", "; 2], ")"),
                        Shape::Data(Constructor { name, .. }) => {
                            f.write_str(name)?;
                            if parts.0.is_empty() { ("", [""; 2], "") } else { (" (", [", "; 2], ")") }
                        }
                        Shape::Dict if parts.0.is_empty() => ("dict [", [""; 2], "]"),
                        Shape::Dict => ("dict [(", ["); (", ", "], ")]"),
                    };
                    f.write_str(start)?;
                    open.push((parts.0.iter().enumerate(), separators, end));
                }
            }
            value = loop {
                let Some((parts, separators, end)) = open.last_mut() else { return Ok(()) };
                if let Some((index, part)) = parts.next() {
                    f.write_str(if index == 0 { "" } else { separators[index % 2] })?;
                    break part;
                }
                f.write_str(end)?;
                open.pop();
            };
        }
        f.write_str("…")
    }
}

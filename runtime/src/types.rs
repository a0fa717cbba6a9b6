//! Type terms. They are interned, so equal terms have equal numbers and a list's type is cheap to check.

use crate::node::{Node, Shape, flag};
use crate::value::{CLOSURE, DATA, LIST, Value};
use crate::{Constructors, Fault, Runtime, TypeName};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub(crate) u32);

impl TypeId {
    /// The element type of a list that has had no elements.
    pub const UNKNOWN: TypeId = TypeId(0);
    pub const NUM: TypeId = TypeId(1);
    pub const LIST: TypeId = TypeId(2);
    pub const CLOSURE: TypeId = TypeId(3);
    pub const PRODUCT: TypeId = TypeId(4);
    pub const PRIMITIVE: TypeId = TypeId(5);
    pub const TYPE: TypeId = TypeId(6);
    const UNIT: TypeId = TypeId(7);
    const NUMBERS: TypeId = TypeId(8);
    pub const STR: TypeId = TypeId(9);
    pub const DICT: TypeId = TypeId(10);
    /// The element type of a dictionary's entries, which no program sees.
    pub const ANY: TypeId = TypeId(11);

    pub fn named(name: TypeName) -> TypeId {
        match name {
            TypeName::Num => TypeId::NUM,
            TypeName::List => TypeId::LIST,
            TypeName::Closure => TypeId::CLOSURE,
            TypeName::Product => TypeId::PRODUCT,
            TypeName::Primitive => TypeId::PRIMITIVE,
            TypeName::Type => TypeId::TYPE,
            TypeName::Str => TypeId::STR,
            TypeName::Dict => TypeId::DICT,
        }
    }

    /// The type that a list's or a product's header holds.
    pub fn in_header(node: Node) -> TypeId {
        TypeId(node.aux())
    }

    /// As a header holds it.
    pub fn number(self) -> u32 {
        self.0
    }
}

#[derive(Clone)]
pub enum Term {
    Atom(&'static str),
    /// An index into [`Constructors::types`].
    Declared(u32),
    List(TypeId),
    Type(TypeId),
    Product(Rc<[TypeId]>),
}

pub(crate) struct Types {
    terms: Vec<Term>,
    /// For each term T, `List T` if that has been made, else `UNKNOWN`.
    lists: Vec<TypeId>,
    types: FxHashMap<TypeId, TypeId>,
    products: FxHashMap<Rc<[TypeId]>, TypeId>,
    /// By size, the type of products of numbers alone, if that has been needed.
    of_numbers: [TypeId; 16],
    /// Terms share their parts, so without this memo unifying could take exponential time.
    unified: FxHashMap<(TypeId, TypeId), Option<TypeId>>,
    /// For each declared type; and for each constructor, from the first tag on.
    declared: Vec<TypeId>,
    by_tag: (u32, Vec<TypeId>),
    parts: usize,
    scratch: Vec<TypeId>,
}

impl Types {
    pub fn new() -> Types {
        let mut types = Types {
            terms: Vec::new(),
            lists: Vec::new(),
            types: FxHashMap::default(),
            products: FxHashMap::default(),
            of_numbers: [TypeId::UNKNOWN; 16],
            unified: FxHashMap::default(),
            declared: Vec::new(),
            by_tag: (0, Vec::new()),
            parts: 0,
            scratch: Vec::new(),
        };
        // In the order of `TypeId`'s constants.
        types.add(Term::Atom("None"));
        types.add(Term::Atom("Num"));
        types.list_of(TypeId::UNKNOWN);
        for name in ["Closure", "Product", "Primitive"] {
            types.add(Term::Atom(name));
        }
        types.type_of_type(TypeId::UNKNOWN);
        types.product_of(&[]);
        types.list_of(TypeId::NUM);
        for name in ["Str", "Dict", "Any"] {
            types.add(Term::Atom(name));
        }
        types
    }

    /// Terms are never freed, so they count against the heap's limit. The figure allows for the tables' slack.
    pub fn bytes(&self) -> usize {
        96 * self.terms.len() + 32 * self.unified.len() + 4 * self.parts
    }

    pub fn term(&self, id: TypeId) -> &Term {
        &self.terms[id.0 as usize]
    }

    /// Adds the types of a table that are new.
    pub fn declare(&mut self, table: &Constructors) {
        self.by_tag.0 = table.tags().start;
        for (index, new) in table.types().iter().enumerate().skip(self.declared.len()) {
            let id = self.add(Term::Declared(index as u32));
            self.declared.push(id);
            self.by_tag.1.extend(new.tags.clone().map(|_| id));
        }
    }

    fn add(&mut self, term: Term) -> TypeId {
        self.terms.push(term);
        self.lists.push(TypeId::UNKNOWN);
        TypeId(self.terms.len() as u32 - 1)
    }

    fn list_of(&mut self, element: TypeId) -> TypeId {
        if self.lists[element.0 as usize] == TypeId::UNKNOWN {
            self.lists[element.0 as usize] = self.add(Term::List(element));
        }
        self.lists[element.0 as usize]
    }

    fn type_of_type(&mut self, inner: TypeId) -> TypeId {
        self.types.get(&inner).copied().unwrap_or_else(|| {
            let id = self.add(Term::Type(inner));
            self.types.insert(inner, id);
            id
        })
    }

    fn product_of(&mut self, parts: &[TypeId]) -> TypeId {
        self.products.get(parts).copied().unwrap_or_else(|| {
            let parts: Rc<[TypeId]> = parts.into();
            self.parts += parts.len();
            let id = self.add(Term::Product(parts.clone()));
            self.products.insert(parts, id);
            id
        })
    }

    /// What `unify` gives, if that needs no work.
    fn settled(&self, a: TypeId, b: TypeId) -> Option<Option<TypeId>> {
        if a == b || b == TypeId::UNKNOWN {
            return Some(Some(a));
        } else if a == TypeId::UNKNOWN {
            return Some(Some(b));
        }
        let is_product = |id: TypeId| id == TypeId::PRODUCT || matches!(self.term(id), Term::Product(_));
        match (self.term(a), self.term(b)) {
            (Term::List(_), Term::List(_)) => self.unified.get(&(a, b)).copied(),
            (Term::Product(xs), Term::Product(ys)) if xs.len() == ys.len() => {
                self.unified.get(&(a, b)).copied()
            }
            (Term::Type(_), Term::Type(_)) => Some(Some(if a == TypeId::TYPE { b } else { a })),
            _ => Some((is_product(a) && is_product(b)).then_some(TypeId::PRODUCT)),
        }
    }

    /// The term that both fit, with unknown parts filled in. Products whose parts do not fit have `Product`.
    fn unify(&mut self, a: TypeId, b: TypeId) -> Option<TypeId> {
        if let Some(done) = self.settled(a, b) {
            return done;
        }
        let mut work = vec![(a, b)];
        while let Some(&(a, b)) = work.last() {
            let depth = work.len();
            let mut part = |a: TypeId, b: TypeId| {
                self.settled(a, b).unwrap_or_else(|| {
                    work.push((a, b));
                    Some(TypeId::UNKNOWN)
                })
            };
            let parts: Option<Vec<TypeId>> = match (self.term(a), self.term(b)) {
                (Term::List(x), Term::List(y)) => part(*x, *y).map(|element| vec![element]),
                (Term::Product(xs), Term::Product(ys)) => {
                    xs.iter().zip(ys.iter()).map(|(x, y)| part(*x, *y)).collect()
                }
                _ => unreachable!("all others are settled"),
            };
            if work.len() == depth || parts.is_none() {
                let result = match self.term(a) {
                    Term::List(_) => parts.map(|parts| self.list_of(parts[0])),
                    _ => Some(parts.map_or(TypeId::PRODUCT, |parts| self.product_of(&parts))),
                };
                self.unified.insert((a, b), result);
                work.truncate(depth - 1);
            }
        }
        self.settled(a, b).flatten()
    }

    /// `None` for a product that has not been typed yet.
    #[inline]
    fn known_type(&mut self, value: Value) -> Option<TypeId> {
        Some(if value.is_scalar() {
            TypeId::NUM
        } else if let Some(product) = value.node(DATA) {
            return Some(TypeId(product.aux())).filter(|id| *id != TypeId::UNKNOWN);
        } else if let Some(list) = value.node(LIST) {
            if list.aux() == TypeId::NUM.0 { TypeId::NUMBERS } else { self.list_of(TypeId(list.aux())) }
        } else if let Some((tag, _)) = value.as_variant() {
            self.by_tag.1[(tag - self.by_tag.0) as usize]
        } else if value.is_string() {
            TypeId::STR
        } else if value.has_tag(CLOSURE) {
            TypeId::CLOSURE
        } else if let Some(ascribed) = value.boxed(Shape::Ascribed) {
            TypeId(ascribed.aux())
        } else if value.as_dict().is_some() {
            TypeId::DICT
        } else if let Some(id) = value.as_type() {
            self.type_of_type(id)
        } else if value.as_primitive().is_some() {
            TypeId::PRIMITIVE
        } else {
            TypeId::UNIT
        })
    }

    #[inline]
    fn type_of_product(&mut self, product: Value) -> TypeId {
        let is_flat = |node: &Node| node.fields().iter().all(|field| field.is_scalar());
        let Some(node) =
            product.node(DATA).filter(|node| node.count() < self.of_numbers.len()).filter(is_flat)
        else {
            return self.type_of_any_product(product);
        };
        if self.of_numbers[node.count()] == TypeId::UNKNOWN {
            self.of_numbers[node.count()] = self.type_of_any_product(product);
        }
        node.set_aux(self.of_numbers[node.count()].0);
        self.of_numbers[node.count()]
    }

    #[inline(never)]
    fn type_of_any_product(&mut self, product: Value) -> TypeId {
        let mut parts = std::mem::take(&mut self.scratch);
        let (mut waiting, mut next, mut id) = (Vec::new(), Some(product), TypeId::UNKNOWN);
        while let Some(product) = next {
            if let Some(node) = product.node(DATA).filter(|node| node.aux() == 0) {
                parts.clear();
                for &field in node.fields() {
                    match self.known_type(field) {
                        Some(part) => parts.push(part),
                        None => waiting.extend([product, field]),
                    }
                }
                if parts.len() == node.count() {
                    id = self.product_of(&parts);
                    node.set_aux(id.0);
                }
            }
            next = waiting.pop();
        }
        self.scratch = parts;
        self.known_type(product).unwrap_or(id)
    }
}

impl Runtime {
    #[inline]
    pub fn type_of(&mut self, value: Value) -> TypeId {
        self.types.known_type(value).unwrap_or_else(|| self.types.type_of_product(value))
    }

    /// The type, if finding it takes no work.
    #[inline]
    pub fn cached_type(&mut self, value: Value) -> Option<TypeId> {
        self.types.known_type(value)
    }

    /// Keeps the type that a product has cached true, now that `value` is its element at `index`. It does not
    /// look at the other elements, which may have been moved out. A product in a list must stay typed.
    pub(crate) fn retype_product(&mut self, product: Node, index: usize, value: Value, in_list: bool) {
        let Term::Product(parts) = self.types.term(TypeId(product.aux())) else { return };
        let old = parts[index];
        if self.types.known_type(value) == Some(old) {
            return;
        }
        if !in_list {
            return product.set_aux(TypeId::UNKNOWN.0);
        }
        let new = self.type_of(value);
        if let (Term::Product(parts), true) = (self.types.term(TypeId(product.aux())), new != old) {
            let mut parts = parts.to_vec();
            parts[index] = new;
            product.set_aux(self.types.product_of(&parts).0);
        }
    }

    /// This one of [`Constructors::types`].
    pub fn declared_type(&self, index: u32) -> TypeId {
        self.types.declared[index as usize]
    }

    /// The type of products whose elements have these types.
    pub fn product_type(&mut self, parts: &[TypeId]) -> TypeId {
        self.types.product_of(parts)
    }

    pub fn term(&self, id: TypeId) -> &Term {
        self.types.term(id)
    }

    /// The list rule: the element type of a list that holds both.
    #[inline]
    pub(crate) fn fit(&mut self, a: TypeId, b: TypeId) -> Result<TypeId, Fault> {
        if a == b { Ok(a) } else { self.fit_unequal(a, b) }
    }

    /// The element type of a list that gets this value. A list of any products does not look into one.
    #[inline(always)]
    pub(crate) fn fit_value(
        &mut self,
        element: TypeId,
        value: Value,
        fit: impl FnOnce(&mut Runtime, TypeId, TypeId) -> Result<TypeId, Fault>,
    ) -> Result<TypeId, Fault> {
        if element == TypeId::NUM && value.is_scalar()
            || element == TypeId::ANY
            || element == TypeId::PRODUCT && value.has_tag(DATA)
        {
            return Ok(element);
        }
        let added = self.type_of(value);
        if element == TypeId::UNKNOWN { Ok(added) } else { fit(self, element, added) }
    }

    fn fit_unequal(&mut self, a: TypeId, b: TypeId) -> Result<TypeId, Fault> {
        self.types.unify(a, b).ok_or_else(|| Fault::MixedList(self.type_text(a), self.type_text(b)))
    }

    /// `List T`, `Type T` and `Product (T, U)`.
    pub fn apply_type(&mut self, head: TypeId, argument: Value) -> Result<Value, Fault> {
        let applied = match head {
            TypeId::LIST => argument.as_type().map(|element| self.types.list_of(element)),
            TypeId::TYPE => argument.as_type().map(|inner| self.types.type_of_type(inner)),
            TypeId::PRODUCT => argument
                .as_product()
                .and_then(|parts| parts.iter().map(|part| part.as_type()).collect::<Option<Vec<_>>>())
                .map(|parts| self.types.product_of(&parts)),
            _ => None,
        };
        let id = applied.ok_or_else(|| Fault::TypeArgument(self.type_text(head), argument.kind()))?;
        Ok(self.type_value(id))
    }

    /// A type that the program gets hold of. It can make new ones from that for ever, and allocate no node.
    pub(crate) fn type_value(&mut self, id: TypeId) -> Value {
        if self.heap.old_used + self.heap.pinned_bytes + self.types.bytes() > self.heap.major_at {
            self.heap.limit = 0;
        }
        Value::of_type(id)
    }

    /// `value : term`
    pub fn ascribe(&mut self, value: Value, term: Value) -> Result<Value, Fault> {
        let wrong = || Fault::Operand { operation: ":", wanted: "a type on its right", found: term.kind() };
        let (value, id) = (value.plain(), term.as_type().ok_or_else(wrong)?);
        value.share();
        if let (Some(list), &Term::List(element)) = (value.node(LIST), self.types.term(id)) {
            let is_claim = list.aux() != element.0 && value.list_length() != Some(0);
            return Ok(self.retyped(list, element, if is_claim { flag::IRREGULAR } else { 0 }));
        }
        Ok(if self.type_of(value) == id { value } else { self.heap.ascribed(value, id.0) })
    }
}

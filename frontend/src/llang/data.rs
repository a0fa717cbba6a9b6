//! What a program's declared types mean: their table, and the constructor or field that each mention of one is.

use super::syntax::{Name, Pattern as Written, Symbol};
use crate::ir::Constructors;
use crate::llang::syntax::ExprKind;
use crate::patterns::{Literal, Pattern};
use llc_primitives::OK;
use rustc_hash::{FxHashMap, FxHashSet};

/// A name, and what it is declared with.
type Declaration<T> = (&'static str, &'static [T]);

/// The predefined types, with their constructors and fields.
const PREDEFINED: &[Declaration<Declaration<&str>>] = &[
    ("Result", &[("Ok", &["value"]), ("Error", &["message"])]),
    ("Option", &[("None", &[]), ("Some", &["value"])]),
];

/// What a name in a declaration stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declared {
    /// An index into [`Constructors::types`].
    Type(u32),
    /// A tag.
    Constructor(u32),
}

/// The names of the predefined types and constructors.
pub fn predefined() -> impl Iterator<Item = (&'static str, Declared)> {
    let types = PREDEFINED.iter().zip(0..).map(|((name, _), index)| (*name, Declared::Type(index)));
    let constructors = PREDEFINED.iter().flat_map(|(_, constructors)| *constructors).zip(OK..);
    types.chain(constructors.map(|((name, _), tag)| (*name, Declared::Constructor(tag))))
}

pub fn is_predefined(tag: u32) -> bool {
    predefined().any(|(_, declared)| declared == Declared::Constructor(tag))
}

pub fn predefined_fields() -> impl Iterator<Item = &'static str> {
    PREDEFINED.iter().flat_map(|(_, constructors)| *constructors).flat_map(|(_, fields)| *fields).copied()
}

/// Whether it can be the name of a type or a constructor.
pub fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// A REPL keeps this from one input to the next.
#[derive(Clone, Debug)]
pub struct Types {
    pub table: Constructors,
    /// By where its name starts, the index of each type that a file declares.
    pub declared_at: FxHashMap<u32, u32>,
}

impl Default for Types {
    fn default() -> Types {
        let mut table = Constructors::starting_at(OK);
        for (name, constructors) in PREDEFINED {
            let own = |names: &[&str]| names.iter().copied().map(String::from).collect();
            table.declare(name, constructors.iter().map(|(name, fields)| ((*name).into(), own(fields))));
        }
        Types { table, declared_at: FxHashMap::default() }
    }
}

/// For all the files of a program. A mention is known by where it starts, so the prelude, whose text is apart, has none.
#[derive(Clone, Debug, Default)]
pub struct Data {
    pub types: Types,
    /// What each name in a declaration, other than a field's, declares.
    pub declarations: FxHashMap<u32, Declared>,
    /// The tag of each constructor in a pattern, or before fields that are given by name.
    pub tags: FxHashMap<u32, u32>,
    /// The names after a `.` that are known fields. Each is also a use of the program's variable of that name, if
    /// it has one; a predefined name does not count.
    pub fields: FxHashSet<u32>,
}

impl Data {
    pub fn tag_at(&self, name: Name) -> Option<u32> {
        self.tags.get(&name.span.start).copied()
    }

    pub fn is_field(&self, name: Name) -> bool {
        self.fields.contains(&name.span.start)
    }

    /// The names of a constructor's fields.
    pub fn fields_of(&self, tag: u32) -> &[String] {
        self.types.table.get(tag).map_or(&[], |constructor| &constructor.fields)
    }
}

/// Puts a pattern that has no errors in the form of [`crate::patterns`].
pub(super) struct Converter<'c> {
    pub data: &'c Data,
    pub text: &'c dyn Fn(Symbol) -> &'c str,
    /// In an arm, `()` tests for the empty product.
    pub is_arm: bool,
    /// What a name that is no constructor matches.
    pub variable: &'c mut dyn FnMut(Name) -> Pattern,
}

impl Converter<'_> {
    pub fn pattern(&mut self, written: Written) -> Pattern {
        match written.bare() {
            Written::Name(name) => match self.data.tag_at(name) {
                Some(tag) => Pattern::Constructor(tag, Vec::new()),
                None => (self.variable)(name),
            },
            Written::Group([], _) if !self.is_arm => Pattern::Any,
            Written::Group(parts, _) => Pattern::Constructor(0, self.all(parts)),
            Written::Literal(literal) => Pattern::Literal(match literal.kind {
                ExprKind::Str(text) => Literal::Text((*text).into()),
                _ => Literal::number(literal.constant().expect("a literal is a string or a number")),
            }),
            Written::List(elements, _) => Pattern::list(self.all(elements), None, Vec::new()),
            Written::Join(join) => {
                let [front, back] = [join.front, join.back].map(|end| end.map(Written::bare));
                match front.or(back).and_then(Written::text) {
                    Some(_) => {
                        let [prefix, suffix] =
                            [front, back].map(|end| end.and_then(Written::text).unwrap_or(""));
                        Pattern::text(prefix, self.pattern(join.rest), suffix)
                    }
                    None => {
                        let front = self.all(front.map_or(&[], Written::elements));
                        let rest = self.pattern(join.rest);
                        Pattern::list(front, Some(rest), self.all(back.map_or(&[], Written::elements)))
                    }
                }
            }
            Written::Constructor(&(name, argument)) => {
                let tag = self.data.tag_at(name).expect("the resolver has found it");
                Pattern::Constructor(tag, self.fields(tag, argument))
            }
            Written::Fields(..) => unreachable!("they follow a constructor"),
        }
    }

    fn all(&mut self, parts: &[Written]) -> Vec<Pattern> {
        parts.iter().map(|part| self.pattern(*part)).collect()
    }

    fn fields(&mut self, tag: u32, argument: Written) -> Vec<Pattern> {
        let names = self.data.fields_of(tag);
        let mut fields = vec![Pattern::Any; names.len()];
        match argument.bare() {
            Written::Fields(given, _) => {
                let positions: FxHashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
                for (field, pattern) in given {
                    fields[positions[(self.text)(field.symbol)]] = self.pattern(*pattern);
                }
            }
            _ if names.len() == 1 => fields[0] = self.pattern(argument),
            Written::Group(parts, _) => fields = self.all(parts),
            _ => {}
        }
        fields
    }
}

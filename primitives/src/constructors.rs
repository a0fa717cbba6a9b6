//! The table of a program's declared types and their constructors, for both languages.

use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The most fields of one constructor.
pub const MAX_FIELDS: usize = (1 << 15) - 1;

/// The tags of L-Lang's `Result`, whose constructors come first. Tag 0 is a product's.
pub const OK: u32 = 1;
pub const ERROR: u32 = 2;

/// Constructors have consecutive tags, in the order of their declarations. Every other tag is a product's in L-Lang,
/// and a `Pack`'s in Core. A REPL's table only grows, so values that exist keep their types.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Constructors {
    first_tag: u32,
    types: Vec<DataType>,
    rows: Vec<Constructor>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DataType {
    pub name: String,
    pub tags: Range<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Constructor {
    pub name: String,
    /// In Core their names are empty.
    pub fields: Vec<String>,
    /// An index into [`Constructors::types`].
    pub of_type: u32,
}

impl Constructors {
    pub fn starting_at(first_tag: u32) -> Constructors {
        Constructors { first_tag, ..Constructors::default() }
    }

    /// Adds a type whose constructors have these names and fields, and gives its index.
    pub fn declare(
        &mut self,
        name: &str,
        constructors: impl IntoIterator<Item = (String, Vec<String>)>,
    ) -> u32 {
        let (of_type, start) = (self.types.len() as u32, self.tags().end);
        self.rows.extend(constructors.into_iter().map(|(name, fields)| Constructor {
            name,
            fields,
            of_type,
        }));
        self.types.push(DataType { name: name.into(), tags: start..self.tags().end });
        of_type
    }

    pub fn tags(&self) -> Range<u32> {
        self.first_tag..self.first_tag + self.rows.len() as u32
    }

    pub fn types(&self) -> &[DataType] {
        &self.types
    }

    #[inline]
    pub fn get(&self, tag: u32) -> Option<&Constructor> {
        self.rows.get(tag.wrapping_sub(self.first_tag) as usize)
    }

    /// The type that a declared constructor belongs to.
    pub fn type_of(&self, tag: u32) -> Option<&DataType> {
        self.get(tag).map(|constructor| &self.types[constructor.of_type as usize])
    }

    /// Each with its tag.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (u32, &Constructor)> {
        self.tags().zip(&self.rows)
    }

    /// How Core writes the constructor of data with this tag and so many fields.
    pub fn core_name(&self, tag: u32, fields: usize) -> String {
        self.get(tag)
            .map_or_else(|| format!("Pack{{{tag},{fields}}}"), |constructor| constructor.name.clone())
    }

    /// Whether it has all of the other's types, with the same tags.
    pub fn extends(&self, other: &Constructors) -> bool {
        other.rows.is_empty()
            || self.first_tag == other.first_tag
                && self.types.starts_with(&other.types)
                && self.rows.starts_with(&other.rows)
    }

    /// Whether [`Constructors::declare`] could have made it. One from a file may be anything.
    pub fn is_valid(&self) -> bool {
        let Some(end) =
            u32::try_from(self.rows.len()).ok().and_then(|count| self.first_tag.checked_add(count))
        else {
            return false;
        };
        let mut next = self.first_tag;
        let fits = |(DataType { tags, .. }, index): (&DataType, u32)| {
            let is_own = |row: &Constructor| row.of_type == index && row.fields.len() <= MAX_FIELDS;
            std::mem::replace(&mut next, tags.end) == tags.start
                && !tags.is_empty()
                && tags.clone().all(|tag| self.get(tag).is_some_and(is_own))
        };
        self.types.iter().zip(0..).all(fits) && next == end
    }
}

impl Constructor {
    pub fn position(&self, field: &str) -> Option<usize> {
        self.fields.iter().position(|own| own == field)
    }
}

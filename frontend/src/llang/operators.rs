//! The binary operators that a program declares.

pub use llc_primitives::{Fixity, Grouping, Operator};
use llc_reducer::Priority;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// The priorities that a program may declare.
pub const PRIORITIES: RangeInclusive<i8> = -9..=9;
/// The most characters in a spelling, which keeps the search for the longest one linear.
pub const MAX_SPELLING: usize = 32;
/// A sign waits at this priority, or at that of the operator before it. So it takes what is tighter than both.
pub const SIGN: Priority = 2;

/// Whether a spelling may hold this character.
pub fn is_symbol(c: char) -> bool {
    if c.is_ascii() {
        "+-*/%@<>=!&|^~?$".contains(c)
    } else {
        c.general_category() == GeneralCategory::MathSymbol
    }
}

/// The rows that declarations have added to the table of initial priorities.
///
/// Each counts from an offset on. So after a REPL has declared a spelling again, its earlier inputs read the same.
#[derive(Clone, Debug, Default)]
pub struct Operators {
    rows: FxHashMap<Box<str>, Vec<(u32, Option<Fixity>)>>,
    /// The most bytes in a spelling.
    longest: usize,
}

impl Operators {
    /// Adds a row, or with `None` takes it away. Reading a declaration for a second time changes nothing.
    pub fn declare(&mut self, spelling: &str, from: u32, fixity: Option<Fixity>) {
        self.longest = self.longest.max(spelling.len());
        let history = self.rows.entry(spelling.into()).or_default();
        if history.last().is_none_or(|&(last, _)| last < from) {
            history.push((from, fixity));
        }
    }

    /// The rows that count now, for a text with offsets of its own.
    pub fn latest(&self) -> Operators {
        let last = |history: &Vec<_>| Vec::from_iter(history.last().map(|&(_, fixity)| (0, fixity)));
        Operators {
            rows: self.rows.iter().map(|(text, history)| (text.clone(), last(history))).collect(),
            ..*self
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The longest spelling that starts at `at`, as its length and its row.
    pub fn longest_match(&self, source: &str, at: usize) -> Option<(usize, Fixity)> {
        let text = &source[at..];
        let window = &text[..text.floor_char_boundary(self.longest)];
        let run = window.find(|c| !is_symbol(c)).unwrap_or(window.len());
        (1..=run).rev().find_map(|length| {
            let history = self.rows.get(text.get(..length)?)?;
            Some((length, history.iter().rfind(|&&(from, _)| from as usize <= at)?.1?))
        })
    }
}

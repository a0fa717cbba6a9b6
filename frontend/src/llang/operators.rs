//! The binary operators: those that are built in, and the rows that a program adds.

use crate::ir::{Arith, Compare};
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Arith(Arith),
    Compare(Compare),
    Join,
    Ascribe,
    And,
    Or,
    Declared(Fixity),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixity {
    pub priority: i8,
    pub grouping: Grouping,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
}

impl Operator {
    pub const MINUS: Operator = Operator::Arith(Arith::Sub);

    #[inline(always)]
    pub fn fixity(self) -> Fixity {
        let priority = match self {
            Operator::Or => -2,
            Operator::And => -1,
            Operator::Compare(_) => 0,
            Operator::Arith(Arith::Add | Arith::Sub) | Operator::Join => 1,
            Operator::Arith(Arith::Mul | Arith::Div | Arith::Rem) => 2,
            Operator::Ascribe => 10,
            Operator::Declared(fixity) => return fixity,
        };
        Fixity { priority, grouping: Grouping::Left }
    }

    #[inline(always)]
    pub fn priority(self) -> Priority {
        self.fixity().priority.into()
    }

    /// That of a declared operator is in the source.
    pub fn spelling(self) -> Option<&'static str> {
        Some(match self {
            Operator::Arith(Arith::Add) => "+",
            Operator::Arith(Arith::Sub) => "-",
            Operator::Arith(Arith::Mul) => "*",
            Operator::Arith(Arith::Div) => "/",
            Operator::Arith(Arith::Rem) => "%",
            Operator::Compare(Compare::Eq) => "==",
            Operator::Compare(Compare::Ne) => "!=",
            Operator::Compare(Compare::Lt) => "<",
            Operator::Compare(Compare::Le) => "<=",
            Operator::Compare(Compare::Gt) => ">",
            Operator::Compare(Compare::Ge) => ">=",
            Operator::Join => "@",
            Operator::Ascribe => ":",
            Operator::And => "&&",
            Operator::Or => "||",
            Operator::Declared(_) => return None,
        })
    }
}

impl Grouping {
    pub fn keyword(self) -> &'static str {
        match self {
            Grouping::Left => "infixl",
            Grouping::Right => "infixr",
        }
    }
}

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

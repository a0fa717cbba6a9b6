//! The compiler of patterns, for both languages. A front end gives it the arms of a match as [`Pattern`]s.
//!
//! | step | gives |
//! |---|---|
//! | `decide` | a decision tree whose equal parts are shared, after Maranget's *Compiling pattern matching to good decision trees* |
//! | [`check`] | from that tree, the arms that are never reached, and values that no arm matches |
//! | [`lower`] | from that tree, IR in which each arm stands once, as a join point if several paths lead to it |
//!
//! It always tests what the first row that is left would test next, so Core evaluates just what Haskell would.

mod check;
mod decide;
mod emit;
mod graph;
mod tree;

pub use check::{Coverage, Example, check};
pub use emit::{ArmCode, Match, Subject, Target, lower};

use crate::ir::TypeName;
use crate::{Code, Diagnostic, MAX_NESTING, Span};
use std::rc::Rc;

/// The most tests on one path through a match and those around it. Passes recurse on them.
const MAX_DEPTH: usize = 2 * MAX_NESTING;

/// A match is past [`MAX_DEPTH`].
#[derive(Clone, Copy, Debug)]
pub struct TooDeep;

impl TooDeep {
    pub fn error(self, at: Span) -> Diagnostic {
        let message = format!("these patterns need more than {MAX_DEPTH} tests in a row");
        Diagnostic::error(Code::Limit, message, at)
            .with_hint("split the match, or look the value up in a table")
    }
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    /// Binds the arm's variable with this number. They count from 0.
    Variable(u32),
    Literal(Literal),
    /// A tag, with a pattern for each field. In L-Lang, tag 0 is a product.
    Constructor(u32, Vec<Pattern>),
    /// See [`Pattern::list`] and [`Pattern::text`].
    Sequence(Sequence),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// The bits of an L-Lang number; see [`Literal::number`].
    Number(u64),
    Integer(i64),
    Text(Rc<str>),
}

/// A list or a string of at least some length.
#[derive(Clone, Debug)]
pub struct Sequence {
    kind: TypeName,
    length: u32,
    may_be_longer: bool,
    parts: Vec<(Step, Pattern)>,
}

/// The way from a value to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    Field {
        tag: u32,
        fields: u32,
        index: u32,
    },
    /// An element, counted from 0 at either end.
    Front(u32),
    Back(u32),
    /// So many characters at either end.
    Prefix(u32),
    Suffix(u32),
    /// All but so many at each end.
    Between(TypeName, u32, u32),
    /// See [`crate::ir::Op::Size`].
    Size(TypeName),
}

/// Its patterns bind the same variables. The first that matches decides, whatever the guard says.
#[derive(Clone, Debug)]
pub struct Arm {
    pub patterns: Vec<Pattern>,
    pub has_guard: bool,
}

/// The number of parts of all the patterns.
fn size(arms: &[Arm]) -> usize {
    fn parts(pattern: &Pattern) -> usize {
        1 + pattern.parts().map(|(_, part)| parts(part)).sum::<usize>()
    }
    arms.iter().flat_map(|arm| &arm.patterns).map(parts).sum()
}

impl Literal {
    pub fn number(x: f64) -> Literal {
        // Adding 0 turns `-0` into `0`, which is `==` to it.
        Literal::Number((x + 0.0).to_bits())
    }
}

impl Pattern {
    /// `[front] @ rest @ [back]`. Without a `rest` there is no `back`.
    pub fn list(front: Vec<Pattern>, rest: Option<Pattern>, back: Vec<Pattern>) -> Pattern {
        let (before, after, may_be_longer) = (front.len() as u32, back.len() as u32, rest.is_some());
        let ends = (0..).map(Step::Front).zip(front).chain((0..after).rev().map(Step::Back).zip(back));
        // The rest comes last, so that it can take the list over.
        let parts =
            ends.chain(rest.map(|rest| (Step::Between(TypeName::List, before, after), rest))).collect();
        Pattern::Sequence(Sequence { kind: TypeName::List, length: before + after, may_be_longer, parts })
    }

    /// `"prefix" @ rest @ "suffix"`
    pub fn text(prefix: &str, rest: Pattern, suffix: &str) -> Pattern {
        let [before, after] = [prefix, suffix].map(|text| text.chars().count() as u32);
        let ends = [(Step::Prefix(before), prefix), (Step::Suffix(after), suffix)];
        let ends = ends.into_iter().filter(|(_, text)| !text.is_empty());
        let ends = ends.map(|(step, text)| (step, Pattern::Literal(Literal::Text(text.into()))));
        let parts = ends.chain([(Step::Between(TypeName::Str, before, after), rest)]).collect();
        Pattern::Sequence(Sequence {
            kind: TypeName::Str,
            length: before + after,
            may_be_longer: true,
            parts,
        })
    }

    /// Whether matching it looks at the value.
    pub fn tests(&self) -> bool {
        !matches!(self, Pattern::Any | Pattern::Variable(_))
    }

    fn parts(&self) -> impl DoubleEndedIterator<Item = (Step, &Pattern)> {
        let (tag, fields, others) = match self {
            Pattern::Constructor(tag, fields) => (*tag, &fields[..], &[][..]),
            Pattern::Sequence(sequence) => (0, &[][..], &sequence.parts[..]),
            _ => (0, &[][..], &[][..]),
        };
        let step = move |index: usize| Step::Field { tag, fields: fields.len() as u32, index: index as u32 };
        let fields = fields.iter().enumerate().map(move |(index, field)| (step(index), field));
        fields.chain(others.iter().map(|(step, part)| (*step, part)))
    }
}

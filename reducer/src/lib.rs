//! A generic engine for *Linear Reduction* (Ari Feiglin and Noam Kaplinski).
//!
//! A program is a string of [`Term`]s, each with a kind, a priority and a value. A table of [`Rules`] says
//! which neighbours combine. The leftmost pair that has a rule, and whose left priority is at least its right
//! one, is replaced by the rule's result, until no such pair is left.
//!
//! To define a language, implement [`Language`], which supplies the terms and holds any state, then fill a
//! table and give both to a [`Reducer`]:
//!
//! ```
//! use llc_reducer::priority::{INFINITY, snd};
//! use llc_reducer::{Language, Reducer, Rules, Term};
//!
//! #[derive(Clone, Copy, Debug)]
//! enum Kind {
//!     Number,
//!     Minus,
//!     /// A number and the `-` after it.
//!     Minuend,
//! }
//! use Kind::*;
//!
//! struct Differences<'a>(std::str::SplitWhitespace<'a>);
//!
//! impl Language for Differences<'_> {
//!     type Kind = Kind;
//!     type Value = i64;
//!     type Error = std::num::ParseIntError;
//!     const KINDS: usize = 3;
//!
//!     fn index(kind: Kind) -> usize {
//!         kind as usize
//!     }
//!
//!     fn read(&mut self, _: &[Term<Kind, i64>]) -> Result<Option<Term<Kind, i64>>, Self::Error> {
//!         Ok(match self.0.next() {
//!             Some("-") => Some(Term::new(Minus, 1, 0)),
//!             Some(digits) => Some(Term::new(Number, INFINITY, digits.parse()?)),
//!             None => None,
//!         })
//!     }
//! }
//!
//! let mut rules = Rules::<Differences>::new();
//! rules
//!     .pair("wait", &[Number], &[Minus], Minuend, snd, |_, a, _| Ok(a))
//!     .absorb("subtract", &[Minuend], &[Number, Minuend], |_, a, b| Ok(a - b))
//!     .lower_last_to(0);
//!
//! let result = Reducer::new(&rules, Differences("9 - 4 - 3".split_whitespace())).finish();
//! assert_eq!(result.unwrap().value, 2);
//! ```
//!
//! The engine never searches from the left again. A reduction can only create a new redex with its left
//! neighbour, so the engine steps back one term, and its time is linear in the terms read plus the reductions
//! made. The string is on the heap, so no input can overflow the native stack.
//!
//! The crate's `examples/` folder has four calculators.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod engine;
pub mod priority;
mod rules;
mod term;

pub use engine::{Error, Redex, Reducer};
pub use priority::Priority;
pub use rules::{Rewrite, Rules};
pub use term::{Term, TermOf};

/// The terms of a language, where they come from, and (as `self`) the state that its rules work on.
pub trait Language {
    /// What rules are chosen by. Usually an enum with no fields.
    type Kind: Copy;
    /// What a term carries. It is moved at each step, so keep it small.
    type Value;
    /// Why reading a term or running an action can fail.
    type Error;
    /// The number of kinds.
    const KINDS: usize;

    /// A distinct number below [`Self::KINDS`] for each kind.
    fn index(kind: Self::Kind) -> usize;

    /// The next term of the program with its initial priority, or `None` at the end.
    ///
    /// It is called only when `left`, the string so far, is irreducible. So it sees the effect of every
    /// earlier action, and an action can splice tokens into the program by changing what is read next.
    fn read(&mut self, left: &[TermOf<Self>]) -> Result<Option<TermOf<Self>>, Self::Error>;
}

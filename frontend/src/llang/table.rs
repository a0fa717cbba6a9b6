//! A rule table that knows which pairs of terms still have a future, so that an error is found at its token.

use super::grammar::Kind;
use super::parser::{Parser, Part, SyntaxTerm};
use llc_reducer::{Priority, Rewrite, Rules};
use std::convert::Infallible;

pub const KINDS: usize = Kind::Program as usize + 1;

/// One bit for each kind.
type Kinds = u128;
const _: () = assert!(KINDS <= Kinds::BITS as usize);

pub type Made<'a> = Result<Part<'a>, Infallible>;
pub type Rewritten<'a> = Result<Rewrite<Kind, Part<'a>>, Infallible>;
type Combine<'a> = fn(&mut Parser<'a>, Part<'a>, Part<'a>) -> Made<'a>;

/// The methods are those of [`Rules`]. A free-form row also lists the kinds that its left term can become.
pub struct Table<'a> {
    pub rules: Rules<Parser<'a>>,
    /// By kind, what it reduces with on its right, and what it becomes in one step.
    partners: [Kinds; KINDS],
    becomes: [Kinds; KINDS],
}

/// By kind, the kinds on its right that it reduces with, and those that can still grow into one of them.
pub struct Futures {
    partners: [Kinds; KINDS],
    awaited: [Kinds; KINDS],
}

impl<'a> Table<'a> {
    pub fn new() -> Self {
        Table { rules: Rules::new(), partners: [0; KINDS], becomes: [0; KINDS] }
    }

    pub fn pair(
        &mut self,
        name: &'static str,
        left: &[Kind],
        right: &[Kind],
        result: Kind,
        priority: fn(Priority, Priority) -> Priority,
        action: Combine<'a>,
    ) -> &mut Self {
        self.rules.pair(name, left, right, result, priority, action);
        self.note(left, right, &[result])
    }

    pub fn absorb(
        &mut self,
        name: &'static str,
        left: &[Kind],
        right: &[Kind],
        action: Combine<'a>,
    ) -> &mut Self {
        self.rules.absorb(name, left, right, action);
        self.note(left, right, right)
    }

    pub fn rewrite(
        &mut self,
        name: &'static str,
        left: &[Kind],
        right: &[Kind],
        results: &[Kind],
        action: fn(&mut Parser<'a>, SyntaxTerm<'a>, SyntaxTerm<'a>) -> Rewritten<'a>,
    ) -> &mut Self {
        self.rules.rewrite(name, left, right, action);
        self.note(left, right, results)
    }

    pub fn single(
        &mut self,
        name: &'static str,
        kinds: &[Kind],
        result: Kind,
        action: fn(&mut Parser<'a>, SyntaxTerm<'a>) -> Rewritten<'a>,
    ) -> &mut Self {
        self.rules.single(name, kinds, action);
        self.note(kinds, &[], &[result])
    }

    fn note(&mut self, left: &[Kind], right: &[Kind], results: &[Kind]) -> &mut Self {
        let set = |kinds: &[Kind]| kinds.iter().fold(0, |set: Kinds, &kind| set | 1 << kind as u32);
        let (right, results) = (set(right), set(results));
        for &kind in left {
            self.partners[kind as usize] |= right;
            self.becomes[kind as usize] |= results;
        }
        self
    }

    /// For each kind, searches back from its partners through what becomes them.
    pub fn futures(&self) -> Futures {
        let mut sources: [Kinds; KINDS] = [0; KINDS];
        for (kind, &results) in self.becomes.iter().enumerate() {
            members(results).for_each(|result| sources[result] |= 1 << kind);
        }
        let awaited = self.partners.map(|partners| {
            let (mut found, mut fresh) = (0, partners);
            while fresh != 0 {
                fresh = members(fresh).fold(0, |set, kind| set | sources[kind]) & !found;
                found |= fresh;
            }
            found
        });
        Futures { partners: self.partners, awaited }
    }
}

impl Futures {
    /// Whether `right`, which does not reduce with `left` now, can still grow into a term that does.
    #[inline(always)]
    pub fn can_wait(&self, left: Kind, right: Kind) -> bool {
        self.awaited[left as usize] >> right as u32 & 1 == 1
    }

    #[inline(always)]
    pub fn has_rule(&self, left: Kind, right: Kind) -> bool {
        self.partners[left as usize] >> right as u32 & 1 == 1
    }

    pub fn forbid(mut self, left: Kind, right: Kind) -> Self {
        self.awaited[left as usize] &= !(1 << right as u32);
        self
    }
}

fn members(mut set: Kinds) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}

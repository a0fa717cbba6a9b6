//! The table of rules.

use crate::{Language, Priority, Term, TermOf};

/// What a free-form rule leaves in the string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite<K, V> {
    /// Nothing.
    Empty,
    /// One term.
    One(Term<K, V>),
    /// Two terms, left first. The string is no shorter, so the table must see to it that this ends.
    Two(Term<K, V>, Term<K, V>),
}

type Value<L> = <L as Language>::Value;
type Fallible<L, T> = Result<T, <L as Language>::Error>;
type Rewritten<L> = Fallible<L, Rewrite<<L as Language>::Kind, Value<L>>>;
type Combine<L> = fn(&mut L, Value<L>, Value<L>) -> Fallible<L, Value<L>>;
type RewritePair<L> = fn(&mut L, TermOf<L>, TermOf<L>) -> Rewritten<L>;
type RewriteOne<L> = fn(&mut L, TermOf<L>) -> Rewritten<L>;

pub(crate) enum Action<L: Language> {
    Pair(L::Kind, fn(Priority, Priority) -> Priority, Combine<L>),
    Absorb(Combine<L>),
    Rewrite(RewritePair<L>),
    Single(RewriteOne<L>),
    Lower(Priority),
}

pub(crate) struct Rule<L: Language> {
    pub name: &'static str,
    pub action: Action<L>,
}

/// A language's rules. A row covers every pairing of its left kinds with its right kinds, and replaces
/// earlier rows for those pairs, so a table can be extended or overridden by adding to it.
///
/// # Panics
/// Adding a row panics if a kind's index is not below [`Language::KINDS`], or the table has 65,535 rows.
pub struct Rules<L: Language> {
    rows: Vec<Rule<L>>,
    /// Row numbers, by left kind and then right kind.
    pairs: Vec<u16>,
    singles: Vec<u16>,
    last: Option<Rule<L>>,
}

const NO_ROW: u16 = u16::MAX;

impl<L: Language> Default for Rules<L> {
    fn default() -> Self {
        Self::new()
    }
}

impl<L: Language> Rules<L> {
    /// A table with no rows.
    pub fn new() -> Self {
        Rules {
            rows: Vec::with_capacity(2 * L::KINDS),
            pairs: vec![NO_ROW; L::KINDS * L::KINDS],
            singles: vec![NO_ROW; L::KINDS],
            last: None,
        }
    }

    /// Adds `left right → result`. The new term's priority and value are made from the pair's.
    pub fn pair(
        &mut self,
        name: &'static str,
        left: &[L::Kind],
        right: &[L::Kind],
        result: L::Kind,
        priority: fn(Priority, Priority) -> Priority,
        action: Combine<L>,
    ) -> &mut Self {
        self.add_pair(name, left, right, Action::Pair(result, priority, action))
    }

    /// Adds a row whose result has the right term's kind and priority, as when a waiting operator meets its
    /// second operand.
    pub fn absorb(
        &mut self,
        name: &'static str,
        left: &[L::Kind],
        right: &[L::Kind],
        action: Combine<L>,
    ) -> &mut Self {
        self.add_pair(name, left, right, Action::Absorb(action))
    }

    /// Adds a row whose action decides which terms replace the pair.
    pub fn rewrite(
        &mut self,
        name: &'static str,
        left: &[L::Kind],
        right: &[L::Kind],
        action: RewritePair<L>,
    ) -> &mut Self {
        self.add_pair(name, left, right, Action::Rewrite(action))
    }

    /// Adds a row for one term alone, such as looking a name up. It ignores priorities, and fires only if
    /// the term does not reduce with its left neighbour.
    pub fn single(&mut self, name: &'static str, kinds: &[L::Kind], action: RewriteOne<L>) -> &mut Self {
        let row = self.add(name, Action::Single(action));
        for &kind in kinds {
            self.singles[L::index(kind)] = row;
        }
        self
    }

    /// When nothing else applies, lowers the priority of the program's last term to `priority`, by a rule
    /// named `last`. A language that has no closing token needs this to finish its waiting operators.
    pub fn lower_last_to(&mut self, priority: Priority) -> &mut Self {
        self.last = Some(Rule { name: "last", action: Action::Lower(priority) });
        self
    }

    fn add(&mut self, name: &'static str, action: Action<L>) -> u16 {
        assert!(self.rows.len() < usize::from(NO_ROW), "too many rules");
        self.rows.push(Rule { name, action });
        (self.rows.len() - 1) as u16
    }

    fn add_pair(
        &mut self,
        name: &'static str,
        left: &[L::Kind],
        right: &[L::Kind],
        action: Action<L>,
    ) -> &mut Self {
        let row = self.add(name, action);
        for &left in left {
            let line = &mut self.pairs[L::index(left) * L::KINDS..][..L::KINDS];
            for &right in right {
                line[L::index(right)] = row;
            }
        }
        self
    }

    /// The rule for the end of a string that is irreducible without its last term.
    #[inline(always)]
    pub(crate) fn matching(&self, string: &[TermOf<L>]) -> Option<&Rule<L>> {
        let (right, before) = string.split_last()?;
        let column = L::index(right.kind);
        if let Some(left) = before.last()
            && left.priority >= right.priority
            && let Some(rule) =
                self.rows.get(usize::from(self.pairs[L::index(left.kind) * L::KINDS + column]))
        {
            return Some(rule);
        }
        self.rows.get(usize::from(self.singles[column]))
    }

    /// The rule for a whole string that nothing else reduces.
    pub(crate) fn at_end(&self, string: &[TermOf<L>]) -> Option<&Rule<L>> {
        let last = string.last()?;
        self.last.as_ref().filter(|rule| matches!(rule.action, Action::Lower(to) if to < last.priority))
    }
}

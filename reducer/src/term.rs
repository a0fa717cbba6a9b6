//! The characters of a string.

use crate::{Language, Priority, priority};
use std::fmt;

/// One character of the string. It displays as its value, `_` and its priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term<K, V> {
    /// Chooses the rule.
    pub kind: K,
    /// Decides whether the rule may fire yet.
    pub priority: Priority,
    /// What the rule's action receives.
    pub value: V,
}

/// A term of the language `L`.
pub type TermOf<L> = Term<<L as Language>::Kind, <L as Language>::Value>;

impl<K, V> Term<K, V> {
    /// A term from its three parts.
    pub const fn new(kind: K, priority: Priority, value: V) -> Self {
        Term { kind, priority, value }
    }
}

impl<K, V: fmt::Display> fmt::Display for Term<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}_{}", self.value, priority::display(self.priority))
    }
}

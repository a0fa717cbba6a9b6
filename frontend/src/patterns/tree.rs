//! A decision tree, and the places in a value that it looks at.

use super::{Literal, Step};
use crate::ir::TypeName;
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Numbers equal things equally.
pub(super) struct Interner<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Interner<T> {
    /// `first` gets the number 0.
    pub fn new(first: T) -> Interner<T> {
        let mut interner = Interner { items: Vec::new(), numbers: FxHashMap::default() };
        interner.add(first);
        interner
    }

    pub fn add(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }

    pub fn find(&self, item: &T) -> Option<u32> {
        self.numbers.get(item).copied()
    }

    pub fn get(&self, number: u32) -> &T {
        &self.items[number as usize]
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }
}

/// The subject, or a step from another place.
pub(super) type Place = u32;
pub(super) const SUBJECT: Place = 0;
pub(super) type Places = Interner<Option<(Place, Step)>>;

/// A node's number is above those of its children.
pub(super) type NodeId = u32;
pub(super) const FAIL: NodeId = 0;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    /// A tag, and the number of fields.
    Constructor(u32, u32),
    Literal(Literal),
    /// A list or a string whose length is from this up to that of the next case. The first case has 0.
    Length(TypeName, u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Fail,
    /// Its cases are of one kind.
    Switch {
        place: Place,
        cases: Vec<(Test, NodeId)>,
        otherwise: NodeId,
    },
    /// This pattern of this arm has matched. If the arm has a guard, the match may go on at another node.
    Matched {
        arm: usize,
        pattern: usize,
        retry: Option<NodeId>,
    },
}

pub(super) struct Tree {
    pub nodes: Interner<Node>,
    pub places: Places,
    pub root: NodeId,
}

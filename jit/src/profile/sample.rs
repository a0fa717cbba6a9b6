//! What one op has seen.

use crate::shape::as_int;
use llc_bytecode::Lang;
use llc_runtime::node::{Shape, flag};
use llc_runtime::value::{CLOSURE, DATA, LIST, OTHER, THUNK, VARIANT};
use llc_runtime::{SHORT_LIST, SHORT_NUMBERS, TypeId, Value, query};
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

/// The most classes of closures that one application tells apart.
const MAX_CLASSES: usize = 4;

const MAX_SMALL: i64 = 1 << 14;
const MAX_MODEST: i64 = 1 << 31;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Kinds: u16 {
        /// A natural number up to [`MAX_SMALL`].
        const SMALL = 1;
        const NEGATIVE = 1 << 1;
        const FLOAT = 1 << 2;
        const LIST = 1 << 3;
        const DATA = 1 << 4;
        const NULLARY = 1 << 5;
        const CLOSURE = 1 << 6;
        const THUNK = 1 << 7;
        /// Their pointers have one tag.
        const VARIANT = Self::THUNK.bits();
        /// A value under `: T`, a cell or a large integer.
        const BOXED = 1 << 8;
        const SPECIAL = 1 << 9;
        const LARGE = 1 << 10;
        /// A natural number between those two, up to [`MAX_MODEST`].
        const MEDIUM = 1 << 14;
        const MODEST = Self::SMALL.bits() | Self::MEDIUM.bits();
        const NATURAL = Self::MODEST.bits() | Self::LARGE.bits();
        const CHARACTER = 1 << 11;
        /// A string of any other length than 1.
        const TEXT = 1 << 12;
        const DICT = 1 << 13;
        const STRING = Self::CHARACTER.bits() | Self::TEXT.bits();
        const INT = Self::NATURAL.bits() | Self::NEGATIVE.bits();
        const NUMBER = Self::INT.bits() | Self::FLOAT.bits();
    }
}

impl Kinds {
    pub fn of(value: Value, lang: Lang) -> Kinds {
        let tags = [
            (LIST, Kinds::LIST),
            (DATA, Kinds::DATA),
            (CLOSURE, Kinds::CLOSURE),
            (THUNK, Kinds::THUNK),
            (OTHER, Kinds::BOXED),
        ];
        match as_int(value, lang) {
            Some(0..=MAX_SMALL) => Kinds::SMALL,
            Some(0..=MAX_MODEST) => Kinds::MEDIUM,
            Some(0..) => Kinds::LARGE,
            Some(_) => Kinds::NEGATIVE,
            None if value.is_scalar() && lang == Lang::L => Kinds::FLOAT,
            None if value.is_scalar() => Kinds::BOXED,
            None if value.as_character().is_some() => Kinds::CHARACTER,
            None if value.is_string() => Kinds::TEXT,
            None if value.node(OTHER).is_some_and(|node| node.is(Shape::Dict)) => Kinds::DICT,
            None if value.as_nullary().is_some() => Kinds::NULLARY,
            None => {
                tags.into_iter().find(|(tag, _)| value.has_tag(*tag)).map_or(Kinds::SPECIAL, |(_, kind)| kind)
            }
        }
    }

    /// True too if nothing has been seen.
    pub fn within(self, kinds: Kinds) -> bool {
        kinds.contains(self)
    }

    /// Like `within`, but only on evidence.
    pub fn always(self, kinds: Kinds) -> bool {
        !self.is_empty() && self.within(kinds)
    }
}

/// A list, product or dictionary that an op has looked into.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Access {
    pub container: Kinds,
    pub index: Kinds,
    /// The least and the most elements of a product, or the same of a variant's tag. For a dictionary, the same of the position at which this very
    /// word was the key, or 0.
    pub sizes: Option<(u32, u32)>,
    /// The flags that a list has had.
    pub flags: u64,
    /// For a dictionary: that a query has had no answer.
    pub stale: bool,
    /// Whether a list has been `[]`, with no room.
    pub empty: bool,
    /// Whether a list has had no room at its back.
    pub full: bool,
    /// Whether a key has been missing.
    pub misses: bool,
    /// Whether it could ever have been changed in place.
    pub owned: bool,
    /// Whether it has been shared while it was short enough to be copied, and while it was not.
    pub copied: bool,
    pub versioned: bool,
    /// Whether a list was of anything but plain numbers.
    pub mixed: bool,
}

impl Access {
    pub fn of(container: Value, index: Option<Value>, lang: Lang) -> Access {
        if let (Kinds::DICT, Some(key)) = (Kinds::of(container, lang), index) {
            return Access::of_entry(container, key, lang);
        }
        let (list, size) = (container.node(LIST), container.node(DATA).map(|node| node.count() as u32));
        let holds_numbers = |list| TypeId::in_header(list) == TypeId::NUM && !list.has(flag::IRREGULAR);
        let most = if list.is_none_or(holds_numbers) { SHORT_NUMBERS } else { SHORT_LIST };
        let (is_shared, is_short) = (container.shares_parts(), container.list_length().unwrap_or(0) <= most);
        Access {
            copied: is_shared && is_short,
            versioned: is_shared && !is_short,
            container: Kinds::of(container, lang),
            index: index.map_or(Kinds::empty(), |index| Kinds::of(index, lang)),
            sizes: size.or(container.node(VARIANT).map(|node| node.aux())).map(|size| (size, size)),
            flags: list.map_or(0, |list| list.header() & flag::ALL),
            stale: list.is_some() && container.ready_elements().is_none(),
            misses: false,
            empty: container.is_bare_list(),
            full: false,
            owned: !is_shared,
            mixed: list.is_some_and(|list| !holds_numbers(list)),
        }
    }

    fn of_entry(dict: Value, key: Value, lang: Lang) -> Access {
        let (entries, position) = (dict.entry_list(), query::position(dict, key));
        let stored = |at: &usize| *at > 0 && entries.ready_element(at - 1) == Some(key);
        let exact = position.filter(stored).unwrap_or(0) as u32;
        Access {
            container: Kinds::DICT,
            index: Kinds::of(key, lang),
            sizes: Some((exact, exact)),
            stale: position.is_none(),
            misses: position == Some(0),
            owned: !dict.shares_parts() && !entries.shares_parts(),
            ..Access::of(entries, None, lang)
        }
    }

    pub fn join(&mut self, other: &Access) {
        self.container |= other.container;
        self.index |= other.index;
        self.sizes = self.sizes.into_iter().chain(other.sizes).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.flags |= other.flags;
        self.stale |= other.stale;
        self.misses |= other.misses;
        self.copied |= other.copied;
        self.versioned |= other.versioned;
        self.empty |= other.empty;
        self.full |= other.full;
        self.owned |= other.owned;
        self.mixed |= other.mixed;
    }

    /// The size of every product.
    pub fn only_size(&self) -> Option<u32> {
        self.sizes.filter(|(least, most)| least == most).map(|(size, _)| size)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub count: u32,
    /// How often a branch has jumped, or the last key of a path was missing.
    pub jumps: u32,
    /// Whether a comparison has been more than a query could answer.
    pub is_deep: bool,
    /// The first, the second and the last operand.
    pub inputs: [Kinds; 3],
    pub result: Kinds,
    /// One for each index of a path.
    pub path: SmallVec<[Access; 1]>,
    /// The closures that were applied, and how often. One more than fit means that there may be others.
    classes: Vec<(u32, u32)>,
    /// Of the last value that was put into a container: the type in the container's header, and its own.
    pub types: Option<(TypeId, TypeId)>,
}

impl Sample {
    pub fn access(&self, level: usize) -> Access {
        self.path.get(level).copied().unwrap_or_default()
    }

    pub fn add_access(&mut self, level: usize, access: &Access) {
        self.path.resize(self.path.len().max(level + 1), Access::default());
        self.path[level].join(access);
    }

    pub fn add_class(&mut self, class: u32, times: u32) {
        let has_room = self.classes.len() <= MAX_CLASSES;
        match self.classes.iter_mut().find(|(known, _)| *known == class) {
            Some((_, count)) => *count = count.saturating_add(times),
            None if has_room => self.classes.push((class, times)),
            None => {}
        }
    }

    /// The classes that are worth a test, commonest first, and whether those are all.
    pub fn classes(&self) -> (Vec<u32>, bool) {
        let (mut classes, is_complete) = (self.classes.clone(), self.classes.len() <= MAX_CLASSES);
        classes.retain(|(_, count)| is_complete || *count >= self.count / MAX_CLASSES as u32);
        classes.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        (classes.into_iter().map(|(class, _)| class).collect(), is_complete)
    }

    /// Hashes what code is made from, and no counts.
    pub fn hash_kinds(&self, hasher: &mut impl Hasher) {
        (self.inputs, self.result, &self.path, self.is_deep, self.classes.len()).hash(hasher);
    }

    pub fn seen_classes(&self) -> Vec<u32> {
        self.classes.iter().map(|(class, _)| *class).collect()
    }

    pub fn join(&mut self, other: &Sample) {
        if other.types.is_some() && (self.types.is_none() || other.count > self.count) {
            self.types = other.types;
        }
        self.count = self.count.saturating_add(other.count);
        self.jumps = self.jumps.saturating_add(other.jumps);
        self.inputs.iter_mut().zip(other.inputs).for_each(|(own, kinds)| *own |= kinds);
        self.result |= other.result;
        self.is_deep |= other.is_deep;
        other.path.iter().enumerate().for_each(|(level, access)| self.add_access(level, access));
        other.classes.iter().for_each(|(class, times)| self.add_class(*class, *times));
    }
}

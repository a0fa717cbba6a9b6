//! A dictionary is two lists, so it changes in place and keeps old versions just as they do.
//!
//! ```text
//!  entries   | key | value | key | value | ...      in the order of insertion; a removed key is *unbound*
//!  index     | 0 | hash, entry | 0 | ...            open addressing, at most half full; a small one has none
//! ```

mod key;

use crate::list::Window;
use crate::node::layout::{DICT_ENTRIES, DICT_INDEX, DICT_WORDS, ELEMENTS};
use crate::node::{Node, Shape, flag, header};
use crate::value::{LIST, OTHER, Value};
use crate::{Fault, Runtime, TypeId};
use key::{is_same, quick_hash};

/// So many entries are searched one by one.
pub const SMALL_DICT: usize = 8;
const REMOVED: Value = Value::UNBOUND;

enum Search {
    /// The position of the key's value among the entries.
    Found(usize),
    /// The slot of the index that it would get, and its hash.
    Absent(usize, u32),
}

/// It reads as a number, since a hash has only 30 bits.
fn slot(hash: u32, position: usize) -> Value {
    Value(u64::from(hash) << 32 | position as u64)
}

impl Value {
    /// The node of a dictionary.
    #[inline]
    pub fn as_dict(self) -> Option<Node> {
        self.plain().boxed(Shape::Dict)
    }

    /// The list of a dictionary's keys and values. Anything else gives 0.
    #[inline]
    pub fn entry_list(self) -> Value {
        self.boxed(Shape::Dict).map_or(Value::ZERO, |dict| Value(dict.word(DICT_ENTRIES)))
    }
}

/// With no `slots`, it goes through the entries. `is_same` tells whether a stored key is the one that is sought.
#[inline(always)]
fn probe<E>(
    entries: &[Value],
    slots: Option<(&[Value], u32)>,
    mut is_same: impl FnMut(Value) -> Result<bool, E>,
) -> Result<Search, E> {
    let Some((slots, hash)) = slots else {
        for (entry, [known, _]) in entries.as_chunks().0.iter().enumerate() {
            if is_same(*known)? {
                return Ok(Search::Found(2 * entry + 1));
            }
        }
        return Ok(Search::Absent(0, 0));
    };
    let (mut at, mut vacant) = (hash as usize, None);
    loop {
        at &= slots.len() - 1;
        let (known, position) = ((slots[at].0 >> 32) as u32, slots[at].0 as u32 as usize);
        if position == 0 {
            return Ok(Search::Absent(vacant.unwrap_or(at), hash));
        }
        if known == hash {
            if is_same(entries[position - 1])? {
                return Ok(Search::Found(position));
            }
            // A key that comes and goes keeps its slot, and so lengthens no search.
            vacant = vacant.or((entries[position - 1] == REMOVED).then_some(at));
        }
        at += 1;
    }
}

#[inline(always)]
fn quick_search(dict: Node, key: Value) -> Option<Search> {
    let (entries, index) = (Value(dict.word(DICT_ENTRIES)).ready_elements()?, Value(dict.word(DICT_INDEX)));
    let slots = if index != Value::ZERO {
        Some((index.ready_elements()?, quick_hash(key)?))
    } else if key.is_string() {
        None
    } else {
        quick_hash(key).map(|_| None)?
    };
    probe(entries, slots, |known| is_same(known, key).ok_or(())).ok()
}

/// Where a key's value is among a dictionary's entries, or 0 if it has no such key.
#[inline(always)]
pub fn position(dict: Value, key: Value) -> Option<usize> {
    Some(match quick_search(dict.boxed(Shape::Dict)?, key)? {
        Search::Found(position) => position,
        Search::Absent(..) => 0,
    })
}

impl Runtime {
    /// It has room for a few of the keys that are `expected`.
    pub fn empty_dict(&mut self, expected: usize) -> Value {
        let entries = self.list_with_room(TypeId::ANY, 2 * expected.min(SMALL_DICT));
        let dict = self.heap.allocate(DICT_WORDS, header(Shape::Dict, 0, 0));
        dict.fill(DICT_ENTRIES, &[entries, Value::ZERO]);
        dict.tagged(OTHER)
    }

    /// The keys and values, until the next change of a dictionary. No list becomes stale, now or by a search.
    pub fn entries<'a>(
        &mut self,
        dict: Node,
    ) -> Result<impl DoubleEndedIterator<Item = &'a [Value; 2]> + use<'a>, Fault> {
        if let Some(index) = Value(dict.word(DICT_INDEX)).node(LIST) {
            self.settle(index)?;
        }
        let (entries, _) = self.settle(dict.child(DICT_ENTRIES))?.elements().as_chunks();
        Ok(entries.iter().filter(|[key, _]| *key != REMOVED))
    }

    #[inline(always)]
    fn search(&mut self, dict: Node, key: Value) -> Result<Search, Fault> {
        quick_search(dict, key).map_or_else(|| self.search_any(dict, key), Ok)
    }

    #[inline(never)]
    fn search_any(&mut self, dict: Node, key: Value) -> Result<Search, Fault> {
        let (hash, entries) = (self.hash(key)?, self.refresh(dict.child(DICT_ENTRIES))?.elements());
        let index = Value(dict.word(DICT_INDEX)).node(LIST).map(|index| self.refresh(index)).transpose()?;
        probe(entries, index.map(|index| (index.elements(), hash)), |known| {
            is_same(known, key).map_or_else(|| self.equal(known, key), Ok)
        })
    }

    /// The position of a key's value, and that value. It is shared if other dictionaries may have these entries.
    #[inline]
    pub(crate) fn locate<'a>(&mut self, dict: Node, key: Value) -> Result<Option<(usize, &'a Value)>, Fault> {
        let Search::Found(position) = self.search(dict, key)? else { return Ok(None) };
        let entries = dict.child(DICT_ENTRIES);
        let value = &Window::of(entries).elements()[position];
        if entries.has(flag::SHARED | flag::ALIASED) {
            value.share();
        }
        Ok(Some((position, value)))
    }

    /// The same, for a key that must be there.
    #[inline]
    pub(crate) fn look_up(&mut self, dict: Node, key: Value) -> Result<(usize, Value), Fault> {
        match self.locate(dict, key)? {
            Some((position, value)) => Ok((position, *value)),
            None => Err(Fault::MissingKey(self.quote(key))),
        }
    }

    /// The dictionary itself if it is not shared, else a copy of its node.
    #[inline]
    fn unshared_dict(&mut self, dict: Node) -> Node {
        if !dict.has(flag::SHARED) {
            return dict;
        }
        let lists = dict.values(DICT_ENTRIES, DICT_WORDS - 1);
        crate::sharing::share_all(lists);
        let copy = self.heap.allocate(DICT_WORDS, dict.header() & !flag::SHARED);
        copy.fill(DICT_ENTRIES, lists);
        copy
    }

    /// Changes an element of one of an unshared dictionary's lists.
    #[inline]
    fn set_in(&mut self, dict: Node, list: usize, at: usize, value: Value) -> Result<(), Fault> {
        if !dict.child(list).has(flag::ALL) {
            let Window { buffer, start, .. } = Window::of(dict.child(list));
            self.heap.overwrite(buffer, ELEMENTS + start + at, value);
            return Ok(());
        }
        let changed = self.with_element(dict.child(list), at, value)?;
        self.heap.overwrite(dict, list, changed);
        Ok(())
    }

    #[inline]
    pub(crate) fn with_value(&mut self, dict: Node, position: usize, value: Value) -> Result<Value, Fault> {
        let dict = self.unshared_dict(dict);
        self.set_in(dict, DICT_ENTRIES, position, value)?;
        Ok(dict.tagged(OTHER))
    }

    /// Uses up the dictionary and the value, and only reads the key.
    pub fn insert_owned(&mut self, dict: Node, key: Value, value: Value) -> Result<Value, Fault> {
        let (at, hash) = match self.search(dict, key)? {
            Search::Found(position) => return self.with_value(dict, position, value),
            Search::Absent(at, hash) => (at, hash),
        };
        let (key, dict) = (self.copy_key(key.plain())?, self.unshared_dict(dict));
        let entries = self.push_all(dict.child(DICT_ENTRIES), &[key, value])?;
        self.heap.overwrite(dict, DICT_ENTRIES, entries);
        let length = entry_words(dict);
        match Value(dict.word(DICT_INDEX)).list_length() {
            Some(slots) if length <= slots => self.set_in(dict, DICT_INDEX, at, slot(hash, length - 1))?,
            None if length <= 2 * SMALL_DICT => {}
            _ => self.rebuild(dict)?,
        }
        dict.set_aux(dict.aux() + 1);
        Ok(dict.tagged(OTHER))
    }

    pub(crate) fn remove_owned(&mut self, dict: Node, key: Value) -> Result<Value, Fault> {
        let Search::Found(position) = self.search(dict, key)? else { return Ok(dict.tagged(OTHER)) };
        let dict = self.unshared_dict(dict);
        self.set_in(dict, DICT_ENTRIES, position - 1, REMOVED)?;
        self.set_in(dict, DICT_ENTRIES, position, Value::ZERO)?;
        dict.set_aux(dict.aux() - 1);
        if entry_words(dict) > 8 * (dict.aux() as usize + SMALL_DICT) {
            self.rebuild(dict)?;
        }
        Ok(dict.tagged(OTHER))
    }

    /// Drops the removed entries, and makes an index with room for half as many again as are left.
    #[inline(never)]
    fn rebuild(&mut self, dict: Node) -> Result<(), Fault> {
        let list = dict.child(DICT_ENTRIES);
        let (old, _) = self.refresh(list)?.elements().as_chunks::<2>();
        let count = old.iter().filter(|[key, _]| *key != REMOVED).count();
        let size = if count <= SMALL_DICT / 2 { 0 } else { (3 * count).next_power_of_two() };
        let index = if size == 0 { Value::ZERO } else { self.filled_list(TypeId::NUM, Value::ZERO, size)? };
        if let Some(Window { buffer, .. }) = index.node(LIST).map(Window::of) {
            let add = |hash: u32, position: usize| {
                let mut at = hash as usize & (size - 1);
                while buffer.word(ELEMENTS + at) != 0 {
                    at = (at + 1) & (size - 1);
                }
                buffer.set_word(ELEMENTS + at, slot(hash, position).0);
            };
            let mut unlisted = 0;
            // If no entry moves, the old index has the hashes of all but the newest.
            if let Some(known) = Value(dict.word(DICT_INDEX)).node(LIST).filter(|_| count == old.len()) {
                let slots = self.refresh(known)?.elements().iter().filter(|slot| slot.0 != 0);
                unlisted = slots.map(|slot| add((slot.0 >> 32) as u32, slot.0 as u32 as usize)).count();
            }
            let live = old[unlisted..].iter().filter(|[key, _]| *key != REMOVED);
            for (entry, [key, _]) in (unlisted..).zip(live) {
                add(self.hash(*key)?, 2 * entry + 1);
            }
        }
        if count < old.len() {
            let mut kept = self.scratch(2 * count)?;
            kept.extend(old.iter().filter(|[key, _]| *key != REMOVED).flatten());
            if list.has(flag::SHARED | flag::ALIASED) {
                crate::sharing::share_all(&kept);
            }
            let entries = self.list_of(TypeId::ANY, &kept)?;
            self.heap.overwrite(dict, DICT_ENTRIES, entries);
        }
        self.heap.overwrite(dict, DICT_INDEX, index);
        Ok(())
    }
}

#[inline]
fn entry_words(dict: Node) -> usize {
    Window::of(dict.child(DICT_ENTRIES)).length
}

//! Old versions of a buffer, as in Baker's *Shallow binding makes functional arrays fast*.
//!
//! A buffer holds the elements of one version. Each other version is one changed element away from the next, on a
//! path that leads to that one. A list of another version is *stale*. Using it turns the path round, so that a
//! swap or a step back costs what has changed. Versions that no list needs are garbage.
//!
//! Each step adds to the buffer's debt. Once that would have paid for a copy, the list at hand gets one. So two
//! versions in use do not take turns for ever, and a list that was shared once soon owns its buffer again.
//! The first step back over a write takes its debt away, since no copy would help a search that tries and undoes.

use super::{SHORT_LIST, SHORT_NUMBERS, Window, is_fresh, share_elements};
use crate::heap::BIG;
use crate::node::layout::*;
use crate::node::{MAX_COUNT, Node, Shape, header};
use crate::value::{LIST, OTHER, Value};
use crate::{Fault, Runtime, TypeId};

/// How many steps between versions cost as much as a copy of the list. Numbers are copied very fast within the
/// nursery. Other elements must be marked as shared, and a big buffer needs new memory.
#[inline]
fn budget(list: Node) -> usize {
    let length = Window::of(list).length;
    let elements_per_step =
        if length <= BIG && list.aux() == TypeId::NUM.0 { SHORT_NUMBERS.div_ceil(2) } else { 8 };
    if length <= SHORT_LIST { 0 } else { (length / elements_per_step).min(MAX_COUNT) }
}

/// Adds to the buffer's debt, unless it is time for a copy, which clears the debt.
#[inline]
fn charge(list: Node, writes: usize) -> bool {
    let buffer = list.child(LIST_BUFFER);
    let affordable = buffer.count() < budget(list);
    set_debt(buffer, if affordable { buffer.count() + writes } else { 0 });
    affordable
}

#[inline]
fn set_debt(buffer: Node, debt: usize) {
    buffer.set_word(0, header(Shape::Buffer, debt.min(MAX_COUNT), buffer.aux()));
}

impl Runtime {
    #[inline]
    pub(super) fn new_version(&mut self) -> Value {
        let version = self.heap.allocate(VERSION_WORDS, header(Shape::Version, 0, 0));
        version.fill(VERSION_NEXT, &[Value::ZERO; 2]);
        version.tagged(OTHER)
    }

    #[inline(always)]
    pub(crate) fn is_worth_versions(list: Node, writes: usize) -> bool {
        budget(list) > writes
    }

    /// The window of a fresh list, if that many writes should make versions. Otherwise it should be copied.
    #[inline]
    pub(super) fn afford_versions(&mut self, list: Node, writes: usize) -> Result<Option<Window>, Fault> {
        let window = Window::of(list);
        if !Runtime::is_worth_versions(list, writes) {
            return Ok(None);
        }
        // The collector makes buffers without a version.
        if list.word(LIST_VERSION) == 0 {
            return self.detach(list).map(Some);
        }
        Ok(charge(list, writes).then_some(window))
    }

    /// Writes to the buffer of a fresh list. That list gets the new version, and all others become stale.
    #[inline(always)]
    pub(super) fn write_version(&mut self, list: Node, index: usize, value: Value) {
        let (buffer, version) = (list.child(LIST_BUFFER), self.new_version());
        self.step(buffer, version, index, value, true);
        self.heap.overwrite(list, LIST_VERSION, version);
    }

    /// Takes the buffer to the version `to`, which has `value` at `index`. The version that it leaves notes whether
    /// that was by a write.
    #[inline(always)]
    fn step(&mut self, buffer: Node, to: Value, index: usize, value: Value, is_write: bool) {
        let from = buffer.child(BUFFER_VERSION);
        from.set_word(0, header(Shape::Version, is_write.into(), index as u32));
        self.heap.store(from, VERSION_NEXT, to);
        self.heap.store(from, VERSION_ELEMENT, Value(buffer.word(ELEMENTS + index)));
        self.heap.overwrite(buffer, ELEMENTS + index, value);
        self.heap.overwrite(buffer, BUFFER_VERSION, to);
    }

    /// Makes sure that a list is not stale. Others may become so.
    pub fn freshen(&mut self, list: Value) -> Result<(), Fault> {
        list.node(LIST).map_or(Ok(()), |list| self.refresh(list).map(drop))
    }

    #[inline(always)]
    pub(crate) fn refresh(&mut self, list: Node) -> Result<Window, Fault> {
        if is_fresh(list) { Ok(Window::of(list)) } else { self.reroot(list) }
    }

    /// Like `refresh`, but no other list becomes stale: for operations that hold several lists' elements.
    #[inline]
    pub(crate) fn settle(&mut self, list: Node) -> Result<Window, Fault> {
        if is_fresh(list) { Ok(Window::of(list)) } else { self.detach(list) }
    }

    /// Puts the versions from the list's up to the buffer's in `history`.
    #[inline]
    fn trace_history(&mut self, list: Node) -> Result<(), Fault> {
        self.history.clear();
        let (mut version, last) = (list.child(LIST_VERSION), list.child(LIST_BUFFER).child(BUFFER_VERSION));
        while version != last {
            crate::library::reserve(&mut self.history, 1)?;
            self.history.push(version);
            version = version.child(VERSION_NEXT);
        }
        Ok(())
    }

    #[inline(never)]
    fn reroot(&mut self, list: Node) -> Result<Window, Fault> {
        let window = Window::of(list);
        if window.buffer.count() >= budget(list) {
            set_debt(window.buffer, 0);
            return self.detach(list);
        }
        let own = list.child(LIST_VERSION);
        if own.word(VERSION_NEXT) == window.buffer.word(BUFFER_VERSION) {
            self.step_back(window.buffer, own);
            return Ok(window);
        }
        self.trace_history(list)?;
        while let Some(version) = self.history.pop() {
            self.step_back(window.buffer, version);
        }
        Ok(window)
    }

    /// Takes the buffer to a version that is next to its own.
    #[inline(always)]
    fn step_back(&mut self, buffer: Node, version: Node) {
        let (debt, undoes_write) = (buffer.count(), version.count() == 1);
        set_debt(buffer, if undoes_write { debt.saturating_sub(1) } else { debt + 1 });
        let element = Value(version.word(VERSION_ELEMENT));
        version.fill(VERSION_NEXT, &[Value::ZERO; 2]);
        self.step(buffer, version.tagged(OTHER), version.aux() as usize, element, false);
    }

    /// A table often starts as one row many times over. As versions of each other its rows would take turns in one
    /// buffer, so such a row is copied when it is first changed. The table has one owner, and so keeps the copy.
    pub(crate) fn own_repeated_row(&mut self, table: Node, index: usize) -> Result<Value, Fault> {
        let Window { buffer, start, length } = Window::of(table);
        let (rows, others) =
            (Window::of(table).elements(), [index.wrapping_sub(1), index + 1, 0, length - 1]);
        let is_repeated =
            others.iter().any(|other| *other != index && rows.get(*other) == Some(&rows[index]));
        let Some(row) = rows[index].node(LIST).filter(|_| is_repeated) else { return Ok(rows[index]) };
        let elements = self.settle(row)?.elements();
        let own = self.buffer(elements, &[], (0, 0))?;
        share_elements(row, elements);
        self.copied += own.length as u64;
        let copy = self.moved(row, own).tagged(LIST);
        self.heap.overwrite(buffer, ELEMENTS + start + index, copy);
        Ok(copy)
    }

    /// Gives the list a buffer of its own, with the same elements.
    #[cold]
    fn detach(&mut self, list: Node) -> Result<Window, Fault> {
        let old = Window::of(list);
        let own = self.buffer(old.elements(), &[], old.room())?;
        self.trace_history(list)?;
        while let Some(version) = self.history.pop() {
            let index = (version.aux() as usize).wrapping_sub(old.start);
            if index < own.length {
                own.buffer.set_word(ELEMENTS + own.start + index, version.word(VERSION_ELEMENT));
            }
        }
        share_elements(list, own.elements());
        self.copied += own.length as u64;
        self.rehouse(list, own);
        Ok(own)
    }
}

//! Lists are windows on buffers.
//!
//! ```text
//!  buffer    | free | a | b | c | d | free |        `tail` moves a window's start, and `@` claims free
//!  list               [ a   b   c ]                 room next to the window, at either end
//!  tail list              [ b   c ]
//! ```
//!
//! A list that is not shared is changed in place, and so is its buffer unless that is aliased. To change what other
//! lists can see, a short list is copied, and a long one makes a new [version](versions) of its buffer.

mod grow;
mod versions;
mod whole;

pub use grow::FIRST_ROOM;

use crate::node::layout::*;
use crate::node::{Node, Shape, flag, header};
use crate::sharing::share_all;
use crate::value::{LIST, OTHER, Value};
use crate::{Fault, Runtime, TypeId};

/// A list this short is copied rather than given a new version.
pub const SHORT_LIST: usize = 24;
/// The same for a list of numbers, which is copied very fast.
pub const SHORT_NUMBERS: usize = 127;
const MAX_LENGTH: usize = 1 << 30;

/// A list, read out of its node.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub buffer: Node,
    pub start: usize,
    pub length: usize,
}

impl Window {
    #[inline(always)]
    pub fn of(list: Node) -> Window {
        let (start, length) = list.halves(LIST_WINDOW);
        Window { buffer: list.child(LIST_BUFFER), start, length }
    }

    #[inline(always)]
    pub fn elements<'a>(self) -> &'a [Value] {
        self.buffer.values(ELEMENTS + self.start, self.length)
    }

    /// The room before and after it that a copy should keep.
    #[inline]
    fn room(self) -> (usize, usize) {
        let (low, high) = self.buffer.halves(BUFFER_USED);
        (low.min(self.length), (self.buffer.aux() as usize - high).min(self.length))
    }
}

#[inline(always)]
fn is_fresh(list: Node) -> bool {
    list.word(LIST_VERSION) == list.child(LIST_BUFFER).word(BUFFER_VERSION)
}

/// The flag that a list gets from holding this value.
#[inline(always)]
fn irregularity(value: Value) -> u64 {
    if value.boxed(Shape::Ascribed).is_some() { flag::IRREGULAR } else { 0 }
}

/// Marks the elements of a list, which are about to be in a second buffer.
#[inline]
fn share_elements(list: Node, elements: &[Value]) {
    if list.aux() != TypeId::NUM.0 || list.has(flag::IRREGULAR) {
        share_all(elements);
    }
}

impl Value {
    /// The length of a list that has no `: T`.
    #[inline]
    pub fn list_length(self) -> Option<usize> {
        self.node(LIST).map(|list| list.halves(LIST_WINDOW).1)
    }

    /// Whether it is a list whose buffer has no room at all.
    pub fn is_bare_list(self) -> bool {
        self.node(LIST).is_some_and(|list| list.child(LIST_BUFFER).aux() == 0)
    }

    /// Whether it is a list that ends where its buffer does.
    pub fn is_full_list(self) -> bool {
        let ends = |Window { buffer, start, length }| start + length == buffer.aux() as usize;
        self.node(LIST).map(Window::of).is_some_and(ends)
    }

    /// One of the [`Value::ready_elements`].
    #[inline(always)]
    pub fn ready_element(self, index: usize) -> Option<Value> {
        let list = self.node(LIST)?;
        if list.has(flag::ALIASED) {
            std::hint::cold_path();
            is_fresh(list).then_some(())?;
        }
        (index < Window::of(list).length).then(|| {
            let Window { buffer, start, .. } = Window::of(list);
            Value(buffer.word(ELEMENTS + start + index))
        })
    }

    /// The elements of a list that has no `: T` and is not stale, until the next operation on a list.
    #[inline(always)]
    pub fn ready_elements<'a>(self) -> Option<&'a [Value]> {
        self.node(LIST).filter(|list| is_fresh(*list)).map(|list| Window::of(list).elements())
    }
}

impl Runtime {
    #[inline(always)]
    fn new_list(&mut self, header: u64, window: Window) -> Node {
        let list = self.heap.allocate(LIST_WORDS, header);
        list.set_word(LIST_BUFFER, window.buffer.tagged(OTHER).0);
        list.set_word(LIST_VERSION, window.buffer.word(BUFFER_VERSION));
        list.set_halves(LIST_WINDOW, window.start, window.length);
        list
    }

    /// The list itself if it is not shared, else an unshared one on the same buffer.
    #[inline(always)]
    fn unshared(&mut self, list: Node) -> Node {
        if !list.has(flag::SHARED) {
            return list;
        }
        list.raise(flag::ALIASED);
        let alias = self.heap.allocate(LIST_WORDS, list.header() & !flag::SHARED);
        alias.fill(1, list.values(1, LIST_WORDS - 1));
        alias
    }

    /// What `list` becomes when it gets a new buffer, which is all its own.
    #[inline(always)]
    fn moved(&mut self, list: Node, window: Window) -> Node {
        if list.has(flag::SHARED) {
            return self.new_list(list.header() & !(flag::SHARED | flag::ALIASED), window);
        }
        self.rehouse(list, window);
        list
    }

    #[inline]
    fn rehouse(&mut self, list: Node, window: Window) {
        list.set_word(0, list.header() & !flag::ALIASED);
        self.heap.store_buffer(list, window.buffer);
        self.heap.store(list, LIST_VERSION, Value(window.buffer.word(BUFFER_VERSION)));
        list.set_halves(LIST_WINDOW, window.start, window.length);
    }

    #[inline(always)]
    fn typed(list: Node, element: TypeId, flags: u64) -> Value {
        list.raise(flags);
        list.set_aux(element.0);
        list.tagged(LIST)
    }

    pub(crate) fn retyped(&mut self, list: Node, element: TypeId, flags: u64) -> Value {
        Runtime::typed(self.unshared(list), element, flags)
    }

    /// A new buffer that holds `first`, then `second`, with room around them.
    #[inline(always)]
    fn buffer(&mut self, first: &[Value], second: &[Value], room: (usize, usize)) -> Result<Window, Fault> {
        let length = first.len() + second.len();
        let (buffer, start) = self.empty_buffer_for(length, room)?;
        buffer.set_halves(BUFFER_USED, start, start + length);
        buffer.fill(ELEMENTS + start, first);
        buffer.fill(ELEMENTS + start + first.len(), second);
        Ok(Window { buffer, start, length })
    }

    /// Gives the buffer, and where its elements will start.
    #[inline(always)]
    fn empty_buffer_for(&mut self, length: usize, room: (usize, usize)) -> Result<(Node, usize), Fault> {
        let capacity = room.0 + length + room.1;
        if capacity > SHORT_LIST {
            return self.long_buffer(length, room);
        }
        let buffer = self.heap.allocate(ELEMENTS + capacity, header(Shape::Buffer, 0, capacity as u32));
        buffer.set_word(BUFFER_VERSION, 0);
        Ok((buffer, room.0))
    }

    fn long_buffer(&mut self, length: usize, room: (usize, usize)) -> Result<(Node, usize), Fault> {
        if 8 * (ELEMENTS + length) > self.heap.max_bytes {
            return Err(Fault::HeapLimit(self.heap.max_bytes));
        }
        if length > MAX_LENGTH {
            return Err(Fault::ListLimit(MAX_LENGTH));
        }
        let mut allocate = |(front, back): (usize, usize)| {
            let capacity = front + length + back;
            let header = header(Shape::Buffer, 0, capacity as u32);
            self.heap.allocate_big(ELEMENTS + capacity, header).map(|buffer| (buffer, front))
        };
        // When memory is short, a list does with less room to grow.
        let (buffer, start) = allocate(room).or_else(|_| allocate((room.0 / 16, room.1 / 16)))?;
        let version = self.new_version();
        buffer.set_word(BUFFER_VERSION, version.0);
        Ok((buffer, start))
    }

    /// A list literal.
    pub fn list(&mut self, elements: &[Value]) -> Result<Value, Fault> {
        let (mut element, mut flags) = (TypeId::UNKNOWN, 0);
        for value in elements {
            if elements.len() > SHORT_LIST {
                self.interrupt.check()?;
            }
            element = self.fit_value(element, *value, Runtime::fit)?;
            flags |= irregularity(*value);
        }
        let window = match elements {
            [] => Window { buffer: self.heap.empty_buffer, start: 0, length: 0 },
            _ => self.buffer(elements, &[], (0, 0))?,
        };
        Ok(self.new_list(header(Shape::List, 0, element.0) | flags, window).tagged(LIST))
    }

    /// An empty list. If `count` is a length that memory allows, it can grow to that without being copied.
    #[inline]
    pub fn room(&mut self, count: Value) -> Value {
        let fits = |count: &f64| (1.0..=MAX_LENGTH.min(self.heap.max_bytes / 32) as f64).contains(count);
        let count = count.as_number().filter(fits);
        self.list_with_room(TypeId::UNKNOWN, count.map_or(0, |count| (count + 0.5) as usize))
    }

    pub fn tail(&mut self, list: Value) -> Result<Value, Fault> {
        list.share();
        self.tail_owned(list)
    }

    #[inline]
    pub fn tail_owned(&mut self, list: Value) -> Result<Value, Fault> {
        self.try_tail(list.plain()).map_or_else(|| self.tail_of_other(list.plain()), Ok)
    }

    /// The common case of [`Runtime::tail_owned`].
    #[inline(always)]
    pub fn try_tail(&mut self, list: Value) -> Option<Value> {
        let list = list.node(LIST)?;
        let (start, length) = list.halves(LIST_WINDOW);
        let length = length.checked_sub(1)?;
        let rest = self.unshared(list);
        rest.set_halves(LIST_WINDOW, start + 1, length);
        Some(rest.tagged(LIST))
    }

    /// The same, for a list that is not shared.
    #[inline(always)]
    pub fn tail_in_place(list: Value) -> Option<Value> {
        let node = list.node(LIST).filter(|node| !node.has(flag::SHARED))?;
        let (start, length) = node.halves(LIST_WINDOW);
        node.set_halves(LIST_WINDOW, start + 1, length.checked_sub(1)?);
        Some(list)
    }

    /// The list with the element at `index`, which is in range, replaced.
    #[inline]
    pub(crate) fn with_element(&mut self, list: Node, index: usize, value: Value) -> Result<Value, Fault> {
        let element = self.fit_value(TypeId(list.aux()), value, Runtime::fit)?;
        let window = self.refresh(list)?;
        let changed = if !list.has(flag::SHARED | flag::ALIASED) {
            self.heap.overwrite(window.buffer, ELEMENTS + window.start + index, value);
            list
        } else if let Some(window) = self.afford_versions(list, 1)? {
            let changed = self.unshared(list);
            self.write_version(changed, window.start + index, value);
            changed
        } else {
            let copy = self.buffer(window.elements(), &[], window.room())?;
            share_elements(list, copy.elements());
            self.copied += copy.length as u64;
            copy.buffer.set_word(ELEMENTS + copy.start + index, value.0);
            self.moved(list, copy)
        };
        Ok(Runtime::typed(changed, element, irregularity(value)))
    }

    /// A copy of a list that others can see, if it is fresh and too short for versions to pay.
    #[inline(always)]
    pub(crate) fn short_copy(&mut self, list: Node) -> Option<Node> {
        if !is_fresh(list) || Runtime::is_worth_versions(list, 1) {
            return None;
        }
        let elements = Window::of(list).elements();
        let length = elements.len();
        let buffer = self.heap.allocate(ELEMENTS + length, header(Shape::Buffer, 0, length as u32));
        buffer.set_word(BUFFER_VERSION, 0);
        buffer.set_halves(BUFFER_USED, 0, length);
        buffer.fill(ELEMENTS, elements);
        share_elements(list, elements);
        self.copied += length as u64;
        Some(
            self.new_list(
                list.header() & !(flag::SHARED | flag::ALIASED),
                Window { buffer, start: 0, length },
            ),
        )
    }
}

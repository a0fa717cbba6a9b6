//! Lists are windows on shared buffers.
//!
//! ```text
//!  buffer    | free | a | b | c | d | free |        `tail` moves a window's start, and `@` claims free
//!  list               [ a   b   c ]                 room next to the window, at either end
//!  tail list              [ b   c ]
//! ```
//!
//! Overwriting an element that other windows may see adds the old one to the buffer's log, and so raises the
//! buffer's version. A window of an older version is stale. On its next use it gets a buffer of its own: a copy
//! with the log undone. A log is kept shorter than its list, so copying when it is full is constant time,
//! amortised.

use crate::node::{ELEMENTS, MAX_COUNT, Node, Shape, header};
use crate::value::{ADDRESS, LIST, OTHER, Value};
use crate::{Fault, Runtime, TypeId};

/// A list this short is copied rather than logged.
pub const SHORT_LIST: usize = 12;
const MAX_LENGTH: usize = 1 << 30;

/// A list, read out of its node.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    buffer: Node,
    start: usize,
    length: usize,
}

impl Window {
    #[inline]
    fn of(list: Node) -> Window {
        let (start, length) = list.halves(2);
        Window { buffer: Node::at(list.word(1) & ADDRESS), start, length }
    }

    #[inline]
    pub fn elements<'a>(self) -> &'a [Value] {
        self.buffer.values(ELEMENTS + self.start, self.length)
    }

    /// Free room before and after all that the buffer holds.
    fn room(self) -> (usize, usize) {
        let (low, high) = self.buffer.halves(2);
        (low, self.buffer.aux() as usize - high)
    }
}

impl Value {
    /// The length of a list that has no `: T`.
    #[inline]
    pub fn list_length(self) -> Option<usize> {
        self.node(LIST).map(|list| list.halves(2).1)
    }

    pub fn element_type(self) -> Option<TypeId> {
        self.node(LIST).map(|list| TypeId(list.aux()))
    }

    /// A list's header, buffer, start and length.
    pub fn list_words(self) -> Option<[u64; 4]> {
        self.node(LIST)
            .map(|list| [list.header(), list.word(1), list.halves(2).0 as u64, list.halves(2).1 as u64])
    }

    /// The elements of a list that has no `: T` and is not stale, until the next operation on a list.
    #[inline]
    pub fn ready_elements<'a>(self) -> Option<&'a [Value]> {
        let list = self.node(LIST)?;
        let window = Window::of(list);
        (window.buffer.count() == list.count()).then(|| window.elements())
    }
}

impl Runtime {
    #[inline]
    fn list_node(&mut self, window: Window, version: usize, element: TypeId) -> Value {
        let node = self.heap.allocate(3, header(Shape::List, version, element.0));
        node.set_word(1, window.buffer.tagged(OTHER).0);
        node.set_halves(2, window.start, window.length);
        node.tagged(LIST)
    }

    /// # Safety
    /// The words must be those that [`Value::list_words`] would give for some list.
    pub unsafe fn list_of_words(&mut self, [header, buffer, start, length]: [u64; 4]) -> Value {
        let window =
            Window { buffer: Node::at(buffer & ADDRESS), start: start as usize, length: length as usize };
        self.list_node(window, (header as u32 >> 8) as usize, TypeId((header >> 32) as u32))
    }

    #[inline]
    fn newest(&mut self, window: Window, element: TypeId) -> Value {
        self.list_node(window, window.buffer.count(), element)
    }

    pub(crate) fn retyped(&mut self, list: Node, element: TypeId) -> Value {
        self.list_node(Window::of(list), list.count(), element)
    }

    /// A new buffer that holds `first`, then `second`, with room around them.
    #[inline]
    fn copy(&mut self, first: &[Value], second: &[Value], room: (usize, usize)) -> Result<Window, Fault> {
        let length = first.len() + second.len();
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
        buffer.set_word(1, 0);
        buffer.set_halves(2, start, start + length);
        buffer.fill(ELEMENTS + start, first);
        buffer.fill(ELEMENTS + start + first.len(), second);
        Ok(Window { buffer, start, length })
    }

    /// The list's window, after making sure that it is not stale.
    #[inline]
    pub(crate) fn window(&mut self, list: Node) -> Result<Window, Fault> {
        let window = Window::of(list);
        if window.buffer.count() == list.count() { Ok(window) } else { self.restore(list) }
    }

    #[cold]
    fn restore(&mut self, list: Node) -> Result<Window, Fault> {
        let stale = Window::of(list);
        let own = self.copy(stale.elements(), &[], (0, 1))?;
        let log = Node::at(stale.buffer.word(1) & ADDRESS);
        for entry in (list.count()..stale.buffer.count()).rev() {
            let index = (log.word(1 + 2 * entry) as usize).wrapping_sub(stale.start);
            if index < own.length {
                own.buffer.set_word(ELEMENTS + index, log.word(2 + 2 * entry));
            }
        }
        list.set_word(0, header(Shape::List, 0, list.aux()));
        self.heap.store(list, 1, own.buffer.tagged(OTHER));
        list.set_halves(2, 0, own.length);
        Ok(own)
    }

    /// Overwrites an element in place. Gives false, and does nothing, if it is time to copy instead.
    #[inline]
    fn overwrite(&mut self, window: Window, index: usize, value: Value) -> Result<bool, Fault> {
        let buffer = window.buffer;
        let (old, version) = (Value(buffer.word(ELEMENTS + index)), buffer.count());
        if old == value {
            return Ok(true);
        }
        let log = match Value(buffer.word(1)).node(OTHER) {
            Some(log) if version < log.aux() as usize => log,
            _ => match self.grow_log(window)? {
                Some(log) => log,
                None => return Ok(false),
            },
        };
        self.overwrite_logged(buffer, log, index, value);
        Ok(true)
    }

    /// The log must have room. An entry that changes nothing is written but not counted, which needs no branch.
    #[inline(always)]
    fn overwrite_logged(&mut self, buffer: Node, log: Node, index: usize, value: Value) {
        let (old, version) = (Value(buffer.word(ELEMENTS + index)), buffer.count());
        if old.is_pointer() {
            if old == value {
                return;
            }
            log.set_word(0, header(Shape::Log, version + 1, log.aux()));
        }
        let changed = u64::from(old != value) << 8;
        log.set_word(1 + 2 * version, index as u64);
        self.heap.store(log, 2 + 2 * version, old);
        buffer.set_word(0, buffer.header() + changed);
        self.heap.store(buffer, ELEMENTS + index, value);
    }

    fn grow_log(&mut self, window: Window) -> Result<Option<Node>, Fault> {
        let version = window.buffer.count();
        let most = (window.length / 4).clamp(SHORT_LIST, MAX_COUNT);
        if window.length <= SHORT_LIST || version >= most {
            return Ok(None);
        }
        // Going straight to the full size after a few entries wastes less than the copy that ends the log.
        let capacity = if version == 0 { 4 } else { most };
        let log = self.heap.allocate_big(1 + 2 * capacity, header(Shape::Log, version, capacity as u32))?;
        if let Some(old) = Value(window.buffer.word(1)).node(OTHER) {
            log.fill(1, old.values(1, 2 * version));
        }
        self.heap.store(window.buffer, 1, log.tagged(OTHER));
        Ok(Some(log))
    }

    #[inline]
    fn push_back(&mut self, window: Window, values: &[Value], element: TypeId) -> Result<Value, Fault> {
        let (low, high) = window.buffer.halves(2);
        let length = window.length + values.len();
        let window = if window.start + window.length == high && values.len() <= window.room().1 {
            for (offset, value) in values.iter().enumerate() {
                self.heap.store(window.buffer, ELEMENTS + high + offset, *value);
            }
            window.buffer.set_halves(2, low, high + values.len());
            Window { length, ..window }
        } else {
            self.copy(window.elements(), values, (window.room().0.min(length), length.max(3)))?
        };
        Ok(self.newest(window, element))
    }

    #[inline]
    fn push_front(&mut self, values: &[Value], window: Window, element: TypeId) -> Result<Value, Fault> {
        let length = window.length + values.len();
        let mut placed = values.len() <= window.start;
        let mut index = window.start;
        for value in values.iter().rev() {
            if !placed {
                break;
            }
            index -= 1;
            let (low, high) = window.buffer.halves(2);
            if index < low {
                self.heap.store(window.buffer, ELEMENTS + index, *value);
                window.buffer.set_halves(2, index, high);
            } else {
                // A stack that is popped and pushed comes here.
                placed = self.overwrite(window, index, *value)?;
            }
        }
        let window = if placed {
            Window { start: index, length, ..window }
        } else {
            self.copy(values, window.elements(), (length.max(3), window.room().1.min(length)))?
        };
        Ok(self.newest(window, element))
    }

    /// A list literal.
    pub fn list(&mut self, elements: &[Value]) -> Result<Value, Fault> {
        let mut element = TypeId::UNKNOWN;
        for value in elements {
            let next = self.type_of(*value);
            element = if element == TypeId::UNKNOWN { next } else { self.fit(element, next)? };
        }
        let window = match elements {
            [] => Window { buffer: self.heap.empty_buffer, start: 0, length: 0 },
            _ => self.copy(elements, &[], (0, 0))?,
        };
        Ok(self.newest(window, element))
    }

    /// `left @ right`
    pub fn join(&mut self, left: Value, right: Value) -> Result<Value, Fault> {
        let (Some(a), Some(b)) = (left.plain().node(LIST), right.plain().node(LIST)) else {
            return Err(Fault::Join(left.kind(), right.kind()));
        };
        let element = self.fit(TypeId(a.aux()), TypeId(b.aux()))?;
        match (a.halves(2).1, b.halves(2).1) {
            (_, 0) => return Ok(self.retyped(a, element)),
            (0, _) => return Ok(self.retyped(b, element)),
            _ => {}
        }
        let (a, b) = (self.window(a)?, self.window(b)?);
        if b.length <= a.length {
            self.push_back(a, b.elements(), element)
        } else if a.buffer == b.buffer {
            // Writing in front of `b` could overwrite what is still to be read from `a`.
            let own = a.elements().to_vec();
            self.push_front(&own, b, element)
        } else {
            self.push_front(a.elements(), b, element)
        }
    }

    /// `list @ [value]`
    #[inline]
    pub fn append(&mut self, list: Value, value: Value) -> Result<Value, Fault> {
        let Some(node) = list.plain().node(LIST) else {
            return Err(Fault::Join(list.kind(), crate::Kind::List));
        };
        let added = self.type_of(value);
        let element = self.fit(TypeId(node.aux()), added)?;
        let window = self.window(node)?;
        self.push_back(window, &[value], element)
    }

    /// `[value] @ list`
    #[inline]
    pub fn prepend(&mut self, value: Value, list: Value) -> Result<Value, Fault> {
        let Some(node) = list.plain().node(LIST) else {
            return Err(Fault::Join(crate::Kind::List, list.kind()));
        };
        let added = self.type_of(value);
        let element = self.fit(added, TypeId(node.aux()))?;
        let window = self.window(node)?;
        self.push_front(&[value], window, element)
    }

    #[inline]
    pub fn tail(&mut self, list: Value) -> Result<Value, Fault> {
        self.try_tail(list.plain()).ok_or_else(|| match list.kind() {
            crate::Kind::List => Fault::EmptyTail,
            found => Fault::Operand { operation: "tail", wanted: "a list", found },
        })
    }

    /// The list with the element at `index`, which is in range, replaced.
    #[inline]
    pub(crate) fn with_element(&mut self, list: Node, index: usize, value: Value) -> Result<Value, Fault> {
        let added = self.type_of(value);
        let element = self.fit(TypeId(list.aux()), added)?;
        let mut window = self.window(list)?;
        if window.elements()[index] == value && element.0 == list.aux() {
            return Ok(list.tagged(LIST));
        }
        if !self.overwrite(window, window.start + index, value)? {
            let (front, back) = window.room();
            window =
                self.copy(window.elements(), &[], (front.min(window.length), back.min(window.length)))?;
            window.buffer.set_word(ELEMENTS + window.start + index, value.0);
        }
        Ok(self.newest(window, element))
    }
}

/// The common cases, small enough to inline in an interpreter. `None` leaves it to the full operation.
impl Runtime {
    /// The list's node and window, if it is not stale and it and the new element are of numbers.
    #[inline(always)]
    fn numbers(list: Value, value: Value) -> Option<(Node, Window)> {
        let node = list.node(LIST).filter(|node| node.aux() == TypeId::NUM.0 && value.is_scalar())?;
        Some((node, Window::of(node))).filter(|(_, window)| window.buffer.count() == node.count())
    }

    #[inline(always)]
    pub fn try_tail(&mut self, list: Value) -> Option<Value> {
        let node = list.node(LIST)?;
        let window = Window::of(node);
        let rest = Window { start: window.start + 1, length: window.length.checked_sub(1)?, ..window };
        Some(self.list_node(rest, node.count(), TypeId(node.aux())))
    }

    #[inline(always)]
    pub fn try_append(&mut self, list: Value, value: Value) -> Option<Value> {
        if let Some((node, window)) = Runtime::numbers(list, value) {
            let (low, high) = window.buffer.halves(2);
            if window.start + window.length == high && high < window.buffer.aux() as usize {
                window.buffer.set_word(ELEMENTS + high, value.0);
                window.buffer.set_halves(2, low, high + 1);
                return Some(self.list_node(
                    Window { length: window.length + 1, ..window },
                    node.count(),
                    TypeId::NUM,
                ));
            }
        }
        self.out_of_line(|runtime| runtime.append(list, value))
    }

    #[inline(always)]
    pub fn try_prepend(&mut self, value: Value, list: Value) -> Option<Value> {
        if let Some((node, window)) = Runtime::numbers(list, value) {
            let (low, high) = window.buffer.halves(2);
            if window.start == low && low > 0 {
                window.buffer.set_word(ELEMENTS + low - 1, value.0);
                window.buffer.set_halves(2, low - 1, high);
                let longer = Window { start: low - 1, length: window.length + 1, ..window };
                return Some(self.list_node(longer, node.count(), TypeId::NUM));
            }
        }
        self.out_of_line(|runtime| runtime.prepend(value, list))
    }

    #[inline(always)]
    pub fn try_replace(&mut self, list: Value, index: Value, value: Value) -> Option<Value> {
        if let Some((_, window)) = Runtime::numbers(list, value)
            && let Some(at) = crate::number::as_natural(f64::from_bits(index.0))
            && (at as usize) < window.length
            && let Some(log) = Value(window.buffer.word(1)).node(OTHER)
            && window.buffer.count() < log.aux() as usize
        {
            self.overwrite_logged(window.buffer, log, window.start + at as usize, value);
            return Some(self.newest(window, TypeId::NUM));
        }
        self.out_of_line(|runtime| runtime.replace_one(list, index, value))
    }

    #[inline(never)]
    fn out_of_line(&mut self, operation: impl FnOnce(&mut Runtime) -> Result<Value, Fault>) -> Option<Value> {
        operation(self).ok()
    }
}

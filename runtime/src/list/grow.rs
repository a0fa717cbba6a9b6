//! `@`: adding elements at either end of a list.

use super::{Window, irregularity, is_fresh, share_elements};
use crate::node::layout::*;
use crate::node::{Node, Shape, flag, header};
use crate::value::{LIST, Value};
use crate::{Fault, Kind, Runtime, TypeId};

/// The size of the first buffer of a list that is built up from `[]`.
pub const FIRST_ROOM: usize = 8;

/// The room that a list of this length gets. One that is built up by its only owner is likely to go on.
fn room_for(length: usize, is_visible: bool) -> usize {
    match length {
        _ if is_visible => length.max(2),
        ..4 => FIRST_ROOM - length,
        4..64 => 2 * length,
        _ => length,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Front,
    Back,
}

impl Runtime {
    /// `left @ right`
    pub fn join(&mut self, left: Value, right: Value) -> Result<Value, Fault> {
        left.share();
        right.share();
        self.join_owned(left, right)
    }

    #[inline]
    pub fn join_owned(&mut self, left: Value, right: Value) -> Result<Value, Fault> {
        self.try_join_strings(left, right).map_or_else(|| self.join_any(left, right), Ok)
    }

    fn join_any(&mut self, left: Value, right: Value) -> Result<Value, Fault> {
        let (Some(a), Some(b)) = (left.plain().node(LIST), right.plain().node(LIST)) else {
            return self.join_strings(left, right);
        };
        let element = self.fit(TypeId(a.aux()), TypeId(b.aux()))?;
        let flags = (a.header() | b.header()) & flag::IRREGULAR;
        let (kept, added, end) =
            if Window::of(b).length <= Window::of(a).length { (a, b, End::Back) } else { (b, a, End::Front) };
        if Window::of(added).length == 0 {
            return Ok(self.retyped(kept, element, flags));
        }
        let source = self.refresh(added)?;
        if added.has(flag::SHARED | flag::ALIASED) {
            share_elements(added, source.elements());
        }
        let joined = if source.buffer == Window::of(kept).buffer {
            // The buffer may change under them.
            let own = self.gather(source.elements().iter().copied())?;
            self.extend(kept, end, &own)?
        } else {
            self.extend(kept, end, source.elements())?
        };
        Ok(Runtime::typed(joined, element, flags))
    }

    /// `list @ [value]`
    #[inline]
    pub fn append_owned(&mut self, list: Value, value: Value) -> Result<Value, Fault> {
        let node = list.plain().node(LIST).ok_or_else(|| Fault::Join(list.kind(), Kind::List))?;
        let element = self.fit_value(TypeId(node.aux()), value, Runtime::fit)?;
        Ok(Runtime::typed(self.extend(node, End::Back, &[value])?, element, irregularity(value)))
    }

    /// `[value] @ list`
    #[inline]
    pub fn prepend_owned(&mut self, value: Value, list: Value) -> Result<Value, Fault> {
        let node = list.plain().node(LIST).ok_or_else(|| Fault::Join(Kind::List, list.kind()))?;
        let element = self.fit_value(TypeId(node.aux()), value, |runtime, own, new| runtime.fit(new, own))?;
        Ok(Runtime::typed(self.extend(node, End::Front, &[value])?, element, irregularity(value)))
    }

    /// Adds values that leave the list's type as it is.
    #[inline]
    pub(crate) fn push_all(&mut self, list: Node, values: &[Value]) -> Result<Value, Fault> {
        Ok(self.extend(list, End::Back, values)?.tagged(LIST))
    }

    #[inline(always)]
    fn extend(&mut self, list: Node, end: End, values: &[Value]) -> Result<Node, Fault> {
        let window = self.refresh(list)?;
        let (buffer, count, after) = (window.buffer, values.len(), window.start + window.length);
        let fits =
            if end == End::Back { after + count <= buffer.aux() as usize } else { count <= window.start };
        if !fits {
            return self.outgrow(list, end, values);
        }
        let (low, high) =
            if list.has(flag::ALIASED) { buffer.halves(BUFFER_USED) } else { (window.start, after) };
        let (first, is_free) = match end {
            End::Back => (after, after == high),
            End::Front => (window.start - count, window.start == low),
        };
        if !is_free {
            return self.extend_over(list, end, values);
        }
        (first..).zip(values).for_each(|(index, value)| self.heap.store(buffer, ELEMENTS + index, *value));
        buffer.set_halves(BUFFER_USED, low.min(first), high.max(first + count));
        let longer = self.unshared(list);
        longer.set_halves(LIST_WINDOW, window.start.min(first), window.length + count);
        Ok(longer)
    }

    /// Another list has the room. A stack that is pushed again after a step back comes here.
    #[inline(never)]
    fn extend_over(&mut self, list: Node, end: End, values: &[Value]) -> Result<Node, Fault> {
        let old_buffer = Window::of(list).buffer;
        let Some(window) = self.afford_versions(list, values.len())?.filter(|new| new.buffer == old_buffer)
        else {
            return self.outgrow(list, end, values);
        };
        let (buffer, count) = (window.buffer, values.len());
        self.heap.make_room(8 * (VERSION_WORDS * count + LIST_WORDS))?;
        let first = if end == End::Back { window.start + window.length } else { window.start - count };
        let (low, high) = buffer.halves(BUFFER_USED);
        for (index, value) in (first..).zip(values) {
            if (low..high).contains(&index) {
                // The write is outside the list, so that can go along to the new version.
                self.write_version(list, index, *value);
            } else {
                self.heap.store(buffer, ELEMENTS + index, *value);
            }
        }
        buffer.set_halves(BUFFER_USED, low.min(first), high.max(first + count));
        let longer = self.unshared(list);
        longer.set_halves(LIST_WINDOW, window.start.min(first), window.length + count);
        Ok(longer)
    }

    #[inline]
    fn outgrow(&mut self, list: Node, end: End, values: &[Value]) -> Result<Node, Fault> {
        let window = Window::of(list);
        let is_visible = list.has(flag::SHARED | flag::ALIASED);
        let (room, (front, back)) = (room_for(window.length + values.len(), is_visible), window.room());
        if is_visible {
            share_elements(list, window.elements());
            self.copied += window.length as u64;
        }
        // A long list that stays in use would otherwise be copied each time that it is extended.
        if list.has(flag::SHARED) && Runtime::is_worth_versions(list, values.len()) {
            let roomy = if end == End::Back { (front, room) } else { (room, back) };
            let roomy = self.buffer(window.elements(), &[], roomy)?;
            let spare = if end == End::Back { roomy.room().1 } else { roomy.room().0 };
            if spare >= values.len() {
                self.rehouse(list, roomy);
                return self.extend_again(list, end, values);
            }
        }
        let larger = match end {
            End::Back => self.buffer(window.elements(), values, (front, room))?,
            End::Front => self.buffer(values, window.elements(), (room, back))?,
        };
        Ok(self.moved(list, larger))
    }

    #[inline(never)]
    fn extend_again(&mut self, list: Node, end: End, values: &[Value]) -> Result<Node, Fault> {
        self.extend(list, end, values)
    }
}

/// The common cases, small enough to inline in an interpreter. `None` leaves it to the full operation.
impl Runtime {
    /// The window of a list that may be changed in place, if it and the new element are of numbers.
    #[inline(always)]
    fn owned_numbers(list: Value, value: Value) -> Option<(Node, Window)> {
        let wanted = header(Shape::List, 0, TypeId::NUM.0);
        let node = list.node(LIST).filter(|node| node.header() == wanted && value.is_scalar())?;
        debug_assert!(is_fresh(node));
        Some((node, Window::of(node)))
    }

    #[inline(always)]
    pub fn try_append(list: Value, value: Value) -> Option<Value> {
        if let Some((node, Window { buffer, start, length })) = Runtime::owned_numbers(list, value)
            && start + length < buffer.aux() as usize
        {
            buffer.set_word(ELEMENTS + start + length, value.0);
            buffer.set_halves(BUFFER_USED, start, start + length + 1);
            node.set_halves(LIST_WINDOW, start, length + 1);
            return Some(list);
        }
        None
    }

    #[inline(always)]
    pub fn try_prepend(value: Value, list: Value) -> Option<Value> {
        if let Some((node, Window { buffer, start: start @ 1.., length })) =
            Runtime::owned_numbers(list, value)
        {
            buffer.set_word(ELEMENTS + start - 1, value.0);
            buffer.set_halves(BUFFER_USED, start - 1, start + length);
            node.set_halves(LIST_WINDOW, start - 1, length + 1);
            return Some(list);
        }
        None
    }
}

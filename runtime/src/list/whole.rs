//! Lists that the library makes in one go.

use super::{Window, irregularity};
use crate::library::STRIDE;
use crate::node::layout::{BUFFER_USED, ELEMENTS, LIST_WINDOW};
use crate::node::{Shape, header};
use crate::value::{LIST, Value};
use crate::{Fault, Runtime, TypeId};

impl Runtime {
    /// A list whose elements are known to have this type.
    pub(crate) fn list_of(&mut self, element: TypeId, elements: &[Value]) -> Result<Value, Fault> {
        let window = match elements {
            [] => Window { buffer: self.heap.empty_buffer, start: 0, length: 0 },
            _ => self.buffer(elements, &[], (0, 0))?,
        };
        Ok(self.new_list(header(Shape::List, 0, element.0), window).tagged(LIST))
    }

    /// An empty list that can grow to this length without being copied, if memory allows.
    #[inline]
    pub(crate) fn list_with_room(&mut self, element: TypeId, length: usize) -> Value {
        let window = (length > 0).then(|| self.buffer(&[], &[], (0, length)).ok()).flatten();
        let window = window.unwrap_or(Window { buffer: self.heap.empty_buffer, start: 0, length: 0 });
        self.new_list(header(Shape::List, 0, element.0), window).tagged(LIST)
    }

    /// A list that holds one value of this type many times.
    pub(crate) fn filled_list(
        &mut self,
        element: TypeId,
        value: Value,
        count: usize,
    ) -> Result<Value, Fault> {
        self.afford(count.saturating_mul(8))?;
        let (buffer, _) = self.empty_buffer_for(count, (0, 0))?;
        for from in (0..count).step_by(STRIDE) {
            // The system may be slow to give so many new pages.
            self.interrupt.check()?;
            (from..count.min(from + STRIDE)).for_each(|index| buffer.set_word(ELEMENTS + index, value.0));
        }
        buffer.set_halves(BUFFER_USED, 0, count);
        let header = header(Shape::List, 0, element.0) | irregularity(value);
        Ok(self.new_list(header, Window { buffer, start: 0, length: count }).tagged(LIST))
    }

    /// The elements of a plain list in `from..below`, which it has, as a window on its buffer. It uses up the list.
    pub(crate) fn sublist(&mut self, list: Value, from: usize, below: usize) -> Value {
        let part = self.unshared(list.node(LIST).expect("it is a list"));
        part.set_halves(LIST_WINDOW, part.halves(LIST_WINDOW).0 + from, below - from);
        part.tagged(LIST)
    }

    /// The elements of a list, until the next operation on a list.
    pub fn elements<'a>(&mut self, list: crate::node::Node) -> Result<&'a [Value], Fault> {
        Ok(self.settle(list)?.elements())
    }
}

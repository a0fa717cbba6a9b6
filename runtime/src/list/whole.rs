//! Lists that the library makes in one go.

use super::Window;
use crate::node::layout::LIST_WINDOW;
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

    /// The elements of a plain list in `from..below`, which it has, as a window on its buffer.
    pub(crate) fn sublist(&mut self, list: Value, from: usize, below: usize) -> Value {
        list.share();
        let part = self.unshared(list.node(LIST).expect("it is a list"));
        part.set_halves(LIST_WINDOW, part.halves(LIST_WINDOW).0 + from, below - from);
        part.tagged(LIST)
    }

    /// The elements of a list, until the next operation on a list.
    pub fn elements<'a>(&mut self, list: crate::node::Node) -> Result<&'a [Value], Fault> {
        Ok(self.settle(list)?.elements())
    }
}

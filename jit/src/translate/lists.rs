//! Reading lists and products.

use super::Translator;
use super::state::{Id, Known, Range, Val, Window};
use crate::profile::Seen;
use cranelift::codegen::ir::Value as Ssa;
use cranelift::prelude::types::I64;
use cranelift::prelude::{InstBuilder, IntCC};
use llc_runtime::node::ELEMENTS;
use llc_runtime::value::{DATA, LIST};
use llc_runtime::{Primitive, Value};
use llc_vm::op::Compute;

impl Translator<'_> {
    pub(super) fn guard_below(&mut self, index: Ssa, end: Ssa) {
        if !self.state.below.iter().rev().take(16).any(|pair| *pair == (index, end)) {
            let inside = self.ins().icmp(IntCC::UnsignedLessThan, index, end);
            self.guard(inside);
            self.state.below.push((index, end));
        }
    }

    pub(super) fn count_of(&mut self, node: Ssa) -> Ssa {
        let low = self.load_half(node, 0, false);
        self.ins().ushr_imm_u(low, 8)
    }

    pub(super) fn length(&mut self, id: Id) -> Id {
        let (seen, known) = (self.sample().inputs[0], self.state.known(id));
        match known {
            Known::Data(count, _) => self.state.add(Val::Const(Value::number(count.into()))),
            _ if self.state.values[id] == Val::Const(Value::UNIT) => self.state.add(Val::Const(Value::ZERO)),
            _ if known == Known::List || seen.always(Seen::LIST) => self.window(id).length,
            _ if seen.includes(Seen::OTHER) => self.generic(Compute::Primitive(Primitive::Len), &[id]),
            _ => {
                let length = self.any_length(id);
                self.size(length)
            }
        }
    }

    fn any_length(&mut self, id: Id) -> Ssa {
        let (word, failure) = (self.word(id), self.failure());
        let (done, no_product, no_unit) = (self.next_block(), self.next_block(), self.next_block());
        let (is_product, node) = (self.has_tag(word, DATA), self.address(word));
        self.unless(is_product, no_product);
        let count = self.count_of(node);
        self.jump(done, &[count]);
        self.switch(no_product);
        let (is_unit, zero) = (self.compare(IntCC::Equal, word, Value::UNIT.bits()), self.constant(0));
        self.ins().brif(is_unit, done, &[zero.into()], no_unit, &[]);
        self.switch(no_unit);
        let is_list = self.has_tag(word, LIST);
        self.unless(is_list, failure);
        let length = self.load_half(node, 2, true);
        self.jump(done, &[length]);
        self.switch(done);
        self.parameter(done, I64)
    }

    /// The size of the product and the place in it, if the first has always been the same and the second is a
    /// constant within it.
    pub(super) fn fixed_field(&self, id: Id, index: Id) -> Option<(u32, u32)> {
        let sample = self.sample();
        let size = match self.state.known(id) {
            Known::Data(size, _) => size,
            _ => sample.only_detail().filter(|_| sample.inputs[0].always(Seen::DATA))?,
        };
        let Range { low, high } = self.state.range(index, self.lang)?;
        (low == high && (0..size.into()).contains(&low)).then_some((size, low as u32))
    }

    pub(super) fn index(&mut self, id: Id, index: Id) -> Id {
        if let Some((size, at)) = self.fixed_field(id, index) {
            self.expect_data(id, size);
            return self.field(id, at);
        }
        if let Some(element) = self.state.element(id, index) {
            return element;
        }
        let (sample, known) = (self.sample(), self.state.known(id));
        let [seen, seen_index, _] = sample.inputs;
        let is_product =
            matches!(known, Known::Data(..)) || known != Known::List && seen.includes(Seen::DATA);
        let fast = |this: &mut Self| {
            let position = this.position(index, seen_index);
            let word = if is_product {
                this.product_element(id, position)
            } else {
                let address = this.list_element(id, position).2;
                this.load(address, ELEMENTS)
            };
            this.boxed(word, Known::Any)
        };
        // Guards that keep failing mean stale lists or a mixture of kinds, which are no reason to exit each time.
        if sample.strikes < 2 && !(seen.includes(Seen::LIST) && seen.includes(Seen::DATA)) {
            let element = fast(self);
            self.state.elements.push([id, index, element]);
            return element;
        }
        self.with_fallback(fast, |this| this.generic(Compute::Index, &[id, index]))
    }

    fn product_element(&mut self, id: Id, position: Ssa) -> Ssa {
        let node = self.tagged(id, DATA);
        let count = self.count_of(node);
        self.guard_below(position, count);
        let address = self.offset(node, position);
        self.load(address, 1)
    }

    /// The list's window, the element's index in the buffer, and the buffer's address moved on by that.
    pub(super) fn list_element(&mut self, id: Id, position: Ssa) -> (Window, Ssa, Ssa) {
        let window = self.fresh_window(id);
        let (start, length) = (self.int(window.start).0, self.int(window.length).0);
        self.guard_below(position, length);
        // In this order, all accesses to a list share the address of its first element.
        let buffer = self.node(window.buffer);
        let first = self.offset(buffer, start);
        (window, self.ins().iadd(start, position), self.offset(first, position))
    }

    pub(super) fn tail(&mut self, id: Id) -> Id {
        if !self.sample().inputs[0].within(Seen::LIST) {
            return self.generic(Compute::Primitive(Primitive::Tail), &[id]);
        }
        let length = self.window(id).length;
        let (length, range) = self.int(length);
        if range.low == 0 {
            self.guard(length);
        }
        self.hand_on(id);
        let window = self.window(id);
        let (start, length) = (self.moved(window.start, 1), self.moved(window.length, -1));
        self.state.add(Val::List(Window { start, length, node: None, ..window }))
    }

    /// A start or a length, one up or down.
    pub(super) fn moved(&mut self, size: Id, by: i64) -> Id {
        let size = self.int(size).0;
        let moved = self.add(size, by);
        self.size(moved)
    }
}

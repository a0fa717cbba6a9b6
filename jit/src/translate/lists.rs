//! The common cases of the list operations, on the layouts that the runtime's `node` module draws.

use super::Translator;
use super::state::{Id, Known, Range, Val};
use crate::backend::TRUSTED;
use crate::profile::Seen;
use cranelift::codegen::ir::Value as Ssa;
use cranelift::prelude::types::I64;
use cranelift::prelude::{InstBuilder, IntCC};
use llc_runtime::node::{ELEMENTS, Shape as NodeShape, header};
use llc_runtime::value::{DATA, LIST, OTHER};
use llc_runtime::{Primitive, TypeId, Value};
use llc_vm::op::Compute;

const ONE_VERSION: i64 = 1 << 8;
const ONE_LONGER: i64 = 1 << 32;
/// A longer literal is built by the runtime.
const MAX_LITERAL: usize = 16;

/// A list that is not stale, read out of its node.
struct Window {
    node: Ssa,
    header: Ssa,
    buffer_word: Ssa,
    buffer: Ssa,
    buffer_header: Ssa,
    start: Ssa,
    length: Ssa,
}

impl Translator<'_> {
    /// Guards that a value is a list, and gives its node.
    pub(super) fn list(&mut self, id: Id) -> Ssa {
        if !self.state.known(id).is_list() {
            self.tagged(id, LIST);
            self.learn(id, Known::List);
        }
        self.node(id)
    }

    fn window(&mut self, node: Ssa) -> Window {
        let (header, buffer_word) = (self.load(node, 0), self.load(node, 1));
        let buffer = self.address(buffer_word);
        let buffer_header = self.load(buffer, 0);
        let difference = self.ins().bxor(header, buffer_header);
        let difference = self.ins().ireduce(cranelift::prelude::types::I32, difference);
        let same_version =
            self.compare(IntCC::Equal, difference, NodeShape::List as u64 ^ NodeShape::Buffer as u64);
        self.guard(same_version);
        let (start, length) = (self.load_half(node, 2, false), self.load_half(node, 2, true));
        Window { node, header, buffer_word, buffer, buffer_header, start, length }
    }

    fn guard_below(&mut self, index: Ssa, end: Ssa) {
        let inside = self.ins().icmp(IntCC::UnsignedLessThan, index, end);
        self.guard(inside);
    }

    fn guard_equal(&mut self, a: Ssa, b: Ssa) {
        let equal = self.ins().icmp(IntCC::Equal, a, b);
        self.guard(equal);
    }

    fn count_of(&mut self, node: Ssa) -> Ssa {
        let low = self.load_half(node, 0, false);
        self.ins().ushr_imm_u(low, 8)
    }

    pub(super) fn length(&mut self, id: Id) -> Id {
        let (seen, known) = (self.sample().inputs[0], self.state.known(id));
        let length = match known {
            Known::Data(count, _) => return self.state.add(Val::Const(Value::number(count.into()))),
            _ if self.state.values[id] == Val::Const(Value::UNIT) => {
                return self.state.add(Val::Const(Value::ZERO));
            }
            _ if known.is_list() || seen.always(Seen::LIST) => {
                let node = self.list(id);
                self.load_half(node, 2, true)
            }
            _ if seen.includes(Seen::OTHER) => {
                return self.generic(Compute::Primitive(Primitive::Len), &[id]);
            }
            _ => self.any_length(id),
        };
        self.state.add(Val::Int(length, Range::new(0, u32::MAX.into())))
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

    pub(super) fn index(&mut self, id: Id, index: Id) -> Id {
        let (sample, known) = (self.sample(), self.state.known(id));
        let [seen, seen_index, _] = sample.inputs;
        let size = if let Known::Data(size, _) = known {
            Some(size)
        } else {
            sample.only_detail().filter(|_| seen.always(Seen::DATA))
        };
        if let (Some(size), Some(Range { low, high })) = (size, self.state.range(index, self.lang))
            && low == high
            && (0..size.into()).contains(&low)
        {
            self.expect_data(id, size);
            return self.field(id, low as u32);
        }
        let is_list = known.is_list() || seen.always(Seen::LIST);
        let is_product = matches!(known, Known::Data(..)) || seen.always(Seen::DATA);
        let fast = |this: &mut Self| {
            let position = this.position(index, seen_index);
            if is_product {
                return this.product_element(id, position);
            }
            if is_list {
                return this.list_element(id, position).1;
            }
            let first = |this: &mut Self| this.list_element(id, position).1;
            this.with_fallback(first, |this| this.product_element(id, position))
        };
        // A guard that has failed here may mean stale lists, which are no reason to exit each time.
        let careful = sample.strikes > 0 || sample.count == 0;
        let word = if careful || !is_list && !is_product {
            self.or_request(Compute::Index, &[id, index], fast)
        } else {
            fast(self)
        };
        self.boxed(word, Known::Any)
    }

    fn product_element(&mut self, id: Id, position: Ssa) -> Ssa {
        let node = self.tagged(id, DATA);
        let count = self.count_of(node);
        self.guard_below(position, count);
        let address = self.offset(node, position);
        self.load(address, 1)
    }

    /// The window with its start moved to the element, and the element.
    fn list_element(&mut self, id: Id, position: Ssa) -> (Window, Ssa) {
        let node = self.list(id);
        let window = self.window(node);
        self.guard_below(position, window.length);
        let start = self.ins().iadd(window.start, position);
        let address = self.offset(window.buffer, start);
        (Window { start, ..window }, self.load(address, ELEMENTS))
    }

    pub(super) fn tail(&mut self, id: Id) -> Id {
        if !self.sample().inputs[0].within(Seen::LIST) {
            return self.generic(Compute::Primitive(Primitive::Tail), &[id]);
        }
        let node = self.list(id);
        let length = self.load_half(node, 2, true);
        self.guard(length);
        let [header, buffer, extent] = [0, 1, 2].map(|word| self.load(node, word));
        let extent = self.add(extent, 1 - ONE_LONGER);
        let list = self.allocate(LIST, header, &[buffer, extent]);
        self.boxed(list, Known::List)
    }

    pub(super) fn literal(&mut self, ids: &[Id]) -> Id {
        let seen = self.sample().inputs;
        if ids.len() <= seen.len() && seen[..ids.len()].iter().all(|seen| seen.always(Seen::NUMBER)) {
            self.expect_numbers(ids);
        }
        let types: Vec<Option<TypeId>> = ids.iter().map(|id| self.product_type(*id)).collect();
        let element = types.first().copied().unwrap_or(Some(TypeId::UNKNOWN));
        let Some(element) =
            element.filter(|_| ids.len() <= MAX_LITERAL && types.iter().all(|each| *each == element))
        else {
            return self.generic(Compute::List, ids);
        };
        let extent = self.constant((ids.len() as u64) << 32);
        let buffer = if ids.is_empty() {
            self.constant(self.job.machine.runtime.heap.empty_buffer().bits())
        } else {
            let words = [vec![self.constant(0), extent], self.words(ids)].concat();
            let header = self.constant(header(NodeShape::Buffer, 0, ids.len() as u32));
            self.allocate(OTHER, header, &words)
        };
        let header = self.constant(header(NodeShape::List, 0, element.number()));
        let list = self.allocate(LIST, header, &[buffer, extent]);
        self.boxed(list, if ids.is_empty() { Known::EmptyList } else { Known::List })
    }

    fn expect_numbers(&mut self, ids: &[Id]) {
        for id in ids {
            if !self.state.is_number(*id, self.lang) {
                self.float(*id);
            }
        }
    }

    /// What can be told of a new element before it is built: its type, if that is known now.
    fn element_type(&mut self, id: Id, seen: Seen) -> Option<TypeId> {
        if seen.always(Seen::NUMBER) {
            self.expect_numbers(&[id]);
        }
        self.product_type(id)
    }

    fn expect_type(&mut self, window: &Window, element: TypeId) {
        let wanted = self.ins().ushr_imm_u(window.header, 32);
        let fits = self.compare(IntCC::Equal, wanted, element.number().into());
        self.guard(fits);
    }

    /// Writes the word at an index of the buffer.
    fn put(&mut self, buffer: Ssa, index: Ssa, id: Id) {
        let (word, address) = (self.word(id), self.offset(buffer, index));
        self.store(address, ELEMENTS, word);
        if !self.state.is_number(id, self.lang) {
            let slot = self.add(address, 8 * ELEMENTS as i64);
            self.barrier(buffer, slot);
        }
    }

    /// `l @ [x]` and `[x] @ l`.
    pub(super) fn extend(&mut self, compute: Compute, ids: &[Id]) -> Id {
        let (side, seen) = (usize::from(compute == Compute::Prepend), self.sample().inputs);
        let (list, element) = (ids[side], ids[1 - side]);
        let Some(sure) = self.element_type(element, seen[1 - side]).filter(|_| seen[side].within(Seen::LIST))
        else {
            return self.generic(compute, ids);
        };
        let node = self.list(list);
        let word = self.or_request(compute, ids, |this| {
            let window = this.window(node);
            this.expect_type(&window, sure);
            let edge = this.load_half(window.buffer, 2, side == 0);
            let (index, new_edge, step) = if side == 0 {
                let (end, capacity) = (
                    this.ins().iadd(window.start, window.length),
                    this.ins().ushr_imm_u(window.buffer_header, 32),
                );
                this.guard_equal(end, edge);
                this.guard_below(end, capacity);
                (end, this.add(end, 1), ONE_LONGER)
            } else {
                this.guard_equal(window.start, edge);
                this.guard(edge);
                let before = this.add(window.start, -1);
                (before, before, ONE_LONGER - 1)
            };
            this.ins().istore32(TRUSTED, new_edge, window.buffer, if side == 0 { 20 } else { 16 });
            this.put(window.buffer, index, element);
            let extent = this.load(window.node, 2);
            let extent = this.add(extent, step);
            this.allocate(LIST, window.header, &[window.buffer_word, extent])
        });
        self.boxed(word, Known::List)
    }

    /// `let l.i = v`
    pub(super) fn replace(&mut self, ids: &[Id]) -> Id {
        let [seen, seen_index, seen_value] = self.sample().inputs;
        let (id, value) = (ids[0], ids[ids.len() - 1]);
        let size = if let Known::Data(size, _) = self.state.known(id) {
            Some(size)
        } else {
            self.sample().only_detail().filter(|_| seen.always(Seen::DATA))
        };
        if let (3, Some(size @ ..=16), Some(Range { low, high })) =
            (ids.len(), size, self.state.range(ids[1], self.lang))
            && low == high
            && (0..size.into()).contains(&low)
        {
            let mut fields = self.elements(id, size);
            fields[low as usize] = value;
            return self.unbuilt(NodeShape::Data, 0, fields);
        }
        let Some(sure) =
            self.element_type(value, seen_value).filter(|_| seen.always(Seen::LIST) && ids.len() <= 4)
        else {
            return self.generic(Compute::Replace, ids);
        };
        let row_type = self.job.machine.runtime.list_type(sure);
        self.list(id);
        let word = self.or_request(Compute::Replace, ids, |this| {
            let position = this.position(ids[1], seen_index);
            let (window, old) = this.list_element(id, position);
            if ids.len() == 3 {
                return this.overwrite(&window, old, value, sure);
            }
            // Doing part of this and then all of it again does no harm: the old version stays readable.
            let (row, position) = (this.boxed(old, Known::Any), this.position(ids[2], Seen::INT));
            let (inner, cell) = this.list_element(row, position);
            let row = this.overwrite(&inner, cell, value, sure);
            let (row, again) = (this.boxed(row, Known::List), this.window(window.node));
            this.overwrite(&Window { start: window.start, ..again }, old, row, row_type)
        });
        self.boxed(word, Known::List)
    }

    /// Logs and overwrites the element at the window's start, and gives the new list.
    fn overwrite(&mut self, window: &Window, old: Ssa, value: Id, of: TypeId) -> Ssa {
        self.expect_type(window, of);
        let is_number = self.state.is_number(value, self.lang);
        let log_word = self.load(window.buffer, 1);
        self.guard(log_word);
        let log = self.address(log_word);
        let (version, capacity) = (self.count_of(window.buffer), self.load_half(log, 0, true));
        self.guard_below(version, capacity);
        // An entry that changes nothing is written but not counted.
        let step = if is_number {
            // A list of numbers can hold other values, under `: Num`.
            let is_scalar = self.compare(IntCC::SignedLessThan, old, DATA);
            self.guard(is_scalar);
            let word = self.word(value);
            let changed = self.ins().icmp(IntCC::NotEqual, old, word);
            let changed = self.ins().uextend(I64, changed);
            self.ins().ishl_imm_u(changed, 8)
        } else {
            self.constant(ONE_VERSION as u64)
        };
        let twice = self.ins().iadd(version, version);
        let entry = self.offset(log, twice);
        self.store(entry, 1, window.start);
        self.store(entry, 2, old);
        if !is_number {
            let slot = self.add(entry, 16);
            self.barrier(log, slot);
        }
        let log_header = self.load(log, 0);
        for (node, header) in [(log, log_header), (window.buffer, window.buffer_header)] {
            let header = self.ins().iadd(header, step);
            self.store(node, 0, header);
        }
        self.put(window.buffer, window.start, value);
        let (header, extent) = (self.ins().iadd(window.header, step), self.load(window.node, 2));
        self.allocate(LIST, header, &[window.buffer_word, extent])
    }
}

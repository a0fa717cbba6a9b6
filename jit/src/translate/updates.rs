//! Making, extending and updating lists, on the layouts that the runtime's `node` module draws.

use super::Translator;
use super::state::{Id, Known, Range, Val, Window};
use crate::backend::TRUSTED;
use crate::native::OWNED;
use crate::profile::Seen;
use cranelift::codegen::ir::Value as Ssa;
use cranelift::prelude::types::I64;
use cranelift::prelude::{InstBuilder, IntCC};
use llc_runtime::node::{ELEMENTS, Shape as NodeShape, header};
use llc_runtime::value::{CLOSURE, DATA, OTHER, SPECIAL};
use llc_runtime::{Term, TypeId};
use llc_vm::op::Compute;

const ONE_VERSION: i64 = 1 << 8;
/// A longer literal, or a longer copy of a product, is left to the runtime.
const MAX_INLINE: usize = 16;

impl Translator<'_> {
    /// The element type of the lists that the op at hand has made, or else what its element suggests.
    fn usual_element(&mut self, element: Id) -> TypeId {
        let seen = self.sample().element.filter(|seen| *seen != TypeId::UNKNOWN);
        self.product_type(element).or(seen).unwrap_or(TypeId::NUM)
    }

    /// Guards that a value has just this type.
    fn expect_type(&mut self, id: Id, of: TypeId) {
        let found = match (self.job.machine.runtime.term(of).clone(), self.state.values[id].clone()) {
            _ if self.product_type(id) == Some(of) => return,
            _ if of == TypeId::NUM => {
                self.float(id);
                return;
            }
            _ if of == TypeId::CLOSURE => {
                self.tagged(id, CLOSURE);
                return;
            }
            (Term::Product(parts), Val::Node { shape: NodeShape::Data, fields, .. })
                if parts.len() == fields.len() =>
            {
                return fields
                    .iter()
                    .zip(parts.iter())
                    .for_each(|(field, part)| self.expect_type(*field, *part));
            }
            (Term::List(element), _) => {
                let window = self.window(id);
                return self.expect_elements(window, element);
            }
            // A product that has been typed remembers it, and no other type's number is ever found there.
            _ => {
                let node = self.tagged(id, DATA);
                self.load_half(node, 0, true)
            }
        };
        let fits = self.compare(
            IntCC::Equal,
            found,
            if of == TypeId::UNKNOWN { u64::MAX } else { of.number().into() },
        );
        self.guard(fits);
    }

    fn expect_elements(&mut self, window: Window, element: TypeId) {
        let header = self.int(window.header).0;
        let found = self.ins().ushr_imm_u(header, 32);
        let fits = self.compare(IntCC::Equal, found, element.number().into());
        self.guard(fits);
    }

    pub(super) fn literal(&mut self, ids: &[Id]) -> Id {
        let Some(&first) = ids.first() else { return self.new_list(&[], TypeId::UNKNOWN) };
        if ids.len() > MAX_INLINE {
            return self.generic(Compute::List, ids);
        }
        let element = self.usual_element(first);
        let fast = |this: &mut Self| {
            ids.iter().for_each(|id| this.expect_type(*id, element));
            this.new_list(ids, element)
        };
        if self.sample().strikes == 0 {
            fast(self)
        } else {
            self.with_fallback(fast, |this| this.generic(Compute::List, ids))
        }
    }

    fn new_list(&mut self, ids: &[Id], element: TypeId) -> Id {
        let (count, may_own) = (ids.len() as i64, !ids.is_empty());
        let (zero, length) = (self.constant(0), self.constant(count as u64));
        let buffer = if may_own {
            let words = [vec![zero, self.constant((count as u64) << 32)], self.words(ids)].concat();
            let header = self.constant(header(NodeShape::Buffer, 0, count as u32));
            let buffer = self.allocate(OTHER, header, &words);
            self.boxed(buffer, Known::Evaluated)
        } else {
            self.state.add(Val::Const(self.job.machine.runtime.heap.empty_buffer()))
        };
        let header =
            self.constant(header(NodeShape::List, 0, element.number()) | if may_own { OWNED } else { 0 });
        let (header, start) = (self.raw(header), self.size(zero));
        let length = self.state.add(Val::Int(length, Range::new(count, count)));
        self.state.add(Val::List(Window { header, buffer, start, length, node: None, fresh: true, may_own }))
    }

    /// Writes an element. `address` is the buffer's, moved on by the element's index.
    fn put(&mut self, window: Window, address: Ssa, id: Id) {
        let word = self.word(id);
        self.store(address, ELEMENTS, word);
        if !self.state.is_number(id, self.lang) {
            let (buffer, slot) = (self.node(window.buffer), self.add(address, 8 * ELEMENTS as i64));
            self.barrier(buffer, slot);
        }
    }

    /// Runs `fast`, with the runtime as its slow path, for an op that makes a list from `ids[source]`.
    fn derive(
        &mut self,
        compute: Compute,
        ids: &[Id],
        source: usize,
        fast: impl FnOnce(&mut Self) -> Id,
    ) -> Id {
        self.window(ids[source]);
        self.hand_on(ids[source]);
        // Going on from a list that stays in use mostly means copying it.
        let often = self.outlives_op(ids[source]);
        self.with_fallback(fast, |this| {
            let operands = this.words(ids);
            let list = this.request(compute, &operands, !often);
            this.made_from(list, operands[source])
        })
    }

    /// `l @ [x]` and `[x] @ l`.
    pub(super) fn extend(&mut self, compute: Compute, ids: &[Id]) -> Id {
        let side = usize::from(compute == Compute::Prepend);
        let (list, element) = (ids[side], ids[1 - side]);
        if !self.sample().inputs[side].within(Seen::LIST) {
            return self.generic(compute, ids);
        }
        let of = self.usual_element(element);
        self.derive(compute, ids, side, |this| {
            this.expect_type(element, of);
            this.build(element);
            let window = this.fresh_window(list);
            this.expect_elements(window, of);
            let buffer = this.node(window.buffer);
            let (start, index) = if side == 0 {
                (window.start, this.claim_back(window, buffer))
            } else {
                this.claim_front(window, buffer)
            };
            let address = this.offset(buffer, index);
            this.put(window, address, element);
            let length = this.moved(window.length, 1);
            this.state.add(Val::List(Window { start, length, node: None, ..window }))
        })
    }

    /// Gives the index of the free element after the window.
    fn claim_back(&mut self, window: Window, buffer: Ssa) -> Ssa {
        let (start, length) = (self.int(window.start).0, self.int(window.length).0);
        let (end, high) = (self.ins().iadd(start, length), self.load_half(buffer, 2, true));
        let is_free = self.ins().icmp(IntCC::Equal, end, high);
        self.guard(is_free);
        let capacity = self.load_half(buffer, 0, true);
        self.guard_below(end, capacity);
        let high = self.add(end, 1);
        self.ins().istore32(TRUSTED, high, buffer, 20);
        end
    }

    /// Gives the new start. An owner may take an element that `tail` has dropped.
    fn claim_front(&mut self, window: Window, buffer: Ssa) -> (Id, Ssa) {
        let (start, low) = (self.int(window.start).0, self.load_half(buffer, 2, false));
        self.guard(start);
        let (is_free, owns) = (self.ins().icmp(IntCC::Equal, start, low), self.owns(window));
        let usable = self.ins().bor(is_free, owns);
        self.guard(usable);
        let before = self.moved(window.start, -1);
        let index = self.int(before).0;
        let low = self.ins().umin(low, index);
        self.ins().istore32(TRUSTED, low, buffer, 16);
        (before, index)
    }

    fn owns(&mut self, window: Window) -> Ssa {
        let header = self.int(window.header).0;
        let bit = self.ins().band_imm_u(header, if window.may_own { OWNED as i64 } else { 0 });
        self.compare(IntCC::NotEqual, bit, 0)
    }

    /// `let l.i = v` and `let l.i.j = v`.
    pub(super) fn replace(&mut self, ids: &[Id]) -> Id {
        let (sample, id, value) = (self.sample(), ids[0], ids[ids.len() - 1]);
        if let Some((size, at)) =
            self.fixed_field(id, ids[1]).filter(|(size, _)| ids.len() == 3 && *size as usize <= MAX_INLINE)
        {
            let mut fields = self.elements(id, size);
            fields[at as usize] = value;
            return self.unbuilt(NodeShape::Data, 0, fields);
        }
        let element = sample.element.filter(|_| sample.inputs[0].always(Seen::LIST));
        let element = if sample.count == 0 { Some(TypeId::NUM) } else { element };
        let inner = element.and_then(|element| match self.job.machine.runtime.term(element) {
            Term::List(inner) => Some(*inner),
            _ => None,
        });
        let (element, leaf) = match (ids.len(), element, inner) {
            (3, Some(element), _) => (element, element),
            (4, Some(element), Some(inner)) => (element, inner),
            _ => return self.generic(Compute::Replace, ids),
        };
        self.derive(Compute::Replace, ids, 0, |this| {
            this.expect_type(value, leaf);
            this.build(value);
            let position = this.position(ids[1], sample.inputs[1]);
            let (window, index, address) = this.list_element(id, position);
            this.expect_elements(window, element);
            if ids.len() == 3 {
                let header = this.overwrite(window, index, address, value);
                return this.updated(window, header);
            }
            let row = this.state.element(id, ids[1]).unwrap_or_else(|| {
                let row = this.load(address, ELEMENTS);
                this.boxed(row, Known::Any)
            });
            let position = this.position(ids[2], Seen::INT);
            let (inner, inner_index, inner_address) = this.list_element(row, position);
            this.expect_elements(inner, leaf);
            let (done, word) = (this.next_block(), this.word(value));
            let (old, header) = (this.load(inner_address, ELEMENTS), this.int(window.header).0);
            let (same, changed) = (this.ins().icmp(IntCC::Equal, old, word), this.next_block());
            this.ins().brif(same, done, &[header.into()], changed, &[]);
            this.switch(changed);
            // If a guard fails after this, the runtime does it all again, from the row's old version.
            let before = this.state.values.clone();
            let header = this.overwrite(inner, inner_index, inner_address, value);
            let row = this.updated(inner, header);
            // Under `: T` a list can be its own row, and is stale now.
            this.fresh_window(id);
            this.word(row);
            let header = this.overwrite(window, index, address, row);
            this.jump(done, &[header]);
            this.switch(done);
            this.state.values = before;
            let header = this.parameter(done, I64);
            this.updated(window, header)
        })
    }

    fn updated(&mut self, window: Window, header: Ssa) -> Id {
        self.doubt_windows();
        let header = self.raw(header);
        self.state.add(Val::List(Window { header, node: None, fresh: true, ..window }))
    }

    /// Overwrites an element with a value that has been built, and gives the new list's header.
    fn overwrite(&mut self, window: Window, index: Ssa, address: Ssa, value: Id) -> Ssa {
        let (header, word, buffer) = (self.int(window.header).0, self.word(value), self.node(window.buffer));
        let (write, shared, logging, done) =
            (self.next_block(), self.next_block(), self.next_block(), self.next_block());
        let owns = self.owns(window);
        self.ins().brif(owns, write, &[header.into()], shared, &[]);

        self.switch(shared);
        let old = self.load(address, ELEMENTS);
        let same = self.ins().icmp(IntCC::Equal, old, word);
        self.ins().brif(same, done, &[header.into()], logging, &[]);

        self.switch(logging);
        let log = self.load(buffer, 1);
        self.guard(log);
        let (log, version) = (self.address(log), self.count_of(buffer));
        let capacity = self.load_half(log, 0, true);
        self.guard_below(version, capacity);
        let twice = self.ins().iadd(version, version);
        let entry = self.offset(log, twice);
        self.store(entry, 1, index);
        self.store(entry, 2, old);
        if self.state.is_number(value, self.lang) {
            // A list of numbers can hold other values, under `: Num`.
            let is_scalar = self.compare(IntCC::SignedLessThan, old, SPECIAL);
            self.guard(is_scalar);
        } else {
            let count = self.ins().ishl_imm_u(version, 8);
            let low_half = self.add(count, ONE_VERSION | NodeShape::Log as i64);
            self.ins().istore32(TRUSTED, low_half, log, 0);
            let slot = self.add(entry, 16);
            self.barrier(log, slot);
        }
        let buffer_header = self.load(buffer, 0);
        let (buffer_header, newer) = (self.add(buffer_header, ONE_VERSION), self.add(header, ONE_VERSION));
        self.store(buffer, 0, buffer_header);
        self.jump(write, &[newer]);

        self.switch(write);
        let header = self.parameter(write, I64);
        self.put(window, address, value);
        self.jump(done, &[header]);
        self.switch(done);
        self.parameter(done, I64)
    }
}

//! Making, reading and extending lists. What the usual case does not cover goes to the runtime.

use super::Emitter;
use super::code::{Code, Half};
use crate::ir::{Constant, Extension, Fit, Op, Rep, Val};
use cranelift::codegen::ir::{Block, Value as Ssa};
use cranelift::prelude::types::I64;
use cranelift::prelude::{InstBuilder, IntCC};
use llc_runtime::node::layout::*;
use llc_runtime::node::{Shape, flag, header};
use llc_runtime::value::{ADDRESS, CHARACTER, CLOSURE, DATA, LIST, OTHER, SPECIAL, STRING, VARIANT};
use llc_runtime::{FIRST_ROOM, SHORT_LIST, TypeId, Value};
use llc_vm::op::Compute;

pub(super) const VISIBLE: u64 = flag::SHARED | flag::ALIASED;

impl Code<'_> {
    fn buffer(&mut self, list: Ssa) -> Ssa {
        let buffer = self.load(list, LIST_BUFFER);
        self.untag(buffer, OTHER)
    }

    pub(super) fn require_fresh(&mut self, list: Ssa, otherwise: Block) {
        let buffer = self.buffer(list);
        let (own, current) = (self.load(list, LIST_VERSION), self.load(buffer, BUFFER_VERSION));
        self.require_of(IntCC::Equal, own, current, otherwise);
    }

    /// The address of the buffer's element at this index.
    fn element(&mut self, buffer: Ssa, index: Ssa) -> Ssa {
        let address = self.offset(buffer, index);
        self.add(address, 8 * ELEMENTS as i64)
    }

    pub(super) fn first_element(&mut self, list: Ssa) -> Ssa {
        let (buffer, start) = (self.buffer(list), self.load_half(list, LIST_WINDOW, Half::Low));
        self.element(buffer, start)
    }

    fn set_window(&mut self, list: Ssa, start: Ssa, length: Ssa) {
        self.store_half(list, LIST_WINDOW, Half::Low, start);
        self.store_half(list, LIST_WINDOW, Half::High, length);
    }

    /// The list itself if it is not shared, else a new node on its buffer. The window is left to be set.
    fn unshared(&mut self, list: Ssa) -> Ssa {
        let (header, alias, done) = (self.load(list, 0), self.next_block(), self.next_block());
        let (result, is_shared) = (self.param(done, I64), self.mask(header, flag::SHARED));
        self.ins().brif(is_shared, alias, &[], done, &[list.into()]);
        self.switch(alias);
        let (header, node) =
            (self.ins().bor_imm_u(header, flag::ALIASED as i64), self.allocate(LIST_WORDS, 1));
        self.store(list, 0, header);
        let header = self.add(header, -(flag::SHARED as i64));
        self.store(node, 0, header);
        for word in [LIST_BUFFER, LIST_VERSION] {
            let value = self.load(list, word);
            self.store(node, word, value);
        }
        self.jump(done, &[node]);
        self.switch(done);
        result
    }

    /// Makes the node at `buffer` an empty one, and gives it to the list.
    fn set_empty_buffer(&mut self, list: Ssa, buffer: Ssa, capacity: Ssa, start: u64) {
        let (capacity, tagged) =
            (self.ins().ishl_imm_u(capacity, i64::from(AUX_SHIFT)), self.add(buffer, OTHER as i64));
        let header = self.add(capacity, Shape::Buffer as i64);
        let [zero, used, window] = [0, start << 32 | start, start].map(|bits| self.constant(bits));
        for (word, value) in [(0, header), (BUFFER_VERSION, zero), (BUFFER_USED, used)] {
            self.store(buffer, word, value);
        }
        for (word, value) in [(LIST_BUFFER, tagged), (LIST_VERSION, zero), (LIST_WINDOW, window)] {
            self.store(list, word, value);
        }
    }

    /// If the list is `[]` as it was made, gives it room at one end.
    fn give_first_buffer(&mut self, list: Ssa, front: bool, slow: Block) {
        let buffer = self.load(list, LIST_BUFFER);
        let has_none = self.compare(IntCC::Equal, buffer, self.addresses.empty_buffer);
        let next = self.side(has_none, false);
        let (shape, is_old) = (self.shape(list), self.is_old(list));
        self.expect(is_old, false, slow);
        self.require(IntCC::Equal, shape, Shape::List as u64, slow);
        let (buffer, capacity) = (self.allocate(ELEMENTS + FIRST_ROOM, 1), self.constant(FIRST_ROOM as u64));
        self.set_empty_buffer(list, buffer, capacity, if front { FIRST_ROOM as u64 } else { 0 });
        self.rejoin(next);
    }

    pub(super) fn require_aux(&mut self, node: Ssa, aux: u32, otherwise: Block) {
        let found = self.load_half(node, 0, Half::High);
        self.require(IntCC::Equal, found, aux.into(), otherwise);
    }
}

impl Emitter<'_> {
    pub(super) fn elements(&mut self, list: Val, numbers: bool, aliased: bool) -> Ssa {
        let (list, exit, code) = (self.value(list), self.exit(), &mut self.code);
        let of_numbers = header(Shape::List, 0, TypeId::NUM.number());
        let (header, ignored) = (code.load(list, 0), if aliased { VISIBLE } else { flag::SHARED });
        let is_unusual = if numbers {
            let header = code.mask(header, !ignored);
            Some(code.compare(IntCC::NotEqual, header, of_numbers))
        } else {
            (!aliased).then(|| code.mask(header, flag::ALIASED))
        };
        if let Some(is_unusual) = is_unusual {
            let next = code.side(is_unusual, true);
            if numbers {
                // A guard that was moved out of a loop may meet `[]`, which has no type.
                let length = code.load_half(list, LIST_WINDOW, Half::High);
                code.expect(length, true, next);
                let header = code.mask(header, !VISIBLE);
                code.require(IntCC::Equal, header, of_numbers, exit);
            }
            code.require_fresh(list, exit);
            code.rejoin(next);
        }
        if aliased {
            code.require_fresh(list, exit);
        }
        code.first_element(list)
    }

    pub(super) fn freshen(&mut self, val: Val) {
        let (list, stale) = (self.value(val), self.code.block(true));
        self.code.require_fresh(list, stale);
        let done = self.code.next_block();
        self.code.jump(done, &[]);
        self.code.switch(stale);
        self.runtime(None, false, &[val]);
        self.code.rejoin(done);
    }

    /// Goes on if the value has a type. What is known of it saves tests.
    /// With a `holder`, it is read from that word of that node, since its register may be out of date.
    pub(super) fn require_fit(
        &mut self,
        val: Option<Val>,
        holder: Option<(Ssa, usize)>,
        fit: &Fit,
        otherwise: Block,
    ) {
        let word = |this: &mut Self| match (holder, val) {
            (Some((node, word)), _) => this.code.load(node, word),
            (None, val) => this.word(val.expect("it is somewhere")),
        };
        let rep = val.map_or(Rep::Word, |val| self.graph[val].rep);
        if *fit == Fit::Anything || *fit == Fit::Number && rep.is_number(self.graph.lang) {
            return;
        }
        let node = |this: &mut Self, tag: u64| match holder {
            None if let Some(val) = val.filter(|_| rep == Rep::Node(tag)) => this.value(val),
            _ => {
                let word = word(this);
                this.code.checked_node(word, tag, otherwise)
            }
        };
        match fit {
            Fit::Anything | Fit::Number => {
                let word = word(self);
                self.code.require(IntCC::SignedLessThan, word, SPECIAL, otherwise);
            }
            Fit::Unit => {
                let word = word(self);
                self.code.require(IntCC::Equal, word, Value::UNIT.bits(), otherwise);
            }
            Fit::Closure => drop(node(self, CLOSURE)),
            Fit::AnyProduct => drop(node(self, DATA)),
            Fit::String
                if val.and_then(|val| self.graph.as_constant(val)).is_some_and(Constant::is_string) => {}
            Fit::String => {
                let (word, code) = (word(self), &mut self.code);
                let (tag, which) = (code.ins().ushr_imm_u(word, 48), code.ins().ushr_imm_u(word, 32));
                let is_other = code.compare(IntCC::NotEqual, tag, STRING >> 48);
                let next = code.side(is_other, false);
                code.require(IntCC::Equal, which, CHARACTER >> 32, otherwise);
                code.rejoin(next);
            }
            Fit::Dict => {
                let dict = node(self, OTHER);
                let shape = self.code.shape(dict);
                let shape = self.code.mask(shape, !flag::ALL & 0xFF);
                self.code.require(IntCC::Equal, shape, Shape::Dict as u64, otherwise);
            }
            Fit::Declared(tags) => {
                let (word, code) = (word(self), &mut self.code);
                let (done, node) = (code.next_block(), code.untag(word, VARIANT));
                let (tag, is_node) =
                    (code.param(done, I64), code.compare(IntCC::UnsignedLessThanOrEqual, node, ADDRESS));
                let other = code.side(is_node, false);
                let in_header = code.load_half(node, 0, Half::High);
                code.jump(done, &[in_header]);
                code.switch(other);
                let nullary = code.add(word, -(Value::nullary(0).bits() as i64));
                code.jump(done, &[nullary]);
                code.switch(done);
                let offset = code.add(tag, -i64::from(tags.start));
                code.require(IntCC::UnsignedLessThan, offset, tags.len() as u64, otherwise);
            }
            Fit::List(element) => {
                let list = node(self, LIST);
                self.code.require_aux(list, *element, otherwise);
            }
            Fit::Product(id, parts) if parts.is_empty() => {
                let product = node(self, DATA);
                self.code.require_aux(product, *id, otherwise);
            }
            Fit::Product(id, parts) => {
                let (product, made) = (node(self, DATA), val.map(|val| &self.graph[val]));
                let fields = made
                    .filter(|made| matches!(made.op, Op::Alloc(_)) && made.args.len() == parts.len())
                    .map(|made| &made.args);
                let typed = fields.is_none().then(|| {
                    let aux = self.code.load_half(product, 0, Half::High);
                    let is_other = self.code.compare(IntCC::NotEqual, aux, (*id).into());
                    let typed = self.code.side(is_other, false);
                    let found = self.code.load(product, 0);
                    let found = self.code.mask(found, !flag::SHARED);
                    self.code.require(IntCC::Equal, found, header(Shape::Data, parts.len(), 0), otherwise);
                    typed
                });
                for (index, part) in parts.iter().enumerate() {
                    self.require_fit(
                        fields.map(|fields| fields[index]),
                        Some((product, FIELDS + index)),
                        part,
                        otherwise,
                    );
                }
                let id = self.code.constant((*id).into());
                self.code.store_half(product, 0, Half::High, id);
                typed.inspect(|typed| self.code.rejoin(*typed));
            }
        }
    }

    pub(super) fn require_value(&mut self, val: Val, fit: &Fit, otherwise: Block) {
        self.require_fit(Some(val), None, fit, otherwise);
    }

    /// Runs `usual`, which gives a node or jumps to the block that it gets. From there the runtime does it.
    pub(super) fn or_runtime(
        &mut self,
        compute: Compute,
        operands: &[Val],
        usual: impl FnOnce(&mut Self, Block) -> Ssa,
    ) -> Ssa {
        let (slow, done) = (self.code.block(true), self.code.next_block());
        let (result, node) = (self.code.param(done, I64), usual(self, slow));
        self.code.jump(done, &[node]);
        self.code.switch(slow);
        let node = self.runtime(Some(compute), false, operands);
        if let Some(&follower) = self.followers.get(&self.current) {
            let elements = self.code.first_element(node);
            self.define(follower, elements);
        }
        self.code.jump(done, &[node]);
        self.code.switch(done);
        result
    }

    pub(super) fn list(&mut self, element: u32, fit: &Fit, elements: &[Val]) -> Ssa {
        if self.graph.list_needs_no_test(self.current) {
            return self.new_list(element, elements);
        }
        self.or_runtime(Compute::List, elements, |this, slow| {
            elements.iter().for_each(|val| this.require_value(*val, fit, slow));
            this.new_list(element, elements)
        })
    }

    fn new_list(&mut self, element: u32, elements: &[Val]) -> Ssa {
        let length = elements.len();
        let (words, nodes) = if length == 0 { (LIST_WORDS, 1) } else { (LIST_WORDS + ELEMENTS + length, 2) };
        let list = self.code.allocate(words, nodes);
        let mut fixed = vec![
            (0, header(Shape::List, 0, element)),
            (LIST_VERSION, 0),
            (LIST_WINDOW, (length as u64) << 32),
        ];
        if length == 0 {
            fixed.push((LIST_BUFFER, self.code.addresses.empty_buffer));
        } else {
            let buffer = self.code.add(list, (OTHER + 8 * LIST_WORDS as u64) as i64);
            self.code.store(list, LIST_BUFFER, buffer);
            let buffer = [
                (0, header(Shape::Buffer, 0, length as u32)),
                (BUFFER_VERSION, 0),
                (BUFFER_USED, (length as u64) << 32),
            ];
            fixed.extend(buffer.map(|(word, bits)| (LIST_WORDS + word, bits)));
        }
        for (word, bits) in fixed {
            let bits = self.code.constant(bits);
            self.code.store(list, word, bits);
        }
        for (index, val) in elements.iter().enumerate() {
            let value = self.stored(*val);
            self.code.store(list, LIST_WORDS + ELEMENTS + index, value);
        }
        list
    }

    pub(super) fn room(&mut self, count: Val) -> Ssa {
        self.or_runtime(Compute::Room, &[count], |this, slow| {
            let (count, code) = (this.int(count), &mut this.code);
            code.require(IntCC::UnsignedLessThanOrEqual, count, SHORT_LIST as u64, slow);
            let list = code.allocate_with(LIST_WORDS + ELEMENTS, count, 2);
            let (buffer, header) = (
                code.add(list, 8 * LIST_WORDS as i64),
                code.constant(header(Shape::List, 0, TypeId::UNKNOWN.number())),
            );
            code.store(list, 0, header);
            code.set_empty_buffer(list, buffer, count, 0);
            list
        })
    }

    pub(super) fn window(&mut self, list: Val, from: Val, length: Val) -> Ssa {
        let (list, from, length, code) = (self.value(list), self.int(from), self.int(length), &mut self.code);
        let start = code.load_half(list, LIST_WINDOW, Half::Low);
        let (start, rest) = (code.ins().iadd(start, from), code.unshared(list));
        code.set_window(rest, start, length);
        rest
    }

    pub(super) fn extend(&mut self, how: &Extension, args: &[Val]) -> Ssa {
        let Extension { front, element, ref fit, untyped, bare, aliased, exits } = *how;
        let usual = |this: &mut Self, slow: Block| {
            // This comes first because it gives a new product its type, which saves the runtime from finding that.
            this.require_value(args[1], fit, slow);
            let (list, code) = (this.value(args[0]), &mut this.code);
            let found = code.load(list, 0);
            let unflagged = if aliased { code.mask(found, !VISIBLE) } else { found };
            let typed = header(Shape::List, 0, element);
            if untyped {
                let is_other = code.compare(IntCC::NotEqual, unflagged, typed);
                let next = code.side(is_other, true);
                code.require(IntCC::Equal, found, header(Shape::List, 0, TypeId::UNKNOWN.number()), slow);
                // Nothing else sees the list, and the runtime too would give it this type.
                let typed = code.constant(typed);
                code.store(list, 0, typed);
                code.rejoin(next);
            } else {
                code.require(IntCC::Equal, unflagged, typed, slow);
            }
            if bare {
                code.give_first_buffer(list, front, slow);
            }
            let (start, length) =
                (code.load_half(list, LIST_WINDOW, Half::Low), code.load_half(list, LIST_WINDOW, Half::High));
            let (buffer, end) = (code.buffer(list), code.ins().iadd(start, length));
            let (half, edge) = if front { (Half::Low, start) } else { (Half::High, end) };
            if front {
                code.expect(start, true, slow);
            } else {
                let capacity = code.load_half(buffer, 0, Half::High);
                code.require_of(IntCC::UnsignedLessThan, end, capacity, slow);
            }
            if aliased {
                let is_aliased = code.mask(found, flag::ALIASED);
                let next = code.side(is_aliased, false);
                let used = code.load_half(buffer, BUFFER_USED, half);
                code.require_of(IntCC::Equal, edge, used, slow);
                code.require_fresh(list, slow);
                code.rejoin(next);
            }
            let edge = this.code.add(edge, if front { -1 } else { 1 });
            let address = this.code.element(buffer, if front { edge } else { end });
            if *fit == Fit::Number {
                let value = this.stored(args[1]);
                this.code.store(address, 0, value);
            } else {
                this.write(address, args[1], false);
            }
            let code = &mut this.code;
            code.store_half(buffer, BUFFER_USED, half, edge);
            let (longer, length) = (if aliased { code.unshared(list) } else { list }, code.add(length, 1));
            if front || aliased {
                code.store_half(longer, LIST_WINDOW, Half::Low, if front { edge } else { start });
            }
            code.store_half(longer, LIST_WINDOW, Half::High, length);
            longer
        };
        if exits {
            let exit = self.exit();
            usual(self, exit)
        } else if front {
            self.or_runtime(Compute::Prepend, &[args[1], args[0]], usual)
        } else {
            self.or_runtime(Compute::Append, args, usual)
        }
    }
}

//! Reading and allocating nodes, sharing, and the write barrier.

use super::Emitter;
use super::code::{Half, signature_of};
use crate::ir::{New, Op, Rep, Val};
use cranelift::codegen::ir::Value as Ssa;
use cranelift::codegen::isa::CallConv;
use cranelift::prelude::types::{I8, I64};
use cranelift::prelude::{InstBuilder, IntCC};
use llc_runtime::node::layout::{COUNT_SHIFT, FIELDS, LIST_WINDOW};
use llc_runtime::node::{Shape, flag, header};
use llc_runtime::value::THUNK;

impl Emitter<'_> {
    pub(super) fn read_node(&mut self, op: &Op, val: Val) -> Ssa {
        let node = self.value(val);
        let code = &mut self.code;
        match *op {
            Op::HasHeader(wanted) => {
                let header = code.load(node, 0);
                code.compare(IntCC::Equal, header, wanted)
            }
            Op::HasShape(wanted) => {
                let shape = code.shape(node);
                let shape = code.mask(shape, !flag::ALL & 0xFF);
                code.compare(IntCC::Equal, shape, wanted as u64)
            }
            Op::Count => {
                let low = code.load_half(node, 0, Half::Low);
                code.ins().ushr_imm_u(low, i64::from(COUNT_SHIFT))
            }
            Op::Class => code.load_half(node, 0, Half::High),
            Op::Length => code.load_half(node, LIST_WINDOW, Half::High),
            Op::Field(field) => code.load(node, FIELDS + field as usize),
            _ => code.load(node, FIELDS),
        }
    }

    /// The address of an element of a list or a product.
    pub(super) fn address_of(&mut self, base: Val, index: Val) -> Ssa {
        let (address, first) =
            (self.value(base), if self.graph[base].rep == Rep::Elements { 0 } else { FIELDS as i64 });
        if let Some(words) = self.graph.as_int(index) {
            return self.code.add(address, 8 * (first + words));
        }
        let index = self.int(index);
        let address = self.code.offset(address, index);
        if first == 0 { address } else { self.code.add(address, 8 * first) }
    }

    pub(super) fn read_at(&mut self, base: Val, index: Val, rep: Rep) -> Ssa {
        let address = self.address_of(base, index);
        self.code.load_as(super::values::type_of(rep), address, 0)
    }

    pub(super) fn alloc(&mut self, New { shape, aux, is_shared }: New, fields: &[Val], rep: Rep) -> Ssa {
        let size = if shape == Shape::Application { fields.len().max(1) } else { fields.len() };
        let node = self.code.allocate(FIELDS + size, 1);
        let header =
            self.code.constant(header(shape, fields.len(), aux) | if is_shared { flag::SHARED } else { 0 });
        self.code.store(node, 0, header);
        for (index, field) in fields.iter().enumerate() {
            let value = self.stored(*field);
            self.code.store(node, FIELDS + index, value);
        }
        if rep == Rep::Word { self.code.add(node, THUNK as i64) } else { node }
    }

    /// A value's word, or a float that has the same bits.
    pub(super) fn stored(&mut self, val: Val) -> Ssa {
        let is_float = self.graph.lang == llc_bytecode::Lang::L
            && !self.graph[val].rep.may_point()
            && self.graph.as_constant(val).is_none();
        if is_float { self.float(val) } else { self.word(val) }
    }

    pub(super) fn share(&mut self, val: Val) {
        let value = self.value(val);
        match self.graph[val].rep {
            Rep::Node(_) => self.code.raise(value, flag::SHARED),
            Rep::Word => self.code.share_word(value),
            _ => {}
        }
    }

    pub(super) fn inherit(&mut self, container: Val, parts: impl Iterator<Item = Val>) {
        let node = self.value(container);
        let shape = self.code.shape(node);
        let is_visible = self.code.mask(shape, flag::SHARED | flag::ALIASED);
        let next = self.code.side(is_visible, true);
        parts.for_each(|part| self.share(part));
        self.code.rejoin(next);
    }

    /// Writes a word of a node that may be old. With `overwrites`, the word holds a live value.
    pub(super) fn write(&mut self, address: Ssa, val: Val, overwrites: bool) {
        let value = self.stored(val);
        if !self.graph[val].rep.may_point() || self.graph.as_constant(val).is_some() {
            return self.code.store(address, 0, value);
        }
        // What is changed in place is mostly put back where it is, as in `let s.1 = s.1 @ [x]`.
        if overwrites && matches!(self.graph[val].op, Op::Extend(_) | Op::Window | Op::Store { .. }) {
            let old = self.code.load(address, 0);
            let is_other = self.code.ins().icmp(IntCC::NotEqual, old, value);
            let next = self.code.side(is_other, false);
            self.write_pointer(address, value, true);
            return self.code.rejoin(next);
        }
        self.write_pointer(address, value, overwrites);
    }

    pub(super) fn write_pointer(&mut self, address: Ssa, word: Ssa, overwrites: bool) {
        let code = &mut self.code;
        let is_old = code.is_old(address);
        let next = code.side(is_old, true);
        let (old, barrier) = (
            if overwrites { code.load(address, 0) } else { code.constant(0) },
            code.constant(code.addresses.stubs.barrier),
        );
        code.call(signature_of(CallConv::PreserveAll, &[I64; 3], &[]), barrier, &[address, word, old]);
        code.rejoin(next);
        code.store(address, 0, word);
    }

    pub(super) fn is_thunk(&mut self, word: Ssa) -> Ssa {
        self.code.compare(IntCC::SignedGreaterThanOrEqual, word, THUNK)
    }

    pub(super) fn has_shape(&mut self, node: Ssa, shape: Shape) -> Ssa {
        let found = self.code.shape(node);
        self.code.compare(IntCC::Equal, found, shape as u64)
    }

    pub(super) fn unless_thunk(&mut self, val: Val) -> Ssa {
        let (word, exit) = (self.word(val), self.exit());
        let is_thunk = self.is_thunk(word);
        self.code.expect(is_thunk, false, exit);
        word
    }

    /// Jumps to `done` with the value if that is there. Otherwise it goes on, and gives the thunk's node.
    pub(super) fn unless_ready(&mut self, word: Ssa, done: cranelift::prelude::Block) -> Ssa {
        let (is_thunk, thunk) = (self.is_thunk(word), self.code.next_block());
        self.code.ins().brif(is_thunk, thunk, &[], done, &[word.into()]);
        self.code.switch(thunk);
        let node = self.code.untag(word, THUNK);
        let is_evaluated = self.has_shape(node, Shape::Indirection);
        let pending = self.code.side(is_evaluated, false);
        let result = self.code.load(node, FIELDS);
        self.code.jump(done, &[result]);
        self.code.switch(pending);
        node
    }

    pub(super) fn peek(&mut self, val: Val) -> Ssa {
        let (word, done) = (self.word(val), self.code.next_block());
        let result = self.code.param(done, I64);
        self.unless_ready(word, done);
        self.code.jump(done, &[word]);
        self.code.switch(done);
        result
    }

    pub(super) fn thunk_node(&mut self, thunk: Val) -> Ssa {
        let word = self.word(thunk);
        self.code.untag(word, THUNK)
    }

    pub(super) fn argument(&mut self, thunk: Val, index: u32) -> Ssa {
        let node = self.thunk_node(thunk);
        self.code.load(node, FIELDS + index as usize)
    }

    pub(super) fn black_hole(&mut self, thunk: Val, class: u32) {
        let (node, header) = (self.thunk_node(thunk), self.code.constant(header(Shape::BlackHole, 0, class)));
        self.code.store(node, 0, header);
    }

    pub(super) fn update_thunk(&mut self, thunk: Val, result: Val) {
        let (node, header) = (self.thunk_node(thunk), self.code.constant(header(Shape::Indirection, 0, 0)));
        self.code.store(node, 0, header);
        let field = self.code.add(node, 8 * FIELDS as i64);
        self.write(field, result, false);
    }

    /// Makes a black hole wait for an application.
    pub(super) fn forward(&mut self, thunk: Val, next: Ssa) {
        let (node, shape) = (self.thunk_node(thunk), self.code.ins().iconst(I8, Shape::Forward as i64));
        self.code.store(node, 0, shape);
        let field = self.code.add(node, 8 * FIELDS as i64);
        self.write_pointer(field, next, false);
    }
}

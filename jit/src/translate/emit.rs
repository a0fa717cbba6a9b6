//! Short ways to write Cranelift's IR, and the code for words, tags and allocation.

use super::Translator;
use super::state::{Id, Known, Val};
use crate::backend::{TRUSTED, stub_signature};
use crate::native::{self, Context, Helper, Request, WORDS};
use cranelift::codegen::cursor::{Cursor, FuncCursor};
use cranelift::codegen::ir::{Block, BlockArg, InsertBuilder, Value as Ssa};
use cranelift::prelude::types::{F64, I32, I64};
use cranelift::prelude::{InstBuilder, IntCC, MemFlagsData, Type};
use llc_bytecode::Lang;
use llc_runtime::node::{Shape as NodeShape, header};
use llc_runtime::value::{ADDRESS, CLOSURE, DATA};
use llc_runtime::{TypeId, Value};
use llc_vm::op::Compute;
use std::mem::offset_of;
use std::rc::Rc;

impl<'a> Translator<'a> {
    pub(super) fn ins(&mut self) -> InsertBuilder<'_, &mut FuncCursor<'a>> {
        self.code.ins()
    }

    pub(super) fn block(&mut self) -> Block {
        let block = self.code.func.dfg.make_block();
        self.code.func.layout.append_block(block);
        block
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.code.func.layout.set_cold(block);
        block
    }

    /// A block that is as cold as the current one.
    pub(super) fn next_block(&mut self) -> Block {
        if self.code.func.layout.is_cold(self.current()) { self.cold_block() } else { self.block() }
    }

    pub(super) fn current(&self) -> Block {
        self.code.current_block().expect("code is written into a block")
    }

    pub(super) fn switch(&mut self, block: Block) {
        self.code.goto_bottom(block);
    }

    pub(super) fn parameter(&mut self, block: Block, of: Type) -> Ssa {
        self.code.func.dfg.append_block_param(block, of)
    }

    pub(super) fn jump(&mut self, block: Block, arguments: &[Ssa]) {
        let arguments: Vec<BlockArg> = arguments.iter().copied().map(BlockArg::Value).collect();
        self.ins().jump(block, &arguments);
    }

    /// Goes on if `holds`, and to `otherwise` if not.
    pub(super) fn unless(&mut self, holds: Ssa, otherwise: Block) {
        let next = self.next_block();
        self.ins().brif(holds, next, &[], otherwise, &[]);
        self.switch(next);
    }

    /// Runs `rare` in a cold block unless `usual` holds.
    pub(super) fn rarely(&mut self, usual: Ssa, rare: impl FnOnce(&mut Self)) {
        let cold = self.cold_block();
        self.unless(usual, cold);
        let next = self.current();
        self.switch(cold);
        rare(self);
        self.jump(next, &[]);
        self.switch(next);
    }

    pub(super) fn constant(&mut self, bits: u64) -> Ssa {
        self.ins().iconst(I64, bits as i64)
    }

    pub(super) fn compare(&mut self, how: IntCC, a: Ssa, bits: u64) -> Ssa {
        self.ins().icmp_imm_s(how, a, bits as i64)
    }

    pub(super) fn add(&mut self, a: Ssa, n: i64) -> Ssa {
        self.ins().iadd_imm_s(a, n)
    }

    /// Words are counted from the address.
    pub(super) fn load(&mut self, address: Ssa, word: usize) -> Ssa {
        self.ins().load(I64, TRUSTED, address, 8 * word as i32)
    }

    pub(super) fn store(&mut self, address: Ssa, word: usize, value: Ssa) {
        self.ins().store(TRUSTED, value, address, 8 * word as i32);
    }

    /// The low or the high half of a word.
    pub(super) fn load_half(&mut self, address: Ssa, word: usize, high: bool) -> Ssa {
        let half = self.ins().load(I32, TRUSTED, address, 8 * word as i32 + 4 * i32::from(high));
        self.ins().uextend(I64, half)
    }

    /// The address of the word `index` words on.
    pub(super) fn offset(&mut self, address: Ssa, index: Ssa) -> Ssa {
        let bytes = self.ins().ishl_imm_u(index, 3);
        self.ins().iadd(address, bytes)
    }

    pub(super) fn cast(&mut self, to: Type, value: Ssa) -> Ssa {
        self.ins().bitcast(to, MemFlagsData::new(), value)
    }

    pub(super) fn tag_test(&mut self, how: IntCC, word: Ssa, tag: u64) -> Ssa {
        let top = self.ins().ushr_imm_u(word, 48);
        self.compare(how, top, tag >> 48)
    }

    pub(super) fn has_tag(&mut self, word: Ssa, tag: u64) -> Ssa {
        self.tag_test(IntCC::Equal, word, tag)
    }

    pub(super) fn address(&mut self, word: Ssa) -> Ssa {
        self.ins().band_imm_u(word, ADDRESS as i64)
    }

    /// The address of the node that a value points to.
    pub(super) fn node(&mut self, id: Id) -> Ssa {
        let word = self.word(id);
        self.address(word)
    }

    pub(super) fn learn(&mut self, id: Id, fact: Known) {
        if let Known::Closure(class) = fact
            && self.job.machine.code.classes[class as usize].held == 0
        {
            let closure = self.job.machine.code.only_closure(class, &mut self.job.machine.runtime);
            self.state.values[id] = Val::Const(closure);
        } else if let Val::Word { known, .. } = &mut self.state.values[id] {
            *known = fact;
        }
    }

    /// The value as the VM would hold it. This builds a node that had not been built.
    pub(super) fn word(&mut self, id: Id) -> Ssa {
        let (register, home) = match self.state.values[id].clone() {
            Val::Const(value) => return self.constant(value.bits()),
            Val::Int(n, _) if self.lang == Lang::Core => return n,
            Val::Int(n, _) => {
                let x = self.ins().fcvt_from_sint(F64, n);
                return self.cast(I64, x);
            }
            Val::Float(x) => return self.cast(I64, x),
            Val::Bool(flag) if self.lang == Lang::Core => {
                let bit = self.ins().uextend(I64, flag);
                return self.add(bit, Value::FALSE.bits() as i64);
            }
            Val::Bool(flag) => {
                let (one, zero) = (self.constant(Value::truth(true).bits()), self.constant(0));
                return self.ins().select(flag, one, zero);
            }
            Val::List(_) => return self.build_list(id),
            Val::Word { register: Some(register), .. } => return register,
            Val::Word { home, .. } => (self.load_root(home.expect("a word is somewhere")), home),
            Val::Node { shape, aux, fields } => {
                let aux = self.product_type(id).map_or(aux, TypeId::number);
                let words: Vec<Ssa> = fields.iter().map(|field| self.word(*field)).collect();
                let header = self.constant(header(shape, fields.len(), aux));
                (self.allocate(if shape == NodeShape::Data { DATA } else { CLOSURE }, header, &words), None)
            }
        };
        self.state.values[id] = Val::Word { register: Some(register), home, known: self.state.known(id) };
        register
    }

    /// Makes sure that asking for the value's word will allocate nothing.
    pub(super) fn build(&mut self, id: Id) {
        if matches!(self.state.values[id], Val::Node { .. } | Val::List(_) | Val::Word { .. }) {
            self.word(id);
        }
    }

    pub(super) fn words(&mut self, ids: &[Id]) -> Vec<Ssa> {
        ids.iter().map(|id| self.word(*id)).collect()
    }

    /// The type of an L-Lang number, or of a product of such that has not been built.
    pub(super) fn product_type(&mut self, id: Id) -> Option<TypeId> {
        match self.state.values[id].clone() {
            _ if self.lang == Lang::Core => None,
            Val::Node { shape: NodeShape::Data, fields, .. } => {
                let parts: Option<Vec<TypeId>> =
                    fields.iter().map(|field| self.product_type(*field)).collect();
                Some(self.job.machine.runtime.product_type(&parts?))
            }
            _ => self.state.is_number(id, self.lang).then_some(TypeId::NUM),
        }
    }

    pub(super) fn load_root(&mut self, home: u32) -> Ssa {
        let roots = self.roots;
        self.ins().stack_load(I64, I64, roots, 8 * home as i32)
    }

    /// Needs no check: the nursery has room for all that a unit allocates between two polls.
    pub(super) fn allocate(&mut self, tag: u64, header: Ssa, words: &[Ssa]) -> Ssa {
        let node = self.ins().get_pinned_reg(I64);
        self.store(node, 0, header);
        (1..).zip(words).for_each(|(index, word)| self.store(node, index, *word));
        let top = self.add(node, 8 * (1 + words.len() as i64));
        self.ins().set_pinned_reg(top);
        self.state.allocated = true;
        let counter = self.job.machine.runtime.heap.allocations();
        self.count(counter.expose_provenance() as u64);
        self.add(node, tag as i64)
    }

    /// The write barrier, after a word of a node has been written.
    pub(super) fn barrier(&mut self, node: Ssa, word: Ssa) {
        let young = self.job.machine.runtime.heap.young();
        let distance = self.add(node, -(young.start as i64));
        let is_young = self.compare(IntCC::UnsignedLessThan, distance, young.end - young.start);
        self.rarely(is_young, |this| {
            let notes = this.job.machine.runtime.heap.notes();
            let notes = this.constant(notes.expose_provenance() as u64);
            let count = this.load(notes, 0);
            let count = this.add(count, 1);
            let place = this.offset(notes, count);
            this.store(place, 0, word);
            this.store(notes, 0, count);
            let has_room = this.compare(IntCC::UnsignedLessThan, count, llc_runtime::NOTES as u64);
            this.rarely(has_room, |this| this.call_helper(native::flush_notes, count, true));
        });
    }

    fn count(&mut self, counter: u64) {
        if self.job.options.count {
            let address = self.constant(counter);
            let old = self.load(address, 0);
            let new = self.add(old, 1);
            self.store(address, 0, new);
        }
    }

    pub(super) fn count_call(&mut self, function: u32) {
        if !llc_vm::Builtin::numbers(function) {
            self.count(self.job.addresses.context + offset_of!(Context, calls) as u64);
        }
    }

    pub(super) fn count_primitive(&mut self, compute: Compute) {
        if compute.is_reduction() {
            self.count(self.job.addresses.context + offset_of!(Context, primitives) as u64);
        }
    }

    /// Puts values in [`Context::words`], and gives its address.
    pub(super) fn share(&mut self, values: &[Ssa]) -> Ssa {
        self.too_large |= values.len() > WORDS;
        let context = self.constant(self.job.addresses.context);
        values.iter().enumerate().for_each(|(index, value)| self.store(context, index, *value));
        context
    }

    pub(super) fn call_helper(&mut self, helper: Helper, argument: Ssa, cold: bool) {
        let stub = self.constant(if cold { self.job.addresses.cold_stub } else { self.job.addresses.stub });
        let (signature, helper) =
            (self.code.func.import_signature(stub_signature(cold)), self.constant(helper as usize as u64));
        self.ins().call_indirect(signature, stub, &[helper, argument]);
    }

    /// Leaves an operation to the runtime, and exits if it fails there.
    pub(super) fn request(&mut self, compute: Compute, operands: &[Ssa], rare: bool) -> Ssa {
        let request = Rc::new(Request { compute, operands: operands.len() });
        let (context, address) =
            (self.share(operands), self.constant(Rc::as_ptr(&request).expose_provenance() as u64));
        self.kept.requests.push(request);
        self.call_helper(native::compute, address, rare);
        if matches!(compute, Compute::Join | Compute::Prepend | Compute::Replace) {
            self.doubt_windows();
        }
        self.state.allocated = true;
        let result = self.load(context, 0);
        let succeeded = self.compare(IntCC::NotEqual, result, Value::FAILED.bits());
        self.guard(succeeded);
        result
    }
}

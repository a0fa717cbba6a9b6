//! Short ways to write Cranelift's IR, for units and for stubs.

use super::Addresses;
use super::values::type_of;
use crate::native::helpers::Helper;
use crate::shape::{Convention, seen_bound};
use cranelift::codegen::ir::{Block, BlockArg, Value as Ssa};
use cranelift::codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift::frontend::FuncInstBuilder;
use cranelift::prelude::types::{F64, I8, I32, I64};
use cranelift::prelude::{AbiParam, FunctionBuilder, InstBuilder, IntCC, MemFlagsData, Signature, Type};
use cranelift_entity::EntitySet;
use llc_bytecode::Lang;
use llc_runtime::node::flag;
use llc_runtime::value::{ADDRESS, DATA, SPECIAL};

const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// Adding this to a whole number within the bound leaves that number in the sum's low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// A half of a word, by its offset in bytes.
#[derive(Clone, Copy)]
pub enum Half {
    Low = 0,
    High = 4,
}

pub fn signature(convention: &Convention) -> Signature {
    let params: Vec<Type> = convention.passed().map(|(_, rep)| type_of(rep)).collect();
    signature_of(CallConv::Tail, &params, &[I32, type_of(convention.result)])
}

pub fn signature_of(call_conv: CallConv, params: &[Type], returns: &[Type]) -> Signature {
    let all = |types: &[Type]| types.iter().copied().map(AbiParam::new).collect();
    Signature { params: all(params), returns: all(returns), call_conv }
}

pub fn host_convention() -> CallConv {
    CallConv::triple_default(&target_lexicon::Triple::host())
}

pub struct Code<'a> {
    pub builder: FunctionBuilder<'a>,
    pub addresses: &'a Addresses,
    cold: EntitySet<Block>,
}

impl<'a> Code<'a> {
    pub fn new(builder: FunctionBuilder<'a>, addresses: &'a Addresses) -> Code<'a> {
        Code { builder, addresses, cold: EntitySet::new() }
    }

    pub fn finish(mut self, target: TargetFrontendConfig) {
        self.builder.seal_all_blocks();
        self.builder.finalize(target);
    }

    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    pub fn block(&mut self, is_cold: bool) -> Block {
        let block = self.builder.create_block();
        if is_cold {
            self.builder.set_cold_block(block);
            self.cold.insert(block);
        }
        block
    }

    /// A block that is as cold as the current one.
    pub fn next_block(&mut self) -> Block {
        self.block(self.builder.current_block().is_some_and(|block| self.cold.contains(block)))
    }

    pub fn param(&mut self, block: Block, of: Type) -> Ssa {
        self.builder.append_block_param(block, of)
    }

    /// Goes on in a block to which all jumps have been made.
    pub fn switch(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    pub fn jump(&mut self, block: Block, arguments: &[Ssa]) {
        let arguments: Vec<BlockArg> = arguments.iter().copied().map(BlockArg::Value).collect();
        self.ins().jump(block, &arguments);
    }

    /// Goes on if the flag is as expected, and to `otherwise` if not.
    pub fn expect(&mut self, flag: Ssa, expected: bool, otherwise: Block) {
        let next = self.next_block();
        let (then, other) = if expected { (next, otherwise) } else { (otherwise, next) };
        self.ins().brif(flag, then, &[], other, &[]);
        self.switch(next);
    }

    /// Goes on if `a` compares so with a constant.
    pub fn require(&mut self, how: IntCC, a: Ssa, bits: u64, otherwise: Block) {
        let holds = self.compare(how, a, bits);
        self.expect(holds, true, otherwise);
    }

    /// Goes on if `a` compares so with `b`.
    pub fn require_of(&mut self, how: IntCC, a: Ssa, b: Ssa, otherwise: Block) {
        let holds = self.ins().icmp(how, a, b);
        self.expect(holds, true, otherwise);
    }

    /// Goes on in a side block if the flag holds, and gives the block for when it does not.
    pub fn side(&mut self, flag: Ssa, is_cold: bool) -> Block {
        let (side, next) = (if is_cold { self.block(true) } else { self.next_block() }, self.next_block());
        self.ins().brif(flag, side, &[], next, &[]);
        self.switch(side);
        next
    }

    /// Ends a side block.
    pub fn rejoin(&mut self, next: Block) {
        self.jump(next, &[]);
        self.switch(next);
    }

    pub fn constant(&mut self, bits: u64) -> Ssa {
        self.ins().iconst(I64, bits as i64)
    }

    pub fn compare(&mut self, how: IntCC, a: Ssa, bits: u64) -> Ssa {
        self.ins().icmp_imm_s(how, a, bits as i64)
    }

    pub fn add(&mut self, a: Ssa, n: i64) -> Ssa {
        self.ins().iadd_imm_s(a, n)
    }

    pub fn mask(&mut self, a: Ssa, bits: u64) -> Ssa {
        self.ins().band_imm_u(a, bits as i64)
    }

    pub fn cast(&mut self, to: Type, value: Ssa) -> Ssa {
        self.ins().bitcast(to, MemFlagsData::new(), value)
    }

    /// Words are counted from the address.
    pub fn load(&mut self, address: Ssa, word: usize) -> Ssa {
        self.load_as(I64, address, word)
    }

    pub fn load_as(&mut self, of: Type, address: Ssa, word: usize) -> Ssa {
        self.ins().load(of, TRUSTED, address, 8 * word as i32)
    }

    pub fn load_at(&mut self, address: u64) -> Ssa {
        let address = self.constant(address);
        self.load(address, 0)
    }

    /// Another thread writes it, so the load is neither merged with another nor taken out of a loop.
    pub fn load_atomic(&mut self, address: u64) -> Ssa {
        let address = self.constant(address);
        self.ins().atomic_load(I64, TRUSTED, address)
    }

    pub fn store(&mut self, address: Ssa, word: usize, value: Ssa) {
        self.ins().store(TRUSTED, value, address, 8 * word as i32);
    }

    pub fn store_at(&mut self, address: u64, value: Ssa) {
        let address = self.constant(address);
        self.store(address, 0, value);
    }

    pub fn load_half(&mut self, address: Ssa, word: usize, half: Half) -> Ssa {
        self.ins().uload32(TRUSTED, address, 8 * word as i32 + half as i32)
    }

    pub fn store_half(&mut self, address: Ssa, word: usize, half: Half, value: Ssa) {
        self.ins().istore32(TRUSTED, value, address, 8 * word as i32 + half as i32);
    }

    /// The byte of a header that has the shape and the flags.
    pub fn shape(&mut self, node: Ssa) -> Ssa {
        self.load_as(I8, node, 0)
    }

    /// Writes the whole header: a load that is wider than the last store to it stalls the processor.
    pub fn raise(&mut self, node: Ssa, flags: u64) {
        let header = self.load(node, 0);
        let raised = self.ins().bor_imm_u(header, flags as i64);
        self.store(node, 0, raised);
    }

    pub fn share_word(&mut self, word: Ssa) {
        let is_pointer = self.compare(IntCC::SignedGreaterThanOrEqual, word, DATA);
        let next = self.side(is_pointer, false);
        let node = self.mask(word, ADDRESS);
        self.raise(node, flag::SHARED);
        self.rejoin(next);
    }

    /// The address of the word `index` words on.
    pub fn offset(&mut self, address: Ssa, index: Ssa) -> Ssa {
        let bytes = self.ins().ishl_imm_u(index, 3);
        self.ins().iadd(address, bytes)
    }

    /// The address of a node, from a value that has this tag.
    pub fn untag(&mut self, word: Ssa, tag: u64) -> Ssa {
        self.add(word, (tag as i64).wrapping_neg())
    }

    pub fn checked_node(&mut self, word: Ssa, tag: u64, otherwise: Block) -> Ssa {
        let node = self.untag(word, tag);
        self.require(IntCC::UnsignedLessThanOrEqual, node, ADDRESS, otherwise);
        node
    }

    pub fn checked_float(&mut self, word: Ssa, otherwise: Block) -> Ssa {
        self.require(IntCC::SignedLessThan, word, SPECIAL, otherwise);
        self.cast(F64, word)
    }

    /// The nearest whole number, as a double and as an integer. Past the bound, the integer is past it too.
    pub fn round(&mut self, x: Ssa) -> (Ssa, Ssa) {
        let rounder = self.ins().f64const(ROUNDER);
        let sum = self.ins().fadd(x, rounder);
        let (rounded, bits) = (self.ins().fsub(sum, rounder), self.cast(I64, sum));
        (rounded, self.add(bits, -(ROUNDER.to_bits() as i64)))
    }

    /// The low 32 bits of the nearest whole number, if that is within the bound.
    pub fn low_bits(&mut self, x: Ssa) -> Ssa {
        let rounder = self.ins().f64const(ROUNDER);
        let sum = self.ins().fadd(x, rounder);
        let bits = self.cast(I64, sum);
        let low = self.ins().ireduce(I32, bits);
        self.ins().uextend(I64, low)
    }

    pub fn is_within_bound(&mut self, n: Ssa, lang: Lang) -> Ssa {
        let shifted = self.add(n, seen_bound(lang));
        self.compare(IntCC::UnsignedLessThanOrEqual, shifted, 2 * seen_bound(lang) as u64)
    }

    /// From a float in L-Lang, and from a word in Core.
    pub fn checked_int(&mut self, mut n: Ssa, lang: Lang, otherwise: Block) -> Ssa {
        if lang == Lang::L {
            let (before, (rounded, whole)) = (self.cast(I64, n), self.round(n));
            let after = self.cast(I64, rounded);
            self.require_of(IntCC::Equal, before, after, otherwise);
            n = whole;
        }
        let is_within = self.is_within_bound(n, lang);
        self.expect(is_within, true, otherwise);
        n
    }

    /// Makes room for so many words in the nursery.
    pub fn allocate(&mut self, words: usize, nodes: i64) -> Ssa {
        let node = self.ins().get_pinned_reg(I64);
        let top = self.add(node, 8 * words as i64);
        self.ins().set_pinned_reg(top);
        if self.addresses.allocations != 0 {
            self.increase(self.addresses.allocations, nodes);
        }
        node
    }

    /// The same, with `more` words that are known only at run time.
    pub fn allocate_with(&mut self, words: usize, more: Ssa, nodes: i64) -> Ssa {
        let (node, top) = (self.allocate(words, nodes), self.ins().get_pinned_reg(I64));
        let top = self.offset(top, more);
        self.ins().set_pinned_reg(top);
        node
    }

    pub fn increase(&mut self, counter: u64, by: i64) {
        let count = self.load_at(counter);
        let count = self.add(count, by);
        self.store_at(counter, count);
    }

    pub fn is_heap_full(&mut self) -> Ssa {
        let (top, limit) = (self.ins().get_pinned_reg(I64), self.load_at(self.addresses.heap_limit));
        self.ins().icmp(IntCC::UnsignedGreaterThan, top, limit)
    }

    pub fn is_old(&mut self, address: Ssa) -> Ssa {
        let (start, end) = self.addresses.young;
        let offset = self.add(address, -(start as i64));
        self.compare(IntCC::UnsignedGreaterThanOrEqual, offset, end - start)
    }

    /// Puts values in the context's words, and gives the address of those.
    pub fn pass(&mut self, values: &[Ssa]) -> Ssa {
        let words = self.constant(self.addresses.context);
        values.iter().enumerate().for_each(|(index, value)| self.store(words, index, *value));
        words
    }

    pub fn call(&mut self, signature: Signature, code: Ssa, arguments: &[Ssa]) -> Vec<Ssa> {
        let signature = self.builder.import_signature(signature);
        let call = self.ins().call_indirect(signature, code, arguments);
        self.builder.inst_results(call).to_vec()
    }

    pub fn tail_call(&mut self, signature: Signature, code: Ssa, arguments: &[Ssa]) {
        let signature = self.builder.import_signature(signature);
        self.ins().return_call_indirect(signature, code, arguments);
    }

    /// With `keeps_registers`, a call on a rare path costs the common path nothing.
    pub fn call_helper(&mut self, helper: Helper, argument: Ssa, keeps_registers: bool) {
        let stubs = self.addresses.stubs;
        let (convention, stub) =
            if keeps_registers { (CallConv::PreserveAll, stubs.cold) } else { (CallConv::Tail, stubs.plain) };
        let (stub, helper) = (self.constant(stub), self.constant(helper as usize as u64));
        self.call(signature_of(convention, &[I64; 2], &[]), stub, &[helper, argument]);
    }

    /// The word that holds the code for a node's class and so many arguments. None means a thunk.
    pub fn entry(&mut self, node: Ssa, arguments: usize) -> Ssa {
        let (table, row) = self.addresses.entries;
        let (class, row) =
            (self.load_half(node, 0, Half::High), self.constant(table + row * arguments as u64));
        let address = self.offset(row, class);
        self.load(address, 0)
    }
}

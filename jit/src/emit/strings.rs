//! Strings. Each operation that reads one checks all that it needs, so it can be moved anywhere.

use super::Emitter;
use super::code::{Code, Half};
use crate::ir::Val;
use crate::native::helpers;
use cranelift::codegen::ir::{Block, Value as Ssa};
use cranelift::prelude::types::{I8, I32, I64};
use cranelift::prelude::{InstBuilder, IntCC};
use llc_runtime::Value;
use llc_runtime::node::layout::{BYTES, BYTES_USED, COUNT_SHIFT, STRING_BUFFER, STRING_WINDOW, STRING_WORDS};
use llc_runtime::node::{Shape, header};
use llc_runtime::text::{MAX_SPELT, WIDE};
use llc_runtime::value::{CHARACTER, OTHER, STRING};
use llc_vm::op::Compute;

impl Code<'_> {
    fn is_wide(&mut self, buffer: Ssa) -> Ssa {
        let header = self.load(buffer, 0);
        self.mask(header, (WIDE as u64) << COUNT_SHIFT)
    }
}

impl Emitter<'_> {
    /// Goes on if the word is a string of one character, and gives that.
    fn require_character(&mut self, word: Ssa, otherwise: Block) -> Ssa {
        let code = self.code.add(word, (CHARACTER as i64).wrapping_neg());
        self.code.require(IntCC::UnsignedLessThanOrEqual, code, char::MAX as u64, otherwise);
        code
    }

    /// Goes on with the node of a longer string. `short` gives the result for any other word.
    fn unless_short(&mut self, word: Ssa, done: Block, short: impl FnOnce(&mut Self) -> Ssa) -> Ssa {
        let tag = self.code.ins().ushr_imm_u(word, 48);
        let is_other = self.code.compare(IntCC::NotEqual, tag, STRING >> 48);
        let long = self.code.side(is_other, false);
        let result = short(self);
        self.code.jump(done, &[result]);
        self.code.switch(long);
        self.code.untag(word, STRING)
    }

    pub(super) fn code_point(&mut self, string: Val) -> Ssa {
        let (word, exit) = (self.word(string), self.exit());
        self.require_character(word, exit)
    }

    pub(super) fn string_length(&mut self, string: Val) -> Ssa {
        let (word, exit, done) = (self.word(string), self.exit(), self.code.next_block());
        let result = self.code.param(done, I64);
        let node = self.unless_short(word, done, |this| {
            let which = this.code.ins().ushr_imm_u(word, 32);
            this.code.require(IntCC::Equal, which, CHARACTER >> 32, exit);
            let has_one = this.code.compare(IntCC::NotEqual, word, Value::EMPTY_STRING.bits());
            this.code.ins().uextend(I64, has_one)
        });
        let length = self.code.load_half(node, STRING_WINDOW, Half::High);
        self.code.jump(done, &[length]);
        self.code.switch(done);
        result
    }

    pub(super) fn spelling(&mut self, val: Val) -> Ssa {
        let (word, code) = (self.word(val), &mut self.code);
        let (done, none) = (code.next_block(), code.next_block());
        let (result, node) = (code.param(done, I64), code.checked_node(word, STRING, none));
        let length = code.load_half(node, STRING_WINDOW, Half::High);
        code.require(IntCC::UnsignedLessThanOrEqual, length, MAX_SPELT as u64, none);
        let (start, buffer) =
            (code.load_half(node, STRING_WINDOW, Half::Low), code.load(node, STRING_BUFFER));
        let buffer = code.untag(buffer, OTHER);
        let is_wide = code.is_wide(buffer);
        let narrow = code.side(is_wide, true);
        code.call_helper(helpers::spelling, word, true);
        let answer = code.load_at(code.addresses.context);
        code.jump(done, &[answer]);
        code.switch(narrow);
        // The word that ends with the last character lies within the buffer's node.
        let end = code.ins().iadd(start, length);
        let end = code.ins().iadd(buffer, end);
        let (last, bits) = (code.load(end, BYTES - 1), code.ins().ishl_imm_u(length, 3));
        let others = code.ins().ineg(bits);
        let (bytes, length) =
            (code.ins().ushr(last, others), code.ins().ishl_imm_u(length, 8 * MAX_SPELT as i64));
        let spelling = code.ins().bor(bytes, length);
        code.jump(done, &[spelling]);
        code.switch(none);
        let zero = code.constant(0);
        code.jump(done, &[zero]);
        code.switch(done);
        result
    }

    pub(super) fn append_letter(&mut self, args: &[Val]) -> Ssa {
        self.or_runtime(Compute::Join, args, |this, slow| {
            let (string, letter, code) = (this.word(args[0]), this.word(args[1]), &mut this.code);
            let (node, letter) = (
                code.checked_node(string, STRING, slow),
                code.add(letter, (CHARACTER as i64).wrapping_neg()),
            );
            code.require(IntCC::UnsignedLessThanOrEqual, letter, u8::MAX.into(), slow);
            let [start, length] =
                [Half::Low, Half::High].map(|half| code.load_half(node, STRING_WINDOW, half));
            let (tagged, end) = (code.load(node, STRING_BUFFER), code.ins().iadd(start, length));
            let buffer = code.untag(tagged, OTHER);
            let (is_wide, used) = (code.is_wide(buffer), code.load_half(buffer, BYTES_USED, Half::High));
            code.expect(is_wide, false, slow);
            code.require_of(IntCC::Equal, end, used, slow);
            let (words, full) = (code.load_half(buffer, 0, Half::High), code.ins().ushr_imm_u(end, 3));
            code.require_of(IntCC::UnsignedLessThan, full, words, slow);
            let (address, byte) = (code.ins().iadd(buffer, end), code.ins().ireduce(I8, letter));
            code.store(address, BYTES, byte);
            let (used, length, longer) =
                (code.add(end, 1), code.add(length, 1), code.allocate(STRING_WORDS, 1));
            code.store_half(buffer, BYTES_USED, Half::High, used);
            let header = code.constant(header(Shape::String, 0, 0));
            code.store(longer, 0, header);
            code.store(longer, STRING_BUFFER, tagged);
            code.store_half(longer, STRING_WINDOW, Half::Low, start);
            code.store_half(longer, STRING_WINDOW, Half::High, length);
            code.add(longer, STRING as i64)
        })
    }

    pub(super) fn character(&mut self, string: Val, index: Val) -> Ssa {
        let (word, index, exit, done) =
            (self.word(string), self.int(index), self.exit(), self.code.next_block());
        let result = self.code.param(done, I64);
        let node = self.unless_short(word, done, |this| {
            this.code.require(IntCC::Equal, index, 0, exit);
            this.require_character(word, exit)
        });
        let code = &mut self.code;
        let length = code.load_half(node, STRING_WINDOW, Half::High);
        code.require_of(IntCC::UnsignedLessThan, index, length, exit);
        let (start, buffer) =
            (code.load_half(node, STRING_WINDOW, Half::Low), code.load(node, STRING_BUFFER));
        let (at, buffer) = (code.ins().iadd(start, index), code.untag(buffer, OTHER));
        let is_wide = code.is_wide(buffer);
        let narrow = code.side(is_wide, false);
        for (width, unit) in [(WIDE, I32), (1, I8)] {
            let offset = code.ins().imul_imm_u(at, width as i64);
            let address = code.ins().iadd(buffer, offset);
            let character = code.load_as(unit, address, BYTES);
            let character = code.ins().uextend(I64, character);
            code.jump(done, &[character]);
            code.switch(if width == WIDE { narrow } else { done });
        }
        code.add(result, CHARACTER as i64)
    }
}

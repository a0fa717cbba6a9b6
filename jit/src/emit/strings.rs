//! Reading strings. Each operation checks all that it needs, so it can be moved anywhere.

use super::Emitter;
use super::code::Half;
use crate::ir::Val;
use cranelift::codegen::ir::{Block, Value as Ssa};
use cranelift::prelude::types::{I8, I32, I64};
use cranelift::prelude::{InstBuilder, IntCC};
use llc_runtime::Value;
use llc_runtime::node::layout::{BYTES, COUNT_SHIFT, STRING_BUFFER, STRING_WINDOW};
use llc_runtime::text::WIDE;
use llc_runtime::value::{CHARACTER, OTHER, STRING};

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
        let header = code.load(buffer, 0);
        let is_wide = code.mask(header, (WIDE as u64) << COUNT_SHIFT);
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

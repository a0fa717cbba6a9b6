//! Plain calls of Rust functions that only read. They need no roots and no stub.

use super::Emitter;
use super::code::{Half, host_convention, signature_of};
use crate::ir::{Hint, Query, Val};
use crate::native::queries;
use cranelift::codegen::ir::{Block, Value as Ssa};
use cranelift::prelude::types::I64;
use cranelift::prelude::{InstBuilder, IntCC};
use llc_runtime::node::layout::STRING_WINDOW;
use llc_runtime::value::STRING;

impl Emitter<'_> {
    pub(super) fn query(&mut self, query: Query, a: Val, b: Val) -> Ssa {
        let (words, exit, done) = ([self.word(a), self.word(b)], self.exit(), self.code.next_block());
        let result = self.code.param(done, I64);
        if let Query::Equal { strings: Hint(true) } = query {
            self.compare_string_nodes(words, done);
        }
        let function = self.code.constant(queries::function(query) as usize as u64);
        let answer = self.code.call(signature_of(host_convention(), &[I64; 2], &[I64]), function, &words)[0];
        self.code.require(IntCC::NotEqual, answer, queries::NO_ANSWER as u64, exit);
        self.code.jump(done, &[answer]);
        self.code.switch(done);
        result
    }

    /// Jumps to `done` with whether two strings are equal, if they are one node or differ in length.
    fn compare_string_nodes(&mut self, words: [Ssa; 2], done: Block) {
        let (undecided, code) = (self.code.next_block(), &mut self.code);
        let nodes = words.map(|word| code.checked_node(word, STRING, undecided));
        let (is_same, yes) = (code.ins().icmp(IntCC::Equal, nodes[0], nodes[1]), code.constant(1));
        let (others, no) = (code.next_block(), code.constant(0));
        code.ins().brif(is_same, done, &[yes.into()], others, &[]);
        code.switch(others);
        let [left, right] = nodes.map(|node| code.load_half(node, STRING_WINDOW, Half::High));
        let are_as_long = code.ins().icmp(IntCC::Equal, left, right);
        code.ins().brif(are_as_long, undecided, &[], done, &[no.into()]);
        code.switch(undecided);
    }
}

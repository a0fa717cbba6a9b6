//! Thunks: making, forcing and updating them.

use super::Translator;
use super::state::{Id, Known, Val};
use crate::native::Reason;
use crate::profile::Seen;
use crate::shape::Convention;
use cranelift::prelude::types::I64;
use cranelift::prelude::{InstBuilder, IntCC};
use llc_runtime::node::{Shape as NodeShape, header};
use llc_runtime::value::THUNK;

impl Translator<'_> {
    /// A thunk is built at once, since two copies of it would both be evaluated.
    pub(super) fn suspend(&mut self, class: u32, ids: &[Id]) -> Id {
        let mut words = self.words(ids);
        if words.is_empty() {
            words.push(self.constant(0));
        }
        let header = self.constant(header(NodeShape::Application, ids.len(), class));
        let thunk = self.allocate(THUNK, header, &words);
        self.boxed(thunk, Known::Any)
    }

    /// Takes the arguments out of an application, and leaves a black hole.
    pub(super) fn open_thunk(&mut self, class: u32, thunk: Id) -> Vec<Id> {
        let arguments = self.fields(thunk, self.job.machine.code.classes[class as usize].held);
        let (node, header) = (self.node(thunk), self.constant(header(NodeShape::BlackHole, 0, class)));
        self.store(node, 0, header);
        self.count_call(self.job.machine.code.classes[class as usize].function);
        arguments
    }

    pub(super) fn eval(&mut self, id: Id) {
        if self.state.known(id) != Known::Any {
            return;
        }
        let (word, seen, pc) = (self.word(id), self.sample().inputs[0], self.at().pc);
        let is_value = self.tag_test(IntCC::NotEqual, word, THUNK);
        if seen != Seen::default() && !seen.includes(Seen::THUNK) {
            self.guard(is_value);
            return self.learn(id, Known::Evaluated);
        }
        let (ready, thunk, evaluated, pending) =
            (self.next_block(), self.next_block(), self.next_block(), self.next_block());
        self.ins().brif(is_value, ready, &[word.into()], thunk, &[]);
        self.switch(thunk);
        let node = self.address(word);
        let is_indirection = self.has_shape(node, NodeShape::Indirection);
        self.ins().brif(is_indirection, evaluated, &[], pending, &[]);
        self.switch(evaluated);
        let result = self.load(node, 1);
        self.jump(ready, &[result]);

        self.switch(ready);
        let (before, register) = (self.state.clone(), Some(self.parameter(ready, I64)));
        self.state.values[id] = Val::Word { register, home: None, known: Known::Evaluated };
        let quick = self.edge();

        self.switch(pending);
        self.state = before;
        let is_application = self.has_shape(node, NodeShape::Application);
        let needs_itself = self.exit_before(Reason::Passing);
        self.unless(is_application, needs_itself);
        self.force(id);
        let forced = self.edge();
        self.merge(vec![quick, forced], pc + 2);
    }

    /// Calls the thunk's entry, and updates it.
    fn force(&mut self, id: Id) {
        let id = self.poll(&[id])[0];
        let (word, node) = (self.word(id), self.node(id));
        let code = self.entry(node, 0);
        let convention = Convention::generic(1, self.lang);
        let result = self.call_native(Some(code), &convention, &[word], true);
        let (node, result) = (self.node(id), self.word(result));
        let header = self.constant(header(NodeShape::Indirection, 0, 0));
        self.store(node, 0, header);
        self.store(node, 1, result);
        let slot = self.add(node, 8);
        self.barrier(node, slot);
        self.state.values[id] = Val::Word { register: Some(result), home: None, known: Known::Evaluated };
    }
}

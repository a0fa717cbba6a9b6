//! Globals, data, products and closures, and which code each operation gets.

use super::Translator;
use super::state::{Id, Known, Val};
use crate::profile::Seen;
use cranelift::codegen::ir::Value as Ssa;
use cranelift::prelude::types::{F64, I8, I32};
use cranelift::prelude::{InstBuilder, IntCC};
use llc_bytecode::Lang;
use llc_runtime::node::{Shape as NodeShape, header};
use llc_runtime::value::{CLOSURE, DATA, LIST, OTHER, THUNK};
use llc_runtime::{Primitive, Value};
use llc_vm::code::GlobalUse;
use llc_vm::op::Compute;

/// A node with more values than this is built at once.
const MAX_WEIGHT: usize = 24;

impl Translator<'_> {
    pub(super) fn compute(&mut self, compute: Compute, ids: &[Id]) -> Id {
        let result = match compute {
            Compute::Arith(op) => self.arith(op, ids[0], ids[1]),
            Compute::Attempt(op) => self.attempt(op, ids),
            Compute::Negate | Compute::Primitive(Primitive::Floor | Primitive::Sqrt) => {
                self.unary(compute, ids[0])
            }
            Compute::Test(test) => self.test_value(test, ids),
            Compute::Primitive(Primitive::Len) => self.length(ids[0]),
            Compute::Primitive(Primitive::Tail) => self.tail(ids[0]),
            Compute::Index => self.index(ids[0], ids[1]),
            Compute::List => self.literal(ids),
            Compute::Append | Compute::Prepend => self.extend(compute, ids),
            Compute::Replace => self.replace(ids),
            Compute::Pack(tag) => self.unbuilt(NodeShape::Data, tag, ids.to_vec()),
            Compute::Closure(class) => self.unbuilt(NodeShape::Closure, class, ids.to_vec()),
            Compute::Suspend(class) => self.suspend(class, ids),
            Compute::GetCell => self.cell_content(ids[0]),
            _ => self.generic(compute, ids),
        };
        self.count_primitive(compute);
        result
    }

    /// Leaves the operation to the runtime.
    pub(super) fn generic(&mut self, compute: Compute, ids: &[Id]) -> Id {
        let operands = self.words(ids);
        let word = self.request(compute, &operands, self.code.func.layout.is_cold(self.current()));
        let value = match compute {
            Compute::Primitive(Primitive::Print) | Compute::SetCell => Val::Const(Value::NOTHING),
            Compute::Arith(_) if self.lang == Lang::Core => return self.boxed(word, Known::Evaluated),
            Compute::Arith(_)
            | Compute::Negate
            | Compute::HasResult
            | Compute::Primitive(Primitive::Len | Primitive::Floor | Primitive::Sqrt) => {
                Val::Float(self.cast(F64, word))
            }
            Compute::List
            | Compute::Join
            | Compute::Append
            | Compute::Prepend
            | Compute::Primitive(Primitive::Tail) => {
                return self.boxed(word, Known::List);
            }
            _ => return self.boxed(word, Known::Any),
        };
        self.state.add(value)
    }

    pub(super) fn unbuilt(&mut self, shape: NodeShape, aux: u32, fields: Vec<Id>) -> Id {
        fields.iter().for_each(|field| self.disown(*field));
        let id = self.state.add(Val::Node { shape, aux, fields });
        if self.state.weight(id) > MAX_WEIGHT {
            self.word(id);
        }
        id
    }

    /// The first `count` values in data or a closure that is known to have them.
    pub(super) fn fields(&mut self, id: Id, count: u32) -> Vec<Id> {
        (0..count).map(|index| self.field(id, index)).collect()
    }

    pub(super) fn field(&mut self, id: Id, index: u32) -> Id {
        if let Val::Node { fields, .. } = &self.state.values[id] {
            return fields[index as usize];
        }
        let node = self.node(id);
        let word = self.load(node, 1 + index as usize);
        self.boxed(word, Known::Any)
    }

    pub(super) fn has_shape(&mut self, node: Ssa, shape: NodeShape) -> Ssa {
        let found = self.ins().load(I8, crate::backend::TRUSTED, node, 0);
        self.compare(IntCC::Equal, found, shape as u64)
    }

    /// Guards that a value has this tag, and gives its node.
    pub(super) fn tagged(&mut self, id: Id, tag: u64) -> Ssa {
        let word = self.word(id);
        let fits = self.has_tag(word, tag);
        self.guard(fits);
        self.address(word)
    }

    /// Guards that a value is data with so many fields, at least one, and gives them.
    pub(super) fn elements(&mut self, id: Id, count: u32) -> Vec<Id> {
        self.expect_data(id, count);
        self.fields(id, count)
    }

    pub(super) fn expect_data(&mut self, id: Id, count: u32) {
        if matches!(self.state.known(id), Known::Data(fields, _) if fields == count) {
            return;
        }
        let node = self.tagged(id, DATA);
        let found = self.ins().load(I32, crate::backend::TRUSTED, node, 0);
        let fits =
            self.ins().icmp_imm_u(IntCC::Equal, found, header(NodeShape::Data, count as usize, 0) as i64);
        self.guard(fits);
        if self.lang == Lang::L {
            self.learn(id, Known::Data(count, 0));
        }
    }

    pub(super) fn expect_closure(&mut self, id: Id, class: u32) {
        if self.state.known(id) == Known::Closure(class) {
            return;
        }
        let fits = if self.job.machine.code.classes[class as usize].held == 0 {
            let only = self.job.machine.code.only_closure(class, &mut self.job.machine.runtime);
            let word = self.word(id);
            self.compare(IntCC::Equal, word, only.bits())
        } else {
            let node = self.tagged(id, CLOSURE);
            let found = self.load_half(node, 0, true);
            self.compare(IntCC::Equal, found, class.into())
        };
        self.guard(fits);
        self.force_word(id);
        self.learn(id, Known::Closure(class));
    }

    /// After a guard that a value cannot pass, makes it a word, of which anything can be claimed.
    pub(super) fn force_word(&mut self, id: Id) {
        if !matches!(self.state.values[id], Val::Word { .. }) {
            let register = Some(self.word(id));
            self.state.values[id] = Val::Word { register, home: None, known: Known::Any };
        }
    }

    pub(super) fn split(&mut self, id: Id, count: u32, first: u32) -> Option<u32> {
        for (slot, field) in (first as usize..).zip(self.elements(id, count)) {
            self.state.top_mut().slots[slot] = Some(field);
        }
        self.falls_through()
    }

    fn cell_content(&mut self, id: Id) -> Id {
        if !self.sample().inputs[0].within(Seen::OTHER) {
            return self.generic(Compute::GetCell, &[id]);
        }
        let node = self.tagged(id, OTHER);
        let is_cell = self.has_shape(node, NodeShape::Cell);
        self.guard(is_cell);
        let word = self.load(node, 1);
        self.boxed(word, Known::Any)
    }

    fn global_address(&mut self, global: u32) -> Ssa {
        let address = self.job.machine.code.globals.as_mut_ptr().wrapping_add(global as usize);
        self.constant(address.expose_provenance() as u64)
    }

    /// A global that will not change is a constant, or at least of a known kind.
    pub(super) fn global(&mut self, global: u32) -> Id {
        let code = &self.job.machine.code;
        let value = code.globals[global as usize];
        let value =
            value.node(THUNK).and_then(|thunk| thunk.result()).filter(|v| !v.is_pointer()).unwrap_or(value);
        let fixed = code.global_uses[global as usize] != GlobalUse::Mutable && value != Value::UNBOUND;
        if fixed && !value.is_pointer() {
            return self.state.add(Val::Const(value));
        }
        let address = self.global_address(global);
        let word = self.load(address, 0);
        let id = self.boxed(word, Known::Any);
        if let Some(node) = value.node(DATA).filter(|_| fixed) {
            self.learn(
                id,
                Known::Data(node.count() as u32, if self.lang == Lang::Core { node.aux() } else { 0 }),
            );
        } else if let Some(node) = value.node(CLOSURE).filter(|_| fixed) {
            self.learn(id, Known::Closure(node.aux()));
        } else if fixed && value.has_tag(LIST) {
            self.learn(id, Known::List);
        }
        id
    }

    pub(super) fn set_global(&mut self, global: u32, id: Id) -> Option<u32> {
        let (word, address) = (self.word(id), self.global_address(global));
        self.store(address, 0, word);
        self.falls_through()
    }
}

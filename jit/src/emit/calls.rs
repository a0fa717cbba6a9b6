//! Calls of units, of thunks and of the runtime, and the checks that a unit makes as it starts and loops.

use super::code::signature_of;
use super::roots::always_calls;
use super::{Emitter, signature};
use crate::ir::{Callee, Effect, Op, Rep, Val};
use crate::native::{Context, Request, Status, helpers};
use crate::shape::Convention;
use cranelift::codegen::ir::{Block, ExtFuncData, ExternalName, FuncRef, UserExternalName, Value as Ssa};
use cranelift::codegen::isa::CallConv;
use cranelift::prelude::types::{I32, I64};
use cranelift::prelude::{InstBuilder, IntCC};
use cranelift_entity::EntityRef;
use llc_bytecode::Lang;
use llc_runtime::Value;
use llc_runtime::node::Shape;
use llc_runtime::value::{ADDRESS, THUNK};
use llc_vm::Activity;
use llc_vm::op::Compute;
use std::mem::offset_of;
use std::sync::Arc;

impl Emitter<'_> {
    /// Checks the stack, and with the same comparison whether the run has been interrupted.
    pub(super) fn prologue(&mut self) {
        let (graph, addresses) = (self.graph, self.code.addresses);
        self.locate(graph.entry_site(), None);
        if self.plan.keeps_place {
            let place = self.code.builder.block_params(self.block(graph.order[0]))[0];
            self.code.ins().stack_store(I64, place, self.roots, 0);
        }
        let pointer = self.code.ins().get_stack_pointer(I64);
        if addresses.allocations != 0 {
            let address = addresses.context + offset_of!(Context, lowest_stack) as u64;
            let lowest = self.code.load_at(address);
            let lowest = self.code.ins().umin(lowest, pointer);
            self.code.store_at(address, lowest);
        }
        let goes_on = |op: &Op| {
            op.effect() == Effect::Call && !matches!(op, Op::Runtime { .. } | Op::Freshen)
                || matches!(op, Op::TailCall(_))
        };
        if graph.placed().any(|(_, val)| goes_on(&graph[val].op)) {
            let flag = self.code.load_atomic(addresses.interrupt);
            let limit = self.code.ins().bor_imm_u(flag, addresses.stack_limit as i64);
            let must_stop = self.code.ins().icmp(IntCC::UnsignedLessThanOrEqual, pointer, limit);
            self.stop_if(must_stop);
        }
    }

    pub(super) fn check_interrupt(&mut self) {
        let flag = self.code.load_atomic(self.code.addresses.interrupt);
        self.locate(self.graph[self.current].site, Some((Vec::new(), true)));
        self.stop_if(flag);
    }

    fn stop_if(&mut self, flag: Ssa) {
        let next = self.code.side(flag, true);
        let (none, failed) = (self.code.constant(0), self.failed());
        self.code.call_helper(helpers::stop, none, false);
        self.code.jump(failed, &[]);
        self.code.switch(next);
    }

    pub(super) fn tally(&mut self, is_call: bool) {
        let counter = if is_call { offset_of!(Context, calls) } else { offset_of!(Context, primitives) };
        self.code.increase(self.code.addresses.context + counter as u64, 1);
    }

    pub(super) fn mark(&mut self, function: u32) {
        let activity = self.code.constant(Activity::Native(function).word());
        self.code.store_at(self.code.addresses.activity, activity);
    }

    /// The word that a helper has left, unless it has failed.
    fn answer(&mut self) -> Ssa {
        let (word, failed) = (self.code.load_at(self.code.addresses.context), self.failed());
        self.code.require(IntCC::NotEqual, word, Value::FAILED.bits(), failed);
        word
    }

    pub(super) fn poll(&mut self) {
        let is_full = self.code.is_heap_full();
        let next = self.code.side(is_full, true);
        self.save_roots();
        let none = self.code.constant(0);
        self.code.call_helper(helpers::collect, none, true);
        self.answer();
        self.reload_roots();
        self.reload_elements(None);
        self.code.rejoin(next);
    }

    pub(super) fn runtime(&mut self, compute: Option<Compute>, takes: bool, operands: &[Val]) -> Ssa {
        let inst = &self.graph[self.current];
        let request = Arc::new(Request {
            compute,
            operands: operands.len(),
            takes,
            at: self.graph.sites[inst.site].at,
        });
        let address = self.code.constant(Arc::as_ptr(&request).expose_provenance() as u64);
        self.records.requests.push(request);
        let words: Vec<Ssa> = operands.iter().map(|val| self.stored(*val)).collect();
        self.code.pass(&words);
        self.save_roots();
        self.code.call_helper(helpers::for_operation(compute), address, !always_calls(&inst.op));
        let word = self.answer();
        self.reload_roots();
        let stale = (inst.exit.is_some() && self.has_live_elements()).then(|| self.exit_after(word));
        self.reload_elements(stale);
        if let Rep::Node(tag) = inst.rep { self.code.untag(word, tag) } else { word }
    }

    pub(super) fn finish(&mut self, result: Val) {
        let (status, result) = (
            self.code.ins().iconst(I32, Status::Returned as i64),
            self.widened(result, self.graph.convention.result),
        );
        self.code.ins().return_(&[status, result]);
    }

    fn own_name(&mut self) -> FuncRef {
        let name = self.code.builder.func.declare_imported_user_function(UserExternalName::new(0, self.name));
        let signature = self.code.builder.import_signature(signature(&self.graph.convention));
        self.code.builder.import_function(ExtFuncData {
            name: ExternalName::user(name),
            signature,
            colocated: true,
            patchable: false,
        })
    }

    /// The callee's convention, its arguments, and its code unless that is this unit's. If it has none, the call is
    /// left to the VM, and `missing` ends that path.
    fn prepare(
        &mut self,
        callee: &Callee,
        args: &[Val],
        missing: impl FnOnce(&mut Self),
    ) -> (Convention, Vec<Ssa>, Option<Ssa>) {
        let convention = match callee {
            Callee::Itself => self.graph.convention.clone(),
            Callee::Unit(_, _, convention) => Convention::clone(convention),
            Callee::Closure => Convention::generic(args.len() as u32),
        };
        let values: Vec<Ssa> =
            args.iter().zip(convention.passed()).map(|(val, (_, rep))| self.widened(*val, rep)).collect();
        let (code, helper, number): (_, helpers::Helper, _) = match callee {
            Callee::Itself => return (convention, values, None),
            Callee::Unit(unit, cell, _) => (self.code.load_at(*cell), helpers::missing_unit, *unit),
            Callee::Closure => {
                let closure = self.value(args[1]);
                (self.code.entry(closure, args.len() - 2), helpers::missing_entry, args.len() - 2)
            }
        };
        let is_missing = self.code.compare(IntCC::Equal, code, 0);
        let next = self.code.side(is_missing, true);
        self.code.pass(&values);
        let numbers = self.code.constant((self.unit as u64) << 32 | number as u64);
        self.code.call_helper(helper, numbers, false);
        missing(self);
        self.code.switch(next);
        (convention, values, Some(code))
    }

    pub(super) fn tail_call(&mut self, callee: &Callee, args: &[Val]) {
        match self.prepare(callee, args, |this| this.leave(Status::Exited)) {
            (convention, values, Some(code)) => self.code.tail_call(signature(&convention), code, &values),
            (_, values, None) => {
                let name = self.own_name();
                self.code.ins().return_call(name, &values);
            }
        }
    }

    pub(super) fn call(&mut self, callee: &Callee, args: &[Val]) -> Ssa {
        let unsettled = self.unsettled();
        self.save_roots();
        let (convention, values, code) = self.prepare(callee, args, |this| {
            let exited = this.code.ins().iconst(I32, Status::Exited as i64);
            this.code.jump(unsettled, &[exited]);
        });
        let results = match code {
            Some(code) => self.code.call(signature(&convention), code, &values),
            None => {
                let name = self.own_name();
                let call = self.code.ins().call(name, &values);
                self.code.builder.inst_results(call).to_vec()
            }
        };
        self.settle(&results, unsettled, self.graph[self.current].updates)
    }

    /// A block that takes the status of a call that has not returned a result.
    fn unsettled(&mut self) -> Block {
        let block = self.code.block(true);
        self.code.param(block, I32);
        block
    }

    /// Gives a call's result, whatever it takes to get it, and reloads the roots.
    fn settle(&mut self, results: &[Ssa], unsettled: Block, updates: Option<Val>) -> Ssa {
        let (rep, lang, done) = (self.graph[self.current].rep, self.graph.lang, self.code.next_block());
        let result = self.code.param(done, super::values::type_of(rep));
        self.code.ins().brif(results[0], unsettled, &[results[0].into()], done, &[results[1].into()]);
        self.code.switch(unsettled);
        let (status, location) = (self.code.builder.block_params(unsettled)[0], self.code.builder.srcloc());
        if let Some(thunk) = updates {
            let is_thunk = self.code.compare(IntCC::Equal, status, Status::Thunk as u64);
            let next = self.code.side(is_thunk, true);
            self.unloaded.insert(thunk.index());
            let application = self.code.load_at(self.code.addresses.context);
            self.go_on_with(application, Some(thunk));
            self.code.switch(next);
            self.code.builder.set_srcloc(location);
        }
        let stub = self.code.constant(self.code.addresses.stubs.settle);
        self.code.call(signature_of(CallConv::Tail, &[I32], &[]), stub, &[status]);
        let word = self.answer();
        let settled = if rep == Rep::Word {
            word
        } else {
            let exit = self.exit_after(word);
            match (rep, lang) {
                (Rep::Node(tag), _) => self.code.checked_node(word, tag, exit),
                (Rep::Int, Lang::Core) => self.code.checked_int(word, lang, exit),
                (Rep::Int, Lang::L) => {
                    let x = self.code.checked_float(word, exit);
                    self.code.checked_int(x, lang, exit)
                }
                _ => self.code.checked_float(word, exit),
            }
        };
        self.code.jump(done, &[settled]);
        self.code.switch(done);
        self.reload_roots();
        result
    }

    /// Ends the unit, whose result is that of an application.
    fn go_on_with(&mut self, application: Ssa, updates: Option<Val>) {
        let Some(thunk) = updates else {
            self.code.pass(&[application]);
            return self.leave(Status::Thunk);
        };
        self.forward(thunk, application);
        let node = self.code.mask(application, ADDRESS);
        let code = self.code.entry(node, 0);
        self.code.tail_call(signature(&Convention::generic(1)), code, &[application]);
    }

    pub(super) fn check_thunk(&mut self, thunk: Val) {
        let (word, other) = (self.word(thunk), self.code.block(true));
        let node = self.code.untag(word, THUNK);
        let (is_application, next) = (self.has_shape(node, Shape::Application), self.code.next_block());
        self.code.ins().brif(is_application, next, &[], other, &[]);
        self.code.switch(other);
        let force = self.code.constant(self.code.addresses.stubs.force);
        self.code.tail_call(signature(&Convention::generic(1)), force, &[word]);
        self.code.switch(next);
    }

    pub(super) fn eval(&mut self, val: Val, tail: bool, polls: bool) -> Ssa {
        let (word, done) = (self.word(val), self.code.next_block());
        let (result, node) = (self.code.param(done, I64), self.unless_ready(word, done));
        if tail {
            let (is_application, application, other) =
                (self.has_shape(node, Shape::Application), self.code.next_block(), self.code.block(true));
            self.code.ins().brif(is_application, application, &[], other, &[]);
            self.code.switch(application);
            self.go_on_with(word, self.graph[self.current].updates);
            self.code.switch(other);
        }
        let mut code = self.code.entry(node, 0);
        if polls {
            let (is_full, force) =
                (self.code.is_heap_full(), self.code.constant(self.code.addresses.stubs.force));
            code = self.code.ins().select(is_full, force, code);
        }
        self.save_roots();
        let (results, unsettled) =
            (self.code.call(signature(&Convention::generic(1)), code, &[word]), self.unsettled());
        let value = self.settle(&results, unsettled, None);
        self.code.jump(done, &[value]);
        self.code.switch(done);
        result
    }
}

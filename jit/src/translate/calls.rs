//! Calls, tail calls, returns, and applying closures.

use super::state::{Id, Known, Val};
use super::{Scope, Translator};
use crate::native::Reason;
use crate::profile::Seen;
use crate::shape::{Convention, Shape};
use crate::units::Key;
use cranelift::codegen::ir::{ExtFuncData, ExternalName, FuncRef, UserExternalName, Value as Ssa};
use cranelift::prelude::types::I32;
use cranelift::prelude::{InstBuilder, IntCC};
use llc_bytecode::Lang;
use llc_runtime::Value;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::value::CLOSURE;
use llc_vm::Builtin;
use llc_vm::op::Compute;

/// The most units of one function that are made for the closures that it is given.
const MAX_VERSIONS: u32 = 12;

impl Translator<'_> {
    /// Gives `None` if the call never returns here.
    pub(super) fn call(&mut self, function: u32, arguments: Vec<Id>) -> Option<Id> {
        if !self.takes_in(function, false) {
            let base = self.base_case(function, &arguments);
            let (code, convention, values) = self.prepare(function, &arguments);
            let result = self.call_native(code, &convention, &values, true);
            let Some(base) = base else { return Some(result) };
            let called = self.edge().with(&[result]);
            return Some(self.join(vec![base, called])[0]);
        }
        self.count_call(function);
        self.state.top_mut().suspend();
        let mut scope = Scope { returns: Some(Vec::new()), looping: None };
        self.function(function, &arguments, &mut scope);
        let edges = scope.returns.filter(|edges| !edges.is_empty() && !self.too_large)?;
        Some(self.join(edges)[0])
    }

    pub(super) fn tail_call(&mut self, function: u32, arguments: Vec<Id>, scope: &mut Scope) {
        if let Some((_, shapes, start)) = scope.looping.clone().filter(|(looping, ..)| *looping == function)
            && self.suits(function, &arguments, &shapes)
        {
            self.ease(function, &arguments, &shapes);
            let values = self.send(&arguments, &shapes);
            let (flag, interrupted) = (self.interrupt_flag(), self.exit_before(Reason::Passing));
            let goes_on = self.compare(IntCC::Equal, flag, 0);
            self.unless(goes_on, interrupted);
            self.count_call(function);
            return self.jump(start, &values);
        }
        // An entry is there just to get to the function, so it takes in even a loop.
        let is_entry = !matches!(self.job.units.all[self.job.unit].key, Key::Direct(..));
        let may_loop = is_entry && scope.returns.is_none() && scope.looping.is_none();
        if self.chain.contains(&function) || !self.takes_in(function, may_loop) {
            let (code, convention, values) = self.prepare(function, &arguments);
            return self.tail_call_native(code, &convention, &values, scope);
        }
        self.count_call(function);
        if self.loops(function) {
            let shapes = self.convention_for(function, &arguments).1.parameters;
            return self.open_loop(function, shapes, &arguments);
        }
        self.state.frames.pop();
        self.function(function, &arguments, scope);
    }

    /// Translates a function whose tail calls of itself jump back. It replaces the only frame, if there is one.
    pub(super) fn open_loop(&mut self, function: u32, shapes: Vec<Shape>, arguments: &[Id]) {
        let (values, start) = (self.send(arguments, &shapes), self.block());
        self.jump(start, &values);
        self.switch(start);
        self.state = Default::default();
        let arguments = self.receive_all(start, &shapes);
        self.function(
            function,
            &arguments,
            &mut Scope { returns: None, looping: Some((function, shapes, start)) },
        );
    }

    /// Whether the arguments can go to a loop of these shapes, which may be for particular closures.
    fn suits(&self, function: u32, arguments: &[Id], shapes: &[Shape]) -> bool {
        let usual = self.job.profile.convention(self.job.machine, function).parameters;
        arguments.iter().zip(shapes).zip(&usual).all(|((id, shape), usual)| match shape {
            Shape::Closure(class) if shape != usual => self.state.known(*id) == Known::Closure(*class),
            _ => true,
        })
    }

    /// Widens the function's parameters to what its own calls have at hand.
    fn ease(&mut self, function: u32, arguments: &[Id], shapes: &[Shape]) {
        for (index, (id, shape)) in arguments.iter().zip(shapes).enumerate() {
            let eased = self.at_ease(Some(*id), shape);
            if eased != *shape {
                self.job.profile.widen_parameter(function, index, &eased);
            }
        }
    }

    /// The function's usual convention, and the one for these arguments.
    fn convention_for(&self, function: u32, arguments: &[Id]) -> (Convention, Convention) {
        let usual = self.job.profile.convention(self.job.machine, function);
        let mut own = usual.clone();
        for (id, shape) in arguments.iter().zip(&mut own.parameters) {
            if let (Known::Closure(class), Shape::Any | Shape::Evaluated) = (self.state.known(*id), &shape) {
                *shape = Shape::Closure(class);
            }
        }
        let versions = self.job.units.versions.get(&function).copied().unwrap_or(0);
        let allowed = versions < MAX_VERSIONS || self.job.units.knows(&Key::Direct(function, own.clone()));
        (usual.clone(), if allowed { own } else { usual })
    }

    /// Finds the callee's code, which is `None` for this very unit, and passes the arguments.
    fn prepare(&mut self, function: u32, arguments: &[Id]) -> (Option<Ssa>, Convention, Vec<Ssa>) {
        let (usual, convention) = self.convention_for(function, arguments);
        if self.chain.contains(&function) {
            self.ease(function, arguments, &convention.parameters);
        }
        self.too_large |= 8 * arguments.len() > crate::native::WORDS;
        let unit = self.job.units.unit(Key::Direct(function, convention.clone()), Some(usual));
        let values = self.send(arguments, &convention.parameters);
        let code = (unit != self.job.unit).then(|| {
            self.callees.push(unit);
            let address = self.constant(self.job.units.all[unit].code.as_ptr().expose_provenance() as u64);
            let (code, missing) = (self.load(address, 0), self.exit_before(Reason::MissingUnit(unit)));
            self.unless(code, missing);
            code
        });
        self.count_call(function);
        (code, convention, values)
    }

    fn own_name(&mut self) -> FuncRef {
        let name = self.code.func.declare_imported_user_function(UserExternalName::new(0, self.name));
        let signature = self.code.func.import_signature(self.convention.signature());
        self.code.func.import_function(ExtFuncData {
            name: ExternalName::user(name),
            signature,
            colocated: true,
            patchable: false,
        })
    }

    /// Without `keeps_frame`, the top frame has ended.
    pub(super) fn call_native(
        &mut self,
        code: Option<Ssa>,
        convention: &Convention,
        values: &[Ssa],
        keeps_frame: bool,
    ) -> Id {
        if keeps_frame {
            self.state.top_mut().suspend();
        } else {
            self.state.frames.pop();
        }
        self.fold_windows();
        self.save_roots(&[], 1);
        let call = match code {
            Some(code) => {
                let signature = self.code.func.import_signature(convention.signature());
                self.ins().call_indirect(signature, code, values)
            }
            None => {
                let name = self.own_name();
                self.ins().call(name, values)
            }
        };
        let results = self.code.func.dfg.inst_results(call).to_vec();
        let (returned, exit) = (self.compare(IntCC::Equal, results[0], 0), self.exit_as_is(Reason::Passing));
        self.unless(returned, exit);
        let mut next = 0;
        self.receive(&convention.result, &mut |_, _| {
            next += 1;
            results[next]
        })
    }

    fn tail_call_native(
        &mut self,
        code: Option<Ssa>,
        convention: &Convention,
        values: &[Ssa],
        scope: &mut Scope,
    ) {
        let (own, theirs, lang) = (self.convention.result.clone(), &convention.result, self.lang);
        if scope.returns.is_none() && own.join(theirs, lang) != own {
            // The unit is translated again, with a result that covers the callee's.
            self.widen_result(theirs);
            self.too_large = true;
            return;
        }
        if scope.returns.is_none() && (own == *theirs || own.is_word(lang) && theirs.is_word(lang)) {
            if let Some(code) = code {
                let signature = self.code.func.import_signature(convention.signature());
                self.ins().return_call_indirect(signature, code, values);
            } else {
                let name = self.own_name();
                self.ins().return_call(name, values);
            }
            return;
        }
        // Results only narrow along tail calls, so a chain of them keeps just a few frames for converting.
        let frame = self.state.top().clone();
        let result = self.call_native(code, convention, values, false);
        // The frame is back for its place only: widening a result has no guards, and its slots are empty.
        self.state.frames.push(super::state::Frame { slots: vec![None; frame.slots.len()], ..frame });
        self.finish(result, scope);
    }

    fn widen_result(&mut self, shape: &Shape) {
        if let Key::Direct(function, _) = self.job.units.all[self.job.unit].key {
            self.job.profile.widen_result(function, shape);
        }
    }

    /// Ends the top frame with this result.
    pub(super) fn finish(&mut self, result: Id, scope: &mut Scope) {
        if let Some(returns) = &mut scope.returns {
            self.state.frames.pop();
            return returns.push(self.edge().with(&[result]));
        }
        let shape = self.convention.result.clone();
        let eased = self.at_ease(Some(result), &shape);
        if eased != shape {
            self.widen_result(&eased);
        }
        let values = [vec![self.ins().iconst(I32, 0)], self.send(&[result], &[shape])].concat();
        self.ins().return_(&values);
    }

    /// The code for this node's class and number of arguments.
    pub(super) fn entry(&mut self, node: Ssa, arguments: u32) -> Ssa {
        let (class, row) = (self.load_half(node, 0, true), self.constant(self.job.units.row(arguments)));
        let address = self.offset(row, class);
        let (code, missing) = (self.load(address, 0), self.exit_before(Reason::MissingEntry));
        self.unless(code, missing);
        code
    }

    /// The place to report, for a frame that may be gone by then.
    fn site(&mut self) -> Id {
        let passed_on = self.job.machine.code.functions[self.at().function as usize].holds_site();
        let passed = self.state.top().slots[0].filter(|_| passed_on);
        passed.unwrap_or_else(|| self.state.add(Val::Const(self.at().to_value())))
    }

    /// `ids` is the function, then its arguments. `tail` is where the result goes, for a tail call.
    pub(super) fn apply(&mut self, ids: Vec<Id>, tail: Option<&mut Scope>) -> Option<Id> {
        let (sample, head) = (self.sample(), ids[0]);
        if self.state.values[head] == Val::Const(Value::NOTHING) {
            return Some(self.one_argument(&ids[1..]));
        }
        if !matches!(self.state.known(head), Known::Closure(_))
            && let Some(class) = sample.only_detail().filter(|_| sample.inputs[0].always(Seen::CLOSURE))
        {
            self.expect_closure(head, class);
        }
        if let Known::Closure(class) = self.state.known(head) {
            return self.apply_class(class, ids, tail);
        }
        let mut other = None;
        if self.lang == Lang::L && !sample.inputs[0].always(Seen::CLOSURE) {
            let (words, no_closure, before) = (self.words(&ids), self.next_block(), self.state.clone());
            let is_closure = self.has_tag(words[0], CLOSURE);
            self.unless(is_closure, no_closure);
            let closure = self.current();
            self.switch(no_closure);
            // A closure under `: T` fails here, and is left to the VM.
            let result = self.generic(Compute::ApplyOther, &ids);
            self.state.top_mut().suspend();
            other = Some(self.edge().with(&[result]));
            self.switch(closure);
            (self.state, self.exit) = (before, None);
        } else {
            self.tagged(head, CLOSURE);
        }
        let called = self.apply_unknown(ids, tail).map(|result| self.edge().with(&[result]));
        let edges: Vec<_> = called.into_iter().chain(other).collect();
        (!edges.is_empty() && !self.too_large).then(|| self.join(edges)[0])
    }

    fn apply_unknown(&mut self, mut ids: Vec<Id>, tail: Option<&mut Scope>) -> Option<Id> {
        let arguments = ids.len() as u32 - 1;
        ids.insert(0, self.site());
        let convention = Convention::generic(2 + arguments, self.lang);
        let values = self.send(&ids, &convention.parameters);
        let node = self.address(values[1]);
        let code = self.entry(node, arguments);
        let Some(scope) = tail else { return Some(self.call_native(Some(code), &convention, &values, true)) };
        self.tail_call_native(Some(code), &convention, &values, scope);
        None
    }

    fn one_argument(&mut self, arguments: &[Id]) -> Id {
        if let [only] = arguments { *only } else { self.unbuilt(NodeShape::Data, 0, arguments.to_vec()) }
    }

    fn apply_class(&mut self, class_id: u32, mut ids: Vec<Id>, tail: Option<&mut Scope>) -> Option<Id> {
        let (class, n) = (self.job.machine.code.classes[class_id as usize], ids.len() as u32 - 1);
        let (mut function, mut arguments) = (class.function, self.fields(ids[0], class.held));
        if n == class.takes {
            arguments.extend(&ids[1..]);
        } else if self.lang == Lang::L {
            let mut waiting = vec![self.one_argument(&ids[1..])];
            for size in self.job.machine.code.functions[function as usize].pattern().to_vec() {
                match (waiting.pop()?, size) {
                    (leaf, 0) => arguments.push(leaf),
                    (product, _) => waiting.extend(self.elements(product, size).into_iter().rev()),
                }
            }
        } else if n < class.takes {
            arguments.extend(&ids[1..]);
            return Some(self.unbuilt(NodeShape::Closure, class_id + n, arguments));
        } else {
            ids.insert(0, self.site());
            (function, arguments) = (Builtin::Apply { first: class.takes, n }.function(), ids);
        }
        match tail.filter(|_| !self.job.machine.code.functions[function as usize].in_prelude) {
            Some(scope) => self.tail_call(function, arguments, scope),
            None => return self.call(function, arguments),
        }
        None
    }
}

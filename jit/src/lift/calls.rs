//! Calls of known functions, and passing values as a convention asks.

use super::flow::{Edge, Scope};
use super::{Lifter, Passing};
use crate::ir::{Callee, Exit, Op, Reason, Rep, Site, Snapshot, Val};
use crate::profile::Context;
use crate::shape::{Convention, Shape};
use crate::units::Key;
use llc_bytecode::Lang;
use llc_runtime::Compare;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::value::CLOSURE;
use llc_vm::{Builtin, Position};
use std::sync::Arc;

impl Lifter<'_> {
    /// The context of a function that the current op calls.
    pub(super) fn callee_context(&self, tail: bool) -> Context {
        if tail { self.scope().context } else { Some(Position { pc: self.at().pc + 1, ..self.at() }) }
    }

    pub(super) fn call(&mut self, function: u32, arguments: Vec<Val>) {
        if let Some(weight) = self.inlines(function, false) {
            return self.inline(function, arguments, weight);
        }
        if self.base_case(function, &arguments) {
            let (callee, args) = self.prepare(function, &arguments, false);
            self.call_out(callee, &args);
        }
    }

    fn inline(&mut self, function: u32, arguments: Vec<Val>, weight: f32) {
        let (at, target) = (self.at(), self.op().target);
        let (snapshot, site) = (self.add_snapshot(at, self.live(at.pc + 1, target)), self.site());
        let scope = Scope {
            caller: Some((snapshot, site)),
            returns: Some(Vec::new()),
            ..Scope::new(self.callee_context(false))
        };
        let slots = std::mem::take(&mut self.frame_mut().slots);
        self.count_call(function);
        self.scopes.push(scope);
        self.function(function, arguments, weight);
        for edge in self.scopes.pop().and_then(|scope| scope.returns).unwrap_or_default() {
            let result = edge.slots[0].expect("it has returned one");
            self.enter(Edge { slots: slots.clone(), ..edge });
            self.mark();
            self.give(result);
        }
    }

    pub(super) fn tail_call(&mut self, function: u32, arguments: Vec<Val>) {
        if self.close_loop(function, &arguments).is_some() {
            return;
        }
        if let Some(weight) = self.inlines(function, true) {
            self.count_call(function);
            return self.function(function, arguments, weight);
        }
        let (callee, args) = self.prepare(function, &arguments, true);
        self.tail_call_out(callee, &args);
    }

    fn count_call(&mut self, function: u32) {
        if !Builtin::numbers(function) {
            self.tally(true);
        }
    }

    /// Whether a tail call gives the unit's own result.
    fn is_outermost(&self) -> bool {
        self.scope().caller.is_none()
    }

    fn result_of(&self, callee: &Callee) -> Rep {
        match callee {
            Callee::Itself => self.graph.convention.result,
            Callee::Unit(_, _, convention) => convention.result,
            Callee::Closure => Rep::Word,
        }
    }

    fn push_call(&mut self, callee: Callee, args: &[Val]) -> Val {
        let rep = self.result_of(&callee);
        let result = self.push(Op::Call(callee), args, rep);
        self.graph[result].evaluated = true;
        result
    }

    pub(super) fn call_out(&mut self, callee: Callee, args: &[Val]) {
        let result = self.push_call(callee, args);
        if self.graph[result].rep != Rep::Word {
            let after = self.capture_after(result);
            (self.graph[result].exit, self.snapshot) = (Some(after), Some(after.snapshot));
        }
        self.mark();
        self.give(result);
    }

    pub(super) fn tail_call_out(&mut self, callee: Callee, args: &[Val]) {
        let site = self.site();
        self.frame_mut().site =
            Some(self.graph.sites.push(Site { is_tail_call: true, ..self.graph.sites[site] }));
        match self.scope().caller {
            None if self.result_of(&callee) == self.graph.convention.result => {
                self.push(Op::TailCall(callee), args, Rep::None);
            }
            // An unknown closure gives a word. The unit is lifted again, to return one.
            None => {
                self.job.profile.widen_result(self.job.units.all[self.job.unit].key.stand_in(), &Shape::Any);
                self.exit(Reason::Passing);
            }
            Some((caller, _)) => {
                let result = self.push_call(callee, args);
                self.graph[result].updates = self.scope().updates;
                if self.graph[result].rep != Rep::Word {
                    let Snapshot { at, mut slots, caller } = self.graph.snapshots[caller].clone();
                    slots.push((
                        self.job.machine.code.decoded(at.function).ops[at.pc as usize].target,
                        result,
                    ));
                    let snapshot = self.graph.snapshots.push(Snapshot {
                        at: Position { pc: at.pc + 1, ..at },
                        slots,
                        caller,
                    });
                    self.graph[result].exit = Some(Exit { snapshot, reason: Reason::Guard });
                }
                self.finish(result);
            }
        }
        self.frame_mut().site = Some(site);
    }

    pub(super) fn class_of(&self, val: Val) -> Option<u32> {
        match (self.graph.as_new(val), self.graph.as_constant(val)) {
            (Some((new, _)), _) => (new.shape == NodeShape::Closure).then_some(new.aux),
            (_, Some(constant)) => constant.class(),
            _ => self.classes.get(&val).copied(),
        }
    }

    /// A closure that is of this class wherever it is defined. One that holds nothing is a constant.
    pub(super) fn of_class(&mut self, closure: Val, class: u32) -> Val {
        let machine = &mut *self.job.machine;
        if machine.code.classes[class as usize].held == 0 {
            return self.graph.constant(machine.code.only_closure(class, &mut machine.runtime));
        }
        self.graph.mention(class);
        self.classes.insert(closure, class);
        closure
    }

    /// Notes a unit that will be called, if its function has run.
    pub(super) fn expect_unit(&mut self, key: Key) {
        if self.job.profile.runs(key.function(self.job.machine), None) > 0 {
            let unit = self.job.units.unit(key, None);
            self.callees.push(unit);
        }
    }

    /// Finds the callee's unit, and converts the arguments for it.
    fn prepare(&mut self, function: u32, arguments: &[Val], tail: bool) -> (Callee, Vec<Val>) {
        self.body(function);
        let closures: Vec<Option<u32>> = arguments.iter().map(|val| self.class_of(*val)).collect();
        let (context, result) = (
            self.callee_context(tail),
            (tail && self.is_outermost()).then_some(self.graph.convention.result),
        );
        let (machine, profile, is_doubted) = (&*self.job.machine, &*self.job.profile, self.doubt() >= 4);
        let unit = self.job.units.for_call(function, context, &closures, result, |context| {
            let Convention { parameters, result } = profile.convention(machine, function, context);
            let widened = |shape: Shape| if is_doubted && shape != Shape::Never { Shape::Any } else { shape };
            Convention { parameters: parameters.into_iter().map(widened).collect(), result }
        });
        let convention = self.job.units.all[unit].key.convention();
        let is_recursive = self.frames.iter().any(|frame| frame.at.function == function);
        let mut args = Vec::new();
        for (index, _) in convention.passed() {
            let (index, argument) = (index as usize, arguments[index as usize]);
            args.push(self.convert(argument, &convention.parameters[index]));
            if is_recursive && self.lang == Lang::L && convention.parameters[index] == Shape::Int {
                self.conversions.push((args[args.len() - 1], Passing::Parameter(function, index)));
            }
        }
        self.count_call(function);
        if unit == self.job.unit {
            return (Callee::Itself, args);
        }
        if self.job.profile.runs(function, None) > 0 {
            self.callees.push(unit);
        }
        (Callee::Unit(unit, self.job.units.all[unit].cell(), Arc::new(convention)), args)
    }

    /// Guards that a value has a shape.
    fn convert(&mut self, val: Val, shape: &Shape) -> Val {
        match (shape, shape.rep()) {
            (Shape::Closure(class), _) if self.class_of(val) != Some(*class) => {
                let closure = self.node(val, CLOSURE);
                let args = [self.emit(Op::Class, &[closure], Rep::Int), self.graph.int((*class).into())];
                self.guard(Op::Compare(Compare::Eq), &args, true);
                closure
            }
            (Shape::Evaluated, _) => self.checked(Op::ToEvaluated, &[val], Rep::Word),
            (_, rep) => self.narrow(val, rep),
        }
    }

    fn narrow(&mut self, val: Val, rep: Rep) -> Val {
        match rep {
            Rep::Node(tag) => self.node(val, tag),
            Rep::Float => self.number(val),
            Rep::Int => self.whole(val),
            _ => val,
        }
    }

    pub(super) fn convert_result(&mut self, result: Val) -> Val {
        let first = self.graph.insts.len();
        let converted = self.narrow(result, self.graph.convention.result);
        // A result that does not fit is the callers' concern: they asked for this convention.
        for exit in self.graph.insts.values_mut().skip(first).filter_map(|inst| inst.exit.as_mut()) {
            exit.reason = Reason::Passing;
        }
        if self.lang == Lang::L && self.graph.convention.result == Rep::Int {
            self.conversions.push((converted, Passing::Result(self.at().function)));
        }
        converted
    }
}

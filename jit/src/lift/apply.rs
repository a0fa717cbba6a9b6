//! Applying a value: by its class where that is known or nearly always the same, and otherwise through a table.

use super::Lifter;
use crate::ir::{Callee, Op, Rep, Val};
use crate::profile::Kinds;
use crate::units::Key;
use llc_bytecode::Lang;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::value::{CLOSURE, OTHER};
use llc_runtime::{Compare, Value};
use llc_vm::Builtin;
use llc_vm::op::Compute;

/// An application that is being lifted.
struct Application {
    arguments: Vec<Val>,
    tail: bool,
    /// A bit for each argument that is still needed afterwards.
    lent: u8,
}

impl Lifter<'_> {
    /// `args` is the function, then its arguments.
    pub(super) fn apply(&mut self, args: Vec<Val>, tail: bool, lent: u8) {
        let (sample, head) = (self.sample(), args[0]);
        let application = Application { arguments: args[1..].to_vec(), tail, lent };
        if let Some(class) = self.class_of(head) {
            let closure = self.node(head, CLOSURE);
            return self.apply_class(class, closure, closure, &application);
        }
        if self.lang == Lang::L && !sample.inputs[0].always(Kinds::CLOSURE) {
            let is_closure = self.emit(Op::HasTag(CLOSURE), &[head], Rep::Bool);
            let other = self.fork(is_closure, [1, 1]);
            let closure = self.leave();
            if let Some(other) = other {
                self.enter(other);
                self.apply_other(head, &application);
            }
            let Some(closure) = closure else { return };
            self.enter(closure);
        }
        let closure = self.node(head, CLOSURE);
        let (classes, is_complete) = sample.classes();
        let found = self.emit(Op::Class, &[closure], Rep::Int);
        for (index, class) in classes.iter().enumerate() {
            let args = [found, self.graph.int((*class).into())];
            if is_complete && index + 1 == classes.len() && self.doubt() < 2 {
                let proof = self.guard(Op::Compare(Compare::Eq), &args, true);
                return self.apply_class(*class, closure, proof, &application);
            }
            let is_class = self.emit(Op::Compare(Compare::Eq), &args, Rep::Bool);
            let known = |this: &mut Self| {
                let proof = this.push(Op::Anchor, &[], Rep::None);
                this.apply_class(*class, closure, proof, &application);
            };
            if !self.when(is_class, [1, 1], known) {
                return;
            }
        }
        self.apply_unknown(closure, &application);
    }

    fn share_lent(&mut self, application: &Application) {
        for (index, argument) in application.arguments.iter().enumerate() {
            if application.lent >> index & 1 != 0 {
                self.share(*argument);
            }
        }
    }

    fn apply_other(&mut self, head: Val, application: &Application) {
        // A closure under `: T` is left to the VM.
        self.guard(Op::HasTag(OTHER), &[head], false);
        self.share_lent(application);
        let result = match self.graph.as_immediate(head) {
            Some(Value::NOTHING) => self.one_argument(&application.arguments),
            _ => self.generic(Compute::ApplyOther, &[&[head], &application.arguments[..]].concat()),
        };
        self.give(result);
    }

    /// The place to report, for a frame that may be gone by then.
    fn place(&mut self) -> Val {
        let passed_on = self.job.machine.code.functions[self.at().function as usize].holds_site();
        self.frame().slots[0]
            .filter(|_| passed_on)
            .unwrap_or_else(|| self.graph.constant(self.at().to_value()))
    }

    fn apply_unknown(&mut self, closure: Val, application: &Application) {
        self.share_lent(application);
        for class in self.sample().seen_classes() {
            self.expect_unit(Key::Apply(class, application.arguments.len() as u32));
        }
        let args = [&[self.place(), closure], &application.arguments[..]].concat();
        if application.tail {
            self.tail_call_out(Callee::Closure, &args)
        } else {
            self.call_out(Callee::Closure, &args)
        }
    }

    fn one_argument(&mut self, arguments: &[Val]) -> Val {
        if let [only] = arguments { *only } else { self.new_node(NodeShape::Data, 0, arguments) }
    }

    fn apply_class(&mut self, class_id: u32, closure: Val, proof: Val, application: &Application) {
        let (class, n) =
            (self.job.machine.code.classes[class_id as usize], application.arguments.len() as u32);
        self.graph.mention(class_id);
        let mut function = class.function;
        let mut arguments: Vec<Val> =
            (0..class.held).map(|index| self.field(closure, index, proof)).collect();
        if self.lang == Lang::L {
            let Some(leaves) = self.leaves(function, class.held, application) else { return };
            arguments.extend(leaves);
        } else if n == class.takes {
            arguments.extend(&application.arguments);
        } else if n < class.takes {
            arguments.extend(&application.arguments);
            let partial = self.new_node(NodeShape::Closure, class_id + n, &arguments);
            return self.give(partial);
        } else if self.class_of(closure).is_none() {
            return self.apply_unknown(closure, application);
        } else {
            function = Builtin::Apply { first: class.takes, n }.function();
            arguments = [&[self.place(), closure], &application.arguments[..]].concat();
        }
        if application.tail && !self.job.machine.code.functions[function as usize].in_prelude {
            self.tail_call(function, arguments);
        } else {
            self.call(function, arguments);
        }
    }

    /// Takes the arguments apart by the function's pattern. What it will own is moved or shared, as in the VM.
    fn leaves(&mut self, function: u32, held: u32, application: &Application) -> Option<Vec<Val>> {
        self.body(function);
        let func = &self.job.machine.code.functions[function as usize];
        let (mut pattern, owned) = (func.pattern().to_vec(), func.owned_leaves(held));
        let is_lent = |index: usize| application.lent >> index & 1 != 0;
        // Each with whether it is lent, and the products that it was in.
        let mut waiting: Vec<(Val, bool, Vec<Val>)> = Vec::new();
        if application.arguments.len() == 1 || pattern.first() == Some(&(application.arguments.len() as u32))
        {
            pattern.drain(..usize::from(application.arguments.len() > 1));
            let arguments = application.arguments.iter().enumerate().rev();
            waiting.extend(arguments.map(|(index, val)| (*val, is_lent(index), Vec::new())));
        } else {
            self.share_lent(application);
            waiting.push((self.one_argument(&application.arguments), false, Vec::new()));
        }
        let mut leaves = Vec::new();
        for size in pattern {
            let (val, is_lent, mut outer) = waiting.pop()?;
            if self.size > super::MAX_SIZE {
                self.give_up();
                return None;
            }
            if size > 0 {
                outer.push(self.node(val, llc_runtime::value::DATA));
                let parts = self.unpack(outer[outer.len() - 1], size, false);
                self.size += parts.len() * outer.len();
                waiting.extend(parts.into_iter().rev().map(|part| (part, is_lent, outer.clone())));
                continue;
            }
            match owned.unbounded_shr(leaves.len() as u32) & 1 != 0 {
                true if is_lent => self.share(val),
                true => outer.into_iter().for_each(|product| self.inherit(product, val)),
                false => {}
            }
            leaves.push(val);
        }
        Some(leaves)
    }
}

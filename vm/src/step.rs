//! The meaning of each op. The tight loop and the JIT do the common cases their own way, and come here for the
//! rest, errors included.

use crate::Machine;
use crate::call::black_hole;
use crate::case::choose;
use crate::op::{Body, Compute, Kind, Op};
use llc_bytecode::{Lang, Mismatch};
use llc_runtime::node::{Node, Shape};
use llc_runtime::value::{DATA, THUNK};
use llc_runtime::{Fault, Output, Value};

impl Machine {
    /// Runs one op, and collects garbage if that is due.
    pub fn step(&mut self, out: &mut Output) -> Result<(), Fault> {
        self.step_only(out).or_else(|fault| self.catch(fault))?;
        self.poll()
    }

    /// Runs one op. [`Machine::poll`] must follow.
    pub fn step_only(&mut self, out: &mut Output) -> Result<(), Fault> {
        let at = self.position();
        let body = std::rc::Rc::as_ptr(self.code.decoded(at.function));
        // SAFETY: the machine keeps each body, unchanged, for as long as it lives.
        let body = unsafe { &*body };
        let op = &body.ops[at.pc as usize];
        let mut values = std::mem::take(&mut self.scratch);
        values.clear();
        values.extend(body.operands(op).iter().map(|operand| self.stack.current.read(*operand)));
        self.counts.steps += 1;
        self.counts.deepest = self.counts.deepest.max(self.stack.depth() + u64::from(op.height));
        if let Some(profiler) = &mut self.profiler {
            profiler.before(at, &self.runtime);
        }
        let done = self.perform(body, op, at.pc, &mut values, out);
        self.scratch = values;
        done
    }

    #[inline]
    fn perform(
        &mut self,
        body: &Body,
        op: &Op,
        pc: u32,
        values: &mut Vec<Value>,
        out: &mut Output,
    ) -> Result<(), Fault> {
        let (frame, mut next) = (self.stack.current, pc + 1);
        match op.kind {
            Kind::Move => *frame.slot(op.target) = values[0],
            Kind::Global(global) => *frame.slot(op.target) = self.code.globals[global as usize],
            Kind::SetGlobal(global) => self.code.globals[global as usize] = values[0],
            Kind::Compute(compute) => {
                self.counts.primitives += u64::from(compute.is_reduction());
                let result = self.compute(compute, values, out)?;
                if op.takes && values[0].shares_parts() {
                    result.share();
                }
                *frame.slot(op.target) = result;
            }
            Kind::Share => values.iter().for_each(|value| value.share()),
            Kind::Unpack { size, class } => {
                let fields = self.runtime.unpack(class, size, values[0])?;
                self.spread(op, values[0], fields);
            }
            Kind::Need if values[0] == Value::NOTHING => return Err(Fault::Nothing),
            Kind::Bound(name) if values[0] == Value::UNBOUND => return Err(self.unbound(name)),
            Kind::Need | Kind::Bound(_) => {}
            Kind::Jump(to) => next = to,
            Kind::Unless(test, to) => {
                self.counts.primitives += u64::from(Compute::Test(test).is_reduction());
                if !self.test(test, values)? {
                    next = to;
                }
            }
            Kind::Case(table) => {
                next = choose(
                    &body.cases[table as usize],
                    values[0],
                    self.code.lang,
                    self.runtime.constructors(),
                )?
            }
            Kind::Split(n) => {
                let fields = match self.code.lang {
                    Lang::Core => values[0].node(DATA).map(Node::fields),
                    Lang::L => values[0].as_constructed().map(|(_, fields)| fields),
                };
                let fields = fields.filter(|fields| fields.len() == n as usize);
                self.spread(op, values[0], fields.ok_or(Fault::Malformed("`split` does not fit its data"))?);
            }
            Kind::Eval { tail } => {
                let value = self.runtime.heap.resolve(values[0]);
                let slot = frame.slot(body.ops[next as usize].target);
                if let (Some(asked), Some(thunk)) = (values[0].node(THUNK), value.node(THUNK)) {
                    if !thunk.is(Shape::Application) {
                        self.culprit = Some(self.code.classes[asked.aux() as usize].function);
                        return Err(Fault::NeedsItself);
                    }
                    *slot = value;
                    return self.force(value, thunk, op.target, tail);
                }
                *slot = value;
                next += 1;
            }
            Kind::Update => {
                if let Some(thunk) = values[0].node(THUNK) {
                    self.runtime.heap.update(thunk, values[1]);
                }
                *frame.slot(op.target) = values[1];
            }
            Kind::Call(function) => return self.enter(function, values, Some(op.target)),
            Kind::TailCall(function) => return self.enter(function, values, None),
            Kind::Apply { tail, lent } => match self.apply(values, op.target, (tail, lent), out)? {
                Some(value) => *frame.slot(op.target) = value,
                None => return Ok(()),
            },
            Kind::Return => {
                self.stack.finish(values[0]);
                return Ok(());
            }
            Kind::Abort => return Err(Fault::Abort),
            Kind::Unmatched(what) => return Err(self.unmatched(what, values)),
        }
        self.stack.jump(next);
        Ok(())
    }

    /// Writes the fields of `whole` to the slots from the op's target on.
    fn spread(&mut self, op: &Op, whole: Value, fields: &[Value]) {
        if op.takes && whole.shares_parts() {
            fields.iter().for_each(|field| field.share());
        }
        (op.target..).zip(fields).for_each(|(slot, field)| *self.stack.current.slot(slot) = *field);
    }

    fn unmatched(&mut self, what: Mismatch, values: &[Value]) -> Fault {
        if self.code.lang == Lang::Core {
            return Fault::NoMatch;
        }
        let subject = self.one_argument(values);
        match what {
            Mismatch::Arms => self.runtime.no_arm(subject),
            Mismatch::Pattern => self.runtime.mismatch(subject),
        }
    }

    /// Starts on an application. In tail position it takes the place of the thunk that waits for this frame.
    fn force(&mut self, value: Value, thunk: Node, above: u32, tail: bool) -> Result<(), Fault> {
        let caller = self.stack.suspended().first().copied().filter(|caller| tail && !caller.is_halted());
        let waiting = caller.and_then(|caller| {
            let at = caller.position();
            let op = self.code.decoded(at.function).ops[at.pc as usize];
            let slot = (op.kind == Kind::Update).then(|| caller.slot(op.target))?;
            Some((black_hole(*slot)?, slot))
        });
        let function = self.code.classes[thunk.aux() as usize].function;
        self.enter(function, thunk.fields(), waiting.is_none().then_some(above))?;
        thunk.make_black_hole();
        if let Some((waiting, slot)) = waiting {
            self.runtime.heap.forward(waiting, value);
            *slot = value;
        }
        Ok(())
    }

    fn unbound(&self, name: u32) -> Fault {
        Fault::Unbound(self.code.functions[self.position().function as usize].origin.name(name).into())
    }
}

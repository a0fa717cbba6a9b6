//! Watching the interpreter.

use super::{Access, Context, History, Kinds, MAX_CONTEXTS, Profile, Sample};
use crate::shape::Shape;
use llc_bytecode::Lang;
use llc_runtime::value::{CLOSURE, DATA, LIST};
use llc_runtime::{Compare, Fault, Native, Output, Primitive, TypeId, Value, number, query};
use llc_vm::Machine;
use llc_vm::op::{Compute, Kind, Operand, Test};
use smallvec::SmallVec;

/// Longer paths are left to the runtime.
const MAX_PATH: usize = 6;

impl Profile {
    fn history_mut(&mut self, function: u32, context: Context) -> &mut History {
        let histories = &mut self.functions.entry(function).or_default().histories;
        let find = |context: Context| histories.iter().position(|(own, _)| *own == context);
        let context = context.filter(|_| histories.len() < MAX_CONTEXTS || find(context).is_some());
        let index = find(context).unwrap_or_else(|| {
            histories.push((context, History::default()));
            histories.len() - 1
        });
        &mut histories[index].1
    }

    /// Notes the arguments of the function that the machine has just entered.
    pub fn enter(&mut self, machine: &Machine) {
        let (function, lang) = (machine.position().function, self.lang);
        let (arity, history) = (
            machine.code.functions[function as usize].arity,
            self.history_mut(function, machine.return_position()),
        );
        history.parameters.resize(arity as usize, Shape::Never);
        // The collector may already have let go of the others.
        for slot in machine.code.decoded(function).live_slots(0, arity) {
            history.parameters[slot as usize].add(machine.read(Operand::Slot(slot)), lang);
        }
    }

    pub fn returned(&mut self, function: u32, result: Value) {
        let seen = &mut self.functions.entry(function).or_default().result;
        *seen = seen.join(&Shape::of(result, self.lang), self.lang);
    }

    /// Notes the operands of the op that the machine is about to run, and gives them and its sample.
    pub fn before(&mut self, machine: &Machine) -> (&mut Sample, SmallVec<[Value; 8]>) {
        let (at, lang) = (machine.position(), self.lang);
        let body = machine.code.decoded(at.function);
        let op = body.ops[at.pc as usize];
        let values: SmallVec<[Value; 8]> =
            body.operands(&op).iter().map(|operand| machine.read(*operand)).collect();
        if op.kind == Kind::Return {
            self.returned(at.function, values[0]);
        }
        let samples = &mut self.history_mut(at.function, machine.return_position()).samples;
        samples.resize_with(body.ops.len(), Sample::default);
        let sample = &mut samples[at.pc as usize];
        sample.count = sample.count.saturating_add(1);
        for (seen, value) in sample.inputs.iter_mut().zip([values.first(), values.get(1), values.last()]) {
            *seen |= value.map_or(Kinds::empty(), |value| Kinds::of(*value, lang));
        }
        match op.kind.strict() {
            Kind::Compute(Compute::Index | Compute::Native(Native::Get | Native::Has)) => {
                sample.add_path(machine, values[0], &values[1..2])
            }
            Kind::Compute(Compute::Replace) => {
                sample.add_path(machine, values[0], &values[1..values.len() - 1])
            }
            Kind::Compute(Compute::Test(Test::Compare(compare)))
            | Kind::Unless(Test::Compare(compare), _)
                if lang == Lang::L =>
            {
                sample.is_deep |= match compare {
                    Compare::Eq | Compare::Ne => query::equal(values[0], values[1]).is_none(),
                    _ => query::order(values[0], values[1]).is_none(),
                }
            }
            Kind::Compute(
                Compute::Append | Compute::Prepend | Compute::Primitive(Primitive::Len | Primitive::Tail),
            ) => {
                let list = values[usize::from(op.kind == Kind::Compute(Compute::Prepend))];
                let full = op.kind == Kind::Compute(Compute::Append) && list.is_full_list();
                sample.add_access(0, &Access { full, ..Access::of(list, None, lang) });
            }
            Kind::Apply { .. } if let Some(closure) = values[0].node(CLOSURE) => {
                sample.add_class(closure.aux(), 1)
            }
            _ => {}
        }
        (sample, values)
    }

    /// Takes one step, and notes what it sees. [`Machine::poll`] must follow.
    pub fn watch(&mut self, machine: &mut Machine, out: &mut Output) -> Result<(), Fault> {
        let (at, lang) = (machine.position(), self.lang);
        let (op, (sample, values)) =
            (machine.code.decoded(at.function).ops[at.pc as usize], self.before(machine));
        machine.step_only(out)?;

        let Kind::Compute(compute) = op.kind else {
            let has_jumped = matches!(op.kind, Kind::Unless(..)) && machine.position().pc != at.pc + 1;
            sample.jumps = sample.jumps.saturating_add(has_jumped.into());
            return Ok(());
        };
        let result = machine.read(Operand::Slot(op.target));
        sample.result |= Kinds::of(result, lang);
        let (container, added) = match compute {
            Compute::Replace => {
                let leaf = containers(machine, result, &values[1..values.len() - 1]).nth(values.len() - 3);
                (leaf.and_then(header_type), values.last())
            }
            Compute::Append | Compute::List => (header_type(result), values.last()),
            Compute::Prepend => (header_type(result), values.first()),
            _ => return Ok(()),
        };
        let added = added.map(|value| machine.runtime.cached_type(*value).unwrap_or(TypeId::UNKNOWN));
        sample.types = container.zip(added).or(sample.types);
        Ok(())
    }
}

impl Sample {
    fn add_path(&mut self, machine: &Machine, outermost: Value, path: &[Value]) {
        for (level, (container, index)) in containers(machine, outermost, path).zip(path).enumerate() {
            let access = Access::of(container, Some(*index), machine.code.lang);
            self.jumps = self.jumps.saturating_add(access.misses.into());
            self.add_access(level, &access);
        }
    }
}

fn header_type(container: Value) -> Option<TypeId> {
    container.node(LIST).or(container.node(DATA)).map(TypeId::in_header)
}

/// Each container on a path, as far as that can be followed without changing anything.
fn containers(machine: &Machine, outermost: Value, path: &[Value]) -> impl Iterator<Item = Value> {
    let mut leading = path[..path.len() - 1].iter().take(MAX_PATH - 1);
    std::iter::successors(Some(outermost), move |container| {
        let key = *leading.next()?;
        if let Some(position) = query::position(*container, key) {
            return container.entry_list().ready_element(position).filter(|_| position > 0);
        }
        if let Some((tag, fields)) = container.as_variant() {
            return fields.get(machine.runtime.field_position(tag, key)?).copied();
        }
        let index = number::as_index(key.as_number()?)?;
        container.ready_elements().or(container.as_product())?.get(index).copied()
    })
}

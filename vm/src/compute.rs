//! Connects the ops that turn values into a value with their meanings in the runtime.

use crate::Machine;
use crate::op::{Compute, Read, Test};
use llc_bytecode::Lang;
use llc_runtime::node::Shape;
use llc_runtime::value::THUNK;
use llc_runtime::{Arith, Fault, Output, Primitive, Value};

impl Compute {
    /// Whether `--stats` counts it as a primitive reduction. Building nodes and bookkeeping are not.
    pub fn is_reduction(self) -> bool {
        use Compute::*;
        matches!(
            self,
            Arith(_)
                | Attempt(_)
                | Negate
                | Join
                | Append
                | Prepend
                | Index
                | Size(_)
                | Try(_)
                | Replace
                | Ascribe
                | Primitive(_)
                | Native(_)
                | ResultOf
        ) || matches!(self, Test(test) if test != self::Test::IsBound)
    }
}

impl Machine {
    /// Never collects. If it fails, doing it again fails in the same way.
    pub fn compute(&mut self, compute: Compute, values: &[Value], out: &mut Output) -> Result<Value, Fault> {
        let (runtime, lang) = (&mut self.runtime, self.code.lang);
        let no_cell = || Fault::Malformed("a cell is missing");
        // A trace has no ops for sharing, so there nothing is changed in place.
        if self.code.literal && lang == Lang::L {
            values.iter().for_each(|value| value.share());
        }
        Ok(match compute {
            Compute::Arith(op) if lang == Lang::L => runtime.arith(op, values[0], values[1])?,
            Compute::Arith(op) => runtime.int_arith(op, values[0], values[1])?,
            Compute::Attempt(op) => {
                attempt(op, values[0], values[1]).map_or(Value::UNBOUND, |n| runtime.heap.int(n))
            }
            Compute::Negate => runtime.negate(values[0])?,
            Compute::Test(test) => match (self.test(test, values)?, lang) {
                (holds, Lang::L) => Value::truth(holds),
                (holds, Lang::Core) => Value::nullary(1 + u32::from(holds)),
            },
            Compute::List => runtime.list(values)?,
            Compute::Room => runtime.room(values[0]),
            Compute::Join => runtime.join_owned(values[0], values[1])?,
            Compute::Append => runtime.append_owned(values[0], values[1])?,
            Compute::Prepend => runtime.prepend_owned(values[0], values[1])?,
            Compute::Index => runtime.index(values[0], values[1])?,
            Compute::Member => values[0].member(values[1], values[2]),
            Compute::Size(kind) => values[0].size_as(kind),
            Compute::Try(Read::Arith(_)) if !values.iter().all(|value| value.is_scalar()) => Value::UNBOUND,
            Compute::Try(_) => self.compute(compute.strict(), values, out).unwrap_or(Value::UNBOUND),
            Compute::Replace => {
                runtime.replace_owned(values[0], &values[1..values.len() - 1], values[values.len() - 1])?
            }
            Compute::Ascribe => runtime.ascribe(values[0], values[1])?,
            Compute::Primitive(Primitive::Tail) => runtime.tail_owned(values[0])?,
            Compute::Primitive(primitive) => runtime.primitive(primitive, values[0], out)?,
            Compute::Native(native) => runtime.native(native, values, out)?,
            Compute::HasResult => Value::truth(values[0].as_primitive().is_some_and(Primitive::has_result)),
            Compute::ResultOf => {
                let primitive = values[0].as_primitive().ok_or(Fault::Malformed("a primitive is missing"))?;
                runtime.primitive(primitive, values[1], out)?
            }
            Compute::ApplyOther => {
                let argument = self.one_argument(&values[1..]);
                self.runtime.apply_other(values[0], argument, out)?
            }
            Compute::NewCell => runtime.heap.cell(values[0]),
            Compute::GetCell => values[0].in_cell().ok_or_else(no_cell)?,
            Compute::SetCell => {
                runtime.heap.set_cell(values[0], values[1]).then_some(Value::NOTHING).ok_or_else(no_cell)?
            }
            Compute::Pack(tag) => runtime.heap.data(tag, values),
            Compute::Variant(tag) => runtime.heap.variant(tag, values),
            Compute::Closure(class) => runtime.heap.closure(class, values),
            Compute::Suspend(class) => runtime.heap.application(class, values),
            Compute::Hole(class) => runtime.heap.hole(class),
            Compute::BigInt(n) => runtime.heap.int(n),
            Compute::Fill => {
                let hole = values[0].node(THUNK).filter(|node| node.is(Shape::Hole));
                runtime.heap.fill_hole(hole.ok_or(Fault::Malformed("a hole is missing"))?, values[1]);
                Value::ZERO
            }
        })
    }

    pub(crate) fn test(&mut self, test: Test, values: &[Value]) -> Result<bool, Fault> {
        match (test, self.code.lang) {
            (Test::IsBound, _) => Ok(values[0] != Value::UNBOUND),
            (Test::Truth, Lang::L) => self.runtime.holds(values[0]),
            (Test::Truth, Lang::Core) if values[0] == Value::TRUE => Ok(true),
            (Test::Truth, Lang::Core) if values[0] == Value::FALSE => Ok(false),
            (Test::Truth, Lang::Core) => Err(Fault::NotBoolean),
            (Test::Compare(op), Lang::L) => self.runtime.compare(op, values[0], values[1]),
            (Test::Compare(op), Lang::Core) => self.runtime.int_compare(op, values[0], values[1]),
        }
    }
}

#[inline]
pub(crate) fn attempt(op: Arith, a: Value, b: Value) -> Option<i64> {
    let ready = |value: Value| value.node(THUNK).map_or(Some(value), |thunk| thunk.result())?.as_int();
    op.on_ints(ready(a)?, ready(b)?).ok()
}

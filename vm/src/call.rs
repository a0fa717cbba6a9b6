//! Calls, and applying a value whose function is known only at run time.

use crate::op::Compute;
use crate::{Builtin, Machine};
use llc_bytecode::Lang;
use llc_runtime::{Fault, Output, Value};

impl Machine {
    /// Starts a function: in a frame at slot `above` of the current one, or else in place of that.
    pub(crate) fn enter(
        &mut self,
        function: u32,
        arguments: &[Value],
        above: Option<u32>,
    ) -> Result<(), Fault> {
        self.interrupt.check()?;
        let frame = self.stack.start(self.code.body(function, &mut self.runtime), 0, above)?;
        (0..).zip(arguments).for_each(|(slot, argument)| *frame.slot(slot) = *argument);
        self.counts.calls += u64::from(!Builtin::numbers(function));
        Ok(())
    }

    /// `values` is the function, then its arguments. Gives the result, or `None` if it has started a call.
    pub(crate) fn apply(
        &mut self,
        values: &mut Vec<Value>,
        target: u32,
        tail: bool,
        out: &mut Output,
    ) -> Result<Option<Value>, Fault> {
        let Some((class_id, held)) = values[0].as_closure() else {
            return match self.code.lang {
                Lang::L => self.compute(Compute::ApplyOther, values, out).map(Some),
                Lang::Core => Err(Fault::CoreNotAFunction(values[0].core_kind())),
            };
        };
        let (class, n) = (self.code.classes[class_id as usize], values.len() as u32 - 1);
        let mut function = class.function;
        if n == class.takes {
            values.splice(..1, held.iter().copied());
        } else if self.code.lang == Lang::L {
            let argument = self.one_argument(&values[1..]);
            values.clear();
            values.extend(held);
            let pattern = self.code.functions[function as usize].pattern();
            self.runtime.destructure(class_id, pattern, argument, |leaf| values.push(leaf))?;
        } else if n < class.takes {
            values.splice(..1, held.iter().copied());
            return Ok(Some(self.runtime.heap.closure(class_id + n, values)));
        } else {
            function = Builtin::Apply { first: class.takes, n }.function();
            let at = self.position();
            let passed_on = self.code.functions[at.function as usize].holds_site();
            values.insert(0, if passed_on { *self.stack.current.slot(0) } else { at.to_value() });
        }
        let keeps_frame = !tail || self.code.functions[function as usize].in_prelude;
        self.enter(function, values, keeps_frame.then_some(target)).map(|()| None)
    }

    /// In L-Lang, several arguments are one product.
    pub(crate) fn one_argument(&mut self, arguments: &[Value]) -> Value {
        if let [only] = arguments { *only } else { self.runtime.heap.product(arguments) }
    }
}

pub(crate) const MAX_LEAVES: usize = 16;

/// The common case of `Runtime::destructure`, with no allocation. Gives the number of leaves.
#[inline(never)]
pub(crate) fn take_apart(
    mut pattern: &[u32],
    arguments: impl ExactSizeIterator<Item = Value>,
    leaves: &mut [Value; MAX_LEAVES],
) -> Option<usize> {
    fn part(pattern: &mut &[u32], value: Value, leaves: &mut [Value], count: &mut usize) -> Option<()> {
        match *pattern.split_off_first()? as usize {
            0 => {
                *leaves.get_mut(*count)? = value;
                *count += 1;
                Some(())
            }
            size => {
                let fields = value.as_product().filter(|fields| fields.len() == size)?;
                fields.iter().try_for_each(|field| part(pattern, *field, leaves, count))
            }
        }
    }
    let mut count = 0;
    if pattern.len() > 2 * MAX_LEAVES
        || arguments.len() > 1 && *pattern.split_off_first()? as usize != arguments.len()
    {
        return None;
    }
    for argument in arguments {
        part(&mut pattern, argument, leaves, &mut count)?;
    }
    Some(count)
}

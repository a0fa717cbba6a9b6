//! Calls, and applying a value whose function is known only at run time.

use crate::op::Compute;
use crate::{Builtin, Machine};
use llc_bytecode::Lang;
use llc_runtime::node::{Node, Shape};
use llc_runtime::value::THUNK;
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
        (tail, lent): (bool, u8),
        out: &mut Output,
    ) -> Result<Option<Value>, Fault> {
        let Some((class_id, held)) = values[0].as_closure() else {
            share_some(&values[1..], lent.into());
            return match self.code.lang {
                Lang::L => self.compute(Compute::ApplyOther, values, out).map(Some),
                Lang::Core => Err(Fault::CoreNotAFunction(values[0].core_kind())),
            };
        };
        let (class, n) = (self.code.classes[class_id as usize], values.len() as u32 - 1);
        let mut function = class.function;
        // Which parameters it owns is known once it is decoded.
        self.code.body(function, &mut self.runtime);
        let (func, mut leaves) = (&self.code.functions[function as usize], NO_LEAVES);
        let owned = func.owned_leaves(class.held);
        if n == class.takes {
            share_some(&values[1..], u64::from(lent) & owned);
            values.splice(..1, held.iter().copied());
        } else if self.code.lang == Lang::L {
            let count = take_apart(func.pattern(), values[1..].iter().copied(), lent, owned, &mut leaves);
            if let Some(count) = count {
                *values = [held, &leaves[..count]].concat();
            } else {
                self.destructure(class_id, values, lent)?;
            }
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

    /// Replaces a closure and its arguments by the values for its function's parameters.
    fn destructure(&mut self, class: u32, values: &mut Vec<Value>, lent: u8) -> Result<(), Fault> {
        share_some(&values[1..], lent.into());
        let (held, argument) =
            (values[0].as_closure().map_or(&[][..], |(_, held)| held), self.one_argument(&values[1..]));
        values.clear();
        values.extend(held);
        let pattern = self.code.functions[self.code.classes[class as usize].function as usize].pattern();
        self.runtime.destructure(class, pattern, argument, |leaf| {
            // It is not known here which products on the way to it are shared.
            if leaf != argument {
                leaf.share();
            }
            values.push(leaf);
        })
    }

    /// In L-Lang, several arguments are one product.
    pub(crate) fn one_argument(&mut self, arguments: &[Value]) -> Value {
        if let [only] = arguments { *only } else { self.runtime.heap.product(arguments) }
    }
}

#[inline(always)]
pub(crate) fn black_hole(value: Value) -> Option<Node> {
    value.node(THUNK).filter(|node| node.is(Shape::BlackHole))
}

/// Shares the values whose bits are set.
#[inline(always)]
pub(crate) fn share_some(values: &[Value], bits: u64) {
    if bits != 0 {
        (0..u64::BITS)
            .zip(values)
            .filter(|(index, _)| bits >> index & 1 != 0)
            .for_each(|(_, value)| value.share());
    }
}

const MAX_LEAVES: usize = 16;
pub(crate) type Leaves = [Value; MAX_LEAVES];
pub(crate) const NO_LEAVES: Leaves = [Value::ZERO; MAX_LEAVES];

/// The common case of `Runtime::destructure`, with no allocation. A leaf that the callee will own is shared if
/// the caller cannot give it away. Gives the number of leaves.
#[inline]
pub(crate) fn take_apart(
    mut pattern: &[u32],
    arguments: impl ExactSizeIterator<Item = Value>,
    lent: u8,
    owned: u64,
    leaves: &mut Leaves,
) -> Option<usize> {
    struct Taken<'a> {
        leaves: &'a mut Leaves,
        count: usize,
        visible: u64,
    }
    fn part(pattern: &mut &[u32], value: Value, visible: bool, taken: &mut Taken) -> Option<()> {
        match *pattern.split_off_first()? as usize {
            0 => {
                *taken.leaves.get_mut(taken.count)? = value;
                taken.visible |= u64::from(visible) << taken.count;
                taken.count += 1;
                Some(())
            }
            size => {
                let fields = value.as_product().filter(|fields| fields.len() == size)?;
                let visible = visible || value.shares_parts();
                // Most patterns are flat.
                if let Some((flat, rest)) =
                    pattern.split_at_checked(size).filter(|(flat, _)| flat.iter().all(|size| *size == 0))
                {
                    let room = taken.leaves.get_mut(taken.count..taken.count + flat.len())?;
                    room.copy_from_slice(fields);
                    taken.visible |= ((u64::from(visible) << size) - u64::from(visible)) << taken.count;
                    (taken.count, *pattern) = (taken.count + size, rest);
                    return Some(());
                }
                fields.iter().try_for_each(|field| part(pattern, *field, visible, taken))
            }
        }
    }
    if pattern.len() > 2 * MAX_LEAVES
        || arguments.len() > 1 && *pattern.split_off_first()? as usize != arguments.len()
    {
        return None;
    }
    let mut taken = Taken { leaves, count: 0, visible: 0 };
    for (index, argument) in arguments.enumerate() {
        part(&mut pattern, argument, lent >> index & 1 != 0, &mut taken)?;
    }
    share_some(&taken.leaves[..taken.count], taken.visible & owned);
    Some(taken.count)
}

//! What is done with a value, at most. A function owns the parameters that it may keep, and borrows the others.
//!
//! To own a parameter is no gain if callers go on using it: they must then share all of it. So keeping a part of a
//! parameter makes a function own the whole only where it visibly makes the next version of a record.

use super::flow::{Flow, Key, Role, Step, Val};
use crate::code::Func;
use crate::op::{Body, Compute, Kind};
use llc_runtime::Primitive;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Demand {
    /// Nothing that a change could affect, as with a number.
    None,
    Read,
    /// It, or a part of it, may be shared and kept.
    Leak,
    /// It is returned, or put in a list.
    Keep,
    /// It is put in a product or in data.
    Store,
    /// A changed version of it is made.
    Change,
}

/// Raises the demands on the bodies' parameters until they cover what their callees do.
pub(super) fn settle(bodies: &[(u32, Body)], flows: &[Option<Flow>], functions: &mut [Func]) {
    let mut callers: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (index, ((id, body), flow)) in bodies.iter().zip(flows).enumerate() {
        let func = &mut functions[*id as usize];
        func.demands =
            vec![if flow.is_some() { Demand::None } else { Demand::Leak }; func.arity as usize].into();
        body.callees().for_each(|callee| callers.entry(callee).or_default().push(index));
    }
    let (mut work, mut waits): (Vec<usize>, _) = ((0..bodies.len()).collect(), vec![true; bodies.len()]);
    while let Some(index) = work.pop() {
        waits[index] = false;
        let ((id, body), Some(flow)) = (&bodies[index], &flows[index]) else { continue };
        let (found, func) = (demands(body, flow, functions), &mut functions[*id as usize]);
        if *func.demands == found[..func.arity as usize] {
            continue;
        }
        func.demands = found[..func.arity as usize].into();
        func.owned =
            func.demands.iter().rev().fold(0, |bits, demand| bits << 1 | u64::from(*demand >= Demand::Keep));
        let callers = callers.get(id).into_iter().flatten();
        work.extend(callers.filter(|caller| !std::mem::replace(&mut waits[**caller], true)));
    }
}

/// For each value.
pub(super) fn demands(body: &Body, flow: &Flow, functions: &[Func]) -> Vec<Demand> {
    let mut found = vec![Demand::None; flow.values.len()];
    // The positions at which each value is put in a product.
    let mut stored_at = vec![0u64; flow.values.len()];
    for step in flow.steps.iter().rev() {
        let kind = body.ops[step.pc as usize].kind;
        let output = step.outputs.clone().map(|value| found[value]).max().unwrap_or(Demand::None);
        for (index, input) in step.inputs.iter().enumerate() {
            let demand = match input.role.of_callee(functions) {
                Role::Ignore | Role::Number => Demand::None,
                Role::Read | Role::Index => Demand::Read,
                Role::Lend | Role::Capture => Demand::Leak,
                Role::Target => Demand::Change,
                Role::Merge => {
                    stored_at[input.value] |= stored_at[step.merged[index]];
                    let merged = found[step.merged[index]];
                    if merged == Demand::Leak { Demand::Keep } else { merged }
                }
                Role::Offer if is_used_later(body, step, input.value) => Demand::Leak,
                Role::Offer => Demand::Store,
                Role::Give(_) if extends(kind, index) && output >= Demand::Store => Demand::Change,
                Role::Give(demand) => {
                    if matches!(kind, Kind::Compute(Compute::Pack(_) | Compute::Variant(_))) {
                        stored_at[input.value] |= 1u64.unbounded_shl(index as u32);
                    }
                    demand
                }
                Role::Container => {
                    let is_next_version = match step.inputs.get(1).map(|index| flow.values[index.value].key) {
                        None => output >= Demand::Store,
                        Some(Key::At(at)) => {
                            let stays = at < 64 && stored_at[step.outputs.start] >> at & 1 != 0;
                            stays || output == Demand::Change
                        }
                        Some(Key::Named(_) | Key::Field(_)) => output == Demand::Change,
                        Some(Key::Computed(_)) => false,
                    };
                    if is_next_version { output } else { output.clamp(Demand::Read, Demand::Leak) }
                }
                Role::Argument(_) => unreachable!("the callee's demand has replaced it"),
            };
            found[input.value] = found[input.value].max(demand);
        }
    }
    found
}

/// Whether the op gives a longer or shorter version of this operand.
fn extends(kind: Kind, index: usize) -> bool {
    use Compute::{Append, Join, Prepend};
    matches!(
        (kind, index),
        (Kind::Compute(Join | Compute::Primitive(Primitive::Tail)), _)
            | (Kind::Compute(Append), 0)
            | (Kind::Compute(Prepend), 1)
    )
}

/// Whether the value is still in a live slot after the application that this step is.
fn is_used_later(body: &Body, step: &Step, value: Val) -> bool {
    let mut later = body.live_slots(step.pc + 1, body.ops[step.pc as usize].target);
    later.any(|slot| step.live.contains(&(slot, value)))
}

//! Decides where an L-Lang value gets a second owner, so that all others can be changed in place.
//!
//! The last use of a value moves it, and reading borrows. Every other use that keeps a value is preceded by a
//! `Share` op. The VM runs these ops, and the JIT compiles the same ones.
//!
//! | step | finds |
//! |---|---|
//! | [`flow`] | the values that the slots hold, and what each op does with its operands |
//! | [`demand`] | what a function does with each parameter, and so whether it owns or borrows that |
//! | [`moves`] | which uses can move a value, or a part of one, because nothing will look at it again |
//!
//! Sharing too much is always safe. It costs a copy of a short list or a product, or a version of a long list.

mod demand;
mod flow;
mod moves;

pub(crate) use demand::Demand;

use crate::code::Func;
use crate::op::{Body, Kind, Op, Operand};
use flow::{Flow, Role};
use rustc_hash::FxHashMap;

/// Larger functions share whatever they keep.
const MAX_OPS: usize = 20_000;

/// The ops to add to a body.
#[derive(Default)]
struct Shares {
    /// Slots to share in front of an op, after any jump to it has landed.
    before: FxHashMap<u32, Vec<u32>>,
    /// The same, in front of where jumps land.
    on_the_way_to: FxHashMap<u32, Vec<u32>>,
}

/// Adds the sharing to bodies that call only each other and decoded functions, or else know nothing of a callee.
pub(crate) fn infer(bodies: &mut [(u32, Body)], functions: &mut [Func]) {
    let flow = |(id, body): &(u32, Body)| {
        let arity = functions[*id as usize].arity;
        (body.frame <= body.tracked && body.ops.len() <= MAX_OPS && arity <= u64::BITS)
            .then(|| Flow::of(body, arity))
    };
    let flows: Vec<Option<Flow>> = bodies.iter().map(flow).collect();
    demand::settle(bodies, &flows, functions);
    for ((id, body), flow) in bodies.iter_mut().zip(&flows) {
        let shares = match flow {
            Some(flow) => moves::decide(body, flow, functions[*id as usize].owned, functions),
            None => share_everything(body, functions),
        };
        insert(body, shares);
    }
}

fn share_everything(body: &mut Body, functions: &[Func]) -> Shares {
    let mut shares = Shares::default();
    for (pc, op) in (0..).zip(&body.ops) {
        let operands = body.operands(op);
        for (index, operand) in operands.iter().enumerate() {
            let keeps = match Role::of(op.kind, index, operands).of_callee(functions) {
                Role::Give(_) | Role::Capture | Role::Target => true,
                Role::Ignore
                | Role::Number
                | Role::Index
                | Role::Read
                | Role::Container
                | Role::Lend
                | Role::Offer => false,
                Role::Argument(_) | Role::Merge => unreachable!("neither is left here"),
            };
            if let (true, Operand::Slot(slot)) = (keeps, operand) {
                shares.before.entry(pc).or_default().push(*slot);
            }
        }
    }
    for op in &mut body.ops {
        if let Kind::Apply { lent, .. } = &mut op.kind {
            *lent = u8::MAX >> (u8::BITS - (op.operands.1 - op.operands.0 - 1));
        }
    }
    shares
}

fn insert(body: &mut Body, shares: Shares) {
    if shares.before.is_empty() && shares.on_the_way_to.is_empty() {
        return;
    }
    let mut starts = Vec::with_capacity(body.ops.len());
    for (pc, op) in (0..).zip(std::mem::take(&mut body.ops)) {
        let share = |slots: Option<&Vec<u32>>, body: &mut Body| {
            let Some(slots) = slots else { return };
            let start = body.operands.len() as u32;
            body.operands.extend(slots.iter().copied().map(Operand::Slot));
            body.ops.push(Op {
                kind: Kind::Share,
                operands: (start, body.operands.len() as u32),
                takes: false,
                ..op
            });
        };
        share(shares.on_the_way_to.get(&pc), body);
        starts.push(body.ops.len() as u32);
        share(shares.before.get(&pc), body);
        body.ops.push(op);
    }
    body.retarget(|to| starts[to as usize]);
    body.live.take();
}

//! A function as steps that use and make numbered values, instead of ops on slots.

use super::Demand;
use crate::code::Func;
use crate::op::{Body, Compute, Kind, Operand, Test};
use llc_runtime::{Compare, Effect, Primitive, number};
use rustc_hash::FxHashMap;
use std::ops::Range;

pub(super) type Val = usize;

/// What an op does with an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It looks at nothing that can change.
    Ignore,
    /// It fails unless this is a number.
    Number,
    /// It picks an element, and is only read: a dictionary stores a copy of its key.
    Index,
    Read,
    /// It reads out an element, or all of them.
    Container,
    /// It reads it, and shares whatever of it is kept.
    Lend,
    /// It becomes the owner.
    Give(Demand),
    /// It keeps it where it can be read any number of times.
    Capture,
    /// It gives a changed version of it.
    Target,
    /// It passes it to a closure, which may or may not want to own it.
    Offer,
    /// It passes it to this function.
    Argument((u32, usize)),
    /// Where paths meet, it becomes the value of a slot that holds another on another path.
    Merge,
}

impl Role {
    pub fn of(kind: Kind, index: usize, operands: &[Operand]) -> Role {
        let compute = match kind {
            Kind::Compute(compute) => compute,
            Kind::Unless(test, _) => Compute::Test(test),
            Kind::Call(function) | Kind::TailCall(function) => return Role::Argument((function, index)),
            Kind::Apply { .. } if index > 0 => return Role::Offer,
            Kind::Return => return Role::Give(Demand::Keep),
            Kind::SetGlobal(_) => return Role::Capture,
            Kind::Unpack { .. } | Kind::Split(_) => return Role::Container,
            Kind::Unmatched(_) => return Role::Read,
            Kind::Apply { .. } | Kind::Move | Kind::Need | Kind::Bound(_) | Kind::Share => {
                return Role::Ignore;
            }
            // No update changes a constructor, or a product's size.
            Kind::Global(_) | Kind::Jump(_) | Kind::Abort | Kind::Case(_) => return Role::Ignore,
            Kind::Eval { .. } | Kind::Update => {
                unreachable!("Core owns nothing")
            }
        };
        // Only comparisons ask: a list can have thousands of operands, and each comes through here.
        let has_constant = || operands.iter().any(|operand| matches!(operand, Operand::Const(_)));
        let has_number =
            || operands.iter().any(|operand| matches!(operand, Operand::Const(value) if value.is_scalar()));
        match compute {
            Compute::Arith(_) | Compute::Negate | Compute::Test(Test::Truth) => Role::Number,
            Compute::Primitive(Primitive::Floor | Primitive::Sqrt) => Role::Number,
            // No constant is a list or a product with elements.
            Compute::Test(Test::Compare(Compare::Eq | Compare::Ne)) if has_constant() => Role::Ignore,
            Compute::Test(Test::Compare(_)) if has_number() => Role::Number,
            Compute::Test(Test::Compare(_)) => Role::Read,
            Compute::Primitive(Primitive::Print | Primitive::Len | Primitive::Type) => Role::Read,
            Compute::Test(Test::IsBound) | Compute::HasResult | Compute::GetCell | Compute::Room => {
                Role::Ignore
            }
            Compute::Native(native) => match native.effect() {
                Effect::Keeps => Role::Lend,
                Effect::Changes if index == 0 => Role::Give(Demand::Change),
                Effect::Reads | Effect::Changes | Effect::Acts => Role::Read,
            },
            Compute::Size(_) => Role::Read,
            Compute::Member if index == 0 => Role::Ignore,
            Compute::Member => Role::Lend,
            Compute::Index if index == 0 => Role::Container,
            Compute::Replace if index == 0 => Role::Target,
            Compute::Replace if index + 1 == operands.len() => Role::Give(Demand::Keep),
            Compute::Index | Compute::Replace => Role::Index,
            Compute::Try(_) => Role::of(kind.strict(), index, operands),
            Compute::Pack(_) | Compute::Variant(_) => Role::Give(Demand::Store),
            Compute::List | Compute::Join | Compute::Append | Compute::Prepend => Role::Give(Demand::Keep),
            Compute::Primitive(Primitive::Tail) => Role::Give(Demand::Keep),
            Compute::Ascribe | Compute::ResultOf | Compute::ApplyOther => Role::Capture,
            Compute::NewCell | Compute::SetCell | Compute::Closure(_) => Role::Capture,
            Compute::Attempt(_)
            | Compute::Suspend(_)
            | Compute::Hole(_)
            | Compute::BigInt(_)
            | Compute::Fill => {
                unreachable!("Core owns nothing")
            }
        }
    }

    /// Replaces an argument's role by what its callee does with it.
    pub fn of_callee(self, functions: &[Func]) -> Role {
        let Role::Argument((function, index)) = self else { return self };
        match functions[function as usize].demands.get(index).copied().unwrap_or(Demand::Keep) {
            Demand::None => Role::Ignore,
            Demand::Read => Role::Read,
            Demand::Leak => Role::Lend,
            owning => Role::Give(owning),
        }
    }
}

/// An index. Equal keys mean the same element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    At(usize),
    /// A string constant, by its bits. Equal ones have the same.
    Named(u64),
    /// A field of data, in the same way.
    Field(u64),
    Computed(Val),
}

impl Key {
    pub fn may_be(self, other: Key) -> bool {
        // A pattern takes fields by their positions.
        self == other
            || matches!(
                (self, other),
                (Key::Computed(_), _)
                    | (_, Key::Computed(_))
                    | (Key::Field(_), Key::At(_))
                    | (Key::At(_), Key::Field(_))
            )
    }
}

#[derive(Clone, Copy)]
pub(super) struct Info {
    /// What it means as an index.
    pub key: Key,
    /// Whether it is never changed in place: a number, a closure, or something that is shared already.
    pub inert: bool,
    /// The last step that uses it.
    pub last_use: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Input {
    pub value: Val,
    pub role: Role,
}

/// An op, or a way into an op that several lead to.
pub(super) struct Step {
    pub pc: u32,
    /// For a way in: the op that it leads to.
    pub edge_to: Option<u32>,
    pub inputs: Vec<Input>,
    /// What an op makes.
    pub outputs: Range<Val>,
    /// What each input of a way in becomes.
    pub merged: Vec<Val>,
    /// The live slots before it, if it may keep a value.
    pub live: Vec<(u32, Val)>,
    pub predecessors: Vec<usize>,
}

pub(super) struct Flow {
    /// In the order of the ops, so every step comes after its predecessors.
    pub steps: Vec<Step>,
    /// The parameters come first.
    pub values: Vec<Info>,
}

/// A way to an op: the step that it comes from, and what the slots hold.
type Way = (usize, Vec<Val>);

/// Those of an op's operands, of which there are at most three.
type SmallKeys = [Option<Key>; 3];

struct Builder<'a> {
    body: &'a Body,
    flow: Flow,
    /// The first value that was computed in each way.
    computed: FxHashMap<(Compute, SmallKeys), Key>,
}

impl Flow {
    pub fn of(body: &Body, arity: u32) -> Flow {
        let flow = Flow { steps: Vec::with_capacity(body.ops.len()), values: Vec::new() };
        let mut builder = Builder { body, flow, computed: FxHashMap::default() };
        let mut slots: Vec<Val> = (0..arity).map(|_| builder.value(false)).collect();
        slots.resize(body.frame as usize, 0);
        let mut ways_in = vec![0; body.ops.len()];
        (0..body.ops.len() as u32).for_each(|pc| body.successors(pc, |next| ways_in[next as usize] += 1));

        let mut waiting: FxHashMap<u32, Vec<Way>> = FxHashMap::default();
        let mut predecessors = Vec::new();
        for pc in 0..body.ops.len() as u32 {
            if let Some(ways) = waiting.remove(&pc) {
                predecessors = ways.iter().map(|way| way.0).collect();
                slots = builder.merge(pc, ways);
            }
            let step = builder.op(pc, &mut slots, std::mem::take(&mut predecessors));
            let mut successors = Vec::with_capacity(2);
            body.successors(pc, |next| successors.push(next));
            // The way that jumps comes first, since its sharing goes in front of this op.
            for next in successors.into_iter().rev() {
                if ways_in[next as usize] > 1 {
                    waiting.entry(next).or_default().push((builder.edge(step, next, &slots), slots.clone()));
                } else if next == pc + 1 {
                    predecessors.push(step);
                } else {
                    waiting.entry(next).or_default().push((step, slots.clone()));
                }
            }
        }
        builder.flow
    }
}

impl Builder<'_> {
    fn value(&mut self, inert: bool) -> Val {
        let value = self.flow.values.len();
        self.flow.values.push(Info { key: Key::Computed(value), inert, last_use: 0 });
        value
    }

    fn live(&self, pc: u32, slots: &[Val]) -> Vec<(u32, Val)> {
        self.body.live_slots(pc, u32::MAX).map(|slot| (slot, slots[slot as usize])).collect()
    }

    fn edge(&mut self, from: usize, to: u32, slots: &[Val]) -> usize {
        let (pc, live) = (self.flow.steps[from].pc, self.live(to, slots));
        let (inputs, merged, predecessors) = (Vec::new(), Vec::new(), vec![from]);
        self.flow.steps.push(Step {
            pc,
            edge_to: Some(to),
            inputs,
            outputs: 0..0,
            merged,
            live,
            predecessors,
        });
        self.flow.steps.len() - 1
    }

    fn merge(&mut self, pc: u32, mut ways: Vec<Way>) -> Vec<Val> {
        let mut slots = ways[0].1.clone();
        for slot in self.body.live_slots(pc, u32::MAX).map(|slot| slot as usize) {
            if ways.iter().all(|way| way.1[slot] == slots[slot]) {
                continue;
            }
            slots[slot] = self.value(ways.iter().all(|way| self.flow.values[way.1[slot]].inert));
            for (step, held) in &mut ways {
                let (value, edge) = (held[slot], &mut self.flow.steps[*step]);
                edge.inputs.push(Input { value, role: Role::Merge });
                edge.merged.push(slots[slot]);
                let last_use = &mut self.flow.values[value].last_use;
                *last_use = (*last_use).max(*step);
            }
        }
        slots
    }

    fn op(&mut self, pc: u32, slots: &mut [Val], predecessors: Vec<usize>) -> usize {
        let (step, op) = (self.flow.steps.len(), &self.body.ops[pc as usize]);
        let operands = self.body.operands(op);
        let input = |(index, operand): (usize, &Operand)| {
            let value = match *operand {
                Operand::Slot(slot) => slots[slot as usize],
                Operand::Const(constant) => {
                    let value = self.value(true);
                    if let Some(index) = constant.as_number().and_then(number::as_natural) {
                        self.flow.values[value].key = Key::At(index as usize);
                    } else if constant.is_string() {
                        self.flow.values[value].key = Key::Named(constant.bits());
                    } else if constant.as_field().is_some() {
                        self.flow.values[value].key = Key::Field(constant.bits());
                    }
                    value
                }
            };
            self.flow.values[value].last_use = step;
            Input { value, role: Role::of(op.kind, index, operands) }
        };
        let inputs: Vec<Input> = operands.iter().enumerate().map(input).collect();
        let reads = |input: &Input| {
            matches!(input.role, Role::Ignore | Role::Number | Role::Index | Role::Read | Role::Container)
        };
        let live = if inputs.iter().all(reads) { Vec::new() } else { self.live(pc, slots) };

        let first = self.flow.values.len();
        match op.kind {
            Kind::Move => slots[op.target as usize] = inputs[0].value,
            Kind::Unpack { size, .. } | Kind::Split(size) => {
                (0..size).for_each(|at| slots[(op.target + at) as usize] = self.value(false))
            }
            Kind::Global(_) | Kind::Compute(_) | Kind::Call(_) | Kind::Apply { .. } => {
                slots[op.target as usize] = self.result(op.kind.strict(), &inputs);
            }
            _ => {}
        }
        let (outputs, merged) = (first..self.flow.values.len(), Vec::new());
        self.flow.steps.push(Step { pc, edge_to: None, inputs, outputs, merged, live, predecessors });
        step
    }

    fn result(&mut self, kind: Kind, inputs: &[Input]) -> Val {
        use Compute::{Arith, Closure, GetCell, HasResult, Index, Member, Negate, NewCell, SetCell, Size};
        let inert = match kind {
            Kind::Compute(Compute::Primitive(primitive)) => primitive != Primitive::Tail,
            Kind::Compute(Arith(_) | Negate | Compute::Test(_) | HasResult | Member | Size(_)) => true,
            Kind::Compute(Closure(_) | NewCell | GetCell | SetCell) | Kind::Global(_) => true,
            _ => false,
        };
        let value = self.value(inert);
        // `let l.(i + 1) = l.(i + 1) @ [x]` names one element twice.
        let Kind::Compute(compute @ (Arith(_) | Index | Member)) = kind else { return value };
        let key = |index: usize| inputs.get(index).map(|input| self.flow.values[input.value].key);
        let computation = (compute, std::array::from_fn(key));
        self.flow.values[value].key = *self.computed.entry(computation).or_insert(Key::Computed(value));
        value
    }
}

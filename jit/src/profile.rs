//! What the interpreter has seen. It only ever widens, so recompiling comes to an end.

use crate::shape::{Convention, Shape, as_int};
use llc_bytecode::Lang;
use llc_runtime::value::{CLOSURE, DATA, LIST, THUNK};
use llc_runtime::{TypeId, Value};
use llc_vm::op::{Body, Kind, Operand};
use llc_vm::{Machine, Position};

/// The most functions that are searched for what a chain of tail calls returns.
const MAX_CHAIN: usize = 64;

/// A set of kinds of values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seen(u16);

impl Seen {
    pub const NATURAL: Seen = Seen(1);
    pub const NEGATIVE: Seen = Seen(2);
    pub const FLOAT: Seen = Seen(4);
    pub const LIST: Seen = Seen(8);
    pub const DATA: Seen = Seen(16);
    pub const NULLARY: Seen = Seen(32);
    pub const CLOSURE: Seen = Seen(64);
    pub const THUNK: Seen = Seen(128);
    pub const OTHER: Seen = Seen(256);
    pub const INT: Seen = Seen::NATURAL.or(Seen::NEGATIVE);
    pub const NUMBER: Seen = Seen::INT.or(Seen::FLOAT);

    fn of(value: Value, lang: Lang) -> Seen {
        match as_int(value, lang) {
            Some(0..) => Seen::NATURAL,
            Some(_) => Seen::NEGATIVE,
            None if value.is_scalar() && lang == Lang::L => Seen::FLOAT,
            None if value.as_nullary().is_some() => Seen::NULLARY,
            None => [(LIST, Seen::LIST), (DATA, Seen::DATA), (CLOSURE, Seen::CLOSURE), (THUNK, Seen::THUNK)]
                .into_iter()
                .find(|(tag, _)| value.has_tag(*tag))
                .map_or(Seen::OTHER, |(_, seen)| seen),
        }
    }

    pub const fn or(self, other: Seen) -> Seen {
        Seen(self.0 | other.0)
    }

    /// True too if nothing has been seen.
    pub fn within(self, kinds: Seen) -> bool {
        self.0 & !kinds.0 == 0
    }

    /// Like `within`, but only on evidence.
    pub fn always(self, kinds: Seen) -> bool {
        self.0 != 0 && self.within(kinds)
    }

    pub fn includes(self, kinds: Seen) -> bool {
        self.0 & kinds.0 != 0
    }
}

/// One op's history.
#[derive(Clone, Copy, Default)]
pub struct Sample {
    pub count: u32,
    /// The first, the second and the last operand.
    pub inputs: [Seen; 3],
    pub result: Seen,
    /// The element type of the last list that it gave.
    pub element: Option<TypeId>,
    /// How often a guard of it has failed.
    pub strikes: u8,
    detail: u32,
    varied: bool,
}

impl Sample {
    /// The first operand's class, or its size if it is data, when that has never changed.
    pub fn only_detail(&self) -> Option<u32> {
        (self.count > 0 && !self.varied).then_some(self.detail)
    }
}

#[derive(Clone, Default)]
struct History {
    samples: Vec<Sample>,
    parameters: Vec<Shape>,
    result: Shape,
}

pub struct Profile {
    lang: Lang,
    functions: Vec<History>,
    /// Goes up when the compiler widens a convention.
    pub revision: u32,
}

impl Profile {
    pub fn new(machine: &Machine) -> Profile {
        Profile {
            lang: machine.code.lang,
            functions: vec![History::default(); machine.code.functions.len()],
            revision: 0,
        }
    }

    pub fn sample(&self, at: Position) -> Sample {
        self.functions[at.function as usize].samples.get(at.pc as usize).copied().unwrap_or_default()
    }

    pub fn strike(&mut self, at: Position) {
        if let Some(sample) = self.functions[at.function as usize].samples.get_mut(at.pc as usize) {
            sample.strikes = sample.strikes.saturating_add(1);
        }
    }

    /// Notes the arguments of the function that the machine has just entered.
    pub fn enter(&mut self, machine: &Machine, function: u32) {
        let parameters = &mut self.functions[function as usize].parameters;
        let arity = machine.code.functions[function as usize].arity;
        parameters.resize(arity as usize, Shape::Never);
        // The collector may already have let go of the others.
        for slot in machine.code.decoded(function).live_slots(0, arity) {
            let seen = Shape::of(machine.read(Operand::Slot(slot)), self.lang);
            widen(&mut parameters[slot as usize], &seen, self.lang);
        }
    }

    /// Notes the operands of the op that the machine is about to run. Gives the slot of a result worth noting.
    pub fn before(&mut self, machine: &Machine, at: Position, body: &Body) -> Option<u32> {
        let (history, op) = (&mut self.functions[at.function as usize], &body.ops[at.pc as usize]);
        if history.samples.is_empty() {
            history.samples = vec![Sample::default(); body.ops.len()];
        }
        let (sample, operands) = (&mut history.samples[at.pc as usize], body.operands(op));
        for (seen, operand) in
            sample.inputs.iter_mut().zip([operands.first(), operands.get(1), operands.last()])
        {
            *seen = operand.map_or(*seen, |operand| seen.or(Seen::of(machine.read(*operand), self.lang)));
        }
        if let Some(first) = operands.first().map(|operand| machine.read(*operand)) {
            let size = first.node(DATA).map(|node| node.count() as u32);
            let detail = size.or(first.node(CLOSURE).map(|node| node.aux())).unwrap_or(u32::MAX);
            sample.varied |= sample.count > 0 && sample.detail != detail;
            sample.detail = detail;
            if op.kind == Kind::Return {
                widen(&mut history.result, &Shape::of(first, self.lang), self.lang);
            }
        }
        sample.count = sample.count.saturating_add(1);
        matches!(op.kind, Kind::Compute(_)).then_some(op.target)
    }

    pub fn after(&mut self, at: Position, result: Value) {
        let sample = &mut self.functions[at.function as usize].samples[at.pc as usize];
        sample.result = sample.result.or(Seen::of(result, self.lang));
        sample.element = result.element_type();
    }

    pub fn widen_parameter(&mut self, function: u32, index: usize, shape: &Shape) {
        if let Some(parameter) = self.functions[function as usize].parameters.get_mut(index) {
            self.revision += u32::from(widen(parameter, shape, self.lang));
        }
    }

    pub fn widen_result(&mut self, function: u32, shape: &Shape) {
        self.revision += u32::from(widen(&mut self.functions[function as usize].result, shape, self.lang));
    }

    pub fn convention(&self, machine: &Machine, function: u32) -> Convention {
        let generic = Convention::generic(machine.code.functions[function as usize].arity, self.lang);
        let seen = &self.functions[function as usize].parameters;
        let result =
            self.result(machine, function).filter(|shape| !matches!(shape, Shape::Never | Shape::Any));
        Convention {
            parameters: if seen.is_empty() { generic.parameters } else { seen.clone() },
            result: result.unwrap_or(generic.result),
        }
    }

    /// What the function returns, itself or through tail calls.
    fn result(&self, machine: &Machine, function: u32) -> Option<Shape> {
        let (mut chain, mut next, mut shape) = (vec![function], 0, Shape::Never);
        while let Some(&function) = chain.get(next).filter(|_| next < MAX_CHAIN) {
            let history = &self.functions[function as usize];
            shape = shape.join(&history.result, self.lang);
            for (pc, _) in history.samples.iter().enumerate().filter(|(_, sample)| sample.count > 0) {
                match machine.code.decoded(function).ops[pc].kind {
                    Kind::TailCall(callee) if !chain.contains(&callee) => chain.push(callee),
                    Kind::Apply { tail: true } => return None,
                    _ => {}
                }
            }
            next += 1;
        }
        (next == chain.len()).then_some(shape)
    }
}

fn widen(shape: &mut Shape, seen: &Shape, lang: Lang) -> bool {
    let joined = shape.join(seen, lang);
    std::mem::replace(shape, joined) != *shape
}

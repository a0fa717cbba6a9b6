//! What the interpreter has seen. It only ever widens, so recompiling comes to an end.
//!
//! A function has a history for each place that it returns to. So `map` called with two closures has two, and a loop
//! has the history of the call that started it.

mod observe;
mod sample;

pub use sample::{Access, Kinds, Sample};

use crate::ir::{Rep, Trust};
use crate::shape::{Convention, Shape};
use llc_bytecode::Lang;
use llc_vm::op::Kind;
use llc_vm::{Machine, Position};
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use std::hash::{Hash, Hasher};

/// The most functions that are searched for what a chain of tail calls returns.
const MAX_CHAIN: usize = 64;
/// Further places share the history of calls from native code.
const MAX_CONTEXTS: usize = 16;

/// The op that a function returns to, if that is known.
pub type Context = Option<Position>;

#[derive(Clone, Default)]
pub struct History {
    /// For each op, once one has run.
    pub samples: Vec<Sample>,
    pub parameters: Vec<Shape>,
}

impl History {
    pub fn count(&self, pc: u32) -> u32 {
        self.samples.get(pc as usize).map_or(0, |sample| sample.count)
    }

    fn join(&mut self, other: &History, lang: Lang) {
        self.samples.resize(self.samples.len().max(other.samples.len()), Sample::default());
        self.samples.iter_mut().zip(&other.samples).for_each(|(own, sample)| own.join(sample));
        self.parameters.resize(self.parameters.len().max(other.parameters.len()), Shape::Never);
        self.parameters
            .iter_mut()
            .zip(&other.parameters)
            .for_each(|(own, shape)| *own = own.join(shape, lang));
    }
}

#[derive(Clone, Default)]
struct Function {
    histories: Vec<(Context, History)>,
    result: Shape,
    /// The parameters that are passed as floats although they were whole, since its own calls have them so.
    floats: Vec<usize>,
}

/// How the guards of an op have failed.
#[derive(Default)]
struct Failures {
    times: u8,
    /// How often the profile had learnt nothing from the time before, in a loop and when moved out of it.
    unexplained: [u8; 2],
    /// A hash of what was known the last time, and of the code.
    known: u64,
    code: (usize, u32),
}

pub struct Profile {
    lang: Lang,
    functions: FxHashMap<u32, Function>,
    failures: FxHashMap<Position, Failures>,
    trusts: FxHashMap<Position, Trust>,
    /// The updates, and the levels of their paths, whose products turned out to need their nodes.
    in_place: FxHashSet<(Position, usize)>,
    /// Goes up when the compiler widens a convention, or adds to those.
    pub revision: u32,
}

impl Profile {
    pub fn new(lang: Lang) -> Profile {
        Profile {
            lang,
            functions: Default::default(),
            failures: Default::default(),
            trusts: Default::default(),
            in_place: Default::default(),
            revision: 0,
        }
    }

    fn histories(&self, function: u32) -> impl Iterator<Item = &(Context, History)> {
        self.functions.get(&function).into_iter().flat_map(|function| &function.histories)
    }

    /// Those for one context and for calls from anywhere, or all if that context has none.
    fn relevant(&self, function: u32, context: Context) -> impl Iterator<Item = &History> {
        let is_known = context.is_some() && self.histories(function).any(|(own, _)| *own == context);
        let histories =
            self.histories(function).filter(move |(own, _)| !is_known || own.is_none() || *own == context);
        histories.map(|(_, history)| history)
    }

    pub fn history(&self, function: u32, context: Context) -> History {
        let mut all = History::default();
        self.relevant(function, context).for_each(|history| all.join(history, self.lang));
        all
    }

    /// How often its first op has been watched.
    pub fn runs(&self, function: u32, context: Context) -> u32 {
        let own = self.histories(function).filter(|(own, _)| context.is_none() || *own == context);
        own.fold(0, |runs, (_, history)| runs.saturating_add(history.count(0)))
    }

    /// Whether another context of the function would get a history of its own.
    pub fn has_room(&self, function: u32) -> bool {
        self.histories(function).count() < MAX_CONTEXTS
    }

    /// A guard has failed for the first time in this `code`: a unit, and how often that has been compiled.
    pub fn strike(&mut self, at: Position, is_hoisted: bool, code: (usize, u32)) {
        let (history, mut known) = (self.history(at.function, None), FxHasher::default());
        history.samples.get(at.pc as usize).inspect(|sample| sample.hash_kinds(&mut known));
        history.parameters.iter().filter(|_| at.pc == 0).for_each(|shape| shape.hash(&mut known));
        let failures = self.failures.entry(at).or_default();
        if failures.times > 0 && failures.code == code {
            return;
        }
        let unexplained = &mut failures.unexplained[usize::from(is_hoisted)];
        *unexplained = unexplained.saturating_add((failures.known == known.finish()).into());
        (failures.times, failures.known, failures.code) =
            (failures.times.saturating_add(1), known.finish(), code);
    }

    /// How little the op's history is to be trusted. It is 0 if that has explained all that has failed.
    pub fn doubt(&self, at: Position) -> u8 {
        self.failures
            .get(&at)
            .map_or(0, |failures| failures.unexplained[0].saturating_add(failures.times / 6))
    }

    pub fn has_failed(&self, at: Position) -> bool {
        self.failures.contains_key(&at)
    }

    pub fn trust(&self, update: Position) -> Trust {
        self.trusts.get(&update).copied().unwrap_or(Trust::Everywhere)
    }

    /// An update has exited, although it had so much trust.
    pub fn distrust(&mut self, update: Position, trust: Trust) {
        let less = if trust == Trust::Everywhere { Trust::AfterFirstTurn } else { Trust::Nowhere };
        self.trusts.insert(update, less.min(self.trust(update)));
    }

    /// Whether the op's guards must stay inside their loop.
    pub fn is_pinned(&self, at: Position) -> bool {
        self.failures.get(&at).is_some_and(|failures| failures.unexplained[1] > 0 || failures.times > 4)
    }

    pub fn may_remake(&self, at: Position, level: usize) -> bool {
        !self.in_place.contains(&(at, level))
    }

    pub fn keep_in_place(&mut self, at: Position, level: usize) {
        self.revision += u32::from(self.in_place.insert((at, level)));
    }

    pub fn pass_as_float(&mut self, function: u32, parameter: usize) {
        let floats = &mut self.functions.entry(function).or_default().floats;
        if !floats.contains(&parameter) {
            floats.push(parameter);
            self.revision += 1;
        }
    }

    pub fn widen_result(&mut self, function: u32, shape: &Shape) {
        let result = &mut self.functions.entry(function).or_default().result;
        let joined = result.join(shape, self.lang);
        self.revision += u32::from(std::mem::replace(result, joined) != *result);
    }

    /// The function must have been decoded.
    pub fn convention(&self, machine: &Machine, function: u32, context: Context) -> Convention {
        let arity = machine.code.functions[function as usize].arity;
        let floats = self.functions.get(&function).map_or(&[][..], |function| &function.floats);
        let mut parameters = vec![Shape::Never; arity as usize];
        for slot in machine.code.decoded(function).live_slots(0, arity).map(|slot| slot as usize) {
            let seen = self.relevant(function, context).filter_map(|history| history.parameters.get(slot));
            parameters[slot] =
                match seen.fold(Shape::Never, |all, shape| all.join(&shape.passed(), self.lang)) {
                    Shape::Never => Shape::Any,
                    Shape::Int if floats.contains(&slot) => Shape::Float,
                    shape => shape,
                };
        }
        let result =
            self.result(machine, function).filter(|shape| !matches!(shape, Shape::Never | Shape::Closure(_)));
        Convention { parameters, result: result.map_or(Rep::Word, |shape| shape.rep()) }
    }

    /// What the function returns, itself or through tail calls.
    fn result(&self, machine: &Machine, function: u32) -> Option<Shape> {
        let (mut chain, mut next, mut shape) = (vec![function], 0, Shape::Never);
        while let Some(&function) = chain.get(next).filter(|_| next < MAX_CHAIN) {
            next += 1;
            let Some(Function { histories, result, .. }) = self.functions.get(&function) else { continue };
            shape = shape.join(result, self.lang);
            for (pc, op) in (0..).zip(&machine.code.decoded(function).ops) {
                let has_run = || histories.iter().any(|(_, history)| history.count(pc) > 0);
                match op.kind {
                    Kind::TailCall(callee) if !chain.contains(&callee) && has_run() => chain.push(callee),
                    Kind::Apply { tail: true, .. } if has_run() => return None,
                    _ => {}
                }
            }
        }
        (next == chain.len()).then_some(shape)
    }
}

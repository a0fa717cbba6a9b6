//! Decides for each use that keeps a value whether it moves the value or shares it.
//!
//! Each value is a *place*: a path of indexes from a root that the function owns or borrows. A value of an owned
//! root is moved unless a later op can still see it, through itself or through something that holds it. A container
//! does not see an element that it only has replaced, so `let s.1 = s.1 @ [x]` moves the list out and back in.
//!
//! A live part of what is kept cannot be followed any further, so it is shared.

use super::Shares;
use super::demand::{Demand, demands};
use super::flow::{Flow, Key, Role, Step, Val};
use crate::code::Func;
use crate::op::{Body, Compute, Kind};
use llc_runtime::Primitive;
use rustc_hash::FxHashMap;

/// A part that lies deeper is shared as it is read.
const MAX_DEPTH: usize = 8;
/// How many steps may be looked at, for each step of the function. After that, values are shared.
const FUEL: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Root {
    Owned(Val),
    Borrowed,
    /// One of several values, and only read. It may be a part of any root, or hold one.
    Any,
}

#[derive(Clone)]
struct Place {
    root: Root,
    path: Vec<Key>,
    /// The op that read it out, and its container.
    source: Option<(u32, Val)>,
}

impl Place {
    fn whole(root: Root) -> Place {
        Place { root, path: Vec::new(), source: None }
    }

    /// The path from this place to `inner`, if this may be that or hold it.
    fn path_to<'a>(&self, inner: &'a Place) -> Option<&'a [Key]> {
        let (start, rest) = inner.path.split_at_checked(self.path.len())?;
        (self.root == inner.root && may_start_with(start, &self.path)).then_some(rest)
    }
}

/// Whether the shorter path may be the start of the longer.
fn may_start_with(a: &[Key], b: &[Key]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.may_be(*b))
}

struct Decider<'a> {
    body: &'a mut Body,
    flow: &'a Flow,
    functions: &'a [Func],
    demands: Vec<Demand>,
    places: Vec<Place>,
    inert: Vec<bool>,
    /// The values that have become inert, and at which step. That holds while every way leads through that step.
    learnt: Vec<(usize, Val)>,
    /// For a root, the least depth of a place in it that has become a [`Root::Any`].
    merged_at: FxHashMap<Val, usize>,
    /// The current step.
    at: usize,
    fuel: usize,
    shares: Shares,
}

/// `owned` has a bit for each parameter that the function owns.
pub(super) fn decide(body: &mut Body, flow: &Flow, owned: u64, functions: &[Func]) -> Shares {
    let is_owned = |value: Val| owned.unbounded_shr(value as u32) & 1 != 0;
    let parameter =
        |value: Val| Place::whole(if is_owned(value) { Root::Owned(value) } else { Root::Borrowed });
    let mut decider = Decider {
        demands: demands(body, flow, functions),
        body,
        flow,
        functions,
        places: (0..flow.values.len()).map(parameter).collect(),
        inert: flow.values.iter().map(|info| info.inert).collect(),
        learnt: Vec::new(),
        merged_at: FxHashMap::default(),
        at: 0,
        fuel: FUEL * flow.steps.len(),
        shares: Shares::default(),
    };
    for (at, step) in flow.steps.iter().enumerate() {
        let earliest = step.predecessors.iter().copied().min().unwrap_or(0);
        while let Some((_, value)) = decider.learnt.pop_if(|(step, _)| *step > earliest) {
            decider.inert[value] = false;
        }
        decider.at = at;
        decider.step(step);
    }
    decider.shares
}

impl Decider<'_> {
    fn step(&mut self, step: &Step) {
        for value in step.outputs.clone() {
            self.places[value] =
                Place::whole(if self.inert[value] { Root::Borrowed } else { Root::Owned(value) });
        }
        let is_try = matches!(self.body.ops[step.pc as usize].kind, Kind::Compute(Compute::Try(_)));
        // The target comes last, so that it is known which of its parts have been shared.
        let is_replace = step.inputs.first().is_some_and(|input| input.role == Role::Target);
        for index in (usize::from(is_replace)..step.inputs.len()).chain(is_replace.then_some(0)) {
            let value = step.inputs[index].value;
            match step.inputs[index].role.of_callee(self.functions) {
                Role::Ignore | Role::Read | Role::Index | Role::Argument(_) => {}
                // A try goes on whatever it is given.
                Role::Number if is_try => {}
                Role::Number => self.learn(value),
                Role::Container => self.read_out(step, value),
                Role::Lend => self.share_parts(step, value, Demand::Leak),
                Role::Capture => self.share(step, value),
                Role::Give(_) => self.give(step, index),
                Role::Offer => self.offer(step, index),
                Role::Target => self.replace(step),
                Role::Merge => {
                    let merged = step.merged[index];
                    let is_kept = self.demands[merged] > Demand::Read;
                    self.places[merged] = Place::whole(if is_kept { Root::Owned(merged) } else { Root::Any });
                    if is_kept {
                        self.give(step, index);
                    } else if let Place { root: Root::Owned(root), path, .. } = &self.places[value] {
                        let least = self.merged_at.entry(*root).or_insert(usize::MAX);
                        *least = path.len().min(*least);
                    }
                }
            }
        }
    }

    fn learn(&mut self, value: Val) {
        if !std::mem::replace(&mut self.inert[value], true) {
            self.learnt.push((self.at, value));
        }
    }

    /// The indexes that a step reads or replaces at. An `Unpack` or a `Split` has none.
    fn indexes(&self, step: &Step) -> Vec<Key> {
        let indexes = step.inputs.iter().filter(|input| input.role == Role::Index);
        indexes.map(|input| self.flow.values[input.value].key).collect()
    }

    fn read_out(&mut self, step: &Step, container: Val) {
        let (outer, index) = (self.places[container].clone(), self.indexes(step).pop());
        for (position, part) in step.outputs.clone().enumerate() {
            self.places[part] = if !matches!(outer.root, Root::Owned(_)) {
                Place::whole(outer.root)
            } else if outer.path.len() < MAX_DEPTH {
                let path = [&outer.path[..], &[index.unwrap_or(Key::At(position))]].concat();
                Place { root: outer.root, path, source: Some((step.pc, container)) }
            } else {
                let slot = self.body.ops[step.pc as usize].target + position as u32;
                self.shares.on_the_way_to.entry(step.pc + 1).or_default().push(slot);
                Place::whole(Root::Borrowed)
            };
        }
    }

    fn mark(&mut self, step: &Step, value: Val) {
        let Some(&(slot, _)) = step.live.iter().find(|live| live.1 == value && !self.inert[value]) else {
            return;
        };
        let jumps = match self.body.ops[step.pc as usize].kind {
            Kind::Jump(to) | Kind::Unless(_, to) => Some(to) == step.edge_to,
            kind => matches!(kind, Kind::Case(_)),
        };
        match step.edge_to {
            Some(to) if !jumps => self.shares.on_the_way_to.entry(to).or_default().push(slot),
            _ => self.shares.before.entry(step.pc).or_default().push(slot),
        }
        self.learn(value);
    }

    /// Shares the live parts of a value that have at least this demand.
    fn share_parts(&mut self, step: &Step, whole: Val, least: Demand) {
        if !matches!(self.places[whole].root, Root::Owned(_)) {
            return;
        }
        for &(_, value) in &step.live {
            let place = &self.places[value];
            let is_part = place.root == Root::Any
                || self.places[whole].path_to(place).is_some_and(|path| !path.is_empty());
            if is_part && self.demands[value] >= least {
                self.mark(step, value);
            }
        }
    }

    fn share(&mut self, step: &Step, value: Val) {
        if !self.inert[value] {
            self.mark(step, value);
            self.share_parts(step, value, Demand::Leak);
        }
    }

    fn can_move(&mut self, step: &Step, index: usize) -> bool {
        let value = step.inputs[index].value;
        !self.inert[value]
            && matches!(self.places[value].root, Root::Owned(_))
            && !self.may_be_in_a_merge(step, value)
            && !self.is_seen_later(step, index)
    }

    /// Whether a live [`Root::Any`] may hold the value. Sharing that would not reach a part that is already read out.
    fn may_be_in_a_merge(&self, step: &Step, value: Val) -> bool {
        let Place { root: Root::Owned(root), path, .. } = &self.places[value] else { return false };
        let is_read = |&(_, live): &(u32, Val)| {
            self.places[live].root == Root::Any && self.demands[live] >= Demand::Read
        };
        self.merged_at.get(root).is_some_and(|depth| *depth < path.len()) && step.live.iter().any(is_read)
    }

    /// Makes the reads that led to the value pass on whether their containers are shared.
    fn take(&mut self, mut value: Val) {
        while let Some((pc, container)) = self.places[value].source {
            self.body.ops[pc as usize].takes = true;
            value = container;
        }
    }

    fn give(&mut self, step: &Step, index: usize) {
        let value = step.inputs[index].value;
        if self.can_move(step, index) {
            self.take(value);
            self.share_parts(step, value, Demand::Read);
        } else {
            self.share(step, value);
        }
    }

    fn offer(&mut self, step: &Step, index: usize) {
        let value = step.inputs[index].value;
        let place = &self.places[value];
        let overlaps = |other: &Place| other.path_to(place).or(place.path_to(other)).is_some();
        let mut others = step.inputs.iter().enumerate().filter(|(other, _)| *other != index);
        // The callee could change one argument while it reads another.
        let is_entangled =
            place.root != Root::Borrowed && others.any(|(_, other)| overlaps(&self.places[other.value]));
        if self.inert[value] || is_entangled || self.can_move(step, index) {
            return self.give(step, index);
        }
        self.share_parts(step, value, Demand::Leak);
        if let Kind::Apply { lent, .. } = &mut self.body.ops[step.pc as usize].kind {
            *lent |= 1 << (index - 1);
        }
    }

    /// A container that is changed in place stays the same place, and its parts off the path stay its parts.
    fn replace(&mut self, step: &Step) {
        let target = step.inputs[0].value;
        if !self.can_move(step, 0) {
            return self.share(step, target);
        }
        self.take(target);
        let (place, changed) = (self.places[target].clone(), self.indexes(step));
        for &(_, value) in &step.live {
            let is_on_path =
                |path: &[Key]| (1..changed.len()).contains(&path.len()) && may_start_with(path, &changed);
            let is_changed = self.places[value].root == Root::Any
                || place.path_to(&self.places[value]).is_some_and(is_on_path);
            if is_changed && self.demands[value] >= Demand::Read {
                self.share(step, value);
            }
        }
        self.places[step.outputs.start] = place;
    }

    /// Whether anything but this input of the current step can see its value, from that step on.
    fn is_seen_later(&mut self, first: &Step, index: usize) -> bool {
        let (flow, place) = (self.flow, self.places[first.inputs[index].value].clone());
        // The values that may hold it, each with the path to it.
        let holder = |(_, value): &(u32, Val)| Some((*value, self.places[*value].path_to(&place)?));
        let mut holders: FxHashMap<Val, &[Key]> = first.live.iter().filter_map(holder).collect();
        let mut end = holders.keys().map(|value| flow.values[*value].last_use).fold(self.at, usize::max);
        let mut reached = Vec::new();
        while self.at + reached.len() <= end {
            let (step, is_first) = (&flow.steps[self.at + reached.len()], reached.is_empty());
            let is_reached = |from: &usize| from.checked_sub(self.at).is_some_and(|offset| reached[offset]);
            reached.push(is_first || step.predecessors.iter().any(is_reached));
            self.fuel = self.fuel.saturating_sub(1);
            if self.fuel == 0 {
                return true;
            }
            for (position, input) in step.inputs.iter().enumerate().filter(|_| reached[reached.len() - 1]) {
                let Some(path) = holders.get(&input.value).filter(|_| !is_first || position != index) else {
                    continue;
                };
                let Some(new_holders) = self.passes_on(step, input.role, path) else { return true };
                for (value, path) in new_holders {
                    end = end.max(flow.values[value].last_use);
                    holders.insert(value, path);
                }
            }
        }
        false
    }

    /// What a step does with a value that holds another at `path`: the results that hold it now, or `None` if the
    /// step sees it.
    fn passes_on<'k>(&self, step: &Step, role: Role, path: &'k [Key]) -> Option<Vec<(Val, &'k [Key])>> {
        let is_len = matches!(
            self.body.ops[step.pc as usize].kind,
            Kind::Compute(Compute::Primitive(Primitive::Len) | Compute::Size(_))
        );
        match (role.of_callee(self.functions), path) {
            (Role::Ignore | Role::Number, _) => Some(Vec::new()),
            (_, []) => None,
            (Role::Read, _) if is_len => Some(Vec::new()),
            (Role::Container, [first, rest @ ..]) => {
                let index = self.indexes(step).pop();
                let parts = step.outputs.clone().enumerate();
                let holding = parts.filter(|(position, _)| first.may_be(index.unwrap_or(Key::At(*position))));
                Some(holding.map(|(_, part)| (part, rest)).collect())
            }
            (Role::Target, _) => match self.indexes(step) {
                changed if path.starts_with(&changed) => Some(Vec::new()),
                changed if changed.len() > path.len() && may_start_with(path, &changed) => None,
                _ => Some(vec![(step.outputs.start, path)]),
            },
            _ => None,
        }
    }
}

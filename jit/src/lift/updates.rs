//! Making and changing lists and products.
//!
//! Their types must stay true. So native code handles the case in which no type changes, as the profile has seen it.

use super::reads::Located;
use super::{Lifter, Passing};
use crate::ir::{Extension, Fit, IntOp, Keeps, Op, Reason, Rep, Sharing, Trust, Val};
use crate::profile::{Access, Kinds, Sample};
use llc_runtime::node::{Shape as NodeShape, flag};
use llc_runtime::value::{DATA, LIST, OTHER, VARIANT};
use llc_runtime::{Compare, FIRST_ROOM, Primitive, SHORT_LIST, SHORT_NUMBERS, Term, TypeId};
use llc_vm::op::Compute;

/// How much of a new product is checked inline.
const MAX_FIT_DEPTH: u32 = 2;
const MAX_FIT_FIELDS: usize = 16;
/// A larger product is changed in its node, since its fields would not fit in registers anyway.
const MAX_REMADE: u32 = 16;
/// An update that has had to copy this often, and every time, is taken to do so for good.
const MANY_COPIES: u32 = 48;

impl Lifter<'_> {
    fn fit(&self, id: TypeId, depth: u32) -> Option<Fit> {
        Some(match self.job.machine.runtime.term(id) {
            _ if id == TypeId::NUM => Fit::Number,
            _ if id == TypeId::CLOSURE => Fit::Closure,
            _ if id == TypeId::STR => Fit::String,
            _ if id == TypeId::DICT => Fit::Dict,
            Term::List(element) => Fit::List(element.number()),
            Term::Product(parts) if parts.is_empty() => Fit::Unit,
            Term::Product(parts) => {
                let is_small = depth < MAX_FIT_DEPTH && parts.len() <= MAX_FIT_FIELDS;
                let fits: Option<Vec<Fit>> =
                    parts.iter().map(|part| is_small.then(|| self.fit(*part, depth + 1))?).collect();
                Fit::Product(id.number(), fits.unwrap_or_default().into())
            }
            Term::Declared(index) => {
                Fit::Declared(self.job.machine.runtime.constructors().types()[*index as usize].tags.clone())
            }
            Term::Atom(_) | Term::Type(_) => return None,
        })
    }

    /// The element type that a list has had here, and the test for a value that leaves it so.
    fn element_fit(&self, sample: &Sample, value: Val) -> Option<(u32, Fit)> {
        match sample.types {
            Some((TypeId::PRODUCT, _)) => Some((TypeId::PRODUCT.number(), Fit::AnyProduct)),
            Some((list, added)) if !self.graph[value].rep.is_number(self.lang) => {
                Some((list.number(), self.fit(added, 0)?))
            }
            _ => Some((TypeId::NUM.number(), Fit::Number)),
        }
        .filter(|(list, fit)| (*list == TypeId::NUM.number()) == (*fit == Fit::Number))
        .filter(|_| !sample.access(sample.path.len().saturating_sub(1)).is_irregular())
    }

    pub(super) fn list(&mut self, elements: &[Val]) -> Val {
        let sample = self.sample();
        let typed = match elements.last() {
            None => Some((TypeId::UNKNOWN.number(), Fit::Anything)),
            // The list has the type of its elements only if they all have the same.
            Some(last) => self.element_fit(&sample, *last).filter(|(list, _)| {
                *list == TypeId::NUM.number()
                    || sample.types.is_some_and(|(_, added)| added.number() == *list)
            }),
        };
        match typed.filter(|_| elements.len() <= SHORT_LIST) {
            Some((list, fit)) => self.push(Op::List(list, fit), elements, Rep::Node(LIST)),
            None => self.generic(Compute::List, elements),
        }
    }

    /// Mostly a short list is made of a short one, and a long one pays for a call anyway.
    pub(super) fn room(&mut self, count: Val) -> Val {
        if !self.sample().inputs[0].always(Kinds::MODEST) || self.doubt() > 0 {
            return self.generic(Compute::Room, &[count]);
        }
        let count = self.position(count, Kinds::MODEST);
        self.size += SHORT_LIST;
        self.push(Op::Room, &[count], Rep::Node(LIST))
    }

    pub(super) fn tail(&mut self, val: Val) -> Val {
        if !self.sample().inputs[0].within(Kinds::LIST) {
            return self.generic(Compute::Primitive(Primitive::Tail), &[val]);
        }
        let list = self.node(val, LIST);
        let args = [self.length(list), self.graph.int(0)];
        self.guard(Op::Compare(Compare::Gt), &args, true);
        let one = self.graph.int(1);
        let length = self.emit(Op::Int(IntOp::Sub), &[args[0], one], Rep::Int);
        self.window(list, one, length)
    }

    pub(super) fn slice(&mut self, args: &[Val]) -> Val {
        let (list, from, below) = (self.node(args[0], LIST), self.whole(args[1]), self.whole(args[2]));
        let (zero, length) = (self.graph.int(0), self.length(list));
        let from = self.clamp(from, zero, length);
        let below = self.clamp(below, from, length);
        let length = self.emit(Op::Int(IntOp::Sub), &[below, from], Rep::Int);
        self.window(list, from, length)
    }

    fn clamp(&mut self, n: Val, least: Val, most: Val) -> Val {
        [(Compare::Lt, least), (Compare::Gt, most)].into_iter().fold(n, |n, (compare, bound)| {
            let is_past = self.emit(Op::Compare(compare), &[n, bound], Rep::Bool);
            self.emit(Op::Select, &[is_past, bound, n], Rep::Int)
        })
    }

    fn window(&mut self, list: Val, from: Val, length: Val) -> Val {
        self.push(Op::Window, &[list, from, length], Rep::Node(LIST))
    }

    pub(super) fn extend(&mut self, compute: Compute, args: &[Val]) -> Val {
        let (sample, front) = (self.sample(), compute == Compute::Prepend);
        let (list, value, seen) = (args[usize::from(front)], args[usize::from(!front)], sample.access(0));
        let Some((element, fit)) =
            self.element_fit(&sample, value).filter(|_| seen.container.within(Kinds::LIST))
        else {
            return self.generic(compute, args);
        };
        let (list, aliased) = (self.node(list, LIST), seen.flags != 0 || sample.count == 0);
        let untyped = fit == Fit::Number || sample.types.is_some_and(|(list, added)| list == added);
        // The prelude's lists mostly start with all the room that they need.
        let exits = self.job.machine.code.functions[self.at().function as usize].in_prelude
            && !(front || aliased || seen.full || self.job.profile.has_failed(self.at()));
        let op = Op::Extend(Extension { front, element, fit, untyped, bare: seen.empty, aliased, exits });
        if exits {
            return self.exiting(op, &[list, value], Rep::Node(LIST), Reason::Guard);
        }
        let longer = self.push(op, &[list, value], Rep::Node(LIST));
        self.size += FIRST_ROOM;
        self.graph[longer].exit = Some(self.capture_after(longer));
        longer
    }

    pub(super) fn replace(&mut self, args: &[Val]) -> Val {
        let (sample, value) = (self.sample(), args[args.len() - 1]);
        let (mut container, mut path) = (args[0], &args[1..args.len() - 1]);
        // A product or a variant that is made here is made again, which may cost nothing.
        let mut remade: Vec<(u32, Vec<Val>, usize)> = Vec::new();
        while let Some((tag, at)) =
            path.first().and_then(|index| self.fixed_place(container, *index, &sample.access(remade.len())))
            && let Some((node, fields)) = self.fields_to_remake(container, tag, remade.len(), &sample)
            && let Some(&part) = fields.get(at)
        {
            fields.iter().for_each(|field| self.inherit(node, *field));
            remade.push((tag, fields, at));
            (container, path) = (part, &path[1..]);
        }
        let wrap = |this: &mut Self, inner: Val| {
            remade.iter().rev().fold(inner, |part, (tag, fields, at)| {
                this.new_node(NodeShape::Data, *tag, &[&fields[..*at], &[part], &fields[at + 1..]].concat())
            })
        };
        if path.is_empty() {
            return wrap(self, value);
        }
        let Some(changed) = self.store(container, path, value, &sample, remade.len()) else {
            let changed = self.generic(Compute::Replace, &[&[container], path, &[value]].concat());
            return wrap(self, changed);
        };
        if self.graph[changed].op.is_in_place() {
            return wrap(self, changed);
        }
        // The exit is taken before any of the products after it is allocated, so it has its own.
        let for_exit = wrap(self, changed);
        self.graph[changed].exit = Some(self.capture_after(for_exit));
        wrap(self, changed)
    }

    /// For a constant index: the tag that its container should have, which is 0 for a product, and the position.
    fn fixed_place(&self, container: Val, index: Val, seen: &Access) -> Option<(u32, usize)> {
        match self.graph.as_int(index) {
            Some(position) => Some((0, position.try_into().ok()?)),
            None => self
                .only_constructor(Some(container), index, seen)
                .map(|(tag, position)| (tag, position as usize)),
        }
    }

    /// The fields of a node that is made here, or that may turn out not to be needed: a loop's state, say.
    fn fields_to_remake(
        &mut self,
        data: Val,
        tag: u32,
        level: usize,
        sample: &Sample,
    ) -> Option<(Val, Vec<Val>)> {
        if let Some((new, fields)) = self.graph.as_new(data) {
            return (new.shape == NodeShape::Data && new.aux == tag).then(|| (data, fields.to_vec()));
        }
        let (seen, origin) = (sample.access(level), self.unrefined(data));
        let size = match self.job.machine.runtime.constructors().get(tag) {
            Some(constructor) => Some(constructor.fields.len() as u32),
            None => seen.only_size().filter(|_| seen.container == Kinds::DATA),
        };
        let size = size.filter(|size| *size <= MAX_REMADE)?;
        let mut whole = origin;
        while let Op::Field(_) = self.graph[whole].op {
            whole = self.unrefined(self.graph[whole].args[0]);
        }
        let is_merged = self.graph[whole].op == Op::Param
            && !self.graph.blocks[self.graph.order[0]].params.contains(&whole);
        if !is_merged || self.doubt() > 0 || !self.job.profile.may_remake(self.at(), level) {
            return None;
        }
        self.conversions.push((origin, Passing::Fields(self.at(), level)));
        if tag == 0 {
            let node = self.node(data, DATA);
            return Some((node, self.unpack(node, size, false)));
        }
        let (node, proof) = self.has_constructor(data, tag);
        Some((node, (0..size).map(|field| self.field(node, field, proof)).collect()))
    }

    fn trust(&self, path: &[Access]) -> Trust {
        let earned = |level: &Access| match level {
            _ if !level.owned || level.container.contains(Kinds::DICT) => Trust::Nowhere,
            Access { copied: false, versioned: false, .. } => Trust::Everywhere,
            _ => Trust::AfterFirstTurn,
        };
        path.iter().map(earned).fold(self.job.profile.trust(self.at()), Trust::min)
    }

    /// `skipped` levels of the op's path lie above this one.
    fn store(
        &mut self,
        container: Val,
        path: &[Val],
        value: Val,
        sample: &Sample,
        skipped: usize,
    ) -> Option<Val> {
        let seen: Vec<Access> = (0..path.len()).map(|level| sample.access(skipped + level)).collect();
        // `--profile` counts the runtime's copies.
        let copies = seen.iter().any(|level| level.copied)
            && !seen
                .iter()
                .any(|level| level.container.contains(Kinds::DICT) || level.versioned && !level.owned)
            && !self.job.options.mark;
        // The way round the usual case is slower than a plain call, since it keeps all registers.
        if !copies && sample.count >= MANY_COPIES && seen.iter().any(|level| !level.owned) {
            return None;
        }
        let tag = |level: usize| {
            let is_plain =
                !seen[level].is_irregular() && (sample.count == 0 || !seen[level].container.is_empty());
            self.container_tag((level == 0).then_some(container), path[level], &seen[level])
                .filter(|_| is_plain)
        };
        let tags: Vec<u64> = (0..path.len()).map(tag).collect::<Option<_>>().filter(|_| self.doubt() == 0)?;
        let is_number = sample.inputs[2].within(Kinds::NUMBER) || self.graph[value].rep.is_number(self.lang);
        let is_fetched = self.fetched.contains(&self.unrefined(path[path.len() - 1]));
        let mut keeps = match (tags[path.len() - 1], sample.types) {
            // Finding a new key first would be wasted. But after `get` it is free, and a tally's keys soon repeat.
            (OTHER, _) if sample.jumps > sample.count / 2 && !is_fetched => return None,
            (OTHER, _) => Keeps::Anything,
            (VARIANT, _) => Keeps::Constructor,
            (DATA, Some((TypeId::UNKNOWN, _))) if !is_number => {
                Keeps::Type(TypeId::UNKNOWN.number(), Fit::Anything)
            }
            (DATA, Some((product, _))) if !is_number => {
                let Term::Product(parts) = self.job.machine.runtime.term(product) else { return None };
                let part = parts.get(usize::try_from(self.graph.as_int(path[path.len() - 1])?).ok()?)?;
                Keeps::Type(product.number(), self.fit(*part, 0)?)
            }
            (DATA, _) => Keeps::Number,
            _ => self.element_fit(sample, value).map(|(list, fit)| Keeps::Type(list, fit))?,
        };

        let mut levels: Vec<Located> = Vec::new();
        for level in 0..path.len() {
            let inner = levels.last().copied().map_or(container, |outer| self.element(outer));
            levels.push(match tags[level] {
                OTHER => self.locate_entry(inner, path[level], &seen[level], level + 1 < path.len()),
                VARIANT => {
                    let constructor =
                        self.only_constructor((level == 0).then_some(container), path[level], &seen[level]);
                    self.locate_field(inner, constructor.expect("`container_tag` has found it"))
                }
                tag => self.locate(inner, tag, path[level], &seen[level]),
            });
        }
        let (root, leaf) = (levels[0], levels[path.len() - 1]);
        if matches!(self.graph[leaf.base].op, Op::Elements { numbers: true, .. })
            && keeps == Keeps::Type(TypeId::NUM.number(), Fit::Number)
        {
            keeps = Keeps::KnownNumber;
        }
        let mut nodes = levels.iter().flat_map(|level| level.entry.into_iter().chain([level.node]));
        let mut args = Vec::from_iter(nodes.next());
        args.extend(levels.iter().map(|level| level.key).chain([value]));
        args.extend(nodes.chain([leaf.base, leaf.index]));
        let trust = self.trust(&seen);
        self.wants_first_turn |= trust == Trust::AfterFirstTurn;
        let store = |sharing: Sharing| Op::Store { depth: path.len() as u32, keeps, sharing };
        let rep = self.graph[args[0]].rep;
        let changed =
            if trust == Trust::Everywhere || trust == Trust::AfterFirstTurn && self.is_after_first_turn {
                self.exiting(store(Sharing::Exits), &args, rep, Reason::Shared(trust))
            } else {
                self.size += if copies { path.len() * 2 * SHORT_NUMBERS } else { 0 };
                self.push(store(if copies { Sharing::Copies } else { Sharing::Calls }), &args, rep)
            };
        self.lengths.extend(root.length.map(|length| (changed, length)));
        Some(changed)
    }
}

impl Access {
    fn is_irregular(&self) -> bool {
        self.flags & flag::IRREGULAR != 0
    }
}

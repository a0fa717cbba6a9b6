//! Reading lists, products, data, cells and globals.

use super::Lifter;
use crate::ir::{Hint, Op, Rep, Val};
use crate::profile::{Access, Kinds};
use llc_bytecode::Lang;
use llc_runtime::node::{Shape, flag};
use llc_runtime::value::{CLOSURE, DATA, LIST, OTHER, VARIANT};
use llc_runtime::{Primitive, Value};
use llc_vm::op::{Compute, Read};

/// An element that is known to be there.
#[derive(Clone, Copy)]
pub(super) struct Located {
    /// The list, product or variant.
    pub node: Val,
    /// The dictionary whose entries that list is.
    pub entry: Option<Val>,
    /// The list's elements, or the product again.
    pub base: Val,
    pub index: Val,
    /// The index as the runtime takes it. That of a list is whole, so that no float has to be kept for it.
    pub key: Val,
    pub proof: Val,
    pub length: Option<Val>,
}

impl Lifter<'_> {
    pub(super) fn global(&mut self, global: u32) {
        let val = match self.job.machine.code.constant(global) {
            Some(value) => self.graph.constant(value),
            None => self.push(Op::Global(global), &[], Rep::Word),
        };
        self.give(val);
    }

    pub(super) fn cell_content(&mut self, val: Val) -> Val {
        let cell = self.node(val, OTHER);
        let proof = self.guard(Op::HasShape(Shape::Cell), &[cell], true);
        self.load(Op::InCell, &[cell], Rep::Word, proof)
    }

    pub(super) fn load(&mut self, op: Op, args: &[Val], rep: Rep, proof: Val) -> Val {
        crate::passes::simplify(&mut self.graph, &op, args).unwrap_or_else(|| {
            let val = self.push(op, args, rep);
            self.graph[val].proof = Some(proof);
            val
        })
    }

    pub(super) fn field(&mut self, node: Val, field: u32, proof: Val) -> Val {
        self.load(Op::Field(field), &[node], Rep::Word, proof)
    }

    /// A part that is moved out of a shared node is shared.
    pub(super) fn inherit(&mut self, node: Val, part: Val) {
        if self.lang == Lang::L && self.graph[part].rep.may_point() {
            self.emit(Op::Inherit, &[node, part], Rep::None);
        }
    }

    fn has_size(&mut self, node: Val, size: u32) -> Val {
        let holds = self.has_part(Op::Count, node, size);
        self.checked(Op::Guard(true), &[holds], Rep::None)
    }

    /// Guards that a node has this many fields, and gives those.
    pub(super) fn unpack(&mut self, node: Val, size: u32, takes: bool) -> Vec<Val> {
        let proof = self.has_size(node, size);
        let fields: Vec<Val> = (0..size).map(|field| self.field(node, field, proof)).collect();
        fields.iter().filter(|_| takes).for_each(|field| self.inherit(node, *field));
        fields
    }

    pub(super) fn length(&mut self, list: Val) -> Val {
        self.lengths.get(&list).copied().unwrap_or_else(|| self.emit(Op::Length, &[list], Rep::Int))
    }

    pub(super) fn len(&mut self, val: Val) {
        let kinds = match self.graph[val].rep {
            Rep::Node(LIST) => Kinds::LIST,
            Rep::Node(DATA) => Kinds::DATA,
            _ => self.sample().inputs[0],
        };
        if kinds == Kinds::DICT {
            let count = self.dict_size(val);
            return self.give(count);
        }
        if !kinds.within(Kinds::LIST | Kinds::DATA | Kinds::NULLARY) {
            let length = self.generic(Compute::Primitive(Primitive::Len), &[val]);
            return self.give(length);
        }
        // `()` ends most trees, and may not have been seen yet.
        if kinds.intersects(Kinds::NULLARY | Kinds::DATA) {
            let (is_unit, zero) = (self.emit(Op::is(Value::UNIT), &[val], Rep::Bool), self.graph.int(0));
            if !self.when(is_unit, [1, 1], |this| this.give(zero)) {
                return;
            }
        }
        let list_length = |this: &mut Self| {
            let list = this.node(val, LIST);
            let length = this.length(list);
            this.give(length);
        };
        if kinds.within(Kinds::LIST) {
            return list_length(self);
        }
        if kinds.contains(Kinds::LIST) {
            let is_list = self.emit(Op::HasTag(LIST), &[val], Rep::Bool);
            if !self.when(is_list, [1, 1], list_length) {
                return;
            }
        }
        let product = self.node(val, DATA);
        let count = self.emit(Op::Count, &[product], Rep::Int);
        self.give(count);
    }

    /// The tag to guard a container for, unless that access is left to the runtime.
    pub(super) fn container_tag(&self, container: Option<Val>, index: Val, seen: &Access) -> Option<u64> {
        if self.as_field(index).is_some() {
            return self.only_constructor(container, index, seen).map(|_| VARIANT);
        }
        let tag = match (container.map(|val| self.graph[val].rep), seen.container) {
            (Some(Rep::Node(tag @ (LIST | DATA))), _) => tag,
            (Some(Rep::Node(VARIANT)), _) => return None,
            (_, Kinds::LIST) => LIST,
            (_, Kinds::DATA) => DATA,
            (_, Kinds::DICT) => return (!seen.stale && self.doubt() == 0).then_some(OTHER),
            (_, kinds) if !kinds.is_empty() || self.doubt() > 0 => return None,
            _ if self.graph.as_constant(index).is_some() => DATA,
            _ => LIST,
        };
        (seen.index.within(Kinds::NUMBER) && self.doubt() < 3).then_some(tag)
    }

    /// Guards that a container has this tag, and an element at the index.
    pub(super) fn locate(&mut self, container: Val, tag: u64, index: Val, seen: &Access) -> Located {
        if tag == OTHER {
            return self.locate_entry(container, index, seen, true);
        }
        let (node, index) = (self.node(container, tag), self.position(index, seen.index));
        if tag == DATA {
            let is_within =
                |size: &u32| self.graph.as_int(index).is_some_and(|at| (0..i64::from(*size)).contains(&at));
            // One test of the size serves all of a record's fields.
            let proof = match seen.only_size().filter(is_within).filter(|_| self.graph.as_new(node).is_none())
            {
                Some(size) => self.has_size(node, size),
                None => {
                    let count = self.emit(Op::Count, &[node], Rep::Int);
                    self.guard(Op::Below, &[index, count], true)
                }
            };
            return Located { node, entry: None, base: node, index, key: index, proof, length: None };
        }
        let length = self.length(node);
        let proof = self.guard(Op::Below, &[index, length], true);
        if seen.stale || self.doubt() > 0 {
            self.push(Op::Freshen, &[node], Rep::None);
        }
        let numbers = !seen.mixed && seen.container.contains(Kinds::LIST) && self.doubt() == 0;
        let base = self.checked(
            Op::Elements { numbers, aliased: Hint(seen.flags & flag::ALIASED != 0) },
            &[node],
            Rep::Elements,
        );
        Located { node, entry: None, base, index, key: index, proof, length: Some(length) }
    }

    pub(super) fn element(&mut self, Located { base, index, proof, .. }: Located) -> Val {
        match (&self.graph[base].op, self.graph.as_int(index).and_then(|at| u32::try_from(at).ok())) {
            (&Op::Elements { numbers, .. }, _) => {
                self.load(Op::Element, &[base, index], if numbers { Rep::Float } else { Rep::Word }, proof)
            }
            (_, Some(field)) if field < 1 << 24 => self.field(base, field, proof),
            _ => self.load(Op::FieldAt, &[base, index], Rep::Word, proof),
        }
    }

    pub(super) fn index(&mut self, container: Val, index: Val) -> Val {
        let sample = self.sample();
        let Some(tag) = self.container_tag(Some(container), index, &sample.access(0)) else {
            return self.generic(Compute::Index, &[container, index]);
        };
        let located = self.locate(container, tag, index, &sample.access(0));
        self.read_located(located)
    }

    /// Reads it as the op's result.
    pub(super) fn read_located(&mut self, located: Located) -> Val {
        let mut element = self.element(located);
        // A number needs no sharing, no root and no write barrier.
        if self.sample().result.always(Kinds::NUMBER) && self.doubt() == 0 {
            element = self.number(element);
        }
        if self.op().takes {
            self.inherit(located.node, element);
            located.entry.inspect(|dict| self.inherit(*dict, element));
        }
        element
    }

    /// Whether a try is left to the runtime, since an exit may not be rare.
    pub(super) fn may_give_up(&self, read: Read) -> bool {
        let sample = self.sample();
        let is_odd = !(sample.inputs[0] | sample.inputs[1]).within(Kinds::NUMBER);
        self.doubt() > 1 || sample.result.contains(Kinds::SPECIAL) || is_odd && matches!(read, Read::Arith(_))
    }

    /// Only a primitive has one, and what is applied is nearly always a closure.
    pub(super) fn has_result(&mut self, val: Val) {
        let (is_closure, no) = (self.emit(Op::HasTag(CLOSURE), &[val], Rep::Bool), self.graph.flag(false));
        if self.sample().inputs[0].always(Kinds::CLOSURE) {
            self.node(val, CLOSURE);
            self.give(no);
        } else if self.when(is_closure, [1, 1], |this| this.give(no)) {
            let result = self.generic(Compute::HasResult, &[val]);
            self.give(result);
        }
    }
}

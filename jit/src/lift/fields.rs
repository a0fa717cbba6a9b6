//! The fields of L-Lang's declared data, and the length that a pattern asks for.

use super::Lifter;
use super::reads::Located;
use crate::ir::{Op, Rep, Val};
use crate::profile::{Access, Kinds};
use llc_runtime::value::{DATA, LIST, OTHER, VARIANT};
use llc_runtime::{TypeName, Value};
use llc_vm::op::Compute;

/// The most constructors that a read of a field tells apart, and the most that it looks among for those.
const MAX_CONSTRUCTORS: usize = 8;
const MAX_SEARCHED: u32 = 256;

impl Lifter<'_> {
    /// The index, if it is a constant that picks a field.
    pub(super) fn as_field(&self, index: Val) -> Option<Value> {
        self.graph.as_immediate(index).filter(|index| index.as_field().is_some())
    }

    /// The constructors that a container may have at an access, each with the position of the field in it.
    fn constructors(&self, container: Option<Val>, field: Value, seen: &Access) -> Vec<(u32, u32)> {
        let (least, most) = match (container.and_then(|val| self.graph.as_new(val)), seen.sizes) {
            (Some((new, _)), _) => (new.aux, new.aux),
            _ if !seen.container.within(Kinds::VARIANT) || self.doubt() > 1 => return Vec::new(),
            (_, Some(tags)) => tags,
            (_, None) => field.as_field().map_or((0, 0), |(tag, _)| (tag, tag)),
        };
        let position = |tag| Some((tag, self.job.machine.runtime.field_position(tag, field)? as u32));
        if most - least > MAX_SEARCHED { Vec::new() } else { (least..=most).filter_map(position).collect() }
    }

    /// The same, if there is just one.
    pub(super) fn only_constructor(
        &self,
        container: Option<Val>,
        index: Val,
        seen: &Access,
    ) -> Option<(u32, u32)> {
        <[_; 1]>::try_from(self.constructors(container, self.as_field(index)?, seen)).ok().map(|[only]| only)
    }

    /// Guards that a value has this constructor, and gives the proof.
    pub(super) fn has_constructor(&mut self, val: Val, tag: u32) -> (Val, Val) {
        let node = self.node(val, VARIANT);
        let holds = self.has_part(Op::Class, node, tag);
        (node, self.checked(Op::Guard(true), &[holds], Rep::None))
    }

    pub(super) fn locate_field(&mut self, container: Val, (tag, position): (u32, u32)) -> Located {
        let (node, proof) = self.has_constructor(container, tag);
        let (index, key) =
            (self.graph.int(position.into()), self.graph.constant(Value::field(tag, position as usize)));
        Located { node, entry: None, base: node, index, key, proof, length: None }
    }

    /// `container.name`
    pub(super) fn read_field(&mut self, container: Val, index: Val, field: Value) {
        let constructors = self.constructors(Some(container), field, &self.sample().access(0));
        let Some((last, others)) =
            constructors.split_last().filter(|_| constructors.len() <= MAX_CONSTRUCTORS)
        else {
            let part = self.generic(Compute::Index, &[container, index]);
            return self.give(part);
        };
        let node = self.node(container, VARIANT);
        let read = |this: &mut Self, constructor: (u32, u32)| {
            let located = this.locate_field(node, constructor);
            let part = this.read_located(located);
            this.give(part);
        };
        for constructor in others {
            let holds = self.has_part(Op::Class, node, constructor.0);
            if !self.when(holds, [1, 1], |this| read(this, *constructor)) {
                return;
            }
        }
        read(self, *last);
    }

    /// See [`Value::member`].
    pub(super) fn member(&mut self, args: &[Val]) -> Val {
        let (container, variable, field) = (args[0], args[1], args[2]);
        let tag = match (self.graph[container].rep, self.sample().inputs[0]) {
            (Rep::Node(tag @ (VARIANT | LIST | DATA)), _) => tag,
            _ if self.doubt() > 0 => return self.generic(Compute::Member, args),
            (_, Kinds::VARIANT) => VARIANT,
            (_, Kinds::LIST) => LIST,
            (_, Kinds::DATA) => DATA,
            _ => return self.generic(Compute::Member, args),
        };
        self.node(container, tag);
        if tag == VARIANT {
            return field;
        }
        self.guard(Op::is(Value::UNBOUND), &[variable], false);
        self.share(variable);
        variable
    }

    /// See [`Value::size_as`].
    pub(super) fn size(&mut self, kind: TypeName, val: Val) {
        let (seen, length) = (self.sample().inputs[0], |this: &mut Self| {
            let list = this.node(val, LIST);
            let length = this.length(list);
            this.give(length);
        });
        if kind == TypeName::Str && self.expects_string() {
            let length = self.string_length(val);
            self.give(length);
        } else if kind == TypeName::Str || seen.intersects(Kinds::BOXED | Kinds::DICT) || self.doubt() > 1 {
            let size = self.generic(Compute::Size(kind), &[val]);
            self.give(size);
        } else if seen.within(Kinds::LIST) && self.doubt() == 0 {
            length(self);
        } else {
            let is_list = self.emit(Op::HasTag(LIST), &[val], Rep::Bool);
            if self.when(is_list, [1, 1], length) {
                self.guard(Op::HasTag(OTHER), &[val], false);
                let none = self.graph.int(-1);
                self.give(none);
            }
        }
    }
}

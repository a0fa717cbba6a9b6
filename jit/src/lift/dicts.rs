//! Dictionaries. Finding a key is a pure operation, so `has`, `get`, a read and an update of one key share a search.

use super::Lifter;
use super::reads::Located;
use crate::ir::{Fit, Hint, New, Op, Query, Rep, Val};
use crate::profile::{Access, Kinds};
use llc_runtime::node::layout::{DICT_ENTRIES, FIELDS};
use llc_runtime::node::{Shape, flag};
use llc_runtime::value::{LIST, OTHER};
use llc_runtime::{Compare, Native, SMALL_DICT, TypeId, Value};
use llc_vm::op::{Compute, Kind, Operand};

impl Lifter<'_> {
    /// Guards that a value is a dictionary. Gives its node and the proof.
    fn dict(&mut self, val: Val) -> (Val, Val) {
        let node = self.node(val, OTHER);
        (node, self.guard(Op::HasShape(Shape::Dict), &[node], true))
    }

    pub(super) fn dict_size(&mut self, val: Val) -> Val {
        let (dict, proof) = self.dict(val);
        self.load(Op::Class, &[dict], Rep::Int, proof)
    }

    /// Unless the key `must_exist`, the position may be 0.
    pub(super) fn locate_entry(
        &mut self,
        container: Val,
        key: Val,
        seen: &Access,
        must_exist: bool,
    ) -> Located {
        let (dict, proof) = self.dict(container);
        let entries = self.field(dict, (DICT_ENTRIES - FIELDS) as u32, proof);
        let node = self.checked(Op::ToNode(LIST), &[entries], Rep::Node(LIST));
        let elements = Op::Elements { numbers: false, aliased: Hint(seen.flags & flag::ALIASED != 0) };
        let base = self.checked(elements, &[node], Rep::Elements);
        let mut located = Located { node, entry: Some(dict), base, index: key, key, proof, length: None };
        // A dictionary that serves as a record has each name in the same place every time.
        if let (Some(name), Some(position @ 1..)) = (self.graph.as_constant(key), seen.only_size()) {
            let (index, length) = (self.graph.int(position.into()), self.length(node));
            located.proof = self.guard(Op::Below, &[index, length], true);
            located.index = self.graph.int(i64::from(position) - 1);
            let stored = self.element(located);
            return Located { index, proof: self.guard(Op::Is(name), &[stored], true), ..located };
        }
        located.index = self.checked(Op::Query(Query::Position), &[dict, key], Rep::Int);
        if must_exist {
            let args = [located.index, self.graph.int(0)];
            located.proof = self.guard(Op::Compare(Compare::Ne), &args, true);
        }
        located
    }

    /// `has` and `get`.
    pub(super) fn look_up(&mut self, native: Native, args: &[Val]) {
        let sample = self.sample();
        if self.container_tag(Some(args[0]), args[1], &sample.access(0)) != Some(OTHER) {
            let result = self.generic(Compute::Native(native), args);
            return self.give(result);
        }
        let located = self.locate_entry(args[0], args[1], &sample.access(0), false);
        let position = [located.index, self.graph.int(0)];
        let is_there = self.emit(Op::Compare(Compare::Ne), &position, Rep::Bool);
        if native == Native::Has {
            return self.give(is_there);
        }
        self.fetched.insert(self.unrefined(args[1]));
        let give = |this: &mut Self, mut value: Val| {
            if sample.result.always(Kinds::NUMBER) && sample.inputs[2].always(Kinds::NUMBER) {
                value = this.number(value);
            }
            this.share(value);
            this.give(value);
        };
        let found = |this: &mut Self| {
            let is_decided = this.graph.as_constant(is_there).is_some();
            let proof = if is_decided { located.proof } else { this.push(Op::Anchor, &[], Rep::None) };
            let value = this.element(Located { proof, ..located });
            give(this, value);
        };
        if self.when(is_there, [sample.count.saturating_sub(sample.jumps), sample.jumps], found) {
            give(self, args[2]);
        }
    }

    /// If this list literal is of pairs with names, and only goes into `dict`, makes that dictionary instead.
    pub(super) fn record(&mut self, pairs: &[Val]) -> Option<()> {
        let (body, list, pc) = (self.frame().body.clone(), self.op().target, self.at().pc + 1);
        let call = &body.ops[pc as usize];
        let is_fused = call.kind == Kind::Compute(Compute::Native(Native::Dict))
            && body.operands(call) == [Operand::Slot(list)]
            && body.live_slots(pc + 1, u32::MAX).all(|slot| slot != list || slot == call.target);
        let mut entries: Vec<Val> = Vec::new();
        for pair in pairs.iter().filter(|_| is_fused) {
            let (New { shape: Shape::Data, aux: 0, .. }, &[name, value]) = self.graph.as_new(*pair)? else {
                return None;
            };
            let is_new = !entries.iter().step_by(2).any(|known| *known == name);
            self.graph.as_constant(name).filter(|name| name.is_string() && is_new)?;
            entries.extend([name, value]);
        }
        if !is_fused || pairs.len() > SMALL_DICT || self.job.options.count {
            return None;
        }
        pairs.iter().zip(entries.chunks(2)).for_each(|(pair, entry)| self.inherit(*pair, entry[1]));
        let entries = self.push(Op::List(TypeId::ANY.number(), Fit::Anything), &entries, Rep::Node(LIST));
        let (new, index) = (
            New { shape: Shape::Dict, aux: pairs.len() as u32, is_shared: false },
            self.graph.constant(Value::ZERO),
        );
        let dict = self.push(Op::Alloc(new), &[entries, index], Rep::Node(OTHER));
        self.frame_mut().slots[call.target as usize] = Some(dict);
        self.goto(pc + 1);
        Some(())
    }
}

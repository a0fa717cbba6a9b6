//! `casejump`: tests of the constructor, the commonest first.

use super::Lifter;
use crate::ir::{Op, Reason, Rep, Val};
use crate::profile::Kinds;
use llc_bytecode::{Alternative, CaseTable, Lang};
use llc_runtime::node::{Shape, header};
use llc_runtime::value::{DATA, OTHER, SPECIAL};
use llc_runtime::{Compare, Value};
use llc_vm::op::Kind;
use std::cmp::Reverse;

impl Lifter<'_> {
    pub(super) fn known_alternative(&self, data: Val, table: &CaseTable) -> Option<u32> {
        let (tag, fields) = match self.graph.as_new(data) {
            Some((new, fields)) if new.shape == Shape::Data => (new.aux, fields.len() as u32),
            _ => (self.graph.as_immediate(data)?.as_nullary()?, 0),
        };
        table.find(tag, fields).map(|alt| alt.to)
    }

    /// The tag of the pointers that an alternative can match, if it has fields.
    fn pointer_tag(&self, alt: &Alternative) -> Option<u64> {
        (alt.fields > 0).then(|| self.graph.data_tag(alt.tag))
    }

    fn runs_of(&self, targets: impl Iterator<Item = u32>) -> u32 {
        targets.fold(0, |sum, to| sum.saturating_add(self.frame().whole_history.count(to)))
    }

    /// Data without fields is tested for first, since that needs no node.
    pub(super) fn case(&mut self, data: Val, table: &CaseTable) {
        let pc = self.at().pc;
        let has_default = table.otherwise.is_some_and(|to| !self.is_pruned(pc, to));
        // The default is right only once every alternative has been ruled out.
        let is_tested = |alt: &Alternative| has_default || !self.is_pruned(pc, alt.to);
        let mut tested: Vec<Alternative> = table.alternatives.iter().copied().filter(is_tested).collect();
        tested.sort_by_key(|alt| (self.pointer_tag(alt), Reverse(self.runs_of([alt.to].into_iter()))));
        let groups: Vec<&[Alternative]> =
            tested.chunk_by(|a, b| self.pointer_tag(a) == self.pointer_tag(b)).collect();
        let mut rest = self.runs_of(tested.iter().map(|alt| alt.to).chain(table.otherwise));
        for (group, number) in groups.iter().zip(1..) {
            let (is_last, own) =
                (!has_default && number == groups.len(), self.runs_of(group.iter().map(|alt| alt.to)));
            let among_nodes = |this: &mut Self, tag: u64| {
                let node = this.node(data, tag);
                if this.alternatives(
                    node,
                    group,
                    own.saturating_add(this.runs_of(table.otherwise.into_iter())),
                    !has_default,
                ) {
                    this.default(node, table);
                }
            };
            let goes_on = match self.pointer_tag(&group[0]) {
                None => self.alternatives(data, group, rest, is_last),
                Some(tag) if is_last => return among_nodes(self, tag),
                Some(tag) => {
                    let is_node = self.emit(Op::HasTag(tag), &[data], Rep::Bool);
                    self.when(is_node, [own, rest.saturating_sub(own)], |this| among_nodes(this, tag))
                }
            };
            if !goes_on {
                return;
            }
            rest = rest.saturating_sub(own);
        }
        if has_default { self.default(data, table) } else { self.exit(Reason::Unreached) }
    }

    /// Tests for each in turn, of `runs` in all. With `are_all`, it exits unless one matches. Gives whether a path is left.
    fn alternatives(
        &mut self,
        data: Val,
        alternatives: &[Alternative],
        mut runs: u32,
        are_all: bool,
    ) -> bool {
        for (alt, number) in alternatives.iter().zip(1..) {
            let matches = match (alt.fields, alt.tag, self.lang) {
                (0, tag, _) => self.emit(Op::is(Value::nullary(tag)), &[data], Rep::Bool),
                (size, tag, Lang::Core) => {
                    self.emit(Op::HasHeader(header(Shape::Data, size as usize, tag)), &[data], Rep::Bool)
                }
                (size, 0, Lang::L) => self.has_part(Op::Count, data, size),
                (_, tag, Lang::L) => self.has_part(Op::Class, data, tag),
            };
            if are_all && number == alternatives.len() {
                let proof = self.expect(matches, true);
                self.alternative(data, alt, proof);
                return false;
            }
            let own = self.runs_of([alt.to].into_iter());
            runs = runs.saturating_sub(own);
            let taken = |this: &mut Self| {
                let proof = this.push(Op::Anchor, &[], Rep::None);
                this.alternative(data, alt, proof);
            };
            if !self.when(matches, [own, runs], taken) {
                return false;
            }
        }
        true
    }

    /// Whether a part of a node's header is this number.
    pub(super) fn has_part(&mut self, part: Op, node: Val, number: u32) -> Val {
        let args = [self.emit(part, &[node], Rep::Int), self.graph.int(number.into())];
        self.emit(Op::Compare(Compare::Eq), &args, Rep::Bool)
    }

    /// Goes to an alternative, past the `split` that it starts with.
    fn alternative(&mut self, data: Val, alt: &Alternative, proof: Val) {
        let (body, pc) = (self.frame().body.clone(), self.at().pc);
        let split = &body.ops[alt.to as usize];
        if self.is_pruned(pc, alt.to) {
            return self.exit(Reason::Unreached);
        } else if split.kind != Kind::Split(alt.fields)
            || body.operands(split) != body.operands(&body.ops[pc as usize])
        {
            return self.goto(alt.to);
        }
        let fields: Vec<Val> = (0..alt.fields).map(|field| self.field(data, field, proof)).collect();
        fields.iter().filter(|_| split.takes).for_each(|field| self.inherit(data, *field));
        (split.target..)
            .zip(fields)
            .for_each(|(slot, field)| self.frame_mut().slots[slot as usize] = Some(field));
        self.goto(alt.to + 1);
    }

    /// For a value that has passed no alternative's test. It exits if the VM may see more in it.
    fn default(&mut self, data: Val, table: &CaseTable) {
        let to = table.otherwise.expect("a path is left only for a default");
        if self.lang == Lang::L {
            // A value under `: T` is matched as the value is.
            let is_boxed = self.emit(Op::HasTag(OTHER), &[data], Rep::Bool);
            let unless_ascribed = |this: &mut Self| {
                let node = this.node(data, OTHER);
                this.guard(Op::HasShape(Shape::Ascribed), &[node], false);
                this.goto(to);
            };
            if !self.sample().inputs[0].contains(Kinds::DICT) {
                self.checked(Op::Guard(false), &[is_boxed], Rep::None);
            } else if !self.when(is_boxed, [1, 1], unless_ascribed) {
                return;
            }
            return self.goto(to);
        }
        // An alternative's tag with other fields is an error. A declared constructor always has its own.
        let declared = self.job.machine.runtime.constructors();
        let tags: Vec<u32> =
            table.alternatives.iter().map(|alt| alt.tag).filter(|tag| declared.get(*tag).is_none()).collect();
        let other_node = |this: &mut Self| {
            let node = this.node(data, DATA);
            for tag in &tags {
                let clashes = this.has_part(Op::Class, node, *tag);
                this.checked(Op::Guard(false), &[clashes], Rep::None);
            }
            this.goto(to);
        };
        let is_node = self.emit(Op::HasTag(DATA), &[data], Rep::Bool);
        if self.when(is_node, [1, 1], other_node) {
            self.guard(Op::HasTag(SPECIAL), &[data], true);
            tags.iter().for_each(|tag| _ = self.guard(Op::is(Value::nullary(*tag)), &[data], false));
            self.goto(to);
        }
    }
}

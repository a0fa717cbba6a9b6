//! Changing a graph: rewriting a block an instruction at a time, and replacing one value by another everywhere.

use super::{Block, Graph, Op, Rep, Val};

/// In the checking mode, what it says of a pure instruction is [claimed](super::Claim).
pub enum Edit {
    Keep,
    Remove,
    Replace(Val),
}

/// Adds instructions in front of the one that is being looked at. They get its site, and its exit if they need one.
pub struct Editor<'a> {
    pub graph: &'a mut Graph,
    insts: Vec<Val>,
    model: Val,
}

impl Editor<'_> {
    pub fn emit(&mut self, op: Op, args: &[Val], rep: Rep) -> Val {
        let val = self.graph.add(op, args, rep, self.graph[self.model].site);
        self.graph[val].pinned = self.graph[self.model].pinned;
        self.insts.push(val);
        val
    }

    pub fn checked(&mut self, op: Op, args: &[Val], rep: Rep) -> Val {
        let val = self.emit(op, args, rep);
        self.graph[val].exit = self.graph[self.model].exit;
        val
    }

    /// Guards that a test holds.
    pub fn guard(&mut self, test: Op, args: &[Val]) -> Val {
        let holds = self.emit(test, args, Rep::Bool);
        self.checked(Op::Guard(true), &[holds], Rep::None)
    }

    /// Gives a branch a constant condition, for `fold` to find.
    pub fn decide_branch(&mut self, branch: Val, holds: bool) {
        self.claim(Op::Guard(holds), &[self.graph[branch].args[0]]);
        self.graph[branch].args[0] = self.graph.flag(holds);
    }
}

impl Graph {
    /// Uses of `old` become uses of `new`: in instructions as they are rewritten, and all after [`Graph::settle`].
    pub fn alias(&mut self, old: Val, new: Val) {
        self.aliases[old] = Some(new);
        self.is_settled = false;
    }

    pub fn resolve(&self, mut val: Val) -> Val {
        while let Some(next) = self.aliases[val] {
            val = next;
        }
        val
    }

    fn resolve_operands(&mut self, val: Val) {
        for index in 0..self[val].args.len() {
            self[val].args[index] = self.resolve(self[val].args[index]);
        }
        self[val].proof = self[val].proof.map(|proof| self.resolve(proof));
        self[val].updates = self[val].updates.map(|thunk| self.resolve(thunk));
    }

    /// Applies the aliases everywhere.
    pub fn settle(&mut self) {
        if std::mem::replace(&mut self.is_settled, true) {
            return;
        }
        self.insts.keys().for_each(|val| self.resolve_operands(val));
        let mut snapshots = std::mem::take(&mut self.snapshots);
        snapshots
            .values_mut()
            .flat_map(|frame| &mut frame.slots)
            .for_each(|(_, val)| *val = self.resolve(*val));
        self.snapshots = snapshots;
    }

    pub fn rewrite_block(&mut self, block: Block, mut edit: impl FnMut(&mut Editor, Val) -> Edit) {
        let old = std::mem::take(&mut self.blocks[block].insts);
        let mut editor = Editor { insts: Vec::with_capacity(old.len()), model: old[0], graph: self };
        for val in old {
            if !editor.graph.is_settled {
                editor.graph.resolve_operands(val);
            }
            editor.model = val;
            let instead = match edit(&mut editor, val) {
                Edit::Keep => Some(val),
                Edit::Remove => editor.graph.claim(val, None),
                Edit::Replace(new) => {
                    editor.graph.alias(val, new);
                    editor.graph.claim(val, Some(new))
                }
            };
            editor.insts.extend(instead);
        }
        self.blocks[block].insts = editor.insts;
    }

    pub fn rewrite(&mut self, mut edit: impl FnMut(&mut Editor, Val) -> Edit) {
        for index in 0..self.order.len() {
            self.rewrite_block(self.order[index], &mut edit);
        }
        self.settle();
    }

    /// In the checking mode, lets `claim` state facts about each value, right after it is defined.
    pub fn claim_of_each(&mut self, mut claim: impl FnMut(&mut Editor, Val)) {
        if self.claimant.is_none() {
            return;
        }
        for block in self.order.clone() {
            let mut defined = self.blocks[block].params.clone();
            self.rewrite_block(block, |editor, next| {
                defined.drain(..).for_each(|val| claim(editor, val));
                defined.push(next);
                Edit::Keep
            });
        }
    }

    pub fn add_before_end(&mut self, block: Block, vals: &[Val]) {
        let insts = &mut self.blocks[block].insts;
        insts.splice(insts.len() - 1..insts.len() - 1, vals.iter().copied());
    }

    /// Removes the parameters of a block that `keep` does not want, and their arguments.
    pub fn retain_params(&mut self, block: Block, predecessors: &[Block], keep: &[bool]) {
        let mut wanted = keep.iter();
        self.blocks[block].params.retain(|_| wanted.next() == Some(&true));
        for from in predecessors {
            let (jump, mut wanted) = (self.last(*from), keep.iter());
            self[jump].args.retain(|_| wanted.next() == Some(&true));
        }
    }

    pub fn remove_unreachable(&mut self) {
        let mut reached = cranelift_entity::EntitySet::new();
        reached.insert(self.order[0]);
        let mut order = std::mem::take(&mut self.order);
        order.retain(|block| {
            let is_reached = reached.contains(*block);
            reached.extend(self.successors(*block).filter(|_| is_reached));
            is_reached
        });
        self.order = order;
    }
}

//! `allocate`: the second half of escape analysis. A new node is allocated only on the paths where something needs
//! it whole, and at most once on each. Elsewhere an exit builds it from its fields.

use crate::ir::{Block, Cfg, Edit, Graph, New, Op, Rep, Val};
use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;
use llc_runtime::node::Shape as NodeShape;
use rustc_hash::{FxHashMap, FxHashSet};

/// An instruction, and the place in front of which it stands.
#[derive(Clone, Copy)]
struct Use {
    user: Val,
    block: Block,
    index: usize,
}

struct Allocator<'a> {
    graph: &'a mut Graph,
    cfg: Cfg,
    reaches: SecondaryMap<Block, FixedBitSet>,
    uses: FxHashMap<Val, Vec<Use>>,
    /// What to put in front of each place, last first.
    added: FxHashMap<(Block, usize), Vec<Val>>,
}

pub fn run(graph: &mut Graph) {
    let (cfg, reaches) = (Cfg::of(graph), reaches(graph));
    let mut allocator =
        Allocator { cfg, reaches, graph, uses: Default::default(), added: Default::default() };
    let mut news = Vec::new();
    for block in allocator.graph.order.clone() {
        for (index, user) in allocator.graph.blocks[block].insts.clone().into_iter().enumerate() {
            match allocator.graph[user].op {
                Op::New(_) => news.push(Use { user, block, index }),
                // No node is allocated for a claim's sake.
                Op::Claim(_)
                    if allocator.graph[user]
                        .args
                        .iter()
                        .any(|arg| allocator.graph.as_new(*arg).is_some()) =>
                {
                    allocator.remove(user)
                }
                _ => allocator.note(Use { user, block, index }),
            }
        }
    }
    // A node is made after its fields, so this order sees every use of each.
    news.into_iter().rev().for_each(|definition| allocator.place(definition));

    let Allocator { graph, mut added, .. } = allocator;
    for block in graph.order.clone() {
        let old = std::mem::take(&mut graph.blocks[block].insts);
        let with_added = |(index, val): (usize, Val)| {
            added.remove(&(block, index)).unwrap_or_default().into_iter().rev().chain([val])
        };
        graph.blocks[block].insts = old.into_iter().enumerate().flat_map(with_added).collect();
    }
    graph.rewrite(|editor, val| {
        let inst = &mut editor.graph[val];
        inst.proof = None;
        if matches!(inst.op, Op::New(_) | Op::Anchor) { Edit::Remove } else { Edit::Keep }
    });
}

/// For each block, itself and those that can follow it within one turn of each loop.
fn reaches(graph: &Graph) -> SecondaryMap<Block, FixedBitSet> {
    let mut reaches: SecondaryMap<Block, FixedBitSet> = SecondaryMap::new();
    // In this order a jump back finds an empty set.
    for &block in graph.order.iter().rev() {
        let mut reached = FixedBitSet::with_capacity(graph.blocks.len());
        reached.insert(block.index());
        graph.successors(block).for_each(|next| reached.union_with(&reaches[next]));
        reaches[block] = reached;
    }
    reaches
}

impl Allocator<'_> {
    fn note(&mut self, at: Use) {
        let mut news: Vec<Val> = self.graph[at.user]
            .args
            .iter()
            .copied()
            .filter(|val| self.graph.as_new(*val).is_some())
            .collect();
        news.sort_unstable();
        news.dedup();
        news.into_iter().for_each(|new| self.uses.entry(new).or_default().push(at));
    }

    fn add(&mut self, op: Op, args: &[Val], rep: Rep, before: Use) -> Use {
        let user = self.graph.add(op, args, rep, self.graph[before.user].site);
        self.added.entry((before.block, before.index)).or_default().push(user);
        self.note(Use { user, ..before });
        Use { user, ..before }
    }

    /// Anchors are removed at the end.
    fn remove(&mut self, val: Val) {
        (self.graph[val].op, self.graph[val].args) = (Op::Anchor, Default::default());
    }

    fn place(&mut self, definition: Use) {
        let val = definition.user;
        let Some((new, fields)) = self.graph.as_new(val).map(|(new, fields)| (new, fields.to_vec())) else {
            return;
        };
        let (mut needs, mut shares, mut parts_taken) = (Vec::new(), Vec::new(), Vec::new());
        for at in self.uses.remove(&val).unwrap_or_default() {
            match (&self.graph[at.user].op, &self.graph[at.user].args[..]) {
                (Op::Share, _) => shares.push(at),
                (Op::Inherit, &[_, part]) if part == val => shares.push(at),
                (Op::Inherit, _) => parts_taken.push(at),
                (Op::Anchor, _) => {}
                _ => needs.push(at),
            }
        }
        // Its fields may be in another node as well, so sharing must reach them now. Once for each place, or nested
        // pairs of one value would double the work at every level.
        let mut places = FxHashSet::default();
        for at in shares.iter().filter(|at| places.insert((at.block, at.index))) {
            for field in fields
                .iter()
                .filter(|field| super::simplify(self.graph, &Op::Share, &[**field]).is_none())
                .collect::<Vec<_>>()
            {
                self.add(Op::Share, &[*field], Rep::None, *at);
            }
        }
        // Two copies of a thunk would both be evaluated.
        let is_needed_at_once = self.common_block(definition.block, &needs) == Some(definition.block);
        if is_needed_at_once && self.sides(definition.block, &needs).is_none()
            || new.shape == NodeShape::Application && !needs.is_empty()
        {
            self.graph[val].op = Op::Alloc(new);
            return self.note(definition);
        }
        if new.shape != NodeShape::Data {
            self.graph.mention(new.aux);
        }
        shares.iter().for_each(|at| self.remove(at.user));
        let mut allocations = Vec::new();
        self.allocate(
            val,
            New { is_shared: !shares.is_empty(), ..new },
            definition.block,
            needs,
            &mut allocations,
        );
        for at in parts_taken {
            let precedes = |alloc: &&Use| {
                self.reaches[alloc.block].contains(at.block.index())
                    && (alloc.block != at.block || alloc.index <= at.index)
            };
            match allocations.iter().find(precedes) {
                Some(alloc) if self.cfg.dominates(alloc.block, at.block) && shares.is_empty() => {
                    self.graph[at.user].args[0] = alloc.user
                }
                Some(_) => {
                    self.graph[at.user].op = Op::Share;
                    self.graph[at.user].args.remove(0);
                }
                None => self.remove(at.user),
            }
        }
    }

    /// The last block that dominates the uses, and is in no loop that `top` is outside of.
    fn common_block(&self, top: Block, uses: &[Use]) -> Option<Block> {
        let mut block = uses.iter().map(|at| at.block).reduce(|a, b| self.cfg.common_dominator(a, b))?;
        while let Some(head) = self.cfg.head(block).filter(|head| !self.cfg.is_in_loop(top, *head)) {
            block = self.cfg.dominator(head)?;
        }
        Some(block)
    }

    /// The uses by the side of the block's branch that they are on, if no path has both.
    fn sides(&self, block: Block, uses: &[Use]) -> Option<[(Block, Vec<Use>); 2]> {
        let Op::Branch { then, otherwise, .. } = self.graph[self.graph.last(block)].op else { return None };
        let (first, second): (Vec<Use>, Vec<Use>) =
            uses.iter().partition(|at| self.cfg.dominates(then, at.block));
        second
            .iter()
            .all(|at| self.cfg.dominates(otherwise, at.block))
            .then_some([(then, first), (otherwise, second)])
    }

    fn allocate(&mut self, val: Val, new: New, top: Block, uses: Vec<Use>, allocations: &mut Vec<Use>) {
        let Some(block) = self.common_block(top, &uses) else { return };
        if let Some(sides) = self.sides(block, &uses) {
            return sides
                .into_iter()
                .for_each(|(side, uses)| self.allocate(val, new, side, uses, allocations));
        }
        let end =
            Use { user: self.graph.last(block), block, index: self.graph.blocks[block].insts.len() - 1 };
        let first =
            uses.iter().copied().filter(|at| at.block == block).min_by_key(|at| at.index).unwrap_or(end);
        let alloc = self.add(Op::Alloc(new), &self.graph[val].args.clone(), self.graph[val].rep, first);
        for at in uses {
            self.graph[at.user].args.iter_mut().filter(|arg| **arg == val).for_each(|arg| *arg = alloc.user);
        }
        allocations.push(alloc);
    }
}

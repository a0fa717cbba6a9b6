//! Which values are live at each safepoint, and where the frame keeps them meanwhile.

use super::Emitter;
use crate::ir::{Block, Cfg, Graph, Op, Rep, Shown, SnapshotId, Val};
use cranelift::codegen::ir::{Block as CodeBlock, Value as Ssa};
use cranelift::prelude::InstBuilder;
use cranelift::prelude::types::I64;
use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Saving and reloading is code too. A unit that needs more of that stays with the VM.
const MAX_SAVES: usize = 200_000;

pub(super) struct Plan {
    /// For each safepoint, the nodes, words and addresses of elements that are needed after it.
    live: FxHashMap<Val, Vec<Val>>,
    slots: SecondaryMap<Val, Option<u32>>,
    redefined: EntitySet<Val>,
    /// For each block, the live values that are in their slots whatever the way to it, and those that are not.
    saved: SecondaryMap<Block, FixedBitSet>,
    live_at_start: SecondaryMap<Block, FixedBitSet>,
    pub slot_count: u32,
    /// Whether the first slot has the place of an application.
    pub keeps_place: bool,
}

/// The values that a snapshot needs. A node that is not allocated needs its fields.
pub(super) fn needed_by(graph: &Graph, snapshot: SnapshotId) -> Vec<Val> {
    let (mut work, mut seen, mut needed): (Vec<Val>, _, _) =
        (graph.held(snapshot).collect(), rustc_hash::FxHashSet::default(), Vec::new());
    while let Some(val) = work.pop() {
        match graph.as_new(val) {
            _ if graph.as_constant(val).is_some() || !seen.insert(val) => {}
            Some((_, fields)) => work.extend(fields),
            None => needed.push(val),
        }
    }
    needed
}

/// Other safepoints call only on a side path, and put everything back afterwards.
pub(super) fn always_calls(op: &Op) -> bool {
    matches!(op, Op::Call(_) | Op::Runtime { .. })
}

struct Liveness<'a> {
    graph: &'a Graph,
    snapshots: FxHashMap<SnapshotId, Vec<Val>>,
    at_start: SecondaryMap<Block, FixedBitSet>,
    at_safepoints: FxHashMap<Val, Vec<Val>>,
}

impl Liveness<'_> {
    /// Gives whether the block's set has grown.
    fn block(&mut self, block: Block) -> bool {
        let graph = self.graph;
        let moves = |val: &Val| {
            (graph[*val].rep.may_point() || graph[*val].rep == Rep::Elements)
                && graph.as_constant(*val).is_none()
        };
        let mut live = FixedBitSet::with_capacity(graph.insts.len());
        graph.successors(block).for_each(|next| live.union_with(&self.at_start[next]));
        let mut last_snapshot = None;
        for &val in graph.blocks[block].insts.iter().rev() {
            let inst = &graph[val];
            if let Some(exit) =
                inst.exit.filter(|exit| last_snapshot.replace(exit.snapshot) != Some(exit.snapshot))
            {
                let needed =
                    self.snapshots.entry(exit.snapshot).or_insert_with(|| needed_by(graph, exit.snapshot));
                live.extend(needed.iter().copied().filter(moves).map(Val::index));
            }
            live.extend(inst.updates.map(Val::index));
            live.remove(val.index());
            if graph.is_safepoint(val) {
                // The address of a list's elements is found again from the list.
                let lists: Vec<Val> = live
                    .ones()
                    .map(Val::new)
                    .filter(|val| graph[*val].rep == Rep::Elements)
                    .map(|val| graph[val].args[0])
                    .collect();
                live.extend(lists.into_iter().map(Val::index));
                self.at_safepoints.insert(val, live.ones().map(Val::new).collect());
            }
            live.extend(inst.args.iter().copied().filter(moves).map(Val::index));
        }
        graph.blocks[block].params.iter().for_each(|param| live.remove(param.index()));
        std::mem::replace(&mut self.at_start[block], live).count_ones(..)
            != self.at_start[block].count_ones(..)
    }
}

impl Plan {
    pub fn of(graph: &Graph, cfg: &Cfg) -> Option<Plan> {
        let mut liveness = Liveness {
            graph,
            snapshots: Default::default(),
            at_start: SecondaryMap::new(),
            at_safepoints: Default::default(),
        };
        while graph.order.iter().rev().fold(false, |grown, block| liveness.block(*block) | grown)
            && !cfg.loops.is_empty()
        {}
        let live = liveness.at_safepoints;
        if live.values().map(Vec::len).sum::<usize>() > MAX_SAVES {
            return None;
        }
        let keeps_place = graph.sites.values().any(|site| site.shown == Shown::Argument);
        let mut plan = Plan {
            live,
            slots: SecondaryMap::new(),
            redefined: EntitySet::new(),
            saved: SecondaryMap::new(),
            live_at_start: liveness.at_start,
            slot_count: keeps_place.into(),
            keeps_place,
        };
        plan.assign_slots(graph);
        plan.find_saved(graph, cfg);
        Some(plan)
    }

    /// Two values share a slot if the one's last safepoint comes before the other's first.
    fn assign_slots(&mut self, graph: &Graph) {
        let safepoints: Vec<&Vec<Val>> = graph.placed().filter_map(|(_, val)| self.live.get(&val)).collect();
        let last: FxHashMap<Val, usize> = safepoints
            .iter()
            .enumerate()
            .flat_map(|(at, live)| live.iter().map(move |val| (*val, at)))
            .collect();
        let mut taken: BinaryHeap<Reverse<(usize, u32)>> = BinaryHeap::new();
        for (at, &val) in
            safepoints.iter().enumerate().flat_map(|(at, live)| live.iter().map(move |val| (at, val)))
        {
            if !self.redefined.insert(val) || graph[val].rep == Rep::Elements {
                continue;
            }
            let is_free = taken.peek().is_some_and(|Reverse((until, _))| *until < at);
            let slot =
                is_free.then(|| taken.pop()).flatten().map_or(self.slot_count, |Reverse((_, slot))| slot);
            self.slot_count = self.slot_count.max(slot + 1);
            self.slots[val] = Some(slot);
            taken.push(Reverse((last[&val], slot)));
        }
    }

    fn find_saved(&mut self, graph: &Graph, cfg: &Cfg) {
        let mut at_end: SecondaryMap<Block, FixedBitSet> = SecondaryMap::new();
        for &block in &graph.order {
            let mut saved = self.live_at_start[block].clone();
            for from in cfg.forward_predecessors(block) {
                saved.intersect_with(&at_end[from]);
            }
            self.saved[block] = saved.clone();
            for val in graph.blocks[block].insts.iter().filter(|val| always_calls(&graph[**val].op)) {
                saved.extend(self.roots(*val).map(|(root, _)| root.index()));
            }
            at_end[block] = saved;
        }
    }

    pub fn saved(&self, block: Block) -> &FixedBitSet {
        &self.saved[block]
    }

    pub fn is_redefined(&self, val: Val) -> bool {
        self.redefined.contains(val)
    }

    fn live(&self, safepoint: Val) -> &[Val] {
        self.live.get(&safepoint).map_or(&[], Vec::as_slice)
    }

    fn roots(&self, safepoint: Val) -> impl Iterator<Item = (Val, i32)> {
        self.live(safepoint).iter().filter_map(|val| Some((*val, 8 * self.slots[*val]? as i32)))
    }
}

impl Emitter<'_> {
    /// Puts the roots in their slots, and gives the calls that follow a map.
    pub(super) fn save_roots(&mut self) {
        let (plan, inst, mut roots) = (self.plan, &self.graph[self.current], Vec::new());
        for (val, offset) in plan.roots(self.current) {
            if !self.saved.contains(val.index()) {
                let value = self.value(val);
                self.code.ins().stack_store(I64, value, self.roots, offset);
            }
            if always_calls(&inst.op) {
                self.saved.insert(val.index());
            }
            roots.push((offset, if let Rep::Node(tag) = self.graph[val].rep { tag } else { 0 }));
        }
        self.locate(inst.site, Some((roots, inst.op == Op::Poll)));
    }

    pub(super) fn load_root(&mut self, val: Val) -> Ssa {
        let slot = self.plan.slots[val].expect("it has been saved");
        self.code.ins().stack_load(I64, I64, self.roots, 8 * slot as i32)
    }

    /// After a call that is always made, a root is read again only when it is needed.
    pub(super) fn reload_roots(&mut self) {
        let (plan, inst) = (self.plan, &self.graph[self.current]);
        for (val, _) in plan.roots(self.current) {
            if always_calls(&inst.op) {
                self.unloaded.insert(val.index());
            } else if !self.unloaded.contains(val.index()) {
                let value = self.load_root(val);
                self.define(val, value);
            }
        }
        self.locate(inst.site, None);
    }

    pub(super) fn ensure_loaded(&mut self, val: Val) {
        if self.unloaded.contains(val.index()) {
            self.unloaded.remove(val.index());
            let value = self.load_root(val);
            self.define(val, value);
        }
    }

    /// Loads what the block will expect in registers. A loop without calls expects everything there.
    pub(super) fn load_for(&mut self, block: Block, is_tight_loop: bool) {
        let mut wanted = self.plan.live_at_start[block].clone();
        wanted.intersect_with(&self.unloaded);
        if !is_tight_loop {
            wanted.difference_with(self.plan.saved(block));
        }
        wanted.ones().for_each(|index| self.ensure_loaded(Val::new(index)));
    }

    pub(super) fn has_live_elements(&self) -> bool {
        self.plan.live(self.current).iter().any(|val| self.graph[*val].rep == Rep::Elements)
    }

    /// Finds the addresses of elements again. If their lists may have become stale, it goes to `stale` then.
    pub(super) fn reload_elements(&mut self, stale: Option<CodeBlock>) {
        let (plan, graph) = (self.plan, self.graph);
        for &val in plan.live(self.current).iter().filter(|val| graph[**val].rep == Rep::Elements) {
            let list = self.value(graph[val].args[0]);
            stale.inspect(|stale| self.code.require_fresh(list, *stale));
            let elements = self.code.first_element(list);
            self.define(val, elements);
        }
    }
}

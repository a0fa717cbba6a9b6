//! Finds the collector's roots. The book's stack holds every argument until `Pop`, and its root holds them until
//! `Update`, so a function would keep all of a list that it consumes. This lets go of both first.

use super::instruction::Instruction;
use super::machine::{DEAD, Machine};
use crate::lazy::graph::Node;
use crate::lazy::store::{LOOKAHEAD, Pc, RoutineId, Store};
use rustc_hash::{FxHashMap, FxHashSet};

/// What the code from some place on will use.
#[derive(Default)]
struct Uses {
    /// Offsets from the top of the stack that it starts with.
    offsets: FxHashSet<usize>,
    globals: Vec<RoutineId>,
}

/// The uses of each place that a collection has met; none if the code is too long to read.
#[derive(Default)]
pub struct Liveness(FxHashMap<Pc, Option<Uses>>);

impl Machine<'_> {
    /// Empties each root under reduction, and each entry that will not be read. Gives the globals that will be.
    pub(super) fn forget_the_dead(&mut self) -> FxHashSet<RoutineId> {
        let store = &self.code.store;
        let (mut globals, mut met) = (FxHashSet::default(), FxHashSet::default());
        let saved = self.dump.iter().rev().map(|saved| (store.line(saved.eval).next, saved.base, saved.root));
        // A saved stack lacks its top entry, which is the value that it waits for.
        let (mut end, mut lacking) = (self.stacks.len(), 0);
        for (pc, base, root) in [(self.pc, self.base, self.root)].into_iter().chain(saved) {
            if let Some(pc) = pc {
                let uses = self.liveness.0.entry(pc).or_insert_with(|| uses(store, pc)).as_ref();
                if met.insert(pc) {
                    globals.extend(uses.map_or(&store.routine_at(pc).mentions, |uses| &uses.globals));
                }
                if let Some((root, uses)) = root.zip(uses) {
                    let entries = self.stacks[root + 1..end].iter_mut().rev().zip(lacking..);
                    entries.filter(|(_, at)| !uses.offsets.contains(at)).for_each(|(entry, _)| *entry = DEAD);
                }
            }
            if let Some(root) = root.map(|root| self.stacks[root])
                && self.heap[root].node != Node::Hole
            {
                self.heap.update(root, Node::Hole);
            }
            (end, lacking) = (base, 1);
        }
        globals
    }
}

/// Follows every path from `start`. A path knows how many of the first stack's entries it has `consumed`, and how
/// many `new` ones lie above the rest.
fn uses(store: &Store<Instruction>, start: Pc) -> Option<Uses> {
    let (mut uses, mut seen) = (Uses::default(), FxHashSet::default());
    let mut paths: Vec<(Pc, usize, usize)> = vec![(start, 0, 0)];
    while let Some((pc, consumed, new)) = paths.pop() {
        if !seen.insert(pc) {
            continue;
        }
        if seen.len() > LOOKAHEAD {
            return None;
        }
        let line = store.line(pc);
        let (pops, pushes) = line.instruction.effect();
        let (from_top, other) = match line.instruction {
            Instruction::Push(offset) => (0, Some(offset)),
            Instruction::Update(offset) => (1, Some(offset + 1)),
            Instruction::Pop(_) => (0, None),
            Instruction::Slide(_) => (1, None),
            _ => (pops, None),
        };
        let read = (0..from_top).chain(other);
        uses.offsets.extend(read.filter_map(|offset| Some(offset.checked_sub(new)? + consumed)));

        let after = |pc, pops: usize, pushes| {
            (pc, consumed + pops.saturating_sub(new), new.saturating_sub(pops) + pushes)
        };
        if let Instruction::Match(_, count, otherwise) = line.instruction {
            paths.push(after(otherwise, count, 0));
        }
        let mut go = |pc| paths.push(after(pc, pops, pushes));
        match line.instruction {
            Instruction::Pushglobal(global) => uses.globals.push(global),
            Instruction::Cond(yes, no) => [yes, no].into_iter().for_each(&mut go),
            Instruction::Casejump(ref branches) => branches.iter().for_each(|branch| go(branch.start)),
            _ => {}
        }
        line.next.into_iter().for_each(go);
    }
    Some(uses)
}

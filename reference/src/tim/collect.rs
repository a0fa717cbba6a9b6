//! Marks frames slot by slot. All the closures that one call makes share its frame, so marking whole frames would
//! keep every argument for as long as any of them lives. A closure keeps only the slots that its code reads.

use super::instruction::{Code, FrameSlot, Instruction, Mode};
use super::machine::{Closure, Frame, FramePtr, GLOBAL_FRAME, Machine};
use crate::lazy::heap::{Addr, Heap, try_push};
use crate::lazy::store::{LOOKAHEAD, Pc, RoutineId};
use llc_runtime::Fault;
use rustc_hash::{FxHashMap, FxHashSet};

/// What the code from some place on will use, with all the closures that it makes.
#[derive(Default)]
struct Uses {
    /// Of the frame that it starts with. None stands for all.
    slots: Option<Vec<FrameSlot>>,
    /// None stands for all that its routine mentions.
    labels: Option<Vec<RoutineId>>,
    /// The last collection that followed the labels.
    followed: Option<u64>,
}

/// The uses of each place that a collection has met.
#[derive(Default)]
pub struct Liveness(FxHashMap<Pc, Uses>);

struct Marking<'m> {
    code: &'m Code,
    heap: &'m mut Heap<Frame>,
    frames: Vec<Addr>,
    /// For each slot of the marked frames, whether it is live.
    live: Vec<bool>,
    pending: Vec<Closure>,
}

impl Machine<'_> {
    pub(super) fn mark_and_sweep(&mut self, handles: impl Iterator<Item = Closure>) -> Result<(), Fault> {
        let (code, heap) = (self.code, &mut self.heap);
        let mut marking = Marking { code, heap, frames: Vec::new(), live: Vec::new(), pending: Vec::new() };
        marking.frame(GLOBAL_FRAME)?;
        for marker in &self.dump {
            marking.slot(marker.frame, marker.slot)?;
        }
        if let FramePtr::Addr(frame) = self.data_frame {
            marking.whole(frame)?;
        }
        let current = self.pc.map(|pc| Closure::Code(pc, self.frame));
        for root in self.stacks.iter().map(|pushed| pushed.closure).chain(current).chain(handles) {
            marking.closure(root, &mut self.liveness)?;
            marking.drain(&mut self.liveness)?;
        }
        marking.drain(&mut self.liveness)?;
        marking.empty_dead_slots();
        self.heap.sweep()
    }
}

impl Marking<'_> {
    fn drain(&mut self, liveness: &mut Liveness) -> Result<(), Fault> {
        while let Some(closure) = self.pending.pop() {
            self.closure(closure, liveness)?;
        }
        Ok(())
    }

    fn closure(&mut self, closure: Closure, liveness: &mut Liveness) -> Result<(), Fault> {
        let (Closure::Code(pc, frame), code) = (closure, self.code) else { return Ok(()) };
        let uses = liveness.0.entry(pc).or_insert_with(|| uses(code, pc));
        if let FramePtr::Addr(frame) = frame {
            self.frame(frame)?;
            match &uses.slots {
                Some(slots) => slots.iter().try_for_each(|&slot| self.slot(frame, slot))?,
                None => self.whole(frame)?,
            }
        }
        if uses.followed.replace(self.heap.collections) != Some(self.heap.collections) {
            for &label in uses.labels.as_ref().unwrap_or(&code.store.routine_at(pc).mentions) {
                let start = code.store.routine(label).start;
                match code.linkage[label as usize].slot {
                    Some(slot) => self.slot(GLOBAL_FRAME, slot)?,
                    None => try_push(&mut self.pending, Closure::Code(start, FramePtr::Null))?,
                }
            }
        }
        Ok(())
    }

    /// Gives where the frame's slots are in `live`.
    fn frame(&mut self, frame: Addr) -> Result<usize, Fault> {
        if self.heap.mark(frame) {
            try_push(&mut self.frames, frame)?;
            let node = &mut self.heap[frame].node;
            node.first_mark = self.live.len();
            // One more entry tells whether the whole frame has been marked.
            (0..=node.slots.len()).try_for_each(|_| try_push(&mut self.live, false))?;
        }
        Ok(self.heap[frame].node.first_mark)
    }

    fn slot(&mut self, frame: Addr, slot: FrameSlot) -> Result<(), Fault> {
        let at = self.frame(frame)? + slot as usize;
        if std::mem::replace(&mut self.live[at], true) {
            return Ok(());
        }
        try_push(&mut self.pending, self.heap[frame].node.slots[slot as usize - 1])
    }

    fn whole(&mut self, frame: Addr) -> Result<(), Fault> {
        let at = self.frame(frame)?;
        if std::mem::replace(&mut self.live[at], true) {
            return Ok(());
        }
        (1..=self.heap[frame].node.slots.len() as FrameSlot).try_for_each(|slot| self.slot(frame, slot))
    }

    fn empty_dead_slots(self) {
        for frame in self.frames {
            let Frame { ref slots, first_mark, .. } = self.heap[frame].node;
            for index in 0..slots.len() {
                if !self.live[first_mark + 1 + index] && self.heap[frame].node.slots[index] != Closure::Empty
                {
                    self.heap.change(frame).slots[index] = Closure::Empty;
                }
            }
        }
    }
}

/// Reads all the code that can run from `start` on. After a `Take`, its slots are those of another frame.
fn uses(code: &Code, start: Pc) -> Uses {
    let (mut slots, mut labels, mut pending) = (Vec::new(), Vec::new(), vec![start]);
    let (mut taken, mut is_data) = (false, false);
    // The tests of one pattern all jump to the same place.
    let mut alternatives = FxHashSet::default();
    for read in 0.. {
        let Some(pc) = pending.pop() else { break };
        if read == LOOKAHEAD {
            return Uses { slots: taken.then_some(slots), ..Uses::default() };
        }
        let line = code.store.line(pc);
        pending.extend(line.next);
        match line.instruction {
            Instruction::Take(..) => taken = true,
            Instruction::Push(mode) | Instruction::Enter(mode) | Instruction::Move(_, mode) => match mode {
                Mode::Arg(slot) | Mode::Indirect(slot) if !taken => slots.push(slot),
                Mode::Label(routine) => labels.push(routine),
                Mode::Code(pc) | Mode::Continuation(pc) => pending.push(pc),
                _ => {}
            },
            Instruction::Cond(yes, no) => pending.extend([yes, no]),
            Instruction::Switch(ref branches) => pending.extend(branches.iter().map(|branch| branch.start)),
            Instruction::Match(_, otherwise) if alternatives.insert(otherwise) => pending.push(otherwise),
            Instruction::ReturnConstr(_) => is_data = !taken,
            _ => {}
        }
    }
    slots.sort_unstable();
    slots.dedup();
    Uses { slots: (!is_data).then_some(slots), labels: Some(labels), followed: None }
}

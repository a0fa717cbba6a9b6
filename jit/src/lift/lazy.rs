//! Thunks: making, evaluating and updating them.

use super::Lifter;
use crate::ir::{Hint, Op, Rep, Shown, Site, Snapshot, Val};
use crate::profile::Kinds;
use crate::units::Key;
use llc_runtime::node::Shape as NodeShape;
use llc_vm::{Builtin, Position};

/// A value is taken for evaluated if it has been so at least this often.
const TRUSTED_RUNS: u32 = 8;

impl Lifter<'_> {
    pub(super) fn suspend(&mut self, class: u32, arguments: &[Val]) -> Val {
        self.expect_unit(Key::Thunk(class));
        self.new_node(NodeShape::Application, class, arguments)
    }

    /// Takes the arguments out of an application, and leaves a black hole. To the VM, the unit is a frame that
    /// evaluates the thunk, and the frame that this has called.
    pub(super) fn open_thunk(&mut self, class: u32, thunk: Val) -> Vec<Val> {
        let at = Position { function: Builtin::Force.function(), pc: 0 };
        self.body(at.function);
        self.push(Op::CheckThunk, &[thunk], Rep::None);
        let held = self.job.machine.code.classes[class as usize].held;
        let arguments = (0..held).map(|index| self.push(Op::Argument(index), &[thunk], Rep::Word)).collect();
        self.push(Op::BlackHole(class), &[thunk], Rep::None);
        self.tally(true);
        let snapshot = self.graph.snapshots.push(Snapshot { at, slots: vec![(0, thunk)], caller: None });
        let site =
            self.graph.sites.push(Site { at, caller: None, shown: Shown::Itself, is_tail_call: false });
        (self.scopes[0].caller, self.scopes[0].updates) = (Some((snapshot, site)), Some(thunk));
        arguments
    }

    pub(super) fn eval(&mut self, val: Val, tail: bool) {
        let sample = self.sample();
        let value = if self.graph[val].is_evaluated() {
            val
        } else if sample.count >= TRUSTED_RUNS
            && !sample.inputs[0].contains(Kinds::THUNK)
            && self.compilations() < 2
        {
            self.checked(Op::ToEvaluated, &[val], Rep::Word)
        } else {
            let tail = tail && self.scope().returns.is_none();
            let value = self.push(Op::Eval { tail: Hint(tail), polls: Hint(false) }, &[val], Rep::Word);
            self.graph[value].updates = self.scope().updates.filter(|_| tail);
            self.mark();
            value
        };
        self.graph[value].evaluated = true;
        self.refine(val, value);
        self.goto(self.at().pc + 2);
    }
}

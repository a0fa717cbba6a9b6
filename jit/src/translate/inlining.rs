//! Which calls are inlined.

use super::Translator;
use llc_vm::op::Kind;
use llc_vm::{Builtin, Position};

/// In ops that have run.
const MAX_CALLEE: usize = 60;
const MAX_UNIT: usize = 400;
/// What copies of one recursive function may add up to.
const MAX_UNROLLED: usize = 160;
const MAX_RECURSION: usize = 3;
const MAX_DEPTH: usize = 12;
/// A call that is made on fewer than one in this many runs of its function is left alone.
const RARE: u32 = 32;

impl Translator<'_> {
    /// The kinds of the function's ops that get code.
    fn kinds(&mut self, function: u32) -> Vec<Kind> {
        let body = self.body(function);
        let kept = (0..).zip(&body.ops).filter(|(pc, _)| !self.is_pruned(Position { function, pc: *pc }));
        kept.map(|(_, op)| op.kind).filter(|kind| !matches!(kind, Kind::Move | Kind::Jump(_))).collect()
    }

    pub(super) fn loops(&mut self, function: u32) -> bool {
        self.body(function).ops.iter().any(|op| op.kind == Kind::TailCall(function))
    }

    /// Decides, and counts the function against the unit's budget if the answer is yes.
    /// `may_loop` says that a function which loops can keep its loop here.
    pub(super) fn takes_in(&mut self, function: u32, may_loop: bool) -> bool {
        if !self.job.options.inline
            || self.chain.len() >= MAX_DEPTH
            || self.body(function).ops.len() > 8 * MAX_CALLEE
        {
            return false;
        }
        let runs = self.job.profile.sample(Position { pc: 0, ..self.at() }).count;
        if !self.is_compilable(function)
            || !Builtin::numbers(self.at().function) && self.sample().count < runs / RARE
        {
            return false;
        }
        let (kinds, depth) =
            (self.kinds(function), self.chain.iter().filter(|outer| **outer == function).count());
        let fits = if depth == 0 {
            may_loop || !self.loops(function)
        } else {
            let branching = kinds.iter().filter(|kind| **kind == Kind::Call(function)).count();
            let copies: usize = (0..=depth).map(|level| branching.saturating_pow(level as u32)).sum();
            branching > 0 && depth <= MAX_RECURSION && copies * kinds.len() <= MAX_UNROLLED
        };
        let takes = fits && kinds.len() <= MAX_CALLEE && self.size + kinds.len() <= MAX_UNIT;
        self.size += if takes { kinds.len() } else { 0 };
        takes
    }
}

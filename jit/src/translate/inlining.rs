//! Which calls are inlined.

use super::Translator;
use super::branches::Outcome;
use super::merge::Edge;
use super::state::{Id, Val};
use cranelift::prelude::InstBuilder;
use llc_vm::op::{Kind, Op, Operand, Test};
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

    /// For a call that is not inlined: if the function starts by comparing numbers and may then just return one,
    /// does that here. Gives that path, and goes on with the other.
    pub(super) fn base_case(&mut self, function: u32, arguments: &[Id]) -> Option<Edge> {
        let body = self.body(function);
        // In Core, evaluating an argument that is a number does nothing.
        let is_number = |operand: &Operand| matches!(operand, Operand::Slot(slot) if self.state.is_number(arguments[*slot as usize], self.lang));
        let skip = |mut pc: u32| {
            while let op @ Op { kind: Kind::Eval, .. } = &body.ops[pc as usize]
                && is_number(&body.operands(op)[0])
            {
                pc += 2;
            }
            pc
        };
        let test = skip(0);
        let Kind::Unless(Test::Compare(compare), to) = body.ops[test as usize].kind else { return None };
        let (if_true, pc) = [(true, skip(test + 1)), (false, skip(to))]
            .into_iter()
            .find(|(_, pc)| body.ops[*pc as usize].kind == Kind::Return)?;
        let count = |pc: u32| self.job.profile.sample(Position { function, pc }).count;
        if !self.job.options.inline || self.job.options.count || count(pc) <= count(0) / 8 {
            return None;
        }
        let operands = [test, pc].into_iter().flat_map(|pc| body.operands(&body.ops[pc as usize]));
        let id = |operand: &Operand| match *operand {
            Operand::Slot(slot) => arguments[slot as usize],
            Operand::Const(value) => self.state.add(Val::Const(value)),
        };
        let ids: Vec<Id> = operands.map(id).collect();
        ids.iter().all(|id| self.state.is_number(*id, self.lang)).then_some(())?;
        let Outcome::Flag(flag) = self.compare_numbers(compare, ids[0], ids[1]) else { return None };
        let (base, rest, before) = (self.next_block(), self.next_block(), self.state.clone());
        let (then, otherwise) = if if_true { (base, rest) } else { (rest, base) };
        self.ins().brif(flag, then, &[], otherwise, &[]);
        self.switch(base);
        self.state.top_mut().suspend();
        let edge = self.edge().with(&ids[2..]);
        self.switch(rest);
        self.state = before;
        Some(edge)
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

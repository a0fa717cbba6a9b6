//! Which calls are inlined.

use super::Lifter;
use crate::ir::{Op, Rep, Val};
use crate::profile::History;
use crate::units::Key;
use llc_vm::Builtin;
use llc_vm::op::{Body, Kind, Operand, Test};

/// In ops that get code.
const MAX_CALLEE: usize = 100;
const MAX_UNIT: usize = 500;
/// One callee that a loop runs on most turns, such as an interpreter's step, may be this large, on top of those.
const MAX_LOOP_BODY: usize = 400;
/// No larger than its call.
const TINY: usize = 6;
/// What copies of one recursive function may add up to.
const MAX_UNROLLED: usize = 160;
const MAX_RECURSION: usize = 3;
const MAX_DEPTH: usize = 16;
/// A call that is made less often than this, for each run of the unit, is left alone.
const MIN_WEIGHT: f32 = 0.03;
/// A loop with more turns than this pays for its own call, and gets the registers to itself.
const MAX_TURNS: u32 = 24;
/// How many tail calls away a function looks for a way back to itself.
const MAX_CYCLE: usize = 3;

/// The kinds of the ops that will get code.
fn kinds(body: &Body, history: &History) -> Vec<Kind> {
    let kept = (0..).zip(&body.ops).filter(|(pc, _)| history.count(*pc) > 0 || history.count(0) == 0);
    let is_free =
        |kind: &Kind| matches!(kind, Kind::Move | Kind::Jump(_) | Kind::Share | Kind::Need | Kind::Update);
    kept.map(|(_, op)| op.kind).filter(|kind| !is_free(kind)).collect()
}

/// How often the function has run for each time that it was left.
fn turns(function: u32, body: &Body, history: &History) -> u32 {
    let again = (0..).zip(&body.ops).filter(|(_, op)| op.kind == Kind::TailCall(function));
    let again = again.fold(0u32, |sum, (pc, _)| sum.saturating_add(history.count(pc)));
    (history.count(0) / history.count(0).saturating_sub(again).max(1)).max(1)
}

impl Lifter<'_> {
    /// Whether tail calls may lead from the function back to it.
    pub(super) fn may_loop(&mut self, function: u32) -> bool {
        let mut reached = vec![function];
        for _ in 0..MAX_CYCLE {
            let mut next = Vec::new();
            for caller in reached.into_iter().take(MAX_DEPTH) {
                let body = self.body(caller);
                next.extend(
                    body.ops.iter().filter_map(|op| {
                        if let Kind::TailCall(callee) = op.kind { Some(callee) } else { None }
                    }),
                );
            }
            if next.contains(&function) {
                return true;
            }
            next.dedup();
            reached = next;
        }
        false
    }

    /// The ops of the other functions that these ops call, and that are small enough to be inlined.
    fn size_of_callees(&mut self, function: u32, ops: &[Kind]) -> usize {
        let size = |op: &Kind| match *op {
            Kind::Call(callee) | Kind::TailCall(callee) if callee != function => {
                kinds(&self.body(callee), &self.history(callee, None)).len()
            }
            _ => 0,
        };
        ops.iter().map(size).filter(|size| *size <= MAX_CALLEE).sum()
    }

    /// Decides, and counts the function against the unit's budget if the answer is yes. Gives how often it runs.
    pub(super) fn inlines(&mut self, function: u32, tail: bool) -> Option<f32> {
        let must_call = !self.job.options.inline || function == Builtin::Try.function();
        if must_call || self.frames.len() >= MAX_DEPTH || !self.is_compilable(function) {
            return None;
        }
        let (body, whole_history) = (self.body(function), self.history(function, None));
        let history = self.history(function, self.callee_context(tail));
        let (weight, kinds, turns) =
            (self.weight(), kinds(&body, &whole_history), turns(function, &body, &history));
        let depth = self.frames.iter().filter(|frame| frame.at.function == function).count();
        // An entry for closures is there just to get to the function.
        let is_entry =
            matches!(self.job.units.all[self.job.unit].key, Key::Apply(..)) && self.frames.len() == 1;
        let is_known = whole_history.count(0) > 0 || Builtin::numbers(function) || !self.job.options.prune;
        let branching = kinds.iter().filter(|kind| **kind == Kind::Call(function)).count();
        // A copy of a recursive function saves one call among many, and brings copies of its other callees.
        let size = if branching > 0 { kinds.len() + self.size_of_callees(function, &kinds) } else { 0 };
        let fits = if depth == 0 {
            is_entry || turns <= MAX_TURNS && is_known && size <= MAX_CALLEE
        } else {
            let copies: usize = (0..=depth).map(|level| branching.saturating_pow(level as u32)).sum();
            !tail && branching > 0 && depth <= MAX_RECURSION && copies.saturating_mul(size) <= MAX_UNROLLED
        };
        let is_loop_body = fits
            && depth == 0
            && (MAX_CALLEE + 1..=MAX_LOOP_BODY).contains(&kinds.len())
            && self.runs_on_most_turns()
            && !std::mem::replace(&mut self.has_loop_body, true);
        let budget = MAX_UNIT + if self.has_loop_body { MAX_LOOP_BODY } else { 0 };
        let is_worth = (kinds.len() <= MAX_CALLEE || is_loop_body)
            && weight >= MIN_WEIGHT
            && self.inlined_ops + kinds.len() <= budget;
        let is_tiny = kinds.len() <= TINY && self.inlined_ops <= 2 * MAX_UNIT;
        (fits && (is_worth || is_tiny) && body.ops.len() <= 8 * MAX_CALLEE).then(|| {
            self.inlined_ops += kinds.len();
            self.inlined.push(function);
            weight * turns as f32
        })
    }

    /// For a call that is not inlined: if the function starts by comparing numbers and may then just return one,
    /// does that here. Gives whether a path is left for the call.
    pub(super) fn base_case(&mut self, function: u32, arguments: &[Val]) -> bool {
        let Some((compare, holds, args)) = self.find_base_case(function, arguments) else { return true };
        let flag = self.emit(Op::Compare(compare), &args[..2], Rep::Bool);
        let other = self.fork(flag, [1, 1]);
        let [then, otherwise] = [self.leave(), other];
        let (base, rest) = if holds { (then, otherwise) } else { (otherwise, then) };
        if let Some(base) = base {
            self.enter(base);
            self.give(args[2]);
        }
        rest.map(|rest| self.enter(rest)).is_some()
    }

    /// The comparison, the outcome for which it returns, and the two operands and the result.
    fn find_base_case(
        &mut self,
        function: u32,
        arguments: &[Val],
    ) -> Option<(llc_runtime::Compare, bool, Vec<Val>)> {
        let (body, history) = (self.body(function), self.history(function, None));
        let is_number = |val: &Val| self.graph[*val].rep.is_number(self.lang);
        // In Core, evaluating an argument that is a number does nothing.
        let skip = |mut pc: u32| {
            while let (Kind::Eval { .. }, [Operand::Slot(slot)]) =
                (body.ops[pc as usize].kind, body.operands(&body.ops[pc as usize]))
                && arguments.get(*slot as usize).is_some_and(is_number)
            {
                pc += 2;
            }
            pc
        };
        let test = skip(0);
        let Kind::Unless(Test::Compare(compare), to) = body.ops[test as usize].kind else { return None };
        let sides = [(true, skip(test + 1)), (false, skip(to))];
        let (holds, pc) = sides.into_iter().find(|(_, pc)| body.ops[*pc as usize].kind == Kind::Return)?;
        if !self.job.options.inline || self.job.options.count || history.count(pc) <= history.count(0) / 8 {
            return None;
        }
        let operands = [test, pc].into_iter().flat_map(|pc| body.operands(&body.ops[pc as usize]));
        let value = |operand: &Operand| match *operand {
            Operand::Slot(slot) => arguments[slot as usize],
            Operand::Const(value) => self.graph.constant(value),
        };
        let args: Vec<Val> = operands.map(value).collect();
        args.iter().all(|val| self.graph[*val].rep.is_number(self.lang)).then_some((compare, holds, args))
    }
}

//! The checking mode, in which native code tests the facts that the passes have relied on.
//!
//! Every fact has one form, a *claim*: if this operation ran here, it would not exit, and it would give that value.
//! [`Graph::rewrite`] claims that of each pure instruction that a pass replaces or removes. A pass states any other
//! fact with [`Editor::claim`] or [`Graph::claim`]. Outside the checking mode these add nothing.
//!
//! No pass looks inside a claim, so a false fact cannot prove itself.

use super::{Editor, Effect, Graph, Op, Rep, Val};
use std::sync::Arc;

/// Its instruction has the operation's operands, and then the value, if one is claimed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    pub pass: &'static str,
    pub op: Op,
    /// Of the operation's result, if one is claimed.
    pub gives: Option<Rep>,
    /// Whether it has an exit, where the operation can do without.
    pub can_exit: bool,
}

impl Graph {
    /// The claim that an instruction is needless, or gives `value`. The caller puts it where that instruction was.
    pub fn claim(&mut self, val: Val, value: Option<Val>) -> Option<Val> {
        let (pass, inst) = (self.claimant?, self[val].clone());
        let value = value.filter(|_| inst.rep != Rep::None);
        if inst.op.effect() != Effect::Pure || self.is_evident(val, value) {
            return None;
        }
        let claim =
            Claim { pass, op: inst.op, gives: value.map(|_| inst.rep), can_exit: inst.exit.is_some() };
        let args: Vec<Val> = inst.args.into_iter().chain(value).collect();
        Some(self.add(Op::Claim(Arc::new(claim)), &args, Rep::None, inst.site))
    }

    /// Whether a test would have nothing to find.
    fn is_evident(&self, val: Val, value: Option<Val>) -> bool {
        let (inst, Some(value)) = (&self[val], value) else {
            return self[val].exit.is_none()
                || self[val].args.iter().all(|arg| self.as_constant(*arg).is_some());
        };
        match inst.op {
            Op::Revised => true,
            Op::Number | Op::ToFloat | Op::ToNode(_) | Op::ToEvaluated => self[inst.args[0]].rep != Rep::Word,
            Op::Arith(..) | Op::Negate(_) | Op::Floor(_) => matches!(self[value].op, Op::Float(_)),
            _ => false,
        }
    }
}

impl Editor<'_> {
    /// Claims that an operation would not exit here.
    pub fn claim(&mut self, op: Op, args: &[Val]) {
        self.add_claim(op, args, None);
    }

    /// Claims that a test would hold here.
    pub fn claim_test(&mut self, test: Op, args: &[Val]) {
        let holds = self.graph.flag(true);
        self.add_claim(test, &[args, &[holds]].concat(), Some(Rep::Bool));
    }

    fn add_claim(&mut self, op: Op, args: &[Val], gives: Option<Rep>) {
        if let Some(pass) = self.graph.claimant {
            self.emit(Op::Claim(Arc::new(Claim { pass, op, gives, can_exit: true })), args, Rep::None);
        }
    }
}

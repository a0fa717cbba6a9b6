//! Lambda lifting. A function that mentions a local function captures what that one captures,
//! and not the function itself, so calls between local functions stay direct.

use super::Lowerer;
use crate::core::checked::{Expr as Source, Lambda, Variable};
use crate::ir::FuncId;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// Captures are passed again at every mention, and spread to every function that mentions this one.
/// Past this many, a closure that is built once keeps the code linear in the source.
const MAX_DIRECT_CAPTURES: usize = 64;

#[derive(Clone)]
pub struct Lifted {
    pub id: FuncId,
    /// The variables that are passed before its own arguments.
    pub captures: Rc<[Variable]>,
}

impl Lowerer<'_> {
    pub(super) fn lift(&mut self, lambda: &Lambda) -> Lifted {
        let lifted = self.declare_lambda(lambda, self.captures(lambda.free.iter().copied()));
        self.define_lambda(lambda, &lifted);
        lifted
    }

    /// Lifts the functions among the bindings of one `let` or `letrec`, or leaves them all to be closures.
    pub(super) fn lift_group(&mut self, bindings: &[(Variable, Source)]) {
        let mut group: Vec<(Variable, &Lambda)> = Vec::new();
        for (variable, source) in bindings {
            if let Source::Lambda(lambda) = source {
                group.push((*variable, lambda));
            }
        }
        let Some(captures) = self.group_captures(&group) else { return };
        for (&(variable, lambda), captures) in group.iter().zip(captures) {
            let lifted = self.declare_lambda(lambda, captures);
            self.lifted.insert(variable, lifted);
        }
        for (variable, lambda) in group {
            self.define_lambda(lambda, &self.lifted[&variable].clone());
        }
    }

    /// Each capture spreads from a function to those that mention it. The sets are kept as small as they
    /// can be, since a needless capture could hold on to a long list.
    fn group_captures(&self, group: &[(Variable, &Lambda)]) -> Option<Vec<BTreeSet<Variable>>> {
        let members: FxHashMap<Variable, usize> =
            group.iter().map(|&(variable, _)| variable).zip(0..).collect();
        let mut users = vec![Vec::new(); group.len()];
        let mut pending = Vec::new();
        for (index, (_, lambda)) in group.iter().enumerate() {
            lambda.free.iter().filter_map(|free| members.get(free)).for_each(|&used| users[used].push(index));
            let outside = lambda.free.iter().copied().filter(|free| !members.contains_key(free));
            pending.extend(self.captures(outside).into_iter().map(|capture| (index, capture)));
        }
        let mut captures = vec![BTreeSet::new(); group.len()];
        while let Some((index, capture)) = pending.pop() {
            if captures[index].insert(capture) {
                pending.extend(users[index].iter().map(|&user| (user, capture)));
            }
            if captures[index].len() > MAX_DIRECT_CAPTURES {
                return None;
            }
        }
        Some(captures)
    }

    fn captures(&self, free: impl Iterator<Item = Variable>) -> BTreeSet<Variable> {
        let mut captures = Vec::new();
        for variable in free {
            match self.lifted.get(&variable) {
                Some(function) => captures.extend_from_slice(&function.captures),
                None => captures.push(variable),
            }
        }
        BTreeSet::from_iter(captures)
    }

    fn declare_lambda(&mut self, lambda: &Lambda, captures: BTreeSet<Variable>) -> Lifted {
        let arity = (captures.len() + lambda.parameters.len()) as u32;
        Lifted {
            id: self.declare(lambda.name.clone(), lambda.span, arity),
            captures: captures.into_iter().collect(),
        }
    }

    fn define_lambda(&mut self, lambda: &Lambda, lifted: &Lifted) {
        let parameters = lifted.captures.iter().chain(&lambda.parameters).copied();
        self.define(lifted.id, parameters, |lowerer| lowerer.strict(&lambda.body));
    }
}

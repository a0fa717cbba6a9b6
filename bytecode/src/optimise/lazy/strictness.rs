//! `strictness`: evaluates at once what is sure to be needed, and builds no thunk for it.
//!
//! The analysis runs backwards, and finds the variables that a block evaluates on every path that gives a value.
//! A recursive function is first assumed to give none, and then revised until its signature holds (Mycroft, *The
//! theory and practice of transforming call-by-need into call-by-value*).

use super::results::{Demand, Fields, best_copy, forcing_copy};
use super::selectors::tuple_selection;
use crate::optimise::anf::{Atom, Block, Body, Branch, Step, Term, Var};
use crate::optimise::module::{Module, Stage};
use llc_frontend::ir::{FuncId, Op};
use rustc_hash::FxHashMap;

/// If a group's signatures still change after this many rounds, it gets none, which keeps the time linear.
const ROUNDS: usize = 24;
/// The most variables that are tracked at one point. Those that are needed last are forgotten.
const MAX_NEEDED: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// Only as the result. That takes no stack, and evaluating it sooner would.
    Returned,
    /// Before any call.
    Early,
    Late,
}

/// What some code is sure to do.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    /// The variables that it evaluates, last first.
    pub needs: Vec<(Var, Need)>,
    /// It never gives a value.
    diverges: bool,
    /// It may make a call.
    calls: bool,
}

impl Signature {
    fn need_of(&self, var: Var) -> Option<Need> {
        self.needs.iter().find(|(other, _)| *other == var).map(|(_, need)| *need)
    }

    fn forget(&mut self, var: Var) -> Option<Need> {
        let index = self.needs.iter().rposition(|(other, _)| *other == var)?;
        Some(self.needs.remove(index).1)
    }

    /// Puts an evaluation before all the others.
    fn start_with(&mut self, atom: Atom, need: Need) {
        let Atom::Var(var) = atom else { return };
        let need = match self.forget(var) {
            Some(other) if need == Need::Returned => other,
            _ => need,
        };
        if self.needs.len() == MAX_NEEDED {
            self.needs.remove(0);
        }
        self.needs.push((var, need));
    }

    /// Puts a step before this code.
    fn after(&mut self, step: Signature, term: &Term) {
        if step.calls {
            self.needs
                .iter_mut()
                .filter(|(_, need)| *need == Need::Early)
                .for_each(|(_, need)| *need = Need::Late);
        }
        let returned = if term.evaluated().is_some() { Need::Early } else { Need::Late };
        for (var, need) in step.needs {
            self.start_with(Atom::Var(var), if need == Need::Returned { returned } else { need });
        }
        self.diverges |= step.diverges;
        self.calls |= step.calls;
    }

    /// What holds whichever of the two runs.
    fn or(mut self, other: Signature) -> Signature {
        if self.diverges != other.diverges {
            return if self.diverges { other } else { self };
        }
        self.calls |= other.calls;
        self.needs
            .retain_mut(|(var, need)| other.need_of(*var).map(|theirs| *need = theirs.max(*need)).is_some());
        self
    }

    fn agrees_with(&self, other: &Signature) -> bool {
        (self.diverges, self.needs.len()) == (other.diverges, other.needs.len())
            && self.needs.iter().all(|(var, need)| other.need_of(*var) == Some(*need))
    }
}

pub fn infer(module: &mut Module, group: &[FuncId]) {
    let is_recursive = group.iter().any(|id| module[*id].breaks_loop);
    group.iter().for_each(|&id| module[id].signature = Signature { diverges: true, ..Signature::default() });
    for _ in 0..ROUNDS {
        let mut is_settled = true;
        for &id in group {
            let mut body = std::mem::take(&mut module[id].body);
            let mut found = Analysis::new(module, id, false).block(&mut body.block);
            let function = &mut module[id];
            // A function that never returns would be strict in everything, which would only hide its own error.
            found.needs.retain(|(var, _)| *var < function.arity && !found.diverges);
            // Needs only rise, so that the rounds end.
            for (var, need) in &mut found.needs {
                *need = function.signature.need_of(*var).map_or(*need, |old| old.max(*need));
            }
            is_settled &= found.agrees_with(&function.signature);
            (function.body, function.signature) = (body, found);
        }
        if is_settled || !is_recursive {
            return;
        }
    }
    group.iter().for_each(|&id| module[id].signature = Signature::default());
}

pub fn run(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    let mut analysis = Analysis::new(module, id, true);
    analysis.block(&mut body.block);
    analysis.changed
}

struct Analysis<'a> {
    module: &'a mut Module,
    id: FuncId,
    rewrites: bool,
    /// The data that the code after this point starts by taking apart, and what it needs of the fields.
    matched: Option<Match>,
    /// By its label, the parameters of each join point and what its code is sure to do.
    points: FxHashMap<Var, (Vec<Var>, Signature)>,
    changed: bool,
}

#[derive(Clone, Copy)]
struct Match {
    subject: Atom,
    /// The fields that are needed, apart from those that are only returned.
    demand: Demand,
    returned: Fields,
}

impl<'a> Analysis<'a> {
    fn new(module: &'a mut Module, id: FuncId, rewrites: bool) -> Analysis<'a> {
        Analysis { module, id, rewrites, matched: None, points: FxHashMap::default(), changed: false }
    }

    fn block(&mut self, block: &mut Block) -> Signature {
        self.matched = None;
        let mut rest = self.term(&mut block.tail);
        for mut step in std::mem::take(&mut block.steps).into_iter().rev() {
            let after = self.matched;
            let is_eager = match &mut step {
                Step::Let(var, term @ Term::Delay(..)) => {
                    let is_result = block.steps.is_empty() && block.tail.evaluated() == Some(Atom::Var(*var));
                    self.suspension(*var, term, is_result, &mut rest)
                }
                Step::Let(var, term) => {
                    rest.forget(*var);
                    let own = match (self.matched.take(), &mut *term) {
                        (Some(matched), Term::Op(Op::Call(f), arguments, _))
                            if matched.subject == Atom::Var(*var) =>
                        {
                            let callee = self.callee(f, matched);
                            self.call(callee, arguments)
                        }
                        _ => self.term(term),
                    };
                    rest.after(own, term);
                    false
                }
                Step::LetRec(group, _) => {
                    for (var, term) in group {
                        self.term(term);
                        rest.forget(*var);
                    }
                    false
                }
            };
            if step.allocates() {
                self.matched = after;
            } else if !matches!(step, Step::Let(_, Term::Branch(_))) {
                self.matched = None;
            }
            match step {
                Step::Let(var, Term::Delay(body, _)) if is_eager && self.rewrites => {
                    let Block { mut steps, tail } = *body;
                    block.steps.push_front(Step::Let(var, tail));
                    // Moving the shorter part keeps deeply nested arguments from taking quadratic time.
                    if steps.len() > block.steps.len() {
                        steps.append(&mut block.steps);
                        block.steps = steps;
                    } else {
                        steps.into_iter().rev().for_each(|step| block.steps.push_front(step));
                    }
                    self.changed = true;
                }
                _ => block.steps.push_front(step),
            }
        }
        self.matched = None;
        rest
    }

    /// The function that can stand for `f`, given what is needed of its result.
    fn callee(&mut self, f: &mut FuncId, Match { demand, returned, .. }: Match) -> FuncId {
        // In a recursion, evaluating a field that is only returned would turn a tail call into one that takes stack.
        let is_recursive = self.module[*f].group == self.module[self.id].group;
        let demand = Demand { fields: demand.fields | if is_recursive { 0 } else { returned }, ..demand };
        if !self.rewrites {
            return best_copy(self.module, *f, demand);
        }
        let copy = forcing_copy(self.module, self.id, *f, demand);
        self.changed |= std::mem::replace(f, copy) != copy;
        copy
    }

    fn call(&self, f: FuncId, arguments: &[Atom]) -> Signature {
        let mut found = Signature { calls: true, ..Signature::default() };
        if self.rewrites && self.module.stage < Stage::Strictness {
            return found;
        }
        let Signature { needs, diverges, .. } = &self.module[f].signature;
        found.diverges = *diverges;
        needs.iter().for_each(|(parameter, need)| found.start_with(arguments[*parameter as usize], *need));
        found
    }

    fn jump(&self, label: Var, arguments: &[Atom]) -> Signature {
        let (parameters, point) = &self.points[&label];
        let mut found = Signature { needs: Vec::new(), ..*point };
        for &(var, need) in &point.needs {
            let position = parameters.iter().position(|parameter| *parameter == var);
            found.start_with(position.map_or(Atom::Var(var), |position| arguments[position]), need);
        }
        found
    }

    fn branch(&mut self, branch: &mut Branch) -> Signature {
        for point in branch.points.iter_mut().rev() {
            let found = self.block(&mut point.body);
            self.points.insert(point.label, (point.parameters.clone(), found));
        }
        let mut matched = None;
        let arms = branch.arms.iter_mut().map(|arm| {
            let (mut own, mut fields, mut returned) = (self.block(&mut arm.body), 0, 0);
            for (index, binder) in (0..).zip(&arm.binders) {
                let bit = Fields::checked_shl(1, index).filter(|_| !own.diverges).unwrap_or(0);
                match own.forget(*binder) {
                    Some(Need::Returned) => returned |= bit,
                    Some(_) => fields |= bit,
                    None => {}
                }
            }
            if let Some(tag) = arm.tag.filter(|_| fields | returned != 0) {
                matched = Some(Match { subject: branch.subject, demand: Demand { tag, fields }, returned });
            }
            own
        });
        let found = arms.reduce(Signature::or).unwrap_or_default();
        self.matched =
            matched.filter(|_| self.module.stage == Stage::Strictness && self.module.runs("force-results"));
        found
    }

    /// Puts the binding of a suspension before `rest`, and tells whether to evaluate it on the spot.
    fn suspension(&mut self, var: Var, term: &mut Term, is_result: bool, rest: &mut Signature) -> bool {
        // Evaluating `snd r` before a call that consumes `fst r` could keep all of that alive.
        let can_wait = tuple_selection(term, self.module).is_some() && rest.need_of(var) == Some(Need::Late);
        let Term::Delay(body, _) = term else { return false };
        let Some(need) = rest.forget(var) else {
            self.term(term);
            return false;
        };
        let inner = self.block(body);
        if is_result {
            *rest = inner;
        } else if need == Need::Returned || can_wait {
            let mut all = Signature {
                needs: Vec::new(),
                diverges: rest.diverges | inner.diverges,
                calls: rest.calls | inner.calls,
            };
            for (var, own) in inner.needs {
                all.start_with(Atom::Var(var), own.max(need));
            }
            rest.needs.iter().for_each(|(var, need)| all.start_with(Atom::Var(*var), *need));
            *rest = all;
            return false;
        } else {
            rest.after(inner, &body.tail);
        }
        true
    }

    fn term(&mut self, term: &mut Term) -> Signature {
        let mut found = Signature::default();
        match term {
            Term::Op(Op::Eval, lazy, _) => found.start_with(lazy[0], Need::Returned),
            Term::Op(Op::Apply, operands, _) => {
                found.start_with(operands[0], Need::Early);
                found.calls = true;
            }
            Term::Op(Op::Abort | Op::Unmatched(_), ..) => found.diverges = true,
            Term::Jump(label, arguments) => found = self.jump(*label, arguments),
            Term::Op(Op::Call(f), arguments, _) => found = self.call(*f, arguments),
            Term::Delay(body, _) if self.rewrites => _ = self.block(body),
            Term::Branch(branch) => found = self.branch(branch),
            _ => {}
        }
        found
    }
}

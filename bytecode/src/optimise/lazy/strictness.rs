//! `strictness`: evaluates at once what is sure to be needed, and builds no thunk for it.
//!
//! The analysis runs backwards, and finds the variables that a block evaluates on every path that gives a value.
//! A recursive function is first assumed to give none, and then revised until its signature holds (Mycroft, *The
//! theory and practice of transforming call-by-need into call-by-value*).

use super::anf::{Atom, Block, Body, Step, Term, Var};
use super::module::Module;
use super::selectors::tuple_selection;
use llc_frontend::ir::{FuncId, Op};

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
        if !term.all_leaves(&mut |leaf| !matches!(leaf, Term::Op(Op::Call(_) | Op::Apply, ..))) {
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
    }

    /// What holds whichever of the two runs.
    fn or(mut self, other: Signature) -> Signature {
        if self.diverges != other.diverges {
            return if self.diverges { other } else { self };
        }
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
    group.iter().for_each(|&id| module[id].signature = Signature { needs: Vec::new(), diverges: true });
    for _ in 0..ROUNDS {
        let mut is_settled = true;
        for &id in group {
            let mut body = std::mem::take(&mut module[id].body);
            let mut found = Analysis { module, rewrites: false, changed: false }.block(&mut body.block);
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

pub fn run(module: &mut Module, _: FuncId, body: &mut Body) -> bool {
    let mut analysis = Analysis { module, rewrites: true, changed: false };
    analysis.block(&mut body.block);
    analysis.changed
}

struct Analysis<'a> {
    module: &'a Module,
    rewrites: bool,
    changed: bool,
}

impl Analysis<'_> {
    fn block(&mut self, block: &mut Block) -> Signature {
        let mut rest = self.term(&mut block.tail);
        for mut step in std::mem::take(&mut block.steps).into_iter().rev() {
            let is_eager = match &mut step {
                Step::Let(var, term @ Term::Delay(..)) => {
                    let is_result = block.steps.is_empty() && block.tail.evaluated() == Some(Atom::Var(*var));
                    self.suspension(*var, term, is_result, &mut rest)
                }
                Step::Let(var, term) => {
                    rest.forget(*var);
                    rest.after(self.term(term), term);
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
        rest
    }

    /// Puts the binding of a suspension before `rest`, and tells whether to evaluate it on the spot.
    fn suspension(&mut self, var: Var, term: &mut Term, is_result: bool, rest: &mut Signature) -> bool {
        // Evaluating `snd r` before a call that consumes `fst r` could keep all of that alive.
        let can_wait = tuple_selection(term).is_some() && rest.need_of(var) == Some(Need::Late);
        let Term::Delay(body, _) = term else { return false };
        let Some(need) = rest.forget(var) else {
            self.term(term);
            return false;
        };
        let inner = self.block(body);
        if is_result {
            *rest = inner;
        } else if need == Need::Returned || can_wait {
            let mut all = Signature { needs: Vec::new(), diverges: rest.diverges | inner.diverges };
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
            Term::Op(Op::Apply, operands, _) => found.start_with(operands[0], Need::Early),
            Term::Op(Op::Abort, ..) => found.diverges = true,
            Term::Op(Op::Call(f), arguments, _) => {
                let Signature { needs, diverges } = &self.module[*f].signature;
                needs
                    .iter()
                    .for_each(|(parameter, need)| found.start_with(arguments[*parameter as usize], *need));
                found.diverges = *diverges;
            }
            Term::Delay(body, _) if self.rewrites => _ = self.block(body),
            Term::Branch(branch) => {
                let arms = branch.arms.iter_mut().map(|arm| {
                    let mut own = self.block(&mut arm.body);
                    arm.binders.iter().for_each(|binder| _ = own.forget(*binder));
                    own
                });
                found = arms.reduce(Signature::or).unwrap_or_default();
            }
            _ => {}
        }
        found
    }
}

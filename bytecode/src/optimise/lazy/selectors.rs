//! Selector thunks: suspensions that only pick a field, as `fst r` does. The collector evaluates them, so that one
//! part of a pair does not keep the other alive (Wadler, *Fixing some space leaks with a garbage collector*). The
//! other passes take care to leave them whole.
//!
//! `hoist-selectors` makes more of them: in `let r = break l in cons (fst r) (lines (snd r))`, the second suspension
//! comes to hold `snd r`, and not `r`.

use crate::optimise::anf::{Atom, Block, Body, Step, Steps, Term, Var, fresh};
use crate::optimise::module::{Module, Stage};
use llc_frontend::ir::{FuncId, Op, Site};

/// That of pairs and other tuples. A list has another, and its head seldom keeps much alive.
const TUPLE: u32 = 1;
/// Larger suspensions are not searched.
const MAX_SIZE: usize = 200;

/// The variable that this term suspends the selection of a field from, and the tag that it expects.
pub fn selection(term: &Term) -> Option<(Var, u32)> {
    let Term::Delay(body, _) = term else { return None };
    let (subject, tag) = picked_from(&body.tail)?;
    let data = match (body.steps.len(), body.steps.front()) {
        (0, _) => subject,
        (1, Some(Step::Let(value, first))) if subject == Atom::Var(*value) => first.evaluated()?,
        _ => return None,
    };
    Some((data.var()?, tag))
}

/// The tuple that this term is a selector of.
pub fn tuple_selection(term: &Term, module: &Module) -> Option<Var> {
    selection(term).filter(|(_, tag)| is_tuple(*tag, module)).map(|(data, _)| data)
}

/// A declared type with one constructor counts too.
fn is_tuple(tag: u32, module: &Module) -> bool {
    module.constructors.type_of(tag).map_or(tag == TUPLE, |declared| declared.tags.len() == 1)
}

/// The subject and the tag of a `case` that only evaluates a field.
fn picked_from(term: &Term) -> Option<(Atom, u32)> {
    let Term::Branch(branch) = term else { return None };
    let (tag, arm) = branch.only_arm()?;
    let field = arm.body.tail.evaluated()?.var()?;
    (arm.body.steps.is_empty() && arm.binders.contains(&field)).then_some((branch.subject, tag))
}

pub fn hoist(module: &mut Module, _: FuncId, body: &mut Body) -> bool {
    if module.stage > Stage::Calls {
        return false;
    }
    let (uses, suspended) = (body.uses(), vec![false; body.vars as usize]);
    let mut hoister = Hoister { module, uses, suspended, vars: &mut body.vars, changed: false };
    hoister.block(&mut body.block);
    hoister.changed
}

struct Hoister<'a> {
    module: &'a Module,
    uses: Vec<u32>,
    /// The variables in scope that are bound to a suspension and have several uses.
    suspended: Vec<bool>,
    vars: &'a mut u32,
    changed: bool,
}

impl Hoister<'_> {
    fn block(&mut self, block: &mut Block) {
        let mut bound = Vec::new();
        for mut step in std::mem::take(&mut block.steps) {
            step.terms_mut().flat_map(Term::blocks_mut).for_each(|inner| self.block(inner));
            if let Step::Let(var, Term::Delay(body, site)) = &mut step {
                self.hoist_from(body, *site, &mut block.steps);
                if self.uses.get(*var as usize).is_some_and(|uses| *uses > 1) {
                    self.suspended[*var as usize] = true;
                    bound.push(*var);
                }
            }
            block.steps.push_back(step);
        }
        block.tail.blocks_mut().for_each(|inner| self.block(inner));
        bound.into_iter().for_each(|var| self.suspended[var as usize] = false);
    }

    fn hoist_from(&mut self, body: &mut Block, site: Site, outside: &mut Steps) {
        for index in 0..body.steps.len().min(MAX_SIZE) {
            let Step::Let(var, term) = &body.steps[index] else { continue };
            if tuple_selection(term, self.module).is_some_and(|data| self.is_held_only_for_this(data, body)) {
                self.changed = true;
                return outside.extend(body.steps.remove(index));
            }
            // The same, where the suspension goes on to take the field apart.
            if let Some(Step::Let(field, pick)) = body.steps.get(index + 1)
                && picked_from(pick)
                    .is_some_and(|(data, tag)| data == Atom::Var(*var) && is_tuple(tag, self.module))
                && self.uses[*var as usize] == 1
                && matches!(&body.tail, Term::Branch(branch) if branch.subject == Atom::Var(*field))
                && let Some(Atom::Var(data)) = term.evaluated()
                && self.is_held_only_for_this(data, body)
            {
                let (field, selector) = (*field, fresh(self.vars));
                let forced = Step::Let(field, Term::Op(Op::Eval, vec![Atom::Var(selector)], site));
                let Step::Let(_, tail) = std::mem::replace(&mut body.steps[index + 1], forced) else {
                    return;
                };
                let steps = body.steps.remove(index).into_iter().collect();
                self.changed = true;
                return outside
                    .push_back(Step::Let(selector, Term::Delay(Box::new(Block { steps, tail }), site)));
            }
        }
    }

    fn is_held_only_for_this(&self, data: Var, body: &Block) -> bool {
        if self.suspended.get(data as usize) != Some(&true) || body.size_up_to(MAX_SIZE).is_none() {
            return false;
        }
        let mut mentions = 0;
        body.walk(&mut |_, term| {
            mentions += term.atoms().iter().filter(|atom| **atom == Atom::Var(data)).count()
        });
        mentions == 1
    }
}

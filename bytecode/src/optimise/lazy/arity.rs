//! `raise-arity`: where the result of a call is applied at once, calls a copy of the function that takes those
//! arguments too, and so builds no closure. A state monad's action or a parser becomes a plain function.
//!
//! The function itself stays as it is, since giving it more parameters could make `seq (f x) y` succeed. A call
//! whose result is shared is made again for each application only if it is [cheap](crate::optimise::summary::Summary::cheap).

use super::cafs::Static;
use super::results::Constructor;
use crate::optimise::anf::{
    Arm, Atom, Block, Body, Branch, Step, Steps, Term, Var, fresh, name, only_binding,
};
use crate::optimise::copies::{Recipe, request};
use crate::optimise::module::Module;
use crate::optimise::summary::Shape;
use llc_frontend::ir::{FuncId, Mismatch, Op, Site};
use rustc_hash::FxHashMap;

const MAX_ARGUMENTS: usize = 8;
/// The most places that the arguments are copied to.
const MAX_LEAVES: usize = 200;

pub fn run(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    let (uses, cheap) = (body.uses(), FxHashMap::default());
    let mut raiser = Raiser { module, id, uses, vars: &mut body.vars, cheap, changed: false };
    raiser.block(&mut body.block);
    raiser.changed
}

/// What a copy does with the result of its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Raising {
    wrapper: Option<Wrapper>,
    pub arguments: usize,
    /// That of the application, unless it cannot fail.
    site: Option<Site>,
}

/// A `case` that first takes the function out of data with one field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Wrapper {
    tag: u32,
    site: Site,
    /// How its default fails, if it has one.
    mismatch: Option<(Mismatch, Site)>,
}

impl Raising {
    pub fn apply(&self, block: &mut Block, arguments: &[Atom], default: Site, vars: &mut u32) {
        if let Some(Wrapper { tag, site, mismatch }) = self.wrapper {
            block.for_each_end(&mut |end| {
                let (subject, field) =
                    (name(std::mem::take(&mut end.tail), &mut end.steps, vars), fresh(vars));
                let body = Term::Op(Op::Eval, vec![Atom::Var(field)], site).into();
                let mut arms = vec![Arm { tag: Some(tag), binders: vec![field], body }];
                arms.extend(mismatch.map(|(what, site)| {
                    let body = Term::Op(Op::Unmatched(what), Vec::new(), site).into();
                    Arm { tag: None, binders: Vec::new(), body }
                }));
                end.tail = Branch::case(subject, arms, site).into();
            });
        }
        push_arguments(block, arguments, self.site.unwrap_or(default), vars);
    }
}

/// Applies the value of a block to arguments, in each place that gives it.
fn push_arguments(block: &mut Block, arguments: &[Atom], site: Site, vars: &mut u32) {
    block.for_each_end(&mut |end| {
        let function =
            end.tail.evaluated().unwrap_or_else(|| name(std::mem::take(&mut end.tail), &mut end.steps, vars));
        end.tail = Term::Op(Op::Apply, [&[function], arguments].concat(), site);
    });
}

struct Raiser<'a> {
    module: &'a mut Module,
    id: FuncId,
    uses: Vec<u32>,
    vars: &'a mut u32,
    /// The variables that name a suspended call of a cheap function.
    cheap: FxHashMap<Var, (FuncId, Vec<Atom>)>,
    changed: bool,
}

impl Raiser<'_> {
    fn block(&mut self, block: &mut Block) {
        for mut step in std::mem::take(&mut block.steps) {
            if let Step::Let(var, term) = &mut step {
                match Shape::of(term, self.module) {
                    Some((Shape::Suspended(f, _), arguments)) => {
                        self.cheap.insert(*var, (f, arguments.to_vec()))
                    }
                    _ => self.cheap.remove(var),
                };
            }
            step.terms_mut().for_each(|term| self.term(term, &mut block.steps));
            block.steps.push_back(step);
        }
        self.term(&mut block.tail, &mut block.steps);
    }

    /// `before` holds the steps of its block that come before the term.
    fn term(&mut self, term: &mut Term, before: &mut Steps) {
        term.blocks_mut().for_each(|inner| self.block(inner));
        if let Term::Op(Op::Apply, operands, site) = term
            && operands.len() - 1 <= MAX_ARGUMENTS
            && let Some(better) = self.application(operands[0], &operands[1..], *site, before)
        {
            (*term, self.changed) = (better, true);
        } else if let Term::Branch(branch) = term
            && let Some(better) = self.unwrapped(branch, before)
        {
            (*term, self.changed) = (better, true);
        }
    }

    /// For `case f x of <t> g -> g s`, which runs an action that is wrapped in a constructor.
    fn unwrapped(&mut self, branch: &mut Branch, before: &mut Steps) -> Option<Term> {
        let tag = branch.only_arm()?.0;
        let (Arm { binders, body, .. }, default) = branch.arms.split_first_mut()?;
        let mismatch = match default.first().map(|arm| &arm.body.tail) {
            Some(Term::Op(Op::Unmatched(what), _, site)) => Some((*what, *site)),
            Some(_) => return None,
            None => None,
        };
        let ([field], index) = (&binders[..], only_binding(branch.subject, &self.uses, before)?) else {
            return None;
        };
        let Step::Let(_, Term::Op(Op::Call(f), own, call)) = &before[index] else { return None };
        let is_wrapper = |made: &Constructor| (made.tag, made.arity, made.is_recursive) == (tag, 1, false);
        if self.uses.get(*field as usize) != Some(&1)
            || !self.module[*f].summary.constructors.iter().any(is_wrapper)
        {
            return None;
        }
        let first = body.terms_mut().find(|term| !term.allocates())?;
        let Term::Op(Op::Apply, operands, site) = first else { return None };
        if operands[0] != Atom::Var(*field) || operands.len() - 1 > MAX_ARGUMENTS {
            return None;
        }
        let mismatch = mismatch.map(|(what, site)| (what, self.detach(site)));
        let wrapper = Some(Wrapper { tag, site: self.detach(branch.site), mismatch });
        let site = Some(self.detach(*site));
        let raising = Raising { wrapper, arguments: operands.len() - 1, site };
        let copy = request(self.module, self.id, Recipe::Raised(*f, raising))?;
        *first = Term::Op(Op::Call(copy), [own, &operands[1..]].concat(), *call);
        before.remove(index);
        before.append(&mut body.steps);
        Some(std::mem::take(&mut body.tail))
    }

    fn detach(&mut self, site: Site) -> Site {
        let origin = self.module[self.id].origin;
        self.module.traces.detach(site, origin)
    }

    fn application(
        &mut self,
        function: Atom,
        arguments: &[Atom],
        site: Site,
        before: &mut Steps,
    ) -> Option<Term> {
        let var = match function {
            Atom::Var(var) => var,
            Atom::Global(global) => {
                let global = &self.module.globals[global as usize];
                let caf = global.caf.filter(|_| matches!(global.value, Static::Function))?;
                let copy = self.copy(caf, arguments.len(), site)?;
                return Some(self.call(copy, &[], arguments, site, before));
            }
            _ => return None,
        };
        if let Some((f, own)) = self.cheap.get(&var).cloned() {
            let copy = self.copy(f, arguments.len(), site)?;
            return Some(self.call(copy, &own, arguments, site, before));
        }
        let index = only_binding(function, &self.uses, before)?;
        let Step::Let(_, source) = &before[index] else { return None };
        if let Term::Op(Op::Call(f), own, call) = source {
            let (copy, own, call) = (self.copy(*f, arguments.len(), site)?, own.clone(), *call);
            before.remove(index);
            let mut result = self.call(copy, &own, arguments, site, before);
            if let Term::Op(Op::Call(_), _, site) = &mut result {
                *site = call;
            }
            return Some(result);
        }
        let mut leaves = 0..MAX_LEAVES;
        let is_open = matches!(source, Term::Branch(_) | Term::Op(Op::Eval, ..));
        if !is_open || !source.all_leaves(&mut |_| leaves.next().is_some()) {
            return None;
        }
        let Step::Let(_, source) = before.remove(index)? else { return None };
        let mut block = Block::from(source);
        push_arguments(&mut block, arguments, site, self.vars);
        Some(block.tail)
    }

    /// The copy of `f` for an application of its result, and how many of the arguments it takes.
    fn copy(&mut self, f: FuncId, arguments: usize, site: Site) -> Option<(FuncId, usize)> {
        let summary = &self.module[f].summary;
        let (more, site) = match summary.takes as usize {
            _ if !summary.may_give_function => return None,
            0 => (arguments, Some(self.detach(site))),
            takes => (takes.min(arguments), None),
        };
        Some((
            request(
                self.module,
                self.id,
                Recipe::Raised(f, Raising { wrapper: None, arguments: more, site }),
            )?,
            more,
        ))
    }

    fn call(
        &mut self,
        copy: (FuncId, usize),
        own: &[Atom],
        arguments: &[Atom],
        site: Site,
        before: &mut Steps,
    ) -> Term {
        let (taken, rest) = arguments.split_at(copy.1);
        let call = Term::Op(Op::Call(copy.0), [own, taken].concat(), site);
        if rest.is_empty() {
            return call;
        }
        Term::Op(Op::Apply, [&[name(call, before, self.vars)], rest].concat(), site)
    }
}

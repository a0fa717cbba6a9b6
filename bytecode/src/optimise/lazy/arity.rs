//! `raise-arity`: where the result of a call is applied at once, calls a copy of the function that takes those
//! arguments too, and so builds no closure. A state monad's action or a parser becomes a plain function.
//!
//! The function itself stays as it is, since giving it more parameters could make `seq (f x) y` succeed. A call
//! whose result is shared is made again for each application only if it is [cheap](super::summary::Summary::cheap).

use super::anf::{Atom, Block, Body, Step, Steps, Term, Var, name};
use super::cafs::Static;
use super::copies::{Recipe, request};
use super::module::Module;
use super::summary::Shape;
use llc_frontend::ir::{FuncId, Op, Site};
use rustc_hash::FxHashMap;

/// How many steps may lie between a function's computation and its application.
const REACH: usize = 16;
const MAX_ARGUMENTS: usize = 8;
/// The most places that the arguments are copied to.
const MAX_LEAVES: usize = 200;

pub fn run(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    let (uses, cheap) = (body.uses(), FxHashMap::default());
    let mut raiser = Raiser { module, id, uses, vars: &mut body.vars, cheap, changed: false };
    raiser.block(&mut body.block);
    raiser.changed
}

/// Applies the value of a block to arguments, in each place that gives it.
pub fn push_arguments(block: &mut Block, arguments: &[Atom], site: Site, vars: &mut u32) {
    let function = match &mut block.tail {
        Term::Branch(branch) => {
            return branch
                .arms
                .iter_mut()
                .for_each(|arm| push_arguments(&mut arm.body, arguments, site, vars));
        }
        leaf if leaf.aborts() => return,
        leaf => leaf.evaluated().unwrap_or_else(|| name(std::mem::take(leaf), &mut block.steps, vars)),
    };
    block.tail = Term::Op(Op::Apply, [&[function], arguments].concat(), site);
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
                    Some((Shape::Cheap(f, _), arguments)) => self.cheap.insert(*var, (f, arguments.to_vec())),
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
        }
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
        let binds_it = |step: &Step| matches!(step, Step::Let(bound, _) if *bound == var);
        let index = before.len().checked_sub(1 + before.iter().rev().take(REACH).position(binds_it)?)?;
        let Step::Let(_, source) = &before[index] else { return None };
        if self.uses.get(var as usize) != Some(&1) {
            return None;
        }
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
            0 => {
                let origin = self.module[self.id].origin;
                (arguments, Some(self.module.traces.detach(site, origin)))
            }
            takes => (takes.min(arguments), None),
        };
        Some((request(self.module, self.id, Recipe::Raised(f, more as u32, site))?, more))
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

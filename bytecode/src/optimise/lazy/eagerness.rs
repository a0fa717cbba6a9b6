//! `cheap-eagerness`: tries a little arithmetic at once instead of suspending it. If an operand is still a thunk,
//! or the arithmetic would fail, it is suspended after all, so no program can tell.

use crate::optimise::anf::{Atom, Block, Body, Branch, Step, Steps, Term, Var, name};
use crate::optimise::module::Module;
use llc_frontend::ir::{Arith, Compare, FuncId, Op, Site};
use rustc_hash::FxHashMap;

const MAX_SIZE: usize = 24;

pub fn run(_: &mut Module, _: FuncId, body: &mut Body) -> bool {
    speculate(&mut body.block, &mut body.vars);
    false
}

fn speculate(block: &mut Block, vars: &mut u32) {
    for mut step in std::mem::take(&mut block.steps) {
        let mut tried = Steps::new();
        if let Step::Let(_, term) = &mut step
            && let Term::Delay(body, site) = term
            && body.size_up_to(MAX_SIZE).is_some()
            && let mut trial = (Trial { site: *site, vars, meanings: FxHashMap::default() })
            && let Some(result) = trial.block(body, Vec::new(), &mut tried)
        {
            let suspension = std::mem::take(term);
            *term = trial.if_bound(result, Term::Atom(result), suspension, &mut tried);
            block.steps.append(&mut tried);
        } else {
            step.terms_mut().flat_map(Term::blocks_mut).for_each(|inner| speculate(inner, vars));
        }
        block.steps.push_back(step);
    }
    block.tail.blocks_mut().for_each(|inner| speculate(inner, vars));
}

/// What stands for a variable of the suspension.
#[derive(Clone, Copy)]
enum Meaning {
    /// Anything at all, perhaps a thunk.
    Operand(Atom),
    /// An integer, or *unbound*.
    Attempted(Atom),
    /// A comparison of an attempted difference with 0.
    Sign(Compare, Atom),
}

struct Trial<'a> {
    site: Site,
    vars: &'a mut u32,
    meanings: FxHashMap<Var, Meaning>,
}

impl Trial<'_> {
    fn emit(&mut self, op: Op, operands: &[Atom], out: &mut Steps) -> Atom {
        name(Term::Op(op, operands.to_vec(), self.site), out, self.vars)
    }

    fn if_bound(&mut self, value: Atom, then: impl Into<Block>, otherwise: Term, out: &mut Steps) -> Term {
        Term::conditional(self.emit(Op::IsBound, &[value], out), then.into(), otherwise.into(), self.site)
    }

    fn meaning(&self, atom: Atom) -> Meaning {
        atom.var().and_then(|var| self.meanings.get(&var)).copied().unwrap_or(Meaning::Operand(atom))
    }

    /// Gives the block's integer, or *unbound*. `unchecked` holds the steps that could have failed, and that no
    /// later step depends on yet. All of them must be checked by the end.
    fn block(&mut self, block: &Block, mut unchecked: Vec<Atom>, out: &mut Steps) -> Option<Atom> {
        for step in &block.steps {
            let Step::Let(var, term) = step else { return None };
            let meaning = match term {
                Term::Delay(body, _) => Meaning::Attempted(self.block(body, Vec::new(), out)?),
                Term::Branch(branch) => {
                    unchecked.retain(|atom| *atom != branch.subject);
                    Meaning::Attempted(self.branch(branch, &[], out)?)
                }
                _ => self.operation(term, &mut unchecked, out)?,
            };
            unchecked.extend((!term.allocates()).then_some(Atom::Var(*var)));
            self.meanings.insert(*var, meaning);
        }
        if let Term::Branch(branch) = &block.tail {
            unchecked.retain(|atom| *atom != branch.subject);
            return self.branch(branch, &unchecked, out);
        }
        match self.operation(&block.tail, &mut unchecked, out).filter(|_| unchecked.is_empty())? {
            Meaning::Attempted(result) | Meaning::Operand(result @ Atom::Int(_)) => Some(result),
            Meaning::Operand(value) if !value.is_constant() => {
                Some(self.emit(Op::Attempt(Arith::Add), &[value, Atom::Int(0)], out))
            }
            _ => None,
        }
    }

    fn operation(&mut self, term: &Term, unchecked: &mut Vec<Atom>, out: &mut Steps) -> Option<Meaning> {
        unchecked.retain(|atom| !term.atoms().contains(atom));
        let (op, a, b) = match (term, term.atoms()) {
            (Term::Atom(_) | Term::Op(Op::Eval, ..), [value]) => return Some(self.meaning(*value)),
            (Term::Op(Op::IntArith(op), ..), [a, b]) => (*op, *a, *b),
            (Term::Op(Op::IntCompare(_), ..), [a, b]) => (Arith::Sub, *a, *b),
            (Term::Op(Op::IntNegate, ..), [b]) => (Arith::Sub, Atom::Int(0), *b),
            _ => return None,
        };
        let operand = |atom: Atom| match self.meaning(atom) {
            Meaning::Operand(atom) | Meaning::Attempted(atom) => Some(atom),
            Meaning::Sign(..) => None,
        };
        let result = self.emit(Op::Attempt(op), &[operand(a)?, operand(b)?], out);
        Some(match term {
            Term::Op(Op::IntCompare(compare), ..) => Meaning::Sign(*compare, result),
            _ => Meaning::Attempted(result),
        })
    }

    fn branch(&mut self, branch: &Branch, unchecked: &[Atom], out: &mut Steps) -> Option<Atom> {
        let (Meaning::Sign(compare, difference), true) = (self.meaning(branch.subject), branch.is_if) else {
            return None;
        };
        let mut arm = |index: usize| {
            let mut steps = Steps::new();
            let result = self.block(&branch.arms[index].body, unchecked.to_vec(), &mut steps)?;
            Some(Block { steps, tail: Term::Atom(result) })
        };
        let (then, otherwise, mut steps) = (arm(0)?, arm(1)?, Steps::new());
        let holds = self.emit(Op::IntCompare(compare), &[difference, Atom::Int(0)], &mut steps);
        let chosen = Block { steps, tail: Term::conditional(holds, then, otherwise, self.site) };
        let result = self.if_bound(difference, chosen, Term::Atom(difference), out);
        Some(name(result, out, self.vars))
    }
}

//! `walks`: a function of the prelude that walks a `range` counts instead, so that list is never made. One that
//! makes a list of a known length starts with room for it.
//!
//! A walk is known by its shape, which is this:
//!
//! ```text
//! fun map (f, l) { loop (f, l, 0, len l, []) }
//! fun loop (f, l, i, n, acc) { if (i < n) { loop (f, l, i + 1, n, acc @ [f (l.i)]) } { acc } }
//! ```

use crate::optimise::anf::{Atom, Block, Body, Step, Steps, Term, Var, name};
use crate::optimise::copies::{add, instance};
use crate::optimise::module::Module;
use llc_frontend::Span;
use llc_frontend::ir::{self, Arith, Compare, FuncId, Op, Primitive, Read, Site};
use rustc_hash::FxHashMap;

/// Where the sum of the bounds' squares is below this, adding 1 always makes progress.
const MAX_SQUARES: f64 = 1e30;

pub struct Walks {
    pub range: Option<FuncId>,
    /// The functions whose loops end with two bounds and a list, and add an element for each number between those.
    fillers: Vec<FuncId>,
    /// For each function that has been given a `range`, its copy that takes the bounds instead, if it is a walk.
    counters: FxHashMap<FuncId, Option<FuncId>>,
}

fn is_op(term: &Term, op: Op, operands: &[Atom]) -> bool {
    matches!(term, Term::Op(own, own_operands, _) if *own == op && own_operands == operands)
}

fn tried(op: Arith, a: Atom, b: Atom, site: Site) -> Term {
    Term::Op(Op::Try(Read::Arith(op)), vec![a, b], site)
}

impl Walks {
    pub fn new(functions: &[ir::Function]) -> Walks {
        let find = |name: &str| {
            let is_it = |f: &ir::Function| f.span == Span::NONE && f.arity == 2 && f.name == name;
            functions.iter().position(is_it).map(|id| id as FuncId)
        };
        let fillers = ["range", "map", "zip"].into_iter().filter_map(find).collect();
        Walks { range: find("range"), fillers, counters: FxHashMap::default() }
    }

    pub fn make_room(&self, module: &mut Module, id: FuncId) {
        let Body { block: Block { steps, tail }, vars } = &mut module[id].body;
        if self.fillers.contains(&id)
            && let Term::Op(Op::Call(_), arguments, site) = tail
            && let [.., from, below, list] = &mut arguments[..]
            && let Some(Step::Let(var, last)) = steps.back()
            && Atom::Var(*var) == *list
            && is_op(last, Op::List, &[])
        {
            steps.pop_back();
            let count = match *from == Atom::number(0.0) {
                true => *below,
                false => name(tried(Arith::Sub, *below, *from, *site), steps, vars),
            };
            *list = name(Term::Op(Op::Room, vec![count], *site), steps, vars);
        }
    }

    pub fn fuse(&mut self, module: &mut Module, body: &mut Body) {
        let uses = body.uses();
        self.block(module, &uses, &mut body.block, &mut body.vars);
    }

    fn block(&mut self, module: &mut Module, uses: &[u32], block: &mut Block, vars: &mut u32) {
        block.blocks_mut().for_each(|inner| self.block(module, uses, inner, vars));
        for mut step in std::mem::take(&mut block.steps) {
            step.terms_mut().for_each(|term| _ = self.call(module, uses, term, &mut block.steps, vars));
            block.steps.push_back(step);
        }
        self.call(module, uses, &mut block.tail, &mut block.steps, vars);
    }

    /// Calls the counter in place of a walk over the `range` that comes just `before`, unless that could fail.
    fn call(
        &mut self,
        module: &mut Module,
        uses: &[u32],
        term: &mut Term,
        before: &mut Steps,
        vars: &mut u32,
    ) -> Option<()> {
        let Term::Op(Op::Call(walk), arguments, site) = term else { return None };
        let (site, (mut list, others)) = (*site, arguments.split_last()?);
        let mut first = before.len();
        let bounds = loop {
            first = first.checked_sub(1)?;
            let Step::Let(var, Term::Op(op, operands, _)) = &before[first] else { return None };
            match *op {
                _ if Atom::Var(*var) != *list || uses.get(*var as usize) != Some(&1) => return None,
                Op::Need => list = &operands[0],
                Op::Call(f) if Some(f) == self.range => break operands.clone(),
                _ => return None,
            }
        };
        let counter = (*self.counters.entry(*walk).or_insert_with(|| add_counter(module, *walk)))?;
        let counted = Term::Op(Op::Call(counter), [others, &bounds].concat(), site);
        let walked = Block { steps: before.split_off(first), tail: std::mem::take(term) };

        let [from, below] = [bounds[0], bounds[1]].map(|x| name(tried(Arith::Mul, x, x, site), before, vars));
        let squares = name(tried(Arith::Add, from, below, site), before, vars);
        let is_bound = name(Term::Op(Op::IsBound, vec![squares], site), before, vars);
        let is_small = Term::Op(Op::Compare(Compare::Lt), vec![squares, Atom::number(MAX_SQUARES)], site);
        let is_safe =
            Term::conditional(is_bound, is_small.into(), Term::Atom(Atom::number(0.0)).into(), site);
        *term = Term::conditional(name(is_safe, before, vars), counted.into(), walked, site);
        Some(())
    }
}

/// If the function is a walk over its last parameter, adds a copy that takes a range's bounds in place of that.
fn add_counter(module: &mut Module, walk: FuncId) -> Option<FuncId> {
    let (Body { block, .. }, arity) = (&module[walk].body, module[walk].arity);
    let (Some(Step::Let(length, first)), &Term::Op(Op::Call(worker), ref arguments, site)) =
        (block.steps.front().filter(|_| module[walk].span == Span::NONE), &block.tail)
    else {
        return None;
    };
    let start = [Atom::Var(arity - 1), Atom::number(0.0), Atom::Var(*length)];
    let list = arguments.windows(3).position(|three| three == start)?;
    let is_plain = is_op(first, Op::Primitive(Primitive::Len), &start[..1])
        && module[walk].body.uses()[arity as usize - 1] == 2;
    if !is_plain || !only_steps(&module[worker].body, worker, list) {
        return None;
    }

    let [counting, counter] = [(worker, module[worker].arity), (walk, arity + 1)].map(|(model, arity)| {
        let copy = add(module, model, arity);
        module.pending.push_back((copy, None));
        copy
    });
    let (mut body, element) =
        (module[worker].body.clone(), [list, list + 1].map(|var| Atom::Var(var as Var)));
    body.block.walk_mut(&mut |_, term| match term {
        Term::Op(Op::Call(f), ..) if *f == worker => *f = counting,
        _ if is_op(term, Op::Index, &element) => *term = Term::Atom(element[1]),
        _ => {}
    });
    module[counting].body = body;

    let (parameters, mut steps, mut vars) =
        (Vec::from_iter((0..=arity).map(Atom::Var)), Steps::new(), arity + 1);
    let [.., from, below] = parameters[..] else { return None };
    let mut block = instance(module, walk, &parameters[..arity as usize], 0, &mut steps, &mut vars);
    let mut arguments = block.tail.atoms().to_vec();
    arguments.splice(list..list + 3, [Atom::number(0.0), from, below]);
    *block.terms_mut().next()? = tried(Arith::Sub, below, from, site);
    steps.append(&mut block.steps);
    module[counter].body =
        Body { block: Block { steps, tail: Term::Op(Op::Call(counting), arguments, site) }, vars };
    Some(counter)
}

/// Whether a loop uses the parameter `list`, and the index and the length that follow it, for nothing but going to
/// the next element.
fn only_steps(body: &Body, id: FuncId, list: usize) -> bool {
    let (Some(Step::Let(goes_on, test)), Term::Branch(branch)) = (body.block.steps.front(), &body.block.tail)
    else {
        return false;
    };
    let [whole, index, length] = [0, 1, 2].map(|offset| Atom::Var((list + offset) as Var));
    let (mut reads, mut steps, mut next) = (0, 0, None);
    branch.arms[0].body.walk(&mut |var, term| match term {
        Term::Op(Op::Call(f), arguments, _) if *f == id => {
            steps +=
                u32::from(next.take().is_some_and(|next| arguments[list..list + 3] == [whole, next, length]));
        }
        _ if is_op(term, Op::Arith(Arith::Add), &[index, Atom::number(1.0)]) => next = var.map(Atom::Var),
        _ => reads += u32::from(is_op(term, Op::Index, &[whole, index])),
    });
    is_op(test, Op::Compare(Compare::Lt), &[index, length])
        && branch.subject == Atom::Var(*goes_on)
        && body.uses()[list..list + 3] == [reads + steps, 1 + reads + steps, 1 + steps]
}

//! `sink`: moves each allocation down to its first use, and into the arm or the suspension that alone needs it
//! (Peyton Jones, Partain and Santos, *Let-floating: moving bindings to give faster programs*). A step that cannot
//! fail, and whose value nothing uses, is dropped.

use super::anf::{Atom, Block, Body, Step, Steps, Term, Var};
use super::lazy::cafs::Static;
use super::lazy::selectors::tuple_selection;
use super::module::{Module, Stage};
use super::summary::Shape;
use llc_frontend::ir::{FuncId, Lang, Op};

/// The most terms that are searched for the uses of one variable. A very large function gets fewer.
const FUEL: usize = 2000;
const FUEL_PER_FUNCTION: usize = 2_000_000;
/// How many blocks deep one move goes.
const MAX_DEPTH: u32 = 24;
/// A suspension is not moved into another this deep in a function, so that nesting stays bounded.
const MAX_NESTING: u32 = 64;
/// A small allocation may be copied into a few arms.
const MAX_COPIED_SIZE: usize = 8;
const MAX_COPIES: usize = 5;

pub fn run(module: &mut Module, _: FuncId, body: &mut Body) -> bool {
    sink(module, body, (FUEL_PER_FUNCTION / (body.vars as usize + 1)).clamp(16, FUEL))
}

/// Moves nothing.
pub fn drop_unused(module: &Module, body: &mut Body) {
    sink(module, body, 0);
}

fn sink(module: &Module, body: &mut Body, reach: usize) -> bool {
    let mut sinker =
        Sinker { module, uses: body.uses(), nesting: 0, reach, fuel: 0, copies: 0, changed: false };
    sinker.block(&mut body.block);
    sinker.changed
}

struct Sinker<'a> {
    module: &'a Module,
    uses: Vec<u32>,
    /// How deep the block in hand lies.
    nesting: u32,
    reach: usize,
    /// What the move in hand has left.
    fuel: usize,
    copies: usize,
    changed: bool,
}

/// An allocation on its way down.
#[derive(Clone)]
struct Moving {
    var: Var,
    term: Term,
    /// Its uses in the block that it has reached.
    uses: u32,
    depth: u32,
}

impl Sinker<'_> {
    /// Goes backwards, so that the users of a variable have moved, or gone, before it does.
    fn block(&mut self, block: &mut Block) {
        self.nesting += 1;
        block.tail.blocks_mut().for_each(|inner| self.block(inner));
        let room = Steps::with_capacity(block.steps.len());
        for mut step in std::mem::replace(&mut block.steps, room).into_iter().rev() {
            if let Step::Let(var, term) = &step
                && self.uses[*var as usize] == 0
                && self.is_harmless(term)
            {
                term.mentions(|var| self.uses[var as usize] -= 1);
                continue;
            }
            step.terms_mut()
                .filter(|term| term.has_blocks())
                .flat_map(Term::blocks_mut)
                .for_each(|inner| self.block(inner));
            match step {
                Step::Let(var, term) if term.allocates() && self.reach > 0 => {
                    (self.fuel, self.copies) = (self.reach, MAX_COPIES);
                    self.place(Moving { var, term, uses: self.uses[var as usize], depth: 0 }, block);
                }
                _ => block.steps.push_front(step),
            }
        }
        self.nesting -= 1;
    }

    fn is_harmless(&self, term: &Term) -> bool {
        let is_data = |global: u32| matches!(self.module.globals[global as usize].value, Static::Data { .. });
        match (term, term.evaluated()) {
            (_, Some(Atom::Global(global))) => self.module.lang == Lang::L || is_data(global),
            (Term::Op(Op::List, elements, _), _) => elements.len() <= 1,
            (Term::Op(op, ..), _) => op.is_pure() || matches!(op, Op::GetCell | Op::Try(_)),
            _ => term.allocates(),
        }
    }

    /// A test for [`Term::all`] that counts the uses of a variable, and stops at the last or without fuel.
    fn counter<'s>(&'s mut self, moving: &'s Moving, found: &'s mut u32) -> impl FnMut(&Term) -> bool {
        move |term| {
            self.fuel = self.fuel.saturating_sub(term.weight());
            if self.fuel > 0 {
                *found += term.atoms().iter().filter(|atom| **atom == Atom::Var(moving.var)).count() as u32;
            }
            self.fuel > 0 && *found < moving.uses
        }
    }

    fn place(&mut self, moving: Moving, block: &mut Block) {
        let selected = tuple_selection(&moving.term, self.module);
        // Allocations that end up side by side keep their order.
        let mut at = 0;
        for index in 0..=block.steps.len() {
            let (term, is_tail) = match block.steps.get_mut(index) {
                Some(Step::Let(_, term)) => (term, false),
                Some(Step::LetRec(..)) => break,
                None => (&mut block.tail, true),
            };
            let mut found = moving.uses;
            if !is_tail {
                found = 0;
                term.all(&mut self.counter(&moving, &mut found));
            }
            if self.fuel == 0 {
                break;
            }
            if found == 0 {
                // Until a selector is built, the frame holds on to all of its data.
                if selected.is_some_and(|data| !is_brief(term, data, self.module)) {
                    break;
                }
                // In L-Lang that would only part it from the steps for its operands.
                at = if term.allocates() || self.module.lang == Lang::L { at } else { index + 1 };
                continue;
            }
            let crosses_only_brief = selected.is_none() || is_tail;
            if found == moving.uses && moving.depth < MAX_DEPTH && crosses_only_brief {
                let stays = selected.is_some()
                    || self.nesting + moving.depth >= MAX_NESTING
                    || self.can_be_repeated(term);
                match term {
                    Term::Delay(body, _) if !stays => {
                        self.changed = true;
                        return self.place(Moving { depth: moving.depth + 1, ..moving }, body);
                    }
                    Term::Branch(_) => {
                        if let Some(shares) = self.shares(&moving, term) {
                            return self.distribute(moving, &shares, term);
                        }
                    }
                    _ => {}
                }
            }
            break;
        }
        block.steps.insert(at, Step::Let(moving.var, moving.term));
    }

    /// Such a suspension has to keep its arguments outside.
    fn can_be_repeated(&self, term: &Term) -> bool {
        self.module.stage < Stage::Strictness
            && matches!(Shape::of(term, self.module), Some((Shape::Suspended(..), _)))
    }

    /// The blocks of a branch that use the variable, and how often, if it should move into them.
    fn shares(&mut self, moving: &Moving, term: &Term) -> Option<Vec<(usize, u32)>> {
        let Term::Branch(branch) = term else { return None };
        if branch.subject == Atom::Var(moving.var) {
            return None;
        }
        let (mut shares, mut left) = (Vec::new(), moving.uses);
        for (index, block) in term.blocks().enumerate() {
            let mut found = left;
            if index + 1 < branch.arms.len() + branch.points.len() {
                found = 0;
                block.all(&mut self.counter(moving, &mut found));
            }
            shares.extend((found > 0).then_some((index, found)));
            left = left.saturating_sub(found);
            if left == 0 || self.fuel == 0 {
                break;
            }
        }
        let arms = branch.arms.len()
            - usize::from(branch.arms.last().is_some_and(|arm| arm.tag.is_none() && arm.fails()));
        let is_worth_copying = match &moving.term {
            // A point may run after another block that uses it.
            _ if shares.last()?.0 >= branch.arms.len() => false,
            // An arm may be strict in it.
            Term::Delay(body, _) => body.size_up_to(MAX_COPIED_SIZE).is_some(),
            other => shares.len() < arms && other.weight() <= MAX_COPIED_SIZE,
        };
        let copies = shares.len().checked_sub(1)?;
        (self.fuel > 0 && (copies == 0 || copies <= self.copies && is_worth_copying)).then_some(shares)
    }

    fn distribute(&mut self, moving: Moving, shares: &[(usize, u32)], branch: &mut Term) {
        let (depth, (last, uses)) = (moving.depth + 1, shares[shares.len() - 1]);
        self.changed = true;
        self.copies -= shares.len() - 1;
        for &(index, uses) in &shares[..shares.len() - 1] {
            moving.term.mentions(|var| self.uses[var as usize] += 1);
            self.place(Moving { uses, depth, ..moving.clone() }, nth_block(branch, index));
        }
        self.place(Moving { uses, depth, ..moving }, nth_block(branch, last));
    }
}

fn nth_block(branch: &mut Term, index: usize) -> &mut Block {
    branch.blocks_mut().nth(index).expect("it has been counted")
}

/// Whether a selector of `data` can wait for this step, which cannot turn into a long computation.
fn is_brief(term: &Term, data: Var, module: &Module) -> bool {
    match term {
        Term::Op(Op::Eval, lazy, _) => lazy[0] == Atom::Var(data),
        Term::Op(op, ..) => !matches!(op, Op::Call(_) | Op::Apply),
        _ => tuple_selection(term, module) == Some(data),
    }
}

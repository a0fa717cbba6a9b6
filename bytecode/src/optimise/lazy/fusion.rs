//! `fuse`: where a function consumes a list or a tree that only it sees, calls one copy that does the work of both
//! it and the producer, and builds neither cells nor their thunks (Wadler, *Deforestation: transforming programs to
//! eliminate trees*).
//!
//! The copy takes the producer's arguments in place of the suspended call. No work is repeated, because that call
//! has one use. An argument such as the second of `append` is passed in the same way, so that nested loops fuse too.

use super::strictness::Need;
use crate::optimise::anf::{
    Atom, Block, Body, Branch, Head, Point, Step, Steps, Term, Var, name, only_binding,
};
use crate::optimise::case_of_case::narrowed;
use crate::optimise::copies::{Pattern, Recipe, request};
use crate::optimise::module::{Function, Module, Stage};
use crate::optimise::summary::Shape;
use llc_frontend::ir::{FuncId, Lang, Op, Site};

/// How many tests may come before a consumer looks at its argument.
const MAX_TESTS: usize = 3;
/// The most that a copy may come to, with the consumer's code at each place where the producer builds a cell.
const MAX_SIZE: usize = 250;
/// Each of a copy's thunks may hold all of its parameters.
const MAX_ARITY: u32 = 12;
/// The most places that a call is copied to.
const MAX_LEAVES: usize = 6;

/// How a function consumes a parameter: it takes it apart, uses it in no other way, and recurses on a field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Consumption {
    First,
    /// After tests that cost little to repeat.
    Later,
}

/// The arms that lead to the `case` on a parameter.
fn path_to_case(block: &Block, parameter: Var, tests: usize) -> Option<Vec<usize>> {
    let Term::Branch(branch) = &block.tail else { return None };
    let is_test = |step: &Step| {
        matches!(step, Step::Let(_, Term::Op(Op::Eval | Op::IntArith(_) | Op::IntCompare(_), ..)))
    };
    // A join point that used the parameter would run the producer a second time.
    let is_free = |point: &Point| point.body.all(&mut |term| !term.atoms().contains(&Atom::Var(parameter)));
    if !block.steps.iter().all(is_test) || !branch.points.iter().all(is_free) {
        return None;
    }
    if let Some(Step::Let(value, last)) = block.steps.back()
        && last.evaluated() == Some(Atom::Var(parameter))
    {
        return (branch.subject == Atom::Var(*value) && !branch.is_if).then(Vec::new);
    }
    let tests = tests.checked_sub(1)?;
    let in_arm = |index: usize| {
        Some([vec![index], path_to_case(&branch.arms[index].body, parameter, tests)?].concat())
    };
    (0..branch.arms.len()).find_map(in_arm)
}

fn follow<'b>(block: &'b Block, path: &[usize]) -> Option<(&'b Block, &'b Branch)> {
    let Term::Branch(branch) = &block.tail else { return None };
    path.split_first().map_or(Some((block, branch)), |(arm, rest)| follow(&branch.arms[*arm].body, rest))
}

/// Records which parameters a function consumes, and whether it consumes what its own recursion produces.
pub fn note_consumption(module: &mut Module, id: FuncId) {
    let function = &module[id];
    let (uses, body) = (function.body.uses(), &function.body.block);
    let (mut passed_on, mut is_recursion) = (vec![0; uses.len()], vec![false; uses.len()]);
    let mut feeds_itself = false;
    body.walk(&mut |var, term| match term {
        Term::Delay(body, _) => var
            .into_iter()
            .for_each(|var| is_recursion[var as usize] = module.ends_in_group_of(id, &body.tail)),
        Term::Op(Op::Call(f), arguments, _) => {
            for (argument, usage) in arguments.iter().zip(&module[*f].summary.parameters) {
                let Atom::Var(var) = *argument else { continue };
                passed_on[var as usize] += u32::from(module[*f].group == function.group);
                feeds_itself |= is_recursion[var as usize] && usage.matched;
            }
        }
        _ => {}
    });
    let consumption = |parameter: Var| {
        let path = path_to_case(body, parameter, MAX_TESTS)?;
        let (block, case) = follow(body, &path)?;
        let is_passed_on =
            |field: &Var| uses[*field as usize] > 0 && uses[*field as usize] == passed_on[*field as usize];
        let recurses = case.arms.iter().flat_map(|arm| &arm.binders).any(is_passed_on);
        let is_first = path.is_empty() && block.steps.len() == 1;
        (recurses && uses[case.subject.var()? as usize] == 1).then_some(if is_first {
            Consumption::First
        } else {
            Consumption::Later
        })
    };
    let is_small = function.size <= MAX_SIZE && function.arity <= MAX_ARITY;
    let found: Vec<_> =
        (0..function.arity).map(|parameter| is_small.then(|| consumption(parameter)).flatten()).collect();
    let summary = &mut module[id].summary;
    summary.feeds_itself |= feeds_itself;
    summary.parameters.iter_mut().zip(found).for_each(|(usage, consumed)| usage.consumed = consumed);
}

pub fn run(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    if module.stage != Stage::Fusion {
        return false;
    }
    let mut fuser = Fuser { module, id, uses: body.uses(), vars: &mut body.vars, changed: false };
    fuser.block(&mut body.block);
    fuser.changed
}

struct Fuser<'a> {
    module: &'a mut Module,
    id: FuncId,
    uses: Vec<u32>,
    vars: &'a mut u32,
    changed: bool,
}

impl Fuser<'_> {
    fn block(&mut self, block: &mut Block) {
        for mut step in std::mem::take(&mut block.steps) {
            step.terms_mut().for_each(|term| self.term(term, &mut block.steps));
            block.steps.push_back(step);
        }
        self.term(&mut block.tail, &mut block.steps);
    }

    /// `before` holds the steps of its block that come before the term.
    fn term(&mut self, term: &mut Term, before: &mut Steps) {
        term.blocks_mut().for_each(|inner| self.block(inner));
        let Term::Op(Op::Call(consumer), arguments, site) = term else { return };
        if arguments.len() <= MAX_ARITY as usize
            && let call = (Call { consumer: *consumer, arguments, site: *site })
            && let Some(fused) =
                (0..call.arguments.len()).find_map(|position| self.fuse(&call, position, before))
        {
            (*term, self.changed) = (fused, true);
        }
    }

    fn fuse(&mut self, call: &Call, position: usize, before: &mut Steps) -> Option<Term> {
        let usage = self.module[call.consumer].summary.parameters[position];
        let index = only_binding(call.arguments[position], &self.uses, before)?;
        let Step::Let(_, Term::Delay(source, holder)) = &before[index] else { return None };
        let holder = *holder;
        let copy = match &source.tail {
            Term::Op(Op::Call(producer), ..) if source.steps.iter().all(Step::allocates) => {
                Some(self.copy(call.consumer, position, *producer)?)
            }
            other if usage.consumed == Some(Consumption::First) && self.is_promising(other) => None,
            _ => return None,
        };
        let Step::Let(_, Term::Delay(mut source, _)) = before.remove(index)? else { return None };
        match copy {
            Some(copy) => {
                let arguments =
                    [&call.arguments[..position], source.tail.atoms(), &call.arguments[position + 1..]];
                source.tail = Term::Op(Op::Call(copy), arguments.concat(), call.site);
            }
            // The consumer would start by evaluating it, so the call can wait until it is known what it gets. An
            // accumulator must not wait, since it may hold the part of a stream that the producer goes past.
            None => {
                for (parameter, need) in self.module[call.consumer].signature.needs.iter().rev() {
                    if *parameter as usize != position && *need != Need::Returned {
                        name(
                            Term::Op(Op::Eval, vec![call.arguments[*parameter as usize]], call.site),
                            before,
                            self.vars,
                        );
                    }
                }
                source.for_each_end(&mut |end| call.consume(end, position, holder, self.vars));
            }
        }
        before.append(&mut source.steps);
        Some(source.tail)
    }

    /// A producer that feeds on itself would ask for ever more copies.
    fn can_unfold(&self, producer: FuncId, consumer_size: usize) -> bool {
        let (producer, mut size) = (&self.module[producer], self.module[producer].size);
        !producer.summary.feeds_itself
            && size <= MAX_SIZE
            && producer.body.block.tail.all_leaves(&mut |leaf| {
                size += if leaf.allocates() { consumer_size } else { 0 };
                size <= MAX_SIZE
            })
    }

    fn is_promising(&self, source: &Term) -> bool {
        let (mut leaves, mut gains) = (0..MAX_LEAVES, false);
        source.all_leaves(&mut |leaf| {
            gains |= match leaf {
                Term::Op(Op::Call(f), ..) => self.module[*f].summary.produces() && self.can_unfold(*f, 0),
                _ => Head::of(leaf).is_some(),
            };
            leaves.next().is_some()
        }) && gains
    }

    fn copy(&mut self, consumer: FuncId, position: usize, producer: FuncId) -> Option<FuncId> {
        let Function { span, arity, group, is_settled, summary, .. } = &self.module[producer];
        let usage = self.module[consumer].summary.parameters[position];
        let is_rest =
            usage.drained && !(usage.matched_here || usage.suspended || usage.rebuilt || usage.applied);
        if self.module[consumer].arity + arity > MAX_ARITY + 1 || !is_rest && usage.consumed.is_none() {
            return None;
        }
        let mut patterns = vec![Pattern::Any; position];
        patterns.push(Pattern::Built(Shape::Suspended(producer, *span), vec![Pattern::Any; *arity as usize]));
        let recipe = Recipe::Fused(consumer, patterns);
        if !self.module.copies.contains_key(&recipe) {
            // The producer's own loops are fused first.
            if !is_settled && *group != self.module[self.id].group {
                self.module[self.id].is_settled = false;
                return None;
            }
            if !summary.produces() || !is_rest && !self.can_unfold(producer, self.module[consumer].size) {
                return None;
            }
        }
        request(self.module, self.id, recipe)
    }
}

struct Call<'a> {
    consumer: FuncId,
    arguments: &'a [Atom],
    site: Site,
}

impl Call<'_> {
    /// Makes a block pass its value, suspended, to the consumer.
    fn consume(&self, end: &mut Block, position: usize, holder: Site, vars: &mut u32) {
        let mut arguments = self.arguments.to_vec();
        let suspension = Term::Delay(Box::new(std::mem::take(&mut end.tail).into()), holder);
        arguments[position] = name(suspension, &mut end.steps, vars);
        end.tail = Term::Op(Op::Call(self.consumer), arguments, self.site);
    }
}

/// Replaces a consumer's `case` on a parameter by the code of the producer. Where that builds a cell, the `case`
/// follows. Elsewhere the consumer starts again.
pub fn unfold(
    block: &mut Block,
    (consumer, parameters): (FuncId, &[Atom]),
    position: usize,
    mut producer: Block,
    site: Site,
    vars: &mut u32,
) {
    let Some(path) = parameters[position].var().and_then(|var| path_to_case(block, var, MAX_TESTS)) else {
        return;
    };
    let mut block = block;
    for arm in path {
        let Term::Branch(branch) = &mut block.tail else { return };
        block = &mut branch.arms[arm].body;
    }
    let Some(Step::Let(value, _)) = block.steps.pop_back() else { return };
    let Term::Branch(case) = &block.tail else { return };
    let call = Call { consumer, arguments: parameters, site };
    producer.for_each_end(&mut |end| {
        if Head::of(&end.tail).is_some() {
            let next = narrowed(case, &end.tail, Lang::Core).unwrap_or_else(|| block.tail.clone());
            end.steps.push_back(Step::Let(value, std::mem::replace(&mut end.tail, next)));
        } else {
            call.consume(end, position, site, vars);
        }
    });
    block.steps.append(&mut producer.steps);
    block.tail = producer.tail;
}

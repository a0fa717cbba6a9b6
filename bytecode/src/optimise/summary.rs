//! What callers want to know of a function: what it does with its parameters, and whether it gives a function.

use super::anf::{Atom, Block, Step, Term, Var};
use super::lazy::cafs::{self, Static};
use super::lazy::fusion::{Consumption, note_consumption};
use super::lazy::results::{Constructor, note_constructors};
use super::module::{Module, Stage};
use llc_frontend::Span;
use llc_frontend::ir::{FuncId, Lang, Op};

/// A group of functions is gone over this often at most. Each time sees through one more of its calls.
const ROUNDS: usize = 8;
/// A longer block is not cheap.
const MAX_CHEAP_STEPS: usize = 24;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    pub parameters: Vec<Usage>,
    /// Its result, if it gives one, is a function that lacks at least this many arguments.
    pub takes: u32,
    /// On some path, its result is a known function.
    pub may_give_function: bool,
    /// It gives a function after a few steps, and suspends no real work for that function to share.
    pub cheap: bool,
    pub constructors: Vec<Constructor>,
    /// It, or a function that it calls back and forth with, takes apart what their own recursion gives.
    pub feeds_itself: bool,
}

/// What becomes of a parameter, in the function or in those that it is passed to. This only steers heuristics.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Usage {
    pub applied: bool,
    pub matched: bool,
    /// It has a use other than being applied or passed on. In L-Lang only.
    pub escapes: bool,
    /// The function's own code takes it apart.
    pub matched_here: bool,
    /// A recursive call passes something other than a parameter.
    pub varies: bool,
    /// A recursive call passes data that it has just built.
    pub rebuilt: bool,
    /// A recursive call passes a closure around another, as a continuation does.
    pub grows: bool,
    /// A recursive call passes a new suspension.
    pub suspended: bool,
    pub consumed: Option<Consumption>,
    /// It ends up as the result, or with a function that consumes it.
    pub drained: bool,
}

impl Summary {
    pub fn new(arity: u32) -> Summary {
        Summary { parameters: vec![Usage::default(); arity as usize], ..Summary::default() }
    }

    /// Whether it builds its result lazily, cell by cell.
    pub fn produces(&self) -> bool {
        self.constructors.iter().any(|constructor| constructor.is_recursive)
    }
}

/// An allocation, apart from its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Data(u32),
    Closure(FuncId),
    /// A suspended call, and the definition that holds it.
    Suspended(FuncId, Span),
}

impl Shape {
    /// The shape and operands of an allocation that can be made again at no real cost. A call must be cheap.
    pub fn of<'t>(term: &'t Term, module: &Module) -> Option<(Shape, &'t [Atom])> {
        match term {
            Term::Op(Op::Pack(tag), fields, _) => Some((Shape::Data(*tag), fields)),
            Term::Op(Op::Closure(f), held, _) => Some((Shape::Closure(*f), held)),
            Term::Delay(body, site) => match &body.tail {
                Term::Op(Op::Call(f), arguments, _) if body.steps.is_empty() && module[*f].summary.cheap => {
                    Some((Shape::Suspended(*f, site.span), arguments))
                }
                _ => None,
            },
            _ => None,
        }
    }
}

pub fn infer(module: &mut Module, group: &[FuncId]) {
    let is_recursive = group.iter().any(|id| module[*id].breaks_loop);
    // These facts start false and only grow, so stopping early is safe.
    for _ in 0..if is_recursive { ROUNDS } else { 1 } {
        let mut changed = false;
        for &id in group {
            changed |= note_result(module, id) | note_usage(module, id) | note_constructors(module, id);
        }
        if !changed {
            break;
        }
    }
    if module.stage == Stage::Fusion {
        group.iter().for_each(|&id| note_consumption(module, id));
        let feeds_itself = group.iter().any(|id| module[*id].summary.feeds_itself);
        group.iter().for_each(|&id| module[id].summary.feeds_itself = feeds_itself);
    }
    // Cheapness starts true, since a function's suspended calls of itself are as cheap as it is.
    group.iter().for_each(|&id| module[id].summary.cheap = module[id].summary.takes > 0);
    for round in 0.. {
        let is_wrong = |id: &FuncId| {
            module[*id].summary.cheap && (round == ROUNDS || !is_cheap(&module[*id].body.block, module))
        };
        let wrong: Vec<FuncId> = group.iter().copied().filter(is_wrong).collect();
        if wrong.is_empty() {
            break;
        }
        wrong.into_iter().for_each(|id| module[id].summary.cheap = false);
    }
    group.iter().for_each(|&id| cafs::note_value(module, id));
}

/// The part of the summaries that L-Lang needs. It starts afresh, since uses of a parameter may have gone.
pub fn infer_usage(module: &mut Module, group: &[FuncId], is_recursive: bool) {
    group.iter().for_each(|&id| module[id].summary.parameters.fill(Usage::default()));
    for _ in 0..if is_recursive { ROUNDS } else { 1 } {
        if !group.iter().fold(false, |changed, &id| note_usage(module, id) | changed) {
            break;
        }
    }
}

fn note_result(module: &mut Module, id: FuncId) -> bool {
    let (mut takes, mut may_give_function) = (u32::MAX, false);
    module[id].body.block.tail.all_leaves(&mut |leaf| {
        let of_call = |f: FuncId| (module[f].summary.takes, module[f].summary.may_give_function);
        let (own, is_function) = match (leaf, leaf.evaluated()) {
            (Term::Atom(Atom::Function(f)), _) => (module[*f].arity, true),
            (Term::Op(Op::Closure(f), held, _), _) => (module[*f].arity - held.len() as u32, true),
            (Term::Op(Op::Call(f), ..), _) => of_call(*f),
            (_, Some(Atom::Global(global))) => {
                module.globals[global as usize].caf.map_or((0, false), of_call)
            }
            _ => (if leaf.aborts() { u32::MAX } else { 0 }, false),
        };
        takes = takes.min(own);
        may_give_function |= is_function;
        true
    });
    let summary = &mut module[id].summary;
    let new = (
        summary.takes.max(if may_give_function { takes } else { 0 }),
        summary.may_give_function | may_give_function,
    );
    let changed = new != (summary.takes, summary.may_give_function);
    (summary.takes, summary.may_give_function) = new;
    changed
}

/// Evaluating a variable counts as cheap, because its thunk is shared however often this code runs.
fn is_cheap(block: &Block, module: &Module) -> bool {
    let is_cheap_term = |term: &Term| match term {
        Term::Op(Op::Call(f), ..) => module[*f].summary.cheap,
        Term::Op(Op::Apply, ..) => false,
        _ => term.blocks().all(|inner| is_cheap(inner, module)),
    };
    // A call that is not suspended and not the last step could be a long recursion.
    let is_cheap_step = |step: &Step| match step {
        Step::Let(_, term) => {
            is_cheap_term(term) && term.all_leaves(&mut |leaf| !matches!(leaf, Term::Op(Op::Call(_), ..)))
        }
        Step::LetRec(..) => false,
    };
    block.steps.len() <= MAX_CHEAP_STEPS
        && block.steps.iter().all(is_cheap_step)
        && is_cheap_term(&block.tail)
}

#[derive(Clone, Copy)]
enum Source {
    Other,
    /// A parameter, or its value.
    Parameter(Var),
    Data,
    Suspension,
    /// A closure or a cheap call, and whether it holds a function that came from outside.
    Function(bool),
}

fn note_usage(module: &mut Module, id: FuncId) -> bool {
    let function = &module[id];
    let mut parameters = function.summary.parameters.clone();
    let mut sources = vec![Source::Other; function.body.vars as usize];
    (0..function.arity).for_each(|parameter| sources[parameter as usize] = Source::Parameter(parameter));
    let mut recursive_arguments = Vec::new();
    function.body.block.walk(&mut |var, term| {
        let source = |atom: &Atom| atom.var().map_or(Source::Other, |var| sources[var as usize]);
        let mut note = |atom: &Atom, new: Usage| {
            if let Source::Parameter(parameter) = source(atom) {
                let usage = &mut parameters[parameter as usize];
                usage.applied |= new.applied;
                usage.escapes |= new.escapes;
                usage.matched |= new.matched;
                usage.matched_here |= new.matched_here;
                usage.drained |= new.drained;
            }
        };
        let none = Usage::default();
        if module.lang == Lang::L && !matches!(term, Term::Op(Op::Call(_), ..)) {
            let others = &term.atoms()[usize::from(matches!(term, Term::Op(Op::Apply, ..)))..];
            others.iter().for_each(|atom| note(atom, Usage { escapes: true, ..none }));
        }
        match term {
            Term::Op(Op::Apply, operands, _) => note(&operands[0], Usage { applied: true, ..none }),
            Term::Op(Op::Eval, lazy, _) if var.is_none() => note(&lazy[0], Usage { drained: true, ..none }),
            Term::Branch(branch) => {
                note(&branch.subject, Usage { matched: true, matched_here: true, ..none })
            }
            Term::Op(op @ (Op::Call(f) | Op::Closure(f)), arguments, _) => {
                for (index, (argument, usage)) in
                    arguments.iter().zip(&module[*f].summary.parameters).enumerate()
                {
                    let drained = usage.drained || usage.consumed.is_some();
                    note(argument, Usage { matched_here: false, drained, ..*usage });
                    if *op == Op::Call(*f) && module[*f].group == function.group {
                        recursive_arguments.push((*f, index, source(argument)));
                    }
                }
            }
            _ => {}
        }
        let wraps = |atom: &Atom| match source(atom) {
            Source::Parameter(parameter) => parameters[parameter as usize].applied,
            other => matches!(other, Source::Function(true)),
        };
        let own = match Shape::of(term, module) {
            Some((Shape::Data(_), _)) => Source::Data,
            Some((_, held)) => Source::Function(held.iter().any(wraps)),
            None if term.allocates() => Source::Suspension,
            None => term.evaluated().as_ref().map_or(Source::Other, source),
        };
        var.inspect(|var| sources[*var as usize] = own);
    });
    let changed = parameters != function.summary.parameters;
    module[id].summary.parameters = parameters;
    for (f, index, source) in recursive_arguments {
        let usage = &mut module[f].summary.parameters[index];
        usage.rebuilt |= matches!(source, Source::Data);
        usage.varies |= !matches!(source, Source::Parameter(_));
        usage.suspended |= matches!(source, Source::Suspension);
        usage.grows |= matches!(source, Source::Function(true));
    }
    changed
}

/// Whether an atom that needs no variables is a known function, or data that holds one.
pub fn holds_function(atom: Atom, module: &Module) -> bool {
    match atom {
        Atom::Function(_) => true,
        Atom::Global(global) => matches!(
            module.globals[global as usize].value,
            Static::Function | Static::Constant(Atom::Function(_)) | Static::Data { is_dictionary: true, .. }
        ),
        _ => false,
    }
}

//! Copies of functions, made for what some callers know. Equal recipes share a copy, which ties the knot when the
//! function is recursive.

use super::anf::{Atom, Block, Body, Step, Steps, Term, Var, fresh, name};
use super::lazy::arity::Raising;
use super::lazy::fusion;
use super::lazy::results::{self, Demand};
use super::module::{Function, Module};
use super::summary::Shape;
use llc_frontend::ir::{FuncId, Lang, Op, Site};

/// Larger functions are not copied.
const MAX_SIZE: usize = 600;
const MAX_STRICT_SIZE: usize = 300;
const MAX_ARITY: usize = 24;
/// A copy may ask for another, but only so many in a row, and only so many of those for one function.
const MAX_ANCESTORS: usize = 16;
const MAX_ANCESTORS_OF_ONE_ORIGIN: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Recipe {
    /// Its first arguments fit these patterns. The copy takes what stands for each `Any`, and then the others.
    Specialised(FuncId, Vec<Pattern>),
    /// The copy takes more arguments, and applies the result to them.
    Raised(FuncId, Raising),
    /// As `Specialised`, where the last pattern is a suspended call, whose code takes the place of the `case` on it.
    Fused(FuncId, Vec<Pattern>),
    /// The copy evaluates fields of the result.
    Forcing(FuncId, Demand),
    /// The copy takes an L-Lang function's captures in front of so many arguments.
    Twin(FuncId, usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Any,
    /// An atom that is no variable.
    Exactly(Atom),
    Built(Shape, Vec<Pattern>),
}

impl Pattern {
    fn holes(&self) -> usize {
        match self {
            Pattern::Any => 1,
            Pattern::Exactly(_) => 0,
            Pattern::Built(_, parts) => parts.iter().map(Pattern::holes).sum(),
        }
    }
}

/// The copy for a recipe, unless there are enough already. A new one is made later, from the body of that time.
pub fn request(module: &mut Module, asker: FuncId, recipe: Recipe) -> Option<FuncId> {
    if let Some(copy) = module.copies.get(&recipe) {
        return Some(*copy);
    }
    let (f, arity) = match &recipe {
        Recipe::Specialised(f, patterns) | Recipe::Fused(f, patterns) => {
            let holes: usize = patterns.iter().map(Pattern::holes).sum();
            (*f, module[*f].arity as usize - patterns.len() + holes)
        }
        Recipe::Raised(f, raising) => (*f, module[*f].arity as usize + raising.arguments),
        Recipe::Forcing(f, _) | Recipe::Twin(f, _) => (*f, module[*f].arity as usize),
    };
    let model = &module[f];
    let ancestors = || std::iter::successors(Some(&module[asker]), |f| Some(&module[f.parent?]));
    if model.size > module.allowance.min(if module.lang == Lang::L { MAX_STRICT_SIZE } else { MAX_SIZE })
        || arity > MAX_ARITY
        || ancestors().count() > MAX_ANCESTORS
        || ancestors().filter(|f| f.origin == model.origin).count() >= MAX_ANCESTORS_OF_ONE_ORIGIN
    {
        return None;
    }
    let id = add(module, f, arity as u32);
    module[id].parent = Some(asker);
    module[id].raised += if let Recipe::Raised(_, raising) = &recipe { raising.arguments } else { 0 };
    module.allowance -= module[id].size;
    module.copies.insert(recipe.clone(), id);
    module.pending.push_back((id, Some(recipe)));
    Some(id)
}

/// Adds a function that is to be made from `f`, and has no body yet.
pub fn add(module: &mut Module, f: FuncId, arity: u32) -> FuncId {
    let (id, model) = (module.functions.len() as FuncId, &module[f]);
    module.functions.push(Function {
        // Nothing makes a closure of it.
        pattern: if module.lang == Lang::L { vec![0] } else { Vec::new() },
        size: model.size,
        first_size: model.size,
        is_small: model.is_small,
        may_give_nothing: model.may_give_nothing,
        copies_loop: model.breaks_loop,
        raised: model.raised,
        ..Function::new(id, model.origin, model.span, arity, Body::default())
    });
    id
}

/// Gives a copy its body: steps that bind the model's parameters, and then the model's code.
pub fn make(module: &mut Module, id: FuncId, recipe: &Recipe) {
    let (f, patterns) = match recipe {
        Recipe::Specialised(f, patterns) | Recipe::Fused(f, patterns) => (*f, &patterns[..]),
        Recipe::Raised(f, _) | Recipe::Forcing(f, _) | Recipe::Twin(f, _) => (*f, &[][..]),
    };
    let (arity, site) = (module[id].arity, module[id].span.into());
    let mut builder = Builder { steps: Steps::new(), vars: arity, taken: 0, site };
    let pattern = |parameter: u32| patterns.get(parameter as usize).unwrap_or(&Pattern::Any);
    let arguments: Vec<Atom> =
        (0..module[f].arity).map(|parameter| builder.build(pattern(parameter))).collect();
    let Builder { mut steps, mut vars, taken, .. } = builder;
    let parameters: Vec<Atom> = (vars..vars + module[f].arity).map(Atom::Var).collect();
    let mut block = instance(module, f, &arguments, 0, &mut steps, &mut vars);
    match (recipe, patterns.last()) {
        (Recipe::Raised(_, raising), _) => {
            raising.apply(&mut block, &Vec::from_iter((taken..arity).map(Atom::Var)), site, &mut vars);
        }
        (Recipe::Forcing(_, demand), _) => results::force(module, id, &mut block, *demand, &mut vars),
        (Recipe::Fused(..), Some(Pattern::Built(Shape::Suspended(producer, _), holes))) => {
            let position = patterns.len() - 1;
            let own: Vec<Atom> = (position as Var..).take(holes.len()).map(Atom::Var).collect();
            let call = module.traces.enter(module.functions[*producer as usize].origin, site);
            let code = instance(module, *producer, &own, call, &mut steps, &mut vars);
            fusion::unfold(&mut block, (f, &parameters), position, code, site, &mut vars);
        }
        _ => {}
    }
    steps.append(&mut block.steps);
    module[id].body = Body { block: Block { steps, tail: block.tail }, vars };
}

/// The code of `f`, with new variables, as inlined by the call with this number. Appends steps that bind its
/// parameters.
pub fn instance(
    module: &mut Module,
    f: FuncId,
    arguments: &[Atom],
    call: u32,
    steps: &mut Steps,
    vars: &mut u32,
) -> Block {
    let Body { mut block, vars: own } = module[f].body.clone();
    relocate(&mut block, *vars, &mut |site| *site = module.traces.within(*site, call));
    steps.extend((*vars..).zip(arguments).map(|(parameter, value)| Step::Let(parameter, Term::Atom(*value))));
    *vars += own;
    block
}

struct Builder {
    steps: Steps,
    vars: u32,
    /// How many of the copy's parameters have been used.
    taken: Var,
    site: Site,
}

impl Builder {
    fn build(&mut self, pattern: &Pattern) -> Atom {
        let (shape, parts) = match pattern {
            Pattern::Any => return Atom::Var(fresh(&mut self.taken)),
            Pattern::Exactly(atom) => return *atom,
            Pattern::Built(shape, parts) => (*shape, parts.iter().map(|part| self.build(part)).collect()),
        };
        let term = match shape {
            Shape::Data(tag) => Term::op(Op::Pack(tag), parts, self.site),
            Shape::Closure(f) => Term::op(Op::Closure(f), parts, self.site),
            Shape::Suspended(f, holder) => {
                Term::Delay(Box::new(Term::Op(Op::Call(f), parts, self.site).into()), holder.into())
            }
        };
        name(term, &mut self.steps, &mut self.vars)
    }
}

/// Adds to the number of every variable, and visits every site.
fn relocate(block: &mut Block, by: u32, visit: &mut impl FnMut(&mut Site)) {
    for step in &mut block.steps {
        match step {
            Step::Let(var, _) => *var += by,
            Step::LetRec(group, site) => {
                group.iter_mut().for_each(|(var, _)| *var += by);
                visit(site);
            }
        }
    }
    for term in block.terms_mut() {
        for atom in term.atoms_mut() {
            if let Atom::Var(var) = atom {
                *var += by;
            }
        }
        match term {
            Term::Atom(_) => {}
            Term::Jump(label, _) => *label += by,
            Term::Op(.., site) | Term::Delay(_, site) => visit(site),
            Term::Branch(branch) => {
                branch.arms.iter_mut().flat_map(|arm| &mut arm.binders).for_each(|var| *var += by);
                for point in &mut branch.points {
                    point.parameters.iter_mut().chain([&mut point.label]).for_each(|var| *var += by);
                }
                visit(&mut branch.site);
            }
        }
        term.blocks_mut().for_each(|inner| relocate(inner, by, visit));
    }
}

//! Copies of functions, made for what some callers know. Equal recipes share a copy, which ties the knot when the
//! function is recursive.

use super::anf::{Atom, Block, Body, Step, Steps, Term, Var, fresh, name};
use super::arity::push_arguments;
use super::module::{Function, Module};
use super::summary::Shape;
use llc_frontend::ir::{FuncId, Op, Site};

/// Larger functions are not copied.
const MAX_SIZE: usize = 600;
const MAX_ARITY: usize = 24;
/// A copy may ask for another, but only so many in a row, and only so many of those for one function.
const MAX_ANCESTORS: usize = 16;
const MAX_ANCESTORS_OF_ONE_ORIGIN: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Recipe {
    /// Its first arguments fit these patterns. The copy takes what stands for each `Any`, and then the others.
    Specialised(FuncId, Vec<Pattern>),
    /// The copy takes so many more arguments, and applies the result to them. The site is that of the application,
    /// unless it cannot fail.
    Raised(FuncId, u32, Option<Site>),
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
    let (model, arity) = match &recipe {
        Recipe::Specialised(f, patterns) => {
            let holes: usize = patterns.iter().map(Pattern::holes).sum();
            (&module[*f], module[*f].arity as usize - patterns.len() + holes)
        }
        Recipe::Raised(f, more, _) => (&module[*f], (module[*f].arity + more) as usize),
    };
    let ancestors = || std::iter::successors(Some(&module[asker]), |f| Some(&module[f.parent?]));
    if model.size > MAX_SIZE.min(module.allowance)
        || arity > MAX_ARITY
        || ancestors().count() > MAX_ANCESTORS
        || ancestors().filter(|f| f.origin == model.origin).count() >= MAX_ANCESTORS_OF_ONE_ORIGIN
    {
        return None;
    }
    let (id, size) = (module.functions.len() as FuncId, model.size);
    let copy = Function::new(id, model.origin, model.span, arity as u32, Body::default());
    module.functions.push(Function { parent: Some(asker), size, first_size: size, ..copy });
    module.allowance -= size;
    module.copies.insert(recipe.clone(), id);
    module.pending.push_back((id, Some(recipe)));
    Some(id)
}

/// Gives a copy its body: steps that bind the model's parameters, and then the model's code.
pub fn make(module: &mut Module, id: FuncId, recipe: &Recipe) {
    let (Recipe::Specialised(f, _) | Recipe::Raised(f, ..)) = *recipe;
    let (arity, site) = (module[id].arity, module[id].span.into());
    let Body { mut block, vars } = module[f].body.clone();
    shift(&mut block, arity);
    let mut builder = Builder { steps: Steps::new(), vars: arity + vars, taken: 0, site };
    let patterns = if let Recipe::Specialised(_, patterns) = recipe { &patterns[..] } else { &[] };
    for parameter in 0..module[f].arity {
        let value = builder.build(patterns.get(parameter as usize).unwrap_or(&Pattern::Any));
        builder.steps.push_back(Step::Let(arity + parameter, Term::Atom(value)));
    }
    let Builder { mut steps, mut vars, taken, .. } = builder;
    steps.append(&mut block.steps);
    let mut block = Block { steps, tail: block.tail };
    if let Recipe::Raised(_, _, application) = recipe {
        let arguments: Vec<Atom> = (taken..arity).map(Atom::Var).collect();
        push_arguments(&mut block, &arguments, application.unwrap_or(site), &mut vars);
    }
    module[id].body = Body { block, vars };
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
            Shape::Cheap(f, holder) => {
                Term::Delay(Box::new(Term::Op(Op::Call(f), parts, self.site).into()), holder.into())
            }
        };
        name(term, &mut self.steps, &mut self.vars)
    }
}

/// Adds to the number of every variable.
fn shift(block: &mut Block, by: u32) {
    for step in &mut block.steps {
        match step {
            Step::Let(var, _) => *var += by,
            Step::LetRec(group, _) => group.iter_mut().for_each(|(var, _)| *var += by),
        }
    }
    for term in block.terms_mut() {
        for atom in term.atoms_mut() {
            if let Atom::Var(var) = atom {
                *var += by;
            }
        }
        if let Term::Branch(branch) = term {
            branch.arms.iter_mut().flat_map(|arm| &mut arm.binders).for_each(|var| *var += by);
        }
        term.blocks_mut().for_each(|inner| shift(inner, by));
    }
}

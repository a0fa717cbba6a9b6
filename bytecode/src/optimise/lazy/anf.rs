//! The form that Core is optimised in. Every operand is an atom, so each allocation and each evaluation is a step
//! with a name (Flanagan, Sabry, Duba and Felleisen, *The Essence of Compiling with Continuations*).
//!
//! A pass may copy code into branches that exclude each other without renaming it. `simplify` binds each variable
//! in one place again.

use llc_frontend::ir::{FuncId, GlobalId, Op, Site};
use std::collections::VecDeque;

/// A variable of one function. Parameters come first.
pub type Var = u32;

pub const FALSE: u32 = 1;
pub const TRUE: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    Global(GlobalId),
    Int(i64),
    /// Data without fields.
    Tag(u32),
    /// A closure that holds nothing.
    Function(FuncId),
}

#[derive(Clone, Debug)]
pub enum Term {
    Atom(Atom),
    /// As in the IR, except that `Apply` evaluates its function itself.
    Op(Op, Vec<Atom>, Site),
    Delay(Box<Block>, Site),
    Branch(Box<Branch>),
}

/// A `case`, or an `if`, whose arms are for `True` and then `False`.
#[derive(Clone, Debug)]
pub struct Branch {
    pub subject: Atom,
    pub arms: Vec<Arm>,
    pub is_if: bool,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub tag: u32,
    pub binders: Vec<Var>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub enum Step {
    Let(Var, Term),
    /// Each term allocates.
    LetRec(Vec<(Var, Term)>, Site),
}

/// Its tail gives an evaluated value.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub steps: Steps,
    pub tail: Term,
}

pub type Steps = VecDeque<Step>;

#[derive(Clone, Debug, Default)]
pub struct Body {
    pub block: Block,
    /// One more than the highest variable.
    pub vars: u32,
}

impl Default for Term {
    fn default() -> Term {
        Term::Atom(Atom::Int(0))
    }
}

impl From<Term> for Block {
    fn from(tail: Term) -> Block {
        Block { steps: Steps::new(), tail }
    }
}

pub fn fresh(vars: &mut u32) -> Var {
    *vars += 1;
    *vars - 1
}

/// Appends a step for the term, and gives its name.
pub fn name(term: Term, steps: &mut Steps, vars: &mut u32) -> Atom {
    if let Term::Atom(atom) = term {
        return atom;
    }
    let var = fresh(vars);
    steps.push_back(Step::Let(var, term));
    Atom::Var(var)
}

/// For a variable with one use, the index of its `let`, if that is among the last few steps.
pub fn only_binding(atom: Atom, uses: &[u32], steps: &Steps) -> Option<usize> {
    const REACH: usize = 16;
    let var = atom.var().filter(|var| uses.get(*var as usize) == Some(&1))?;
    let binds_it = |step: &Step| matches!(step, Step::Let(bound, _) if *bound == var);
    steps.iter().rev().take(REACH).position(binds_it).map(|back| steps.len() - 1 - back)
}

impl Atom {
    pub fn var(self) -> Option<Var> {
        if let Atom::Var(var) = self { Some(var) } else { None }
    }

    pub fn is_constant(self) -> bool {
        !matches!(self, Atom::Var(_) | Atom::Global(_))
    }
}

impl Branch {
    /// The arm for data with this tag and so many fields, unless that is an error.
    pub fn arm_for(&self, tag: u32, fields: usize) -> Option<usize> {
        self.arms.iter().position(|arm| arm.tag == tag && arm.binders.len() == fields)
    }
}

impl Term {
    /// An operation, or the atom that stands for it.
    pub fn op(op: Op, operands: Vec<Atom>, site: Site) -> Term {
        match op {
            Op::Pack(tag) if operands.is_empty() => Term::Atom(Atom::Tag(tag)),
            Op::Closure(f) if operands.is_empty() => Term::Atom(Atom::Function(f)),
            _ => Term::Op(op, operands, site),
        }
    }

    pub fn conditional(subject: Atom, then: Block, otherwise: Block, site: Site) -> Term {
        let arm = |tag, body| Arm { tag, binders: Vec::new(), body };
        let arms = vec![arm(TRUE, then), arm(FALSE, otherwise)];
        Term::Branch(Box::new(Branch { subject, arms, is_if: true, site }))
    }

    /// Whether it builds a node and runs nothing.
    pub fn allocates(&self) -> bool {
        matches!(self, Term::Delay(..) | Term::Op(Op::Pack(_) | Op::Closure(_), ..))
    }

    pub fn aborts(&self) -> bool {
        matches!(self, Term::Op(Op::Abort, ..))
    }

    /// What it evaluates, if it is an `eval`.
    pub fn evaluated(&self) -> Option<Atom> {
        if let Term::Op(Op::Eval, operands, _) = self { Some(operands[0]) } else { None }
    }

    /// Its own operands, without those of the blocks in it.
    pub fn atoms(&self) -> &[Atom] {
        match self {
            Term::Atom(atom) => std::slice::from_ref(atom),
            Term::Op(_, operands, _) => operands,
            Term::Delay(..) => &[],
            Term::Branch(branch) => std::slice::from_ref(&branch.subject),
        }
    }

    pub fn atoms_mut(&mut self) -> &mut [Atom] {
        match self {
            Term::Atom(atom) => std::slice::from_mut(atom),
            Term::Op(_, operands, _) => operands,
            Term::Delay(..) => &mut [],
            Term::Branch(branch) => std::slice::from_mut(&mut branch.subject),
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (delayed, arms) = match self {
            Term::Delay(block, _) => (Some(&**block), &[][..]),
            Term::Branch(branch) => (None, &branch.arms[..]),
            _ => (None, &[][..]),
        };
        delayed.into_iter().chain(arms.iter().map(|arm| &arm.body))
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (delayed, arms) = match self {
            Term::Delay(block, _) => (Some(&mut **block), &mut [][..]),
            Term::Branch(branch) => (None, &mut branch.arms[..]),
            _ => (None, &mut [][..]),
        };
        delayed.into_iter().chain(arms.iter_mut().map(|arm| &mut arm.body))
    }

    /// Whether `test` holds for it and for every term in it. Stops at the first that fails.
    pub fn all(&self, test: &mut impl FnMut(&Term) -> bool) -> bool {
        test(self) && self.blocks().all(|block| block.all(test))
    }

    /// Visits every mention of a variable in it.
    pub fn mentions(&self, mut visit: impl FnMut(Var)) {
        self.all(&mut |term| {
            term.atoms().iter().filter_map(|atom| atom.var()).for_each(&mut visit);
            true
        });
    }

    /// Whether `test` holds for every term that gives its value, looking into branches.
    pub fn all_leaves(&self, test: &mut impl FnMut(&Term) -> bool) -> bool {
        match self {
            Term::Branch(branch) => branch.arms.iter().all(|arm| arm.body.tail.all_leaves(test)),
            _ => test(self),
        }
    }

    /// Its share of a size: one, and more if it is wide.
    pub fn weight(&self) -> usize {
        let binders = match self {
            Term::Branch(branch) => branch.arms.iter().map(|arm| arm.binders.len()).sum(),
            _ => 0,
        };
        1 + (self.atoms().len() + binders) / 8
    }
}

impl Step {
    pub fn bindings(&self) -> impl Iterator<Item = (Var, &Term)> {
        let (single, group) = match self {
            Step::Let(var, term) => (Some((*var, term)), &[][..]),
            Step::LetRec(group, _) => (None, &group[..]),
        };
        single.into_iter().chain(group.iter().map(|(var, term)| (*var, term)))
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let (single, group) = match self {
            Step::Let(_, term) => (Some(term), &mut [][..]),
            Step::LetRec(group, _) => (None, &mut group[..]),
        };
        single.into_iter().chain(group.iter_mut().map(|(_, term)| term))
    }

    /// Whether it is a plain `let` of an allocation.
    pub fn allocates(&self) -> bool {
        matches!(self, Step::Let(_, term) if term.allocates())
    }
}

impl Block {
    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.steps.iter_mut().flat_map(Step::terms_mut).chain([&mut self.tail])
    }

    /// Visits the blocks whose tails give its value, looking into branches. Those that abort give none.
    pub fn for_each_end(&mut self, visit: &mut impl FnMut(&mut Block)) {
        match &mut self.tail {
            Term::Branch(branch) => branch.arms.iter_mut().for_each(|arm| arm.body.for_each_end(visit)),
            leaf if leaf.aborts() => {}
            _ => visit(self),
        }
    }

    /// The blocks directly inside it.
    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        self.terms_mut().flat_map(Term::blocks_mut)
    }

    /// Whether `test` holds for every term in it. Stops at the first that fails.
    pub fn all(&self, test: &mut impl FnMut(&Term) -> bool) -> bool {
        self.steps.iter().all(|step| match step {
            Step::Let(_, term) => term.all(test),
            Step::LetRec(group, _) => group.iter().all(|(_, term)| term.all(test)),
        }) && self.tail.all(test)
    }

    /// Visits every term in the order of the text, each with the variable that it is bound to.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(Option<Var>, &'a Term)) {
        let bound = self.steps.iter().flat_map(Step::bindings).map(|(var, term)| (Some(var), term));
        for (var, term) in bound.chain([(None, &self.tail)]) {
            visit(var, term);
            term.blocks().for_each(|block| block.walk(visit));
        }
    }

    /// Its size, if that is at most `most`. It looks no further than it must.
    pub fn size_up_to(&self, most: usize) -> Option<usize> {
        let mut size = 0;
        let fits = self.all(&mut |term| {
            size += term.weight();
            size <= most
        });
        fits.then_some(size)
    }

    pub fn size(&self) -> usize {
        self.size_up_to(usize::MAX).unwrap_or(usize::MAX)
    }
}

impl Body {
    /// How often each variable is mentioned.
    pub fn uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.vars as usize];
        self.block.walk(&mut |_, term| {
            term.atoms().iter().filter_map(|atom| atom.var()).for_each(|var| uses[var as usize] += 1);
        });
        uses
    }
}

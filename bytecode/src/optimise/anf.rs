//! The form that both languages are optimised in. Every operand is an atom, so each allocation, each evaluation and
//! each effect is a step with a name (Flanagan, Sabry, Duba and Felleisen, *The Essence of Compiling with
//! Continuations*). No variable ever changes.
//!
//! A pass may copy code into branches that exclude each other without renaming it. `simplify` binds each variable
//! in one place again.

use llc_frontend::ir::{Const, FuncId, GlobalId, Lang, Native, Op, Site};
use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

/// A variable of one function, or the label of a join point. Parameters come first.
pub type Var = u32;

pub const FALSE: u32 = 1;
pub const TRUE: u32 = 2;
/// The tag of L-Lang's products.
pub const PRODUCT: u32 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    /// L-Lang's may be set again, so there it is only ever the operand of an `Eval`, which reads it.
    Global(GlobalId),
    Int(i64),
    /// One of L-Lang's.
    Const(Constant),
    /// Data without fields.
    Tag(u32),
    /// A closure that holds nothing.
    Function(FuncId),
}

/// Numbers are equal if their bits are.
#[derive(Clone, Copy, Debug)]
pub struct Constant(pub Const);

#[derive(Clone, Debug)]
pub enum Term {
    Atom(Atom),
    /// As in the IR, except that `Apply` evaluates its function itself.
    Op(Op, Vec<Atom>, Site),
    Delay(Box<Block>, Site),
    Branch(Box<Branch>),
    /// It is a tail, and so is each branch between it and the one that has the point.
    Jump(Var, Vec<Atom>),
}

/// A `case`, or an `if`, whose arms are for `True` and then `False`.
#[derive(Clone, Debug)]
pub struct Branch {
    pub subject: Atom,
    pub arms: Vec<Arm>,
    /// The arms may jump to these, and each of these to those after it.
    pub points: Vec<Point>,
    pub is_if: bool,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct Arm {
    /// The default has none, and comes last.
    pub tag: Option<u32>,
    pub binders: Vec<Var>,
    pub body: Block,
}

/// A join point: code that several paths share.
#[derive(Clone, Debug)]
pub struct Point {
    pub label: Var,
    pub parameters: Vec<Var>,
    pub body: Block,
}

/// As much of a value as a branch looks at.
#[derive(Clone, Copy)]
pub enum Head {
    /// A tag, and the number of fields.
    Data(u32, usize),
    /// An L-Lang number, and whether it is true.
    Number(bool),
    Other,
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

impl From<Branch> for Term {
    fn from(branch: Branch) -> Term {
        Term::Branch(Box::new(branch))
    }
}

impl From<Const> for Atom {
    fn from(constant: Const) -> Atom {
        if let Const::Int(n) = constant { Atom::Int(n) } else { Atom::Const(Constant(constant)) }
    }
}

impl PartialEq for Constant {
    fn eq(&self, other: &Constant) -> bool {
        match (self.0, other.0) {
            (Const::Num(a), Const::Num(b)) => a.to_bits() == b.to_bits(),
            (a, b) => a == b,
        }
    }
}

impl Eq for Constant {}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.0 {
            Const::Num(x) => x.to_bits().hash(state),
            Const::Str(index) | Const::Field(index) | Const::Declared(index) => index.hash(state),
            other => std::mem::discriminant(&other).hash(state),
        }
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
    pub fn number(x: f64) -> Atom {
        Const::Num(x).into()
    }

    pub fn constant(self) -> Option<Const> {
        if let Atom::Const(constant) = self { Some(constant.0) } else { None }
    }

    pub fn as_number(self) -> Option<f64> {
        if let Const::Num(x) = self.constant()? { Some(x) } else { None }
    }

    pub fn var(self) -> Option<Var> {
        if let Atom::Var(var) = self { Some(var) } else { None }
    }

    pub fn is_constant(self) -> bool {
        !matches!(self, Atom::Var(_) | Atom::Global(_))
    }
}

impl Head {
    /// That of the value which a term builds.
    pub fn of(term: &Term) -> Option<Head> {
        match term {
            Term::Atom(Atom::Tag(tag)) => Some(Head::Data(*tag, 0)),
            Term::Op(Op::Pack(tag), fields, _) => Some(Head::Data(*tag, fields.len())),
            Term::Atom(atom @ Atom::Const(_)) => {
                Some(atom.as_number().map_or(Head::Other, |x| Head::Number(x != 0.0)))
            }
            _ => None,
        }
    }
}

impl Branch {
    pub fn case(subject: Atom, arms: Vec<Arm>, site: Site) -> Branch {
        Branch { subject, arms, points: Vec::new(), is_if: false, site }
    }

    /// The arm for such a value, unless that is an error.
    pub fn arm_for(&self, head: Head, lang: Lang) -> Option<usize> {
        let default = || self.arms.last()?.tag.is_none().then_some(self.arms.len() - 1);
        match (head, lang) {
            (Head::Number(holds), _) if self.is_if => Some(usize::from(!holds)),
            (_, Lang::L) if self.is_if => None,
            (Head::Data(tag, fields), _) => {
                let fits =
                    |arm: &Arm| arm.tag == Some(tag) && (lang == Lang::Core || arm.binders.len() == fields);
                match self.arms.iter().position(fits) {
                    Some(index) => (self.arms[index].binders.len() == fields).then_some(index),
                    None => default(),
                }
            }
            _ => default(),
        }
    }

    /// The tag and the arm of a `case` that has one, apart from a default that only fails.
    pub fn only_arm(&self) -> Option<(u32, &Arm)> {
        let (first, others) = self.arms.split_first()?;
        let is_alone = self.points.is_empty() && others.iter().all(|arm| arm.tag.is_none() && arm.fails());
        Some((first.tag.filter(|_| is_alone)?, first))
    }
}

impl Arm {
    pub fn fails(&self) -> bool {
        self.body.steps.is_empty() && self.body.tail.aborts()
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
        let arm = |tag, body| Arm { tag: Some(tag), binders: Vec::new(), body };
        let arms = vec![arm(TRUE, then), arm(FALSE, otherwise)];
        Branch { is_if: true, ..Branch::case(subject, arms, site) }.into()
    }

    /// Whether it builds a node and runs nothing.
    pub fn allocates(&self) -> bool {
        matches!(self, Term::Delay(..) | Term::Op(Op::Pack(_) | Op::Closure(_), ..))
    }

    pub fn aborts(&self) -> bool {
        matches!(self, Term::Op(Op::Abort | Op::Unmatched(_) | Op::Native(Native::Fail), ..))
    }

    /// Whether, as a tail that is no branch, it gives its block's value.
    pub fn gives_value(&self) -> bool {
        !self.aborts() && !matches!(self, Term::Jump(..))
    }

    /// What it evaluates, if it is an `eval`.
    pub fn evaluated(&self) -> Option<Atom> {
        if let Term::Op(Op::Eval, operands, _) = self { Some(operands[0]) } else { None }
    }

    /// Its own operands, without those of the blocks in it.
    pub fn atoms(&self) -> &[Atom] {
        match self {
            Term::Atom(atom) => std::slice::from_ref(atom),
            Term::Op(_, operands, _) | Term::Jump(_, operands) => operands,
            Term::Delay(..) => &[],
            Term::Branch(branch) => std::slice::from_ref(&branch.subject),
        }
    }

    pub fn atoms_mut(&mut self) -> &mut [Atom] {
        match self {
            Term::Atom(atom) => std::slice::from_mut(atom),
            Term::Op(_, operands, _) | Term::Jump(_, operands) => operands,
            Term::Delay(..) => &mut [],
            Term::Branch(branch) => std::slice::from_mut(&mut branch.subject),
        }
    }

    pub fn has_blocks(&self) -> bool {
        matches!(self, Term::Delay(..) | Term::Branch(_))
    }

    /// Those of a branch are its arms, and then its points.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (delayed, arms, points) = match self {
            Term::Delay(block, _) => (Some(&**block), &[][..], &[][..]),
            Term::Branch(branch) => (None, &branch.arms[..], &branch.points[..]),
            _ => (None, &[][..], &[][..]),
        };
        delayed
            .into_iter()
            .chain(arms.iter().map(|arm| &arm.body))
            .chain(points.iter().map(|point| &point.body))
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (delayed, arms, points) = match self {
            Term::Delay(block, _) => (Some(&mut **block), &mut [][..], &mut [][..]),
            Term::Branch(branch) => (None, &mut branch.arms[..], &mut branch.points[..]),
            _ => (None, &mut [][..], &mut [][..]),
        };
        let arms = arms.iter_mut().map(|arm| &mut arm.body);
        delayed.into_iter().chain(arms).chain(points.iter_mut().map(|point| &mut point.body))
    }

    /// Whether `test` holds for it and for every term in it. Stops at the first that fails.
    pub fn all(&self, test: &mut impl FnMut(&Term) -> bool) -> bool {
        test(self) && (!self.has_blocks() || self.blocks().all(|block| block.all(test)))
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
            Term::Branch(_) => self.blocks().all(|block| block.tail.all_leaves(test)),
            Term::Jump(..) => true,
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
            branch @ Term::Branch(_) => branch.blocks_mut().for_each(|block| block.for_each_end(visit)),
            leaf if !leaf.gives_value() => {}
            _ => visit(self),
        }
    }

    /// The blocks directly inside it.
    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        self.terms_mut().filter(|term| term.has_blocks()).flat_map(Term::blocks_mut)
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
        let mut visit_all = |var: Option<Var>, term: &'a Term| {
            visit(var, term);
            if term.has_blocks() {
                term.blocks().for_each(|block| block.walk(visit));
            }
        };
        for step in &self.steps {
            match step {
                Step::Let(var, term) => visit_all(Some(*var), term),
                Step::LetRec(group, _) => group.iter().for_each(|(var, term)| visit_all(Some(*var), term)),
            }
        }
        visit_all(None, &self.tail);
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(Option<Var>, &mut Term)) {
        let mut visit_all = |var: Option<Var>, term: &mut Term| {
            visit(var, term);
            if term.has_blocks() {
                term.blocks_mut().for_each(|block| block.walk_mut(visit));
            }
        };
        for step in &mut self.steps {
            match step {
                Step::Let(var, term) => visit_all(Some(*var), term),
                Step::LetRec(group, _) => {
                    group.iter_mut().for_each(|(var, term)| visit_all(Some(*var), term))
                }
            }
        }
        visit_all(None, &mut self.tail);
    }

    pub fn calls(&self, id: FuncId) -> bool {
        !self.all(&mut |term| !matches!(term, Term::Op(Op::Call(f), ..) if *f == id))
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
    /// How often each variable is mentioned, and each label jumped to.
    pub fn uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.vars as usize];
        self.block.all(&mut |term| {
            term.atoms().iter().filter_map(|atom| atom.var()).for_each(|var| uses[var as usize] += 1);
            if let Term::Jump(label, _) = term {
                uses[*label as usize] += 1;
            }
            true
        });
        uses
    }
}

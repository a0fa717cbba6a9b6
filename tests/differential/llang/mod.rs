//! Random L-Lang programs. Types steer the choices so that most run to their end, and a few slips ignore them.

pub mod aliasing;
pub mod calls;
pub mod collections;
pub mod data;
mod expressions;
pub mod forms;
mod kernels;
pub mod library;
mod list_kernel;
mod numbers;
mod statements;

use crate::dice::Dice;
use std::rc::Rc;

/// About the most calls that one call of a function may lead to.
const BUDGET: usize = 150;

#[derive(Clone, Debug, PartialEq)]
enum Ty {
    Num,
    List(Rc<Ty>),
    Product(Vec<Ty>),
    Fun(Rc<Ty>, Rc<Ty>),
    Type,
    /// Changes from one evaluation to the next.
    Any,
}

#[derive(Clone, Debug)]
struct Var {
    name: String,
    ty: Ty,
    role: Role,
}

#[derive(Clone, Debug, PartialEq)]
enum Role {
    Plain,
    /// Counts a recursion, so it is a small natural number and is never bound again.
    Counter,
    /// With the calls that a call of it makes.
    Function(usize),
    /// The enclosing function, which is called with this before its argument.
    Recursion(String),
}

struct Generator<'a> {
    dice: Dice<'a>,
    scope: Vec<Var>,
    names: usize,
    /// Calls made so far by the function at hand, and how often it runs for each call from outside.
    cost: usize,
    repeats: usize,
    /// How deep `fun`s are nested here.
    level: usize,
    /// Whether numbers may be fractions, huge or not finite.
    edgy: bool,
    slips: usize,
    /// Compound expressions left before only leaves are made.
    size: usize,
}

pub fn program(choices: &[u8]) -> String {
    let mut dice = Dice(choices);
    if dice.one_in(16) {
        return aliasing::program(dice.0);
    }
    let (edgy, slips) = (dice.one_in(2), dice.pick(&[0, 0, 0, 0, 1, 3]));
    let mut g =
        Generator { dice, scope: Vec::new(), names: 0, cost: 0, repeats: 1, level: 0, edgy, slips, size: 0 };
    if !g.dice.one_in(3) {
        return g.kernel();
    }
    let mut lines = Vec::new();
    for _ in 0..1 + g.dice.below(4) {
        (g.size, g.cost) = (14, 0);
        lines.push(if g.dice.one_in(2) { g.statement(3) } else { g.definition(3) });
    }
    (g.size, g.cost) = (24, 0);
    lines.push(g.main_loop());
    let shown: Vec<_> = g.scope.iter().map(|var| var.name.as_str()).chain(["0", "args"]).collect();
    lines.push(format!("({})\n", shown.join(", ")));
    lines.join("\n")
}

impl Ty {
    fn list(element: Ty) -> Ty {
        Ty::List(element.into())
    }

    fn fun(argument: Ty, result: Ty) -> Ty {
        Ty::Fun(argument.into(), result.into())
    }

    /// Whether all its values fit in one list.
    fn is_uniform(&self) -> bool {
        match self {
            Ty::Any => false,
            Ty::Product(parts) => parts.iter().all(Ty::is_uniform),
            _ => true,
        }
    }

    fn is_comparable(&self) -> bool {
        match self {
            Ty::Any | Ty::Fun(..) => false,
            Ty::List(element) => element.is_comparable(),
            Ty::Product(parts) => parts.iter().all(Ty::is_comparable),
            Ty::Num | Ty::Type => true,
        }
    }
}

impl Generator<'_> {
    fn ty(&mut self, depth: usize) -> Ty {
        match if depth == 0 { 0 } else { self.dice.below(20) } {
            0..=6 => Ty::Num,
            7..=9 => Ty::list(Ty::Num),
            10 | 11 => Ty::list(self.ty(depth - 1)),
            12..=14 => {
                let size = self.dice.pick(&[2, 2, 2, 2, 3, 3, 0, 7]);
                Ty::Product((0..size).map(|_| self.ty(if size > 3 { 0 } else { depth - 1 })).collect())
            }
            15 | 16 => Ty::fun(self.ty(depth - 1), self.ty(depth - 1)),
            17 if self.dice.one_in(2) => Ty::Type,
            17 => Ty::Num,
            _ => Ty::Any,
        }
    }

    /// Often the type of something in scope, so that it gets used.
    fn useful_ty(&mut self) -> Ty {
        match self.find(|_| true).filter(|_| !self.dice.one_in(3)) {
            Some(Var { ty: Ty::Fun(_, result), .. }) => (*result).clone(),
            Some(var) => var.ty,
            None => self.ty(2),
        }
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn bind(&mut self, stem: &str, ty: &Ty, role: Role) -> String {
        let name = self.name(stem);
        self.scope.push(Var { name: name.clone(), ty: ty.clone(), role });
        name
    }

    fn find(&mut self, wanted: impl Fn(&Var) -> bool) -> Option<Var> {
        let found: Vec<Var> = self.scope.iter().filter(|var| wanted(var)).cloned().collect();
        self.dice.recent(&found)
    }

    fn counter(&mut self) -> Option<String> {
        self.find(|var| var.role == Role::Counter).map(|var| var.name)
    }

    /// Forgets afterwards what `inner` binds.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.scope.len();
        let result = inner(self);
        self.scope.truncate(length);
        result
    }
}

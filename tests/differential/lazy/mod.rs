//! Random Core programs. Types steer the choices so that most run to their end, and a few slips ignore them.

mod expressions;
mod kernels;
mod library;
mod monads;
mod patterns;
pub mod reachable;
mod values;

use crate::dice::Dice;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
enum Ty {
    Int,
    Bool,
    /// Finite.
    List(Rc<Ty>),
    /// An endless list of integers.
    Stream,
    Pair(Rc<Ty>, Rc<Ty>),
    /// `Pack{1,0}`, `Pack{3,1} n`, `Pack{4,0}` or `Pack{7,3} left n right`.
    Tree,
    /// These two are declared in the library.
    Maybe(Rc<Ty>),
    Term,
    Fun(Rc<Ty>, Rc<Ty>),
}

#[derive(Clone, Debug)]
struct Var {
    /// An atom.
    text: String,
    ty: Ty,
    /// Whether it counts a recursion, and so is a small natural number.
    counts: bool,
}

struct Generator<'a> {
    dice: Dice<'a>,
    scope: Vec<Var>,
    names: usize,
    /// Whether numbers may be huge, and divisors zero.
    edgy: bool,
    slips: usize,
    /// Compound expressions left before only leaves are made.
    size: usize,
}

pub fn program(choices: &[u8]) -> String {
    let mut dice = Dice(choices);
    let (edgy, slips) = (dice.one_in(3), dice.pick(&[0, 0, 0, 0, 1, 4]));
    let imports = dice.one_in(3);
    let mut g = Generator { dice, scope: Vec::new(), names: 0, edgy, slips, size: 0 };
    if !g.dice.one_in(4) {
        return library::complete(g.kernel(), imports);
    }
    let mut definitions = Vec::new();
    for _ in 0..1 + g.dice.below(4) {
        g.size = 12;
        definitions.extend(g.definitions(3));
    }
    g.size = 16;
    definitions.push(g.main());
    library::complete(definitions.join(" ;\n"), imports)
}

impl Ty {
    fn list(element: Ty) -> Ty {
        Ty::List(element.into())
    }

    fn fun(arguments: &[Ty], result: &Ty) -> Ty {
        arguments.iter().rev().fold(result.clone(), |result, ty| Ty::Fun(ty.clone().into(), result.into()))
    }

    /// The arguments after which it is of the wanted type.
    fn arguments_for(&self, wanted: &Ty) -> Option<Vec<Ty>> {
        match self {
            _ if self == wanted => Some(Vec::new()),
            Ty::Fun(argument, result) => {
                Some([vec![(**argument).clone()], result.arguments_for(wanted)?].concat())
            }
            _ => None,
        }
    }

    fn final_result(&self) -> &Ty {
        if let Ty::Fun(_, result) = self { result.final_result() } else { self }
    }
}

impl Generator<'_> {
    /// Streams stand alone, so that any other value can be printed.
    fn ty(&mut self, depth: usize) -> Ty {
        match if depth == 0 { 0 } else { self.dice.below(19) } {
            0..=6 => Ty::Int,
            7 => Ty::Bool,
            8 | 9 => Ty::list(self.ty(depth - 1)),
            10 if depth > 1 => Ty::Stream,
            10 | 11 => Ty::Pair(self.ty(depth - 1).into(), self.ty(depth - 1).into()),
            12 => Ty::Tree,
            13 => Ty::Maybe(self.ty(depth - 1).into()),
            14 | 15 => Ty::Term,
            _ => Ty::fun(&[self.ty(depth - 1)], &self.ty(depth.min(1))),
        }
    }

    fn useful_ty(&mut self) -> Ty {
        let var = self.dice.recent(&self.scope).filter(|_| !self.dice.one_in(3));
        var.map_or_else(|| self.ty(2), |var| var.ty.final_result().clone())
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}'", self.names)
    }

    fn offer(&mut self, text: &str, ty: &Ty) {
        self.scope.push(Var { text: text.into(), ty: ty.clone(), counts: false });
    }

    fn bind(&mut self, ty: &Ty) -> String {
        let name = self.name("x");
        self.offer(&name, ty);
        name
    }

    fn bind_all(&mut self, types: &[Ty]) -> String {
        types.iter().map(|ty| self.bind(ty)).collect::<Vec<_>>().join(" ")
    }

    fn bind_counter(&mut self) -> String {
        let text = self.name("n");
        self.scope.push(Var { text: text.clone(), ty: Ty::Int, counts: true });
        text
    }

    fn find(&mut self, wanted: impl Fn(&Var) -> bool) -> Option<Var> {
        let found: Vec<Var> = self.scope.iter().filter(|var| wanted(var)).cloned().collect();
        self.dice.recent(&found)
    }

    fn counter(&mut self) -> Option<String> {
        self.find(|var| var.counts).map(|var| var.text)
    }

    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.scope.len();
        let result = inner(self);
        self.scope.truncate(length);
        result
    }

    /// A group for the top level or a `letrec`. What it defines is in scope afterwards.
    fn definitions(&mut self, depth: usize) -> Vec<String> {
        let count: usize = self.dice.pick(&[1, 1, 2, 2, 3, 0, 0, 10]);
        let arguments: Vec<Ty> = (0..count).map(|_| self.ty(if count > 3 { 0 } else { 2 })).collect();
        let result = if count > 0 && self.dice.one_in(2) { self.dice.pick(&arguments) } else { self.ty(2) };
        let (name, ty) = (self.name("f"), Ty::fun(&arguments, &result));
        match self.dice.below(10) {
            0..=3 => {
                // Fewer parameters than arguments make for over-application.
                let (own, rest) = arguments.split_at(count.saturating_sub(self.dice.pick(&[0, 0, 0, 1, 9])));
                let text = self.scoped(|g| {
                    format!("{name} {} = {}", g.bind_all(own), g.expr(&Ty::fun(rest, &result), depth))
                });
                self.offer(&name, &ty);
                vec![text]
            }
            4..=6 => self.countdown(&arguments, &result, depth),
            7 | 8 => {
                let element = self.ty(1);
                let text = self.scoped(|g| {
                    let (parameters, base) = (g.bind_all(&arguments), g.expr(&result, 1));
                    let (x, rest) = (g.bind(&element), g.bind(&Ty::list(element.clone())));
                    let step = g.step(&format!("({name} {rest})"), &arguments, &result, depth);
                    let (nil, cons) = g.dice.pick(&[("<1>", "<2>"), ("Nil", "Cons")]);
                    format!(
                        "{name} l {parameters} = (case l of {nil} -> {base} ; {cons} {x} {rest} -> {step})"
                    )
                });
                self.offer(&name, &Ty::fun(&[Ty::list(element)], &ty));
                vec![text]
            }
            _ => {
                let (other, step) = (self.name("s"), self.expr(&Ty::fun(&[Ty::Int], &Ty::Int), depth));
                let rest = match self.dice.below(3) {
                    0 => name.clone(),
                    1 => format!("map {step} {name}"),
                    _ => format!("cons 1 (zipWith (\\a b. (a + b) / 2 + 1) {name} {other})"),
                };
                let first = self.expr(&Ty::Int, 1);
                self.offer(&name, &Ty::Stream);
                vec![format!("{name} = cons {first} {other}"), format!("{other} = {rest}")]
            }
        }
    }

    /// One function that counts down through itself, or two through each other.
    fn countdown(&mut self, arguments: &[Ty], result: &Ty, depth: usize) -> Vec<String> {
        let names: Vec<String> = (0..self.dice.pick(&[1, 1, 2])).map(|_| self.name("r")).collect();
        let define = |(index, name): (usize, &String)| {
            self.scoped(|g| {
                let (n, parameters, base) = (g.bind_counter(), g.bind_all(arguments), g.expr(result, 1));
                let next = format!("({} ({n} - 1))", names[(index + 1) % names.len()]);
                let step = g.step(&next, arguments, result, depth);
                format!("{name} {n} {parameters} = if ({n} <= 0) {base} {step}")
            })
        };
        let texts = names.iter().enumerate().map(define).collect();
        let levels = self.dice.pick(&[2, 4, 9, 14]);
        self.offer(&format!("({} {levels})", names[0]), &Ty::fun(arguments, result));
        texts
    }

    /// Calls `next` once, in tail position or not.
    fn step(&mut self, next: &str, arguments: &[Ty], result: &Ty, depth: usize) -> String {
        let call = self.apply(next, arguments, depth - 1);
        match self.dice.below(4) {
            0 | 1 => call,
            2 if *result == Ty::Int => format!("({} + {call})", self.expr(result, depth - 1)),
            _ => self.scoped(|g| format!("(let {} = {call} in {})", g.bind(result), g.expr(result, depth))),
        }
    }

    /// Prints, for each of many numbers, what the last definitions give.
    fn main(&mut self) -> String {
        let (defined, i) = (self.scope.clone(), self.bind_counter());
        let mut shown = vec![self.expr(&Ty::Int, 3)];
        for var in defined.iter().rev().take(3) {
            let result = var.ty.final_result();
            let call = self.apply(&var.text, &var.ty.arguments_for(result).unwrap_or_default(), 2);
            shown.push(if *result == Ty::Stream { format!("(nth {i} {call})") } else { call });
        }
        let rounds = self.dice.pick(&[1, 4, 9, 14, 14, 30, 30]);
        format!("main = map (\\{i}. Pack{{5,{}}} {}) (upto 0 {rounds})", shown.len(), shown.join("\n  "))
    }
}

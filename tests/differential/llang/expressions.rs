//! Expressions of any type. Each is an atom, so that it can stand anywhere.

use super::{BUDGET, Generator, Role, Ty, Var};

/// Each fails wherever it stands.
const FAILURES: &[&str] = &[
    "(tail [])",
    "([1; 2].2)",
    "([1; 2].(-1))",
    "([1].nan)",
    "([1].())",
    "((1, 2).2)",
    "(1 .0)",
    "(1 + [])",
    "(() < 1)",
    "(-[])",
    "([1] @ [[1]])",
    "([1] @ 2)",
    "[1; ()]",
    "(len 1)",
    "(floor [])",
    "(3 4)",
    "(len == len)",
    "(min 1)",
    "(1 : 2)",
    "(Num Num)",
    "(if [] { 1 } { 2 })",
    "(1 + { })",
    "(map (1, [1]))",
];

impl Generator<'_> {
    pub(super) fn slip(&mut self) -> bool {
        let slips = self.slips > 0 && self.dice.one_in(24);
        self.slips -= usize::from(slips);
        slips
    }

    pub(super) fn expr(&mut self, ty: &Ty, depth: usize) -> String {
        if self.slip() {
            return self.wrong(ty, depth);
        }
        if depth == 0 || self.size == 0 {
            return self.leaf(ty);
        }
        self.size -= 1;
        let inner = depth - 1;
        let found = match self.dice.below(24) {
            0..=2 => Some(self.leaf(ty)),
            3..=6 => self.some_call(ty, inner),
            7..=9 => self.part(ty),
            10 | 11 => {
                let test = self.condition(inner);
                Some(format!("(if {test} {} {})", self.braces(ty, inner), self.braces(ty, inner)))
            }
            12 => Some(self.braces(ty, depth)),
            13 => self.rare(ty, inner),
            _ => None,
        };
        found.unwrap_or_else(|| self.construct(ty, inner))
    }

    /// Goes wrong, and if possible only once the code is hot.
    fn wrong(&mut self, ty: &Ty, depth: usize) -> String {
        let other = self.ty(2);
        let wrong = match self.dice.below(6) {
            0 | 1 => self.dice.pick(FAILURES).to_owned(),
            2 => self.dice.pick(&["{ }", "(print 7)", "(switch | 0 -> { 1 } end)"]).to_owned(),
            _ => self.expr(&other, 1),
        };
        let test = self.counter().map_or_else(|| self.condition(1), |i| format!("({i} == 7)"));
        format!("(if {test} {{ {wrong} }} {{ {} }})", self.expr(ty, depth))
    }

    fn rare(&mut self, ty: &Ty, depth: usize) -> Option<String> {
        Some(match self.dice.below(8) {
            0 => {
                let arm = |g: &mut Self| format!("| {} -> {}", g.condition(depth), g.braces(ty, depth));
                format!("(switch {} {} | 1 -> {} end)", arm(self), arm(self), self.braces(ty, depth))
            }
            1 => format!("({} : {})", self.expr(ty, depth), term(ty)?),
            2 => format!("(print {} {})", self.expr(&Ty::Num, depth), self.expr(ty, depth)),
            3 | 4 if self.level < 3 && self.repeats <= 12 => {
                let rounds = self.dice.pick(&[2, 6, 15]);
                self.looping(ty, rounds, depth + 1, false)
            }
            5 if self.level < 3 => {
                let element = self.ty(1);
                let step = self.expr(&Ty::fun(Ty::Product(vec![ty.clone(), element.clone()]), ty.clone()), 2);
                self.cost += 10;
                format!("(fold ({step}, {}, {}))", self.expr(ty, depth), self.expr(&Ty::list(element), depth))
            }
            6 => format!("(({}, {}).1)", self.expr(&Ty::Any, depth), self.expr(ty, depth)),
            _ => {
                let (argument, any) = (self.ty(1), self.find(|var| var.ty == Ty::Any));
                match any.zip(term(ty).filter(|_| ty.is_comparable() && *ty != Ty::Num)) {
                    Some((Var { name, .. }, term)) => {
                        format!("(if (type {name} == {term}) {{ {name} }} {})", self.braces(ty, depth))
                    }
                    None => {
                        let function = self.expr(&Ty::fun(argument.clone(), ty.clone()), depth + 1);
                        format!("({function} {})", self.expr(&argument, depth))
                    }
                }
            }
        })
    }

    fn leaf(&mut self, ty: &Ty) -> String {
        let var = self.find(|var| var.ty == *ty || *ty == Ty::Any).filter(|_| !self.dice.one_in(5));
        var.map(|var| var.name).unwrap_or_else(|| match ty {
            Ty::Num => self.literal(),
            Ty::List(element) if **element == Ty::Num && !self.dice.one_in(3) => {
                format!("(range (0, {}))", self.dice.pick(&[3, 12, 13, 14, 20, 33]))
            }
            Ty::List(element) => self.list_literal(element, 0),
            _ => self.construct(ty, 0),
        })
    }

    fn some_call(&mut self, ty: &Ty, depth: usize) -> Option<String> {
        let room = (BUDGET / self.repeats).saturating_sub(self.cost);
        let var = self.find(|var| {
            let gives = matches!(&var.ty, Ty::Fun(_, result) if **result == *ty || *ty == Ty::Any);
            gives && !matches!(var.role, Role::Function(cost) if cost > room)
        })?;
        Some(self.call(&var, depth))
    }

    pub(super) fn call(&mut self, function: &Var, depth: usize) -> String {
        let Ty::Fun(argument, _) = &function.ty else { unreachable!("only functions are called") };
        self.cost += if let Role::Function(cost) = function.role { cost } else { 2 };
        let argument = match **argument {
            Ty::Product(_) if !self.dice.one_in(4) => self.construct(argument, depth),
            _ => self.expr(argument, depth),
        };
        match &function.role {
            Role::Recursion(count) => format!("({} ({count}, {argument}))", function.name),
            _ => format!("({} {argument})", function.name),
        }
    }

    /// An element of a list or a product in scope.
    fn part(&mut self, ty: &Ty) -> Option<String> {
        let Var { name, ty: whole, .. } = self.find(|var| holds(&var.ty, ty))?;
        Some(self.select(name, &whole, ty))
    }

    fn select(&mut self, from: String, whole: &Ty, ty: &Ty) -> String {
        match whole {
            _ if whole == ty => from,
            Ty::List(element) => {
                let path = format!("({from}.{})", self.position(&from));
                let found = self.select(path, element, ty);
                format!("(if (len {from}) {{ {found} }} {{ {} }})", self.expr(ty, 0))
            }
            Ty::Product(parts) if parts.iter().all(|part| part == ty) && self.dice.one_in(3) => {
                format!("({from}.{})", self.position(&from))
            }
            Ty::Product(parts) => {
                let fit = |index: &usize| parts[*index] == *ty || holds(&parts[*index], ty);
                let index = self.dice.pick(&(0..parts.len()).filter(fit).collect::<Vec<_>>());
                self.select(format!("({from}.{index})"), &parts[index], ty)
            }
            _ => unreachable!("it holds the type"),
        }
    }

    fn construct(&mut self, ty: &Ty, depth: usize) -> String {
        match ty {
            Ty::Num => self.number(depth),
            Ty::List(element) => self.list(element, depth),
            Ty::Product(parts) => {
                format!("({})", parts.iter().map(|ty| self.expr(ty, depth)).collect::<Vec<_>>().join(", "))
            }
            Ty::Fun(argument, result) if (&**argument, &**result) == (&Ty::Num, &Ty::Num) && depth == 0 => {
                self.dice.pick(&["abs", "floor", "abs", "sqrt"][..3 + usize::from(self.edgy)]).to_owned()
            }
            Ty::Fun(argument, result) => self.scoped(|g| {
                let definition = g.function(argument, result, depth);
                format!("{{ {definition} {} }}", g.scope[g.scope.len() - 1].name)
            }),
            Ty::Type => match if depth == 0 { 0 } else { self.dice.below(6) } {
                0 => self.dice.pick(&["Num", "List", "Closure", "Product", "Primitive", "Type"]).to_owned(),
                1 => format!("({} {})", self.dice.pick(&["List", "Type"]), self.expr(ty, depth)),
                2 => format!("(Product ({}, {}))", self.expr(ty, depth), self.expr(ty, depth)),
                _ => format!("(type {})", self.expr(&Ty::Any, depth)),
            },
            Ty::Any => {
                let (usual, other) = (self.ty(1), self.ty(1));
                match self.dice.below(8) {
                    0 | 1 => self.expr(&usual, depth),
                    2 => self.dice.pick(&["_prim_len", "_prim_print", "print", "()", "[]"]).to_owned(),
                    3 => format!("({} : (Type Num))", self.expr(&usual, depth)),
                    _ => {
                        let (test, other) = (self.condition(0), self.expr(&other, depth));
                        format!("(if {test} {{ {other} }} {{ {} }})", self.expr(&usual, depth))
                    }
                }
            }
        }
    }

    /// Values of changing types share a list by all claiming one.
    pub(super) fn element(&mut self, ty: &Ty, depth: usize) -> String {
        let value = self.expr(ty, depth);
        if ty.is_uniform() { value } else { format!("({value} : Closure)") }
    }

    fn list_literal(&mut self, element: &Ty, depth: usize) -> String {
        let length = self.dice.pick(&[1, 2, 2, 3, 0, 14, 18]);
        if length > 3 && *element != Ty::Num {
            let one = self.element(element, depth);
            return format!("{{ let e = {one}; fun same (i) {{ e }}; map (same, range (0, {length})) }}");
        }
        let depth = if length > 3 { 0 } else { depth };
        format!("[{}]", (0..length).map(|_| self.element(element, depth)).collect::<Vec<_>>().join("; "))
    }

    fn list(&mut self, element: &Ty, depth: usize) -> String {
        let ty = Ty::list(element.clone());
        let roll = self.dice.below(16);
        if roll == 0 {
            return self.list_literal(element, depth);
        }
        let list = self.expr(&ty, depth);
        match roll {
            1..=3 => format!("({list} @ [{}])", self.element(element, depth)),
            4 | 5 => format!("([{}] @ {list})", self.element(element, depth)),
            6 => format!("(tail ({list} @ [{}]))", self.element(element, depth)),
            7 if self.dice.one_in(2) => format!("(reverse {list})"),
            7 => format!("(filter ({}, {list}))", self.expr(&Ty::fun(element.clone(), Ty::Num), depth)),
            8 if element.is_uniform() => {
                self.cost += 10;
                format!("(map ({}, {list}))", self.expr(&Ty::fun(element.clone(), element.clone()), depth))
            }
            _ => self.scoped(|g| {
                let l = g.bind("l", &ty, Role::Plain);
                let rest = match roll {
                    9 => format!("if (len {l}) {{ [{}] @ tail {l} }} {{ {l} }}", g.element(element, depth)),
                    10 => format!("if (len {l}) {{ _prim_tail {l} _reg_out }} {{ {l} }}"),
                    11 => {
                        let other = g.expr(&ty, depth);
                        format!("let o = {other}; if (len {l} + len o < 50) {{ {l} @ o }} {{ o }}")
                    }
                    _ => format!("{} {l}", g.update(&g.scope[g.scope.len() - 1].clone(), depth)),
                };
                format!("{{ let {l} = {list}; {rest} }}")
            }),
        }
    }
}

fn holds(whole: &Ty, ty: &Ty) -> bool {
    match whole {
        Ty::List(element) => **element == *ty || holds(element, ty),
        Ty::Product(parts) => parts.iter().any(|part| part == ty || holds(part, ty)),
        _ => false,
    }
}

/// The type as a program writes it.
fn term(ty: &Ty) -> Option<String> {
    Some(match ty {
        Ty::Num => "Num".into(),
        Ty::Fun(..) => "Closure".into(),
        Ty::Type => "Type".into(),
        Ty::List(element) => format!("(List {})", term(element)?),
        Ty::Product(parts) => {
            format!("(Product ({}))", parts.iter().map(term).collect::<Option<Vec<_>>>()?.join(", "))
        }
        Ty::Any => return None,
    })
}

//! Bindings, functions and loops.

use super::{BUDGET, Generator, Role, Ty, Var};

impl Generator<'_> {
    /// Statements that end in a value of this type, in braces.
    pub(super) fn braces(&mut self, ty: &Ty, depth: usize) -> String {
        self.scoped(|g| format!("{{ {}{} }}", g.statements(depth), g.expr(ty, depth)))
    }

    fn statements(&mut self, depth: usize) -> String {
        let count = if depth == 0 || self.size == 0 { 0 } else { self.dice.pick(&[0, 0, 0, 1, 1, 2, 3]) };
        (0..count).map(|_| self.statement(depth - 1) + "\n").collect()
    }

    pub(super) fn statement(&mut self, depth: usize) -> String {
        self.size = self.size.saturating_sub(1);
        let (ty, old) = (self.useful_ty(), self.find(|var| var.role == Role::Plain));
        match (self.dice.below(16), old) {
            (3, Some(old)) => format!("let {} = {};", old.name, self.expr(&old.ty, depth)),
            (4, Some(old)) => {
                let (test, value) = (self.condition(depth), self.expr(&old.ty, depth));
                format!("if {test} {{ let {} = {value}; }} {{ }};", old.name)
            }
            (5..=7, Some(old)) if matches!(old.ty, Ty::List(_) | Ty::Product(_)) => self.update(&old, depth),
            (8, _) => {
                let (test, a, b) = (self.condition(depth), self.expr(&ty, depth), self.expr(&ty, depth));
                let name = self.bind("v", &ty, Role::Plain);
                let other = if self.slip() { String::new() } else { format!("let {name} = {b};") };
                format!("if {test} {{ let {name} = {a}; }} {{ {other} }};")
            }
            (9, _) => format!("{} {};", self.dice.pick(&["print", "_prim_print"]), self.expr(&ty, depth)),
            (10, _) if self.level < 3 => self.definition(depth),
            (11, _) if self.level < 3 => self.later_binding(depth),
            (12, _) => {
                format!("switch | {} -> {{ print {} }} end;", self.condition(depth), self.expr(&ty, 1))
            }
            (13, _) if self.dice.one_in(4) => {
                let (name, sign) = (self.dice.pick(&["abs", "floor", "sqrt"]), self.dice.pick(&["-", "1 +"]));
                format!("fun {name} (x) {{ {sign} x }};")
            }
            (14, Some(old)) if self.dice.one_in(12) => self.padding(&old),
            _ => {
                let value = self.expr(&ty, depth);
                format!("let {} = {value};", self.bind("v", &ty, Role::Plain))
            }
        }
    }

    /// The VM treats a frame's first 128 and first 256 slots specially, so this takes what follows past them.
    fn padding(&mut self, var: &Var) -> String {
        let count = self.dice.pick(&[120, 126, 248, 254]);
        (0..count).map(|index| format!("let w{index} = ({}, {index});", var.name)).collect()
    }

    /// `let l.i.j = v;`, if the lists on the way have elements.
    pub(super) fn update(&mut self, var: &Var, depth: usize) -> String {
        let (mut path, mut ty, mut tests) = (var.name.clone(), var.ty.clone(), Vec::new());
        let mut in_list = false;
        while path == var.name || !self.dice.one_in(3) {
            (path, ty) = match &ty {
                Ty::List(element) if !in_list || element.is_uniform() => {
                    tests.push(format!("(len ({path}))"));
                    in_list = true;
                    (format!("{path}.{}", self.position(&format!("({path})"))), (**element).clone())
                }
                Ty::Product(parts) if !parts.is_empty() && (!in_list || ty.is_uniform()) => {
                    let index = self.dice.below(parts.len());
                    (format!("{path}.{index}"), parts[index].clone())
                }
                _ => break,
            };
            if !ty.is_uniform() && in_list {
                break;
            }
        }
        let value = if in_list { self.element(&ty, depth) } else { self.expr(&ty, depth) };
        let guard = |inner: String, test: &String| format!("if {test} {{ {inner} }} {{ }};");
        tests.iter().rev().fold(format!("let {path} = {value};"), guard)
    }

    /// A function that uses a name which is bound only after it.
    fn later_binding(&mut self, depth: usize) -> String {
        let (ty, result) = (self.ty(1), self.useful_ty());
        let value = self.expr(&ty, depth);
        let later = self.bind("later", &ty, Role::Plain);
        let function = self.function(&Ty::Num, &result, depth);
        let early = match self.scope.last().cloned() {
            Some(var) if self.slip() => format!("print ({} 1);", var.name),
            _ => String::new(),
        };
        format!("{function}{early}\nlet {later} = {value};")
    }

    fn pattern(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Product(parts) if parts.len() > 1 && !self.dice.one_in(3) => {
                format!("({})", parts.iter().map(|part| self.pattern(part)).collect::<Vec<_>>().join(", "))
            }
            _ => self.bind("p", ty, Role::Plain),
        }
    }

    /// Makes a function's body, and gives with it the calls that it makes.
    fn body(&mut self, repeats: usize, make: impl FnOnce(&mut Self) -> String) -> (String, usize) {
        let outer = (std::mem::take(&mut self.cost), std::mem::replace(&mut self.repeats, repeats));
        self.level += 1;
        let text = self.scoped(make);
        self.level -= 1;
        let cost = (1 + self.cost) * repeats;
        (self.cost, self.repeats) = outer;
        (text, cost)
    }

    /// Defines a function that does not call itself. It is the last thing in scope afterwards.
    pub(super) fn function(&mut self, argument: &Ty, result: &Ty, depth: usize) -> String {
        let (text, cost) = self.body(1, |g| {
            let pattern = if g.dice.one_in(12) { String::new() } else { g.pattern(argument) };
            let pattern = if pattern.starts_with('(') { pattern } else { format!("({pattern})") };
            format!("{pattern} {}", g.braces(result, depth))
        });
        let name = self.bind("f", &Ty::fun(argument.clone(), result.clone()), Role::Function(cost));
        format!("fun {name} {text};")
    }

    pub(super) fn definition(&mut self, depth: usize) -> String {
        let mut parts: Vec<Ty> = (0..self.dice.pick(&[1, 1, 2, 2, 3, 4, 9])).map(|_| self.ty(2)).collect();
        let result = if self.dice.one_in(2) { self.dice.pick(&parts) } else { self.ty(2) };
        let argument = if parts.len() == 1 { parts.remove(0) } else { Ty::Product(parts) };
        if self.dice.one_in(3) {
            self.recursive(&argument, &result, depth)
        } else {
            self.function(&argument, &result, depth)
        }
    }

    /// One function that counts down through itself, or two through each other, and one that starts them.
    fn recursive(&mut self, argument: &Ty, result: &Ty, depth: usize) -> String {
        let names: Vec<String> = (0..self.dice.pick(&[1, 1, 2])).map(|_| self.name("r")).collect();
        let (calls, levels) = self.dice.pick(&[(1, 3), (1, 8), (1, 16), (2, 4)]);
        let (ty, mut text, mut total) = (Ty::fun(argument.clone(), result.clone()), String::new(), 0);
        for (index, name) in names.iter().enumerate() {
            let (body, cost) = self.body(levels * calls * calls, |g| {
                let (n, pattern) = (g.bind("n", &Ty::Num, Role::Counter), g.pattern(argument));
                let base = g.braces(result, 1);
                let (name, role) = (&names[(index + 1) % names.len()], Role::Recursion(format!("{n} - 1")));
                let mut step = String::new();
                for _ in 0..calls {
                    let next = Var { name: name.clone(), ty: ty.clone(), role: role.clone() };
                    let call = g.call(&next, depth);
                    if calls == 1 && g.dice.one_in(2) {
                        return format!("({n}, {pattern}) {{ if ({n} < 1) {base} {{ {call} }} }}");
                    }
                    step += &format!("let {} = {call};\n", g.bind("v", result, Role::Plain));
                }
                format!("({n}, {pattern}) {{ if ({n} < 1) {base} {{ {step}{} }} }}", g.expr(result, depth))
            });
            text += &format!("fun {name} {body};\n");
            total = total.max(cost);
        }
        let start = self.bind("f", &ty, Role::Function(total));
        format!("{text}fun {start} (x) {{ {} ({levels}, x) }};", names[0])
    }

    /// A loop that carries values round, as an expression that gives the first of them.
    pub(super) fn looping(&mut self, ty: &Ty, rounds: usize, depth: usize, prints: bool) -> String {
        let mut types = vec![ty.clone()];
        types.extend((0..self.dice.below(3)).map(|_| self.useful_ty()).collect::<Vec<_>>());
        let starts: Vec<String> = types.iter().map(|ty| self.expr(ty, 2)).collect();
        let name = self.name("loop");
        let (body, cost) = self.body(if prints { rounds / 4 + 1 } else { rounds * self.repeats }, |g| {
            let i = g.bind("i", &Ty::Num, Role::Counter);
            let carried: Vec<String> = types.iter().map(|ty| g.bind("a", ty, Role::Plain)).collect();
            let mut work = g.statements(depth);
            if prints {
                work += &g.exercise(depth);
            }
            let next: Vec<String> = types.iter().map(|ty| g.expr(ty, depth)).collect();
            let (all, next) = (carried.join(", "), next.join(", "));
            if prints && !g.dice.one_in(4) {
                work += &format!("print ({all}, {i});\n");
            }
            let step = format!("{work}{name} ({i} + 1, {next})");
            format!("({i}, {all}) {{ if ({i} < {rounds}) {{\n{step} }} {{ {} }} }}", carried[0])
        });
        self.cost += cost / self.repeats;
        format!("{{ fun {name} {body};\n{name} (0, {}) }}", starts.join(", "))
    }

    /// Prints what the functions in scope give.
    fn exercise(&mut self, depth: usize) -> String {
        let is_cheap = |var: &&Var| matches!(var.role, Role::Function(cost) if cost <= 2 * BUDGET);
        let functions: Vec<Var> = self.scope.iter().filter(is_cheap).cloned().collect();
        let last = functions.iter().rev().take(3);
        last.map(|var| format!("print {};\n", self.call(var, depth - 1))).collect()
    }

    pub(super) fn main_loop(&mut self) -> String {
        let (ty, rounds) = (self.useful_ty(), self.dice.pick(&[3, 8, 14, 14, 30, 30, 45]));
        format!("print {};", self.looping(&ty, rounds, 3, true))
    }
}

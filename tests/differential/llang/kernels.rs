//! Small loops that do just one kind of thing. They reach a particular guard far more often than a large program.

use super::{Generator, Role, Ty};

impl Generator<'_> {
    pub(super) fn kernel(&mut self) -> String {
        let rounds = self.dice.pick(&[14, 30, 45]);
        self.size = 8;
        let (start, step) = if self.dice.one_in(2) { self.arithmetic_kernel() } else { self.list_kernel() };
        format!("fun go (i, a, b, c) {{ if (i < {rounds}) {{\n{step} }} {{ }} }}\ngo (0, {start})\n")
    }

    fn arithmetic_kernel(&mut self) -> (String, String) {
        let results: Vec<String> = (0..3).map(|_| self.formula(3)).collect();
        let any = self.dice.pick(&["0", "(if (y < 5) { () } { x }) == 1", "x != ()", "(x, y) == (y, x)"]);
        let function = format!("fun f (x, y) {{ ({}, {any}) }}", results.join(", "));
        let (x, y) = (self.sweep(), self.sweep());
        let next = self.formula(2).replace('x', "a").replace('y', "i");
        ("1, 0, 0".into(), format!("{function}\nprint (f ({x}, {y}), a);\ngo (i + 1, {next}, b, c)"))
    }

    /// In `x` and `y`.
    fn formula(&mut self, depth: usize) -> String {
        let part = |g: &mut Self| g.formula(depth - 1);
        match if depth == 0 { self.dice.below(3) } else { self.dice.below(14) } {
            0 => "x".into(),
            1 => "y".into(),
            2 => self.literal(),
            3..=8 => {
                format!("({} {} {})", part(self), self.dice.pick(&["+", "-", "*", "*", "%", "%"]), part(self))
            }
            9 => format!("(-{})", part(self)),
            10 => format!("(floor ({} / {}))", part(self), part(self)),
            11 => format!("({} {} {})", part(self), self.dice.pick(&["==", "!=", "<", "/"]), part(self)),
            _ => {
                let test = format!("{} {} {}", self.formula(0), self.comparison(), self.formula(0));
                format!("(if ({test}) {{ {} }} {{ {} }})", part(self), part(self))
            }
        }
    }

    /// A number that crosses 0 or an edge as `i` grows, or that suddenly is something else.
    fn sweep(&mut self) -> String {
        let turn = self.dice.pick(&[3, 8, 12, 27]);
        match self.dice.below(8) {
            0 | 1 => format!("{turn} - i"),
            2 => format!("i - {turn}"),
            3 => format!("{} {} i", self.literal(), self.dice.pick(&["+", "-", "*"])),
            4 => "i * i * i * i * i * i * i".into(),
            5 => format!("if (i == {turn}) {{ {} : Closure }} {{ i % 3 }}", self.dice.below(3)),
            _ => format!("if (i < {turn}) {{ i + 1 }} {{ {} }}", self.literal()),
        }
    }

    /// Three lists are made from each other again and again, so they share buffers in every way.
    fn list_kernel(&mut self) -> (String, String) {
        let elements = ["#", "#", "(#, 0.5)", "[#; 1]", "range (#, # + 13)", "(#, [#])", "(#, 1) : Num"];
        let element = self.dice.pick(&elements);
        let (length, nested) = (self.dice.pick(&[0, 2, 13, 13, 16]), element.starts_with(['[', 'r']));
        let start =
            format!("{{ fun e (n) {{ {} }} map (e, range (0, {length})) }}", element.replace('#', "n"));
        self.scope.push(super::Var { name: "i".into(), ty: Ty::Num, role: Role::Counter });
        let mut step = String::new();
        for index in 0..2 + self.dice.below(4) {
            let [to, from] = [(); 2].map(|()| self.dice.pick(&["a", "a", "b", "c"]));
            let from = if self.dice.one_in(2) { to } else { from };
            let (new, at) = (element.replace('#', &format!("(i + {index})")), self.position(to));
            let mut change = match self.dice.below(16) {
                0..=2 => format!("let {to} = {from} @ [{new}];"),
                3 | 4 => format!("let {to} = [{new}] @ {from};"),
                5 => format!("let {to} = tail ({from} @ [{new}]);"),
                6 => format!("if (len {from}) {{ let {to} = tail {from}; }} {{ }};"),
                7 => format!("let {to} = {from};"),
                8 => format!("if (len {to} + len {from} < 40) {{ let {to} = {to} @ {from}; }} {{ }};"),
                9 => format!("if (len {to}) {{ print ({to}.{at}) }} {{ }};"),
                10 => format!("if (i == 12) {{ let {to} = {}; }} {{ }};", self.odd_list(from)),
                11..=13 if nested => format!("if (len {to}) {{ let {to}.{at}.(i % 2) = -i; }} {{ }};"),
                _ => format!("if (len {to}) {{ let {to}.{at} = {new}; }} {{ }};"),
            };
            if self.dice.one_in(4) {
                change = format!("if {} {{ {change} }} {{ }};", self.condition(0));
            }
            step += &format!("{change}\n");
        }
        // Looking at an old version gives it a buffer of its own, so some kernels seldom look.
        let every = self.dice.pick(&[1, 4, 13]);
        step += &format!("if (i % {every} == 0) {{ print (a, b, c, type a) }} {{ }};\ngo (i + 1, a, b, c)");
        (format!("{start}, {start}, []"), step)
    }

    fn odd_list(&mut self, from: &str) -> String {
        self.dice.pick(&["[]", "tail [()] @ []", "# : List", "# : Num", "# : (List Type)"]).replace('#', from)
    }
}

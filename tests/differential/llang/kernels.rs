//! Small loops that do just one kind of thing. They reach a particular guard far more often than a large program.

use super::Generator;

impl Generator<'_> {
    pub(super) fn kernel(&mut self) -> String {
        let rounds = self.dice.pick(&[14, 30, 45]);
        self.size = 8;
        let (start, step) = if self.dice.one_in(3) { self.arithmetic_kernel() } else { self.list_kernel() };
        format!(
            "fun go (i, a, b, c, held) {{ if (i < {rounds}) {{\n{step} }} {{ (a, b, c, held) }} }}\ngo (0, {start})\n"
        )
    }

    fn arithmetic_kernel(&mut self) -> (String, String) {
        let results: Vec<String> = (0..3).map(|_| self.formula(3)).collect();
        let any = self.dice.pick(&["z == 1", "z != ()", "x == z", "(x, z) == (z, x)", "type z"]);
        let function = format!("fun f (x, y, z) {{ ({any}, {}) }}", results.join(", "));
        let usual = self.dice.pick(&["()", "[i]", "2", "(i, 1)"]);
        let odd = self.dice.pick(&["1 : Closure", "() : Num", "nan", "[]", "Num"]);
        let z = format!("if (i % 2) {{ {usual} }} {{ if (i == 12) {{ {odd} }} {{ i % 3 }} }}");
        let (x, y) = (self.sweep(), self.sweep());
        let next = format!("{{ let x = a; let y = i; {} }}", self.formula(2));
        (
            "1, 0, 0, 0".into(),
            format!("{function}\nprint (f ({x}, {y}, {z}), a);\ngo (i + 1, {next}, b, c, held)"),
        )
    }

    /// In `x` and `y`.
    fn formula(&mut self, depth: usize) -> String {
        let part = |g: &mut Self| g.formula(depth - 1);
        match if depth == 0 { self.dice.below(3) } else { self.dice.below(15) } {
            0 => "x".into(),
            1 => "y".into(),
            2 => self.literal(),
            3..=8 => {
                format!("({} {} {})", part(self), self.dice.pick(&["+", "-", "*", "*", "%", "%"]), part(self))
            }
            9 => format!("(-{})", part(self)),
            10 => format!("(floor ({} / {}))", part(self), part(self)),
            12 if self.dice.one_in(3) => format!("(abs {})", part(self)),
            12 => format!("({} ({}, {}))", self.dice.pick(&["min", "max"]), part(self), part(self)),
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
            // Its square wraps round to 0 in 64 bits.
            6 => format!("if (i < {turn}) {{ i + 1 }} {{ 4294967296 }}"),
            _ => format!("if (i < {turn}) {{ i + 1 }} {{ {} }}", self.literal()),
        }
    }
}

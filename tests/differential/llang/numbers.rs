//! Numbers, conditions and indexes.

use super::{Generator, Ty, Var};

const SMALL: &[&str] = &["1", "0", "2", "3", "5", "7", "10", "(-1)", "(-3)", "0", "1", "97", "1000"];
/// Around where the JIT's integers, a double's whole numbers and machine integers end.
const EDGES: &[&str] = &[
    "0.5",
    "(-0)",
    "(-0.5)",
    "2.5",
    "0.1",
    "nan",
    "inf",
    "(-inf)",
    "2147483648",
    "4294967295",
    "4294967296",
    "47453133",
    "2251799813685240",
    "2251799813685247",
    "2251799813685248",
    "(-2251799813685247)",
    "(-2251799813685249)",
    "4503599627370497",
    "9007199254740991",
    "9007199254740992",
    "(-9007199254740992)",
    "4611686018427387904",
    "9223372036854775807",
    "(-9223372036854775808)",
    "1e308",
    "5e-324",
];
const COMPARISONS: &[&str] = &["<", "<=", ">", ">=", "==", "!="];

impl Generator<'_> {
    pub(super) fn literal(&mut self) -> String {
        let choices = if self.edgy && self.dice.one_in(3) { EDGES } else { SMALL };
        self.dice.pick(choices).to_owned()
    }

    pub(super) fn comparison(&mut self) -> &'static str {
        self.dice.pick(COMPARISONS)
    }

    pub(super) fn number(&mut self, depth: usize) -> String {
        let operand = |g: &mut Self| g.expr(&Ty::Num, depth);
        match self.dice.below(24) {
            0..=7 => format!("({} {} {})", operand(self), self.dice.pick(&["+", "-", "*"]), operand(self)),
            8 => {
                let mut operator = || self.dice.pick(&["+", "-", "*", "<", "+ -"]);
                let (first, second) = (operator(), operator());
                format!("({} {first} {} {second} {})", operand(self), operand(self), operand(self))
            }
            9 | 10 => format!("({} % {})", operand(self), self.dice.pick(&["7", "2", "1009", "(-3)", "16"])),
            11 | 12 if self.edgy => {
                format!("({} {} {})", operand(self), self.dice.pick(&["/", "%"]), operand(self))
            }
            11 | 12 => format!("(floor ({} / {}))", operand(self), self.dice.pick(&["2", "3", "(-4)"])),
            13 => format!("(-{})", operand(self)),
            14 => {
                let names = ["abs", "floor", "sqrt"];
                format!("({} {})", self.dice.pick(&names[..2 + usize::from(self.edgy)]), operand(self))
            }
            15 => format!("({} ({}, {}))", self.dice.pick(&["min", "max"]), operand(self), operand(self)),
            16 => self.condition(depth),
            17 => match self.find(|var| matches!(var.ty, Ty::List(_) | Ty::Product(_))) {
                Some(var) => format!("(len {})", var.name),
                None => format!("(len {})", self.expr(&Ty::list(Ty::Num), depth)),
            },
            18 => {
                let (test, list) = (self.condition(0), self.expr(&Ty::list(Ty::Num), depth));
                format!("{{ (if {test} {{ _prim_len }} {{ _prim_type }}) {list}; _reg_out == 3 }}")
            }
            19 => match self.find(|var| var.ty == Ty::Any) {
                Some(Var { name, .. }) => {
                    let other = self.dice.pick(&["()", "[]", "0", "1", "(1, 1)"]);
                    format!("({name} == {other})")
                }
                None => format!("{{ _prim_floor {} _reg_out }}", operand(self)),
            },
            // These pass through 0, and over the edge near a literal, when the code is already hot.
            _ => match self.counter() {
                Some(i) if self.dice.one_in(2) => format!("({i} - {})", self.dice.pick(&[2, 7, 12, 25])),
                Some(i) => format!("({} {} {i})", self.literal(), self.dice.pick(&["+", "-", "*"])),
                None => self.literal(),
            },
        }
    }

    pub(super) fn condition(&mut self, depth: usize) -> String {
        match (self.dice.below(8), self.counter()) {
            (0..=2, Some(i)) => {
                format!("({i} {} {})", self.comparison(), self.dice.pick(&[1, 2, 4, 7, 12, 25, 40]))
            }
            (3, Some(i)) => format!("({i} % {0} == {0} - 1)", self.dice.pick(&[2, 3, 7, 11])),
            (4, _) => self.expr(&Ty::Num, depth),
            (5, _) => {
                let ty = Some(self.useful_ty()).filter(Ty::is_comparable).unwrap_or(Ty::Type);
                let (a, b) = (self.expr(&ty, depth), self.expr(&ty, depth));
                let b = if self.dice.one_in(4) { self.dice.pick(&["[]", "()", "0"]).to_owned() } else { b };
                format!("({a} {} {b})", self.dice.pick(&["==", "!="]))
            }
            _ => {
                let (a, b) = (self.expr(&Ty::Num, depth), self.expr(&Ty::Num, depth));
                format!("({a} {} {b})", self.comparison())
            }
        }
    }

    /// An index into a list or a product that is not empty.
    pub(super) fn position(&mut self, of: &str) -> String {
        match (self.dice.below(8), self.counter()) {
            (_, Some(i)) if self.slip() => format!("({i} - {})", self.dice.below(2)),
            (0, _) => "0".into(),
            (1, _) => {
                format!("(len {of} {})", self.dice.pick(&["- 1", "/ 2", "- 0.5", "* (-0)", "* 0 - 0.5"]))
            }
            (2, Some(i)) => format!("({i} / 2 % len {of})"),
            (_, Some(i)) => format!("({i} * {} % len {of})", self.dice.pick(&[1, 1, 5])),
            (_, None) => format!("({} % len {of})", self.dice.below(20)),
        }
    }
}

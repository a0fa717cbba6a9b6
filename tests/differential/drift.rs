//! Loops of whole numbers, in either language, whose values change sign or cross an edge only once the code is hot.
//!
//! They print nothing as they go, since a call keeps `hoist` and `ranges` from doing their most. A few make one
//! between reads of a list, which may move its elements.

use crate::dice::Dice;
use llc_bytecode::Lang;

const ROUNDS: i64 = 48;
const FACTORS: &[i64] = &[2, 3, 1000, 1 << 16, 1_000_000, 1 << 26, 1 << 31];
/// The last ones are larger than most values, which makes a remainder needless.
const DIVISORS: &[i64] = &[2, 7, 10, 1 << 32, 1_000_000_000_000, 1 << 50];
/// It recurses too deep to be inlined. Its update of a long shared list takes the elements from the caller's version.
const POKE: &str = "fun poke (l, n, changes) {
if (n) { (n, poke (l, n - 1, changes)) } else if (changes) { let l.0 = 77; l } else { () } }\n";

struct Generator<'a> {
    dice: Dice<'a>,
    lang: Lang,
    /// It keeps to smaller numbers, since in Core an overflow ends the program.
    is_tame: bool,
}

/// In the loop `i` counts, `p` and `q` change, `a`, `b` and the flag `f` stay, and `t` sums up what was seen.
pub fn program(lang: Lang, choices: &[u8]) -> String {
    let mut dice = Dice(choices);
    let is_tame = lang == Lang::Core && dice.one_in(2);
    let mut g = Generator { dice, lang, is_tame };
    let (c, p, q) = (g.drifting(), g.next("p"), g.next("q"));
    let (seen, also) = (g.observation(), g.observation());
    // The first calls make the profile, with small invariants on one side of `f` and large ones on the other.
    let starts =
        [[0, 5, 3, 1], [g.start(), 100_000_000, 3, 0], [g.start(), g.edge(), g.edge(), g.dice.pick(&[0, 1])]];
    let starts = starts.map(|start| start.map(|n| g.literal(n)));
    if lang == Lang::Core {
        let calls = starts.map(|[p, a, b, f]| format!("cons (go 0 {p} 1 {a} {b} {f} 0)"));
        return format!(
            "go i p q a b f t = if (i >= {ROUNDS}) (MkPair t (MkPair p q))\n\
             (let c = {c} in let p2 = {p}; q2 = {q}; t2 = t + {seen} + {also} in\n\
             seq p2 (seq q2 (seq t2 (go (i + 1) p2 q2 a b f t2)))) ;\n\
             main = {} nil))\n",
            calls.join(" (")
        );
    }
    let calls =
        starts.map(|[p, a, b, f]| format!("print (go (range (0, 130), 0, {p}, 1, {a}, {b}, {f}, 0));\n"));
    format!(
        "{POKE}fun go (l, i, p, q, a, b, f, t) {{ if (i >= {ROUNDS}) {{ (t, p, q) }} else {{\n\
         let c = {c};\ngo (l, i + 1, {p}, {q}, a, b, f, t + {seen} + {also}) }} }}\n{}",
        calls.concat()
    )
}

impl Generator<'_> {
    fn literal(&self, n: i64) -> String {
        if n < 0 { format!("(0 - {})", -n) } else { n.to_string() }
    }

    fn edge(&mut self) -> i64 {
        let last = if self.lang == Lang::L { 1 << 51 } else { 1 << 61 };
        self.dice.pick(&[0, 1 << 31, 1 << 32, 1 << 53, last][..if self.is_tame { 2 } else { 5 }])
            * self.dice.pick(&[1, 1, -1])
    }

    /// A turn in which the code is hot.
    fn late(&mut self) -> i64 {
        self.dice.pick(&[23, 31, 44])
    }

    /// Counting from here, up or down, crosses an edge late.
    fn start(&mut self) -> i64 {
        self.edge() + self.late() * self.dice.pick(&[1, -1])
    }

    fn choice(&self, test: &str, then: &str, otherwise: &str) -> String {
        match self.lang {
            Lang::L => format!("(if ({test}) {{ {then} }} else {{ {otherwise} }})"),
            Lang::Core => format!("(if ({test}) {then} {otherwise})"),
        }
    }

    fn quotient(&self, x: &str, divisor: i64) -> String {
        let floor = if self.lang == Lang::L { "floor " } else { "" };
        format!("({floor}({x} / {}))", self.literal(divisor))
    }

    fn remainder(&self, x: &str, divisor: i64) -> String {
        match self.lang {
            Lang::L => format!("({x} % {divisor})"),
            Lang::Core => format!("({x} - ({x} / {divisor}) * {divisor})"),
        }
    }

    /// A function of the counter, whose range the loop's test bounds.
    fn drifting(&mut self) -> String {
        let falls = !self.dice.one_in(3);
        let (mut x, mut at_crossing) =
            if falls { (format!("({ROUNDS} - i)"), ROUNDS - self.late()) } else { ("i".into(), self.late()) };
        if self.dice.one_in(2) {
            (x, at_crossing) = (self.quotient(&x, 2), at_crossing / 2);
        }
        if !self.dice.one_in(4) {
            let divisor = self.dice.recent(DIVISORS).unwrap_or(1);
            x = self.remainder(&x, divisor);
        }
        let edge = if self.dice.one_in(3) { self.edge() } else { 0 };
        format!("{x} + {}", self.literal(edge - at_crossing))
    }

    fn next(&mut self, own: &str) -> String {
        let (x, factor, divisor) =
            (self.dice.pick(&["c", "c", "p", "q"]), self.dice.pick(FACTORS), self.dice.pick(DIVISORS));
        match self.dice.below(14) {
            0 => "c".into(),
            1..=3 | 11 | 12 => format!("(c * {factor})"),
            4 => format!("({own} + 1)"),
            5 => format!("({own} - 1)"),
            6 => format!("({own} {} {x})", self.dice.pick(&["+", "-"])),
            7 => format!("({own} * 2 + 1)"),
            8 => self.remainder(&format!("({own} * {factor} + {x})"), divisor),
            9 => self.quotient(&format!("({x} - i)"), divisor),
            10 => format!("({x} * {})", self.dice.pick(&["c", "i", "b"])),
            _ => {
                let (test, other) = (self.test(), self.next(own));
                self.choice(&test, own, &other)
            }
        }
    }

    fn test(&mut self) -> String {
        let x = self.dice.pick(&["p", "q", "p + 1", "p + i", "q + 1", "q - 1", "c", "p - q"]);
        let edge = if self.dice.one_in(2) { self.edge() } else { 0 };
        format!("{x} {} {}", self.dice.pick(&["<", "<=", ">", ">=", "=="]), self.literal(edge))
    }

    /// A small number that shows something of the loop's values.
    fn observation(&mut self) -> String {
        let x = self.dice.pick(&["p", "q", "c"]);
        match self.dice.below(8) {
            0 => self.remainder(x, 7),
            1 if self.lang == Lang::L => {
                let inner = self.choice(&format!("{x} < len l"), &format!("l.{x}"), "2");
                if self.dice.one_in(4) { inner } else { self.choice(&format!("{x} < 0"), "1", &inner) }
            }
            4 if self.lang == Lang::L => {
                format!("l.{} + len (poke (l, 9, i == {}))", self.dice.pick(&["0", "(i % 3)"]), self.late())
            }
            2 | 3 => {
                let divisor = self.dice.pick(&[-1, 3]);
                let quotient = self.quotient("(a * 4)", divisor);
                let y = self.dice.pick(&["(a * b)", "(a * b)", "(a + b)", &quotient]);
                let otherwise = if self.dice.one_in(3) { "1".into() } else { self.remainder(y, 11) };
                self.choice("f == 1", &self.remainder(y, 7), &otherwise)
            }
            _ => {
                let test = self.test();
                self.choice(&test, "1", "0")
            }
        }
    }
}

//! Loops that read and change many numbers of one state, as a simulation does. Most updates are in place, so reads are
//! merged and moved past them, until a rare round shares a part, replaces it, or brings a number of a new kind.

use crate::dice::Dice;

const START: &str =
    "(1, 2, (3, 4, [5; 6; 7]), GRID, [(1, 2, [3; 4]); (5, 6, [7; 8]); (9, 1, [2; 3])], CUBE, [1; 2; 3])";
const GRIDS: &[&str] = &[
    "[[1; 2; 3]; [4; 5; 6]; [7; 8; 9]]",
    "repeat (repeat (1, 3), 3)",
    "repeat (range (0, 140), 3)",
    "map (fun (k) { range (k, k + 140) }, range (0, 3))",
];
const CUBES: &[&str] = &["[[[1; 2]; [3; 4]]; [[5; 6]; [7; 8]]]", "repeat (repeat (repeat (0, 2), 2), 2)"];

/// Paths from the state. `#n` is any index below n.
const NUMBERS: &[&str] =
    &["0", "1", "#2", "2.#2", "2.2.#3", "3.#3.#3", "3.#3.#3", "4.#3.#2", "4.#3.2.#2", "5.#2.#2.#2", "6.#2"];
/// Parts of one type, with a new one and the way from one to a number.
const PARTS: &[(&str, &str, &str)] = &[
    ("2", "(i, j, [h; 1; 2])", "2.#3"),
    ("2.2", "[j; h; i]", "#3"),
    ("3.#3", "[h; i; j]", "#3"),
    ("3", "repeat ([i; j; h], 3)", "#3.#3"),
    ("4.#3", "(h, j, [i; 0])", "#2"),
    ("4.#3.2", "[j; h]", "#2"),
    ("5.#2", "[[i; j]; [h; 0]]", "#2.#2"),
    ("5.#2.#2", "[h; i]", "#2"),
];
const SUMS: &[&str] = &["(A + B) % 97", "A + 1", "A - B", "min (A, B)", "(A * 3 + j) % 1009", "h", "A"];
const ODDITIES: &[&str] = &["A + 4294967290", "-A", "A / 4", "0 * -A", "A * 65536 * 65536 * 65536 * 64"];
const STACK_STEPS: &[&str] = &[
    "s.6 @ [h]",
    "[j] @ s.6",
    "tail (s.6) @ [i]",
    "slice (s.6 @ [j; i], 1, len (s.6) + 1)",
    "slice ([h] @ s.6, -1, 3)",
];

/// `BODY` runs for 5 values of `i` and 12 of `j`, or in some turns `ODD` does.
const LOOPS: &[&str] = &[
    "fun go (s, h, past, i, j) { switch | i == 5 -> { (s, h, past) } | j == 12 -> { go (s, h, past, i + 1, 0) }\n\
     | 1 -> { BODY go (s, h, past, i, j + 1) } end }\nfun run (s) { go (s, 0, [s0], 0, 0) }",
    "fun go (s, h, past, i, j) { switch | i == 5 -> { (s, h, past) } | j == 12 -> { go (s, h, past, i + 1, 0) }\n\
     | j % 5 == 4 -> { ODD go (s, h, past, i, j + 1) } | 1 -> { BODY go (s, h, past, i, j + 1) } end }\n\
     fun run (s) { go (s, 0, [s0], 0, 0) }",
    "fun run (s) { fold (fun (state, i) { fold (fun ((s, h, past), j) { BODY (s, h, past) }, state, range (0, 12)) },\n\
     (s, 0, [s0]), range (0, 5)) }",
    "fun step (s, h, past, i, j) { if ((i + j) % 3) { BODY (s, h, past) } { ODD (s, h, past) } }\n\
     fun go (s, h, past, k) { if (k == 60) { (s, h, past) } {\n\
     let (s, h, past) = step (s, h, past, floor (k / 12), k % 12); let s.0 = s.0 + 1; go (s, h, past, k + 1) } }\n\
     fun run (s) { go (s, 0, [s0], 0) }",
];

struct Generator<'a> {
    dice: Dice<'a>,
    /// Whether each turn takes the state apart, and puts it together again.
    is_spread: bool,
}

pub fn program(mut dice: Dice) -> String {
    let start = START.replace("GRID", dice.pick(GRIDS)).replace("CUBE", dice.pick(CUBES));
    let (main_loop, count) = (dice.pick(LOOPS), dice.pick(&[2, 3, 5, 8]));
    let mut generator = Generator { is_spread: dice.one_in(3), dice };
    let main_loop = main_loop.replace("BODY", &generator.block(count)).replace("ODD", &generator.block(2));
    format!("let s0 = {start};\n{main_loop}\nprint (run {start});\nprint (s0, (run s0).1);\n")
}

impl Generator<'_> {
    fn block(&mut self, count: usize) -> String {
        let text: String = (0..count).map(|_| self.statement() + "\n").collect();
        if !self.is_spread {
            return text;
        }
        let names: Vec<String> = (0..7).map(|field| format!("part{field}")).collect();
        let text = (0..7).fold(text, |text, field| text.replace(&format!("s.{field}"), &names[field]));
        let whole = format!("({})", names.join(", "));
        format!("let {whole} = s;\n{}let s = {whole};\n", text.replace("[s]", &format!("[{whole}]")))
    }

    fn path(&mut self, pattern: &str) -> String {
        let index = |(level, part): (usize, &str)| match part.strip_prefix('#') {
            Some(size) if level == 0 && self.is_spread || self.dice.one_in(3) => {
                self.dice.below(size.parse().unwrap()).to_string()
            }
            Some(size) => format!("({} % {size})", self.dice.pick(&["i", "i", "j", "(i + 1)", "(j + 1)"])),
            None => part.to_owned(),
        };
        pattern.split('.').enumerate().map(index).collect::<Vec<_>>().join(".")
    }

    fn number(&mut self) -> String {
        let pattern = self.dice.pick(NUMBERS);
        format!("s.{}", self.path(pattern))
    }

    fn rarely(&mut self) -> String {
        format!("i == {} && j % {} == 3", 1 + self.dice.below(4), self.dice.pick(&[4, 12]))
    }

    fn sum(&mut self) -> String {
        let mut form = self.dice.pick(SUMS).to_owned();
        if self.dice.one_in(10) {
            form = format!("if ({}) {{ {} }} {{ {form} }}", self.rarely(), self.dice.pick(ODDITIES));
        }
        form.replace('A', &self.number()).replace('B', &self.number())
    }

    fn statement(&mut self) -> String {
        let (part, new, inner) = self.dice.pick(PARTS);
        let (place, other, inner) = (self.path(part), self.path(part), self.path(inner));
        let tally = |number: &str| format!("let h = (h * 7 + floor (abs ({number})) % 1000) % 1009;");
        match self.dice.below(16) {
            0..=5 => format!("let {} = {};", self.number(), self.sum()),
            6..=8 => tally(&self.number()),
            9 => format!(
                "let held = s.{place}; let {} = {}; {}",
                self.number(),
                self.sum(),
                tally(&format!("held.{inner}"))
            ),
            10 => format!("let row = s.{place}; let row.{inner} = {}; let s.{place} = row;", self.sum()),
            11 => format!("let s.{place} = {new};"),
            12 => format!("let s.{place} = if ({}) {{ s.{other} }} {{ s.{place} }};", self.rarely()),
            13 => format!(
                "let past = if ({}) {{ [s] }} {{ past }}; {}",
                self.rarely(),
                tally(&format!("past.0.{place}.{inner}"))
            ),
            14 => format!("let s.6 = {};", self.dice.pick(STACK_STEPS)),
            _ => {
                let (a, b) = (self.number(), self.number());
                format!("let first = {a}; let {a} = {b}; let {b} = first;")
            }
        }
    }
}

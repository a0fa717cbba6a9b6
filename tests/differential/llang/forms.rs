//! Random programs of several files, made of the forms that llc adds to the paper's language.
//!
//! Operators come in flat rows with no parentheses, and operands print, so that any difference in grouping, in
//! order or in what is skipped shows in the output. Every name holds a number, but for a few slips.

use crate::dice::Dice;
use llc_frontend::SourceMap;
use llc_frontend::ir::Lang;

/// The line between two files. They import each other by their positions, and the first is the program's own.
pub const NEXT_FILE: &str = "// next file\n";

const NAMES: [&str; 4] = ["a", "b", "c", "inf"];
const BUILT_IN: [&str; 12] = ["&&", "||", "&&", "||", "+", "-", "*", "%", "<", "==", "!=", ">="];
const SYMBOLS: [&str; 7] = ["^", "<", "+", "|", "&", "∘", "!"];

struct Generator<'a> {
    dice: Dice<'a>,
    /// What the file at hand can use.
    operators: Vec<String>,
    names: Vec<String>,
    /// How many spellings all the files have declared.
    declared: usize,
    /// One for each priority, since the two groupings may not meet.
    groups_right: u32,
    slips: usize,
    /// Compound forms left before only leaves are made.
    size: usize,
}

/// What a file gives.
#[derive(Clone)]
struct Library {
    operators: Vec<String>,
    names: Vec<String>,
}

pub fn files(lang: Lang, source: &str) -> SourceMap {
    SourceMap::of_texts(lang, &Vec::from_iter(source.split(NEXT_FILE)))
}

pub fn program(choices: &[u8]) -> String {
    let mut dice = Dice(choices);
    let (count, slips, groups_right) =
        (dice.pick(&[1, 1, 2, 3, 4]), dice.pick(&[0, 0, 1, 2]), dice.below(1 << 16));
    // The built-in operators have -2 to 2, and group to the left.
    let groups_right = (groups_right as u32 * 9) & !(0b11111 << 7);
    let mut g = Generator {
        dice,
        operators: Vec::new(),
        names: Vec::new(),
        declared: 0,
        groups_right,
        slips,
        size: 0,
    };
    let (mut texts, mut libraries) = (Vec::new(), Vec::new());
    for file in (0..count).rev() {
        let (text, library) = g.file(file, &libraries);
        texts.push(text);
        libraries.push((file, library));
    }
    texts.reverse();
    texts.join(NEXT_FILE)
}

impl Generator<'_> {
    fn file(&mut self, file: usize, libraries: &[(usize, Library)]) -> (String, Library) {
        let mut text = String::new();
        (self.operators, self.names) = (Vec::new(), vec!["inf".into()]);
        for (other, library) in libraries {
            if !self.dice.one_in(4) {
                text += &format!("import \"{other}\";\n");
                self.operators.extend(library.operators.iter().cloned());
                self.names.extend(library.names.iter().cloned());
            }
        }
        let imported = self.operators.len();
        // Every file binds these, so that they hide each other's. `inf` starts as the predefined one.
        text += "fun _show (x) { print x; x }\nlet (a, b, c) = (1, 0, 2);\n";
        self.names.extend(["a", "b", "c"].map(String::from));
        for _ in 0..2 + self.dice.below(5) {
            self.size = 12;
            text += &if self.dice.one_in(2) { self.declaration() } else { self.statement(3) };
            text += "\n";
        }
        self.size = 16;
        let (own, rounds) = (format!("own{file}"), self.dice.pick(&[1, 3, 12, 30]));
        let (work, next) = (self.statement(2), self.expr(3));
        text += &format!(
            "fun _loop (i, a) {{ {work}\nif (i < {rounds}) {{ _loop (i + 1, {next}) }} else {{ a }} }}\n"
        );
        text += &format!("let {own} = _loop (0, b);\nif (1) {{ let inf = {own}; }}\nprint (a, b, c, inf);\n");
        (text, Library { operators: self.operators.split_off(imported), names: vec![own] })
    }

    fn declaration(&mut self) -> String {
        let priority = self.dice.pick(&[-9, -3, -3, -2, -1, 0, 1, 2, 3, 3, 4, 9]);
        let keyword = if self.groups_right >> (priority + 9) & 1 == 1 { "infixr" } else { "infixl" };
        self.declared += 1;
        let spelling = format!("{}{}", self.dice.pick(&SYMBOLS), "~".repeat(self.declared));
        let function = match self.dice.below(8) {
            0 => "max".into(),
            1 if self.slip() => self.dice.pick(&["print", "_prim_len", "2", "fun (a, b, c) { a }"]).into(),
            2 => format!("fun (a, b) {{ {} }}", self.leaf()),
            _ => format!("fun (a, b) {{ _show ((a * 3 + b * 5 + {}) % 7) }}", self.leaf()),
        };
        self.operators.push(spelling.clone());
        format!("{keyword} \"{spelling}\" {priority} = {function};")
    }

    fn slip(&mut self) -> bool {
        let slips = self.slips > 0 && self.dice.one_in(12);
        self.slips -= usize::from(slips);
        slips
    }

    fn statement(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        self.size = self.size.saturating_sub(1);
        match self.dice.below(if depth == 0 || self.size == 0 { 2 } else { 8 }) {
            0 => format!("let {} = {};", self.dice.pick(&NAMES), self.expr(inner)),
            1 => format!("print ({});", self.expr(inner)),
            2 | 3 => {
                let (pattern, value) = self.pattern(2, &mut NAMES.to_vec(), inner);
                format!("let ({pattern}) = {value};")
            }
            4 => format!("{} {} print ({});", self.leaf(), self.dice.pick(&["&&", "||"]), self.expr(inner)),
            _ => {
                let mut text = format!("if {} {{ {} }}", self.atom(inner), self.statement(inner));
                while self.dice.one_in(3) {
                    text += &format!(" else if {} {{ {} }}", self.atom(inner), self.statement(inner));
                }
                match self.dice.below(4) {
                    0 => text + &format!(" else {{ {} }};", self.statement(inner)),
                    1 => text + &format!(" print ({});", self.expr(inner)),
                    2 => text + &format!(" -{};", self.leaf()),
                    _ => text + ";",
                }
            }
        }
    }

    /// A pattern that takes its names out of `free`, and a value that fits it.
    fn pattern(&mut self, levels: usize, free: &mut Vec<&str>, depth: usize) -> (String, String) {
        if levels == 0 || self.dice.one_in(if levels == 2 { 8 } else { 2 }) {
            let is_named = !free.is_empty() && !self.dice.one_in(3);
            let name = if is_named {
                free.remove(self.dice.below(free.len()))
            } else {
                self.dice.pick(&["_", "_", "()"])
            };
            return (name.into(), self.expr(depth));
        }
        let (patterns, mut values): (Vec<_>, Vec<_>) =
            (0..2 + self.dice.below(2)).map(|_| self.pattern(levels - 1, free, depth)).unzip();
        if self.slip() {
            values.pop();
        }
        (format!("({})", patterns.join(", ")), format!("({})", values.join(", ")))
    }

    fn expr(&mut self, depth: usize) -> String {
        let mut text = self.operand(depth);
        for _ in 0..if self.size == 0 { 0 } else { self.dice.pick(&[0, 1, 1, 2, 3, 5]) } {
            let declared = self.dice.recent(&self.operators).filter(|_| self.dice.one_in(2));
            let operator = declared.unwrap_or_else(|| self.dice.pick(&BUILT_IN).into());
            text += &format!(" {operator} {}", self.operand(depth));
        }
        text
    }

    fn operand(&mut self, depth: usize) -> String {
        let (signs, atom) = (self.dice.pick(&["", "", "", "", "-", "!", "! -", "- !"]), self.atom(depth));
        format!("{signs}{}{atom}", self.dice.pick(&["", "_show "]))
    }

    fn atom(&mut self, depth: usize) -> String {
        if depth == 0 || self.size == 0 || self.dice.one_in(2) {
            return self.leaf();
        }
        self.size -= 1;
        let (body, other) = (self.braces(depth - 1), self.atom(depth - 1));
        match self.dice.below(7) {
            0 => format!("({})", self.expr(depth - 1)),
            1 => format!("if {other} {body} else {}", self.braces(depth - 1)),
            2 => format!("if {other} {body} else if {} {} {{ c }}", self.leaf(), self.braces(depth - 1)),
            3 => format!("switch | {} -> {body} | 1 -> {{ ({other}) }} end", self.expr(depth - 1)),
            4 => format!("(fold (fun (_, (b, _)) {body}, 0, [({other}, 1); (2, 3)]))"),
            5 => format!("(fun (b) {{ fun (c) {body} }} {other} 1)"),
            _ => format!("({body})"),
        }
    }

    fn braces(&mut self, depth: usize) -> String {
        let statement = if self.dice.one_in(3) { self.statement(depth) } else { String::new() };
        // An `if` at the start of a statement would not be an operand of `!`, or take an argument.
        let value = self.expr(depth);
        format!("{{ {statement} {}{value} }}", self.dice.pick(&["1 && ", "0 || ", "0 + "]))
    }

    fn leaf(&mut self) -> String {
        match self.dice.below(5) {
            _ if self.slip() => {
                self.dice.pick(&["[1]", "(print 9)", "{ }", "_reg_out", "fun (x) { x }"]).into()
            }
            0 | 1 => self.dice.below(3).to_string(),
            _ => self.dice.pick(&self.names),
        }
    }
}

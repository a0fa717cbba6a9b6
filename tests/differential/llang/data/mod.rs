//! Hot loops over declared types, fields and patterns.
//!
//! Patterns are drawn from the values that they will meet, and then bent a little, so that most nearly match.

mod matches;
mod patterns;
mod samples;
mod templates;

use super::forms::NEXT_FILE;
use crate::dice::Dice;
use samples::Type;

/// What the loop carries. The top of `templates.rs` says what each holds.
const STATE: &str = "body, tree, table, kept";
const START: &str = "Body (0, 1, [Dot]), Leaf, dict [], None";

/// In every scope of a program, `i` is about the number of the round.
struct Generator<'a> {
    dice: Dice<'a>,
    types: Vec<Type>,
    /// Top-level functions.
    helpers: String,
    names: usize,
    rounds: usize,
    /// Whether an error is still to be planted.
    slip: bool,
}

pub fn program(choices: &[u8]) -> String {
    let mut dice = Dice(choices);
    Generator {
        rounds: dice.pick(&[6, 16, 28, 28]),
        slip: dice.one_in(4),
        types: samples::types(&mut dice),
        helpers: String::new(),
        names: 0,
        dice,
    }
    .program()
}

impl Generator<'_> {
    fn program(&mut self) -> String {
        let (layout, has_matrix) = (self.dice.below(4), self.dice.one_in(12));
        let mut body = if has_matrix { self.matrix() } else { String::new() };
        for _ in 0..=self.dice.below(if has_matrix { 2 } else { 7 }) {
            body += &self.statement();
            body.push('\n');
        }
        let (rounds, helpers) = (self.rounds, &self.helpers);
        let text = format!(
            "{helpers}fun run (i, {STATE}) {{ if (i < {rounds}) {{\n{body}run (i + 1, {STATE}) }} else {{ ({STATE}) }} }}\n\
             print (run (0, {START}));\n"
        );
        let used = templates::UTILITIES.iter().filter(|(name, _)| text.contains(name));
        let text = used.map(|(name, rest)| format!("fun {name} {rest}\n")).collect::<String>() + &text;
        let types: String = self.types.iter().filter_map(Type::declaration).collect();
        // `y` is a field too.
        match layout {
            0 | 1 => format!("{types}let y = 1;\n{text}"),
            2 => format!("let y = 1;\n{text}{types}"),
            _ => format!("import \"1\";\n{text}{NEXT_FILE}{types}let y = 1;\n"),
        }
    }

    fn statement(&mut self) -> String {
        match self.dice.below(10) {
            0..=3 => self.switch(),
            4 => self.binding(),
            5 => self.update(),
            _ => {
                let slips = self.slips();
                let template = self.dice.pick(if slips { templates::SLIPS } else { templates::STATEMENTS });
                self.fill(template)
            }
        }
    }

    /// The top of `templates.rs` lists the holes.
    fn fill(&mut self, template: &str) -> String {
        let (mut pieces, suffix) = (template.split('$'), self.name(""));
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for (hole, rest) in pieces.map(|piece| piece.split_at(1)) {
            text += &match hole {
                "F" | "G" | "U" | "W" => hole.to_lowercase() + &suffix,
                "T" => self.test(),
                "L" => self.late(),
                "S" => self.shape(),
                "V" => {
                    let samples = self.relatives();
                    self.one_by_round(&samples)
                }
                _ => unreachable!("${hole} is no hole"),
            };
            text += rest;
        }
        text
    }

    /// A `Shape` that has an `x`, and numbers in all its fields.
    fn shape(&mut self) -> String {
        let shapes =
            ["Circle (i % 4)", "Rect (i % 2, 2)", "Rect (x = i, y = 0.5)", "Wide (1, 2, i % 3, 4, i, 6)"];
        let (one, other, test) = (self.dice.pick(&shapes), self.dice.pick(&shapes), self.test());
        if self.dice.one_in(3) {
            format!("({one})")
        } else {
            format!("(if {test} {{ {one} }} else {{ {other} }})")
        }
    }

    /// A condition that first holds when the loop has been compiled.
    fn late(&mut self) -> String {
        let round = self.rounds - 2 - self.dice.below(self.rounds / 3);
        format!("(i {} {round})", self.dice.pick(&["==", ">"]))
    }

    fn test(&mut self) -> String {
        if self.dice.one_in(2) {
            self.late()
        } else {
            self.dice.pick(&["(i % 2)", "(i % 3)", "(i % 5 == 4)"]).into()
        }
    }

    /// Holds at most once in a program.
    fn slips(&mut self) -> bool {
        let slips = self.slip && self.dice.one_in(3);
        self.slip &= !slips;
        slips
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }
}

//! Patterns that match a sample, or nearly do.

use super::Generator;
use super::samples::{Constructor, NUMBERS, Sample};

/// Stands for a name or `_`, until [`Generator::with_names`] chooses.
pub const HOLE: &str = "?";

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// For an arm, which need not match.
    Near,
    /// For `let` or a parameter, which must.
    Exact,
}

impl Generator<'_> {
    /// One that tests something, if the sample allows that.
    pub(super) fn pattern(&mut self, sample: &Sample, aim: Aim) -> String {
        let pattern = match sample.untyped() {
            Sample::Number(text) => (*text).into(),
            Sample::Counter if aim == Aim::Near => self.dice.pick(&NUMBERS[..3]).into(),
            Sample::Text(text) => self.text_pattern(text),
            Sample::Product(elements) => format!("({})", self.parts(elements, aim).join(", ")),
            Sample::List(elements) => self.list_pattern(elements, aim),
            Sample::Data(_, constructor, fields) => self.data_pattern(constructor, fields, aim),
            _ => HOLE.into(),
        };
        if self.dice.one_in(16) { format!("({pattern})") } else { pattern }
    }

    fn part(&mut self, sample: &Sample, aim: Aim) -> String {
        match (self.dice.below(12), aim) {
            (0..=4, _) => HOLE.into(),
            (5, Aim::Exact) => "()".into(),
            (5, Aim::Near) => {
                let other = if self.dice.one_in(4) { self.sample(1) } else { self.relative(sample, 1) };
                self.pattern(&other, aim)
            }
            _ => self.pattern(sample, aim),
        }
    }

    fn parts(&mut self, samples: &[Sample], aim: Aim) -> Vec<String> {
        samples.iter().map(|sample| self.part(sample, aim)).collect()
    }

    fn text_pattern(&mut self, text: &str) -> String {
        let characters: Vec<String> = text.chars().map(String::from).collect();
        self.sequence(&characters, |part| format!("\"{}\"", part.concat()))
    }

    fn list_pattern(&mut self, elements: &[Sample], aim: Aim) -> String {
        let elements = self.parts(elements, aim);
        self.sequence(&elements, |part| format!("[{}]", part.join("; ")))
    }

    /// All of it, or one or both of its ends.
    fn sequence(&mut self, elements: &[String], written: fn(&[String]) -> String) -> String {
        let (front, rest) = elements.split_at(self.dice.below(elements.len().min(3) + 1));
        let back = &rest[rest.len() - self.dice.below(rest.len().min(2) + 1)..];
        match self.dice.below(6) {
            0 | 1 => written(elements),
            2 | 3 => format!("{} @ {HOLE}", written(front)),
            4 => format!("{HOLE} @ {}", written(back)),
            _ => format!("{} @ {HOLE} @ {}", written(front), written(back)),
        }
    }

    fn data_pattern(&mut self, constructor: &Constructor, fields: &[Sample], aim: Aim) -> String {
        let (Constructor { name, fields: names }, parts) = (constructor, self.parts(fields, aim));
        match (&parts[..], self.dice.below(6)) {
            // Outside an arm, a name alone would be a variable.
            ([], _) if aim == Aim::Exact => HOLE.into(),
            ([], _) => name.clone(),
            (_, 0) => {
                let mut named =
                    Vec::from_iter(names.iter().zip(&parts).map(|(name, part)| format!("{name} = {part}")));
                named.rotate_left(self.dice.below(names.len()));
                format!("{name} ({})", named[..=self.dice.below(names.len())].join(", "))
            }
            ([only], 1..=3) if !only.contains(' ') => format!("{name} {only}"),
            ([_, _, ..], 1) if aim == Aim::Near => format!("{name} _"),
            _ => format!("{name} ({})", parts.join(", ")),
        }
    }

    /// Gives each of the patterns the same names, in holes of its own choosing. Gives those names.
    pub(super) fn with_names(&mut self, patterns: &mut [String]) -> Vec<String> {
        let holes = |pattern: &String| pattern.matches(HOLE).count();
        let count = patterns.iter().map(holes).fold(4, usize::min);
        let names: Vec<String> = (0..count).map(|_| self.name("p")).collect();
        for pattern in patterns {
            let mut fillings = names.clone();
            fillings.resize(holes(pattern), "_".into());
            let first = self.dice.below(fillings.len());
            fillings.rotate_left(first);
            fillings.iter().for_each(|filling| *pattern = pattern.replacen(HOLE, filling, 1));
        }
        names
    }
}

//! A program's types, and samples: values whose outline the generator knows.

use super::Generator;
use crate::dice::Dice;

/// `i` and `y` are variables too, and `len` is predefined.
const FIELDS: [&str; 7] = ["x", "y", "value", "i", "len", "next", "left"];
pub const NUMBERS: [&str; 8] = ["0", "1", "2", "3", "-1", "-1.5", "-0", "4294967296"];
pub const TEXTS: [&str; 9] = ["", "a", "ab", "aba", "b", "let x", "λ", "aλb", "(a string that is not short)"];
/// Values that only a name matches.
const OTHERS: [&str; 6] = ["nan", "Some", "Rect", "Shape", "(dict [(Dot, i)])", "(fun (n) { n + i })"];

#[derive(Clone)]
pub struct Type {
    /// `None` if it is predefined.
    name: Option<String>,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<&'static str>,
}

#[derive(Clone)]
pub enum Sample {
    Number(&'static str),
    /// A small number that changes with the round.
    Counter,
    Text(&'static str),
    Product(Vec<Sample>),
    List(Vec<Sample>),
    /// The index of its type, its constructor and its fields.
    Data(usize, Constructor, Vec<Sample>),
    /// With `: T`.
    Typed(Box<Sample>),
    Other(&'static str),
}

/// Those that the templates use, in some order, and a few more.
pub fn types(dice: &mut Dice) -> Vec<Type> {
    let known = |name: Option<&str>, constructors: &[&'static str]| {
        let constructor = |words: &&'static str| {
            let mut words = words.split(' ');
            Constructor { name: words.next().unwrap_or_default().into(), fields: words.collect() }
        };
        Type { name: name.map(String::from), constructors: constructors.iter().map(constructor).collect() }
    };
    let mut types = vec![
        known(None, &["None", "Some value"]),
        known(None, &["Ok value", "Error message"]),
        known(Some("Shape"), &["Dot", "Circle x", "Rect y x", "Wide len i value x y next"]),
        known(Some("Body"), &["Body x y trail"]),
        known(Some("Tree"), &["Leaf", "Fork left value right"]),
    ];
    types[2].constructors.rotate_left(dice.below(4));
    for number in 0..dice.below(3) {
        let count = dice.pick(&[1, 2, 3, 5, 12]);
        let constructor = |index| {
            let fields = FIELDS.iter().copied().cycle().skip(dice.below(FIELDS.len()));
            Constructor { name: format!("C{number}_{index}"), fields: fields.take(dice.below(4)).collect() }
        };
        types.push(Type {
            name: Some(format!("T{number}")),
            constructors: (0..count).map(constructor).collect(),
        });
    }
    let first = dice.below(types.len());
    types.rotate_left(first);
    types
}

impl Type {
    pub fn declaration(&self) -> Option<String> {
        let constructors = self.constructors.iter().map(|Constructor { name, fields }| match fields[..] {
            [] => name.clone(),
            _ => format!("{name} ({})", fields.join(", ")),
        });
        Some(format!("type {} = {};\n", self.name.as_ref()?, Vec::from_iter(constructors).join(" | ")))
    }
}

impl Sample {
    pub fn untyped(&self) -> &Sample {
        if let Sample::Typed(inner) = self { inner.untyped() } else { self }
    }
}

impl Generator<'_> {
    pub(super) fn sample(&mut self, depth: usize) -> Sample {
        match self.dice.below(if depth == 0 { 5 } else { 18 }) {
            0 | 1 => Sample::Number(self.dice.pick(&NUMBERS)),
            2 => Sample::Counter,
            3 | 5 => Sample::Text(self.dice.pick(&TEXTS)),
            4 | 6..=10 => {
                let of_type = self.dice.below(self.types.len());
                self.data(of_type, depth)
            }
            11 | 12 => {
                let size = self.dice.pick(&[2, 2, 2, 3, 0]);
                Sample::Product((0..size).map(|_| self.sample(depth - 1)).collect())
            }
            13..=15 => {
                let element = self.sample(depth - 1);
                self.list(&element, depth)
            }
            16 => Sample::Typed(self.sample(depth).into()),
            _ => Sample::Other(self.dice.pick(&OTHERS)),
        }
    }

    pub(super) fn data(&mut self, of_type: usize, depth: usize) -> Sample {
        let constructor = self.dice.pick(&self.types[of_type].constructors);
        // Many fields would crowd out the rest.
        let depth = if constructor.fields.len() > 3 { depth.min(1) } else { depth };
        let field = |_| if depth == 0 { Sample::Counter } else { self.sample(depth - 1) };
        let fields = (0..constructor.fields.len()).map(field).collect();
        Sample::Data(of_type, constructor, fields)
    }

    /// A list of values like this one. Where their types might differ, all are given one.
    fn list(&mut self, like: &Sample, depth: usize) -> Sample {
        let length = self.dice.below(5);
        let element = |_| match like {
            Sample::Number(_) | Sample::Counter | Sample::Text(_) | Sample::Data(..) => {
                self.relative(like, depth - 1)
            }
            _ => Sample::Typed(self.relative(like, depth - 1).into()),
        };
        Sample::List((0..length).map(element).collect())
    }

    /// Another value of the same kind, which may have parts in common with it.
    pub(super) fn relative(&mut self, sample: &Sample, depth: usize) -> Sample {
        let parts = |this: &mut Self, parts: &[Sample]| {
            let part = |part: &Sample| match this.dice.one_in(2) {
                true => this.relative(part, depth.saturating_sub(1)),
                false => part.clone(),
            };
            parts.iter().map(part).collect()
        };
        match sample {
            Sample::Number(_) | Sample::Counter => Sample::Number(self.dice.pick(&NUMBERS)),
            Sample::Text(_) => Sample::Text(self.dice.pick(&TEXTS)),
            Sample::Product(elements) => Sample::Product(parts(self, elements)),
            Sample::List(elements) => self.list(elements.first().unwrap_or(&Sample::Counter), depth.max(1)),
            Sample::Data(of_type, ..) if self.dice.one_in(2) => self.data(*of_type, depth),
            Sample::Data(of_type, constructor, fields) => {
                Sample::Data(*of_type, constructor.clone(), parts(self, fields))
            }
            Sample::Typed(inner) => self.relative(inner, depth),
            Sample::Other(_) => self.sample(0),
        }
    }

    /// A few values of one kind, and now and then a last one of any.
    pub(super) fn relatives(&mut self) -> Vec<Sample> {
        let depth = self.dice.pick(&[1, 2, 2, 3]);
        let mut samples = vec![self.sample(depth)];
        for _ in 0..self.dice.below(4) {
            samples.push(self.relative(&samples[0], depth));
        }
        if self.dice.one_in(3) {
            samples.push(self.sample(1));
        }
        samples
    }

    /// An atom that gives each of the samples in some rounds. The last may come only when the loop is hot.
    pub(super) fn one_by_round(&mut self, samples: &[Sample]) -> String {
        match samples {
            [only] => self.atom(only),
            [early @ .., last] => {
                let (count, stride) = (samples.len(), self.dice.pick(&[1, 2, 3, 5]));
                let test = if self.dice.one_in(3) {
                    self.late()
                } else {
                    format!("(i * {stride} % 7 % {count} == 0)")
                };
                format!("(if {test} {{ {} }} else {{ {} }})", self.atom(last), self.one_by_round(early))
            }
            [] => unreachable!("there is always a sample"),
        }
    }

    /// An expression that gives the sample.
    pub(super) fn atom(&mut self, sample: &Sample) -> String {
        let all =
            |this: &mut Self, parts: &[Sample]| Vec::from_iter(parts.iter().map(|part| this.atom(part)));
        match sample {
            Sample::Number(text) if text.starts_with('-') => format!("({text})"),
            Sample::Number(text) | Sample::Other(text) => (*text).into(),
            Sample::Counter => "(i % 3)".into(),
            Sample::Text(text) if self.dice.one_in(4) => {
                format!("(slice (\"λ{text}\" @ show i, 1, {}))", 1 + text.chars().count())
            }
            Sample::Text(text) => format!("\"{text}\""),
            Sample::Product(elements) => format!("({})", all(self, elements).join(", ")),
            Sample::List(elements) => format!("[{}]", all(self, elements).join("; ")),
            Sample::Typed(inner) => format!("({} : Tree)", self.atom(inner)),
            Sample::Data(_, Constructor { name, .. }, fields) if fields.is_empty() => name.clone(),
            Sample::Data(_, Constructor { name, fields: names }, fields) => {
                let (mut fields, way) = (all(self, fields), self.dice.below(8));
                // A template binds `Some`, which rules out naming its field.
                if way < 2 && name != "Some" {
                    fields =
                        names.iter().zip(fields).map(|(name, field)| format!("{name} = {field}")).collect();
                    fields.rotate_left(self.dice.below(names.len()));
                }
                let callee = if way == 2 { format!("distant (i % 2, {name})") } else { name.clone() };
                format!("({callee} ({}))", fields.join(", "))
            }
        }
    }
}

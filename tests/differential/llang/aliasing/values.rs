//! Expressions: numbers, conditions, and values of a shape that are new or that share with others.

use super::shapes::{Place, Shape};
use super::{Generator, Sharing, templates};

/// The most numbers in a value that is built or printed in every round.
pub const LIGHT: usize = 24;

impl Generator<'_> {
    /// Seldom what it was in the round before, so that a write leaves a mark.
    pub(super) fn number(&mut self) -> String {
        let constant = 1 + self.dice.below(60);
        match self.dice.below(7) {
            0 => format!("i + {constant}"),
            1 if self.fractions => format!("i * 0.25 + {constant}"),
            1 => format!("i * {constant}"),
            2 => format!("h % 100 + {constant}"),
            3 if self.morphs => {
                let odd = self.dice.pick(&["0.5", "-0", "4294967296", "1e17", "-3"]);
                format!("if {} {{ {odd} }} {{ i }}", self.late())
            }
            _ => match self.anywhere(&Shape::Num) {
                Some(place) if self.fractions => format!("{} / 2 + i", place.text),
                Some(place) => format!("({} + i + {constant}) % 1000", place.text),
                None => format!("{constant} + i"),
            },
        }
    }

    /// A condition that first holds when the loop has been compiled.
    pub(super) fn late(&mut self) -> String {
        let round = self.rounds - 2 - self.dice.below(self.rounds / 2);
        match self.dice.below(4) {
            0 => format!("(i == {round})"),
            1 => format!("(i > {round})"),
            _ => format!("((i > {}) * (i % 3 == 0))", round - 3),
        }
    }

    /// Native code exits the first time that a branch is taken, so most of these hold again later.
    pub(super) fn rare(&mut self) -> String {
        let period = self.dice.pick(&[5, 7, 11]);
        if self.dice.one_in(3) {
            self.late()
        } else {
            format!("(i % {period} == {})", self.dice.below(period))
        }
    }

    pub(super) fn test(&mut self) -> String {
        match self.dice.below(6) {
            0 | 1 => "(i % 2)".into(),
            2 => "(i % 3)".into(),
            3 => "(h % 4 < 2)".into(),
            _ => self.rare(),
        }
    }

    /// Once in some programs, makes an expression go wrong in a late round.
    pub(super) fn or_slip(&mut self, right: String, wrong: &[&str]) -> String {
        if !self.slip || !self.dice.one_in(8) {
            return right;
        }
        self.slip = false;
        format!("(if {} {{ {} }} {{ {right} }})", self.late(), self.dice.pick(wrong))
    }

    pub(super) fn value(&mut self, shape: &Shape) -> String {
        if *shape == Shape::Num {
            return self.number();
        }
        let shares = shape.weight() > LIGHT || self.sharing == Sharing::Often && !self.dice.one_in(5);
        match self.anywhere(shape).filter(|_| shares) {
            Some(place) => self.through_route(&place),
            None if self.sharing == Sharing::Often && self.spend() => self.assembled(shape),
            None => {
                let seed = format!("i + {}", self.dice.below(50));
                self.fresh(shape, &seed)
            }
        }
    }

    /// The value at a place, or one that has parts in common with it.
    pub(super) fn through_route(&mut self, place: &Place) -> String {
        if !self.dice.one_in(2) || !self.spend() {
            return place.text.clone();
        }
        let route = match place.shape {
            _ if place.shape.is_container() && self.dice.one_in(5) => return self.assembled(&place.shape),
            Shape::List(_, length) if self.dice.one_in(2) => {
                let route = self.dice.pick(templates::LIST_ROUTES);
                if length > 8 && templates::walks_list(route) {
                    return self.expand(&format!("(if RARE {{ {route} }} {{ P }})"), place);
                }
                route
            }
            _ => self.dice.pick(templates::ROUTES),
        };
        self.expand(&format!("({route})"), place)
    }

    /// A new container of old values, often with one of them twice.
    fn assembled(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::List(element, length) if *length > 4 => {
                let (row, constant) = (self.name("row"), self.name("constant"));
                let value = self.value(element);
                format!(
                    "({{ let {row} = {value}; fun {constant} (k) {{ {row} }} map ({constant}, range (0, {length})) }})"
                )
            }
            Shape::List(element, length) => {
                let two = [self.value(element), self.value(element)];
                let elements: Vec<&str> = (0..*length).map(|at| two[at % 2].as_str()).collect();
                format!("[{}]", elements.join("; "))
            }
            _ => {
                let fields: Vec<String> = shape.children().iter().map(|field| self.value(field)).collect();
                shape.with_parts(&fields)
            }
        }
    }

    /// A value that shares nothing. Its numbers start near `seed`.
    fn fresh(&mut self, shape: &Shape, seed: &str) -> String {
        match shape {
            Shape::Num if self.fractions && self.dice.one_in(2) => format!("{seed} + 0.5"),
            Shape::Num => seed.into(),
            Shape::List(element, length) if *length <= 4 && shape.weight() <= 8 => {
                let elements: Vec<_> =
                    (0..*length).map(|at| self.fresh(element, &format!("{seed} + {at}"))).collect();
                format!("[{}]", elements.join("; "))
            }
            Shape::List(element, length) if **element == Shape::Num && !self.dice.one_in(4) => {
                format!("range ({seed}, {seed} + {length})")
            }
            Shape::List(element, length) => {
                let make = self
                    .library_function("make", element, |g| format!("(n) {{ {} }}", g.fresh(element, "n")));
                format!("map ({make}, range ({seed}, {seed} + {length}))")
            }
            Shape::Product(fields) | Shape::Record(fields) => {
                let fields = fields.iter().enumerate();
                let fields: Vec<_> =
                    fields.map(|(at, field)| self.fresh(field, &format!("{seed} + {at}"))).collect();
                shape.with_parts(&fields)
            }
        }
    }

    /// An expression that mixes every number of a value into a tally, by reading them one by one.
    pub(super) fn digest(&mut self, shape: &Shape, tally: &str, value: &str) -> String {
        match shape {
            Shape::Num => format!("({tally} * 31 + {value}) % 1000003"),
            Shape::List(element, _) => {
                let mix = self.library_function("mix", element, |g| {
                    format!("(n, x) {{ {} }}", g.digest(element, "n", "x"))
                });
                format!("fold ({mix}, {tally}, {value})")
            }
            Shape::Product(fields) | Shape::Record(fields) => {
                fields.iter().enumerate().fold(tally.into(), |tally, (at, field)| {
                    self.digest(field, &tally, &format!("{value}.{}", shape.selector(at)))
                })
            }
        }
    }

    fn library_function(
        &mut self,
        stem: &'static str,
        shape: &Shape,
        rest: impl FnOnce(&mut Self) -> String,
    ) -> String {
        self.known(stem, shape).unwrap_or_else(|| {
            let (name, rest) = (self.name(stem), rest(self));
            self.library.push(format!("fun {name} {rest}\n"));
            self.defined.push((stem, shape.clone(), name.clone()));
            name
        })
    }

    pub(super) fn known(&self, template: &str, shape: &Shape) -> Option<String> {
        self.defined
            .iter()
            .find(|known| known.0 == template && known.1 == *shape)
            .map(|known| known.2.clone())
    }
}

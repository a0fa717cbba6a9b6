//! Statements that change, share and look at the value in a place, and the filling of templates.

use super::shapes::{FIELDS, Place, Shape};
use super::templates::{self, Call};
use super::values::LIGHT;
use super::{Generator, Sharing};

/// What stays the same throughout one template.
struct Holes {
    place: Place,
    peer: Option<Place>,
    /// Tells this template's names from all others.
    suffix: String,
    function: String,
    /// A pattern for the place's shape, and the variables that it binds.
    pattern: Option<(String, Vec<Place>)>,
}

impl Generator<'_> {
    pub(super) fn block(&mut self, most: usize) -> String {
        self.scoped(|g| (0..1 + g.dice.below(most)).map(|_| g.statement_anywhere()).collect())
    }

    pub(super) fn statement_anywhere(&mut self) -> String {
        let variable = self.variable();
        self.statement(&variable)
    }

    /// Mostly changes something in `focus`.
    fn statement(&mut self, focus: &Place) -> String {
        let place = self.within(focus, &Shape::is_container);
        let (true, Some(place)) = (self.spend(), place) else { return self.write(focus) };
        match self.dice.below(20) {
            0..=3 => self.write(focus),
            4 => self.look(focus),
            5 => {
                let part = self.within(focus, &|_| true).unwrap_or(place);
                self.one_of(templates::MOVES, &part)
            }
            6 | 7 => match self.within(focus, &|shape| matches!(shape, Shape::List(..))) {
                Some(list) => self.list_change(&list),
                None => self.write(focus),
            },
            8..=10 => self.call(templates::OWNING_CALLS, &place),
            11 => {
                let (test, one) = (self.test(), self.scoped(|g| g.statement(focus)));
                let other = if self.dice.one_in(2) { self.block(1) } else { String::new() };
                format!("if {test} {{ {one}}} {{ {other}}}; ")
            }
            12 if self.morphs => self.morph(focus),
            _ => match self.sharing {
                Sharing::Never => self.write(focus),
                Sharing::Often => self.share(focus, &place),
                Sharing::Seldom => {
                    self.sharing = Sharing::Often;
                    let (rare, shared) = (self.rare(), self.scoped(|g| g.share(focus, &place)));
                    self.sharing = Sharing::Seldom;
                    format!("if {rare} {{ {shared}}} {{ }}; {}", self.write(focus))
                }
            },
        }
    }

    pub(super) fn write(&mut self, focus: &Place) -> String {
        let shares = self.sharing == Sharing::Often;
        let part = self.within(focus, &|shape| shares || shape.weight() <= LIGHT);
        let part = part.filter(|part| part.text != focus.text && self.dice.one_in(2));
        let target = part.unwrap_or_else(|| self.number_in(focus));
        let value = match target.shape {
            Shape::Num if self.dice.one_in(3) => format!("{} + {}", target.text, self.dice.pick(&["1", "i"])),
            _ => self.value(&target.shape),
        };
        format!("let {} = {}; ", target.text, self.or_slip(value, &["()", "[[]]", "1", "(1, [2])"]))
    }

    /// Makes the output depend on the value, or on a number in it.
    pub(super) fn look(&mut self, place: &Place) -> String {
        let light = place.shape.weight() <= LIGHT;
        let tally = match self.dice.below(10) {
            0 | 1 if light => return format!("print ({}); ", place.text),
            2 if light && self.level == 0 => self.digest(&place.shape, "h", &place.text),
            3 => return format!("if {} {{ print ({}) }} {{ }}; ", self.late(), place.text),
            4 if matches!(place.shape, Shape::List(..) | Shape::Product(_)) => {
                let (number, peer) = (self.number_in(place).text, self.peer(place).text);
                format!("(h * 31 + {number} + len ({0}) + ({0} == {peer})) % 1000003", place.text)
            }
            _ => {
                let (one, other) = (self.number_in(place).text, self.number_in(place).text);
                let both = if one == other { one } else { format!("{one} + {other}") };
                format!("(h * 31 + {both}) % 1000003")
            }
        };
        // A function's own `h` is lost when it returns.
        if self.level == 0 { format!("let h = {tally}; ") } else { format!("print ({tally}); ") }
    }

    fn share(&mut self, focus: &Place, place: &Place) -> String {
        match self.dice.below(10) {
            0..=2 => self.alias(focus, place),
            3 | 4 => self.one_of(templates::SHARES, place),
            5 | 6 => self.call(templates::SHARING_CALLS, place),
            7 if self.history.is_some() && self.level == 0 => self.use_history(false),
            7 | 8 => match self.within(focus, &|shape| matches!(shape, Shape::List(..))) {
                Some(list) => self.one_of(templates::LIST_SHARES, &list),
                None => self.alias(focus, place),
            },
            _ => {
                let peer = self.peer(place);
                format!("let {} = {}; {}", peer.text, self.through_route(place), self.write(place))
            }
        }
    }

    /// Names a part of `focus`, changes one of the two or both, and then looks at them.
    fn alias(&mut self, focus: &Place, place: &Place) -> String {
        let copy = Place::variable(&self.name("copy"), &place.shape);
        let mut text = format!("let {} = {}; ", copy.text, self.through_route(place));
        self.scope.push(copy.clone());
        for _ in 0..1 + self.dice.below(2) {
            let changed = self.dice.pick(&[place, &copy, focus]);
            text += &if self.dice.one_in(3) { self.statement(changed) } else { self.write(changed) };
        }
        for seen in self.dice.pick(&[&[&copy, place][..], &[place, &copy], &[&copy], &[place]]) {
            text += &self.look(seen);
        }
        if self.dice.one_in(3) {
            text += &format!("let {} = {}; ", self.peer(place).text, copy.text);
        }
        text
    }

    fn list_change(&mut self, list: &Place) -> String {
        if self.dice.one_in(3) && self.level == 0 {
            let call = self.call(templates::LIST_CALLS, list);
            let is_long = matches!(list.shape, Shape::List(_, 9..));
            return if is_long { format!("if {} {{ {call}}} {{ }}; ", self.rare()) } else { call };
        }
        self.one_of(templates::LIST_CHANGES, list)
    }

    /// Gives a part another kind or type, which the paths through it still fit.
    fn morph(&mut self, focus: &Place) -> String {
        let place = self.within(focus, &|_| true).unwrap_or_else(|| focus.clone());
        let elements = |count: usize| (0..count).map(|at| format!("P.{at}")).collect::<Vec<_>>();
        let free = !place.in_list && self.dice.one_in(2);
        let value = match &place.shape {
            _ if free && self.dice.one_in(3) => "P : Closure".into(),
            Shape::Num => "P + 0.5".into(),
            Shape::List(_, length @ ..=5) if free => format!("({}, P.0)", elements(*length).join(", ")),
            Shape::List(..) => "P : List".into(),
            Shape::Record(fields) if fields.len().is_multiple_of(2) => {
                let named = FIELDS[..fields.len()].iter().map(|field| format!("{field} = P.{field}"));
                format!("Alt{} ({})", fields.len(), Vec::from_iter(named).join(", "))
            }
            Shape::Record(_) => "P : type (P)".into(),
            Shape::Product(fields) if free && fields.iter().all(|field| *field == fields[0]) => {
                format!("[{}]", elements(fields.len()).join("; "))
            }
            Shape::Product(fields) if free => format!("({}, 0)", elements(fields.len()).join(", ")),
            Shape::Product(fields) => format!("({}, 0) : type (P)", elements(fields.len()).join(", ")),
        };
        let late = self.late();
        self.expand(&format!("if {late} {{ let P = {value}; }} {{ }}; CHANGE_P"), &place)
    }

    /// Saves a version, or goes back to one.
    pub(super) fn use_history(&mut self, save: bool) -> String {
        let Some((history, shape)) = self.history.clone() else { return String::new() };
        let Some(place) = self.anywhere(&shape) else { return String::new() };
        let mut text = String::new();
        if !save || self.dice.one_in(2) {
            text =
                format!("if (len past) {{ if TEST {{ {} }} {{ }} }} {{ }}; ", self.dice.pick(history.uses));
        }
        if save {
            let often = self.sharing == Sharing::Often && shape.weight() <= 2 * LIGHT;
            let when = if often { self.dice.pick(&["1", "TEST"]) } else { "RARE" };
            text += &format!("if {when} {{ {} }} {{ }}; CHANGE_P", self.dice.pick(history.saves));
        }
        let mut holes = self.holes(&place);
        let version = Place { text: self.dice.pick(history.versions).into(), shape, in_list: true };
        holes.peer = Some(version);
        self.fill(&text, &mut holes)
    }

    /// Defines a function, here or at the top level, and calls it. Or calls one that is defined already.
    fn call(&mut self, calls: &[Call], place: &Place) -> String {
        let mut holes = self.holes(place);
        let known = calls.iter().find_map(|call| Some((call.1, self.known(call.0, &place.shape)?)));
        if let Some((usage, name)) = known.filter(|_| self.dice.one_in(2)) {
            holes.function = name;
            return self.fill(usage, &mut holes) + " ";
        }
        if self.level >= 2 {
            return self.write(place);
        }
        let (definition, usage) = self.dice.pick(calls);
        let captures = definition.contains(" P") || definition.contains("_P") || self.dice.one_in(4);
        let outer = (!captures).then(|| std::mem::replace(&mut self.scope, self.globals.clone()));
        self.level += 1;
        let mut text = self.fill(definition, &mut holes) + " ";
        self.level -= 1;
        if let Some(outer) = outer {
            self.scope = outer;
            self.helpers.push(std::mem::take(&mut text) + "\n");
            self.defined.push((definition, place.shape.clone(), holes.function.clone()));
        }
        text + &self.fill(usage, &mut holes) + " "
    }

    fn one_of(&mut self, templates: &[&str], place: &Place) -> String {
        let template = self.dice.pick(templates);
        self.expand(template, place) + " "
    }

    pub(super) fn expand(&mut self, template: &str, place: &Place) -> String {
        let mut holes = self.holes(place);
        self.fill(template, &mut holes)
    }

    fn holes(&mut self, place: &Place) -> Holes {
        let suffix = self.name("");
        Holes { place: place.clone(), peer: None, function: format!("f{suffix}"), suffix, pattern: None }
    }

    fn fill(&mut self, template: &str, holes: &mut Holes) -> String {
        let in_word = |c: char| c.is_ascii_alphabetic() || c == '_';
        let (mut text, mut rest) = (String::new(), template);
        while let Some(start) = rest.find(in_word) {
            let end = rest[start..].find(|c| !in_word(c)).map_or(rest.len(), |length| start + length);
            let word = &rest[start..end];
            text += &rest[..start];
            text += &if word == "_" || word.contains(char::is_lowercase) {
                word.into()
            } else {
                self.hole(word, holes)
            };
            rest = &rest[end..];
        }
        text + rest
    }

    /// The top of `templates.rs` lists the holes.
    fn hole(&mut self, word: &str, holes: &mut Holes) -> String {
        let place = holes.place.clone();
        match word.split_once('_').unwrap_or((word, "")) {
            ("P" | "Q" | "T" | "U" | "E", _) => self.named(word, holes).text,
            ("F", _) => holes.function.clone(),
            ("G" | "R", _) => word.to_lowercase() + &holes.suffix,
            ("N", _) => match place.shape {
                Shape::List(_, length) => length.to_string(),
                _ => unreachable!("only the templates for lists have a length"),
            },
            ("AT", _) => self.index(&place, 0),
            ("NEW", _) => self.value(&place.shape),
            ("ITEM", _) => self.value(&place.shape.children()[0]),
            ("TEST", _) => self.test(),
            ("RARE", _) => self.rare(),
            ("PAD", _) => format!("if (i < 0) {{ {}}} {{ }};", "print (i * i + 1, i - 2); ".repeat(12)),
            ("PARTS", _) => self.parts(holes).0,
            ("LOOK", name) => {
                let seen = self.named(name, holes);
                self.look(&seen)
            }
            ("CHANGE", name) => self.scoped(|g| {
                let targets = if name == "PARTS" { g.parts(holes).1 } else { vec![g.named(name, holes)] };
                if !["P", "Q"].contains(&name) {
                    g.scope.extend(targets.iter().cloned());
                }
                let change = |_| {
                    let target = g.dice.pick(&targets);
                    if g.dice.one_in(3) { g.statement(&target) } else { g.write(&target) }
                };
                (0..targets.len().min(2)).map(change).collect()
            }),
            _ => unreachable!("{word} is no hole"),
        }
    }

    fn named(&mut self, name: &str, holes: &mut Holes) -> Place {
        let variable = |shape| Place::variable(&(name.to_lowercase() + &holes.suffix), shape);
        match name {
            "P" => holes.place.clone(),
            "Q" => holes.peer.get_or_insert_with(|| self.peer(&holes.place)).clone(),
            "E" => variable(&holes.place.shape.children()[0]),
            _ => variable(&holes.place.shape),
        }
    }

    fn parts(&mut self, holes: &mut Holes) -> (String, Vec<Place>) {
        let made = holes.pattern.get_or_insert_with(|| {
            let mut variables = Vec::new();
            (self.pattern(&holes.place.shape, &mut variables), variables)
        });
        made.clone()
    }

    /// As an expression, the pattern puts the value together again.
    fn pattern(&mut self, shape: &Shape, variables: &mut Vec<Place>) -> String {
        match shape {
            Shape::Product(fields) | Shape::Record(fields)
                if variables.is_empty() || !self.dice.one_in(3) =>
            {
                let fields: Vec<_> = fields.iter().map(|field| self.pattern(field, variables)).collect();
                shape.with_parts(&fields)
            }
            _ => {
                let name = self.name("part");
                variables.push(Place::variable(&name, shape));
                name
            }
        }
    }
}

//! The shapes of nested values, and paths into them that are in range whatever the program has done.

use super::Generator;
use crate::dice::Dice;
use std::rc::Rc;

const SHORT: &[usize] = &[2, 1, 2, 3, 3, 4, 5, 8];
const LONG: &[usize] = &[9, 13, 17, 20, 21, 24, 33, 48, 65, 100, 130];
/// The collector leaves a buffer of this many elements where it is.
const HUGE: usize = 1700;
/// `i` stays under this.
const MAX_ROUND: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Num,
    /// With the length that it starts at, and never falls below.
    List(Rc<Shape>, usize),
    Product(Vec<Shape>),
    /// Data whose constructor is `Rec` and its size.
    Record(Vec<Shape>),
}

/// A record has the first few of these. Some are variables too, and `i` also indexes lists.
pub const FIELDS: [&str; 9] = ["x", "a", "h", "y", "z", "u", "v", "w", "i"];

/// The types of the records that a program mentions. Those of an even size have a second constructor, with the
/// same fields in another order.
pub fn record_types(program: &str) -> String {
    let declaration = |size: usize| {
        let (fields, rest) = (FIELDS[..size].join(", "), FIELDS[1..size].join(", "));
        let second = if size.is_multiple_of(2) {
            format!(" | Alt{size} ({rest}, {})", FIELDS[0])
        } else {
            String::new()
        };
        format!("type Rec{size} = Rec{size} ({fields}){second};\n")
    };
    (2..=FIELDS.len()).filter(|size| program.contains(&format!("Rec{size} "))).map(declaration).collect()
}

/// A variable and a path into it. It can be read, and can stand after `let`.
#[derive(Clone, Debug)]
pub struct Place {
    pub text: String,
    pub shape: Shape,
    /// Whether the path goes through a list, which holds its elements to one type.
    pub in_list: bool,
}

impl Place {
    pub fn variable(name: &str, shape: &Shape) -> Place {
        Place { text: name.into(), shape: shape.clone(), in_list: false }
    }
}

impl Shape {
    pub fn random(dice: &mut Dice) -> Shape {
        if dice.one_in(64) {
            let huge = Shape::List(Shape::Num.into(), HUGE);
            return if dice.one_in(2) {
                huge
            } else {
                Shape::Product(vec![Shape::nested(dice, 2, 12), huge])
            };
        }
        let (depth, room) = (dice.pick(&[1, 2, 2, 2, 3, 3, 3, 4]), dice.pick(&[12, 60, 130, 260, 260]));
        Shape::nested(dice, depth, room)
    }

    /// `room` is roughly the most numbers that it may hold.
    fn nested(dice: &mut Dice, depth: usize, room: usize) -> Shape {
        if depth == 0 {
            return Shape::Num;
        }
        if !dice.one_in(3) {
            let long: Vec<usize> =
                LONG.iter().copied().filter(|length| length * depth.min(2) <= room).collect();
            let short = dice.pick(SHORT).min(room.max(2));
            let length = if long.is_empty() || dice.one_in(2) { short } else { dice.pick(&long) };
            return Shape::List(Shape::nested(dice, depth - 1, room / length).into(), length);
        }
        let size = dice.pick(&[2, 2, 2, 3, 3, 4, 7, 9]).min(room.max(2));
        let deep = Shape::nested(dice, depth - 1, room / 2);
        let second = match dice.below(3) {
            0 => Shape::Num,
            1 => deep.clone(),
            _ => deep.related(dice),
        };
        let mut fields = vec![deep, second];
        fields.resize(size, Shape::Num);
        fields.rotate_left(dice.below(size));
        if dice.one_in(2) { Shape::Record(fields) } else { Shape::Product(fields) }
    }

    /// A product or a record with these parts, as an expression or a pattern.
    pub fn with_parts(&self, parts: &[String]) -> String {
        let constructor =
            if let Shape::Record(_) = self { format!("Rec{} ", parts.len()) } else { String::new() };
        format!("{constructor}({})", parts.join(", "))
    }

    /// What picks that part of a product or a record.
    pub fn selector(&self, child: usize) -> String {
        if let Shape::Record(_) = self { FIELDS[child].into() } else { child.to_string() }
    }

    /// This shape or a container inside it, so that values of the two can share.
    pub fn related(&self, dice: &mut Dice) -> Shape {
        let parts = self.parts(&Shape::is_container);
        if parts.is_empty() || dice.one_in(2) { self.clone() } else { dice.pick(&parts).1.clone() }
    }

    pub fn is_container(&self) -> bool {
        *self != Shape::Num
    }

    /// How many numbers a new value holds.
    pub fn weight(&self) -> usize {
        match self {
            Shape::Num => 1,
            Shape::List(element, length) => length * element.weight(),
            Shape::Product(fields) | Shape::Record(fields) => fields.iter().map(Shape::weight).sum(),
        }
    }

    pub fn children(&self) -> &[Shape] {
        match self {
            Shape::Num => &[],
            Shape::List(element, _) => std::slice::from_ref(element),
            Shape::Product(fields) | Shape::Record(fields) => fields,
        }
    }

    /// The wanted shapes in this one, itself included, each after the children that lead to it.
    fn parts(&self, wanted: &dyn Fn(&Shape) -> bool) -> Vec<(Vec<usize>, &Shape)> {
        let mut found = if wanted(self) { vec![(Vec::new(), self)] } else { Vec::new() };
        for (at, child) in self.children().iter().enumerate() {
            // A product's many numbers would crowd out the deep paths.
            if child.is_container() || !self.children()[..at].contains(child) {
                let inner = child.parts(wanted).into_iter();
                found.extend(inner.map(|(steps, shape)| ([&[at], &steps[..]].concat(), shape)));
            }
        }
        found
    }
}

impl Generator<'_> {
    pub(super) fn variable(&mut self) -> Place {
        self.dice.recent(&self.scope).expect("the loop carries a variable")
    }

    /// A place at or under `outer` that has a wanted shape.
    pub(super) fn within(&mut self, outer: &Place, wanted: &dyn Fn(&Shape) -> bool) -> Option<Place> {
        let parts = outer.shape.parts(wanted);
        if parts.is_empty() {
            return None;
        }
        let (steps, _) = self.dice.pick(&parts);
        Some(steps.into_iter().fold(outer.clone(), |place, child| Place {
            text: format!("{}.{}", place.text, self.index(&place, child)),
            shape: place.shape.children()[child].clone(),
            in_list: place.in_list || matches!(place.shape, Shape::List(..)),
        }))
    }

    pub(super) fn number_in(&mut self, outer: &Place) -> Place {
        self.within(outer, &|shape| *shape == Shape::Num).expect("every shape holds a number")
    }

    pub(super) fn anywhere(&mut self, wanted: &Shape) -> Option<Place> {
        let is_wanted = |shape: &Shape| shape == wanted;
        let holders = self.scope.iter().filter(|variable| !variable.shape.parts(&is_wanted).is_empty());
        let holder = self.dice.recent(&holders.cloned().collect::<Vec<_>>())?;
        self.within(&holder, &is_wanted)
    }

    /// A place of the same shape, which at run time may be the very same.
    pub(super) fn peer(&mut self, place: &Place) -> Place {
        self.anywhere(&place.shape).unwrap_or_else(|| place.clone())
    }

    /// An atom that picks an element of the container with the shape of that child.
    pub(super) fn index(&mut self, container: &Place, child: usize) -> String {
        let index = match &container.shape {
            Shape::List(_, length) => self.list_index(container, *length),
            shape => {
                let fields = shape.children();
                let alike: Vec<usize> = (0..fields.len()).filter(|at| fields[*at] == fields[child]).collect();
                let (one, other) = (self.dice.recent(&alike).unwrap_or(child), self.dice.pick(&alike));
                if let Shape::Record(_) = shape {
                    return shape.selector(one);
                } else if one != other && self.dice.one_in(4) {
                    format!("({one} + i % 2 * ({other} - {one}))")
                } else {
                    one.to_string()
                }
            }
        };
        self.or_slip(index, &["9999", "-1", "nan", "()"])
    }

    fn list_index(&mut self, list: &Place, length: usize) -> String {
        let used = self.indexes.iter().filter(|(shape, _)| *shape == list.shape).map(|(_, index)| index);
        let used: Vec<String> = used.cloned().collect();
        if let Some(index) = self.dice.recent(&used).filter(|_| !self.dice.one_in(3)) {
            return index;
        }
        let index = match self.dice.below(12) {
            0 => "0".into(),
            1 => self.dice.below(length).to_string(),
            2 | 3 if length >= MAX_ROUND => "i".into(),
            2 | 3 => format!("(i % {length})"),
            4 => format!("(i % {})", length.min(2)),
            5 => format!("((i + 1) % {})", length.min(3)),
            6 => format!("(i * {} % {length})", self.dice.pick(&[2, 3, 7])),
            7 => format!("(i / 2 % {length})"),
            8 => format!("(h % {length})"),
            // These mention the list, so they serve for no other.
            9 => return format!("(len ({}) - 1)", list.text),
            10 => return format!("(i % len ({}))", list.text),
            _ if list.shape.children() == [Shape::Num] => return format!("({}.0 % {length})", list.text),
            _ => (length - 1).to_string(),
        };
        self.indexes.push((list.shape.clone(), index.clone()));
        index
    }
}

//! The common cases of comparing values and of finding keys. They need no [`crate::Runtime`], allocate nothing and
//! cannot fail, so native code calls them as it would `sqrt`. `None` leaves it to the full operation.

use crate::node::layout::LIST_WINDOW;
use crate::value::{DATA, LIST, VARIANT, Value};
use std::cmp::Ordering;

/// How many lists and products a query looks into. It bounds the stack, and the time for shared parts.
pub(crate) const BUDGET: u32 = 32;
/// A query cannot be interrupted. So a comparison also pays for each so many elements, or characters.
const ELEMENTS_PER_UNIT: usize = 1 << 16;
const CHARACTERS_PER_UNIT: usize = 1 << 8;
/// The most elements that `find` may compare as a query.
const MAX_FIND: usize = 1 << 26;

#[inline(always)]
fn charge(budget: &mut u32, units: usize) -> Option<()> {
    budget.checked_sub(units as u32).map(|left| *budget = left)
}

impl Value {
    /// The elements of a product or a fresh list, if the budget allows one more.
    #[inline(always)]
    pub(crate) fn parts<'a>(self, budget: &mut u32) -> Option<&'a [Value]> {
        *budget = budget.checked_sub(1)?;
        match self.node(DATA) {
            Some(product) => Some(product.fields()),
            None if self == Value::UNIT => Some(&[]),
            None => self.ready_elements(),
        }
    }

    /// Whether it is a number, a string, a list, a product or declared data, with no `: T`.
    #[inline(always)]
    fn is_data(self) -> bool {
        self.is_scalar()
            || self.is_string()
            || self.has_tag(LIST)
            || self.has_tag(DATA)
            || self.has_tag(VARIANT)
            || self.as_nullary().is_some()
    }
}

/// `a == b`
#[inline]
pub fn equal(a: Value, b: Value) -> Option<bool> {
    equal_within(a, b, &mut { BUDGET })
}

#[inline(always)]
fn equal_within(a: Value, b: Value, budget: &mut u32) -> Option<bool> {
    if let (Some(x), Some(y)) = (a.as_number(), b.as_number()) {
        return Some(x == y);
    }
    if let (Some(x), Some(y)) = (a.text(), b.text()) {
        if a != b && x.len() == y.len() {
            charge(budget, x.len() / CHARACTERS_PER_UNIT)?;
        }
        return Some(a == b || x.equals(y));
    }
    equal_parts(a, b, budget)
}

fn equal_parts(a: Value, b: Value, budget: &mut u32) -> Option<bool> {
    let sizes = match (a.node(DATA).zip(b.node(DATA)), a.node(LIST).zip(b.node(LIST))) {
        (Some((x, y)), _) => (x.count(), y.count()),
        (_, Some((x, y))) => (x.halves(LIST_WINDOW).1, y.halves(LIST_WINDOW).1),
        _ if let Some((x, y)) = a.node(VARIANT).zip(b.node(VARIANT)) => {
            *budget = budget.checked_sub(1)?;
            return if x.aux() == y.aux() { all_equal(x.fields(), y.fields(), budget) } else { Some(false) };
        }
        _ => return (a.is_data() && b.is_data()).then_some(a == b),
    };
    if sizes.0 != sizes.1 {
        return Some(false);
    }
    charge(budget, sizes.0 / ELEMENTS_PER_UNIT)?;
    all_equal(a.parts(budget)?, b.parts(budget)?, budget)
}

#[inline(always)]
fn all_equal(xs: &[Value], ys: &[Value], budget: &mut u32) -> Option<bool> {
    for (x, y) in xs.iter().zip(ys) {
        if !equal_within(*x, *y, budget)? {
            return Some(false);
        }
    }
    Some(true)
}

/// `find (sought, list)`
#[inline]
pub fn find(sought: Value, list: Value) -> Option<i64> {
    let elements = list.parts(&mut 1)?;
    if elements.len() > BUDGET as usize && weight(sought, &mut { BUDGET })? > MAX_FIND / elements.len() {
        return None;
    }
    for (at, element) in (0..).zip(elements) {
        if equal(sought, *element)? {
            return Some(at);
        }
    }
    Some(-1)
}

/// About how many steps a comparison with the value can take.
fn weight(value: Value, budget: &mut u32) -> Option<usize> {
    let parts = match value.node(VARIANT) {
        Some(data) => charge(budget, 1).map(|()| data.fields())?,
        None if value.has_tag(DATA) || value.has_tag(LIST) => value.parts(budget)?,
        None => return Some(1 + value.string_length().unwrap_or(0) / 8),
    };
    parts.iter().try_fold(1, |sum, part| Some(sum + weight(*part, budget)?))
}

/// How `<` sees them.
#[inline]
pub fn order(a: Value, b: Value) -> Option<Ordering> {
    order_within(a, b, &mut { BUDGET })
}

#[inline(always)]
fn order_within(a: Value, b: Value, budget: &mut u32) -> Option<Ordering> {
    // Every tagged word is a NaN.
    f64::from_bits(a.0).partial_cmp(&f64::from_bits(b.0)).or_else(|| order_parts(a, b, budget))
}

fn order_parts(a: Value, b: Value, budget: &mut u32) -> Option<Ordering> {
    if a.0 >> 48 != b.0 >> 48 || !a.has_tag(DATA) && !a.has_tag(LIST) {
        let (x, y) = (a.text()?, b.text()?);
        return charge(budget, x.len().min(y.len()) / CHARACTERS_PER_UNIT).map(|()| x.order(y));
    }
    let (xs, ys) = (a.parts(budget)?, b.parts(budget)?);
    charge(budget, xs.len().min(ys.len()) / ELEMENTS_PER_UNIT)?;
    for (x, y) in xs.iter().zip(ys) {
        match order_within(*x, *y, budget)? {
            Ordering::Equal => {}
            order => return Some(order),
        }
    }
    Some(xs.len().cmp(&ys.len()))
}

pub use crate::dict::position;

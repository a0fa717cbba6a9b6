//! The common cases of comparing values and of finding keys. They need no [`crate::Runtime`], allocate nothing and
//! cannot fail, so native code calls them as it would `sqrt`. `None` leaves it to the full operation.

use crate::node::layout::LIST_WINDOW;
use crate::value::{DATA, LIST, VARIANT, Value};
use std::cmp::Ordering;

/// How many lists and products a query looks into. It bounds the stack, and the time for shared parts.
pub(crate) const BUDGET: u32 = 32;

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
    for (at, element) in (0..).zip(list.parts(&mut 1)?) {
        if equal(sought, *element)? {
            return Some(at);
        }
    }
    Some(-1)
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
        return Some(a.text()?.order(b.text()?));
    }
    let (xs, ys) = (a.parts(budget)?, b.parts(budget)?);
    for (x, y) in xs.iter().zip(ys) {
        match order_within(*x, *y, budget)? {
            Ordering::Equal => {}
            order => return Some(order),
        }
    }
    Some(xs.len().cmp(&ys.len()))
}

pub use crate::dict::position;

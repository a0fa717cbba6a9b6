//! L-Lang's comparisons. Both walks go left to right and stop at the first difference. Depth costs no native stack.

use crate::library::reserve;
use crate::value::Value;
use crate::{Compare, Fault, Kind, Runtime, View, query};
use std::cmp::Ordering;

type Parts<'a> = (&'a [Value], &'a [Value]);

impl Runtime {
    pub fn compare(&mut self, compare: Compare, a: Value, b: Value) -> Result<bool, Fault> {
        if let (Some(a), Some(b)) = (a.plain().as_number(), b.plain().as_number()) {
            return Ok(compare.holds(a, b));
        }
        if let Compare::Eq | Compare::Ne = compare {
            return Ok(query::equal(a, b).map_or_else(|| self.equal(a, b), Ok)? == (compare == Compare::Eq));
        }
        let order =
            query::order(a, b).map_or_else(|| self.order(compare.symbol(), a, b, false), |o| Ok(Some(o)))?;
        Ok(order.is_some_and(|order| compare.holds(order, Ordering::Equal)))
    }

    /// `a < b`, as sorting sees it: `nan` is greater than every other number, and ties with itself.
    pub(crate) fn precedes(&mut self, a: Value, b: Value) -> Result<bool, Fault> {
        let order =
            query::order(a, b).map_or_else(|| self.order("<", a, b, true), |order| Ok(Some(order)))?;
        Ok(order == Some(Ordering::Less))
    }

    pub(crate) fn equal(&mut self, a: Value, b: Value) -> Result<bool, Fault> {
        let mut waiting: Vec<Parts> = Vec::new();
        let (a, b) = ([a], [b]);
        let (mut left, mut right): Parts = (&a, &b);
        loop {
            let (Some(a), Some(b)) = (left.split_off_first(), right.split_off_first()) else {
                match waiting.pop() {
                    Some(rest) => (left, right) = rest,
                    None => return Ok(true),
                }
                continue;
            };
            // Shared parts can make a small value take very long.
            self.interrupt.check()?;
            let (xs, ys) = match (a.view(), b.view()) {
                (View::Number(x), View::Number(y)) if x == y => continue,
                (View::String(x), View::String(y)) if x.equals(y) => continue,
                (View::Type(x), View::Type(y)) if x == y => continue,
                (View::Nothing, View::Nothing) if a == b => continue,
                (View::List(x), View::List(y)) if a.plain().list_length() == b.plain().list_length() => {
                    (self.settle(x)?.elements(), self.settle(y)?.elements())
                }
                (View::Product(xs), View::Product(ys)) if xs.len() == ys.len() => (xs, ys),
                (View::Data(x, xs), View::Data(y, ys)) if x == y => (xs, ys),
                (View::Dict(x), View::Dict(y)) if x.aux() == y.aux() => {
                    reserve(&mut waiting, 1 + x.aux() as usize)?;
                    waiting.push((std::mem::take(&mut left), std::mem::take(&mut right)));
                    // This settles it, so that searching it changes no buffer that is being read.
                    let _ = self.entries(y)?;
                    for [key, value] in self.entries(x)?.rev() {
                        self.interrupt.check()?;
                        let Some((_, other)) = self.locate(y, *key)? else { return Ok(false) };
                        waiting.push((std::slice::from_ref(value), std::slice::from_ref(other)));
                    }
                    continue;
                }
                (View::Closure(_) | View::Primitive(_) | View::Native(_), _) => {
                    return if b.kind() == Kind::Function { Err(Fault::CompareFunctions) } else { Ok(false) };
                }
                (View::Number(_) | View::String(_) | View::Type(_) | View::Nothing, _)
                | (View::List(_) | View::Product(_) | View::Data(..) | View::Dict(_), _) => return Ok(false),
            };
            if !left.is_empty() {
                reserve(&mut waiting, 1)?;
                waiting.push((left, right));
            }
            (left, right) = (xs, ys);
        }
    }

    fn order_tags(&self, operator: &'static str, x: u32, y: u32) -> Result<Ordering, Fault> {
        let [left, right] = [x, y].map(|tag| self.constructor(tag).of_type as usize);
        let name = |index: usize| self.constructors().types()[index].name.as_str().into();
        if left == right {
            Ok(x.cmp(&y))
        } else {
            Err(Fault::UnorderedTypes(operator, name(left), name(right)))
        }
    }

    /// `None` if a `nan` decides, unless it `ranks_nan`. `operator` names the culprit in an error.
    pub(crate) fn order(
        &mut self,
        operator: &'static str,
        a: Value,
        b: Value,
        ranks_nan: bool,
    ) -> Result<Option<Ordering>, Fault> {
        let mut waiting: Vec<Parts> = Vec::new();
        let (a, b) = ([a], [b]);
        let ((mut left, mut right), mut is_inside): (Parts, _) = ((&a, &b), false);
        loop {
            if left.is_empty() || right.is_empty() {
                match waiting.pop().filter(|_| left.len() == right.len()) {
                    Some(rest) => (left, right) = rest,
                    None => return Ok(Some(left.len().cmp(&right.len()))),
                }
                continue;
            }
            let (a, b) = (left[0], right[0]);
            (left, right) = (&left[1..], &right[1..]);
            self.interrupt.check()?;
            let inner = match (a.view(), b.view()) {
                (View::Number(x), View::Number(y)) if x == y => continue,
                (View::Number(x), View::Number(y)) if ranks_nan && x.is_nan() && y.is_nan() => continue,
                (View::Number(x), View::Number(y)) => {
                    return Ok(x.partial_cmp(&y).or(ranks_nan.then(|| x.is_nan().cmp(&y.is_nan()))));
                }
                (View::String(x), View::String(y)) => match x.order(y) {
                    Ordering::Equal => continue,
                    order => return Ok(Some(order)),
                },
                (View::List(x), View::List(y)) => (self.settle(x)?.elements(), self.settle(y)?.elements()),
                (View::Product(xs), View::Product(ys)) => (xs, ys),
                (View::Data(x, xs), View::Data(y, ys)) if x == y => (xs, ys),
                (View::Data(x, _), View::Data(y, _)) => return self.order_tags(operator, x, y).map(Some),
                _ if is_inside && self.equal(a, b)? => continue,
                _ => return Err(Fault::Unordered { operator, left: a.kind(), right: b.kind() }),
            };
            if !left.is_empty() || !right.is_empty() {
                reserve(&mut waiting, 1)?;
                waiting.push((left, right));
            }
            ((left, right), is_inside) = (inner, true);
        }
    }
}

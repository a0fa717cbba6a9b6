//! The functions on lists, and between lists and dictionaries.

use super::Operands;
use crate::sharing::share_all;
use crate::{Fault, Native, Runtime, Value, View, query};
use std::borrow::Cow;
use std::cmp::Ordering;

/// The number that a rank is or starts with, or else a NaN, and its index. That mostly decides without a look at
/// the rank, which is elsewhere in memory.
type Ranked = (f64, usize);

impl Runtime {
    /// A string counts as the list of its characters.
    pub(super) fn sequence<'a>(
        &mut self,
        operands: Operands,
        index: usize,
    ) -> Result<Cow<'a, [Value]>, Fault> {
        match operands.values[index].view() {
            View::List(list) => Ok(self.settle(list)?.elements().into()),
            View::Product(elements) => Ok(elements.into()),
            View::String(text) => {
                self.afford(8 * text.len()).map(|()| text.codes().map(Value::character).collect())
            }
            _ => Err(operands.wrong(index, "a list")),
        }
    }

    pub(super) fn repeat(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (value, count) = (operands.values[0], operands.count(1)?);
        if count == 0 {
            return self.list(&[]);
        }
        value.share();
        let element = self.type_of(value);
        self.filled_list(element, value, count)
    }

    #[inline]
    pub(super) fn slice(&mut self, operands: Operands) -> Result<Value, Fault> {
        let whole = operands.values[0].plain();
        let length = whole.list_length().or(whole.text().map(|text| text.len()));
        let length = length.ok_or_else(|| operands.wrong(0, "a list or a string"))?;
        let from = operands.count(1)?.min(length);
        let below = operands.count(2)?.clamp(from, length);
        Ok(match whole.text() {
            Some(text) => self.substring(whole, text, from, below),
            None => self.sublist(whole, from, below),
        })
    }

    pub(super) fn find(&mut self, operands: Operands) -> Result<Value, Fault> {
        if let Some(text) = operands.values[1].plain().text() {
            let first = super::strings::Searcher::new(operands.text(0)?, text).next_from(0);
            return Ok(Value::number(first.map_or(-1.0, |at| at as f64)));
        }
        for (at, element) in self.sequence(operands, 1)?.iter().enumerate() {
            let sought = operands.values[0];
            if query::equal(sought, *element).map_or_else(|| self.equal(sought, *element), Ok)? {
                return Ok(Value::number(at as f64));
            }
        }
        Ok(Value::number(-1.0))
    }

    /// The first operand has the ranks, and the last the elements. For `sort` they are one.
    pub(super) fn sort(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (ranks, elements) =
            (self.sequence(operands, 0)?, self.sequence(operands, operands.values.len() - 1)?);
        let is_number = |rank: &Value| !f64::from_bits(rank.0).is_nan();
        let first = |rank: &Value| rank.parts(&mut 1).map_or(*rank, |parts| *parts.first().unwrap_or(rank));
        let mut ranked: Vec<Ranked> =
            ranks.iter().zip(0..).map(|(rank, index)| (f64::from_bits(first(rank).0), index)).collect();
        if ranks.iter().all(is_number) {
            ranked.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));
        } else {
            if !ranks.iter().all(|rank| rank.is_pointer() && rank.0 >> 48 == ranks[0].0 >> 48) {
                ranked.iter_mut().for_each(|(lead, _)| *lead = f64::NAN);
            }
            self.merge_sort(&ranks, &mut ranked, &mut Vec::new())?;
        }
        let sorted: Vec<Value> = ranked.into_iter().map(|(_, index)| elements[index]).collect();
        share_all(&sorted);
        self.list(&sorted)
    }

    /// The standard library's sort allows neither a comparison that fails, nor `nan`.
    fn merge_sort(
        &mut self,
        ranks: &[Value],
        ranked: &mut [Ranked],
        spare: &mut Vec<Ranked>,
    ) -> Result<(), Fault> {
        let middle = ranked.len() / 2;
        if middle == 0 {
            return self.interrupt.check();
        }
        self.merge_sort(ranks, &mut ranked[..middle], spare)?;
        self.merge_sort(ranks, &mut ranked[middle..], spare)?;
        spare.clear();
        spare.extend(&ranked[..middle]);
        let mut precedes = |a: Ranked, b: Ranked| match a.0.partial_cmp(&b.0) {
            Some(order) if order.is_ne() => Ok(order.is_lt()),
            _ => self.compare(crate::Compare::Lt, ranks[a.1], ranks[b.1]),
        };
        let (mut to, mut right) = (0, middle);
        for &left in &*spare {
            while right < ranked.len() && precedes(ranked[right], left)? {
                ranked[to] = ranked[right];
                (to, right) = (to + 1, right + 1);
            }
            ranked[to] = left;
            to += 1;
        }
        Ok(())
    }

    pub(super) fn dict(&mut self, operands: Operands) -> Result<Value, Fault> {
        let pairs = self.sequence(operands, 0)?;
        let mut dict = self.empty_dict(pairs.len());
        for pair in &*pairs {
            let (Some(&[key, value]), Some(node)) = (pair.as_product(), dict.as_dict()) else {
                return Err(operands.refuse("pairs of a key and a value", self.quote(*pair)));
            };
            value.share();
            dict = self.insert_owned(node, key, value)?;
        }
        Ok(dict)
    }

    pub(super) fn list_entries(
        &mut self,
        operands: Operands,
        element: fn(&mut Runtime, [Value; 2]) -> Value,
    ) -> Result<Value, Fault> {
        let entries = self.entries(operands.dict(0)?)?;
        let shared =
            entries.inspect(|entry| share_all(&entry[..1 + usize::from(operands.native != Native::Keys)]));
        let elements: Vec<Value> = shared.map(|entry| element(self, *entry)).collect();
        self.list(&elements)
    }
}

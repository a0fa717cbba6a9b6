//! The functions on lists, and between lists and dictionaries.

use super::Operands;
use crate::sharing::share_all;
use crate::{Fault, Native, Runtime, TypeId, Value, View};
use std::borrow::Cow;
use std::cmp::Ordering;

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
        self.afford(count.saturating_mul(8))?;
        value.share();
        let mut elements = Vec::new();
        elements.try_reserve_exact(count).map_err(|_| Fault::OutOfMemory)?;
        elements.resize(count, value);
        if value.is_scalar() && count > 0 {
            self.list_of(TypeId::NUM, &elements)
        } else {
            self.list(&elements)
        }
    }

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
            if self.compare(crate::Compare::Eq, operands.values[0], *element)? {
                return Ok(Value::number(at as f64));
            }
        }
        Ok(Value::number(-1.0))
    }

    /// The first operand has the ranks, and the last the elements. For `sort` they are one.
    pub(super) fn sort(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (ranks, elements) =
            (self.sequence(operands, 0)?, self.sequence(operands, operands.values.len() - 1)?);
        let mut ranked: Vec<(Value, Value)> = ranks.iter().copied().zip(elements.iter().copied()).collect();
        if ranks.iter().all(|rank| rank.as_number().is_some_and(|x| !x.is_nan())) {
            ranked.sort_by(|a, b| {
                f64::from_bits(a.0.0).partial_cmp(&f64::from_bits(b.0.0)).unwrap_or(Ordering::Equal)
            });
        } else {
            self.merge_sort(&mut ranked, &mut Vec::new())?;
        }
        let sorted: Vec<Value> = ranked.into_iter().map(|(_, element)| element).collect();
        share_all(&sorted);
        self.list(&sorted)
    }

    /// The standard library's sort allows neither a comparison that fails, nor `nan`.
    fn merge_sort(
        &mut self,
        ranked: &mut [(Value, Value)],
        spare: &mut Vec<(Value, Value)>,
    ) -> Result<(), Fault> {
        let middle = ranked.len() / 2;
        if middle == 0 {
            return self.interrupt.check();
        }
        self.merge_sort(&mut ranked[..middle], spare)?;
        self.merge_sort(&mut ranked[middle..], spare)?;
        spare.clear();
        spare.extend(&ranked[..middle]);
        let (mut to, mut right) = (0, middle);
        for &left in &*spare {
            while right < ranked.len() && self.compare(crate::Compare::Lt, ranked[right].0, left.0)? {
                ranked[to] = ranked[right];
                (to, right) = (to + 1, right + 1);
            }
            ranked[to] = left;
            to += 1;
        }
        Ok(())
    }

    pub(super) fn dict(&mut self, operands: Operands) -> Result<Value, Fault> {
        let mut dict = self.empty_dict()?;
        for pair in &*self.sequence(operands, 0)? {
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

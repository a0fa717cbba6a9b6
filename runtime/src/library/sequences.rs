//! The functions on lists, and between lists and dictionaries.

use super::{Operands, STRIDE};
use crate::sharing::share_all;
use crate::{Fault, Native, Runtime, Value, View, query};
use std::borrow::Cow;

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
            View::String(text) => self.gather(text.codes().map(Value::character)).map(Cow::Owned),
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
            let first = self.searching(operands.text(0)?, text, |this, searcher| {
                Ok(searcher.next_from(0, &this.interrupt))
            })?;
            return Ok(Value::number(first.map_or(-1.0, |at| at as f64)));
        }
        for (at, element) in self.sequence(operands, 1)?.iter().enumerate() {
            self.interrupt.check()?;
            let sought = operands.values[0];
            if query::equal(sought, *element).map_or_else(|| self.equal(sought, *element), Ok)? {
                return Ok(Value::number(at as f64));
            }
        }
        Ok(Value::number(-1.0))
    }

    /// Fails if `range` would count for ever, since adding 1 no longer changes a large number.
    pub(super) fn check_range(&mut self, operands: Operands) -> Result<Value, Fault> {
        /// From here on, only some whole numbers are doubles.
        const SPARSE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        /// From further down, no list is long enough to get there.
        const NEAR: f64 = SPARSE - (1u64 << 32) as f64;
        let bounds = operands.values[0].plain().as_number().zip(operands.values[1].plain().as_number());
        let Some((from, below)) = bounds.filter(|(from, _)| from.abs() >= NEAR) else {
            return Ok(Value::ZERO);
        };
        let start = if from > 0.0 { from.max(SPARSE) } else { from };
        // A tie is rounded to an even double, so it may get one step further.
        match [start, start + 1.0].into_iter().find(|&x| x < below && x + 1.0 == x) {
            None => Ok(Value::ZERO),
            Some(x) => Err(Fault::Refused {
                function: "range",
                wanted: "numbers that grow when 1 is added",
                found: format!("to {}, which is too large for that", self.quote(Value::number(x))).into(),
            }),
        }
    }

    pub(super) fn dict(&mut self, operands: Operands) -> Result<Value, Fault> {
        let pairs = self.sequence(operands, 0)?;
        let mut dict = self.empty_dict(pairs.len());
        for pair in &*pairs {
            self.pace()?;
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
        let dict = operands.dict(0)?;
        let mut elements = self.scratch(dict.aux() as usize)?;
        for entry in self.entries(dict)? {
            if elements.len().is_multiple_of(STRIDE) {
                self.pace()?;
            }
            share_all(&entry[..1 + usize::from(operands.native != Native::Keys)]);
            elements.push(element(self, *entry));
        }
        self.list(&elements)
    }
}

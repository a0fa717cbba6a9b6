//! The functions on strings.

use super::{Operands, STRIDE, reserve};
use crate::node::layout::STRING_WORDS;
use crate::text::Text;
use crate::{Fault, Native, PrintStyle, Runtime, Value, number};
use std::iter::repeat_n;

/// No double has more digits after its point.
const MAX_DIGITS: usize = 1074;

#[inline(always)]
fn is_space(code: u32) -> bool {
    matches!(code, 9..=13 | 32) || code >= 0x85 && char::from_u32(code).is_some_and(char::is_whitespace)
}

/// `starts_with` and `ends_with`.
pub(super) fn has_end(operands: Operands) -> Result<Value, Fault> {
    let (end, text) = (operands.text(0)?, operands.text(1)?);
    let Some(rest) = text.len().checked_sub(end.len()) else { return Ok(Value::ZERO) };
    let from = if operands.native == Native::StartsWith { 0 } else { rest };
    Ok(Value::truth(text.part(from, from + end.len()).equals(end)))
}

/// The parts into which a string is being cut.
struct Parts<'a> {
    whole: Value,
    text: Text<'a>,
    values: Vec<Value>,
    /// What they and their list will take of the heap.
    bytes: usize,
}

impl<'a> Parts<'a> {
    #[inline]
    fn of(operands: Operands, index: usize) -> Result<Parts<'a>, Fault> {
        let (whole, text) = (operands.values[index].plain(), operands.text(index)?);
        Ok(Parts { whole, text, values: Vec::with_capacity(32), bytes: 0 })
    }

    #[inline(always)]
    fn add(&mut self, runtime: &mut Runtime, from: usize, below: usize) -> Result<(), Fault> {
        self.values.push(runtime.substring(self.whole, self.text, from, below));
        self.bytes += if below - from > 1 { 8 + 8 * STRING_WORDS } else { 8 };
        if self.values.len().is_multiple_of(STRIDE) { self.make_room(runtime) } else { Ok(()) }
    }

    #[cold]
    fn make_room(&mut self, runtime: &mut Runtime) -> Result<(), Fault> {
        runtime.afford(self.bytes)?;
        runtime.pace()?;
        reserve(&mut self.values, STRIDE)
    }

    fn add_separated(&mut self, runtime: &mut Runtime, separator: Text) -> Result<(), Fault> {
        runtime.searching(separator, self.text, |runtime, searcher| {
            let mut from = 0;
            loop {
                let next = searcher.next_from(from, &runtime.interrupt);
                self.add(runtime, from, next.unwrap_or(self.text.len()))?;
                let Some(at) = next else { return Ok(()) };
                from = at + separator.len();
            }
        })
    }

    /// Adds each run of characters that are not spaces.
    #[inline(always)]
    fn add_words<T: Copy + Into<u32>>(&mut self, runtime: &mut Runtime, codes: &[T]) -> Result<(), Fault> {
        let (mut start, mut at) = (0, 0);
        for piece in codes.chunks(STRIDE) {
            runtime.interrupt.check()?;
            for &code in piece {
                if is_space(code.into()) {
                    if start < at {
                        self.add(runtime, start, at)?;
                    }
                    start = at + 1;
                }
                at += 1;
            }
        }
        if start < at { self.add(runtime, start, at) } else { Ok(()) }
    }
}

impl Runtime {
    /// As source writes it, or `inf` or `nan`, with an optional sign and spaces around it.
    pub(super) fn parse_number(&self, text: Text) -> Result<Option<f64>, Fault> {
        if let Text::Narrow(digits @ [_, ..]) = text
            && digits.len() <= 15
            && digits.iter().all(u8::is_ascii_digit)
        {
            return Ok(Some(digits.iter().fold(0, |n, digit| 10 * n + i64::from(digit - b'0')) as f64));
        }
        let (from, below) = self.within_spaces(text)?;
        let text = self.utf8(text.part(from, below))?;
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
        let is_spelt = matches!(unsigned.as_bytes(), b"inf" | b"nan" | [b'0'..=b'9' | b'.', ..]);
        Ok(text.parse().ok().filter(|_| is_spelt))
    }

    pub(super) fn split(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (separator, mut parts) = (operands.text(0)?, Parts::of(operands, 1)?);
        if separator.is_empty() {
            return Err(operands.refuse("a separator of at least one character", "\"\"".into()));
        }
        parts.add_separated(self, separator)?;
        self.strings(&parts.values)
    }

    pub(super) fn lines(&mut self, operands: Operands) -> Result<Value, Fault> {
        let mut lines = Parts::of(operands, 0)?;
        lines.add_separated(self, Text::Narrow(b"\n"))?;
        lines.values.pop_if(|last| *last == Value::EMPTY_STRING);
        self.strings(&lines.values)
    }

    pub(super) fn words(&mut self, operands: Operands) -> Result<Value, Fault> {
        let mut words = Parts::of(operands, 0)?;
        match words.text {
            Text::Narrow(bytes) => words.add_words(self, bytes)?,
            Text::Wide(codes) => words.add_words(self, codes)?,
            Text::One(code) => words.add_words(self, &[code])?,
        }
        self.strings(&words.values)
    }

    /// The bounds of a text without the spaces at its ends.
    #[inline]
    fn within_spaces(&self, text: Text) -> Result<(usize, usize), Fault> {
        let stops = |code| !is_space(code) || self.interrupt.check().is_err();
        let below = text.codes().rposition(stops).map_or(0, |last| last + 1);
        let from = text.part(0, below).codes().position(stops).unwrap_or(0);
        self.interrupt.check().map(|()| (from, below))
    }

    pub(super) fn trim(&mut self, operands: Operands) -> Result<Value, Fault> {
        let text = operands.text(0)?;
        let (from, below) = self.within_spaces(text)?;
        Ok(self.substring(operands.values[0].plain(), text, from, below))
    }

    pub(super) fn mirror(&mut self, text: Text) -> Result<Value, Fault> {
        if let Text::Narrow(bytes) = text {
            let mirrored = self.gather(bytes.iter().rev().copied())?;
            return self.concatenate([Text::Narrow(&mirrored)].into_iter());
        }
        self.concatenate(text.codes().rev().map(Text::One))
    }

    /// `lower` and `upper`.
    pub(super) fn recase(&mut self, text: Text, convert: fn(&str) -> String) -> Result<Value, Fault> {
        if text.len() <= STRIDE {
            return self.string(&convert(&text.utf8()));
        }
        // A capital sigma's small form depends on the letters around it, so a piece with one ends at a word's end.
        let (has_sigma, mut from) = (matches!(text, Text::Wide(codes) if codes.contains(&'Σ'.into())), 0);
        let pieces = std::iter::from_fn(|| {
            let mut ends = from + STRIDE..text.len();
            let below = ends.find(|&at| !has_sigma || is_space(text.code(at))).unwrap_or(text.len());
            let piece = text.part(std::mem::replace(&mut from, below), below);
            (!piece.is_empty()).then(|| convert(&piece.utf8()))
        });
        self.string(&self.gather_text(pieces)?)
    }

    pub(super) fn join_all(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (separator, parts) = (operands.text(0)?, self.sequence(operands, 1)?);
        if let Some(other) = parts.iter().find(|part| !part.plain().is_string()) {
            return Err(operands.refuse("a list of strings", format!("one with {}", other.kind()).into()));
        }
        let texts = parts.iter().filter_map(|part| part.plain().text());
        self.concatenate(texts.flat_map(|text| [separator, text]).skip(1))
    }

    pub(super) fn replace_all(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (old, new, text) = (operands.text(0)?, operands.text(1)?, operands.text(2)?);
        if old.is_empty() {
            return self.concatenate(text.codes().flat_map(|code| [new, Text::One(code)]).chain([new]));
        }
        self.searching(old, text, |this, searcher| {
            let (interrupt, mut from) = (&this.interrupt.clone(), Some(0));
            let parts = std::iter::from_fn(move || {
                let (start, next) = (from?, searcher.next_from(from?, interrupt));
                from = next.map(|at| at + old.len());
                Some([new, text.part(start, next.unwrap_or(text.len()))])
            });
            this.concatenate(parts.flatten().skip(1))
        })
    }

    pub(super) fn pad(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (width, text) = (operands.count(0)?, operands.text(1)?);
        self.afford(width)?;
        let spaces = repeat_n(Text::Narrow(b" "), width.saturating_sub(text.len()));
        match operands.native {
            _ if width <= text.len() => Ok(operands.values[1].plain()),
            Native::PadLeft => self.concatenate(spaces.chain([text])),
            _ => self.concatenate([text].into_iter().chain(spaces)),
        }
    }

    pub(super) fn fixed(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (x, digits) = (operands.number(0)?, operands.count(1)?);
        if !x.is_finite() {
            return self.string(&number::format(x, PrintStyle::Plain));
        }
        self.afford(digits)?;
        let exact = digits.min(MAX_DIGITS);
        let (start, zeros) = (format!("{x:.exact$}"), repeat_n(Text::Narrow(b"0"), digits - exact));
        self.concatenate([Text::Narrow(start.as_bytes())].into_iter().chain(zeros))
    }
}

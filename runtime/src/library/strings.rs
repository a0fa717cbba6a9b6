//! The functions on strings.

use super::Operands;
use crate::node::layout::STRING_WORDS;
use crate::text::{NARROW, Text, WIDE};
use crate::{Fault, PrintStyle, Runtime, Value, number};
use memchr::memmem::Finder;

/// No double has more digits after its point.
const MAX_DIGITS: usize = 1074;

#[inline(always)]
fn is_space(code: u32) -> bool {
    matches!(code, 9..=13 | 32) || code >= 0x85 && char::from_u32(code).is_some_and(char::is_whitespace)
}

/// Finds one string in another, in the bytes of that one's buffer.
pub(super) enum Searcher<'a> {
    Byte(u8, &'a [u8]),
    /// With the bytes of a character.
    Run(Box<Finder<'static>>, &'a [u8], usize),
    /// Whether it is at the start, since it can be nowhere else.
    Decided(bool),
}

impl<'a> Searcher<'a> {
    #[inline]
    pub fn new(wanted: Text, within: Text<'a>) -> Searcher<'a> {
        let run = |needle: Vec<u8>, bytes, width| {
            Searcher::Run(Box::new(Finder::new(&needle).into_owned()), bytes, width)
        };
        match (wanted, within) {
            (Text::Narrow(&[byte]), Text::Narrow(bytes)) => Searcher::Byte(byte, bytes),
            (_, Text::Narrow(bytes)) if wanted.width() == NARROW => {
                run(wanted.codes().map(|code| code as u8).collect(), bytes, NARROW)
            }
            (_, Text::Narrow(_)) => Searcher::Decided(false),
            (_, Text::Wide(codes)) => {
                // SAFETY: any initialised memory can be read as bytes.
                let bytes = unsafe { std::slice::from_raw_parts(codes.as_ptr().cast(), size_of_val(codes)) };
                run(wanted.codes().flat_map(u32::to_ne_bytes).collect(), bytes, WIDE)
            }
            (_, Text::One(_)) => Searcher::Decided(wanted.is_empty() || wanted.equals(within)),
        }
    }

    #[inline]
    pub fn next_from(&self, from: usize) -> Option<usize> {
        match *self {
            Searcher::Byte(byte, bytes) => Some(from + memchr::memchr(byte, bytes.get(from..)?)?),
            Searcher::Decided(is_there) => (is_there && from == 0).then_some(0),
            Searcher::Run(ref finder, bytes, width) => {
                let mut at = from * width;
                loop {
                    at += finder.find(bytes.get(at..)?)?;
                    if at.is_multiple_of(width) {
                        return Some(at / width);
                    }
                    at = at.next_multiple_of(width);
                }
            }
        }
    }
}

/// As source writes it, or `inf` or `nan`, with an optional sign and spaces around it.
pub(super) fn parse_number(text: Text) -> Option<f64> {
    if let Text::Narrow(digits @ [_, ..]) = text
        && digits.len() <= 15
        && digits.iter().all(u8::is_ascii_digit)
    {
        return Some(digits.iter().fold(0, |n, digit| 10 * n + i64::from(digit - b'0')) as f64);
    }
    let text = text.utf8();
    let text = text.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_spelt = matches!(unsigned.as_bytes(), b"inf" | b"nan" | [b'0'..=b'9' | b'.', ..]);
    text.parse().ok().filter(|_| is_spelt)
}

/// Calls `word` with the bounds of each run of characters that are not spaces.
#[inline(always)]
fn each_word(
    codes: impl Iterator<Item = u32>,
    mut word: impl FnMut(usize, usize) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (mut start, mut at) = (0, 0);
    for code in codes {
        if is_space(code) {
            if start < at {
                word(start, at)?;
            }
            start = at + 1;
        }
        at += 1;
    }
    if start < at { word(start, at) } else { Ok(()) }
}

impl Runtime {
    #[inline(always)]
    fn add_part(
        &mut self,
        parts: &mut Vec<Value>,
        whole: (Value, Text),
        from: usize,
        below: usize,
    ) -> Result<(), Fault> {
        parts.push(self.substring(whole.0, whole.1, from, below));
        self.afford(parts.len() * if below - from > 1 { 8 * STRING_WORDS } else { 8 })
    }

    fn parts(&mut self, string: Value, text: Text, separator: Text) -> Result<Vec<Value>, Fault> {
        let (searcher, mut parts, mut from) = (Searcher::new(separator, text), Vec::with_capacity(16), 0);
        loop {
            let next = searcher.next_from(from);
            self.add_part(&mut parts, (string.plain(), text), from, next.unwrap_or(text.len()))?;
            let Some(at) = next else { return Ok(parts) };
            from = at + separator.len();
        }
    }

    pub(super) fn split(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (separator, text) = (operands.text(0)?, operands.text(1)?);
        if separator.is_empty() {
            return Err(operands.refuse("a separator of at least one character", "\"\"".into()));
        }
        let parts = self.parts(operands.values[1], text, separator)?;
        self.strings(&parts)
    }

    pub(super) fn lines(&mut self, operands: Operands) -> Result<Value, Fault> {
        let mut lines = self.parts(operands.values[0], operands.text(0)?, Text::Narrow(b"\n"))?;
        lines.pop_if(|last| *last == Value::EMPTY_STRING);
        self.strings(&lines)
    }

    pub(super) fn words(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (whole, mut words) = ((operands.values[0].plain(), operands.text(0)?), Vec::with_capacity(32));
        let add = |from, below| self.add_part(&mut words, whole, from, below);
        match whole.1 {
            Text::Narrow(bytes) => each_word(bytes.iter().copied().map(u32::from), add)?,
            text => each_word(text.codes(), add)?,
        }
        self.strings(&words)
    }

    pub(super) fn trim(&mut self, operands: Operands) -> Result<Value, Fault> {
        let text = operands.text(0)?;
        let below = text.codes().rposition(|code| !is_space(code)).map_or(0, |last| last + 1);
        let from = text.codes().position(|code| !is_space(code)).unwrap_or(0);
        Ok(self.substring(operands.values[0].plain(), text, from, below))
    }

    /// The parts are strings.
    fn interleave(&mut self, separator: Text, parts: &[Value]) -> Result<Value, Fault> {
        let texts = parts.iter().filter_map(|part| part.plain().text());
        self.concatenate(texts.flat_map(|text| [separator, text]).skip(1))
    }

    pub(super) fn join_all(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (separator, parts) = (operands.text(0)?, self.sequence(operands, 1)?);
        match parts.iter().find(|part| !part.plain().is_string()) {
            Some(other) => {
                Err(operands.refuse("a list of strings", format!("one with {}", other.kind()).into()))
            }
            None => self.interleave(separator, &parts),
        }
    }

    pub(super) fn replace_all(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (old, new, text) = (operands.text(0)?, operands.text(1)?, operands.text(2)?);
        let parts = if old.is_empty() {
            [&[Value::EMPTY_STRING], &*self.sequence(operands, 2)?, &[Value::EMPTY_STRING]].concat()
        } else {
            self.parts(operands.values[2], text, old)?
        };
        self.interleave(new, &parts)
    }

    pub(super) fn fixed(&mut self, operands: Operands) -> Result<Value, Fault> {
        let (x, digits) = (operands.number(0)?, operands.count(1)?);
        if !x.is_finite() {
            return self.string(&number::format(x, PrintStyle::Plain));
        }
        self.afford(digits)?;
        let exact = digits.min(MAX_DIGITS);
        self.string(&(format!("{x:.exact$}") + &"0".repeat(digits - exact)))
    }
}

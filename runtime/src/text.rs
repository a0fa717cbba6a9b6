//! Strings. The empty one and those of one character are always special words. Any other is a window on a buffer.
//!
//! A buffer has one byte for each character if all are below 256, and otherwise four, so indexing takes constant
//! time. What a window shows never changes: `@` only claims the free room at an end of the buffer's characters.

use crate::heap::Pinned;
use crate::library::STRIDE;
use crate::node::layout::{BYTES, BYTES_USED, STRING_BUFFER, STRING_WINDOW, STRING_WORDS};
use crate::node::{Node, Shape, header};
use crate::value::{OTHER, STRING, Value};
use crate::{Fault, Runtime};
use std::cmp::Ordering;

const MAX_LENGTH: usize = 1 << 30;
/// A string that is being built gets room for at least this many more characters.
const MIN_ROOM: usize = 6;
/// A shorter string gets no room in front: few are added to again, and copying one is cheap.
const MIN_FOR_FRONT_ROOM: usize = 32;
/// The bytes of a character in each kind of buffer.
pub const NARROW: usize = 1;
pub const WIDE: usize = 4;
/// With its length, a string this long fits in a whole number of L-Lang.
pub const MAX_SPELT: usize = 6;

static LATIN: [u8; 256] = {
    let (mut bytes, mut at) = ([0; 256], 0);
    while at < 256 {
        bytes[at] = at as u8;
        at += 1;
    }
    bytes
};

/// A string's characters. They are valid until the next collection.
#[derive(Clone, Copy, Debug)]
pub enum Text<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [u32]),
    One(u32),
}

impl<'a> Text<'a> {
    #[inline]
    pub fn len(self) -> usize {
        match self {
            Text::Narrow(bytes) => bytes.len(),
            Text::Wide(codes) => codes.len(),
            Text::One(_) => 1,
        }
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn code(self, index: usize) -> u32 {
        match self {
            Text::Narrow(bytes) => bytes[index].into(),
            Text::Wide(codes) => codes[index],
            Text::One(code) => code,
        }
    }

    #[inline]
    pub fn codes(self) -> impl DoubleEndedIterator<Item = u32> + ExactSizeIterator + Clone + 'a {
        (0..self.len()).map(move |index| self.code(index))
    }

    pub fn chars(self) -> impl DoubleEndedIterator<Item = char> + ExactSizeIterator + 'a {
        self.codes().map(|code| char::from_u32(code).unwrap_or_default())
    }

    /// The characters in `from..below`, which it has.
    #[inline]
    pub(crate) fn part(self, from: usize, below: usize) -> Text<'a> {
        match self {
            Text::Narrow(bytes) => Text::Narrow(&bytes[from..below]),
            Text::Wide(codes) => Text::Wide(&codes[from..below]),
            Text::One(_) if from == below => Text::Narrow(&[]),
            Text::One(_) => self,
        }
    }

    /// All of it, in parts that each take a moment and little memory.
    pub(crate) fn pieces(self) -> impl Iterator<Item = Text<'a>> + Clone {
        (0..self.len()).step_by(STRIDE).map(move |from| self.part(from, self.len().min(from + STRIDE)))
    }

    pub fn utf8(self) -> std::borrow::Cow<'a, str> {
        match self {
            Text::Narrow(bytes) if bytes.is_ascii() => String::from_utf8_lossy(bytes),
            _ => self.chars().collect(),
        }
    }

    /// The least that a buffer needs for it.
    #[inline]
    pub(crate) fn width(self) -> usize {
        if matches!(self, Text::Narrow(_)) || self.codes().all(|code| code < 256) { NARROW } else { WIDE }
    }

    #[inline]
    pub fn order(self, other: Text) -> Ordering {
        match (self, other) {
            (Text::Narrow(a), Text::Narrow(b)) => a.cmp(b),
            _ => self.codes().cmp(other.codes()),
        }
    }

    #[inline]
    pub fn equals(self, other: Text) -> bool {
        match (self, other) {
            (Text::Narrow(a), Text::Narrow(b)) if a.len() != b.len() => false,
            // Most are short, and a call of `memcmp` would cost more than these two reads.
            (Text::Narrow(a), Text::Narrow(b)) if a.len() <= 8 => ends(a) == ends(b),
            (Text::Narrow(a), Text::Narrow(b)) => a == b,
            _ => self.len() == other.len() && self.codes().eq(other.codes()),
        }
    }
}

/// A word that tells apart runs of the same length, up to 8 bytes.
#[inline(always)]
pub(crate) fn ends(bytes: &[u8]) -> u64 {
    match (bytes.first_chunk(), bytes.last_chunk(), bytes) {
        (Some(low), Some(high), _) => {
            u64::from(u32::from_le_bytes(*low)) << 32 | u64::from(u32::from_le_bytes(*high))
        }
        (_, _, []) => 0,
        _ => u32::from_le_bytes([bytes[0], bytes[bytes.len() / 2], bytes[bytes.len() - 1], 0]).into(),
    }
}

impl Value {
    /// For a string of 2 to [`MAX_SPELT`] characters below 256, its length above its bytes. For all else, 0.
    pub fn spelling(self) -> u64 {
        let text = self.text().filter(|text| (2..=MAX_SPELT).contains(&text.len()) && text.width() == NARROW);
        text.map_or(0, |text| {
            text.codes().rfold(0, |bytes, code| bytes << 8 | u64::from(code))
                | (text.len() as u64) << (8 * MAX_SPELT)
        })
    }

    /// The characters of a string that has no `: T`.
    #[inline]
    pub fn text<'a>(self) -> Option<Text<'a>> {
        if let Some(string) = self.node(STRING) {
            let (buffer, (start, length)) = (string.child(STRING_BUFFER), string.halves(STRING_WINDOW));
            // SAFETY: the window lies in the part of the buffer that is set.
            return Some(unsafe {
                if buffer.count() == NARROW {
                    Text::Narrow(std::slice::from_raw_parts(
                        buffer.slot(BYTES).cast::<u8>().add(start),
                        length,
                    ))
                } else {
                    Text::Wide(std::slice::from_raw_parts(
                        buffer.slot(BYTES).cast::<u32>().add(start),
                        length,
                    ))
                }
            });
        }
        match self.as_character() {
            Some(code @ ..256) => Some(Text::Narrow(&LATIN[code as usize..=code as usize])),
            Some(code) => Some(Text::One(code)),
            None => (self == Value::EMPTY_STRING).then_some(Text::Narrow(&[])),
        }
    }

    /// For a string of several characters.
    #[inline(always)]
    pub fn string_length(self) -> Option<usize> {
        self.node(STRING).map(|string| string.halves(STRING_WINDOW).1)
    }

    #[inline]
    pub fn is_string(self) -> bool {
        self.has_tag(STRING) || self.is_short_string()
    }
}

/// How many characters a buffer has room for.
#[inline]
fn capacity(buffer: Node) -> usize {
    if buffer.count() == NARROW { 8 * buffer.aux() as usize } else { 2 * buffer.aux() as usize }
}

/// Sets characters that no window shows yet, and that fit the buffer's width.
#[inline(always)]
fn write(buffer: Node, start: usize, text: Text) {
    let bytes = buffer.slot(BYTES).cast::<u8>();
    assert!(start + text.len() <= capacity(buffer));
    // SAFETY: the room has just been checked.
    unsafe {
        match (text, buffer.count()) {
            (Text::Narrow(&[only]), NARROW) => bytes.add(start).write(only),
            (Text::Narrow(from), NARROW) => {
                bytes.add(start).copy_from_nonoverlapping(from.as_ptr(), from.len())
            }
            (_, NARROW) => (start..).zip(text.codes()).for_each(|(at, code)| bytes.add(at).write(code as u8)),
            _ => (start..).zip(text.codes()).for_each(|(at, code)| bytes.cast::<u32>().add(at).write(code)),
        }
    }
}

#[inline(always)]
fn push(buffer: Node, text: Text) {
    let (low, high) = buffer.halves(BYTES_USED);
    write(buffer, high, text);
    buffer.set_halves(BYTES_USED, low, high + text.len());
}

/// How many characters a string can claim in front of it, and after it.
#[inline]
fn free_room(string: Node) -> (usize, usize) {
    let (buffer, (start, length)) = (string.child(STRING_BUFFER), string.halves(STRING_WINDOW));
    let (low, high) = buffer.halves(BYTES_USED);
    (if start == low { low } else { 0 }, if start + length == high { capacity(buffer) - high } else { 0 })
}

fn is_wide_enough(string: Node, added: Text) -> bool {
    string.child(STRING_BUFFER).count() == WIDE || added.width() == NARROW
}

/// The word of a string that needs no node.
#[inline]
fn short(length: usize, first: impl FnOnce() -> u32) -> Option<Value> {
    match length {
        0 => Some(Value::EMPTY_STRING),
        1 => Some(Value::character(first())),
        _ => None,
    }
}

/// Like [`Text::pieces`].
pub(crate) fn str_pieces(mut text: &str) -> impl Iterator<Item = &str> + Clone {
    std::iter::from_fn(move || {
        let piece;
        (piece, text) = text.split_at(text.floor_char_boundary(STRIDE));
        Some(piece).filter(|piece| !piece.is_empty())
    })
}

fn with_text<T>(text: &str, work: impl FnOnce(Text) -> T) -> T {
    if text.is_ascii() {
        work(Text::Narrow(text.as_bytes()))
    } else {
        work(Text::Wide(&text.chars().map(u32::from).collect::<Vec<_>>()))
    }
}

impl Runtime {
    /// Fails if no heap within the limit could hold so many bytes.
    #[inline]
    pub(crate) fn afford(&self, bytes: usize) -> Result<(), Fault> {
        if bytes > self.heap.max_bytes { Err(Fault::HeapLimit(self.heap.max_bytes)) } else { Ok(()) }
    }

    /// An empty buffer for `length` characters, with room before and after them if the limit allows.
    #[inline]
    fn text_buffer(&mut self, length: usize, room: (usize, usize), width: usize) -> Result<Node, Fault> {
        self.afford(length.saturating_mul(width))?;
        if length > MAX_LENGTH {
            return Err(Fault::StringLimit(MAX_LENGTH));
        }
        let spare = ((self.heap.max_bytes / width - length) / 2).min(MAX_LENGTH - length);
        let (front, back) =
            if room.0 + room.1 <= spare { room } else { (room.0.min(spare / 2), room.1.min(spare / 2)) };
        let words = ((front + length + back) * width).div_ceil(8);
        let buffer = self.heap.allocate_big(BYTES + words, header(Shape::Bytes, width, words as u32))?;
        buffer.set_halves(BYTES_USED, front, front);
        Ok(buffer)
    }

    #[inline]
    fn window(&mut self, buffer: Node, start: usize, length: usize) -> Value {
        let string = self.heap.allocate(STRING_WORDS, header(Shape::String, 0, 0));
        string.set_word(STRING_BUFFER, buffer.tagged(OTHER).0);
        string.set_halves(STRING_WINDOW, start, length);
        string.tagged(STRING)
    }

    pub fn string(&mut self, text: &str) -> Result<Value, Fault> {
        if text.len() <= STRIDE && text.is_ascii() {
            self.concatenate([Text::Narrow(text.as_bytes())].into_iter())
        } else {
            self.string_of_pieces(str_pieces(text))
        }
    }

    /// The pieces should be short, since it cannot stop within one.
    pub(crate) fn string_of_pieces<'a>(
        &mut self,
        pieces: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<Value, Fault> {
        /// In UTF-8, a character from 256 up starts with this byte or a greater one.
        const WIDE_LEAD: u8 = 0xC4;
        let (mut length, mut greatest) = (0, 0);
        for piece in pieces.clone() {
            self.interrupt.check()?;
            (length, greatest) = (length + piece.chars().count(), piece.bytes().fold(greatest, u8::max));
        }
        if let Some(short) = short(length, || pieces.clone().flat_map(str::chars).map(u32::from).sum()) {
            return Ok(short);
        }
        let buffer = self.text_buffer(length, (0, 0), if greatest < WIDE_LEAD { NARROW } else { WIDE })?;
        for piece in pieces {
            self.interrupt.check()?;
            if piece.is_ascii() {
                push(buffer, Text::Narrow(piece.as_bytes()));
            } else {
                piece.chars().for_each(|c| push(buffer, Text::One(c.into())));
            }
        }
        Ok(self.window(buffer, 0, length))
    }

    /// A string that never moves and is never freed. Equal texts give the same word.
    pub fn literal(&mut self, source: &str) -> Value {
        if let Some(&known) = self.literals.get(source) {
            return known;
        }
        let literal = with_text(source, |text| {
            short(text.len(), || text.code(0)).unwrap_or_else(|| {
                let (width, words) = (text.width(), (text.len() * text.width()).div_ceil(8));
                let [buffer, string] = [BYTES + words, STRING_WORDS].map(Pinned::small);
                let [buffer, string] = [buffer, string].map(|pinned| self.heap.keep_for_ever(pinned));
                buffer.fill(0, &[Value(header(Shape::Bytes, width, words as u32)), Value::ZERO]);
                push(buffer, text);
                string.fill(0, &[Value(header(Shape::String, 0, 0)), buffer.tagged(OTHER)]);
                string.set_halves(STRING_WINDOW, 0, text.len());
                string.tagged(STRING)
            })
        });
        self.literals.insert(source.into(), literal);
        literal
    }

    /// The parts in a new buffer.
    #[inline]
    pub(crate) fn concatenate<'a>(
        &mut self,
        parts: impl Iterator<Item = Text<'a>> + Clone,
    ) -> Result<Value, Fault> {
        let (mut length, mut width) = (0, NARROW);
        for part in parts.clone() {
            length += part.len();
            self.interrupt.check().and(self.afford(length))?;
            width = if width == WIDE { WIDE } else { part.width() };
        }
        if let Some(short) = short(length, || parts.clone().flat_map(Text::codes).sum()) {
            return Ok(short);
        }
        let buffer = self.text_buffer(length, (0, 0), width)?;
        for part in parts {
            self.interrupt.check()?;
            push(buffer, part);
        }
        Ok(self.window(buffer, 0, length))
    }

    /// The common case of `left @ right` for strings: narrow ones, and room after the first.
    #[inline(always)]
    pub fn try_join_strings(&mut self, left: Value, right: Value) -> Option<Value> {
        let (string, Text::Narrow(added)) = (left.node(STRING)?, right.text()?) else { return None };
        let (buffer, (start, length)) = (string.child(STRING_BUFFER), string.halves(STRING_WINDOW));
        let fits = buffer.count() == NARROW && start + length + added.len() <= capacity(buffer);
        (fits && start + length == buffer.halves(BYTES_USED).1).then(|| {
            push(buffer, Text::Narrow(added));
            self.window(buffer, start, length + added.len())
        })
    }

    /// `left @ right`, if both are strings.
    pub(crate) fn join_strings(&mut self, left: Value, right: Value) -> Result<Value, Fault> {
        let (left, right) = (left.plain(), right.plain());
        let (Some(first), Some(second)) = (left.text(), right.text()) else {
            return Err(Fault::Join(left.kind(), right.kind()));
        };
        if first.is_empty() || second.is_empty() {
            return Ok(if first.is_empty() { right } else { left });
        }
        let length = first.len() + second.len();
        let [left_room, right_room] = [left, right].map(|side| side.node(STRING).map_or((0, 0), free_room));
        if let Some(string) = left.node(STRING)
            && second.len() <= left_room.1
            && is_wide_enough(string, second)
        {
            let buffer = string.child(STRING_BUFFER);
            push(buffer, second);
            return Ok(self.window(buffer, string.halves(STRING_WINDOW).0, length));
        }
        if let Some(string) = right.node(STRING)
            && first.len() <= right_room.0
            && is_wide_enough(string, first)
        {
            let (buffer, start) = (string.child(STRING_BUFFER), right_room.0 - first.len());
            write(buffer, start, first);
            buffer.set_halves(BYTES_USED, start, buffer.halves(BYTES_USED).1);
            return Ok(self.window(buffer, start, length));
        }
        // The longer one is being built. It keeps the room at its other end, in case it grows both ways.
        let room = if first.len() >= second.len() {
            (left_room.0.min(length), length.max(MIN_ROOM))
        } else if length >= MIN_FOR_FRONT_ROOM {
            (length, right_room.1.min(length))
        } else {
            (0, 0)
        };
        let buffer = self.text_buffer(length, room, first.width().max(second.width()))?;
        push(buffer, first);
        push(buffer, second);
        Ok(self.window(buffer, buffer.halves(BYTES_USED).0, length))
    }

    /// The characters of a plain string in `from..below`, which it has.
    #[inline]
    pub(crate) fn substring(&mut self, string: Value, text: Text, from: usize, below: usize) -> Value {
        assert!(from <= below && below <= text.len());
        short(below - from, || text.code(from)).unwrap_or_else(|| {
            let node = string.node(STRING).expect("a string of several characters has a node");
            self.window(node.child(STRING_BUFFER), node.halves(STRING_WINDOW).0 + from, below - from)
        })
    }

    /// An equal string that keeps no much longer one alive.
    pub(crate) fn compact(&mut self, string: Value) -> Result<Value, Fault> {
        match (string.node(STRING), string.text()) {
            (Some(node), Some(text)) if capacity(node.child(STRING_BUFFER)) > 2 * text.len() + 8 => {
                self.concatenate([text].into_iter())
            }
            _ => Ok(string),
        }
    }
}

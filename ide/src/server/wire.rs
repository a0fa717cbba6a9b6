//! Messages as bytes, and the parts of their JSON.

use lsp_server::Message;
use serde::de::{Deserialize, Deserializer, Visitor};
use serde_json::Value;
use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read};

/// Stands for a byte that is not UTF-8. Like that byte, it is one column wide in every unit.
pub const SUBSTITUTE: u16 = 0x1A;

/// `None` at the end of the stream. After [`ErrorKind::InvalidData`], the next message may be read.
///
/// An editor's text may hold half of a surrogate pair, or bytes that are not UTF-8. No Rust string can, and to
/// drop such a message would lose a change. So that string becomes an array of UTF-16 units; see [`text`].
pub fn read_message(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let Some(length) = content_length(input)? else { return Ok(None) };
    let mut body = Vec::new();
    if (input.take(length).read_to_end(&mut body)? as u64) < length {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    let message = serde_json::from_slice(&body)
        .or_else(|_| serde_json::from_slice(&with_arrays_for_bad_strings(&body)));
    message.map_err(|error| io::Error::new(ErrorKind::InvalidData, error))
}

fn content_length(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let invalid = |reason| io::Error::new(ErrorKind::InvalidData, reason);
    let mut length = None;
    for line in input.lines() {
        let line = line?;
        match line.split_once(':') {
            None if line.is_empty() => {
                return length.map(Some).ok_or_else(|| invalid("it has no Content-Length"));
            }
            None => return Err(invalid("a line of its header has no `:`")),
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok()
            }
            Some(_) => {}
        }
    }
    Ok(None)
}

fn with_arrays_for_bad_strings(mut json: &[u8]) -> Vec<u8> {
    let mut mended = Vec::with_capacity(json.len());
    while let Some(start) = json.iter().position(|&byte| byte == b'"') {
        let mut strings = serde_json::Deserializer::from_slice(&json[start..]).into_iter();
        let Some(Ok(Units(units))) = strings.next() else { break };
        let end = start + strings.byte_offset();
        mended.extend(&json[..start]);
        match serde_json::from_slice::<String>(&json[start..end]) {
            Ok(_) => mended.extend(&json[start..end]),
            Err(_) => mended.extend(format!("{units:?}").bytes()),
        }
        json = &json[end..];
    }
    mended.extend(json);
    mended
}

/// Any JSON string, in UTF-16.
struct Units(Vec<u16>);

impl<'de> Deserialize<'de> for Units {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Units, D::Error> {
        deserializer.deserialize_bytes(Units(Vec::new()))
    }
}

impl Visitor<'_> for Units {
    type Value = Units;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a string")
    }

    /// The bytes are WTF-8, in which a lone surrogate is encoded as if it were a character.
    fn visit_bytes<E>(mut self, mut bytes: &[u8]) -> Result<Units, E> {
        while let Some(chunk) = bytes.utf8_chunks().next() {
            self.0.extend(chunk.valid().encode_utf16());
            let (unit, rest) = match bytes[chunk.valid().len()..] {
                [] => break,
                [0xED, high @ 0xA0..=0xBF, low @ 0x80..=0xBF, ref rest @ ..] => {
                    (0xD000 | u16::from(high & 0x3F) << 6 | u16::from(low & 0x3F), rest)
                }
                [_, ref rest @ ..] => (SUBSTITUTE, rest),
            };
            self.0.push(unit);
            bytes = rest;
        }
        Ok(self)
    }
}

/// A document's text in UTF-16, from either form that [`read_message`] gives it.
pub fn text(value: &Value) -> Option<Vec<u16>> {
    value.as_str().map(|text| text.encode_utf16().collect()).or_else(|| part(value, ""))
}

/// What is at a JSON pointer, if it has that type. Messages are read by the parts that are needed, so that a
/// client is not refused for a slip in another, such as Lua's `[]` for `{}`.
pub fn part<'a, T: Deserialize<'a>>(value: &'a Value, pointer: &str) -> Option<T> {
    T::deserialize(value.pointer(pointer)?).ok()
}

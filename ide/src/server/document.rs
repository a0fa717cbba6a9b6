//! An open document, kept in step with the client's.

use super::positions::Unit;
use super::wire::{self, SUBSTITUTE};
use crate::encoding;
use crate::index::Index;
use llc_frontend::ir::Lang;
use lsp_types::{Position, Range};
use serde_json::Value;
use std::path::PathBuf;
use std::rc::Rc;

const CR: u16 = b'\r' as u16;
const LF: u16 = b'\n' as u16;

pub struct Document {
    pub buffer: Buffer,
    pub version: Option<i32>,
    /// Unless its `#!` line names another.
    pub lang: Lang,
    pub identity: Option<PathBuf>,
    pub index: Option<Rc<Index>>,
    /// The client has not seen the diagnostics of this version, or of this index.
    pub is_unpublished: bool,
    /// Of two documents that are one file, the one with the higher number counts as that file.
    pub precedence: u64,
}

/// The client's text, unit for unit: a change may split or join a surrogate pair, or a CR LF. It is `None` from a
/// change that could not be read until the whole text comes again.
#[derive(Default)]
pub struct Buffer {
    units: Option<Vec<u16>>,
    text: std::cell::OnceCell<String>,
}

impl Buffer {
    /// A change with no range replaces the whole text.
    pub fn change(&mut self, change: &Value, unit: Unit) {
        let old = std::mem::take(self).units;
        self.units = wire::text(&change["text"]).and_then(|new| {
            if change["range"].is_null() {
                return Some(new);
            }
            let (mut units, Range { start, end }) = (old?, wire::part(change, "/range")?);
            let [start, end] = [start, end].map(|position| offset(&units, position, unit));
            units.splice(start..end.max(start), new);
            Some(units)
        });
    }

    pub fn is_in_step(&self) -> bool {
        self.units.is_some()
    }

    /// With every line end as LF, and U+FFFD for half of a pair.
    pub fn text(&self) -> Option<&str> {
        let units = self.units.as_ref()?;
        Some(
            self.text
                .get_or_init(|| String::from_utf16_lossy(units).replace("\r\n", "\n").replace('\r', "\n")),
        )
    }

    /// The first line end. `None` if [`Buffer::text`] has stand-ins, which must not be written back.
    pub fn line_end_if_exact(&self) -> Option<&'static str> {
        let units = self.units.as_ref().filter(|units| !units.contains(&SUBSTITUTE))?;
        Some(encoding::line_end(String::from_utf16(units).ok()?.as_bytes()))
    }
}

/// A position past the end of its line, or of the text, means that end.
fn offset(units: &[u16], position: Position, unit: Unit) -> usize {
    let is_line_end = |it: &u16| matches!(*it, CR | LF);
    let mut start = 0;
    for _ in 0..position.line {
        let Some(length) = units[start..].iter().position(is_line_end) else { return units.len() };
        start += length + if units[start + length..].starts_with(&[CR, LF]) { 2 } else { 1 };
    }
    let line = units[start..].split(is_line_end).next().unwrap_or_default();
    if unit == Unit::Utf16 {
        return start + line.len().min(position.character as usize);
    }
    let chars = char::decode_utf16(line.iter().copied()).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
    start + unit.before(position.character, chars).map(char::len_utf16).sum::<usize>()
}

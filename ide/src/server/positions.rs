//! The protocol's positions and URIs.

use line_index::{LineIndex, WideEncoding};
use llc_frontend::source::ROOT;
use llc_frontend::{SourceMap, Span};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// What a column counts.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Unit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Unit {
    const NAMES: [(Unit, &str); 3] =
        [(Unit::Utf8, "utf-8"), (Unit::Utf16, "utf-16"), (Unit::Utf32, "utf-32")];

    /// The client's favourite.
    pub fn chosen(offered: &Value) -> (Unit, &'static str) {
        let known = |name: &Value| Unit::NAMES.into_iter().find(|(_, known)| name == known);
        offered.as_array().and_then(|names| names.iter().find_map(known)).unwrap_or(Unit::NAMES[1])
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(self, text: &str, lines: &LineIndex, position: &Value) -> Option<usize> {
        let (line, mut left) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let Some(range) = u32::try_from(line).ok().and_then(|line| lines.line(line)) else {
            return Some(text.len());
        };
        let line = text[range].trim_end_matches('\n');
        let is_reached = |&(_, c): &(usize, char)| {
            let units = match self {
                Unit::Utf8 => c.len_utf8(),
                Unit::Utf16 => c.len_utf16(),
                Unit::Utf32 => 1,
            };
            left.checked_sub(units as u64).map(|rest| left = rest).is_none()
        };
        Some(
            usize::from(range.start())
                + line.char_indices().find(is_reached).map_or(line.len(), |(at, _)| at),
        )
    }

    /// In the file that holds the span.
    pub fn range(self, files: &SourceMap, span: Span) -> Value {
        let file = files.file_at(span.start as usize);
        let (span, file) = file.map_or((Span::new(0, 0), ROOT), |file| (span, file));
        let (text, lines, start) = (files.text_of(file), files.lines(file), files[file].span().start);
        let position = |offset: u32| {
            let narrow = lines.line_col((text.floor_char_boundary((offset - start) as usize) as u32).into());
            let wide = |encoding| lines.to_wide(encoding, narrow).map_or(narrow.col, |wide| wide.col);
            let character = match self {
                Unit::Utf8 => narrow.col,
                Unit::Utf16 => wide(WideEncoding::Utf16),
                Unit::Utf32 => wide(WideEncoding::Utf32),
            };
            object([("line", narrow.line.into()), ("character", character.into())])
        };
        object([("start", position(span.start)), ("end", position(span.end.max(span.start)))])
    }

    pub fn edit(self, files: &SourceMap, span: Span, text: &str) -> Value {
        object([("range", self.range(files, span)), ("newText", json!(text))])
    }
}

/// Unlike `json!`, it moves its values in and does not copy them, which matters in long answers.
pub fn object<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Value::Object(fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
}

/// `None` for a document that is no file, such as one that has never been saved.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let rest = rest.strip_prefix("//localhost").or_else(|| rest.strip_prefix("//")).unwrap_or(rest);
    let path = percent_decode_str(rest).decode_utf8().ok()?;
    // On Windows, `/C:/folder`.
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

pub fn uri_of(path: &Path) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"));
    }
    format!("file://{}", utf8_percent_encode(&path, ESCAPED))
}

//! The protocol's positions.

use line_index::WideEncoding;
use llc_frontend::source::ROOT;
use llc_frontend::{SourceMap, Span};
use lsp_types::{Position, PositionEncodingKind, Range, TextEdit};

/// What a column counts.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Unit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Unit {
    /// The client's favourite.
    pub fn chosen(offered: &[PositionEncodingKind]) -> Unit {
        let known = |kind| [Unit::Utf8, Unit::Utf16, Unit::Utf32].into_iter().find(|it| &it.kind() == kind);
        offered.iter().find_map(known).unwrap_or_default()
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Unit::Utf8 => PositionEncodingKind::UTF8,
            Unit::Utf16 => PositionEncodingKind::UTF16,
            Unit::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    /// The characters of a line that are wholly before a column.
    pub fn before(self, column: u32, line: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
        line.scan(column as usize, move |left, c| {
            *left = left.checked_sub(match self {
                Unit::Utf8 => c.len_utf8(),
                Unit::Utf16 => c.len_utf16(),
                Unit::Utf32 => 1,
            })?;
            Some(c)
        })
    }

    /// In the program's own file. A position past the end of its line, or of the text, means that end.
    pub fn offset(self, files: &SourceMap, position: Position) -> u32 {
        let text = files.text_of(ROOT);
        let Some(range) = files.lines(ROOT).line(position.line) else { return text.len() as u32 };
        let before = self.before(position.character, text[range].trim_end_matches('\n').chars());
        u32::from(range.start()) + before.map(|c| c.len_utf8() as u32).sum::<u32>()
    }

    /// In the file that holds the span.
    pub fn range(self, files: &SourceMap, span: Span) -> Range {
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
            Position { line: narrow.line, character }
        };
        Range { start: position(span.start), end: position(span.end.max(span.start)) }
    }

    pub fn edit(self, files: &SourceMap, span: Span, text: &str) -> TextEdit {
        TextEdit { range: self.range(files, span), new_text: text.into() }
    }
}

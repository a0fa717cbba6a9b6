//! The files of a program. They lie end to end in one text, so a [`Span`] is enough to tell its file.

use crate::{Import, Span};
use line_index::LineIndex;
use std::path::PathBuf;
use std::sync::OnceLock;

/// An index into [`SourceMap::files`].
pub type FileId = usize;

/// A program's own file, which imports the others, is the first.
pub const ROOT: FileId = 0;

#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    /// A line end between two files keeps the end of one apart from the start of the next.
    text: String,
    pub(crate) files: Vec<SourceFile>,
    /// The names of an embedder's functions. Every L-Lang file sees them, in front of the predefined ones.
    pub granted: Vec<String>,
}

/// A file, or one input of a REPL.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// What messages call it.
    pub name: String,
    /// What an [`Importer`](crate::Importer) knows it by.
    pub identity: Option<PathBuf>,
    /// The number of its first line: 1, except in a REPL.
    pub first_line: usize,
    pub imports: Vec<Import>,
    /// It was added because another file imports it.
    pub is_imported: bool,
    span: Span,
    lines: OnceLock<LineIndex>,
}

/// The line that holds some offset.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    pub id: FileId,
    pub file: &'a SourceFile,
    pub number: usize,
    /// Its offset in the whole text.
    pub start: usize,
    /// Without its line end.
    pub text: &'a str,
}

impl SourceFile {
    pub fn span(&self) -> Span {
        self.span
    }
}

impl SourceMap {
    /// A program of one file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> SourceMap {
        let mut map = SourceMap { text: text.into(), ..SourceMap::default() };
        map.add_entry(name.into(), 0);
        map
    }

    /// `text` is [decoded](crate::text::decode).
    pub fn add(&mut self, name: impl Into<String>, text: &str) -> FileId {
        let separator = if self.files.is_empty() { "" } else { "\n" };
        self.text.extend([separator, text]);
        self.add_entry(name.into(), self.text.len() - text.len())
    }

    /// Adds all the files of another program, and gives the number of its own.
    pub fn append(&mut self, other: &SourceMap) -> FileId {
        let first = self.files.len();
        for (id, file) in other.files.iter().enumerate() {
            let added = self.add(&file.name, other.text_of(id));
            self[added].is_imported = id != ROOT;
            let shift = self[added].span.start - file.span.start;
            let moved = |Import { path, span, file }| Import {
                path,
                span: Span { start: span.start + shift, end: span.end + shift },
                file: file.map(|id| first + id),
            };
            self[added].imports = file.imports.iter().cloned().map(moved).collect();
        }
        first
    }

    fn add_entry(&mut self, name: String, start: usize) -> FileId {
        let (span, lines) = (Span::new(start, self.text.len()), OnceLock::new());
        self.files.push(SourceFile {
            name,
            identity: None,
            first_line: 1,
            imports: Vec::new(),
            is_imported: false,
            span,
            lines,
        });
        self.files.len() - 1
    }

    /// Drops this file and those that were added after it.
    pub fn truncate(&mut self, first_dropped: FileId) {
        self.files.truncate(first_dropped);
        self.text.truncate(self.files.last().map_or(0, |file| file.span.end as usize));
    }

    /// The text that spans refer to.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn text_of(&self, file: FileId) -> &str {
        &self.text[self.files[file].span.range()]
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// The file that holds this offset, or ends at it.
    pub fn file_at(&self, offset: usize) -> Option<FileId> {
        let file = self.files.partition_point(|file| (file.span.end as usize) < offset);
        (file < self.files.len()).then_some(file)
    }

    /// A file's line table, which counts offsets from the file's start and lines from 0.
    pub fn lines(&self, file: FileId) -> &LineIndex {
        self.files[file].lines.get_or_init(|| LineIndex::new(self.text_of(file)))
    }

    /// `None` if the offset is in no file, or inside a character.
    pub fn line_at(&self, offset: usize) -> Option<Line<'_>> {
        let id = self.file_at(offset).filter(|_| self.text.is_char_boundary(offset))?;
        let (file, lines) = (&self.files[id], self.lines(id));
        let index = lines.try_line_col((offset as u32 - file.span.start).into())?.line;
        let range = lines.line(index)?;
        Some(Line {
            id,
            file,
            number: file.first_line + index as usize,
            start: file.span.start as usize + usize::from(range.start()),
            text: self.text_of(id)[range].trim_end_matches('\n'),
        })
    }

    /// For `--emit tokens`: each token of the first file after its place and its class, in columns of these widths.
    pub(crate) fn token_listing(&self, tokens: &[(Span, &str)], [first, second]: [usize; 2]) -> String {
        let (mut listing, mut column, mut counted) = (String::new(), 1, 0);
        for (span, class) in tokens {
            let Some(line) = self.line_at(span.start as usize) else { continue };
            // Counting each column from the start of a long line would take quadratic time.
            if line.start > counted {
                (column, counted) = (1, line.start);
            }
            column += self.text[counted..span.start as usize].chars().count();
            counted = span.start as usize;
            let place = format!("{}:{column}", line.number);
            listing += &format!("{place:<first$} {class:<second$} {}\n", &self.text[span.range()]);
        }
        listing
    }
}

impl From<&str> for SourceMap {
    fn from(text: &str) -> SourceMap {
        SourceMap::new("", text)
    }
}

impl std::ops::Index<FileId> for SourceMap {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file]
    }
}

impl std::ops::IndexMut<FileId> for SourceMap {
    fn index_mut(&mut self, file: FileId) -> &mut SourceFile {
        &mut self.files[file]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_tells_its_file_and_line() {
        let mut map = SourceMap::new("a", "1\né");
        map.add("empty", "");
        let last = map.add("b", "x\ny\n");
        map[last].first_line = 7;
        let at = |offset| {
            map.line_at(offset).map(|line| format!("{}:{}:{}", line.file.name, line.number, line.text))
        };
        let all: Vec<String> = (0..12).map(|offset| at(offset).unwrap_or_default()).collect();
        assert_eq!(all.join(" "), "a:1:1 a:1:1 a:2:é  a:2:é empty:1: b:7:x b:7:x b:8:y b:8:y b:9: ");
        assert!(map.line_at(Span::NONE.start as usize).is_none());
        map.truncate(1);
        assert_eq!(map.text(), "1\né");
    }
}

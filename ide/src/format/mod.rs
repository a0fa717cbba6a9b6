//! The formatter. It changes only the space between tokens.
//!
//! ```text
//! tree ─ llang, core ─ writer (tokens, comments) ─ items ─ printer ─ text
//! ```

mod core;
mod llang;
mod printer;
mod writer;

use crate::program;
use llc_frontend::ir::Lang;
use llc_frontend::source::ROOT;
use llc_frontend::{Code, Diagnostic, SourceMap, Span};

/// A break that one round makes is the author's to the next, which may then align less. The rounds nearly always
/// settle in the second.
const MAX_ROUNDS: usize = 12;

/// One round's result.
struct Layout {
    text: String,
    reading: Reading,
}

/// How a text was read, in a form that its spaces have no part in.
#[derive(Default, PartialEq)]
struct Reading {
    /// Every token and comment, one a line.
    words: String,
    /// The tree, as the first token and the end of each node.
    nodes: Vec<(u32, u32)>,
}

/// The program's own file in the one style. It fails on a syntax error, and rather than change the meaning.
pub fn format(files: &SourceMap, lang: Lang) -> Result<String, Vec<Diagnostic>> {
    let lay_out = if lang == Lang::L { llang::lay_out } else { core::lay_out };
    let Layout { mut text, reading } = lay_out(files)?;
    if text == files.text_of(ROOT) {
        return Ok(text);
    }
    let mut rounds = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let changed =
            program::rebuild(
                files,
                ROOT,
                lang,
                |file| if file == ROOT { &text } else { files.text_of(file) },
            );
        match lay_out(&changed) {
            Ok(next) if next.reading == reading => rounds.push(std::mem::replace(&mut text, next.text)),
            _ => break,
        }
        // Rarely, layouts take turns. Each of them leads to the same choice, so a second run changes nothing.
        if let Some(first) = rounds.iter().position(|earlier| *earlier == text) {
            return Ok(rounds.drain(first..).min_by(|a, b| (a.len(), a).cmp(&(b.len(), b))).unwrap_or(text));
        }
    }
    let error = Diagnostic::error(
        Code::Unformattable,
        "this file cannot be formatted safely, so it is left as it is",
        Span::new(0, 0),
    );
    Err(vec![
        error.with_hint("the formatter's result is too large, or would not read back as the same program"),
    ])
}

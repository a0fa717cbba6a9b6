//! The edits that hints name. A hint is recognised by its wording, which the tests hold to the compiler's.

use crate::index::Index;
use crate::lints::{UNUSED_IMPORT, UNUSED_NAME};
use crate::tokens::Class;
use llc_frontend::{Diagnostic, Span};

pub struct Fix {
    pub title: String,
    pub span: Span,
    pub text: String,
}

/// Each hint's start, the text that it is about, and what that becomes.
const REPLACEMENTS: [(&str, &str, &str); 13] = [
    ("write `==` to compare", "=", "=="),
    ("compare with `==`", "=", "=="),
    ("write `>=` to compare", "=>", ">="),
    ("write `<=` to compare", "=<", "<="),
    ("write `->` after a guard", "=>", "->"),
    ("write `a || b`", "|", "||"),
    ("write `a || b`", "or", "||"),
    ("write `a && b`", "and", "&&"),
    ("the remainder is written `a % b`", "mod", "%"),
    ("write `else if`", "elif", "else if"),
    ("the elements of a list are separated by `;`", ",", ";"),
    ("a guard that is always true", "_", "1"),
    ("a guard that is always true", "otherwise", "1"),
];

/// Hints that ask for a `;` after the token before their place.
const MISSING_SEMICOLON: [&str; 3] = [
    "end the `let` before this",
    "end the statement before this",
    "the alternatives of a `case` are separated",
];

/// `tokens` are those of the program's own file, and only a diagnostic in that has a fix.
pub fn fix(index: &Index, tokens: &[(Span, Class)], diagnostic: &Diagnostic) -> Option<Fix> {
    let (hint, span) = (diagnostic.hint.as_deref()?, diagnostic.span);
    let source = index.files.text_of(llc_frontend::source::ROOT);
    let (marked, rest) = (source.get(span.range())?, source.get(span.start as usize..)?);
    let between = |start: &str, end: &str| hint.strip_prefix(start)?.strip_suffix(end);
    let at = tokens.partition_point(|(token, _)| token.start < span.start);
    let is_code = |(_, class): &&(Span, Class)| *class != Class::Comment;
    let previous = tokens[..at].iter().rfind(is_code).map(|&(span, _)| span);
    let replace =
        |span: Span, text: &str| Fix { title: format!("Change to `{text}`"), span, text: text.into() };
    let insert = |at: u32, text: &str| Fix {
        title: format!("Insert `{}`", text.trim()),
        span: Span { start: at, end: at },
        text: text.into(),
    };
    let is_named = |(start, old, _): &&(&str, &str, &str)| hint.starts_with(start) && rest.starts_with(old);

    if let Some(text) = between("did you mean `", "`?").or_else(|| between("type `", "` instead")) {
        Some(replace(span, text))
    } else if let Some((_, old, new)) = REPLACEMENTS.iter().find(is_named) {
        Some(replace(Span { end: span.start + old.len() as u32, ..span }, new))
    } else if hint == "delete it" {
        Some(Fix { title: "Delete it".into(), span, text: String::new() })
    } else if hint.starts_with("add `;` after this") {
        Some(insert(span.end, " ;"))
    } else if MISSING_SEMICOLON.iter().any(|start| hint.starts_with(start)) {
        Some(insert(previous?.end, ";"))
    } else if let Some(target) = between("write `let ", " = ...;` to bind it, or `==` to compare") {
        let before = source[..previous?.end as usize].strip_suffix(target)?;
        Some(insert(before.len() as u32, "let "))
    } else if hint == UNUSED_NAME {
        // A function that calls itself would need its other mentions changed too.
        let (_, meanings) = index.name_at(span.start)?;
        (index.occurrences(&meanings).len() == 1).then(|| replace(span, &format!("_{marked}")))
    } else if hint == UNUSED_IMPORT {
        let semicolon = tokens.get(at + 1).map(|&(span, _)| span).filter(|&next| index.text(next) == ";");
        let mut whole = previous?.to(semicolon.unwrap_or(span));
        let is_alone = whole.start == 0 || source[..whole.start as usize].ends_with('\n');
        whole.end += u32::from(is_alone && source[whole.end as usize..].starts_with('\n'));
        Some(Fix { title: "Remove the import".into(), span: whole, text: String::new() })
    } else {
        None
    }
}

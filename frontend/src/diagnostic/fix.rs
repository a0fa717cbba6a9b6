//! Advice for a diagnostic: a hint for people, and the edits that carry it out.

use super::Span;
use crate::text::shorten;

/// A change that an editor can make. Its edits are in the diagnostic's file, in order, and do not overlap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// For a menu, so with a capital.
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Fix {
    pub fn new(title: impl Into<String>, span: Span, text: impl Into<String>) -> Fix {
        Fix { title: title.into(), edits: vec![Edit { span, text: text.into() }] }
    }

    pub fn replace(span: Span, text: &str) -> Fix {
        Fix::new(format!("Change to `{}`", shorten(text)), span, text)
    }

    pub fn insert(at: u32, text: &str) -> Fix {
        Fix::new(format!("Insert `{}`", text.trim()), Span { start: at, end: at }, text)
    }
}

/// Any text converts to one that has no fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub text: String,
    pub fix: Option<Fix>,
}

impl Hint {
    pub fn fixed_by(text: impl Into<String>, fix: Fix) -> Hint {
        Hint { text: text.into(), fix: Some(fix) }
    }

    pub fn did_you_mean(name: &str, at: Span) -> Hint {
        Hint::fixed_by(format!("did you mean `{name}`?"), Fix::replace(at, name))
    }

    /// For a character that only looks like `plain`.
    pub fn type_instead(plain: &str, at: Span) -> Hint {
        Hint::fixed_by(format!("type `{plain}` instead"), Fix::replace(at, plain))
    }
}

impl<T: Into<String>> From<T> for Hint {
    fn from(text: T) -> Hint {
        Hint { text: text.into(), fix: None }
    }
}

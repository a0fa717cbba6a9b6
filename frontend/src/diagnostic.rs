//! The one type for errors and warnings about a program.

mod code;
mod fix;

pub use code::Code;
pub use fix::{Edit, Fix, Hint};
use serde::{Deserialize, Serialize};

/// A range of bytes in the text of a [`SourceMap`](crate::SourceMap), which tells its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Code that is in no file of the user's.
    pub const NONE: Span = Span { start: u32::MAX, end: u32::MAX };

    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn contains(self, offset: u32) -> bool {
        (self.start..self.end).contains(&offset)
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    /// A plain sentence with no capital and no full stop.
    pub message: String,
    pub span: Span,
    /// The likely fix, in words.
    pub hint: Option<String>,
    pub labels: Vec<Label>,
    /// The likeliest first.
    pub fixes: Vec<Fix>,
}

/// Another place that a diagnostic is about, in any file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

impl Diagnostic {
    pub fn error(code: Code, message: impl Into<String>, span: Span) -> Diagnostic {
        let (message, labels, fixes) = (message.into(), Vec::new(), Vec::new());
        Diagnostic { severity: Severity::Error, code, message, span, hint: None, labels, fixes }
    }

    pub fn warning(code: Code, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, message, span) }
    }

    /// The error for an unknown name, as the warning of a REPL where a later input may define it.
    pub(crate) fn into_waiting(self, name: &str) -> Diagnostic {
        Diagnostic {
            severity: Severity::Warning,
            code: Code::NotYetDefined,
            message: format!("`{}` is not defined yet", crate::text::shorten(name)),
            hint: self.hint.or_else(|| Some("define it before this is used".into())),
            ..self
        }
    }

    /// A hint that this replaces takes its fixes with it.
    pub fn with_hint(mut self, hint: impl Into<Hint>) -> Diagnostic {
        let Hint { text, fix } = hint.into();
        if self.hint.replace(text).is_some() {
            self.fixes.clear();
        }
        self.fixes.extend(fix);
        self
    }

    pub fn with_hint_if_any(self, hint: Option<impl Into<Hint>>) -> Diagnostic {
        hint.into_iter().fold(self, Diagnostic::with_hint)
    }

    pub fn with_fix(mut self, fix: Fix) -> Diagnostic {
        self.fixes.push(fix);
        self
    }

    pub fn with_label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, text: text.into() });
        self
    }
}

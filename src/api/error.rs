//! Errors as values.

use crate::engine::Report;
use llc_runtime::Fault;
use std::fmt;

/// Why a program did not compile, or did not run to its end. It displays as the `llc` command would show it.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source is not a valid program.
    Compile,
    /// The program did something wrong while it ran, or a function that it was granted failed.
    Run,
    /// The heap or the stack grew past its limit, or the system had no more memory.
    Limit,
    /// An [`Interrupt`](crate::Interrupt) was raised.
    Interrupted,
    /// The output could not be written.
    Output,
    /// What was asked cannot be done: the back end is for the other language, a Core program's arguments are not
    /// whole numbers, or a function is for Core or has no proper name.
    Unsupported,
    /// The program called `exit` with this status, which may be 0.
    Exit(u8),
}

/// One error or warning. The wording may change from release to release.
#[derive(Clone, Debug)]
pub struct Diagnostic(pub(super) Report);

impl Error {
    pub(super) fn new(kind: ErrorKind, reports: impl IntoIterator<Item = Report>) -> Error {
        Error { kind, diagnostics: reports.into_iter().map(Diagnostic).collect() }
    }

    pub(super) fn unsupported(reason: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Unsupported, [Report::error(reason)])
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Never empty. Only a compile error can have more than one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl ErrorKind {
    pub(super) fn of(fault: &Fault) -> ErrorKind {
        match fault {
            Fault::StackLimit(_)
            | Fault::HeapLimit(_)
            | Fault::ListLimit(_)
            | Fault::StringLimit(_)
            | Fault::OutOfMemory => ErrorKind::Limit,
            Fault::Exit(status) => ErrorKind::Exit(*status),
            Fault::Interrupted => ErrorKind::Interrupted,
            Fault::Output(_) | Fault::OutputClosed => ErrorKind::Output,
            _ => ErrorKind::Run,
        }
    }
}

impl Diagnostic {
    /// What is wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The name of the file, if this is about a place in the source. It may be an imported one.
    pub fn file(&self) -> Option<&str> {
        self.0.place.as_ref().map(|place| place.file.as_str())
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.line)
    }

    /// The column, counted in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.column)
    }

    /// The likely fix.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.render(false))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}

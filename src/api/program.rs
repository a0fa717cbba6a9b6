//! Compiling and running.

use super::{Diagnostic, Error, ErrorKind, Options};
use crate::engine::{self, CompileError, Report, Source};
use llc_bytecode::{Lang, Verified};
use std::fmt;
use std::io::Write;
use std::sync::Arc;

/// The language of a source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// The strict language of `.ll` files.
    LLang,
    /// The lazy language of `.core` files.
    Core,
}

/// A compiled program. It is cheap to clone, and threads can share it.
#[derive(Clone)]
pub struct Program {
    source: Arc<Source>,
    code: Verified,
    warnings: Arc<[Diagnostic]>,
}

impl Program {
    /// Compiles `source`, which messages will call `name`. In Core, a bare expression stands for `main`.
    ///
    /// ```
    /// use llc::{ErrorKind, Language, Program};
    ///
    /// let error = Program::compile(Language::LLang, "typo.ll", "let x = 1;\npritn x").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Compile);
    /// let first = &error.diagnostics()[0];
    /// assert_eq!((first.line(), first.column()), (Some(2), Some(1)));
    /// assert_eq!(first.hint(), Some("did you mean `print`?"));
    /// ```
    pub fn compile(language: Language, name: &str, source: &str) -> Result<Program, Error> {
        let text = llc_frontend::text::decode(source.as_bytes())
            .map_err(|error| Error::new(ErrorKind::Compile, [Report::of_diagnostic(&error, |_| None)]))?;
        let lang = match language {
            Language::LLang => Lang::L,
            Language::Core => Lang::Core,
        };
        let source = Source { name: name.to_owned(), text, lang, bare: true };
        let report = |diagnostic| Report::of_diagnostic(&diagnostic, |span| source.locate(span));
        let compiled = source.compile(true).map_err(|error| match error {
            CompileError::Program(errors) => Error::new(ErrorKind::Compile, errors.into_iter().map(report)),
            CompileError::Host(reason) => Error::new(ErrorKind::Limit, [Report::error(reason)]),
        })?;
        let warnings = compiled.warnings.into_iter().map(report).map(Diagnostic).collect();
        Ok(Program { source: Arc::new(source), code: compiled.code, warnings })
    }

    /// What the compiler found doubtful.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Runs the program from its start. All that it prints goes to `output`, which is flushed however the run ends.
    ///
    /// ```
    /// use llc::{Backend, Language, Options, Program};
    ///
    /// let program = Program::compile(Language::Core, "pair", "MkPair (6 * 7) (1 / 0)")?;
    /// let mut output = Vec::new();
    /// let error = program.run(&Options::new().backend(Backend::Template), &mut output).unwrap_err();
    /// assert!(output.starts_with(b"Pack{1,2} 42"));
    /// assert_eq!(error.diagnostics()[0].message(), "division by zero");
    /// # Ok::<(), llc::Error>(())
    /// ```
    pub fn run(&self, options: &Options, output: &mut dyn Write) -> Result<(), Error> {
        let (source, settings) = (&*self.source, &options.0);
        let unsupported = |reason| Error::new(ErrorKind::Unsupported, [Report::error(reason)]);
        settings.backend.accepts(source.lang).map_err(unsupported)?;
        let outcome = engine::relayed(settings, output, |settings, out| {
            engine::run(source, &self.code, settings, out, |_| ())
        });
        outcome.result.map_err(|failure| {
            let report = Report::of_failure(&failure, |span| source.locate(span));
            Error::new(ErrorKind::of(&failure.fault), [report])
        })
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Program").field("name", &self.source.name).finish_non_exhaustive()
    }
}

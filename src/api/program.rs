//! Compiling and running.

use super::{Diagnostic, Error, ErrorKind, Options};
use crate::engine::{self, CompileError, Report, Source};
use llc_bytecode::{Lang, Verified};
use llc_frontend::imports::ByPath;
use llc_frontend::source::ROOT;
use llc_frontend::{Importer, SourceMap};
use std::fmt;
use std::io::{self, Write};
use std::path::Path;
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
    /// The program may not import files.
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
        Program::build(language, name, source, None)
    }

    /// Like [`Program::compile`], and grants the program the imports for which `read` gives a text.
    ///
    /// `read` gets an import's path joined to the folder of the file that imports it, starting from `name`. It has
    /// no `.`, and `..` only at its start, but it may be absolute: `read` decides what the program may see.
    ///
    /// ```
    /// use llc::{Language, Options, Program};
    ///
    /// let source = r#"import "../lib/twice.ll"; print (twice 21)"#;
    /// let program = Program::compile_with_imports(Language::LLang, "app/main.ll", source, |path| {
    ///     match path.to_str() {
    ///         Some("lib/twice.ll") => Ok("fun twice (x) { 2 * x }".into()),
    ///         _ => Err(std::io::ErrorKind::NotFound.into()),
    ///     }
    /// })?;
    /// let mut output = Vec::new();
    /// program.run(&Options::new(), &mut output)?;
    /// assert_eq!(output, b"42\n");
    /// # Ok::<(), llc::Error>(())
    /// ```
    pub fn compile_with_imports(
        language: Language,
        name: &str,
        source: &str,
        mut read: impl FnMut(&Path) -> io::Result<String>,
    ) -> Result<Program, Error> {
        let mut importer = ByPath(|path: &Path| read(path).map_err(|error| error.to_string()));
        Program::build(language, name, source, Some(&mut importer))
    }

    fn build(
        language: Language,
        name: &str,
        source: &str,
        importer: Option<&mut dyn Importer>,
    ) -> Result<Program, Error> {
        let text = llc_frontend::text::decode(source.as_bytes())
            .map_err(|error| Error::new(ErrorKind::Compile, [Report::of_diagnostic(&error, |_| None)]))?;
        let lang = match language {
            Language::LLang => Lang::L,
            Language::Core => Lang::Core,
        };
        let mut files = SourceMap::new(name, text);
        if let Some(importer) = importer {
            files.load_imports(ROOT, Some(name.as_ref()), lang, importer);
        }
        let source = Source { files, lang, bare: true };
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
        engine::takes_args(&self.code, &settings.args).map_err(unsupported)?;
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
        f.debug_struct("Program").field("name", &self.source.name()).finish_non_exhaustive()
    }
}

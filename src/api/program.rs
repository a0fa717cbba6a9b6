//! Compiling and running.

use super::compiler::check_name;
use super::{Compiler, Diagnostic, Error, ErrorKind, Options, Value, copy};
use crate::engine::{self, CompileError, Report, Settings, Source, Sources};
use llc_bytecode::{Lang, Verified};
use llc_frontend::FileId;
use llc_frontend::source::ROOT;
use llc_runtime::HostFunction;
use std::collections::HashMap;
use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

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
pub struct Program(Arc<Built>);

struct Built {
    source: Source,
    code: Verified,
    warnings: Vec<Diagnostic>,
    functions: Vec<(String, HostFunction)>,
    /// A file that llc wrote, and that messages do not show.
    unseen: Option<FileId>,
    /// For each name that has been called, the program that imports this one and calls it.
    callers: Mutex<HashMap<String, Program>>,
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
        Compiler::new(language).compile(name, source)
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
        read: impl FnMut(&Path) -> io::Result<String>,
    ) -> Result<Program, Error> {
        Compiler::new(language).imports(read).compile(name, source)
    }

    pub(super) fn build(
        source: Source,
        functions: Vec<(String, HostFunction)>,
        unseen: Option<FileId>,
    ) -> Result<Program, Error> {
        let sources = Sources { unseen, ..source.sources() };
        let report = |diagnostic| Report::of_diagnostic(&diagnostic, |span| sources.locate(span));
        let compiled = source.compile(true).map_err(|error| match error {
            CompileError::Program(errors) => Error::new(ErrorKind::Compile, errors.into_iter().map(report)),
            CompileError::Host(reason) => Error::new(ErrorKind::Limit, [Report::error(reason)]),
        })?;
        let warnings = compiled.warnings.into_iter().map(report).map(Diagnostic).collect();
        let (code, callers) = (compiled.code, Mutex::default());
        Ok(Program(Arc::new(Built { source, code, warnings, functions, unseen, callers })))
    }

    /// What the compiler found doubtful.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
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
        self.start(self.settings(options), output)
    }

    /// Runs an L-Lang program from its start, then applies its function `name` to `argument`, and gives the result.
    ///
    /// `name` means what it would in a file that imports the program. Several arguments are one
    /// [product](Value::product), and a function that gives nothing gives `()` here.
    ///
    /// ```
    /// use llc::{Language, Options, Program, Value};
    ///
    /// let program = Program::compile(Language::LLang, "text.ll", "fun nth (s, n) { (words s).n }")?;
    /// let argument = Value::product(["to be or not".into(), 2.0.into()]);
    /// let word = program.call("nth", argument, &Options::new(), &mut std::io::sink())?;
    /// assert_eq!(word.as_str(), Some("or"));
    /// # Ok::<(), llc::Error>(())
    /// ```
    pub fn call(
        &self,
        name: &str,
        argument: Value,
        options: &Options,
        output: &mut dyn Write,
    ) -> Result<Value, Error> {
        let caller = self.caller(name)?;
        let (mut settings, result) = (self.settings(options), Arc::new(OnceLock::new()));
        let (grants, slot) = (&mut settings.limits.grants, result.clone());
        let fetch = caller.0.source.files.granted[grants.functions.len()].clone();
        grants.functions.push((fetch, Arc::new(move |runtime, _| copy::into(runtime, &argument))));
        let refusal = format!("`{name}` must give only data, but gave");
        grants.receiver = Some(Arc::new(move |runtime, word| {
            let value = copy::out_of(runtime, word, || refusal.clone())?;
            slot.get_or_init(|| value);
            Ok(word)
        }));
        caller.start(Settings { show_value: true, ..settings }, output)?;
        Ok(result.get().cloned().unwrap_or_else(|| ().into()))
    }

    /// The program `import "this one"; name (argument ())`, where `argument` is one more granted function.
    fn caller(&self, name: &str) -> Result<Program, Error> {
        let Built { source, callers, .. } = &*self.0;
        if source.lang != Lang::L {
            return Err(Error::unsupported("only an L-Lang program's functions can be called"));
        }
        check_name(name)?;
        let mut callers = callers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(caller) = callers.get(name) {
            return Ok(caller.clone());
        }
        let mut fetch = "argument".to_owned();
        while fetch == name || source.files.granted.contains(&fetch) || source.files.text().contains(&fetch) {
            fetch = fetch.repeat(2);
        }
        let mut caller = source.with_caller(&format!("{name} ({fetch} ())"));
        caller.files.granted.push(fetch);
        let caller = Program::build(caller, Vec::new(), Some(ROOT))?;
        Ok(callers.entry(name.into()).or_insert(caller).clone())
    }

    fn settings(&self, options: &Options) -> Settings {
        let mut settings = options.0.clone();
        settings.limits.grants.functions = self.0.functions.clone();
        settings
    }

    fn start(&self, settings: Settings, output: &mut dyn Write) -> Result<(), Error> {
        let Built { source, code, unseen, .. } = &*self.0;
        settings.backend.accepts(source.lang).map_err(Error::unsupported)?;
        engine::takes_args(code, &settings.args).map_err(Error::unsupported)?;
        let outcome = engine::relayed(&settings, output, |settings, out| {
            engine::run(source, code, settings, out, |_| ())
        });
        outcome.result.map_err(|failure| {
            let report = Report::of_failure(&failure, Sources { unseen: *unseen, ..source.sources() });
            Error::new(ErrorKind::of(&failure.fault), [report])
        })
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Program").field("name", &self.0.source.name()).finish_non_exhaustive()
    }
}

//! What a program is granted when it is compiled.

use super::{Error, ErrorKind, Language, Program, Value, copy};
use crate::engine::{Report, Source};
use llc_bytecode::Lang;
use llc_frontend::imports::ByPath;
use llc_frontend::source::ROOT;
use llc_frontend::{SourceMap, llang};
use llc_runtime::{Fault, HostFunction};
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

type Read<'a> = Box<dyn FnMut(&Path) -> io::Result<String> + 'a>;

/// Compiles programs that may import files, or call functions of yours.
///
/// ```
/// use llc::{Compiler, Language, Options};
///
/// let program = Compiler::new(Language::LLang)
///     .function("cube_root", |x| Ok(x.as_number().ok_or("it needs a number")?.cbrt().into()))
///     .compile("roots.ll", "print (map (cube_root, [8; 27]))")?;
/// let mut output = Vec::new();
/// program.run(&Options::new(), &mut output)?;
/// assert_eq!(output, b"[2; 3]\n");
/// # Ok::<(), llc::Error>(())
/// ```
#[must_use]
pub struct Compiler<'a> {
    language: Language,
    read: Option<Read<'a>>,
    functions: Vec<(String, HostFunction)>,
}

impl<'a> Compiler<'a> {
    /// One that grants nothing.
    pub fn new(language: Language) -> Compiler<'a> {
        Compiler { language, read: None, functions: Vec::new() }
    }

    /// Grants the imports for which `read` gives a text, as [`Program::compile_with_imports`] does.
    pub fn imports(mut self, read: impl FnMut(&Path) -> io::Result<String> + 'a) -> Compiler<'a> {
        self.read = Some(Box::new(read));
        self
    }

    /// Predefines `name` in every file of an L-Lang program, in place of any earlier meaning. It must be a name that
    /// does not start with `_`.
    ///
    /// `function` runs once for each call, on the run's thread, and gets several arguments as one product. If it
    /// fails or panics, the run ends with an error at that call.
    pub fn function(
        mut self,
        name: &str,
        function: impl Fn(Value) -> Result<Value, Box<dyn std::error::Error + Send + Sync>>
        + Send
        + Sync
        + 'static,
    ) -> Compiler<'a> {
        self.functions.retain(|(known, _)| known != name);
        let own = name.to_owned();
        let granted: HostFunction = Arc::new(move |runtime, argument| {
            let argument = copy::out_of(runtime, argument, || format!("`{own}` takes only data, but got"))?;
            let result =
                function(argument).map_err(|error| Fault::Host(format!("`{own}` failed: {error}").into()));
            copy::into(runtime, &result?)
        });
        self.functions.push((name.into(), granted));
        self
    }

    /// Like [`Program::compile`].
    pub fn compile(&mut self, name: &str, source: &str) -> Result<Program, Error> {
        let lang = match self.language {
            Language::LLang => Lang::L,
            Language::Core => Lang::Core,
        };
        for (name, _) in &self.functions {
            if lang == Lang::Core {
                return Err(Error::unsupported("only an L-Lang program can be given functions"));
            }
            check_name(name)?;
        }
        let text = llc_frontend::text::decode(source.as_bytes())
            .map_err(|error| Error::new(ErrorKind::Compile, [Report::of_diagnostic(&error, |_| None)]))?;
        let mut files = SourceMap::new(name, text);
        if let Some(read) = &mut self.read {
            let mut importer = ByPath(|path: &Path| read(path).map_err(|error| error.to_string()));
            files.load_imports(ROOT, Some(name.as_ref()), lang, &mut importer);
        } else {
            files.load_modules(lang);
        }
        files.granted = self.functions.iter().map(|(name, _)| name.clone()).collect();
        Program::build(Source { files, lang, bare: true, lifter: None }, self.functions.clone(), None)
    }
}

/// Fails unless one file could give this name to another.
pub(super) fn check_name(name: &str) -> Result<(), Error> {
    if llang::is_name(name) && !llang::predefined::is_hidden(name) {
        return Ok(());
    }
    Err(Error::unsupported(format!("{name:?} must be an L-Lang name that does not start with `_`")))
}

impl fmt::Debug for Compiler<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Compiler").field("language", &self.language).finish_non_exhaustive()
    }
}

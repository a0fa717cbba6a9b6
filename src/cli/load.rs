//! From a file's name to a program, with every error on the way reported.

use super::console::{self, Done};
use super::files;
use super::options::CompileOptions;
use crate::engine::{self, Backend, CompileError, Compiled, Report, Source, language_name, printable_name};
use llc_bytecode::{Lang, Verified, llbc};
use llc_frontend::source::ROOT;
use llc_frontend::{FileId, SourceMap, text};
use std::path::Path;

/// A program that has been read.
pub struct Input {
    pub source: Source,
    /// Whether it is from a `.llbc` file, which holds its imports, and had its warnings when it was built.
    pub is_built: bool,
    /// The code in a `.llbc` file of the current version.
    pub stored: Option<Verified>,
    /// A file that llc wrote, and that messages do not show.
    pub unseen: Option<FileId>,
}

impl Input {
    /// Reads source or a `.llbc` file; `-` is standard input.
    pub fn read(path: &Path, options: &CompileOptions) -> Done<Input> {
        let (name, bytes) = files::read(path)?;
        let named_llbc = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("llbc"));
        if !named_llbc && !llbc::is_llbc(&bytes) {
            return Input::from_text(
                name,
                Some(path).filter(|path| !files::is_standard_stream(path)),
                &bytes,
                options.lang_of(path),
            )?
            .with_lifter(options);
        }
        let input = Input::from_llbc(&name, &bytes)?;
        if options.lang.is_some() && options.lang_of(path) != input.source.lang {
            let language = language_name(input.source.lang);
            return Err(console::usage(format!("{name} holds {language}, which is not what --lang says")));
        }
        input.with_lifter(options)
    }

    /// Stored code has not been through the lifter, so it is dropped.
    pub fn with_lifter(mut self, options: &CompileOptions) -> Done<Input> {
        if options.lifter.is_some() {
            if self.source.lang != Lang::Core {
                return Err(console::usage("--lifter is for Core, and this is L-Lang"));
            }
            (self.source.lifter, self.stored) = (options.lifter, None);
        }
        Ok(self)
    }

    /// Reads its imports too, from beside `path`, or else from the working folder.
    pub fn from_text(name: String, path: Option<&Path>, bytes: &[u8], lang: Lang) -> Done<Input> {
        let text = text::decode(bytes).map_err(|mut error| {
            error.message = format!("{name}: {}", error.message);
            console::compile_error(&CompileError::Program(vec![error]), |_| None)
        })?;
        let mut files = SourceMap::new(name, text);
        files.load_imports(ROOT, path, lang, &mut files::Disk);
        let source = Source { files, lang, bare: false, lifter: None };
        Ok(Input { source, is_built: false, stored: None, unseen: None })
    }

    pub fn from_llbc(name: &str, bytes: &[u8]) -> Done<Input> {
        let file = llbc::decode(bytes).map_err(|error| {
            let hint = match error {
                llbc::LoadError::Newer(_) => "update llc, or build the file again from its source",
                _ => "build it again from its source, with `llc build`",
            };
            console::usage_report(&Report::error(format!("cannot load {name}: {error}")).with_hint(hint))
        })?;
        let source = Source { files: file.sources, lang: file.lang, bare: false, lifter: None };
        // Programs print the names of functions, and no compiler made one that is not plain text.
        let is_plain = |code: &Verified| code.functions.iter().all(|it| printable_name(&it.name) == it.name);
        Ok(Input { source, is_built: true, stored: file.program.filter(is_plain), unseen: None })
    }

    /// Checks that the back end takes the language, compiles, and shows the warnings.
    pub fn compile(&self, backend: Backend, options: &CompileOptions) -> Done<Compiled> {
        let source = &self.source;
        backend.accepts(source.lang).map_err(console::usage)?;
        let optimise = options.optimise(backend);
        // A reference machine runs the source, so that must be checked even if code came with it.
        if let Some(code) = self.stored.clone().filter(|_| optimise) {
            return Ok(Compiled { code, warnings: Vec::new(), phases: Vec::new() });
        }
        let locate = |span| source.locate(span);
        let compiled = source.compile(optimise).map_err(|error| console::compile_error(&error, locate))?;
        if !self.is_built {
            console::diagnostics(&compiled.warnings, locate);
        }
        Ok(compiled)
    }

    /// Fails if writing `output` would destroy a file that the program imports.
    pub fn protect_imports(&self, output: &Path) -> Done {
        let mut imports =
            self.source.files.files()[ROOT + 1..].iter().filter_map(|file| file.identity.as_ref());
        imports.try_for_each(|import| files::refuse_overwrite(import, output))
    }
}

/// Refuses the numbers that a program cannot take, and warns of those that it will not read.
pub fn check_numbers(code: &Verified, numbers: &[f64]) -> Done {
    if !engine::takes_args(code, numbers).map_err(console::usage)? && !numbers.is_empty() {
        console::show(&Report::warning("the program does not read `args`, so the numbers are not used"));
    }
    Ok(())
}

//! The L-Lang front end.
//!
//! ```text
//! text ─ lexer ─ parser (linear reduction) ─ syntax ─ resolve ─ names ─ lower ─ IR
//! ```
//!
//! A formatter needs [`parse`], and an editor [`analyse`]. Both work on text that has errors.

pub mod data;
mod dump;
mod grammar;
mod habits;
mod interpolation;
pub mod lexer;
mod lower;
pub mod modules;
pub mod names;
pub mod operators;
mod outline;
mod parser;
pub mod predefined;
mod resolve;
mod scene;
mod session;
pub mod syntax;
mod table;

pub use bumpalo::Bump;
pub use outline::{Statement, StatementKind};
pub use scene::{Owner, Scene};
pub use session::Session;

use crate::source::ROOT;
use crate::{Compiled, Diagnostic, FileId, MAX_REPORTS, SourceMap, Span, text};
use names::Names;
use operators::Operators;
use parser::Reader;
use resolve::{Context, Resolver};
use syntax::{Symbols, Tree};

/// A program as it is written.
#[derive(Debug)]
pub struct Syntax<'a> {
    /// Its own file. Those that it imports have been read for their operators.
    pub tree: Tree<'a>,
    pub symbols: Symbols<'a>,
    /// A [`lexer::Lexer`] that is given these reads the file as the parser did.
    pub operators: Operators,
    pub errors: Vec<Diagnostic>,
}

/// A program with its names resolved.
#[derive(Debug)]
pub struct Analysis<'a> {
    /// In the order that the files run.
    pub trees: Vec<Tree<'a>>,
    pub symbols: Symbols<'a>,
    pub names: Names,
    /// As in [`Syntax`].
    pub operators: Operators,
    /// Those in the imports, or else those in the syntax, or else those in the names.
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Analysis<'a> {
    /// The program's own file.
    pub fn root(&self) -> &Tree<'a> {
        self.trees.last().expect("a program has a file")
    }
}

pub fn parse<'a>(arena: &'a Bump, files: &'a SourceMap) -> Syntax<'a> {
    let Front { reader, mut trees, operators, errors, .. } = Front::new(arena, files, ROOT, None);
    Syntax {
        tree: trees.pop().expect("a program has a file"),
        symbols: reader.shared.symbols,
        operators,
        errors,
    }
}

pub fn analyse<'a>(arena: &'a Bump, files: &'a SourceMap) -> Analysis<'a> {
    let mut front = Front::new(arena, files, ROOT, None);
    front.resolve(files, None);
    front.into()
}

/// Compiles a program of one file.
pub fn compile(source: &str) -> Result<Compiled, Vec<Diagnostic>> {
    compile_files(&source.into())
}

pub fn compile_files(files: &SourceMap) -> Result<Compiled, Vec<Diagnostic>> {
    let arena = Bump::new();
    let mut reader = Reader::new(&arena);
    reader.shared.folds = true;
    let mut front = Front::with(reader, files, ROOT, None);
    if front.errors.is_empty() {
        front.resolve(files, None);
    }
    front.lower(files, false)
}

/// Whether this is one name, and nothing else.
pub fn is_name(text: &str) -> bool {
    let whole = Span::new(0, text.len());
    text::check_size(text.len()).is_ok()
        && lexer::Lexer::new(text, whole).next_token()
            == lexer::Token { kind: lexer::TokenKind::Name, span: whole }
}

/// The tokens of the program's own file, one a line.
pub fn tokens(files: &SourceMap) -> Result<String, Vec<Diagnostic>> {
    text::check_size(files.text().len()).map_err(|error| vec![error])?;
    let operators = Front::new(&Bump::new(), files, ROOT, None).operators;
    dump::tokens(files, operators).map_err(|error| blame_llvm(files, ROOT, vec![error]))
}

/// The syntax tree of the program's own file, one node a line.
pub fn ast(files: &SourceMap) -> Result<String, Vec<Diagnostic>> {
    let arena = Bump::new();
    let Syntax { tree, symbols, errors, .. } = parse(&arena, files);
    if errors.is_empty() { Ok(dump::tree(tree.body, &symbols)) } else { Err(errors) }
}

/// A program on its way through the layers.
struct Front<'a> {
    reader: Reader<'a>,
    resolver: Resolver<'a>,
    trees: Vec<Tree<'a>>,
    /// Those of the last file.
    operators: Operators,
    errors: Vec<Diagnostic>,
}

impl<'a> Front<'a> {
    /// Parses `root` and the files that it needs.
    fn new(arena: &'a Bump, files: &'a SourceMap, root: FileId, session: Option<&Session>) -> Front<'a> {
        Front::with(Reader::new(arena), files, root, session)
    }

    fn with(
        mut reader: Reader<'a>,
        files: &'a SourceMap,
        root: FileId,
        session: Option<&Session>,
    ) -> Front<'a> {
        let (order, mut errors) = files.run_order(root);
        let fits = text::check_size(files.text().len()).map_err(|error| errors = vec![error]).is_ok();
        // Without an import, its operators would look like errors too.
        let is_whole = errors.is_empty();
        let (mut trees, mut operators) = (Vec::new(), Operators::default());
        for file in order {
            let known = session.filter(|_| file == root).map(|session| session.operators().clone());
            let part = if fits { files[file].span() } else { Span::new(0, 0) };
            let parsed = reader.parse(files, file, part, known.unwrap_or_default());
            if is_whole {
                errors.extend(blame_llvm(files, file, parsed.errors));
            }
            trees.push(parsed.tree);
            operators = parsed.operators;
        }
        errors.truncate(MAX_REPORTS);
        Front { reader, resolver: Resolver::default(), trees, operators, errors }
    }

    fn resolve(&mut self, files: &SourceMap, session: Option<&Session>) {
        if let Some(session) = session {
            self.resolver.names.data.types = session.types().clone();
        }
        for (tree, number) in self.trees.iter().zip(1..) {
            let session = session.filter(|_| number == self.trees.len());
            self.resolver.file(tree, Context { files, symbols: &self.reader.shared.symbols, session });
        }
        let Resolver { errors, warnings, file, .. } = &mut self.resolver;
        errors.sort_by_key(|error| error.span.start);
        warnings.sort_by_key(|warning| warning.span.start);
        // A statement that is lost may have bound any name.
        if self.errors.is_empty() {
            self.errors = blame_llvm(files, *file, std::mem::take(errors));
        } else {
            warnings.clear();
        }
    }

    fn lower(mut self, files: &'a SourceMap, in_session: bool) -> Result<Compiled, Vec<Diagnostic>> {
        if !self.errors.is_empty() {
            return Err(self.errors);
        }
        let warnings = std::mem::take(&mut self.resolver.warnings);
        let program = lower::lower(self.reader, self.resolver, &self.trees, files, in_session)
            .map_err(|error| vec![error])?;
        Ok(Compiled { program, warnings })
    }
}

impl<'a> From<Front<'a>> for Analysis<'a> {
    fn from(Front { reader, resolver, trees, operators, errors }: Front<'a>) -> Analysis<'a> {
        Analysis {
            trees,
            symbols: reader.shared.symbols,
            names: resolver.names,
            operators,
            errors,
            warnings: resolver.warnings,
        }
    }
}

fn blame_llvm(files: &SourceMap, file: FileId, errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let llvm = errors.first().and_then(|_| habits::llvm_ir(files.text(), files[file].span()));
    llvm.map_or(errors, |error| vec![error])
}

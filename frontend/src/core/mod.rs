//! The Core front end: `lexer`, `parser`, `resolve` to the [`checked`] form, and `lower` to the IR.
//!
//! A formatter needs [`parse`], and an editor [`analyse`]. Both work on text that has errors.

pub mod checked;
mod hints;
pub mod lexer;
mod lower;
mod modules;
mod parser;
pub mod prelude;
mod resolve;
mod session;
mod show;
pub mod syntax;
mod types;

pub use lower::lower;
pub use resolve::{Binding, MAX_CAPTURES, Names, Use};
pub use session::{Entered, Session, is_incomplete};

use crate::source::ROOT;
use crate::{Code, Compiled, Diagnostic, FileId, MAX_REPORTS, SourceMap, Span, spelling};
use modules::Modules;
use parser::Parser;
use resolve::{Resolved, resolve};
use syntax::Unit;

/// The most fields that a `Pack` may have.
pub const MAX_ARITY: u32 = (1 << 20) - 1;

/// One file as it is written.
#[derive(Debug)]
pub struct Syntax<'a> {
    pub unit: Unit<'a>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

/// A program with its names resolved.
#[derive(Debug)]
pub struct Analysis<'a> {
    /// The program's own file is the last.
    pub units: Vec<Unit<'a>>,
    pub names: Names,
    /// Whether an error in the imports or the syntax may have kept text out of the units.
    pub is_broken: bool,
    /// Those in the imports and the syntax, or else those in the names. A file for others to import needs no `main`.
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

/// With `bare`, an expression may follow the definitions, or stand alone.
pub fn parse(files: &SourceMap, file: FileId, bare: bool) -> Syntax<'_> {
    let mut parser = Parser::new(files.text(), files[file].span().range());
    let unit = Unit { file, ..parser.unit(bare) };
    let errors = parser.errors.into_iter().map(|error| hints::blame_bars(files.text(), error)).collect();
    Syntax { unit, errors, warnings: parser.warnings }
}

pub fn analyse(files: &SourceMap) -> Analysis<'_> {
    let (mut modules, mut names) = (Modules::new(files), Names::default());
    let unit = modules.root(ROOT, false);
    let Resolved { program, warnings } = resolve(&modules, &unit, Some(&mut names));
    let Modules { libraries: mut units, errors, warnings: in_syntax, .. } = modules;
    let (unknown, warnings) = (program.err().unwrap_or_default(), merge(in_syntax, warnings));
    units.push(unit);
    let is_broken = !errors.is_empty();
    Analysis { units, names, is_broken, errors: if is_broken { errors } else { unknown }, warnings }
}

/// Whether a file gives its definition of this name to those that import it.
pub fn is_exported(name: &str) -> bool {
    name != "main" && !name.starts_with('_')
}

/// Whether it could be a constructor's name.
pub fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// The first of the parser's and the resolver's warnings, in the order of the text.
fn merge(mut warnings: Vec<Diagnostic>, more: Vec<Diagnostic>) -> Vec<Diagnostic> {
    warnings.extend(more);
    warnings.sort_by_key(|warning| warning.span.start);
    warnings.truncate(MAX_REPORTS);
    warnings
}

/// Compiles a program of one file to IR.
pub fn compile(source: &str) -> Result<Compiled, Vec<Diagnostic>> {
    compile_files(&source.into(), false)
}

/// With `bare`, an expression, alone or after the definitions, stands for `main`.
pub fn compile_files(files: &SourceMap, bare: bool) -> Result<Compiled, Vec<Diagnostic>> {
    compile_checked(check_files(files, bare)?)
}

pub fn compile_checked(checked: checked::Program) -> Result<Compiled, Vec<Diagnostic>> {
    Ok(Compiled { program: lower(&checked)?, warnings: checked.warnings })
}

/// Checks a program of one file, for a reference machine or for [`lower`].
pub fn check(source: &str) -> Result<checked::Program, Vec<Diagnostic>> {
    check_files(&source.into(), false)
}

/// With `bare`, an expression, alone or after the definitions, stands for `main`.
pub fn check_files(files: &SourceMap, bare: bool) -> Result<checked::Program, Vec<Diagnostic>> {
    check_root(files, bare, true)
}

/// Checks a file that is only to be listed, and so needs no `main`.
pub fn check_definitions(files: &SourceMap) -> Result<checked::Program, Vec<Diagnostic>> {
    check_root(files, false, false)
}

fn check_root(files: &SourceMap, bare: bool, needs_main: bool) -> Result<checked::Program, Vec<Diagnostic>> {
    let mut modules = Modules::new(files);
    let unit = modules.root(ROOT, bare);
    if !modules.errors.is_empty() {
        return Err(modules.errors);
    }
    let Resolved { program, warnings } = resolve(&modules, &unit, None);
    let program = program?;
    if needs_main && !program.has_main {
        return Err(vec![missing_main(&unit)]);
    }
    Ok(checked::Program { warnings: merge(modules.warnings, warnings), ..program })
}

/// The tokens of the program's own file, one a line.
pub fn tokens(files: &SourceMap) -> Result<String, Vec<Diagnostic>> {
    show::tokens(files).map_err(|error| vec![error])
}

/// The syntax tree of the program's own file, one node a line.
pub fn ast(files: &SourceMap) -> Result<String, Vec<Diagnostic>> {
    let Syntax { unit, errors, .. } = parse(files, ROOT, false);
    if errors.is_empty() { Ok(show::tree(&unit)) } else { Err(errors) }
}

fn missing_main(unit: &Unit) -> Diagnostic {
    let names = || unit.definitions.iter().map(|definition| definition.name);
    let similar = spelling::nearest("main", names().map(|name| name.text), std::iter::empty());
    let (span, hint) = match names().find(|name| Some(name.text) == similar) {
        Some(name) => (name.span, format!("should `{}` be `main`?", name.text)),
        None => (names().next().map_or(Span::new(0, 0), |name| name.span), "add `main = ...`".into()),
    };
    Diagnostic::error(Code::BadMain, "the program has no `main`", span).with_hint(hint)
}

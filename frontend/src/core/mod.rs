//! The Core front end: `lexer`, `parser`, `resolve` to the [`checked`] form, and `lower` to the IR.

pub mod checked;
mod hints;
mod lexer;
mod lower;
mod parser;
mod prelude;
mod resolve;
mod session;
mod show;
mod syntax;

pub use lower::lower;
pub use session::{Entered, Session, is_incomplete};

use crate::{Compiled, Diagnostic, Span};
use parser::Parser;
use std::ops::Range;
use syntax::Unit;

/// The most fields that a constructor may have.
pub const MAX_ARITY: u32 = (1 << 20) - 1;

/// How many errors, or warnings, one compilation gives at most.
const MAX_REPORTS: usize = 20;

/// Compiles a program to IR.
pub fn compile(source: &str) -> Result<Compiled, Vec<Diagnostic>> {
    check(source).map(compiled)
}

/// Like [`compile`], but a bare expression, alone or after the definitions, stands for `main`.
pub fn compile_eval(source: &str) -> Result<Compiled, Vec<Diagnostic>> {
    check_eval(source).map(compiled)
}

/// Checks a program, for the template machine or for [`lower`].
pub fn check(source: &str) -> Result<checked::Program, Vec<Diagnostic>> {
    check_text(source, false)
}

/// Like [`check`], but a bare expression, alone or after the definitions, stands for `main`.
pub fn check_eval(source: &str) -> Result<checked::Program, Vec<Diagnostic>> {
    check_text(source, true)
}

/// The tokens, one a line.
pub fn tokens(source: &str) -> Result<String, Vec<Diagnostic>> {
    let tokens = lexer::lex(source, 0..source.len()).map_err(|error| vec![error])?;
    Ok(show::tokens(source, &tokens))
}

/// The syntax tree, one node a line.
pub fn ast(source: &str) -> Result<String, Vec<Diagnostic>> {
    Ok(show::tree(&parse(source, 0..source.len(), false)?.0))
}

fn compiled(checked: checked::Program) -> Compiled {
    Compiled { program: lower(&checked), warnings: checked.warnings }
}

fn check_text(source: &str, bare: bool) -> Result<checked::Program, Vec<Diagnostic>> {
    let (unit, warnings) = parse(source, 0..source.len(), bare)?;
    let program = resolve(source, &unit)?.ok_or_else(|| vec![missing_main(&unit)])?;
    Ok(checked::Program { warnings, ..program })
}

/// The syntax of a part of `source`, with its warnings.
fn parse(
    source: &str,
    part: Range<usize>,
    bare: bool,
) -> Result<(Unit<'_>, Vec<Diagnostic>), Vec<Diagnostic>> {
    let parsed = Parser::new(source, part).and_then(|mut parser| Ok((parser.unit(bare)?, parser.warnings)));
    parsed.map_err(|error| vec![hints::blame_bars(source, error)])
}

fn resolve(source: &str, unit: &Unit) -> Result<Option<checked::Program>, Vec<Diagnostic>> {
    resolve::resolve(unit)
        .map_err(|errors| errors.into_iter().map(|e| hints::blame_bars(source, e)).collect())
}

fn missing_main(unit: &Unit) -> Diagnostic {
    let names = || unit.definitions.iter().map(|definition| definition.name);
    let similar = hints::closest("main", names().map(|name| name.text));
    let (span, hint) = match names().find(|name| Some(name.text) == similar) {
        Some(name) => (name.span, format!("should `{}` be `main`?", name.text)),
        None => (names().next().map_or(Span::new(0, 0), |name| name.span), "add `main = ...`".into()),
    };
    Diagnostic::error("the program has no `main`", span).with_hint(hint)
}

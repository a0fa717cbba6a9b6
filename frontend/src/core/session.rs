//! The definitions that a REPL has been given.

use super::parser::Parser;
use super::{checked, parse, prelude, resolve};
use crate::{Diagnostic, Span};

/// Definitions persist from one input to the next, and a later one replaces an earlier one everywhere.
#[derive(Clone, Debug, Default)]
pub struct Session {
    /// Each name with the place of its definition.
    definitions: Vec<(String, Span)>,
    source: String,
}

/// An input that compiled.
#[derive(Debug)]
pub struct Entered {
    /// What to run, if the input ended in a bare expression or defined `main`.
    pub program: Option<checked::Program>,
    pub defined: Vec<String>,
    /// Whether it changes what a name meant before.
    pub redefines: bool,
    pub warnings: Vec<Diagnostic>,
}

impl Session {
    pub fn new() -> Session {
        Session::default()
    }

    /// Takes definitions, a bare expression, or both. After an error the definitions are as they were.
    /// All spans refer to [`Session::source`].
    pub fn enter(&mut self, input: &str) -> Result<Entered, Vec<Diagnostic>> {
        let start = self.source.len();
        self.source.extend([input, "\n"]);
        let source = &self.source;

        let (mut unit, warnings) = parse(source, start..start + input.len(), true)?;
        let new: Vec<_> = unit.definitions.iter().map(|d| (d.name.text.to_string(), d.span)).collect();
        let replaced: rustc_hash::FxHashSet<&str> = unit.definitions.iter().map(|d| d.name.text).collect();
        let runs = unit.expression.is_some() || replaced.contains("main");
        let known = self.definitions.iter().map(|(name, _)| name.as_str()).chain(prelude::names());
        let redefines = known.into_iter().any(|name| replaced.contains(name));

        for (_, span) in self.definitions.iter().filter(|(name, _)| !replaced.contains(name.as_str())) {
            unit.definitions.extend(parse(source, span.range(), false)?.0.definitions);
        }
        let program = resolve(source, &unit)?.filter(|_| runs);

        let defined = new.iter().map(|(name, _)| name.clone()).collect();
        self.definitions.retain(|(name, _)| !replaced.contains(name.as_str()));
        self.definitions.extend(new);
        Ok(Entered { program, defined, redefines, warnings })
    }

    /// Every input so far, each with a line end after it.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The names in scope, sorted.
    pub fn names(&self) -> Vec<String> {
        let own = self.definitions.iter().map(|(name, _)| name.as_str());
        let mut names: Vec<String> = own.chain(prelude::names()).map(String::from).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}

/// Whether a REPL should read another line: the text stops too soon, or its last line is a `case`
/// alternative and a `;`. An empty line ends such a list of alternatives.
pub fn is_incomplete(source: &str) -> bool {
    let Ok(mut parser) = Parser::new(source, 0..source.len()) else { return false };
    match parser.unit(true) {
        Ok(_) => parser.ends_in_alternatives() && source[source.trim_end().len()..].matches('\n').count() < 2,
        Err(_) => parser.is_at_end(),
    }
}

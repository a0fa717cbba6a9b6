//! The definitions that a REPL has been given.

use super::lexer::{self, Kind};
use super::parser::Parser;
use super::syntax::Unit;
use super::{checked, parse, prelude, resolve};
use crate::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// Definitions persist from one input to the next, and a later one replaces an earlier one everywhere.
#[derive(Clone, Debug, Default)]
pub struct Session {
    /// The place of each name's definition.
    definitions: FxHashMap<String, Span>,
    source: String,
}

/// An input that compiled.
#[derive(Debug)]
pub struct Entered {
    /// What to run, if the input ended in a bare expression or defined `main`. Of the earlier definitions, it has
    /// only those that the input can reach.
    pub program: Option<checked::Program>,
    pub defined: Vec<String>,
    /// Whether it changes what a name meant before.
    pub redefines: bool,
    /// The prelude's names that the session had hidden, and that a loaded file has brought back.
    pub restored: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

impl Session {
    pub fn new() -> Session {
        Session::default()
    }

    /// Takes definitions, a bare expression, or both. After an error the definitions are as they were.
    /// All spans refer to [`Session::source`].
    pub fn enter(&mut self, input: &str) -> Result<Entered, Vec<Diagnostic>> {
        self.take(input, None)
    }

    /// Like [`Session::enter`], for a file. It drops what the file defined when it was last loaded, at `earlier`
    /// in the source. A file that compiles by itself gets the prelude's own definitions, as it would when run.
    pub fn load(&mut self, input: &str, earlier: Range<usize>) -> Result<Entered, Vec<Diagnostic>> {
        self.take(input, Some(earlier))
    }

    fn take(&mut self, input: &str, earlier: Option<Range<usize>>) -> Result<Entered, Vec<Diagnostic>> {
        let part = self.source.len()..self.source.len() + input.len();
        self.source.extend([input, "\n"]);
        let source = &self.source;

        let (mut unit, warnings) = parse(source, part.clone(), true)?;
        let new: Vec<_> = unit.definitions.iter().map(|d| (d.name.text.to_string(), d.span)).collect();
        let mut dropped: FxHashSet<&str> = unit.definitions.iter().map(|d| d.name.text).collect();
        let runs = unit.expression.is_some() || dropped.contains("main");
        let mut restored = Vec::new();
        if let Some(earlier) = earlier {
            let stale = self.definitions.iter().filter(|(_, span)| earlier.contains(&span.range().start));
            dropped.extend(stale.map(|(name, _)| name.as_str()));
            let hides = |name: &&str| prelude::lookup(name).is_some() && self.definitions.contains_key(*name);
            let hidden: Vec<&str> = self.words(part.clone()).filter(hides).collect();
            if !hidden.is_empty() && resolve(source, &unit).is_ok() {
                restored.extend(hidden.into_iter().filter(|name| dropped.insert(name)).map(String::from));
            }
        }
        let is_known = |name: &&str| self.definitions.contains_key(*name) || prelude::lookup(name).is_some();
        let redefines = dropped.iter().any(is_known);

        let mut seen = dropped.clone();
        self.add_reached(&mut unit, self.words(part).collect(), &mut seen)?;
        let program = resolve(source, &unit).or_else(|errors| {
            // The hint for a misspelt name needs all the names.
            self.add_reached(&mut unit, self.definitions.keys().map(String::as_str).collect(), &mut seen)?;
            resolve(source, &unit).and(Err(errors))
        })?;

        let dropped: Vec<String> = dropped.into_iter().map(String::from).collect();
        let defined = new.iter().map(|(name, _)| name.clone()).collect();
        for name in dropped {
            self.definitions.remove(&name);
        }
        self.definitions.extend(new);
        Ok(Entered { program: program.filter(|_| runs), defined, redefines, restored, warnings })
    }

    /// Adds the earlier definitions of the `wanted` names, and of the names in those, unless they are `seen`.
    fn add_reached<'a>(
        &'a self,
        unit: &mut Unit<'a>,
        mut wanted: Vec<&'a str>,
        seen: &mut FxHashSet<&'a str>,
    ) -> Result<(), Vec<Diagnostic>> {
        while let Some(name) = wanted.pop() {
            if let Some(span) = self.definitions.get(name).filter(|_| seen.insert(name)) {
                unit.definitions.extend(parse(&self.source, span.range(), false)?.0.definitions);
                wanted.extend(self.words(span.range()));
            }
        }
        Ok(())
    }

    /// Every name in a part of the source, the local ones too.
    fn words(&self, part: Range<usize>) -> impl Iterator<Item = &str> {
        let tokens = lexer::lex(&self.source, part).into_iter().flatten();
        tokens.filter(|token| token.kind == Kind::Name).map(|token| &self.source[token.span.range()])
    }

    /// Every input so far, each with a line end after it.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The names in scope, sorted.
    pub fn names(&self) -> Vec<String> {
        let own = self.definitions.keys().map(String::as_str);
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

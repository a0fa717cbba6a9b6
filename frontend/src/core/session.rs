//! The definitions that a REPL has been given.

use super::lexer::{Kind, Lexer};
use super::modules::Modules;
use super::parser::Parser;
use super::syntax::{Name, Unit};
use super::types::Types;
use super::{Resolved, checked, merge, prelude, resolve};
use crate::{Code, Diagnostic, FileId, SourceMap, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// Definitions persist from one input to the next, and a later one replaces an earlier one everywhere.
#[derive(Clone, Debug, Default)]
pub struct Session {
    /// The place of each name's definition, or of a constructor's name in its declaration.
    definitions: FxHashMap<String, Span>,
    /// The files that give each name, in the last input that was given it.
    imported: FxHashMap<String, Vec<FileId>>,
    /// All that have been declared, also those whose names now mean something else.
    types: Types,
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

    /// Takes imports, definitions, a bare expression, or all of them. `files` has every input so far.
    /// After an error the definitions are as they were.
    pub fn enter(&mut self, files: &SourceMap, input: FileId) -> Result<Entered, Vec<Diagnostic>> {
        self.take(files, input, None)
    }

    /// Like [`Session::enter`], for a file. It drops what the file defined when it was last loaded, at `earlier`
    /// in the text. A file that compiles by itself gets the prelude's own definitions, as it would when run.
    pub fn load(
        &mut self,
        files: &SourceMap,
        input: FileId,
        earlier: Range<usize>,
    ) -> Result<Entered, Vec<Diagnostic>> {
        self.take(files, input, Some(earlier))
    }

    fn take(
        &mut self,
        files: &SourceMap,
        input: FileId,
        earlier: Option<Range<usize>>,
    ) -> Result<Entered, Vec<Diagnostic>> {
        let (source, part) = (files.text(), files[input].span().range());
        let mut modules = Modules { in_session: true, types: self.types.clone(), ..Modules::new(files) };
        let mut unit = modules.root(input, true);
        if !modules.errors.is_empty() {
            return Err(modules.errors);
        }
        let (mut warnings, is_typed) = (std::mem::take(&mut modules.warnings), earlier.is_none());
        let given: Vec<_> =
            modules.given[&input].iter().map(|(&name, givers)| (name.to_owned(), givers.clone())).collect();
        let constructors = unit.constructors().map(|it| (it.name, it.name.span));
        let new = constructors.chain(unit.definitions.iter().map(|it| (it.name, it.span)));
        let new: Vec<_> = new.map(|(name, span)| (name.text.to_string(), span)).collect();
        let functions: Vec<Span> =
            unit.definitions.iter().filter(|d| !d.parameters.is_empty()).map(|d| d.span).collect();
        let mut dropped: FxHashSet<&str> = unit.names().map(|name| name.text).collect();
        let runs = unit.expression.is_some() || dropped.contains("main");
        dropped.extend(given.iter().map(|(name, _)| name.as_str()));
        let mut restored = Vec::new();
        if let Some(earlier) = earlier {
            let stale = self.definitions.iter().filter(|(_, span)| earlier.contains(&span.range().start));
            dropped.extend(stale.map(|(name, _)| name.as_str()));
            let hides = |name: &&str| prelude::lookup(name).is_some() && self.definitions.contains_key(*name);
            let hidden: Vec<&str> = words(source, part.clone()).filter(hides).collect();
            if !hidden.is_empty() && resolve(&modules, &unit, None).program.is_ok() {
                restored.extend(hidden.into_iter().filter(|name| dropped.insert(name)).map(String::from));
            }
        }
        let is_known = |name: &&str| {
            self.definitions.contains_key(*name)
                || self.imported.contains_key(*name)
                || prelude::lookup(name).is_some()
        };
        let redefines = dropped.iter().any(is_known);

        let mut seen = dropped.clone();
        self.add_reached(&mut modules, &mut unit, words(source, part).collect(), &mut seen);
        let Resolved { program, warnings: of_patterns } = resolve(&modules, &unit, None);
        warnings = merge(warnings, of_patterns);
        let program = program.map(Some).or_else(|mut errors| {
            // The hint for a misspelt name needs all the names, but the errors of the other definitions are no news.
            self.add_reached(&mut modules, &mut unit, self.known().collect(), &mut seen);
            for better in resolve(&modules, &unit, None).program.err().unwrap_or_default() {
                if let Some(error) = errors.iter_mut().find(|error| error.span == better.span) {
                    *error = better;
                }
            }
            let is_own = |error: &Diagnostic| functions.iter().any(|it| it.contains(error.span.start));
            let is_earlier = |error: &Diagnostic| error.span.start < files[input].span().start;
            if runs || !is_typed || !errors.iter().all(|it| may_wait(it) && (is_own(it) || is_earlier(it))) {
                return Err(errors);
            }
            let own = errors.into_iter().filter(is_own);
            warnings.extend(
                own.map(|error| (&source[error.span.range()], error)).map(|(name, it)| it.into_waiting(name)),
            );
            Ok(None)
        })?;

        let dropped: Vec<String> = dropped.into_iter().map(String::from).collect();
        let defined = new.iter().map(|(name, _)| name.clone()).collect();
        self.types = modules.types;
        for name in dropped {
            self.definitions.remove(&name);
        }
        self.definitions.extend(new);
        self.imported.extend(given);
        Ok(Entered { program: program.filter(|_| runs), defined, redefines, restored, warnings })
    }

    /// Adds the earlier definitions and imports of the `wanted` names, and of the names in those, unless they are `seen`.
    fn add_reached<'a>(
        &'a self,
        modules: &mut Modules<'a>,
        unit: &mut Unit<'a>,
        mut wanted: Vec<&'a str>,
        seen: &mut FxHashSet<&'a str>,
    ) {
        let source = modules.files.text();
        while let Some(name) = wanted.pop() {
            if !seen.insert(name) {
                continue;
            }
            if let Some(&span) = self.definitions.get(name).filter(|span| self.types.tags.contains_key(span))
            {
                modules.inherited.push(Name { text: name, span });
            } else if let Some(span) = self.definitions.get(name) {
                unit.definitions.extend(Parser::new(source, span.range()).unit(false).definitions);
                wanted.extend(words(source, span.range()));
            } else if let Some(givers) = self.imported.get(name) {
                modules.give(unit.file, name, givers);
            }
        }
    }

    /// The defined and the imported names.
    pub fn known(&self) -> impl Iterator<Item = &str> {
        self.definitions.keys().chain(self.imported.keys()).map(String::as_str)
    }

    /// The names in scope, sorted.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = self.known().chain(prelude::names()).map(String::from).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}

/// Whether the error is just a name that a later input may define.
fn may_wait(error: &Diagnostic) -> bool {
    matches!(error.code, Code::UnknownName | Code::UnknownConstructor)
}

/// Every name in a part of the source, the local ones too.
fn words(source: &str, part: Range<usize>) -> impl Iterator<Item = &str> {
    Lexer::new(source, part).filter(|token| token.kind == Kind::Name).map(|token| &source[token.span.range()])
}

/// Whether a REPL should read another line: the text stops too soon, or its last line is a `case`
/// alternative and a `;`. An empty line ends such a list of alternatives.
pub fn is_incomplete(source: &str) -> bool {
    let mut parser = Parser::new(source, 0..source.len());
    parser.unit(true);
    let may_go_on =
        || parser.ends_in_alternatives() && source[source.trim_end().len()..].matches('\n').count() < 2;
    parser.stops_too_soon || parser.errors.is_empty() && may_go_on()
}

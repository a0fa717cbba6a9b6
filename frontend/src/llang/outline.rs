//! What each top-level statement binds and mentions, for a REPL that has to repeat some of them.

use super::Analysis;
use super::syntax::{self, Name};
use crate::SourceMap;
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// Up to the next statement.
    pub text: Range<usize>,
    pub kind: StatementKind,
    /// The top-level names that it may bind.
    pub binds: BTreeSet<String>,
    /// The names that it may read, and perhaps some local ones.
    pub mentions: BTreeSet<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// Binds its name, and reads nothing. An import counts as one, which binds the names that it is given.
    Fun,
    /// Binds its names before any other statement runs.
    Type,
    /// Binds its names, or its operator, if it does not fail.
    Let,
    /// Binds only what its branches do.
    Expression,
}

pub fn statements(files: &SourceMap, analysis: &Analysis) -> Vec<Statement> {
    let (Analysis { symbols, names, .. }, tree) = (analysis, analysis.root());
    let all = tree.body.statements;
    let ends = all.iter().skip(1).map(|next| next.span().start).chain([files[tree.file].span().end]);
    let outline = |(statement, end): (&syntax::Statement, u32)| {
        let mut binds = BTreeSet::new();
        let kind = match statement.kind {
            syntax::StatementKind::Fun(_) => StatementKind::Fun,
            syntax::StatementKind::Type(_) => StatementKind::Type,
            syntax::StatementKind::Import(import) => {
                let giver =
                    files.import_at(tree.file, import.path_span).ok().and_then(|it| it.file.clone().ok());
                let given = giver.iter().flat_map(|giver| &names.files[giver].exports);
                binds.extend(given.map(|&symbol| symbols.text(symbol).to_owned()));
                StatementKind::Fun
            }
            syntax::StatementKind::Let(_) | syntax::StatementKind::Infix(_) => StatementKind::Let,
            syntax::StatementKind::Expr(_) | syntax::StatementKind::Broken(_) => StatementKind::Expression,
        };
        Statement {
            text: statement.span().start as usize..end as usize,
            kind,
            binds,
            mentions: BTreeSet::new(),
        }
    };
    let mut statements: Vec<Statement> = all.iter().zip(ends).map(outline).collect();

    let mut note = |name: Name, set: fn(&mut Statement) -> &mut BTreeSet<String>| {
        let index = statements.partition_point(|statement| statement.text.end <= name.span.start as usize);
        set(&mut statements[index]).insert(symbols.text(name.symbol).to_owned());
    };
    let top = names.scope_of(tree.body);
    for (_, definition) in
        names.variables(top).iter().flat_map(|variable| names.history(top, variable.symbol))
    {
        note(definition.name, |statement| &mut statement.binds);
    }
    for mention in names.uses_in(tree.file) {
        note(mention.name, |statement| &mut statement.mentions);
    }
    statements
}

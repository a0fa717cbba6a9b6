//! What a REPL's inputs have bound, imported and declared so far.

use super::data::{Data, Declared, Types};
use super::lower::imported_global_name;
use super::operators::{Operators, is_symbol};
use super::outline::{self, Statement};
use super::parser::Reader;
use super::syntax::{Expr, ExprKind, Otherwise, StatementKind};
use super::{Analysis, Front, predefined};
use crate::source::ROOT;
use crate::{Compiled, Diagnostic, FileId, SourceMap, Span, ir, text};
use bumpalo::Bump;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default)]
pub struct Session {
    names: BTreeSet<String>,
    /// The files that give each name, in the last input that was given it.
    imported: BTreeMap<String, Vec<FileId>>,
    operators: Operators,
    data: Data,
    /// The constructor that each name means in a pattern, and the names that a value has been bound to since.
    constructors: BTreeMap<String, u32>,
    rebound: BTreeSet<String>,
    /// Whether a function may mention a name that a later input is to bind. That gets a warning.
    pub may_wait: bool,
}

impl Session {
    pub fn new() -> Session {
        Session::default()
    }

    /// Compiles an input, where `files` has all of them so far. Top-level names become
    /// [`Shared`](crate::ir::GlobalKind::Shared) globals. A failure leaves the session as it was.
    pub fn compile(&mut self, files: &SourceMap, input: FileId) -> Result<Compiled, Vec<Diagnostic>> {
        let arena = Bump::new();
        let mut front = Front::new(&arena, files, input, Some(self));
        front.resolve(files, Some(self));
        let (names, symbols) = (&front.resolver.names, &front.reader.shared.symbols);
        let text = |symbol| symbols.text(symbol).to_owned();
        let top = names.files.get(&input).map_or(&[][..], |file| names.variables(file.scope));
        let bound: Vec<String> = top.iter().map(|variable| text(variable.symbol)).collect();
        let imported: Vec<_> =
            names.imported(input).map(|(name, givers)| (text(name), givers.to_vec())).collect();
        let operators = std::mem::take(&mut front.operators);
        let declared: Vec<(String, Option<Declared>)> =
            front.resolver.top_level_names(input).map(|(name, declared)| (text(name), declared)).collect();
        let Data { types, declarations, tags, fields } = front.resolver.names.data.clone();

        let compiled = front.lower(files, true)?;
        for (name, givers) in imported {
            self.names.remove(&name);
            self.imported.insert(name, givers);
        }
        self.names.extend(bound);
        for (name, declared) in declared {
            match declared {
                Some(Declared::Constructor(tag)) => {
                    _ = (self.rebound.remove(&name), self.constructors.insert(name, tag))
                }
                _ => _ = self.rebound.insert(name),
            }
        }
        (self.operators, self.data.types) = (operators, types);
        self.data.declarations.extend(declarations);
        self.data.tags.extend(tags);
        self.data.fields.extend(fields);
        Ok(compiled)
    }

    /// The top-level statements of an input, as it would be read if it were the next.
    pub fn outline(&self, files: &SourceMap, input: FileId) -> Result<Vec<Statement>, Vec<Diagnostic>> {
        let arena = Bump::new();
        let mut front = Front::new(&arena, files, input, Some(self));
        if !front.errors.is_empty() {
            return Err(front.errors);
        }
        front.resolve(files, Some(self));
        Ok(outline::statements(files, &Analysis::from(front)))
    }

    /// Whether a REPL should read another line: the text stops too soon, or in an `if` that may yet get another
    /// branch. An empty line ends such an `if`.
    pub fn is_incomplete(&self, source: &str) -> bool {
        if text::check_size(source.len()).is_err() {
            return false;
        }
        let (arena, files) = (Bump::new(), SourceMap::from(source));
        let parsed = Reader::new(&arena).parse(&files, ROOT, files[ROOT].span(), self.operators.latest());
        let Some(last) = parsed.tree.body.statements.last().filter(|_| parsed.errors.is_empty()) else {
            return parsed.stops_too_soon;
        };
        let StatementKind::Expr(Expr { kind: ExprKind::If(mut choice), .. }) = last.kind else {
            return false;
        };
        while let Otherwise::If(next, _) = choice.otherwise {
            choice = next;
        }
        let is_open = !last.semicolon && source[source.trim_end().len()..].matches('\n').count() < 2;
        is_open && matches!(choice.otherwise, Otherwise::None)
    }

    /// Makes it as if no input had bound or imported these names and operators, for the text at `from` and after.
    /// Gives the program that takes their values away.
    pub fn forget(&mut self, names: &BTreeSet<String>, from: u32) -> Compiled {
        for spelling in names.iter().filter(|name| name.starts_with(is_symbol)) {
            self.operators.declare(spelling, from, None);
        }
        self.names.retain(|name| !names.contains(name));
        self.imported.retain(|name, _| !names.contains(name));
        self.constructors.retain(|name, _| !names.contains(name));
        self.rebound.retain(|name| !names.contains(name));
        let unbind = |global| {
            let unbound = ir::Expr::Const(ir::Const::Unbound);
            ir::Stmt::Do(ir::Expr::op(ir::Op::SetGlobal(global), [unbound], Span::NONE))
        };
        let statements = (0..2 * names.len() as u32).map(unbind).collect();
        let body = ir::Expr::block(statements, ir::Expr::Const(ir::Const::Nothing));
        let main = ir::Function {
            name: "main".into(),
            span: Span::NONE,
            arity: 0,
            pattern: vec![],
            locals: 0,
            body,
        };
        let shared = |name| ir::Global { name, kind: ir::GlobalKind::Shared };
        let (functions, globals) = (
            vec![main],
            names.iter().flat_map(|name| [name.clone(), imported_global_name(name)]).map(shared).collect(),
        );
        let program = ir::Program {
            lang: ir::Lang::L,
            functions,
            globals,
            main: 0,
            names: Vec::new(),
            constructors: Default::default(),
        };
        Compiled { program, warnings: Vec::new() }
    }

    pub fn operators(&self) -> &Operators {
        &self.operators
    }

    /// The bound, the imported and the predefined names, sorted.
    pub fn names(&self) -> Vec<String> {
        let all = self
            .known()
            .filter(|name| !name.starts_with(is_symbol))
            .chain(predefined::names().map(|name| name as &str));
        BTreeSet::from_iter(all).into_iter().map(String::from).collect()
    }

    /// The bound and the imported names and operators.
    pub fn known(&self) -> impl Iterator<Item = &str> {
        self.names.iter().chain(self.imported.keys()).map(String::as_str)
    }

    /// Every type that an input has declared or imported.
    pub fn types(&self) -> &Types {
        &self.data.types
    }

    /// What the mentions of those types mean, in every input.
    pub fn data(&self) -> &Data {
        &self.data
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = &str> {
        self.types().table.iter().flat_map(|(_, constructor)| &constructor.fields).map(String::as_str)
    }

    pub(super) fn constructor(&self, name: &str) -> Option<u32> {
        self.constructors.get(name).copied()
    }

    pub(super) fn has_rebound(&self, name: &str) -> bool {
        self.rebound.contains(name)
    }

    pub(super) fn binds(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub(super) fn givers(&self, name: &str) -> &[FileId] {
        self.imported.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn knows(&self, name: &str) -> bool {
        self.binds(name) || self.imported.contains_key(name)
    }
}

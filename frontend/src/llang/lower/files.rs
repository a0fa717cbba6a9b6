//! The files of a program. Each is a scope of `main`, and hands on its names as constants or in globals.
//!
//! In a REPL those globals are shared with later inputs, under names that no program can write.

use super::Lowerer;
use super::capture::Source;
use super::expr::{NOTHING, Position, number};
use super::scope::{Place, State};
use crate::ir::{self, Const, GlobalId, GlobalKind, Op, Stmt};
use crate::llang::operators::is_symbol;
use crate::llang::syntax::{Statement, StatementKind, Symbol, Tree};
use crate::{FileId, Span};

/// Where a REPL keeps the value that imports have given a name.
pub fn imported_global_name(name: &str) -> String {
    format!("imported {name}")
}

impl<'a> Lowerer<'a> {
    /// The code that runs an imported file.
    pub fn imported_file(&mut self, tree: &Tree<'a>) -> Stmt {
        let (file, at) = (tree.file, tree.body.span);
        self.file = file;
        self.open_scope(tree.body);
        self.bind_declared(tree.body);
        let value = self.statements(tree.body, Position::Direct);
        self.scope().code.push(Stmt::Do(value));
        for symbol in self.resolver.names.files[&file].exports.clone() {
            let export = self.export(symbol, at);
            self.exports.insert((file, symbol), export);
        }
        let mut code = self.close_scope();
        if !self.in_session {
            return Stmt::Do(ir::Expr::block(code, NOTHING));
        }
        let has_run = self.shared(format!("file {file}"));
        code.push(self.set(has_run, number(1.0), at));
        Stmt::Do(self.if_bound(has_run, NOTHING, ir::Expr::block(code, NOTHING), at))
    }

    fn export(&mut self, symbol: Symbol, at: Span) -> Source {
        let var = self.own_var(symbol).expect("the file binds it");
        let State { place, sure, .. } = self.vars[var].state;
        let place = match place.unwrap_or(Place::Const(Const::Unbound)) {
            place @ (Place::Const(_) | Place::Nullary(_) | Place::Function(_)) if !self.in_session => place,
            place => {
                let global = match self.in_session {
                    true => self.shared(format!("{} of file {}", self.text(symbol), self.file)),
                    false => self.new_global(symbol, GlobalKind::Variable),
                };
                let set = self.set(global, self.read(place, at), at);
                self.scope().code.push(set);
                Place::Global(global)
            }
        };
        Source::Now { place, mutable: false, sure }
    }

    /// Where the current file's imports may have a value for this name.
    pub fn imported(&mut self, symbol: Symbol) -> Vec<Source> {
        if self.in_prelude {
            return Vec::new();
        }
        if self.in_session && self.file == self.root {
            let place = Place::Global(self.imported_global(symbol));
            return vec![Source::Now { place, mutable: true, sure: false }];
        }
        let mut sources = self.given(self.file, symbol);
        let sure = sources.iter().position(|source| matches!(source, Source::Now { sure: true, .. }));
        sources.truncate(sure.map_or(sources.len(), |first| first + 1));
        sources
    }

    /// The last import comes first.
    fn given(&self, file: FileId, symbol: Symbol) -> Vec<Source> {
        self.resolver
            .names
            .givers(file, symbol)
            .iter()
            .rev()
            .map(|&giver| self.exports[&(giver, symbol)])
            .collect()
    }

    /// Keeps the top-level names of a REPL's input in shared globals. So are all that it mentions, since a later
    /// input may bind any of them for a function that waits.
    pub fn share_top_level(&mut self, tree: &Tree) {
        let mentioned = self.resolver.names.uses_in(self.root).iter().map(|it| it.name.symbol);
        for symbol in Vec::from_iter(mentioned.chain([self.reg_out])) {
            self.declare(symbol);
        }
        for var in 0..self.vars.len() {
            let global = self.shared(self.text(self.vars[var].symbol).to_owned());
            self.vars[var].share(global);
        }
        let is_import = |statement: &&Statement| matches!(statement.kind, StatementKind::Import(_));
        let Some(at) = tree.body.statements.iter().take_while(is_import).last().map(|last| last.span())
        else {
            return;
        };
        let mut symbols: Vec<Symbol> =
            self.resolver.names.imported(self.root).map(|(symbol, _)| symbol).collect();
        symbols.sort_unstable();
        for symbol in symbols {
            let (own, imported) = (self.shared(self.text(symbol).to_owned()), self.imported_global(symbol));
            for source in self.given(self.root, symbol).into_iter().rev() {
                let Source::Now { place: Place::Global(given), .. } = source else {
                    unreachable!("exports are shared")
                };
                // What is imported replaces what earlier inputs have bound, as a definition would.
                // An operator becomes the session's own, so that a function keeps the one that it was written for.
                let is_operator = self.text(symbol).starts_with(is_symbol);
                let replacement =
                    if is_operator { ir::Expr::Global(given) } else { ir::Expr::Const(Const::Unbound) };
                for (global, value) in [(imported, ir::Expr::Global(given)), (own, replacement)] {
                    let set = self.set(global, self.if_bound(given, value, ir::Expr::Global(global), at), at);
                    self.scope().code.push(set);
                }
            }
        }
    }

    fn imported_global(&mut self, symbol: Symbol) -> GlobalId {
        self.shared(imported_global_name(self.text(symbol)))
    }

    fn shared(&mut self, name: String) -> GlobalId {
        *self.shared.entry(name).or_insert_with_key(|name| {
            self.globals.push(ir::Global { name: name.clone(), kind: GlobalKind::Shared });
            self.globals.len() as GlobalId - 1
        })
    }

    fn set(&self, global: GlobalId, value: ir::Expr, at: Span) -> Stmt {
        Stmt::Do(self.op(Op::SetGlobal(global), [value], at))
    }

    fn if_bound(&self, global: GlobalId, then: ir::Expr, otherwise: ir::Expr, at: Span) -> ir::Expr {
        ir::Expr::branch(self.op(Op::IsBound, [ir::Expr::Global(global)], at), then, otherwise, at)
    }
}

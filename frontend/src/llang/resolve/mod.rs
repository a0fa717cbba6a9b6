//! One walk over a file's tree that finds its [`Names`], and the errors and warnings that need them.

mod declarations;
mod lints;
mod patterns;
mod unknown;
mod walk;

use super::Session;
use super::data::{Declared, is_capitalised};
use super::names::{
    Branch, BranchId, Definition, DefinitionId, DefinitionKind, FileNames, Names, Scope, ScopeId, Use,
    Variable,
};
use super::predefined::{self, REG_OUT};
use super::syntax::{Block, Expr, Name, Symbol, Symbols, Tree};
use crate::{Diagnostic, FileId, MAX_REPORTS, SourceMap, Span};
use lints::{Suspect, Takes};
use rustc_hash::FxHashMap;

/// Resolves any number of files, each after those that it imports.
#[derive(Default)]
pub struct Resolver<'a> {
    pub names: Names,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,

    /// The one that was resolved last.
    pub file: FileId,
    reg_out: Symbol,
    scope: ScopeId,
    branch: Option<BranchId>,
    /// The variables that the open scopes have bound so far, innermost last.
    open: Vec<OpenVariable>,
    by_symbol: Vec<Sighting>,
    /// Every use that has been some symbol's [`Sighting::unbound`].
    early: Vec<Use>,
    /// The name that the innermost `let` around this point binds.
    binding: Option<Symbol>,
    suspects: Vec<Suspect<'a>>,
    /// The types and constructors of each file, with where they are declared, and the fields of those that have any.
    declared: FxHashMap<(FileId, Symbol), (Span, Declared)>,
    fields: FxHashMap<FileId, Vec<Symbol>>,
    /// By where its name starts, the size and the place of the product that a function takes.
    parameters: FxHashMap<u32, (usize, Span)>,
    /// The links of the chains around this point that are still to come.
    links: Vec<&'a Expr<'a>>,
}

struct OpenVariable {
    variable: Variable,
    scope: ScopeId,
    /// The outer one of the same name.
    hides: Option<u32>,
}

#[derive(Clone, Copy, Default)]
struct Sighting {
    /// An index into [`Resolver::open`].
    innermost: Option<u32>,
    /// Where the first use starts that no scope around it has bound so far.
    unbound: Option<u32>,
    /// Where its latest use starts.
    last_use: u32,
    takes: Takes,
    is_capitalised: bool,
    is_underscore: bool,
    /// The last file that binds it, other than by declaring it, and the last in which it is a known field.
    bound_in: Option<FileId>,
    field_in: Option<FileId>,
}

/// What the checks after a file's walk look at.
#[derive(Clone, Copy)]
pub struct Context<'c> {
    pub files: &'c SourceMap,
    pub symbols: &'c Symbols<'c>,
    /// If the file is an input of a REPL.
    pub session: Option<&'c Session>,
}

impl<'a> Resolver<'a> {
    pub fn file(&mut self, tree: &Tree<'a>, context: Context) {
        let first_use = self.names.uses.len();
        self.start(tree, context.symbols);
        // All the files have been read by now, so once is enough.
        if self.names.files.is_empty() {
            self.note_predefined_functions(context);
        }
        self.declare_types(tree, context);
        self.walk(tree);
        let scope = self.names.scope_of(tree.body);
        let bound = self.names.variables(scope).iter().map(|variable| variable.symbol);
        let exports = bound.filter(|&symbol| !predefined::is_hidden(context.symbols.text(symbol))).collect();
        let mut file =
            FileNames { scope, uses: first_use..self.names.uses.len(), exports, ..FileNames::default() };
        for giver in context.files.imported_by(tree.file) {
            for &symbol in self.names.files.get(&giver).map_or(&[][..], |giver| &giver.exports) {
                file.imported.entry(symbol).or_default().push(giver);
            }
        }
        self.names.files.insert(tree.file, file);
        for unbound in self.take_unbound() {
            self.check_unbound(unbound, context);
        }
        self.check_suspects(context);
        self.lint_comments(tree, context);
    }

    /// Finds the scopes of a function of the prelude, which needs no checks.
    pub fn prelude(&mut self, tree: &Tree<'a>, symbols: &Symbols) {
        self.start(tree, symbols);
        self.walk(tree);
        self.take_unbound();
    }

    fn start(&mut self, tree: &Tree<'a>, symbols: &Symbols) {
        (self.file, self.reg_out) = (tree.file, symbols.find(REG_OUT).unwrap_or(Symbol::MAX));
        let new = (self.by_symbol.len()..symbols.count()).map(|symbol| symbols.text(symbol as Symbol));
        self.by_symbol.extend(new.map(|text| Sighting {
            is_capitalised: is_capitalised(text),
            is_underscore: text == "_",
            ..Sighting::default()
        }));
    }

    fn walk(&mut self, tree: &Tree<'a>) {
        self.names.block_scopes.resize(tree.body.id as usize + 1, ScopeId::MAX);
        self.scope = ScopeId::MAX;
        self.scoped_block(tree.body, tree.body.span, |this| this.define_declared(tree));
    }

    /// The first use of each name that no scope around it binds.
    fn take_unbound(&mut self) -> Vec<Use> {
        let mut uses = std::mem::take(&mut self.early);
        uses.retain(|Use { name, .. }| {
            self.by_symbol[name.symbol as usize].unbound.take_if(|at| *at == name.span.start).is_some()
        });
        uses
    }

    /// Walks a block that is a scope, after `enter` has bound what is there from the start.
    fn scoped_block(&mut self, block: &Block<'a>, span: Span, enter: impl FnOnce(&mut Self)) {
        self.scoped(span, false, |this| {
            this.names.block_scopes[block.id as usize] = this.scope;
            enter(this);
            this.statements(block);
        });
    }

    fn scoped(&mut self, span: Span, is_closure: bool, inside: impl FnOnce(&mut Self)) {
        let (id, parent) = (self.names.scopes.len(), Some(self.scope).filter(|&scope| scope != ScopeId::MAX));
        let scope = Scope { span, file: self.file, parent, is_closure, last_reg_out: None, variables: 0..0 };
        self.names.scopes.push(scope);
        let outer = (std::mem::replace(&mut self.scope, id as ScopeId), self.branch.take());
        let first = self.open.len();
        inside(self);
        (self.scope, self.branch) = outer;

        let Names { scopes, variables, .. } = &mut self.names;
        let start = variables.len();
        for OpenVariable { variable, hides, .. } in self.open.drain(first..) {
            self.by_symbol[variable.symbol as usize].innermost = hides;
            variables.push(variable);
        }
        variables[start..].sort_unstable_by_key(|variable| variable.symbol);
        scopes[id].variables = start as u32..variables.len() as u32;
        if let (Some(parent), Some(at)) = (parent, scopes[id].last_reg_out) {
            scopes[parent as usize].last_reg_out = Some(at);
        }
    }

    /// Starts two branches, of which one runs, and gives the number of the first.
    fn fork(&mut self, spans: [Span; 2]) -> BranchId {
        self.names.branches.extend(spans.map(|span| Branch { span, parent: self.branch }));
        self.names.branches.len() as BranchId - 2
    }

    #[inline]
    fn mention(&mut self, name: Name) {
        let mention = Use { name, scope: self.scope };
        self.names.uses.push(mention);
        let sighting = &mut self.by_symbol[name.symbol as usize];
        sighting.last_use = name.span.start;
        if name.symbol == self.reg_out {
            self.names.scopes[self.scope as usize].last_reg_out = Some(name.span.start);
        } else if sighting.innermost.is_none() && sighting.unbound.is_none() {
            sighting.unbound = Some(name.span.start);
            self.early.push(mention);
        }
    }

    /// Whether a name that stands alone in an arm's pattern is a variable.
    fn binds_in_arm(&self, symbol: Symbol) -> bool {
        let Sighting { is_capitalised, is_underscore, .. } = self.by_symbol[symbol as usize];
        !is_capitalised && !is_underscore
    }

    /// Binds a name in the current scope, for the code from `from` on. Gives the definition that this replaces.
    fn define(&mut self, name: Name, kind: DefinitionKind, from: u32) -> Option<DefinitionId> {
        let (id, scope) = (self.names.definitions.len() as DefinitionId, self.scope);
        let sighting = &mut self.by_symbol[name.symbol as usize];
        if sighting.is_capitalised && !matches!(kind, DefinitionKind::Type | DefinitionKind::Constructor) {
            sighting.bound_in = Some(self.file);
            self.suspects.extend((kind != DefinitionKind::OwnName).then_some(Suspect::Bound(name)));
        }
        let own = sighting.innermost.filter(|&index| self.open[index as usize].scope == scope);
        let previous = own.map(|index| self.open[index as usize].variable.last);
        let index = own.unwrap_or_else(|| {
            let variable = Variable { symbol: name.symbol, last: id, statements: 0, only_functions: true };
            self.open.push(OpenVariable { variable, scope, hides: sighting.innermost });
            sighting.unbound.take_if(|at| *at >= self.names.scopes[scope as usize].span.start);
            *sighting.innermost.insert(self.open.len() as u32 - 1)
        });
        let variable = &mut self.open[index as usize].variable;
        variable.last = id;
        if matches!(kind, DefinitionKind::Let | DefinitionKind::Fun | DefinitionKind::Operator) {
            variable.statements += 1;
            variable.only_functions &= kind == DefinitionKind::Fun;
        }
        self.names.definitions.push(Definition { name, kind, previous, from, branch: self.branch });
        previous
    }

    /// Takes a closure because the search for a hint is too slow to repeat without limit.
    fn report(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        if self.errors.len() < MAX_REPORTS {
            self.errors.push(error(self));
        }
    }
}

//! The resolver's answers: the scopes, what each binds, and which definitions each use of a name may mean.

use super::data::Data;
use super::syntax::{Block, Name, Symbol};
use crate::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// An index into [`Names::scopes`].
pub type ScopeId = u32;
/// An index into [`Names::definitions`].
pub type DefinitionId = u32;
/// An index into [`Names::branches`].
pub(super) type BranchId = u32;

/// For all the files of a program.
#[derive(Debug, Default)]
pub struct Names {
    pub scopes: Vec<Scope>,
    pub definitions: Vec<Definition>,
    /// File by file, and within one in the order of the text.
    pub uses: Vec<Use>,
    pub data: Data,
    pub(super) variables: Vec<Variable>,
    pub(super) branches: Vec<Branch>,
    /// By a block's number. The braces of `if`, and of a `switch` with no subject, have none.
    pub(super) block_scopes: Vec<ScopeId>,
    pub(super) files: FxHashMap<FileId, FileNames>,
}

#[derive(Debug)]
pub struct Scope {
    pub span: Span,
    pub file: FileId,
    pub parent: Option<ScopeId>,
    /// It holds just a function's own name, around the function's body. What lies outside is captured.
    pub is_closure: bool,
    /// Where the last `_reg_out` in it starts.
    pub(super) last_reg_out: Option<u32>,
    pub(super) variables: Range<u32>,
}

/// One name in one scope.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub symbol: Symbol,
    pub last: DefinitionId,
    /// How many statements bind it, and whether all of those are `fun`.
    pub(super) statements: u32,
    pub(super) only_functions: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub name: Name,
    pub kind: DefinitionKind,
    /// The one before it of the same variable.
    pub previous: Option<DefinitionId>,
    /// Code from this offset on runs after it.
    pub(super) from: u32,
    /// The innermost one of its own scope that it is in.
    pub(super) branch: Option<BranchId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    Let,
    Fun,
    Operator,
    Parameter,
    /// In the first pattern of an arm. Those in its other patterns are uses.
    Matched,
    /// These two hold in their whole file. A type that has a constructor's name has no definition.
    Type,
    Constructor,
    /// A function's name inside its own body. It has the same span as the function's `Fun`.
    OwnName,
}

#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub name: Name,
    pub scope: ScopeId,
}

/// Code that may not run. Branches come in pairs, of which one runs, and whose numbers differ in the last bit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub span: Span,
    pub parent: Option<BranchId>,
}

#[derive(Debug, Default)]
pub(super) struct FileNames {
    pub scope: ScopeId,
    pub uses: Range<usize>,
    /// What it gives, and what it is given by which files.
    pub exports: Vec<Symbol>,
    pub imported: FxHashMap<Symbol, Vec<FileId>>,
}

/// What a use may mean. Which it is can depend on branches, and on when a function is called.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Answer {
    /// The nearest first.
    pub definitions: Vec<DefinitionId>,
    /// One of them has surely run. Otherwise a predefined name may show through, or the use may fail.
    pub is_sure: bool,
}

impl Names {
    /// The scope of a file, of a function's body, of a bare block or of an arm.
    pub fn scope_of(&self, block: &Block) -> ScopeId {
        self.block_scopes[block.id as usize]
    }

    /// What a scope binds, sorted by symbol.
    pub fn variables(&self, scope: ScopeId) -> &[Variable] {
        let Range { start, end } = self.scopes[scope as usize].variables;
        &self.variables[start as usize..end as usize]
    }

    /// A scope and those around it, from the inside out.
    pub fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope as usize].parent)
    }

    pub fn uses_in(&self, file: FileId) -> &[Use] {
        &self.uses[self.files[&file].uses.clone()]
    }

    /// The use that holds an offset, or ends at it.
    pub fn use_at(&self, file: FileId, offset: u32) -> Option<Use> {
        let uses = self.uses_in(file);
        let after = uses.partition_point(|it| it.name.span.start <= offset);
        uses[..after].last().copied().filter(|it| offset <= it.name.span.end)
    }

    /// The names and operators that a file's imports give it, each with the files that do.
    pub fn imported(&self, file: FileId) -> impl Iterator<Item = (Symbol, &[FileId])> {
        self.files[&file].imported.iter().map(|(&symbol, givers)| (symbol, &givers[..]))
    }

    pub(super) fn givers(&self, file: FileId, symbol: Symbol) -> &[FileId] {
        self.files.get(&file).and_then(|file| file.imported.get(&symbol)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn variable(&self, scope: ScopeId, symbol: Symbol) -> Option<&Variable> {
        let variables = self.variables(scope);
        variables.binary_search_by_key(&symbol, |variable| variable.symbol).ok().map(|at| &variables[at])
    }

    /// A variable's definitions, the last first.
    pub fn history(
        &self,
        scope: ScopeId,
        symbol: Symbol,
    ) -> impl Iterator<Item = (DefinitionId, &Definition)> {
        let last = self.variable(scope, symbol).map(|variable| variable.last);
        let ids = std::iter::successors(last, |&id| self.definitions[id as usize].previous);
        ids.map(|id| (id, &self.definitions[id as usize]))
    }

    /// The use need not be in the text: an editor can ask what a name would mean at some place.
    pub fn resolve(&self, Use { name, scope }: Use) -> Answer {
        let (mut answer, mut later, mut is_captured) = (Answer::default(), Vec::new(), false);
        let at = name.span.start;
        for scope in self.enclosing(scope) {
            if self.reach(scope, name.symbol, at, &mut answer) {
                return answer;
            }
            if is_captured {
                let after = self.history(scope, name.symbol).take_while(|(_, it)| it.from > at);
                let first = later.len();
                later.extend(after.filter(|(_, it)| !self.excludes(it.branch, at)).map(|(id, _)| id));
                later[first..].reverse();
            }
            is_captured |= self.scopes[scope as usize].is_closure;
        }
        answer.definitions.append(&mut later);
        for giver in self.givers(self.scopes[scope as usize].file, name.symbol).iter().rev() {
            if self.reach(self.files[giver].scope, name.symbol, u32::MAX, &mut answer) {
                break;
            }
        }
        answer
    }

    /// Adds the definitions of one variable that may be the last to have run at `at`. Gives whether one surely has.
    fn reach(&self, scope: ScopeId, symbol: Symbol, at: u32, answer: &mut Answer) -> bool {
        // The branches that surely bind the name again.
        let mut covered = FxHashSet::default();
        for (id, definition) in self.history(scope, symbol).skip_while(|(_, it)| it.from > at) {
            let is_replaced = self.around(definition.branch).any(|branch| covered.contains(&branch));
            if is_replaced || self.excludes(definition.branch, at) {
                continue;
            }
            answer.definitions.push(id);
            let is_open = |&branch: &BranchId| !self.branches[branch as usize].span.contains(at);
            let mut passed = self.around(definition.branch).take_while(is_open);
            if passed.all(|branch| covered.insert(branch) && covered.contains(&(branch ^ 1))) {
                answer.is_sure = true;
                break;
            }
        }
        answer.is_sure
    }

    fn around(&self, branch: Option<BranchId>) -> impl Iterator<Item = BranchId> {
        std::iter::successors(branch, |&branch| self.branches[branch as usize].parent)
    }

    /// Whether a branch and the code at `at` never both run.
    fn excludes(&self, branch: Option<BranchId>, at: u32) -> bool {
        self.around(branch).any(|branch| self.branches[branch as usize ^ 1].span.contains(at))
    }
}

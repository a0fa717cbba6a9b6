//! The resolvers' answers in one form for both languages, which outlives the trees.

mod core;
mod llang;

use llc_frontend::ir::Lang;
use llc_frontend::llang::operators::Operators;
use llc_frontend::source::ROOT;
use llc_frontend::{Diagnostic, FileId, SourceMap, Span};
use rustc_hash::FxHashSet;
use std::ops::Range;

/// An index into [`Index::definitions`].
pub type DefinitionId = usize;

/// A program with its names resolved. Its text may have errors.
pub struct Index {
    pub files: SourceMap,
    pub lang: Lang,
    /// Both are in the order of the text.
    pub definitions: Vec<Definition>,
    pub uses: Vec<Use>,
    /// The compiler's errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// No statement was lost to an error, and no import failed.
    pub is_whole: bool,
    meanings: Vec<DefinitionId>,
    /// The guards that cannot be the first to hold.
    pub(crate) dead_arms: Vec<Diagnostic>,
    /// The files that do something when they are imported.
    pub(crate) active_files: Vec<FileId>,
    /// Those of the program's own file.
    pub(crate) operators: Operators,
}

#[derive(Clone, Copy, Debug)]
pub struct Definition {
    /// For an operator, the inside of its string.
    pub name: Span,
    pub kind: DefinitionKind,
    /// The statement or definition that makes it, and the start of that which is worth showing.
    pub whole: Span,
    pub header: Span,
    pub scope: Span,
    pub is_top_level: bool,
    /// The name of a constructor's type, or of a field's constructor.
    pub owner: Option<Span>,
    /// Something outside its own text may read it.
    pub is_used: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    Function,
    Variable,
    /// `let l.i = v`, whose name is also a use.
    Update,
    Parameter,
    /// A variable in the pattern of an arm or an alternative.
    Matched,
    Operator,
    Type,
    Constructor,
    Field,
}

#[derive(Clone, Debug)]
pub struct Use {
    pub name: Span,
    /// If not, a predefined name may show through.
    pub is_sure: bool,
    pub kind: UseKind,
    meanings: Range<usize>,
    fields: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UseKind {
    Name,
    /// A known field after a `.`. On a value that is not data, it is the variable of that name.
    FieldOrIndex,
    /// `width` in `Rect (width = 1)`.
    Label,
}

impl Definition {
    fn new(name: Span, kind: DefinitionKind, whole: Span, header: Span) -> Definition {
        Definition {
            name,
            kind,
            whole,
            header,
            scope: whole,
            is_top_level: false,
            owner: None,
            is_used: false,
        }
    }

    /// A part of a declaration. It has no scope, unless the resolver gives it one.
    fn declared(name: Span, kind: DefinitionKind, whole: Span, owner: Option<Span>) -> Definition {
        Definition {
            scope: Span::NONE,
            is_top_level: true,
            owner,
            ..Definition::new(name, kind, whole, whole)
        }
    }

    pub fn is_field(&self) -> bool {
        self.kind == DefinitionKind::Field
    }
}

/// What a language's walk gathers.
#[derive(Default)]
struct Facts {
    definitions: Vec<Definition>,
    uses: Vec<Use>,
    meanings: Vec<DefinitionId>,
    diagnostics: Vec<Diagnostic>,
    is_broken: bool,
    dead_arms: Vec<Diagnostic>,
    active_files: Vec<FileId>,
    operators: Operators,
}

impl Facts {
    /// The definitions must be sorted by now.
    fn find(&self, name: Span) -> Option<DefinitionId> {
        let at = self.definitions.partition_point(|definition| definition.name.end <= name.start);
        self.definitions.get(at).filter(|definition| definition.name.start < name.end).map(|_| at)
    }

    fn add_use(&mut self, name: Span, is_sure: bool, meanings: impl IntoIterator<Item = DefinitionId>) {
        let first = self.meanings.len();
        for id in meanings {
            let definition = &mut self.definitions[id];
            let is_recursion =
                definition.kind == DefinitionKind::Function && definition.whole.contains(name.start);
            definition.is_used |= !is_recursion;
            self.meanings.push(id);
        }
        let meanings = first..self.meanings.len();
        self.uses.push(Use { name, is_sure, kind: UseKind::Name, meanings, fields: 0..0 });
    }

    /// Gives a range that any number of uses may share.
    fn add_fields(&mut self, fields: impl IntoIterator<Item = DefinitionId>) -> Range<usize> {
        let first = self.meanings.len();
        self.meanings.extend(fields);
        first..self.meanings.len()
    }
}

impl Index {
    pub fn new(files: SourceMap, lang: Lang) -> Index {
        let facts = if lang == Lang::L { llang::facts(&files) } else { core::facts(&files) };
        let Facts {
            definitions,
            mut uses,
            meanings,
            diagnostics,
            is_broken,
            dead_arms,
            active_files,
            operators,
        } = facts;
        uses.sort_by_key(|mention| mention.name.start);
        let is_whole = !is_broken && files.run_order(ROOT).1.is_empty();
        Index {
            files,
            lang,
            definitions,
            uses,
            diagnostics,
            is_whole,
            meanings,
            dead_arms,
            active_files,
            operators,
        }
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files.text()[span.range()]
    }

    pub fn file_of(&self, span: Span) -> FileId {
        self.files.file_at(span.start as usize).unwrap_or(ROOT)
    }

    /// The definitions that a use may mean, the nearest first. A predefined or an unknown name has none.
    pub fn meanings(&self, mention: &Use) -> &[DefinitionId] {
        &self.meanings[mention.meanings.clone()]
    }

    /// The declared fields that a use may mean, besides its [`meanings`](Index::meanings).
    pub fn fields(&self, mention: &Use) -> &[DefinitionId] {
        &self.meanings[mention.fields.clone()]
    }

    /// The definition whose name starts here.
    pub fn definition_at(&self, offset: u32) -> Option<DefinitionId> {
        self.definitions.binary_search_by_key(&offset, |it| it.name.start).ok()
    }

    /// The use whose name starts here.
    pub fn use_at(&self, offset: u32) -> Option<&Use> {
        Some(&self.uses[self.uses.binary_search_by_key(&offset, |it| it.name.start).ok()?])
    }

    /// A constructor's type, or a field's constructor.
    pub fn owner(&self, definition: &Definition) -> Option<&Definition> {
        Some(&self.definitions[self.definition_at(definition.owner?.start)?])
    }

    /// The name that holds an offset, or else ends at it, and what that may mean, fields first.
    pub fn name_at(&self, offset: u32) -> Option<(Span, Vec<DefinitionId>)> {
        let holding = |offset: u32| {
            let mention = self.uses.get(self.uses.partition_point(|it| it.name.end <= offset));
            if let Some(mention) = mention.filter(|it| it.name.contains(offset)) {
                return Some((mention.name, [self.fields(mention), self.meanings(mention)].concat()));
            }
            let id = self.definitions.partition_point(|it| it.name.end <= offset);
            self.definitions.get(id).filter(|it| it.name.contains(offset)).map(|it| (it.name, vec![id]))
        };
        holding(offset).or_else(|| holding(offset.checked_sub(1)?))
    }

    /// Every place that must keep the same name as these definitions, and whether it is a definition. Two
    /// definitions belong together if one use may mean either, and so do a type and a constructor of its name.
    /// Fields and variables do not: the first seed tells which are wanted.
    pub fn occurrences(&self, seeds: &[DefinitionId]) -> Vec<(Span, bool)> {
        let Some(first) = seeds.first().map(|&id| &self.definitions[id]) else { return Vec::new() };
        let (name, is_field) = (self.text(first.name), first.is_field());
        let meanings = |mention: &Use| if is_field { self.fields(mention) } else { self.meanings(mention) };
        let uses: Vec<&Use> = self.uses.iter().filter(|it| self.text(it.name) == name).collect();
        let mut sets = DisjointSets((0..self.definitions.len()).collect());
        sets.join(seeds.iter().copied().filter(|&id| self.definitions[id].is_field() == is_field));
        let mut joined = FxHashSet::default();
        for mention in uses.iter().filter(|it| !is_field || joined.insert(it.fields.clone())) {
            sets.join(meanings(mention).iter().copied().chain(self.definition_at(mention.name.start)));
        }
        for (id, it) in self.definitions.iter().enumerate() {
            if let (DefinitionKind::Constructor, Some(owner)) = (it.kind, it.owner)
                && [it.name, owner].iter().all(|&span| self.text(span) == name)
            {
                sets.join(self.definition_at(owner.start).into_iter().chain([id]));
            }
        }
        let wanted = sets.find(seeds[0]);
        let defined = (0..self.definitions.len()).filter(|&id| sets.find(id) == wanted);
        let mut places: Vec<_> = defined.map(|id| (self.definitions[id].name, true)).collect();
        let used = uses.iter().filter(|it| meanings(it).first().is_some_and(|&id| sets.find(id) == wanted));
        places.extend(used.map(|mention| (mention.name, false)));
        places.sort_by_key(|&(span, is_definition)| (span.start, is_definition));
        places.dedup_by_key(|(span, _)| span.start);
        places
    }

    /// The definitions that a name at this offset of the program's own file could mean, the nearest first.
    pub fn visible_at(&self, offset: u32) -> Vec<&Definition> {
        let given: Vec<FileId> = self.files.imported_by(ROOT).collect();
        let is_visible = |it: &&Definition| match self.file_of(it.name) {
            _ if it.kind == DefinitionKind::Update || it.scope == Span::NONE => false,
            ROOT if it.is_top_level => true,
            ROOT => {
                let is_early = it.kind == DefinitionKind::Variable && offset <= it.whole.end;
                (it.scope.start..=it.scope.end).contains(&offset) && !(is_early && self.lang == Lang::L)
            }
            file => {
                let name = self.text(it.name);
                let is_exported = match self.lang {
                    Lang::L => !llc_frontend::llang::predefined::is_hidden(name),
                    Lang::Core => llc_frontend::core::is_exported(name),
                };
                it.is_top_level && given.contains(&file) && is_exported
            }
        };
        let mut visible: Vec<&Definition> = self.definitions.iter().filter(is_visible).collect();
        visible.sort_by_cached_key(|it| {
            (
                self.file_of(it.name) != ROOT,
                it.scope.range().len(),
                it.name.start > offset,
                it.name.start.abs_diff(offset),
            )
        });
        let mut seen = FxHashSet::default();
        visible.retain(|it| seen.insert(self.text(it.name)));
        visible
    }
}

struct DisjointSets(Vec<usize>);

impl DisjointSets {
    fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    fn join(&mut self, mut members: impl Iterator<Item = usize>) {
        let Some(first) = members.next().map(|first| self.find(first)) else { return };
        for member in members {
            let other = self.find(member);
            self.0[other] = first;
        }
    }
}

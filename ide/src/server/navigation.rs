//! The requests that follow names: definition, references, rename and symbols.

use super::sources::MAX_SEARCHED;
use super::uris::Spellings;
use super::wire::part;
use super::workspace::{Importers, out_of_step};
use super::{Answer, Query, Server, invalid, json, refused};
use crate::index::{Definition, DefinitionId, DefinitionKind, Index};
use crate::{describe, rename};
use llc_frontend::Span;
use llc_frontend::source::ROOT;
use lsp_server::ErrorCode;
use lsp_types::{
    BaseSymbolInformation, DocumentHighlight, DocumentHighlightKind, DocumentSymbol, Location, Range,
    SymbolInformation, SymbolKind, TextEdit, Uri, WorkspaceEdit,
};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::iter::Peekable;
use std::path::PathBuf;
use std::rc::Rc;

/// Symbols nest no deeper, since clients limit the depth of JSON.
const MAX_SYMBOL_DEPTH: usize = 20;

/// The places of one name in one program, each with whether it is a definition.
struct Found {
    uri: String,
    index: Rc<Index>,
    places: Vec<(Span, bool)>,
}

impl Found {
    /// The definitions among the places that another program may see, each as a file and an offset in it.
    fn shared(&self) -> impl Iterator<Item = (PathBuf, u32)> {
        let index = &self.index;
        let definitions = self.places.iter().filter_map(|(span, _)| index.definition_at(span.start));
        definitions.map(|id| &index.definitions[id]).filter(|it| it.is_top_level).filter_map(|it| {
            let file = &index.files[index.file_of(it.name)];
            Some((file.identity.clone()?, it.name.start - file.span().start))
        })
    }
}

impl Server {
    pub(super) fn location(&self, index: &Index, root: &str, span: Span, spellings: &Spellings) -> Location {
        let uri = Uri(self.workspace.uri(index, index.file_of(span), root, spellings));
        Location { uri, range: self.client.unit.range(&index.files, span) }
    }

    pub(super) fn definition(&mut self, query: &Query) -> Answer {
        let (index, cursor) = (&query.index, query.cursor()?);
        let import = index.files[ROOT].imports.iter().find(|import| import.span.contains(cursor));
        let mut places: Vec<Span> = match import.map(|import| &import.file) {
            Some(&Ok(file)) => vec![Span { end: index.files[file].span().start, ..index.files[file].span() }],
            _ => index
                .name_at(cursor)
                .iter()
                .flat_map(|(_, ids)| ids)
                .map(|&id| index.definitions[id].name)
                .collect(),
        };
        places.dedup();
        // A module that comes with llc is in no file that an editor could open.
        places.retain(|span| !index.files.is_module(index.file_of(*span)));
        let spellings = self.workspace.spellings(query.uri, index);
        let locations =
            places.into_iter().map(|span| json(self.location(index, query.uri, span, &spellings)));
        Ok(Some(locations.collect::<Vec<_>>()).filter(|all| !all.is_empty()).into())
    }

    /// In this program, and for a top-level name in all that import its file.
    fn search(&mut self, query: &Query, seeds: &[DefinitionId], spellings: &mut Spellings) -> Vec<Found> {
        let index = &query.index;
        let mut found =
            vec![Found { uri: query.uri.into(), index: index.clone(), places: index.occurrences(seeds) }];
        let mut shared = BTreeSet::new();
        // One importer's `.x` may join two fields, of which another importer names only the second.
        loop {
            let known = shared.len();
            shared.extend(found.iter().flat_map(Found::shared));
            if shared.len() == known {
                return found;
            }
            let mut paths: Vec<PathBuf> = shared.iter().map(|(path, _)| path.clone()).collect();
            paths.dedup();
            // The importers must see the text that the places are in.
            self.workspace.prefer(query.uri);
            self.is_stale = true;
            let Importers { programs, unfinished } = self.workspace.importers(&paths, index, spellings);
            if let Some(folder) = unfinished.filter(|_| known == 0) {
                let folder = folder.display();
                self.warn(format!("only the first {MAX_SEARCHED} entries of {folder} were searched, so a file that imports this name may be missed"));
            }
            let search_in = |uri: String, index: Rc<Index>, own: &[DefinitionId]| {
                let same = |(path, offset): &(PathBuf, u32)| {
                    let file =
                        index.files.files().iter().find(|file| file.identity.as_ref() == Some(path))?;
                    index.definition_at(file.span().start + offset)
                };
                let seeds: Vec<_> = own.iter().copied().chain(shared.iter().filter_map(same)).collect();
                Found { uri, places: index.occurrences(&seeds), index }
            };
            found = vec![search_in(query.uri.into(), index.clone(), seeds)];
            let others = programs.into_iter().filter(|(uri, _)| uri != query.uri);
            found.extend(others.map(|(uri, index)| search_in(uri, index, &[])));
        }
    }

    /// The wanted places by file and in order, each once, though several programs may hold a file.
    fn ranges(
        &self,
        found: &[Found],
        with_definitions: bool,
        spellings: &Spellings,
    ) -> BTreeMap<String, BTreeMap<u32, Range>> {
        let mut ranges: BTreeMap<String, BTreeMap<u32, Range>> = BTreeMap::new();
        for Found { uri, index, places } in found {
            for in_file in places.chunk_by(|a, b| index.file_of(a.0) == index.file_of(b.0)) {
                let file = index.file_of(in_file[0].0);
                if index.files.is_module(file) {
                    continue;
                }
                let wanted = in_file.iter().filter(|(_, is_definition)| with_definitions || !is_definition);
                ranges.entry(self.workspace.uri(index, file, uri, spellings)).or_default().extend(
                    wanted.map(|&(span, _)| {
                        (
                            span.start - index.files[file].span().start,
                            self.client.unit.range(&index.files, span),
                        )
                    }),
                );
            }
        }
        ranges
    }

    pub(super) fn references(&mut self, query: &Query) -> Answer {
        let index = &query.index;
        let Some((name, seeds)) = index.name_at(query.cursor()?) else { return Ok(Value::Null) };
        let mut spellings = self.workspace.spellings(query.uri, index);
        let found = if seeds.is_empty() {
            vec![Found { uri: query.uri.into(), index: index.clone(), places: free_uses(index, name) }]
        } else {
            self.search(query, &seeds, &mut spellings)
        };
        let ranges =
            self.ranges(&found, part(query.params, "/context/includeDeclaration") != Some(false), &spellings);
        let locations = ranges.into_iter().flat_map(|(uri, ranges)| {
            ranges.into_values().map(move |range| json(Location { uri: Uri(uri.clone()), range }))
        });
        Ok(locations.collect())
    }

    pub(super) fn highlights(&mut self, query: &Query) -> Answer {
        let index = &query.index;
        let Some((name, seeds)) = index.name_at(query.cursor()?) else { return Ok(Value::Null) };
        let places = if seeds.is_empty() { free_uses(index, name) } else { index.occurrences(&seeds) };
        let highlight = |(span, is_definition): (Span, bool)| {
            let kind = if is_definition { DocumentHighlightKind::Write } else { DocumentHighlightKind::Read };
            json(DocumentHighlight { range: self.client.unit.range(&index.files, span), kind: Some(kind) })
        };
        Ok(places.into_iter().filter(|&(span, _)| index.file_of(span) == ROOT).map(highlight).collect())
    }

    pub(super) fn prepare_rename(&mut self, query: &Query) -> Answer {
        Ok(json(self.client.unit.range(&query.index.files, renamed(query)?.0)))
    }

    pub(super) fn rename(&mut self, query: &Query) -> Answer {
        let new: &str = part(query.params, "/newName").ok_or_else(|| invalid("there is no new name"))?;
        let (name, seeds) = renamed(query)?;
        let old = query.index.text(name);
        rename::check_spelling(old, new, query.index.lang).map_err(refused)?;
        if let Some((uri, _)) = self.workspace.documents.iter().find(|(_, it)| !it.buffer.is_in_step()) {
            return Err(refused(out_of_step(uri)));
        }
        let mut spellings = self.workspace.spellings(query.uri, &query.index);
        let found = self.search(query, &seeds, &mut spellings);
        for Found { index, places, .. } in found.iter().filter(|_| new != old) {
            let places: Vec<Span> = places.iter().map(|&(span, _)| span).collect();
            rename::check(index, &places, old, new).map_err(refused)?;
        }
        let edit = |range| TextEdit { range, new_text: new.into() };
        let ranges = self.ranges(&found, true, &spellings).into_iter();
        let changes = ranges.map(|(uri, all)| (Uri(uri), all.into_values().map(edit).collect())).collect();
        Ok(json(WorkspaceEdit { changes: Some(changes), ..Default::default() }))
    }

    /// The top-level definitions, with the functions, constructors and fields inside them.
    pub(super) fn symbols(&mut self, query: &Query) -> Answer {
        let index = &query.index;
        let is_listed = |it: &&Definition| {
            let is_notable =
                it.is_top_level && it.kind != DefinitionKind::Update || it.kind == DefinitionKind::Function;
            is_notable && index.file_of(it.name) == ROOT && !matches!(index.text(it.name), "" | "_")
        };
        let listed = index.definitions.iter().filter(is_listed);
        if self.client.nests_symbols {
            return Ok(json(self.symbol_tree(index, &mut listed.peekable(), index.files[ROOT].span(), 0)));
        }
        let flat = |it: &Definition| {
            let location = Location {
                uri: Uri(query.uri.into()),
                range: self.client.unit.range(&index.files, it.whole),
            };
            let base = BaseSymbolInformation::new(index.text(it.name).into(), symbol_kind(it), None, None);
            json(SymbolInformation::new(None, location, base))
        };
        Ok(listed.map(flat).collect())
    }

    fn symbol_tree<'a>(
        &self,
        index: &Index,
        rest: &mut Peekable<impl Iterator<Item = &'a Definition>>,
        around: Span,
        depth: usize,
    ) -> Vec<DocumentSymbol> {
        let mut symbols = Vec::new();
        // The names of one pattern share a statement, and are not inside each other.
        let is_inside =
            |it: &&Definition| depth == 0 || it.whole.start > around.start && it.whole.end <= around.end;
        while let Some(it) = rest.next_if(|it| depth < MAX_SYMBOL_DEPTH && is_inside(it)) {
            let (name, detail) = (index.text(it.name).into(), Some(describe::signature(index, it)));
            let [whole, selection] =
                [it.whole, it.name].map(|span| self.client.unit.range(&index.files, span));
            let children = Some(self.symbol_tree(index, rest, it.whole, depth + 1));
            symbols.push(DocumentSymbol::new(
                name,
                detail,
                symbol_kind(it),
                None,
                None,
                whole,
                selection,
                children,
            ));
        }
        symbols
    }
}

fn renamed(query: &Query) -> Result<(Span, Vec<DefinitionId>), (ErrorCode, String)> {
    let index = &query.index;
    let is_in_module = |id: &DefinitionId| index.files.is_module(index.file_of(index.definitions[*id].name));
    match index.name_at(query.cursor()?) {
        None => Err(refused("there is no name here".into())),
        Some((name, seeds)) if seeds.is_empty() || seeds.iter().any(is_in_module) => {
            Err(refused(format!("the program does not define `{}`", index.text(name))))
        }
        Some(found) => Ok(found),
    }
}

/// The uses of a predefined or an unknown name.
fn free_uses(index: &Index, name: Span) -> Vec<(Span, bool)> {
    let same = index.uses.iter().filter(|it| {
        index.text(it.name) == index.text(name)
            && index.meanings(it).is_empty()
            && index.fields(it).is_empty()
    });
    same.map(|mention| (mention.name, false)).collect()
}

fn symbol_kind(definition: &Definition) -> SymbolKind {
    match definition.kind {
        DefinitionKind::Function => SymbolKind::Function,
        DefinitionKind::Operator => SymbolKind::Operator,
        DefinitionKind::Type => SymbolKind::Enum,
        DefinitionKind::Constructor => SymbolKind::EnumMember,
        DefinitionKind::Field => SymbolKind::Field,
        _ => SymbolKind::Variable,
    }
}

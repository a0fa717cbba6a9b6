//! The requests that follow names: definition, references, rename, hover and symbols.

use super::positions::object;
use super::{Answer, Query, Server, invalid};
use crate::index::{Definition, DefinitionId, DefinitionKind, Index};
use crate::{describe, rename};
use llc_frontend::Span;
use llc_frontend::ir::Lang;
use llc_frontend::source::ROOT;
use lsp_server::ErrorCode;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::iter::Peekable;
use std::rc::Rc;

/// Symbols nest no deeper, since clients limit the depth of JSON.
const MAX_SYMBOL_DEPTH: usize = 20;

/// The places of one name in one program, each with whether it is a definition.
struct Found {
    uri: String,
    index: Rc<Index>,
    places: Vec<(Span, bool)>,
}

impl Server {
    fn location(&self, index: &Index, root: &str, span: Span) -> Value {
        let uri = self.workspace.uri(index, index.file_of(span), root);
        object([("uri", uri.into()), ("range", self.unit.range(&index.files, span))])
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
        let locations = places.into_iter().map(|span| self.location(index, query.uri, span));
        Ok(Some(locations.collect::<Vec<_>>()).filter(|all| !all.is_empty()).into())
    }

    /// In this program, and for a top-level name in all that import its file.
    fn search(&mut self, query: &Query, seeds: &[DefinitionId]) -> Vec<Found> {
        let index = &query.index;
        let places = index.occurrences(seeds);
        let is_found =
            |it: &&Definition| places.binary_search_by_key(&it.name.start, |(span, _)| span.start).is_ok();
        let address = |it: &Definition| {
            let file = &index.files[index.file_of(it.name)];
            Some((file.identity.clone()?, it.name.start - file.span().start))
        };
        let shared: Vec<_> = index
            .definitions
            .iter()
            .filter(|it| it.is_top_level)
            .filter(is_found)
            .filter_map(address)
            .collect();
        let mut found = vec![Found { uri: query.uri.into(), index: index.clone(), places }];
        let mut paths: Vec<_> = shared.iter().map(|(path, _)| path.clone()).collect();
        paths.dedup();
        if paths.is_empty() {
            return found;
        }
        for (uri, index) in self.workspace.programs_with(&paths, index.lang) {
            let same = |(path, offset): &(std::path::PathBuf, u32)| {
                let file = index.files.files().iter().find(|file| file.identity.as_ref() == Some(path))?;
                index.definitions.binary_search_by_key(&(file.span().start + offset), |it| it.name.start).ok()
            };
            if uri != query.uri {
                let places = index.occurrences(&shared.iter().filter_map(same).collect::<Vec<_>>());
                found.push(Found { uri, index, places });
            }
        }
        found
    }

    /// The wanted places by file and in order, each once, though several programs may hold a file.
    fn ranges(&self, found: &[Found], with_definitions: bool) -> BTreeMap<String, BTreeMap<u32, Value>> {
        let mut ranges: BTreeMap<String, BTreeMap<u32, Value>> = BTreeMap::new();
        for Found { uri, index, places } in found {
            for in_file in places.chunk_by(|a, b| index.file_of(a.0) == index.file_of(b.0)) {
                let file = index.file_of(in_file[0].0);
                let wanted = in_file.iter().filter(|(_, is_definition)| with_definitions || !is_definition);
                ranges.entry(self.workspace.uri(index, file, uri)).or_default().extend(wanted.map(
                    |&(span, _)| {
                        (span.start - index.files[file].span().start, self.unit.range(&index.files, span))
                    },
                ));
            }
        }
        ranges
    }

    pub(super) fn references(&mut self, query: &Query) -> Answer {
        let index = &query.index;
        let Some((name, seeds)) = index.name_at(query.cursor()?) else { return Ok(Value::Null) };
        let found = if seeds.is_empty() {
            vec![Found { uri: query.uri.into(), index: index.clone(), places: free_uses(index, name) }]
        } else {
            self.search(query, &seeds)
        };
        let ranges = self.ranges(&found, query.params["context"]["includeDeclaration"] != false);
        let locations = ranges.into_iter().flat_map(|(uri, ranges)| {
            ranges.into_values().map(move |range| object([("uri", json!(uri)), ("range", range)]))
        });
        Ok(locations.collect())
    }

    pub(super) fn highlights(&mut self, query: &Query) -> Answer {
        const READ: u8 = 2;
        const WRITE: u8 = 3;
        let index = &query.index;
        let Some((name, seeds)) = index.name_at(query.cursor()?) else { return Ok(Value::Null) };
        let places = if seeds.is_empty() { free_uses(index, name) } else { index.occurrences(&seeds) };
        let highlight = |(span, is_definition): (Span, bool)| {
            let kind = if is_definition { WRITE } else { READ };
            object([("range", self.unit.range(&index.files, span)), ("kind", kind.into())])
        };
        Ok(places.into_iter().filter(|&(span, _)| index.file_of(span) == ROOT).map(highlight).collect())
    }

    pub(super) fn prepare_rename(&mut self, query: &Query) -> Answer {
        Ok(self.unit.range(&query.index.files, renamed(query)?.0))
    }

    pub(super) fn rename(&mut self, query: &Query) -> Answer {
        let new = query.params["newName"].as_str().ok_or_else(|| invalid("there is no new name"))?;
        let (name, seeds) = renamed(query)?;
        let old = query.index.text(name);
        rename::check_spelling(old, new, query.index.lang).map_err(refused)?;
        let found = self.search(query, &seeds);
        for Found { index, places, .. } in found.iter().filter(|_| new != old) {
            let places: Vec<Span> = places.iter().map(|&(span, _)| span).collect();
            rename::check(index, &places, old, new).map_err(refused)?;
        }
        let edit = |range| object([("range", range), ("newText", new.into())]);
        let changes: Map<String, Value> = self
            .ranges(&found, true)
            .into_iter()
            .map(|(uri, all)| (uri, all.into_values().map(edit).collect()))
            .collect();
        Ok(object([("changes", changes.into())]))
    }

    pub(super) fn hover(&mut self, query: &Query) -> Answer {
        let index = &query.index;
        let Some((name, meanings)) = index.name_at(query.cursor()?) else { return Ok(Value::Null) };
        let description = match meanings.first() {
            Some(&id) => Some(describe::describe(index, &index.definitions[id])),
            None => describe::predefined(index.text(name), index.lang),
        };
        let Some(describe::Description { signature, comment }) = description else { return Ok(Value::Null) };
        let language = if index.lang == Lang::L { "llang" } else { "core" };
        let text = format!("```{language}\n{signature}\n```\n{comment}");
        let range = self.unit.range(&index.files, name);
        Ok(json!({ "contents": { "kind": "markdown", "value": text.trim_end() }, "range": range }))
    }

    /// The top-level definitions, and the functions inside them.
    pub(super) fn symbols(&mut self, query: &Query) -> Answer {
        let index = &query.index;
        let is_listed = |it: &&Definition| {
            let is_notable =
                it.is_top_level && it.kind != DefinitionKind::Update || it.kind == DefinitionKind::Function;
            is_notable && index.file_of(it.name) == ROOT && !matches!(index.text(it.name), "" | "_")
        };
        let listed = index.definitions.iter().filter(is_listed);
        if self.nests_symbols {
            return Ok(self.symbol_tree(index, &mut listed.peekable(), index.files[ROOT].span(), 0));
        }
        let flat = |it: &Definition| {
            let location =
                object([("uri", query.uri.into()), ("range", self.unit.range(&index.files, it.whole))]);
            object([("name", index.text(it.name).into()), ("kind", symbol_kind(it)), ("location", location)])
        };
        Ok(listed.map(flat).collect())
    }

    fn symbol_tree<'a>(
        &self,
        index: &Index,
        rest: &mut Peekable<impl Iterator<Item = &'a Definition>>,
        around: Span,
        depth: usize,
    ) -> Value {
        let mut symbols = Vec::new();
        // The names of one pattern share a statement, and are not inside each other.
        let is_inside =
            |it: &&Definition| depth == 0 || it.whole.start > around.start && it.whole.end <= around.end;
        while let Some(it) = rest.next_if(|it| depth < MAX_SYMBOL_DEPTH && is_inside(it)) {
            symbols.push(object([
                ("name", index.text(it.name).into()),
                ("detail", describe::signature(index, it).into()),
                ("kind", symbol_kind(it)),
                ("range", self.unit.range(&index.files, it.whole)),
                ("selectionRange", self.unit.range(&index.files, it.name)),
                ("children", self.symbol_tree(index, rest, it.whole, depth + 1)),
            ]));
        }
        symbols.into()
    }
}

fn refused(reason: String) -> (ErrorCode, String) {
    (ErrorCode::RequestFailed, reason)
}

fn renamed(query: &Query) -> Result<(Span, Vec<DefinitionId>), (ErrorCode, String)> {
    match query.index.name_at(query.cursor()?) {
        None => Err(refused("there is no name here".into())),
        Some((name, seeds)) if seeds.is_empty() => {
            Err(refused(format!("the program does not define `{}`", query.index.text(name))))
        }
        Some(found) => Ok(found),
    }
}

/// The uses of a predefined or an unknown name.
fn free_uses(index: &Index, name: Span) -> Vec<(Span, bool)> {
    let same = index
        .uses
        .iter()
        .filter(|it| index.text(it.name) == index.text(name) && index.meanings(it).is_empty());
    same.map(|mention| (mention.name, false)).collect()
}

/// The protocol's `SymbolKind`.
fn symbol_kind(definition: &Definition) -> Value {
    match definition.kind {
        DefinitionKind::Function => 12.into(),
        DefinitionKind::Operator => 25.into(),
        _ => 13.into(),
    }
}

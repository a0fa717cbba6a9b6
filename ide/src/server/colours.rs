//! Semantic tokens, for the names that a grammar cannot tell apart: types, constructors and fields.

use super::{Answer, Query, Server, json};
use crate::describe;
use crate::index::{DefinitionKind, Index, Use, UseKind};
use llc_frontend::source::ROOT;
use lsp_types::{Position, SemanticToken, SemanticTokens, SemanticTokensLegend};

const TOKEN_TYPES: [(DefinitionKind, &str); 3] = [
    (DefinitionKind::Type, "type"),
    (DefinitionKind::Constructor, "enumMember"),
    (DefinitionKind::Field, "property"),
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend::new(TOKEN_TYPES.iter().map(|&(_, name)| name.into()).collect(), Vec::new())
}

/// A field that may also be a variable has none.
fn kind_of(index: &Index, mention: &Use) -> Option<DefinitionKind> {
    match (mention.kind, index.meanings(mention).first()) {
        (UseKind::Name, Some(&id)) => Some(index.definitions[id].kind),
        (UseKind::Name, None) => describe::predefined_kind(index.text(mention.name), index.lang),
        (_, variable) => variable.is_none().then_some(DefinitionKind::Field),
    }
}

impl Server {
    pub(super) fn semantic_tokens(&mut self, query: &Query) -> Answer {
        let index = &query.index;
        let used = index.uses.iter().filter_map(|it| Some((it.name, kind_of(index, it)?)));
        let names = index.definitions.iter().map(|it| (it.name, it.kind)).chain(used);
        let mut coloured: Vec<_> = names
            .filter_map(|(name, kind)| Some((name, TOKEN_TYPES.iter().position(|it| it.0 == kind)? as u32)))
            .filter(|&(name, _)| index.file_of(name) == ROOT)
            .collect();
        coloured.sort_by_key(|(name, _)| name.start);
        let mut last = Position { line: 0, character: 0 };
        let data = coloured.into_iter().map(|(name, token_type)| {
            let range = self.client.unit.range(&index.files, name);
            let (start, from) = (range.start, std::mem::replace(&mut last, range.start));
            SemanticToken {
                delta_line: start.line - from.line,
                delta_start: start.character - if start.line == from.line { from.character } else { 0 },
                length: range.end.character - start.character,
                token_type,
                token_modifiers_bitset: 0,
            }
        });
        Ok(json(SemanticTokens::new(None, data.collect())))
    }
}

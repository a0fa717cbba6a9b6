//! The words that may be typed at a place.

use crate::describe;
use crate::index::{DefinitionKind, Index};
use crate::tokens::{self, Class};
use llc_frontend::Span;
use rustc_hash::FxHashSet;

pub struct Completion<'a> {
    pub word: &'a str,
    pub kind: CompletionKind,
    /// One line, such as a function's parameters.
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Function,
    Variable,
    Keyword,
}

/// The nearest names first. The editor filters them by what has been typed.
pub fn at(index: &Index, cursor: u32) -> Vec<Completion<'_>> {
    use CompletionKind::*;
    let is_prose = |&(span, class): &(Span, Class)| {
        matches!(class, Class::Comment | Class::Str) && span.start < cursor && cursor <= span.end
    };
    if index.tokens().iter().any(is_prose) {
        return Vec::new();
    }
    let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
    let mut offer =
        |word, kind, detail| all.extend(seen.insert(word).then_some(Completion { word, kind, detail }));
    for definition in index.visible_at(cursor) {
        let kind = match definition.kind {
            DefinitionKind::Operator => continue,
            DefinitionKind::Function => Function,
            _ => Variable,
        };
        offer(index.text(definition.name), kind, describe::signature(index, definition));
    }
    for name in describe::predefined_names(index.lang) {
        let signature = describe::predefined(name, index.lang).map(|it| it.signature).unwrap_or_default();
        offer(name, if signature == name { Variable } else { Function }, signature);
    }
    tokens::keywords(index.lang).iter().for_each(|word| offer(word, Keyword, "keyword".into()));
    all
}

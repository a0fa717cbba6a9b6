//! The words that may be typed at a place.

use crate::describe;
use crate::index::{Definition, DefinitionKind, Index};
use crate::tokens::{self, Class};
use llc_frontend::Span;
use llc_frontend::ir::Lang;
use llc_frontend::llang::data;
use rustc_hash::FxHashSet;
use std::iter::Peekable;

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
    Type,
    Constructor,
    Field,
    Keyword,
}

/// The nearest names first, after the fields if one may stand here. The editor filters them by what has been typed.
pub fn at(index: &Index, cursor: u32) -> Vec<Completion<'_>> {
    use CompletionKind::*;
    let mut before = index.tokens();
    before.truncate(before.partition_point(|(span, _)| span.start < cursor));
    match before.last().filter(|(span, _)| cursor <= span.end) {
        Some((_, Class::Comment | Class::Str | Class::Number)) => return Vec::new(),
        Some((_, Class::Name | Class::Keyword)) => _ = before.pop(),
        _ => {}
    }
    let is_code = |(_, class): &&(Span, Class)| *class != Class::Comment && index.lang == Lang::L;
    let mut words = before.iter().rev().filter(is_code).map(|&(span, _)| index.text(span)).peekable();
    let (is_index, visible) = (words.peek() == Some(&"."), index.visible_at(cursor));
    let constructor = applied(words).and_then(|name| visible.iter().find(|it| index.text(it.name) == name));
    let is_wanted =
        |it: &&Definition| it.is_field() && (is_index || it.owner == constructor.map(|it| it.name));

    let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
    let mut offer =
        |word, kind, detail| all.extend(seen.insert(word).then_some(Completion { word, kind, detail }));
    for field in index.definitions.iter().filter(is_wanted) {
        offer(index.text(field.name), Field, describe::signature(index, field));
    }
    for name in data::predefined_fields().filter(|_| is_index) {
        offer(name, Field, describe::predefined_field(name).map(|it| it.signature).unwrap_or_default());
    }
    for definition in &visible {
        if let Some(kind) = kind_of(definition.kind).filter(|&kind| !is_index || kind == Variable) {
            offer(index.text(definition.name), kind, describe::signature(index, definition));
        }
    }
    if !is_index {
        for name in describe::predefined_names(index.lang) {
            let signature = describe::predefined(name, index.lang).map(|it| it.signature).unwrap_or_default();
            let declared = describe::predefined_kind(name, index.lang).and_then(kind_of);
            offer(name, declared.unwrap_or(if signature == name { Variable } else { Function }), signature);
        }
        tokens::keywords(index.lang).iter().for_each(|word| offer(word, Keyword, "keyword".into()));
    }
    all
}

fn kind_of(kind: DefinitionKind) -> Option<CompletionKind> {
    Some(match kind {
        DefinitionKind::Operator => return None,
        DefinitionKind::Function => CompletionKind::Function,
        DefinitionKind::Type => CompletionKind::Type,
        DefinitionKind::Constructor => CompletionKind::Constructor,
        _ => CompletionKind::Variable,
    })
}

/// Given the tokens before a part of a product, the last first, the one before its `(`.
fn applied<'a>(mut before: Peekable<impl Iterator<Item = &'a str>>) -> Option<&'a str> {
    before.peek().filter(|&&word| matches!(word, "(" | ","))?;
    let mut depth = 0;
    loop {
        match before.next()? {
            "(" if depth == 0 => return before.next(),
            "[" | "{" if depth == 0 => return None,
            "(" | "[" | "{" => depth -= 1,
            ")" | "]" | "}" => depth += 1,
            _ => {}
        }
    }
}

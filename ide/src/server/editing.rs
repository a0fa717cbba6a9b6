//! What helps as one types: completion, hover and formatting.

use super::{Answer, Query, Server, json};
use crate::completion::{self, Completion, CompletionKind};
use crate::describe::{self, Description};
use crate::format;
use llc_frontend::Span;
use llc_frontend::ir::Lang;
use llc_frontend::source::ROOT;
use lsp_types::{CompletionItem, CompletionItemKind, Hover, MarkupContent, MarkupKind};
use serde_json::Value;

impl Server {
    pub(super) fn completion(&mut self, query: &Query) -> Answer {
        let item = |Completion { word, kind, detail }| CompletionItem {
            label: word.into(),
            kind: Some(match kind {
                CompletionKind::Function => CompletionItemKind::Function,
                CompletionKind::Variable => CompletionItemKind::Variable,
                CompletionKind::Type => CompletionItemKind::Enum,
                CompletionKind::Constructor => CompletionItemKind::EnumMember,
                CompletionKind::Field => CompletionItemKind::Field,
                CompletionKind::Keyword => CompletionItemKind::Keyword,
            }),
            detail: Some(detail),
            ..Default::default()
        };
        Ok(completion::at(&query.index, query.cursor()?).into_iter().map(item).map(json).collect())
    }

    pub(super) fn hover(&mut self, query: &Query) -> Answer {
        let index = &query.index;
        let Some((name, Description { signature, comment })) = describe::at(index, query.cursor()?) else {
            return Ok(Value::Null);
        };
        let language = if index.lang == Lang::L { "llang" } else { "core" };
        let (kind, text) = match self.client.shows_markdown {
            true => (MarkupKind::Markdown, format!("```{language}\n{signature}\n```\n{comment}")),
            false => (MarkupKind::PlainText, format!("{signature}\n\n{comment}")),
        };
        let contents = MarkupContent { kind, value: text.trim_end().into() }.into();
        Ok(json(Hover { contents, range: Some(self.client.unit.range(&index.files, name)) }))
    }

    /// One edit, of the lines from the first that changes to the last. A syntax error has been shown already.
    pub(super) fn formatting(&mut self, query: &Query) -> Answer {
        let (files, old) = (&query.index.files, query.index.files.text_of(ROOT));
        let Some(line_end) = self.workspace.documents[query.uri].buffer.line_end_if_exact() else {
            return Ok(Value::Null);
        };
        let Ok(mut new) = format::format(files, query.index.lang) else { return Ok(Value::Null) };
        if old.starts_with('\u{FEFF}') {
            new.insert(0, '\u{FEFF}');
        }
        if new == old {
            return Ok(Value::Array(Vec::new()));
        }
        let same = |(old, new): (&str, &str)| (old == new).then_some(old.len());
        let start: usize = old.split_inclusive('\n').zip(new.split_inclusive('\n')).map_while(same).sum();
        let [old_rest, new_rest] = [old, &new].map(|text| text[start..].split_inclusive('\n').rev());
        let end: usize = old_rest.zip(new_rest).map_while(same).sum();
        let text = new[start..new.len() - end].replace('\n', line_end);
        Ok(json([self.client.unit.edit(files, Span::new(start, old.len() - end), &text)]))
    }
}

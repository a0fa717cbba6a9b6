//! What helps as one types: diagnostics, their fixes, completion and formatting.

use super::positions::{Unit, object};
use super::{Answer, Query, Server};
use crate::index::{DefinitionKind, Index};
use crate::tokens::{self, Class};
use crate::{describe, format, lints};
use llc_frontend::source::ROOT;
use llc_frontend::{Diagnostic, Fix, Severity, Span};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

/// Those of the program's own file. An error in another is shown at the import that leads to it.
pub fn diagnostics(index: &Index) -> Vec<Diagnostic> {
    let files = &index.files;
    let placed = |diagnostic: &Diagnostic| {
        let Some(line) = files.line_at(diagnostic.span.start as usize).filter(|line| line.id != ROOT) else {
            return Some(diagnostic.clone());
        };
        (diagnostic.severity == Severity::Error).then_some(())?;
        let leading_to = |is_it: &dyn Fn(usize) -> bool| {
            files[ROOT].imports.iter().find(|import| import.file.as_ref().is_ok_and(|&file| is_it(file)))
        };
        let import = leading_to(&|file| file == line.id)
            .or_else(|| leading_to(&|file| files.run_order(file).0.contains(&line.id)))?;
        let message = format!("in {}:{}: {}", line.file.name, line.number, diagnostic.message);
        Some(Diagnostic::error(diagnostic.code, message, import.span))
    };
    index.diagnostics.iter().filter_map(placed).chain(lints::lints(index)).collect()
}

pub fn diagnostic(index: &Index, diagnostic: &Diagnostic, unit: Unit) -> Value {
    const UNNECESSARY: u8 = 1;
    let Diagnostic { severity, code, message, span, hint, .. } = diagnostic;
    json!({
        "range": unit.range(&index.files, *span),
        "severity": if *severity == Severity::Error { 1 } else { 2 },
        "source": "llc",
        "code": code.name(),
        "message": hint.as_ref().map_or(message.clone(), |hint| format!("{message}\nhint: {hint}")),
        "tags": Vec::from_iter(code.is_idle().then_some(UNNECESSARY)),
    })
}

impl Server {
    /// For the diagnostics on the lines of the range.
    pub(super) fn quick_fixes(&mut self, query: &Query) -> Answer {
        let (index, range) = (&query.index, &query.params["range"]);
        let only = query.params["context"]["only"].as_array();
        if only.is_some_and(|kinds| !kinds.iter().any(|kind| kind == "quickfix" || kind == "")) {
            return Ok(json!([]));
        }
        let line = |offset: u32| index.files.line_at(offset as usize).map(|line| line.number);
        let (first, last) = (line(query.offset(&range["start"])?), line(query.offset(&range["end"])?));
        let mut near = diagnostics(index);
        near.retain(|it| line(it.span.start) <= last && line(it.span.end) >= first);
        let action = |it: &Diagnostic, fix: &Fix| {
            let edits = fix.edits.iter().map(|edit| self.unit.edit(&index.files, edit.span, &edit.text));
            json!({
                "title": fix.title,
                "kind": "quickfix",
                "diagnostics": [diagnostic(index, it, self.unit)],
                "edit": { "changes": { query.uri: Vec::from_iter(edits) } },
            })
        };
        Ok(near.iter().flat_map(|it| it.fixes.iter().map(move |fix| action(it, fix))).collect())
    }

    /// The client filters the names by what has been typed.
    pub(super) fn completion(&mut self, query: &Query) -> Answer {
        const FUNCTION: u8 = 3;
        const VARIABLE: u8 = 6;
        const KEYWORD: u8 = 14;
        let (index, cursor) = (&query.index, query.cursor()?);
        let is_prose = |&(span, class): &(Span, Class)| {
            matches!(class, Class::Comment | Class::Str) && span.start < cursor && cursor <= span.end
        };
        if index.tokens().iter().any(is_prose) {
            return Ok(json!([]));
        }
        let (mut items, mut seen) = (Vec::new(), FxHashSet::default());
        let mut offer = |label, kind: u8, detail: String| {
            if seen.insert(label) {
                let label: &str = label;
                items.push(object([
                    ("label", label.into()),
                    ("kind", kind.into()),
                    ("detail", detail.into()),
                ]));
            }
        };
        for definition in index.visible_at(cursor) {
            let kind = match definition.kind {
                DefinitionKind::Operator => continue,
                DefinitionKind::Function => FUNCTION,
                _ => VARIABLE,
            };
            offer(index.text(definition.name), kind, describe::signature(index, definition));
        }
        for name in describe::predefined_names(index.lang) {
            let signature = describe::predefined(name, index.lang).map(|it| it.signature).unwrap_or_default();
            offer(name, if signature == name { VARIABLE } else { FUNCTION }, signature);
        }
        tokens::keywords(index.lang).iter().for_each(|word| offer(word, KEYWORD, "keyword".into()));
        Ok(items.into())
    }

    /// One edit, of the lines from the first that changes to the last. A syntax error has been shown already.
    pub(super) fn formatting(&mut self, query: &Query) -> Answer {
        let (files, old) = (&query.index.files, query.index.files.text_of(ROOT));
        let Ok(mut new) = format::format(files, query.index.lang) else { return Ok(Value::Null) };
        if old.starts_with('\u{FEFF}') {
            new.insert(0, '\u{FEFF}');
        }
        if new == old {
            return Ok(json!([]));
        }
        let same = |(old, new): (&str, &str)| (old == new).then_some(old.len());
        let start: usize = old.split_inclusive('\n').zip(new.split_inclusive('\n')).map_while(same).sum();
        let [old_rest, new_rest] = [old, &new].map(|text| text[start..].split_inclusive('\n').rev());
        let end: usize = old_rest.zip(new_rest).map_while(same).sum();
        let line_end = self.workspace.documents.get(query.uri).map_or("\n", |document| document.line_end);
        let text = new[start..new.len() - end].replace('\n', line_end);
        Ok(Value::Array(vec![self.unit.edit(files, Span::new(start, old.len() - end), &text)]))
    }
}

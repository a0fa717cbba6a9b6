//! Diagnostics in the protocol's form, and their quick fixes.

use super::capabilities::FixForm;
use super::wire::part;
use super::{Answer, Query, Server, invalid, json};
use crate::index::Index;
use crate::lints;
use llc_frontend::diagnostic::Label;
use llc_frontend::{Diagnostic, Severity};
use lsp_server::ErrorCode;
use lsp_types::{
    ApplyWorkspaceEditParams, CodeAction, CodeActionKind, Command, DiagnosticRelatedInformation,
    DiagnosticSeverity, DiagnosticTag, Range, TextEdit, Uri, WorkspaceEdit,
};
use serde_json::Value;
use std::cell::LazyCell;

/// Its arguments are a document's URI and version, and the edits.
pub const APPLY_FIX: &str = "llc.applyFix";

impl Server {
    pub(super) fn diagnostic(
        &self,
        uri: &str,
        index: &Index,
        diagnostic: &Diagnostic,
    ) -> lsp_types::Diagnostic {
        let Diagnostic { severity, code, message, span, hint, labels, .. } = diagnostic;
        let spellings = LazyCell::new(|| self.workspace.spellings(uri, index));
        let related = |Label { span, text }: &Label| DiagnosticRelatedInformation {
            location: self.location(index, uri, *span, &spellings),
            message: text.clone(),
        };
        let as_line = |Label { span, text }: &Label| {
            index
                .files
                .line_at(span.start as usize)
                .map(|line| format!("\n{}:{}: {text}", line.file.name, line.number))
        };
        let (shown, told) = labels.split_at(if self.client.shows_related_places { labels.len() } else { 0 });
        let mut message = message.clone();
        message
            .extend(told.iter().filter_map(as_line).chain(hint.iter().map(|hint| format!("\nhint: {hint}"))));
        lsp_types::Diagnostic {
            range: self.client.unit.range(&index.files, *span),
            severity: Some(match severity {
                Severity::Error => DiagnosticSeverity::Error,
                Severity::Warning => DiagnosticSeverity::Warning,
            }),
            source: Some("llc".into()),
            code: Some(code.name().to_owned().into()),
            message: message.into(),
            tags: (code.is_idle() && self.client.fades_idle_code).then(|| vec![DiagnosticTag::Unnecessary]),
            related_information: (!shown.is_empty()).then(|| shown.iter().map(related).collect()),
            ..Default::default()
        }
    }

    /// For the diagnostics on the lines of the range.
    pub(super) fn quick_fixes(&mut self, query: &Query) -> Answer {
        let (index, uri) = (&query.index, query.uri);
        let range: Range = part(query.params, "/range").ok_or_else(|| invalid("there is no range"))?;
        let only: Option<Vec<CodeActionKind>> = part(query.params, "/context/only");
        let is_wanted = only.is_none_or(|kinds| {
            kinds.iter().any(|it| matches!(it, CodeActionKind::QuickFix | CodeActionKind::Empty))
        });
        let line = |offset: u32| index.files.line_at(offset as usize).map(|line| line.number);
        let [first, last] =
            [range.start, range.end].map(|it| line(self.client.unit.offset(&index.files, it)));
        let is_near =
            |it: &Diagnostic| is_wanted && line(it.span.start) <= last && line(it.span.end) >= first;
        let mut actions = Vec::new();
        for diagnostic in lints::for_editor(index).into_iter().filter(is_near) {
            for (rank, fix) in diagnostic.fixes.iter().enumerate() {
                let edits = Vec::from_iter(
                    fix.edits.iter().map(|it| self.client.unit.edit(&index.files, it.span, &it.text)),
                );
                let title = fix.title.clone();
                actions.push(match self.client.fixes {
                    FixForm::None => continue,
                    FixForm::Command => {
                        let arguments =
                            Some(vec![json(uri), json(self.workspace.documents[uri].version), json(edits)]);
                        json(Command { title, command: APPLY_FIX.into(), arguments, ..Default::default() })
                    }
                    FixForm::Edit => json(CodeAction {
                        title,
                        kind: Some(CodeActionKind::QuickFix),
                        diagnostics: Some(vec![self.diagnostic(uri, index, &diagnostic)]),
                        is_preferred: self.client.marks_preferred_fix.then_some(rank == 0),
                        edit: Some(edit_of(uri, edits)),
                        ..Default::default()
                    }),
                });
            }
        }
        Ok(actions.into())
    }

    pub(super) fn apply_fix(&mut self, params: &Value) -> Answer {
        let arguments = part(params, "/arguments").filter(|_| params["command"] == APPLY_FIX);
        let (uri, version, edits): (&str, Option<i32>, _) =
            arguments.ok_or_else(|| invalid("there is no such command"))?;
        if self.workspace.documents.get(uri).is_none_or(|document| document.version != version) {
            return Err((
                ErrorCode::ContentModified,
                "the document has changed since this fix was offered".into(),
            ));
        }
        self.ask(
            "workspace/applyEdit",
            ApplyWorkspaceEditParams { edit: edit_of(uri, edits), ..Default::default() },
        );
        Ok(Value::Null)
    }
}

fn edit_of(uri: &str, edits: Vec<TextEdit>) -> WorkspaceEdit {
    WorkspaceEdit { changes: Some([(Uri(uri.into()), edits)].into()), ..Default::default() }
}

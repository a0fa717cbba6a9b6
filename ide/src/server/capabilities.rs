//! What the client can do, and what the server offers it.

use super::colours;
use super::fixes::APPLY_FIX;
use super::positions::Unit;
use super::wire::part;
use lsp_types::{
    CodeActionKind, CodeActionOptions, CompletionOptions, DiagnosticTag, ExecuteCommandOptions, MarkupKind,
    RenameOptions, SemanticTokensOptions, ServerCapabilities, TextDocumentSyncKind, TextDocumentSyncOptions,
    WorkspaceFoldersServerCapabilities, WorkspaceOptions,
};
use serde_json::Value;

#[derive(Default)]
pub struct Client {
    pub unit: Unit,
    pub nests_symbols: bool,
    pub shows_markdown: bool,
    pub fades_idle_code: bool,
    pub shows_related_places: bool,
    pub fixes: FixForm,
    pub marks_preferred_fix: bool,
    pub watches_files: bool,
    pub watches_any_folder: bool,
    prepares_rename: bool,
}

/// How a quick fix gets to the document.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum FixForm {
    #[default]
    None,
    /// The client runs a command of the server, which then asks for the edit.
    Command,
    Edit,
}

impl Client {
    pub fn new(capabilities: &Value) -> Client {
        let has = |pointer| part(capabilities, pointer) == Some(true);
        let formats: Vec<MarkupKind> =
            part(capabilities, "/textDocument/hover/contentFormat").unwrap_or_default();
        let tags: Option<Vec<DiagnosticTag>> =
            part(capabilities, "/textDocument/publishDiagnostics/tagSupport/valueSet");
        let takes_edits = !capabilities["textDocument"]["codeAction"]["codeActionLiteralSupport"].is_null();
        Client {
            unit: Unit::chosen(
                &part::<Vec<_>>(capabilities, "/general/positionEncodings").unwrap_or_default(),
            ),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            shows_markdown: formats.iter().find(|it| !matches!(it, MarkupKind::Custom(_)))
                == Some(&MarkupKind::Markdown),
            fades_idle_code: tags.is_some_and(|tags| tags.contains(&DiagnosticTag::Unnecessary)),
            shows_related_places: has("/textDocument/publishDiagnostics/relatedInformation"),
            fixes: match (takes_edits, has("/workspace/applyEdit")) {
                (true, _) => FixForm::Edit,
                (false, true) => FixForm::Command,
                (false, false) => FixForm::None,
            },
            marks_preferred_fix: has("/textDocument/codeAction/isPreferredSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            watches_any_folder: has("/workspace/didChangeWatchedFiles/relativePatternSupport"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
        }
    }

    pub fn offer(&self) -> ServerCapabilities {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::Incremental),
            save: Some(true.into()),
            ..Default::default()
        };
        let rename = RenameOptions { prepare_provider: Some(true), ..Default::default() };
        let actions = CodeActionOptions {
            code_action_kinds: Some(vec![CodeActionKind::QuickFix]),
            ..Default::default()
        };
        let commands = ExecuteCommandOptions { commands: vec![APPLY_FIX.into()], ..Default::default() };
        let folders = WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(true.into()),
        };
        let completion =
            CompletionOptions { trigger_characters: Some(vec![".".into()]), ..Default::default() };
        let colours =
            SemanticTokensOptions::new(colours::legend(), None, Some(true.into()), Default::default());
        ServerCapabilities {
            position_encoding: Some(self.unit.kind()),
            text_document_sync: Some(sync.into()),
            definition_provider: Some(true.into()),
            references_provider: Some(true.into()),
            document_highlight_provider: Some(true.into()),
            document_symbol_provider: Some(true.into()),
            hover_provider: Some(true.into()),
            rename_provider: Some(if self.prepares_rename { rename.into() } else { true.into() }),
            completion_provider: Some(completion),
            semantic_tokens_provider: Some(colours.into()),
            code_action_provider: match self.fixes {
                FixForm::None => None,
                FixForm::Command => Some(true.into()),
                FixForm::Edit => Some(actions.into()),
            },
            execute_command_provider: (self.fixes == FixForm::Command).then_some(commands),
            document_formatting_provider: Some(true.into()),
            workspace: Some(WorkspaceOptions { workspace_folders: Some(folders), ..Default::default() }),
            ..Default::default()
        }
    }
}

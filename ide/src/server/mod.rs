//! The language server: messages in, messages out. Its caller has the streams.
//!
//! It builds JSON values directly. The protocol's types as a crate would make every start of llc load them.

mod editing;
mod navigation;
mod positions;
mod workspace;

use crate::index::Index;
use llc_frontend::Importer;
use llc_frontend::source::ROOT;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use positions::{Unit, path_of};
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use workspace::Workspace;

pub struct Server {
    workspace: Workspace,
    unit: Unit,
    /// Whether the client takes symbols as a tree.
    nests_symbols: bool,
    phase: Phase,
    /// A notification may have changed some document's diagnostics.
    is_stale: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    New,
    Running,
    ShutDown,
}

type Answer = Result<Value, (ErrorCode, String)>;

/// A request about one document.
struct Query<'a> {
    uri: &'a str,
    index: Rc<Index>,
    params: &'a Value,
    unit: Unit,
}

impl Query<'_> {
    fn offset(&self, position: &Value) -> Result<u32, (ErrorCode, String)> {
        let files = &self.index.files;
        let offset = self.unit.offset(files.text_of(ROOT), files.lines(ROOT), position);
        offset.map(|offset| offset as u32).ok_or_else(|| invalid("a position needs a line and a character"))
    }

    fn cursor(&self) -> Result<u32, (ErrorCode, String)> {
        self.offset(&self.params["position"])
    }
}

fn invalid(reason: &str) -> (ErrorCode, String) {
    (ErrorCode::InvalidParams, reason.into())
}

impl Server {
    /// `disk` reads the files that the client does not have open.
    pub fn new(disk: impl Importer + 'static) -> Server {
        let workspace = Workspace::new(Box::new(disk));
        Server { workspace, unit: Unit::default(), nests_symbols: false, phase: Phase::New, is_stale: false }
    }

    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    /// A fault in one answer does not end the session.
    pub fn request(&mut self, Request { id, method, params }: Request) -> Message {
        let failed = |_| Err((ErrorCode::InternalError, format!("llc failed in {method}")));
        match catch_unwind(AssertUnwindSafe(|| self.answer(&method, &params))).unwrap_or_else(failed) {
            Ok(result) => Response { id, response_result: Ok(result) }.into(),
            Err((code, message)) => Response::new_err(id, code as i32, message).into(),
        }
    }

    /// Only notes the change, so that a burst of them is analysed once, by [`Server::diagnostics`].
    pub fn notify(&mut self, Notification { method, params }: Notification) -> Option<Message> {
        (self.phase == Phase::Running).then_some(())?;
        self.is_stale = true;
        let (item, documents) = (&params["textDocument"], &mut self.workspace.documents);
        match &*method {
            "textDocument/didOpen" => self.workspace.open(item)?,
            "textDocument/didChange" => {
                let document = documents.get_mut(item["uri"].as_str()?)?;
                document.version = item["version"].clone();
                params["contentChanges"]
                    .as_array()?
                    .iter()
                    .try_for_each(|it| document.change(it, self.unit))?;
            }
            "textDocument/didSave" => documents.get_mut(item["uri"].as_str()?)?.is_unpublished = true,
            "textDocument/didClose" => {
                documents.remove(item["uri"].as_str()?)?;
                return Some(publish(json!({ "uri": item["uri"], "diagnostics": [] })));
            }
            _ => {}
        }
        None
    }

    /// For each document that has changed, or whose imports have.
    pub fn diagnostics(&mut self) -> Vec<Message> {
        if !std::mem::take(&mut self.is_stale) {
            return Vec::new();
        }
        let uris: Vec<String> = self.workspace.documents.keys().cloned().collect();
        let mut fresh = |uri: &String| {
            let index = self.workspace.index(uri)?;
            let document = self.workspace.documents.get_mut(uri)?;
            std::mem::take(&mut document.is_unpublished).then_some(())?;
            let all = editing::diagnostics(&index);
            let all: Vec<Value> = all.iter().map(|it| editing::diagnostic(&index, it, self.unit)).collect();
            Some(publish(json!({ "uri": uri, "version": document.version, "diagnostics": all })))
        };
        uris.iter().filter_map(|uri| catch_unwind(AssertUnwindSafe(|| fresh(uri))).ok().flatten()).collect()
    }

    fn answer(&mut self, method: &str, params: &Value) -> Answer {
        let feature: fn(&mut Server, &Query) -> Answer = match (self.phase, method) {
            (Phase::New, "initialize") => return Ok(self.initialize(params)),
            (Phase::New, _) => {
                return Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into()));
            }
            (Phase::ShutDown, _) => {
                return Err((ErrorCode::InvalidRequest, "the server has shut down".into()));
            }
            (_, "initialize") => {
                return Err((ErrorCode::InvalidRequest, "the server has started already".into()));
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                return Ok(Value::Null);
            }
            (_, "textDocument/definition") => Server::definition,
            (_, "textDocument/references") => Server::references,
            (_, "textDocument/documentHighlight") => Server::highlights,
            (_, "textDocument/documentSymbol") => Server::symbols,
            (_, "textDocument/hover") => Server::hover,
            (_, "textDocument/prepareRename") => Server::prepare_rename,
            (_, "textDocument/rename") => Server::rename,
            (_, "textDocument/completion") => Server::completion,
            (_, "textDocument/codeAction") => Server::quick_fixes,
            (_, "textDocument/formatting") => Server::formatting,
            _ => return Err((ErrorCode::MethodNotFound, format!("there is no method {method}"))),
        };
        let uri = params["textDocument"]["uri"].as_str().ok_or_else(|| invalid("no document is named"))?;
        let Some(index) = self.workspace.index(uri) else { return Ok(Value::Null) };
        feature(self, &Query { uri, index, params, unit: self.unit })
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let client = &params["capabilities"];
        let (unit, encoding) = Unit::chosen(&client["general"]["positionEncodings"]);
        (self.unit, self.phase) = (unit, Phase::Running);
        self.nests_symbols =
            client["textDocument"]["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true;
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        self.workspace.folders =
            folders.chain([&params["rootUri"]]).filter_map(|uri| path_of(uri.as_str()?)).collect();
        self.workspace.folders.dedup();
        const INCREMENTAL: u8 = 2;
        json!({
            "serverInfo": { "name": "llc", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": encoding,
                "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "documentSymbolProvider": true,
                "hoverProvider": true,
                "renameProvider": { "prepareProvider": true },
                "completionProvider": {},
                "codeActionProvider": { "codeActionKinds": ["quickfix"] },
                "documentFormattingProvider": true,
            },
        })
    }
}

fn publish(params: Value) -> Message {
    Notification { method: "textDocument/publishDiagnostics".into(), params }.into()
}

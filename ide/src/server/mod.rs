//! The language server: messages in, messages out. Its caller has the streams.

mod capabilities;
mod colours;
mod document;
mod editing;
mod fixes;
mod navigation;
mod positions;
mod sources;
mod uris;
mod watchers;
mod wire;
mod workspace;

use crate::index::Index;
use crate::lints;
use capabilities::Client;
use llc_frontend::Importer;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    InitializeResult, MessageType, PublishDiagnosticsParams, ServerInfo, ShowMessageParams, Uri,
};
use positions::Unit;
use rustc_hash::FxHashSet;
use serde::Serialize;
use serde_json::Value;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::rc::Rc;
use wire::part;
pub use wire::read_message;
use workspace::{Workspace, out_of_step};

pub struct Server {
    workspace: Workspace,
    client: Client,
    phase: Phase,
    /// Some document's diagnostics may have changed.
    is_stale: bool,
    outbox: Vec<Message>,
    requests_sent: i32,
    /// The folders that have a watcher of their own.
    watched: FxHashSet<PathBuf>,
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
    fn cursor(&self) -> Result<u32, (ErrorCode, String)> {
        let position = part(self.params, "/position")
            .ok_or_else(|| invalid("a position needs a line and a character"))?;
        Ok(self.unit.offset(&self.index.files, position))
    }
}

fn json(value: impl Serialize) -> Value {
    serde_json::to_value(value).expect("the protocol's types are JSON")
}

fn refused(reason: String) -> (ErrorCode, String) {
    (ErrorCode::RequestFailed, reason)
}

fn invalid(reason: &str) -> (ErrorCode, String) {
    (ErrorCode::InvalidParams, reason.into())
}

impl Server {
    /// `disk` reads the files that the client does not have open.
    pub fn new(disk: impl Importer + 'static) -> Server {
        Server {
            workspace: Workspace::new(Box::new(disk)),
            client: Client::default(),
            phase: Phase::New,
            is_stale: false,
            outbox: Vec::new(),
            requests_sent: 0,
            watched: FxHashSet::default(),
        }
    }

    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    /// Gives the messages to send. A change is only noted, so that a burst of them is analysed once, by
    /// [`Server::diagnostics`].
    pub fn receive(&mut self, message: Message) -> Vec<Message> {
        match message {
            Message::Request(request) => self.request(request),
            Message::Notification(notification) if self.phase == Phase::Running => self.notice(notification),
            _ => {}
        }
        std::mem::take(&mut self.outbox)
    }

    /// For each document that has changed, or whose imports have.
    pub fn diagnostics(&mut self) -> Vec<Message> {
        if std::mem::take(&mut self.is_stale) {
            for uri in Vec::from_iter(self.workspace.documents.keys().cloned()) {
                // A fault in one document does not end the session.
                let _ = catch_unwind(AssertUnwindSafe(|| self.refresh(&uri)));
            }
        }
        std::mem::take(&mut self.outbox)
    }

    fn refresh(&mut self, uri: &str) -> Option<()> {
        let index = self.workspace.index(uri)?;
        let document = self.workspace.documents.get_mut(uri)?;
        let version = std::mem::take(&mut document.is_unpublished).then_some(document.version)?;
        let all = lints::for_editor(&index).iter().map(|it| self.diagnostic(uri, &index, it)).collect();
        self.publish(uri, version, all);
        self.watch_imports(&index);
        Some(())
    }

    /// A fault in one answer does not end the session.
    fn request(&mut self, Request { id, method, params }: Request) {
        let failed = |_| Err((ErrorCode::InternalError, format!("llc failed in {method}")));
        let response =
            match catch_unwind(AssertUnwindSafe(|| self.answer(&method, &params))).unwrap_or_else(failed) {
                Ok(result) => Response { id, response_result: Ok(result) },
                Err((code, message)) => Response::new_err(id, code as i32, message),
            };
        self.outbox.push(response.into());
    }

    /// After any notification, that of a watcher too, the imports are read again.
    fn notice(&mut self, Notification { method, params }: Notification) {
        self.is_stale = true;
        match (&*method, part(&params, "/textDocument/uri")) {
            ("initialized", _) => self.watch_workspace(),
            ("workspace/didChangeWorkspaceFolders", _) => {
                let removed = folder_uris(&params["event"]["removed"]);
                self.workspace.folders.retain(|uri| !removed.contains(uri));
                self.workspace.folders.extend(folder_uris(&params["event"]["added"]));
            }
            ("textDocument/didOpen", Some(uri)) => self.workspace.open(uri, &params["textDocument"]),
            ("textDocument/didChange", Some(uri)) => self.change(uri, &params),
            ("textDocument/didSave", Some(uri)) => {
                self.workspace.documents.get_mut(uri).into_iter().for_each(|it| it.is_unpublished = true)
            }
            ("textDocument/didClose", Some(uri)) => {
                self.workspace.documents.remove(uri);
                self.publish(uri, None, Vec::new());
            }
            _ => {}
        }
    }

    fn change(&mut self, uri: &str, params: &Value) {
        self.workspace.prefer(uri);
        let Some(document) = self.workspace.documents.get_mut(uri) else { return };
        (document.version, document.is_unpublished) = (part(params, "/textDocument/version"), true);
        let (was_in_step, changes) = (document.buffer.is_in_step(), &params["contentChanges"]);
        for change in changes.as_array().map_or(std::slice::from_ref(changes), Vec::as_slice) {
            document.buffer.change(change, self.client.unit);
        }
        if was_in_step && !document.buffer.is_in_step() {
            self.publish(uri, None, Vec::new());
            self.warn(out_of_step(uri));
        }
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
            (_, "workspace/executeCommand") => return self.apply_fix(params),
            (_, "textDocument/definition") => Server::definition,
            (_, "textDocument/references") => Server::references,
            (_, "textDocument/documentHighlight") => Server::highlights,
            (_, "textDocument/documentSymbol") => Server::symbols,
            (_, "textDocument/hover") => Server::hover,
            (_, "textDocument/prepareRename") => Server::prepare_rename,
            (_, "textDocument/rename") => Server::rename,
            (_, "textDocument/completion") => Server::completion,
            (_, "textDocument/codeAction") => Server::quick_fixes,
            (_, "textDocument/semanticTokens/full") => Server::semantic_tokens,
            (_, "textDocument/formatting") => Server::formatting,
            _ => return Err((ErrorCode::MethodNotFound, format!("there is no method {method}"))),
        };
        let uri: &str = part(params, "/textDocument/uri").ok_or_else(|| invalid("no document is named"))?;
        if !self.workspace.documents.contains_key(uri) {
            return Ok(Value::Null);
        }
        let index = self.workspace.index(uri).ok_or_else(|| refused(out_of_step(uri)))?;
        feature(self, &Query { uri, index, params, unit: self.client.unit })
    }

    fn initialize(&mut self, params: &Value) -> Value {
        (self.client, self.phase) = (Client::new(&params["capabilities"]), Phase::Running);
        self.workspace.folders = folder_uris(&params["workspaceFolders"]);
        self.workspace.folders.extend(part(params, "/rootUri"));
        let server_info = ServerInfo { name: "llc".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        json(InitializeResult { capabilities: self.client.offer(), server_info: Some(server_info) })
    }

    fn publish(&mut self, uri: &str, version: Option<i32>, diagnostics: Vec<lsp_types::Diagnostic>) {
        let params = PublishDiagnosticsParams { uri: Uri(uri.into()), version, diagnostics };
        self.outbox.push(Notification::new("textDocument/publishDiagnostics".into(), params).into());
    }

    fn warn(&mut self, message: String) {
        let params = ShowMessageParams { kind: MessageType::Warning, message };
        self.outbox.push(Notification::new("window/showMessage".into(), params).into());
    }

    /// Sends a request whose answer is not needed.
    fn ask(&mut self, method: &str, params: impl Serialize) {
        self.requests_sent += 1;
        self.outbox.push(Request::new(self.requests_sent.into(), method.into(), params).into());
    }
}

fn folder_uris(folders: &Value) -> Vec<String> {
    folders.as_array().into_iter().flatten().filter_map(|folder| part(folder, "/uri")).collect()
}

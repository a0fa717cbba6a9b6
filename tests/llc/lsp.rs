//! `llc lsp`, at the level of the protocol. `editors/neovim/test` has a real client.

mod capabilities;
mod changes;
mod data;
mod workspaces;

use crate::{Folder, LLC, PATIENCE};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};

struct Client {
    server: Child,
    incoming: Receiver<Message>,
    folder: Folder,
    /// The latest, by URI.
    diagnostics: HashMap<String, Value>,
    /// The method and the parameters of all else that the server has sent unasked.
    told: Vec<(String, Value)>,
}

impl Client {
    fn start(folder: Folder, capabilities: Value) -> Client {
        Client::start_in(folder, "", capabilities)
    }

    fn start_in(folder: Folder, root: &str, capabilities: Value) -> Client {
        let mut server =
            Command::new(LLC).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut stdout, (sender, incoming)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            while let Some(message) = Message::read(&mut stdout).transpose() {
                let _ = message.map(|message| sender.send(message));
            }
        });
        let mut client = Client { server, incoming, folder, diagnostics: HashMap::new(), told: Vec::new() };
        client
            .request("initialize", json!({ "capabilities": capabilities, "rootUri": client.uri(root) }))
            .unwrap();
        client.notify("initialized", json!({}));
        client
    }

    fn with(name: &str, text: &str) -> Client {
        let mut client = Client::start(Folder::new(), json!({}));
        client.open(name, text);
        client
    }

    fn uri(&self, name: &str) -> String {
        format!(
            "file://{}/{}",
            self.folder.0.path().canonicalize().unwrap().display(),
            name.replace(' ', "%20")
        )
    }

    fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    fn send(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        self.server.stdin.as_mut().unwrap().write_all(&[header.as_bytes(), body].concat()).unwrap();
    }

    /// The parameters of the messages of one method, since the last call.
    fn told(&mut self, method: &str) -> Vec<Value> {
        self.request("no/such", Value::Null).unwrap_err();
        self.told.extract_if(.., |(it, _)| it == method).map(|(_, params)| params).collect()
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        let request = Request::new(1.into(), method.into(), params);
        Message::from(request).write(self.server.stdin.as_mut().unwrap()).unwrap();
        loop {
            match self.incoming.recv_timeout(PATIENCE).unwrap() {
                Message::Response(response) => {
                    return response.response_result.map_err(|error| error.message);
                }
                Message::Notification(Notification { method, mut params })
                    if method.ends_with("Diagnostics") =>
                {
                    self.diagnostics
                        .insert(params["uri"].as_str().unwrap().into(), params["diagnostics"].take());
                }
                Message::Notification(Notification { method, params })
                | Message::Request(Request { method, params, .. }) => self.told.push((method, params)),
            }
        }
    }

    fn open(&mut self, name: &str, text: &str) {
        let item = json!({ "uri": self.uri(name), "languageId": "", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    fn change(&mut self, name: &str, change: Value) {
        let item = json!({ "uri": self.uri(name), "version": 2 });
        self.notify("textDocument/didChange", json!({ "textDocument": item, "contentChanges": [change] }));
    }

    /// The parameters suit every request.
    fn ask(
        &mut self,
        method: &str,
        name: &str,
        (line, character): (usize, usize),
        new: &str,
    ) -> Result<Value, String> {
        let position = json!({ "line": line, "character": character });
        let range = json!({ "start": { "line": 0, "character": 0 }, "end": position });
        let params = json!({ "textDocument": { "uri": self.uri(name) }, "position": position, "range": range, "newName": new });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// An answer's locations, as `name:line:column`.
    fn places(&mut self, method: &str, name: &str, at: (usize, usize)) -> String {
        let (answer, root) = (self.ask(method, name, at, "").unwrap(), self.uri(""));
        let place = |it: &Value| {
            let start = &it["range"]["start"];
            format!(
                "{}:{}:{}",
                it["uri"].as_str().unwrap().replace(&root, ""),
                start["line"],
                start["character"]
            )
        };
        answer.as_array().into_iter().flatten().map(place).collect::<Vec<_>>().join(" ")
    }

    fn problems(&mut self, name: &str) -> Vec<Value> {
        self.ask("hover", name, (0, 0), "").unwrap();
        self.diagnostics[&self.uri(name)].as_array().unwrap().clone()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn all<'a>(answer: &'a Value, key: &str) -> Vec<&'a str> {
    answer.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap()).collect()
}

#[test]
fn every_prefix_of_every_example_gets_answers() {
    let methods =
        ["definition", "references", "documentHighlight", "documentSymbol", "codeAction", "formatting"];
    let tree = json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true }, "codeAction": { "codeActionLiteralSupport": {} } } });
    let mut client = Client::start(Folder::new(), tree);
    for library in crate::fmt::sources(&["examples/lib"]) {
        let name = format!("lib/{}", library.file_name().unwrap().display());
        client.open(&name, &std::fs::read_to_string(library).unwrap());
    }
    for path in crate::fmt::sources(&["examples", "examples/lib"]) {
        let (name, text) =
            (path.file_name().unwrap().to_str().unwrap(), std::fs::read_to_string(&path).unwrap());
        client.open(name, "");
        for end in (0..=text.len()).filter(|&end| text.is_char_boundary(end)) {
            let prefix = &text[..end];
            client.change(name, json!({ "text": prefix }));
            let at =
                (prefix.matches('\n').count(), prefix.rsplit('\n').next().unwrap().encode_utf16().count());
            for method in methods.into_iter().chain(["hover", "completion", "semanticTokens/full"]) {
                client.ask(method, name, at, "").unwrap_or_else(|error| panic!("{error}: {prefix}"));
            }
            let renamed = client.ask("rename", name, at, "other");
            assert!(!renamed.is_err_and(|error| error.contains("llc failed")), "{prefix}");
            assert!(client.diagnostics.remove(&client.uri(name)).is_some(), "{prefix}");
        }
        client.change(name, json!({ "text": text }));
        assert_eq!(client.problems(name), [] as [Value; 0], "{name}");
    }
}

#[test]
fn columns_are_in_utf_16_unless_the_client_offers_another_unit() {
    for (offered, column) in
        [(json!(null), 12), (json!(["utf-8", "utf-16"]), 14), (json!(["x", "utf-32"]), 11)]
    {
        let mut client = Client::start(Folder::new(), json!({ "general": { "positionEncodings": offered } }));
        client.open("a.ll", "1;\r\nlet 𝑥 = 1; nope");
        let range = client.problems("a.ll")[0]["range"].clone();
        assert_eq!(range["start"], json!({ "line": 1, "character": column }));
        client.change("a.ll", json!({ "range": range, "text": "𝑥" }));
        assert!(client.problems("a.ll").is_empty());
        assert_eq!(client.places("definition", "a.ll", (1, column)), "a.ll:1:4");
    }
}

#[test]
fn a_broken_file_has_all_its_errors_and_still_its_names() {
    let mut client = Client::with("a.ll", "fun f (left) {\n let a = [1, 2];\n le\n}\nlet b = );\nf 1 // f");
    assert_eq!(client.problems("a.ll").len(), 2);
    assert_eq!(client.places("definition", "a.ll", (5, 0)), "a.ll:0:4");
    let inside = client.ask("completion", "a.ll", (2, 3), "").unwrap();
    assert!(["left", "a", "f", "len", "let"].iter().all(|name| all(&inside, "label").contains(name)));
    assert!(!all(&client.ask("completion", "a.ll", (5, 1), "").unwrap(), "label").contains(&"left"));
    assert_eq!(client.ask("completion", "a.ll", (5, 8), ""), Ok(json!([])));
    assert_eq!(client.ask("formatting", "a.ll", (0, 0), ""), Ok(Value::Null));
    assert!(client.ask("rename", "a.ll", (5, 0), "g").unwrap_err().contains("has errors"));
}

#[test]
fn a_use_that_a_syntax_error_hides_makes_no_lint() {
    for (name, text) in
        [("a.core", "main = let y = 1 in negate $ y"), ("a.ll", "fun f () { let y = 1; abs ) y }")]
    {
        let problems = Value::from(Client::with(name, text).problems(name));
        let messages = all(&problems, "message");
        assert!(!messages.is_empty() && messages.iter().all(|it| !it.contains("never used")), "{messages:?}");
    }
}

#[test]
fn names_and_operators_are_followed_across_files() {
    let library = "// Adds.\nfun add (a, b) { a + b }\ninfixl \"<+>\" 1 = add;";
    let folder = Folder::new().with("my lib.ll", library).with("closed.ll", "import \"my lib.ll\"; add");
    let mut client = Client::start(folder, json!({}));
    client.open("a.ll", "import \"my lib.ll\";\nadd (1, 2) <+> 3");
    assert_eq!(client.places("definition", "a.ll", (1, 12)), "my%20lib.ll:2:8");
    assert_eq!(client.places("definition", "a.ll", (0, 9)), "my%20lib.ll:0:0");
    assert_eq!(
        client.places("references", "a.ll", (1, 0)),
        "a.ll:1:0 closed.ll:0:20 my%20lib.ll:1:4 my%20lib.ll:2:17"
    );
    assert_eq!(
        client.ask("hover", "a.ll", (1, 0), "").unwrap()["contents"]["value"],
        "fun add (a, b)\n\nAdds."
    );
    assert_eq!(
        client.ask("rename", "a.ll", (1, 0), "plus").unwrap()["changes"].as_object().unwrap().len(),
        3
    );
    assert_eq!(
        client.ask("rename", "a.ll", (1, 12), "+++").unwrap()["changes"].as_object().unwrap().len(),
        2
    );
    assert!(client.ask("rename", "a.ll", (1, 0), "_add").is_err());
    assert!(client.ask("rename", "a.ll", (1, 12), "+").is_err());

    client.open("my lib.ll", &format!("{library} ("));
    assert!(client.problems("a.ll")[0]["message"].as_str().unwrap().contains("my lib.ll:3"));
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": client.uri("my lib.ll") } }));
    assert!(client.problems("a.ll").is_empty());
}

#[test]
fn rename_changes_no_meaning() {
    let branches = "fun f (c) { if (c) { let a = 1; } { let a = [2]; let a.0 = 3; } a }";
    for (name, text, column, new, edits) in [
        ("a.ll", branches, 25, "b", Some(4)),
        ("a.ll", "fun f (n) { f n } fun g (f) { f }", 4, "h", Some(2)),
        ("a.ll", "let a = 1; fun f (b) { a + b }", 4, "b", None),
        ("a.ll", "let a = 1; fun f (b) { a + b }", 18, "a", None),
        ("a.ll", "let a = []; len a", 4, "len", None),
        ("a.ll", "if (0) { let a = 1; } a", 13, "inf", None),
        ("a.ll", "fun f (a, b) { 1 }", 7, "b", None),
        ("a.ll", "let a = 1;", 4, "end", None),
        ("a.ll", "let a = 1;", 4, "b c", None),
        ("a.ll", "print 1", 0, "show", None),
        ("a.core", "f x = \\y. x + y ; main = f 1 2", 0, "f'", Some(2)),
        ("a.core", "f x = \\y. x + y", 2, "y", None),
        ("a.core", "f = 1 ; g = 2", 0, "g", None),
        ("a.core", "main = 1", 0, "start", None),
    ] {
        let mut client = Client::with(name, text);
        let answer = client.ask("rename", name, (0, column), new);
        let count = answer.as_ref().ok().map(|it| it["changes"][client.uri(name)].as_array().unwrap().len());
        assert_eq!(count, edits, "{text}: {answer:?}");
    }
}

#[test]
fn core_has_symbols_hover_and_formatting() {
    let mut client = Client::with("a.core", "-- Twice.\r\nf x = let g y = y in g (fst x) ;\r\nmain=f 1\r\n");
    assert_eq!(all(&client.ask("documentSymbol", "a.core", (0, 0), "").unwrap(), "name"), ["f", "g", "main"]);
    let mut hover = |at| client.ask("hover", "a.core", at, "").unwrap()["contents"]["value"].to_string();
    assert!(hover((2, 5)).contains("f x\\n\\nTwice."));
    assert!(hover((1, 25)).contains("fst p ="));
    let edit = &client.ask("formatting", "a.core", (0, 0), "").unwrap()[0];
    assert_eq!((&edit["newText"], &edit["range"]["start"]["line"]), (&json!("main = f 1\r\n"), &json!(2)));
}

#[test]
fn bad_messages_get_errors_and_the_session_goes_on() {
    let mut client = Client::with("a.ll", "fun spin () { spin () } spin ()");
    client.send(b"{x}");
    client.notify("textDocument/didChange", json!(7));
    assert!(client.request("no/such", json!({})).unwrap_err().contains("no method"));
    assert!(client.request("textDocument/hover", json!({})).is_err());
    assert_eq!(client.ask("hover", "a.ll", (99, 99), ""), Ok(Value::Null));
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
    assert_eq!(Folder::new().llc("lsp --stdio").status, Some(1));
}

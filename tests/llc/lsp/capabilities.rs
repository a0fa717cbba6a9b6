//! A client gets only what it has said that it takes.

use super::Client;
use crate::Folder;
use serde_json::{Value, json};

fn client(capabilities: Value, text: &str) -> Client {
    let mut client = Client::start(Folder::new(), capabilities);
    client.open("a.ll", text);
    client
}

#[test]
fn hover_is_markdown_only_if_the_client_prefers_that() {
    let plain = json!({ "kind": "plaintext", "value": "fun f (x)\n\nOne." });
    let marked = json!({ "kind": "markdown", "value": "```llang\nfun f (x)\n```\nOne." });
    for (formats, wanted) in [
        (json!(null), &plain),
        (json!(["plaintext", "markdown"]), &plain),
        (json!(["other", "markdown", "plaintext"]), &marked),
    ] {
        let capabilities =
            json!({ "textDocument": { "hover": { "contentFormat": formats } }, "workspace": [] });
        let hover = client(capabilities, "// One.\nfun f (x) { 1 }").ask("hover", "a.ll", (1, 4), "");
        assert_eq!(&hover.unwrap()["contents"], wanted);
    }
}

#[test]
fn a_quick_fix_is_an_edit_or_else_a_command() {
    let actions = |client: &mut Client| client.ask("codeAction", "a.ll", (0, 1), "").unwrap();
    let text = |client: &Client, it: &Value| it["edit"]["changes"][client.uri("a.ll")][0]["newText"].clone();
    assert_eq!(actions(&mut client(json!({}), "prnt 1")), json!([]));

    let literals = json!({ "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } });
    let mut modern = client(json!({ "textDocument": { "codeAction": literals } }), "prnt 1");
    let action = &actions(&mut modern)[0];
    assert_eq!(text(&modern, action), "print");
    assert_eq!(action["diagnostics"][0]["code"], "unknown-name");

    let mut old = client(json!({ "workspace": { "applyEdit": true } }), "prnt 1");
    let command = actions(&mut old)[0].clone();
    assert!(command["command"].is_string() && command["edit"].is_null());
    old.request("workspace/executeCommand", command.clone()).unwrap();
    let asked = old.told("workspace/applyEdit");
    assert_eq!(text(&old, &asked[0]), "print");
    old.change("a.ll", json!({ "text": "1; prnt 1" }));
    assert!(old.request("workspace/executeCommand", command).unwrap_err().contains("has changed"));
}

#[test]
fn tags_and_related_places_are_for_clients_that_show_them() {
    let text = "let n = 0;\nfun f () { let n = n + 1; }";
    let plain = &client(json!({}), text).problems("a.ll")[0];
    assert!(plain["tags"].is_null() && plain["relatedInformation"].is_null());
    assert!(plain["message"].as_str().unwrap().contains("a.ll:1: this `n` keeps its value"));
    let shown = json!({ "relatedInformation": true, "tagSupport": { "valueSet": [1, 2] } });
    let rich = &client(json!({ "textDocument": { "publishDiagnostics": shown } }), text).problems("a.ll")[0];
    assert_eq!(rich["tags"], json!([1]));
    assert_eq!(
        rich["relatedInformation"][0]["location"]["range"]["start"],
        json!({ "line": 0, "character": 4 })
    );
}

#[test]
fn watchers_cover_the_workspace_and_imports_outside_it() {
    assert!(client(json!({}), "import \"x\";").told("client/registerCapability").is_empty());

    let folder = Folder::new();
    folder.shell("mkdir ws out").prints("");
    let watching = json!({ "dynamicRegistration": true, "relativePatternSupport": true });
    let mut client =
        Client::start_in(folder, "ws", json!({ "workspace": { "didChangeWatchedFiles": watching } }));
    client.open("ws/a.ll", "import \"../out/lib.ll\"; f");
    assert!(!client.problems("ws/a.ll").is_empty());
    client.folder.write("out/lib.ll", "let f = 1;");
    let created = json!({ "uri": client.uri("out/lib.ll"), "type": 1 });
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [created] }));

    let pattern =
        |it: &Value| it["registrations"][0]["registerOptions"]["watchers"][0]["globPattern"].clone();
    let patterns: Value = client.told("client/registerCapability").iter().map(pattern).collect();
    assert_eq!(patterns, json!(["**/*.{ll,core,ifl}", { "baseUri": client.uri("out"), "pattern": "*" }]));
    assert_eq!(client.diagnostics[&client.uri("ws/a.ll")], json!([]));
}

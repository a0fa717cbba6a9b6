//! The server's text stays the client's.

use super::Client;
use crate::Folder;
use serde_json::{Value, json};

impl Client {
    /// Replaces a range of `a.ll` by the inside of a JSON string, which need not be Unicode.
    fn splice(&mut self, [start, end]: [(usize, usize); 2], text: impl AsRef<[u8]>) {
        let [start, end] =
            [start, end].map(|(line, character)| json!({ "line": line, "character": character }));
        let change = json!({ "range": { "start": start, "end": end }, "text": "TEXT" });
        let params =
            json!({ "textDocument": { "uri": self.uri("a.ll"), "version": 2 }, "contentChanges": [change] });
        let message =
            json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params }).to_string();
        let (before, after) = message.split_once("TEXT").unwrap();
        self.send(&[before.as_bytes(), text.as_ref(), after.as_bytes()].concat());
    }

    /// The lines of `a.ll` that the formatter changes.
    fn formatted(&mut self) -> Value {
        self.ask("formatting", "a.ll", (0, 0), "").unwrap()[0]["newText"].clone()
    }
}

#[test]
fn halves_of_a_surrogate_pair_may_come_and_go_one_by_one() {
    let mut client = Client::with("a.ll", "let a=\"\"; a");
    client.splice([(0, 7); 2], r"\ud83d");
    assert_eq!(client.places("definition", "a.ll", (0, 11)), "a.ll:0:4");
    // It would write a stand-in over the half.
    assert_eq!(client.formatted(), Value::Null);
    client.splice([(0, 8); 2], r"\ude00");
    assert_eq!(client.formatted(), "let a = \"😀\";\na\n");
    client.splice([(0, 8), (0, 9)], r"\ude01\\ud800é\ud83d\ude02\ud83d");
    client.splice([(0, 19); 2], b"\xED\xB8\x83");
    client.splice([(0, 9); 2], r"\\");
    assert_eq!(client.formatted(), "let a = \"😁\\\\ud800é😂😃\";\na\n");
}

#[test]
fn a_byte_that_is_not_utf_8_is_one_column() {
    let mut client = Client::start(Folder::new(), json!({ "general": { "positionEncodings": ["utf-8"] } }));
    client.open("a.ll", "1+1 // caf");
    client.splice([(0, 10); 2], b"\xE9!?");
    assert_eq!(client.formatted(), Value::Null);
    client.splice([(0, 10), (0, 12)], "é");
    assert_eq!(client.formatted(), "1 + 1 // café?\n");
}

#[test]
fn a_line_end_may_come_in_two_changes() {
    let mut client = Client::with("a.ll", "let a = 1;\na");
    client.splice([(0, 10); 2], r"\r");
    assert_eq!(client.places("references", "a.ll", (0, 4)), "a.ll:0:4 a.ll:1:0");
}

#[test]
fn after_a_change_that_cannot_be_read_no_edit_is_made_until_the_text_is_known() {
    let mut client = Client::with("a.ll", "let a = 1;");
    client.change("a.ll", json!({ "range": { "start": -1 }, "text": "\n" }));
    assert_eq!(client.told("window/showMessage").len(), 1);
    assert!(client.ask("rename", "a.ll", (0, 4), "b").unwrap_err().contains("open it again"));
    client.change("a.ll", json!({ "text": "\nlet a = 1;" }));
    assert!(client.ask("rename", "a.ll", (1, 4), "b").is_ok());
}

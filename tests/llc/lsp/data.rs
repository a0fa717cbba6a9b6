//! Types, constructors, fields and patterns.

use super::{Client, all};
use crate::Folder;
use serde_json::{Value, json};

const SHAPES: &str = "\
// What can be drawn.
type Shape =
    | Circle (radius) // round
    // Upright.
    | Rect (width, height);";

const USER: &str = "\
import \"shapes.ll\";
fun area (s) { switch s | Circle r | Rect (width = r) -> { r * s.height } end }
area (Rect (width = 1, height = 2)) : Shape";

fn client() -> Client {
    let mut client = Client::start(Folder::new().with("shapes.ll", SHAPES), json!({}));
    client.open("a.ll", USER);
    client
}

fn hover(client: &mut Client, name: &str, at: (usize, usize)) -> Value {
    client.ask("hover", name, at, "").unwrap()["contents"]["value"].take()
}

/// A text of one line after some edits.
fn edited(text: &str, edits: &Value) -> String {
    let mut text = text.to_owned();
    for edit in edits.as_array().unwrap().iter().rev() {
        let [start, end] =
            ["start", "end"].map(|it| edit["range"][it]["character"].as_u64().unwrap() as usize);
        text.replace_range(start..end, edit["newText"].as_str().unwrap());
    }
    text
}

#[test]
fn they_are_followed_across_files() {
    let mut client = client();
    assert_eq!(client.problems("a.ll"), [] as [Value; 0]);
    for (at, definition, references) in [
        ((1, 26), "shapes.ll:2:6", "a.ll:1:26 shapes.ll:2:6"),
        ((2, 6), "shapes.ll:4:6", "a.ll:1:37 a.ll:2:6 shapes.ll:4:6"),
        ((1, 43), "shapes.ll:4:12", "a.ll:1:43 a.ll:2:12 shapes.ll:4:12"),
        ((1, 65), "shapes.ll:4:19", "a.ll:1:65 a.ll:2:23 shapes.ll:4:19"),
        ((1, 59), "a.ll:1:33", "a.ll:1:33 a.ll:1:51 a.ll:1:59"),
        ((2, 38), "shapes.ll:1:5", "a.ll:2:38 shapes.ll:1:5"),
    ] {
        assert_eq!(client.places("definition", "a.ll", at), definition);
        assert_eq!(client.places("references", "a.ll", at), references);
    }
}

#[test]
fn hover_shows_the_declaration() {
    let mut client = client();
    for (at, wanted) in [
        ((2, 38), "type Shape = | Circle (radius) | Rect (width, height)\n\nWhat can be drawn."),
        ((1, 26), "Circle (radius)\n\nA constructor of `Shape`.\n\nWhat can be drawn."),
        ((2, 6), "Rect (width, height)\n\nA constructor of `Shape`.\n\nUpright."),
        ((1, 65), "Rect (width, height)\n\n`height` is a field of `Rect`."),
        ((1, 59), "Circle r\n\n`r` is bound by this pattern."),
    ] {
        assert_eq!(hover(&mut client, "a.ll", at), wanted);
    }
    for text in ["Ok", "Error", "None", "Some", "Result", "Option", "otherwise", "1 .value", "1 .message"] {
        client.open("b.ll", text);
        let shown = hover(&mut client, "b.ll", (0, text.len())).to_string();
        assert!(shown.contains(text.trim_start_matches("1 .")) && !shown.contains("Predefined."), "{shown}");
    }
}

#[test]
fn completion_offers_fields_where_they_may_stand() {
    let mut client = client();
    let mut offered = |text: &str| {
        client.open("b.ll", &format!("import \"shapes.ll\"; let i = 1;\n{text}"));
        all(&client.ask("completion", "b.ll", (1, text.len()), "").unwrap(), "label").join(" ")
    };
    assert_eq!(offered("i."), "radius width height value message i");
    assert_eq!(offered("i.wi"), offered("i."));
    assert_eq!(offered("1."), "");
    assert!(offered("Rect (width = (1, 2), ").starts_with("width height i "));
    let plain = offered("switch i | ");
    assert!(plain.contains("Circle") && plain.contains("Some") && !plain.contains("radius"), "{plain}");
}

#[test]
fn the_outline_and_the_colours_have_them() {
    let nests =
        json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
    let mut client = Client::start(Folder::new(), nests);
    client.open("a.ll", "type T = A (x, y) | B;\nfun f (y) { (Some B).x.y }");
    client.open("a.core", "t ::= A n | B ;\nmain = A Nil");
    for (name, colours) in [
        (
            "a.ll",
            json!([
                [0, 5, 1, 0],
                [0, 4, 1, 1],
                [0, 3, 1, 2],
                [0, 3, 1, 2],
                [0, 5, 1, 1],
                [1, 13, 4, 1],
                [0, 5, 1, 1],
                [0, 3, 1, 2]
            ]),
        ),
        ("a.core", json!([[0, 0, 1, 0], [0, 6, 1, 1], [0, 6, 1, 1], [1, 7, 1, 1], [0, 2, 3, 1]])),
    ] {
        let symbols = client.ask("documentSymbol", name, (0, 0), "").unwrap();
        assert_eq!(all(&symbols[0]["children"], "name"), ["A", "B"]);
        let tokens = client.ask("semanticTokens/full", name, (0, 0), "").unwrap();
        assert_eq!(
            Value::from_iter(tokens["data"].as_array().unwrap().chunks(5).map(|it| &it[..4])),
            colours
        );
    }
}

#[test]
fn rename_changes_all_that_belongs_together_or_says_why_not() {
    let record = "type P = P (x, y); fun f (P (x = a), i) { P (x = a, y = 1).x.i }";
    let arm = "type T = A (v) | B (v); switch A 1 | A n | B n if n -> { n } | _ -> { None } end";
    let core = "t ::= A n | B ; main = case A 1 of A k -> k ; B -> 0";
    for (name, text, (old, new), wanted) in [
        ("a.ll", record, ("P", "Q"), Ok(())),
        ("a.ll", record, ("x", "max"), Ok(())),
        ("a.ll", record, ("a", "b"), Ok(())),
        ("a.ll", record, ("P", "q"), Err("starts with a capital")),
        ("a.ll", record, ("x", "y"), Err("would change")),
        ("a.ll", record, ("x", "i"), Err("would change")),
        ("a.ll", record, ("i", "y"), Err("it would be a known field")),
        ("a.ll", record, ("i", "value"), Err("it would be a known field")),
        ("a.ll", "type P = P (x); fun f (p, x) { p.x }", ("x", "z"), Err("a field or the variable `x`")),
        ("a.ll", "fun f (p, x) { p.x } type P = P (x);", ("x", "z"), Err("a field or the variable `x`")),
        ("a.ll", "type P = P (value); (Ok 1).value", ("value", "z"), Err("a predefined constructor")),
        ("a.ll", arm, ("n", "m"), Ok(())),
        ("a.ll", arm, ("A", "C"), Ok(())),
        ("a.ll", arm, ("T", "U"), Ok(())),
        ("a.ll", arm, ("n", "N"), Err("is a constructor")),
        ("a.ll", arm, ("n", "_"), Err("binds nothing")),
        ("a.ll", arm, ("A", "B"), Err("would")),
        ("a.ll", arm, ("A", "None"), Err("would change what `None` means")),
        ("a.core", core, ("A", "C"), Ok(())),
        ("a.core", core, ("t", "u"), Ok(())),
        ("a.core", core, ("k", "j"), Ok(())),
        ("a.core", core, ("k", "K"), Err("is a constructor")),
        ("a.core", core, ("B", "b"), Err("starts with a capital")),
    ] {
        let words = || text.split_inclusive(|c: char| !c.is_alphanumeric());
        let is_old = |word: &str| word.trim_end_matches(|c: char| !c.is_alphanumeric()) == old;
        let column = words().take_while(|word| !is_old(word)).map(str::len).sum();
        let mut client = Client::with(name, text);
        match (client.ask("rename", name, (0, column), new), wanted) {
            (Ok(answer), Ok(())) => {
                let renamed =
                    words().map(|word| if is_old(word) { word.replace(old, new) } else { word.into() });
                assert_eq!(edited(text, &answer["changes"][client.uri(name)]), String::from_iter(renamed));
            }
            (Err(reason), Err(words)) => assert!(reason.contains(words), "{old} to {new}: {reason}"),
            (answer, _) => panic!("{old} to {new} in {text}: {answer:?}"),
        }
    }
}

#[test]
fn fields_that_one_importer_joins_are_renamed_in_all_the_others() {
    let folder = Folder::new()
        .with("b.ll", "type B = B (x);")
        .with("both.ll", "import \"a.ll\"; import \"b.ll\"; fun f (p) { p.x }")
        .with("only.ll", "import \"b.ll\"; B (x = 1)");
    let mut client = Client::start(folder.with("a.ll", ""), json!({}));
    client.open("a.ll", "type A = A (x);");
    assert_eq!(client.ask("rename", "a.ll", (0, 12), "y").unwrap()["changes"].as_object().unwrap().len(), 4);
}

#[test]
fn a_quick_fix_adds_the_missing_arms() {
    for (name, text, mended) in [
        (
            "a.ll",
            "type T = A | B (x) | C (x, y); switch A | A -> { 1 } end",
            r#"type T = A | B (x) | C (x, y); switch A | A -> { 1 } | B _ -> { fail "not handled yet" } | C (_, _) -> { fail "not handled yet" } end"#,
        ),
        (
            "a.core",
            "t ::= A | B n | C ; f x = case x of A -> 1 ; main = f A",
            "t ::= A | B n | C ; f x = case x of A -> 1 ; B _ -> abort ; C -> abort ; main = f A",
        ),
        (
            "a.core",
            "t ::= A | B ; main = case A of A -> case 1 of _ -> 2",
            "t ::= A | B ; main = case A of A -> (case 1 of _ -> 2) ; B -> abort",
        ),
    ] {
        let literals = json!({ "textDocument": { "codeAction": { "codeActionLiteralSupport": {} } } });
        let mut client = Client::start(Folder::new(), literals);
        client.open(name, text);
        let actions = client.ask("codeAction", name, (0, 0), "").unwrap();
        assert_eq!(edited(text, &actions[0]["edit"]["changes"][client.uri(name)]), mended);
        client.change(name, json!({ "text": mended }));
        assert_eq!(client.problems(name), [] as [Value; 0]);
    }
}

//! `llc check`: its warnings, and `--json` with the fixes.

use crate::Folder;
use serde_json::{Value, json};

fn folder() -> Folder {
    let libraries =
        Folder::new().with("lib.ll", "infixl \"^\" 3 = max; fun f () { 1 }").with("lib.core", "f = 1");
    let types = libraries.with("types.ll", "type T = A (x) | B;").with("types.core", "t ::= A | B");
    types.with("loud.ll", "print 1").with("indirect.ll", "import \"types.ll\";")
}

fn checked(name: &str, text: &str) -> Vec<Value> {
    let ran = folder().with(name, text).llc(&format!("check --json {name}"));
    assert_eq!(ran.stderr, "");
    serde_json::from_str(&ran.stdout).unwrap()
}

#[test]
fn warns_of_what_is_idle() {
    for (name, text, wanted) in [
        (
            "a.ll",
            "fun f (p) { let a = 1; let _b = 2; let (c, d) = (1, 2); d }",
            &["`a` is never", "`c` is never"][..],
        ),
        ("a.ll", "fun f () { fun g (n) { g n } let a = 1; let a = 2; a }", &["`g` is never", "`a` is never"]),
        ("a.ll", "fun f (l) { let l.0 = 1; 2 }", &["changed copy of `l`"]),
        ("a.ll", "fun f (c) { if (c) { let a = 1; } { let a = 2; } fun g () { a + b } let b = 1; g }", &[]),
        ("a.ll", "let top = 1; { let inner = 2; }", &["`inner` is never"]),
        ("a.ll", "import \"lib.ll\"; import \"loud.ll\"; 1", &["\"lib.ll\" is never"]),
        ("a.ll", "import \"lib.ll\"; 1 ^ 2", &[]),
        ("a.ll", "switch | 0 -> { 1 } | (2) -> { 2 } | args -> { 3 } end", &["never reached"; 2]),
        (
            "a.ll",
            "switch | inf < 1 -> { 1 } | inf < 1 -> { 2 } | len () -> {} | len () -> {} end",
            &["never reached"],
        ),
        (
            "a.core",
            "import \"lib.core\" ; main = let a = 1 ; b = 2 in b",
            &["\"lib.core\" is never", "`a` is never"],
        ),
        (
            "a.ll",
            "fun f (v) { let a = 1; let b = 2; switch a | Ok n | Error n if b -> { 1 } | m -> { 2 } end }",
            &[],
        ),
        (
            "a.ll",
            "fun f (v) { let a = 1; switch v | a -> { let b = Ok (value = a); 1 } end }",
            &["`a` is never", "`b` is never"],
        ),
        ("a.ll", "fun f (n) { switch n | _ -> { let n = 1; } end; n }", &["this new `n` ends with its arm"]),
        ("a.ll", "import \"types.ll\"; fun f (v) { switch v | B -> { 1 } | _ -> { 2 } end }", &[]),
        ("a.ll", "import \"types.ll\"; fun f (A y) { y }", &[]),
        ("a.ll", "import \"indirect.ll\"; fun f (v) { v.x }", &[]),
        ("a.ll", "import \"indirect.ll\"; type U = U (x); fun f (v) { v.x }", &["\"indirect.ll\" is never"]),
        ("a.core", "import \"types.core\" ; main = case 1 of A -> 1 ; other -> 2", &[]),
        ("a.core", "import \"lib.core\" ; main = case nil of <1> -> f ; <2> x xs -> 1", &[]),
    ] {
        let all = checked(name, text);
        assert_eq!(all.len(), wanted.len(), "{text}: {all:?}");
        for (warning, words) in all.iter().zip(wanted) {
            assert!(warning["message"].as_str().unwrap().contains(words), "{text}: {warning}");
        }
    }
}

#[test]
fn only_check_gives_those_warnings_and_they_are_no_failure() {
    let folder = Folder::new().with("a.ll", "print { let a = 1; 2 }");
    folder.llc("run a.ll").prints("2\n");
    folder.llc("check a.ll").fails(0, "warning: `a` is never used").says("a.ll:1:13");
}

#[test]
fn a_let_that_was_meant_to_change_an_outer_name_is_not_called_idle() {
    for body in ["let total = total + x;", "if (x) { let total = 1; }", "{ let (total, _) = x; }"] {
        let text = format!("let total = 0;\neach (fun (x) {{ {body} }}, [1]);");
        let ran = folder().with("a.ll", &text).llc("check a.ll");
        ran.fails(0, "cannot change an outer name").says("`fold`").says("this `total` keeps its value");
        assert_eq!(checked("a.ll", &text)[0]["fix"], Value::Null);
    }
    assert_eq!(checked("a.ll", "fun f (n) { let n = n + 1; 2 }")[0]["code"], "unused-name");
}

#[test]
fn a_wrong_hint_is_not_given() {
    for (text, hint) in [
        (
            "switch | 0 -> { 1 } | else -> { 2 } end",
            json!("write `otherwise` for a guard that is always true"),
        ),
        ("switch | _ -> { 2 } end", json!("write `otherwise` for a guard that is always true")),
        ("print _", Value::Null),
        ("(\"Int\",)", json!("a product has no parts or several, and `(\"Int\")` is just `\"Int\"`")),
        ("(1, 2,)", json!("a product's last part has no `,` after it")),
        ("sprint 1", Value::Null),
        ("fan 1", Value::Null),
        ("foldl 1", Value::Null),
    ] {
        assert_eq!(checked("a.ll", text)[0]["hint"], hint, "{text}");
    }
}

#[test]
fn a_name_that_is_bound_very_often_is_no_burden() {
    let text = format!("fun f (x) {{\n{}x }}", "let x = x + 1;\n".repeat(50_000));
    assert!(checked("a.ll", &text).is_empty());
}

#[test]
fn json_has_every_file_and_place() {
    let folder = Folder::new().with("a.ll", "\nlet é = 1; prnt é").with("good.core", "main = 1");
    folder.llc("check --json good.core").prints("[]\n");
    let ran = folder.llc("check --json a.ll good.core gone.ll");
    let all: Vec<Value> = serde_json::from_str(&ran.fails(3, "cannot read gone.ll").stdout).unwrap();
    let wanted = json!({
        "file": "a.ll", "severity": "error", "code": "unknown-name",
        "message": "unknown name `prnt`", "hint": "did you mean `print`?",
        "line": 2, "column": 12, "end_line": 2, "end_column": 16,
        "fix": { "line": 2, "column": 12, "end_line": 2, "end_column": 16, "text": "print" },
    });
    assert_eq!((&all[0], &all[1]["file"], &all[1]["line"]), (&wanted, &json!("gone.ll"), &Value::Null));
}

#[test]
fn each_fix_mends_its_slip() {
    for (name, text, mended) in [
        ("a.ll", "2 × 3", "2 * 3"),
        ("a.ll", "1\u{200B}", "1"),
        ("a.ll", "(1 = 2)", "(1 == 2)"),
        ("a.ll", "(1 => 2)", "(1 >= 2)"),
        ("a.ll", "(1 =< 2)", "(1 <= 2)"),
        ("a.ll", "(1 | 2)", "(1 || 2)"),
        ("a.ll", "1 or 2", "1 || 2"),
        ("a.ll", "1 and 2", "1 && 2"),
        ("a.ll", "1 mod 2", "1 % 2"),
        ("a.ll", "[1, 2]", "[1; 2]"),
        ("a.ll", "if (1) {} elif (2) {} {}", "if (1) {} else if (2) {} {}"),
        ("a.ll", "switch | 1 => {} end", "switch | 1 -> {} end"),
        ("a.ll", "(\"Int\",)", "(\"Int\")"),
        ("a.ll", "((1, 2), 3, )", "((1, 2), 3 )"),
        ("a.ll", "length [1]", "len [1]"),
        ("a.ll", "let f = max\nf (1, 2);", "let f = max;\nf (1, 2);"),
        ("a.core", "main = 2 × 3", "main = 2 * 3"),
        ("a.core", "main = negaet 3", "main = negate 3"),
        ("a.ll", "1; x = 1;", "1; let x = 1;"),
        ("a.ll", "let a = 1 // c\nlet b = 2;", "let a = 1; // c\nlet b = 2;"),
        ("a.ll", "infixl \"^\" 1 = max\nlet b = 2;", "infixl \"^\" 1 = max;\nlet b = 2;"),
        ("a.ll", "{ let a = 1; }", "{ let _a = 1; }"),
        ("a.ll", "import \"lib.ll\";\n1", "1"),
        ("a.ll", "let l = [[1]]; abs l.0.0", "let l = [[1]]; abs (l.0.0)"),
        (
            "a.ll",
            "switch None\n  | None -> { 1 } // c\n  end",
            "switch None\n  | None -> { 1 } // c\n  | Some _ -> { fail \"not handled yet\" }\n  end",
        ),
        ("a.core", "main = case Nil of\n  Nil -> 1", "main = case Nil of\n  Nil -> 1 ;\n  Cons _ _ -> abort"),
        ("a.core", "g = 1\nmain = g", "g = 1 ;\nmain = g"),
        ("a.core", "main = if (1 = 2) 3 4", "main = if (1 == 2) 3 4"),
        ("a.core", "main = case nil of <1> -> 1 <2> a b -> 2", "main = case nil of <1> -> 1; <2> a b -> 2"),
    ] {
        let all = checked(name, text);
        let fix = &all[0]["fix"];
        assert!(fix.is_object(), "{text}: {all:?}");
        let offset = |line: &str, column: &str| {
            let [line, column] = [line, column].map(|key| fix[key].as_u64().unwrap() as usize - 1);
            let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
            start + text[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
        };
        let (before, after) = (&text[..offset("line", "column")], &text[offset("end_line", "end_column")..]);
        assert_eq!([before, fix["text"].as_str().unwrap(), after].concat(), mended);
        assert!(checked(name, mended).is_empty(), "{mended}");
    }
}

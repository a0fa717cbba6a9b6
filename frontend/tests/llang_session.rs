//! L-Lang for the REPL.

use llc_frontend::SourceMap;
use llc_frontend::llang::{Session, StatementKind::*};

#[test]
fn an_outline_tells_what_each_statement_binds_and_mentions() {
    let source =
        "fun f (x) { let y = g; y } let a = b; let l.i = 1; (f 2); if (c) { let d = 1; } { { let e = 2; } }
 infixl \"+++\" 1 = f; let (p, q) = a +++ 1;";
    let words = |set: &std::collections::BTreeSet<String>| Vec::from_iter(set.clone()).join(" ");
    let outline = Session::new().outline(&source.into(), 0).unwrap();
    let found = outline
        .iter()
        .map(|it| (source[it.text.clone()].trim(), it.kind, words(&it.binds), words(&it.mentions)));
    let expected = [
        ("fun f (x) { let y = g; y }", Fun, "f", "g y"),
        ("let a = b;", Let, "a", "b"),
        ("let l.i = 1;", Let, "l", "i l"),
        ("(f 2);", Expression, "", "f"),
        ("if (c) { let d = 1; } { { let e = 2; } }", Expression, "d", "c"),
        ("infixl \"+++\" 1 = f;", Let, "+++", "f"),
        ("let (p, q) = a +++ 1;", Let, "p q", "+++ a"),
    ];
    assert_eq!(Vec::from_iter(found), expected.map(|(text, kind, b, m)| (text, kind, b.into(), m.into())));
}

#[test]
fn a_forgotten_name_is_unknown() {
    let (mut session, mut files) = (Session::new(), SourceMap::default());
    let inputs =
        ["let a = 1; let b = 2; infixl \"?\" 1 = max;", "a", "b", "1 ? 2"].map(|text| files.add("", text));
    session.compile(&files, inputs[0]).unwrap();
    session.forget(&["a".into(), "?".into()].into(), files[inputs[1]].span().start);
    assert_eq!(
        Vec::from_iter(inputs[1..].iter().map(|&it| session.compile(&files, it).is_ok())),
        [false, true, false]
    );
}

//! L-Lang for the REPL.

use llc_frontend::llang::{Session, StatementKind::*};

#[test]
fn an_outline_tells_what_each_statement_binds_and_mentions() {
    let source = "old\nfun f (x) { let y = g; y } let a = b; let l.i = 1; (f 2); if (c) { let d = 1; } { { let e = 2; } }";
    let words = |set: &std::collections::BTreeSet<String>| Vec::from_iter(set.clone()).join(" ");
    let outline = Session::new().outline(source, 4).unwrap();
    let found = outline
        .iter()
        .map(|it| (source[it.text.clone()].trim(), it.kind, words(&it.binds), words(&it.mentions)));
    let expected = [
        ("fun f (x) { let y = g; y }", Fun, "f", "g y"),
        ("let a = b;", Let, "a", "b"),
        ("let l.i = 1;", Let, "l", "i l"),
        ("(f 2);", Expression, "", "f"),
        ("if (c) { let d = 1; } { { let e = 2; } }", Expression, "d", "c"),
    ];
    assert_eq!(Vec::from_iter(found), expected.map(|(text, kind, b, m)| (text, kind, b.into(), m.into())));
}

#[test]
fn a_forgotten_name_is_unknown() {
    let mut session = Session::new();
    session.compile("let a = 1; let b = 2;", 0).unwrap();
    session.forget(&["a".into()].into());
    assert!(session.compile("a", 0).is_err() && session.compile("b", 0).is_ok());
}

//! L-Lang's compile errors, each kept as a snapshot under its source.

use llc_frontend::llang;
use std::fmt::Write;

fn report(sources: &[&str]) -> String {
    let mut out = String::new();
    for source in sources {
        for error in llang::compile(source).expect_err(source) {
            let start = error.span.start as usize;
            let line_start = source[..start].rfind('\n').map_or(0, |at| at + 1);
            let line = source[line_start..].lines().next().unwrap_or_default();
            let indent = " ".repeat(source[line_start..start].chars().count());
            let marks = "^".repeat(source[error.span.range()].chars().count().max(1));
            writeln!(out, "{line}\n{indent}{marks} {}", error.message).unwrap();
            if let Some(hint) = error.hint {
                writeln!(out, "hint: {hint}").unwrap();
            }
        }
        out.push('\n');
    }
    out
}

#[test]
fn brackets() {
    insta::assert_snapshot!(report(&[
        "print (1 + 2;",
        "print (1 + 2",
        "fun f (x) {\n  x + 1\n",
        "print [1; 2)",
        "print 1)",
        "print 1; }",
        "switch | 1 -> { 2 }",
        "(1, )",
        "[1;; 2]",
        "1 +  // and what?\n",
    ]));
}

#[test]
fn statements() {
    insta::assert_snapshot!(report(&[
        "let x = 1\nlet y = 2;",
        "let x = ;",
        "let x 1;",
        "let end = 1;",
        "let (a, b) = p;",
        "let l[0] = 1;",
        "let f = fun g (x) { x };",
        "fun (x) { x }",
        "fun f x { x }",
        "fun f (a b) { a }",
        "fun f (a, 1) { a }",
        "fun f (x) x + 1",
        "fun f (a, (b, a)) { a }",
        "switch 1 -> { 2 } end",
        "switch | 1 -> 2 end",
        "switch | 1 { 2 } end",
        "1 : -2",
    ]));
}

#[test]
fn habits_from_other_languages() {
    insta::assert_snapshot!(report(&[
        "print [1, 2, 3];",
        "print 1, 2;",
        "if (1) { 1 } else { 2 }",
        "if (1) { 1 } else if (2) { 2 } { 3 }",
        "if (1) { 1 } { 2 } else { 3 }",
        "if (1) { 1 } print 2;",
        "if x < 2 { 1 } { 2 }",
        "if (x = 2) { 1 } { 2 }",
        "x = 2;",
        "x += 2;",
        "l.-1",
        "print \"hello\";",
        "2 ** 3",
        "2 ^ 3",
        "a && b",
        "a || b",
        "/* note */",
        "# note",
        "fun f (x) { return true; }",
    ]));
}

#[test]
fn names() {
    insta::assert_snapshot!(report(&[
        "let total = 1; print (totl + totl);",
        "pritn (Len [1]);",
        "{ let inner = 1; } inner",
        "fun f (y) { z } fun g (z) { f 1 }",
        "_map",
    ]));
}

#[test]
fn foreign_text() {
    insta::assert_snapshot!(report(&[
        "2 − 1",
        "2 × 1",
        "2 · 1",
        "2 ≤ 1",
        "f（1)",
        "1 \u{200B} 2",
        "caf\u{FFFD}",
        "; ModuleID = 'a.c'\nsource_filename = \"a.c\"",
        "define i32 @main() {\n  ret i32 0\n}",
    ]));
}

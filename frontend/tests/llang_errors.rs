//! L-Lang's compile errors and warnings, each kept as a snapshot under its source.

use llc_frontend::llang;
use std::fmt::Write;

fn report(sources: &[&str]) -> String {
    let mut out = String::new();
    for source in sources {
        let all = llang::compile(source).map_or_else(|errors| errors, |compiled| compiled.warnings);
        assert!(!all.is_empty(), "{source}");
        for error in all {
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
        "let l[0] = 1;",
        "let f = fun g (x) { x };",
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
        "if (1) { 1 } { 2 } else { 3 }",
        "if x < 2 { 1 } { 2 }",
        "if (x = 2) { 1 } { 2 }",
        "x = 2;",
        "x += 2;",
        "l.-1",
        "let d = dict []; d.name",
        "2 ** 3",
        "2 ^ 3",
        "/* note */",
        "# note",
        "-- note",
        "-- what (else",
        "(* note *)",
        "1 :: [2]",
        "1 & 2",
        "1 | 2",
        "1 |> print",
        "1 and 2",
        "map (x => x * 2, [1])",
        "fold ((a, b) => 1, 0, [1])",
        "map (x -> x * 2, [1])",
        "if (1 => 2) { 1 }",
        "let n = 5; [n..n]",
        "let x' = 1;",
        "let a, b = (1, 2);",
        "(in, null, None)",
        "import lists;",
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

#[test]
fn conditions_and_patterns() {
    insta::assert_snapshot!(report(&[
        "let x = if (1) { 2 };",
        "print (if (1) { 2 } else if (3) { 4 })",
        "if (1) { 2 } + 3",
        "if (1) { 2 } else print 3",
        "print !0",
        "let (a, (b, a)) = 1;",
        "let f = fun (x) x;",
    ]));
}

#[test]
fn strings_and_operators() {
    insta::assert_snapshot!(report(&[
        r#"print "a\qb";"#,
        r#"print "\u{D800}";"#,
        "print \"open;",
        r#"infixl "==" 1 = max;"#,
        r#"infixl "->" 1 = max;"#,
        r#"infixl "+//" 1 = max;"#,
        r#"infixl "and" 1 = max;"#,
        r#"infixl "" 1 = max;"#,
        r#"infixl "+++++++++++++++++++++++++++++++++" 1 = max;"#,
        r#"infixl "?" 10 = max; infixl "??" -1.5 = max; infixl "???" 1e9 = max; infixl "$" (1) = max;"#,
        r#"infixl "?" = max;"#,
        r#"infixl "?" 1 = max; infixr "?" 2 = min;"#,
        r#"infixl "?" 1 = fun (a, b) { a ? b };"#,
        r#"infixl "?" 1 = max let x = 1;"#,
        r#"infixr "++" 1 = max; 1 + 2 * 3 ++ 4; 1 ++ -2 - 3"#,
        r#"{ infixl "?" 1 = max; }"#,
        r#"print 1; import "a.ll";"#,
        r#"import "a.ll";"#,
    ]));
}

#[test]
fn several_errors_at_once() {
    insta::assert_snapshot!(report(&[
        "let a = (1 + ;\nfun f (x) {\n  let y = [1, 2];\n  y +\n}\nprint (a, b c, 1 $);\nlet ok = 1;\nprint (ok",
        "fun f (a b) {\n  a;\n}\nprint (1 2 3));\nlet let = 1;\nfun g {\n  1 }\nif (1) { 1 } else { = }",
        "fun f () { print \"open }\nprint (1,);",
    ]));
}

#[test]
fn warnings() {
    insta::assert_snapshot!(report(&[
        "print sqrt(16)",
        "fun f (x) { x } print 1 print f 2",
        "let x = 5; print (0 < x < 3)",
        "let x = 5; x == 1; print x",
        "let x = 5; if (x) { x + 1 } print x",
        "let x = 1; let y = x * 2\ny + 1",
        "print [1..5]",
        "let n = 1; print [n..5]",
    ]));
}

#[test]
fn what_may_be_meant_gets_no_warning() {
    for source in [
        "let x = 1; print x print x print sqrt print 2",
        "fun print (f) { f } print sqrt (16)",
        "let x = 1; print ((0 < x) < 3, 0 < x == 1)",
        "let x = 1; x && print x; x || print x; x; x + 1;",
        "let y = 1; let y = max\n y;",
        "fun f (y) { let y = abs\n y; y }",
    ] {
        assert_eq!(llang::compile(source).unwrap().warnings, [], "{source}");
    }
}

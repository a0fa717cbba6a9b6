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
        "fun f (a, +) { a }",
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
        "(in, null)",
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
        "let n = 0; switch 1 | k -> { let n = n + k; let k = 1; let own = 2; n } end",
        "let _n = 0; switch 1 | k -> { let (_n, _) = k; } end",
        "let n = 0; switch | 1 -> { let n = 1; } end",
        "fun f (a, b) { a } f (1, 2); f ((1, 2)); fun f (a, b, c) { a } f (1, 2, 3)",
        "fun f (a, b) { a } if (1) { fun f (p) { p } } f (1, 2, 3)",
        "fun f (a, b) { a } fun g (f) { f (1, 2, 3) } fun max (p) { p } max (1, 2, 3)",
        "if (1) { fun max (a, b, c) { a } } max (1, 2)",
        "let l = [1]; (abs l).0; abs l .0; abs (l.0); abs (l).0",
        "type T = A // 1\n| B; // 2\nif (1) { 1 } // 3\nprint 1 // 4 apples\n// 5",
    ] {
        assert_eq!(llang::compile(source).unwrap().warnings, [], "{source}");
    }
}

#[test]
fn slips_in_declarations() {
    insta::assert_snapshot!(report(&[
        "type shape = Dot;",
        "type Shape = dot;",
        "type Shape = ;",
        "type Shape = Dot | ;",
        "type Shape = Dot, Circle (r);",
        "type Shape = Dot ();",
        "type Shape = Circle r;",
        "type Shape = Circle of Num;",
        "type Shape = Rect (w h);",
        "type Shape = Rect (w, h,);",
        "type Shape = Rect (w : Num);",
        "type Shape = Rect (w = 1);",
        "type Shape = Rect (w, h;",
        "type Point = { x, y };",
        "type Point = (x, y);",
        "type Tree a = Leaf;",
        "data Shape = Dot;",
        "type Shape = Dot\nlet a = 1;",
        "type Shape = Dot\nprint Dot;",
        "fun f () { type T = A; }",
    ]));
}

#[test]
fn slips_in_patterns() {
    insta::assert_snapshot!(report(&[
        "switch 1 | 1 => { 2 } end",
        "switch 1 | 1 -> 2 end",
        "switch 1 | 1 { 2 } end",
        "switch 1 | 1 -> { 2 }; | _ -> { 3 } end",
        "switch 1 | 1 -> { 2 }",
        "switch 1 { 1 -> { 2 } }",
        "switch 1 end",
        "match 1 with | 1 -> { 2 } end",
        "switch 1 | n > 0 -> { 2 } end",
        "switch 1 | n when n > 0 -> { 2 } end",
        "switch 1 | 1, 2 -> { 2 } end",
        "switch 1 | 1 || 2 -> { 2 } end",
        "switch 1 | Some (1 | 2) -> { 2 } end",
        "switch 1 | Some Ok x -> { 2 } end",
        "switch 1 | some x -> { 2 } end",
        "switch 1 | [a, b] -> { 2 } end",
        "switch 1 | x :: rest -> { 2 } end",
        "switch 1 | x @ rest -> { 2 } end",
        "switch 1 | (a b) -> { 2 } end",
        "switch 1 | (a, ) -> { 2 } end",
        "switch 1 | Ok (value = a, b) -> { 2 } end",
        "Ok (1, value = 2)",
        "print Ok (value = 2)",
    ]));
}

/// Each source on the line after some declarations.
fn report_with_types(sources: &[&str]) -> String {
    let types = "type Shape = Circle (radius) | Rect (width, height) | Dot; type Tree = Leaf | Fork (left, item, right);";
    let sources: Vec<String> = sources.iter().map(|source| format!("{types}\n{source}")).collect();
    report(&Vec::from_iter(sources.iter().map(String::as_str)))
}

#[test]
fn constructors_and_fields() {
    insta::assert_snapshot!(report_with_types(&[
        "type Shape = Blob;",
        "type Mark = Dot;",
        "type Pair = Pair (a, a);",
        "let Dot = 1;",
        "fun f (Dot) { 1 }",
        "fun Shape () { 1 }",
        "Rect (1, 2, 3)",
        "Rect (width = 1)",
        "Rect (width = 1, heigth = 2)",
        "Rect (width = 1, width = 2)",
        "Dot (width = 1)",
        "max (a = 1, b = 2)",
        "let Ok = 1; Ok (value = 1)",
        "(Circle 1).raduis",
        "(Circle 1).colour",
        "Circel 1",
        "switch Dot | Circel r -> { r } end",
        "switch Dot | Shape -> { 1 } end",
        "switch 1 | Num -> { 1 } end",
        "let Limit = 1; switch 1 | Limit -> { 1 } end",
        "switch Dot | Rect r -> { r } end",
        "switch Dot | Rect (w, h, d) -> { w } end",
        "switch Dot | Circle -> { 1 } end",
        "switch Dot | Dot _ -> { 1 } end",
        "switch Dot | Rect (depth = d) -> { d } end",
        "switch Dot | Rect (a, a) -> { a } end",
        "switch Dot | Circle r | Dot -> { r } end",
        "switch Dot | Dot | Circle r -> { 1 } end",
        "switch [] | [a] @ Rest -> { a } end",
    ]));
}

#[test]
fn missing_and_unreached_arms() {
    insta::assert_snapshot!(report_with_types(&[
        "switch Dot | Circle _ | Rect _ -> { 1 } end",
        "switch Dot | Dot -> { 1 } end",
        "switch Leaf | Leaf | Fork (Fork _, _, _) -> { 1 } end",
        "switch None | None -> { 0 } | Some n if n -> { 1 } end",
        "switch None | None | Some 0 -> { 0 } end",
        "switch [] | [] | [_] -> { 0 } end",
        "switch (None, []) | (None, _) | (_, []) -> { 0 } end",
        "switch Dot | _ -> { 0 } | Dot -> { 1 } end",
        "switch Dot | dot -> { 0 } | _ -> { 1 } end",
        "switch 1 | 1 | 2 -> { 0 } | 2 -> { 1 } end",
        "let Fork (Leaf, _, _) = Leaf;",
        "let Some None = 1;",
    ]));
}

#[test]
fn the_check_for_missing_arms_says_when_it_gives_up() {
    // Each arm tests three scattered places, as a clause of a satisfiability problem does.
    let arm = |first: usize| {
        let tested = [first, (7 * first + 11) % 40, (13 * first + 29) % 40];
        let places = (0..40).map(|place| if tested.contains(&place) { "None" } else { "_" });
        format!("| ({}) -> {{ 1 }}\n", Vec::from_iter(places).join(", "))
    };
    let source = format!("fun f (v) {{ switch v\n{}end }}", String::from_iter((0..40).map(arm)));
    let warnings = llang::compile(&source).unwrap().warnings;
    assert_eq!(Vec::from_iter(warnings.iter().map(|it| it.code.name())), ["unchecked-arms"]);
}

#[test]
fn warnings_about_arms_calls_and_comments() {
    insta::assert_snapshot!(report(&[
        "let n = 0; switch 1 | k -> { let n = n + k; } end print n",
        "fun f (l) { switch 1 | k -> { if (k) { let l.0 = k; } } end; l }",
        "fun add (a, b) { a + b } add (1, 2, 3)",
        "fun f () { g () } let g = fun (a, b) { g };",
        "fold (max, [1])",
        "let r = Ok 1; print r.value",
        "let l = [[1]]; abs l.0.0",
        "let n = 7; print n // 2",
        "let half = (3 + 4) // 2;\n",
        "let n = 7; let half = n // 2;\nlet m = 1;",
        "print (7 // 2)",
    ]));
}

//! The style, by example.

use llc_frontend::ir::Lang;
use llc_ide::format::format;

fn styled(lang: Lang, text: &str) -> String {
    format(&text.into(), lang).unwrap()
}

#[test]
fn l_lang() {
    insta::assert_snapshot!(styled(Lang::L, include_str!("untidy.ll")));
}

#[test]
fn core() {
    insta::assert_snapshot!(styled(Lang::Core, include_str!("untidy.core")));
}

#[test]
fn a_chain_that_is_a_sole_argument_has_its_links_in_one_column() {
    let wanted = "\
main =
  While (Binary AtMost (Var counter) (Const limit))
    (block
      (cons (Assign divisor (Const 2))
      (cons (Assign prime (Const 1))
      (cons (If (Var prime) (increase count) Skip) (cons (increase counter) nil)))))
";
    assert_eq!(styled(Lang::Core, &wanted.replace('\n', " ")), wanted);
}

#[test]
fn tokens_that_would_fuse_stay_apart() {
    for text in [
        "1 .0\n",
        "l.0.1\n",
        "- -1\n",
        "!!1\n",
        "infixl \"!!\" 1 = f;\n! !1\n",
        "n..5\n",
        "1..5\n",
        "f x .0\n",
    ] {
        assert_eq!(styled(Lang::L, text), text.replace("1..5", "1. .5"));
    }
}

#[test]
fn a_file_with_no_code_keeps_what_it_has() {
    for (text, wanted) in
        [("", ""), ("\n \n", ""), ("\n// a  ", "// a\n"), (" ; ;", ";;\n"), ("#!llc", "#!llc\n")]
    {
        assert_eq!(styled(Lang::L, text), wanted);
    }
}

#[test]
fn a_chain_whose_two_layouts_lead_to_each_other_gets_one_of_them() {
    for width in 85..95 {
        let once = styled(Lang::L, &format!("a < f {{ let b = 1;\nb }} + {} + d >= e\n", "c".repeat(width)));
        assert_eq!(styled(Lang::L, &once), once);
    }
}

#[test]
fn declarations_fields_and_patterns() {
    let wanted = r#"type Shape = Circle (r) | Rect (width, height) | Dot;
type Expr =
    | Const (value) // a number
    | Add (left, right);
type Day = Mon | Tue
    | Wed | Thu;
let Rect (width = w) = Rect (height = 4, width = -3);
fun f ([x] @ rest, Some y) {
    switch (x, y)
    | (Dot, -1) | (Circle _, 0)    -> { 0 }
    | (_, "(" @ s @ ")") if s != y -> { 1 }
    | (Add (Const a, _), [])
    | (Add (_, Const a), [_; _])
        if a > 0 -> { a }
    | _                            -> { switch y | [] -> { 2 } | _ -> { 3 } end }
    end
}
"#;
    let mut squeezed = wanted.replace("    ", "");
    for mark in ["|", "=", "(", ",", "@", "->", "{", "}"] {
        squeezed = squeezed.replace(&format!(" {mark}"), mark).replace(&format!("{mark} "), mark);
    }
    assert_eq!(styled(Lang::L, &squeezed), wanted);
}

#[test]
fn constructors_that_do_not_fit_get_a_line_each() {
    let names = ["A", "B", "C"].map(|letter| letter.repeat(30) + " (x)");
    for (start, wanted) in [("type T = ", "type T = "), ("type T = | ", "type T =\n    | ")] {
        let text = format!("{start}{};", names.join(" | "));
        assert_eq!(styled(Lang::L, &text), format!("{wanted}{};\n", names.join("\n    | ")));
    }
}

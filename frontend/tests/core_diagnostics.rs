//! The wording and the place of Core's errors and warnings.

use llc_frontend::{Diagnostic, core};

fn render(source: &str, diagnostic: &Diagnostic) -> String {
    let before = &source[..diagnostic.span.start as usize];
    let (line, column) =
        (before.split('\n').count(), before.chars().rev().take_while(|&c| c != '\n').count() + 1);
    let hint = diagnostic.hint.as_ref().map_or(String::new(), |hint| format!("  hint: {hint}\n"));
    let marked = &source[diagnostic.span.range()];
    format!("{:?} at {line}:{column} {marked:?}: {}\n{hint}", diagnostic.severity, diagnostic.message)
}

fn report(sources: &[&str]) -> String {
    let one = |source: &&str| {
        let diagnostics = core::compile(source).map_or_else(|errors| errors, |compiled| compiled.warnings);
        let rendered: String = diagnostics.iter().map(|diagnostic| render(source, diagnostic)).collect();
        format!("> {}\n{rendered}\n", source.replace('\n', "\n> "))
    };
    sources.iter().map(one).collect()
}

#[test]
fn characters() {
    insta::assert_snapshot!(report(&[
        "main = 3 − 1",
        "main = 3 × 1",
        "main = 3 · 1",
        "main = 3 ≤ 1",
        "main = [1]",
        "main = \"text\"",
        "main = 1.5",
        "main = 1\u{200b}",
    ]));
}

#[test]
fn separators() {
    insta::assert_snapshot!(report(&[
        "f x = x + 1\nmain = f 2",
        "f x = case x of <1> -> (0)\ng\n  y = 1",
        "main = let a = 1\n  b = 2 in a",
        "f x = x main = 1",
        "main = case nil of <1> -> 0\n  <2> x xs -> 1",
        "main = (case nil of <1> -> 0) ; <2> x xs -> 1",
        "main = 1 ;;",
        "main = let a = 1, in a",
        "main = 1\n|| the answer",
    ]));
}

#[test]
fn syntax() {
    insta::assert_snapshot!(report(&[
        "main = -4",
        "main = K (-x) 1",
        "main =",
        "main = (1 + 2",
        "main = 1 + 2)",
        "main = K (1, 2)",
        "main = 1 < 2 < 3",
        "main = twice \\x. x",
        "main = \\. 1",
        "main = (+) 1 2",
        "main = let x = 1",
        "main = case nil of",
        "main = Pack 1 0",
        "fac 0 = 1",
        "let x = 1",
        "// note\nmain = 1",
        "main = 1 // note",
    ]));
}

#[test]
fn numbers() {
    insta::assert_snapshot!(report(&[
        "main = 9223372036854775808",
        "main = Pack{4294967296,0}",
        "main = case nil of <4294967296> -> 0",
        "main = Pack{1,1048576}",
        "main = K Pack{1,999999} Pack{2,999999} Pack{3,999999} Pack{4,999999} Pack{5,999999}",
        "main = 2 * 3 / 4",
        "main = (2 * 3) / 4 + 2 / 3 * 4",
    ]));
}

#[test]
fn names() {
    insta::assert_snapshot!(report(&[
        "length l = 0 ; main = lenght nil + negat 1 + y",
        "main = if True then 1 else 2",
        "main = let f n = f n in f 1",
        "f = 1 ; f = 2 ; main = f",
        "f x x = x ; main = \\a a. let b = 1 ; b = 2 in case b of <1> c c -> 0 ; <2> _ _ -> 0",
        "main = case nil of <1> -> 0 ; <1> -> 1",
        "main x = x",
        "mian = 1",
        "f = 1",
        "",
    ]));
}

#[test]
fn habits_from_haskell() {
    insta::assert_snapshot!(report(&[
        "f :: Int\nf = 1 ;\nmain = f",
        "main = x where x = 1",
        "main = x\n  where x = 1",
        "main = case nil of <1> -> 0 ; _ -> 1",
        "main = case nil of _ -> 1 ; <1> -> 0",
        "main = let rec f n = f n in f 1",
        "data Tree = Leaf ; main = 1",
        "main = mod 7 2",
        "main = negate $ 1",
        "{- note -}\nmain = 1",
        "main = {- note -} 1",
    ]));
}

#[test]
fn several_errors_at_once() {
    insta::assert_snapshot!(report(&[
        "a = (1 ;\nb = 2 ;\nc x = let\n  y = * ;\n  z = 1\n  in y ;\nd = [] ;\nmain = a",
        "a = 1\nb = 2\nmain = a +",
    ]));
}

#[test]
fn declarations() {
    insta::assert_snapshot!(report(&[
        "t ::= leaf | Fork t t",
        "t ::= ; main = 1",
        "t ::= A | | B",
        "t ::= A 3",
        "t ::= A || B",
        "t ::= A (t [t) ; main = 1",
        "t ::= A [t ; main = 1",
        "t ::= A | B\nmain = A",
        "t ::= A *\nu * ::= B",
        "main = 1\ntree * ::= A",
        "main = let t ::= A in A",
        "t ::= A ; import \"x\"",
        "t ::= A | B | A ; B = 1 ; main = 1",
        "t ::= A ; f A = 1 ; main = let A = 1 in \\A. case nil of <1> A -> 1",
        "t ::= Leaf ; main = Laef t",
        "t ::= a ;\nu * ::= b ;\nmain = (",
    ]));
}

#[test]
fn patterns() {
    insta::assert_snapshot!(report(&[
        "main = case nil of nil -> 0 ; cons x xs -> 1",
        "main = case 1 of 0 -> 0 ; -1 -> 1",
        "main = case nil of [] -> 0",
        "main = case nil of Nil -> 0 ; (x:xs) -> 1",
        "main = case nil of (a, b) -> 0",
        "main = case nil of Pack{1,0} -> 0",
        "main = case 1 of 0 | 1 -> 0",
        "main = case nil of Nil = 0",
        "main = case nil of\n  Nil -> 0\n  Cons x (Cons y _) -> 1",
        "main = (case nil of Nil -> 0) ; Cons x xs -> 1",
        "main = case nil of Nil -> case nil of <1> -> 0 ; Cons x xs -> 1",
        "main = case nil of Cons x -> 0 ; Cons x Cons y z -> 1 ; Nil x -> 2",
        "t ::= Leaf ; Tip = Leaf ; main = case Leaf of Laef -> 0 ; Tip -> 1 ; K -> 2 ; Other -> 3",
        "main = case nil of Cons x x -> 0 ; _ -> 1",
    ]));
}

#[test]
fn missing_and_unreachable_alternatives() {
    insta::assert_snapshot!(report(&[
        "t ::= Leaf | Fork t num t ; main = case Leaf of Leaf -> 0 ; Fork (Fork _ _ _) _ _ -> 1",
        "main = case nil of Nil -> 0 ; Cons (MkPair True _) _ -> 1",
        "main = case nil of Cons 0 _ -> 0 ; Nil -> 1",
        "main = case 1 of 0 -> 0 ; 1 -> 1",
        "main = case 1 of 0 -> 0 ; 0 -> 1 ; _ -> 2 ; 3 -> 3",
        "main = case True of true -> 0 ; false -> 1",
        "main = case nil of Nil -> 0 ; Cons _ _ -> 1 ; _ -> 2",
        "main = case nil of <2> x xs -> 1",
    ]));
}

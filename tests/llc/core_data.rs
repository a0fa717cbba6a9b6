//! Core's declared types and patterns: at great sizes, in the REPL, and in listings and traces.

use crate::Folder;
use llc_frontend::MAX_NESTING;

const MACHINES: [&str; 7] =
    ["vm", "vm --no-opt", "jit --jit-threshold 0", "template", "gmachine", "gmachine --no-opt", "tim"];

fn prints_everywhere(source: &str, expected: &str) {
    let folder = Folder::new().with("a.core", source);
    MACHINES
        .iter()
        .for_each(|machine| folder.llc(&format!("run a.core --backend {machine}")).prints(expected));
}

fn five_thousand(each: impl Fn(usize) -> String, between: &str) -> String {
    Vec::from_iter((0..5000).map(each)).join(between)
}

#[test]
fn five_thousand_constructors_and_alternatives() {
    let constructors = five_thousand(|n| format!("C{n} num"), " | ");
    let alternatives = five_thousand(|n| format!("C{n} x -> x + {n}"), " ; ");
    let source =
        format!("t ::= {constructors} ; f v = case v of {alternatives} ; main = C7 (f (C0 1) + f (C4999 1))");
    prints_everywhere(&source, "C7 5001\n");
}

#[test]
fn five_thousand_numbers() {
    let alternatives = five_thousand(|n| format!("MkPair {n} x -> x + {n}"), " ; ");
    let source =
        format!("f v = case v of {alternatives} ; _ -> 0 ; main = f (MkPair 4999 1) + f (MkPair 5000 1)");
    prints_everywhere(&source, "5000\n");
}

#[test]
fn patterns_nest_up_to_the_limit() {
    let program = |levels: usize| {
        let pattern = format!("{}x{}", "(S ".repeat(levels), ")".repeat(levels));
        format!(
            "n ::= Z | S n ; f v = case v of {pattern} -> 1 ; _ -> 0 ; main = letrec w = S w in f w + f (S Z)"
        )
    };
    prints_everywhere(&program(MAX_NESTING), "1\n");
    Folder::new()
        .with("a.core", program(MAX_NESTING + 1))
        .llc("run a.core")
        .fails(3, "limit of 10000 levels");
}

#[test]
fn a_constructor_has_at_most_32767_fields() {
    let program = |fields: usize| {
        let (stars, zeros, blanks) = (" *".repeat(fields), " 0".repeat(fields - 1), " _".repeat(fields - 1));
        format!("t ::= Wide{stars} ; main = case Wide{zeros} 7 of Wide{blanks} x -> x")
    };
    prints_everywhere(&program(32_767), "7\n");
    Folder::new().with("a.core", program(32_768)).llc("run a.core").fails(3, "more than 32767 fields");
}

#[test]
fn the_repl_keeps_types_and_takes_them_again() {
    let input = "t ::= A |\n B num\nf v = case v of\n  A -> 0 ;\n  B n -> n ;\n  _ -> 9\nx = B 4\nf x\n\
                 u ::= C t\nC x\nt ::= D | A\nMkPair (f A) (MkPair (f D) x)\n";
    for machine in MACHINES {
        let ran = Folder::new().llc_fed(&format!("repl --lang core --backend {machine}"), input);
        assert_eq!(ran.stdout, "4\nC (B 4)\nPack{1,2} 0 (Pack{1,2} 9 (B 4))\n", "{}", ran.stderr);
    }
}

#[test]
fn constructors_are_imported_as_other_names_are() {
    let folder = Folder::new().with("a.core", "t ::= A | Both").with("b.core", "u ::= B | Both ; b = Both");
    let run = |text: &str| {
        folder.write("main.core", format!("import \"a.core\" ; import \"b.core\" ; {text}"));
        folder.llc("run main.core")
    };
    run("v ::= Both ; main = case MkPair A b of MkPair A Both -> B ; _ -> b").prints("Both\n");
    run("main = case A of Both -> 1").fails(3, "give the name `Both`");
    run("f A = 1 ; main = f B").fails(3, "`A` is a constructor");
    run("A = 5 ; main = case B of A -> 0 ; _ -> A").prints("5\n");
}

#[test]
fn listings_and_traces_show_the_names() {
    let folder = Folder::new()
        .with("a.core", "t ::= Tip | Fork t t ; main = case Fork Tip Tip of Fork l _ -> l ; _ -> Tip");
    for (words, expected) in [
        ("build --emit ast", "Fork l _"),
        ("build --emit gmachine", "Pack Fork 2"),
        ("build --emit tim", "ReturnConstr Fork"),
        ("trace --backend template", "NData Fork"),
        ("trace --backend gmachine", "Match Fork"),
        ("trace --backend tim", "Match Fork"),
    ] {
        let text = folder.llc(&format!("{words} a.core")).stdout;
        assert!(text.contains(expected) && !text.contains("214748"), "{words}:\n{text}");
    }
}

#[test]
fn the_formatter_lays_out_types_and_patterns() {
    let source = "f v=case v of Fork( Fork _ 0 )x->x,_->1;\ntree * ** ::=Leaf|Fork(tree  * , [ a ])*;\nc::=A -- a\n|B\n";
    let formatted = "f v = case v of Fork (Fork _ 0) x -> x, _ -> 1 ;\n\
                     tree * ** ::= Leaf | Fork (tree *, [a]) * ;\nc ::= A -- a\n  | B\n";
    Folder::new().llc_fed("fmt --lang core -", source).prints(formatted);
}

//! Each rule of the template machine, by the state before and after it.

use crate::states::{self, graphs};
use llc_reference::lazy::{CoreMachine, Entry, Step};

fn steps(source: &str) -> Vec<(Step, String)> {
    states::steps(CoreMachine::Template, source, true, graphs)
}

#[track_caller]
fn fires(source: &str, rule: &str, before: &str, after: &str) -> Step {
    let steps = steps(source);
    let first = steps.windows(2).find(|pair| pair[1].0.rule.name == rule).expect("the rule never fired");
    let [earlier, step] = states::fires(first, rule, before, after);
    if let Some(root) = step.state.current.redex {
        assert!(earlier.state.current.entries.contains(&Entry::Address(root)));
        assert!(step.changed.iter().any(|node| node.address == root));
    }
    step
}

#[test]
fn unwind() {
    let step = fires("main = K 1 2", "unwind", "((K 1) 2)", "(K 1) : ((K 1) 2)");
    assert_eq!((step.changed, step.state.current.redex), (vec![], None));
}

#[test]
fn argument_indirection() {
    fires("main = negate (I 1)", "argument-indirection", "(negate #1)", "(negate 1)");
}

#[test]
fn stack_indirection() {
    fires("main = I negate 1", "stack-indirection", "#negate : (#negate 1)", "negate : (#negate 1)");
}

#[test]
fn supercombinator_builds_its_body_in_the_root() {
    let step = fires("f x = K x x ; main = f 1", "supercombinator", "f : (f 1)", "((K 1) 1)");
    assert_eq!(step.changed.len(), 2, "the root and one new node");
}

#[test]
fn supercombinator_whose_body_is_a_variable_leaves_an_indirection() {
    fires("main = K 1 2", "supercombinator", "K : (K 1) : ((K 1) 2)", "#1");
}

#[test]
fn let_shares_its_right_side() {
    let step =
        fires("f y = let x = I y in x + x ; main = f 1", "supercombinator", "f : (f 1)", "((+ (I 1)) (I 1))");
    assert_eq!(step.changed.len(), 4, "the root, `+`, its first application, and `I y` once");
}

#[test]
fn letrec_ties_a_cycle() {
    fires(
        "f x = letrec a = K x b ; b = I a in I a ; main = f 1",
        "supercombinator",
        "f : (f 1)",
        "(I ((K 1) (I ^)))",
    );
}

#[test]
fn caf() {
    assert_eq!(fires("main = negate 1", "caf", "main", "(negate 1)").state.current.redex, Some(0));
}

#[test]
fn evaluate_argument() {
    fires("main = negate (I 1)", "evaluate-argument", "negate : (negate (I 1))", "(I 1) | (negate (I 1))");
    let sum = "((+ 1) (I 2))";
    fires("main = 1 + I 2", "evaluate-argument", &format!("+ : (+ 1) : {sum}"), &format!("(I 2) | {sum}"));
}

#[test]
fn evaluate_argument_takes_the_first_of_each_choosing_primitive() {
    for (source, redex) in [
        ("main = if True 1 2", "(((if Pack{2,0}) 1) 2)"),
        ("main = caseList nil 1 K", "(((caseList Pack{1,0}) 1) K)"),
        ("main = casePair (MkPair 1 2) K", "((casePair ((Pack{1,2} 1) 2)) K)"),
    ] {
        let (step, state) =
            steps(source).into_iter().find(|(step, _)| step.rule.name == "evaluate-argument").unwrap();
        let (stack, dump) = state.split_once(" | ").unwrap();
        assert!(stack.contains("Pack") && step.state.current.entries.len() == 1 && dump == redex, "{state}");
    }
}

#[test]
fn restore() {
    fires("main = negate (1 + 2)", "restore", "3 | (negate 3)", "(negate 3)");
}

#[test]
fn unary() {
    fires("main = negate 4", "unary", "negate : (negate 4)", "-4");
}

#[test]
fn binary() {
    fires("main = 7 - 2", "binary", "- : (- 7) : ((- 7) 2)", "5");
    fires("main = 7 > 2", "binary", "> : (> 7) : ((> 7) 2)", "{Pack{2,0}}");
}

/// The stack for `head` applied to `arguments`.
fn spine(head: &str, arguments: &[&str]) -> String {
    let mut nodes = vec![head.to_string()];
    arguments.iter().for_each(|argument| nodes.push(format!("({} {argument})", nodes[nodes.len() - 1])));
    nodes.join(" : ")
}

#[test]
fn if_true() {
    fires("main = if True 1 2", "if-true", &spine("if", &["{Pack{2,0}}", "1", "2"]), "#1");
}

#[test]
fn if_false() {
    fires("main = if False 1 2", "if-false", &spine("if", &["{Pack{1,0}}", "1", "2"]), "#2");
}

#[test]
fn construct() {
    fires(
        "main = Pack{7,2} 1 (I 2)",
        "construct",
        &spine("Pack{7,2}", &["1", "(I 2)"]),
        "{Pack{7,2} 1 (I 2)}",
    );
}

#[test]
fn case_pair() {
    let before = spine("casePair", &["{Pack{1,2} 1 2}", "K"]);
    fires("main = casePair (MkPair 1 2) K", "case-pair", &before, "((K 1) 2)");
}

#[test]
fn seq() {
    fires("main = seq 1 2", "seq", &spine("seq", &["1", "2"]), "#2");
}

#[test]
fn case_nil() {
    fires("main = caseList nil 1 K", "case-nil", &spine("caseList", &["{Pack{1,0}}", "1", "K"]), "#1");
}

#[test]
fn case_cons() {
    let before = spine("caseList", &["{Pack{2,2} 1 2}", "0", "K"]);
    fires("main = caseList (cons 1 2) 0 K", "case-cons", &before, "((K 1) 2)");
}

#[test]
fn case() {
    let source = "f z = case Pack{2,1} 5 of <1> -> 0 ; <2> a -> a + z ; main = f 9";
    fires(source, "case", &spine("f.case", &["{Pack{2,1} 5}", "9"]), "((+ 5) 9)");
}

#[test]
fn a_lambda_is_a_supercombinator_applied_to_its_free_variables() {
    fires("main = let k = 1 in (\\x. k) 2", "caf", "main", "((main.lambda 1) 2)");
}

#[test]
fn next_field() {
    fires("main = Pack{1,1} (I 2)", "next-field", "{Pack{1,1} (I 2)}", "(I 2)");
}

#[test]
fn a_shared_redex_is_reduced_once() {
    for source in [
        "thrice x = x + x + x ; main = thrice (negate 2)",
        "main = let x = negate 2 in x + I x + if True x 0",
        "x = negate 2 ; main = x + x + x",
    ] {
        let steps = steps(source);
        assert_eq!(steps.iter().filter(|(step, _)| step.rule.name == "unary").count(), 1, "{source}");
        assert_eq!(steps[steps.len() - 1].1, "-6");
    }
}

const BOXES: &str = "box ::= Box * ; f z = case Box (I 5) of Box 4 -> 0 ; Box n -> n + z ; main = f 9";

#[test]
fn evaluate_field() {
    let before = spine("f.case", &["{Box (I 5)}", "9"]);
    fires(BOXES, "evaluate-field", &before, "(I 5) | ((f.case {Box (I 5)}) 9)");
}

#[test]
fn match_() {
    fires(BOXES, "match", &spine("f.case", &["{Box #5}", "9"]), "((+ #5) 9)");
}

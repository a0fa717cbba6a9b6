//! Each transition rule, by the state before and after it, as an observer can rebuild it.
//!
//! A state is written `stack | dump | ..`, tops first. A node is written as its graph: `(f x)` is an
//! application, `#x` an indirection, `{Pack{t,n} ..}` data, and `^` a pointer back to a node around it.

use llc_frontend::core;
use llc_reference::template::{self, Addr, NodeView, Rule, Step};
use llc_runtime::{Fault, Limits, Output, PrintStyle};
use std::collections::HashMap;
use std::ops::ControlFlow;

fn graph(heap: &HashMap<Addr, NodeView>, addr: Addr, around: &[Addr]) -> String {
    if around.contains(&addr) {
        return "^".into();
    }
    let node = &heap[&addr];
    let parts: Vec<_> =
        node.children.iter().map(|&child| graph(heap, child, &[around, &[addr]].concat())).collect();
    match node.kind {
        "NAp" => format!("({})", parts.join(" ")),
        "NInd" => format!("#{}", parts[0]),
        "NData" => format!("{{{}}}", [vec![node.label.clone()], parts].concat().join(" ")),
        _ => node.label.clone(),
    }
}

/// Every step, with the state after it.
fn steps(source: &str) -> Vec<(Step, String)> {
    let (mut heap, mut steps, mut sink) = (HashMap::new(), Vec::new(), Vec::new());
    let limits = Limits { gc_stress: true, ..Limits::default() };
    let mut out = Output::new(&mut sink, PrintStyle::Plain, false);
    let outcome = template::trace(&core::check(source).unwrap(), &limits, &mut out, |step| {
        heap.retain(|addr, _| !step.freed.contains(addr));
        heap.extend(step.changed.iter().map(|node| (node.address, node.clone())));
        let stack =
            |stack: &Vec<Addr>| stack.iter().map(|&a| graph(&heap, a, &[])).collect::<Vec<_>>().join(" : ");
        let state = [&step.stack].into_iter().chain(&step.dump).map(stack).collect::<Vec<_>>().join(" | ");
        steps.push((step.clone(), state));
        ControlFlow::Continue(())
    });
    assert_eq!(outcome.result, Ok(()));
    steps
}

/// Checks the first firing of `rule`, and gives that step.
#[track_caller]
fn fires(source: &str, rule: Rule, before: &str, after: &str) -> Step {
    let steps = steps(source);
    let pair = steps.windows(2).find(|pair| pair[1].0.rule == rule).expect("the rule never fired");
    assert_eq!((pair[0].1.as_str(), pair[1].1.as_str()), (before, after));
    let step = pair[1].0.clone();
    if let Some(root) = step.redex {
        assert!(pair[0].0.stack.contains(&root) && step.changed.iter().any(|node| node.address == root));
    }
    step
}

#[test]
fn unwind() {
    let step = fires("main = K 1 2", Rule::Unwind, "((K 1) 2)", "(K 1) : ((K 1) 2)");
    assert_eq!((step.changed, step.redex), (vec![], None));
}

#[test]
fn argument_indirection() {
    fires("main = negate (I 1)", Rule::ArgumentIndirection, "(negate #1)", "(negate 1)");
}

#[test]
fn stack_indirection() {
    fires("main = I negate 1", Rule::StackIndirection, "#negate : (#negate 1)", "negate : (#negate 1)");
}

#[test]
fn supercombinator_builds_its_body_in_the_root() {
    let step = fires("f x = K x x ; main = f 1", Rule::Supercombinator, "f : (f 1)", "((K 1) 1)");
    assert_eq!(step.changed.len(), 2, "the root and one new node");
}

#[test]
fn supercombinator_whose_body_is_a_variable_leaves_an_indirection() {
    fires("main = K 1 2", Rule::Supercombinator, "K : (K 1) : ((K 1) 2)", "#1");
}

#[test]
fn let_shares_its_right_side() {
    let step = fires(
        "f y = let x = I y in x + x ; main = f 1",
        Rule::Supercombinator,
        "f : (f 1)",
        "((+ (I 1)) (I 1))",
    );
    assert_eq!(step.changed.len(), 4, "the root, `+`, its first application, and `I y` once");
}

#[test]
fn letrec_ties_a_cycle() {
    fires(
        "f x = letrec a = K x b ; b = I a in I a ; main = f 1",
        Rule::Supercombinator,
        "f : (f 1)",
        "(I ((K 1) (I ^)))",
    );
}

#[test]
fn caf() {
    assert_eq!(fires("main = negate 1", Rule::Caf, "main", "(negate 1)").redex, Some(0));
}

#[test]
fn evaluate_argument() {
    fires("main = negate (I 1)", Rule::EvaluateArgument, "negate : (negate (I 1))", "(I 1) | (negate (I 1))");
    let sum = "((+ 1) (I 2))";
    fires("main = 1 + I 2", Rule::EvaluateArgument, &format!("+ : (+ 1) : {sum}"), &format!("(I 2) | {sum}"));
}

#[test]
fn evaluate_argument_takes_the_first_of_each_choosing_primitive() {
    for (source, redex) in [
        ("main = if True 1 2", "(((if Pack{2,0}) 1) 2)"),
        ("main = caseList nil 1 K", "(((caseList Pack{1,0}) 1) K)"),
        ("main = casePair (MkPair 1 2) K", "((casePair ((Pack{1,2} 1) 2)) K)"),
    ] {
        let (step, state) =
            steps(source).into_iter().find(|(step, _)| step.rule == Rule::EvaluateArgument).unwrap();
        let (stack, dump) = state.split_once(" | ").unwrap();
        assert!(stack.contains("Pack") && step.stack.len() == 1 && dump == redex, "{state}");
    }
}

#[test]
fn restore() {
    fires("main = negate (1 + 2)", Rule::Restore, "3 | (negate 3)", "(negate 3)");
}

#[test]
fn unary() {
    fires("main = negate 4", Rule::Unary, "negate : (negate 4)", "-4");
}

#[test]
fn binary() {
    fires("main = 7 - 2", Rule::Binary, "- : (- 7) : ((- 7) 2)", "5");
    fires("main = 7 > 2", Rule::Binary, "> : (> 7) : ((> 7) 2)", "{Pack{2,0}}");
}

/// The stack for `head` applied to `arguments`.
fn spine(head: &str, arguments: &[&str]) -> String {
    let mut nodes = vec![head.to_string()];
    arguments.iter().for_each(|argument| nodes.push(format!("({} {argument})", nodes[nodes.len() - 1])));
    nodes.join(" : ")
}

#[test]
fn if_true() {
    fires("main = if True 1 2", Rule::IfTrue, &spine("if", &["{Pack{2,0}}", "1", "2"]), "#1");
}

#[test]
fn if_false() {
    fires("main = if False 1 2", Rule::IfFalse, &spine("if", &["{Pack{1,0}}", "1", "2"]), "#2");
}

#[test]
fn construct() {
    fires(
        "main = Pack{7,2} 1 (I 2)",
        Rule::Construct,
        &spine("Pack{7,2}", &["1", "(I 2)"]),
        "{Pack{7,2} 1 (I 2)}",
    );
}

#[test]
fn case_pair() {
    let before = spine("casePair", &["{Pack{1,2} 1 2}", "K"]);
    fires("main = casePair (MkPair 1 2) K", Rule::CasePair, &before, "((K 1) 2)");
}

#[test]
fn seq() {
    fires("main = seq 1 2", Rule::Seq, &spine("seq", &["1", "2"]), "#2");
}

#[test]
fn case_nil() {
    fires("main = caseList nil 1 K", Rule::CaseNil, &spine("caseList", &["{Pack{1,0}}", "1", "K"]), "#1");
}

#[test]
fn case_cons() {
    let before = spine("caseList", &["{Pack{2,2} 1 2}", "0", "K"]);
    fires("main = caseList (cons 1 2) 0 K", Rule::CaseCons, &before, "((K 1) 2)");
}

#[test]
fn case() {
    let source = "f z = case Pack{2,1} 5 of <1> -> 0 ; <2> a -> a + z ; main = f 9";
    fires(source, Rule::Case, &spine("f.case", &["{Pack{2,1} 5}", "9"]), "((+ 5) 9)");
}

#[test]
fn a_lambda_is_a_supercombinator_applied_to_its_free_variables() {
    fires("main = let k = 1 in (\\x. k) 2", Rule::Caf, "main", "((main.lambda 1) 2)");
}

#[test]
fn next_field() {
    fires("main = Pack{1,1} (I 2)", Rule::NextField, "{Pack{1,1} (I 2)}", "(I 2)");
}

#[test]
fn a_shared_redex_is_reduced_once() {
    for source in [
        "thrice x = x + x + x ; main = thrice (negate 2)",
        "main = let x = negate 2 in x + I x + if True x 0",
        "x = negate 2 ; main = x + x + x",
    ] {
        let steps = steps(source);
        assert_eq!(steps.iter().filter(|(step, _)| step.rule == Rule::Unary).count(), 1, "{source}");
        assert_eq!(steps[steps.len() - 1].1, "-6");
    }
}

#[test]
fn an_observer_can_stop_the_run() {
    let (program, mut sink) = (core::check("f x = f x ; main = f 1").unwrap(), Vec::new());
    let mut out = Output::new(&mut sink, PrintStyle::Plain, false);
    let outcome = template::trace(&program, &Limits::default(), &mut out, |step| {
        if step.number < 50 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert_eq!((outcome.result.unwrap_err().fault, outcome.stats.steps), (Fault::Interrupted, Some(50)));
}

//! A run's states, as an observer can rebuild them.

use llc_frontend::core;
use llc_reference::lazy::{Addr, CoreMachine, Entry, NodeView, StackView, Step};
use llc_runtime::{Limits, Output, PrintStyle};
use std::collections::HashMap;
use std::ops::ControlFlow;

pub type Heap = HashMap<Addr, NodeView>;

/// Every step, with what `show` makes of the state after it.
pub fn steps(
    machine: CoreMachine,
    source: &str,
    gc_stress: bool,
    show: fn(&Heap, &Step) -> String,
) -> Vec<(Step, String)> {
    let (mut heap, mut steps, mut sink) = (Heap::new(), Vec::new(), Vec::new());
    let limits = Limits { gc_stress, ..Limits::default() };
    let mut out = Output::new(&mut sink, PrintStyle::Plain, false);
    let outcome = machine.trace(&core::check(source).unwrap(), &limits, &mut out, |step| {
        heap.retain(|addr, _| !step.freed.contains(addr));
        heap.extend(step.changed.iter().map(|node| (node.address, node.clone())));
        steps.push((step.clone(), show(&heap, step)));
        ControlFlow::Continue(())
    });
    assert_eq!(outcome.result, Ok(()));
    steps
}

/// Checks that the rule takes the one state to the other at some point. Gives the steps on both sides.
#[track_caller]
pub fn fires(steps: &[(Step, String)], rule: &str, before: &str, after: &str) -> [Step; 2] {
    let firings = || steps.windows(2).filter(|pair| pair[1].0.rule.name == rule);
    let Some(pair) = firings().find(|pair| pair[0].1 == before && pair[1].1 == after) else {
        panic!("`{rule}` made only {:#?}", firings().map(|pair| (&pair[0].1, &pair[1].1)).collect::<Vec<_>>())
    };
    [pair[0].0.clone(), pair[1].0.clone()]
}

/// `stack | dump | ..`, tops first. A node is written as its graph: `(f x)` is an application, `#x` an indirection,
/// `{Pack{t,n} ..}` data, `?` a hole, and `^` a pointer back to a node around it.
pub fn graphs(heap: &Heap, step: &Step) -> String {
    let stack = |stack: &StackView| {
        stack.entries.iter().map(|it| graph(heap, it, &[])).collect::<Vec<_>>().join(" : ")
    };
    [&step.state.current].into_iter().chain(&step.state.dump).map(stack).collect::<Vec<_>>().join(" | ")
}

fn graph(heap: &Heap, entry: &Entry, around: &[Addr]) -> String {
    let addr = match entry {
        Entry::Address(addr) if around.contains(addr) => return "^".into(),
        Entry::Address(addr) => *addr,
        Entry::Text(text) | Entry::Closure(text, _) => return text.clone(),
    };
    let node = &heap[&addr];
    let parts: Vec<_> =
        node.children.iter().map(|child| graph(heap, child, &[around, &[addr]].concat())).collect();
    match node.kind {
        "NAp" => format!("({})", parts.join(" ")),
        "NInd" => format!("#{}", parts[0]),
        "NData" | "NConstr" => format!("{{{}}}", [vec![node.label.clone()], parts].concat().join(" ")),
        "NHole" => "?".into(),
        _ => node.label.clone(),
    }
}

#[test]
fn every_rule_has_a_test_and_a_row_in_the_manual() {
    for (machine, tests, page) in [
        (CoreMachine::Template, include_str!("template.rs"), "template-machine"),
        (CoreMachine::GMachine { strict: true }, include_str!("gmachine.rs"), "g-machine"),
        (CoreMachine::Tim, include_str!("tim.rs"), "tim"),
    ] {
        let page =
            std::fs::read_to_string(format!("{}/../docs/{page}.md", env!("CARGO_MANIFEST_DIR"))).unwrap();
        for rule in machine.rules() {
            assert!(
                tests.contains(&format!("\"{}\",", rule.name)),
                "{machine:?} has no test of {}",
                rule.name
            );
            assert!(
                page.contains(&format!("\n| `{}` |", rule.name)),
                "{machine:?} has no row for {}",
                rule.name
            );
        }
    }
}

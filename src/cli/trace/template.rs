//! The steps of the template machine.

use super::recorder::Recorder;
use super::step::{DUMP_SHOWN, Frame, Graph, Node, STACK_SHOWN, State, Transition, Value};
use crate::engine::{self, Settings, Source};
use llc_reference::template::{self, Addr, NodeView, Step};
use llc_runtime::{Outcome, Output};
use std::ops::ControlFlow;

pub fn trace(source: &Source, settings: &Settings, out: &mut Output, recorder: &Recorder) -> Outcome {
    engine::with_checked(source, |program| {
        template::trace(program, &settings.limits, out, |step| observe(step, recorder))
    })
}

pub fn observe(step: &Step, recorder: &Recorder) -> ControlFlow<()> {
    recorder.step(step.number, step.span.clone(), state(step))
}

fn state(step: &Step) -> State {
    let graph = Graph {
        current: Frame { redex: step.redex.map(u64::from), ..frame(&step.stack) },
        dump: step.dump.iter().take(DUMP_SHOWN).map(|stack| frame(stack)).collect(),
        hidden_dump: step.dump.len().saturating_sub(DUMP_SHOWN),
        changed: step.changed.iter().map(node).collect(),
        freed: step.freed.iter().copied().map(u64::from).collect(),
    };
    State::Template(Transition { rule: step.rule.name(), meaning: step.rule.description(), graph })
}

fn frame(stack: &[Addr]) -> Frame {
    let (shown, hidden) = stack.split_at(stack.len().min(STACK_SHOWN));
    Frame { stack: values(shown), hidden_stack: hidden.len(), ..Frame::default() }
}

fn node(view: &NodeView) -> Node {
    let label = if matches!(view.kind, "NAp" | "NInd") { String::new() } else { view.label.clone() };
    let children = values(&view.children);
    Node { address: view.address.into(), kind: view.kind, label, children, hidden_children: 0 }
}

fn values(addresses: &[Addr]) -> Vec<Value> {
    addresses.iter().map(|address| Value::Address((*address).into())).collect()
}

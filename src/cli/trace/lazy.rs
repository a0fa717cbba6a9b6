//! The steps of the book's machines: `template`, `gmachine` and `tim`.

use super::recorder::Recorder;
use super::step::{Frame, Graph, Node, Registers, State, Transition, Value};
use llc_reference::lazy::{self, Entry, NodeView, StackView, Step};
use std::ops::ControlFlow;

pub fn observe(step: &Step, recorder: &Recorder) -> ControlFlow<()> {
    let lazy::State { ran, code, current, dump, hidden_dump, registers } = &step.state;
    let graph = Graph {
        current: frame(current),
        dump: dump.iter().map(frame).collect(),
        hidden_dump: *hidden_dump,
        changed: step.changed.iter().map(node).collect(),
        freed: step.freed.iter().copied().map(u64::from).collect(),
    };
    let registers = registers.as_ref().map(|registers| Registers {
        frame: value(&registers.frame),
        data_frame: value(&registers.data_frame),
        values: registers.values.clone(),
        hidden_values: registers.hidden_values,
    });
    let transition = Transition {
        rule: step.rule.name,
        meaning: step.rule.description,
        ran: ran.clone(),
        code: (ran.is_some() || !code.is_empty()).then(|| code.clone()),
        function_index: current.position.as_ref().map(|position| position.routine),
        graph,
        registers,
        unprinted: step.unprinted.entries.iter().map(value).collect(),
        hidden_unprinted: step.unprinted.hidden,
    };
    recorder.step(step.number, step.span.clone(), State::Lazy(transition))
}

fn frame(view: &StackView) -> Frame {
    Frame {
        function: view.position.as_ref().map(|position| position.label.clone()),
        index: view.position.as_ref().map(|position| position.index),
        stack: view.entries.iter().map(value).collect(),
        hidden_stack: view.hidden,
        spine: view.spine,
        redex: view.redex.map(u64::from),
        slot: view.slot,
    }
}

fn node(view: &NodeView) -> Node {
    let NodeView { address, kind, ref label, ref children, hidden_children } = *view;
    let children = children.iter().map(value).collect();
    Node { address: address.into(), kind, label: label.clone(), children, hidden_children }
}

fn value(entry: &Entry) -> Value {
    match entry {
        Entry::Address(address) => Value::Address((*address).into()),
        Entry::Text(text) => Value::Immediate(text.clone()),
        Entry::Closure(code, frame) => Value::Closure { code: code.clone(), frame: Box::new(value(frame)) },
    }
}

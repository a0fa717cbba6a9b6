//! The steps of the VM. Its heap keeps no journal, so each step looks again at what the stacks can reach.

use super::recorder::Recorder;
use super::step::{DUMP_SHOWN, Frame, Graph, Instruction, Node, STACK_SHOWN, State, Value};
use crate::engine::{self, Settings};
use llc_bytecode::{GlobalKind, Labels, Verified};
use llc_runtime::{Outcome, Output, Value as Word};
use llc_vm::{FrameView, Machine, View, Watcher};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};

/// The page walks the heap in the same order and draws fewer nodes, so it never meets a stale one.
const NODES_SHOWN: usize = 96;
const CHILDREN_SHOWN: usize = 8;
const GLOBALS_SHOWN: usize = 8;
/// In bytes, for a sink that takes long values.
const LONG_WIDTH: usize = 1000;

pub fn trace(code: &Verified, settings: &Settings, out: &mut Output, recorder: &Recorder) -> Outcome {
    let labels = Labels::of(code);
    let (mut heap, mut number) = (Heap { labels: Some(&labels), ..Heap::default() }, 0);
    let mut watcher = Watcher(|view: &mut View| {
        if settings.limits.interrupt.check().is_err() {
            return ControlFlow::Break(());
        }
        number += 1;
        heap.long_values = recorder.takes_long_values();
        let (place, state) = observe(view, code, &labels, &mut heap);
        recorder.step(number, place, state)
    });
    Machine::new(code.lang, &settings.limits).map_or_else(engine::failed, |mut machine| {
        machine.run(code, &settings.args, &mut watcher, out, settings.show_value)
    })
}

fn observe(
    view: &mut View,
    code: &Verified,
    labels: &Labels,
    heap: &mut Heap,
) -> (Option<Range<usize>>, State) {
    let freed = heap.begin_step(view);
    let frames: Vec<FrameView> = view.frames(STACK_SHOWN as u32).take(1 + DUMP_SHOWN).collect();
    // The prelude has no source, so its place is its caller's.
    let place = frames.iter().find_map(|frame| frame.span.clone());
    let function_index = frames[0].number;
    let instruction = match (frames[0].instruction, function_index) {
        (None, _) => "eval: update".into(),
        (Some(instr), Some(function)) => code.instr_text(labels, &code.functions[function as usize], instr),
        (Some(instr), None) => instr.words().join(" "),
    };
    // The redex comes first, so that it is up to date however many nodes the stack reaches.
    if let Some(redex) = frames.iter().find_map(|frame| frame.redex) {
        heap.value(view, redex);
    }
    let mut dump: Vec<Frame> = frames.into_iter().map(|frame| heap.frame(view, frame)).collect();
    let current = dump.remove(0);

    let bound = code.globals.iter().zip(view.globals()).filter(|(global, word)| {
        **word != Word::UNBOUND && (global.kind != GlobalKind::Args || word.list_length() != Some(0))
    });
    let newest: Vec<_> =
        bound.rev().take(GLOBALS_SHOWN).map(|(global, word)| (&global.name, *word)).collect();
    let globals = newest.iter().rev().map(|&(name, word)| (name.clone(), heap.value(view, word))).collect();
    heap.walk(view);

    let hidden_dump = view.dump_depth().saturating_sub(dump.len());
    let graph = Graph { current, dump, hidden_dump, changed: std::mem::take(&mut heap.changed), freed };
    (place, State::Vm(Instruction { instruction, function_index, graph, globals }))
}

/// The heap as the trace has shown it. Nodes get small numbers in place of their addresses.
#[derive(Default)]
struct Heap<'a> {
    numbers: FxHashMap<u64, u64>,
    last_number: u64,
    shown: FxHashMap<u64, Node>,
    collections: u64,
    labels: Option<&'a Labels>,
    /// The rest is for one step.
    long_values: bool,
    seen: FxHashSet<u64>,
    queue: VecDeque<(u64, Word)>,
    changed: Vec<Node>,
}

impl Heap<'_> {
    /// A collection moves nodes, so it ends every number. Gives those.
    fn begin_step(&mut self, view: &View) -> Vec<u64> {
        self.seen.clear();
        if std::mem::replace(&mut self.collections, view.collections()) == self.collections {
            return Vec::new();
        }
        self.numbers.clear();
        let mut freed: Vec<u64> = self.shown.drain().map(|(number, _)| number).collect();
        freed.sort_unstable();
        freed
    }

    fn frame(&mut self, view: &mut View, frame: FrameView) -> Frame {
        let stack = frame.stack.iter().rev().map(|word| self.value(view, *word)).collect();
        let redex = frame.redex.and_then(|word| match self.value(view, word) {
            Value::Address(number) => Some(number),
            _ => None,
        });
        self.walk(view);
        let (function, hidden_stack) = (Some(self.name(frame.function, frame.number)), frame.hidden as usize);
        Frame { function, index: Some(frame.index), stack, hidden_stack, redex, ..Frame::default() }
    }

    /// As in the disassembly. The machine's own functions are not in that.
    fn name(&self, name: String, function: Option<u32>) -> String {
        function.and_then(|function| Some(self.labels?.function(function).into())).unwrap_or(name)
    }

    /// Names a value, and queues its node for [`Heap::walk`].
    fn value(&mut self, view: &mut View, word: Word) -> Value {
        let node = view.node(word, 0);
        let Some(address) = node.address else { return Value::Immediate(node.label) };
        let number = *self.numbers.entry(address).or_insert_with(|| {
            self.last_number += 1;
            self.last_number
        });
        if self.seen.len() < NODES_SHOWN && self.seen.insert(number) {
            self.queue.push_back((number, word));
        }
        Value::Address(number)
    }

    fn walk(&mut self, view: &mut View) {
        while let Some((address, word)) = self.queue.pop_front() {
            let found = view.node(word, CHILDREN_SHOWN);
            let children = found.children.iter().map(|child| self.value(view, *child)).collect();
            let label = if self.long_values && found.kind == "value" && found.label.ends_with('…') {
                view.show(word, LONG_WIDTH)
            } else {
                self.name(found.label, found.function)
            };
            let node = Node { address, kind: found.kind, label, children, hidden_children: found.hidden };
            if self.shown.get(&address) != Some(&node) {
                self.changed.push(node.clone());
                self.shown.insert(address, node);
            }
        }
    }
}

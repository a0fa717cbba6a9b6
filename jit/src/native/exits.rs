//! Turning a native frame into frames of the VM.

use super::PendingFrame;
use crate::ir::{Constant, Reason, Rep};
use crate::units::UnitId;
use llc_bytecode::Lang;
use llc_runtime::node::Shape;
use llc_runtime::{Heap, Value};
use llc_vm::Position;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

/// Where an exit finds a value.
#[derive(Clone, Copy)]
pub enum Source {
    Const(Constant),
    /// An index into [`super::Context::words`].
    Word(u32, Rep),
    /// An index into [`Departure::nodes`].
    Node(u32),
}

/// What a snapshot has become.
#[derive(Default)]
pub struct Departure {
    /// The nodes that native code never allocated. Each comes after those that it holds.
    pub nodes: Vec<(Shape, u32, Vec<Source>)>,
    /// Innermost first.
    pub frames: Vec<(Position, Vec<(u32, Source)>)>,
}

pub struct ExitRecord {
    pub unit: UnitId,
    pub reason: Reason,
    /// The op whose guard it is.
    pub blame: Position,
    pub departure: Arc<Departure>,
    pub times: AtomicU32,
}

impl Departure {
    /// # Safety
    /// The words must hold what its sources say.
    pub unsafe fn take(&self, words: &[u64], heap: &mut Heap, lang: Lang, frames: &mut Vec<PendingFrame>) {
        let mut nodes: Vec<Value> = Vec::with_capacity(self.nodes.len());
        let value = |source: &Source, nodes: &[Value]| match *source {
            // SAFETY: its run is alive, and a constant never moves.
            Source::Const(constant) => unsafe { Value::from_bits(constant.bits()) },
            // SAFETY: the caller's promise.
            Source::Word(index, rep) => unsafe { rep.boxed(words[index as usize], lang) },
            Source::Node(index) => nodes[index as usize],
        };
        for (shape, aux, fields) in &self.nodes {
            let node = heap.build(*shape, *aux, fields.iter().map(|field| value(field, &nodes)));
            let is_variant = lang == Lang::L && *shape == Shape::Data && *aux != 0;
            let node = if is_variant { node.into_variant() } else { node };
            // Who owns it is not known here, and another copy of it may have been allocated.
            if lang == Lang::L {
                fields.iter().map(|field| value(field, &nodes)).chain([node]).for_each(Value::share);
            }
            nodes.push(node);
        }
        let slots = |slots: &[(u32, Source)]| {
            slots.iter().map(|(slot, source)| (*slot, value(source, &nodes))).collect()
        };
        frames.extend(self.frames.iter().map(|(at, sources)| (*at, slots(sources))));
    }
}

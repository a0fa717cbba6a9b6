//! What the translator knows about the frames and their values at one point of the code.

use crate::shape::{as_int, int_bound};
use cranelift::codegen::ir;
use llc_bytecode::Lang;
use llc_runtime::Value;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::value::CLOSURE;
use llc_vm::Position;
use llc_vm::op::Body;
use std::rc::Rc;

/// An index into [`State::values`]. Slots that hold the same value share one, and so share what is learnt.
pub type Id = usize;

pub const MAX_ELEMENTS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    pub fn full(lang: Lang) -> Range {
        Range::new(-int_bound(lang), int_bound(lang))
    }

    pub fn join(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }
}

/// What is certain about a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    Any,
    /// No thunk.
    Evaluated,
    List,
    /// With its number of fields, and in Core its tag.
    Data(u32, u32),
    Closure(u32),
}

impl Known {
    pub fn join(self, other: Known) -> Known {
        match (self, other) {
            _ if self == other => self,
            (Known::Any, _) | (_, Known::Any) => Known::Any,
            _ => Known::Evaluated,
        }
    }
}

/// The words of a list's node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub header: Id,
    pub buffer: Id,
    pub start: Id,
    pub length: Id,
    /// The node, if it has been built.
    pub node: Option<Id>,
    /// Whether it is known not to be stale.
    pub fresh: bool,
    /// Whether its header can have the bit of ownership.
    pub may_own: bool,
}

impl Window {
    pub fn parts(self) -> [Id; 4] {
        [self.header, self.buffer, self.start, self.length]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Val {
    List(Window),
    /// Never a value that the collector moves.
    Const(Value),
    Int(ir::Value, Range),
    Float(ir::Value),
    /// A truth value of the program's language, as a flag.
    Bool(ir::Value),
    /// A word that may point into the heap. Across a call it is at its `home` among the roots, where the
    /// collector can update it, and it is loaded again only when it is needed.
    Word {
        register: Option<ir::Value>,
        home: Option<u32>,
        known: Known,
    },
    /// Data or a closure that is built only if it escapes.
    Node {
        shape: NodeShape,
        aux: u32,
        fields: Vec<Id>,
    },
}

#[derive(Clone)]
pub struct Frame {
    /// In an outer frame, the call that is under way.
    pub at: Position,
    pub body: Rc<Body>,
    pub slots: Vec<Option<Id>>,
}

#[derive(Clone, Default)]
pub struct State {
    pub values: Vec<Val>,
    /// One for each inlined call, outermost first.
    pub frames: Vec<Frame>,
    /// Whether anything may have been allocated since the last look at the heap's limit.
    pub allocated: bool,
    /// Indexes that have been found to be below these lengths.
    pub below: Vec<(ir::Value, ir::Value)>,
    /// Lists, indexes and the elements that were read there. The collector does not know of these.
    pub elements: Vec<[Id; 3]>,
}

impl Frame {
    /// Forgets all slots but those below `end` that are needed from op `pc` on.
    pub fn keep_live(&mut self, pc: u32, end: u32) {
        let mut kept = vec![None; self.slots.len()];
        self.body.live_slots(pc, end).for_each(|slot| kept[slot as usize] = self.slots[slot as usize]);
        self.slots = kept;
    }

    /// Forgets what is not needed after its call returns.
    pub fn suspend(&mut self) {
        self.keep_live(self.at.pc + 1, self.body.ops[self.at.pc as usize].target);
    }
}

impl State {
    pub fn add(&mut self, value: Val) -> Id {
        self.values.push(value);
        self.values.len() - 1
    }

    pub fn top(&self) -> &Frame {
        self.frames.last().expect("an op has a frame")
    }

    pub fn top_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("an op has a frame")
    }

    /// Every value that the slots and `extra` reach, once.
    pub fn reachable(&self, extra: &[Id]) -> Vec<Id> {
        let mut work: Vec<Id> =
            self.frames.iter().flat_map(|frame| frame.slots.iter().flatten()).chain(extra).copied().collect();
        let (mut seen, mut found) = (vec![false; self.values.len()], Vec::new());
        while let Some(id) = work.pop() {
            if !std::mem::replace(&mut seen[id], true) {
                found.push(id);
                match &self.values[id] {
                    Val::Node { fields, .. } => work.extend(fields),
                    Val::List(window) => work.extend(window.parts().into_iter().chain(window.node)),
                    _ => {}
                }
            }
        }
        found
    }

    pub fn known(&self, id: Id) -> Known {
        match &self.values[id] {
            Val::Word { known, .. } => *known,
            Val::List(_) => Known::List,
            Val::Node { shape: NodeShape::Closure, aux, .. } => Known::Closure(*aux),
            Val::Node { aux, fields, .. } => Known::Data(fields.len() as u32, *aux),
            Val::Const(value) => {
                value.node(CLOSURE).map_or(Known::Evaluated, |node| Known::Closure(node.aux()))
            }
            _ => Known::Evaluated,
        }
    }

    /// Its range, if it is at hand as an integer.
    pub fn range(&self, id: Id, lang: Lang) -> Option<Range> {
        match self.values[id] {
            Val::Int(_, range) => Some(range),
            Val::Const(value) => as_int(value, lang).map(|n| Range::new(n, n)),
            Val::Bool(_) if lang == Lang::L => Some(Range::new(0, 1)),
            _ => None,
        }
    }

    pub fn is_number(&self, id: Id, lang: Lang) -> bool {
        match self.values[id] {
            Val::Float(_) => true,
            Val::Const(value) if lang == Lang::L => value.is_scalar(),
            _ => self.range(id, lang).is_some(),
        }
    }

    /// The element, if it has been read lately.
    pub fn element(&self, list: Id, index: Id) -> Option<Id> {
        let same = |other: Id| {
            other == index
                || matches!(self.values[other], Val::Const(_)) && self.values[other] == self.values[index]
        };
        self.elements
            .iter()
            .rev()
            .take(MAX_ELEMENTS)
            .find(|read| read[0] == list && same(read[1]))
            .map(|read| read[2])
    }

    /// The number of values in it, with those of nodes that are not built.
    pub fn weight(&self, id: Id) -> usize {
        match &self.values[id] {
            Val::Node { fields, .. } => 1 + fields.iter().map(|field| self.weight(*field)).sum::<usize>(),
            _ => 1,
        }
    }
}

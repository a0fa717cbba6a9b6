//! The state (code, frame, stack, value stack, dump, heap), and what the driver asks of it.

use super::collect::Liveness;
use super::instruction::{Code, FrameSlot, Mode};
use crate::lazy::driver::{Counts, Evaluator, WAITING_BYTES};
use crate::lazy::heap::{Addr, Contents, Heap, try_block, try_push};
use crate::lazy::lifted::SiteId;
use crate::lazy::rule::{Rule, Stuck, stuck};
use crate::lazy::step::{Entry, NodeView, Registers, STACK_SHOWN, StackView, State};
use crate::lazy::store::{Pc, RoutineId};
use crate::lazy::value::{Value, tag_name};
use llc_frontend::ir::Constructors;
use llc_runtime::{Fault, Limits, Whnf};

/// The frame that has a slot for each CAF.
pub const GLOBAL_FRAME: Addr = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FramePtr {
    Null,
    Addr(Addr),
    /// A number's closure keeps the number here.
    Int(i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closure {
    Code(Pc, FramePtr),
    /// A thunk under evaluation, with the definition that holds it.
    BlackHole(SiteId),
    /// A slot that is not filled yet, or that nothing will read again.
    Empty,
}

#[derive(Default)]
pub struct Frame {
    pub slots: Box<[Closure]>,
    /// The routine whose `Take` made it, or whose arguments it keeps.
    pub routine: Option<RoutineId>,
    /// While a collection marks: the index of its first slot in the table of live slots.
    pub first_mark: usize,
}

impl Contents for Frame {
    fn block_bytes(&self) -> usize {
        size_of_val(&*self.slots)
    }
}

#[derive(Clone, Copy)]
pub struct Pushed {
    pub closure: Closure,
    /// The application that supplied an argument, or the primitive that a continuation is part of.
    pub site: Option<SiteId>,
    pub is_continuation: bool,
}

/// A slot that waits for its value, and the stack that was current when its thunk was entered.
pub struct Marker {
    pub frame: Addr,
    pub slot: FrameSlot,
    pub base: usize,
}

pub struct Machine<'c> {
    pub code: &'c Code,
    /// The instruction to run next. There is none after `Print`.
    pub pc: Option<Pc>,
    /// The one that is running, or else the last that ran.
    pub running: Option<Pc>,
    pub frame: FramePtr,
    /// The fields of the data that was returned last.
    pub data_frame: FramePtr,
    /// The stacks on the dump, and then the current one. Each has its top last.
    pub stacks: Vec<Pushed>,
    /// Where the current stack starts.
    pub base: usize,
    /// How many of the entries are continuations.
    pub continuations: usize,
    pub values: Vec<Value>,
    pub dump: Vec<Marker>,
    pub heap: Heap<Frame>,
    /// The function that was returned last, and how many arguments it lacked.
    pub unsaturated: (RoutineId, usize),
    /// What `Print` has taken for the printer.
    pub printed: Option<Value>,
    pub liveness: Liveness,
    pub counts: Counts,
}

impl<'c> Machine<'c> {
    /// A machine with the global frame and an empty stack.
    pub fn new(code: &'c Code, limits: &Limits, observed: bool) -> Result<Machine<'c>, Fault> {
        let routines = code.store.routines.iter().zip(&code.linkage);
        let cafs = routines.filter(|(_, linkage)| linkage.slot.is_some());
        let thunks = cafs.map(|(routine, _)| Closure::Code(routine.start, FramePtr::Addr(GLOBAL_FRAME)));
        let (mut heap, site) = (Heap::new(limits, observed), code.store.routine(code.main).site);
        heap.alloc(Frame { slots: thunks.collect(), ..Frame::default() }, site, site)?;
        Ok(Machine {
            code,
            pc: None,
            running: None,
            frame: FramePtr::Null,
            data_frame: FramePtr::Null,
            stacks: Vec::new(),
            base: 0,
            continuations: 0,
            values: Vec::new(),
            dump: Vec::new(),
            heap,
            unsaturated: (0, 0),
            printed: None,
            liveness: Liveness::default(),
            counts: Counts::default(),
        })
    }

    pub fn slots(&self, frame: FramePtr) -> &[Closure] {
        if let FramePtr::Addr(frame) = frame { &self.heap[frame].node.slots } else { &[] }
    }

    pub fn current_frame(&self) -> Addr {
        let FramePtr::Addr(frame) = self.frame else { unreachable!("code that names a slot has a frame") };
        frame
    }

    pub fn fill(&mut self, frame: Addr, slot: FrameSlot, closure: Closure) {
        self.heap.change(frame).slots[slot as usize - 1] = closure;
    }

    /// A frame of `size` slots, the first of which copy the top `arguments` of the stack.
    pub fn new_frame(
        &mut self,
        routine: RoutineId,
        size: usize,
        arguments: usize,
    ) -> Result<FramePtr, Fault> {
        if size == 0 {
            return Ok(FramePtr::Null);
        }
        let taken = self.stacks.iter().rev().take(arguments).map(|pushed| pushed.closure);
        let slots = try_block(size, taken.chain(std::iter::repeat(Closure::Empty)))?;
        let site = self.code.store.routine(routine).site;
        self.heap
            .alloc(Frame { slots, routine: Some(routine), first_mark: 0 }, site, site)
            .map(FramePtr::Addr)
    }

    /// The closure that an addressing mode stands for.
    pub fn closure(&self, mode: Mode) -> Closure {
        let indirection =
            |slot: FrameSlot, frame| Closure::Code(self.code.indirections[slot as usize - 1], frame);
        match mode {
            Mode::Arg(slot) => self.slots(self.frame)[slot as usize - 1],
            Mode::Data(slot) => self.slots(self.data_frame)[slot as usize - 1],
            Mode::Indirect(slot) => indirection(slot, self.frame),
            Mode::Code(pc) | Mode::Continuation(pc) => Closure::Code(pc, self.frame),
            Mode::IntConst(number) => Closure::Code(self.code.int_code, FramePtr::Int(number)),
            Mode::Label(routine) => match self.code.linkage[routine as usize].slot {
                Some(slot) => indirection(slot, FramePtr::Addr(GLOBAL_FRAME)),
                None => Closure::Code(self.code.store.routine(routine).start, FramePtr::Null),
            },
        }
    }

    pub fn jump(&mut self, closure: Closure) -> Result<(), Stuck> {
        match closure {
            Closure::Code(pc, frame) => (self.pc, self.frame) = (Some(pc), frame),
            Closure::BlackHole(owner) => return Err(stuck(Fault::NeedsItself, owner)),
            Closure::Empty => unreachable!("a slot that code reads is filled and live"),
        }
        Ok(())
    }

    pub fn push(&mut self, pushed: Pushed) -> Result<(), Fault> {
        try_push(&mut self.stacks, pushed)?;
        self.continuations += usize::from(pushed.is_continuation);
        self.note_depth();
        Ok(())
    }

    pub fn push_value(&mut self, value: Value) -> Result<(), Fault> {
        try_push(&mut self.values, value)?;
        self.note_depth();
        Ok(())
    }

    pub fn pop_value(&mut self) -> Value {
        self.values.pop().expect("the compiler pushes each operand")
    }

    pub fn note_depth(&mut self) {
        let entries = self.stacks.len() + self.values.len() + self.dump.len();
        self.counts.deepest_stack = self.counts.deepest_stack.max(entries);
    }

    fn entry(&self, closure: &Closure) -> Entry {
        match *closure {
            Closure::Code(pc, frame) => {
                let at = self.code.store.position(pc);
                let code = if at.index == 0 { at.label } else { format!("{}+{}", at.label, at.index) };
                Entry::Closure(code, Box::new(frame.entry()))
            }
            Closure::BlackHole(_) => Entry::Text("black hole".into()),
            Closure::Empty => Entry::Text("-".into()),
        }
    }
}

impl FramePtr {
    fn entry(self) -> Entry {
        match self {
            FramePtr::Null => Entry::Text("null".into()),
            FramePtr::Addr(frame) => Entry::Address(frame),
            FramePtr::Int(number) => Entry::Text(number.to_string()),
        }
    }
}

fn value_text(value: &Value, constructors: &Constructors) -> String {
    match value {
        Value::Int(number) => number.to_string(),
        Value::Data { tag, .. } if constructors.get(*tag).is_some() => tag_name(*tag, constructors),
        Value::Data { tag, .. } => format!("tag {tag}"),
        Value::Function => "function".into(),
    }
}

impl Evaluator for Machine<'_> {
    type Node = Frame;
    type Handle = Closure;

    fn main(&self) -> Closure {
        Closure::Code(self.code.start, FramePtr::Null)
    }

    fn start(&mut self, handle: Closure, _is_main: bool) -> Result<(), Stuck> {
        (self.running, self.printed, self.data_frame) = (None, None, FramePtr::Null);
        let closure = Closure::Code(self.code.print, FramePtr::Null);
        self.push(Pushed { closure, site: None, is_continuation: true })?;
        self.jump(handle)
    }

    fn step(&mut self) -> Result<Option<&'static Rule>, Stuck> {
        let Some(pc) = self.pc else { return Ok(None) };
        let line = self.code.store.line(pc);
        (self.running, self.pc) = (self.pc, line.next);
        self.execute(line).map(Some).map_err(|error| Stuck { site: error.site.or(line.site), ..error })
    }

    fn result(&self) -> Whnf<'_, Closure> {
        match self.printed.expect("the last continuation is `Print`") {
            Value::Int(number) => Whnf::Int(number),
            Value::Data { tag, fields } => Whnf::Data(tag, &self.slots(self.data_frame)[..fields]),
            Value::Function => Whnf::Function,
        }
    }

    fn unsaturated(&self) -> (String, usize) {
        (self.code.store.routine(self.unsaturated.0).name.clone(), self.unsaturated.1)
    }

    fn heap(&mut self) -> &mut Heap<Frame> {
        &mut self.heap
    }

    fn collect(&mut self, handles: impl Iterator<Item = Closure>) -> Result<(), Fault> {
        self.mark_and_sweep(handles)
    }

    fn stack_bytes(&self) -> usize {
        let own = size_of_val(self.stacks.as_slice())
            + size_of_val(self.values.as_slice())
            + size_of_val(self.dump.as_slice());
        own + (self.continuations + self.dump.len()) * WAITING_BYTES
    }

    fn counts(&self) -> Counts {
        self.counts
    }

    /// The machine's own code has no place, so it takes that of whatever it works for.
    fn site(&self) -> Option<SiteId> {
        let own = self.pc.and_then(|pc| self.code.store.line(pc).site);
        let served = || self.stacks.iter().rev().take(STACK_SHOWN).find_map(|pushed| pushed.site);
        own.or_else(served).or(Some(self.code.store.routine(self.code.main).site))
    }

    fn waiting(&self) -> impl Iterator<Item = SiteId> {
        self.stacks.iter().rev().filter(|pushed| pushed.is_continuation).filter_map(|pushed| pushed.site)
    }

    fn state(&self) -> State {
        let store = &self.code.store;
        let view = |marker: Option<&Marker>, range: std::ops::Range<usize>| StackView {
            position: self.pc.filter(|_| marker.is_none()).map(|pc| store.position(pc)),
            redex: marker.map(|marker| marker.frame),
            slot: marker.map(|marker| marker.slot),
            ..StackView::new(&self.stacks[range], |pushed| self.entry(&pushed.closure))
        };
        let registers = Registers {
            frame: self.frame.entry(),
            data_frame: self.data_frame.entry(),
            values: self
                .values
                .iter()
                .rev()
                .take(STACK_SHOWN)
                .map(|it| value_text(it, &store.constructors))
                .collect(),
            hidden_values: self.values.len().saturating_sub(STACK_SHOWN),
        };
        State {
            ran: self.running.map(|pc| store.text(pc)),
            code: store.upcoming(self.pc),
            registers: Some(registers),
            ..State::of_stacks(self.base..self.stacks.len(), &self.dump, |marker| marker.base, view)
        }
    }

    fn view_handle(&self, handle: &Closure) -> Entry {
        self.entry(handle)
    }

    fn has_printed(&self) -> bool {
        self.printed.is_some()
    }

    fn view(&self, address: Addr) -> NodeView {
        let Frame { slots, routine, .. } = &self.heap[address].node;
        NodeView {
            address,
            kind: "Frame",
            label: routine.map_or("<globals>", |routine| &self.code.store.routine(routine).label).into(),
            children: slots.iter().take(STACK_SHOWN).map(|closure| self.entry(closure)).collect(),
            hidden_children: slots.len().saturating_sub(STACK_SHOWN),
        }
    }
}

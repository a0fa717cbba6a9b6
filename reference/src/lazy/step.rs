//! A machine's steps as plain data, for traces.

use super::heap::Addr;
use super::rule::Rule;
use std::ops::Range;

/// A step shows this many entries from the top of each stack, and this many of the dump's newest stacks.
pub const STACK_SHOWN: usize = 24;
pub const DUMP_SHOWN: usize = 8;

/// A rule that has fired, and the state that it left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// 0 for [`Rule::START`], whose `changed` is the whole heap.
    pub number: u64,
    pub rule: &'static Rule,
    pub state: State,
    /// The fields of the result that wait to be printed, the next first.
    pub unprinted: StackView,
    /// The nodes that were allocated or overwritten, by address.
    pub changed: Vec<NodeView>,
    /// The addresses that the collector freed. Later steps may use them again.
    pub freed: Vec<Addr>,
    /// The source of what comes next.
    pub span: Option<Range<usize>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// The instruction that has run, on a machine that has code.
    pub ran: Option<String>,
    /// The next few instructions.
    pub code: Vec<String>,
    pub current: StackView,
    /// Newest first.
    pub dump: Vec<StackView>,
    pub hidden_dump: usize,
    pub registers: Option<Registers>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StackView {
    /// The code that goes on with this stack.
    pub position: Option<Position>,
    /// Top first.
    pub entries: Vec<Entry>,
    pub hidden: usize,
    /// On the G-machine, how many entries at the bottom, hidden ones included, are the spine.
    pub spine: Option<usize>,
    /// The node that a reduction overwrites. For TIM it is a frame, and `slot` tells where.
    pub redex: Option<Addr>,
    pub slot: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub routine: u32,
    pub label: String,
    pub index: u32,
}

/// What TIM has besides its stack and its dump.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Registers {
    pub frame: Entry,
    pub data_frame: Entry,
    /// The value stack, top first.
    pub values: Vec<String>,
    pub hidden_values: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    Address(Addr),
    /// Something that is in no node.
    Text(String),
    /// TIM's pair of code and frame pointer.
    Closure(String, Box<Entry>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NodeView {
    pub address: Addr,
    /// The book's word, such as `NAp` or `NNum`, or `Frame`.
    pub kind: &'static str,
    /// A name, a number, a constructor or nothing.
    pub label: String,
    /// Function and argument, target, fields or slots.
    pub children: Vec<Entry>,
    pub hidden_children: usize,
}

impl StackView {
    /// Of a stack that has its top last.
    pub(crate) fn new<T>(stack: &[T], entry: impl Fn(&T) -> Entry) -> StackView {
        let entries = stack.iter().rev().take(STACK_SHOWN).map(entry).collect();
        StackView { entries, hidden: stack.len().saturating_sub(STACK_SHOWN), ..StackView::default() }
    }
}

impl State {
    /// `view` shows one stack, given what saved it and its place in the one vector that holds them all. The current
    /// stack is saved by nothing, and lies at `current`.
    pub(crate) fn of_stacks<S>(
        current: Range<usize>,
        dump: &[S],
        base: impl Fn(&S) -> usize,
        view: impl Fn(Option<&S>, Range<usize>) -> StackView,
    ) -> State {
        let mut end = current.start;
        let saved = |saved| view(Some(saved), base(saved)..std::mem::replace(&mut end, base(saved)));
        State {
            dump: dump.iter().rev().take(DUMP_SHOWN).map(saved).collect(),
            hidden_dump: dump.len().saturating_sub(DUMP_SHOWN),
            current: view(None, current),
            ..State::default()
        }
    }
}

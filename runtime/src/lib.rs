//! Values, heap, collector, lists, types, operators, printing and run-time errors.
//!
//! Internal to llc: this crate's API may change in any release.
//!
//! # The one rule
//! Nothing here collects garbage by itself. A machine asks [`Heap::wants_collection`] at a point where it
//! knows its roots, and calls [`Runtime::collect`]. A [`Value`] that was not among those roots, or that came
//! from another [`Runtime`], must not be used afterwards. Every `unsafe` block in this crate rests on that.

mod collector;
mod compare;
pub mod data;
mod data_printer;
mod dict;
mod fault;
mod heap;
mod library;
mod list;
pub mod node;
pub mod number;
mod operators;
mod output;
mod print;
pub mod query;
mod run;
mod selectors;
mod sharing;
mod space;
pub mod text;
mod types;
mod update;
pub mod value;
mod view;

pub use collector::{Roots, Tracer};
pub use data_printer::{DataPrinter, Whnf};
pub use dict::SMALL_DICT;
pub use fault::{Fault, Kind};
pub use heap::{Heap, INLINE_SLACK, NOTES};
pub use library::{Grants, HostFunction, Readings, Transcript, on_doubles, on_whole_numbers};
pub use list::{FIRST_ROOM, SHORT_LIST, SHORT_NUMBERS};
pub use llc_primitives::{
    Arith, Compare, Constructor, Constructors, ERROR, Effect, IntError, Native, OK, Primitive, TypeName,
};
pub use output::{Output, PrintStyle};
pub use run::{Failure, Interrupt, Limits, Outcome, Stats, TraceFrame};
pub use selectors::Selector;
pub use space::Space;
pub use types::{Term, TypeId};
pub use value::Value;
pub use view::View;

/// Everything that one running program owns, apart from its machine.
pub struct Runtime {
    pub heap: Heap,
    types: types::Types,
    declared: data::Declared,
    class_names: Vec<Box<str>>,
    literals: rustc_hash::FxHashMap<Box<str>, Value>,
    grants: Grants,
    outside: library::Outside,
    interrupt: Interrupt,
    /// How many elements have been copied because their list was shared.
    pub copied: u64,
    spine: Vec<update::Level>,
    history: Vec<node::Node>,
}

impl Runtime {
    pub fn new(limits: &Limits) -> Result<Runtime, Fault> {
        Ok(Runtime {
            heap: Heap::new(limits)?,
            types: types::Types::new(),
            declared: Default::default(),
            class_names: Vec::new(),
            literals: Default::default(),
            grants: limits.grants.clone(),
            outside: library::Outside::new(&limits.grants),
            interrupt: limits.interrupt.clone(),
            copied: 0,
            spine: Vec::new(),
            history: Vec::new(),
        })
    }

    /// Numbers a new class of closures or thunks, counting from 0. Its closures print as `<fun name>`.
    pub fn new_class(&mut self, name: &str) -> u32 {
        self.class_names.push(name.into());
        self.class_names.len() as u32 - 1
    }

    pub fn class_name(&self, class: u32) -> &str {
        &self.class_names[class as usize]
    }

    /// Collects garbage, and fails if what is left is over the limit.
    pub fn collect(&mut self, roots: &mut dyn Roots) -> Result<(), Fault> {
        self.heap.collect(roots, self.types.bytes())?;
        // Survivors can fill the room that native code counts on. A second collection promotes them.
        if self.heap.wants_collection() { self.heap.collect(roots, self.types.bytes()) } else { Ok(()) }
    }
}

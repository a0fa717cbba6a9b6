//! What goes into a run and what comes out, on every back end.

use crate::{Fault, Grants};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Debug)]
pub struct Limits {
    /// Bytes of live data.
    pub max_heap: usize,
    pub max_stack: usize,
    /// Collect after every allocation.
    pub gc_stress: bool,
    pub interrupt: Interrupt,
    pub grants: Grants,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            max_heap: 1 << 30,
            max_stack: 512 << 20,
            gc_stress: false,
            interrupt: Interrupt::default(),
            grants: Grants::default(),
        }
    }
}

/// Stops a run from another thread or from a signal handler.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicUsize>);

impl Interrupt {
    /// All ones, so that native code can fold the test into its stack check.
    pub const RAISED: usize = usize::MAX;

    pub fn raise(&self) {
        self.0.store(Interrupt::RAISED, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.store(0, Ordering::Relaxed);
    }

    #[inline]
    pub fn check(&self) -> Result<(), Fault> {
        if self.0.load(Ordering::Relaxed) == 0 { Ok(()) } else { Err(Fault::Interrupted) }
    }

    /// Holds 0 or [`Interrupt::RAISED`].
    pub fn word(&self) -> &Arc<AtomicUsize> {
        &self.0
    }
}

/// A figure is `None` where the back end has no such thing, or was not asked to count it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    pub steps: Option<u64>,
    /// Calls of the program's functions.
    pub supercombinator_reductions: Option<u64>,
    pub primitive_reductions: Option<u64>,
    /// Heap nodes.
    pub allocations: u64,
    pub allocated_bytes: u64,
    pub collections: u64,
    /// In entries: terms, addresses or words, with those on the dump.
    pub deepest_stack: Option<u64>,
    pub functions_compiled: Option<u64>,
    /// Spent in the JIT compiler.
    pub compile_time: Option<std::time::Duration>,
}

/// A call that was under way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceFrame {
    pub function: String,
    /// The bytes of the user's source that it had reached.
    pub span: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub fault: Fault,
    /// Innermost first, the user's code only, and at most [`Failure::MAX_TRACE`] long.
    /// The first is the error's place; there is none if no code was running.
    pub trace: Vec<TraceFrame>,
}

impl Failure {
    pub const MAX_TRACE: usize = 16;
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Failure {
        Failure { fault, trace: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub result: Result<(), Failure>,
    pub stats: Stats,
}

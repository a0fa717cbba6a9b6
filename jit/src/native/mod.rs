//! What native code shares with Rust.

mod exits;
mod frames;
pub mod helpers;
pub mod queries;

pub use exits::{Departure, ExitRecord, Source};
pub use frames::{FrameMap, Frames, Roots, Sites};

use crate::tier::Run;
use crate::units::{Key, UnitId};
use llc_runtime::{Fault, Output, Value};
use llc_vm::op::Compute;
use llc_vm::{Machine, Position};
use std::ptr::null_mut;
use std::rc::Rc;

/// The size of [`Context::words`].
pub const WORDS: usize = 4096;

/// How a call of native code has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Status {
    Returned,
    /// The VM must finish it: [`Context::pending`] has the frames.
    Exited,
    /// Its result is that of the application in the first word. Leaving that to the caller takes no stack.
    Thunk,
    /// The run must end, with [`Context::fault`].
    Failed,
}

/// An operation that native code leaves to the runtime, on the first `operands` words.
pub struct Request {
    /// `None` makes a list fresh.
    pub compute: Option<Compute>,
    pub operands: usize,
    pub takes: bool,
    pub at: Position,
}

/// What to report if a [`crate::ir::Claim`] is false.
pub struct ClaimRecord {
    pub pass: &'static str,
    pub fact: String,
    pub at: Position,
}

/// Why the VM has work to do.
pub enum Setback {
    Exit(*const ExitRecord),
    /// There is no code for this, which that unit has called.
    Missing(Key, Option<UnitId>),
}

/// A frame for the VM, and the values of its live slots.
pub type PendingFrame = (Position, Vec<(u32, Value)>);

#[repr(C)]
pub struct Context {
    /// Arguments and results that cross between Rust and native code.
    pub words: [u64; WORDS],
    pub status: Status,
    /// For `--stats`.
    pub calls: u64,
    pub primitives: u64,
    pub lowest_stack: u64,
    /// These are set for each entry into native code, during which their owners do not touch them.
    pub machine: *mut Machine,
    pub out: *mut Output<'static>,
    pub run: *mut Run,
    pub frames: Rc<Frames>,
    pub fault: Option<Fault>,
    /// Innermost first.
    pub pending: Vec<PendingFrame>,
    pub setback: Option<Setback>,
}

impl Context {
    pub fn new(frames: Rc<Frames>) -> Context {
        Context {
            words: [0; WORDS],
            status: Status::Returned,
            calls: 0,
            primitives: 0,
            lowest_stack: u64::MAX,
            machine: null_mut(),
            out: null_mut(),
            run: null_mut(),
            frames,
            fault: None,
            pending: Vec::new(),
            setback: None,
        }
    }
}

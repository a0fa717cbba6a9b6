//! The stack and the dump. They share one space and grow towards each other, so one comparison guards both.
//!
//! ```text
//! | frame | frame | current frame | .. free .. | newest dump entry | .. | oldest |
//!                 ^ base                       ^ dump
//! ```
//!
//! A callee's frame starts at its first argument, and its result replaces that.

use crate::encode::{Cell, Fast, SMALL_FRAME};
use crate::op::{Body, Operand};
use llc_runtime::{Fault, Space, Value};

/// An op of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub function: u32,
    pub pc: u32,
}

impl Position {
    /// As a scalar, for a builtin's first argument.
    pub fn to_value(self) -> Value {
        Value::small_int(i64::from(self.function) << 32 | i64::from(self.pc)).unwrap_or(Value::ZERO)
    }

    pub fn from_value(value: Value) -> Position {
        Position { function: (value.bits() >> 32) as u32, pc: value.bits() as u32 }
    }
}

/// The next op and the slots of a frame: the machine's registers, and an entry of the dump.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub ip: *const Cell,
    pub base: *mut Value,
}

/// Where the outermost function returns to, and where a frame stands while native code runs it.
static HALT: Cell = Cell::new(Fast::Halt, Position { function: u32::MAX, pc: 0 });

impl Frame {
    #[inline]
    pub fn is_halted(self) -> bool {
        std::ptr::eq(self.ip, &HALT)
    }

    #[inline]
    pub fn position(self) -> Position {
        // SAFETY: `ip` points at `HALT` or into a body, and a machine frees no body.
        unsafe { (*self.ip).position }
    }

    /// The slot must be in the frame; the decoder has sized that for every op.
    #[inline]
    pub fn slot<'a>(self, slot: u32) -> &'a mut Value {
        // SAFETY: `Stack::start` checked that the frame fits, and callers drop the reference at once.
        unsafe { &mut *self.base.add(slot as usize) }
    }

    #[inline]
    pub fn read(self, operand: Operand) -> Value {
        match operand {
            Operand::Slot(slot) => *self.slot(slot),
            Operand::Const(value) => value,
        }
    }
}

pub(crate) struct Stack {
    space: Space,
    limit: usize,
    pub current: Frame,
    pub dump: *mut Frame,
}

/// With this much room between a base and the dump, a small frame fits, and so does the entry for a call from it.
pub(crate) const MARGIN: usize = 8 * SMALL_FRAME as usize + 2 * size_of::<Frame>();

impl Stack {
    pub fn new(limit: usize) -> Result<Stack, Fault> {
        let space = Space::reserve(limit.saturating_add(MARGIN))?;
        let current = Frame { ip: &HALT, base: std::ptr::null_mut() };
        let mut stack = Stack { space, limit, current, dump: std::ptr::null_mut() };
        stack.clear();
        Ok(stack)
    }

    pub fn clear(&mut self) {
        self.current =
            Frame { ip: &HALT, base: std::ptr::with_exposed_provenance_mut(self.space.start() as usize) };
        self.dump = std::ptr::with_exposed_provenance_mut(self.space.end() as usize);
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Words in use below the current frame, and on the dump.
    pub fn depth(&self) -> u64 {
        (self.current.base as u64 - self.space.start() + self.space.end() - self.dump as u64) / 8
    }

    /// The suspended frames, newest first. Each `ip` is the op after its call, or halts if native code made that.
    pub fn suspended(&self) -> &[Frame] {
        let count = (self.space.end() - self.dump as u64) as usize / size_of::<Frame>();
        // SAFETY: the entries from `dump` to the end of the space have all been written.
        let all = unsafe { std::slice::from_raw_parts(self.dump, count) };
        // The oldest is the halted machine's.
        all.split_last().map_or(all, |(_, frames)| frames)
    }

    /// Makes `body` the current frame, at op `pc`, with nothing in its slots yet. With `above`, the old frame is
    /// suspended and the new one starts at that slot of it; without, the old one is replaced.
    #[inline]
    pub fn start(&mut self, body: &Body, pc: u32, above: Option<u32>) -> Result<Frame, Fault> {
        let base = self.current.base.wrapping_add(above.unwrap_or(0) as usize);
        if base as usize + 8 * body.frame as usize + MARGIN > self.dump as usize {
            return Err(Fault::StackLimit(self.limit));
        }
        if above.is_some() {
            let ip = if self.current.is_halted() { self.current.ip } else { self.current.ip.wrapping_add(1) };
            self.dump = self.dump.wrapping_sub(1);
            // SAFETY: the margin has room for the entry.
            unsafe { self.dump.write(Frame { ip, ..self.current }) };
        }
        self.current = Frame { ip: body.cells.as_ptr().wrapping_add(pc as usize), base };
        Ok(self.current)
    }

    /// Ends the current frame with this result.
    #[inline]
    pub fn finish(&mut self, result: Value) {
        *self.current.slot(0) = result;
        // SAFETY: a frame that is running has an entry to return to.
        self.current = unsafe { self.dump.read() };
        self.dump = self.dump.wrapping_add(1);
    }

    /// Lets go of the current frame's slots.
    pub fn halt(&mut self) {
        self.current.ip = &HALT;
        *self.current.slot(0) = Value::ZERO;
    }

    /// Goes on at this op of the current function.
    #[inline]
    pub fn jump(&mut self, pc: u32) {
        self.current.ip = self.current.ip.wrapping_offset(pc as isize - self.current.position().pc as isize);
    }
}

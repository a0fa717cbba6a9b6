//! The tight loop, as threaded code: each op has a handler, a function that ends by calling the next op's. Those
//! calls compile to jumps, so the state stays in registers, and each jump is predicted on its own.
//!
//! Rust does not promise that. So a chain of calls is cut off when its fuel is spent, which bounds the stack.

mod forms;
mod handlers;
mod slots;

pub(crate) use handlers::{Handler, fused, single};

use crate::Machine;
use crate::call::{Leaves, NO_LEAVES};
use crate::code::{Class, Func};
use crate::encode::Cell;
use crate::monitor::Monitor;
use crate::stack::{Frame, Stack};
use llc_runtime::{Fault, Runtime, Value};
use std::sync::atomic::AtomicUsize;

/// The ops in one chain of calls. Without optimisation, each takes a large frame.
const FUEL: u32 = if cfg!(all(optimised, not(debug_assertions))) { 1024 } else { 32 };

pub(crate) enum Stop {
    Halted,
    Slow,
    Allocated,
    Spent,
}

/// What is not in registers.
pub(crate) struct Context<'a, M> {
    runtime: &'a mut Runtime,
    stack: &'a mut Stack,
    interrupt: &'a AtomicUsize,
    functions: *const Func,
    classes: *const Class,
    globals: *const Value,
    leaves: Leaves,
    /// For each function, how many more calls the loop may make.
    allowance: &'a mut [u32],
    monitor: &'a mut M,
}

/// # Safety
/// The arguments must be those of a running machine.
#[inline(always)]
unsafe fn dispatch<M: Monitor>(
    ip: *const Cell,
    base: *mut Value,
    dump: *mut Frame,
    fuel: u32,
    context: &mut Context<M>,
) -> Stop {
    let fuel = fuel.wrapping_sub(1);
    if fuel == 0 {
        std::hint::cold_path();
        return context.stop(Frame { ip, base }, dump, Stop::Spent);
    }
    // SAFETY: the caller's promise.
    unsafe { M::handler(&*ip)(ip, base, dump, fuel, context) }
}

impl<M> Context<'_, M> {
    /// Whether the loop may start this function itself.
    #[inline(always)]
    fn admits(&mut self, function: u32) -> bool {
        let Some(left) = self.allowance.get_mut(function as usize) else { return true };
        left.checked_sub(1).map(|less| *left = less).is_some()
    }

    #[inline(always)]
    fn stop(&mut self, frame: Frame, dump: *mut Frame, why: Stop) -> Stop {
        (self.stack.current, self.stack.dump) = (frame, dump);
        why
    }
}

impl Machine {
    /// Runs the tight loop up to an op that needs [`Machine::step`]. Gives false if it has halted.
    pub(crate) fn run_fast<M: Monitor>(
        &mut self,
        mut monitor: M,
        allowance: &mut [u32],
    ) -> Result<bool, Fault> {
        loop {
            let Machine { runtime, code, stack, interrupt, .. } = self;
            let context = &mut Context {
                runtime,
                stack,
                interrupt: interrupt.word(),
                functions: code.functions.as_ptr(),
                classes: code.classes.as_ptr(),
                globals: code.globals.as_ptr(),
                leaves: NO_LEAVES,
                allowance: &mut *allowance,
                monitor: &mut monitor,
            };
            loop {
                let (Frame { ip, base }, dump) = (context.stack.current, context.stack.dump);
                // SAFETY: these are the machine's own.
                match unsafe { dispatch(ip, base, dump, FUEL, context) } {
                    Stop::Halted => return Ok(false),
                    Stop::Slow => return Ok(true),
                    Stop::Allocated => break,
                    Stop::Spent => {}
                }
            }
            self.poll()?;
        }
    }
}

//! The tight loop, as threaded code: each form of op has a function of its own, which ends by calling the next op's.
//! Those calls compile to jumps, so the state stays in registers, and each jump is predicted on its own.
//!
//! Rust does not promise that. So a chain of calls is cut off when its fuel is spent, which bounds the stack.

mod forms;

use crate::Machine;
use crate::call::{Leaves, NO_LEAVES};
use crate::code::{Class, Func};
use crate::encode::{Cell, Fast};
use crate::monitor::Monitor;
use crate::stack::{Frame, Stack};
use llc_runtime::{Fault, Runtime, Value};
use std::sync::atomic::AtomicUsize;

/// The ops in one chain of calls.
const FUEL: u32 = if cfg!(debug_assertions) { 32 } else { 1024 };

enum Stop {
    Halted,
    Slow,
    Allocated,
    Spent,
}

/// What is not in registers.
struct Context<'a, M> {
    runtime: &'a mut Runtime,
    stack: &'a mut Stack,
    interrupt: &'a AtomicUsize,
    functions: *const Func,
    classes: *const Class,
    globals: *const Value,
    leaves: Leaves,
    monitor: &'a mut M,
}

/// Takes the op, the frame's base, the dump's top and the fuel.
type Handler<M> = unsafe fn(*const Cell, *mut Value, *mut Frame, u32, &mut Context<M>, &Table<M>) -> Stop;

/// By [`Fast::form`].
struct Table<M>([Handler<M>; FORMS]);

const FORMS: usize = 112;
const _: () = assert!((Fast::Slow.form() as usize) < FORMS);

macro_rules! handlers {
    ($($row:literal)*) => { [$(handlers!($row: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)),*] };
    ($row:literal: $($column:literal)*) => { [$(forms::run::<{ 16 * $row + $column }, M> as Handler<M>),*] };
}

impl<M: Monitor> Table<M> {
    const ALL: Table<M> = {
        let rows = handlers!(0 1 2 3 4 5 6);
        Table(*rows.as_flattened().as_array().expect("there is a handler for each form"))
    };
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
    table: &Table<M>,
) -> Stop {
    let fuel = fuel.wrapping_sub(1);
    if fuel == 0 {
        std::hint::cold_path();
        return context.stop(Frame { ip, base }, dump, Stop::Spent);
    }
    // SAFETY: the caller's promise, and the table has every form.
    unsafe { table.0.get_unchecked((*ip).fast.form() as usize)(ip, base, dump, fuel, context, table) }
}

impl<M> Context<'_, M> {
    #[inline(always)]
    fn stop(&mut self, frame: Frame, dump: *mut Frame, why: Stop) -> Stop {
        (self.stack.current, self.stack.dump) = (frame, dump);
        why
    }
}

impl Machine {
    /// Runs the tight loop up to an op that needs [`Machine::step`]. Gives false if it has halted.
    pub(crate) fn run_fast<M: Monitor>(&mut self, mut monitor: M) -> Result<bool, Fault> {
        let table = const { &Table::<M>::ALL };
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
                monitor: &mut monitor,
            };
            loop {
                let (Frame { ip, base }, dump) = (context.stack.current, context.stack.dump);
                // SAFETY: these are the machine's own.
                match unsafe { dispatch(ip, base, dump, FUEL, context, table) } {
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

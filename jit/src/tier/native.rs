//! Entering native code, and taking over from it.
//!
//! An exit gives the VM only the frames of the one unit. If its caller is native too, that waits while the VM
//! finishes the call, on top of it. If its caller is the VM, that just goes on, so tail calls between the two take no
//! stack.

use super::{Arrival, Run};
use crate::backend::{Backend, Compiled};
use crate::emit::Addresses;
use crate::emit::stubs::Trampoline;
use crate::lift::Options;
use crate::native::{Context, Frames, Roots, Status};
use crate::shape::Convention;
use crate::units::{Key, UnitId, Units};
use llc_runtime::{Fault, Output, Space, Value};
use llc_vm::op::Operand;
use llc_vm::{Builtin, Machine, Position};
use std::ptr::NonNull;
use std::rc::Rc;

/// Kept free under the native stack's limit, for one frame and the Rust code that it calls, Cranelift included.
const STACK_RESERVE: usize = 8 << 20;

pub struct Native {
    pub backend: Backend,
    /// Owned. Native code and its helpers reach it by address, also while it is entered again.
    context: NonNull<Context>,
    frames: Rc<Frames>,
    stack: Space,
}

impl Drop for Native {
    fn drop(&mut self) {
        // SAFETY: it came from a box, and no native code is running.
        drop(unsafe { Box::from_raw(self.context.as_ptr()) });
    }
}

fn address<T>(pointer: *const T) -> u64 {
    pointer.expose_provenance() as u64
}

impl Native {
    pub fn new(machine: &mut Machine, units: &mut Units, options: Options) -> Option<Native> {
        let stack = Space::reserve(machine.max_stack().checked_add(STACK_RESERVE)?).ok()?;
        // An embedder's writer runs on this stack too, and makes no checks. Past the end it must fault.
        // SAFETY: the page is ours and holds nothing.
        unsafe { region::protect(stack.start() as *const u8, 1, region::Protection::NONE) }.ok()?;
        let frames = Rc::new(Frames::default());
        let context = NonNull::from(Box::leak(Box::new(Context::new(frames.clone()))));
        units.make_entries(machine.code.classes.len());
        let heap = &mut machine.runtime.heap;
        let backend = Backend::new(Addresses {
            context: address(context.as_ptr()),
            segment: address(frames.newest.as_ptr()),
            heap_top: address(heap.top()),
            heap_limit: address(heap.limit()),
            young: (heap.young().start, heap.young().end),
            notes: address(heap.notes()),
            empty_buffer: heap.empty_buffer().bits(),
            globals: address(machine.code.globals.as_mut_ptr()),
            interrupt: address(machine.interrupt.word().as_ptr()),
            stack_limit: stack.start() + STACK_RESERVE as u64,
            entries: units.table(),
            allocations: if options.count { address(heap.allocations()) } else { 0 },
            activity: machine.profiler.as_ref().map_or(0, |profiler| address(profiler.activity())),
            stubs: Default::default(),
        });
        let Some(backend) = backend else {
            // SAFETY: it came from a box just now.
            drop(unsafe { Box::from_raw(context.as_ptr()) });
            return None;
        };
        units.fill_thunk_entries(backend.addresses.stubs.force);
        machine.native = Some(Box::new(Roots(frames.clone())));
        Some(Native { backend, context, frames, stack })
    }

    fn context<'a>(&self) -> &'a mut Context {
        // SAFETY: callers drop the reference before native code runs.
        unsafe { &mut *self.context.as_ptr() }
    }

    pub fn counts(&self) -> (u64, u64) {
        (self.context().calls, self.context().primitives)
    }

    pub fn install(&mut self, batch: Vec<Option<Compiled>>) -> Vec<Option<u64>> {
        self.backend.install(batch, &self.frames)
    }

    /// Each turn between native code and the VM takes much stack. Past half of it the VM goes on alone, on its own.
    pub fn has_room(&self) -> bool {
        let middle = self.backend.addresses.stack_limit.midpoint(self.stack.end());
        !self.frames.is_nested() || self.frames.newest.get().inner > middle
    }
}

psm::psm_stack_manipulation! {
    yes {
        /// # Safety
        /// The stack must be unused, and `code` must not unwind.
        unsafe fn on_stack(start: u64, bytes: usize, code: impl FnOnce() -> Status) -> Status {
            // SAFETY: the caller's promise, and a space is aligned.
            unsafe { psm::on_stack(start as *mut u8, bytes, code) }
        }
    }
    no {
        unsafe fn on_stack(_: u64, _: usize, _: impl FnOnce() -> Status) -> Status {
            unreachable!("such a host has no JIT")
        }
    }
}

impl Run {
    fn context<'a>(&self) -> &'a mut Context {
        self.native.as_ref().expect("native code has run").context()
    }

    /// Runs a unit in place of the function that the machine has just entered.
    pub(super) fn run_unit(
        &mut self,
        machine: &mut Machine,
        out: &mut Output,
        id: UnitId,
    ) -> Result<Option<Arrival>, Fault> {
        let (Some(native), unit) = (&mut self.native, &mut self.units.all[id]) else { return Ok(None) };
        let Key::Direct(function, convention) = &unit.key else { return Ok(None) };
        unit.trampoline = unit.trampoline.or_else(|| native.backend.trampoline(convention));
        let (Some(trampoline), Some(code)) = (unit.trampoline, unit.code()) else { return Ok(None) };
        let (function, result, lang) = (*function, convention.result, machine.code.lang);
        for (word, (slot, rep)) in native.context().words.iter_mut().zip(convention.passed()) {
            *word = rep.unbox(machine.read(Operand::Slot(slot)), lang);
        }
        let status = self.call(machine, out, trampoline, code);
        if status == Status::Returned {
            // SAFETY: the trampoline has put the result there, as the convention says.
            let value = unsafe { result.boxed(self.context().words[0], lang) };
            self.context().words[0] = value.bits();
            if self.policy.is_watching() {
                self.profile.returned(function, value);
            }
        }
        self.take_over(machine, out, status)
    }

    /// Runs the code of a thunk for the current op, which evaluates it.
    pub(super) fn run_thunk(
        &mut self,
        machine: &mut Machine,
        out: &mut Output,
        thunk: Value,
    ) -> Result<Option<Arrival>, Fault> {
        machine.resume(Position { function: Builtin::Force.function(), pc: 0 }, true, std::iter::empty())?;
        self.context().words[0] = thunk.bits();
        self.take_over(machine, out, Status::Thunk)
    }

    fn call(&mut self, machine: &mut Machine, out: &mut Output, trampoline: Trampoline, code: u64) -> Status {
        let Some(Native { frames, stack, .. }) = &self.native else { return Status::Failed };
        let (frames, start, bytes, end) = (frames.clone(), stack.start(), stack.bytes(), stack.end());
        let (context, depth) = (self.context(), machine.stack_depth());
        machine.hand_over();
        (context.machine, context.out, context.run) =
            (&raw mut *machine, std::ptr::from_mut(out).cast(), &raw mut *self);
        let is_nested = frames.is_nested();
        // SAFETY: the arguments fit the convention for which the trampoline was made, and nothing in it unwinds. The
        // stack is unused unless this is running on it.
        let status = frames.enter(|| unsafe {
            if is_nested { trampoline(code) } else { on_stack(start, bytes, || trampoline(code)) }
        });
        let used = end.saturating_sub(std::mem::replace(&mut self.context().lowest_stack, u64::MAX));
        self.deepest = self.deepest.max(depth + used / 8);
        status
    }

    /// Goes on after native code that has run in place of the current frame.
    fn take_over(
        &mut self,
        machine: &mut Machine,
        out: &mut Output,
        mut status: Status,
    ) -> Result<Option<Arrival>, Fault> {
        loop {
            // SAFETY: with the statuses for which it is used, the first word is a value.
            let value = || unsafe { Value::from_bits(self.context().words[0]) };
            match status {
                Status::Returned => {
                    machine.finish(value());
                    return machine.poll().map(|()| None);
                }
                Status::Exited => return self.resume_pending(machine, false),
                Status::Failed => return Err(self.take_fault()),
                Status::Thunk => {
                    let (thunk, generic) = (value(), Convention::generic(1));
                    let code = thunk.as_application().and_then(|node| self.units.thunk_code(node.aux()));
                    let trampoline = code.and_then(|_| self.native.as_mut()?.backend.trampoline(&generic));
                    let Some((trampoline, code)) = trampoline.zip(code) else {
                        let at = Position { function: Builtin::Force.function(), pc: 0 };
                        return machine.resume(at, false, [(0, thunk)].into_iter()).map(|()| None);
                    };
                    status = self.call(machine, out, trampoline, code);
                }
            }
        }
    }

    fn take_fault(&self) -> Fault {
        self.context().fault.take().unwrap_or(Fault::Malformed("native code has failed without a fault"))
    }

    /// Puts the frames that native code has left on the VM's stack.
    fn resume_pending(&mut self, machine: &mut Machine, mut calls: bool) -> Result<Option<Arrival>, Fault> {
        let (frames, setback) = (std::mem::take(&mut self.context().pending), self.context().setback.take());
        for (at, slots) in frames.into_iter().rev() {
            machine.resume(at, std::mem::replace(&mut calls, true), slots.into_iter())?;
        }
        let arrival = setback.and_then(|setback| self.learn(machine, setback));
        machine.poll().map(|()| arrival)
    }

    /// Finishes in the VM the call that has exited, for a native caller.
    pub(crate) fn finish_call(&mut self, machine: &mut Machine, out: &mut Output) -> Result<Value, Fault> {
        let mark = machine.mark();
        let done = self.resume_pending(machine, true).and_then(|arrival| self.drive(machine, out, arrival));
        done.map(|()| machine.take_result()).inspect_err(|_| machine.unwind_to(mark))
    }
}

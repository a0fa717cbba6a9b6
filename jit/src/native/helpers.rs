//! The Rust functions that native code calls. None may panic, since native frames have no unwind tables.
//!
//! # Safety
//! Each must be called through a stub, with the run's context and the argument that it describes.

use super::{ClaimRecord, Context, ExitRecord, Request, Setback, Status};
use crate::units::Key;
use llc_runtime::node::Shape;
use llc_runtime::value::{CLOSURE, THUNK};
use llc_runtime::{Fault, Native, Output, Value};
use llc_vm::op::Compute;
use llc_vm::{Builtin, Machine, Place, Position};

pub type Helper = unsafe extern "C" fn(*mut Context, u64);

impl Context {
    fn machine<'a>(&self) -> &'a mut Machine {
        // SAFETY: see the field.
        unsafe { &mut *self.machine }
    }

    /// Leaves the value in the first word, or else [`Value::FAILED`].
    #[inline]
    fn answer(&mut self, result: Result<Value, Fault>) {
        (self.words[0], self.status) = match result {
            Ok(value) => (value.bits(), Status::Returned),
            Err(fault) => {
                self.fault = Some(fault);
                self.frames.report(self.machine());
                (Value::FAILED.bits(), Status::Failed)
            }
        };
    }

    /// Collects if that is due.
    #[inline]
    fn poll(&self, mut value: Value) -> Result<Value, Fault> {
        if self.machine().runtime.heap.wants_collection() {
            self.frames.holding(&mut value, || self.machine().poll())?;
        }
        Ok(value)
    }

    #[cold]
    fn conclude(&mut self, request: &Request, result: Result<Value, Fault>) {
        let machine = self.machine();
        if let Some(profiler) = &mut machine.profiler {
            profiler.note_copies(request.at, &machine.runtime);
        }
        self.answer(result.and_then(|value| self.poll(value)));
    }

    /// Leaves a call to the VM.
    fn defer(&mut self, function: u32, arguments: Vec<(u32, Value)>) {
        self.pending.push((Position { function, pc: 0 }, arguments));
        self.status = Status::Exited;
    }
}

/// The helper for a [`Request`]. The commonest operations have their own, which is quicker.
pub fn for_operation(compute: Option<Compute>) -> Helper {
    macro_rules! helper {
        (|$machine:ident, $values:ident, $request:pat_param, $out:pat_param| $work:expr) => {{
            unsafe extern "C" fn helper(context: *mut Context, request: u64) {
                // SAFETY: the caller's promise.
                unsafe { serve(context, request, |$machine, $values, $request, $out| $work) }
            }
            helper
        }};
    }
    macro_rules! library {
        ($name:ident) => {
            helper!(|machine, values, _, out| machine.runtime.native(Native::$name, values, out))
        };
    }
    match compute {
        None => helper!(|machine, values, _, _| machine.runtime.freshen(values[0]).map(|()| Value::ZERO)),
        Some(Compute::Room) => helper!(|machine, values, _, _| Ok(machine.runtime.room(values[0]))),
        Some(Compute::Append) => {
            helper!(|machine, values, _, _| machine.runtime.append_owned(values[0], values[1]))
        }
        Some(Compute::Prepend) => {
            helper!(|machine, values, _, _| machine.runtime.prepend_owned(values[0], values[1]))
        }
        Some(Compute::Join) => {
            helper!(|machine, values, _, _| machine.runtime.join_owned(values[0], values[1]))
        }
        Some(Compute::Replace) => helper!(|machine, values, _, _| {
            machine.runtime.replace_quickly(values[0], &values[1..values.len() - 1], values[values.len() - 1])
        }),
        Some(Compute::List) => helper!(|machine, values, _, _| machine.runtime.list(values)),
        Some(Compute::Native(Native::Get)) => library!(Get),
        Some(Compute::Native(Native::Has)) => library!(Has),
        Some(Compute::Native(Native::Remove)) => library!(Remove),
        Some(Compute::Native(Native::Slice)) => library!(Slice),
        Some(Compute::Native(Native::Find)) => library!(Find),
        Some(Compute::Native(Native::Repeat)) => library!(Repeat),
        Some(Compute::Native(Native::Show)) => library!(Show),
        Some(_) => helper!(|machine, values, request, out| {
            let result =
                request.compute.map_or(Ok(Value::ZERO), |compute| machine.compute(compute, values, out))?;
            if request.takes && values[0].shares_parts() {
                result.share();
            }
            Ok(result)
        }),
    }
}

/// Takes a [`Request`], with its operands in the words.
#[inline(always)]
unsafe fn serve(
    context: *mut Context,
    request: u64,
    work: impl FnOnce(&mut Machine, &[Value], &Request, &mut Output) -> Result<Value, Fault>,
) {
    // SAFETY: the caller's promise, and its unit owns the request.
    let (context, request) = unsafe { (&mut *context, &*(request as *const Request)) };
    // SAFETY: native code has put that many live values there. `out` is set like `machine`.
    let (operands, out) = unsafe {
        (std::slice::from_raw_parts(context.words.as_ptr().cast(), request.operands), &mut *context.out)
    };
    let machine = context.machine();
    match work(machine, operands, request, out) {
        Ok(value) if machine.profiler.is_none() && !machine.runtime.heap.wants_collection() => {
            context.words[0] = value.bits()
        }
        result => context.conclude(request, result),
    }
}

pub unsafe extern "C" fn collect(context: *mut Context, _: u64) {
    // SAFETY: the caller's promise.
    let context = unsafe { &mut *context };
    context.answer(context.poll(Value::ZERO));
}

/// Takes a string whose buffer is wide.
pub unsafe extern "C" fn spelling(context: *mut Context, string: u64) {
    // SAFETY: the caller's promise.
    unsafe { (&mut *context).words[0] = Value::from_bits(string).spelling() };
}

pub unsafe extern "C" fn flush_notes(context: *mut Context, _: u64) {
    // SAFETY: the caller's promise.
    unsafe { &*context }.machine().runtime.heap.flush_notes();
}

/// The run is interrupted, or the stack is full.
pub unsafe extern "C" fn stop(context: *mut Context, _: u64) {
    // SAFETY: the caller's promise.
    let context = unsafe { &mut *context };
    let machine = context.machine();
    context.answer(machine.interrupt.check().and(Err(Fault::StackLimit(machine.max_stack()))));
}

/// The unit of a `try` has failed. If that catches the fault, the VM is left to return the error.
pub unsafe extern "C" fn catch(context: *mut Context, _: u64) {
    // SAFETY: the caller's promise.
    let context = unsafe { &mut *context };
    context.words[0] = Value::FAILED.bits();
    match context.fault.take().map(|fault| context.machine().caught(fault)) {
        Some(Ok(error)) => {
            context.words[0] = error.bits();
            context.defer(Builtin::Identity.function(), vec![(0, error)]);
        }
        uncaught => context.fault = uncaught.and_then(Result::err),
    }
}

/// Takes the [`ClaimRecord`] of a claim that is false.
pub unsafe extern "C" fn refute(context: *mut Context, record: u64) {
    // SAFETY: the caller's promise, and its unit owns the record.
    let (context, record) = unsafe { (&mut *context, &*(record as *const ClaimRecord)) };
    context.machine().add_place(Place { at: record.at, passed: false });
    context.answer(Err(Fault::FalseClaim { pass: record.pass, fact: record.fact.as_str().into() }));
}

/// Takes an [`ExitRecord`], with its values in the words.
pub unsafe extern "C" fn exit(context: *mut Context, record: u64) {
    // SAFETY: the caller's promise, and its unit owns the record.
    unsafe {
        let (context, record) = (&mut *context, &*(record as *const ExitRecord));
        let machine = context.machine();
        record.departure.take(
            &context.words,
            &mut machine.runtime.heap,
            machine.code.lang,
            &mut context.pending,
        );
        context.setback = Some(Setback::Exit(record));
    }
}

/// Takes the numbers of a caller, in the high half, and of a unit that has no code. The arguments are in the words.
pub unsafe extern "C" fn missing_unit(context: *mut Context, units: u64) {
    // SAFETY: the caller's promise. `run` is set like `machine`.
    let (context, key) = unsafe { (&mut *context, (*(*context).run).key(units as u32 as usize)) };
    let (convention, lang) = (key.convention(), context.machine().code.lang);
    // SAFETY: they are passed as the convention says.
    let arguments = convention
        .passed()
        .zip(&context.words)
        .map(|((slot, rep), bits)| (slot, unsafe { rep.boxed(*bits, lang) }));
    context.defer(key.stand_in(), arguments.collect());
    context.setback = Some(Setback::Missing(key, Some((units >> 32) as usize)));
}

/// The same for a closure that is applied to as many arguments as the low half says.
pub unsafe extern "C" fn missing_entry(context: *mut Context, numbers: u64) {
    // SAFETY: the caller's promise.
    let (context, count) = unsafe { (&mut *context, numbers as u32) };
    // SAFETY: these are the place, the closure and the arguments.
    let arguments: Vec<(u32, Value)> = (0..2 + count)
        .zip(&context.words)
        .map(|(slot, bits)| (slot, unsafe { Value::from_bits(*bits) }))
        .collect();
    let key = Key::Apply(arguments[1].1.node(CLOSURE).map_or(0, |closure| closure.aux()), count);
    context.defer(key.stand_in(), arguments);
    context.setback = Some(Setback::Missing(key, Some((numbers >> 32) as usize)));
}

/// Takes a thunk that has no code, or is no application, or that is to wait for a collection.
pub unsafe extern "C" fn force(context: *mut Context, thunk: u64) {
    // SAFETY: the caller's promise. `run` is set like `machine`.
    let (context, run, thunk) = unsafe { (&mut *context, &*(*context).run, Value::from_bits(thunk)) };
    let Ok(thunk) = context.poll(thunk).map_err(|fault| context.answer(Err(fault))) else { return };
    let value = context.machine().runtime.heap.resolve(thunk);
    context.answer(Ok(value));
    let Some(node) = value.node(THUNK) else { return };
    if node.is(Shape::Application) && run.has_thunk_code(node.aux()) {
        context.status = Status::Thunk;
        return;
    }
    let key = Key::Thunk(node.aux());
    context.defer(key.stand_in(), vec![(0, thunk)]);
    context.setback = node.is(Shape::Application).then_some(Setback::Missing(key, None));
}

/// A callee has exited. The VM finishes its work, so that the caller can go on.
pub unsafe extern "C" fn resume(context: *mut Context, _: u64) {
    // SAFETY: the caller's promise. No reference to the context is kept while the VM runs, which may come back here.
    unsafe {
        let (run, machine, out) = ((*context).run, (*context).machine, (*context).out);
        let result = (*run).finish_call(&mut *machine, &mut *out);
        ((*context).run, (*context).machine, (*context).out) = (run, machine, out);
        (*context).answer(result);
    }
}

pub extern "C" fn remainder(a: f64, b: f64) -> f64 {
    llc_runtime::number::remainder(a, b)
}

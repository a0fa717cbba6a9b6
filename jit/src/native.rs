//! What native code shares with Rust, and the Rust functions that it calls.
//!
//! None of these calls back into native code or the interpreter, and none may panic, since native frames have no
//! unwind tables.

use crate::shape::Shape;
use llc_bytecode::Lang;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::{Fault, Output, Runtime, Tracer, Value};
use llc_vm::op::Compute;
use llc_vm::{Machine, Mentions, Position};
use rustc_hash::FxHashMap;
use std::ptr::null_mut;

/// The size of [`Context::words`].
pub const WORDS: usize = 2048;
/// In the header of a list in registers: no other list shares its buffer.
pub const OWNED: u64 = 1 << 7;
/// After a fault only this many frames are kept, for the call trace.
const TRACE_FRAMES: usize = 64;

/// Where an exit finds a value.
#[derive(Debug)]
pub enum Source {
    Const(Value),
    /// These are indexes into [`Context::words`].
    Word(u32),
    /// An L-Lang number that is held as an integer.
    Int(u32),
    /// The four words of a list, from this one on.
    List(u32),
    /// Data or a closure that native code never built.
    Node(NodeShape, u32, Vec<Source>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Something that the code counted on is not so, or the op fails.
    Guard,
    /// The op had never run.
    Unreached,
    /// This unit, which is to be called, has no code.
    MissingUnit(usize),
    /// The closure or thunk at hand has no entry in the table.
    MissingEntry,
    /// A callee has exited, or the run is ending.
    Passing,
}

#[derive(Debug)]
pub struct Exit {
    pub unit: usize,
    pub reason: Reason,
    /// The VM frames that this native frame stands for, innermost first, with their live slots.
    pub frames: Vec<(Position, Vec<(u32, Source)>)>,
}

/// An operation that native code leaves to the runtime, on the first `operands` words.
pub struct Request {
    pub compute: Compute,
    pub operands: usize,
}

/// What a frame holds during a call that can collect.
#[derive(Clone, Debug, Default)]
pub struct FrameMap {
    /// Offsets from the frame pointer.
    pub roots: Vec<i32>,
    /// The code that it can still run, which decides what CAFs live.
    pub positions: Vec<Position>,
    pub classes: Vec<u32>,
}

#[repr(C)]
pub struct Context {
    /// Arguments and results that cross between Rust and native code.
    pub words: [u64; WORDS],
    /// The frame pointers of the stub that called Rust, and of the trampoline that Rust called.
    pub inner_frame: u64,
    pub outer_frame: u64,
    /// For `--stats`.
    pub calls: u64,
    pub primitives: u64,
    pub lowest_stack: u64,
    pub machine: *mut Machine,
    pub out: *mut Output<'static>,
    /// By return address.
    pub maps: FxHashMap<u64, FrameMap>,
    pub fault: Option<Fault>,
    /// The innermost exit's unit and reason.
    pub cause: Option<(usize, Reason)>,
    /// Frames for the VM, innermost first, each with how many of `slots` are its own.
    pub frames: Vec<(Position, u32)>,
    pub slots: Vec<(u32, Value)>,
}

impl Context {
    pub fn new() -> Context {
        Context {
            words: [0; WORDS],
            inner_frame: 0,
            outer_frame: 0,
            calls: 0,
            primitives: 0,
            lowest_stack: u64::MAX,
            machine: null_mut(),
            out: null_mut(),
            maps: FxHashMap::default(),
            fault: None,
            cause: None,
            frames: Vec::new(),
            slots: Vec::new(),
        }
    }

    fn machine<'a>(&self) -> &'a mut Machine {
        // SAFETY: set for each entry into native code, during which its caller does not touch the machine.
        unsafe { &mut *self.machine }
    }
}

pub type Helper = unsafe extern "C" fn(&mut Context, u64);

/// Leaves the result, or [`Value::FAILED`], in the first word. The VM then fails in the same way.
pub unsafe extern "C" fn compute(context: &mut Context, request: u64) {
    // SAFETY: native code passes the address of a request that its unit owns, after putting that many live
    // values in `words`. `out` is set like `machine`.
    let (request, operands, out) = unsafe {
        let request = &*(request as *const Request);
        (
            request,
            std::slice::from_raw_parts(context.words.as_ptr().cast(), request.operands),
            &mut *context.out,
        )
    };
    context.words[0] =
        context.machine().compute(request.compute, operands, out).unwrap_or(Value::FAILED).bits();
}

pub unsafe extern "C" fn flush_notes(context: &mut Context, _: u64) {
    context.machine().runtime.heap.flush_notes();
}

/// A function's first check has failed.
pub unsafe extern "C" fn stop(context: &mut Context, _: u64) {
    let machine = context.machine();
    context.fault = Some(machine.interrupt.check().err().unwrap_or(Fault::StackLimit(machine.max_stack())));
}

pub extern "C" fn remainder(a: f64, b: f64) -> f64 {
    llc_runtime::number::remainder(a, b)
}

/// Leaves 1 in the first word if the run must end.
pub unsafe extern "C" fn collect(context: &mut Context, _: u64) {
    let mut trace = |tracer: &mut Tracer, mentions: &mut Mentions| {
        let (mut frame, mut last) = (context.inner_frame, (0, None));
        loop {
            // SAFETY: frame pointers are kept, so each frame starts with its caller's and the return address.
            let [caller, address] = unsafe { (frame as *const [u64; 2]).read() };
            if caller == context.outer_frame {
                return;
            }
            if address != last.0 {
                last = (address, context.maps.get(&address));
                debug_assert!(last.1.is_some(), "every call that can collect has a map");
                if let Some(map) = last.1.filter(|_| mentions.wanted()) {
                    map.positions.iter().for_each(|position| mentions.add_position(*position));
                    map.classes.iter().for_each(|class| mentions.add_class(*class));
                }
            }
            tracer.count_frame();
            for offset in last.1.map_or(&[][..], |map| &map.roots) {
                // SAFETY: the caller put a live value there before this call, and reads it back afterwards.
                tracer.visit(unsafe { &mut *(caller.wrapping_add_signed(i64::from(*offset)) as *mut Value) });
            }
            frame = caller;
        }
    };
    context.fault = context.machine().collect(Some(&mut trace)).err();
    context.words[0] = u64::from(context.fault.is_some());
}

/// Records the VM frames that the calling frame stands for.
pub unsafe extern "C" fn exit(context: &mut Context, exit: u64) {
    // SAFETY: native code passes the address of an exit that its unit owns.
    let exit = unsafe { &*(exit as *const Exit) };
    let (runtime, failed) = (&mut context.machine().runtime, context.fault.is_some());
    context.cause.get_or_insert((exit.unit, exit.reason));
    if failed && context.frames.len() >= TRACE_FRAMES {
        return;
    }
    for (position, slots) in &exit.frames {
        for (slot, source) in slots {
            // A collection that failed has left old addresses behind, and nothing will read them.
            let skipped = failed && matches!(source, Source::Node(..) | Source::List(_));
            // SAFETY: native code has put the exit's values in `words`.
            let value = if skipped { Value::ZERO } else { unsafe { source.value(&context.words, runtime) } };
            context.slots.push((*slot, value));
        }
        context.frames.push((*position, slots.len() as u32));
    }
}

impl Source {
    /// How a result of this shape lies in the words from `next` on.
    pub fn of_result(shape: &Shape, lang: Lang, next: &mut u32) -> Source {
        if let Shape::Product(parts) = shape {
            return Source::Node(
                NodeShape::Data,
                0,
                parts.iter().map(|part| Source::of_result(part, lang, next)).collect(),
            );
        }
        if *shape == Shape::Window {
            *next += 4;
            return Source::List(*next - 4);
        }
        *next += 1;
        if *shape == Shape::Int && lang == Lang::L { Source::Int(*next - 1) } else { Source::Word(*next - 1) }
    }

    /// # Safety
    /// The words that it names must hold what it says.
    pub unsafe fn value(&self, words: &[u64], runtime: &mut Runtime) -> Value {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Source::Const(value) => *value,
                Source::Word(index) => Value::from_bits(words[*index as usize]),
                Source::Int(index) => Value::number(words[*index as usize] as i64 as f64),
                Source::List(first) => {
                    let word = |offset: usize| words[*first as usize + offset];
                    runtime.list_of_words([word(0) & !OWNED, word(1), word(2), word(3)])
                }
                Source::Node(shape, aux, fields) => {
                    let fields: Vec<Value> = fields.iter().map(|field| field.value(words, runtime)).collect();
                    runtime.heap.build(*shape, *aux, fields.into_iter())
                }
            }
        }
    }
}

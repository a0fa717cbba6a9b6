//! What the collector must keep.
//!
//! A CAF is a root only while some code that can still run mentions it: the rest of a frame's function, or the
//! function of a live closure or thunk. That is worked out in major collections.

use crate::Machine;
use crate::code::{Code, GlobalUse};
use crate::op::{Compute, Kind, Operand};
use crate::stack::{Frame, Position};
use llc_bytecode::{Instr, Lang};
use llc_runtime::{DataPrinter, Fault, Roots, Tracer, Value};
use rustc_hash::FxHashSet;

/// The code that frames can still run. It is gathered only if there are CAFs to decide on.
pub struct Mentions {
    wanted: bool,
    positions: FxHashSet<Position>,
    classes: Vec<u32>,
}

impl Mentions {
    #[inline]
    pub fn wanted(&self) -> bool {
        self.wanted
    }

    /// A frame goes on at this op.
    pub fn add_position(&mut self, position: Position) {
        self.positions.insert(position);
    }

    /// A frame has a closure of this class that is not in the heap.
    pub fn add_class(&mut self, class: u32) {
        self.classes.push(class);
    }
}

/// The frames of native code.
pub trait NativeFrames {
    fn trace(&self, tracer: &mut Tracer, mentions: &mut Mentions);
}

struct MachineRoots<'a> {
    code: &'a mut Code,
    current: Frame,
    suspended: &'a [Frame],
    printer: Option<&'a mut DataPrinter<Value>>,
    native: Option<&'a dyn NativeFrames>,
    /// Empty unless CAFs are being decided on.
    reached_functions: Vec<bool>,
    reached_globals: Vec<bool>,
}

impl Machine {
    /// Collects, if that is due.
    #[inline]
    pub fn poll(&mut self) -> Result<(), Fault> {
        if self.runtime.heap.wants_collection() { self.collect() } else { Ok(()) }
    }

    #[inline(never)]
    fn collect(&mut self) -> Result<(), Fault> {
        let _collecting = self.profiler.as_ref().map(|profiler| profiler.during(crate::Activity::Collecting));
        let mut roots = MachineRoots {
            code: &mut self.code,
            current: self.stack.current,
            suspended: self.stack.suspended(),
            printer: self.printer.as_mut(),
            native: self.native.as_deref(),
            reached_functions: Vec::new(),
            reached_globals: Vec::new(),
        };
        self.runtime.collect(&mut roots)
    }
}

impl MachineRoots<'_> {
    fn frame(&self, frame: Frame, end: u32, tracer: &mut Tracer, mentions: &mut Mentions) {
        let at = frame.position();
        tracer.count_frame();
        for slot in self.code.decoded(at.function).live_slots(at.pc, end) {
            tracer.visit(frame.slot(slot));
        }
        if mentions.wanted {
            mentions.add_position(at);
        }
    }

    fn reach_global(&mut self, global: u32, tracer: &mut Tracer) {
        if !std::mem::replace(&mut self.reached_globals[global as usize], true) {
            tracer.visit(&mut self.code.globals[global as usize]);
        }
    }

    fn reach_functions(&mut self, mut work: Vec<u32>, tracer: &mut Tracer) {
        while let Some(id) = work.pop() {
            if std::mem::replace(&mut self.reached_functions[id as usize], true) {
                continue;
            }
            let crate::code::Origin::Chunk(chunk, index) = self.code.functions[id as usize].origin.clone()
            else {
                continue;
            };
            for instr in &chunk.program.functions[index as usize].code {
                work.extend(instr.function().map(|f| chunk.first_function + f));
                if let Instr::PushGlobal(global) = instr {
                    self.reach_global(chunk.globals[*global as usize], tracer);
                }
            }
        }
    }

    /// Follows the ops that can run from a position on. `seen` is shared, so each op is looked at once.
    fn reach_from(&mut self, start: Position, seen: &mut FxHashSet<Position>, tracer: &mut Tracer) {
        let body = self.code.decoded(start.function).clone();
        let (mut work, mut functions, mut classes) = (vec![start.pc], Vec::new(), Vec::new());
        while let Some(pc) = work.pop() {
            if !seen.insert(Position { pc, ..start }) {
                continue;
            }
            let op = &body.ops[pc as usize];
            match op.kind {
                Kind::Global(global) => self.reach_global(global, tracer),
                Kind::Call(f) | Kind::TailCall(f) => functions.push(f),
                Kind::Compute(Compute::Closure(c) | Compute::Suspend(c) | Compute::Hole(c)) => {
                    classes.push(c)
                }
                _ => {}
            }
            for operand in body.operands(op) {
                if let Operand::Const(value) = operand {
                    classes.extend(value.as_closure().map(|(class, _)| class));
                }
            }
            body.successors(pc, |next| work.push(next));
        }
        self.reach_functions(functions, tracer);
        self.trace_classes(&classes, tracer);
    }
}

impl Roots for MachineRoots<'_> {
    fn trace(&mut self, tracer: &mut Tracer) {
        let wanted = tracer.is_major() && self.code.lang == Lang::Core;
        let mut mentions = Mentions { wanted, positions: FxHashSet::default(), classes: Vec::new() };
        self.native.inspect(|native| native.trace(tracer, &mut mentions));
        if self.current.is_halted() {
            tracer.visit(self.current.slot(0));
        } else {
            self.frame(self.current, u32::MAX, tracer, &mut mentions);
        }
        let mut above = self.current.base;
        for &frame in self.suspended {
            if !frame.is_halted() {
                self.frame(frame, ((above as usize - frame.base as usize) / 8) as u32, tracer, &mut mentions);
            }
            above = frame.base;
        }
        self.printer.iter_mut().flat_map(|printer| printer.roots()).for_each(|root| tracer.visit(root));
        if !wanted {
            return self.code.globals.iter_mut().for_each(|global| tracer.visit(global));
        }
        self.reached_functions = vec![false; self.code.functions.len()];
        self.reached_globals = vec![false; self.code.globals.len()];
        for global in 0..self.code.globals.len() {
            if self.code.global_uses[global] != GlobalUse::Caf {
                self.reach_global(global as u32, tracer);
            }
        }
        let mut seen = FxHashSet::default();
        mentions.positions.into_iter().for_each(|position| self.reach_from(position, &mut seen, tracer));
        self.trace_classes(&mentions.classes, tracer);
    }

    fn trace_classes(&mut self, classes: &[u32], tracer: &mut Tracer) {
        if !self.reached_functions.is_empty() {
            let functions = classes.iter().map(|class| self.code.classes[*class as usize].function).collect();
            self.reach_functions(functions, tracer);
        }
    }

    fn finish(&mut self) {
        self.reached_functions.clear();
        for (global, reached) in self.reached_globals.drain(..).enumerate() {
            if !reached {
                self.code.globals[global] = Value::UNBOUND;
            }
        }
    }
}

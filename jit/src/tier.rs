//! When to compile, entering native code, and taking over from it.

use crate::Unsupported;
use crate::backend::{Addresses, Backend, Trampoline, check_host};
use crate::native::{Context, Reason, Source};
use crate::profile::Profile;
use crate::translate::{MAX_OPS, Options};
use crate::units::{Compiler, Key, Units};
use llc_runtime::value::{CLOSURE, THUNK};
use llc_runtime::{Fault, Output, Space, Stats};
use llc_vm::op::{Kind, Operand};
use llc_vm::{Builtin, Driver, Machine};
use std::time::{Duration, Instant};

/// Kept free under the native stack's limit, for one frame and the Rust code that it calls.
const STACK_RESERVE: usize = 2 << 20;
/// After an exit, a function is interpreted this many times more, to see what else has changed.
const REWARM: u32 = 50;
/// An op that has run this often past the threshold has little more to teach, except in the steps after an exit.
/// Such code, like a deep stack that an exit has left to the VM, gets the VM's tight loop.
const WATCHED: u32 = 2000;
/// Native code may lack a callee this many times before that is compiled.
const MISSES: u32 = 8;
/// A unit that has been compiled this often keeps its code, however often that exits.
const MAX_COMPILATIONS: u32 = 24;

/// The JIT back end: it interprets, and compiles what gets hot.
pub struct Jit {
    threshold: u32,
    count: bool,
    run: Option<Run>,
}

/// What belongs to one run. Native code has that run's addresses built in.
struct Run {
    threshold: u32,
    options: Options,
    profile: Profile,
    heat: Vec<Heat>,
    native: Option<Native>,
    /// The system would not give memory for native code.
    refused: bool,
    compile_time: Duration,
    deepest: u64,
    /// The steps still to be profiled in full, after an exit.
    watch: u32,
}

#[derive(Clone, Default)]
struct Heat {
    calls: u32,
    entry: Option<(usize, Trampoline)>,
    hopeless: bool,
}

struct Native {
    units: Units,
    backend: Backend,
    context: Box<Context>,
    stack: Space,
}

impl Jit {
    /// With `count`, native code keeps the counts of `--stats`, which slows it.
    pub fn new(threshold: u32, count: bool) -> Result<Jit, Unsupported> {
        check_host().map(|()| Jit { threshold, count, run: None })
    }
}

impl Driver for Jit {
    fn prepare(&mut self, _: &mut Machine) {
        self.run = None;
    }

    fn drive(&mut self, machine: &mut Machine, out: &mut Output) -> Result<(), Fault> {
        let run = self.run.get_or_insert_with(|| Run {
            threshold: self.threshold,
            options: Options { count: self.count, prune: self.threshold > 0, inline: true },
            profile: Profile::new(machine),
            heat: vec![Heat::default(); machine.code.functions.len()],
            native: None,
            refused: false,
            compile_time: Duration::ZERO,
            deepest: 0,
            watch: 0,
        });
        while !machine.is_halted() {
            let at = machine.position();
            // After an exit the interpreter takes at least one step, so that there is progress.
            if at.pc != 0 || !run.enter(machine, out, at.function)? {
                run.step(machine, out)?;
            }
        }
        Ok(())
    }

    fn report(&self, machine: &Machine, stats: &mut Stats) {
        let Some(run) = &self.run else { return };
        let native = run.native.as_ref();
        stats.functions_compiled = Some(native.map_or(0, |native| native.units.compiled));
        stats.compile_time = Some(run.compile_time);
        if self.count {
            let (calls, primitives) =
                native.map_or((0, 0), |native| (native.context.calls, native.context.primitives));
            stats.supercombinator_reductions = Some(machine.counts.calls + calls);
            stats.primitive_reductions = Some(machine.counts.primitives + primitives);
            stats.deepest_stack = Some(machine.counts.deepest.max(run.deepest));
        }
    }
}

impl Run {
    fn step(&mut self, machine: &mut Machine, out: &mut Output) -> Result<(), Fault> {
        let at = machine.position();
        let is_known = self.profile.sample(at).count > self.threshold.saturating_add(WATCHED);
        let is_dull = is_known || machine.code.decoded(at.function).ops.len() > MAX_OPS;
        self.watch = self.watch.saturating_sub(1);
        if is_dull && self.watch == 0 && !self.options.count && !machine.run_until_call()? {
            return Ok(());
        }
        let at = machine.position();
        let body = machine.code.decoded(at.function);
        let result = if body.ops.len() <= MAX_OPS { self.profile.before(machine, at, body) } else { None };
        machine.step_only(out)?;
        if let Some(slot) = result {
            self.profile.after(at, machine.read(Operand::Slot(slot)));
        }
        machine.poll()
    }

    /// The machine has just entered this function. Gives true if native code has run it to its end.
    fn enter(&mut self, machine: &mut Machine, out: &mut Output, function: u32) -> Result<bool, Fault> {
        let heat = &mut self.heat[function as usize];
        if heat.hopeless {
            return Ok(false);
        }
        // With a threshold of 0 nothing is known, and code is made for any arguments.
        if self.threshold > 0 || heat.calls > 0 {
            self.profile.enter(machine, function);
        }
        heat.calls = heat.calls.saturating_add(1);
        if heat.calls <= self.threshold || Builtin::numbers(function) {
            return Ok(false);
        }
        match self.ready(machine, function).or_else(|| self.compile_entry(machine, function)) {
            Some((unit, trampoline)) => self.run_native(machine, out, unit, trampoline),
            None => {
                self.heat[function as usize].hopeless = true;
                Ok(false)
            }
        }
    }

    fn ready(&self, machine: &Machine, function: u32) -> Option<(usize, Trampoline)> {
        let (id, trampoline) = self.heat[function as usize].entry?;
        let unit = &self.native.as_ref()?.units.all[id];
        let Key::Direct(_, convention) = &unit.key else { return None };
        let mut arguments = (0..).zip(&convention.parameters);
        let fits =
            arguments.all(|(slot, shape)| shape.admits(machine.read(Operand::Slot(slot)), machine.code.lang));
        (fits && unit.code.get() != 0).then_some((id, trampoline))
    }

    fn compile_entry(&mut self, machine: &mut Machine, function: u32) -> Option<(usize, Trampoline)> {
        if machine.code.decoded(function).ops.len() > MAX_OPS {
            return None;
        }
        let id = self.compile(machine, |machine, profile, units| units.usual(function, machine, profile))?;
        let native = self.native.as_mut()?;
        let trampoline =
            native.backend.trampoline(&native.units.all[id].key.convention(machine.code.lang))?;
        self.heat[function as usize].entry = Some((id, trampoline));
        self.ready(machine, function)
    }

    fn compile(
        &mut self,
        machine: &mut Machine,
        pick: impl Fn(&Machine, &Profile, &mut Units) -> usize,
    ) -> Option<usize> {
        let start = Instant::now();
        if self.native.is_none() && !self.refused {
            self.native = Native::new(machine);
            self.refused = self.native.is_none();
        }
        let Native { units, backend, context, .. } = self.native.as_mut()?;
        let id =
            Compiler { machine, profile: &mut self.profile, units, backend, context, options: self.options }
                .compile(pick);
        self.compile_time += start.elapsed();
        Some(id)
    }

    fn run_native(
        &mut self,
        machine: &mut Machine,
        out: &mut Output,
        id: usize,
        enter: Trampoline,
    ) -> Result<bool, Fault> {
        let Some(Native { units, context, stack, .. }) = &mut self.native else { return Ok(false) };
        let (unit, lang) = (&units.all[id], machine.code.lang);
        let Key::Direct(_, convention) = &unit.key else { return Ok(false) };
        let mut words = context.words.iter_mut();
        for (slot, shape) in (0..).zip(&convention.parameters) {
            let mut put = |word: u64| words.next().into_iter().for_each(|place| *place = word);
            shape.unpack(machine.read(Operand::Slot(slot)), lang, &mut put);
        }
        (context.machine, context.out) = (&raw mut *machine, std::ptr::from_mut(out).cast());
        let code = unit.code.get();
        // SAFETY: the stack is ours, aligned and unused. The arguments fit the unit's convention, for which the
        // trampoline was made. Nothing in it unwinds.
        let status = unsafe { psm::on_stack(stack.start() as *mut u8, stack.bytes(), || enter(code)) };
        let used = stack.end().saturating_sub(std::mem::replace(&mut context.lowest_stack, u64::MAX));
        self.deepest = self.deepest.max(machine.stack_depth() + used / 8);
        if status == 0 {
            // SAFETY: the trampoline has put the result there, as the convention says.
            let result = unsafe {
                Source::of_result(&convention.result, lang, &mut 0)
                    .value(&context.words, &mut machine.runtime)
            };
            machine.finish(result);
            return machine.poll().map(|()| true);
        }
        let (cause, fault) = (context.cause.take(), context.fault.take());
        self.watch = WATCHED;
        let resumed = resume(machine, context);
        fault.map_or(resumed, Err)?;
        if let Some((unit, reason)) = cause {
            self.learn(machine, unit, reason);
        }
        Ok(false)
    }

    /// Decides what to do about an exit. The machine stands at its op.
    fn learn(&mut self, machine: &mut Machine, id: usize, reason: Reason) {
        let Some(Native { units, .. }) = &mut self.native else { return };
        let at = machine.position();
        let missing = match reason {
            Reason::Passing => return,
            Reason::Guard | Reason::Unreached => None,
            Reason::MissingUnit(callee) => {
                units.outdated(callee, machine, &self.profile).is_none().then_some(callee)
            }
            Reason::MissingEntry => {
                let body = machine.code.decoded(at.function);
                let (op, operands) = (body.ops[at.pc as usize], body.operands(&body.ops[at.pc as usize]));
                let head = machine.read(operands[0]);
                let Some(class) = head.node(THUNK).or(head.node(CLOSURE)).map(|node| node.aux()) else {
                    return;
                };
                let key = if op.kind == Kind::Eval {
                    Key::Thunk(class)
                } else {
                    Key::Apply(class, operands.len() as u32 - 1)
                };
                Some(units.unit(key, None))
            }
        };
        if let Some(callee) = missing {
            units.all[callee].misses = units.all[callee].misses.saturating_add(1);
            if units.all[callee].misses > MISSES.min(self.threshold) && !units.all[callee].hopeless {
                self.compile_missing(machine, callee);
            }
            return;
        }
        if reason == Reason::Guard {
            self.profile.strike(at);
        }
        if units.all[id].compilations < MAX_COMPILATIONS {
            units.set_code(id, 0);
            if let Key::Direct(function, _) = units.all[id].key {
                self.heat[function as usize].calls = self.threshold.saturating_sub(REWARM).max(1);
            }
        }
    }

    fn compile_missing(&mut self, machine: &mut Machine, callee: usize) {
        // If translating it widens its convention, the key is out of date, and its callers will find that out.
        self.compile(machine, |machine, profile, units| match units.outdated(callee, machine, profile) {
            Some(function) => units.usual(function, machine, profile),
            None => callee,
        });
    }
}

/// Puts the frames that native code has left on the VM's stack, outermost first.
fn resume(machine: &mut Machine, context: &mut Context) -> Result<(), Fault> {
    let (mut frames, mut slots) = (std::mem::take(&mut context.frames), std::mem::take(&mut context.slots));
    let mut nested = false;
    while let Some((position, count)) = frames.pop() {
        machine.resume(position, nested, slots.drain(slots.len() - count as usize..))?;
        nested = true;
    }
    Ok(())
}

impl Native {
    fn new(machine: &mut Machine) -> Option<Native> {
        let stack = Space::reserve(machine.max_stack().checked_add(STACK_RESERVE)?).ok()?;
        // An embedder's writer runs on this stack too, and makes no checks. Past the end it must fault.
        // SAFETY: the page is ours and holds nothing.
        unsafe { region::protect(stack.start() as *const u8, 1, region::Protection::NONE) }.ok()?;
        let mut context = Box::new(Context::new());
        let backend = Backend::new(Addresses {
            context: (&raw mut *context).expose_provenance() as u64,
            heap_top: machine.runtime.heap.top().expose_provenance() as u64,
            stack_limit: stack.start() + STACK_RESERVE as u64,
            ..Addresses::default()
        })?;
        Some(Native { units: Units::new(machine), backend, context, stack })
    }
}

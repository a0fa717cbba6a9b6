//! The JIT as a driver of the VM: it interprets, watches what gets hot, and passes control to native code and back.

mod compiler;
mod native;
mod policy;
mod worker;

use crate::Unsupported;
use crate::backend::{check_executable_memory, check_host};
use crate::lift::{MAX_OPS, Options};
use crate::listing::Dump;
use crate::passes::{LATE_PASSES, Pass};
use crate::profile::Profile;
use crate::units::{Key, UnitId, Units};
use compiler::Compiler;
use llc_runtime::{Fault, Output, Stats};
use llc_vm::op::Kind;
use llc_vm::{Driver, Machine};
use native::Native;
use policy::Policy;

/// The JIT back end.
pub struct Jit {
    threshold: Option<u32>,
    count: bool,
    checks: bool,
    pub(crate) late_passes: &'static [Pass],
    dump: Option<Dump>,
    run: Option<Box<Run>>,
}

/// What belongs to one run. Native code has that run's addresses built in.
pub struct Run {
    options: Options,
    checks: bool,
    late_passes: &'static [Pass],
    policy: Policy,
    profile: Profile,
    units: Units,
    compiler: Compiler,
    /// Made when the first unit is compiled.
    native: Option<Native>,
    deepest: u64,
}

/// How the machine has come to the start of a function.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Arrival {
    Call,
    /// It has taken the arguments out of a thunk of this class.
    Thunk(u32),
}

impl Jit {
    /// With a `threshold`, a function is compiled after that many calls, and the program waits for that. Without,
    /// another thread compiles what is worth it. With `count`, native code keeps the counts of `--stats`.
    pub fn new(threshold: impl Into<Option<u32>>, count: bool) -> Result<Jit, Unsupported> {
        check_host()?;
        check_executable_memory()?;
        Ok(Jit {
            threshold: threshold.into(),
            count,
            checks: false,
            late_passes: &LATE_PASSES,
            dump: None,
            run: None,
        })
    }

    /// The checking mode: native code tests each fact that a pass has relied on, and fails if one is false.
    pub fn with_checks(self, checks: bool) -> Jit {
        Jit { checks, ..self }
    }

    /// Shows each unit as it gets its code.
    pub fn with_dump(self, dump: Option<Dump>) -> Jit {
        Jit { dump, ..self }
    }
}

impl Driver for Jit {
    fn prepare(&mut self, _: &mut Machine) {
        self.dump = self.run.take().and_then(|run| run.compiler.dump).or(self.dump.take());
    }

    fn drive(&mut self, machine: &mut Machine, out: &mut Output) -> Result<(), Fault> {
        let run = self.run.get_or_insert_with(|| {
            let mark = machine.profiler.is_some();
            Box::new(Run {
                options: Options { count: self.count, mark, prune: self.threshold != Some(0), inline: true },
                checks: self.checks,
                late_passes: self.late_passes,
                policy: Policy::new(self.threshold, machine.code.functions.len()),
                profile: Profile::new(machine.code.lang),
                units: Units::default(),
                // Counts should not depend on how quick another thread is.
                compiler: Compiler::new(self.threshold.is_none() && !self.count, self.dump.take()),
                native: None,
                deepest: 0,
            })
        });
        run.drive(machine, out, Some(Arrival::Call))
    }

    fn report(&self, machine: &Machine, stats: &mut Stats) {
        let Some(run) = &self.run else { return };
        (stats.functions_compiled, stats.compile_time) =
            (Some(run.compiler.compiled), Some(run.compiler.waited));
        if self.count {
            let (calls, primitives) = run.native.as_ref().map_or((0, 0), Native::counts);
            stats.supercombinator_reductions = Some(machine.counts.calls + calls);
            stats.primitive_reductions = Some(machine.counts.primitives + primitives);
            stats.deepest_stack = Some(machine.counts.deepest.max(run.deepest));
        }
    }
}

impl Run {
    pub(crate) fn key(&self, unit: UnitId) -> Key {
        self.units.all[unit].key.clone()
    }

    pub(crate) fn has_thunk_code(&self, class: u32) -> bool {
        self.units.thunk_code(class).is_some()
    }

    /// Runs until the machine halts.
    fn drive(
        &mut self,
        machine: &mut Machine,
        out: &mut Output,
        mut arrival: Option<Arrival>,
    ) -> Result<(), Fault> {
        while let Err(fault) = self.drive_until_fault(machine, out, arrival.take()) {
            machine.catch(fault)?;
            machine.poll()?;
        }
        Ok(())
    }

    fn drive_until_fault(
        &mut self,
        machine: &mut Machine,
        out: &mut Output,
        mut arrival: Option<Arrival>,
    ) -> Result<(), Fault> {
        while !machine.is_halted() {
            if let Some(how) = arrival.take() {
                if let Some(unit) = self.arrive(machine, how) {
                    arrival = self.run_unit(machine, out, unit)?;
                }
                continue;
            }
            if !self.policy.is_watching()
                && !self.options.count
                && !machine.run_counted(&mut self.policy.allowance)?
            {
                break;
            }
            arrival = self.step(machine, out)?;
        }
        Ok(())
    }

    fn step(&mut self, machine: &mut Machine, out: &mut Output) -> Result<Option<Arrival>, Fault> {
        let at = machine.position();
        let body = machine.code.decoded(at.function);
        let (op, is_watched) =
            (&body.ops[at.pc as usize], self.policy.is_watching() && body.ops.len() <= MAX_OPS);
        let (mut arrival, mut native_thunk) = (Arrival::Call, None);
        if let Kind::Eval { tail } = op.kind {
            let asked = machine.read(body.operands(op)[0]);
            if let Some(thunk) = machine.runtime.heap.resolve(asked).as_application() {
                arrival = Arrival::Thunk(thunk.aux());
                // The VM's own way takes no stack in tail position.
                let is_native = !tail && self.has_thunk_code(thunk.aux()) && self.may_enter(machine, None);
                native_thunk = asked.as_application().filter(|_| is_native).map(|_| asked);
            }
        }
        if let Some(thunk) = native_thunk {
            if is_watched {
                self.profile.before(machine);
            }
            return self.run_thunk(machine, out, thunk);
        }
        if is_watched {
            self.profile.watch(machine, out)?;
        } else {
            machine.step_only(out)?;
        }
        machine.poll()?;
        if self.policy.is_watching() {
            self.watched_step(machine);
        }
        Ok(Some(arrival).filter(|_| !machine.is_halted() && machine.position().pc == 0))
    }
}

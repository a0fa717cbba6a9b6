//! Compiling a batch of units: some that are wanted, and those that they are likely to call.

use super::Run;
use super::native::Native;
use super::worker::{Ticket, Worker};
use crate::backend::{Codegen, Compiled, Task};
use crate::ir::{Graph, Op};
use crate::lift::{Job, Lifted, Passing, lift};
use crate::listing::{Dump, Stage};
use crate::passes::{EARLY_PASSES, optimise};
use crate::profile::Context;
use crate::shape::Shape;
use crate::units::{Key, State, UnitId, Units};
use llc_vm::{Activity, Machine};
use rustc_hash::FxHashSet;
use std::time::{Duration, Instant};

/// The most units, and about the most instructions, in a batch. The rest wait until they are missed.
const MAX_BATCH: usize = 40;
const MAX_BATCH_SIZE: usize = 20_000;
/// A program that may be about to end gets a smaller one: so many instructions, and more for each millisecond it has run.
const FIRST_BATCH_SIZE: usize = 3_000;
const SIZE_PER_MILLISECOND: usize = 250;
/// Lifting can show that a convention should change. The batch is then lifted again, up to this many times.
const ATTEMPTS: usize = 4;

#[derive(Clone, Copy)]
pub enum Root {
    Unit(UnitId),
    /// Whatever unit the profile asks for.
    Function(u32, Context),
    Thunk(u32),
}

impl Root {
    pub fn of((function, context, class): (u32, Context, Option<u32>)) -> Root {
        class.map_or(Root::Function(function, context), Root::Thunk)
    }
}

pub struct Compiler {
    in_background: bool,
    ticket: Option<Ticket>,
    /// The units that are being compiled.
    batch: Vec<UnitId>,
    pub queue: Vec<UnitId>,
    too_large: FxHashSet<u32>,
    /// The system would not give memory for native code.
    pub is_refused: bool,
    pub dump: Option<Dump>,
    pub compiled: u64,
    /// The time that the program has been kept waiting.
    pub waited: Duration,
}

impl Compiler {
    pub fn new(in_background: bool, dump: Option<Dump>) -> Compiler {
        let (batch, queue, too_large) = Default::default();
        Compiler {
            in_background,
            ticket: None,
            batch,
            queue,
            too_large,
            is_refused: false,
            dump,
            compiled: 0,
            waited: Duration::ZERO,
        }
    }

    pub fn is_busy(&self) -> bool {
        !self.batch.is_empty()
    }

    pub fn may_compile(&self, function: u32) -> bool {
        !self.too_large.contains(&function)
    }

    pub fn enqueue(&mut self, units: &mut Units, unit: UnitId) {
        units.all[unit].state = State::Queued;
        self.queue.push(unit);
    }
}

impl Run {
    /// Compiles these and the queue, or starts to. Gives the number of units.
    pub(super) fn compile(&mut self, machine: &mut Machine, roots: Vec<Root>) -> usize {
        if self.compiler.is_refused || self.compiler.is_busy() {
            return 0;
        }
        let (start, _compiling) =
            (Instant::now(), machine.profiler.as_ref().map(|profiler| profiler.during(Activity::Compiling)));
        if self.native.is_none() {
            self.native = Native::new(machine, &mut self.units, self.options);
            self.compiler.is_refused = self.native.is_none();
        }
        let roots: Vec<Root> = self.compiler.queue.drain(..).map(Root::Unit).chain(roots).collect();
        let earned =
            FIRST_BATCH_SIZE + SIZE_PER_MILLISECOND * self.policy.start.elapsed().as_millis() as usize;
        let most = if self.compiler.in_background { earned.min(MAX_BATCH_SIZE) } else { MAX_BATCH_SIZE };
        let mut graphs = Vec::new();
        for _ in 0..ATTEMPTS {
            let revision = self.profile.revision;
            graphs = self.lift_batch(machine, &roots, most);
            if revision == self.profile.revision {
                break;
            }
        }
        for root in roots {
            // What did not fit is asked for again by its next setback.
            if let Root::Unit(unit) = root
                && self.units.all[unit].state == State::Queued
            {
                self.units.all[unit].state = State::Idle;
            }
        }
        let count = graphs.len();
        self.generate(machine, graphs);
        self.compiler.waited += start.elapsed();
        count
    }

    fn unit_of(&mut self, machine: &Machine, root: Root) -> UnitId {
        match root {
            Root::Unit(unit) => unit,
            Root::Thunk(class) => self.units.unit(Key::Thunk(class), None),
            Root::Function(function, context) => {
                let convention = |context: Context| self.profile.convention(machine, function, context);
                let class =
                    |shape: &Shape| if let Shape::Closure(class) = shape { Some(*class) } else { None };
                let closures: Vec<Option<u32>> = convention(context).parameters.iter().map(class).collect();
                let unit = self.units.for_call(function, context, &closures, None, convention);
                self.units.all[unit].is_too_narrow = false;
                unit
            }
        }
    }

    fn lift_batch(&mut self, machine: &mut Machine, roots: &[Root], most: usize) -> Vec<(UnitId, Graph)> {
        let (mut graphs, mut size): (Vec<(UnitId, Graph)>, _) = (Vec::new(), 0);
        let (mut seen, mut covered) = (FxHashSet::default(), FxHashSet::default());
        for &root in roots {
            // A function that was hot only because the VM ran its caller needs no code of its own.
            if matches!(root, Root::Function(function, _) if covered.contains(&function) || !self.compiler.may_compile(function))
            {
                continue;
            }
            let mut wanted = std::collections::VecDeque::from([self.unit_of(machine, root)]);
            while let Some(unit) = wanted.pop_front().filter(|_| graphs.len() < MAX_BATCH && size < most) {
                let (state, has_code) = (self.units.all[unit].state, self.units.all[unit].code().is_some());
                if state == State::Hopeless || state == State::Idle && has_code || !seen.insert(unit) {
                    continue;
                }
                let job = Job {
                    machine,
                    profile: &mut self.profile,
                    units: &mut self.units,
                    options: self.options,
                    unit,
                };
                let Some(Lifted { mut graph, callees, inlined, conversions }) = lift(job) else {
                    self.give_up(machine, unit);
                    continue;
                };
                graph.claimant = self.checks.then_some("lift");
                optimise(&mut graph, &EARLY_PASSES);
                for (val, passing) in conversions {
                    let converted = &graph[graph.resolve(val)];
                    let is_floor =
                        || matches!(graph[converted.args[0]].op, Op::Float(crate::ir::FloatOp::Floor));
                    match passing {
                        Passing::Fields(..) if matches!(converted.op, Op::New(_)) => {}
                        Passing::Fields(at, level) => self.profile.keep_in_place(at, level),
                        _ if graph.resolve(val) != val || converted.op != Op::ToInt || is_floor() => {}
                        Passing::Result(function) => self.profile.widen_result(function, &Shape::Float),
                        Passing::Parameter(function, index) => self.profile.pass_as_float(function, index),
                    }
                }
                covered.extend(inlined.into_iter().chain([self.units.all[unit].key.function(machine)]));
                wanted.extend(callees);
                size += graph.insts.len();
                graphs.push((unit, graph));
            }
        }
        graphs
    }

    fn give_up(&mut self, machine: &Machine, unit: UnitId) {
        self.units.all[unit].state = State::Hopeless;
        self.compiler.too_large.insert(self.units.all[unit].key.function(machine));
    }

    fn generate(&mut self, machine: &mut Machine, graphs: Vec<(UnitId, Graph)>) {
        let (Some(Native { backend, .. }), false) = (&mut self.native, graphs.is_empty()) else { return };
        let mut tasks = Vec::new();
        for (unit, mut graph) in graphs {
            let Some(name) = backend.declare(&graph.convention) else { continue };
            let mut passes = self.late_passes;
            if let Some(dump) = self.compiler.dump.as_mut().filter(|dump| dump.stage == Stage::Ssa) {
                optimise(&mut graph, std::mem::take(&mut passes));
                dump.show(
                    machine,
                    unit,
                    &self.units.all[unit].key,
                    graph.lines(&|class| machine.runtime.class_name(class).into()),
                );
            }
            self.units.all[unit].state = State::Compiling;
            self.compiler.batch.push(unit);
            tasks.push(Task { unit, name, graph, passes });
        }
        let mut codegen = Codegen::new(
            backend.isa.clone(),
            backend.addresses,
            self.compiler.dump.as_ref().map(|dump| dump.stage),
        );
        if let Some(worker) = self.compiler.in_background.then(Worker::of_this_process).flatten() {
            self.compiler.ticket = Some(worker.order(codegen, tasks));
            return;
        }
        let compiled = tasks
            .into_iter()
            .map(|task| machine.interrupt.check().ok().and_then(|()| codegen.compile(task)))
            .collect();
        self.install(machine, compiled);
    }

    /// Gives the functions that have got code.
    pub(super) fn install_finished(&mut self, machine: &mut Machine) -> Vec<u32> {
        if let Some(ticket) = self.compiler.ticket.take_if(|ticket| ticket.is_from_parent()) {
            // The fork may have caught its channel half written.
            std::mem::forget(ticket);
            std::mem::take(&mut self.compiler.batch)
                .into_iter()
                .for_each(|unit| self.compiler.enqueue(&mut self.units, unit));
        }
        let Some((compiled, stolen)) = self.compiler.ticket.as_ref().and_then(Ticket::finished) else {
            return Vec::new();
        };
        self.compiler.ticket = None;
        let start = Instant::now();
        let functions =
            self.compiler.batch.iter().map(|unit| self.units.all[*unit].key.function(machine)).collect();
        self.install(machine, compiled);
        self.compiler.waited += stolen + start.elapsed();
        functions
    }

    fn install(&mut self, machine: &mut Machine, mut compiled: Vec<Option<Compiled>>) {
        let (Some(native), batch) = (&mut self.native, std::mem::take(&mut self.compiler.batch)) else {
            return;
        };
        compiled.resize_with(batch.len(), || None);
        for (unit, code) in batch.iter().zip(&mut compiled) {
            if let (Some(dump), Some(code)) =
                (self.compiler.dump.as_mut().filter(|dump| dump.stage != Stage::Ssa), code)
            {
                dump.show(machine, *unit, &self.units.all[*unit].key, std::mem::take(&mut code.listing));
            }
        }
        for (unit, address) in batch.into_iter().zip(native.install(compiled)) {
            self.units.set_code(unit, address);
            let own = &mut self.units.all[unit];
            (own.state, own.compilations, own.setbacks) = (State::Idle, own.compilations + 1, 0);
            self.compiler.compiled += u64::from(address.is_some());
            if address.is_none() {
                self.give_up(machine, unit);
            }
        }
    }
}

//! When to watch, and when to compile.
//!
//! The tight loop counts calls. When a function gets hot, the VM is watched for a short *window*, and the outermost
//! functions that ran often in it are compiled, with their callees. Watching and lifting are done on the program's
//! own thread, so they get only a share of the time that has gone by.

use super::compiler::Root;
use super::{Arrival, Run};
use crate::ir::Reason;
use crate::native::Setback;
use crate::profile::Context;
use crate::units::{Key, State, UnitId};
use llc_vm::op::Operand;
use llc_vm::{Builtin, Event, Machine};
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// Calls that make a function hot.
const HOT: u32 = 250;
/// A function is watched for this many calls, if it gets them within the longest window.
const ENOUGH_RUNS: u32 = 100;
const SHORTEST_WINDOW: u32 = 2_000;
const LONGEST_WINDOW: u32 = 20_000;
/// A function that is entered this often in a window is compiled with the one that opened it.
const BUSY: u32 = 24;
/// After a setback the VM is watched for so many steps, and for the first of them keeps out of native code.
const STEPS_AFTER_SETBACK: u32 = 400;
const STEPS_IN_THE_VM: u32 = 100;
/// Only the first few setbacks of one kind have something to teach.
const WATCHED_SETBACKS: u32 = 6;
/// What a watched step takes, and what the program's thread may spend: so much at once, and one part in so many.
const STEP_TIME: Duration = Duration::from_nanos(60);
const FREE_TIME: Duration = Duration::from_millis(10);
const TIME_SHARE: u32 = 6;
/// About what a setback wastes. New code would save that, so it may take as long.
const SETBACK_TIME: Duration = Duration::from_nanos(400);
/// A unit that has been compiled this often keeps its code.
const MAX_COMPILATIONS: u32 = 24;
/// Native code that needs the VM so many times within this time is slower than the VM, and is given up.
const FUTILE_SETBACKS: u32 = 20_000;
const FUTILE_TIME: Duration = Duration::from_millis(20);

/// How a function was entered, and in what context.
type Entry = (u32, Context, Option<u32>);

struct Window {
    hot: Entry,
    steps: u32,
    /// How often each was seen, and the least depth of the stack.
    entries: FxHashMap<Entry, (u32, u64)>,
}

pub struct Policy {
    threshold: Option<u32>,
    /// For each function, the calls that the tight loop may still make by itself.
    pub allowance: Vec<u32>,
    /// With a threshold, the calls that were watched. Without, how often the allowance has been used up.
    heat: FxHashMap<u32, u32>,
    window: Option<Window>,
    /// Steps still to be watched, and to be taken outside native code.
    watch: u32,
    stay: u32,
    watched: u32,
    /// Those that new code may cure.
    setbacks: u32,
    pub start: Instant,
    /// For each unit that has had setbacks which nothing will cure: how many, and since when.
    futile: FxHashMap<UnitId, (u32, Instant)>,
}

impl Policy {
    pub fn new(threshold: Option<u32>, functions: usize) -> Policy {
        let unwatched = threshold.map_or(HOT, |threshold| threshold.saturating_sub(HOT));
        let (allowance, heat) = (vec![unwatched; functions], FxHashMap::default());
        Policy {
            threshold,
            allowance,
            heat,
            window: None,
            watch: 0,
            stay: 0,
            watched: 0,
            setbacks: 0,
            start: Instant::now(),
            futile: Default::default(),
        }
    }

    #[inline]
    pub fn is_watching(&self) -> bool {
        self.watch > 0 || self.window.is_some()
    }

    /// How many setbacks a unit has before it is compiled again.
    fn patience(&self, compilations: u32) -> u32 {
        if self.threshold.is_some() {
            2
        } else {
            (2 * WATCHED_SETBACKS) << compilations.saturating_sub(1).min(8)
        }
    }
}

impl Run {
    fn has_time(&self) -> bool {
        let spent = self.compiler.waited + STEP_TIME * self.policy.watched;
        self.policy.threshold.is_some()
            || self.options.count
            || spent
                <= FREE_TIME + self.policy.start.elapsed() / TIME_SHARE + SETBACK_TIME * self.policy.setbacks
    }

    /// Whether native code may take over now. A caller that is being watched needs a history of its own calls first.
    pub(super) fn may_enter(&self, machine: &Machine, function: Option<u32>) -> bool {
        let lacks_history = |function: u32| {
            machine.return_position().is_some_and(|context| {
                self.profile.runs(function, Some(context)) < ENOUGH_RUNS && self.profile.has_room(function)
            })
        };
        self.policy.stay == 0
            && self.native.as_ref().is_some_and(|native| native.has_room())
            && !(self.policy.window.is_some() && function.is_some_and(lacks_history))
    }

    /// The newest unit that takes the arguments of the function that the machine has just entered.
    fn fitting_unit(&self, machine: &Machine, function: u32) -> Option<UnitId> {
        let fits = |(id, convention): &(UnitId, &crate::shape::Convention)| {
            let mut arguments = (0..).zip(&convention.parameters);
            self.units.all[*id].code().is_some()
                && !self.units.all[*id].is_too_narrow
                && arguments
                    .all(|(slot, shape)| shape.admits(machine.read(Operand::Slot(slot)), machine.code.lang))
        };
        self.units.versions(function).rev().find(fits).map(|(id, _)| id)
    }

    /// The machine has just entered a function. Gives the unit to run in its place.
    pub(super) fn arrive(&mut self, machine: &mut Machine, how: Arrival) -> Option<UnitId> {
        let function = machine.position().function;
        let class = if let Arrival::Thunk(class) = how { Some(class) } else { None };
        if Builtin::numbers(function) {
            self.policy.allowance[function as usize] = u32::MAX;
            return None;
        }
        if self.policy.is_watching() {
            self.profile.enter(machine);
        }
        let entry = (function, machine.return_position().filter(|_| class.is_none()), class);
        if class.is_none()
            && let Some(unit) = self.fitting_unit(machine, function)
        {
            self.policy.allowance[function as usize] = 0;
            return self.may_enter(machine, Some(function)).then_some(unit);
        }
        if let Some(window) = &mut self.policy.window {
            let (count, depth) = window.entries.entry(entry).or_insert((0, u64::MAX));
            (*count, *depth) = (*count + 1, machine.stack_depth().min(*depth));
        }
        if class.is_some_and(|class| self.has_thunk_code(class)) {
            self.policy.allowance[function as usize] = 0;
            return None;
        }
        if let left @ 1.. = &mut self.policy.allowance[function as usize] {
            *left -= 1;
            return None;
        }
        match self.policy.threshold {
            Some(threshold) => self.count_to(threshold, machine, entry),
            None => self.heat_up(machine, entry),
        }
        let may_enter = class.is_none() && self.may_enter(machine, Some(function));
        may_enter.then(|| self.fitting_unit(machine, function))?
    }

    fn count_to(&mut self, threshold: u32, machine: &mut Machine, entry: Entry) {
        let calls = *self
            .policy
            .heat
            .entry(entry.0)
            .and_modify(|calls| *calls = calls.saturating_add(1))
            .or_insert(1);
        // With a threshold of 0 nothing is known, and code is made for any arguments.
        if !self.policy.is_watching() && (threshold > 0 || calls > 1) {
            self.profile.enter(machine);
        }
        if calls <= threshold.min(HOT) {
            self.policy.watch = SHORTEST_WINDOW;
        } else if self.compile(machine, vec![Root::of(entry)]) == 0 {
            self.policy.allowance[entry.0 as usize] = HOT;
        }
    }

    fn heat_up(&mut self, machine: &mut Machine, entry: Entry) {
        let (function, context, _) = entry;
        self.policy.allowance[function as usize] = HOT;
        // Native code has had the calls so far, so this one says little.
        let heat = self.policy.heat.entry(function).or_default();
        *heat = heat.wrapping_add(1);
        if *heat % 2 == 1
            && self.units.versions(function).any(|(unit, _)| self.units.all[unit].code().is_some())
        {
            return self.serve(machine);
        }
        let was_busy = self.compiler.is_busy();
        self.serve(machine);
        if was_busy
            || self.compiler.is_busy()
            || self.policy.window.is_some()
            || self.compiler.is_refused
            || !self.has_time()
        {
            return;
        }
        self.profile.enter(machine);
        if self.profile.runs(function, context) < ENOUGH_RUNS
            && (context.is_none() || self.profile.has_room(function))
            && self.compiler.may_compile(function)
        {
            self.policy.window = Some(Window { hot: entry, steps: 0, entries: FxHashMap::default() });
        } else if self.compile(machine, vec![Root::of(entry)]) == 0 {
            self.policy.allowance[function as usize] = 64 * HOT;
        }
    }

    /// The VM has taken a step while it was watched.
    pub(super) fn watched_step(&mut self, machine: &mut Machine) {
        let policy = &mut self.policy;
        (policy.watch, policy.stay) = (policy.watch.saturating_sub(1), policy.stay.saturating_sub(1));
        policy.watched = policy.watched.saturating_add(1);
        let is_over = |window: &mut Window| {
            window.steps += 1;
            let has_enough =
                || window.entries.get(&window.hot).is_some_and(|(count, _)| *count >= ENOUGH_RUNS);
            window.steps >= LONGEST_WINDOW || window.steps >= SHORTEST_WINDOW && has_enough()
        };
        let Some(Window { hot, entries, .. }) = policy.window.take_if(is_over) else { return };
        let mut busy: Vec<(u64, Entry)> = entries
            .into_iter()
            .filter(|(entry, (count, _))| *count >= BUSY || *entry == hot)
            .map(|(entry, (_, depth))| (depth, entry))
            .collect();
        busy.sort_unstable_by_key(|(depth, (function, context, _))| {
            (*depth, *function, context.map(|at| (at.function, at.pc)))
        });
        self.compile(machine, busy.into_iter().map(|(_, entry)| entry).chain([hot]).map(Root::of).collect());
    }

    /// Installs what the other thread has finished, and gives it what waits.
    fn serve(&mut self, machine: &mut Machine) {
        for function in self.install_finished(machine) {
            self.policy.allowance[function as usize] = 0;
        }
        if !self.compiler.queue.is_empty() && !self.compiler.is_busy() && self.has_time() {
            self.compile(machine, Vec::new());
        }
    }

    /// Native code has left work to the VM, whose frames are ready. Gives whether they are a call's start.
    pub(super) fn learn(&mut self, machine: &mut Machine, setback: Setback) -> Option<Arrival> {
        // SAFETY: a run keeps the records of all its code.
        let record = if let Setback::Exit(record) = setback { Some(unsafe { &*record }) } else { None };
        let (unit, caller) = match setback {
            Setback::Exit(_) => (record?.unit, record.map(|record| record.unit)),
            Setback::Missing(key, caller) => (self.units.unit(key, None), caller),
        };
        let setbacks = &mut self.units.all[unit].setbacks;
        *setbacks = setbacks.saturating_add(1);
        let (setbacks, times) =
            (*setbacks, record.map_or(*setbacks - 1, |record| record.times.fetch_add(1, Ordering::Relaxed)));
        if let (Some(profiler), Some(record)) = (&mut machine.profiler, record) {
            let why = match record.reason {
                Reason::Unreached => "a branch that had not been taken",
                Reason::Shared(_) => "an update that was not in place",
                Reason::Guard | Reason::Hoisted | Reason::Passing => "a value of a new kind",
            };
            profiler.note(record.blame, Event::Exit(why));
        }
        if let Some((record, Reason::Shared(trust))) = record.map(|record| (record, record.reason)) {
            self.profile.distrust(record.blame, trust);
        }
        if let Some(record) =
            record.filter(|record| times == 0 && matches!(record.reason, Reason::Guard | Reason::Hoisted))
        {
            self.profile.strike(
                record.blame,
                record.reason == Reason::Hoisted,
                (unit, self.units.all[unit].compilations),
            );
        }

        let crate::units::Unit { state, compilations, .. } = self.units.all[unit];
        let is_passing = record.is_some_and(|record| record.reason == Reason::Passing);
        if state == State::Hopeless || compilations >= MAX_COMPILATIONS || is_passing {
            caller.inspect(|caller| self.count_futile(*caller));
        } else if state == State::Idle && setbacks >= self.policy.patience(compilations) {
            self.compiler.enqueue(&mut self.units, unit);
        } else {
            self.policy.setbacks = self.policy.setbacks.saturating_add(1);
        }
        // A result that does not fit asks for another convention. A fresh call finds that.
        if is_passing
            && times == self.policy.patience(0)
            && matches!(self.units.all[unit].key, Key::Direct(..))
        {
            self.units.all[unit].is_too_narrow = true;
        }
        self.serve(machine);

        // Even if time is short: compiling again without having watched would give the same code.
        if times < WATCHED_SETBACKS {
            self.policy.watch = self.policy.watch.max(STEPS_AFTER_SETBACK);
            self.policy.stay = if record.is_some() { STEPS_IN_THE_VM } else { 0 };
            if record.is_some() && machine.position().pc == 0 {
                self.profile.enter(machine);
            }
        }
        record.is_none().then_some(Arrival::Call)
    }

    fn count_futile(&mut self, unit: UnitId) {
        let (count, since) = self.policy.futile.entry(unit).or_insert_with(|| (0, Instant::now()));
        *count += 1;
        if *count == FUTILE_SETBACKS {
            if since.elapsed() < FUTILE_TIME {
                self.units.set_code(unit, None);
                self.units.all[unit].state = State::Hopeless;
            }
            self.policy.futile.remove(&unit);
        }
    }
}

//! Where a run's time goes. The machine keeps a word that says what it is doing, and another thread samples that.

use crate::code::Origin;
use crate::{Machine, Position};
use llc_bytecode::Span;
use llc_runtime::{Runtime, TraceFrame};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_micros(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Interpreting(u32),
    Native(u32),
    Collecting,
    Compiling,
    Ended,
}

impl Activity {
    pub fn word(self) -> u64 {
        match self {
            Activity::Interpreting(function) => function.into(),
            Activity::Native(function) => 1 << 32 | u64::from(function),
            Activity::Collecting => 2 << 32,
            Activity::Compiling => 3 << 32,
            Activity::Ended => 4 << 32,
        }
    }
}

/// Something slow that happens at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Event {
    /// A list is copied, because it is shared.
    Copy,
    /// Native code is left, for this reason.
    Exit(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tally {
    pub event: Event,
    pub place: TraceFrame,
    pub times: u64,
    /// Of all the copies together.
    pub elements: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FunctionTime {
    pub name: String,
    /// Where it is defined.
    pub span: Range<usize>,
    pub interpreted: Duration,
    pub native: Duration,
}

/// Each list has the largest first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    pub functions: Vec<FunctionTime>,
    pub collecting: Duration,
    /// On the program's own thread.
    pub compiling: Duration,
    pub events: Vec<Tally>,
}

pub struct Profiler {
    activity: Arc<AtomicU64>,
    sampler: Option<JoinHandle<FxHashMap<u64, Duration>>>,
    /// The last op, and how many elements had been copied before it.
    last: (Position, u64),
    events: FxHashMap<(Position, Event), (u64, u64)>,
}

/// Restores the activity when it is dropped.
struct Interlude(Arc<AtomicU64>, u64);

impl Drop for Interlude {
    fn drop(&mut self) {
        self.0.store(self.1, Relaxed);
    }
}

impl Profiler {
    pub fn start() -> std::io::Result<Profiler> {
        let mut profiler = Profiler::idle(Arc::default());
        let activity = profiler.activity.clone();
        profiler.sampler = Some(std::thread::Builder::new().spawn(move || sample(&activity))?);
        Ok(profiler)
    }

    fn idle(activity: Arc<AtomicU64>) -> Profiler {
        Profiler {
            activity,
            sampler: None,
            last: (Position { function: 0, pc: 0 }, 0),
            events: Default::default(),
        }
    }

    pub(crate) fn stand_in(&self) -> Profiler {
        Profiler::idle(self.activity.clone())
    }

    /// Where native code writes its [`Activity::word`].
    pub fn activity(&self) -> *mut u64 {
        self.activity.as_ptr()
    }

    pub fn during(&self, activity: Activity) -> impl Drop + use<> {
        let interlude = Interlude(self.activity.clone(), self.activity.load(Relaxed));
        self.activity.store(activity.word(), Relaxed);
        interlude
    }

    #[inline(always)]
    pub(crate) fn before(&mut self, op: Position, runtime: &Runtime) {
        if runtime.copied != self.last.1 {
            self.note_copies(self.last.0, runtime);
        }
        self.last.0 = op;
        self.activity.store(Activity::Interpreting(op.function).word(), Relaxed);
    }

    /// Puts what has been copied since the last note down to this op.
    #[cold]
    pub fn note_copies(&mut self, at: Position, runtime: &Runtime) {
        let elements = runtime.copied - std::mem::replace(&mut self.last.1, runtime.copied);
        if elements > 0 {
            self.note(at, Event::Copy).1 += elements;
        }
    }

    pub fn note(&mut self, at: Position, event: Event) -> &mut (u64, u64) {
        let tally = self.events.entry((at, event)).or_default();
        tally.0 += 1;
        tally
    }

    fn stop(&mut self) -> FxHashMap<u64, Duration> {
        let Some(sampler) = self.sampler.take() else { return Default::default() };
        self.activity.store(Activity::Ended.word(), Relaxed);
        sampler.join().unwrap_or_default()
    }
}

impl Drop for Profiler {
    fn drop(&mut self) {
        self.stop();
    }
}

fn sample(activity: &AtomicU64) -> FxHashMap<u64, Duration> {
    let (mut times, mut since) = (FxHashMap::default(), Instant::now());
    loop {
        std::thread::sleep(INTERVAL);
        let (word, now) = (activity.load(Relaxed), Instant::now());
        if word == Activity::Ended.word() {
            return times;
        }
        *times.entry(word).or_default() += now - std::mem::replace(&mut since, now);
    }
}

impl Machine {
    /// Stops the profiler, if there is one.
    pub fn take_profile(&mut self) -> Option<Profile> {
        let mut profiler = self.profiler.take()?;
        profiler.note_copies(profiler.last.0, &self.runtime);
        let times = profiler.stop();
        let time = |activity: Activity| times.get(&activity.word()).copied().unwrap_or_default();
        let mut rows: FxHashMap<(String, Range<usize>), FunctionTime> = FxHashMap::default();
        for id in 0..self.code.functions.len() as u32 {
            let (interpreted, native) = (time(Activity::Interpreting(id)), time(Activity::Native(id)));
            if !(interpreted + native).is_zero() {
                let TraceFrame { function: name, span } = self.definition(id);
                let row = rows.entry((name.clone(), span.clone()));
                let row = row.or_insert(FunctionTime { name, span, ..Default::default() });
                row.interpreted += interpreted;
                row.native += native;
            }
        }
        let mut functions: Vec<FunctionTime> = rows.into_values().collect();
        functions
            .sort_by_key(|row| (Reverse(row.interpreted + row.native), row.name.clone(), row.span.start));
        let (collecting, compiling) = (time(Activity::Collecting), time(Activity::Compiling));
        Some(Profile { functions, collecting, compiling, events: self.tallies(&profiler) })
    }

    /// A Core function and its suspensions have the same, and so have a predefined function and its loop. A loop that
    /// holds a function of the program is that function.
    fn definition(&self, function: u32) -> TraceFrame {
        let func = &self.code.functions[function as usize];
        let mut gcode = func.origin.gcode();
        if let (Origin::Chunk(chunk, _), true) = (&func.origin, func.in_prelude) {
            let calls = gcode.sites.iter().filter_map(|site| chunk.program.inlined_at(*site));
            let calls = calls.filter(|inlined| inlined.call.span == Span::NONE);
            let mut held = calls.map(|inlined| &chunk.program.functions[inlined.function as usize]);
            if let Some(held) = held.find(|held| held.span != Span::NONE) {
                gcode = std::borrow::Cow::Borrowed(held);
            }
        }
        if func.in_prelude && gcode.span == Span::NONE || matches!(func.origin, Origin::Builtin(_)) {
            return TraceFrame {
                function: gcode.name.trim_start_matches('_').into(),
                span: Span::NONE.range(),
            };
        }
        TraceFrame { function: gcode.name.clone(), span: gcode.span.range() }
    }

    fn tallies(&self, profiler: &Profiler) -> Vec<Tally> {
        let mut tallies: FxHashMap<(Event, String, Range<usize>), Tally> = FxHashMap::default();
        for (&(at, event), &(times, elements)) in &profiler.events {
            let place = self.calls_at(at).into_iter().next().unwrap_or_else(|| self.definition(at.function));
            let key = (event, place.function.clone(), place.span.clone());
            let tally = tallies.entry(key).or_insert(Tally { event, place, times: 0, elements: 0 });
            tally.times += times;
            tally.elements += elements;
        }
        let mut tallies: Vec<Tally> = tallies.into_values().collect();
        tallies.sort_by_key(|tally| {
            (
                Reverse((tally.elements, tally.times)),
                tally.place.span.start,
                tally.place.function.clone(),
                tally.event,
            )
        });
        tallies
    }
}

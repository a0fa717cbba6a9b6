//! Runs the back ends in turn, so that a slow spell of the machine hits them all.

use super::Args;
use super::figures::{Figures, Sample, Times};
use super::sandbox::Sandbox;
use crate::cli::console::{self, Done};
use crate::cli::grants::{self, Replayed};
use crate::cli::load::Input;
use crate::engine::{self, Backend, printable_name};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use llc_bytecode::Verified;
use llc_runtime::{Failure, Fault, Interrupt, Output};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// The runs of every back end on one list of arguments.
pub struct Heat {
    pub words: Vec<String>,
    /// The numbers among them.
    pub args: Vec<f64>,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub backend: Backend,
    pub samples: Vec<Sample>,
    /// Why it makes no more runs.
    pub stop: Option<Stop>,
    pub spent: Duration,
    /// For all its runs.
    pub time_limit: Duration,
}

pub enum Stop {
    TimeLimit,
    /// It did not finish a smaller size.
    Skipped,
    Failed(Failure),
}

impl Entry {
    pub fn new(backend: Backend, time_limit: Duration, stop: Option<Stop>) -> Entry {
        Entry { backend, samples: Vec::new(), stop, spent: Duration::ZERO, time_limit }
    }

    /// The most that the JIT has compiled in a run.
    pub fn functions_compiled(&self) -> Option<u64> {
        self.samples.iter().filter_map(|sample| sample.functions_compiled).max()
    }

    pub fn figures(&self) -> Option<Figures> {
        Figures::of(&self.samples).filter(|_| !matches!(self.stop, Some(Stop::Failed(_))))
    }

    /// Whether not even one run fitted in the time limit.
    pub fn timed_out(&self) -> bool {
        self.samples.is_empty() && matches!(self.stop, Some(Stop::TimeLimit))
    }
}

impl Heat {
    /// As in `fib.ll 30`.
    pub fn title(&self, file: &str) -> String {
        self.words
            .iter()
            .fold(printable_name(file), |title, word| format!("{title} {}", printable_name(word)))
    }

    /// Compares every run that finished.
    pub fn outputs_match(&self) -> bool {
        let mut outputs =
            self.entries.iter().flat_map(|entry| &entry.samples).filter_map(|sample| sample.output);
        outputs.next().is_none_or(|first| outputs.all(|output| output == first))
    }

    pub fn has_read_clock(&self) -> bool {
        self.entries.iter().flat_map(|entry| &entry.samples).any(|sample| sample.output.is_none())
    }

    /// The program's own failure. A reference machine may run out of room where the others do not.
    pub fn failure(&self) -> Option<&Failure> {
        let alone = self.entries.iter().all(|entry| !entry.backend.runs_gcode());
        self.entries.iter().find_map(|entry| {
            let Some(Stop::Failed(failure)) = &entry.stop else { return None };
            let room =
                matches!(failure.fault, Fault::HeapLimit(_) | Fault::StackLimit(_) | Fault::OutOfMemory);
            (alone || entry.backend.runs_gcode() || !room).then_some(failure)
        })
    }

    /// The first back end that finished, and its total times. Speed-ups are measured against it.
    pub fn baseline(&self) -> Option<(Backend, Times)> {
        self.entries.iter().find_map(|entry| Some((entry.backend, entry.figures()?.total)))
    }

    pub fn speed_up(&self, entry: &Entry) -> Option<f64> {
        Some(self.baseline()?.1.median / entry.figures()?.total.median)
    }

    /// Whether the speed-up may be chance. The baseline has no answer.
    pub fn is_within_noise(&self, entry: &Entry) -> Option<bool> {
        let (baseline, times) = self.baseline().filter(|(baseline, _)| *baseline != entry.backend)?;
        let is_same_machine = baseline == Backend::Vm && entry.functions_compiled() == Some(0);
        let total = entry.figures()?.total;
        Some(total.is_within_noise_of(times) || is_same_machine && total.median < times.median)
    }
}

pub struct Race<'a> {
    input: &'a Input,
    args: &'a Args,
    backends: &'a [Backend],
    stdin: Replayed,
    /// Drawn only on a terminal.
    bar: ProgressBar,
}

impl<'a> Race<'a> {
    pub fn new(input: &'a Input, args: &'a Args, backends: &'a [Backend], sizes: usize) -> Race<'a> {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}");
        let bar = ProgressBar::new((sizes * backends.len()) as u64 * u64::from(args.runs))
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        Race { input, args, backends, stdin: Replayed::default(), bar }
    }

    /// Ends early when the program fails, or no back end is left.
    pub fn run(self, argument_lists: Vec<Vec<String>>) -> Done<Vec<Heat>> {
        let mut heats: Vec<Heat> = Vec::new();
        for words in argument_lists {
            let entries = self.backends.iter().enumerate().map(|(index, &backend)| {
                let skipped = heats.last().is_some_and(|last| last.entries[index].figures().is_none());
                Entry::new(backend, self.args.time_limit(backend), skipped.then_some(Stop::Skipped))
            });
            let mut heat = Heat { args: grants::numbers(&words), words, entries: entries.collect() };
            for _ in 0..self.args.runs {
                let title = heat.title(self.input.source.name());
                for entry in &mut heat.entries {
                    if entry.stop.is_none() {
                        self.bar.set_message(format!("{title} on {}", entry.backend.name()));
                        self.run_once(entry, &heat.words)?;
                    }
                    self.bar.inc(1);
                }
            }
            let over = heat.failure().is_some() || heat.entries.iter().all(|entry| entry.figures().is_none());
            heats.push(heat);
            if over {
                break;
            }
        }
        Ok(heats)
    }

    fn run_once(&self, entry: &mut Entry, words: &[String]) -> Done {
        let (source, start) = (&self.input.source, Instant::now());
        let (code, compile) = self.compile(entry.backend)?;
        let mut settings = self.args.machine.settings(entry.backend, words, &self.args.compile);
        let sandbox = Sandbox::default();
        settings.limits.grants = sandbox.enclose(settings.limits.grants);
        self.stdin.grant(&mut settings.limits.grants);
        settings.limits.interrupt = Interrupt::default();
        let mut digest = Digest::default();
        let left = entry.time_limit.saturating_sub(entry.spent);
        let timed = within(left, &settings.limits.interrupt, || {
            let mut out = Output::new(&mut digest, self.args.machine.style(), false);
            let start = Instant::now();
            (engine::run(source, &code, &settings, &mut out, console::no_jit), start.elapsed())
        });
        let (outcome, elapsed) =
            timed.map_err(|error| console::usage(format!("cannot start a timer: {error}")))?;
        entry.spent += start.elapsed();
        entry.stop = match outcome.result {
            Ok(()) | Err(Failure { fault: Fault::Exit(0), .. }) => {
                let jit = outcome.stats.compile_time.unwrap_or_default();
                let output = (!sandbox.has_read_clock()).then(|| digest.0.finish());
                entry.samples.push(Sample {
                    compile: compile + jit,
                    run: elapsed.saturating_sub(jit),
                    output,
                    functions_compiled: outcome.stats.functions_compiled,
                });
                // A run that would only be cut off is not worth starting.
                (entry.spent + start.elapsed() > entry.time_limit).then_some(Stop::TimeLimit)
            }
            Err(Failure { fault: Fault::Interrupted, .. }) => Some(Stop::TimeLimit),
            Err(failure) => Some(Stop::Failed(failure)),
        };
        Ok(())
    }

    /// The code, and the time of the phases that this back end needs.
    fn compile(&self, backend: Backend) -> Done<(Verified, Duration)> {
        let (source, optimise) = (&self.input.source, self.args.compile.optimise(backend));
        if let Some(code) = self.input.stored.clone().filter(|_| optimise) {
            return Ok((code, Duration::ZERO));
        }
        let compiled = source
            .compile(optimise)
            .map_err(|error| console::compile_error(&error, |span| source.locate(span)))?;
        let needed = if backend.runs_gcode() { compiled.phases.len() } else { 1 };
        Ok((compiled.code, compiled.phases.iter().take(needed).map(|(_, time)| *time).sum()))
    }
}

/// Raises the interrupt if `work` takes longer than `limit`.
fn within<T>(limit: Duration, interrupt: &Interrupt, work: impl FnOnce() -> T) -> io::Result<T> {
    thread::scope(|scope| {
        let (_working, done) = mpsc::channel::<()>();
        thread::Builder::new().spawn_scoped(scope, move || {
            if done.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                interrupt.raise();
            }
        })?;
        Ok(work())
    })
}

/// Stands in for the output, which may be too large to keep.
#[derive(Default)]
struct Digest(DefaultHasher);

impl Write for Digest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heat(outputs: [&[&str]; 2]) -> Heat {
        let entry = |pieces: &[&str]| {
            let mut digest = Digest::default();
            pieces.iter().for_each(|piece| digest.write_all(piece.as_bytes()).unwrap());
            let sample = Sample { output: Some(digest.0.finish()), ..Sample::default() };
            Entry { samples: vec![sample], ..Entry::new(Backend::Vm, Duration::ZERO, None) }
        };
        Heat { words: Vec::new(), args: Vec::new(), entries: outputs.map(entry).into() }
    }

    #[test]
    fn speed_ups_are_against_the_first_back_end_that_finished() {
        let mut heat = heat([&[], &[]]);
        (heat.entries[0].samples, heat.entries[0].stop) = (Vec::new(), Some(Stop::TimeLimit));
        assert_eq!(Vec::from_iter(heat.entries.iter().map(|entry| heat.speed_up(entry))), [None, Some(1.0)]);
    }

    #[test]
    fn compiling_counts_against_the_speed_up() {
        let mut heat = heat([&[], &[]]);
        let [compile, run] = [3, 1].map(Duration::from_secs);
        heat.entries[0].samples[0].run = 2 * run;
        heat.entries[1].samples[0] = Sample { compile, run, ..Sample::default() };
        assert_eq!(heat.speed_up(&heat.entries[1]), Some(0.5));
    }

    #[test]
    fn outputs_are_compared_by_content_however_they_were_cut() {
        assert!(heat([&["1234567890\n"], &["123", "4567890", "\n"]]).outputs_match());
        assert!(!heat([&["1234567890\n"], &["1234567891\n"]]).outputs_match());
        assert!(!heat([&["1\n"], &[]]).outputs_match());
    }
}

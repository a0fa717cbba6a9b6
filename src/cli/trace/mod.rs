//! `llc trace`. A machine's observer makes [`step::Step`]s, and a [`recorder::Sink`] shows them.

mod calls;
mod folding;
pub mod inline;
mod json;
mod lazy;
mod page;
mod recorder;
mod reduce;
mod step;
mod text;
mod vm;

use super::console::{self, Done, Stdout};
use super::load::Input;
use super::measure::MeasureOptions;
use super::options::{BackendOptions, CompileOptions, MachineOptions};
use super::{files, signals};
use crate::engine::{self, Backend, Report, Settings, Source};
use llc_bytecode::Verified;
use llc_runtime::{Failure, Output, PrintStyle, Stats};
use recorder::{Recorder, Sink};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use step::Ending;

const EXAMPLES: &str = "\
Examples:
  llc trace --backend reduce sum.ll
  llc trace --backend template square.core --html square.html
  llc trace --backend gmachine --no-opt square.core
  llc trace --no-opt --json fib.ll 5
  llc trace --calls --only fib fib.ll 5";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("jit", |arg| arg.hide(true)), mut_arg("jit_threshold", |arg| arg.hide(true)))]
#[command(mut_arg("jit_check", |arg| arg.hide(true)))]
pub struct Args {
    /// Source or .llbc; - is standard input
    file: PathBuf,
    /// The program's `argv`; the numbers among them are its `args`
    #[arg(value_name = "WORD", value_parser = super::grants::word)]
    words: Vec<String>,
    /// Print one JSON object for each event
    #[arg(long, conflicts_with = "html")]
    json: bool,
    /// Write a web page that steps through the run
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// Show only the calls of an L-Lang program's own functions, with their arguments and results
    #[arg(long, conflicts_with_all = ["json", "html"])]
    calls: bool,
    /// With --calls, show only this function; it may be given several times
    #[arg(long, value_name = "NAME", requires = "calls")]
    only: Vec<String>,
    /// Stop after so many steps, or calls; 0 is no limit
    #[arg(long, value_name = "N", default_value_t = 5000)]
    max_steps: u64,
    #[command(flatten)]
    backend: BackendOptions,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    measure: MeasureOptions,
}

/// A program that is ready to be traced.
struct Job<'a> {
    source: &'a Source,
    code: &'a Verified,
    settings: Settings,
    style: PrintStyle,
    limit: Option<u64>,
    /// Whether the optimiser has left the program nothing to compute.
    folded: bool,
    measure: &'a MeasureOptions,
    phases: Vec<(&'static str, Duration)>,
}

/// How a trace has gone.
struct Traced {
    ending: Ending,
    failure: Option<Failure>,
    stats: Stats,
    elapsed: Duration,
}

pub fn main(mut args: Args) -> Done {
    // Every back end makes the same calls, but for those that the optimiser takes away.
    args.compile.no_opt |= args.calls;
    let backend = args.backend.chosen().filter(|_| !args.calls).unwrap_or_default();
    if backend == Backend::Jit {
        let hint = "trace `vm`, which runs the same G-code, or see native code with `llc build --emit asm`";
        return Err(console::usage_report(&Report::error("the JIT has no steps to show").with_hint(hint)));
    }
    if let Some(out) = &args.html {
        if !(1..=page::MAX_STEPS).contains(&args.max_steps) {
            return Err(console::usage(format!("a page needs --max-steps from 1 to {}", page::MAX_STEPS)));
        }
        files::refuse_overwrite(&args.file, out)?;
    }
    let start = Instant::now();
    let input = Input::read(&args.file, &args.compile)?;
    let read = ("read", start.elapsed());
    let compiled = input.compile(backend, &args.compile)?;
    super::grants::check_words(&compiled.code, &args.words)?;
    args.html.iter().try_for_each(|out| input.protect_imports(out))?;
    let job = Job {
        source: &input.source,
        code: &compiled.code,
        settings: args.machine.settings(backend, &args.words, &args.compile),
        style: args.machine.style(),
        limit: Some(args.max_steps).filter(|limit| *limit > 0),
        folded: args.compile.optimise(backend) && folding::is_folded(&input.source, &compiled.code),
        measure: &args.measure,
        phases: [read].into_iter().chain(compiled.phases).collect(),
    };
    match &args.html {
        Some(out) => job.write_page(out),
        None if args.calls => signals::deferred(|| job.show_calls(&args.only)),
        None => signals::deferred(|| job.stream(args.json)),
    }
}

impl Job<'_> {
    fn stream(&self, json: bool) -> Done {
        let mut out = BufWriter::new(Stdout);
        let traced = if json {
            self.run(&mut json::Lines(&mut out))
        } else {
            let colour = anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never;
            self.run(&mut text::Text::new(&mut out, colour))
        };
        let traced = traced.and_then(|traced| out.flush().map(|()| traced));
        // Dropping the writer would try a failed write again.
        drop(out.into_parts());
        self.conclude(traced.map_err(|error| console::output_failed(&error))?)
    }

    fn write_page(&self, path: &Path) -> Done {
        let mut page = page::Page::new(self.source, self.code, &self.settings, self.folded);
        let traced = self.run(&mut page).map_err(console::usage)?;
        files::write_with(path, false, |out| page.write(out))?;
        self.conclude(traced)
    }

    fn run(&self, sink: &mut dyn Sink) -> io::Result<Traced> {
        let Job { source, settings, .. } = self;
        sink.start(settings.backend.name(), &engine::printable_name(source.name()), self.limit)?;
        let recorder = Recorder::new(sink, &source.files, self.limit);
        let mut writer = &recorder;
        let mut out = Output::new(&mut writer, self.style, true);
        let start = Instant::now();
        let outcome = match settings.backend {
            Backend::Reduce => reduce::trace(source, settings, &mut out, &recorder),
            Backend::Template | Backend::GMachine | Backend::Tim => {
                engine::with_checked(source, &settings.args, |program| {
                    let observer = |step: &_| lazy::observe(step, &recorder);
                    settings.core_machine().trace(program, &settings.limits, &mut out, observer)
                })
            }
            Backend::Vm | Backend::Jit => vm::trace(self.code, settings, &mut out, &recorder),
        };
        let outcome = engine::flushed(outcome, &mut out);
        let hint = |failure: &Failure| Report::of_failure(failure, source.sources()).hint;
        let ((ending, failure), mut stats) = (recorder.finish(outcome.result, hint)?, outcome.stats);
        if let Ending::Limit { steps } = ending {
            // A machine may have taken the step that the trace refused.
            stats.steps = Some(steps);
        }
        Ok(Traced { ending, failure, stats, elapsed: start.elapsed() })
    }

    fn conclude(&self, Traced { ending, failure, stats, elapsed }: Traced) -> Done {
        if self.folded {
            console::show(&Report::warning(folding::MESSAGE).with_hint(folding::HINT));
        }
        if let Ending::Limit { steps } = ending {
            let message = format!("the trace stops at its limit of {}", text::counted(steps, "step"));
            console::show(&Report::warning(message).with_hint("raise the limit with --max-steps"));
        }
        let done = failure.map_or(Ok(()), |failure| Err(console::failure(&failure, self.source.sources())));
        self.measure.report(&self.phases, elapsed, &stats);
        done
    }
}

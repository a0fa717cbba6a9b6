//! `llc run`.

use super::batch::Batched;
use super::console::{self, Done};
use super::inspect::{self, InspectOptions};
use super::load::Input;
use super::measure::MeasureOptions;
use super::options::{BackendOptions, CompileOptions, MachineOptions};
use super::signals;
use crate::engine::{self, Sources};
use llc_runtime::{Grants, Output};
use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  llc run fib.ll 30
  llc run --jit --time fib.ll 38
  llc run --backend template --stats primes.core
  echo 'print (6 * 7)' | llc run -";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Source or .llbc; - is standard input
    file: PathBuf,
    #[command(flatten)]
    run: RunOptions,
}

// What `run`, `eval` and a built executable all take. A doc comment here would replace their help.
#[derive(clap::Args)]
pub struct RunOptions {
    /// The program's `argv`; the numbers among them are its `args`
    #[arg(value_name = "WORD", value_parser = super::grants::word)]
    pub words: Vec<String>,
    #[command(flatten)]
    pub backend: BackendOptions,
    #[command(flatten)]
    pub machine: MachineOptions,
    #[command(flatten)]
    pub compile: CompileOptions,
    #[command(flatten)]
    pub measure: MeasureOptions,
    #[command(flatten)]
    pub inspect: InspectOptions,
}

pub fn main(args: Args) -> Done {
    let start = Instant::now();
    execute(&Input::read(&args.file, &args.run.compile)?, &args.run, start)
}

/// Compiles and runs a program, whose reading began at `start`.
pub fn execute(input: &Input, options: &RunOptions, start: Instant) -> Done {
    execute_with(input, options, start, &mut Batched::stdout(), |_| ())
}

/// The same, with another sink for its output, and other grants.
pub fn execute_with(
    input: &Input,
    options: &RunOptions,
    start: Instant,
    sink: &mut dyn Write,
    grant: impl FnOnce(&mut Grants),
) -> Done {
    let read = ("read", start.elapsed());
    let (source, backend) = (&input.source, options.backend.chosen().unwrap_or_default());
    let inspection = options.inspect.for_backend(backend).map_err(console::usage)?;
    let mut compiled = input.compile(backend, &options.compile)?;
    super::grants::check_words(&compiled.code, &options.words)?;
    let mut settings = options.machine.settings(backend, &options.words, &options.compile);
    (settings.count, settings.show_value) = (options.measure.stats, source.bare);
    grant(&mut settings.limits.grants);

    let mut out = Output::new(sink, options.machine.style(), false);
    signals::deferred(|| {
        let start = Instant::now();
        let (outcome, findings) = match inspection {
            Some(asked) => {
                engine::inspect(source, &compiled.code, &settings, asked, &mut out, console::no_jit)
            }
            None => (
                engine::run(source, &compiled.code, &settings, &mut out, console::no_jit),
                Default::default(),
            ),
        };
        let elapsed = start.elapsed();
        let sources = Sources { unseen: input.unseen, ..source.sources() };
        let done = outcome.result.map_err(|failure| console::failure(&failure, sources));
        inspect::report(&findings, source);
        compiled.phases.insert(0, read);
        options.measure.report(&compiled.phases, elapsed, &outcome.stats);
        done
    })
}

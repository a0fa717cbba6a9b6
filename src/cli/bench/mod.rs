//! `llc bench`: times the back ends side by side, in this process.

mod figures;
mod fit;
mod json;
mod plot;
mod race;
mod sandbox;
mod table;

use super::console::{self, Done, Status};
use super::files;
use super::load::Input;
use super::options::{self, CompileOptions, MachineOptions};
use crate::engine::{self, Backend, Report, native};
use llc_bytecode::Lang;
use llc_runtime::Fault;
use race::{Heat, Race};
use std::path::PathBuf;
use std::time::Duration;

const MAX_SIZES: usize = 1000;
const TIME_LIMIT: Duration = Duration::from_secs(10);
/// For a reference machine that has not been asked for. It can be a thousand times slower than the VM.
const SHORT_TIME_LIMIT: Duration = Duration::from_millis(500);
const EXAMPLES: &str = "\
Examples:
  llc bench fib.ll 30
  llc bench --backend vm,jit --runs 20 --json primes.core
  llc bench fib.ll --sweep 10..30 --plot fib.svg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Source or .llbc; - is standard input
    file: PathBuf,
    /// The program's `argv`; the numbers among them are its `args`
    #[arg(value_name = "WORD", value_parser = super::grants::word)]
    words: Vec<String>,
    /// The machines to time [default: all that run the file]
    #[arg(long, value_delimiter = ',', value_parser = options::backend_parser())]
    backend: Vec<Backend>,
    /// Short for --backend jit
    #[arg(long)]
    jit: bool,
    /// How often each back end runs the program
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    runs: u32,
    /// The time that each back end has for all its runs at one size [default: 10, or 0.5 for a reference machine that --backend does not name]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Repeat with each of these whole numbers as the first argument, and fit a·n^k or a·b^n
    #[arg(long, value_name = "FROM..TO", value_parser = range, allow_hyphen_values = true)]
    sweep: Option<(i32, i32)>,
    /// The distance between the numbers of the sweep [default: 1]
    #[arg(long, value_name = "N", requires = "sweep", value_parser = clap::value_parser!(u32).range(1..))]
    step: Option<u32>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Draw the results in an SVG file
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    compile: CompileOptions,
}

/// All that was measured.
struct Results<'a> {
    file: &'a str,
    backends: &'a [Backend],
    /// One for each size of a sweep, or else just one.
    heats: Vec<Heat>,
    sweep: bool,
    /// The longest that a back end has.
    time_limit: Duration,
}

pub fn main(args: Args) -> Done {
    let argument_lists = args.argument_lists()?;
    args.check_plot()?;
    let input = Input::read(&args.file, &args.compile)?;
    let backends = args.backends(input.source.lang)?;
    // Errors and warnings are shown here, once.
    let code = input.compile(backends[0], &args.compile)?.code;
    if args.sweep.is_some() && engine::takes_args(&code, &[]) == Ok(false) {
        return Err(console::usage("the program does not read `args`, so there is nothing to sweep"));
    }
    super::grants::check_words(&code, &argument_lists[0])?;
    args.plot.iter().try_for_each(|plot| input.protect_imports(plot))?;

    let heats = Race::new(&input, &args, &backends, argument_lists.len()).run(argument_lists)?;
    let (file, sweep) = (input.source.name(), args.sweep.is_some());
    let results =
        Results { file, backends: &backends, heats, sweep, time_limit: args.time_limit(Backend::Vm) };
    // Neither a closed pipe nor a bad path may lose the other output.
    let printed = console::print(if args.json { json::document(&results) } else { table::text(&results) });
    let plotted = args.plot.as_ref().filter(|_| results.any_finished()).map_or(Ok(()), |path| {
        let svg = plot::svg(&results).map_err(|error| console::usage(format!("cannot plot: {error}")))?;
        files::write(path, svg.as_bytes())
    });
    [printed, plotted, judge(&results, &input)].into_iter().filter_map(Result::err).max().map_or(Ok(()), Err)
}

impl Args {
    fn time_limit(&self, backend: Backend) -> Duration {
        let is_wanted = backend.runs_gcode() || self.backend.contains(&backend);
        self.time_limit.unwrap_or(if is_wanted { TIME_LIMIT } else { SHORT_TIME_LIMIT })
    }

    /// The program's `args` for each size.
    fn argument_lists(&self) -> Done<Vec<Vec<String>>> {
        let Some((from, to)) = self.sweep else { return Ok(vec![self.words.clone()]) };
        let sizes = (from..=to).step_by(self.step.unwrap_or(1) as usize);
        if sizes.size_hint().0 > MAX_SIZES {
            let error = Report::error(format!("a sweep has at most {MAX_SIZES} sizes"));
            return Err(console::usage_report(&error.with_hint("space them out with --step")));
        }
        let rest = self.words.iter().skip(1).cloned();
        Ok(sizes.map(|n| [n.to_string()].into_iter().chain(rest.clone()).collect()).collect())
    }

    /// Finds what it can before the runs, which may take minutes.
    fn check_plot(&self) -> Done {
        let Some(path) = &self.plot else { return Ok(()) };
        files::refuse_overwrite(&self.file, path)?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let wrong = if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            "a plot is SVG, so its name must end in .svg"
        } else if folder.is_some_and(|folder| !folder.is_dir()) {
            "there is no such folder"
        } else {
            return Ok(());
        };
        Err(console::usage(format!("cannot write {}: {wrong}", path.display())))
    }

    /// Never empty.
    fn backends(&self, lang: Lang) -> Done<Vec<Backend>> {
        let named =
            |backend: &Backend| self.backend.contains(backend) || self.jit && *backend == Backend::Jit;
        let mut backends: Vec<Backend> = Backend::ALL.into_iter().filter(named).collect();
        backends.iter().try_for_each(|backend| backend.accepts(lang)).map_err(console::usage)?;
        if backends.is_empty() {
            backends = Backend::all_for(lang);
        }
        if backends.contains(&Backend::Jit)
            && let Err(reason) = native::driver(&Default::default(), None)
        {
            backends.retain(|backend| *backend != Backend::Jit);
            if backends.is_empty() {
                return Err(console::usage(reason));
            }
            console::show(&Report::warning(format!("{reason}; leaving `jit` out")));
        }
        Ok(backends)
    }
}

impl Results<'_> {
    fn any_finished(&self) -> bool {
        self.heats.iter().flat_map(|heat| &heat.entries).any(|entry| entry.figures().is_some())
    }

    fn outputs_match(&self) -> bool {
        self.heats.iter().all(Heat::outputs_match)
    }
}

/// Reports what makes the figures worthless: a failed run, differing outputs, or nothing finished.
fn judge(results: &Results, input: &Input) -> Done {
    for heat in &results.heats {
        if let Some(failure) = heat.failure() {
            return Err(match failure.fault {
                Fault::Exit(_) => console::fault(&failure.fault),
                _ => console::failure(failure, input.source.sources()),
            });
        }
    }
    let error = if let Some(heat) = results.heats.iter().find(|heat| !heat.outputs_match()) {
        Report::error(format!("the outputs differ for {}", heat.title(results.file)))
            .with_hint("this is a fault in llc; compare them with `llc run --backend`")
    } else if !results.any_finished() {
        let limit = results.time_limit.as_secs_f64();
        Report::error(format!("no back end finished in {limit} s")).with_hint("raise --time-limit")
    } else {
        return Ok(());
    };
    console::show(&error);
    Err(Status::RunError)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim().trim_end_matches('s').parse().ok().filter(|s| (0.001..=1e6).contains(s));
    seconds.map(Duration::from_secs_f64).ok_or("a time limit is from 0.001 to 1000000 seconds")
}

/// Both ends count.
fn range(text: &str) -> Result<(i32, i32), &'static str> {
    let ends = text.split_once("..").and_then(|(from, to)| {
        Some((from.trim().parse().ok()?, to.trim_start_matches('=').trim().parse().ok()?))
    });
    ends.filter(|(from, to)| from <= to)
        .ok_or("a sweep is two whole numbers, the smaller first, as in 10..30")
}

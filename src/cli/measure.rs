//! `--time` and `--stats`.

use super::console;
use llc_runtime::Stats;
use std::time::Duration;

#[derive(clap::Args, Clone, Debug, Default)]
pub struct MeasureOptions {
    /// Print the time of each phase to standard error
    #[arg(long)]
    pub time: bool,
    /// Print counts of steps, reductions and allocations to standard error; counting slows the run
    #[arg(long)]
    pub stats: bool,
}

impl MeasureOptions {
    /// Reports on a run that took `elapsed`, after the `phases` of compiling.
    pub fn report(&self, phases: &[(&str, Duration)], elapsed: Duration, stats: &Stats) {
        if self.time {
            let jit = stats.compile_time.map(|time| ("JIT compiler", time));
            let run = ("run", elapsed.saturating_sub(stats.compile_time.unwrap_or_default()));
            times(&phases.iter().copied().chain(jit).chain([run]).collect::<Vec<_>>());
        }
        if self.stats {
            counts(stats);
        }
    }
}

pub fn times(phases: &[(&str, Duration)]) {
    let total = ("total", phases.iter().map(|(_, time)| *time).sum());
    for (name, time) in phases.iter().chain([&total]) {
        console::note(format!("{:14}{:12.3} ms", format!("{name}:"), time.as_secs_f64() * 1e3));
    }
}

fn counts(stats: &Stats) {
    let rows = [
        ("steps", stats.steps),
        ("supercombinator reductions", stats.supercombinator_reductions),
        ("primitive reductions", stats.primitive_reductions),
        ("allocations", Some(stats.allocations)),
        ("allocated bytes", Some(stats.allocated_bytes)),
        ("collections", Some(stats.collections)),
        ("deepest stack", stats.deepest_stack),
        ("functions compiled", stats.functions_compiled),
    ];
    for (name, count) in rows {
        if let Some(count) = count {
            console::note(format!("{:28}{count:12}", format!("{name}:")));
        }
    }
}

//! The results as text.

use super::Results;
use super::figures::{Figures, series, three_digits, time};
use super::fit::Fit;
use super::race::{Entry, Heat, Stop};
use crate::engine::{printable, printable_name};

pub fn text(results: &Results) -> String {
    let mut lines = match &results.heats[..] {
        [heat] if !results.sweep => comparison(results, heat),
        _ => sweep(results),
    };
    let finished = |heat: &Heat| heat.entries.iter().filter(|entry| entry.figures().is_some()).count();
    if !results.outputs_match() {
        lines.push("\nThe outputs differ.".into());
    } else if results.heats.iter().any(Heat::has_read_clock) {
        lines.push("\nThe outputs are not compared, since the program reads the clock.".into());
    } else if results.heats.iter().any(|heat| finished(heat) > 1) {
        lines.push("\nThe outputs match.".into());
    }
    printable(&lines.join("\n")) + "\n"
}

fn comparison(results: &Results, heat: &Heat) -> Vec<String> {
    let mut rows =
        vec![["back end", "runs", "compile", "run", "total", "spread", "speed-up"].map(String::from).into()];
    let mut notes = Vec::new();
    for entry in &heat.entries {
        let (name, none) = (entry.backend.name(), || "-".to_owned());
        let mut row = vec![name.into(), entry.samples.len().to_string()];
        let is_noise = heat.is_within_noise(entry) == Some(true);
        row.extend(match entry.figures() {
            Some(Figures { compile, run, total }) => [
                time(compile.median),
                time(run.median),
                time(total.median),
                if entry.samples.len() > 1 { format!("±{:.1}%", 100.0 * total.spread()) } else { none() },
                match heat.speed_up(entry) {
                    Some(times) if !is_noise => format!("{}×", three_digits(times)),
                    _ => "unclear".into(),
                },
            ],
            None => {
                let most = heat.baseline().map(|(_, times)| times.median / entry.time_limit.as_secs_f64());
                let bound =
                    most.filter(|_| entry.timed_out()).map(|times| format!("<{}×", three_digits(times)));
                [none(), none(), total(entry), none(), bound.unwrap_or_else(none)]
            }
        });
        rows.push(row);
        notes.extend(failure_note(entry));
        if let Some((baseline, _)) = heat.baseline().filter(|_| is_noise) {
            notes.push(format!("The difference between {name} and {} is within the noise.", baseline.name()));
        }
        if entry.functions_compiled() == Some(0) {
            notes.push("The JIT compiled nothing, and left the whole run to the VM.".into());
        }
        if entry.timed_out() && entry.time_limit < results.time_limit {
            notes.push(format!("To wait longer for {name}, name it with --backend, or give --time-limit."));
        }
    }
    if let Some((baseline, _)) = heat.baseline().filter(|(backend, _)| *backend != results.backends[0]) {
        notes.push(format!("The speed-ups are against {}, the first that finished.", baseline.name()));
    }
    [vec![heat.title(results.file) + "\n"], aligned(&rows), notes].concat()
}

fn sweep(results: &Results) -> Vec<String> {
    let names = results.backends.iter().map(|backend| backend.name());
    let mut rows = vec![["n"].into_iter().chain(names).map(String::from).collect()];
    for heat in &results.heats {
        let times = heat.entries.iter().map(total);
        rows.push(heat.args.iter().take(1).map(f64::to_string).chain(times).collect());
    }
    let mut lines = vec![format!("{}: median time, with compiling\n", printable_name(results.file))];
    lines.extend(aligned(&rows));
    lines.extend(results.heats.iter().flat_map(|heat| &heat.entries).filter_map(failure_note));

    let mut fits = vec![["back end", "fit", "over n", "R²"].map(String::from).into()];
    let mut notes = Vec::new();
    for (index, backend) in results.backends.iter().enumerate() {
        let Some(fit) = Fit::of(&series(&results.heats, index)) else { continue };
        match fit.best {
            Ok(curve) => {
                let (sizes, quality) =
                    (format!("{}..{}", fit.from, fit.to), format!("{:.3}", curve.r_squared));
                fits.push(vec![backend.name().into(), curve.to_string(), sizes, quality]);
            }
            Err(reason) => {
                notes.push(format!("Neither a power nor an exponential fits {}: {reason}.", backend.name()));
            }
        }
    }
    let table = if fits.len() > 1 { aligned(&fits) } else { Vec::new() };
    for part in [table, notes].into_iter().filter(|part| !part.is_empty()) {
        lines.push(String::new());
        lines.extend(part);
    }
    lines
}

/// The median total, or why there is none.
pub fn total(entry: &Entry) -> String {
    match (entry.figures(), &entry.stop) {
        (Some(figures), _) => time(figures.total.median),
        (None, Some(Stop::TimeLimit)) => format!("over {} s", entry.time_limit.as_secs_f64()),
        (None, Some(Stop::Failed(_))) => "failed".into(),
        (None, _) => "-".into(),
    }
}

fn failure_note(entry: &Entry) -> Option<String> {
    let Some(Stop::Failed(failure)) = &entry.stop else { return None };
    Some(format!("{} failed: {}", entry.backend.name(), failure.fault))
}

/// The first column goes to the left, the others to the right.
fn aligned(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let rest = row.iter().zip(&widths).skip(1).map(|(cell, width)| format!("   {cell:>width$}"));
        format!("{:1$}{2}", row[0], widths[0], rest.collect::<String>())
    };
    rows.iter().map(line).collect()
}

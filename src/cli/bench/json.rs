//! The results as one JSON document. Times are in seconds.

use super::Results;
use super::figures::{Fit, series};
use super::race::{Entry, Heat, Stop};
use serde_json::{Map, Value, json};

pub fn document(results: &Results) -> String {
    let fit = |(index, backend): (usize, &crate::engine::Backend)| {
        Some((backend.name().to_owned(), json!(Fit::of(&series(&results.heats, index))?)))
    };
    let entries = results.heats.iter().flat_map(|heat| heat.entries.iter().map(|entry| result(heat, entry)));
    let document = json!({
        "file": results.file,
        "time_limit": results.time_limit.as_secs_f64(),
        "outputs_match": results.outputs_match(),
        "results": entries.collect::<Vec<_>>(),
        "fits": results.backends.iter().enumerate().filter_map(fit).collect::<Map<_, _>>(),
    });
    format!("{document:#}\n")
}

fn result(heat: &Heat, entry: &Entry) -> Value {
    let figures = entry.figures();
    let figures = figures.as_ref();
    let (status, error) = match &entry.stop {
        Some(Stop::Failed(failure)) => ("failed", Some(failure.fault.to_string())),
        Some(Stop::TimeLimit) if figures.is_none() => ("time-limit", None),
        Some(Stop::Skipped) => ("skipped", None),
        _ => ("ok", None),
    };
    json!({
        "backend": entry.backend.name(),
        "args": heat.args,
        "status": status,
        "error": error,
        "runs": entry.samples.iter().map(|sample| sample.run.as_secs_f64()).collect::<Vec<_>>(),
        "compile": figures.map(|figures| figures.compile),
        "median": figures.map(|figures| figures.median),
        "spread": figures.map(|figures| figures.spread()),
        "speed_up": heat.speed_up(entry),
    })
}

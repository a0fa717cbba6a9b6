//! The results as one JSON document. Times are in seconds.

use super::Results;
use super::figures::series;
use super::fit::{Curve, Fit};
use super::race::{Entry, Heat, Stop};
use serde_json::{Map, Value, json};

pub fn document(results: &Results) -> String {
    let fit = |(index, backend): (usize, &crate::engine::Backend)| {
        Some((backend.name().to_owned(), curves(&Fit::of(&series(&results.heats, index))?)))
    };
    let entries = results.heats.iter().flat_map(|heat| heat.entries.iter().map(|entry| result(heat, entry)));
    let document = json!({
        "file": results.file,
        "time_limit": results.time_limit.as_secs_f64(),
        "outputs_match": results.outputs_match(),
        "results": entries.collect::<Vec<_>>(),
        "fits": results.backends.iter().enumerate().filter_map(fit).collect::<Map<_, _>>(),
    });
    crate::engine::printable(&format!("{document:#}\n"))
}

fn curves(fit: &Fit) -> Value {
    let power =
        |curve: Curve| json!({ "a": curve.factor(), "k": curve.growth(), "r_squared": curve.r_squared });
    json!({
        "from": fit.from,
        "to": fit.to,
        "best": fit.best.ok().map(|curve| curve.model.name()),
        "a": fit.exponential.factor(),
        "b": fit.exponential.growth(),
        "r_squared": fit.exponential.r_squared,
        "power": fit.power.map(power),
    })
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
        "compile": figures.map(|figures| figures.compile.median),
        "median": figures.map(|figures| figures.run.median),
        "spread": figures.map(|figures| figures.run.spread()),
        "totals": entry.samples.iter().map(|sample| sample.total().as_secs_f64()).collect::<Vec<_>>(),
        "total": figures.map(|figures| figures.total.median),
        "total_spread": figures.map(|figures| figures.total.spread()),
        "speed_up": heat.speed_up(entry),
        "within_noise": heat.is_within_noise(entry),
        "functions_compiled": entry.functions_compiled(),
        "time_limit": entry.time_limit.as_secs_f64(),
    })
}

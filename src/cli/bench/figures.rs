//! From samples to medians and fitted curves. Times are in seconds.

use super::race::Heat;
use serde::Serialize;
use std::time::Duration;

/// A run this many times the quickest one is no longer mostly the cost of starting the machine.
const CLEAR_OF_START: f64 = 10.0;

pub struct Sample {
    pub compile: Duration,
    pub run: Duration,
    /// A hash of what it printed.
    pub output: u64,
}

pub struct Figures {
    /// The median.
    pub compile: f64,
    /// These three are of the run time.
    pub median: f64,
    pub min: f64,
    pub max: f64,
}

impl Figures {
    pub fn of(samples: &[Sample]) -> Option<Figures> {
        let sorted = |time: fn(&Sample) -> Duration| {
            let mut times: Vec<f64> = samples.iter().map(|sample| time(sample).as_secs_f64()).collect();
            times.sort_by(f64::total_cmp);
            times
        };
        let median = |times: &[f64]| (times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2.0;
        // A coarse clock may give zero, which has no logarithm and no ratio.
        let runs = sorted(|sample| sample.run.max(Duration::from_nanos(1)));
        let (min, max) = (*runs.first()?, *runs.last()?);
        Some(Figures { compile: median(&sorted(|sample| sample.compile)), median: median(&runs), min, max })
    }

    /// Half the range, as a share of the median.
    pub fn spread(&self) -> f64 {
        (self.max - self.min) / 2.0 / self.median
    }
}

/// The size and the median run time, wherever the back end at this index finished.
pub fn series(heats: &[Heat], index: usize) -> Vec<(f64, f64)> {
    heats
        .iter()
        .filter_map(|heat| Some((*heat.args.first()?, heat.entries[index].figures()?.median)))
        .collect()
}

/// The curve a·bⁿ, by least squares on the logarithms.
#[derive(Serialize)]
pub struct Fit {
    pub a: f64,
    pub b: f64,
    /// The share of the logarithms' variance that the curve explains.
    pub r_squared: f64,
    /// The sizes that it was fitted to.
    pub from: f64,
    pub to: f64,
}

impl Fit {
    /// Leaves out the first sizes, where start-up hides the growth, if three others remain.
    pub fn of(points: &[(f64, f64)]) -> Option<Fit> {
        let quickest = points.iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
        let last_quick = points.iter().rposition(|point| point.1 < CLEAR_OF_START * quickest)?;
        let points = Some(&points[last_quick + 1..]).filter(|clear| clear.len() >= 3).unwrap_or(points);
        let [(from, _), .., (to, _)] = *points else { return None };

        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(n, time)| of(n, time.ln())).sum::<f64>() / points.len() as f64
        };
        let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
        let covariance = mean(&|x, y| (x - mean_x) * (y - mean_y));
        let slope = covariance / mean(&|x, _| (x - mean_x).powi(2));
        let variance = mean(&|_, y| (y - mean_y).powi(2));
        let r_squared = if variance > 0.0 { slope * covariance / variance } else { 1.0 };
        let a = (mean_y - slope * mean_x).exp();
        a.is_normal().then(|| Fit { a, b: slope.exp(), r_squared, from, to })
    }

    pub fn at(&self, n: f64) -> f64 {
        (self.a.ln() + n * self.b.ln()).exp()
    }
}

impl std::fmt::Display for Fit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        // Over large sizes b is close to 1, and only its later digits say anything.
        let digits = (2.0 - (self.b - 1.0).abs().log10().floor()).clamp(3.0, 12.0) as usize;
        write!(f, "{:.2e} · {:.digits$}^n s", self.a, self.b)
    }
}

/// Three digits and a unit.
pub fn time(seconds: f64) -> String {
    let (value, unit) = match seconds {
        0.9995.. => (seconds, "s"),
        0.0009995.. => (seconds * 1e3, "ms"),
        _ => (seconds * 1e6, "µs"),
    };
    format!("{} {unit}", three_digits(value))
}

pub fn three_digits(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - (value * 1.0005).log10().floor()).max(0.0) as usize } else { 0 };
    format!("{value:.decimals$}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn medians_and_spread() {
        let sample = |(compile, run)| Sample {
            compile: Duration::from_secs(compile),
            run: Duration::from_secs(run),
            output: 0,
        };
        let figures = Figures::of(&[(1, 9), (3, 1), (2, 3), (8, 5)].map(sample)).unwrap();
        assert_eq!([figures.compile, figures.median, figures.min, figures.max], [2.5, 4.0, 1.0, 9.0]);
        assert_eq!(figures.spread(), 1.0);
        assert!(Figures::of(&[]).is_none());
    }

    #[test]
    fn a_fit_finds_the_curve_behind_a_fixed_cost() {
        let points =
            |fixed: f64| (5..=30).map(|n| (n.into(), fixed + 2e-9 * 1.6f64.powi(n))).collect::<Vec<_>>();
        assert_eq!(Fit::of(&points(0.0)).unwrap().to_string(), "2.00e-9 · 1.600^n s");
        let fit = Fit::of(&points(2e-5)).unwrap();
        assert!((fit.b - 1.6).abs() < 0.04 && fit.from > 20.0 && fit.r_squared > 0.99, "{fit}");
        assert!(Fit::of(&points(0.0)[..1]).is_none() && Fit::of(&[]).is_none());
    }

    #[test]
    fn times_have_three_digits() {
        let shown = [0.0, 0.0000123, 0.00099999, 0.25, 9.999, 1234.0].map(time);
        assert_eq!(shown, ["0 µs", "12.3 µs", "1.00 ms", "250 ms", "10.0 s", "1234 s"]);
    }
}

//! From samples to medians. Times are in seconds.

use super::race::Heat;
use std::time::Duration;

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
    fn times_have_three_digits() {
        let shown = [0.0, 0.0000123, 0.00099999, 0.25, 9.999, 1234.0].map(time);
        assert_eq!(shown, ["0 µs", "12.3 µs", "1.00 ms", "250 ms", "10.0 s", "1234 s"]);
    }
}

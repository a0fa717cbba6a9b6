//! From samples to medians. Times are in seconds.

use super::race::Heat;
use std::time::Duration;

/// Medians that are closer than this ratio differ by no more than the layout of memory can make them.
const SAME: f64 = 1.05;
/// Fewer runs than this say little about their own spread, so a difference must be this large.
const ENOUGH_RUNS: usize = 3;
const CLEAR: f64 = 2.0;

#[derive(Default)]
pub struct Sample {
    pub compile: Duration,
    pub run: Duration,
    /// A hash of what it printed, unless that may depend on the clock.
    pub output: Option<u64>,
    /// `None` on any back end but the JIT.
    pub functions_compiled: Option<u64>,
}

impl Sample {
    pub fn total(&self) -> Duration {
        self.compile + self.run
    }
}

pub struct Figures {
    pub compile: Times,
    pub run: Times,
    pub total: Times,
}

#[derive(Clone, Copy)]
pub struct Times {
    pub median: f64,
    pub min: f64,
    pub max: f64,
    count: usize,
}

impl Figures {
    pub fn of(samples: &[Sample]) -> Option<Figures> {
        // A coarse clock may give zero, which has no logarithm and no ratio.
        const TICK: Duration = Duration::from_nanos(1);
        Some(Figures {
            compile: Times::of(samples, |sample| sample.compile)?,
            run: Times::of(samples, |sample| sample.run.max(TICK))?,
            total: Times::of(samples, |sample| sample.total().max(TICK))?,
        })
    }
}

impl Times {
    fn of(samples: &[Sample], time: fn(&Sample) -> Duration) -> Option<Times> {
        let mut times: Vec<f64> = samples.iter().map(|sample| time(sample).as_secs_f64()).collect();
        times.sort_by(f64::total_cmp);
        let (min, max, count) = (*times.first()?, *times.last()?, times.len());
        Some(Times { median: (times[(count - 1) / 2] + times[count / 2]) / 2.0, min, max, count })
    }

    /// Half the range, as a share of the median.
    pub fn spread(self) -> f64 {
        (self.max - self.min) / 2.0 / self.median
    }

    /// Whether these runs cannot tell which of the two is quicker.
    pub fn is_within_noise_of(self, other: Times) -> bool {
        let ratio = (self.median / other.median).max(other.median / self.median);
        let least = if self.count.min(other.count) < ENOUGH_RUNS { CLEAR } else { SAME };
        ratio < least || self.min <= other.max && other.min <= self.max
    }
}

/// The size and the median total, wherever the back end at this index finished.
pub fn series(heats: &[Heat], index: usize) -> Vec<(f64, f64)> {
    heats
        .iter()
        .filter_map(|heat| Some((*heat.args.first()?, heat.entries[index].figures()?.total.median)))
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

    fn figures(times: &[(u64, u64)]) -> Option<Figures> {
        let sample = |&(compile, run)| Sample {
            compile: Duration::from_secs(compile),
            run: Duration::from_secs(run),
            ..Sample::default()
        };
        Figures::of(&Vec::from_iter(times.iter().map(sample)))
    }

    #[test]
    fn medians_and_spread() {
        let Figures { compile, run, total } = figures(&[(1, 9), (3, 1), (2, 3), (8, 5)]).unwrap();
        assert_eq!([compile.median, run.median, run.min, run.max, total.median], [2.5, 4.0, 1.0, 9.0, 7.5]);
        assert_eq!(run.spread(), 1.0);
        assert!(figures(&[]).is_none());
    }

    #[test]
    fn a_difference_counts_if_it_is_large_and_the_runs_do_not_overlap() {
        let total = |runs: &[u64]| figures(&Vec::from_iter(runs.iter().map(|run| (0, *run)))).unwrap().total;
        for (other, is_noise) in [
            (&[120, 121, 122][..], false),
            (&[50, 50, 99], false),
            (&[50, 50, 200], true),
            (&[103, 104, 105], true),
            (&[150], true),
            (&[300], false),
        ] {
            assert_eq!(total(other).is_within_noise_of(total(&[100, 101, 102])), is_noise, "{other:?}");
        }
    }

    #[test]
    fn times_have_three_digits() {
        let shown = [0.0, 0.0000123, 0.00099999, 0.25, 9.999, 1234.0].map(time);
        assert_eq!(shown, ["0 µs", "12.3 µs", "1.00 ms", "250 ms", "10.0 s", "1234 s"]);
    }
}

//! How the time grows with the size: as a power of it, exponentially, or as neither.

/// Any two points lie on both curves, and three too often do.
const MIN_SIZES: usize = 4;
/// How far the times may be from a curve that fits, as a root mean square of natural logarithms.
const TOLERANCE: f64 = 0.1;
/// Or this share of the rise of those logarithms, if that is more: noise hides little of a steep curve.
const SHARE_OF_RISE: f64 = 0.05;
/// A run of sizes that fits this well is as good as any, even if a shorter one fits better.
const CLOSE: f64 = 0.04;
/// A smaller rise than this factor could be noise.
const MIN_RISE: f64 = 2.0;
/// Over a narrow range both curves fit. A power is then the likelier one, unless it is as steep as this.
const STEEP_POWER: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// a·nᵏ
    Power,
    /// a·bⁿ
    Exponential,
}

/// A straight line through the logarithms of the times, by least squares.
#[derive(Clone, Copy, Debug)]
pub struct Curve {
    pub model: Model,
    intercept: f64,
    slope: f64,
    /// The root mean square of the residuals.
    error: f64,
    /// The share of the logarithms' variance that it explains.
    pub r_squared: f64,
}

#[derive(Debug)]
pub struct Fit {
    /// The sizes that the curves were fitted to.
    pub from: f64,
    pub to: f64,
    pub exponential: Curve,
    /// It needs sizes above zero.
    pub power: Option<Curve>,
    /// The curve that fits, or why neither does.
    pub best: Result<Curve, &'static str>,
}

impl Fit {
    /// Starting a machine and warming the JIT hide the growth of the first sizes. So this fits the longest run of
    /// last sizes that a curve describes about as well as it does any. The points are sizes, ascending, with their times.
    pub fn of(points: &[(f64, f64)]) -> Option<Fit> {
        let tails = (0..points.len()).map(|first| &points[first..]).filter(|tail| tail.len() >= MIN_SIZES);
        let fits: Vec<(f64, Fit)> =
            tails.filter_map(Fit::of_all).filter_map(|fit| Some((fit.best.ok()?.error, fit))).collect();
        let least = fits.iter().map(|(error, _)| *error).fold(f64::INFINITY, f64::min);
        let longest = fits.into_iter().find(|(error, _)| *error <= CLOSE.max(1.5 * least));
        longest.map(|(_, fit)| fit).or_else(|| Fit::of_all(points))
    }

    fn of_all(points: &[(f64, f64)]) -> Option<Fit> {
        let [(from, first), .., (to, last)] = *points else { return None };
        let exponential = Curve::through(Model::Exponential, points);
        let power = (from > 0.0).then(|| Curve::through(Model::Power, points));
        let tolerance = TOLERANCE.max(SHARE_OF_RISE * (last / first).ln());
        // The ends are where a curve that bends away shows, however many points lie between them.
        let fits = |curve: &Curve| {
            let is_near = |(n, time): (f64, f64)| (curve.at(n) / time).ln().abs() <= 2.0 * tolerance;
            curve.error <= tolerance && is_near((from, first)) && is_near((to, last))
        };
        let best = match (power.filter(fits), Some(exponential).filter(fits)) {
            _ if points.len() < MIN_SIZES => Err("there are too few sizes"),
            _ if last < MIN_RISE * first => Err("the time hardly grows"),
            (Some(power), Some(exponential)) => Ok(likelier(power, exponential)),
            (power, exponential) => power.or(exponential).ok_or("the times follow neither curve"),
        };
        Some(Fit { from, to, exponential, power, best })
    }
}

fn likelier(power: Curve, exponential: Curve) -> Curve {
    let (usual, other) = if power.slope < STEEP_POWER { (power, exponential) } else { (exponential, power) };
    if usual.error > TOLERANCE / 2.0 && usual.error > 3.0 * other.error { other } else { usual }
}

impl Model {
    pub fn name(self) -> &'static str {
        if self == Model::Power { "power" } else { "exponential" }
    }

    /// The axis along which the curve is straight.
    fn scaled(self, n: f64) -> f64 {
        if self == Model::Power { n.ln() } else { n }
    }
}

impl Curve {
    fn through(model: Model, points: &[(f64, f64)]) -> Curve {
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(n, time)| of(model.scaled(n), time.ln())).sum::<f64>() / points.len() as f64
        };
        let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
        let slope = mean(&|x, y| (x - mean_x) * (y - mean_y)) / mean(&|x, _| (x - mean_x).powi(2));
        let unexplained = mean(&|x, y| (y - mean_y - slope * (x - mean_x)).powi(2));
        let variance = mean(&|_, y| (y - mean_y).powi(2));
        let r_squared = if variance > 0.0 { 1.0 - unexplained / variance } else { 1.0 };
        Curve { model, intercept: mean_y - slope * mean_x, slope, error: unexplained.sqrt(), r_squared }
    }

    /// a
    pub fn factor(&self) -> f64 {
        self.intercept.exp()
    }

    /// k of a power, b of an exponential.
    pub fn growth(&self) -> f64 {
        if self.model == Model::Power { self.slope } else { self.slope.exp() }
    }

    pub fn at(&self, n: f64) -> f64 {
        (self.intercept + self.slope * self.model.scaled(n)).exp()
    }
}

impl std::fmt::Display for Curve {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (factor, growth) = (self.factor(), self.growth());
        if self.model == Model::Power {
            return write!(f, "{factor:.2e} · n^{growth:.2} s");
        }
        // Over large sizes b is close to 1, and only its later digits say anything.
        let digits = (2.0 - (growth - 1.0).abs().log10().floor()).clamp(3.0, 12.0) as usize;
        write!(f, "{factor:.2e} · {growth:.digits$}^n s")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With up to 5% of noise.
    fn fit(sizes: impl Iterator<Item = i32>, time: impl Fn(f64) -> f64) -> Fit {
        let mut random = fastrand::Rng::with_seed(1);
        let point = |n: i32| (n.into(), time(n.into()) * (0.95 + 0.1 * random.f64()));
        Fit::of(&sizes.map(point).collect::<Vec<_>>()).unwrap()
    }

    #[track_caller]
    fn assert_finds(fit: &Fit, model: Model, growth: f64) {
        let curve = fit.best.unwrap();
        assert!(curve.model == model && (curve.growth() / growth - 1.0).abs() < 0.08, "{curve} in {fit:?}");
    }

    #[test]
    fn a_power_is_told_from_an_exponential() {
        assert_finds(&fit(10..=30, |n| 2e-9 * 1.6f64.powf(n)), Model::Exponential, 1.6);
        assert_finds(&fit(10..=30, |n| 1.6f64.powf(n) * (1.0 + 0.5 * (n % 2.0))), Model::Exponential, 1.6);
        assert_finds(&fit(27..=30, |n| 2e-9 * 1.6f64.powf(n)), Model::Exponential, 1.6);
        assert_finds(&fit((1..=5).map(|n| n * 1_000_000), |n| 2e-9 * n), Model::Power, 1.0);
        assert_finds(&fit((100..=200).step_by(20), |n| 2e-9 * n.powi(3)), Model::Power, 3.0);
        assert_finds(&fit(1..=30, |n| 2e-9 * n.powi(6)), Model::Power, 6.0);
    }

    #[test]
    fn the_sizes_that_start_up_hides_are_left_out() {
        let warmed = fit(10..=32, |n| 1e-4 + (1e-8 * 1.6f64.powf(n)).min(2e-4) + 2e-9 * 1.6f64.powf(n));
        assert_finds(&warmed, Model::Exponential, 1.6);
        assert!(warmed.from > 22.0);
        assert_finds(&fit((0..=20).map(|n| n * 1000), |n| 1e-4 + 1e-9 * n * n), Model::Power, 2.0);
    }

    #[test]
    fn there_is_a_reason_when_neither_fits() {
        assert_eq!(fit(1..=20, |_| 1e-4).best.unwrap_err(), "the time hardly grows");
        assert_eq!(fit(1..=3, |n| n).best.unwrap_err(), "there are too few sizes");
        assert_eq!(
            fit(1..=20, |n| n * 10f64.powf(n % 2.0)).best.unwrap_err(),
            "the times follow neither curve"
        );
        assert!(Fit::of(&[(1.0, 1.0)]).is_none() && Fit::of(&[]).is_none());
    }

    #[test]
    fn curves_read_as_formulas() {
        let points = [(1.0, 2e-9), (2.0, 8e-9)];
        assert_eq!(Curve::through(Model::Power, &points).to_string(), "2.00e-9 · n^2.00 s");
        assert_eq!(Curve::through(Model::Exponential, &points).to_string(), "5.00e-10 · 4.000^n s");
    }
}

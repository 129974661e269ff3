//! Means with their intervals, the same on every platform.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};
use std::sync::OnceLock;

/// Numbers seen so far, by Welford's method.
#[derive(Clone, Copy, Default)]
pub struct Sample {
    pub count: u64,
    mean: f64,
    squares: f64,
}

impl Sample {
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let step = value - self.mean;
        self.mean += step / self.count as f64;
        self.squares += step * (value - self.mean);
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then_some(self.mean)
    }

    /// That of a sample, with `count - 1` below the line.
    pub fn deviation(&self) -> Option<f64> {
        (self.count > 1).then(|| libm::sqrt(self.squares / (self.count - 1) as f64))
    }

    /// The 95% confidence interval of the mean, by Student's t.
    pub fn interval(&self) -> Option<(f64, f64)> {
        let reach = self.deviation()? * student_t(self.count - 1) / libm::sqrt(self.count as f64);
        Some((self.mean - reach, self.mean + reach))
    }
}

/// Without the noise in the last digits, and with an exponent only if it is very large or small.
pub fn rounded(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-20..1e20).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The t within which, to both sides, 95% of Student's distribution lies.
fn student_t(freedom: u64) -> f64 {
    static EXACT: [OnceLock<f64>; 300] = [const { OnceLock::new() }; 300];
    match EXACT.get(freedom as usize) {
        Some(known) => *known.get_or_init(|| by_bisection(freedom)),
        None => by_expansion(freedom as f64),
    }
}

fn by_bisection(freedom: u64) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *(if share_within(middle, freedom) < 0.95 {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    libm::sqrt(freedom as f64) * libm::tan(low)
}

/// The share of the distribution within `sqrt(freedom) * tan(angle)`, which is a finite series.
fn share_within(angle: f64, freedom: u64) -> f64 {
    let (sine, cosine) = (libm::sin(angle), libm::cos(angle));
    let is_odd = freedom % 2 == 1;
    let (mut sum, mut term) = (0.0, if is_odd { cosine } else { 1.0 });
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd {
        FRAC_2_PI * (angle + sine * sum)
    } else {
        sine * sum
    }
}

/// The Cornish-Fisher expansion around the normal distribution's quantile.
fn by_expansion(freedom: f64) -> f64 {
    const Z: f64 = 1.959_963_984_540_054;
    let polynomial =
        |factors: &[f64]| Z * factors.iter().fold(0.0, |sum, factor| sum * Z * Z + factor);
    let terms = [
        polynomial(&[1.0, 1.0]) / 4.0,
        polynomial(&[5.0, 16.0, 3.0]) / 96.0,
        polynomial(&[3.0, 19.0, 17.0, -15.0]) / 384.0,
        polynomial(&[79.0, 776.0, 1482.0, -1920.0, -945.0]) / 92160.0,
    ];
    Z + terms
        .iter()
        .rev()
        .fold(0.0, |sum, term| (sum + term) / freedom)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_tables() {
        for (freedom, t) in [
            (1, 12.7062),
            (2, 4.3027),
            (5, 2.5706),
            (30, 2.0423),
            (1000, 1.9623),
        ] {
            assert!((student_t(freedom) - t).abs() < 1e-4, "{freedom}");
        }
        assert!((by_bisection(300) - by_expansion(300.0)).abs() < 1e-11);
    }

    #[test]
    fn only_extreme_numbers_have_exponents() {
        let texts = [0.1 + 0.2, -0.0, 1e-7, 2.5e160].map(|value| rounded(value, 12));
        assert_eq!(texts, ["0.3", "0", "0.0000001", "2.5e160"]);
    }

    #[test]
    fn a_large_mean_does_not_swallow_the_deviation() {
        let mut sample = Sample::default();
        [1.0, 2.0, 3.0]
            .into_iter()
            .for_each(|value| sample.add(1e12 + value));
        assert_eq!(
            (sample.mean(), sample.deviation()),
            (Some(1e12 + 2.0), Some(1.0))
        );
    }
}

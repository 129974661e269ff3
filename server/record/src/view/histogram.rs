//! An observed list of numbers, counted into bins with round edges.

use serde::Serialize;
use simlens_sim::scene::Distribution;

use super::budget::{self, shorten};

const MOST_BINS: f64 = 40.0;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Histogram {
    name: String,
    /// Bin `i` holds the values from `(first + i) * width` up to the next bin's.
    first: f64,
    width: f64,
    is_whole: bool,
    counts: Vec<u32>,
    /// How many values are NaN or infinite.
    left_out: usize,
}

impl Histogram {
    pub fn new(distribution: &Distribution) -> Self {
        let finite = || {
            distribution
                .values
                .iter()
                .copied()
                .filter(|value| value.is_finite())
        };
        let count = finite().count();
        let low = finite().reduce(f64::min).unwrap_or(0.0);
        let high = finite().fold(low, f64::max);
        let is_whole = finite().all(|value| value.fract() == 0.0);
        // Few whole numbers each get a bar. Else the number of bins follows Rice's rule.
        let bins = match is_whole && high - low < MOST_BINS {
            true => MOST_BINS,
            false => (4.0 * libm::cbrt(count as f64)).clamp(5.0, MOST_BINS),
        };
        let finest = if is_whole { 1.0 } else { 1e-300 };
        let least = (high / bins - low / bins).max(low.abs().max(high.abs()) * 1e-9);
        let width = round_up(least.max(finest));
        // 0.3 / 0.1 is a hair under 3, yet 0.3 belongs to the bin that begins there.
        let bin = |value: f64| (value / width + (value / width).abs() * 4.0 * f64::EPSILON).floor();
        let first = bin(low);
        let mut counts = vec![0; (bin(high) - first) as usize + usize::from(count > 0)];
        for value in finite() {
            counts[(bin(value) - first) as usize] += 1;
        }
        Self {
            name: shorten(&distribution.name, budget::NAME),
            first,
            width,
            is_whole,
            counts,
            left_out: distribution.values.len() - count,
        }
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `least`.
fn round_up(least: f64) -> f64 {
    let power = libm::log10(least).floor();
    let steps = [1, 2, 5, 10].map(|digit| format!("{digit}e{power}").parse().unwrap_or(least));
    let fitting = steps
        .into_iter()
        .find(|step: &f64| *step >= least && step.is_finite());
    fitting.unwrap_or(least)
}

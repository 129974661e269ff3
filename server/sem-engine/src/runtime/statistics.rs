//! Sums, means, deviations and quantiles.

use super::word::double;
use super::{Outcome, Word, fault};

/// The sum of doubles, or else of integers or booleans.
#[inline]
pub(crate) fn sum(mut terms: impl Iterator<Item = Word>, are_doubles: bool) -> Outcome {
    if are_doubles {
        return Ok(terms.fold(0.0, |sum, term| sum + double(term)).to_bits());
    }
    match terms.try_fold(0_i64, |sum, term| sum.checked_add(term as i64)) {
        Some(sum) => Ok(sum as Word),
        None => fault("integer overflow: the sum does not fit in 64 bits"),
    }
}

/// The words of doubles, or else of integers or booleans, as doubles.
pub(crate) fn as_doubles(
    words: &[Word],
    are_doubles: bool,
) -> impl ExactSizeIterator<Item = f64> + Clone {
    (words.iter()).map(move |&word| match are_doubles {
        true => double(word),
        false => word as i64 as f64,
    })
}

pub(crate) fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.fold(0.0, |sum, value| sum + value) / count
}

/// The sample's standard deviation. It takes two passes, so a large mean costs no precision.
pub(crate) fn deviation(values: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let (count, mean) = (values.len(), mean(values.clone()));
    if count < 2 {
        return f64::NAN;
    }
    let squares = values.fold(0.0, |sum, value| sum + (value - mean) * (value - mean));
    (squares / (count - 1) as f64).sqrt()
}

/// Interpolates linearly between the two nearest ranks, as NumPy and R do by default.
pub(crate) fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    if values.is_empty() || values.iter().any(|value| value.is_nan()) {
        return f64::NAN;
    }
    let rank = share * (values.len() - 1) as f64;
    let (_, &mut lower, higher) = values.select_nth_unstable_by(rank as usize, f64::total_cmp);
    match higher.iter().copied().min_by(f64::total_cmp) {
        Some(upper) if rank.fract() > 0.0 && upper > lower => {
            if (upper - lower).is_finite() {
                lower + (upper - lower) * rank.fract()
            } else {
                lower * (1.0 - rank.fract()) + upper * rank.fract()
            }
        }
        _ => lower,
    }
}

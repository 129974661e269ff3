//! Numbers as people read them.

/// The solvers give this for any probability that is smaller but not 0.
pub const SMALLEST_PROBABILITY: f64 = 1e-300;

/// With six significant digits and no trailing zeros. Nothing is rounded to 0 or 1.
pub fn probability(value: f64) -> String {
    if value > 0.0 && value <= SMALLEST_PROBABILITY {
        return "below 1e-300".into();
    }
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 1.0 && value < 1.0 {
        "0.999999".into()
    } else if rounded > 0.0 && rounded < 1e-4 {
        format!("{rounded:e}")
    } else {
        rounded.to_string()
    }
}

/// An expected sum, with six significant digits and no trailing zeros.
pub fn amount(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if value.is_infinite() {
        "infinity".into()
    } else if rounded == 0.0 || (1e-4..1e6).contains(&rounded) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

#[cfg(test)]
mod tests {
    use super::probability;

    #[test]
    fn probabilities_are_zero_and_one_only_if_exact() {
        let values = [
            0.0,
            1.0,
            0.75,
            2.0 / 3.0,
            1.0 - 1e-12,
            0.000123456789,
            5.45119e-14,
            1e-300,
        ];
        let texts = [
            "0",
            "1",
            "0.75",
            "0.666667",
            "0.999999",
            "0.000123457",
            "5.45119e-14",
            "below 1e-300",
        ];
        assert_eq!(values.map(probability), texts);
    }
}

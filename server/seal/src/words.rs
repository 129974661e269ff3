//! Small pieces of English, and numbers as people read them.

use std::fmt::Display;

/// As in `a, b or c`.
pub fn listed(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() {
        last
    } else {
        format!("{} {conjunction} {last}", items.join(", "))
    }
}

/// As in `1 state` and `2 states`.
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    let ending = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// With six significant digits and no trailing zeros. Nothing is rounded to 0 or 1.
pub fn probability(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 1.0 && value < 1.0 {
        "0.999999".into()
    } else if rounded > 0.0 && rounded < 1e-4 {
        format!("{rounded:e}")
    } else {
        rounded.to_string()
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
        ];
        let texts = [
            "0",
            "1",
            "0.75",
            "0.666667",
            "0.999999",
            "0.000123457",
            "5.45119e-14",
        ];
        assert_eq!(values.map(probability), texts);
    }
}

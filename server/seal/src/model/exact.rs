//! Exact arithmetic on fractions of 64-bit numbers. The least such number is never used, so that
//! every value can be negated.

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub};

use super::Operator;

pub type Exact = Ratio<i64>;

/// `None` on overflow, for a division, and for a remainder by 0.
#[inline]
pub fn apply_to_ints(left: i64, operator: Operator, right: i64) -> Option<i64> {
    let result = match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide => None,
        Operator::Remainder => (right != 0).then(|| left.mod_floor(&right)),
    };
    result.filter(|result| *result != i64::MIN)
}

/// `None` on overflow and on division by zero.
pub fn apply(left: Exact, operator: Operator, right: Exact) -> Option<Exact> {
    let [wide_left, wide_right] = [left, right].map(widen);
    let narrow = match operator {
        Operator::Add => left.checked_add(&right),
        Operator::Subtract => left.checked_sub(&right),
        Operator::Multiply => left.checked_mul(&right),
        Operator::Divide => left.checked_div(&right),
        // The checker gives `%` ints only.
        Operator::Remainder => {
            apply_to_ints(*left.numer(), operator, *right.numer()).map(Exact::from)
        }
    };
    // A result may fit although a step on the way to it does not.
    let by_wide_numbers = || match operator {
        Operator::Add => wide_left.checked_add(&wide_right),
        Operator::Subtract => wide_left.checked_sub(&wide_right),
        Operator::Multiply | Operator::Divide | Operator::Remainder => None,
    };
    let result = narrow.or_else(|| by_wide_numbers().and_then(narrowed));
    result.filter(|result| *result.numer() != i64::MIN)
}

pub fn widen(value: Exact) -> Ratio<i128> {
    Ratio::new_raw(i128::from(*value.numer()), i128::from(*value.denom()))
}

fn narrowed(value: Ratio<i128>) -> Option<Exact> {
    Some(Ratio::new_raw(
        (*value.numer()).try_into().ok()?,
        (*value.denom()).try_into().ok()?,
    ))
}

pub fn ceiling(value: Exact) -> i64 {
    Integer::div_ceil(value.numer(), value.denom())
}

pub fn to_double(value: Exact) -> f64 {
    *value.numer() as f64 / *value.denom() as f64
}

/// Reads a literal such as `3`, `0.25` or `1e-3`; `None` if it does not fit.
pub fn parse(literal: &str) -> Option<Exact> {
    if let Ok(whole) = literal.parse::<i64>() {
        return Some(Exact::from(whole));
    }
    let (digits, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = [whole, fraction].concat();
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Some(Exact::from(0));
    }
    let shift = whole.len() as i64 - significant.len() as i64;
    let exponent = exponent.parse::<i64>().ok()?.checked_add(shift)?;
    let scale = 10i128.checked_pow(exponent.unsigned_abs().try_into().ok()?)?;
    let significant: i128 = significant.parse().ok()?;
    narrowed(if exponent < 0 {
        Ratio::new(significant, scale)
    } else {
        Ratio::from(significant.checked_mul(scale)?)
    })
}

/// As a decimal without trailing zeros, or as `1/3` if there is none.
pub fn show(value: Exact) -> String {
    let denominator = *value.denom() as u128;
    let (whole, mut rest) = u128::from(value.numer().unsigned_abs()).div_rem(&denominator);
    let mut text = format!("{}{whole}", if *value.numer() < 0 { "-" } else { "" });
    if rest > 0 {
        text.push('.');
    }
    // A 64-bit denominator has fewer than 64 factors of 2 or 5.
    for _ in 0..64 {
        if rest == 0 {
            return text;
        }
        text.push(char::from(b'0' + (rest * 10 / denominator) as u8));
        rest = rest * 10 % denominator;
    }
    value.to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_are_read_and_shown_exactly() {
        let round_trip = |literal| parse(literal).map(show);
        assert_eq!(round_trip("0.250").as_deref(), Some("0.25"));
        assert_eq!(round_trip("1e-3").as_deref(), Some("0.001"));
        assert_eq!(round_trip("12.5E+2").as_deref(), Some("1250"));
        assert_eq!(round_trip("0.0e99999").as_deref(), Some("0"));
        assert_eq!(
            [
                round_trip("9223372036854775808"),
                round_trip("1e999"),
                round_trip("1e-30")
            ],
            [None, None, None]
        );
        assert_eq!(
            [show(Exact::new(-1, 2)), show(Exact::new(1, 3))],
            ["-0.5", "1/3"]
        );
    }

    #[test]
    fn extreme_operands_give_a_result_or_none() {
        let edges = [0, 1, -1, 2, -2, 1 << 62, -(1 << 62), i64::MAX, -i64::MAX];
        let fractions = || {
            edges
                .iter()
                .flat_map(|top| [1, 2, 3, i64::MAX].map(|bottom| Exact::new(*top, bottom)))
        };
        for (left, right) in
            fractions().flat_map(|left| fractions().map(move |right| (left, right)))
        {
            let (wide_left, wide_right) = (widen(left), widen(right));
            let expected = [
                (Operator::Add, Some(wide_left + wide_right)),
                (Operator::Subtract, Some(wide_left - wide_right)),
                (Operator::Multiply, Some(wide_left * wide_right)),
                (Operator::Divide, wide_left.checked_div(&wide_right)),
            ];
            for (operator, wide) in expected {
                let fitting = wide
                    .and_then(narrowed)
                    .filter(|value| *value.numer() != i64::MIN);
                assert_eq!(
                    apply(left, operator, right),
                    fitting,
                    "{left} {operator:?} {right}"
                );
            }
        }
    }
}

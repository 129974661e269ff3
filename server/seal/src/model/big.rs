//! Fractions of any size, for the weights, rewards and constants that do not fit in 64 bits.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Operator;
use super::exact::Exact;

pub type Big = Ratio<BigInt>;

/// The digits and the exponent of a literal are each limited to this, and results to
/// [`MAX_BITS`], so that a few squarings cannot fill the memory.
pub const MAX_DIGITS: usize = 2000;
const MAX_BITS: u64 = 1 << 15;

/// The number `digits * 2^exponent`. The exponent is 0 unless the number is very large or small.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scaled {
    pub digits: f64,
    pub exponent: i64,
}

/// Reads a literal such as `3`, `0.25` or `1e-30`.
pub fn parse(literal: &str) -> Option<Big> {
    let (digits, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = exponent.parse::<i32>().ok()?;
    if digits.len() > MAX_DIGITS || exponent.unsigned_abs() as usize > MAX_DIGITS {
        return None;
    }
    let significand: BigInt = [whole, fraction].concat().parse().ok()?;
    let exponent = exponent - fraction.len() as i32;
    let scale = BigInt::from(10).pow(exponent.unsigned_abs());
    Some(if exponent < 0 {
        Big::new(significand, scale)
    } else {
        Big::from(significand * scale)
    })
}

pub fn from_exact(value: Exact) -> Big {
    Big::new_raw((*value.numer()).into(), (*value.denom()).into())
}

pub fn to_exact(value: &Big) -> Option<Exact> {
    let numerator = value.numer().to_i64().filter(|top| *top != i64::MIN)?;
    Some(Exact::new_raw(numerator, value.denom().to_i64()?))
}

/// `None` if the result is too long. The right operand of a division must not be 0.
pub fn apply(left: Big, operator: Operator, right: Big) -> Option<Big> {
    let result = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        Operator::Remainder => left.to_integer().mod_floor(&right.to_integer()).into(),
    };
    (result.numer().bits().max(result.denom().bits()) <= MAX_BITS).then_some(result)
}

impl Scaled {
    pub fn of(value: &Big) -> Self {
        if value.is_zero() {
            return 0.0.into();
        }
        // The quotient gets 64 or 65 bits, which is more than a double keeps.
        let exponent = value.numer().bits() as i64 - value.denom().bits() as i64;
        let shift = 64 - exponent;
        let quotient = (value.numer().abs() << shift.max(0)) / (value.denom() << (-shift).max(0));
        let size = quotient.to_f64().unwrap_or(0.0) / 2f64.powi(64);
        let scaled = Self {
            digits: if value.is_negative() { -size } else { size },
            exponent,
        };
        if exponent.abs() < 400 {
            scaled.to_double().into()
        } else {
            scaled
        }
    }

    /// Infinite or 0 if it does not fit.
    pub fn to_double(self) -> f64 {
        let half = (self.exponent.clamp(-2000, 2000) / 2) as i32;
        let rest = self.exponent.clamp(-2000, 2000) as i32 - half;
        self.digits * 2f64.powi(half) * 2f64.powi(rest)
    }
}

impl From<f64> for Scaled {
    fn from(digits: f64) -> Self {
        Self {
            digits,
            exponent: 0,
        }
    }
}

/// Exactly if it fits in 64 bits, and else as the nearest double.
pub fn show(value: &Big) -> String {
    let roughly = || format!("{:e}", Scaled::of(value).to_double());
    to_exact(value).map_or_else(roughly, super::exact::show)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_become_the_nearest_double() {
        for literal in ["4.5399929762484854e-05", "1e-20", "3e250", "7e-280", "0"] {
            let double = Scaled::of(&parse(literal).unwrap()).to_double();
            assert_eq!(double, literal.parse::<f64>().unwrap());
        }
        assert_eq!(parse("1e99999"), None);
    }
}

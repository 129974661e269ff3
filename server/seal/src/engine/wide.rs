//! Doubles that neither overflow nor underflow. A thousand instances that move together have more
//! choices than a double can count, and a long run of luck is less likely than it can tell.

use std::ops::{Add, Div, Mul};

/// 2 to the power 256.
const STEP: f64 = f64::from_bits((1023 + 256) << 52);

/// `digits * STEP.powi(scale)`, which is not negative.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wide {
    digits: f64,
    scale: i64,
}

impl Wide {
    fn scaled(mut digits: f64, mut scale: i64) -> Self {
        while digits >= STEP && digits.is_finite() {
            (digits, scale) = (digits / STEP, scale + 1);
        }
        while digits > 0.0 && digits < 1.0 / STEP {
            (digits, scale) = (digits * STEP, scale - 1);
        }
        Self { digits, scale }
    }

    pub fn is_zero(self) -> bool {
        self.digits == 0.0
    }

    /// Infinite or 0 if it does not fit.
    pub fn to_double(self) -> f64 {
        let factor = if self.scale < 0 { 1.0 / STEP } else { STEP };
        (0..self.scale.abs().min(6)).fold(self.digits, |value, _| value * factor)
    }

    /// A count, if it is small enough to be exact.
    pub fn to_count(self) -> Option<u64> {
        let count = self.to_double() as u64;
        (count < 1 << f64::MANTISSA_DIGITS).then_some(count)
    }
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        Self::scaled(value, 0)
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let scale = self.scale.max(other.scale);
        let [one, other] = [self, other].map(|term| {
            Self {
                scale: term.scale - scale,
                ..term
            }
            .to_double()
        });
        Self::scaled(one + other, scale)
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::scaled(self.digits * other.digits, self.scale + other.scale)
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::scaled(self.digits / other.digits, self.scale - other.scale)
    }
}

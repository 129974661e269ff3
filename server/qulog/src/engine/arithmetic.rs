//! Operators on numbers. `None` stands for every way to go wrong, which the machine sorts out.

use std::cmp::Ordering;

use super::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Max,
    Min,
    Quotient,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
}

const OPERATORS: &[(&str, Operator)] = &[
    ("+", Operator::Add),
    ("-", Operator::Subtract),
    ("*", Operator::Multiply),
    ("/", Operator::Divide),
    ("**", Operator::Power),
    ("max", Operator::Max),
    ("min", Operator::Min),
    ("//", Operator::Quotient),
    ("mod", Operator::Remainder),
    ("<<", Operator::ShiftLeft),
    (">>", Operator::ShiftRight),
    ("/\\", Operator::And),
    ("\\/", Operator::Or),
];

const COMPARISONS: &[(&str, Comparison)] = &[
    ("<", Comparison::Less),
    ("=<", Comparison::AtMost),
    (">", Comparison::Greater),
    (">=", Comparison::AtLeast),
];

pub fn finite(value: f64) -> Option<Value> {
    value.is_finite().then(|| Value::float(value))
}

/// By value, and exactly, even where an integer has no float.
pub fn compare(left: Value, right: Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Integer(left), Value::Integer(right)) => Some(left.cmp(&right)),
        (Value::Integer(whole), Value::Float(bits)) => {
            let float = f64::from_bits(bits);
            Some(
                (whole as f64)
                    .partial_cmp(&float)?
                    .then_with(|| i128::from(whole).cmp(&(float as i128))),
            )
        }
        (Value::Float(_), Value::Integer(_)) => compare(right, left).map(Ordering::reverse),
        _ => left.number()?.partial_cmp(&right.number()?),
    }
}

impl Operator {
    pub fn named(name: &str) -> Option<Self> {
        OPERATORS
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }

    pub fn name(self) -> &'static str {
        OPERATORS
            .iter()
            .find(|entry| entry.1 == self)
            .map_or("", |entry| entry.0)
    }

    pub fn takes_floats(self) -> bool {
        matches!(
            self,
            Self::Add
                | Self::Subtract
                | Self::Multiply
                | Self::Divide
                | Self::Power
                | Self::Max
                | Self::Min
        )
    }

    #[inline(always)]
    pub fn apply(self, left: Value, right: Value) -> Option<Value> {
        match (self, left, right) {
            (Self::Add, Value::Integer(left), Value::Integer(right)) => {
                left.checked_add(right).map(Value::Integer)
            }
            (Self::Subtract, Value::Integer(left), Value::Integer(right)) => {
                left.checked_sub(right).map(Value::Integer)
            }
            _ => self.apply_any(left, right),
        }
    }

    fn apply_any(self, left: Value, right: Value) -> Option<Value> {
        match (self, left, right) {
            (Self::Max, ..) => Some(if compare(left, right)?.is_lt() {
                right
            } else {
                left
            }),
            (Self::Min, ..) => Some(if compare(left, right)?.is_gt() {
                right
            } else {
                left
            }),
            (Self::Divide, ..) | (Self::Power, _, Value::Integer(..0)) => {
                self.on_floats(left.number()?, right.number()?)
            }
            (_, Value::Integer(left), Value::Integer(right)) => {
                self.on_integers(left, right).map(Value::Integer)
            }
            _ => self.on_floats(left.number()?, right.number()?),
        }
    }

    fn on_integers(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Multiply => left.checked_mul(right),
            Self::Quotient => left.checked_div(right),
            Self::Remainder => (right != 0).then(|| left.wrapping_rem(right)),
            // Beyond 64, only the parity of the exponent matters to a power that does not overflow.
            Self::Power => left.checked_pow(right.min(64 + right % 2) as u32),
            Self::ShiftLeft if right >= 0 => (i128::from(left) << right.min(64)).try_into().ok(),
            Self::ShiftRight if right >= 0 => Some(left >> right.min(63)),
            Self::And => Some(left & right),
            Self::Or => Some(left | right),
            _ => None,
        }
    }

    fn on_floats(self, left: f64, right: f64) -> Option<Value> {
        finite(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Power => libm::pow(left, right),
            _ => return None,
        })
    }
}

impl Comparison {
    pub fn named(name: &str) -> Option<Self> {
        COMPARISONS
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }

    pub fn name(self) -> &'static str {
        COMPARISONS
            .iter()
            .find(|entry| entry.1 == self)
            .map_or("", |entry| entry.0)
    }

    #[inline(always)]
    pub fn holds(self, left: Value, right: Value) -> Option<bool> {
        Some(self.accepts(match (left, right) {
            (Value::Integer(left), Value::Integer(right)) => left.cmp(&right),
            _ => compare(left, right)?,
        }))
    }

    #[inline(always)]
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }
}

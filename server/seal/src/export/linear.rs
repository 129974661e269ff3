//! Numbers in a form that can be scaled to whole ones.
//!
//! PRISM and Storm compute in doubles, which are exact for whole numbers only. So a number is
//! kept as a quotient of two sums of whole-valued expressions, and nothing is divided until the end.
//! `None` means that a factor has become too large for that.
//!
//! PRISM's ints have 32 bits and wrap round. So each expression carries a bound on its size, and one
//! that could pass 32 bits is written in doubles.

use std::fmt::Write;

use indexmap::IndexMap;
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedMul, One, Signed, Zero};

use crate::model::exact::{Exact, widen};
use crate::model::{Operator, Relation};

type Factor = Ratio<i128>;

/// The greatest whole number up to which doubles are exact.
const LARGEST: i128 = 1 << f64::MANTISSA_DIGITS;

/// The greatest size of an int in PRISM.
pub const LARGEST_INT: u128 = i32::MAX as u128;

/// An expression with a whole value that binds as tightly as a product.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Atom {
    text: String,
    /// Its size is at most this. Its type in PRISM is double if this is past [`LARGEST_INT`].
    bound: u128,
}

#[derive(Clone, Default)]
struct Sum {
    terms: IndexMap<Atom, Factor>,
    constant: Factor,
}

#[derive(Clone)]
pub struct Quotient {
    top: Sum,
    /// `None` is 1. It is never constant, and its factors are whole.
    bottom: Option<Sum>,
}

impl Sum {
    fn constant(constant: Factor) -> Self {
        Self {
            terms: IndexMap::new(),
            constant,
        }
    }

    fn atom(text: String, bound: u128, factor: Factor) -> Self {
        Self {
            terms: IndexMap::from([(Atom { text, bound }, factor)]),
            constant: Factor::zero(),
        }
    }

    fn as_constant(&self) -> Option<Factor> {
        self.terms.is_empty().then_some(self.constant)
    }

    fn plus(mut self, other: Self) -> Option<Self> {
        self.constant = self.constant.checked_add(&other.constant)?;
        for (text, factor) in other.terms {
            let sum = self
                .terms
                .get(&text)
                .map_or(Some(factor), |own| own.checked_add(&factor))?;
            if sum.is_zero() {
                self.terms.swap_remove(&text);
            } else {
                self.terms.insert(text, sum);
            }
        }
        Some(self)
    }

    fn scaled(mut self, scale: Factor) -> Option<Self> {
        if scale.is_zero() {
            return Some(Self::default());
        }
        for factor in self.terms.values_mut().chain([&mut self.constant]) {
            *factor = factor
                .checked_mul(&scale)
                .filter(|factor| *factor.numer() != i128::MIN)?;
        }
        Some(self)
    }

    fn times(self, other: Self) -> Option<Self> {
        if let Some(scale) = other.as_constant() {
            return self.scaled(scale);
        }
        if let Some(scale) = self.as_constant() {
            return other.scaled(scale);
        }
        let ((left, one), (right, two)) = (self.whole()?, other.whole()?);
        let bound = left.bound().saturating_mul(right.bound());
        let widening = if bound > LARGEST_INT { "1.0*" } else { "" };
        Some(Self::atom(
            format!("{widening}{}*{}", left.tight()?, right.tight()?),
            bound,
            Factor::new(1, one.checked_mul(two)?),
        ))
    }

    /// No partial sum of it is greater in size than this, if its factors are whole.
    fn bound(&self) -> u128 {
        let size = |factor: &Factor| factor.numer().unsigned_abs();
        let terms = self.terms.iter();
        let terms = terms.map(|(atom, factor)| atom.bound.max(1).saturating_mul(size(factor)));
        terms.fold(size(&self.constant), u128::saturating_add)
    }

    /// One atom that `write` makes of the texts of two sums, on a common scale.
    fn either(self, other: Self, write: impl FnOnce(&str, &str) -> String) -> Option<Self> {
        let (one, two) = (self.clone().whole()?.1, other.clone().whole()?.1);
        let scale = one.checked_mul(two / one.gcd(&two))?;
        let (left, right) = (self.scaled(scale.into())?, other.scaled(scale.into())?);
        let text = write(&left.text()?, &right.text()?);
        Some(Self::atom(
            text,
            left.bound().max(right.bound()),
            Factor::new(1, scale),
        ))
    }

    /// This times the least number that makes all its factors whole, and that number.
    fn whole(self) -> Option<(Self, i128)> {
        let mut scale = *self.constant.denom();
        for own in self.terms.values().map(Ratio::denom) {
            scale = scale.checked_mul(own / scale.gcd(own))?;
        }
        Some((self.scaled(scale.into())?, scale))
    }

    /// The text of a sum whose factors are whole.
    fn text(&self) -> Option<String> {
        let mut text = String::new();
        let point = if self.bound() > LARGEST_INT { ".0" } else { "" };
        let constant =
            (self.terms.is_empty() || !self.constant.is_zero()).then_some(("", &self.constant));
        for (atom, factor) in self
            .terms
            .iter()
            .map(|(atom, factor)| (atom.text.as_str(), factor))
            .chain(constant)
        {
            let size = factor
                .numer()
                .checked_abs()
                .filter(|size| *size <= LARGEST)?;
            let sign = if factor.is_negative() {
                "-"
            } else if text.is_empty() {
                ""
            } else {
                "+"
            };
            _ = match (size, atom) {
                (_, "") => write!(text, "{sign}{size}{point}"),
                (1, _) if point.is_empty() => write!(text, "{sign}{atom}"),
                _ => write!(text, "{sign}{size}{point}*{atom}"),
            };
        }
        Some(text)
    }

    /// As [`Self::text`], fit to be a factor.
    fn tight(&self) -> Option<String> {
        let text = self.text()?;
        let parts = self.terms.len() + usize::from(!self.constant.is_zero());
        Some(if parts > 1 || text.starts_with('-') {
            format!("({text})")
        } else {
            text
        })
    }
}

impl Quotient {
    pub fn constant(value: Exact) -> Self {
        Self {
            top: Sum::constant(widen(value)),
            bottom: None,
        }
    }

    /// An expression with a whole value that binds as tightly as a product, and is no greater in
    /// size than `bound`.
    pub fn atom(text: String, bound: u128) -> Self {
        Self {
            top: Sum::atom(text, bound, Factor::one()),
            bottom: None,
        }
    }

    /// The length of its text, roughly.
    pub fn size(&self) -> usize {
        self.bottom
            .iter()
            .chain([&self.top])
            .flat_map(|sum| sum.terms.keys())
            .map(|atom| atom.text.len() + 4)
            .sum()
    }

    pub fn is_constant(&self) -> bool {
        self.bottom.is_none() && self.top.terms.is_empty()
    }

    fn new(top: Sum, bottom: Sum) -> Option<Self> {
        match bottom.as_constant() {
            // A model that gets here fails, so any value will do.
            Some(divisor) if divisor.is_zero() => Some(Self {
                top: Sum::default(),
                bottom: None,
            }),
            Some(divisor) => Some(Self {
                top: top.scaled(divisor.recip())?,
                bottom: None,
            }),
            None => {
                let (bottom, scale) = bottom.whole()?;
                Some(Self {
                    top: top.scaled(scale.into())?,
                    bottom: Some(bottom),
                })
            }
        }
    }

    fn parts(self) -> (Sum, Sum) {
        (
            self.top,
            self.bottom.unwrap_or_else(|| Sum::constant(Factor::one())),
        )
    }

    /// `write` gives the text of a conditional, from the texts of its two values.
    pub fn either(self, other: Self, write: impl Fn(&str, &str) -> String) -> Option<Self> {
        let is_plain = self.is_plain() && other.is_plain();
        let ((top, bottom), (other_top, other_bottom)) = (self.parts(), other.parts());
        let top = top.either(other_top, &write)?;
        if is_plain {
            return Some(Self { top, bottom: None });
        }
        Self::new(top, bottom.either(other_bottom, write)?)
    }

    /// Whether it divides by constants only.
    pub fn is_plain(&self) -> bool {
        self.bottom.is_none()
    }

    pub fn negated(self) -> Option<Self> {
        let top = self.top.scaled(-Factor::one())?;
        Some(Self { top, ..self })
    }

    /// Whether it can be rounded to one of PRISM's ints.
    pub fn fits_int(&self) -> bool {
        let whole = self.top.clone().whole();
        whole.is_some_and(|(top, scale)| top.bound().div_ceil(scale as u128) <= LARGEST_INT)
    }

    pub fn floor(self) -> Option<Self> {
        self.negated()?.ceiling()?.negated()
    }

    pub fn apply(self, operator: Operator, other: Self) -> Option<Self> {
        // PRISM and Storm disagree on `mod` of negative numbers.
        if operator == Operator::Remainder {
            let quotient = self.clone().apply(Operator::Divide, other.clone());
            let times = quotient.filter(Self::fits_int)?.floor()?;
            return self.apply(Operator::Subtract, times.apply(Operator::Multiply, other)?);
        }
        let is_plain = self.bottom.is_none() && other.bottom.is_none();
        let ((top, bottom), (other_top, other_bottom)) = (self.parts(), other.parts());
        let other_top = if operator == Operator::Subtract {
            other_top.scaled(-Factor::one())?
        } else {
            other_top
        };
        match operator {
            Operator::Add | Operator::Subtract if is_plain => Some(Self {
                top: top.plus(other_top)?,
                bottom: None,
            }),
            Operator::Add | Operator::Subtract => {
                let top = top
                    .times(other_bottom.clone())?
                    .plus(other_top.times(bottom.clone())?)?;
                Self::new(top, bottom.times(other_bottom)?)
            }
            Operator::Multiply => Self::new(top.times(other_top)?, bottom.times(other_bottom)?),
            Operator::Divide | Operator::Remainder => {
                Self::new(top.times(other_bottom)?, bottom.times(other_top)?)
            }
        }
    }

    /// The comparison of two numbers as text, or its value if that is constant.
    pub fn compare(self, relation: Relation, other: Self) -> Option<Result<bool, String>> {
        let (top, bottom) = self.apply(Operator::Subtract, other)?.parts();
        // The product has the sign of the quotient.
        let is_equality = matches!(relation, Relation::Equal | Relation::Unequal);
        let (difference, _) = if is_equality { top } else { top.times(bottom)? }.whole()?;
        if let Some(constant) = difference.as_constant() {
            return Some(Ok(relation.holds(constant.cmp(&Factor::zero()))));
        }
        let (above, below) = difference
            .terms
            .into_iter()
            .partition(|(_, factor)| factor.is_positive());
        let left = Sum {
            terms: above,
            constant: Factor::zero(),
        };
        let right = Sum {
            terms: below,
            constant: difference.constant,
        }
        .scaled(-Factor::one())?;
        let sign = match relation {
            Relation::Equal => "=",
            Relation::Unequal => "!=",
            Relation::Less => "<",
            Relation::AtMost => "<=",
            Relation::Greater => ">",
            Relation::AtLeast => ">=",
        };
        Some(Err(format!("{}{sign}{}", left.text()?, right.text()?)))
    }

    /// The least whole number that is not below this one.
    pub fn ceiling(self) -> Option<Self> {
        if self.is_constant() {
            return Some(Self {
                top: Sum::constant(self.top.constant.ceil()),
                bottom: None,
            });
        }
        let (top, scale) = self.top.whole()?;
        // What is stored in a variable fits an int, and other callers ask `fits_int`.
        let bound = top.bound().div_ceil(scale as u128).min(LARGEST_INT);
        let scale = Sum::constant(scale.into());
        let (top, bottom) = match self.bottom {
            None if scale.constant.is_one() => {
                return Some(Self::atom(format!("ceil({})", top.text()?), bound));
            }
            None => (top, scale),
            Some(bottom) => (
                top.times(bottom.clone())?,
                bottom.clone().times(bottom)?.times(scale)?,
            ),
        };
        // Storm turns `7*x/100` into `0.07*x`, which for 100 is above 7. Half a unit less is safe.
        let top = top.scaled(2.into())?.plus(Sum::constant(-Factor::one()))?;
        let bottom = bottom.scaled(2.into())?;
        let text = format!("ceil({}/({}))", top.tight()?, bottom.text()?);
        Some(Self::atom(text, bound))
    }

    /// The text of a whole number, as an int.
    pub fn int_text(&self) -> Option<String> {
        let text = self.text()?;
        let is_int = self.is_plain()
            && (self.top.clone().whole())
                .is_some_and(|(top, scale)| scale == 1 && top.bound() <= LARGEST_INT);
        Some(if is_int {
            text
        } else {
            format!("floor({text})")
        })
    }

    /// Its text, which is exact if it is whole.
    pub fn text(&self) -> Option<String> {
        let (top, scale) = self.top.clone().whole()?;
        let bottom = self.clone().parts().1.scaled(scale.into())?;
        match bottom.as_constant() {
            Some(divisor) if divisor.is_one() => top.text(),
            Some(_) => Some(format!("{}/{}", top.tight()?, bottom.text()?)),
            None => Some(format!("{}/({})", top.tight()?, bottom.text()?)),
        }
    }
}

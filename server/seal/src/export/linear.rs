//! Numbers in a form that can be scaled to whole ones.
//!
//! PRISM and Storm compute in doubles, which are exact for whole numbers only. So a number is
//! kept as a quotient of two sums of whole-valued expressions, and nothing is divided until the end.
//! `None` means that a factor has become too large for that.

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

/// Each key is an expression with a whole value that binds as tightly as a product.
#[derive(Clone, Default)]
struct Sum {
    terms: IndexMap<String, Factor>,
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

    fn atom(text: String, factor: Factor) -> Self {
        Self {
            terms: IndexMap::from([(text, factor)]),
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
        Some(Self::atom(
            format!("{}*{}", left.tight()?, right.tight()?),
            Factor::new(1, one.checked_mul(two)?),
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
        let constant =
            (self.terms.is_empty() || !self.constant.is_zero()).then_some(("", &self.constant));
        for (atom, factor) in self
            .terms
            .iter()
            .map(|(atom, factor)| (atom.as_str(), factor))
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
                (_, "") => write!(text, "{sign}{size}"),
                (1, _) => write!(text, "{sign}{atom}"),
                _ => write!(text, "{sign}{size}*{atom}"),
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

    /// An expression with a whole value that binds as tightly as a product.
    pub fn atom(text: String) -> Self {
        Self {
            top: Sum::atom(text, Factor::one()),
            bottom: None,
        }
    }

    /// The length of its text, roughly.
    pub fn size(&self) -> usize {
        self.bottom
            .iter()
            .chain([&self.top])
            .flat_map(|sum| sum.terms.keys())
            .map(|atom| atom.len() + 4)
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

    pub fn apply(self, operator: Operator, other: Self) -> Option<Self> {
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
            Operator::Divide => Self::new(top.times(other_bottom)?, bottom.times(other_top)?),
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
        let scale = Sum::constant(scale.into());
        let (top, bottom) = match self.bottom {
            None if scale.constant.is_one() => {
                return Some(Self::atom(format!("ceil({})", top.text()?)));
            }
            None => (top, scale),
            Some(bottom) => (
                top.times(bottom.clone())?,
                bottom.clone().times(bottom)?.times(scale)?,
            ),
        };
        // Storm turns `7*x/100` into `0.07*x`, which for 100 is above 7. Half a unit less is safe.
        let top = top.scaled(2.into())?.plus(Sum::constant(-Factor::one()))?;
        Some(Self::atom(format!(
            "ceil({}/({}))",
            top.tight()?,
            bottom.scaled(2.into())?.text()?
        )))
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

//! Evaluates terms.

use num_integer::Integer;
use num_traits::{Signed, Zero};
use simlens_base::TextRange;
use simlens_sim::{Budget, Stop};
use smallvec::SmallVec;

use super::big::{self, Big, Scaled};
use super::exact::{self, Exact};
use super::{
    Chain, Compound, Condition, Form, Function, Holder, ModuleId, Number, Operator, Place, fault,
};

/// A live instance.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    /// Its position among all instances.
    pub position: usize,
    /// The position of its first variable among all values.
    pub start: usize,
}

/// What a term can see.
pub struct Scope<'a> {
    /// The values of the instance that asks, with its updates so far.
    pub own: &'a [i64],
    /// The position of that instance.
    pub asker: usize,
    /// The values of all instances, as they were before the step.
    pub values: &'a [i64],
    /// The live instances of each module.
    pub members: &'a [Vec<Member>],
    /// For each binder, the start of its instance's values.
    pub bound: SmallVec<[usize; 4]>,
    pub budget: &'a Budget,
}

/// The two kinds of fraction that a number can be evaluated in. `None` is an overflow.
pub trait Rational: Ord + Zero + Signed {
    /// Whether ints are worked out in 64 bits.
    const IS_NARROW: bool;
    fn from_exact(value: Exact) -> Self;
    fn from_big(value: &Big) -> Option<Self>;
    fn apply(self, operator: Operator, other: Self) -> Option<Self>;
    fn rounded_down(self) -> Self;
}

impl<'a> Scope<'a> {
    /// For terms that see no other instance.
    pub fn alone(own: &'a [i64], budget: &'a Budget) -> Self {
        Self {
            own,
            asker: 0,
            values: &[],
            members: &[],
            bound: SmallVec::new(),
            budget,
        }
    }

    pub fn truth(&mut self, condition: &Condition) -> Result<bool, Stop> {
        Ok(match condition {
            Condition::Constant(value) => *value,
            Condition::Variable(place) => self.read(*place) != 0,
            Condition::Not(inner) => !self.truth(inner)?,
            Condition::All(operands) => !self.any_is(operands, false)?,
            Condition::Any(operands) => self.any_is(operands, true)?,
            Condition::Exists(module, body) => self.exists(*module, body)?,
            Condition::Same(pair) => self.truth(&pair[0])? == self.truth(&pair[1])?,
            Condition::Choose(parts) => {
                let is_true = self.truth(&parts[0])?;
                self.truth(&parts[if is_true { 1 } else { 2 }])?
            }
            Condition::Compare(relation, pair) => relation.holds(match &**pair {
                [left, right] if left.is_int() && right.is_int() => {
                    self.int(left)?.cmp(&self.int(right)?)
                }
                [left, right] => self.exact(left)?.cmp(&self.exact(right)?),
            }),
        })
    }

    #[inline]
    fn any_is(&mut self, operands: &[Condition], wanted: bool) -> Result<bool, Stop> {
        for operand in operands {
            if self.truth(operand)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn exists(&mut self, module: ModuleId, body: &Condition) -> Result<bool, Stop> {
        self.budget.poll()?;
        let members = self.members;
        for member in &members[module] {
            if self.matches(*member, body)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `member` is not the instance that asks, and satisfies the body of a binder.
    #[inline]
    pub fn matches(&mut self, member: Member, body: &Condition) -> Result<bool, Stop> {
        if member.position == self.asker {
            return Ok(false);
        }
        self.bound.push(member.start);
        let truth = self.truth(body);
        self.bound.pop();
        truth
    }

    /// The value of a number whose type is int.
    #[inline]
    pub fn int(&mut self, number: &Number) -> Result<i64, Stop> {
        match number {
            Number::Int(value) => Ok(*value),
            Number::IntVariable(place) => Ok(self.read(*place)),
            Number::Chain(chain) => self.int_chain(chain),
            Number::Compound(compound) => Ok(*self.compound::<Exact>(compound)?.numer()),
            Number::Float(_) | Number::FloatVariable(..) | Number::Long(_) => {
                unreachable!("the checker keeps floats out of ints")
            }
        }
    }

    fn int_chain(&mut self, chain: &Chain) -> Result<i64, Stop> {
        let mut value = self.int(&chain.first)?;
        for (operator, operand, range) in &chain.rest {
            let operand = self.int(operand)?;
            value = exact::apply_to_ints(value, *operator, operand)
                .ok_or_else(|| failure(*range, *operator, operand == 0))?;
        }
        Ok(value)
    }

    #[inline]
    pub fn exact(&mut self, number: &Number) -> Result<Exact, Stop> {
        self.rational(number)
    }

    /// The value of a weight or a reward, which may need any number of digits on the way.
    #[inline]
    pub fn scaled(&mut self, number: &Number) -> Result<Scaled, Stop> {
        match number {
            Number::Int(value) => Ok((*value as f64).into()),
            Number::Long(long) => Ok(long.scaled),
            _ => match self.exact(number) {
                Ok(value) => Ok(exact::to_double(value).into()),
                Err(_) => self.rational(number).map(|value| Scaled::of(&value)),
            },
        }
    }

    pub fn rational<R: Rational>(&mut self, number: &Number) -> Result<R, Stop> {
        match number {
            Number::Float(value) => Ok(R::from_exact(*value)),
            Number::Long(long) => R::from_big(&long.value).ok_or_else(|| overflow(long.range)),
            Number::FloatVariable(place, grid, range) => {
                let value = grid.value(self.read(*place));
                value.map(R::from_exact).ok_or_else(|| overflow(*range))
            }
            Number::Chain(chain) if !(chain.is_int && R::IS_NARROW) => self.chain(chain),
            Number::Compound(compound) => self.compound(compound),
            _ => Ok(R::from_exact(self.int(number)?.into())),
        }
    }

    fn chain<R: Rational>(&mut self, chain: &Chain) -> Result<R, Stop> {
        let mut value: R = self.rational(&chain.first)?;
        for (operator, operand, range) in &chain.rest {
            let operand: R = self.rational(operand)?;
            if operator.divides() && operand.is_zero() {
                return Err(failure(*range, *operator, true));
            }
            let result = value.apply(*operator, operand);
            value = result.ok_or_else(|| overflow(*range))?;
        }
        Ok(value)
    }

    fn compound<R: Rational>(&mut self, compound: &Compound) -> Result<R, Stop> {
        let (members, asker) = (self.members, self.asker);
        match &compound.form {
            Form::Call(function, arguments) => {
                let mut value: R = self.rational(&arguments[0])?;
                for argument in &arguments[1..] {
                    let other = self.rational(argument)?;
                    value = match function {
                        Function::Min => value.min(other),
                        _ => value.max(other),
                    };
                }
                Ok(match function {
                    Function::Min | Function::Max => value,
                    Function::Abs => value.abs(),
                    Function::Floor => value.rounded_down(),
                    Function::Ceil => -(-value).rounded_down(),
                })
            }
            Form::Choose(condition, [then, otherwise]) => {
                let is_true = self.truth(condition)?;
                self.rational(if is_true { then } else { otherwise })
            }
            Form::Count(module, body) => {
                self.budget.poll()?;
                let mut count = 0;
                for member in &members[*module] {
                    count += i64::from(self.matches(*member, body)?);
                }
                Ok(R::from_exact(count.into()))
            }
            Form::Sum(module, body) => {
                self.budget.poll()?;
                let mut sum = R::zero();
                for member in members[*module].iter().filter(|one| one.position != asker) {
                    self.bound.push(member.start);
                    let term = self.rational(body);
                    self.bound.pop();
                    let result = sum.apply(Operator::Add, term?);
                    sum = result.ok_or_else(|| overflow(compound.range))?;
                }
                Ok(sum)
            }
        }
    }

    #[inline]
    fn read(&self, place: Place) -> i64 {
        let variable = place.variable as usize;
        match place.holder {
            Holder::Own => self.own[variable],
            Holder::Bound(binder) => self.values[self.bound[binder as usize] + variable],
            Holder::Sole(module) => self.values[self.members[module as usize][0].start + variable],
        }
    }
}

impl Rational for Exact {
    const IS_NARROW: bool = true;

    fn from_exact(value: Exact) -> Self {
        value
    }

    fn from_big(value: &Big) -> Option<Self> {
        big::to_exact(value)
    }

    fn apply(self, operator: Operator, other: Self) -> Option<Self> {
        exact::apply(self, operator, other)
    }

    fn rounded_down(self) -> Self {
        Integer::div_floor(self.numer(), self.denom()).into()
    }
}

impl Rational for Big {
    const IS_NARROW: bool = false;

    fn from_exact(value: Exact) -> Self {
        big::from_exact(value)
    }

    fn from_big(value: &Big) -> Option<Self> {
        Some(value.clone())
    }

    fn apply(self, operator: Operator, other: Self) -> Option<Self> {
        big::apply(self, operator, other)
    }

    fn rounded_down(self) -> Self {
        self.floor()
    }
}

#[cold]
fn failure(range: TextRange, operator: Operator, operand_is_zero: bool) -> Stop {
    if operator.divides() && operand_is_zero {
        fault(range, "division by zero").into()
    } else {
        overflow(range)
    }
}

#[cold]
pub fn overflow(range: TextRange) -> Stop {
    fault(range, "overflow: the exact result needs more than 64 bits").into()
}

//! Evaluates terms.

use simlens_base::TextRange;
use simlens_sim::{Budget, Stop};
use smallvec::SmallVec;

use super::exact::{self, Exact};
use super::{Chain, Condition, ModuleId, Number, Operator, Place, fault};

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
    /// For each module.
    pub members: &'a [Vec<Member>],
    /// For each binder, the start of its instance's values.
    pub bound: SmallVec<[usize; 4]>,
    pub budget: &'a Budget,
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
    pub fn int(&self, number: &Number) -> Result<i64, Stop> {
        match number {
            Number::Int(value) => Ok(*value),
            Number::IntVariable(place) => Ok(self.read(*place)),
            Number::Chain(chain) => self.int_chain(chain),
            Number::Float(_) | Number::FloatVariable(..) => {
                unreachable!("the checker keeps floats out of ints")
            }
        }
    }

    fn int_chain(&self, chain: &Chain) -> Result<i64, Stop> {
        let mut value = self.int(&chain.first)?;
        for (operator, operand, range) in &chain.rest {
            value = exact::apply_to_ints(value, *operator, self.int(operand)?)
                .ok_or_else(|| overflow(*range))?;
        }
        Ok(value)
    }

    pub fn exact(&self, number: &Number) -> Result<Exact, Stop> {
        match number {
            Number::Float(value) => Ok(*value),
            Number::FloatVariable(place, grid, range) => grid
                .value(self.read(*place))
                .ok_or_else(|| overflow(*range)),
            Number::Chain(chain) if !chain.is_int => self.exact_chain(chain),
            _ => self.int(number).map(Exact::from),
        }
    }

    fn exact_chain(&self, chain: &Chain) -> Result<Exact, Stop> {
        let mut value = self.exact(&chain.first)?;
        for (operator, operand, range) in &chain.rest {
            let operand = self.exact(operand)?;
            if *operator == Operator::Divide && *operand.numer() == 0 {
                return Err(fault(*range, "division by zero").into());
            }
            value = exact::apply(value, *operator, operand).ok_or_else(|| overflow(*range))?;
        }
        Ok(value)
    }

    #[inline]
    fn read(&self, place: Place) -> i64 {
        match place.binder {
            None => self.own[place.variable as usize],
            Some(binder) => self.values[self.bound[binder as usize] + place.variable as usize],
        }
    }
}

#[cold]
pub fn overflow(range: TextRange) -> Stop {
    fault(range, "overflow: the exact result needs more than 64 bits").into()
}

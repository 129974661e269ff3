//! Variables, and how their values are stored: a bool as 0 or 1, an int as it is, and a float as
//! its position on its grid.

use simlens_base::TextRange;
use simlens_sim::Stop;

use super::exact::{self, Exact};
use super::{Operator, Scope, Term, Type, fault};

pub struct Variable {
    pub kind: Type,
    pub name_range: TextRange,
    pub declaration: TextRange,
    pub range: Option<Range>,
    pub initial: Term,
    pub initial_range: TextRange,
}

#[derive(Clone, Copy)]
pub struct Range {
    pub low: Exact,
    pub high: Exact,
    pub delta: Exact,
    /// The least and the greatest stored value.
    pub stored: (i64, i64),
}

/// The values `origin + k * delta`, for whole `k`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Grid {
    pub origin: Exact,
    pub delta: Exact,
}

impl Grid {
    pub fn value(self, position: i64) -> Option<Exact> {
        let distance = exact::apply(self.delta, Operator::Multiply, position.into())?;
        exact::apply(self.origin, Operator::Add, distance)
    }

    /// How many times `delta` a value lies above the origin.
    pub fn distance(self, value: Exact) -> Option<Exact> {
        exact::apply(
            exact::apply(value, Operator::Subtract, self.origin)?,
            Operator::Divide,
            self.delta,
        )
    }
}

impl Variable {
    pub fn grid(&self) -> Grid {
        match (self.kind, self.range) {
            (Type::Float, Some(range)) => Grid {
                origin: range.low,
                delta: range.delta,
            },
            _ => Grid {
                origin: 0.into(),
                delta: 1.into(),
            },
        }
    }

    /// The least and the greatest stored value, if there are such.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        if self.kind == Type::Bool {
            Some((0, 1))
        } else {
            self.range.map(|range| range.stored)
        }
    }

    pub fn admits(&self, stored: i64) -> bool {
        self.range.is_none_or(
            |Range {
                 stored: (least, greatest),
                 ..
             }| (least..=greatest).contains(&stored),
        )
    }

    /// Evaluates a term of a type that fits into what this variable would store, in range or not.
    pub fn store(&self, term: &Term, range: TextRange, scope: &mut Scope) -> Result<i64, Stop> {
        match term {
            Term::Condition(condition) => scope.truth(condition).map(i64::from),
            Term::Number(number) if self.kind == Type::Int => scope.int(number),
            Term::Number(number) => self
                .snap(scope.exact(number)?)
                .ok_or_else(|| super::evaluate::overflow(range)),
        }
    }

    /// The stored form of the least value of the grid that is not below `value`.
    pub fn snap(&self, value: Exact) -> Option<i64> {
        self.grid().distance(value).map(exact::ceiling)
    }

    /// Refuses a stored value outside the range. `name` is how the message calls the variable.
    pub fn check(
        &self,
        stored: i64,
        range: TextRange,
        name: impl FnOnce() -> String,
    ) -> Result<(), Stop> {
        if self.admits(stored) {
            return Ok(());
        }
        let message = format!(
            "`{}` would be {}, outside its range {}",
            name(),
            self.show(stored),
            self.show_range()
        );
        Err(fault(range, message).into())
    }

    pub fn to_double(&self, stored: i64) -> f64 {
        let grid = self.grid();
        let roughly =
            || exact::to_double(grid.origin) + stored as f64 * exact::to_double(grid.delta);
        grid.value(stored).map_or_else(roughly, exact::to_double)
    }

    pub fn show(&self, stored: i64) -> String {
        match self.kind {
            Type::Bool => (stored != 0).to_string(),
            Type::Int => stored.to_string(),
            Type::Float => self
                .grid()
                .value(stored)
                .map_or_else(|| self.to_double(stored).to_string(), exact::show),
        }
    }

    /// As in `[0, 3]` and `[0, 1] delta = 0.1`; empty if it has none.
    pub fn show_range(&self) -> String {
        let Some(range) = self.range else {
            return String::new();
        };
        let [low, high, delta] = [range.low, range.high, range.delta].map(exact::show);
        match self.kind {
            Type::Float => format!("[{low}, {high}] delta = {delta}"),
            _ => format!("[{low}, {high}]"),
        }
    }
}

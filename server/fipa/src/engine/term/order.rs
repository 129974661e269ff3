//! Term order: numbers by value, dates, strings by code point, then lists by symbol, length and items.

use std::cmp::Ordering;

use super::{Head, Term, Terms};
use crate::syntax::date::Date;

impl Terms {
    pub fn compare(&self, mut one: Term, mut other: Term) -> Ordering {
        // Only the first pair of different items counts, so a loop does.
        while one != other {
            let (ones, others) = (self.arguments(one), self.arguments(other));
            let order = self.compare_heads(
                (self.head(one), ones.len()),
                (self.head(other), others.len()),
            );
            if order.is_ne() {
                return order;
            }
            let printed = |item: usize| match self.head(one) {
                Head::Record(record) => self.record(record).1[item],
                _ => item,
            };
            let mut items = (0..ones.len())
                .map(printed)
                .map(|item| (ones[item], others[item]));
            (one, other) = items
                .find(|(one, other)| one != other)
                .unwrap_or((one, one));
        }
        Ordering::Equal
    }

    /// Each head comes with its number of arguments.
    fn compare_heads(&self, one: (Head, usize), other: (Head, usize)) -> Ordering {
        if one == other {
            return Ordering::Equal;
        }
        let date = |name| Date::read(self.text(name)).map(|date| date.order());
        match (one.0, other.0) {
            (Head::Number(one), Head::Number(other)) => {
                compare_numbers(self.text(one), self.text(other))
            }
            (Head::Date(one), Head::Date(other)) => date(one).cmp(&date(other)),
            (Head::Text(one), Head::Text(other)) => self.text(one).cmp(self.text(other)),
            (Head::Number(_) | Head::Date(_) | Head::Text(_), _)
            | (_, Head::Number(_) | Head::Date(_) | Head::Text(_)) => one.0.cmp(&other.0),
            _ => (self.symbol(one.0), one.1)
                .cmp(&(self.symbol(other.0), other.1))
                .then_with(|| {
                    self.parameter_names(one.0)
                        .cmp(self.parameter_names(other.0))
                })
                .then(one.0.cmp(&other.0)),
        }
    }

    fn symbol(&self, head: Head) -> &str {
        match head {
            Head::Function(name) | Head::Predicate(name) => self.text(name),
            Head::Record(record) => self.text(self.record(record).0.symbol),
            Head::Agent => "agent-identifier",
            Head::Operator(operator) | Head::Reference(operator, _) => operator.name(),
            _ => "",
        }
    }

    fn parameter_names(&self, head: Head) -> impl Iterator<Item = &str> {
        let names = match head {
            Head::Record(record) => &*self.record(record).0.parameters,
            _ => &[],
        };
        names.iter().map(|name| self.text(*name))
    }
}

/// Compares numbers as they are printed: decimals with no exponent and no needless zero.
fn compare_numbers(one: &str, other: &str) -> Ordering {
    fn size(unsigned: &str) -> (usize, &str) {
        (unsigned.find('.').unwrap_or(unsigned.len()), unsigned)
    }
    match (one.strip_prefix('-'), other.strip_prefix('-')) {
        (None, None) => size(one).cmp(&size(other)),
        (Some(one), Some(other)) => size(other).cmp(&size(one)),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
    }
}

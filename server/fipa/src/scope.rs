//! Finds the binder that a variable belongs to, for the checker, the engine and completion alike.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use simlens_sim::deeper;

use crate::syntax::{Expr, Kind};
use crate::vocabulary::Operator;

/// The variables in scope, the innermost last, each with a `T`.
pub(crate) struct Scope<'a, T> {
    bindings: Vec<(&'a str, T)>,
    positions: FxHashMap<&'a str, Vec<usize>>,
}

/// The variables that an identifying expression binds, each at its first use.
pub(crate) struct Described<'a> {
    pub of_term: Vec<&'a Expr>,
    pub existential: Vec<&'a Expr>,
}

impl<T> Default for Scope<'_, T> {
    fn default() -> Self {
        Self {
            bindings: Vec::new(),
            positions: FxHashMap::default(),
        }
    }
}

impl<'a, T> Scope<'a, T> {
    pub fn len(&self) -> usize {
        self.bindings.len()
    }

    pub fn bind(&mut self, name: &'a str, value: T) {
        self.positions
            .entry(name)
            .or_default()
            .push(self.bindings.len());
        self.bindings.push((name, value));
    }

    /// Ends the scope of the variables from position `first` on, and gives them back.
    pub fn leave(&mut self, first: usize) -> Vec<T> {
        let left = self.bindings.drain(first..).map(|(name, value)| {
            self.positions.get_mut(name).and_then(Vec::pop);
            value
        });
        left.collect()
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name)?.last().copied()
    }

    pub fn at(&mut self, position: usize) -> &mut T {
        &mut self.bindings[position].1
    }

    /// The innermost first.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.bindings.iter().rev().map(|(_, value)| value)
    }

    /// What the identifying expression with these operands binds, if it stands in this scope.
    pub fn described(&self, operands: &'a [Expr]) -> Described<'a> {
        let mut free = IndexMap::new();
        let mut quantified = Scope::default();
        let mut operands = operands.iter();
        if let Some(term) = operands.next() {
            quantified.collect_free(term, &mut free);
        }
        let in_term = free.len();
        operands.for_each(|formula| quantified.collect_free(formula, &mut free));
        let mut of_term: Vec<_> = free.into_values().collect();
        let mut existential = of_term.split_off(in_term);
        existential.retain(|variable| self.position(&variable.text).is_none());
        Described {
            of_term,
            existential,
        }
    }
}

impl<'a> Scope<'a, ()> {
    /// An inner identifying expression looks after its own variables.
    fn collect_free(&mut self, expr: &'a Expr, free: &mut IndexMap<&'a str, &'a Expr>) {
        if expr.kind == Kind::Variable && self.position(&expr.text).is_none() {
            free.entry(&expr.text).or_insert(expr);
        }
        if expr.kind != Kind::List || expr.is_query() {
            return;
        }
        let outer = self.len();
        if let Some(variable) = quantified_variable(expr) {
            self.bind(&variable.text, ());
        }
        deeper(|| {
            expr.items
                .iter()
                .for_each(|item| self.collect_free(item, free))
        });
        self.leave(outer);
    }
}

/// The variable of a `forall` or an `exists`.
pub(crate) fn quantified_variable(list: &Expr) -> Option<&Expr> {
    let variable = list
        .operands()
        .first()
        .filter(|first| first.kind == Kind::Variable)?;
    list.operator()
        .is_some_and(Operator::is_quantifier)
        .then_some(variable)
}

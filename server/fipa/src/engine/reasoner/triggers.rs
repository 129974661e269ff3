//! Indexes rules by their atoms, so that a row is tried only with the rules that it can match.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::term::Term;

/// A rule, and the number of its atom that is a condition on the relation.
pub(super) type Trigger = (u32, u32);

#[derive(Clone, Debug, Default)]
pub(super) struct Triggers {
    /// Each of these lists ascends.
    all: Vec<Trigger>,
    without_constant: Vec<Trigger>,
    /// The others, by the place and the value of their atom's first constant.
    by_constant: FxHashMap<(usize, Term), Vec<Trigger>>,
}

impl Triggers {
    pub fn add(&mut self, trigger: Trigger, constant: Option<(usize, Term)>) {
        self.all.push(trigger);
        match constant {
            Some(constant) => self.by_constant.entry(constant).or_default().push(trigger),
            None => self.without_constant.push(trigger),
        }
    }

    /// In the order of the rules. With equalities, a constant can match another.
    pub fn of_row(&self, row: &[Term], has_equalities: bool) -> SmallVec<[Trigger; 8]> {
        if has_equalities || self.by_constant.is_empty() {
            return SmallVec::from_slice(&self.all);
        }
        let mut triggers = SmallVec::from_slice(&self.without_constant);
        for constant in row.iter().copied().enumerate() {
            triggers.extend_from_slice(self.by_constant.get(&constant).map_or(&[], Vec::as_slice));
        }
        triggers.sort_unstable();
        triggers
    }
}

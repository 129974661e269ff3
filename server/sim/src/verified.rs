//! What can be asked of a verification beyond [`crate::VerifySettings`], and what it then gives.

use crate::{Value, Verification};

/// Begin with `default()` and set what differs.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Explores every state, even those that differ only by swaps of interchangeable instances.
    pub no_symmetry: bool,
    /// The target, counted from 1, for which to find the most probable path on which it goes wrong.
    pub witness: Option<usize>,
    /// Estimates from runs in place of solving.
    pub sampling: Option<Sampling>,
}

/// How near an estimated probability must be to the true one, and how surely.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    pub error: f64,
    pub confidence: f64,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verified {
    pub verification: Verification,
    /// Whether all the model's requirements hold.
    pub holds: bool,
    /// The results as a row of a table.
    pub results: Vec<VerifiedValue>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct VerifiedValue {
    /// The name of its column, as in `max_1`.
    pub name: String,
    /// What it is about, as in the text of a target. Neighbours with one title belong in one plot.
    pub title: String,
    pub value: Value,
}

impl Verified {
    pub fn new(verification: Verification) -> Self {
        Self {
            verification,
            holds: true,
            results: Vec::new(),
        }
    }

    pub fn add_result(&mut self, name: String, title: String, value: Value) {
        self.results.push(VerifiedValue { name, title, value });
    }
}

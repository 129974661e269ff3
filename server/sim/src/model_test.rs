//! The tests that a model states about itself.

use crate::Site;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModelTest {
    pub name: String,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed(TestFailure),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TestFailure {
    /// What was found in place of what was expected, as in `the mean is 0.31, not in 0.4 to 0.6`.
    pub message: String,
    /// The seed of a run that shows the failure, if chance played a part.
    pub seed: Option<u64>,
    /// The number of steps after which that run shows it.
    pub steps: Option<u64>,
}

//! The flags and the warnings that `run`, `sweep` and `verify` share for SEAL's sake.

use std::path::PathBuf;

use simlens_model::{Choices, Model, report};
use simlens_sim::Override;
use simlens_sweep::Axis;

use crate::terminal::tell;

/// Of a long axis, only the first values are tried for warnings.
const MAX_TRIED: u64 = 1000;

#[derive(clap::Args)]
pub struct ChoiceArguments {
    /// Follow a strategy that `simlens verify` wrote
    #[arg(long, value_name = "FILE")]
    pub strategy: Option<PathBuf>,
    /// Let a SEAL model's subject solve the model, or its view, before each step
    #[arg(long, conflicts_with = "strategy")]
    pub adapt: bool,
}

impl ChoiceArguments {
    pub fn choices(&self) -> Choices {
        match &self.strategy {
            Some(path) => Choices::Strategy(path.clone()),
            None if self.adapt => Choices::Adaptive,
            None => Choices::Uniform,
        }
    }
}

/// Tells of each value that is set, and of the first of each axis, that the model has to round.
pub fn warn_of_overrides(model: &Model, set: &[Override], vary: &[Axis]) {
    let mut warnings = model.program.override_warnings(set);
    for axis in vary {
        let mut values = (0..axis.count().min(MAX_TRIED)).map(|position| axis.value(position));
        let warning = values.find_map(|value| {
            let all = [set, &[Override::new(&axis.name, value)]].concat();
            (model.program.override_warnings(&all).into_iter()).find(|new| !warnings.contains(new))
        });
        warnings.extend(warning);
    }
    for warning in warnings {
        tell(&report::warning(&warning));
    }
}

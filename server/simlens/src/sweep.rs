//! Experiments.

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_arguments: &Arguments) -> Result<(), Failure> {
    Err(Failure::usage("sweeps are not built yet"))
}

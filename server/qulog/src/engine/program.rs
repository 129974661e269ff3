//! A compiled program with its queries, as the rest of simlens sees it.

use std::sync::Arc;

use simlens_sim::debug::Point;
use simlens_sim::{Program, RunSettings, Simulation, SourceText, StepUnit, Stop};

use super::instruction::Image;
use super::machine::Machine;

pub struct QulogProgram {
    pub image: Arc<Image>,
    pub sources: Arc<[SourceText]>,
}

impl Program for QulogProgram {
    fn sources(&self) -> &[SourceText] {
        &self.sources
    }

    fn step_unit(&self) -> StepUnit {
        StepUnit {
            name: "query",
            default_limit: None,
        }
    }

    fn has_values(&self) -> bool {
        false
    }

    fn start(&self, settings: &RunSettings) -> Result<Box<dyn Simulation>, Stop> {
        let flags = [
            ("--steps", settings.steps.is_some()),
            ("--set", !settings.overrides.is_empty()),
            ("--strategy", settings.strategy.is_some()),
        ];
        if let Some((flag, _)) = flags.iter().find(|(_, is_given)| *is_given) {
            return Err(Stop::Usage(format!(
                "QuLog runs queries, so `{flag}` does not apply"
            )));
        }
        Ok(Box::new(Machine::new(
            self.image.clone(),
            self.sources.clone(),
            settings,
        )))
    }

    fn points(&self) -> &[Point] {
        &self.image.points
    }
}

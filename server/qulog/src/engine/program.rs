//! A compiled program with its queries, as the rest of simlens sees it.

use std::sync::Arc;

use simlens_sim::debug::Point;
use simlens_sim::{
    Program, RunSettings, Setting, SettingError, Simulation, SourceText, StepUnit, Stop,
};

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
        self.check_settings(settings)?;
        Ok(Box::new(Machine::new(
            self.image.clone(),
            self.sources.clone(),
            settings,
        )))
    }

    fn check_settings(&self, settings: &RunSettings) -> Result<(), SettingError> {
        settings.refuse(
            &[Setting::Steps, Setting::Overrides, Setting::Strategy],
            "QuLog runs queries",
        )
    }

    fn points(&self) -> &[Point] {
        &self.image.points
    }
}

//! A compiled program with its queries and its surroundings, as the rest of simlens sees it.

use std::sync::Arc;

use simlens_sim::debug::Point;
use simlens_sim::scene::StateChart;
use simlens_sim::{
    Override, Parameter, Program, RunSettings, Setting, SettingError, Simulation, SourceText,
    StepUnit, Stop,
};

use super::instruction::{Image, QueryLoader};
use super::machine::Machine;
use super::scheduler::Time;
use super::teleor::script::Script;
use super::teleor::world::WorldProgram;
use super::value::{Atom, Atoms};

pub struct QulogProgram(pub Arc<Setup>);

/// All that a run starts from, and never changes.
pub struct Setup {
    /// The program of each agent that the run starts with. The first runs the queries.
    pub images: Vec<Arc<Image>>,
    /// The name of each of those agents.
    pub names: Vec<Atom>,
    /// The programs share their atoms, so that a message means the same to each.
    pub atoms: Arc<Atoms>,
    pub sources: Vec<SourceText>,
    pub points: Vec<Point>,
    pub load_query: QueryLoader,
    pub until: Option<Time>,
    pub script: Option<Script>,
    pub world: Option<WorldProgram>,
}

impl Program for QulogProgram {
    fn sources(&self) -> &[SourceText] {
        &self.0.sources
    }

    fn step_unit(&self) -> StepUnit {
        let Some(world) = &self.0.world else {
            return StepUnit {
                name: "query",
                default_limit: None,
            };
        };
        let unit = world.program.step_unit();
        StepUnit {
            default_limit: unit.default_limit.filter(|_| self.0.until.is_none()),
            ..unit
        }
    }

    fn has_values(&self) -> bool {
        self.0
            .world
            .as_ref()
            .is_some_and(|world| world.program.has_values())
    }

    fn start(&self, settings: &RunSettings) -> Result<Box<dyn Simulation>, Stop> {
        self.check_settings(settings)?;
        Ok(Box::new(Machine::new(self.0.clone(), settings)?))
    }

    fn check_settings(&self, settings: &RunSettings) -> Result<(), SettingError> {
        match &self.0.world {
            Some(world) => world.program.check_settings(settings),
            None => settings.refuse(
                &[Setting::Steps, Setting::Overrides, Setting::Strategy],
                "QuLog runs queries",
            ),
        }
    }

    fn parameters(&self) -> Vec<Parameter> {
        let Some(world) = &self.0.world else {
            return Vec::new();
        };
        let placed = |parameter: Parameter| Parameter {
            site: parameter.site.map(|site| world.site(site)),
            ..parameter
        };
        world.program.parameters().into_iter().map(placed).collect()
    }

    fn check_change(&self, change: &Override) -> Result<(), SettingError> {
        match &self.0.world {
            Some(world) => world.program.check_change(change),
            None => Err(SettingError::not_applicable(
                Setting::Changes,
                "QuLog runs queries",
            )),
        }
    }

    fn points(&self) -> &[Point] {
        &self.0.points
    }

    fn state_charts(&self) -> Vec<StateChart> {
        let Some(world) = &self.0.world else {
            return Vec::new();
        };
        let mut charts = world.program.state_charts();
        for chart in &mut charts {
            let states = chart
                .states
                .iter_mut()
                .filter_map(|state| state.site.as_mut());
            let transitions = chart
                .transitions
                .iter_mut()
                .map(|transition| &mut transition.site);
            states
                .chain(transitions)
                .for_each(|site| *site = world.site(*site));
        }
        charts
    }
}

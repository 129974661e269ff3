use crate::debug::Inspect;
use crate::scene::{Distribution, Layers, MemberList, Scene};
use crate::{
    AgentColumn, AgentValue, Annotation, Column, Host, Override, Setting, SettingError, Stop, Value,
};

/// One run of a program. It stays on the thread that started it.
pub trait Simulation {
    /// Runs on to the next point of rest. The first [`Progress::Step`] is step 0, the initial
    /// state. After `Finished` or an error, only the methods that take `&self` are called,
    /// and [`Self::inspect`].
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop>;

    /// The steps completed so far.
    fn steps(&self) -> u64;

    /// What is observed. Columns may be added at the end as the run goes on, never removed.
    fn columns(&self) -> &[Column] {
        &[]
    }

    /// The present value of each column.
    fn values(&self) -> Vec<Value> {
        Vec::new()
    }

    /// The columns of the table of agents; none if the language has no such table. As with
    /// [`Self::columns`], more may be added at the end as the run goes on.
    fn agent_columns(&self) -> Vec<AgentColumn> {
        Vec::new()
    }

    /// Whether [`Self::agent_columns`] are all known before the run, so that a file can name them first.
    fn has_fixed_agent_columns(&self) -> bool {
        false
    }

    /// Calls `row` for each agent as it is now, with a value for each of [`Self::agent_columns`].
    fn agents(&self, _row: &mut dyn FnMut(&[AgentValue<'_>])) {}

    /// Changes a value for the steps that follow. It is called only right after a
    /// [`Progress::Step`], and a refused change leaves the run as it was.
    fn set(&mut self, _change: &Override) -> Result<(), SettingError> {
        Err(SettingError::not_applicable(
            Setting::Changes,
            "this run has no values that can change",
        ))
    }

    /// The objects as bodies for a controller. They are read and set only between steps.
    fn body(&mut self) -> Option<&mut dyn crate::Body> {
        None
    }

    /// The present state as a picture, with the variables of at most `detailed` objects.
    fn scene(&self, _detailed: usize) -> Option<Scene> {
        None
    }

    /// The fields, links and headings that belong to [`Self::scene`].
    fn layers(&self) -> Layers {
        Layers::default()
    }

    /// As [`Scene::occupancy`], but cheap enough to ask for at every step. The view plots the
    /// objects of each class by activity from it.
    fn occupancy(&self) -> Vec<Vec<u32>> {
        Vec::new()
    }

    /// The observed lists of numbers, in the same order at every step.
    fn distributions(&self) -> Vec<Distribution> {
        Vec::new()
    }

    /// The lists whose members are observed.
    fn member_lists(&self) -> Vec<MemberList> {
        Vec::new()
    }

    /// The present values to show beside their definitions.
    fn annotations(&self) -> Vec<Annotation> {
        Vec::new()
    }

    /// Lines for the closing summary, such as whether each target held.
    fn remarks(&self) -> Vec<String> {
        Vec::new()
    }

    /// What the debugger sees of a run that rests or has finished, where it is at no point.
    fn inspect(&mut self) -> Option<Box<dyn Inspect + '_>> {
        None
    }

    /// An independent copy that goes on exactly as this one would, so that the debugger and the
    /// run view can go back. It shares the budget and the probe.
    fn snapshot(&self) -> Box<dyn Simulation>;

    /// About how many bytes a snapshot takes.
    fn footprint(&self) -> usize;
}

/// Where [`Simulation::advance`] came to rest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The initial state stands, or a step is complete: the state is worth observing.
    Step,
    /// Within a step. An engine whose steps can be long rests now and then, at moments that
    /// depend on the run alone, so that the debugger can take a checkpoint.
    Working,
    /// The run is over, with no step completed since the last `Step`. The text says why, as in
    /// `the step limit was reached`.
    Finished(String),
}

impl Progress {
    pub fn step_limit() -> Self {
        Self::Finished("the step limit was reached".into())
    }
}

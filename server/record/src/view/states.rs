//! What is recorded of the state at each step. Each kind has a budget of its own, and is thinned by
//! itself, so a large map costs the plots no step.
//!
//! To record another kind, give it a `Thinned` here, and name it in `THINNED` of `format.ts`.

use serde::{Deserialize, Serialize};
use simlens_sim::Simulation;
use simlens_sim::debug::Inspect;
use simlens_sim::scene::{Layers, Scene};

use super::budget::{self, shorten};
use super::frame::Frame;
use super::histogram::Histogram;
use super::pack::parent_step;
use super::row::{MemberList, Row};
use super::thinned::{self, Thinned, ThinnedUpdate};
use super::variables::{ExactObject, Variables};

/// For each state chart, the number of objects in each state.
type Occupancy = Vec<Vec<u32>>;

pub struct States {
    columns: Vec<String>,
    rows: Thinned<Row>,
    frames: Thinned<Frame>,
    variables: Thinned<Variables>,
    activities: Thinned<Occupancy>,
    histograms: Thinned<Vec<Histogram>>,
    lists: Thinned<Vec<MemberList>>,
    most_variable_bytes: usize,
    exact: Option<Exact>,
    looks: u64,
}

/// One step in full, whether it is kept or not.
#[derive(Serialize)]
struct Exact {
    step: u64,
    object: Option<Sought>,
    rows: Option<Row>,
    frames: Option<Frame>,
    activities: Option<Occupancy>,
    histograms: Option<Vec<Histogram>>,
    lists: Option<Vec<MemberList>>,
}

#[derive(Serialize)]
struct Sought {
    id: u64,
    found: Option<ExactObject>,
}

/// What a view has been sent.
#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize)]
pub struct Mark {
    columns: usize,
    rows: thinned::Mark,
    frames: thinned::Mark,
    variables: thinned::Mark,
    activities: thinned::Mark,
    histograms: thinned::Mark,
    lists: thinned::Mark,
    looks: u64,
}

#[derive(Serialize)]
pub struct StatesUpdate<'a> {
    /// Those that are new.
    columns: &'a [String],
    rows: ThinnedUpdate<'a, Row>,
    frames: ThinnedUpdate<'a, Frame>,
    variables: ThinnedUpdate<'a, Variables>,
    activities: ThinnedUpdate<'a, Occupancy>,
    histograms: ThinnedUpdate<'a, Vec<Histogram>>,
    lists: ThinnedUpdate<'a, Vec<MemberList>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<&'a Exact>,
}

impl Default for States {
    fn default() -> Self {
        Self {
            columns: Vec::new(),
            rows: Thinned::new(budget::ROWS),
            frames: Thinned::new(budget::FRAMES),
            variables: Thinned::new(budget::FRAMES_AND_VARIABLES),
            activities: Thinned::new(budget::ACTIVITIES),
            histograms: Thinned::new(budget::HISTOGRAMS),
            lists: Thinned::new(budget::LISTS),
            most_variable_bytes: usize::MAX,
            exact: None,
            looks: 0,
        }
    }
}

impl States {
    pub fn keep_few_variables(&mut self) {
        self.most_variable_bytes = budget::LIVE_VARIABLES;
    }

    pub fn observe(&mut self, simulation: &dyn Simulation) {
        let step = simulation.steps();
        self.rows.offer(step, || row(&mut self.columns, simulation));
        self.activities.offer(step, || activities(simulation));
        self.histograms.offer(step, || histograms(simulation));
        self.lists.offer(step, || lists(simulation));
        if !self.frames.wants(step) {
            return;
        }
        let has_variables = self.variables.wants(step);
        let Some(scene) = simulation.scene(detailed(has_variables)) else {
            return;
        };
        self.variables.offer(step, || Variables::of(&scene));
        let mut frame = Frame::new(scene, &simulation.layers());
        if let Some(parent) = parent_step(step).and_then(|parent| self.frames.get(parent)) {
            frame.layers.inherit_from(&parent.layers);
        }
        self.frames.keep(step, Some(frame));
        let room = budget::FRAMES_AND_VARIABLES
            .bytes
            .saturating_sub(self.frames.bytes());
        self.variables.set_room(room.min(self.most_variable_bytes));
    }

    pub fn glimpse(&mut self, simulation: &dyn Simulation) {
        self.glimpse_values(simulation);
        self.frames
            .glimpse(simulation.steps(), || frame(simulation));
    }

    /// Shows the last state, with the variables of all objects.
    pub fn finish(&mut self, simulation: &dyn Simulation) {
        self.glimpse_values(simulation);
        let scene = simulation.scene(detailed(true));
        self.show_scene(simulation.steps(), scene, &simulation.layers());
    }

    pub fn stand_at(&mut self, state: &dyn Inspect) {
        self.show_scene(state.step(), state.scene(detailed(true)), &state.layers());
    }

    pub fn look(&mut self, simulation: &dyn Simulation, object: Option<u64>) {
        let scene = simulation.scene(detailed(false));
        let seek = |id| Sought {
            id,
            found: (scene.as_ref()).and_then(|scene| ExactObject::find(simulation, scene, id)),
        };
        self.exact = Some(Exact {
            step: simulation.steps(),
            object: object.map(seek),
            rows: row(&mut self.columns, simulation),
            frames: scene.map(|scene| Frame::new(scene, &simulation.layers())),
            activities: activities(simulation),
            histograms: histograms(simulation),
            lists: lists(simulation),
        });
        self.looks += 1;
    }

    pub fn mark(&self) -> Mark {
        Mark {
            columns: self.columns.len(),
            rows: self.rows.mark(),
            frames: self.frames.mark(),
            variables: self.variables.mark(),
            activities: self.activities.mark(),
            histograms: self.histograms.mark(),
            lists: self.lists.mark(),
            looks: self.looks,
        }
    }

    pub fn since(&self, mark: Mark) -> StatesUpdate<'_> {
        StatesUpdate {
            columns: self.columns.get(mark.columns..).unwrap_or_default(),
            rows: self.rows.since(mark.rows),
            frames: self.frames.since(mark.frames),
            variables: self.variables.since(mark.variables),
            activities: self.activities.since(mark.activities),
            histograms: self.histograms.since(mark.histograms),
            lists: self.lists.since(mark.lists),
            exact: self.exact.as_ref().filter(|_| self.looks > mark.looks),
        }
    }

    fn glimpse_values(&mut self, simulation: &dyn Simulation) {
        let step = simulation.steps();
        self.rows
            .glimpse(step, || row(&mut self.columns, simulation));
        self.activities.glimpse(step, || activities(simulation));
        self.histograms.glimpse(step, || histograms(simulation));
        self.lists.glimpse(step, || lists(simulation));
    }

    fn show_scene(&mut self, step: u64, scene: Option<Scene>, layers: &Layers) {
        self.variables
            .show(step, scene.as_ref().and_then(Variables::of));
        self.frames
            .show(step, scene.map(|scene| Frame::new(scene, layers)));
    }
}

/// How many objects a scene must give the variables of.
fn detailed(has_variables: bool) -> usize {
    match has_variables {
        true => budget::OBJECTS,
        false => budget::DESCRIBED_IN_A_FRAME.count,
    }
}

/// Also adds the columns that are new to `known`.
fn row(known: &mut Vec<String>, simulation: &dyn Simulation) -> Option<Row> {
    let columns = simulation.columns().iter().take(budget::COLUMNS);
    let new = columns.skip(known.len());
    known.extend(new.map(|column| shorten(&column.name, budget::NAME)));
    (!known.is_empty()).then(|| Row::new(&simulation.values()))
}

fn frame(simulation: &dyn Simulation) -> Option<Frame> {
    let scene = simulation.scene(detailed(false))?;
    Some(Frame::new(scene, &simulation.layers()))
}

fn activities(simulation: &dyn Simulation) -> Option<Occupancy> {
    unless_empty(simulation.occupancy())
}

fn histograms(simulation: &dyn Simulation) -> Option<Vec<Histogram>> {
    let distributions = simulation.distributions();
    unless_empty(
        distributions
            .iter()
            .take(budget::LAYERS)
            .map(Histogram::new)
            .collect(),
    )
}

fn lists(simulation: &dyn Simulation) -> Option<Vec<MemberList>> {
    unless_empty(MemberList::all(&simulation.member_lists()))
}

fn unless_empty<T>(items: Vec<T>) -> Option<Vec<T>> {
    (!items.is_empty()).then_some(items)
}

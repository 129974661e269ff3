//! Self-adaptation: before each step the subject solves a model, and keeps only its best actions.
//!
//! The model is the world itself, or else its view, started from values that follow from the world.
//! A world is solved once for all its states if it is small or has an unbounded target. Otherwise only
//! the states within the targets' bounds are built, from each state that a run comes to. All runs of
//! a program share what has been solved.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use simlens_sim::{Silent, Stop};
use smallvec::SmallVec;

use super::graph::{Graph, States};
use super::packing::Codec;
use super::problem::{Problem, Solver};
use super::slices::Slices;
use super::threads::lock;
use super::unbounded::Demand;
use super::{Limits, Threads, bounded, explore, game};
use crate::engine::control::{Controller, Decision};
use crate::engine::moves::Options;
use crate::engine::setup::{Replacement, Setup};
use crate::engine::state::State;
use crate::engine::with_note;
use crate::engine::world::World;
use crate::model::{ActionId, Extreme, Join, Part, Target, View};

/// A world with bounded targets only is solved at once if it is no larger than this.
const SMALL_WORLD: Limits = Limits {
    states: 200_000,
    transitions: 4_000_000,
    ..Limits::NONE
};
const ADVICE: &str = "to adapt with; a `view` can name a smaller model";
/// Values are right to 1e-9, so nearer ones may be equal.
const TIE: f64 = 1e-9;
/// The number of the view's file among a program's sources.
const VIEW_SOURCE: u32 = 1;

pub struct Adapter {
    view: Option<Arc<View>>,
    /// `Some(None)` once the world is known to be too large to solve at once.
    whole: Mutex<Option<Option<Arc<Solved>>>>,
    /// What was solved from single states, by their keys, and about how many bytes that takes.
    cache: Mutex<(ScoresByKey, usize)>,
}

type ScoresByKey = FxHashMap<Arc<[i64]>, Arc<Scores>>;

/// The scores of all states of the world.
struct Solved {
    codec: Arc<Codec>,
    states: States,
    scores: Scores,
}

/// How good the subject's actions are in the first states of a graph. Higher is better.
#[derive(Default)]
struct Scores {
    /// For each state, the actions that the subject can take.
    actions: Slices<u32>,
    /// For each target and state, the score of each of those actions.
    targets: Vec<Slices<f64>>,
}

impl Adapter {
    /// Refuses a model that the subject could not think with.
    pub fn new(setup: &Setup, view: Option<Arc<View>>) -> Result<Self, Stop> {
        match &view {
            Some(view) => (Setup::plain(&view.model, &setup.budget))
                .require_ranges("solved")
                .map_err(in_view)?,
            None if setup.model.targets.is_empty() => {
                let message =
                    "the model has no target and no view, so there is nothing to adapt to";
                return Err(Stop::Usage(message.into()));
            }
            None => setup.require_ranges("solved")?,
        }
        Ok(Self {
            view,
            whole: Mutex::default(),
            cache: Mutex::default(),
        })
    }

    /// The scores of all states of the world, if it is to be solved at once.
    fn whole(&self, setup: &Setup) -> Result<Option<Arc<Solved>>, Stop> {
        let mut whole = lock(&self.whole);
        if let Some(known) = &*whole {
            return Ok(known.clone());
        }
        let is_bounded = (setup.model.targets.iter()).all(|target| target.steps.is_some());
        let limits = if is_bounded {
            SMALL_WORLD
        } else {
            Limits::NONE
        };
        let solved = match solve(setup, setup.initial_state()?, limits, true) {
            Ok((graph, scores)) => Some(Arc::new(Solved {
                codec: graph.codec,
                states: graph.states,
                scores,
            })),
            Err(Stop::Fault(_)) if is_bounded => None,
            Err(stop) => return Err(stop),
        };
        Ok(whole.insert(solved).clone())
    }

    /// The scores of one state, which `key` stands for.
    fn single(
        &self,
        setup: &Setup,
        key: &Arc<[i64]>,
        state: impl FnOnce() -> Result<State, Stop>,
    ) -> Result<Arc<Scores>, Stop> {
        if let Some(known) = lock(&self.cache).0.get(key) {
            return Ok(known.clone());
        }
        let limits = Limits {
            horizon: Limits::horizon_of(&setup.model.targets).max(1),
            ends_at_horizon: true,
            ..Limits::NONE
        };
        let scores = Arc::new(solve(setup, state()?, limits, false)?.1);
        let (cache, bytes) = &mut *lock(&self.cache);
        *bytes += size_of_val(&key[..]) + 256 * (1 + scores.targets.len());
        if *bytes > setup.budget.max_memory / 4 {
            (*cache, *bytes) = (FxHashMap::default(), 0);
        }
        cache.insert(key.clone(), scores.clone());
        Ok(scores)
    }

    fn in_world(&self, setup: &Setup, state: &State, possible: Actions) -> Result<Decision, Stop> {
        let solved = key_of(state);
        let kept = match self.whole(setup)? {
            Some(whole) => {
                let key = whole.codec.encode(&setup.model, state);
                let number = whole.states.find(&whole.codec.canonical(&key));
                let number = number.expect("a run stays among the reachable states");
                whole.scores.best(number as usize, possible, Some)
            }
            None => (self.single(setup, &solved, || Ok(state.clone()))?).best(0, possible, Some),
        };
        Ok(Decision::Actions { kept, solved })
    }

    fn by_view(
        &self,
        view: &View,
        setup: &Setup,
        world: &World,
        possible: Actions,
    ) -> Result<Decision, Stop> {
        let modules: SmallVec<[_; 32]> = view.model.initial_modules().collect();
        let mut scope = world.state.subject_scope(&setup.budget);
        let mut replacements = SmallVec::<[Replacement; 16]>::new();
        for setting in &view.settings {
            let module = &view.model.modules[modules[setting.position]];
            let (name, variable) = (module.variables.get_index(setting.variable))
                .expect("the checker has found the variable");
            let stored = variable.store(&setting.value, setting.range, &mut scope)?;
            variable.check(stored, setting.range, || format!("{}.{name}", module.name))?;
            replacements.push(Replacement {
                position: setting.position,
                variable: setting.variable,
                stored,
            });
        }
        let solved = replacements.iter().map(|one| one.stored).collect();
        let thinking = Setup::plain(&view.model, &setup.budget);
        let scores = self.single(&thinking, &solved, || {
            thinking.initial_state_with(&replacements)
        });
        let namesake = |action| {
            view.model
                .actions
                .get_index_of(setup.model.action_name(action))
        };
        let kept = scores.map_err(in_view)?.best(0, possible, namesake);
        Ok(Decision::Actions { kept, solved })
    }
}

type Actions = SmallVec<[ActionId; 8]>;

impl Controller for Adapter {
    fn decide(&self, setup: &Setup, world: &World, options: &Options) -> Result<Decision, Stop> {
        let possible = options.subject_actions();
        if possible.is_empty() {
            return Ok(Decision::Uniform);
        }
        let decision = match &self.view {
            Some(view) => self.by_view(view, setup, world, possible),
            None => self.in_world(setup, &world.state, possible),
        };
        decision
            .map_err(|stop| with_note(stop, format!("while adapting after step {}", world.step)))
    }
}

/// Builds the states from `initial`, and scores the actions there, or else `everywhere`.
fn solve(
    setup: &Setup,
    initial: State,
    limits: Limits,
    everywhere: bool,
) -> Result<(Graph<'_>, Scores), Stop> {
    let targets = &setup.model.targets;
    // Studies already keep every core busy with runs.
    let threads = Threads::new(Some(1));
    let limits = Limits {
        advice: ADVICE,
        ..limits
    };
    let graph = explore(setup, initial, targets, &limits, &threads, &mut Silent)?;
    let count = if everywhere { graph.state_count() } else { 1 };
    let mut scores = Scores::default();
    for state in 0..count {
        let own = graph.row(state).iter().filter(|one| one.subject_move != 0);
        let mut actions: Vec<_> = own.map(|choice| choice.action).collect();
        actions.dedup();
        scores.actions.push(&actions);
    }
    {
        let solver = Solver::new(&graph, targets, &threads);
        for target in 0..targets.len() {
            let own = score(solver.problem(target), &scores.actions, everywhere)?;
            graph.reserve(own.bytes() * (target + 1))?;
            scores.targets.push(own);
        }
    }
    Ok((graph, scores))
}

/// The subject wants a high probability, and a low expected sum.
fn wanted(target: &Target) -> Extreme {
    if target.is_probability() {
        Extreme::Max
    } else {
        Extreme::Min
    }
}

fn score(problem: Problem, actions: &Slices<u32>, everywhere: bool) -> Result<Slices<f64>, Stop> {
    let (target, extreme) = (problem.target, wanted(problem.target));
    let later = match target.steps {
        Some(steps) => {
            let radius = if everywhere { u64::MAX } else { 1 };
            let values = bounded::iterate(problem, steps.saturating_sub(1), radius, |_| Ok(true))?;
            values.iter().map(|both| both[extreme as usize]).collect()
        }
        None => problem.solve_unbounded(extreme, Demand::ALL_VALUES)?.values,
    };
    let sign = if extreme == Extreme::Max { 1.0 } else { -1.0 };
    let (mut scores, mut values) = (Slices::default(), Vec::new());
    for (state, actions) in actions.iter().enumerate() {
        let row = problem.graph.row(state);
        problem.choice_values(state, &later, &mut values);
        let score = |action: &u32| {
            // The choices of a row are in the order of their actions.
            let start = row.partition_point(|choice| choice.action < *action);
            let end = row.partition_point(|choice| choice.action <= *action);
            let (row, values) = (&row[start..end], &values[start..end]);
            let played = game::play(row, values, extreme, target.is_game);
            // Where the target is settled already, no action is better than another.
            let matters = problem.is_open(state) && target.steps != Some(0);
            (played.filter(|_| matters)).map_or(0.0, |choice| sign * values[choice])
        };
        scores.push(&actions.iter().map(score).collect::<Vec<_>>());
    }
    Ok(scores)
}

impl Scores {
    /// The best of the world's `possible` actions. `namesake` gives the solved model's action for
    /// one of them. Those that it cannot take come last.
    fn best(
        &self,
        state: usize,
        possible: Actions,
        namesake: impl Fn(ActionId) -> Option<ActionId>,
    ) -> Actions {
        let place = |action: &ActionId| {
            let own = namesake(*action)? as u32;
            Some((*action, self.actions[state].binary_search(&own).ok()?))
        };
        let mut best: SmallVec<[_; 8]> = possible.iter().filter_map(place).collect();
        if best.is_empty() {
            return possible;
        }
        for scores in self.targets.iter().map(|target| &target[state]) {
            let top =
                (best.iter().map(|(_, place)| scores[*place])).fold(f64::NEG_INFINITY, f64::max);
            best.retain(|(_, place)| scores[*place] >= top - TIE * top.abs());
        }
        best.into_iter().map(|(action, _)| action).collect()
    }
}

/// The values of a state, and after them its instances and operators.
fn key_of(state: &State) -> Arc<[i64]> {
    let mut key = state.values.clone();
    for part in &state.system.environment {
        match part {
            Part::Instance(module) => key.push(*module as i64),
            Part::Join(Join::Shared) => key.push(-1),
            Part::Join(Join::On(actions)) => {
                key.push(-2 - actions.len() as i64);
                key.extend(actions.iter().map(|action| *action as i64));
            }
        }
    }
    key.push(state.values.len() as i64);
    key.into()
}

/// The terms of a view know only their own file, so their faults are moved to it here.
fn in_view(mut stop: Stop) -> Stop {
    if let Stop::Fault(fault) = &mut stop
        && let Some(site) = &mut fault.site
    {
        site.source = VIEW_SOURCE;
    }
    stop
}

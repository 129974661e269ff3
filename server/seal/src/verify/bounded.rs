//! Targets with a number of steps: value iteration, for `max` and `min` in one pass.
//!
//! The values are those of the target holding, never of its complement, so that a small
//! probability keeps its digits. A state that is `d` steps away matters only while at least `d`
//! steps are left to go, so the passes get shorter.

use simlens_sim::Stop;

use super::game;
use super::problem::{Extremes, Problem, larger, smaller};
use crate::model::Extreme;

const CHUNK_STATES: usize = 2048;

/// Gives the values with `steps` steps left, for the states within `radius` of the initial one.
///
/// `show` is given the values with 0, 1, 2, … steps left, until `steps`, until they stay as they
/// are, or until it answers false.
pub fn iterate(
    problem: Problem,
    steps: u64,
    radius: u64,
    mut show: impl FnMut(&[Extremes]) -> Result<bool, Stop>,
) -> Result<Vec<Extremes>, Stop> {
    let graph = problem.graph;
    let count = graph.within(steps.saturating_add(radius));
    graph.reserve(2 * count * size_of::<Extremes>())?;
    let mut values: Vec<_> = (0..count)
        .map(|state| [problem.final_value(state); 2])
        .collect();
    let mut next = values.clone();
    let mut goes_on = show(&values)?;
    for left in (0..steps).rev() {
        if !goes_on {
            break;
        }
        let count = graph.within(left.saturating_add(radius));
        let jobs = next[..count].chunks_mut(CHUNK_STATES).enumerate().collect();
        let passes = problem.threads.map(jobs, |(index, chunk), _| {
            pass(problem, index * CHUNK_STATES, &values, chunk)
        });
        let has_changed = passes
            .into_iter()
            .try_fold(false, |any, changed| changed.map(|changed| any || changed))?;
        std::mem::swap(&mut values, &mut next);
        goes_on = show(&values[..count])? && has_changed;
    }
    Ok(values)
}

/// Writes the next values of the states from `first` on, and gives whether any has changed.
fn pass(
    problem: Problem,
    first: usize,
    values: &[Extremes],
    next: &mut [Extremes],
) -> Result<bool, Stop> {
    problem.graph.setup.budget.poll()?;
    let mut has_changed = false;
    let mut lanes = [Vec::new(), Vec::new()];
    for (state, next) in (first..).zip(next) {
        if !problem.is_open(state) {
            continue;
        }
        let best = if problem.target.is_game {
            best_in_game(problem, state, values, &mut lanes)
        } else {
            best(problem, state, values)
        };
        let in_deadlock =
            || values[state].map(|value| value + problem.observed.earned(state, None));
        *next = best.unwrap_or_else(in_deadlock);
        has_changed |= *next != values[state];
    }
    Ok(has_changed)
}

#[inline(always)]
fn best(problem: Problem, state: usize, values: &[Extremes]) -> Option<Extremes> {
    let mut extremes = [f64::NEG_INFINITY, f64::INFINITY];
    problem.visit_choices(state, values, |[max, min]| {
        extremes = [larger(extremes[0], max), smaller(extremes[1], min)]
    });
    (extremes[0] >= 0.0).then_some(extremes)
}

/// `lanes` is room for the values of the choices.
fn best_in_game(
    problem: Problem,
    state: usize,
    values: &[Extremes],
    lanes: &mut [Vec<f64>; 2],
) -> Option<Extremes> {
    lanes.iter_mut().for_each(Vec::clear);
    problem.visit_choices(state, values, |[max, min]| {
        lanes[0].push(max);
        lanes[1].push(min);
    });
    let [max, min] = Extreme::BOTH.map(|extreme| {
        let lane = &lanes[extreme as usize];
        game::play(problem.graph.row(state), lane, extreme, true).map(|choice| lane[choice])
    });
    Some([max?, min?])
}

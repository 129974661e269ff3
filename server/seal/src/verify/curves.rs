//! Each target's values against the number of steps, for the run view, as far as that takes only a
//! moment.

use simlens_sim::scene::{Curve, TargetCurve};
use simlens_sim::{Silent, Stop};

use super::problem::{Extremes, Problem, Solver};
use super::{Limits, Threads, bounded, explore};
use crate::engine::setup::Setup;
use crate::model::{Extreme, Target};

const LIMITS: Limits = Limits {
    states: 100_000,
    transitions: 2_000_000,
    ..Limits::NONE
};
const MAX_BYTES: usize = 128 << 20;
const MAX_POINTS: u64 = 5000;
/// Transitions times steps, for all targets together.
const MAX_WORK: u64 = 200_000_000;
/// The curve of an unbounded target ends once it is this near to the result.
const NEAR: f64 = 1e-3;

/// One for each target. What would cost too much is left empty.
pub fn curves(setup: &Setup) -> Vec<TargetCurve> {
    let mut setup = setup.clone();
    setup.budget.max_memory = setup.budget.max_memory.min(MAX_BYTES);
    let targets = &setup.model.targets;
    let empty = |target| curve(target, &[], None);
    solve_all(&setup).unwrap_or_else(|_| targets.iter().map(empty).collect())
}

fn solve_all(setup: &Setup) -> Result<Vec<TargetCurve>, Stop> {
    let targets = &setup.model.targets;
    if targets.is_empty() {
        return Ok(Vec::new());
    }
    setup.require_ranges("verified")?;
    let threads = Threads::new(Some(1));
    let initial = setup.initial_state()?;
    let graph = explore(setup, initial, targets, &LIMITS, &threads, &mut Silent)?;
    let solver = Solver::new(&graph, targets, &threads);
    let affordable = MAX_WORK / graph.transitions / targets.len() as u64;
    (0..targets.len())
        .map(|target| solve(solver.problem(target), affordable))
        .collect()
}

/// Takes at most `affordable` steps.
fn solve(problem: Problem, affordable: u64) -> Result<TargetCurve, Stop> {
    let target = problem.target;
    let limit = match target.steps {
        Some(_) => None,
        None => problem.extremes(&mut |_, _| {}).ok(),
    };
    let is_near = |values: Extremes| {
        let is_near = |(value, limit): (f64, f64)| {
            let scale = if target.is_probability() {
                limit.min(1.0 - limit).max(NEAR)
            } else {
                limit
            };
            limit.is_finite() && (value - limit).abs() <= NEAR * scale
        };
        limit.is_some_and(|limit| values.into_iter().zip(limit).all(is_near))
    };
    let steps = target.steps.unwrap_or(MAX_POINTS.min(affordable));
    let (mut points, mut done, mut is_cut) = (Vec::new(), 0, false);
    let values = bounded::iterate(problem, steps, 0, |layer| {
        points.extend((done <= MAX_POINTS).then_some(layer[0]));
        is_cut = done < steps && (done >= affordable || (done > 0 && is_near(layer[0])));
        done += 1;
        Ok(!is_cut)
    })?;
    if let Some(steps) = target.steps.filter(|_| !is_cut) {
        // Iteration ends early when the values stay as they are.
        points.resize(steps.min(MAX_POINTS) as usize + 1, values[0]);
        return Ok(curve(target, &points, Some(values[0])));
    }
    Ok(curve(target, &points, limit))
}

fn curve(target: &Target, points: &[Extremes], results: Option<Extremes>) -> TargetCurve {
    let line = |extreme: Extreme| {
        let values = points.iter().map(|point| point[extreme as usize]);
        (extreme.name().to_owned(), values.collect())
    };
    TargetCurve {
        curve: Curve {
            title: format!("{}{}", target.text, target.opponent()),
            lines: Extreme::BOTH.map(line).into(),
        },
        bound: target.steps,
        results: results.into_iter().flatten().collect(),
    }
}

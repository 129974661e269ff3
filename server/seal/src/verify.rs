//! The model checker: builds the reachable states, and solves each target on them.

mod bounded;
mod components;
mod elimination;
mod expansion;
mod explore;
mod factored;
pub mod graph;
pub mod lens;
mod links;
mod local;
mod packing;
mod path;
mod report;
mod slices;
mod successors;
mod synthesis;
mod threads;
mod unbounded;

use simlens_sim::scene::Curve;
use simlens_sim::words::counted;
use simlens_sim::{Host, Silent, Stop, StrategyRequest, VerifySettings};

use crate::engine::setup::Setup;
use crate::model::Target;
pub use explore::{Limits, explore};
use graph::Graph;
pub use report::Report;
pub use threads::Threads;

/// The highest and the lowest probability that a target holds.
pub type Extremes = [f64; 2];

/// What the solvers need to know of one target.
#[derive(Clone, Copy)]
struct Problem<'a> {
    graph: &'a Graph<'a>,
    target: &'a Target,
    /// For each state.
    decided: &'a [bool],
    threads: &'a Threads,
}

/// Keeps a probability that is neither 0 nor 1 from being rounded to them.
#[inline]
fn strictly_between(probability: f64) -> f64 {
    probability.clamp(1e-300, 1.0_f64.next_down())
}

/// Verifies some of the model's targets. A strategy is for one of those.
pub fn verify(
    setup: &Setup,
    targets: &[Target],
    settings: &VerifySettings,
    fingerprint: &str,
    host: &mut dyn Host,
) -> Result<Report, Stop> {
    check_request(settings.strategy, targets)?;
    setup.require_ranges("verified")?;
    let threads = Threads::new(settings.threads);
    let horizon = targets
        .iter()
        .map(|target| target.steps.unwrap_or(u64::MAX))
        .max()
        .unwrap_or(0);
    let limits = Limits {
        states: settings.max_states,
        transitions: u64::MAX,
        horizon,
        advice: "(see `--max-states`)",
    };
    let graph = explore(setup, targets, &limits, &threads, host)?;
    let mut report = Report::new(&graph)?;
    for (index, (target, decided)) in targets.iter().zip(&graph.decided).enumerate() {
        let problem = Problem {
            graph: &graph,
            target,
            decided,
            threads: &threads,
        };
        let request = settings
            .strategy
            .filter(|request| request.target == index + 1);
        let lane = request.map(|request| usize::from(request.minimise));
        let activity = format!("solving `{}`", target.title());
        let mut progress = |done, total| host.progress(&activity, done, total);
        let solution = match target.steps {
            Some(steps) => bounded::solve(problem, steps, lane, &mut progress),
            None => unbounded::solve(problem, lane, &mut progress),
        };
        let (extremes, policy) = solution.map_err(|stop| graph.with_count(stop))?;
        report.add(target, extremes);
        if let Some((lane, policy)) = lane.zip(policy) {
            report.strategy = Some(synthesis::write(
                problem,
                &policy,
                fingerprint,
                lane == 1,
                extremes[lane],
            )?);
        }
    }
    Ok(report)
}

fn check_request(request: Option<StrategyRequest>, targets: &[Target]) -> Result<(), Stop> {
    match request.filter(|request| !(1..=targets.len()).contains(&request.target)) {
        Some(_) if targets.is_empty() => Err(Stop::Usage(
            "a strategy needs a target, and the model has none".into(),
        )),
        Some(request) => Err(Stop::Usage(format!(
            "there is no target {}: the model has {}",
            request.target,
            counted(targets.len(), "target")
        ))),
        None => Ok(()),
    }
}

/// Each target's probabilities against the number of steps, if that takes only a moment.
pub fn curves(setup: &Setup) -> Result<Vec<Curve>, Stop> {
    const MOST_TARGETS: usize = 8;
    const MOST_STEPS: u64 = 200;
    const UNBOUNDED_STEPS: u64 = 100;
    /// Transitions times steps, for all targets together.
    const MOST_WORK: u64 = 200_000_000;
    let mut setup = setup.clone();
    setup.budget.max_memory = setup.budget.max_memory.min(64 << 20);
    setup.require_ranges("verified")?;
    let targets = &setup.model.targets[..setup.model.targets.len().min(MOST_TARGETS)];
    if targets.is_empty() {
        return Ok(Vec::new());
    }
    let threads = Threads::new(Some(1));
    let limits = Limits {
        states: 100_000,
        transitions: 2_000_000,
        horizon: MOST_STEPS,
        advice: "",
    };
    let graph = explore(&setup, targets, &limits, &threads, &mut Silent)?;
    let affordable = MOST_STEPS.min(MOST_WORK / graph.transitions / targets.len() as u64);
    let curve = |(target, decided): (&Target, &Vec<bool>)| {
        let steps = target.steps.unwrap_or(UNBOUNDED_STEPS).min(affordable);
        let mut points = Vec::new();
        let problem = Problem {
            graph: &graph,
            target,
            decided,
            threads: &threads,
        };
        let last = bounded::iterate(problem, steps, |layer| {
            points.push(layer[0]);
            Ok(())
        })?;
        points.resize(steps as usize + 1, last);
        let line = |name: &str, lane: usize| {
            (
                name.to_owned(),
                points.iter().map(|point| point[lane]).collect(),
            )
        };
        Ok(Curve {
            title: target.text.clone(),
            lines: vec![line("max", 0), line("min", 1)],
        })
    };
    targets.iter().zip(&graph.decided).map(curve).collect()
}

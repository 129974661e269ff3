//! The model checker: builds the reachable states, and solves each target on them.

pub mod adapt;
mod bounded;
mod components;
pub mod curves;
mod elimination;
mod equations;
pub mod estimate;
mod expansion;
mod explore;
mod factored;
mod game;
pub mod graph;
mod iteration;
pub mod lens;
mod mdp;
mod observed;
mod packing;
mod path;
mod policy_iteration;
mod problem;
mod report;
mod slices;
mod successors;
mod symmetry;
mod synthesis;
mod threads;
mod unbounded;
mod witness;

use simlens_sim::words::counted;
use simlens_sim::{Host, Stop, VerifyOptions, VerifySettings};

use crate::engine::setup::Setup;
use crate::model::{Extreme, Target};
pub use explore::{Limits, explore};
use problem::Solver;
pub use report::Report;
use report::TargetReport;
pub use threads::Threads;
use witness::Witness;

/// Verifies some of the model's targets. The numbers of targets in `settings` and `options` count
/// into those. `fingerprint` goes into a strategy.
pub fn verify(
    setup: &Setup,
    targets: &[Target],
    settings: &VerifySettings,
    options: &VerifyOptions,
    fingerprint: &str,
    host: &mut dyn Host,
) -> Result<Report, Stop> {
    let strategy = settings.strategy;
    check_number(
        strategy.map(|request| request.target),
        "a strategy",
        targets,
    )?;
    check_number(options.witness, "a witness", targets)?;
    setup.require_ranges("verified")?;
    let threads = Threads::new(settings.threads);
    let limits = Limits {
        states: settings.max_states,
        horizon: Limits::horizon_of(targets),
        uses_symmetry: !options.no_symmetry,
        advice: "(see `--max-states`)",
        ..Limits::NONE
    };
    let initial = setup.initial_state()?;
    let graph = explore(setup, initial, targets, &limits, &threads, host)?;
    let solver = Solver::new(&graph, targets, &threads);
    let mut report = Report::new(&graph)?;
    for (index, target) in targets.iter().enumerate() {
        let problem = solver.problem(index);
        let activity = format!("solving `{}`", target.title());
        let mut solve = || {
            let mut progress = |done, total| host.progress(&activity, done, total);
            let extremes = problem.extremes(&mut progress)?;
            let mut result = TargetReport::new(target, extremes);
            if let Some(request) = strategy.filter(|request| request.target == index + 1) {
                let extreme = Extreme::BOTH[usize::from(request.minimise)];
                let value = extremes[extreme as usize];
                report.strategy = Some(synthesis::write(problem, extreme, value, fingerprint)?);
            }
            if result.holds == Some(false) || options.witness == Some(index + 1) {
                result.witness = Some(Witness::find(problem)?);
            }
            Ok(result)
        };
        let result = solve().map_err(|stop| graph.with_progress(stop, &activity, host))?;
        report.targets.push(result);
    }
    Ok(report)
}

/// Refuses the number of a target that is not there. `wanted` is what it was asked for.
fn check_number(number: Option<usize>, wanted: &str, targets: &[Target]) -> Result<(), Stop> {
    match number.filter(|number| !(1..=targets.len()).contains(number)) {
        Some(_) if targets.is_empty() => Err(Stop::Usage(format!(
            "{wanted} needs a target, and the model has none"
        ))),
        Some(number) => Err(Stop::Usage(format!(
            "there is no target {number}: the model has {}",
            counted(targets.len(), "target")
        ))),
        None => Ok(()),
    }
}

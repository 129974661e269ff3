//! Writes the part of an optimal strategy that can be reached.

use rustc_hash::FxHashSet;
use simlens_sim::Stop;

use super::path::counterpart;
use super::problem::Problem;
use crate::engine::moves::Options;
use crate::engine::strategy::{Entry, Writer};
use crate::engine::world::World;
use crate::model::Extreme;

/// The text of a strategy file. It walks the states of the model, of which several may share one
/// state of a reduced graph.
pub fn write(
    problem: Problem,
    extreme: Extreme,
    value: f64,
    fingerprint: &str,
) -> Result<String, Stop> {
    let (graph, target) = (problem.graph, problem.target);
    let policy = problem.policy(extreme)?;
    let mut writer = Writer::new(fingerprint, target, extreme, value);
    let mut keys = vec![graph.key(0).to_vec()];
    let mut listed: FxHashSet<_> = keys.iter().cloned().collect();
    for step in 0..target.steps.unwrap_or(u64::MAX) {
        // Without a bound, the step does not matter, and each state is listed once.
        if target.steps.is_some() {
            listed.clear();
        }
        for key in std::mem::take(&mut keys) {
            let number = graph.find(&key).expect("the key was reached") as usize;
            let best = (problem.is_open(number)).then(|| policy.best(problem, number, step));
            let Some((choice, value)) = best.flatten() else {
                continue;
            };
            let world = World::new(&graph.setup.model, graph.decode(&key));
            let (choice, successors) = counterpart(graph, &world.state, number, choice)?;
            let options = Options::of(graph.setup, &world.state).map_err(|failure| failure.stop)?;
            let step = target.steps.map(|_| step);
            writer.add(&Entry::new(&world, step, &options.nth(choice), value));
            graph.reserve(2 * writer.bytes())?;
            keys.extend(
                successors
                    .into_iter()
                    .filter(|key| listed.insert(key.clone())),
            );
        }
        if keys.is_empty() {
            break;
        }
    }
    Ok(writer.finish())
}

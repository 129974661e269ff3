//! Writes the part of an optimal strategy that can be reached.

use simlens_sim::Stop;

use super::Problem;
use super::bounded::means;
use crate::engine::moves::Options;
use crate::engine::strategy::{Entry, Writer};
use crate::engine::world::World;

/// What a solver knows about the best choices.
pub enum Policy {
    /// The values with 0, 1, 2, … steps left. The last stand for all later ones.
    Layers(Vec<Vec<[f64; 1]>>),
    /// For each state, its choice and its value.
    Memoryless { choices: Vec<u32>, values: Vec<f64> },
}

pub fn write(
    problem: Problem,
    policy: &Policy,
    fingerprint: &str,
    minimise: bool,
    value: f64,
) -> Result<String, Stop> {
    let Problem {
        graph,
        target,
        decided,
        ..
    } = problem;
    let mut writer = Writer::new(fingerprint, target, minimise, value);
    // For each state, the last round in which it was put on the list.
    let mut listed = vec![None; graph.state_count()];
    listed[0] = Some(0);
    let mut states = vec![0];
    let mut buffer = Vec::new();
    for step in 0..target.steps.unwrap_or(u64::MAX) {
        // Without a bound, the step does not matter, and each state is listed once.
        let round = Some(target.steps.map_or(0, |_| step + 1));
        for state in std::mem::take(&mut states)
            .into_iter()
            .filter(|state| !decided[*state])
        {
            let left = target.steps.map_or(0, |steps| steps - step - 1);
            let Some((choice, value)) = policy.best(problem, state, left, minimise) else {
                continue;
            };
            writer.add(&entry(
                problem,
                state,
                target.steps.map(|_| step),
                choice,
                value,
            )?);
            graph.reserve(2 * writer.bytes())?;
            for successor in graph
                .choices(state, &mut buffer)
                .nth(choice)
                .into_iter()
                .flat_map(|(_, successors)| successors)
            {
                if std::mem::replace(&mut listed[*successor as usize], round) != round {
                    states.push(*successor as usize);
                }
            }
        }
        if states.is_empty() {
            break;
        }
    }
    Ok(writer.finish())
}

impl Policy {
    /// The choice and the value of a state, with `left` steps after this one; `None` at a deadlock.
    fn best(
        &self,
        problem: Problem,
        state: usize,
        left: u64,
        minimise: bool,
    ) -> Option<(usize, f64)> {
        match self {
            Self::Memoryless { choices, values } => problem
                .graph
                .patterns(state)
                .next()
                .map(|_| (choices[state] as usize, values[state])),
            Self::Layers(layers) => {
                let layer = &layers[left.min(layers.len() as u64 - 1) as usize];
                let mut all = Vec::new();
                means(problem.graph, state, layer, |[mean]| all.push(mean));
                let is_better =
                    |mean: f64, best: f64| if minimise { mean < best } else { mean > best };
                all.into_iter().enumerate().reduce(|best, other| {
                    if is_better(other.1, best.1) {
                        other
                    } else {
                        best
                    }
                })
            }
        }
    }
}

fn entry(
    problem: Problem,
    state: usize,
    step: Option<u64>,
    choice: usize,
    value: f64,
) -> Result<Entry, Stop> {
    let setup = problem.graph.setup;
    let world = World::new(&setup.model, problem.graph.state(state));
    let options = Options::of(setup, &world.state).map_err(|failure| failure.stop)?;
    Ok(Entry::new(&world, step, &options.nth(choice as u64), value))
}

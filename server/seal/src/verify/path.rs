//! Shortest paths to states, in the lines of a run.

use simlens_sim::Stop;

use super::graph::Graph;
use super::successors::{Outcomes, successors};
use crate::engine::moves::Options;
use crate::engine::with_note;
use crate::engine::world::World;
use crate::model::Target;

/// The lines of a shortest path to a state, and the world at its end.
pub fn replay(graph: &Graph, last: usize) -> Result<(Vec<String>, World), Stop> {
    let way_back = std::iter::successors(Some(last), |state| Some(graph.parents[*state] as usize));
    let states: Vec<_> = way_back.take_while(|state| *state != 0).collect();
    let mut world = World::new(&graph.setup.model, graph.initial.clone());
    let lines: Result<_, _> = states
        .into_iter()
        .rev()
        .map(|state| step_to(graph, &mut world, state))
        .collect();
    Ok((lines?, world))
}

fn step_to(graph: &Graph, world: &mut World, next: usize) -> Result<String, Stop> {
    let (setup, state) = (graph.setup, world.state.clone());
    let options = Options::of(setup, &state).map_err(|failure| failure.stop)?;
    let mut line = None;
    for choice in 0..options.choices.count().unwrap_or(u64::MAX) {
        let outcomes =
            Outcomes::of(setup, &state, &options, choice).map_err(|failure| failure.stop)?;
        outcomes.try_each(|changes, _| {
            let key = || {
                graph
                    .codec
                    .encode(&setup.model, &state.after(&setup.model, changes).0)
            };
            if line.is_none() && key() == graph.states.keys()[next] {
                line = Some(world.advance(outcomes.action, changes));
            }
            setup.budget.poll()
        })?;
        if line.is_some() {
            break;
        }
    }
    Ok(line.expect("a state is a successor of its parent"))
}

/// Says who met a fault in a state, and how the model gets there.
pub fn explain(graph: &Graph, targets: &[Target], number: usize, stop: Stop) -> Stop {
    // A limit has no place, and no path is to blame for it.
    if !matches!(&stop, Stop::Fault(fault) if fault.site.is_some()) {
        return graph.with_count(stop);
    }
    let (lines, world) = match replay(graph, number) {
        Ok(path) => path,
        Err(interrupt) => return interrupt,
    };
    let state = &world.state;
    let mut scope = state.scope(0, state.values_of(0), &graph.setup.budget);
    let blamed = match targets
        .iter()
        .find_map(|target| scope.truth(&target.decided).err())
    {
        Some(stop) => world.blame_target(stop),
        None => successors(graph.setup, &graph.codec, state)
            .err()
            .map_or(stop, |failure| world.blame(failure)),
    };
    if lines.is_empty() {
        return with_note(blamed, "this happens in the initial state");
    }
    with_note(
        blamed,
        format!("a shortest path to this state:\n{}", lines.join("\n")),
    )
}

//! Turns paths of the graph into paths of the model, in the lines of a run.

use simlens_sim::Stop;

use super::graph::Graph;
use super::successors::{Successors, successors};
use crate::engine::moves::Options;
use crate::engine::outcomes::{Outcomes, Transition};
use crate::engine::state::State;
use crate::engine::with_note;
use crate::engine::world::World;
use crate::model::Target;

/// The lines of a shortest path to a state, and the world at its end.
pub fn replay(graph: &Graph, last: usize) -> Result<(Vec<String>, World), Stop> {
    let way_back = std::iter::successors(Some(last), |state| Some(graph.parents[*state] as usize));
    let states: Vec<_> = way_back.take_while(|state| *state != 0).collect();
    let mut world = World::new(&graph.setup.model, graph.initial.clone());
    let mut lines = Vec::new();
    for state in states.into_iter().rev() {
        let is_next = |key: &[u64]| key == graph.key(state);
        lines.push(step(graph, &mut world, 0..u64::MAX, is_next)?.1);
    }
    Ok((lines, world))
}

/// Takes the first of `choices` that can lead to a key that `is_next`, by its likeliest way there.
/// Gives the transition and its line.
pub fn step(
    graph: &Graph,
    world: &mut World,
    choices: std::ops::Range<u64>,
    is_next: impl Fn(&[u64]) -> bool,
) -> Result<(Transition, String), Stop> {
    let (setup, state) = (graph.setup, world.state.clone());
    let options = Options::of(setup, &state).map_err(|failure| failure.stop)?;
    let count = options.choices.count().unwrap_or(u64::MAX);
    for choice in choices.start..choices.end.min(count) {
        let outcomes =
            Outcomes::of(setup, &state, &options, choice).map_err(|failure| failure.stop)?;
        let mut best: Option<(usize, f64)> = None;
        outcomes.visit_successors(setup, &state, |outcome, next, probability| {
            if best.is_none_or(|(_, best)| probability > best)
                && is_next(&graph.codec.encode(&setup.model, &next))
            {
                best = Some((outcome, probability));
            }
            Ok(())
        })?;
        if let Some((outcome, _)) = best {
            let line = world.advance(outcomes.action, &outcomes.nth(outcome).0);
            return Ok((Transition { choice, outcome }, line));
        }
    }
    unreachable!("every edge of the graph is a transition of the model")
}

/// The choice of `state` that does what `choice` does in the state `number` of the graph, with the
/// keys that it leads to. The two states are the same, but for swaps of interchangeable instances.
pub fn counterpart(
    graph: &Graph,
    state: &State,
    number: usize,
    choice: usize,
) -> Result<(u64, Vec<Vec<u64>>), Stop> {
    let mut buffer = Vec::new();
    let (edges, numbers) = (graph.choices(number, &mut buffer).nth(choice))
        .expect("a policy picks one of a state's choices");
    if !graph.is_reduced() {
        let keys = numbers
            .iter()
            .map(|next| graph.key(*next as usize).to_vec());
        return Ok((choice as u64, keys.collect()));
    }
    let sorted = |mut outcomes: Vec<(Option<u32>, f64)>| {
        outcomes.sort_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)));
        outcomes
    };
    let outcomes = numbers.iter().zip(edges);
    let wanted = sorted((outcomes.map(|(next, edge)| (Some(*next), edge.probability()))).collect());
    let label = graph.row(number)[choice];
    let is_same = |(_, own): &(u64, Successors)| {
        let outcomes = own
            .keys
            .iter()
            .map(|(key, share)| (graph.find(key), *share));
        (own.action, own.subject_move) == (label.action, label.subject_move)
            && own.keys.len() == wanted.len()
            && (sorted(outcomes.collect()).iter().zip(&wanted)).all(|(one, other)| {
                one.0 == other.0 && (one.1 - other.1).abs() <= 1e-12 * other.1 + 1e-300
            })
    };
    let all = successors(graph.setup, &graph.codec, state).map_err(|failure| failure.stop)?;
    let (choice, own) = ((0..).zip(all).find(is_same)).expect("the states of an orbit are alike");
    Ok((choice, own.keys.into_keys().collect()))
}

/// Says who met a fault in a state, and how the model gets there.
pub fn explain(graph: &Graph, targets: &[Target], number: usize, stop: Stop) -> Stop {
    let (lines, world) = match replay(graph, number) {
        Ok(path) => path,
        Err(interrupt) => return interrupt,
    };
    let state = &world.state;
    let in_target = targets
        .iter()
        .zip(&graph.observed)
        .find_map(|(target, observed)| {
            observed
                .continuation()
                .add(graph.setup, target, state)
                .err()
        });
    let blamed = match in_target {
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

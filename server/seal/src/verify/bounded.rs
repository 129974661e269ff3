//! Targets with a number of steps: value iteration, for `max` and `min` in one pass.
//!
//! The values are those of the target holding, never of its complement, so that a small
//! probability keeps its digits. A state that is `d` steps away matters only while at least `d`
//! steps are left to go, so the passes get shorter.

use simlens_sim::Stop;

use super::graph::{Edge, Graph, States};
use super::synthesis::Policy;
use super::{Extremes, Problem, strictly_between};

const CHUNK_STATES: usize = 2048;

/// With `lane`, which is 0 for `max` and 1 for `min`, also what a strategy for that is made from.
pub fn solve(
    problem: Problem,
    steps: u64,
    lane: Option<usize>,
    progress: &mut dyn FnMut(u64, Option<u64>),
) -> Result<(Extremes, Option<Policy>), Stop> {
    let (mut layers, mut bytes, mut done) = (Vec::new(), 0, 0);
    let extremes = iterate(problem, steps, |layer| {
        progress(done, Some(steps));
        done += 1;
        if let Some(lane) = lane {
            bytes += size_of::<Vec<f64>>() + layer.len() * size_of::<f64>();
            problem.graph.reserve(bytes)?;
            layers.push(layer.iter().map(|extremes| [extremes[lane]]).collect());
        }
        Ok(())
    })?;
    Ok((extremes, lane.map(|_| Policy::Layers(layers))))
}

/// Shows the values with 0, 1, 2, … steps left, until `steps` or until they stay as they are.
pub fn iterate(
    problem: Problem,
    steps: u64,
    mut show: impl FnMut(&[Extremes]) -> Result<(), Stop>,
) -> Result<Extremes, Stop> {
    let Problem {
        graph,
        target,
        decided,
        threads,
    } = problem;
    let count = graph.within(steps);
    graph.reserve(2 * count * size_of::<Extremes>())?;
    let at_the_end = |decided: &bool| [f64::from(u8::from(target.holds(*decided))); 2];
    let mut values: Vec<_> = decided[..count].iter().map(at_the_end).collect();
    let mut next = values.clone();
    show(&values)?;
    for left in (0..steps).rev() {
        let count = graph.within(left);
        let jobs = next[..count].chunks_mut(CHUNK_STATES).enumerate().collect();
        let passes = threads.map(jobs, |(index, chunk), _| {
            pass(problem, index * CHUNK_STATES, &values, chunk)
        });
        let has_changed = passes
            .into_iter()
            .try_fold(false, |any, changed| changed.map(|changed| any || changed))?;
        std::mem::swap(&mut values, &mut next);
        show(&values[..count])?;
        if !has_changed {
            break;
        }
    }
    Ok(values[0])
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
    for (state, next) in (first..).zip(next) {
        if problem.decided[state] {
            continue;
        }
        let mut extremes = [f64::NEG_INFINITY, f64::INFINITY];
        means(problem.graph, state, values, |mean| {
            extremes = [larger(extremes[0], mean[0]), smaller(extremes[1], mean[1])]
        });
        let is_deadlock = extremes[0] < 0.0;
        if !is_deadlock {
            has_changed |= extremes != values[state];
            *next = extremes;
        }
    }
    Ok(has_changed)
}

/// Gives `take` the mean value after each choice of a state. Nearly all the time of solving is spent
/// here, which is why it does not go through [`Graph::choices`].
#[inline(always)]
pub fn means<const LANES: usize>(
    graph: &Graph,
    state: usize,
    values: &[[f64; LANES]],
    mut take: impl FnMut([f64; LANES]),
) {
    match &graph.states {
        States::Hashed(_) => {
            let mut successors = graph.listed[state].iter();
            for edges in graph.patterns(state) {
                take(mean(edges.iter().zip(&mut successors).map(
                    |(edge, successor)| (*edge, values[*successor as usize]),
                )));
            }
        }
        States::Direct { keys, numbers } => {
            let key = keys[state][0] as usize;
            for edges in graph.patterns(state) {
                take(mean(edges.iter().map(|edge| {
                    (*edge, values[edge.follow(key, numbers) as usize])
                })));
            }
        }
    }
}

/// It is 0 or 1 only if all the values are.
#[inline(always)]
fn mean<const LANES: usize>(outcomes: impl Iterator<Item = (Edge, [f64; LANES])>) -> [f64; LANES] {
    let (mut sum, mut least, mut greatest) = ([0.0; LANES], [1.0; LANES], [0.0; LANES]);
    for (edge, value) in outcomes {
        for lane in 0..LANES {
            sum[lane] += edge.probability() * value[lane];
            least[lane] = smaller(least[lane], value[lane]);
            greatest[lane] = larger(greatest[lane], value[lane]);
        }
    }
    std::array::from_fn(|lane| {
        if least[lane] == greatest[lane] {
            least[lane]
        } else {
            strictly_between(sum[lane])
        }
    })
}

// These are one instruction each, where `f64::min` and `f64::max` must look out for NaN.
#[inline]
fn smaller(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

#[inline]
fn larger(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

//! One target on one graph, and the choice of a method for it.

use std::sync::OnceLock;

use simlens_sim::Stop;

use super::graph::{Choice, Edge, Graph, States};
use super::mdp::{Links, Mdp};
use super::observed::Observed;
use super::threads::Threads;
use super::unbounded::{Demand, Solution};
use super::{bounded, game, unbounded};
use crate::model::{Extreme, Status, Target};
use crate::words::SMALLEST_PROBABILITY;

/// The `max` and the `min` of a target.
pub type Extremes = [f64; 2];

/// What the targets of one graph share.
pub struct Solver<'a> {
    graph: &'a Graph<'a>,
    targets: &'a [Target],
    threads: &'a Threads,
    /// Made for the first unbounded target.
    links: OnceLock<Links<'a>>,
}

#[derive(Clone, Copy)]
pub struct Problem<'s, 'a> {
    pub graph: &'a Graph<'a>,
    pub target: &'a Target,
    pub observed: &'a Observed,
    pub threads: &'a Threads,
    links: &'s OnceLock<Links<'a>>,
}

/// What a solver knows about the best choices for one extreme.
pub struct Policy {
    extreme: Extreme,
    table: Table,
}

enum Table {
    /// The values with 0, 1, 2, … steps left. The last stand for all later ones.
    Layers(Vec<Vec<f64>>),
    Memoryless(Solution),
}

impl<'a> Solver<'a> {
    /// `targets` are those that the graph was explored for.
    pub fn new(graph: &'a Graph<'a>, targets: &'a [Target], threads: &'a Threads) -> Self {
        Self {
            graph,
            targets,
            threads,
            links: OnceLock::new(),
        }
    }

    pub fn problem(&self, target: usize) -> Problem<'_, 'a> {
        Problem {
            graph: self.graph,
            target: &self.targets[target],
            observed: &self.graph.observed[target],
            threads: self.threads,
            links: &self.links,
        }
    }
}

impl<'s, 'a> Problem<'s, 'a> {
    /// The target's values in the initial state.
    pub fn extremes(self, progress: &mut dyn FnMut(u64, Option<u64>)) -> Result<Extremes, Stop> {
        if let Some(steps) = self.target.steps {
            let mut done = 0;
            let values = bounded::iterate(self, steps, 0, |_| {
                progress(done, Some(steps));
                done += 1;
                Ok(true)
            })?;
            return Ok(values[0]);
        }
        progress(0, None);
        let solve = |extreme| Ok(self.solve_unbounded(extreme, Demand::VALUE)?.values[0]);
        if self.links()?.is_deterministic() {
            return solve(Extreme::Max).map(|value| [value; 2]);
        }
        let solved = (self.threads).map(Extreme::BOTH.to_vec(), |extreme, _| solve(extreme));
        let values = solved.into_iter().collect::<Result<Vec<f64>, Stop>>()?;
        // Where the two are equal, their errors must not put them in the wrong order. In a game,
        // `min` can truly be the greater.
        let is_rounding = !self.target.is_game || values[1] <= values[0] * (1.0 + 1e-9);
        let min = if is_rounding {
            values[1].min(values[0])
        } else {
            values[1]
        };
        Ok([values[0], min])
    }

    pub fn policy(self, extreme: Extreme) -> Result<Policy, Stop> {
        let Some(steps) = self.target.steps else {
            let table = Table::Memoryless(self.solve_unbounded(extreme, Demand::POLICY)?);
            return Ok(Policy { extreme, table });
        };
        let (mut layers, mut bytes) = (Vec::new(), 0);
        bounded::iterate(self, steps, 0, |layer| {
            bytes += size_of::<Vec<f64>>() + layer.len() * size_of::<f64>();
            self.graph.reserve(bytes)?;
            layers.push(layer.iter().map(|both| both[extreme as usize]).collect());
            Ok(true)
        })?;
        let table = Table::Layers(layers);
        Ok(Policy { extreme, table })
    }

    pub fn solve_unbounded(self, extreme: Extreme, demand: Demand) -> Result<Solution, Stop> {
        let mdp = Mdp::new(self.links()?, &self.observed.status);
        if self.target.is_game {
            game::solve(self, &mdp, extreme)
        } else {
            unbounded::solve(self, mdp, extreme, demand)
        }
    }

    fn links(self) -> Result<&'s Links<'a>, Stop> {
        if let Some(links) = self.links.get() {
            return Ok(links);
        }
        let links = Links::new(self.graph)?;
        Ok(self.links.get_or_init(|| links))
    }

    #[inline]
    pub fn is_open(self, state: usize) -> bool {
        self.observed.status[state] == Status::Open
    }

    /// The value of a state from which no more steps count.
    #[inline]
    pub fn final_value(self, state: usize) -> f64 {
        let is_decided = self.observed.status[state] == Status::Decided;
        f64::from(u8::from(
            self.target.is_probability() && self.target.holds(is_decided),
        ))
    }

    /// The value of each choice of a state, if `values` are those of its successors.
    pub fn choice_values(self, state: usize, values: &[f64], found: &mut Vec<f64>) {
        found.clear();
        self.visit_choices(state, values.as_chunks().0, |[value]| found.push(value));
    }

    /// Gives `take` the value of each choice of a state: its reward, and the mean of `values` over
    /// its successors. Bounded targets spend nearly all their time here, which is why it does not go
    /// through [`Graph::choices`].
    #[inline(always)]
    pub fn visit_choices<const LANES: usize>(
        self,
        state: usize,
        values: &[[f64; LANES]],
        mut take: impl FnMut([f64; LANES]),
    ) {
        let graph = self.graph;
        match &graph.states {
            States::Hashed(_) => {
                let mut successors = graph.listed[state].iter();
                for choice in graph.row(state) {
                    let edges = graph.edges(choice).iter().zip(&mut successors);
                    let outcomes = edges.map(|(edge, next)| (*edge, values[*next as usize]));
                    take(self.value(state, choice, outcomes));
                }
            }
            States::Direct { keys, numbers } => {
                let key = keys[state][0] as usize;
                for choice in graph.row(state) {
                    let edges = graph.edges(choice).iter();
                    let outcomes =
                        edges.map(|edge| (*edge, values[edge.follow(key, numbers) as usize]));
                    take(self.value(state, choice, outcomes));
                }
            }
        }
    }

    /// A probability is 0 or 1 only if all the successors' are.
    #[inline(always)]
    fn value<const LANES: usize>(
        self,
        state: usize,
        choice: &Choice,
        outcomes: impl Iterator<Item = (Edge, [f64; LANES])>,
    ) -> [f64; LANES] {
        let (mut sum, mut least, mut greatest) =
            ([0.0; LANES], [f64::INFINITY; LANES], [0.0; LANES]);
        for (edge, value) in outcomes {
            for lane in 0..LANES {
                sum[lane] += edge.probability() * value[lane];
                least[lane] = smaller(least[lane], value[lane]);
                greatest[lane] = larger(greatest[lane], value[lane]);
            }
        }
        let is_probability = self.target.is_probability();
        let means = std::array::from_fn(|lane| {
            if least[lane] == greatest[lane] {
                least[lane]
            } else if is_probability {
                strictly_between(sum[lane])
            } else {
                sum[lane]
            }
        });
        if is_probability {
            return means;
        }
        let earned = self.observed.earned(state, Some(choice.action));
        means.map(|mean| mean + earned)
    }
}

impl Policy {
    /// The choice and the value of an open state after `step` steps; `None` at a deadlock.
    pub fn best(&self, problem: Problem, state: usize, step: u64) -> Option<(usize, f64)> {
        let row = problem.graph.row(state);
        match &self.table {
            _ if row.is_empty() => None,
            Table::Memoryless(solution) => {
                Some((solution.choices[state] as usize, solution.values[state]))
            }
            Table::Layers(layers) => {
                let left = problem.target.steps.unwrap_or(0) - step - 1;
                let layer = &layers[left.min(layers.len() as u64 - 1) as usize];
                let mut values = Vec::new();
                problem.choice_values(state, layer, &mut values);
                let choice = game::play(row, &values, self.extreme, problem.target.is_game)?;
                Some((choice, values[choice]))
            }
        }
    }
}

/// Keeps a probability that is neither 0 nor 1 from being rounded to them.
#[inline]
pub fn strictly_between(probability: f64) -> f64 {
    probability.clamp(SMALLEST_PROBABILITY, 1.0_f64.next_down())
}

// These are one instruction each, where `f64::min` and `f64::max` must look out for NaN.
#[inline]
pub fn smaller(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

#[inline]
pub fn larger(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

//! The optimality equations of one strongly connected component, which have one solution.
//!
//! Two methods take turns, each time with more effort. [`super::iteration`] suits large components
//! that are left in reasonable time. [`super::policy_iteration`] solves the equations of one strategy
//! after another exactly, and suits those in which iteration would creep.

use std::ops::Range;

use simlens_sim::{Budget, Stop};

use super::elimination::Allowance;
use super::iteration::Iteration;
use super::policy_iteration::improve;
use crate::model::Extreme;

/// The sweeps of the first turn of iteration.
const FIRST_SWEEPS: usize = 128;
/// Reading one term in an elimination takes about as long as this many edges in a sweep.
const COST_OF_TERM: usize = 32;

/// Nodes and choices are numbered from 0. No choice leads back to its own node: such an edge is left
/// out, and the others share its probability.
pub struct Equations {
    pub extreme: Extreme,
    /// Whether the values are sums, so that some strategies may never leave.
    pub are_sums: bool,
    /// For each node and one more, the number of its first choice.
    pub first_choices: Vec<u32>,
    /// For each choice and one more, the number of its first edge.
    pub first_edges: Vec<u32>,
    /// For each choice, its reward plus the values outside times the probabilities of going there.
    pub gains: Vec<f64>,
    /// For each choice, the probability of leaving the component.
    pub exits: Vec<f64>,
    /// For each choice, the caller's number for it.
    numbers: Vec<u32>,
    pub targets: Vec<u32>,
    pub probabilities: Vec<f64>,
    /// The exit and the gain of the choice that is being added.
    pending: (f64, f64),
}

#[derive(Clone, Copy)]
pub struct Effort<'a> {
    /// The greatest error, as a share of each value.
    pub tolerance: f64,
    pub eliminates_first: bool,
    /// The memory that policy iteration may use.
    pub bytes: usize,
    pub budget: &'a Budget,
}

impl Equations {
    pub fn new(extreme: Extreme, are_sums: bool) -> Self {
        Self {
            extreme,
            are_sums,
            first_choices: vec![0],
            first_edges: vec![0],
            gains: Vec::new(),
            exits: Vec::new(),
            numbers: Vec::new(),
            targets: Vec::new(),
            probabilities: Vec::new(),
            pending: (0.0, 0.0),
        }
    }

    /// Makes room for the next component. Most have one node, so the memory is kept.
    pub fn clear(&mut self) {
        self.first_choices.truncate(1);
        self.first_edges.truncate(1);
        self.gains.clear();
        self.exits.clear();
        self.numbers.clear();
        self.targets.clear();
        self.probabilities.clear();
    }

    #[inline]
    pub fn add_edge(&mut self, target: u32, probability: f64) {
        self.targets.push(target);
        self.probabilities.push(probability);
    }

    #[inline]
    pub fn add_exit(&mut self, value: f64, probability: f64) {
        self.pending.0 += probability;
        self.pending.1 += probability * value;
    }

    /// A choice with neither edges nor exits goes nowhere, and is dropped.
    #[inline]
    pub fn end_choice(&mut self, number: u32, reward: f64) {
        let (exit, gain) = std::mem::take(&mut self.pending);
        let own = &mut self.probabilities[self.first_edges[self.gains.len()] as usize..];
        let total = exit + own.iter().sum::<f64>();
        if total > 0.0 {
            own.iter_mut().for_each(|probability| *probability /= total);
            self.first_edges.push(self.targets.len() as u32);
            self.gains.push((gain + reward) / total);
            self.exits.push(exit / total);
            self.numbers.push(number);
        }
    }

    pub fn end_node(&mut self) {
        self.first_choices.push(self.gains.len() as u32);
    }

    /// With what iteration takes.
    pub fn bytes(&self) -> usize {
        12 * self.targets.len() + 24 * self.gains.len() + Iteration::BYTES * self.node_count()
    }

    /// Finds the value of each node, and the caller's number of a choice that attains it.
    pub fn solve(&self, effort: Effort, solved: &mut Vec<(f64, u32)>) -> Result<(), Stop> {
        solved.clear();
        if self.node_count() == 1 {
            let choice = self.best_choice(0, &[]);
            solved.push((self.gains[choice], self.numbers[choice]));
            return Ok(());
        }
        let mut iteration = Iteration::new(self, effort.tolerance);
        let mut policy = Vec::new();
        let mut sweeps = if effort.eliminates_first {
            0
        } else {
            FIRST_SWEEPS
        };
        let values = loop {
            let residual = iteration.least_residual();
            if let Some(certified) = iteration.run(sweeps, effort.budget)? {
                policy = self.greedy(&certified.attainable);
                break certified.values;
            }
            // While iteration makes headway, an elimination would only take time and memory.
            let is_creeping = iteration.least_residual() > 0.1 * residual || iteration.is_stalled();
            if is_creeping {
                if policy.is_empty() {
                    policy = self.greedy(iteration.values());
                }
                let mut allowance = Allowance {
                    work: (sweeps.saturating_mul(self.targets.len()) / COST_OF_TERM).max(1 << 18),
                    bytes: effort.bytes,
                    budget: effort.budget,
                };
                if let Some(values) = improve(self, &mut policy, &mut allowance) {
                    break values;
                }
            }
            sweeps = sweeps.saturating_mul(2).max(FIRST_SWEEPS);
        };
        let numbers = policy.into_iter().map(|choice| self.numbers[choice]);
        solved.extend(values.into_iter().zip(numbers));
        Ok(())
    }

    pub fn node_count(&self) -> usize {
        self.first_choices.len() - 1
    }

    #[inline]
    pub fn choices_of(&self, node: usize) -> Range<usize> {
        self.first_choices[node] as usize..self.first_choices[node + 1] as usize
    }

    #[inline]
    pub fn edges(&self, choice: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.first_edges[choice] as usize..self.first_edges[choice + 1] as usize;
        let edges = (self.targets[range.clone()].iter()).zip(&self.probabilities[range]);
        edges.map(|(target, probability)| (*target as usize, *probability))
    }

    #[inline]
    pub fn mean(&self, choice: usize, values: &[f64]) -> f64 {
        let add = |sum, (target, probability): (usize, f64)| sum + probability * values[target];
        self.edges(choice).fold(self.gains[choice], add)
    }

    fn best_choice(&self, node: usize, values: &[f64]) -> usize {
        let means = (self.choices_of(node)).map(|choice| (choice, self.mean(choice, values)));
        let best = means.reduce(|best, other| {
            if self.extreme.prefers(other.1, best.1) {
                other
            } else {
                best
            }
        });
        best.expect("every node can be left").0
    }

    /// For each node, the choice that is best if its successors have these values.
    pub fn greedy(&self, values: &[f64]) -> Vec<usize> {
        (0..self.node_count())
            .map(|node| self.best_choice(node, values))
            .collect()
    }
}

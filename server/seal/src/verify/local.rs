//! Solves one strongly connected component, which every strategy leaves in the end.
//!
//! Two methods take turns, each time with more effort. Interval iteration closes in on the values
//! from both sides, and suits large components that are left soon. Policy iteration solves the
//! equations of one strategy after another, and suits those in which iteration would creep.

use std::ops::Range;

use simlens_sim::{Budget, Stop};

use super::elimination::{Allowance, Equation, solve_equations};

/// Values that differ by less than this share may differ by rounding alone.
const NOISE: f64 = 1e-12;
/// Of the choices of a node that seem equally good, so many are tried.
const MOST_TIES: usize = 16;

/// Nodes are numbered from 0. No choice leads back to its own node: such an edge is left out, and
/// the others share its probability.
pub struct Local {
    maximise: bool,
    /// For each node and one more.
    first_choices: Vec<usize>,
    choices: Vec<Choice>,
    targets: Vec<u32>,
    probabilities: Vec<f64>,
    /// The choice that is being added.
    pending: Choice,
}

#[derive(Clone, Default)]
struct Choice {
    /// The caller's number for it.
    number: usize,
    edges: Range<usize>,
    /// The probability of leaving the component, and that times the mean value found there.
    exit: f64,
    gain: f64,
}

impl Local {
    pub fn new(maximise: bool) -> Self {
        Self {
            maximise,
            first_choices: vec![0],
            choices: Vec::new(),
            targets: Vec::new(),
            probabilities: Vec::new(),
            pending: Choice::default(),
        }
    }

    pub fn add_edge(&mut self, target: u32, probability: f64) {
        self.targets.push(target);
        self.probabilities.push(probability);
    }

    pub fn add_exit(&mut self, value: f64, probability: f64) {
        self.pending.exit += probability;
        self.pending.gain += probability * value;
    }

    /// A choice with neither edges nor exits goes nowhere, and is dropped.
    pub fn end_choice(&mut self, number: usize) {
        let Choice { exit, gain, .. } = std::mem::take(&mut self.pending);
        let edges = self.choices.last().map_or(0, |last| last.edges.end)..self.targets.len();
        let total = exit + self.probabilities[edges.clone()].iter().sum::<f64>();
        if total > 0.0 {
            self.probabilities[edges.clone()]
                .iter_mut()
                .for_each(|probability| *probability /= total);
            self.choices.push(Choice {
                number,
                edges,
                exit: exit / total,
                gain: gain / total,
            });
        }
    }

    pub fn end_node(&mut self) {
        self.first_choices.push(self.choices.len());
    }

    pub fn bytes(&self) -> usize {
        12 * self.targets.len() + size_of_val(&self.choices[..]) + 48 * self.first_choices.len()
    }

    /// For each node, its value to within `tolerance` of itself, and the number of a choice that
    /// attains it. Policy iteration may use `room` bytes.
    pub fn solve(
        &self,
        tolerance: f64,
        room: usize,
        budget: &Budget,
    ) -> Result<Vec<(f64, usize)>, Stop> {
        let mut bounds = vec![[0.0, 1.0]; self.node_count()];
        let mut policy = Vec::new();
        let mut sweeps: usize = 64;
        let values = loop {
            let has_converged = self.narrow(&mut bounds, sweeps, tolerance, budget)?;
            if has_converged || policy.is_empty() {
                // A strategy that is greedy for the bound on its own side does at least that well.
                policy = self.greedy(
                    &bounds
                        .iter()
                        .map(|bounds| bounds[usize::from(!self.maximise)])
                        .collect::<Vec<_>>(),
                );
            }
            if has_converged {
                break bounds
                    .iter()
                    .map(|[lower, upper]| lower.midpoint(*upper))
                    .collect();
            }
            let mut allowance = Allowance {
                work: sweeps.saturating_mul(self.targets.len()) / 8,
                bytes: room,
                budget,
            };
            if let Some(values) = self.iterate_policies(&mut policy, &mut allowance) {
                break values;
            }
            sweeps = sweeps.saturating_mul(4);
        };
        Ok(values
            .into_iter()
            .zip(policy)
            .map(|(value, choice)| (value, self.choices[choice].number))
            .collect())
    }

    fn node_count(&self) -> usize {
        self.first_choices.len() - 1
    }

    fn choices_of(&self, node: usize) -> Range<usize> {
        self.first_choices[node]..self.first_choices[node + 1]
    }

    fn edges(&self, choice: &Choice) -> impl Iterator<Item = (usize, f64)> {
        let edges = self.targets[choice.edges.clone()]
            .iter()
            .zip(&self.probabilities[choice.edges.clone()]);
        edges.map(|(target, probability)| (*target as usize, *probability))
    }

    fn mean(&self, choice: usize, values: &[f64]) -> f64 {
        let choice = &self.choices[choice];
        self.edges(choice)
            .fold(choice.gain, |sum, (target, probability)| {
                sum + probability * values[target]
            })
    }

    /// By how much `one` is better than `other`.
    #[inline]
    fn lead(&self, one: f64, other: f64) -> f64 {
        if self.maximise {
            one - other
        } else {
            other - one
        }
    }

    /// Brings the lower and upper bounds closer, and gives whether they are close enough.
    fn narrow(
        &self,
        bounds: &mut [[f64; 2]],
        sweeps: usize,
        tolerance: f64,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let better = |one: f64, other: f64| {
            if self.lead(one, other) > 0.0 {
                one
            } else {
                other
            }
        };
        for _ in 0..sweeps {
            budget.poll()?;
            let mut is_close = true;
            for node in 0..self.node_count() {
                let means = self.choices[self.choices_of(node)].iter().map(|choice| {
                    self.edges(choice)
                        .fold([choice.gain; 2], |sum, (target, probability)| {
                            [
                                sum[0] + probability * bounds[target][0],
                                sum[1] + probability * bounds[target][1],
                            ]
                        })
                });
                let [lower, upper] = means
                    .reduce(|best, mean| [better(best[0], mean[0]), better(best[1], mean[1])])
                    .unwrap_or(bounds[node]);
                bounds[node] = [lower, upper];
                is_close &= upper - lower <= tolerance * upper + 1e-300;
            }
            if is_close {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn greedy(&self, values: &[f64]) -> Vec<usize> {
        let best = |node| {
            let means = self
                .choices_of(node)
                .map(|choice| (choice, self.mean(choice, values)));
            let best = means.reduce(|best, other| {
                if self.lead(other.1, best.1) > 0.0 {
                    other
                } else {
                    best
                }
            });
            best.expect("every node can be left").0
        };
        (0..self.node_count()).map(best).collect()
    }

    /// Improves `policy` until nothing better is found; `None` if the allowance runs out first.
    fn iterate_policies(
        &self,
        policy: &mut Vec<usize>,
        allowance: &mut Allowance,
    ) -> Option<Vec<f64>> {
        let most_choices = (0..self.node_count())
            .map(|node| self.choices_of(node).len())
            .max()?;
        let mut values = self.evaluate(policy, allowance)?;
        let mut attempt = 0;
        while attempt < 2 * most_choices.min(MOST_TIES) {
            let rival = if attempt == 0 {
                self.greedy(&values)
            } else {
                self.with_ties_changed(policy, &values, attempt)
            };
            attempt += 1;
            if rival == *policy {
                continue;
            }
            // Taking each node's choice from the strategy that is better there is at least as good as both.
            let rival_values = self.evaluate(&rival, allowance)?;
            if !self.improves(&rival_values, &values) {
                continue;
            }
            let pick = |node: usize| {
                if self.lead(values[node], rival_values[node]) > 0.0 {
                    policy[node]
                } else {
                    rival[node]
                }
            };
            let mixed: Vec<_> = (0..self.node_count()).map(pick).collect();
            let mixed_values = if mixed == rival {
                rival_values
            } else {
                self.evaluate(&mixed, allowance)?
            };
            if self.improves(&mixed_values, &values) && !self.improves(&values, &mixed_values) {
                (*policy, values, attempt) = (mixed, mixed_values, 0);
            }
        }
        Some(values)
    }

    fn improves(&self, new: &[f64], old: &[f64]) -> bool {
        new.iter()
            .zip(old)
            .any(|(new, old)| self.lead(*new, *old) > NOISE * old + 1e-300)
    }

    /// An advantage too small to see in one step can add up over a long stay. So choices that seem
    /// as good as the present ones are tried too: each node's first, its second, and so on, and
    /// then the one that lies so many places after its present one.
    fn with_ties_changed(&self, policy: &[usize], values: &[f64], attempt: usize) -> Vec<usize> {
        let change = |(node, present): (usize, &usize)| {
            let is_tie = |choice: &usize| {
                self.lead(values[node], self.mean(*choice, values)) <= NOISE * values[node]
            };
            let ties: Vec<_> = self
                .choices_of(node)
                .filter(|choice| choice == present || is_tie(choice))
                .collect();
            let start = if attempt.is_multiple_of(2) {
                ties.partition_point(|choice| choice < present)
            } else {
                0
            };
            ties[(start + attempt / 2) % ties.len()]
        };
        policy.iter().enumerate().map(change).collect()
    }

    fn evaluate(&self, policy: &[usize], allowance: &mut Allowance) -> Option<Vec<f64>> {
        let equation = |choice: &usize| {
            let choice = &self.choices[*choice];
            Equation::new(self.edges(choice), choice.exit, choice.gain)
        };
        allowance.spend(self.targets.len())?;
        solve_equations(policy.iter().map(equation).collect(), allowance)
    }
}

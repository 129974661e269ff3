//! Howard's policy iteration: solves the equations of one strategy exactly, takes the choices that
//! are better for those values, and repeats until none is.

use std::collections::VecDeque;

use super::elimination::{Allowance, Equation, solve_equations};
use super::equations::Equations;
use crate::model::Extreme;

/// Values that differ by less than this share may differ by rounding alone.
const NOISE: f64 = 1e-12;
/// Of the choices of a node that seem equally good, so many are tried.
const MAX_TIES: usize = 16;

/// Improves `policy` until nothing better is found, and gives its values; `None` if the allowance
/// runs out first.
pub fn improve(
    equations: &Equations,
    policy: &mut Vec<usize>,
    allowance: &mut Allowance,
) -> Option<Vec<f64>> {
    let nodes = 0..equations.node_count();
    let most_choices = (nodes.clone().map(|node| equations.choices_of(node).len())).max()?;
    let improves = |new: &[f64], old: &[f64]| {
        let mut pairs = new.iter().zip(old);
        pairs.any(|(new, old)| lead(equations, *new, *old) > NOISE * old.min(*new) + 1e-300)
    };
    let mut values = evaluate(equations, policy, allowance)?;
    let mut attempt = 0;
    while attempt < 2 * most_choices.min(MAX_TIES) {
        let mut rival = if attempt == 0 {
            equations.greedy(&values)
        } else {
            with_ties_changed(equations, policy, &values, attempt)
        };
        attempt += 1;
        if rival == *policy {
            continue;
        }
        let rival_values = evaluate(equations, &mut rival, allowance)?;
        if !improves(&rival_values, &values) {
            continue;
        }
        // Taking each node's choice from the strategy that is better there is at least as good as both.
        let pick = |node: usize| {
            if lead(equations, values[node], rival_values[node]) > 0.0 {
                policy[node]
            } else {
                rival[node]
            }
        };
        let mut mixed: Vec<_> = nodes.clone().map(pick).collect();
        let mixed_values = if mixed == rival {
            rival_values
        } else {
            evaluate(equations, &mut mixed, allowance)?
        };
        if improves(&mixed_values, &values) && !improves(&values, &mixed_values) {
            (*policy, values, attempt) = (mixed, mixed_values, 0);
        }
    }
    Some(values)
}

/// By how much `one` is better than `other`.
fn lead(equations: &Equations, one: f64, other: f64) -> f64 {
    match equations.extreme {
        Extreme::Max => one - other,
        Extreme::Min => other - one,
    }
}

/// An advantage too small to see in one step can add up over a long stay. So choices that seem
/// as good as the present ones are tried too: each node's first, its second, and so on, and
/// then the one that lies so many places after its present one.
fn with_ties_changed(
    equations: &Equations,
    policy: &[usize],
    values: &[f64],
    attempt: usize,
) -> Vec<usize> {
    let change = |(node, present): (usize, &usize)| {
        let is_tie = |choice: &usize| {
            lead(equations, values[node], equations.mean(*choice, values)) <= NOISE * values[node]
        };
        let ties: Vec<_> = (equations.choices_of(node))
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

/// The values of a strategy, which is first changed where it would never leave the component.
fn evaluate(
    equations: &Equations,
    policy: &mut [usize],
    allowance: &mut Allowance,
) -> Option<Vec<f64>> {
    allowance.spend(equations.targets.len())?;
    if equations.are_sums && equations.extreme == Extreme::Min {
        make_proper(equations, policy);
    }
    let equation = |choice: &usize| {
        let (exit, gain) = (equations.exits[*choice], equations.gains[*choice]);
        Equation::new(equations.edges(*choice), exit, gain)
    };
    solve_equations(policy.iter().map(equation).collect(), allowance)
}

/// Searches backwards from the exits, and takes a node's present choice whenever that leads out.
fn make_proper(equations: &Equations, policy: &mut [usize]) {
    let mut incoming = vec![Vec::new(); policy.len()];
    let mut exits = Vec::new();
    for node in 0..policy.len() {
        for choice in equations.choices_of(node) {
            (equations.edges(choice)).for_each(|(next, _)| incoming[next].push((node, choice)));
            exits.extend((equations.exits[choice] > 0.0).then_some((node, choice)));
        }
    }
    let mut leads_out = vec![false; policy.len()];
    let (mut queue, mut found) = (VecDeque::new(), &exits);
    loop {
        for &(node, choice) in found {
            if policy[node] == choice {
                queue.push_front((node, choice));
            } else {
                queue.push_back((node, choice));
            }
        }
        let mut candidates = std::iter::from_fn(|| queue.pop_front());
        let Some((node, choice)) = candidates.find(|(node, _)| !leads_out[*node]) else {
            return;
        };
        (policy[node], leads_out[node], found) = (choice, true, &incoming[node]);
    }
}

//! Targets `against environment`: turn-based stochastic games.
//!
//! In each state the subject commits to a move, and the environment picks among the choices with
//! that move and those without the subject. Unbounded targets are solved by strategy iteration
//! (Hoffman and Karp; Condon, "On algorithms for simple stochastic games", 1993). The player who
//! wants the target decided, the *seeker*, fixes a strategy. What is left is a decision process for
//! the other player, which [`super::unbounded`] solves. The seeker then changes its strategy wherever
//! that strictly gains, until it nowhere does.
//!
//! A strategy is kept as the set of choices that it leaves to the opponent.

use simlens_sim::Stop;

use super::graph::Choice;
use super::mdp::Mdp;
use super::problem::Problem;
use super::unbounded::{self, Demand, Solution};
use crate::model::{Extreme, Status};

/// A change must gain this share of a value. If the errors of the values mislead the search at one
/// margin, it goes on with the next.
const MARGINS: [f64; 3] = [1e-13, 1e-11, 2e-9];

#[derive(Clone, Copy)]
struct Seeker {
    is_subject: bool,
    extreme: Extreme,
}

/// The choice that is played when the subject wants `extreme`, given the value of each choice.
/// Outside a game the subject makes every choice. `None` if there is none.
pub fn play(row: &[Choice], values: &[f64], extreme: Extreme, is_game: bool) -> Option<usize> {
    if !is_game {
        return best(0..row.len(), values, extreme);
    }
    let opposite = extreme.opposite();
    let replies = moves(row).filter_map(|choices| best(choices, values, opposite));
    let committed = best(replies, values, extreme);
    best(committed.into_iter().chain(free(row)), values, opposite)
}

/// The first of the best.
fn best(choices: impl Iterator<Item = usize>, values: &[f64], extreme: Extreme) -> Option<usize> {
    choices.reduce(|best, other| {
        if extreme.prefers(values[other], values[best]) {
            other
        } else {
            best
        }
    })
}

/// For each move of the subject, the positions of the choices that have it. They lie together.
fn moves(row: &[Choice]) -> impl Iterator<Item = std::ops::Range<usize>> {
    let mut end = 0;
    row.chunk_by(|one, other| one.subject_move == other.subject_move)
        .filter_map(move |same| {
            end += same.len();
            (same[0].subject_move != 0).then_some(end - same.len()..end)
        })
}

/// The positions of the choices without the subject.
fn free(row: &[Choice]) -> impl Iterator<Item = usize> {
    (0..row.len()).filter(|choice| row[*choice].subject_move == 0)
}

impl Seeker {
    /// The value of a state if the seeker does its best there, given the value of each choice.
    fn value(self, row: &[Choice], values: &[f64]) -> Option<f64> {
        let subjects = if self.is_subject {
            self.extreme
        } else {
            self.extreme.opposite()
        };
        play(row, values, subjects, true).map(|choice| values[choice])
    }

    /// Marks the choices that the seeker's best decision leaves to its opponent.
    fn decide(self, row: &[Choice], values: &[f64], kept: &mut [bool]) {
        let (own, opposite) = (self.extreme, self.extreme.opposite());
        kept.fill(false);
        if self.is_subject {
            let replies = moves(row).filter_map(|choices| best(choices, values, opposite));
            let committed = best(replies, values, own).map_or(0, |one| row[one].subject_move);
            for (kept, choice) in kept.iter_mut().zip(row) {
                *kept = choice.subject_move == 0 || choice.subject_move == committed;
            }
            return;
        }
        let replies = || moves(row).filter_map(|choices| best(choices, values, own));
        let against_subject = best(replies(), values, opposite);
        match best(against_subject.into_iter().chain(free(row)), values, own) {
            Some(choice) if row[choice].subject_move == 0 => kept[choice] = true,
            _ => replies().for_each(|choice| kept[choice] = true),
        }
    }
}

/// The values of all states, and the choices that are played when both players do their best.
pub fn solve(problem: Problem, mdp: &Mdp, extreme: Extreme) -> Result<Solution, Stop> {
    let is_subject = unbounded::seeks_decision(problem.target, extreme);
    let seeker = Seeker {
        is_subject,
        extreme: if is_subject {
            extreme
        } else {
            extreme.opposite()
        },
    };
    let opponent = seeker.extreme.opposite();
    let evaluate =
        |kept: &[bool]| unbounded::solve(problem, mdp.restricted(kept), opponent, Demand::ALL);
    let beats = |one: f64, other: f64, margin: f64| {
        seeker.extreme.prefers(one, other) && (one - other).abs() > margin * one.min(other)
    };
    let any_beats = |ones: &[f64], others: &[f64], margin| {
        (ones.iter().zip(others)).any(|(one, other)| beats(*one, *other, margin))
    };

    let mut kept = sure_strategy(problem, mdp, is_subject)?;
    let mut solution = evaluate(&kept)?;
    let mut values = Vec::new();
    for margin in MARGINS {
        loop {
            let mut changed = kept.clone();
            for state in (0..mdp.state_count()).filter(|state| problem.is_open(*state)) {
                let row = problem.graph.row(state);
                problem.choice_values(state, &solution.values, &mut values);
                let gains = |best| beats(best, solution.values[state], margin);
                if seeker.value(row, &values).is_some_and(gains) {
                    seeker.decide(row, &values, &mut changed[mdp.all_choices(state)]);
                }
            }
            if changed == kept {
                return Ok(solution);
            }
            let next = evaluate(&changed)?;
            if any_beats(&solution.values, &next.values, MARGINS[2])
                || !any_beats(&next.values, &solution.values, margin)
            {
                break;
            }
            (kept, solution) = (changed, next);
        }
    }
    Ok(solution)
}

/// A strategy that decides the target with probability 1 from every state where the seeker can.
///
/// It is the usual nested fixed point: the candidates shrink to those from which the seeker can come
/// nearer to a decision, with some probability, without ever leaving the candidates.
fn sure_strategy(problem: Problem, mdp: &Mdp, is_subject: bool) -> Result<Vec<bool>, Stop> {
    let (graph, count) = (problem.graph, mdp.state_count());
    let seeker = Seeker {
        is_subject,
        extreme: Extreme::Max,
    };
    // It is 1 for the choices that lead nearer and never out.
    let mut progress = vec![0.0; mdp.choice_count()];
    let mut kept = vec![false; progress.len()];
    for state in 0..count {
        let choices = mdp.all_choices(state);
        seeker.decide(
            graph.row(state),
            &progress[choices.clone()],
            &mut kept[choices],
        );
    }
    let mut candidates = vec![true; count];
    loop {
        progress.fill(0.0);
        let statuses = problem.observed.status.iter();
        let mut winning: Vec<_> = statuses.map(|status| *status == Status::Decided).collect();
        let mut open: Vec<_> = (0..count).filter(|state| winning[*state]).collect();
        while let Some(state) = open.pop() {
            mdp.budget().poll()?;
            for (choice, owner) in mdp.incoming(state) {
                let stays =
                    || (mdp.successors(choice).iter()).all(|next| candidates[*next as usize]);
                if winning[owner] || !candidates[owner] || progress[choice] > 0.0 || !stays() {
                    continue;
                }
                progress[choice] = 1.0;
                let (row, choices) = (graph.row(owner), mdp.all_choices(owner));
                if seeker.value(row, &progress[choices.clone()]) == Some(1.0) {
                    seeker.decide(row, &progress[choices.clone()], &mut kept[choices]);
                    winning[owner] = true;
                    open.push(owner);
                }
            }
        }
        if winning == candidates {
            return Ok(kept);
        }
        candidates = winning;
    }
}

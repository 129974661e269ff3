//! Targets over the whole path: probabilities, and expected sums until a condition holds.
//!
//! Graph algorithms find the states whose value is exactly 0, 1 or infinite, and make one node of
//! each set of states in which a strategy could stay for ever at no cost (de Alfaro, "Formal
//! verification of probabilistic systems", 1997). The equations of the other states then have one
//! solution. They are solved one strongly connected component at a time, each after those that it
//! leads to, by [`super::equations`].

use simlens_sim::Stop;

use super::components::{collapse_end_components, strongly_connected};
use super::equations::{Effort, Equations};
use super::mdp::{Mdp, Quotient};
use super::problem::{Problem, strictly_between};
use super::slices::Slices;
use crate::model::{Extreme, Status, Target};

/// The errors of all components on a path together stay below this share of a value.
const TOLERANCE: f64 = 8e-10;
/// With no more states than this on cycles, elimination is quick, and gives the last digits too.
const FEW_STATES: usize = 256;
const NO_CHOICE: u32 = u32::MAX;

/// What the caller needs beside the value of the initial state.
#[derive(Clone, Copy)]
pub struct Demand {
    all_values: bool,
    choices: bool,
}

pub struct Solution {
    pub values: Vec<f64>,
    /// For each state, the position of a best choice in its row. It is empty unless demanded.
    pub choices: Vec<u32>,
}

struct Solver<'s, 'a> {
    problem: Problem<'s, 'a>,
    mdp: Mdp<'s>,
    extreme: Extreme,
    quotient: Quotient,
    values: Vec<f64>,
    /// For each state, whether its value is still to be found.
    is_unknown: Vec<bool>,
    /// For each state, the choice that it must take, if that matters and is known.
    choices: Vec<u32>,
}

impl Demand {
    pub const VALUE: Self = Self {
        all_values: false,
        choices: false,
    };
    pub const ALL_VALUES: Self = Self {
        all_values: true,
        choices: false,
    };
    /// The choices of the states that they reach from the initial one.
    pub const POLICY: Self = Self {
        all_values: false,
        choices: true,
    };
    pub const ALL: Self = Self {
        all_values: true,
        choices: true,
    };
}

/// Whether a strategy for this extreme tries to get the target decided, or else to avoid that.
pub fn seeks_decision(target: &Target, extreme: Extreme) -> bool {
    (extreme == Extreme::Max) == (target.is_probability() && target.holds(true))
}

pub fn solve<'s>(
    problem: Problem<'s, '_>,
    mut mdp: Mdp<'s>,
    extreme: Extreme,
    demand: Demand,
) -> Result<Solution, Stop> {
    if problem.graph.is_reduced() {
        mdp.drop_repeats();
    }
    let count = mdp.state_count();
    let mut solver = Solver {
        problem,
        mdp,
        extreme,
        quotient: Quotient::default(),
        values: Vec::new(),
        is_unknown: Vec::new(),
        choices: vec![NO_CHOICE; if demand.choices { count } else { 0 }],
    };
    solver.find_exact_values()?;
    solver.solve_components(if demand.all_values { count } else { 1 })?;
    Ok(solver.into_solution())
}

fn complement(set: &[bool]) -> Vec<bool> {
    set.iter().map(|inside| !inside).collect()
}

impl Solver<'_, '_> {
    fn find_exact_values(&mut self) -> Result<(), Stop> {
        let target = self.problem.target;
        let statuses = self.problem.observed.status.iter();
        let decided: Vec<_> = statuses.map(|status| *status == Status::Decided).collect();
        let seeks = seeks_decision(target, self.extreme);
        let [may_decide, may_miss] = if seeks {
            self.analyse_seeking(&decided)?
        } else {
            self.analyse_avoiding(&decided)?
        };
        if target.is_probability() {
            let value = |decides: &bool| f64::from(u8::from(target.holds(*decides)));
            self.values = may_decide.iter().map(value).collect();
            let both = may_decide.iter().zip(&may_miss);
            self.is_unknown = both.map(|(decides, misses)| *decides && *misses).collect();
            if seeks {
                self.keep_clear_of(&may_miss, true);
            }
            return Ok(());
        }
        let value = |misses: &bool| if *misses { f64::INFINITY } else { 0.0 };
        self.values = may_miss.iter().map(value).collect();
        let both = decided.iter().zip(&may_miss);
        self.is_unknown = both.map(|(decided, misses)| !decided && !misses).collect();
        if seeks {
            // A loop that costs something is never worth staying in, so only free ones are collapsed.
            self.mdp.avoid(&may_miss);
            let is_free = |choice| self.earned(choice) == 0.0;
            self.quotient = collapse_end_components(&self.mdp, &self.is_unknown, is_free)?;
        }
        Ok(())
    }

    /// From which states a strategy that seeks a decision may get one, and may fail to.
    fn analyse_seeking(&mut self, decided: &[bool]) -> Result<[Vec<bool>; 2], Stop> {
        let mdp = &self.mdp;
        let may_decide = mdp.reaching(decided, |_, _| {})?;
        let hopeless = complement(&may_decide);
        // Looking for end components is dear, and they lie only where a strategy can put off the end.
        let is_over: Vec<_> = decided.iter().zip(&hopeless).map(|(a, b)| a | b).collect();
        let must_end = mdp.unable_to_avoid(&is_over, &Quotient::default(), true)?;
        self.quotient = collapse_end_components(mdp, &complement(&must_end), |_| true)?;
        let may_miss = mdp.unable_to_avoid(&hopeless, &self.quotient, false)?;
        Ok([may_decide, may_miss])
    }

    /// The same for a strategy that avoids a decision.
    fn analyse_avoiding(&mut self, decided: &[bool]) -> Result<[Vec<bool>; 2], Stop> {
        let may_decide = self.mdp.unable_to_avoid(decided, &self.quotient, true)?;
        self.keep_clear_of(&may_decide, false);
        // Any chance of missing makes a sum infinite, so any way towards missing is a best one.
        let is_sum = !self.problem.target.is_probability();
        let choices = &mut self.choices;
        let may_miss = self
            .mdp
            .reaching(&complement(&may_decide), |state, choice| {
                if let Some(own) = choices.get_mut(state).filter(|_| is_sum) {
                    *own = choice as u32;
                }
            })?;
        Ok([may_decide, may_miss])
    }

    /// Gives each node from which the strategy is sure to get its way a choice that keeps it so.
    fn keep_clear_of(&mut self, doubtful: &[bool], must_leave: bool) {
        let (mdp, quotient) = (&self.mdp, &self.quotient);
        let is_safe = |choice: &usize| {
            (mdp.successors(*choice).iter()).all(|successor| !doubtful[*successor as usize])
                && (!must_leave || mdp.leaves(*choice, quotient))
        };
        for (node, is_doubtful) in doubtful[..self.choices.len()].iter().enumerate() {
            if *is_doubtful || quotient.node(node) != node {
                continue;
            }
            let mut choices = quotient.members(node).flat_map(|state| mdp.choices(state));
            if let Some(choice) = choices.find(is_safe) {
                self.choices[mdp.owner(choice)] = choice as u32;
            }
        }
    }

    fn earned(&self, choice: usize) -> f64 {
        let state = self.mdp.owner(choice);
        let row = self.problem.graph.row(state);
        let action = row[choice - self.mdp.all_choices(state).start].action;
        self.problem.observed.earned(state, Some(action))
    }

    /// Solves the states that the first `roots` states lead to.
    fn solve_components(&mut self, roots: usize) -> Result<(), Stop> {
        let is_unknown = |state: usize| self.is_unknown[state];
        let components = strongly_connected(&self.mdp, 0..roots, is_unknown, |_| true)?;
        let graph = self.problem.graph;
        let cyclic = components.iter().map(<[u32]>::len).filter(|size| *size > 1);
        let used = graph.bytes() + self.mdp.bytes();
        let mut places = vec![0; self.values.len()];
        let effort = Effort {
            eliminates_first: cyclic.sum::<usize>() <= FEW_STATES,
            tolerance: TOLERANCE / f64::from(self.height(&components, &mut places).max(1)),
            bytes: graph.setup.budget.max_memory.saturating_sub(used) / 4,
            budget: self.mdp.budget(),
        };
        let is_probability = self.problem.target.is_probability();
        let mut equations = Equations::new(self.extreme, !is_probability);
        let (mut nodes, mut solved) = (Vec::new(), Vec::new());
        for component in components.iter() {
            // Backwards, the states nearest to the way out come first.
            let states = component.iter().rev().map(|state| *state as usize);
            nodes.clear();
            nodes.extend(states.filter(|state| self.quotient.node(*state) == *state));
            for (place, node) in nodes.iter().enumerate() {
                places[*node] = place as u32;
            }
            self.write_equations(&nodes, &places, &mut equations)?;
            equations.solve(effort, &mut solved)?;
            for (node, (value, choice)) in nodes.iter().zip(&solved) {
                if !self.choices.is_empty() {
                    self.choices[self.mdp.owner(*choice as usize)] = *choice;
                }
                for state in self.quotient.members(*node) {
                    self.is_unknown[state] = false;
                    self.values[state] = if is_probability {
                        strictly_between(*value)
                    } else {
                        *value
                    };
                }
            }
        }
        Ok(())
    }

    /// At least the greatest number of components with cycles on one path. Their errors add up.
    /// `heights` is zeroed room for a number for each state.
    fn height(&self, components: &Slices<u32>, heights: &mut [u32]) -> u32 {
        let cyclic = components.iter().filter(|states| states.len() > 1).count() as u32;
        if cyclic <= 4 {
            return cyclic;
        }
        let mut greatest = 0;
        for component in components.iter() {
            let choices = (component.iter()).flat_map(|state| self.mdp.choices(*state as usize));
            let successors = choices.flat_map(|choice| self.mdp.successors(choice));
            let below = successors.map(|next| heights[*next as usize]).max();
            let height = below.unwrap_or(0) + u32::from(component.len() > 1);
            (component.iter()).for_each(|state| heights[*state as usize] = height);
            greatest = greatest.max(height);
        }
        greatest
    }

    /// All that a component leads to is solved, so the states that are unknown are its own.
    fn write_equations(
        &self,
        nodes: &[usize],
        places: &[u32],
        equations: &mut Equations,
    ) -> Result<(), Stop> {
        let (graph, mdp) = (self.problem.graph, &self.mdp);
        equations.clear();
        for (place, node) in nodes.iter().enumerate() {
            mdp.budget().poll()?;
            for state in self.quotient.members(*node) {
                let choices = mdp.all_choices(state).zip(graph.row(state));
                for (choice, label) in choices.filter(|(choice, _)| mdp.is_enabled(*choice)) {
                    for (edge, successor) in graph.edges(label).iter().zip(mdp.successors(choice)) {
                        match self.quotient.node(*successor as usize) {
                            next if next == *node => {}
                            next if self.is_unknown[next] => {
                                equations.add_edge(places[next], edge.probability())
                            }
                            next => equations.add_exit(self.values[next], edge.probability()),
                        }
                    }
                    let earned = self.problem.observed.earned(state, Some(label.action));
                    equations.end_choice(choice as u32, earned);
                }
            }
            equations.end_node();
            if place % 1024 == 1023 {
                graph.reserve(mdp.bytes() + 2 * equations.bytes())?;
            }
        }
        Ok(())
    }

    /// Within a node, the other states must make their way to the one that leaves it, for free.
    fn into_solution(mut self) -> Solution {
        let mut open: Vec<_> = (0..self.choices.len())
            .filter(|state| self.choices[*state] != NO_CHOICE)
            .collect();
        let mut next = 0;
        while let Some(&state) = open.get(next) {
            for (choice, owner) in self.mdp.incoming(state) {
                if self.choices[owner] == NO_CHOICE
                    && self.quotient.node(owner) == self.quotient.node(state)
                    && !self.mdp.leaves(choice, &self.quotient)
                    && self.earned(choice) == 0.0
                {
                    self.choices[owner] = choice as u32;
                    open.push(owner);
                }
            }
            next += 1;
        }
        for (state, choice) in self.choices.iter_mut().enumerate() {
            let first = self.mdp.all_choices(state).start;
            let any = || self.mdp.choices(state).next().unwrap_or(first);
            let number = if *choice == NO_CHOICE {
                any()
            } else {
                *choice as usize
            };
            *choice = (number - first) as u32;
        }
        Solution {
            values: self.values,
            choices: self.choices,
        }
    }
}

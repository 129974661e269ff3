//! Which choices lead where, forwards and backwards and without probabilities, for the graph
//! algorithms of unbounded targets. A decided state has no choices here.

use std::ops::Range;

use simlens_sim::{Budget, Fault, Stop};

use super::Problem;
use super::slices::Slices;

/// Choices are numbered state after state.
pub struct Links<'a> {
    pub budget: &'a Budget,
    /// For each state and one more.
    first_choices: Vec<u32>,
    /// For each choice.
    pub owners: Vec<u32>,
    pub successors: Slices<u32>,
    /// For each state and one more, where its part of `incoming` starts.
    first_incoming: Vec<usize>,
    incoming: Vec<u32>,
}

/// States that count as one *node*, which is named by one of them.
pub struct Quotient {
    /// For each state.
    pub nodes: Vec<u32>,
    /// For each state, the next of its node, round in a ring.
    rings: Vec<u32>,
}

impl<'a> Links<'a> {
    /// About what these and the arrays of two solvers take.
    pub fn bytes(problem: Problem) -> usize {
        let graph = problem.graph;
        let open = (0..graph.state_count()).filter(|state| !problem.decided[*state]);
        let choices: usize = open
            .flat_map(|state| graph.patterns(state))
            .map(|edges| 16 + 8 * edges.len())
            .sum();
        choices + 96 * graph.state_count()
    }

    pub fn new(problem: Problem<'a>) -> Result<Self, Stop> {
        let (graph, budget) = (problem.graph, &problem.graph.setup.budget);
        let count = graph.state_count();
        let (mut first_choices, mut owners, mut successors) =
            (vec![0], Vec::new(), Slices::default());
        let mut first_incoming = vec![0; count + 1];
        let mut buffer = Vec::new();
        for state in 0..count {
            budget.poll()?;
            for (_, own) in graph
                .choices(state, &mut buffer)
                .filter(|_| !problem.decided[state])
            {
                owners.push(state as u32);
                successors.push(own);
                own.iter()
                    .for_each(|successor| first_incoming[*successor as usize] += 1);
            }
            let too_many = |_| {
                Fault::new(
                    None,
                    "an unbounded target takes at most 4,294,967,295 choices",
                )
            };
            first_choices.push(u32::try_from(owners.len()).map_err(too_many)?);
        }
        // Each entry becomes the end of its part, and moves to the start as the part is filled.
        for state in 0..count {
            first_incoming[state + 1] += first_incoming[state];
        }
        let mut incoming = vec![0; first_incoming[count]];
        for (choice, own) in successors.iter().enumerate() {
            for successor in own {
                first_incoming[*successor as usize] -= 1;
                incoming[first_incoming[*successor as usize]] = choice as u32;
            }
        }
        Ok(Self {
            budget,
            first_choices,
            owners,
            successors,
            first_incoming,
            incoming,
        })
    }

    pub fn state_count(&self) -> usize {
        self.first_choices.len() - 1
    }

    pub fn choices(&self, state: usize) -> Range<usize> {
        self.first_choices[state] as usize..self.first_choices[state + 1] as usize
    }

    /// The choices that may lead to a state, each with its owner.
    pub fn incoming(&self, state: usize) -> impl Iterator<Item = (usize, usize)> {
        let choices = &self.incoming[self.first_incoming[state]..self.first_incoming[state + 1]];
        choices
            .iter()
            .map(|choice| (*choice as usize, self.owners[*choice as usize] as usize))
    }

    /// Whether a choice may lead out of its owner's node.
    pub fn leaves(&self, choice: usize, quotient: &Quotient) -> bool {
        let node = quotient.nodes[self.owners[choice] as usize];
        self.successors[choice]
            .iter()
            .any(|successor| quotient.nodes[*successor as usize] != node)
    }

    /// The states from which some choices may lead to one of `seeds`.
    pub fn reaching(&self, seeds: &[bool]) -> Result<Vec<bool>, Stop> {
        self.attract(
            seeds,
            vec![1; seeds.len()],
            &Quotient::identity(seeds.len()),
        )
    }

    /// The states from which any choices may lead to one of `seeds`, if only those that `counts`
    /// may be taken.
    pub fn unable_to_avoid(
        &self,
        seeds: &[bool],
        quotient: &Quotient,
        counts: impl Fn(usize) -> bool,
    ) -> Result<Vec<bool>, Stop> {
        let mut needed = vec![0; seeds.len()];
        for choice in (0..self.owners.len()).filter(|choice| counts(*choice)) {
            needed[quotient.nodes[self.owners[choice] as usize] as usize] += 1;
        }
        self.attract(seeds, needed, quotient)
    }

    /// Grows a set backwards. A node joins once the `needed` number of its choices may lead into it.
    fn attract(
        &self,
        seeds: &[bool],
        mut needed: Vec<u32>,
        quotient: &Quotient,
    ) -> Result<Vec<bool>, Stop> {
        let mut inside = seeds.to_vec();
        let mut is_counted = vec![false; self.owners.len()];
        let mut open: Vec<_> = (0..seeds.len()).filter(|state| seeds[*state]).collect();
        while let Some(state) = open.pop() {
            self.budget.poll()?;
            for (choice, owner) in self.incoming(state) {
                if inside[owner] || std::mem::replace(&mut is_counted[choice], true) {
                    continue;
                }
                let needed = &mut needed[quotient.nodes[owner] as usize];
                *needed -= 1;
                if *needed == 0 {
                    quotient
                        .members(owner)
                        .for_each(|member| inside[member] = true);
                    open.extend(quotient.members(owner));
                }
            }
        }
        Ok(inside)
    }
}

impl Quotient {
    pub fn identity(count: usize) -> Self {
        let states: Vec<_> = (0..count as u32).collect();
        Self {
            nodes: states.clone(),
            rings: states,
        }
    }

    /// Makes one node of states that are each their own.
    pub fn merge(&mut self, states: &[u32]) {
        for (state, next) in states.iter().zip(states.iter().cycle().skip(1)) {
            self.nodes[*state as usize] = states[0];
            self.rings[*state as usize] = *next;
        }
    }

    /// The states of the node of `state`.
    pub fn members(&self, state: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(state), move |member| {
            Some(self.rings[*member] as usize).filter(|next| *next != state)
        })
    }
}

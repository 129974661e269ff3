//! Which choices lead where, forwards and backwards and without probabilities, for the graph
//! algorithms of unbounded targets.

use std::borrow::Cow;
use std::ops::Range;

use simlens_sim::{Budget, Fault, Stop};

use super::graph::{Graph, States};
use crate::model::Status;

/// The choices of a state are compared with each other only if there are at most this many.
const MAX_COMPARED_CHOICES: usize = 256;

/// The choices of all states, numbered state after state. All targets share them.
pub struct Links<'a> {
    graph: &'a Graph<'a>,
    /// For each state and one more, the number of its first choice.
    first_choices: Vec<u32>,
    /// For each choice, its state.
    owners: Vec<u32>,
    /// For each choice and one more, where its part of `successors` starts.
    first_successors: Vec<u32>,
    successors: Cow<'a, [u32]>,
    /// For each state and one more, where its part of `incoming` starts.
    first_incoming: Vec<u32>,
    incoming: Vec<u32>,
}

/// A decision process for one target: the links, of which only some choices are enabled.
#[derive(Clone)]
pub struct Mdp<'a> {
    links: &'a Links<'a>,
    enabled: Vec<bool>,
}

/// Sets of states that count as one *node*, which is named by one of them. By default each state
/// is a node of its own.
#[derive(Default)]
pub struct Quotient {
    /// For each state, its node and the next state of that node, round in a ring.
    rings: Vec<(u32, u32)>,
}

impl<'a> Links<'a> {
    pub fn new(graph: &'a Graph<'a>) -> Result<Self, Stop> {
        let count = graph.state_count();
        let choices: usize = (0..count).map(|state| graph.row(state).len()).sum();
        if graph.transitions > u64::from(u32::MAX) {
            let message = "an unbounded target takes at most 4,294,967,295 transitions";
            return Err(Fault::new(None, message).into());
        }
        let edges = graph.transitions as usize;
        graph.reserve(Self::bytes_of(count, choices, edges))?;
        let is_listed = matches!(graph.states, States::Hashed(_));
        let starting_at_zero = |length: usize| {
            let mut starts = Vec::with_capacity(length + 1);
            starts.push(0u32);
            starts
        };
        let (mut first_choices, mut first_successors) =
            (starting_at_zero(count), starting_at_zero(choices));
        let mut owners = Vec::with_capacity(choices);
        let mut successors = Vec::with_capacity(if is_listed { 0 } else { edges });
        let mut first_incoming = vec![0u32; count + 1];
        let (mut buffer, mut end) = (Vec::new(), 0);
        for state in 0..count {
            graph.setup.budget.poll()?;
            for (_, own) in graph.choices(state, &mut buffer) {
                owners.push(state as u32);
                end += own.len() as u32;
                first_successors.push(end);
                if !is_listed {
                    successors.extend_from_slice(own);
                }
                (own.iter()).for_each(|successor| first_incoming[*successor as usize] += 1);
            }
            first_choices.push(owners.len() as u32);
        }
        let successors = if is_listed {
            Cow::Borrowed(graph.listed.items())
        } else {
            Cow::Owned(successors)
        };
        // Each entry becomes the end of its part, and moves to the start as the part is filled.
        for state in 0..count {
            first_incoming[state + 1] += first_incoming[state];
        }
        let mut incoming = vec![0; end as usize];
        for (choice, ends) in first_successors.windows(2).enumerate() {
            for successor in &successors[ends[0] as usize..ends[1] as usize] {
                first_incoming[*successor as usize] -= 1;
                incoming[first_incoming[*successor as usize] as usize] = choice as u32;
            }
        }
        Ok(Self {
            graph,
            first_choices,
            owners,
            first_successors,
            successors,
            first_incoming,
            incoming,
        })
    }

    /// About what the links and the arrays of two solvers take.
    fn bytes_of(states: usize, choices: usize, edges: usize) -> usize {
        64 * states + 12 * choices + 8 * edges
    }

    /// Whether no state has two choices, so that `max` and `min` are the same.
    pub fn is_deterministic(&self) -> bool {
        (self.first_choices.windows(2)).all(|ends| ends[1] - ends[0] <= 1)
    }
}

impl<'a> Mdp<'a> {
    /// Only the states whose `status` is open have choices.
    pub fn new(links: &'a Links<'a>, status: &[Status]) -> Self {
        let owners = links.owners.iter();
        let enabled = owners.map(|owner| status[*owner as usize] == Status::Open);
        Self {
            links,
            enabled: enabled.collect(),
        }
    }

    pub fn restricted(&self, kept: &[bool]) -> Self {
        let enabled = self
            .enabled
            .iter()
            .zip(kept)
            .map(|(one, other)| *one && *other);
        Self {
            links: self.links,
            enabled: enabled.collect(),
        }
    }

    /// Disables the choices that may lead to one of `states`.
    pub fn avoid(&mut self, states: &[bool]) {
        for choice in 0..self.enabled.len() {
            if (self.successors(choice).iter()).any(|next| states[*next as usize]) {
                self.enabled[choice] = false;
            }
        }
    }

    /// Disables each choice that only repeats an earlier one of its state. After symmetry
    /// reduction, equal instances give many of those.
    pub fn drop_repeats(&mut self) {
        for state in 0..self.state_count() {
            let (row, choices) = (self.links.graph.row(state), self.all_choices(state));
            if row.len() > MAX_COMPARED_CHOICES {
                continue;
            }
            for (index, choice) in choices.clone().enumerate() {
                let is_same = |(label, earlier): (_, usize)| {
                    self.enabled[earlier]
                        && label == &row[index]
                        && self.successors(earlier) == self.successors(choice)
                };
                if row.iter().zip(choices.start..choice).any(is_same) {
                    self.enabled[choice] = false;
                }
            }
        }
    }

    pub fn budget(&self) -> &'a Budget {
        &self.links.graph.setup.budget
    }

    pub fn bytes(&self) -> usize {
        let edges = self.links.incoming.len();
        Links::bytes_of(self.state_count(), self.choice_count(), edges)
    }

    pub fn state_count(&self) -> usize {
        self.links.first_choices.len() - 1
    }

    pub fn choice_count(&self) -> usize {
        self.enabled.len()
    }

    /// Enabled or not, in the order of the state's row.
    #[inline]
    pub fn all_choices(&self, state: usize) -> Range<usize> {
        let starts = &self.links.first_choices;
        starts[state] as usize..starts[state + 1] as usize
    }

    #[inline]
    pub fn is_enabled(&self, choice: usize) -> bool {
        self.enabled[choice]
    }

    #[inline]
    pub fn choices(&self, state: usize) -> impl Iterator<Item = usize> {
        self.all_choices(state)
            .filter(|choice| self.enabled[*choice])
    }

    #[inline]
    pub fn owner(&self, choice: usize) -> usize {
        self.links.owners[choice] as usize
    }

    #[inline]
    pub fn successors(&self, choice: usize) -> &'a [u32] {
        let starts = &self.links.first_successors;
        &self.links.successors[starts[choice] as usize..starts[choice + 1] as usize]
    }

    /// The enabled choices that may lead to a state, each with its owner.
    #[inline]
    pub fn incoming(&self, state: usize) -> impl Iterator<Item = (usize, usize)> {
        let starts = &self.links.first_incoming;
        let choices = &self.links.incoming[starts[state] as usize..starts[state + 1] as usize];
        let enabled = choices
            .iter()
            .filter(|choice| self.enabled[**choice as usize]);
        enabled.map(|choice| (*choice as usize, self.owner(*choice as usize)))
    }

    /// Whether a choice may lead out of its owner's node.
    #[inline]
    pub fn leaves(&self, choice: usize, quotient: &Quotient) -> bool {
        let node = quotient.node(self.owner(choice));
        (self.successors(choice).iter()).any(|successor| quotient.node(*successor as usize) != node)
    }

    /// The states from which some choices may lead to one of `seeds`. `joins` is told each of the
    /// others among them, with a choice that may lead nearer.
    pub fn reaching(
        &self,
        seeds: &[bool],
        mut joins: impl FnMut(usize, usize),
    ) -> Result<Vec<bool>, Stop> {
        let mut inside = seeds.to_vec();
        let mut open = members(seeds);
        while let Some(state) = open.pop() {
            self.budget().poll()?;
            for (choice, owner) in self.incoming(state as usize) {
                if !std::mem::replace(&mut inside[owner], true) {
                    joins(owner, choice);
                    open.push(owner as u32);
                }
            }
        }
        Ok(inside)
    }

    /// The states from which all choices may lead to one of `seeds`. Unless `may_stay`, the choices
    /// that cannot leave their node do not count.
    pub fn unable_to_avoid(
        &self,
        seeds: &[bool],
        quotient: &Quotient,
        may_stay: bool,
    ) -> Result<Vec<bool>, Stop> {
        let mut inside = seeds.to_vec();
        let mut open = members(seeds);
        if open.is_empty() {
            return Ok(inside);
        }
        // For each node, its choices that are not yet known to lead inside.
        let mut needed = vec![0u32; seeds.len()];
        for choice in (0..self.choice_count()).filter(|choice| self.enabled[*choice]) {
            if may_stay || self.leaves(choice, quotient) {
                needed[quotient.node(self.owner(choice))] += 1;
            }
        }
        let mut is_counted = vec![false; self.choice_count()];
        while let Some(state) = open.pop() {
            self.budget().poll()?;
            for (choice, owner) in self.incoming(state as usize) {
                if inside[owner] || std::mem::replace(&mut is_counted[choice], true) {
                    continue;
                }
                let needed = &mut needed[quotient.node(owner)];
                *needed -= 1;
                if *needed == 0 {
                    for member in quotient.members(owner) {
                        inside[member] = true;
                        open.push(member as u32);
                    }
                }
            }
        }
        Ok(inside)
    }
}

fn members(set: &[bool]) -> Vec<u32> {
    (0..set.len() as u32)
        .filter(|state| set[*state as usize])
        .collect()
}

impl Quotient {
    /// Makes one node of states that are each their own, among `count` states in all.
    pub fn merge(&mut self, states: &[u32], count: usize) {
        if states.len() < 2 {
            return;
        }
        if self.rings.is_empty() {
            self.rings = (0..count as u32).map(|state| (state, state)).collect();
        }
        for (state, next) in states.iter().zip(states.iter().cycle().skip(1)) {
            self.rings[*state as usize] = (states[0], *next);
        }
    }

    #[inline]
    pub fn node(&self, state: usize) -> usize {
        self.rings.get(state).map_or(state, |ring| ring.0 as usize)
    }

    /// The states of the node of `state`.
    #[inline]
    pub fn members(&self, state: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(state), move |member| {
            Some(self.rings.get(*member)?.1 as usize).filter(|next| *next != state)
        })
    }
}

//! The most probable path on which a target goes the wrong way, under the strategy that is worst
//! for it.
//!
//! The strategy makes a Markov chain of the model. With the negative logarithm of its probability as
//! the length of each edge, the most probable path is the shortest, which Dijkstra's algorithm finds
//! (Han and Katoen, "Counterexamples in probabilistic model checking", 2007).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_sim::Stop;

use super::path;
use super::problem::{Policy, Problem};
use crate::engine::outcomes::Transition;
use crate::engine::world::World;
use crate::model::{Extreme, Status};
use crate::words::{SMALLEST_PROBABILITY, probability};

/// With more steps than this, a path that leaves its target undecided ends once that is certain.
const MAX_WHOLE_PATH: u64 = 1000;
/// After that point, it goes on until a state repeats, but for no more steps than this.
const MAX_TAIL: usize = 20;

pub struct Witness {
    /// What is to be shown, as in `fails`.
    outcome: &'static str,
    /// `None` if that never happens.
    pub path: Option<Path>,
}

pub struct Path {
    pub transitions: Vec<Transition>,
    pub lines: Vec<String>,
    pub probability: f64,
    /// The step from which the target can no longer be decided, if that is why the path ends.
    certain_from: Option<usize>,
}

/// A state of the graph, with the number of steps so far if the target is bounded.
type Node = (usize, u64);

/// An edge of the chain: the choice that is taken, where it leads, and with which probability.
#[derive(Clone, Copy)]
struct Hop {
    choice: usize,
    to: Node,
    probability: f64,
}

struct Search<'s, 'a> {
    problem: Problem<'s, 'a>,
    policy: Policy,
    /// Whether the path must end in a state that decides the target, or else must never come to one.
    wants_decision: bool,
    /// For an unbounded target, the states from which the chain can come to a decision.
    hopeful: FxHashSet<usize>,
}

impl Witness {
    pub fn find(problem: Problem) -> Result<Self, Stop> {
        let target = problem.target;
        let worst = target.worst();
        // In a game the environment is already the adversary, of a subject that does its best.
        let extreme = match &target.requirement {
            _ if !target.is_game => worst,
            Some(requirement) => requirement.extreme,
            None => worst.opposite(),
        };
        let policy = problem.policy(extreme)?;
        let is_infinite = || {
            let value = policy.best(problem, 0, 0).map(|(_, value)| value);
            problem.is_open(0) && value.is_none_or(f64::is_infinite)
        };
        let (wants_decision, outcome) = match (target.is_probability(), worst, target.steps) {
            (true, Extreme::Min, _) => (target.holds(false), "fails"),
            (true, Extreme::Max, _) => (target.holds(true), "holds"),
            (false, _, Some(_)) => (false, "is summed"),
            (false, _, None) if is_infinite() => (false, "never ends"),
            (false, _, None) => (true, "is summed"),
        };
        let mut search = Search {
            problem,
            policy,
            wants_decision,
            hopeful: FxHashSet::default(),
        };
        if target.steps.is_none() {
            search.hopeful = search.hopeful_states()?;
        }
        let path = search.shortest()?.map(|hops| search.into_path(hops));
        Ok(Self {
            outcome,
            path: path.transpose()?,
        })
    }

    /// What the path shows, with its probability.
    pub fn heading(&self) -> String {
        let outcome = self.outcome;
        match &self.path {
            None => {
                format!("there is no path on which it {outcome}, even under the worst strategy")
            }
            Some(path) => format!(
                "the most probable path on which it {outcome}, under the worst strategy, has probability {}",
                probability(path.probability)
            ),
        }
    }

    pub fn lines(&self) -> Vec<String> {
        let Some(path) = &self.path else {
            return vec![self.heading()];
        };
        if path.lines.is_empty() {
            return vec![format!("it {} in the initial state", self.outcome)];
        }
        let remark = path
            .certain_from
            .map(|step| format!("from step {step} on, nothing can change that"));
        let lines = path.lines.iter().cloned().chain(remark);
        std::iter::once(self.heading() + ":").chain(lines).collect()
    }
}

impl Search<'_, '_> {
    /// The strategy's choice and the value of a node, unless paths end there.
    fn best(&self, (state, step): Node) -> Option<(usize, f64)> {
        let is_over = !self.problem.is_open(state) || self.problem.target.steps == Some(step);
        (!is_over).then(|| self.policy.best(self.problem, state, step))?
    }

    fn hops(&self, node: Node) -> Vec<Hop> {
        let Some((choice, _)) = self.best(node) else {
            return Vec::new();
        };
        let step = self.problem.target.steps.map_or(0, |_| node.1 + 1);
        let mut buffer = Vec::new();
        let chosen = self.problem.graph.choices(node.0, &mut buffer).nth(choice);
        let outcomes = chosen
            .into_iter()
            .flat_map(|(edges, next)| edges.iter().zip(next));
        let hop = |(edge, next): (&super::graph::Edge, &u32)| Hop {
            choice,
            to: (*next as usize, step),
            probability: edge.probability(),
        };
        outcomes.map(hop).collect()
    }

    fn is_decided(&self, state: usize) -> bool {
        self.problem.observed.status[state] == Status::Decided
    }

    fn hopeful_states(&self) -> Result<FxHashSet<usize>, Stop> {
        let mut sources = FxHashMap::<usize, Vec<usize>>::from_iter([(0, Vec::new())]);
        let mut open = vec![0];
        while let Some(state) = open.pop() {
            self.problem.graph.setup.budget.poll()?;
            for hop in self.hops((state, 0)) {
                open.extend((!sources.contains_key(&hop.to.0)).then_some(hop.to.0));
                sources.entry(hop.to.0).or_default().push(state);
            }
        }
        open.extend(sources.keys().filter(|state| self.is_decided(**state)));
        let mut hopeful: FxHashSet<_> = open.iter().copied().collect();
        while let Some(state) = open.pop() {
            open.extend(sources[&state].iter().filter(|from| hopeful.insert(**from)));
        }
        Ok(hopeful)
    }

    /// Whether the chain is sure never to decide the target from here on.
    fn is_hopeless(&self, node: Node) -> bool {
        let target = self.problem.target;
        if target.steps.is_none() {
            return !self.hopeful.contains(&node.0);
        }
        let undecided = f64::from(u8::from(target.holds(false)));
        !target.is_probability() || self.best(node).is_some_and(|(_, value)| value == undecided)
    }

    fn is_end(&self, node: Node) -> bool {
        if self.wants_decision || self.is_decided(node.0) {
            return self.wants_decision == self.is_decided(node.0);
        }
        let is_long = (self.problem.target.steps).is_none_or(|steps| steps > MAX_WHOLE_PATH);
        self.best(node).is_none() || (is_long && self.is_hopeless(node))
    }

    fn shortest(&self) -> Result<Option<Vec<Hop>>, Stop> {
        let graph = self.problem.graph;
        // For each node, the length of the best path so far, and the node and the hop before it.
        let mut best = FxHashMap::<Node, (f64, Option<(Node, Hop)>)>::default();
        best.insert((0, 0), (0.0, None));
        // Doubles that are not negative are ordered as their bits are. Of two paths that are equally
        // probable, the one that was found first is taken.
        let mut queue = BinaryHeap::from([Reverse((0u64, 0usize, (0, 0)))]);
        let mut found = 0;
        while let Some(Reverse((length, _, node))) = queue.pop() {
            graph.setup.budget.poll()?;
            let length = f64::from_bits(length);
            if length > best[&node].0 {
                continue;
            }
            if self.is_end(node) {
                let way_back = std::iter::successors(best[&node].1, |(from, _)| best[from].1);
                let mut hops: Vec<_> = way_back.map(|(_, hop)| hop).collect();
                hops.reverse();
                return Ok(Some(hops));
            }
            if self.wants_decision && self.is_hopeless(node) {
                continue;
            }
            for hop in self.hops(node) {
                let longer = length + hop.probability.ln().abs();
                if best.get(&hop.to).is_none_or(|(known, _)| longer < *known) {
                    best.insert(hop.to, (longer, Some((node, hop))));
                    found += 1;
                    queue.push(Reverse((longer.to_bits(), found, hop.to)));
                }
            }
            graph.reserve(192 * best.len())?;
        }
        Ok(None)
    }

    fn into_path(self, mut hops: Vec<Hop>) -> Result<Path, Stop> {
        let end = |hops: &[Hop]| hops.last().map_or((0, 0), |hop| hop.to);
        let certain_from = self.best(end(&hops)).map(|_| hops.len());
        let mut seen = FxHashSet::default();
        while seen.len() < MAX_TAIL && seen.insert(end(&hops).0) {
            let next = self.hops(end(&hops)).into_iter().rev();
            hops.extend(next.max_by(|one, other| one.probability.total_cmp(&other.probability)));
        }

        let graph = self.problem.graph;
        let mut world = World::new(&graph.setup.model, graph.initial.clone());
        let (mut transitions, mut lines, mut state) = (Vec::new(), Vec::new(), 0);
        for hop in &hops {
            let (choice, _) = path::counterpart(graph, &world.state, state, hop.choice)?;
            state = hop.to.0;
            let is_next = |key: &[u64]| graph.find(key) == Some(state as u32);
            let (transition, line) = path::step(graph, &mut world, choice..choice + 1, is_next)?;
            transitions.push(transition);
            lines.push(line);
        }
        let probability: f64 = hops.iter().map(|hop| hop.probability).product();
        Ok(Path {
            transitions,
            lines,
            probability: probability.max(SMALLEST_PROBABILITY),
            certain_from: certain_from.filter(|_| self.problem.target.is_probability()),
        })
    }
}

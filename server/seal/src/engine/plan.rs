//! How the moves of instances combine into the choices of a system.
//!
//! Choices are counted, and one is picked, without listing them: there can be very many.

use std::collections::BTreeMap;

use simlens_sim::Random;
use smallvec::{SmallVec, smallvec};

use super::wide::Wide;
use crate::model::{ActionId, Join, Model, ModuleId, Part};

pub struct Plan {
    /// A node comes after those that it combines.
    nodes: Vec<Node>,
    root: Option<usize>,
    /// The actions that are not blocked, in order, each with the node of all its choices.
    actions: Vec<(ActionId, usize)>,
}

#[derive(Clone, Copy)]
enum Node {
    /// The moves with an action of the instance at a position.
    Moves(usize, ActionId),
    Together(usize, usize),
    Either(usize, usize),
}

/// The moves of one choice in the order of their instances, as the caller of [`Plan::choices`]
/// has numbered them.
pub type Picks = SmallVec<[usize; 4]>;

pub struct Choices<'a> {
    plan: &'a Plan,
    /// For each node, its number of choices, and its first move if it is a leaf.
    counts: Vec<(Wide, usize)>,
}

/// For each action that a part of the system mentions, its node, or `None` if it is blocked.
type Side = BTreeMap<ActionId, Option<usize>>;

impl Plan {
    pub fn new(model: &Model, subject: ModuleId, environment: &[Part<ModuleId>]) -> Self {
        let mut plan = Self {
            nodes: Vec::new(),
            root: None,
            actions: Vec::new(),
        };
        let mut sides = vec![plan.instance(model, subject, 0)];
        let mut position = 0;
        let last = (!environment.is_empty()).then_some(&Part::Join(Join::Shared));
        for part in environment.iter().chain(last) {
            let side = match part {
                Part::Instance(module) => {
                    position += 1;
                    plan.instance(model, *module, position)
                }
                Part::Join(join) => {
                    let right = sides.pop().unwrap_or_default();
                    plan.join(sides.pop().unwrap_or_default(), right, join)
                }
            };
            sides.push(side);
        }
        let actions = sides.into_iter().flatten();
        plan.actions = actions
            .filter_map(|(action, node)| Some((action, node?)))
            .collect();
        let roots: Vec<_> = plan.actions.iter().map(|(_, node)| *node).collect();
        plan.root = plan.any_of(&roots);
        plan
    }

    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn instance(&mut self, model: &Model, module: ModuleId, position: usize) -> Side {
        let mentions = model.modules[module].mentions.iter();
        mentions
            .map(|action| (*action, Some(self.add(Node::Moves(position, *action)))))
            .collect()
    }

    fn join(&mut self, mut left: Side, mut right: Side, join: &Join) -> Side {
        if let Join::On(actions) = join {
            for action in actions.iter() {
                if left.contains_key(action) || right.contains_key(action) {
                    left.entry(*action).or_default();
                    right.entry(*action).or_default();
                }
            }
        }
        let is_swapped = left.len() < right.len();
        let (mut larger, smaller) = if is_swapped {
            (right, left)
        } else {
            (left, right)
        };
        for (action, node) in smaller {
            let together = match join {
                Join::Shared => true,
                Join::On(actions) => actions.binary_search(&action).is_ok(),
            };
            let joined = match larger.get(&action) {
                None => node,
                Some(other) if is_swapped => self.combine(node, *other, together),
                Some(other) => self.combine(*other, node, together),
            };
            larger.insert(action, joined);
        }
        larger
    }

    fn combine(
        &mut self,
        left: Option<usize>,
        right: Option<usize>,
        together: bool,
    ) -> Option<usize> {
        match (left, right) {
            (Some(left), Some(right)) if together => Some(self.add(Node::Together(left, right))),
            (Some(left), Some(right)) => Some(self.add(Node::Either(left, right))),
            _ if together => None,
            _ => left.or(right),
        }
    }

    fn any_of(&mut self, nodes: &[usize]) -> Option<usize> {
        if nodes.len() < 2 {
            return nodes.first().copied();
        }
        let (left, right) = nodes.split_at(nodes.len() / 2);
        let (left, right) = (self.any_of(left), self.any_of(right));
        self.combine(left, right, false)
    }

    /// `moves` gives the numbers of the moves with an action of the instance at a position.
    pub fn choices(
        &self,
        mut moves: impl FnMut(usize, ActionId) -> std::ops::Range<usize>,
    ) -> Choices<'_> {
        let mut counts: Vec<(Wide, usize)> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            counts.push(match *node {
                Node::Moves(position, action) => {
                    let moves = moves(position, action);
                    (Wide::from(moves.len() as f64), moves.start)
                }
                Node::Together(left, right) => (counts[left].0 * counts[right].0, 0),
                Node::Either(left, right) => (counts[left].0 + counts[right].0, 0),
            });
        }
        Choices { plan: self, counts }
    }

    /// For each of `count` positions, the place of the instance in the plan: its actions that are not
    /// blocked, each with the run of equal operators that it is an operand of. Two instances of a
    /// module whose places are equal can be swapped without changing which teams there are.
    pub fn places(&self, count: usize) -> Vec<Vec<(ActionId, usize)>> {
        let mut places = vec![Vec::new(); count];
        for (_, root) in &self.actions {
            let mut open = vec![(*root, *root)];
            while let Some((node, run)) = open.pop() {
                match self.nodes[node] {
                    Node::Moves(position, action) => places[position].push((action, run)),
                    Node::Together(left, right) | Node::Either(left, right) => {
                        let kind = |node: usize| std::mem::discriminant(&self.nodes[node]);
                        let run = if kind(node) == kind(run) { run } else { node };
                        open.extend([(left, run), (right, run)]);
                    }
                }
            }
        }
        places
    }

    /// The sets of instances that can take one of the `wanted` actions together, each as one
    /// choice whose moves are positions in the list that comes with it.
    pub fn teams(
        &self,
        wanted: impl Fn(ActionId) -> bool,
    ) -> (Choices<'_>, Vec<(usize, ActionId)>) {
        let mut members = Vec::new();
        let teams = self.choices(|position, action| {
            let start = members.len();
            members.extend(wanted(action).then_some((position, action)));
            start..members.len()
        });
        (teams, members)
    }
}

impl Choices<'_> {
    /// `None` if there are too many to list.
    pub fn count(&self) -> Option<u64> {
        self.plan
            .root
            .map_or(Some(0), |root| self.counts[root].0.to_count())
    }

    pub fn has_action(&self, action: ActionId) -> bool {
        let actions = &self.plan.actions;
        let found = actions.binary_search_by_key(&action, |(action, _)| *action);
        found.is_ok_and(|index| !self.counts[actions[index].1].0.is_zero())
    }

    fn count_of(&self, node: usize) -> u64 {
        self.counts[node].0.to_count().unwrap_or(u64::MAX)
    }

    /// One of the first [`Self::count`] choices. They are in the order of their actions.
    pub fn nth(&self, index: u64) -> Picks {
        let mut picks = Picks::new();
        let mut open: SmallVec<[_; 8]> = self
            .plan
            .root
            .map(|root| (root, index))
            .into_iter()
            .collect();
        while let Some((node, index)) = open.pop() {
            match self.plan.nodes[node] {
                Node::Moves(..) => picks.push(self.counts[node].1 + index as usize),
                Node::Together(left, right) => {
                    let count = self.count_of(right);
                    open.extend([(right, index % count), (left, index / count)]);
                }
                Node::Either(left, right) => {
                    let later = index.checked_sub(self.count_of(left));
                    open.push(later.map_or((left, index), |index| (right, index)));
                }
            }
        }
        picks
    }

    /// Each choice with the same probability; `None` at a deadlock.
    pub fn sample(&self, random: &mut Random) -> Option<Picks> {
        let root = self
            .plan
            .root
            .filter(|root| !self.counts[*root].0.is_zero())?;
        if let Some(count) = self.count() {
            return Some(self.nth(random.below(count)));
        }
        let mut picks = Picks::new();
        let mut open: SmallVec<[_; 8]> = smallvec![root];
        while let Some(node) = open.pop() {
            let (count, first) = self.counts[node];
            match self.plan.nodes[node] {
                Node::Moves(..) => picks.push(first + random.below(self.count_of(node)) as usize),
                Node::Together(left, right) => open.extend([right, left]),
                Node::Either(left, right) => {
                    let share = (self.counts[left].0 / count).to_double();
                    open.push(if random.unit() < share { left } else { right });
                }
            }
        }
        Some(picks)
    }

    /// Whether the instances at exactly these positions, which are sorted, can take `action` together.
    pub fn allows(&self, action: ActionId, positions: &[usize]) -> bool {
        // For each node, the most of those instances that one of its teams has, with no others.
        let mut sizes: Vec<Option<usize>> = Vec::with_capacity(self.counts.len());
        for node in &self.plan.nodes {
            sizes.push(match *node {
                Node::Moves(position, own) => {
                    (own == action && positions.binary_search(&position).is_ok()).then_some(1)
                }
                Node::Together(left, right) => sizes[left]
                    .zip(sizes[right])
                    .map(|(left, right)| left + right),
                Node::Either(left, right) => sizes[left].max(sizes[right]),
            });
        }
        self.plan
            .root
            .is_some_and(|root| sizes[root] == Some(positions.len()))
    }
}

//! Shortest paths, by Dijkstra's algorithm.
//!
//! What it has reached is kept in a hash map, so its cost follows the part of the network that it
//! explores. Of equal distances the one found first wins, which depends only on the order of links.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use simlens_sim::Budget;

use super::{NO_NODE, Networks, NodeId, OUTGOING};
use crate::runtime::word::index;
use crate::runtime::{Object, Outcome, Word, fault};

impl Networks {
    /// The objects along a path of the least weight, with both ends; none if there is no path.
    pub fn shortest_path(
        &self,
        network: Word,
        [from, to]: [Object; 2],
        budget: &Budget,
    ) -> Outcome<Vec<Word>> {
        if self.networks[index(network)].unfit_weights > 0 {
            return fault("`ShortestPath` needs weights of 0.0 or more on all links");
        }
        if from == to {
            return Ok(vec![from.0]);
        }
        let Some((start, goal)) = self.node_of(network, from).zip(self.node_of(network, to)) else {
            return Ok(Vec::new());
        };
        // For each node, the least distance so far and the node before it on that way.
        let mut reached = FxHashMap::from_iter([(start, (0.0, NO_NODE))]);
        // The bits of doubles that are not negative order as the doubles do.
        let (mut queue, mut pushed) = (BinaryHeap::from([Reverse((0, 0, start))]), 0_u64);
        while let Some(Reverse((distance, _, node))) = queue.pop() {
            budget.poll()?;
            let distance = f64::from_bits(distance);
            if node == goal {
                return Ok(self.way_to(goal, &reached));
            }
            if distance > reached[&node].0 {
                continue;
            }
            for end in self.side(node, OUTGOING).links() {
                let further = distance + end.weight;
                if reached.get(&end.node).is_none_or(|known| further < known.0) {
                    reached.insert(end.node, (further, node));
                    pushed += 1;
                    queue.push(Reverse((further.to_bits(), pushed, end.node)));
                }
            }
        }
        Ok(Vec::new())
    }

    fn way_to(&self, goal: NodeId, reached: &FxHashMap<NodeId, (f64, NodeId)>) -> Vec<Word> {
        let before = |node: &NodeId| Some(reached[node].1).filter(|&node| node != NO_NODE);
        let backwards = std::iter::successors(Some(goal), before);
        let mut way: Vec<_> = backwards
            .map(|node| self.nodes[node as usize].object.0)
            .collect();
        way.reverse();
        way
    }
}

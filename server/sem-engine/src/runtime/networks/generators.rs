//! The classic random graphs, as pairs of positions in a list of nodes.
//!
//! A generator changes nothing but the random stream that it is given. So its caller can find out
//! that the links do not fit in the memory, collect the garbage, and try again with the same draws.

use rustc_hash::FxHashSet;
use simlens_sim::{Budget, Random};

use crate::runtime::distributions::geometric;
use crate::runtime::{Outcome, fault};

/// A kind of random graph, with its parameters.
#[derive(Clone, Copy)]
pub(crate) enum Generator {
    /// Erdős and Rényi's: each pair is linked with the chance `p`.
    Uniform { p: f64, is_directed: bool },
    /// Watts and Strogatz's (1998).
    SmallWorld { neighbors: i64, p: f64 },
    /// Barabási and Albert's (1999).
    ScaleFree { links_per_node: i64 },
}

type Pairs = Vec<[u32; 2]>;

impl Generator {
    /// Checks the parameters, and gives the expected number of links.
    pub fn expected_links(self, nodes: u32) -> Outcome<f64> {
        let (count, n) = (i64::from(nodes), f64::from(nodes));
        match self {
            Self::Uniform { p, .. } | Self::SmallWorld { p, .. } if !(0.0..=1.0).contains(&p) => {
                fault(format!("a chance must be from 0.0 to 1.0, not {p:?}"))
            }
            Self::Uniform { p, is_directed } => {
                Ok(p * n * (n - 1.0) / if is_directed { 1.0 } else { 2.0 })
            }
            Self::SmallWorld { neighbors, .. } => {
                if neighbors % 2 != 0 || !(0..count.max(1)).contains(&neighbors) {
                    return fault(format!(
                        "`k` must be even, at least 0 and less than the number of nodes, which is \
                         {count}, but it is {neighbors}"
                    ));
                }
                Ok(n * neighbors as f64 / 2.0)
            }
            Self::ScaleFree { links_per_node: m } => {
                if !(1..count).contains(&m) {
                    return fault(format!(
                        "`m` must be at least 1 and less than the number of nodes, which is \
                         {count}, but it is {m}"
                    ));
                }
                Ok(m as f64 * (count - m) as f64)
            }
        }
    }

    /// The parameters must have passed [`Self::expected_links`]. No pair comes twice.
    pub fn pairs(self, nodes: u32, random: &mut Random, budget: &Budget) -> Outcome<Pairs> {
        match self {
            Self::Uniform { p: 0.0, .. } => Ok(Vec::new()),
            Self::Uniform { p, is_directed } => uniform(nodes, p, is_directed, random, budget),
            Self::SmallWorld { neighbors, p } => {
                small_world(nodes, neighbors as u32, p, random, budget)
            }
            Self::ScaleFree { links_per_node } => {
                scale_free(nodes, links_per_node as u32, random, budget)
            }
        }
    }
}

/// Skips from one link to the next, as Batagelj and Brandes (2005) do, and never visits the pairs
/// in between.
fn uniform(
    nodes: u32,
    p: f64,
    is_directed: bool,
    random: &mut Random,
    budget: &Budget,
) -> Outcome<Pairs> {
    let (mut pairs, mut next) = (Vec::new(), geometric(random, p));
    for from in 0..nodes {
        budget.poll()?;
        let candidates = u64::from(if is_directed { nodes - 1 } else { from });
        while next < candidates {
            pairs.push([from, next as u32 + u32::from(next as u32 >= from)]);
            next = (next + 1).saturating_add(geometric(random, p));
        }
        next -= candidates;
    }
    Ok(pairs)
}

/// A rewired link keeps its first node, and gets a second one that the first is not yet linked to.
fn small_world(
    nodes: u32,
    neighbors: u32,
    p: f64,
    random: &mut Random,
    budget: &Budget,
) -> Outcome<Pairs> {
    let ring = |step: u32| {
        let next = move |from: u32| (u64::from(from) + u64::from(step)) % u64::from(nodes);
        (0..nodes).map(move |from| [from, next(from) as u32])
    };
    let mut pairs: Pairs = (1..=neighbors / 2).flat_map(ring).collect();
    let unordered = |[a, b]: [u32; 2]| [a.min(b), a.max(b)];
    let mut linked: FxHashSet<_> = pairs.iter().copied().map(unordered).collect();
    let mut degrees = vec![neighbors; nodes as usize];
    for pair in &mut pairs {
        budget.poll()?;
        let [from, old] = *pair;
        if random.unit() >= p || degrees[from as usize] == nodes - 1 {
            continue;
        }
        let new = loop {
            let new = random.below(nodes.into()) as u32;
            if new != from && linked.insert(unordered([from, new])) {
                break new;
            }
        };
        linked.remove(&unordered(*pair));
        degrees[old as usize] -= 1;
        degrees[new as usize] += 1;
        pair[1] = new;
    }
    Ok(pairs)
}

/// A uniformly chosen end of a link is a node chosen in proportion to its degree.
fn scale_free(
    nodes: u32,
    links_per_node: u32,
    random: &mut Random,
    budget: &Budget,
) -> Outcome<Pairs> {
    let mut pairs: Pairs = (1..=links_per_node).map(|leaf| [leaf, 0]).collect();
    let mut last_chosen_by = vec![0; nodes as usize];
    for from in links_per_node + 1..nodes {
        budget.poll()?;
        let earlier = pairs.len();
        while pairs.len() < earlier + links_per_node as usize {
            let to = pairs.as_flattened()[random.index(2 * earlier)];
            if std::mem::replace(&mut last_chosen_by[to as usize], from) != from {
                pairs.push([from, to]);
            }
        }
    }
    Ok(pairs)
}

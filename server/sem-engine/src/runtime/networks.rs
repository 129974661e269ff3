//! Networks: links between objects.
//!
//! An object has a node in each network that links it, and its nodes form a short chain. So finding
//! a node needs no hashing, and removing an object looks at no other network. A node lists the
//! ends of its links, the oldest first, and each end knows where its twin is. So a link that has
//! been found is removed in constant time, by leaving gaps that are closed once they are many.
//!
//! The numbers of nodes depend on when the garbage was collected, so no result may follow from them.

pub(crate) mod generators;
mod paths;

use super::heap::Heap;
use super::word::{Tag, index};
use super::{Object, Outcome, State, Word};

/// With the slack of the vectors, about.
const LINK_BYTES: usize = 3 * size_of::<End>();
const NODE_BYTES: usize = size_of::<Node>() + 48;
const NETWORK_BYTES: usize = 2 * size_of::<Network>();

type NodeId = u32;
const NO_NODE: NodeId = NodeId::MAX;

/// The sides of a node. An undirected network uses only the first.
const OUTGOING: usize = 0;
const INCOMING: usize = 1;

#[derive(Clone, Debug, Default)]
pub(crate) struct Networks {
    networks: Vec<Network>,
    free_networks: Vec<u32>,
    nodes: Vec<Node>,
    free_nodes: Vec<NodeId>,
    /// By class and slot, the start of an object's chain.
    first_nodes: Vec<Vec<NodeId>>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Network {
    is_directed: bool,
    nodes: usize,
    links: usize,
    /// How many links have a weight that is negative or NaN.
    unfit_weights: usize,
}

#[derive(Clone, Debug)]
struct Node {
    /// It is `null` in a node that is free.
    object: Object,
    network: u32,
    /// The same object's node in another network.
    next: NodeId,
    sides: [Side; 2],
}

#[derive(Clone, Debug, Default)]
struct Side {
    ends: Vec<End>,
    /// The number of ends that are no gaps.
    degree: usize,
}

/// A link, as one of its two nodes sees it.
#[derive(Clone, Copy, Debug)]
struct End {
    /// The object at the far end; `null` in a gap.
    object: Object,
    weight: f64,
    node: NodeId,
    /// The position of the other end, in the far node's side.
    twin: u32,
}

/// Where an end is.
#[derive(Clone, Copy)]
struct EndId {
    node: NodeId,
    side: usize,
    position: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub from: Object,
    pub to: Object,
    pub weight: f64,
}

impl Side {
    fn links(&self) -> impl Iterator<Item = &End> {
        self.ends.iter().filter(|end| end.object != Object::NULL)
    }
}

impl Network {
    /// The side on which a node lists the twins of the ends that others list on `side`.
    fn opposite(&self, side: usize) -> usize {
        if self.is_directed { 1 - side } else { side }
    }
}

fn is_unfit(weight: f64) -> usize {
    usize::from(weight < 0.0 || weight.is_nan())
}

impl Networks {
    pub fn create(&mut self, heap: &mut Heap, is_directed: bool) -> Outcome {
        heap.charge(NETWORK_BYTES)?;
        let slot = self
            .free_networks
            .pop()
            .map_or(self.networks.len(), |slot| slot as usize);
        self.networks
            .resize(self.networks.len().max(slot + 1), Network::default());
        self.networks[slot].is_directed = is_directed;
        Ok(Tag::Network.with(slot))
    }

    pub fn is_directed(&self, network: Word) -> bool {
        self.networks[index(network)].is_directed
    }

    pub fn link_count(&self, network: Word) -> usize {
        self.networks[index(network)].links
    }

    #[inline]
    pub fn degree(&self, network: Word, object: Object) -> usize {
        let node = self.node_of(network, object);
        node.map_or(0, |node| self.side(node, OUTGOING).degree)
    }

    /// Fills a list with the objects that an object links to, or else with those that link to it.
    #[inline]
    pub fn list_linked(
        &self,
        heap: &mut Heap,
        list: Word,
        (network, object): (Word, Object),
        is_incoming: bool,
    ) -> Outcome<()> {
        let Some(node) = self.node_of(network, object) else {
            return heap.refill(list, 0).map(drop);
        };
        let side = self.side(node, usize::from(is_incoming && self.is_directed(network)));
        (heap.refill(list, side.degree)?).extend(side.links().map(|end| end.object.0));
        Ok(())
    }

    /// Every link once, in no particular order. An undirected link starts at either end.
    fn links(&self, network: Word) -> impl Iterator<Item = Link> {
        let is_directed = self.is_directed(network);
        let own = (self.nodes.iter()).filter(move |node| node.network as usize == index(network));
        own.flat_map(move |node| {
            let ends = node.sides[OUTGOING].links();
            let once = ends.filter(move |end| is_directed || node.object.0 < end.object.0);
            once.map(|end| Link {
                from: node.object,
                to: end.object,
                weight: end.weight,
            })
        })
    }

    /// The weight of the link between two objects, if there is one.
    pub fn weight(&self, network: Word, from: Object, to: Object) -> Option<f64> {
        self.find(network, from, to).map(|id| self.end(id).weight)
    }

    /// Gives `None` if there is no such link.
    pub fn set_weight(
        &mut self,
        network: Word,
        from: Object,
        to: Object,
        weight: f64,
    ) -> Option<()> {
        let id = self.find(network, from, to)?;
        let old = self.end(id).weight;
        for id in [id, self.twin(id)] {
            self.nodes[id.node as usize].sides[id.side].ends[id.position].weight = weight;
        }
        let network = &mut self.networks[index(network)];
        network.unfit_weights = network.unfit_weights + is_unfit(weight) - is_unfit(old);
        Some(())
    }

    /// Links two different living objects, unless they are linked already.
    pub fn link(
        &mut self,
        heap: &mut Heap,
        network: Word,
        from: Object,
        to: Object,
    ) -> Outcome<()> {
        if self.find(network, from, to).is_none() {
            let is_new = |object: &&Object| self.node_of(network, **object).is_none();
            heap.charge(LINK_BYTES + [from, to].iter().filter(is_new).count() * NODE_BYTES)?;
            self.add_link(network, from, to);
        }
        Ok(())
    }

    /// Adds the links of a generator, whose pairs are all different and count into `objects`.
    pub fn link_pairs(
        &mut self,
        heap: &mut Heap,
        network: Word,
        objects: &[Object],
        pairs: &[[u32; 2]],
    ) -> Outcome<()> {
        let was_empty = self.link_count(network) == 0;
        heap.charge(pairs.len() * LINK_BYTES + objects.len().min(2 * pairs.len()) * NODE_BYTES)?;
        self.make_room(network, objects, pairs);
        for pair in pairs {
            let [from, to] = pair.map(|position| objects[position as usize]);
            if was_empty || self.find(network, from, to).is_none() {
                self.add_link(network, from, to);
            }
        }
        Ok(())
    }

    /// Gives each node just the room that it needs, so that the lists lie in the order of the nodes.
    fn make_room(&mut self, network: Word, objects: &[Object], pairs: &[[u32; 2]]) {
        let far_side = self.networks[index(network)].opposite(OUTGOING);
        let mut added = vec![[0; 2]; objects.len()];
        for &[from, to] in pairs {
            added[from as usize][OUTGOING] += 1;
            added[to as usize][far_side] += 1;
        }
        for (&object, added) in objects
            .iter()
            .zip(added)
            .filter(|(_, added)| *added != [0; 2])
        {
            let node =
                (self.node_of(network, object)).unwrap_or_else(|| self.add_node(network, object));
            for (side, added) in self.nodes[node as usize].sides.iter_mut().zip(added) {
                side.ends.reserve_exact(added);
            }
        }
    }

    /// Fails at once if so many more links could not fit in the memory.
    pub fn admit_links(heap: &Heap, links: f64) -> Outcome<()> {
        heap.admit((links * LINK_BYTES as f64) as usize)
    }

    pub fn unlink(&mut self, network: Word, from: Object, to: Object) {
        if let Some(id) = self.find(network, from, to) {
            let (twin, weight) = (self.twin(id), self.end(id).weight);
            self.drop_end(id);
            self.drop_link(twin, weight);
        }
    }

    /// Removes all the links of an object that is being removed.
    #[inline]
    pub(super) fn forget(&mut self, object: Object) {
        if !self.first_nodes.is_empty() {
            self.remove_nodes(object);
        }
    }

    #[inline(never)]
    fn remove_nodes(&mut self, object: Object) {
        let nodes: Vec<_> = self.chain(object).collect();
        for node in nodes {
            let network = self.networks[self.nodes[node as usize].network as usize];
            for side in [OUTGOING, INCOMING] {
                let ends = std::mem::take(&mut self.nodes[node as usize].sides[side]);
                for end in ends.links() {
                    self.drop_link(end.twin_id(network.opposite(side)), end.weight);
                }
            }
            self.free_node(node);
        }
    }

    /// The number of networks, the free ones included.
    pub(super) fn slots(&self) -> usize {
        self.networks.len()
    }

    /// Frees the networks that are not marked, and gives the bytes that stay in use.
    pub(super) fn sweep(&mut self, marks: &[bool]) -> usize {
        let mut networks = self.networks.iter().zip(marks);
        if networks.any(|(network, &is_marked)| !is_marked && network.nodes > 0) {
            for id in 0..self.nodes.len() {
                let node = &self.nodes[id];
                if node.object != Object::NULL && !marks[node.network as usize] {
                    self.free_node(id as NodeId);
                }
            }
        }
        self.free_networks.clear();
        let mut bytes = 0;
        for (slot, network) in self.networks.iter_mut().enumerate().rev() {
            if marks[slot] {
                bytes += NETWORK_BYTES + network.nodes * NODE_BYTES + network.links * LINK_BYTES;
            } else {
                *network = Network::default();
                self.free_networks.push(slot as u32);
            }
        }
        bytes
    }

    #[inline]
    fn chain(&self, object: Object) -> impl Iterator<Item = NodeId> + use<'_> {
        let of_class = self.first_nodes.get(object.class().index());
        let first = of_class.and_then(|nodes| nodes.get(object.slot()).copied());
        let present = |node: NodeId| (node != NO_NODE).then_some(node);
        std::iter::successors(first.and_then(present), move |&node| {
            present(self.nodes[node as usize].next)
        })
    }

    #[inline]
    fn node_of(&self, network: Word, object: Object) -> Option<NodeId> {
        (self.chain(object))
            .find(|&node| self.nodes[node as usize].network as usize == index(network))
    }

    #[inline]
    fn side(&self, node: NodeId, side: usize) -> &Side {
        &self.nodes[node as usize].sides[side]
    }

    fn end(&self, id: EndId) -> End {
        self.side(id.node, id.side).ends[id.position]
    }

    fn opposite(&self, id: EndId) -> usize {
        self.networks[self.nodes[id.node as usize].network as usize].opposite(id.side)
    }

    fn twin(&self, id: EndId) -> EndId {
        self.end(id).twin_id(self.opposite(id))
    }

    /// One end of the link between two objects. It searches the shorter of their lists.
    fn find(&self, network: Word, from: Object, to: Object) -> Option<EndId> {
        let far_side = self.networks[index(network)].opposite(OUTGOING);
        let ways = [
            (self.node_of(network, from)?, OUTGOING, to),
            (self.node_of(network, to)?, far_side, from),
        ];
        let length = |&(node, side, _): &(NodeId, usize, Object)| self.side(node, side).ends.len();
        let (node, side, wanted) = ways.into_iter().min_by_key(length)?;
        let position = (self.side(node, side).ends.iter()).position(|end| end.object == wanted)?;
        Some(EndId {
            node,
            side,
            position,
        })
    }

    fn add_link(&mut self, network: Word, from: Object, to: Object) {
        let far_side = self.networks[index(network)].opposite(OUTGOING);
        let ends = [(from, OUTGOING), (to, far_side)].map(|(object, side)| {
            let node =
                (self.node_of(network, object)).unwrap_or_else(|| self.add_node(network, object));
            (object, node, side, self.side(node, side).ends.len() as u32)
        });
        for ((_, own, side, _), (object, node, _, twin)) in [(ends[0], ends[1]), (ends[1], ends[0])]
        {
            let Side { ends, degree } = &mut self.nodes[own as usize].sides[side];
            if ends.len() == ends.capacity() {
                // Most nodes have few links, and a vector's own growth would waste much.
                ends.reserve_exact(ends.len() / 2 + 2);
            }
            ends.push(End {
                object,
                weight: 1.0,
                node,
                twin,
            });
            *degree += 1;
        }
        self.networks[index(network)].links += 1;
    }

    /// Removes the last remaining end of a link.
    fn drop_link(&mut self, id: EndId, weight: f64) {
        let network = &mut self.networks[self.nodes[id.node as usize].network as usize];
        network.links -= 1;
        network.unfit_weights -= is_unfit(weight);
        self.drop_end(id);
    }

    fn drop_end(&mut self, id: EndId) {
        let far_side = self.opposite(id);
        let side = &mut self.nodes[id.node as usize].sides[id.side];
        side.ends[id.position].object = Object::NULL;
        side.degree -= 1;
        if side.ends.len() <= 2 * side.degree + 2 {
            return;
        }
        let ends: Vec<_> = side.links().copied().collect();
        for (position, end) in (0..).zip(&ends) {
            self.nodes[end.node as usize].sides[far_side].ends[end.twin as usize].twin = position;
        }
        self.nodes[id.node as usize].sides[id.side].ends = ends;
    }

    fn first_node(&mut self, object: Object) -> &mut NodeId {
        let (class, slot) = (object.class().index(), object.slot());
        (self.first_nodes).resize(self.first_nodes.len().max(class + 1), Vec::new());
        let nodes = &mut self.first_nodes[class];
        nodes.resize(nodes.len().max(slot + 1), NO_NODE);
        &mut nodes[slot]
    }

    fn add_node(&mut self, network: Word, object: Object) -> NodeId {
        let id = self.free_nodes.pop().unwrap_or(self.nodes.len() as NodeId);
        let node = Node {
            object,
            network: index(network) as u32,
            next: std::mem::replace(self.first_node(object), id),
            sides: Default::default(),
        };
        match self.nodes.get_mut(id as usize) {
            Some(free) => *free = node,
            None => self.nodes.push(node),
        }
        self.networks[index(network)].nodes += 1;
        id
    }

    /// Takes a node out of its object's chain. It leaves the twins of its ends as they are.
    fn free_node(&mut self, id: NodeId) {
        let node = &mut self.nodes[id as usize];
        let (object, next) = (std::mem::replace(&mut node.object, Object::NULL), node.next);
        node.sides = Default::default();
        self.networks[node.network as usize].nodes -= 1;
        let previous = (self.chain(object)).find(|&other| self.nodes[other as usize].next == id);
        match previous {
            Some(previous) => self.nodes[previous as usize].next = next,
            None => *self.first_node(object) = next,
        }
        self.free_nodes.push(id);
    }
}

impl State {
    /// Every link once, ordered by the ids of its ends. An undirected one starts at its older end.
    pub fn ordered_links(&self, network: Word) -> Vec<Link> {
        let ids = |link: &Link| (self.objects.id(link.from), self.objects.id(link.to));
        let mut links: Vec<_> = self.networks.links(network).collect();
        for link in links
            .iter_mut()
            .filter(|_| !self.networks.is_directed(network))
        {
            if ids(link).0 > ids(link).1 {
                std::mem::swap(&mut link.from, &mut link.to);
            }
        }
        links.sort_unstable_by_key(ids);
        links
    }
}

impl End {
    fn twin_id(&self, side: usize) -> EndId {
        EndId {
            node: self.node,
            side,
            position: self.twin as usize,
        }
    }
}

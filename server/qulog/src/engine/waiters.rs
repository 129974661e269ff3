//! The threads that wait for a change of beliefs.
//!
//! By the rules of scheduling, every change makes all of them ready, and each tests its condition
//! again and goes back to waiting. With many threads that is quadratic. So each thread notes the
//! *topics* that its test has read, and stays *settled* until one of them changes: its test would
//! only fail again. The waiting threads move as one sequence, and a run of settled ones goes from
//! the queue back to waiting in one step. Every thread so keeps exactly the turn that it would have
//! had.
//!
//! A sequence is a treap ordered by position, with parent links, in which each node knows whether
//! its subtree holds an unsettled thread.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use simlens_sim::Budget;

use super::scheduler::ThreadId;
use super::value::{Atom, Store, Value};

/// A test that reads more topics than these is simply repeated after every change.
const MOST_TOPICS: usize = 64;

/// The built-ins whose results depend on nothing but their arguments, or that note what they read.
const REPEATABLE: &[&str] = &[
    "$",
    "$believed",
    "$wait",
    "$bag",
    "in",
    "between",
    "range",
    "#",
    "-",
    "abs",
    "sum",
    "=@",
    "ground",
    "toset",
    "<>",
    "union",
    "inter",
    "diff",
];

/// A hash of a belief or global, or of a belief with one of its arguments.
pub type Topic = u64;

/// The root of a sequence, which may be empty.
pub type Sequence = Option<ThreadId>;

/// What the running test has read. It is `None` once the test has done anything else.
#[derive(Clone, Debug, Default)]
pub struct Reads(Option<Vec<Topic>>);

/// All sequences of one agent.
#[derive(Clone, Debug, Default)]
pub struct Waiters {
    /// Those that wait for the next change. The other sequences are in the queue of ready threads.
    waiting: Sequence,
    nodes: FxHashMap<ThreadId, Node>,
    readers: FxHashMap<Topic, FxHashSet<ThreadId>>,
}

#[derive(Clone, Debug, Default)]
struct Node {
    parent: Option<ThreadId>,
    children: [Sequence; 2],
    is_unsettled: bool,
    holds_unsettled: bool,
    topics: Vec<Topic>,
}

pub fn topic_of_name(name: Atom) -> Topic {
    FxBuildHasher.hash_one(name)
}

/// The topics of the compound at `address`: one for each ground argument, and then its name's.
/// A fact belongs to all of its topics, and a call reads the first of its own.
pub fn topics<'a>(
    store: &'a Store,
    address: usize,
    budget: &'a Budget,
) -> impl Iterator<Item = Topic> + 'a {
    let (name, arguments) = store.parts(address);
    let is_ground = move |(_, argument): &(usize, &Value)| store.is_ground(**argument, budget);
    let ground = arguments.iter().enumerate().filter(is_ground);
    ground
        .map(move |(at, argument)| {
            FxBuildHasher.hash_one((name, at, store.digest(*argument, budget)))
        })
        .chain([topic_of_name(name)])
}

impl Reads {
    pub fn begin() -> Self {
        Self(Some(Vec::new()))
    }

    #[inline]
    pub fn is_tracking(&self) -> bool {
        self.0.is_some()
    }

    pub fn note(&mut self, topic: impl FnOnce() -> Option<Topic>) {
        if let Some(topics) = &mut self.0 {
            topics.extend(topic());
        }
        self.0.take_if(|topics| topics.len() > MOST_TOPICS);
    }

    pub fn note_builtin(&mut self, name: &str) {
        self.0.take_if(|_| !REPEATABLE.contains(&name));
    }
}

impl Waiters {
    pub fn has_readers(&self) -> bool {
        !self.readers.is_empty()
    }

    /// Puts a thread at the end of those that wait.
    pub fn add(&mut self, thread: ThreadId, Reads(topics): Reads) {
        let is_unsettled = topics.is_none();
        let topics = topics.unwrap_or_default();
        for topic in &topics {
            self.readers.entry(*topic).or_default().insert(thread);
        }
        let node = Node {
            is_unsettled,
            holds_unsettled: is_unsettled,
            topics,
            ..Node::default()
        };
        self.nodes.insert(thread, node);
        self.waiting = self.join(self.waiting, Some(thread));
    }

    /// Unsettles the readers of the topics, and gives all who waited, for the queue.
    pub fn wake_all(&mut self, changed: impl Iterator<Item = Topic>) -> Sequence {
        for topic in changed {
            let readers = self.readers.remove(&topic).unwrap_or_default();
            readers.into_iter().for_each(|thread| self.unsettle(thread));
        }
        self.waiting.take()
    }

    /// Takes a thread out of those that wait, and tells whether it was among them. One that is in
    /// the queue already stays there, and will be given its turn.
    pub fn withdraw(&mut self, thread: ThreadId) -> bool {
        let ancestors = std::iter::successors(Some(thread), |id| self.nodes[id].parent);
        if ancestors.last() != self.waiting {
            self.unsettle(thread);
            return false;
        }
        let [before, after] = self.take_out(thread);
        self.waiting = self.join(before, after);
        true
    }

    /// Sends the settled threads at the front of a queued sequence back to waiting. Gives the first
    /// unsettled one, and those behind it.
    pub fn next_to_test(&mut self, queued: ThreadId) -> Option<(ThreadId, Sequence)> {
        let mut first = queued;
        if !self.nodes[&first].holds_unsettled {
            self.waiting = self.join(self.waiting, Some(queued));
            return None;
        }
        loop {
            let node = &self.nodes[&first];
            first = match node.children {
                [Some(left), _] if self.nodes[&left].holds_unsettled => left,
                [_, Some(right)] if !node.is_unsettled => right,
                _ => break,
            };
        }
        let [settled, rest] = self.take_out(first);
        self.waiting = self.join(self.waiting, settled);
        Some((first, rest))
    }

    fn node(&mut self, thread: ThreadId) -> &mut Node {
        self.nodes
            .get_mut(&thread)
            .expect("a sequence holds only threads that were added")
    }

    fn unsettle(&mut self, thread: ThreadId) {
        self.node(thread).is_unsettled = true;
        let mut next = Some(thread);
        while let Some(node) = next.map(|id| self.node(id)) {
            node.holds_unsettled = true;
            next = node.parent;
        }
    }

    /// Gives `parent` a new child on one side, and makes it a root.
    fn attach(&mut self, parent: ThreadId, side: usize, child: Sequence) -> Sequence {
        if let Some(child) = child {
            self.node(child).parent = Some(parent);
        }
        self.node(parent).children[side] = child;
        let mut children = self.nodes[&parent].children.into_iter().flatten();
        let below = children.any(|child| self.nodes[&child].holds_unsettled);
        let node = self.node(parent);
        (node.holds_unsettled, node.parent) = (below || node.is_unsettled, None);
        Some(parent)
    }

    fn join(&mut self, front: Sequence, back: Sequence) -> Sequence {
        let (Some(one), Some(other)) = (front, back) else {
            return front.or(back);
        };
        let priority = |thread: ThreadId| {
            (thread ^ (thread >> 3))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .swap_bytes()
                .wrapping_mul(0xbf58_476d_1ce4_e5b9)
        };
        if priority(one) > priority(other) {
            let joined = self.join(self.nodes[&one].children[1], back);
            self.attach(one, 1, joined)
        } else {
            let joined = self.join(front, self.nodes[&other].children[0]);
            self.attach(other, 0, joined)
        }
    }

    /// Forgets a thread, and gives the parts of its sequence before and after it.
    fn take_out(&mut self, thread: ThreadId) -> [Sequence; 2] {
        let Node {
            mut parent,
            children: mut parts,
            topics,
            ..
        } = self.nodes.remove(&thread).unwrap_or_default();
        for topic in topics {
            if self
                .readers
                .get_mut(&topic)
                .is_some_and(|readers| readers.remove(&thread) && readers.is_empty())
            {
                self.readers.remove(&topic);
            }
        }
        parts
            .into_iter()
            .flatten()
            .for_each(|part| self.node(part).parent = None);
        let mut below = thread;
        while let Some(above) = parent {
            let node = &self.nodes[&above];
            let side = usize::from(node.children[1] == Some(below));
            (parent, below) = (node.parent, above);
            // An ancestor that was reached from its right comes before the thread, and vice versa.
            parts[1 - side] = self.attach(above, side, parts[1 - side]);
        }
        parts
    }
}

//! Sets, whose elements are ground, distinct and in term order.
//!
//! A small set is a compound of its elements. A large one holds a treap (Seidel and Aragon,
//! "Randomized search trees", 1996), so that adding or removing an element copies only one path.
//! Each priority is a hash of its element, so the shape of the tree follows from the elements alone.
//! Equal sets are therefore equal terms, and unification and copying need not know of trees.

use std::cmp::Ordering;

use super::machine::Machine;
use super::value::{Atoms, Store, Value};

/// A set with more elements than these is a tree.
const LARGEST_FLAT: usize = 32;
/// An operand is worked into the other one element at a time if it is smaller by this factor.
const MUCH_SMALLER: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SetOperation {
    Union,
    Intersection,
    Difference,
}

/// A tree is a node, or `Nil`.
#[derive(Clone, Copy)]
struct Node {
    left: Value,
    element: Value,
    right: Value,
    priority: i64,
    size: usize,
}

impl Store {
    fn node(&self, tree: Value) -> Option<Node> {
        let &[
            left,
            element,
            right,
            Value::Integer(priority),
            Value::Integer(size),
        ] = self.arguments_of(tree, Atoms::NODE)?
        else {
            return None;
        };
        let size = size as usize;
        Some(Node {
            left,
            element,
            right,
            priority,
            size,
        })
    }

    /// A copy of `node` with other subtrees.
    fn with_children(&mut self, node: Node, left: Value, right: Value) -> Value {
        let size = |tree| self.node(tree).map_or(0, |node| node.size);
        let size = Value::count(size(left) + 1 + size(right));
        self.compound(
            Atoms::NODE,
            &[
                left,
                node.element,
                right,
                Value::Integer(node.priority),
                size,
            ],
        )
    }

    /// The tree of a large set.
    fn tree_of(&self, set: Value) -> Option<Value> {
        let &[tree] = self.arguments_of(set, Atoms::SET)? else {
            return None;
        };
        self.node(tree).and(Some(tree))
    }

    /// `None` if the value is no set.
    pub fn set_size(&self, set: Value) -> Option<usize> {
        match self.tree_of(set) {
            Some(tree) => Some(self.node(tree)?.size),
            None => Some(self.arguments_of(set, Atoms::SET)?.len()),
        }
    }

    /// The elements in order; `None` if the value is no set.
    pub fn set_elements(&self, set: Value) -> Option<Vec<Value>> {
        match self.tree_of(set) {
            Some(tree) => Some(self.tree_elements(tree)),
            None => Some(self.arguments_of(set, Atoms::SET)?.to_vec()),
        }
    }

    fn tree_elements(&self, mut tree: Value) -> Vec<Value> {
        let (mut elements, mut above) = (Vec::new(), Vec::new());
        loop {
            while let Some(node) = self.node(tree) {
                above.push(node);
                tree = node.left;
            }
            let Some(node) = above.pop() else {
                return elements;
            };
            elements.push(node.element);
            tree = node.right;
        }
    }

    /// Joins two trees. All elements of `left` come before those of `right`, and win a tie.
    fn join(&mut self, left: Value, right: Value) -> Value {
        match (self.node(left), self.node(right)) {
            (None, _) => right,
            (_, None) => left,
            (Some(one), Some(other)) if one.priority >= other.priority => {
                let joined = self.join(one.right, right);
                self.with_children(one, one.left, joined)
            }
            (_, Some(other)) => {
                let joined = self.join(left, other.left);
                self.with_children(other, joined, other.right)
            }
        }
    }

    /// Builds the tree of nodes that are in order.
    fn build_tree(&mut self, nodes: &[Node]) -> Value {
        let highest = (0..nodes.len()).rev().max_by_key(|at| nodes[*at].priority);
        let Some(root) = highest else {
            return Value::Nil;
        };
        let (left, right) = (
            self.build_tree(&nodes[..root]),
            self.build_tree(&nodes[root + 1..]),
        );
        self.with_children(nodes[root], left, right)
    }
}

impl Machine {
    /// The set of any ground values.
    pub fn set(&mut self, elements: Vec<Value>) -> Value {
        let sorted = self.sorted(&elements);
        self.set_of_sorted(&sorted)
    }

    fn leaf(&self, element: Value) -> Node {
        // The digest of neighbouring numbers is too regular to balance a tree, so it is stirred.
        let mut hash = self.core.heap.digest(element, &self.budget);
        for factor in [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb] {
            hash = (hash ^ (hash >> 31)).wrapping_mul(factor);
        }
        Node {
            left: Value::Nil,
            element,
            right: Value::Nil,
            priority: hash as i64,
            size: 1,
        }
    }

    fn set_of_sorted(&mut self, elements: &[Value]) -> Value {
        if elements.len() <= LARGEST_FLAT {
            return self.core.heap.compound(Atoms::SET, elements);
        }
        let leaves: Vec<_> = elements.iter().map(|element| self.leaf(*element)).collect();
        // An interrupt cuts digests short, and equal priorities would make a tree as deep as it is large.
        if self.budget.poll().is_err() {
            return self.core.heap.compound(Atoms::SET, elements);
        }
        let tree = self.core.heap.build_tree(&leaves);
        self.core.heap.compound(Atoms::SET, &[tree])
    }

    fn set_of_tree(&mut self, tree: Value) -> Value {
        let heap = &mut self.core.heap;
        match heap.node(tree) {
            Some(root) if root.size > LARGEST_FLAT => heap.compound(Atoms::SET, &[tree]),
            _ => {
                let elements = heap.tree_elements(tree);
                heap.compound(Atoms::SET, &elements)
            }
        }
    }

    pub fn set_contains(&self, set: Value, sought: Value) -> bool {
        let heap = &self.core.heap;
        let Some(mut tree) = heap.tree_of(set) else {
            let elements = heap.arguments_of(set, Atoms::SET).unwrap_or_default();
            return elements
                .binary_search_by(|element| self.compare(*element, sought))
                .is_ok();
        };
        while let Some(node) = heap.node(tree) {
            tree = match self.compare(sought, node.element) {
                Ordering::Less => node.left,
                Ordering::Equal => return true,
                Ordering::Greater => node.right,
            };
        }
        false
    }

    /// The trees of the elements before `at` and after it.
    fn split(&mut self, tree: Value, at: Value) -> (Value, Value) {
        let Some(node) = self.core.heap.node(tree) else {
            return (Value::Nil, Value::Nil);
        };
        match self.compare(at, node.element) {
            Ordering::Equal => (node.left, node.right),
            Ordering::Less => {
                let (before, after) = self.split(node.left, at);
                (
                    before,
                    self.core.heap.with_children(node, after, node.right),
                )
            }
            Ordering::Greater => {
                let (before, after) = self.split(node.right, at);
                (self.core.heap.with_children(node, node.left, before), after)
            }
        }
    }

    /// Adds each element to a tree, or removes it.
    fn edit_tree(&mut self, mut tree: Value, elements: &[Value], adds: bool) -> Value {
        for &element in elements {
            let (mut before, after) = self.split(tree, element);
            if adds {
                let leaf = self.leaf(element);
                let leaf = self.core.heap.with_children(leaf, Value::Nil, Value::Nil);
                before = self.core.heap.join(before, leaf);
            }
            tree = self.core.heap.join(before, after);
        }
        self.set_of_tree(tree)
    }

    /// Both operands must be sets.
    pub fn combine_sets(&mut self, operation: SetOperation, left: Value, right: Value) -> Value {
        use SetOperation::{Difference, Intersection, Union};
        let heap = &self.core.heap;
        let [left_size, right_size] = [left, right].map(|set| heap.set_size(set).unwrap_or(0));
        let elements = |set| heap.set_elements(set).unwrap_or_default();
        let (small, large) = if left_size < right_size {
            (left, right)
        } else {
            (right, left)
        };
        let is_lopsided = left_size.min(right_size) * MUCH_SMALLER < left_size.max(right_size);
        if let Some(tree) = heap.tree_of(large).filter(|_| is_lopsided) {
            let mut few = elements(small);
            if operation == Union || (operation == Difference && large == left) {
                return self.edit_tree(tree, &few, operation == Union);
            }
            few.retain(|element| self.set_contains(large, *element) == (operation == Intersection));
            return self.set_of_sorted(&few);
        }
        let keeps = |order: Ordering| match operation {
            Union => true,
            Intersection => order.is_eq(),
            Difference => order.is_lt(),
        };
        let merged = self.merge(&elements(left), &elements(right), keeps);
        self.set_of_sorted(&merged)
    }
}

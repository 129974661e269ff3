//! Finds the living object of a given age rank without tidying the roster.
//!
//! `RandomElement(All(c))` needs the k-th oldest object. If objects are removed between such draws,
//! tidying the roster for each would take quadratic time. A Fenwick tree (1994) over the roster
//! counts the living entries, and finds one by its rank in logarithmic time.

use super::{REMOVED, Table};

/// Node `n`, counted from 1, has the number of living objects among the `n & -n` entries of the
/// roster that end with the `n`-th. It covers a start of the roster, and is emptied by a tidying.
pub(super) type Ranks = Vec<u32>;

fn span(node: usize) -> usize {
    node & node.wrapping_neg()
}

impl Table {
    /// The slot of the living object that has `rank` older ones.
    #[inline]
    pub fn slot_of_rank(&mut self, rank: usize) -> u32 {
        if self.roster.len() == self.living {
            return self.roster[rank];
        }
        self.extend_ranks();
        let (tree, mut passed, mut left) = (&self.ranks, 0, rank as u32);
        for step in (0..=tree.len().ilog2()).rev().map(|power| 1 << power) {
            if let Some(&count) = tree.get(passed + step - 1).filter(|&&count| count <= left) {
                (passed, left) = (passed + step, left - count);
            }
        }
        self.roster[passed]
    }

    fn extend_ranks(&mut self) {
        let tree = &mut self.ranks;
        for node in tree.len() + 1..=self.roster.len() {
            let is_alive = self.flags[self.roster[node - 1] as usize] & REMOVED == 0;
            let children = (0..node.trailing_zeros()).map(|power| tree[node - (1 << power) - 1]);
            tree.push(u32::from(is_alive) + children.sum::<u32>());
        }
    }

    /// Takes an object that is being removed out of the counts. The roster ascends by id.
    #[inline(never)]
    pub(super) fn unrank(&mut self, slot: usize) {
        let older = |&other: &u32| self.ids[other as usize] < self.ids[slot];
        let mut node = self.roster.partition_point(older) + 1;
        while let Some(count) = self.ranks.get_mut(node - 1) {
            *count -= 1;
            node += span(node);
        }
    }
}

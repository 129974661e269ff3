//! Finds what depends on itself, and an order for the rest.

/// Nodes are numbered as they are added.
#[derive(Default)]
pub struct Graph {
    /// For each node, where its edges end in `edges`.
    ends: Vec<usize>,
    edges: Vec<u32>,
}

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

impl Graph {
    pub fn add_node(&mut self, successors: impl IntoIterator<Item = u32>) {
        self.edges.extend(successors);
        self.ends.push(self.edges.len());
    }

    /// Adds the nodes of `other`, whose edges count into the whole graph already.
    pub fn append(&mut self, other: &Self) {
        self.ends
            .extend(other.ends.iter().map(|end| end + self.edges.len()));
        self.edges.extend(&other.edges);
    }

    pub fn successors(&self, node: u32) -> &[u32] {
        let start = node
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous as usize]);
        &self.edges[start..self.ends[node as usize]]
    }

    /// Visits the strongly connected components that can be reached from `roots`, each after those
    /// that it leads to. This is Tarjan's algorithm, with a stack of its own.
    pub fn for_each_component(
        &self,
        roots: impl Iterator<Item = u32>,
        mut visit: impl FnMut(&[u32]),
    ) {
        // For an open node, the lowest position in `open` that it is known to reach, from 1.
        let mut lowest = vec![UNSEEN; self.ends.len()];
        let (mut open, mut path) = (Vec::new(), Vec::new());
        for root in roots {
            let mut entering = Some(root).filter(|root| lowest[*root as usize] == UNSEEN);
            loop {
                if let Some(node) = entering.take() {
                    open.push(node);
                    lowest[node as usize] = open.len() as u32;
                    path.push((node as usize, open.len(), self.successors(node)));
                }
                let Some((node, position, successors)) = path.last_mut() else {
                    break;
                };
                match successors.split_first() {
                    Some((&next, _)) if lowest[next as usize] == UNSEEN => entering = Some(next),
                    Some((&next, rest)) => {
                        lowest[*node] = lowest[*node].min(lowest[next as usize]);
                        *successors = rest;
                    }
                    None => {
                        if lowest[*node] as usize == *position {
                            visit(&open[*position - 1..]);
                            open.drain(*position - 1..)
                                .for_each(|done| lowest[done as usize] = DONE);
                        }
                        path.pop();
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Graph;

    #[test]
    fn components_come_after_what_they_lead_to() {
        let mut graph = Graph::default();
        for successors in [&[1, 4][..], &[2], &[3, 1], &[], &[2, 4], &[0]] {
            graph.add_node(successors.iter().copied());
        }
        let mut components = Vec::new();
        graph.for_each_component(0..1, |component| components.push(component.to_vec()));
        assert_eq!(components, [vec![3], vec![1, 2], vec![4], vec![0]]);
    }
}

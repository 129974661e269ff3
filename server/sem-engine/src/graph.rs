//! Directed graphs, given as the targets of each node.

/// The nodes from which no cycle can be reached, each after all that it leads to.
pub(crate) fn without_cycles(edges: &[Vec<usize>]) -> Vec<usize> {
    let sources = reversed(edges);
    let mut waiting: Vec<_> = edges.iter().map(Vec::len).collect();
    let mut order: Vec<_> = (0..edges.len())
        .filter(|&node| waiting[node] == 0)
        .collect();
    let mut next = 0;
    while let Some(&node) = order.get(next) {
        next += 1;
        for &source in &sources[node] {
            waiting[source] -= 1;
            if waiting[source] == 0 {
                order.push(source);
            }
        }
    }
    order
}

pub(crate) fn reversed(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut sources = vec![Vec::new(); edges.len()];
    for (source, targets) in edges.iter().enumerate() {
        targets
            .iter()
            .for_each(|&target| sources[target].push(source));
    }
    sources
}

/// By node, whether it can be reached from one of `starts`.
pub(crate) fn reachable(
    edges: &[Vec<usize>],
    starts: impl IntoIterator<Item = usize>,
) -> Vec<bool> {
    let mut is_reached = vec![false; edges.len()];
    let mut pending: Vec<_> = starts.into_iter().collect();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_reached[node], true) {
            pending.extend(&edges[node]);
        }
    }
    is_reached
}

//! Strongly connected components and end components.

use simlens_sim::Stop;

use super::links::{Links, Quotient};
use super::slices::Slices;

const UNSEEN: u32 = u32::MAX;
const DONE: u32 = u32::MAX - 1;
const LARGEST_TRAP: usize = 64;

/// A state whose successors are being visited.
struct Visit {
    state: usize,
    choice: usize,
    edge: usize,
    /// The earliest open state that it is known to reach.
    low: u32,
}

/// The components among the `allowed` states that `roots` reach by `usable` choices, each after
/// all that it leads to. This is Tarjan's algorithm, without recursion.
pub fn strongly_connected(
    links: &Links,
    roots: impl Iterator<Item = usize>,
    allowed: impl Fn(usize) -> bool,
    usable: impl Fn(usize) -> bool,
) -> Result<Slices<u32>, Stop> {
    let mut components = Slices::default();
    // For each open state, its position in `open`.
    let mut places = vec![UNSEEN; links.state_count()];
    let mut open: Vec<u32> = Vec::new();
    let mut path: Vec<Visit> = Vec::new();
    for root in roots {
        let mut entering = Some(root).filter(|root| allowed(*root) && places[*root] == UNSEEN);
        loop {
            if let Some(state) = entering.take() {
                links.budget.poll()?;
                places[state] = open.len() as u32;
                open.push(state as u32);
                path.push(Visit {
                    state,
                    choice: links.choices(state).start,
                    edge: 0,
                    low: places[state],
                });
            }
            let Some(visit) = path.last_mut() else { break };
            match visit.next_successor(links, &usable) {
                Some(next) if !allowed(next) => {}
                Some(next) if places[next] == UNSEEN => entering = Some(next),
                Some(next) => visit.low = visit.low.min(places[next]),
                None => {
                    let (low, place) = (visit.low, places[visit.state]);
                    path.pop();
                    if low == place {
                        components.push(&open[place as usize..]);
                        open.drain(place as usize..)
                            .for_each(|state| places[state as usize] = DONE);
                    } else if let Some(parent) = path.last_mut() {
                        parent.low = parent.low.min(low);
                    }
                }
            }
        }
    }
    Ok(components)
}

impl Visit {
    fn next_successor(&mut self, links: &Links, usable: impl Fn(usize) -> bool) -> Option<usize> {
        while self.choice < links.choices(self.state).end {
            if let Some(successor) = links.successors[self.choice]
                .get(self.edge)
                .filter(|_| usable(self.choice))
            {
                self.edge += 1;
                return Some(*successor as usize);
            }
            (self.choice, self.edge) = (self.choice + 1, 0);
        }
        None
    }
}

/// Makes one node of each largest set of `allowed` states in which a strategy can go round for
/// ever. What is left has no such sets but single nodes, so its equations have one solution.
pub fn collapse_end_components(links: &Links, allowed: &[bool]) -> Result<Quotient, Stop> {
    let count = links.state_count();
    // Choices that stay put join no states, and would only keep hopeless ones in the running.
    let may_join = |(choice, owner): (usize, &u32)| {
        allowed[*owner as usize] && links.successors[choice] != [*owner]
    };
    let mut usable: Vec<_> = links.owners.iter().enumerate().map(may_join).collect();
    let mut remaining: Vec<_> = (0..count)
        .map(|state| {
            links
                .choices(state)
                .filter(|choice| usable[*choice])
                .count()
        })
        .collect();
    let mut rounds = 0;
    loop {
        let components = strongly_connected(
            links,
            0..count,
            |state| remaining[state] > 0,
            |choice| usable[choice],
        )?;
        let mut quotient = Quotient::identity(count);
        components
            .iter()
            .for_each(|component| quotient.merge(component));
        let mut doomed: Vec<_> = (0..usable.len())
            .filter(|choice| usable[*choice] && links.leaves(*choice, &quotient))
            .collect();
        if doomed.is_empty() {
            return Ok(quotient);
        }
        // A chain of small components would lose one in each round, so later rounds look for those.
        rounds += 1;
        let largest_trap = if rounds > 2 { LARGEST_TRAP } else { 1 };
        while let Some(choice) = doomed.pop() {
            links.budget.poll()?;
            let owner = links.owners[choice] as usize;
            if !std::mem::take(&mut usable[choice]) {
                continue;
            }
            remaining[owner] -= 1;
            let trap = trap(links, owner, &usable, largest_trap).unwrap_or_default();
            let ways_in = trap.iter().flat_map(|state| links.incoming(*state));
            doomed.extend(
                ways_in
                    .filter(|(choice, from)| usable[*choice] && !trap.contains(from))
                    .map(|(choice, _)| choice),
            );
        }
    }
}

/// All that usable choices reach from `start`, if that is at most `largest` states. No choice that
/// enters these from outside can be part of a loop.
fn trap(links: &Links, start: usize, usable: &[bool], largest: usize) -> Option<Vec<usize>> {
    let mut states = vec![start];
    let mut next = 0;
    while let Some(&state) = states.get(next) {
        let choices = links.choices(state).filter(|choice| usable[*choice]);
        for successor in choices.flat_map(|choice| &links.successors[choice]) {
            if !states.contains(&(*successor as usize)) {
                states.push(*successor as usize);
            }
            if states.len() > largest {
                return None;
            }
        }
        next += 1;
    }
    Some(states)
}

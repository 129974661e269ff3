//! Strongly connected components, and end components: the sets of states in which a strategy can
//! stay for ever. Those are found by splitting into components and dropping the choices that leave
//! one, again and again (de Alfaro, "Formal verification of probabilistic systems", 1997).

use simlens_sim::Stop;

use super::mdp::{Mdp, Quotient};
use super::slices::Slices;

const UNSEEN: u32 = u32::MAX;
const DONE: u32 = u32::MAX - 1;
const LARGEST_TRAP: usize = 64;

/// A state whose successors are being visited.
struct Visit {
    state: u32,
    choice: u32,
    edge: u32,
    /// The earliest open state that it is known to reach.
    low: u32,
}

/// The components among the `allowed` states that `roots` reach by `usable` choices, each after
/// all that it leads to. This is Tarjan's algorithm, without recursion.
pub fn strongly_connected(
    mdp: &Mdp,
    roots: impl Iterator<Item = usize>,
    allowed: impl Fn(usize) -> bool,
    usable: impl Fn(usize) -> bool,
) -> Result<Slices<u32>, Stop> {
    let mut components = Slices::default();
    // For each open state, its position in `open`.
    let mut places = vec![UNSEEN; mdp.state_count()];
    let mut open: Vec<u32> = Vec::new();
    let mut path: Vec<Visit> = Vec::new();
    for root in roots {
        let mut entering = Some(root).filter(|root| allowed(*root) && places[*root] == UNSEEN);
        loop {
            if let Some(state) = entering.take() {
                mdp.budget().poll()?;
                places[state] = open.len() as u32;
                open.push(state as u32);
                path.push(Visit {
                    state: state as u32,
                    choice: mdp.all_choices(state).start as u32,
                    edge: 0,
                    low: places[state],
                });
            }
            let Some(visit) = path.last_mut() else { break };
            match visit.next_successor(mdp, &usable) {
                Some(next) if !allowed(next) => {}
                Some(next) if places[next] == UNSEEN => entering = Some(next),
                Some(next) => visit.low = visit.low.min(places[next]),
                None => {
                    let (low, place) = (visit.low, places[visit.state as usize]);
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
    #[inline]
    fn next_successor(&mut self, mdp: &Mdp, usable: impl Fn(usize) -> bool) -> Option<usize> {
        let end = mdp.all_choices(self.state as usize).end;
        while (self.choice as usize) < end {
            let choice = self.choice as usize;
            if mdp.is_enabled(choice)
                && usable(choice)
                && let Some(successor) = mdp.successors(choice).get(self.edge as usize)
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
/// ever by `eligible` choices. What is left has no such sets but single nodes.
pub fn collapse_end_components(
    mdp: &Mdp,
    allowed: &[bool],
    eligible: impl Fn(usize) -> bool,
) -> Result<Quotient, Stop> {
    let count = mdp.state_count();
    let mut usable = vec![false; mdp.choice_count()];
    let mut remaining = vec![0u32; count];
    for state in (0..count).filter(|state| allowed[*state]) {
        for choice in mdp.choices(state) {
            // Choices that stay put join no states, and would only keep hopeless ones in the running.
            let successors = mdp.successors(choice);
            usable[choice] = successors.iter().any(|next| *next as usize != state)
                && successors.iter().all(|next| allowed[*next as usize])
                && eligible(choice);
            remaining[state] += u32::from(usable[choice]);
        }
    }
    if !usable.contains(&true) {
        return Ok(Quotient::default());
    }
    let mut rounds = 0;
    loop {
        let components = strongly_connected(
            mdp,
            0..count,
            |state| remaining[state] > 0,
            |choice| usable[choice],
        )?;
        let mut quotient = Quotient::default();
        components
            .iter()
            .for_each(|component| quotient.merge(component, count));
        let mut doomed: Vec<_> = (0..usable.len())
            .filter(|choice| usable[*choice] && mdp.leaves(*choice, &quotient))
            .collect();
        if doomed.is_empty() {
            return Ok(quotient);
        }
        // A chain of small components would lose one in each round, so later rounds look for those.
        rounds += 1;
        let largest_trap = if rounds > 2 { LARGEST_TRAP } else { 1 };
        while let Some(choice) = doomed.pop() {
            mdp.budget().poll()?;
            let owner = mdp.owner(choice);
            if !std::mem::take(&mut usable[choice]) {
                continue;
            }
            remaining[owner] -= 1;
            let trap = trap(mdp, owner, &usable, largest_trap).unwrap_or_default();
            let ways_in = trap.iter().flat_map(|state| mdp.incoming(*state));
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
fn trap(mdp: &Mdp, start: usize, usable: &[bool], largest: usize) -> Option<Vec<usize>> {
    let mut states = vec![start];
    let mut next = 0;
    while let Some(&state) = states.get(next) {
        let choices = mdp.choices(state).filter(|choice| usable[*choice]);
        for successor in choices.flat_map(|choice| mdp.successors(choice)) {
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

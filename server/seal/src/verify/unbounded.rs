//! Targets over the whole path.
//!
//! Graph algorithms find the states whose value is exactly 0 or 1, and remove the loops in which
//! a strategy could stay for ever. The rest is solved one strongly connected component at a time,
//! by [`super::local`].

use simlens_sim::Stop;

use super::components::{collapse_end_components, strongly_connected};
use super::links::{Links, Quotient};
use super::local::Local;
use super::synthesis::Policy;
use super::{Extremes, Problem, strictly_between};

/// The errors of all components together stay below this share of a value.
const TOLERANCE: f64 = 1e-10;
const NO_CHOICE: u32 = u32::MAX;

/// The solution for `max` or for `min`.
struct Solver<'a> {
    problem: Problem<'a>,
    links: &'a Links<'a>,
    maximise: bool,
    /// Bytes that are in use besides the graph's.
    bytes: usize,
    quotient: Quotient,
    /// For each state.
    values: Vec<f64>,
    is_open: Vec<bool>,
    /// For each state, the choice that it must take, if that matters and is known.
    choices: Vec<u32>,
}

/// With `lane`, which is 0 for `max` and 1 for `min`, also what a strategy for that is made from.
pub fn solve(
    problem: Problem,
    lane: Option<usize>,
    progress: &mut dyn FnMut(u64, Option<u64>),
) -> Result<(Extremes, Option<Policy>), Stop> {
    progress(0, None);
    let bytes = Links::bytes(problem);
    problem.graph.reserve(bytes)?;
    let links = Links::new(problem)?;
    let solve_lane = |own: usize| {
        let mut solver = Solver::new(problem, &links, own == 0, bytes)?;
        solver.solve_components()?;
        Ok((
            solver.values[0],
            (lane == Some(own)).then(|| solver.into_policy()),
        ))
    };
    let solved: Result<Vec<_>, Stop> = problem
        .threads
        .map(vec![0, 1], |own, _| solve_lane(own))
        .into_iter()
        .collect();
    let (values, policies): (Vec<_>, Vec<_>) = solved?.into_iter().unzip();
    // Where the two are equal, their errors must not put them in the wrong order.
    Ok((
        [values[0], values[1].min(values[0])],
        policies.into_iter().flatten().next(),
    ))
}

impl<'a> Solver<'a> {
    fn new(
        problem: Problem<'a>,
        links: &'a Links<'a>,
        maximise: bool,
        bytes: usize,
    ) -> Result<Self, Stop> {
        let count = links.state_count();
        let complement = |set: &[bool]| set.iter().map(|inside| !inside).collect::<Vec<_>>();
        let seeks_decision = maximise == problem.target.holds(true);
        // From which states the best strategy may get to a decided one, and may fail to.
        let (quotient, may_decide, may_miss);
        if seeks_decision {
            may_decide = links.reaching(problem.decided)?;
            quotient = collapse_end_components(links, &may_decide)?;
            may_miss = links.unable_to_avoid(&complement(&may_decide), &quotient, |choice| {
                links.leaves(choice, &quotient)
            })?;
        } else {
            quotient = Quotient::identity(count);
            may_decide = links.unable_to_avoid(problem.decided, &quotient, |_| true)?;
            may_miss = links.reaching(&complement(&may_decide))?;
        }
        let values = may_decide
            .iter()
            .map(|decides| f64::from(u8::from(problem.target.holds(*decides))))
            .collect();
        let is_open = may_decide
            .iter()
            .zip(&may_miss)
            .map(|(decides, misses)| *decides && *misses)
            .collect();
        let mut solver = Self {
            problem,
            links,
            maximise,
            bytes,
            quotient,
            values,
            is_open,
            choices: vec![NO_CHOICE; count],
        };
        solver.keep_clear_of(
            if seeks_decision {
                &may_miss
            } else {
                &may_decide
            },
            seeks_decision,
        );
        Ok(solver)
    }

    /// Gives each node from which the strategy is sure to get its way a choice that keeps it so.
    fn keep_clear_of(&mut self, doubtful: &[bool], must_leave: bool) {
        let links = self.links;
        for node in (0..doubtful.len())
            .filter(|state| !doubtful[*state] && self.quotient.nodes[*state] as usize == *state)
        {
            let is_safe = |choice: &usize| {
                links.successors[*choice]
                    .iter()
                    .all(|successor| !doubtful[*successor as usize])
                    && (!must_leave || links.leaves(*choice, &self.quotient))
            };
            if let Some(choice) = self
                .quotient
                .members(node)
                .flat_map(|state| links.choices(state))
                .find(is_safe)
            {
                self.choices[links.owners[choice] as usize] = choice as u32;
            }
        }
    }

    fn solve_components(&mut self) -> Result<(), Stop> {
        let count = self.values.len();
        let components =
            strongly_connected(self.links, 0..1, |state| self.is_open[state], |_| true)?;
        let cyclic: usize = components
            .iter()
            .map(<[u32]>::len)
            .filter(|size| *size > 1)
            .sum();
        let mut places = vec![0; count];
        for component in components.iter() {
            // Backwards, the states nearest to the way out come first.
            let nodes: Vec<_> = component
                .iter()
                .rev()
                .map(|state| *state as usize)
                .filter(|state| self.quotient.nodes[*state] as usize == *state)
                .collect();
            nodes
                .iter()
                .enumerate()
                .for_each(|(place, node)| places[*node] = place as u32);
            let local = self.local(&nodes, &places)?;
            let tolerance = TOLERANCE * component.len() as f64 / cyclic.max(1) as f64;
            let room = self
                .problem
                .graph
                .setup
                .budget
                .max_memory
                .saturating_sub(self.problem.graph.bytes() + self.bytes)
                / 4;
            for (node, (value, choice)) in
                nodes
                    .into_iter()
                    .zip(local.solve(tolerance, room, self.links.budget)?)
            {
                self.choices[self.links.owners[choice] as usize] = choice as u32;
                for state in self.quotient.members(node) {
                    (self.values[state], self.is_open[state]) = (strictly_between(value), false);
                }
            }
        }
        Ok(())
    }

    /// The equations of a component. All that it leads to is solved, so what is open is its own.
    fn local(&self, nodes: &[usize], places: &[u32]) -> Result<Local, Stop> {
        let (graph, links) = (self.problem.graph, self.links);
        let mut local = Local::new(self.maximise);
        for node in nodes {
            links.budget.poll()?;
            for state in self.quotient.members(*node) {
                for (choice, edges) in links.choices(state).zip(graph.patterns(state)) {
                    for (edge, successor) in edges.iter().zip(&links.successors[choice]) {
                        match self.quotient.nodes[*successor as usize] as usize {
                            next if next == *node => {}
                            next if self.is_open[next] => {
                                local.add_edge(places[next], edge.probability())
                            }
                            next => local.add_exit(self.values[next], edge.probability()),
                        }
                    }
                    local.end_choice(choice);
                }
            }
            local.end_node();
            if nodes.len() > 1 {
                graph.reserve(self.bytes + 2 * local.bytes())?;
            }
        }
        Ok(local)
    }

    /// Within a node, the other states must make their way to the one that leaves it.
    fn into_policy(mut self) -> Policy {
        let links = self.links;
        let mut open: Vec<_> = (0..self.choices.len())
            .filter(|state| self.choices[*state] != NO_CHOICE)
            .collect();
        let mut next = 0;
        while let Some(&state) = open.get(next) {
            for (choice, owner) in links.incoming(state) {
                let is_inside = self.quotient.nodes[owner] == self.quotient.nodes[state];
                if self.choices[owner] == NO_CHOICE
                    && is_inside
                    && !links.leaves(choice, &self.quotient)
                {
                    self.choices[owner] = choice as u32;
                    open.push(owner);
                }
            }
            next += 1;
        }
        let own_number = |(state, choice): (usize, &u32)| {
            if *choice == NO_CHOICE {
                0
            } else {
                choice - links.choices(state).start as u32
            }
        };
        Policy::Memoryless {
            choices: self.choices.iter().enumerate().map(own_number).collect(),
            values: self.values,
        }
    }
}

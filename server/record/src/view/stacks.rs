//! What the view keeps of agents that follow rules: each change of a task's stack, and of a percept.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use serde::Serialize;
use simlens_sim::{ActiveCall, AgentChange, AgentEvent};

use super::budget::{self, Allowance, MIB, shorten};
use super::ends::Ends;
use super::{Place, Places};

/// For each end of the run.
const CHANGES: Allowance = Allowance {
    count: 20_000,
    bytes: 3 * MIB,
};
/// How many facts of one percept, and how many actions of one task, a change lists.
const MOST_LISTED: usize = 12;

pub struct Stacks {
    pub changes: Ends<LaneChange>,
    /// The present facts of each percept of each agent. A change lists them all, so that it can be
    /// drawn even if the changes before it have been left out.
    facts: BTreeMap<(String, String), IndexSet<String>>,
}

/// From `time` on, a task or a percept is in a new state. With no lane, only the clock has moved.
#[derive(Serialize)]
pub struct LaneChange {
    /// The last step that was complete.
    step: u64,
    time: f64,
    agent: String,
    lane: Option<String>,
    /// Only a task has a stack.
    calls: Option<Vec<Call>>,
    /// A task's actions, or a percept's facts.
    terms: Vec<String>,
}

#[derive(Serialize)]
struct Call {
    call: String,
    rule: Option<u32>,
    text: String,
    place: Option<Place>,
    fired: bool,
}

impl Stacks {
    pub fn new() -> Self {
        Self {
            changes: Ends::new(CHANGES),
            facts: BTreeMap::new(),
        }
    }

    pub fn record(&mut self, event: AgentEvent, step: u64, places: &Places) {
        let mut push = |lane: Option<&str>, calls, terms| {
            self.changes.push(LaneChange {
                step,
                time: event.time,
                agent: shorten(&event.agent, budget::NAME),
                lane: lane.map(|lane| shorten(lane, budget::NAME)),
                calls,
                terms,
            });
        };
        match &event.change {
            AgentChange::Clock => push(None, None, Vec::new()),
            AgentChange::Stack {
                task,
                calls,
                actions,
            } => {
                let call = |call: &ActiveCall| Call {
                    call: shorten(&call.call, budget::NAME),
                    rule: call.rule,
                    text: shorten(&call.text, budget::SENTENCE),
                    place: call.site.and_then(|site| places.place(site)),
                    fired: call.has_fired,
                };
                push(
                    Some(task),
                    Some(calls.iter().map(call).collect()),
                    listed(actions.iter()),
                );
            }
            AgentChange::Percepts { removed, added } => {
                let mut changed = IndexSet::new();
                for (position, fact) in removed.iter().chain(added).enumerate() {
                    let name = fact.split('(').next().unwrap_or_default();
                    let key = (event.agent.clone(), name.to_owned());
                    let facts = self.facts.entry(key.clone()).or_default();
                    if position < removed.len() {
                        facts.swap_remove(fact);
                    } else {
                        facts.insert(fact.clone());
                    }
                    changed.insert(key);
                }
                for key in changed {
                    push(Some(&key.1), None, listed(self.facts[&key].iter()));
                }
            }
        }
    }
}

fn listed<'a>(terms: impl ExactSizeIterator<Item = &'a String>) -> Vec<String> {
    let hidden = terms.len().saturating_sub(MOST_LISTED);
    let shown = terms
        .take(MOST_LISTED)
        .map(|term| shorten(term, budget::NAME));
    shown
        .chain((hidden > 0).then(|| format!("and {hidden} more")))
        .collect()
}

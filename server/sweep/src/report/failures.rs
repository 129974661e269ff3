//! The runs that failed, grouped by their message, with the parameter values at which they did.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use serde_json::{Value as Json, json};
use simlens_sim::words::counted;

use crate::axis::Axis;
use crate::experiment::Experiment;

const MOST_GROUPS: usize = 30;

/// More values of one parameter are given as a span, and past the second limit not at all.
const MOST_LISTED: usize = 12;
const MOST_KNOWN: usize = 10_000;

#[derive(Default)]
pub struct Failures {
    count: u64,
    groups: IndexMap<String, Group>,
}

struct Group {
    count: u64,
    first_run: u64,
    /// For each parameter, the positions of the values at which it has happened.
    positions: Vec<BTreeSet<u64>>,
}

impl Failures {
    pub fn add(&mut self, run: u64, message: &str, positions: &[u64]) {
        self.count += 1;
        let message = without_notes(message);
        if self.groups.len() == MOST_GROUPS && !self.groups.contains_key(message) {
            return;
        }
        let group = self.groups.entry(message.into()).or_insert_with(|| Group {
            count: 0,
            first_run: run,
            positions: vec![BTreeSet::new(); positions.len()],
        });
        group.count += 1;
        for (known, position) in group.positions.iter_mut().zip(positions) {
            if known.len() < MOST_KNOWN {
                known.insert(*position);
            }
        }
    }

    pub fn describe(&self, experiment: &Experiment) -> Option<Json> {
        let groups = self.groups.iter().map(|(message, group)| {
            let places = experiment.vary.iter().zip(&group.positions);
            json!({
                "message": message,
                "count": group.count,
                "firstRun": group.first_run,
                "where": Vec::from_iter(places.filter_map(|(axis, known)| values_text(axis, known))),
            })
        });
        let grouped: u64 = self.groups.values().map(|group| group.count).sum();
        (self.count > 0).then(|| {
            json!({
                "heading": format!("{} failed", counted(self.count, "run")),
                "groups": Vec::from_iter(groups),
                "others": self.count - grouped,
            })
        })
    }
}

/// `None` if it happens at every value of the parameter.
fn values_text(axis: &Axis, positions: &BTreeSet<u64>) -> Option<String> {
    let name = &axis.name;
    if positions.len() as u64 == axis.count() {
        return None;
    }
    if positions.len() == MOST_KNOWN {
        return Some(format!("{name} at {MOST_KNOWN} values or more"));
    }
    let values: IndexSet<_> = positions.iter().map(|at| axis.value(*at)).collect();
    let mut values: Vec<_> = values.into_iter().collect();
    let number = |value: &str| value.parse::<f64>().ok();
    let count = values.len();
    if count <= MOST_LISTED {
        Some(format!("{name} = {}", values.join(", ")))
    } else if values.iter().all(|value| number(value).is_some()) {
        values.sort_by(|one, other| {
            (number(one).unwrap_or(0.0)).total_cmp(&number(other).unwrap_or(0.0))
        });
        Some(format!(
            "{name} at {count} values from {} to {}",
            values[0],
            values[count - 1]
        ))
    } else {
        let first = values[..MOST_LISTED].join(", ");
        Some(format!("{name} = {first} and {} more", count - MOST_LISTED))
    }
}

/// A message ends with who was acting and when, in brackets, which differs from run to run.
fn without_notes(message: &str) -> &str {
    let notes = message.rfind(" (in ").filter(|_| message.ends_with(')'));
    &message[..notes.unwrap_or(message.len())]
}

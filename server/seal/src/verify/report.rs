//! The result of verifying, for people and for programs.

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde_json::{Value, json};
use simlens_sim::{Stop, Verification, Verified};

use super::graph::{Counts, Graph};
use super::path;
use super::problem::Extremes;
use super::witness::Witness;
use crate::engine::strategy::number;
use crate::model::{Extreme, Target};
use crate::words::{amount, probability};

/// The human form shows only the end of a longer path to a deadlock.
const DEADLOCK_STEPS: usize = 10;

pub struct Report {
    counts: Counts,
    explored: usize,
    pub targets: Vec<TargetReport>,
    path_to_deadlock: Option<Vec<String>>,
    pub strategy: Option<String>,
}

pub struct TargetReport {
    text: String,
    title: String,
    steps: Option<u64>,
    is_probability: bool,
    extremes: Extremes,
    /// The text of the requirement, and whether it holds.
    requirement: Option<String>,
    pub holds: Option<bool>,
    pub witness: Option<Witness>,
}

impl Report {
    pub fn new(graph: &Graph) -> Result<Self, Stop> {
        let path = graph
            .first_deadlock
            .map(|state| path::replay(graph, state))
            .transpose()?;
        Ok(Self {
            counts: graph.counts(),
            explored: graph.state_count(),
            targets: Vec::new(),
            path_to_deadlock: path.map(|(lines, _)| lines),
            strategy: None,
        })
    }

    pub fn human(&self) -> String {
        let counted = |count: &BigUint, noun: &str| {
            let plural = if count.to_u64() == Some(1) { "" } else { "s" };
            format!("{count} {noun}{plural}")
        };
        let counts = [
            counted(&self.counts.states, "state"),
            counted(&self.counts.transitions, "transition"),
            counted(&self.counts.deadlocks, "deadlock"),
        ];
        let mut lines = vec![counts.join(", ")];
        for target in &self.targets {
            lines.push(target.line());
            lines.extend(target.witness.iter().flat_map(Witness::lines));
        }
        match self.path_to_deadlock.as_deref() {
            Some([]) => lines.push("the initial state is a deadlock".into()),
            Some(path) if path.len() > DEADLOCK_STEPS => {
                let heading =
                    format!("a shortest path to a deadlock, its last {DEADLOCK_STEPS} steps:");
                lines.push(heading);
                lines.extend_from_slice(&path[path.len() - DEADLOCK_STEPS..]);
            }
            Some(path) => {
                lines.push("a shortest path to a deadlock:".into());
                lines.extend_from_slice(path);
            }
            None => {}
        }
        lines.join("\n") + "\n"
    }

    fn json(&self) -> Value {
        // Beyond 64 bits, readers of JSON keep a double's digits at best.
        let count = |count: &BigUint| match (count.to_u64(), count.to_f64()) {
            (Some(count), _) => json!(count),
            (None, Some(count)) if count.is_finite() => json!(count),
            _ => json!(count.to_string()),
        };
        json!({
            "states": count(&self.counts.states),
            "transitions": count(&self.counts.transitions),
            "deadlocks": count(&self.counts.deadlocks),
            "explored": self.explored,
            "targets": self.targets.iter().map(TargetReport::json).collect::<Vec<_>>(),
        })
    }
}

impl TargetReport {
    pub fn new(target: &Target, extremes: Extremes) -> Self {
        Self {
            text: target.text.clone(),
            title: target.title(),
            steps: target.steps,
            is_probability: target.is_probability(),
            extremes,
            requirement: (target.requirement.as_ref()).map(|wanted| wanted.text.clone()),
            holds: target.meets_requirement(extremes),
            witness: None,
        }
    }

    /// As in `max 1, min 0.5; requirement min >= 0.9 fails`.
    pub fn result(&self) -> String {
        let show = if self.is_probability {
            probability
        } else {
            amount
        };
        let [max, min] = self.extremes.map(show);
        let verdict = self.requirement.as_ref().map(|requirement| {
            let word = if self.holds == Some(true) {
                "holds"
            } else {
                "fails"
            };
            format!("; the requirement {requirement} {word}")
        });
        format!("max {max}, min {min}{}", verdict.unwrap_or_default())
    }

    pub fn line(&self) -> String {
        format!("{}: {}", self.title, self.result())
    }

    fn json(&self) -> Value {
        let [max, min] = self.extremes.map(number);
        let mut json = json!({ "text": self.text, "steps": self.steps, "max": max, "min": min });
        if let Some(holds) = self.holds {
            json["holds"] = holds.into();
        }
        if let Some(witness) = &self.witness {
            let path = witness.path.as_ref();
            json["witness"] = json!(
                path.map(|path| json!({ "probability": path.probability, "path": path.lines }))
            );
        }
        json
    }
}

impl From<Report> for Verified {
    fn from(report: Report) -> Self {
        let mut verified = Self::new(Verification {
            human: report.human(),
            json: format!("{:#}\n", report.json()),
            strategy: report.strategy,
        });
        let states = simlens_sim::Value::Number {
            value: report.counts.states.to_f64().unwrap_or(f64::INFINITY),
            text: report.counts.states.to_string(),
        };
        verified.add_result("states".into(), "states".into(), states);
        for (position, target) in (1..).zip(&report.targets) {
            verified.holds &= target.holds != Some(false);
            for extreme in Extreme::BOTH {
                let name = format!("{}_{position}", extreme.name());
                let value = cell(target.extremes[extreme as usize]);
                verified.add_result(name, target.title.clone(), value);
            }
        }
        verified
    }
}

/// A value for a table, with all its digits.
pub fn cell(value: f64) -> simlens_sim::Value {
    let text = match value {
        _ if value.is_infinite() => "infinity".into(),
        _ if value == 0.0 || (1e-5..1e16).contains(&value) => value.to_string(),
        _ => format!("{value:e}"),
    };
    simlens_sim::Value::Number { value, text }
}

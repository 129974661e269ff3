//! The result of verifying, for people and for programs.

use serde::Serialize;
use simlens_sim::words::counted;
use simlens_sim::{Stop, Verification};

use super::graph::Graph;
use super::{Extremes, path};
use crate::model::Target;
use crate::words::probability;

#[derive(Serialize)]
pub struct Report {
    states: usize,
    transitions: u64,
    deadlocks: u64,
    pub targets: Vec<TargetReport>,
    #[serde(skip)]
    path_to_deadlock: Option<Vec<String>>,
    #[serde(skip)]
    pub strategy: Option<String>,
}

#[derive(Serialize)]
pub struct TargetReport {
    text: String,
    steps: Option<u64>,
    max: f64,
    min: f64,
    #[serde(skip)]
    title: String,
}

impl Report {
    pub fn new(graph: &Graph) -> Result<Self, Stop> {
        let path = graph
            .first_deadlock
            .map(|state| path::replay(graph, state))
            .transpose()?;
        Ok(Self {
            states: graph.state_count(),
            transitions: graph.transitions,
            deadlocks: graph.deadlocks,
            targets: Vec::new(),
            path_to_deadlock: path.map(|(lines, _)| lines),
            strategy: None,
        })
    }

    pub fn add(&mut self, target: &Target, [max, min]: Extremes) {
        self.targets.push(TargetReport {
            text: target.text.clone(),
            steps: target.steps,
            max,
            min,
            title: target.title(),
        });
    }

    pub fn human(&self) -> String {
        let counts = [
            counted(self.states, "state"),
            counted(self.transitions, "transition"),
            counted(self.deadlocks, "deadlock"),
        ];
        let mut lines = vec![counts.join(", ")];
        lines.extend(
            self.targets
                .iter()
                .map(|target| format!("{}: {}", target.title, target.extremes())),
        );
        match self.path_to_deadlock.as_deref() {
            Some([]) => lines.push("the initial state is a deadlock".into()),
            Some(path) => lines.push(format!(
                "a shortest path to a deadlock:\n{}",
                path.join("\n")
            )),
            None => {}
        }
        lines.join("\n") + "\n"
    }
}

impl TargetReport {
    pub fn extremes(&self) -> String {
        format!(
            "max {}, min {}",
            probability(self.max),
            probability(self.min)
        )
    }
}

impl From<Report> for Verification {
    fn from(report: Report) -> Self {
        Self {
            human: report.human(),
            json: format!("{:#}\n", serde_json::json!(report)),
            strategy: report.strategy,
        }
    }
}

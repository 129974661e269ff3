//! `report.html`. This gathers the numbers, and the run view's page draws them:
//! `editors/view/src/report/format.ts` describes what it is given.
//!
//! Each point keeps its own mean. Pooling points would compare unlike things wherever runs fail
//! more at some points than at others, so a sweep that is too large shows only some of its points.

mod failures;
mod outcome;
mod points;

use serde_json::json;
use simlens_sim::StepUnit;
use simlens_sim::words::counted;

use self::failures::Failures;
use self::outcome::Outcome;
use self::points::Points;
use super::experiment::Experiment;
use super::journal::{Cell, Entry, Status};
use super::results::Survey;

/// No more columns than this are shown. The tables have them all.
const MOST_OUTCOMES: usize = 100;

/// The most means, of all columns at all points.
const MOST_MEANS: usize = 200_000;

pub struct Report<'a> {
    experiment: &'a Experiment,
    unit: StepUnit,
    survey: &'a Survey,
    points: Points,
    /// The number of steps, and then each column.
    outcomes: Vec<Outcome<'a>>,
    failures: Failures,
}

impl<'a> Report<'a> {
    pub fn new(experiment: &'a Experiment, unit: StepUnit, survey: &'a Survey) -> Self {
        let names = std::iter::once("steps").chain(survey.columns.keys().map(String::as_str));
        let names: Vec<_> = names.take(MOST_OUTCOMES).collect();
        let points = Points::new(experiment, MOST_MEANS / names.len().max(10));
        let outcome = |name| {
            let parameter = experiment.vary.iter().position(|axis| axis.name == name);
            Outcome::new(name, parameter, points.count())
        };
        Self {
            experiment,
            unit,
            survey,
            outcomes: names.into_iter().map(outcome).collect(),
            points,
            failures: Failures::default(),
        }
    }

    /// Takes in one run, whose point has these `positions`.
    pub fn add(&mut self, entry: &Entry, positions: &[u64]) {
        let record = &entry.record;
        if record.status != Status::Finished {
            return self.failures.add(record.number, &record.message, positions);
        }
        let point = self
            .points
            .index_of(self.experiment.point_of(record.number));
        let steps = record.steps.map_or(Cell::Missing, |steps| {
            Cell::Number(steps.to_string(), Some(steps as f64))
        });
        let cells = std::iter::once(&steps).chain(self.survey.arrange(entry, &record.values));
        for (outcome, cell) in self.outcomes.iter_mut().zip(cells) {
            outcome.add(cell, point, |axis| {
                self.experiment.vary[axis].value(positions[axis])
            });
        }
    }

    pub fn page(&self) -> String {
        let experiment = self.experiment;
        let varied = (experiment.vary.iter()).map(|axis| {
            let values = match axis.is_column() {
                true => "one for each row of the design".into(),
                false => axis.values_text().replace(',', ", "),
            };
            (&axis.name, values)
        });
        let set = (experiment.set.iter()).map(|(name, value)| (name, value.clone()));
        let files = experiment.model.iter().map(|file| (&file.name, &file.text));
        let (parameters, points) = self.points.describe(experiment);
        let report = json!({
            "model": experiment.model.first().map_or("", |main| &main.name),
            "summary": self.summary(),
            "settings": Vec::from_iter(varied.chain(set)),
            "seeds": experiment.seeds,
            "isGrid": self.points.is_grid,
            "parameters": parameters,
            "points": points,
            "pointCount": experiment.points(),
            "results": Vec::from_iter(self.outcomes.iter().flat_map(Outcome::results)),
            "resultsLeftOut": self.survey.columns.len() + 1 - self.outcomes.len(),
            "failures": self.failures.describe(experiment),
            "files": Vec::from_iter(files),
        });
        simlens_record::page_holding(&json!({ "report": report }))
    }

    fn summary(&self) -> String {
        let experiment = self.experiment;
        let mut text = format!(
            "{}: {} at {}{}",
            counted(experiment.runs(), "run"),
            counted(experiment.seeds, "seed"),
            if experiment.points() > 1 {
                "each of "
            } else {
                ""
            },
            counted(experiment.points(), "point"),
        );
        if let Some(steps) = experiment.steps.or(self.unit.default_limit) {
            text += &format!(", for at most {}", counted(steps, self.unit.name));
        }
        text
    }
}

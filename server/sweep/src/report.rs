//! `report.html`: one page with no script, whose plots are SVG.

mod grid;
mod markup;
mod plots;
mod scale;

use simlens_sim::StepUnit;
use simlens_sim::words::counted;

use self::grid::Grid;
use self::markup::{element, escape, figure, table};
use super::experiment::Experiment;
use super::results::Survey;
use super::statistics::Sample;

/// No more values than this are plotted. The tables have them all.
const MOST_MEASURES: usize = 100;

/// The most places along a plot and along a heat map. Neighbouring values share one beyond that.
const PLOT_PLACES: u64 = 100;
const MAP_PLACES: u64 = 30;

/// Of two parameters, each gives the other's plot a line for each value, if it has no more than this.
const MOST_LINES: u64 = 6;

pub struct Report<'a> {
    experiment: &'a Experiment,
    unit: StepUnit,
    survey: &'a Survey,
    measures: Vec<Measure<'a>>,
}

struct Measure<'a> {
    name: &'a str,
    overall: Sample,
    /// Whether it only repeats the parameter of its name.
    is_parameter: bool,
    /// One for each parameter.
    plots: Vec<Grid<'a>>,
    /// Over the first two parameters.
    map: Option<Grid<'a>>,
}

impl<'a> Report<'a> {
    pub fn new(experiment: &'a Experiment, unit: StepUnit, survey: &'a Survey) -> Self {
        let measures = survey
            .measures()
            .take(MOST_MEASURES)
            .map(|name| Measure::new(experiment, name))
            .collect();
        Self {
            experiment,
            unit,
            survey,
            measures,
        }
    }

    /// Takes in one run.
    pub fn add(&mut self, positions: &[u64], measured: &[Option<f64>]) {
        for (measure, value) in self.measures.iter_mut().zip(measured) {
            let Some(value) = *value else { continue };
            measure.overall.add(value);
            measure
                .plots
                .iter_mut()
                .chain(&mut measure.map)
                .for_each(|grid| grid.add(positions, value));
            if measure.is_parameter {
                let mut parameters = self
                    .experiment
                    .vary
                    .iter()
                    .zip(self.experiment.values(positions));
                measure.is_parameter = parameters
                    .any(|(axis, given)| axis.name == measure.name && given.parse() == Ok(value));
            }
        }
    }

    pub fn page(&self) -> String {
        let title = escape(&format!(
            "Sweep of {}",
            self.experiment.model.first().map_or("", |main| &main.name)
        ));
        let head = [
            "<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
            &element("title", &title),
            &element("style", include_str!("report/style.css")),
        ];
        let body = [
            element("h1", &title),
            self.settings(),
            self.failures(),
            self.plots(),
            self.overall(),
            self.model(),
        ];
        format!(
            "<!doctype html>\n<html lang=\"en\">\n{}{}</html>\n",
            element("head", &head.concat()),
            element("body", &body.concat())
        )
    }

    fn settings(&self) -> String {
        let experiment = self.experiment;
        let (runs, points) = (
            counted(experiment.runs(), "run"),
            counted(experiment.points(), "point"),
        );
        let mut text = format!(
            "{runs}: {} at each of {points}",
            counted(experiment.seeds, "seed")
        );
        if let Some(steps) = experiment.steps.or(self.unit.default_limit) {
            text += &format!(", for at most {}", counted(steps, self.unit.name));
        }
        let varied = experiment
            .vary
            .iter()
            .map(|axis| vec![axis.name.clone(), axis.values_text().replace(',', ", ")]);
        let set = experiment
            .set
            .iter()
            .map(|(name, value)| vec![name.clone(), value.clone()]);
        element("p", &(text + ".")) + &table(&["parameter", "values"], varied.chain(set))
    }

    fn failures(&self) -> String {
        let failures = &self.survey.failures;
        if failures.count == 0 {
            return String::new();
        }
        let rows = failures
            .first
            .iter()
            .map(|(run, message)| vec![run.to_string(), message.clone()]);
        let note =
            "They are left out of all figures. <code>runs.csv</code> has the message of each.";
        let heading = element("h2", &format!("{} failed", counted(failures.count, "run")));
        element(
            "section class=\"failures\"",
            &(heading + &element("p", note) + &table(&["run", "message"], rows)),
        )
    }

    fn plots(&self) -> String {
        let varies = |measure: &&Measure<'_>| {
            !measure.is_parameter
                && measure
                    .overall
                    .deviation()
                    .is_some_and(|spread| spread > 0.0)
        };
        let sections: Vec<_> = self
            .measures
            .iter()
            .filter(varies)
            .filter_map(Measure::section)
            .collect();
        if sections.is_empty() {
            return String::new();
        }
        let note = match self.experiment.seeds {
            1 => {
                "Each point is the value at the end of a run. With <code>--seeds</code> it gets an interval."
            }
            _ => {
                "Each point is the mean of the values at the ends of its runs, with its 95% interval."
            }
        };
        element("p", note) + &sections.concat()
    }

    fn overall(&self) -> String {
        let shown = |value: Option<f64>| value.map(figure).unwrap_or_default();
        let rows = self.measures.iter().map(|Measure { name, overall, .. }| {
            let interval = overall
                .interval()
                .map(|(low, high)| format!("{} to {}", figure(low), figure(high)));
            vec![
                name.to_string(),
                overall.count.to_string(),
                shown(overall.mean()),
                shown(overall.deviation()),
                interval.unwrap_or_default(),
            ]
        });
        let mut note = "A value that never varies has no plot. <code>summary.csv</code> has these figures for each point.".to_owned();
        if self.survey.measures().count() > MOST_MEASURES {
            note += &format!(" This page shows only the first {MOST_MEASURES} values.");
        }
        element("h2", "Over all runs")
            + &element("p", &note)
            + &table(
                &["value", "runs", "mean", "deviation", "95% interval"],
                rows,
            )
    }

    fn model(&self) -> String {
        let files = self.experiment.model.iter().map(|file| {
            element(
                "details",
                &(element("summary", &escape(&file.name)) + &element("pre", &escape(&file.text))),
            )
        });
        element("h2", "The model") + &files.collect::<String>()
    }
}

impl<'a> Measure<'a> {
    fn new(experiment: &'a Experiment, name: &'a str) -> Self {
        let axes = &experiment.vary;
        let plot = |across: usize| {
            let lines = (axes.len() == 2)
                .then(|| 1 - across)
                .filter(|other| axes[*other].count() <= MOST_LINES);
            Grid::new(axes, across, lines, PLOT_PLACES)
        };
        Self {
            name,
            overall: Sample::default(),
            is_parameter: axes.iter().any(|axis| axis.name == name),
            plots: (0..axes.len()).map(plot).collect(),
            map: (axes.len() >= 2).then(|| Grid::new(axes, 0, Some(1), MAP_PLACES)),
        }
    }

    fn section(&self) -> Option<String> {
        let figures: String = self
            .plots
            .iter()
            .map(plots::lines)
            .chain(self.map.iter().map(plots::heat_map))
            .collect();
        let content =
            element("h2", &escape(self.name)) + &element("div class=\"figures\"", &figures);
        (!figures.is_empty()).then(|| element("section", &content))
    }
}

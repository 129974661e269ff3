//! What the view knows of a model before it runs.

use std::cell::OnceCell;

use serde::Serialize;
use simlens_base::text::{Position, Text, Unit};
use simlens_base::{FilePath, TextSize};
use simlens_model::Change;
use simlens_sim::scene::{StateChart, StateKind, TargetCurve};
use simlens_sim::{Program, RunSettings, Site, SourceText};

use super::budget::{self, shorten};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Model {
    /// Each source's path from the main file's folder, so that a page can be passed on without
    /// telling where it was made. The first is the main file.
    sources: Vec<String>,
    unit: &'static str,
    /// By how much the model's clock, during a step, is behind the number of that step. Rounds count
    /// their time from 0, so what is printed at time 5 belongs with the state after 5 rounds.
    clock_lag: u8,
    /// `None` if only a state chart is shown.
    run: Option<Settings>,
    charts: Vec<Chart>,
    curves: Vec<Curve>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Settings {
    /// As text, since JavaScript's numbers cannot hold every seed.
    seed: String,
    set: Vec<String>,
    set_at: Vec<String>,
}

#[derive(Serialize)]
struct Chart {
    class: String,
    states: Vec<State>,
    transitions: Vec<Transition>,
}

#[derive(Serialize)]
struct State {
    name: String,
    kind: StateKind,
    place: Option<Place>,
}

#[derive(Serialize)]
struct Transition {
    from: usize,
    to: usize,
    condition: Option<String>,
    place: Option<Place>,
}

#[derive(Serialize)]
struct Curve {
    title: String,
    steps: Vec<usize>,
    lines: Vec<(String, Vec<f64>)>,
    bound: Option<u64>,
    results: Vec<f64>,
}

/// A position in one of [`Model::sources`], from 0 and in UTF-16 units, as VS Code counts.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Place {
    source: u32,
    line: u32,
    column: u32,
}

/// Turns sites into places.
pub struct Places(Vec<(SourceText, OnceCell<Text>)>);

impl Model {
    pub fn of_run(program: &dyn Program, settings: &RunSettings, places: &Places) -> Self {
        let overrides = settings.overrides.iter();
        let run = Settings {
            seed: settings.seed.to_string(),
            set_at: Vec::new(),
            set: overrides
                .map(|set| shorten(&format!("{}={}", set.name, set.value), budget::NAME))
                .collect(),
        };
        Self {
            sources: places.paths(),
            unit: program.step_unit().name,
            clock_lag: u8::from(program.step_unit().name == "round"),
            run: Some(run),
            charts: program
                .state_charts()
                .iter()
                .map(|chart| Chart::new(chart, places))
                .collect(),
            curves: program
                .target_curves(settings)
                .into_iter()
                .map(Curve::new)
                .collect(),
        }
    }

    pub fn set_changes(&mut self, changes: &[Change]) {
        let text = |Change { step, value }: &Change| {
            shorten(
                &format!("{step}:{}={}", value.name, value.value),
                budget::NAME,
            )
        };
        if let Some(run) = &mut self.run {
            run.set_at = changes.iter().map(text).collect();
        }
    }

    pub fn of_chart(program: &dyn Program, class: &str, places: &Places) -> Option<Self> {
        let charts = program.state_charts();
        let chart = charts.iter().find(|chart| chart.class == class)?;
        Some(Self {
            sources: places.paths(),
            unit: program.step_unit().name,
            clock_lag: 0,
            run: None,
            charts: vec![Chart::new(chart, places)],
            curves: Vec::new(),
        })
    }
}

impl Chart {
    fn new(chart: &StateChart, places: &Places) -> Self {
        let states = chart.states.iter().map(|state| State {
            name: shorten(&state.name, budget::NAME),
            kind: state.kind,
            place: state.site.and_then(|site| places.place(site)),
        });
        let transitions = chart.transitions.iter().map(|transition| Transition {
            from: transition.from,
            to: transition.to,
            condition: transition
                .condition
                .as_ref()
                .map(|text| shorten(text, budget::SENTENCE)),
            place: places.place(transition.site),
        });
        Self {
            class: shorten(&chart.class, budget::NAME),
            states: states.collect(),
            transitions: transitions.collect(),
        }
    }
}

impl Curve {
    fn new(target: TargetCurve) -> Self {
        let curve = target.curve;
        let length = curve
            .lines
            .iter()
            .map(|(_, values)| values.len())
            .min()
            .unwrap_or(0);
        let stride = length.div_ceil(budget::CURVE_POINTS).max(1);
        let is_kept = |step: &usize| step.is_multiple_of(stride) || step + 1 == length;
        let steps: Vec<_> = (0..length).filter(is_kept).collect();
        let lines = curve.lines.into_iter();
        let lines =
            lines.map(|(name, values)| (name, steps.iter().map(|&at| values[at]).collect()));
        Self {
            title: shorten(&curve.title, budget::SENTENCE),
            lines: lines.collect(),
            steps,
            bound: target.bound,
            results: target.results,
        }
    }
}

impl Places {
    pub fn new(sources: &[SourceText]) -> Self {
        Self(
            sources
                .iter()
                .map(|source| (source.clone(), OnceCell::new()))
                .collect(),
        )
    }

    pub fn place(&self, site: Site) -> Option<Place> {
        let (_, Position { line, column }) = self.locate(site)?;
        Some(Place {
            source: site.source,
            line,
            column,
        })
    }

    /// The line on which a site starts.
    pub fn line(&self, site: Site) -> Option<String> {
        let (text, position) = self.locate(site)?;
        Some(shorten(
            text.slice(text.line_range(position.line)).trim(),
            budget::SENTENCE,
        ))
    }

    fn locate(&self, site: Site) -> Option<(&Text, Position)> {
        let (source, text) = self.0.get(site.source as usize)?;
        let text = text.get_or_init(|| Text::new(&source.text));
        Some((text, text.position(TextSize::new(site.start), Unit::Utf16)))
    }

    /// Each source's path from the main file's folder.
    pub fn paths(&self) -> Vec<String> {
        let paths: Vec<_> = self
            .0
            .iter()
            .map(|(source, _)| FilePath::new(&source.path))
            .collect();
        let from_main = |path: &FilePath| {
            if path.is_absolute() {
                paths[0].route_to(path)
            } else {
                path.to_string()
            }
        };
        paths.iter().map(from_main).collect()
    }
}

//! All that decides an experiment's results, and the order of its runs.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use simlens_base::FilePath;
use simlens_sim::{Override, SourceText};

use super::Arguments;
use super::axis::Axis;
use crate::failure::Failure;
use crate::model::Model;

const MAX_RUNS: u64 = 1_000_000_000;

/// Runs count from 1 and points from 0. The seed changes fastest, then the last axis.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Experiment {
    pub language: String,
    /// The main file first.
    pub model: Vec<ModelFile>,
    pub vary: Vec<Axis>,
    pub seeds: u64,
    pub steps: Option<u64>,
    pub set: BTreeMap<String, String>,
    pub world: Option<String>,
    /// In seconds.
    pub timeout: Option<f64>,
    /// In bytes.
    pub max_memory: Option<usize>,
    pub series: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct ModelFile {
    /// Relative to the main file's folder.
    pub name: String,
    pub text: String,
}

/// What to call each source: the same wherever the model lies and whoever runs it.
pub fn source_names(sources: &[SourceText]) -> Vec<String> {
    let paths: Vec<_> = sources
        .iter()
        .map(|source| FilePath::new(&source.path))
        .collect();
    let name = |path: &FilePath| {
        if path.library_name().is_some() {
            path.to_string()
        } else {
            paths[0].route_to(path)
        }
    };
    paths.iter().map(name).collect()
}

pub fn is_library(source: &SourceText) -> bool {
    FilePath::new(&source.path).library_name().is_some()
}

impl Experiment {
    pub fn new(arguments: &Arguments, model: &Model) -> Result<Self, Failure> {
        if !model.program.has_values() {
            let language = model.language.name();
            return Err(Failure::usage(format!(
                "{language} has no observed values, so it cannot be swept"
            )));
        }
        let sources = model.program.sources();
        let files = sources
            .iter()
            .zip(source_names(sources))
            .filter(|(source, _)| !is_library(source));
        let experiment = Self {
            language: model.language.id().into(),
            model: files
                .map(|(source, name)| ModelFile {
                    name,
                    text: source.text.to_string(),
                })
                .collect(),
            vary: arguments.vary.clone(),
            seeds: arguments.seeds.get(),
            steps: arguments.steps,
            set: arguments
                .model
                .set
                .iter()
                .map(|setting| (setting.name.clone(), setting.value.clone()))
                .collect(),
            world: arguments.world.clone(),
            timeout: arguments
                .limits
                .timeout
                .map(|timeout| timeout.as_secs_f64()),
            max_memory: arguments.limits.max_memory,
            series: arguments.series,
        };
        experiment.check().map_err(Failure::Usage)?;
        Ok(experiment)
    }

    fn check(&self) -> Result<(), String> {
        for (position, axis) in self.vary.iter().enumerate() {
            if self.vary[..position]
                .iter()
                .any(|earlier| earlier.name == axis.name)
            {
                return Err(format!("`{}` is varied twice", axis.name));
            }
            if self.set.contains_key(&axis.name) {
                return Err(format!("`{}` is both varied and set", axis.name));
            }
        }
        let runs = self
            .vary
            .iter()
            .try_fold(self.seeds, |runs, axis| runs.checked_mul(axis.count()));
        match runs {
            Some(..=MAX_RUNS) => Ok(()),
            _ => Err("the experiment has more than the limit of 1,000,000,000 runs".into()),
        }
    }

    pub fn points(&self) -> u64 {
        self.vary.iter().map(Axis::count).product()
    }

    pub fn runs(&self) -> u64 {
        self.points() * self.seeds
    }

    pub fn seed_of(&self, run: u64) -> u64 {
        (run - 1) % self.seeds + 1
    }

    pub fn point_of(&self, run: u64) -> u64 {
        (run - 1) / self.seeds
    }

    /// Where a point lies on each axis.
    pub fn positions(&self, mut point: u64) -> Vec<u64> {
        let mut positions = vec![0; self.vary.len()];
        for (position, axis) in positions.iter_mut().zip(&self.vary).rev() {
            (*position, point) = (point % axis.count(), point / axis.count());
        }
        positions
    }

    pub fn values(&self, positions: &[u64]) -> impl Iterator<Item = Cow<'_, str>> {
        self.vary
            .iter()
            .zip(positions)
            .map(|(axis, position)| axis.value(*position))
    }

    pub fn overrides(&self, positions: &[u64]) -> Vec<Override> {
        let varied = self
            .vary
            .iter()
            .zip(self.values(positions))
            .map(|(axis, value)| Override::new(&axis.name, value));
        self.set
            .iter()
            .map(|(name, value)| Override::new(name, value))
            .chain(varied)
            .collect()
    }

    /// The first thing in which another experiment differs.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let aspects = [
            (
                self.language != other.language || self.model != other.model,
                "the model's text",
            ),
            (self.vary != other.vary, "`--vary`"),
            (self.seeds != other.seeds, "`--seeds`"),
            (self.steps != other.steps, "`--steps`"),
            (self.set != other.set, "`--set`"),
            (self.world != other.world, "`--world`"),
            (self.timeout != other.timeout, "`--timeout`"),
            (self.max_memory != other.max_memory, "`--max-memory`"),
            (self.series != other.series, "`--series`"),
        ];
        aspects
            .into_iter()
            .find_map(|(differs, aspect)| differs.then_some(aspect))
    }
}

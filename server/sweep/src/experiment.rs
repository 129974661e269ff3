//! All that decides an experiment's results, and the order of its runs.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::num::NonZeroU64;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use simlens_base::FilePath;
use simlens_model::{Bundle, Choices, Failure, Model, NamedSources};
use simlens_sim::Override;

use super::Plan;
use super::axis::Axis;

const MAX_RUNS: u64 = 1_000_000_000;

/// Runs count from 1 and points from 0. The seed changes fastest, then the last axis. The columns
/// of a design are the first axes, and count as one.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Experiment {
    pub language: String,
    /// The main file first.
    pub model: Vec<ModelFile>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub data: Vec<DataCopy>,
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub agents: Option<AgentRecording>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub adapt: bool,
    /// The digest of the strategy that the runs follow. The folder keeps a copy of the file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub strategy: Option<String>,
}

/// At which steps each run's agents are kept. The last step always is one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct AgentRecording {
    /// `None` is the last step alone.
    pub every: Option<NonZeroU64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct ModelFile {
    /// Relative to the main file's folder.
    pub name: String,
    pub text: String,
}

/// A data file of the model. The folder keeps a copy, and the digest tells whether it has changed.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct DataCopy {
    /// The copy's name within the folder's `data`.
    pub name: String,
    pub sha256: String,
}

fn data_copies(bundle: &Bundle) -> Vec<DataCopy> {
    let mut copies: Vec<DataCopy> = Vec::new();
    for (path, bytes) in bundle.data() {
        // Files of one name can come from several folders.
        let mut name = path.file_name().to_owned();
        while copies
            .iter()
            .any(|copy| copy.name.eq_ignore_ascii_case(&name))
        {
            name = format!("{}-{name}", copies.len() + 1);
        }
        let sha256 = format!("{:x}", Sha256::digest(bytes));
        copies.push(DataCopy { name, sha256 });
    }
    copies
}

fn digest(path: &std::path::Path) -> std::io::Result<String> {
    let mut hash = Sha256::new();
    std::io::copy(&mut std::fs::File::open(path)?, &mut hash)?;
    Ok(format!("{:x}", hash.finalize()))
}

impl Experiment {
    pub fn new(plan: &Plan, bundle: &Bundle, model: &Model) -> Result<Self, Failure> {
        if !model.program.has_values() {
            let language = model.language.name();
            return Err(Failure::usage(format!(
                "{language} has no observed values, so it cannot be swept"
            )));
        }
        let sources = NamedSources::relative(model.program.sources());
        let files = std::iter::zip(sources.texts, sources.names)
            .filter(|(source, _)| FilePath::new(&source.path).library_name().is_none());
        let (columns, grid): (Vec<_>, Vec<_>) =
            plan.vary.iter().cloned().partition(Axis::is_column);
        let experiment = Self {
            language: model.language.id().into(),
            model: files
                .map(|(source, name)| ModelFile {
                    name,
                    text: source.text.to_string(),
                })
                .collect(),
            data: data_copies(bundle),
            vary: columns.into_iter().chain(grid).collect(),
            seeds: plan.seeds.get(),
            steps: plan.steps,
            set: (plan.set.iter())
                .map(|setting| (setting.name.clone(), setting.value.clone()))
                .collect(),
            world: plan.build.world.clone(),
            timeout: plan.timeout.map(|timeout| timeout.as_secs_f64()),
            max_memory: plan.max_memory,
            series: plan.series,
            agents: plan.agents,
            adapt: plan.choices == Choices::Adaptive,
            strategy: match &plan.choices {
                Choices::Strategy(path) => {
                    Some(digest(path).map_err(|error| Failure::file("read", path, error))?)
                }
                _ => None,
            },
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
            if axis.is_interval() {
                return Err(format!(
                    "the range of `{}` needs a step, as FROM:TO:STEP, unless it is sampled",
                    axis.name
                ));
            }
            if axis.is_column() && (axis.count() == 0 || axis.count() != self.vary[0].count()) {
                return Err("a design needs a row, and a value in each column of each row".into());
            }
            if self.set.contains_key(&axis.name) {
                return Err(format!("`{}` is both varied and set", axis.name));
            }
        }
        let runs = self
            .dimensions()
            .iter()
            .try_fold(self.seeds, |runs, axis| runs.checked_mul(axis.count()));
        match runs {
            Some(..=MAX_RUNS) => Ok(()),
            _ => Err("the experiment has more than the limit of 1,000,000,000 runs".into()),
        }
    }

    /// Whether the points are the rows of a design or a sample, perhaps crossed with a grid.
    pub fn is_design(&self) -> bool {
        self.vary.first().is_some_and(Axis::is_column)
    }

    /// The axes that move by themselves. The last column of a design stands for all of them.
    fn dimensions(&self) -> &[Axis] {
        let columns = self.vary.partition_point(Axis::is_column);
        &self.vary[columns.saturating_sub(1)..]
    }

    /// The oldest version of the folder that can hold this experiment.
    pub fn version(&self) -> u32 {
        let is_steered = self.adapt || self.strategy.is_some();
        match is_steered || self.is_design() || self.agents.is_some() || !self.data.is_empty() {
            true => 2,
            false => 1,
        }
    }

    pub fn points(&self) -> u64 {
        self.dimensions().iter().map(Axis::count).product()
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
            *position = point % axis.count();
            if !axis.is_column() {
                point /= axis.count();
            }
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

    /// The first thing in which a later experiment differs. It may have more seeds.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let aspects = [
            (
                self.language != other.language || self.model != other.model,
                "the model's text",
            ),
            (self.vary != other.vary && self.is_design(), "its points"),
            (self.vary != other.vary, "`--vary`"),
            (self.seeds > other.seeds, "`--seeds`, which can only grow"),
            (self.steps != other.steps, "`--steps`"),
            (self.set != other.set, "`--set`"),
            (self.world != other.world, "`--world`"),
            (self.timeout != other.timeout, "`--timeout`"),
            (self.max_memory != other.max_memory, "`--max-memory`"),
            (self.series != other.series, "`--series`"),
            (self.agents != other.agents, "`--agents` or `--every`"),
            (self.adapt != other.adapt, "`--adapt`"),
            (self.strategy != other.strategy, "`--strategy`"),
            (self.data != other.data, "the model's data"),
        ];
        aspects
            .into_iter()
            .find_map(|(differs, aspect)| differs.then_some(aspect))
    }
}

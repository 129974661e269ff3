//! What a caller asks of a sweep.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::Duration;

use simlens_model::{BuildOptions, Bundle, Failure};
use simlens_sim::Override;

use crate::Axis;

/// An experiment, and how to carry it out. Begin with [`Plan::new`] and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The folder that holds the journal and the results.
    pub out: PathBuf,
    pub build: BuildOptions,
    /// The axes of the grid.
    pub vary: Vec<Axis>,
    /// Each point is run with the seeds from 1 to this.
    pub seeds: NonZeroU64,
    pub steps: Option<u64>,
    pub set: Vec<Override>,
    /// The most runs at once. `None` is one for each core, or no limit on Slurm.
    pub jobs: Option<NonZeroUsize>,
    /// Whether to keep every step, and not only the last.
    pub series: bool,
    /// The time that each run may take.
    pub timeout: Option<Duration>,
    /// The bytes that each run may take.
    pub max_memory: Option<usize>,
    /// `None` runs on this machine.
    pub slurm: Option<SlurmPlan>,
}

/// How to submit a sweep to Slurm. The texts go to `sbatch` as they are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SlurmPlan {
    /// Whether to return once the jobs are submitted.
    pub detach: bool,
    pub partition: Option<String>,
    pub time: Option<String>,
    pub mem: Option<String>,
    pub account: Option<String>,
    /// `None` is the square root of the number of runs.
    pub runs_per_task: Option<NonZeroU64>,
    /// Further options.
    pub sbatch: Vec<String>,
}

impl Plan {
    /// One run with seed 1, on this machine.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self {
            out: out.into(),
            build: BuildOptions::default(),
            vary: Vec::new(),
            seeds: NonZeroU64::MIN,
            steps: None,
            set: Vec::new(),
            jobs: None,
            series: false,
            timeout: None,
            max_memory: None,
            slurm: None,
        }
    }

    /// Adds to the bundle the files of each axis that varies a data file's path.
    pub fn read_varied_data(&self, bundle: &mut Bundle, folder: &Path) -> Result<(), Failure> {
        let parameters = bundle.data_parameters();
        for axis in self
            .vary
            .iter()
            .filter(|axis| parameters.contains(&axis.name))
        {
            for position in 0..axis.count() {
                let value = Override::new(&axis.name, axis.value(position));
                bundle.read_override_data(&[value], folder)?;
            }
        }
        Ok(())
    }
}

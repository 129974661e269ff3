//! What a caller asks of a sweep.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::Duration;

use simlens_base::Engine;
use simlens_model::{BuildOptions, Checked, Choices, Failure};
use simlens_sim::Override;

use crate::{AgentRecording, Axis, Listener, design};

/// An experiment, and how to carry it out. Begin with [`Plan::new`] and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The folder that holds the journal and the results.
    pub out: PathBuf,
    pub build: BuildOptions,
    /// The axes of the grid, and the columns of a design, with which the grid is crossed.
    pub vary: Vec<Axis>,
    /// A table with a row for each point, which [`Plan::prepare`] turns into columns.
    pub design: Option<PathBuf>,
    /// The size of a sample that [`Plan::prepare`] draws from the axes, in place of the grid.
    pub sample: Option<NonZeroUsize>,
    /// Each point is run with the seeds from 1 to this.
    pub seeds: NonZeroU64,
    pub steps: Option<u64>,
    pub set: Vec<Override>,
    /// The most runs at once. `None` is one for each core, or no limit on Slurm.
    pub jobs: Option<NonZeroUsize>,
    pub choices: Choices,
    /// Whether to keep every step, and not only the last.
    pub series: bool,
    pub agents: Option<AgentRecording>,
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
            design: None,
            sample: None,
            seeds: NonZeroU64::MIN,
            steps: None,
            set: Vec::new(),
            jobs: None,
            choices: Choices::Uniform,
            series: false,
            agents: None,
            timeout: None,
            max_memory: None,
            slurm: None,
        }
    }

    /// Reads the design or draws the sample. Then adds to the model the data files that the points
    /// name, relative to `folder`.
    pub fn prepare(
        &mut self,
        checked: &mut Checked,
        folder: &Path,
        listener: &dyn Listener,
    ) -> Result<(), Failure> {
        let data_parameters = checked.bundle().data_parameters();
        if self.design.is_some() || self.sample.is_some() {
            // Nothing runs here, so machine code would be made in vain.
            let mut options = self.build.clone();
            options.engine = Some(Engine::Interpreter);
            let program = checked.compile(&options)?.program;
            if let Some(points) = self.sample.take() {
                self.vary =
                    design::sample(points.get(), &self.vary, &program.parameters(), &self.set)?;
            }
            if let Some(path) = self.design.take() {
                let file = design::read(&path, program.as_ref(), &self.set, &data_parameters)?;
                file.warnings
                    .iter()
                    .for_each(|warning| listener.tell(&format!("warning: {warning}")));
                self.vary.splice(..0, file.columns);
            }
        }
        checked.read_override_data(&self.set, folder)?;
        for axis in self
            .vary
            .iter()
            .filter(|axis| data_parameters.contains(&axis.name))
        {
            for position in 0..axis.count() {
                let value = Override::new(&axis.name, axis.value(position));
                checked.read_override_data(&[value], folder)?;
            }
        }
        Ok(())
    }
}

//! A task of a job array, on some node of the cluster.

use std::fs;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use simlens_base::text::Text;
use simlens_base::{CompileOptions, Engine, FilePath, Language, lookup};
use simlens_ide::{Excerpt, ExcerptFile};
use simlens_sim::{Budget, Program};

use crate::disk;
use crate::failure::Failure;
use crate::model::Model;
use crate::sweep::experiment::{Experiment, is_library};
use crate::sweep::folder::Folder;
use crate::sweep::local;
use crate::sweep::runner::Runner;

/// What the tasks of one array do. They take the model's text from the manifest, so the user may
/// edit or move the files while jobs wait.
#[derive(Deserialize, Serialize)]
pub struct Submission {
    /// Where each of the manifest's files was, since includes name them by that.
    paths: Vec<String>,
    /// The paths in includes that led through a symbolic link, each with its file's own.
    links: Vec<(String, String)>,
    interpret: bool,
    runs: Vec<Range<u64>>,
    runs_per_task: u64,
}

impl Submission {
    pub fn new(
        model: &Model,
        engine: Option<Engine>,
        runs: Vec<Range<u64>>,
        runs_per_task: u64,
    ) -> Self {
        let sources = || {
            model
                .program
                .sources()
                .iter()
                .filter(|source| !is_library(source))
        };
        let db = excerpt(
            model.language,
            sources().map(|source| (&*source.path, &*source.text)),
            &[],
        )
        .database();
        let files = sources().filter_map(|source| lookup(&db, &FilePath::new(&source.path)));
        let included = files.flat_map(|file| model.language.includes(&db, file));
        let links = included.filter(|link| lookup(&db, &link.path).is_none());
        Self {
            paths: sources().map(|source| source.path.to_string()).collect(),
            links: links
                .map(|link| {
                    (
                        link.path.to_string(),
                        disk::real_path(link.path.as_str().as_ref()).to_string(),
                    )
                })
                .collect(),
            interpret: engine == Some(Engine::Interpreter),
            runs,
            runs_per_task,
        }
    }

    fn compile(&self, experiment: &Experiment) -> Option<Arc<dyn Program>> {
        let language = simlens_ide::language_by_id(&experiment.language)?;
        let files = self
            .paths
            .iter()
            .zip(&experiment.model)
            .map(|(path, file)| (path.as_str(), file.text.as_str()));
        let db = excerpt(language, files, &self.links).database();
        let main = lookup(&db, &FilePath::new(self.paths.first()?))?;
        let mut diagnostics = simlens_ide::model_files(&db, main)
            .into_iter()
            .flat_map(|file| simlens_ide::diagnostics(&db, file));
        if diagnostics.any(|diagnostic| diagnostic.is_error()) {
            return None;
        }
        let engine = self.interpret.then_some(Engine::Interpreter);
        let options = CompileOptions {
            world: experiment.world.clone(),
            engine,
            ..CompileOptions::default()
        };
        language.compile(&db, main, &options).ok()
    }
}

fn excerpt<'a>(
    language: &'static dyn Language,
    files: impl Iterator<Item = (&'a str, &'a str)>,
    links: &[(String, String)],
) -> Excerpt {
    Excerpt {
        files: files
            .map(|(path, text)| ExcerptFile {
                path: FilePath::new(path),
                language,
                text: Text::new(text),
            })
            .collect(),
        aliases: links
            .iter()
            .map(|(link, own)| (FilePath::new(link), FilePath::new(own)))
            .collect(),
    }
}

pub fn work(submission: &Path, folder: &Path, stop: &Budget) -> Result<(), Failure> {
    let task = std::env::var("SLURM_ARRAY_TASK_ID")
        .ok()
        .and_then(|task| task.parse::<usize>().ok());
    let task =
        task.ok_or_else(|| Failure::usage("`--task` is for the jobs that `--slurm` submits"))?;
    let read =
        fs::read(submission).and_then(|bytes| Ok(serde_json::from_slice::<Submission>(&bytes)?));
    let submission = read.map_err(|error| Failure::file("read", submission, error))?;
    let (folder, experiment) = Folder::join(folder)?;
    let program = submission
        .compile(&experiment)
        .ok_or_else(|| Failure::usage("the model in the manifest does not compile"))?;

    let share = submission.runs_per_task as usize;
    let runs = submission
        .runs
        .into_iter()
        .flatten()
        .skip(task.saturating_mul(share))
        .take(share);
    local::run(
        &Runner::new(&experiment, program.as_ref()),
        runs,
        1,
        &folder.journal(),
        stop,
        |_| {},
    )
}

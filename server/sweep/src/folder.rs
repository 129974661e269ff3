//! The folder of an experiment: its manifest and its lock.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use simlens_model::{Bundle, Choices, Failure, disk};

use super::experiment::Experiment;
use super::journal::Journal;

const FORMAT: &str = "simlens-sweep";
/// The newest version. A folder gets the oldest that can hold it, so that older releases open it too.
const VERSION: u32 = 2;
const MANIFEST: &str = "manifest.json";
const DATA: &str = "data";
const STRATEGY: &str = "strategy.json";
const LOCK: &str = ".lock";

#[derive(Deserialize, Serialize)]
struct Manifest<E> {
    format: String,
    version: u32,
    /// The release that began the experiment.
    simlens: String,
    /// The number of seeds with which the experiment began, if it has been given more since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    first_seeds: Option<u64>,
    experiment: E,
}

impl Manifest<Experiment> {
    fn first_seeds(&self) -> u64 {
        self.first_seeds.unwrap_or(self.experiment.seeds)
    }
}

pub struct Folder {
    path: PathBuf,
    journal: Journal,
    /// The system releases it when the process ends, however that happens.
    _lock: Option<File>,
}

impl Folder {
    /// Takes a folder that is new, empty, or holds this experiment, perhaps with fewer seeds. Any
    /// other is left as it is, and so is one that `admit` refuses once it is locked.
    pub fn claim(
        path: &Path,
        experiment: &Experiment,
        admit: impl FnOnce(&Self) -> Result<(), Failure>,
    ) -> Result<Self, Failure> {
        held(path, experiment)?;
        fs::create_dir_all(path).map_err(|error| Failure::file("create", path, error))?;
        let lock = lock(path)?;
        // Another sweep may have come and gone before the lock was taken.
        let stored = held(path, experiment)?;
        let first_seeds = stored
            .as_ref()
            .map_or(experiment.seeds, Manifest::first_seeds);
        let folder = Self {
            path: path.into(),
            journal: Journal::new(path, first_seeds, experiment.seeds),
            _lock: Some(lock),
        };
        admit(&folder)?;
        if stored
            .as_ref()
            .is_none_or(|stored| stored.experiment.seeds != experiment.seeds)
        {
            let first_seeds = Some(first_seeds).filter(|&seeds| seeds != experiment.seeds);
            let manifest = Manifest {
                format: FORMAT.into(),
                version: first_seeds.map_or(experiment.version(), |_| 2),
                simlens: stored
                    .map_or_else(|| env!("CARGO_PKG_VERSION").into(), |stored| stored.simlens),
                first_seeds,
                experiment,
            };
            folder.write(MANIFEST, |file| {
                serde_json::to_writer_pretty(&mut *file, &manifest)?;
                writeln!(file)
            })?;
        }
        folder.remove_drafts();
        let logs = folder.journal.current();
        fs::create_dir_all(&logs).map_err(|error| Failure::file("create", &logs, error))?;
        Ok(folder)
    }

    /// Keeps a copy of each data file, so that the folder holds all that its results came from.
    pub fn keep_data(&self, experiment: &Experiment, bundle: &Bundle) -> Result<(), Failure> {
        let folder = self.file(DATA);
        for (copy, (_, bytes)) in experiment.data.iter().zip(bundle.data()) {
            fs::create_dir_all(&folder).map_err(|error| Failure::file("create", &folder, error))?;
            let name = format!("{DATA}/{}", copy.name);
            if !self.file(&name).exists() {
                self.write(&name, |file| file.write_all(bytes))?;
            }
        }
        Ok(())
    }

    /// Copies a strategy, so that the user may replace the file while jobs wait.
    pub fn keep_strategy(&self, choices: &Choices) -> Result<(), Failure> {
        match choices {
            Choices::Strategy(path) if !self.file(STRATEGY).exists() => self
                .write(STRATEGY, |copy| {
                    io::copy(&mut File::open(path)?, copy).map(drop)
                }),
            _ => Ok(()),
        }
    }

    /// How the experiment's runs choose.
    pub fn choices(&self, experiment: &Experiment) -> Choices {
        match experiment.strategy {
            Some(_) => Choices::Strategy(self.file(STRATEGY)),
            None if experiment.adapt => Choices::Adaptive,
            None => Choices::Uniform,
        }
    }

    /// For a task, which only adds files of its own to the journal, and so needs no lock.
    pub fn join(path: &Path) -> Result<(Self, Experiment), Failure> {
        let missing = || Failure::file("read", &path.join(MANIFEST), "there is no such file");
        let manifest = read_manifest(path)?.ok_or_else(missing)?;
        let folder = Self {
            path: path.into(),
            journal: Journal::new(path, manifest.first_seeds(), manifest.experiment.seeds),
            _lock: None,
        };
        Ok((folder, manifest.experiment))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn journal(&self) -> &Journal {
        &self.journal
    }

    /// The file appears whole or not at all.
    pub fn write(
        &self,
        name: &str,
        content: impl FnOnce(&mut BufWriter<&mut File>) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let path = self.file(name);
        let written = disk::replace_with(&path, |file| {
            let mut buffered = BufWriter::new(file);
            content(&mut buffered)?;
            buffered.flush()
        });
        written.map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => Failure::Interrupted,
            _ => Failure::file("write", &path, error),
        })
    }

    /// As [`Self::write`], for a writer that buffers by itself.
    pub fn write_direct(
        &self,
        name: &str,
        content: impl FnOnce(File) -> io::Result<()>,
    ) -> Result<(), Failure> {
        self.write(name, |file| content(file.get_ref().try_clone()?))
    }

    /// What a killed process was writing. It would only take up room.
    fn remove_drafts(&self) {
        for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(".simlens-") {
                _ = fs::remove_file(entry.path());
            }
        }
    }
}

/// The manifest, if the folder holds the experiment already. It fails if it holds anything else.
fn held(path: &Path, experiment: &Experiment) -> Result<Option<Manifest<Experiment>>, Failure> {
    let refuse = |reason: String| {
        Err(Failure::file(
            "use",
            path,
            format!("{reason}; choose another `--out`"),
        ))
    };
    if path.exists() && !path.is_dir() {
        return refuse("it is not a folder".into());
    }
    if let Some(stored) = read_manifest(path)? {
        return match stored.experiment.difference(experiment) {
            Some(aspect) => refuse(format!(
                "it holds another experiment, which differs in {aspect}"
            )),
            None => Ok(Some(stored)),
        };
    }
    let mut entries = fs::read_dir(path).into_iter().flatten().flatten();
    if entries.any(|entry| !entry.file_name().to_string_lossy().starts_with('.')) {
        return refuse("it holds other files, and no experiment".into());
    }
    Ok(None)
}

fn read_manifest(folder: &Path) -> Result<Option<Manifest<Experiment>>, Failure> {
    let path = folder.join(MANIFEST);
    let bytes = match fs::read(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        bytes => bytes.map_err(|error| Failure::file("read", &path, error))?,
    };
    let foreign = |error| {
        Failure::file(
            "read",
            &path,
            format!("it is not the manifest of a sweep ({error})"),
        )
    };
    let manifest: Manifest<serde_json::Value> = serde_json::from_slice(&bytes).map_err(foreign)?;
    if manifest.format != FORMAT || !(1..=VERSION).contains(&manifest.version) {
        let Manifest {
            format,
            version,
            simlens,
            ..
        } = manifest;
        let reason = format!(
            "it has version {version} of `{format}`, from simlens {simlens}, and this release knows versions 1 to {VERSION} of `{FORMAT}`"
        );
        return Err(Failure::file("read", &path, reason));
    }
    Ok(Some(Manifest {
        experiment: serde_json::from_value(manifest.experiment).map_err(foreign)?,
        format: manifest.format,
        version: manifest.version,
        simlens: manifest.simlens,
        first_seeds: manifest.first_seeds,
    }))
}

fn lock(folder: &Path) -> Result<File, Failure> {
    let file = File::options()
        .append(true)
        .create(true)
        .open(folder.join(LOCK));
    let file = file.map_err(|error| Failure::file("write to", folder, error))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(Failure::file(
            "use",
            folder,
            "it is in use by another sweep",
        )),
        // Some clusters' file systems have no locks. Two sweeps then only repeat each other's runs.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

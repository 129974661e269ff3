//! The folder of an experiment: its manifest and its lock.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use simlens_model::{Bundle, Failure, disk};

use super::experiment::Experiment;

const FORMAT: &str = "simlens-sweep";
const VERSION: u32 = 1;
const MANIFEST: &str = "manifest.json";
const DATA: &str = "data";
const LOCK: &str = ".lock";

#[derive(Deserialize, Serialize)]
struct Manifest<E> {
    format: String,
    version: u32,
    /// The release that began the experiment.
    simlens: String,
    experiment: E,
}

pub struct Folder {
    path: PathBuf,
    /// The system releases it when the process ends, however that happens.
    _lock: Option<File>,
}

impl Folder {
    /// Takes a folder that is new, empty or holds this experiment. Any other is left as it is.
    pub fn claim(path: &Path, experiment: &Experiment) -> Result<Self, Failure> {
        holds(path, experiment)?;
        fs::create_dir_all(path).map_err(|error| Failure::file("create", path, error))?;
        let folder = Self {
            path: path.into(),
            _lock: Some(lock(path)?),
        };
        // Another sweep may have come and gone before the lock was taken.
        if !holds(path, experiment)? {
            let simlens = env!("CARGO_PKG_VERSION").into();
            let manifest = Manifest {
                format: FORMAT.into(),
                version: VERSION,
                simlens,
                experiment,
            };
            folder.write(MANIFEST, |file| {
                serde_json::to_writer_pretty(&mut *file, &manifest)?;
                writeln!(file)
            })?;
        }
        folder.remove_drafts();
        let journal = folder.journal();
        fs::create_dir_all(&journal).map_err(|error| Failure::file("create", &journal, error))?;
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

    /// For a task, which only adds files of its own to the journal, and so needs no lock.
    pub fn join(path: &Path) -> Result<(Self, Experiment), Failure> {
        let missing = || Failure::file("read", &path.join(MANIFEST), "there is no such file");
        Ok((
            Self {
                path: path.into(),
                _lock: None,
            },
            read_manifest(path)?.ok_or_else(missing)?,
        ))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn journal(&self) -> PathBuf {
        self.file("journal")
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

    /// What a killed process was writing. It would only take up room.
    fn remove_drafts(&self) {
        for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(".simlens-") {
                _ = fs::remove_file(entry.path());
            }
        }
    }
}

/// Whether the folder holds the experiment already. It fails if it holds anything else.
fn holds(path: &Path, experiment: &Experiment) -> Result<bool, Failure> {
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
        return match stored.difference(experiment) {
            Some(aspect) => refuse(format!(
                "it holds another experiment, which differs in {aspect}"
            )),
            None => Ok(true),
        };
    }
    let mut entries = fs::read_dir(path).into_iter().flatten().flatten();
    if entries.any(|entry| !entry.file_name().to_string_lossy().starts_with('.')) {
        return refuse("it holds other files, and no experiment".into());
    }
    Ok(false)
}

fn read_manifest(folder: &Path) -> Result<Option<Experiment>, Failure> {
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
    if manifest.format != FORMAT || manifest.version != VERSION {
        let Manifest {
            format,
            version,
            simlens,
            ..
        } = manifest;
        let reason = format!(
            "it has version {version} of `{format}`, from simlens {simlens}, and this release knows version {VERSION} of `{FORMAT}`"
        );
        return Err(Failure::file("read", &path, reason));
    }
    serde_json::from_value(manifest.experiment)
        .map(Some)
        .map_err(foreign)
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

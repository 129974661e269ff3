//! Symbolic links give one file several names. This chooses the one that the client is told.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use simlens_base::{FilePath, lookup};
use simlens_model::disk;
use simlens_protocol::uri;

use super::Workspace;
use super::follow::on_disk;

/// The real path for a name, whether or not there is such a file yet.
pub fn resolve(name: &FilePath) -> FilePath {
    let Some(path) = on_disk(name) else {
        return name.clone();
    };
    let existing = path
        .ancestors()
        .find(|ancestor| ancestor.exists())
        .unwrap_or(&path);
    let rest = path.strip_prefix(existing).unwrap_or(&path);
    disk::file_path(&disk::system_path(disk::real_path(existing).as_str()).join(rest))
}

/// A folder as the client names it through a link, and its real path.
pub struct LinkedFolder {
    name: FilePath,
    real: FilePath,
}

impl LinkedFolder {
    /// Works out the folder from the two paths of a file in it. `None` if there is no link.
    pub fn between(name: &FilePath, real: &FilePath) -> Option<Self> {
        if name == real || !name.is_absolute() || !real.is_absolute() {
            return None;
        }
        let shared = shared_ending(name, real);
        let folder = |path: &FilePath| {
            let start = path.as_str().rsplitn(shared + 1, '/').last();
            FilePath::new(start.unwrap_or_default())
        };
        Some(Self {
            name: folder(name),
            real: folder(real),
        })
    }

    /// The name of a file through the link, if it can be reached that way.
    pub fn name_for(&self, real: &FilePath) -> Option<FilePath> {
        let rest = real.as_str().strip_prefix(self.real.as_str())?;
        let name = FilePath::new(&format!("{}{rest}", self.name));
        (resolve(&name) == *real).then_some(name)
    }
}

/// How many of their last components two paths have in common.
fn shared_ending(one: &FilePath, other: &FilePath) -> usize {
    let pairs = one.as_str().rsplit('/').zip(other.as_str().rsplit('/'));
    pairs.take_while(|(one, other)| one == other).count()
}

impl Workspace {
    /// Reports each file that is not open under its most direct name in the workspace folders: the
    /// one that ends most like its real path. That need not be the real path itself, since a whole
    /// workspace folder may be behind a link.
    pub(super) fn choose_uris(&mut self) {
        let mut best = FxHashMap::default();
        for name in &self.listed {
            if let Some(file) = lookup(&self.db, name).filter(|file| !self.is_open(*file)) {
                let rank = (shared_ending(name, file.path(&self.db)), Reverse(name));
                let chosen = best.entry(file).or_insert(rank);
                *chosen = rank.max(*chosen);
            }
        }
        let renamed: Vec<_> = best
            .into_iter()
            .filter(|(file, (_, name))| uri::to_path(&self.files.uri(&self.db, *file)) != *name.0)
            .filter_map(|(file, (_, name))| Some((file, uri::from_path(name.0)?)))
            .collect();
        for (file, uri) in renamed {
            self.entry(file).uri = uri;
            self.touch(file);
            self.changes.external = true;
        }
    }
}

//! The data files that models name. The host reads them, and a language interprets their bytes.

use std::collections::BTreeMap;
use std::sync::Arc;

use salsa::{Durability, Setter};

use crate::{Database, Db, FilePath, Link};

/// A data file's bytes, or why the host could not read them, as in `there is no such file`.
pub type DataContent = Result<Arc<[u8]>, String>;

/// A query that reads only data files is not even looked at after a keystroke.
const DURABILITY: Durability = Durability::MEDIUM;

#[salsa::input]
pub struct DataFile {
    pub path: FilePath,
    pub content: DataContent,
}

/// The mention of a data file in a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataLink {
    pub link: Link,
    /// The name of the parameter that holds the path, if an override can replace it.
    pub parameter: Option<String>,
}

#[salsa::input(singleton)]
pub(crate) struct DataFiles {
    by_path: BTreeMap<FilePath, DataFile>,
    by_override: BTreeMap<String, DataFile>,
}

impl DataFiles {
    pub(crate) fn create(db: &dyn Db) {
        let empty = Self::builder(BTreeMap::new(), BTreeMap::new());
        _ = empty.durability(DURABILITY).new(db);
    }
}

/// The data file with this path, if the host has tried to read it.
pub fn data_file(db: &dyn Db, path: &FilePath) -> Option<DataFile> {
    DataFiles::get(db).by_path(db).get(path).copied()
}

/// The data files that overrides name in place of the model's own, by the override's value as it
/// was written. A program keeps them, because it cannot read a file when a run starts.
pub fn override_data(db: &dyn Db) -> &BTreeMap<String, DataFile> {
    DataFiles::get(db).by_override(db)
}

impl Database {
    /// Adds a data file, or replaces its content.
    pub fn set_data(&mut self, path: &FilePath, content: DataContent) -> DataFile {
        if let Some(file) = data_file(self, path) {
            if *file.content(self) != content {
                _ = file.set_content(self).to(content);
            }
            return file;
        }
        let builder = DataFile::builder(path.clone(), content);
        let file = builder.durability(DURABILITY).new(self);
        let mut by_path = DataFiles::get(self).by_path(self).clone();
        by_path.insert(path.clone(), file);
        DataFiles::get(self).set_by_path(self).to(by_path);
        file
    }

    /// Records that an override whose value is `written` names `file`.
    pub fn set_override_data(&mut self, written: &str, file: DataFile) {
        let mut by_override = override_data(self).clone();
        if by_override.insert(written.into(), file) != Some(file) {
            DataFiles::get(self).set_by_override(self).to(by_override);
        }
    }

    /// Frees a data file's bytes. Salsa never frees an input, so it stays for the same path.
    pub fn release_data(&mut self, path: &FilePath) {
        if data_file(self, path).is_some() {
            self.set_data(path, Err("it has not been read".into()));
        }
    }
}

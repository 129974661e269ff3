//! What the server knows of each file, beside its text.

use rustc_hash::FxHashMap;
use simlens_base::{Db, Diagnostic, FilePath, SourceFile, lookup};
use tower_lsp::lsp_types::Url;

use crate::cache;
use simlens_model::disk;
use simlens_protocol::uri;

#[derive(Clone, Debug, Default)]
pub struct FileTable {
    /// Every file but those of the library.
    pub(super) entries: FxHashMap<SourceFile, Entry>,
    /// The open documents, by the client's name for them.
    pub(super) open: FxHashMap<FilePath, SourceFile>,
}

#[derive(Clone, Debug)]
pub struct Entry {
    /// As the client opened it, or else as it was first reached.
    pub uri: Url,
    /// The client's, while the file is open.
    pub version: Option<i32>,
    pub edits: u64,
    /// Why the file stands in the database as an empty one.
    pub unreadable: Option<Box<Diagnostic>>,
}

impl Entry {
    pub fn new(uri: Url) -> Self {
        Self {
            uri,
            version: None,
            edits: 0,
            unreadable: None,
        }
    }
}

impl FileTable {
    pub fn find(&self, db: &dyn Db, uri: &Url) -> Option<SourceFile> {
        let name = uri::to_path(uri);
        let known = || lookup(db, &cache::library_original(&name).unwrap_or(name.clone()));
        self.open.get(&name).copied().or_else(known)
    }

    pub fn uri(&self, db: &dyn Db, file: SourceFile) -> Url {
        if let Some(entry) = self.entries.get(&file) {
            return entry.uri.clone();
        }
        let copy = cache::library_file(file.path(db).library_name().unwrap_or_default());
        uri::from_path(&disk::file_path(&copy)).expect("the cache folder has an absolute path")
    }

    /// False for a file of the library, and for one that has gone.
    pub fn has(&self, file: SourceFile) -> bool {
        self.entries.contains_key(&file)
    }

    pub fn version(&self, file: SourceFile) -> Option<i32> {
        self.entries.get(&file)?.version
    }

    /// How often the text has changed.
    pub fn edits(&self, file: SourceFile) -> u64 {
        self.entries.get(&file).map_or(0, |entry| entry.edits)
    }

    pub fn unreadable(&self, file: SourceFile) -> Option<&Diagnostic> {
        self.entries.get(&file)?.unreadable.as_deref()
    }

    pub fn open_files(&self) -> impl Iterator<Item = SourceFile> {
        self.open.values().copied()
    }
}

//! What the server knows about each file apart from its text: its URI, version and revision.

use rustc_hash::FxHashMap;
use simlens_base::{Db, Diagnostic, FilePath, SourceFile, lookup};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;

use crate::cache;
use crate::handle::refusal;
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
    /// The URI under which the file is open, or else the one under which it is reported.
    pub uri: Url,
    /// The client's version number, while the file is open.
    pub version: Option<i32>,
    /// Changes with each edit. No two files ever have the same one.
    pub revision: u64,
    /// Why the file could not be read. It is then in the database with an empty text.
    pub unreadable: Option<Box<Diagnostic>>,
}

impl Entry {
    pub fn new(uri: Url) -> Self {
        Self {
            uri,
            version: None,
            revision: 0,
            unreadable: None,
        }
    }
}

impl FileTable {
    pub fn find(&self, db: &dyn Db, uri: &Url) -> Option<SourceFile> {
        let name = uri::to_path(uri);
        let known = || lookup(db, &cache::library_original(&name).unwrap_or(name.clone()));
        let open = self.open.get(&name).copied();
        open.or_else(known)
            .or_else(|| lookup(db, &super::resolve(&name)))
    }

    /// Like [`Self::find`], for a command that needs one of the user's own files.
    pub fn find_own(&self, db: &dyn Db, uri: &Url) -> Result<SourceFile> {
        let file = self.find(db, uri).filter(|file| self.has(*file));
        file.ok_or_else(|| {
            refusal(format!(
                "`{uri}` is no model that is open or in the workspace"
            ))
        })
    }

    /// The user's file whose real path this is.
    pub fn at_path(&self, db: &dyn Db, path: &FilePath) -> Option<SourceFile> {
        lookup(db, path).filter(|file| self.has(*file) && file.path(db) == path)
    }

    pub fn uri(&self, db: &dyn Db, file: SourceFile) -> Url {
        if let Some(entry) = self.entries.get(&file) {
            return entry.uri.clone();
        }
        let copy = cache::library_file(file.path(db).library_name().unwrap_or_default());
        uri::from_path(&disk::file_path(&copy)).expect("the cache folder has an absolute path")
    }

    /// Whether this is one of the user's files, and has not been removed.
    pub fn has(&self, file: SourceFile) -> bool {
        self.entries.contains_key(&file)
    }

    pub fn version(&self, file: SourceFile) -> Option<i32> {
        self.entries.get(&file)?.version
    }

    /// Identifies the file's present text. It is 0 for the library, which never changes.
    pub fn revision(&self, file: SourceFile) -> u64 {
        self.entries.get(&file).map_or(0, |entry| entry.revision)
    }

    pub fn unreadable(&self, file: SourceFile) -> Option<&Diagnostic> {
        self.entries.get(&file)?.unreadable.as_deref()
    }

    pub fn open_files(&self) -> impl Iterator<Item = SourceFile> {
        self.open.values().copied()
    }
}

//! The files that the server knows: open documents, the models in the workspace folders, and the
//! files that those include or read.
//!
//! A file is in the database under its real path, and also under each *name* by which it was reached
//! through symbolic links. The database is replaced from time to time to free memory (see `renew`),
//! so whatever outlives a request must refer to a file by its path, and not by its `SourceFile`.

mod data;
mod follow;
mod links;
mod renew;
mod scan;
mod table;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::text::Unit;
use simlens_base::{Database, FilePath, Language, SourceFile, TextEdit, lookup};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::cache;
use super::snapshot::Lines;
use follow::Followed;
pub use links::{LinkedFolder, resolve};
use renew::Garbage;
pub use scan::Scanner;
use simlens_protocol::uri;
use table::Entry;
pub use table::FileTable;

pub struct Workspace {
    pub db: Database,
    pub files: Arc<FileTable>,
    /// The names on disk that are watched for changes, whether or not a file exists there.
    followed: FxHashMap<FilePath, Followed>,
    /// The names that the last scan found in the workspace folders.
    listed: FxHashSet<FilePath>,
    includes: FxHashMap<SourceFile, Vec<FilePath>>,
    /// The data files that each source names.
    data_links: FxHashMap<SourceFile, Vec<FilePath>>,
    /// The data files that are in the database, each with the stamp of what was read.
    data: FxHashMap<FilePath, Option<scan::Stamp>>,
    /// The files whose includes have yet to be looked at.
    unvisited: IndexSet<SourceFile>,
    /// Whether some file may no longer be needed.
    may_shrink: bool,
    /// Counts the edits of all files.
    revision: u64,
    garbage: Garbage,
    changes: Changes,
}

/// What has happened since the session last asked.
#[derive(Debug, Default)]
pub struct Changes {
    /// Files that were opened, closed or changed, the latest last.
    pub touched: IndexSet<FilePath>,
    /// Files whose text changed, or that were removed.
    pub edited: FxHashSet<FilePath>,
    /// Whether files were added or removed, or an include changed.
    pub structure: bool,
    /// Whether something changed that the client did not type.
    pub external: bool,
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            db: simlens_model::limits::database(),
            files: Arc::default(),
            followed: FxHashMap::default(),
            listed: FxHashSet::default(),
            includes: FxHashMap::default(),
            data_links: FxHashMap::default(),
            data: FxHashMap::default(),
            unvisited: IndexSet::new(),
            may_shrink: false,
            revision: 0,
            garbage: Garbage::default(),
            changes: Changes::default(),
        }
    }

    pub fn has_changes(&self) -> bool {
        self.changes.structure || !self.changes.touched.is_empty()
    }

    pub fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.changes)
    }

    /// Ignores a document that is no model, and the cached copy of a library file.
    pub fn open(&mut self, document: TextDocumentItem) {
        let name = uri::to_path(&document.uri);
        let language = simlens_ide::language_by_id(&document.language_id)
            .or_else(|| simlens_ide::language_of_path(name.as_str()))
            .or_else(|| Some(lookup(&self.db, &name)?.language(&self.db)));
        let Some(language) = language.filter(|_| cache::library_original(&name).is_none()) else {
            return;
        };
        let path = match self.files.open.get(&name) {
            Some(file) => file.path(&self.db).clone(),
            None => self.path_for_document(&name),
        };
        let file = self.put(&path, language, &document.text, &document.uri);
        self.db.set_being_edited(file, true);
        if lookup(&self.db, &name).is_none() {
            self.add_name(&name, file);
        }
        let entry = self.entry(file);
        (entry.uri, entry.version, entry.unreadable) = (document.uri, Some(document.version), None);
        Arc::make_mut(&mut self.files).open.insert(name, file);
    }

    /// One file can be open twice, through a link, and the two texts can differ.
    fn path_for_document(&self, name: &FilePath) -> FilePath {
        let mut path = resolve(name);
        while lookup(&self.db, &path).is_some_and(|file| self.files.version(file).is_some()) {
            path = FilePath::new(&format!("{path}+"));
        }
        path
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams, unit: Unit) {
        let Some(&file) = self
            .files
            .open
            .get(&uri::to_path(&params.text_document.uri))
        else {
            return;
        };
        for change in params.content_changes {
            let lines = Lines {
                text: file.text(&self.db),
                unit,
            };
            let edit = match change.range {
                Some(range) => Some(TextEdit::replace(lines.offsets(range), change.text)),
                None => lines.text.difference(&change.text),
            };
            if let Some(edit) = edit {
                self.garbage.add_text(edit.range.len().into());
                self.db.edit(file, &edit);
            }
        }
        self.entry(file).version = Some(params.text_document.version);
        self.note_edit(file);
    }

    /// Goes back to the text on disk, or drops the file if nothing needs it any more.
    pub fn close(&mut self, uri: &Url) {
        let name = uri::to_path(uri);
        let Some(file) = Arc::make_mut(&mut self.files).open.remove(&name) else {
            return;
        };
        self.db.set_being_edited(file, false);
        self.entry(file).version = None;
        self.touch(file);
        self.may_shrink = true;
        let language =
            simlens_ide::language_of_path(name.as_str()).unwrap_or(file.language(&self.db));
        self.follow(&name, language);
    }

    /// Adds a file or replaces its text. `uri` is used only if the file is new.
    fn put(
        &mut self,
        path: &FilePath,
        language: &'static dyn Language,
        text: &str,
        uri: &Url,
    ) -> SourceFile {
        let known = lookup(&self.db, path);
        if let Some(file) =
            known.filter(|file| file.language(&self.db) == language && file.path(&self.db) == path)
        {
            if let Some(edit) = file.text(&self.db).difference(text) {
                self.garbage.add_text(edit.range.len().into());
                self.db.edit(file, &edit);
                self.note_edit(file);
                self.changes.external = true;
            }
            self.touch(file);
            return file;
        }
        self.remove_name(path);
        let file = self.db.set_file(path, language, text);
        self.db.set_being_edited(file, false);
        Arc::make_mut(&mut self.files)
            .entries
            .insert(file, Entry::new(uri.clone()));
        self.note_edit(file);
        self.note_membership();
        file
    }

    fn add_name(&mut self, name: &FilePath, file: SourceFile) {
        if lookup(&self.db, name) != Some(file) {
            self.remove_name(name);
            self.db.set_alias(name, file);
            self.note_membership();
        }
    }

    /// Removes a name. If it is a file's real path, the file itself is removed.
    fn remove_name(&mut self, name: &FilePath) {
        let Some(file) = lookup(&self.db, name) else {
            return;
        };
        let is_own = file.path(&self.db) == name;
        if is_own {
            self.garbage.add_file(file.text(&self.db).len());
        }
        self.db.remove_file(name);
        self.note_membership();
        if is_own {
            Arc::make_mut(&mut self.files).entries.remove(&file);
            self.includes.remove(&file);
            self.data_links.remove(&file);
            self.unvisited.swap_remove(&file);
            self.changes.edited.insert(name.clone());
        }
        self.may_shrink = true;
    }

    fn entry(&mut self, file: SourceFile) -> &mut Entry {
        Arc::make_mut(&mut self.files)
            .entries
            .get_mut(&file)
            .expect("every file outside the library has an entry")
    }

    fn touch(&mut self, file: SourceFile) {
        let path = file.path(&self.db);
        self.changes.touched.swap_remove(path);
        self.changes.touched.insert(path.clone());
    }

    fn note_edit(&mut self, file: SourceFile) {
        self.revision += 1;
        self.entry(file).revision = self.revision;
        self.unvisited.insert(file);
        self.changes.edited.insert(file.path(&self.db).clone());
        self.touch(file);
    }

    fn note_membership(&mut self) {
        (self.changes.structure, self.changes.external) = (true, true);
    }
}

//! The files that the server knows: open documents, the models in the workspace folders, and
//! what those include.
//!
//! A file stands in the database under its real path, and under each *name* by which it was
//! reached through links.

mod data;
mod follow;
mod scan;
mod table;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::text::Unit;
use simlens_base::{Database, FilePath, Language, SourceFile, TextEdit, lookup, parse};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::cache;
use super::snapshot::Lines;
use follow::Followed;
pub use follow::resolve;
pub use scan::Scanner;
use simlens_protocol::uri;
use table::Entry;
pub use table::FileTable;

pub struct Workspace {
    pub db: Database,
    pub files: Arc<FileTable>,
    /// The names on disk that matter, whether or not there is a file.
    followed: FxHashMap<FilePath, Followed>,
    /// The names that the last scan found in the workspace folders.
    listed: FxHashSet<FilePath>,
    includes: FxHashMap<SourceFile, Vec<FilePath>>,
    /// The data files that each source names.
    data_links: FxHashMap<SourceFile, Vec<FilePath>>,
    /// The data files that are in the database, each with the stamp of what was read.
    data: FxHashMap<FilePath, Option<scan::Stamp>>,
    /// The files whose includes have yet to be looked at.
    unsettled: IndexSet<SourceFile>,
    /// Whether some file may no longer be needed.
    may_shrink: bool,
    changes: Changes,
}

/// What has happened since the session last asked.
#[derive(Debug, Default)]
pub struct Changes {
    /// Files that were opened, closed or changed, the latest last.
    pub touched: IndexSet<SourceFile>,
    /// Files whose text changed or went.
    pub edited: FxHashSet<SourceFile>,
    /// Whether files came or went, or an include changed.
    pub structure: bool,
    /// Whether something changed that the client did not type.
    pub unseen: bool,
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
            unsettled: IndexSet::new(),
            may_shrink: false,
            changes: Changes::default(),
        }
    }

    pub fn has_changes(&self) -> bool {
        self.changes.structure || !self.changes.touched.is_empty()
    }

    pub fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.changes)
    }

    /// A document that is no model is passed over, and so is a copy of a library file.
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
                self.db.edit(file, &edit);
            }
        }
        self.entry(file).version = Some(params.text_document.version);
        self.note_edit(file);
    }

    /// The file is then what the disk holds, if anything still needs it.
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

    /// Adds a file or replaces its text. `uri` counts only for a new one.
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
                self.db.edit(file, &edit);
                self.note_edit(file);
                self.changes.unseen = true;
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

    /// If it is a file's own, the file goes.
    fn remove_name(&mut self, name: &FilePath) {
        let Some(file) = lookup(&self.db, name) else {
            return;
        };
        let is_own = file.path(&self.db) == name;
        self.db.remove_file(name);
        self.note_membership();
        if is_own {
            // Parsing the emptied file frees its old text and tree.
            parse(&self.db, file);
            Arc::make_mut(&mut self.files).entries.remove(&file);
            self.includes.remove(&file);
            self.data_links.remove(&file);
            self.unsettled.swap_remove(&file);
            self.changes.edited.insert(file);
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
        self.changes.touched.swap_remove(&file);
        self.changes.touched.insert(file);
    }

    fn note_edit(&mut self, file: SourceFile) {
        self.entry(file).edits += 1;
        self.unsettled.insert(file);
        self.changes.edited.insert(file);
        self.touch(file);
    }

    fn note_membership(&mut self) {
        (self.changes.structure, self.changes.unseen) = (true, true);
    }
}

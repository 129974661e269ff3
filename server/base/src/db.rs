//! The salsa database, and its inputs: the files of a workspace and their texts.

mod source;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use salsa::{Durability, Setter};
use text_size::TextRange;

pub use self::source::Source;
use crate::data::DataFiles;
use crate::text::Text;
use crate::{FilePath, Language, TextEdit};

/// The database as a query sees it.
pub use salsa::Database as Db;

#[salsa::input(debug)]
pub struct SourceFile {
    pub path: FilePath,
    #[returns(copy)]
    pub language: &'static dyn Language,
    pub(crate) source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileRange {
    pub file: SourceFile,
    pub range: TextRange,
}

#[salsa::input(singleton)]
struct Workspace {
    /// A file that is reached through links stands here under each of its names.
    files: BTreeMap<FilePath, SourceFile>,
    #[returns(copy)]
    memory: usize,
}

impl SourceFile {
    pub fn text(self, db: &dyn Db) -> &Text {
        &self.source(db).text
    }
}

/// The file with this path, if the host has loaded one.
pub fn lookup(db: &dyn Db, path: &FilePath) -> Option<SourceFile> {
    Workspace::get(db).files(db).get(path).copied()
}

/// The number of bytes that the analysis of one file may take.
pub(crate) fn memory(db: &dyn Db) -> usize {
    Workspace::get(db).memory(db)
}

/// Every file, once, in the order of their paths. Library files are among them.
#[salsa::tracked(returns(deref))]
pub fn files(db: &dyn Db) -> Vec<SourceFile> {
    let named = Workspace::get(db).files(db).iter();
    named
        .filter(|(path, file)| file.path(db) == *path)
        .map(|(_, file)| *file)
        .collect()
}

/// The texts of a workspace, and all that has been worked out about them.
///
/// A clone is a view for another thread. A change cancels the queries of all clones, and waits
/// until they have been dropped.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Database {}

/// The queries that have run, each as `name(key)`.
pub(crate) type QueryLog = Arc<Mutex<Vec<String>>>;

impl Database {
    /// A database that holds the libraries of `languages`, and nothing else.
    pub fn new(languages: &[&'static dyn Language]) -> Self {
        Self::with_storage(languages, salsa::Storage::new(None))
    }

    pub(crate) fn with_log(languages: &[&'static dyn Language], log: QueryLog) -> Self {
        let listen = move |event: salsa::Event| {
            if let (salsa::EventKind::WillExecute { database_key }, Ok(mut log)) =
                (event.kind, log.lock())
            {
                log.push(format!("{database_key:?}"));
            }
        };
        Self::with_storage(languages, salsa::Storage::new(Some(Box::new(listen))))
    }

    fn with_storage(languages: &[&'static dyn Language], storage: salsa::Storage<Self>) -> Self {
        let db = Self { storage };
        let mut files = BTreeMap::new();
        for &language in languages {
            for (name, text) in language.library() {
                let path = FilePath::library(name);
                let file =
                    SourceFile::builder(path.clone(), language, Source::new(Text::new(text)));
                files.insert(path, file.durability(Durability::HIGH).new(&db));
            }
        }
        _ = Workspace::builder(files, usize::MAX)
            .files_durability(Durability::MEDIUM)
            .memory_durability(Durability::HIGH)
            .new(&db);
        DataFiles::create(&db);
        db
    }

    /// Makes the database refuse any file whose analysis would take more than `bytes`.
    pub fn limit_memory(&mut self, bytes: usize) {
        Workspace::get(self).set_memory(self).to(bytes);
    }

    /// Adds a file, or replaces its text.
    pub fn set_file(
        &mut self,
        path: &FilePath,
        language: &'static dyn Language,
        text: &str,
    ) -> SourceFile {
        if let Some(file) = lookup(self, path).filter(|file| file.language(self) == language) {
            if let Some(edit) = file.text(self).difference(text) {
                self.edit(file, &edit);
            }
            return file;
        }
        let file = SourceFile::builder(path.clone(), language, Source::new(Text::new(text)))
            .path_durability(Durability::HIGH)
            .language_durability(Durability::HIGH)
            .new(self);
        self.change_files(|files| _ = files.insert(path.clone(), file));
        file
    }

    /// Changes a part of a file. The next parse reuses the rest of its tree.
    pub fn edit(&mut self, file: SourceFile, edit: &TextEdit) {
        let source = file.source(self).edited(edit);
        file.set_source(self).to(source);
    }

    /// Says how readily a file is expected to change. Queries that rest only on files which are
    /// not being edited are not even looked at after a keystroke.
    pub fn set_being_edited(&mut self, file: SourceFile, being_edited: bool) {
        let durability = if being_edited {
            Durability::LOW
        } else {
            Durability::MEDIUM
        };
        let source = file.source(self).clone();
        file.set_source(self).with_durability(durability).to(source);
    }

    /// Makes `path` another name of `file`, as a symbolic link is.
    pub fn set_alias(&mut self, path: &FilePath, file: SourceFile) {
        if lookup(self, path) != Some(file) {
            self.change_files(|files| _ = files.insert(path.clone(), file));
        }
    }

    /// Removes a path. If it is a file's own path and no alias, the file goes with all its aliases.
    pub fn remove_file(&mut self, path: &FilePath) {
        let Some(file) = lookup(self, path) else {
            return;
        };
        if file.path(self) != path {
            return self.change_files(|files| _ = files.remove(path));
        }
        self.change_files(|files| files.retain(|_, other| *other != file));
        // Inputs are never freed, but their text can be.
        file.set_source(self).to(Source::new(Text::new("")));
    }

    fn change_files(&mut self, change: impl FnOnce(&mut BTreeMap<FilePath, SourceFile>)) {
        // Taking the map out spares copying it for each file of a large workspace.
        let workspace = Workspace::get(self);
        let mut files = workspace.set_files(self).to(BTreeMap::new());
        change(&mut files);
        workspace.set_files(self).to(files);
    }
}

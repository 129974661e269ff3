//! Sources and data files in a database, with what is known of where each came from.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use simlens_base::syntax::file_text;
use simlens_base::text::{Encoding, Unit};
use simlens_base::{
    DataContent, DataFile, Database, Diagnostic, FilePath, Language, Severity, SourceFile,
    data_file, lookup,
};

use crate::disk::{self, Content};
use crate::loader::{self, Store};
use crate::{Failure, limits};

const STANDARD_INPUT: &str = "<stdin>";

/// Any number of models. `check` and `fmt` work on one of these, and a [`crate::Bundle`] holds one.
pub struct Workspace {
    pub db: Database,
    /// In the order in which they were loaded.
    pub(crate) sources: IndexMap<SourceFile, Provenance>,
    /// The other names by which sources are included, as through symbolic links.
    pub(crate) aliases: Vec<(FilePath, SourceFile)>,
    pub(crate) data: IndexSet<DataFile>,
    /// The files that stand in for the disk, if the model came from memory.
    pub(crate) memory: Option<BTreeMap<FilePath, Arc<[u8]>>>,
    /// What a bundle has been told to run among.
    pub(crate) surroundings: simlens_base::NamedSurroundings,
    unvisited: Vec<SourceFile>,
}

pub(crate) struct Provenance {
    /// What to call the file in a message.
    pub name: String,
    /// As the user wrote it, or relative to the current folder. `None` if it is not from disk.
    pub disk_path: Option<PathBuf>,
    /// A file that cannot be read as text stands in the database as an empty one.
    pub encoding: Result<Option<Encoding>, Box<Diagnostic>>,
}

/// A diagnostic as plain data. Lines and columns count characters, from 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    pub path: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    /// `error`, `warning` or `hint`.
    pub severity: &'static str,
    pub code: &'static str,
    pub message: String,
    pub help: Option<String>,
}

impl Finding {
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error.name()
    }
}

impl Default for Workspace {
    fn default() -> Self {
        Self::new()
    }
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            db: limits::database(),
            sources: IndexMap::new(),
            aliases: Vec::new(),
            data: IndexSet::new(),
            memory: None,
            surroundings: Default::default(),
            unvisited: Vec::new(),
        }
    }

    /// Loads files and folders, without what they name, and gives each file once. `closed` hears
    /// of each folder within them that may not be read.
    pub fn open_all(
        &mut self,
        paths: &[PathBuf],
        language: Option<&'static dyn Language>,
        mut closed: impl FnMut(&Path),
    ) -> Result<Vec<SourceFile>, Failure> {
        let mut files = IndexSet::new();
        for path in paths {
            if !path.is_dir() {
                files.insert(self.open(path, language)?);
                continue;
            }
            std::fs::read_dir(path).map_err(|error| Failure::file("read", path, error))?;
            for model in disk::models_in(path, &mut closed) {
                files.insert(self.open(model.strip_prefix(".").unwrap_or(&model), None)?);
            }
        }
        Ok(files.into_iter().collect())
    }

    /// Loads one file, or standard input for `-`, without what it names.
    pub fn open(
        &mut self,
        path: &Path,
        language: Option<&'static dyn Language>,
    ) -> Result<SourceFile, Failure> {
        if path == Path::new("-") {
            let language =
                language.ok_or_else(|| Failure::usage("standard input needs `--language`"))?;
            let name = Path::new(STANDARD_INPUT);
            let content = disk::read_stream(io::stdin().lock(), language)
                .map_err(|error| Failure::file("read", name, error))?;
            let path = disk::file_path(name);
            return Ok(self.add_decoded(&path, language, STANDARD_INPUT.into(), None, content));
        }
        let real = disk::real_path(path);
        if let Some(file) = lookup(&self.db, &real) {
            return Ok(file);
        }
        // That a file is missing matters more than that its language is unknown.
        let unreadable = |error| Failure::file("read", path, error);
        std::fs::metadata(path).map_err(unreadable)?;
        let language = language.map_or_else(|| language_of(path), Ok)?;
        let content = disk::read(path, language).map_err(unreadable)?;
        let name = path.display().to_string();
        Ok(self.add_decoded(&real, language, name, Some(path.into()), content))
    }

    /// Loads the includes and the data files that `files` name, directly or not.
    pub fn load_links(&mut self, files: &[SourceFile]) {
        self.unvisited = files.to_vec();
        loader::follow_links(self, None);
    }

    pub(crate) fn add_decoded(
        &mut self,
        path: &FilePath,
        language: &'static dyn Language,
        name: String,
        disk_path: Option<PathBuf>,
        content: Content,
    ) -> SourceFile {
        let text = content.as_ref().map_or("", |decoded| &decoded.text);
        let file = self.db.set_file(path, language, text);
        let provenance = Provenance {
            name,
            disk_path,
            encoding: content.map(|decoded| Some(decoded.encoding)),
        };
        self.sources.insert(file, provenance);
        self.unvisited.push(file);
        file
    }

    /// Adds a text that another database or process has decoded.
    pub(crate) fn add_text(
        &mut self,
        path: &FilePath,
        language: &'static dyn Language,
        name: String,
        text: &str,
    ) -> SourceFile {
        let file = self.db.set_file(path, language, text);
        let provenance = Provenance {
            name,
            disk_path: None,
            encoding: Ok(None),
        };
        self.sources.insert(file, provenance);
        file
    }

    /// Makes `alias` another name of the source at `path`.
    pub(crate) fn add_alias(&mut self, alias: &FilePath, path: &FilePath) {
        if let Some(file) = lookup(&self.db, path).filter(|_| alias != path) {
            self.db.set_alias(alias, file);
            self.aliases.push((alias.clone(), file));
        }
    }

    pub(crate) fn add_data(&mut self, path: &FilePath, content: DataContent) -> DataFile {
        let file = self.db.set_data(path, content);
        self.data.insert(file);
        file
    }

    /// The data file of this name, which is read if it is not known yet.
    pub(crate) fn open_data(&mut self, name: &FilePath) -> DataFile {
        if let Some(file) = data_file(&self.db, name) {
            return file;
        }
        let content = match &self.memory {
            Some(files) => (files.get(name).cloned()).ok_or_else(|| "there is no such file".into()),
            None => disk::read_data(&disk::system_path(name.as_str())),
        };
        self.add_data(name, content)
    }

    fn load_source_from_disk(&mut self, name: &FilePath, language: &'static dyn Language) {
        let path = disk::system_path(name.as_str());
        let real = disk::real_path(&path);
        if lookup(&self.db, &real).is_none()
            && let Ok(content) = disk::read_regular(&path, language)
        {
            let here = std::env::current_dir().unwrap_or_default();
            let short = path.strip_prefix(here).unwrap_or(&path);
            let shown = short.display().to_string();
            self.add_decoded(&real, language, shown, Some(short.into()), content);
        }
        self.add_alias(name, &real);
    }

    /// Works on each file, on all cores if there are several.
    pub fn in_parallel<T: Send>(
        &self,
        files: &[SourceFile],
        work: impl Fn(&Database, SourceFile) -> T + Sync,
    ) -> Vec<T> {
        loader::in_parallel(&self.db, files, None, work)
    }

    /// The diagnostics of each file.
    pub fn diagnostics(&self, files: &[SourceFile]) -> Vec<Vec<Diagnostic>> {
        let sources = &self.sources;
        self.in_parallel(files, |db, file| {
            match sources.get(&file).map(|source| &source.encoding) {
                Some(Err(unreadable)) => vec![Diagnostic::clone(unreadable)],
                _ => simlens_ide::diagnostics(db, file),
            }
        })
    }

    /// A diagnostic of `file` as plain data.
    pub fn finding(&self, file: SourceFile, diagnostic: &Diagnostic) -> Finding {
        let [start, end] = [diagnostic.range.start(), diagnostic.range.end()]
            .map(|edge| file.text(&self.db).position(edge, Unit::Character));
        Finding {
            path: self.name(file),
            line: start.line + 1,
            column: start.column + 1,
            end_line: end.line + 1,
            end_column: end.column + 1,
            severity: diagnostic.code.severity.name(),
            code: diagnostic.code.name,
            message: diagnostic.message.to_string(),
            help: diagnostic.help.as_deref().map(String::from),
        }
    }

    pub fn text(&self, file: SourceFile) -> &str {
        file_text(&self.db, file)
    }

    /// False for a file that is too large or holds no text.
    pub fn is_text(&self, file: SourceFile) -> bool {
        let source = self.sources.get(&file);
        source.is_none_or(|source| source.encoding.is_ok())
    }

    /// `None` for standard input and the library.
    pub fn disk_path(&self, file: SourceFile) -> Option<&Path> {
        self.sources.get(&file)?.disk_path.as_deref()
    }

    /// What to call a file in a message.
    pub fn name(&self, file: SourceFile) -> String {
        match self.sources.get(&file) {
            Some(source) => source.name.clone(),
            None => file.path(&self.db).to_string(),
        }
    }

    /// `text` in the encoding that the file came in.
    pub fn encode(&self, file: SourceFile, text: &str) -> Result<Vec<u8>, Failure> {
        let source = self.sources.get(&file);
        let encoded =
            source.and_then(|source| source.encoding.as_ref().ok()?.as_ref()?.encode(text));
        encoded.ok_or_else(|| {
            let reason = "its encoding lacks a character of the new text";
            Failure::file("write", Path::new(&self.name(file)), reason)
        })
    }
}

impl Store for Workspace {
    fn database(&self) -> &Database {
        &self.db
    }

    fn take_unvisited(&mut self) -> Vec<SourceFile> {
        std::mem::take(&mut self.unvisited)
    }

    fn load_source(&mut self, name: &FilePath, language: &'static dyn Language) {
        if lookup(&self.db, name).is_some() {
            return;
        }
        let Some(files) = &self.memory else {
            return self.load_source_from_disk(name, language);
        };
        if let Some(content) = files
            .get(name)
            .map(|bytes| disk::decode_source(bytes, language))
        {
            self.add_decoded(name, language, name.to_string(), None, content);
        }
    }

    fn load_data(&mut self, _file: SourceFile, names: Vec<FilePath>) {
        for name in &names {
            self.open_data(name);
        }
    }
}

/// The language that a path's extension stands for.
pub(crate) fn language_of(path: &Path) -> Result<&'static dyn Language, Failure> {
    simlens_ide::language_of_path(&path.to_string_lossy()).ok_or_else(|| {
        let known: Vec<_> = simlens_ide::languages()
            .iter()
            .map(|language| format!(".{}", language.extension()))
            .collect();
        Failure::usage(format!(
            "cannot tell the language of `{}`: give `--language`, or one of the extensions {}",
            path.display(),
            known.join(", ")
        ))
    })
}

//! The files that a command was given, and those they include, in a database.

use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use simlens_base::text::Encoding;
use simlens_base::{Database, Diagnostic, FilePath, Language, SourceFile, lookup, parse};

use crate::disk::{self, Content};
use crate::failure::Failure;
use crate::{limits, report};

const STANDARD_INPUT: &str = "<stdin>";

pub struct Workspace {
    pub db: Database,
    origins: FxHashMap<SourceFile, Origin>,
}

struct Origin {
    /// As the user wrote it, or relative to the current folder. `None` is standard input.
    path: Option<PathBuf>,
    /// A file that cannot be read as text stands in the database as an empty one.
    encoding: Result<Encoding, Box<Diagnostic>>,
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            db: limits::database(),
            origins: FxHashMap::default(),
        }
    }

    /// Loads files and folders, without their includes. Gives each file once.
    pub fn open_all(
        &mut self,
        paths: &[PathBuf],
        language: Option<&'static dyn Language>,
    ) -> Result<Vec<SourceFile>, Failure> {
        let mut files = indexmap::IndexSet::new();
        for path in paths {
            if !path.is_dir() {
                files.insert(self.open(path, language)?);
                continue;
            }
            std::fs::read_dir(path).map_err(|error| Failure::file("read", path, error))?;
            let warn = |closed: &Path| {
                let message = format!("`{}` is left out, as it may not be read", closed.display());
                report::tell(&report::warning(&message));
            };
            for model in disk::models_in(path, warn) {
                files.insert(self.open(model.strip_prefix(".").unwrap_or(&model), None)?);
            }
        }
        Ok(files.into_iter().collect())
    }

    /// Loads one file, or standard input for `-`, without its includes.
    pub fn open(
        &mut self,
        path: &Path,
        language: Option<&'static dyn Language>,
    ) -> Result<SourceFile, Failure> {
        if path == Path::new("-") {
            let language =
                language.ok_or_else(|| Failure::usage("standard input needs `--language`"))?;
            let name = Path::new(STANDARD_INPUT);
            let content = disk::read_stream(io::stdin().lock())
                .map_err(|error| Failure::file("read", name, error))?;
            return Ok(self.add(&disk::file_path(name), language, None, content));
        }
        let real = disk::real_path(path);
        if let Some(file) = lookup(&self.db, &real) {
            return Ok(file);
        }
        let content = disk::read(path).map_err(|error| Failure::file("read", path, error))?;
        let language = language.or_else(|| simlens_ide::language_of_path(&path.to_string_lossy()));
        let language = language.ok_or_else(|| unknown_language(path))?;
        Ok(self.add(&real, language, Some(path.into()), content))
    }

    /// Loads all that `files` include, directly or not. One that cannot be read is left out, for
    /// the file that names it to report.
    pub fn open_includes(&mut self, files: &[SourceFile]) {
        let mut pending = files.to_vec();
        while !pending.is_empty() {
            let links = self.in_parallel(&pending, |db, file| file.language(db).includes(db, file));
            let mut loaded = Vec::new();
            for (file, links) in pending.into_iter().zip(links) {
                let language = file.language(&self.db);
                loaded.extend(
                    links
                        .iter()
                        .filter_map(|link| self.open_include(&link.path, language)),
                );
            }
            pending = loaded;
        }
    }

    /// Gives the file if it is new.
    fn open_include(
        &mut self,
        named: &FilePath,
        language: &'static dyn Language,
    ) -> Option<SourceFile> {
        if lookup(&self.db, named).is_some() {
            return None;
        }
        let path = &disk::system_path(named.as_str());
        let real = disk::real_path(path);
        let known = lookup(&self.db, &real);
        let file = match known {
            Some(file) => file,
            None => self.add(
                &real,
                language,
                Some(shortened(path)),
                disk::read_regular(path).ok()?,
            ),
        };
        self.db.set_alias(named, file);
        known.is_none().then_some(file)
    }

    fn add(
        &mut self,
        name: &FilePath,
        language: &'static dyn Language,
        path: Option<PathBuf>,
        content: Content,
    ) -> SourceFile {
        let text = content.as_ref().map_or("", |decoded| &decoded.text);
        let file = self.db.set_file(name, language, text);
        self.origins.insert(
            file,
            Origin {
                path,
                encoding: content.map(|decoded| decoded.encoding),
            },
        );
        file
    }

    /// Works on each file, on all cores if there are several.
    pub fn in_parallel<T: Send>(
        &self,
        files: &[SourceFile],
        work: impl Fn(&Database, SourceFile) -> T + Sync,
    ) -> Vec<T> {
        let pool = || {
            rayon::ThreadPoolBuilder::new()
                .stack_size(limits::STACK_BYTES)
                .build()
                .ok()
        };
        let Some(pool) = (files.len() > 1).then(pool).flatten() else {
            return files.iter().map(|&file| work(&self.db, file)).collect();
        };
        let (db, work) = (self.db.clone(), &work);
        pool.install(move || {
            files
                .par_iter()
                .map_with(db, |db, &file| work(db, file))
                .collect()
        })
    }

    /// The diagnostics of each file.
    pub fn diagnostics(&self, files: &[SourceFile]) -> Vec<Vec<Diagnostic>> {
        let origins = &self.origins;
        self.in_parallel(files, |db, file| {
            match origins.get(&file).map(|origin| &origin.encoding) {
                Some(Err(unreadable)) => vec![Diagnostic::clone(unreadable)],
                _ => simlens_ide::diagnostics(db, file),
            }
        })
    }

    pub fn text(&self, file: SourceFile) -> &str {
        &parse(&self.db, file).text
    }

    pub fn is_text(&self, file: SourceFile) -> bool {
        self.origins
            .get(&file)
            .is_none_or(|origin| origin.encoding.is_ok())
    }

    /// `None` for standard input and the library.
    pub fn disk_path(&self, file: SourceFile) -> Option<&Path> {
        self.origins.get(&file)?.path.as_deref()
    }

    /// What to call a file in a message.
    pub fn name(&self, file: SourceFile) -> String {
        match self.origins.get(&file) {
            Some(Origin {
                path: Some(path), ..
            }) => path.display().to_string(),
            Some(Origin { path: None, .. }) => STANDARD_INPUT.into(),
            None => file.path(&self.db).to_string(),
        }
    }

    /// `text` in the encoding that the file came in.
    pub fn encode(&self, file: SourceFile, text: &str) -> Result<Vec<u8>, Failure> {
        let encoding = self
            .origins
            .get(&file)
            .and_then(|origin| origin.encoding.as_ref().ok());
        encoding
            .and_then(|encoding| encoding.encode(text))
            .ok_or_else(|| {
                Failure::file(
                    "write",
                    Path::new(&self.name(file)),
                    "its encoding lacks a character of the new text",
                )
            })
    }
}

/// A path relative to the current folder, if it lies within that.
pub fn shortened(path: &Path) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).into()
}

fn unknown_language(path: &Path) -> Failure {
    let known: Vec<_> = simlens_ide::languages()
        .iter()
        .map(|language| format!(".{}", language.extension()))
        .collect();
    Failure::usage(format!(
        "cannot tell the language of `{}`: give `--language`, or one of the extensions {}",
        path.display(),
        known.join(", ")
    ))
}

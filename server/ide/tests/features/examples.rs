//! The models in `examples/`.

#![allow(clippy::disallowed_methods, reason = "these tests read the repository")]

use std::fs;
use std::path::{Path, PathBuf};

use simlens_base::{Database, FilePath, Language, SourceFile};

#[derive(Clone)]
pub struct Example {
    pub path: FilePath,
    pub language: &'static dyn Language,
    pub text: String,
}

/// Cargo runs tests in their crate's folder.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new("../..").join(path)
}

/// The examples of a language, and its template.
pub fn examples(language: &'static dyn Language) -> Vec<Example> {
    let mut paths = Vec::new();
    find(&in_repository("examples"), language, &mut paths);
    paths.sort();
    let read = |path: PathBuf| {
        let name = FilePath::new(&format!("/{}", path.to_string_lossy().replace('\\', "/")));
        Example {
            path: name,
            language,
            text: fs::read_to_string(path).unwrap(),
        }
    };
    paths
        .into_iter()
        .map(read)
        .chain([Example::new("template", language, language.template())])
        .collect()
}

fn find(folder: &Path, language: &dyn Language, found: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            find(&path, language, found);
        } else if path
            .extension()
            .is_some_and(|extension| extension == language.extension())
        {
            found.push(path);
        }
    }
}

impl Example {
    pub fn new(stem: &str, language: &'static dyn Language, text: &str) -> Self {
        Self {
            path: FilePath::new(&format!("/{stem}.{}", language.extension())),
            language,
            text: text.into(),
        }
    }

    /// A workspace of all `examples`, in which this one has `text`.
    pub fn load(&self, text: &str, examples: &[Self]) -> (Database, SourceFile) {
        let mut db = Database::new(simlens_ide::languages());
        let file = db.set_file(&self.path, self.language, text);
        for other in examples.iter().filter(|other| other.path != self.path) {
            db.set_file(&other.path, other.language, &other.text);
        }
        (db, file)
    }
}

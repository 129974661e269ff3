//! A model with all that it names.

mod portable;
pub(crate) mod surroundings;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use simlens_base::{Db, FilePath, Language, SourceFile, data_file, lookup};
use simlens_ide::Excerpt;
use simlens_sim::Override;

use crate::workspace::language_of;
use crate::{Failure, Workspace, disk};

/// A main file with its includes and its data files, as they were when it was made. Nothing that
/// is done with a bundle reads them again, so the files may change meanwhile.
pub struct Bundle {
    pub(crate) workspace: Workspace,
    pub(crate) main: SourceFile,
}

impl Bundle {
    /// Reads a file, or standard input for `-`, and all that it names. Without a language, the
    /// extension decides. An include or a data file that cannot be read is an error of the check.
    pub fn from_disk(
        path: &Path,
        language: Option<&'static dyn Language>,
    ) -> Result<Self, Failure> {
        let mut workspace = Workspace::new();
        let main = workspace.open(path, language)?;
        workspace.load_links(&[main]);
        Ok(Self { workspace, main })
    }

    /// Takes files by name and content, and never looks at the disk. The first is the main file,
    /// whose extension decides the language. Includes and data files are found among the others.
    pub fn from_memory<'a>(
        files: impl IntoIterator<Item = (&'a str, impl AsRef<[u8]>)>,
    ) -> Result<Self, Failure> {
        let mut files = files.into_iter();
        let no_file = || Failure::usage("a model needs at least one file");
        let (name, bytes) = files.next().ok_or_else(no_file)?;
        let language = language_of(Path::new(name))?;
        let content = disk::decode_source(bytes.as_ref(), language);
        let others = files.map(|(name, bytes)| (FilePath::new(name), Arc::from(bytes.as_ref())));
        let mut workspace = Workspace::new();
        workspace.memory = Some(BTreeMap::from_iter(others));
        let main =
            workspace.add_decoded(&FilePath::new(name), language, name.into(), None, content);
        workspace.load_links(&[main]);
        Ok(Self { workspace, main })
    }

    /// Copies `main` and `others` from an editor's database, unsaved edits and all, with the data
    /// files that they name. Messages call each file by its route from `main`.
    pub fn from_database(db: &dyn Db, main: SourceFile, others: &[SourceFile]) -> Self {
        let named = main.language(db).surroundings(db, main).unwrap_or_default();
        let among = surroundings::files_among(db, main, &named);
        let files = std::iter::once(main)
            .chain(others.iter().copied())
            .chain(among);
        let files = Vec::from_iter(indexmap::IndexSet::<_>::from_iter(files));
        let (excerpt, main_path) = (Excerpt::new(db, &files), main.path(db));
        let mut workspace = Workspace::new();
        for file in &excerpt.files {
            let name = match file.path.is_absolute() {
                true => main_path.route_to(&file.path),
                false => file.path.to_string(),
            };
            workspace.add_text(&file.path, file.language, name, &file.text.to_string());
        }
        for (alias, path) in &excerpt.aliases {
            workspace.add_alias(alias, path);
        }
        let links = (files.iter()).flat_map(|&file| file.language(db).data_links(db, file));
        let paths = links.map(|data| data.link.path).chain(named.percepts);
        for file in paths.filter_map(|path| data_file(db, &path)) {
            workspace.add_data(file.path(db), file.content(db).clone());
        }
        let main = lookup(&workspace.db, main_path).expect("it was copied, or is in the library");
        Self { workspace, main }
    }

    /// The path of the main file.
    pub fn path(&self) -> &FilePath {
        self.main.path(&self.workspace.db)
    }

    pub fn language(&self) -> &'static dyn Language {
        self.main.language(&self.workspace.db)
    }

    /// The paths of the sources and of the data files, whether or not those could be read.
    pub fn paths(&self) -> impl Iterator<Item = &FilePath> {
        let Workspace {
            db, sources, data, ..
        } = &self.workspace;
        let sources = sources.keys().map(|file| file.path(db));
        sources.chain(data.iter().map(|file| file.path(db)))
    }

    /// Whether writing to `path` would replace one of the model's files.
    pub fn holds(&self, path: &Path) -> bool {
        self.paths()
            .any(|own| disk::is_same_file(path, &disk::system_path(own.as_str())))
    }

    /// The data files that could be read, in the order in which they were first named.
    pub fn data(&self) -> impl Iterator<Item = (&FilePath, &[u8])> {
        let Workspace { db, data, .. } = &self.workspace;
        data.iter()
            .filter_map(|file| Some((file.path(db), &**file.content(db).as_ref().ok()?)))
    }

    /// The names of the parameters that hold the path of a data file.
    pub fn data_parameters(&self) -> BTreeSet<String> {
        let db = &self.workspace.db;
        let files = self.workspace.sources.keys();
        let links = files.flat_map(|&file| file.language(db).data_links(db, file));
        links.filter_map(|data| data.parameter).collect()
    }

    /// Adds the data files that `overrides` name in place of the model's own, relative to `folder`.
    /// A run can be given such an override only if the model is compiled after this.
    pub fn read_override_data(
        &mut self,
        overrides: &[Override],
        folder: &Path,
    ) -> Result<(), Failure> {
        if overrides.is_empty() {
            return Ok(());
        }
        let parameters = self.data_parameters();
        for Override { name, value } in overrides {
            if !parameters.contains(name) {
                continue;
            }
            let quoted = value
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'));
            let path = folder.join(quoted.unwrap_or(value));
            let file = self.workspace.open_data(&match self.workspace.memory {
                Some(_) => FilePath::new(&path.to_string_lossy()),
                None => disk::file_path(&path),
            });
            if let Err(reason) = file.content(&self.workspace.db) {
                return Err(Failure::file("read", &path, reason));
            }
            self.workspace.db.set_override_data(value, file);
        }
        Ok(())
    }
}

//! Keeps the files that are not open in step with the disk, and drops those that nothing needs.

use std::path::PathBuf;

use rustc_hash::FxHashSet;
use simlens_base::{Database, FilePath, Language, SourceFile, lookup};

use super::scan::{Listing, Stamp};
use super::{Workspace, resolve};
use simlens_model::disk;
use simlens_model::loader::{self, Store};
use simlens_protocol::uri;

pub struct Followed {
    language: &'static dyn Language,
    /// The stamp of the file when it was last read, or `None` if there was no file.
    stamp: Option<Stamp>,
}

/// `None` for a name that means nothing to this system, such as `untitled:1`.
pub fn on_disk(name: &FilePath) -> Option<PathBuf> {
    Some(disk::system_path(name.as_str())).filter(|path| path.is_absolute())
}

impl Workspace {
    /// The names that a scan must check in addition to the workspace folders.
    pub fn unlisted_names(&self) -> Vec<FilePath> {
        self.followed
            .keys()
            .filter(|name| !self.listed.contains(name))
            .chain(self.data.keys())
            .cloned()
            .collect()
    }

    /// Reads the files that a scan found to be new or changed.
    pub fn apply(&mut self, listing: Listing) {
        let listed: FxHashSet<_> = listing
            .models
            .iter()
            .map(|(name, _)| name.clone())
            .collect();
        let vanished: Vec<_> = self.listed.difference(&listed).cloned().collect();
        self.may_shrink |= listed != self.listed;
        self.listed = listed;
        for name in &vanished {
            self.reread(name);
        }
        for (name, stamp) in listing.models.iter().chain(&listing.others) {
            self.refresh_data(name, *stamp);
            match (
                self.followed.get(name),
                simlens_ide::language_of_path(name.as_str()),
            ) {
                (Some(followed), _) if followed.stamp != *stamp => _ = self.reread(name),
                (None, Some(language)) if self.listed.contains(name) => self.follow(name, language),
                _ => {}
            }
        }
    }

    /// Reads the known files that have changed since the last scan. Call it before work that must not
    /// use outdated text: a run, or edits to files that are not open.
    pub fn reread_changed_files(&mut self) {
        for name in self.data.keys().cloned().collect::<Vec<_>>() {
            self.refresh_data(&name, Stamp::of_name(&name));
        }
        let changed = self
            .followed
            .iter()
            .filter(|(name, followed)| followed.stamp != Stamp::of_name(name));
        for name in changed.map(|(name, _)| name.clone()).collect::<Vec<_>>() {
            self.reread(&name);
        }
    }

    /// Reads a name again, if it is followed, and tells whether it is.
    pub fn reread(&mut self, name: &FilePath) -> bool {
        let language = self.followed.get(name).map(|followed| followed.language);
        language
            .map(|language| self.follow(name, language))
            .is_some()
    }

    pub(super) fn follow(&mut self, name: &FilePath, language: &'static dyn Language) {
        let (Some(path), Some(uri)) = (on_disk(name), uri::from_path(name)) else {
            return self.lose(name);
        };
        self.followed.insert(
            name.clone(),
            Followed {
                language,
                stamp: Stamp::of(&path),
            },
        );
        let real = resolve(name);
        if let Some(open) = lookup(&self.db, &real).filter(|file| self.is_open(*file)) {
            return self.link(name, open);
        }
        let Ok(content) = disk::read_regular(&path, language) else {
            return self.lose(name);
        };
        let file = self.put(
            &real,
            language,
            content.as_ref().map_or("", |decoded| &decoded.text),
            &uri,
        );
        let unreadable = content.err();
        self.changes.external |= self.files.unreadable(file) != unreadable.as_deref();
        self.entry(file).unreadable = unreadable;
        self.link(name, file);
    }

    /// An open document keeps its name, whatever happens on the disk.
    fn link(&mut self, name: &FilePath, file: SourceFile) {
        if !self.is_document(name) {
            self.add_name(name, file);
        }
    }

    fn lose(&mut self, name: &FilePath) {
        if !self.is_document(name) && name.library_name().is_none() {
            self.remove_name(name);
        }
    }

    fn is_document(&self, name: &FilePath) -> bool {
        let owns_name =
            |file: &SourceFile| file.path(&self.db) == name || self.files.open.contains_key(name);
        lookup(&self.db, name)
            .filter(owns_name)
            .is_some_and(|file| self.is_open(file))
    }

    pub(super) fn is_open(&self, file: SourceFile) -> bool {
        self.files.version(file).is_some()
    }

    /// Loads the includes and data files that the changed files name, and drops what nothing needs any more.
    pub fn process_changes(&mut self, pool: &rayon::ThreadPool) {
        loader::follow_links(self, Some(pool));
        if self.may_shrink {
            self.shrink();
            self.choose_uris();
        }
        self.renew_if_worthwhile();
    }

    fn shrink(&mut self) {
        let mut pending: Vec<_> = self
            .listed
            .iter()
            .chain(self.files.open.keys())
            .cloned()
            .collect();
        let mut needed = FxHashSet::default();
        let mut kept: FxHashSet<_> = self.files.open_files().collect();
        pending.extend(kept.iter().map(|file| file.path(&self.db).clone()));
        while let Some(name) = pending.pop() {
            if let Some(file) = lookup(&self.db, &name).filter(|_| !needed.contains(&name)) {
                kept.insert(file);
                pending.extend(self.includes.get(&file).into_iter().flatten().cloned());
            }
            needed.insert(name);
        }
        self.followed.retain(|name, _| needed.contains(name));
        let unneeded = self
            .files
            .entries
            .keys()
            .filter(|file| !kept.contains(file));
        for path in unneeded
            .map(|file| file.path(&self.db).clone())
            .collect::<Vec<_>>()
        {
            self.remove_name(&path);
        }
        self.release_unused_data();
        self.may_shrink = false;
    }
}

impl Store for Workspace {
    fn database(&self) -> &Database {
        &self.db
    }

    fn take_unvisited(&mut self) -> Vec<SourceFile> {
        self.unvisited.drain(..).collect()
    }

    fn load_source(&mut self, name: &FilePath, language: &'static dyn Language) {
        if !self.followed.contains_key(name) {
            self.follow(name, language);
        }
    }

    fn note_includes(&mut self, file: SourceFile, names: Vec<FilePath>) {
        let old = self.includes.remove(&file).unwrap_or_default();
        self.changes.structure |= old != names;
        self.may_shrink |= !old.is_empty() && old != names;
        self.includes.insert(file, names);
    }

    fn load_data(&mut self, file: SourceFile, names: Vec<FilePath>) {
        self.set_data_links(file, names);
    }
}

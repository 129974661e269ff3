//! Keeps the data files that models name as the disk has them.

use rustc_hash::FxHashSet;
use simlens_base::{FilePath, SourceFile, data_file};
use simlens_model::disk;

use super::Workspace;
use super::follow::on_disk;
use super::scan::Stamp;

impl Workspace {
    /// Records which data files a source names, and reads those that are new.
    pub(super) fn set_data_links(&mut self, file: SourceFile, names: Vec<FilePath>) {
        for name in &names {
            if !self.data.contains_key(name) {
                self.read_data(name);
            }
        }
        let old = self.data_links.remove(&file).unwrap_or_default();
        self.may_shrink |= old.iter().any(|name| !names.contains(name));
        if !names.is_empty() {
            self.data_links.insert(file, names);
        }
    }

    /// Reads a data file again if `stamp` shows that it has changed. Other names are ignored.
    pub(super) fn refresh_data(&mut self, name: &FilePath, stamp: Option<Stamp>) {
        if self.data.get(name).is_none_or(|read| *read == stamp) {
            return;
        }
        self.read_data(name);
        let readers = self.data_links.iter();
        let readers = readers.filter(|(_, names)| names.contains(name));
        // The results of earlier runs are as outdated as after an edit.
        for file in readers.map(|(file, _)| *file).collect::<Vec<_>>() {
            self.note_edit(file);
        }
        self.changes.external = true;
    }

    fn read_data(&mut self, name: &FilePath) {
        self.data.insert(name.clone(), Stamp::of_name(name));
        let content = match on_disk(name) {
            Some(path) => disk::read_data(&path),
            None => Err("the model has no folder until it is saved".into()),
        };
        self.db.set_data(name, content);
    }

    pub(super) fn release_unused_data(&mut self) {
        let used: FxHashSet<_> = self.data_links.values().flatten().collect();
        for (name, _) in self.data.extract_if(|name, _| !used.contains(name)) {
            let content =
                data_file(&self.db, &name).and_then(|file| file.content(&self.db).as_ref().ok());
            self.garbage
                .add_file(content.map_or(0, |bytes| bytes.len()));
            self.db.release_data(&name);
        }
    }
}

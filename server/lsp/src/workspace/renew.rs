//! Frees the memory of removed files, by moving to a new database.
//!
//! Salsa never frees an input, nor the results of the queries about it, and those take about a
//! hundred times as much as the text. So the workspace works like a copying garbage collector. It
//! counts the text that has been removed, and once that is half as much as the text in use, it
//! copies the latter into an empty database and drops the old one. The analysis is then redone on
//! demand, which costs at most twice what analysing the removed text did.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use salsa::Database as _;
use simlens_base::{SourceFile, data_file, lookup};

use super::Workspace;

/// Even an empty file has results. They take about as much as those of this many bytes of text.
const FILE_OVERHEAD: usize = 512;

/// Less removed text than this holds only a few megabytes, which is not worth a new database.
const MIN_GARBAGE: usize = 64 << 10;

/// The bytes of text that have been removed from the present database.
pub struct Garbage {
    bytes: usize,
    /// The amount at which to compare it with the text in use again.
    threshold: usize,
}

impl Default for Garbage {
    fn default() -> Self {
        Self {
            bytes: 0,
            threshold: MIN_GARBAGE,
        }
    }
}

impl Garbage {
    pub fn add_text(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    pub fn add_file(&mut self, bytes: usize) {
        self.bytes += bytes + FILE_OVERHEAD;
    }
}

impl Workspace {
    pub(super) fn renew_if_worthwhile(&mut self) {
        if self.garbage.bytes < self.garbage.threshold {
            return;
        }
        let files = self.files.entries.keys();
        let in_use: usize = files
            .map(|file| file.text(&self.db).len() + FILE_OVERHEAD)
            .sum();
        self.garbage.threshold = in_use / 2;
        if self.garbage.bytes >= self.garbage.threshold {
            self.renew();
        }
    }

    fn renew(&mut self) {
        // Requests that are under way start again, and their snapshots let go of the old database.
        self.db.trigger_cancellation();
        let old = std::mem::replace(&mut self.db, simlens_model::limits::database());
        let mut copies = FxHashMap::default();
        for (file, entry) in &self.files.entries {
            let text = file.text(&old).to_string();
            let copy = self
                .db
                .set_file(file.path(&old), file.language(&old), &text);
            self.db.set_being_edited(copy, entry.version.is_some());
            copies.insert(*file, copy);
        }
        for name in self.followed.keys().chain(self.files.open.keys()) {
            if let Some(&copy) = lookup(&old, name).and_then(|file| copies.get(&file)) {
                self.db.set_alias(name, copy);
            }
        }
        for data in self.data.keys().filter_map(|name| data_file(&old, name)) {
            self.db
                .set_data(data.path(&old), data.content(&old).clone());
        }

        let table = Arc::make_mut(&mut self.files);
        table
            .open
            .values_mut()
            .for_each(|file| *file = copies[file]);
        rekey(&mut table.entries, &copies);
        rekey(&mut self.includes, &copies);
        rekey(&mut self.data_links, &copies);
        self.garbage = Garbage::default();
        self.changes.structure = true;
    }
}

fn rekey<T>(table: &mut FxHashMap<SourceFile, T>, copies: &FxHashMap<SourceFile, SourceFile>) {
    let entries = std::mem::take(table).into_iter();
    *table = entries
        .filter_map(|(file, value)| Some((*copies.get(&file)?, value)))
        .collect();
}

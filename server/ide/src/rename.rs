//! Renames a symbol in every file of its models. The edits are made from the index, and [`trial`]
//! then checks that they change no meaning.

mod trial;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use simlens_base::{Db, FileRange, SourceFile, TextEdit, TextRange, TextSize};

use crate::references::{occurrences, search_scope};
use crate::symbols::{Name, index, is_library};
use crate::{Definition, FileEdits};

/// Finds the name that a rename at `offset` would change, or the reason why it cannot be renamed.
pub fn prepare_rename(
    db: &dyn Db,
    file: SourceFile,
    offset: TextSize,
) -> Result<TextRange, String> {
    renameable(db, file, offset).map(|name| name.range)
}

/// Makes the edits that rename a symbol, or gives the reason why that would change the model.
pub fn rename(
    db: &dyn Db,
    file: SourceFile,
    offset: TextSize,
    new_name: &str,
) -> Result<Vec<FileEdits>, String> {
    let name = renameable(db, file, offset)?;
    let old_name = file.text(db).slice(name.range);
    let new_name = new_name.trim();
    if new_name.is_empty() {
        return Err("the new name is empty".into());
    }
    for Definition { file, symbol } in name.definitions(db) {
        file.language(db).check_name(symbol, new_name)?;
    }
    let changes = edits(db, &name.targets, new_name);
    let scope = search_scope(db, changes.iter().map(|change| change.file));
    trial::check(db, &scope, &changes)
        .map_err(|reason| format!("`{old_name}` cannot be renamed to `{new_name}`: {reason}"))?;
    Ok(changes)
}

fn renameable(db: &dyn Db, file: SourceFile, offset: TextSize) -> Result<Name, String> {
    let mut name =
        Name::at(db, file, offset).ok_or("only a name that the model defines can be renamed")?;
    add_linked_symbols(db, &mut name.targets);
    if name
        .targets
        .iter()
        .any(|target| is_library(db, target.file))
    {
        let written = file.text(db).slice(name.range);
        return Err(format!(
            "`{written}` belongs to the library, and cannot be renamed"
        ));
    }
    Ok(name)
}

/// Adds the symbols that share a reference with one of `targets`. One name that refers to several
/// symbols can only be renamed if all of them are.
fn add_linked_symbols(db: &dyn Db, targets: &mut IndexSet<FileRange>) {
    let mut graph = ReferenceGraph::default();
    let mut next = 0;
    while let Some(&target) = targets.get_index(next) {
        graph.read_models_of(db, target.file);
        // A definition can itself be a use of another symbol.
        for name in graph
            .names_of
            .remove(&target)
            .into_iter()
            .flatten()
            .chain([target])
        {
            targets.extend(graph.symbols_of.remove(&name).into_iter().flatten());
        }
        next += 1;
    }
}

/// The references in the files read so far, both from names to symbols and back.
#[derive(Default)]
struct ReferenceGraph {
    defining_files: IndexSet<SourceFile>,
    read: IndexSet<SourceFile>,
    names_of: FxHashMap<FileRange, Vec<FileRange>>,
    symbols_of: FxHashMap<FileRange, Vec<FileRange>>,
}

impl ReferenceGraph {
    fn read_models_of(&mut self, db: &dyn Db, defining: SourceFile) {
        if is_library(db, defining) || !self.defining_files.insert(defining) {
            return;
        }
        for file in search_scope(db, [defining]) {
            if self.read.insert(file) {
                self.read_file(db, file);
            }
        }
    }

    fn read_file(&mut self, db: &dyn Db, file: SourceFile) {
        let index = index(db, file);
        for symbol in &index.symbols {
            let name = FileRange {
                file,
                range: symbol.name_range,
            };
            self.symbols_of.entry(name).or_default().push(name);
        }
        for reference in &index.references {
            let name = FileRange {
                file,
                range: reference.range,
            };
            self.names_of
                .entry(reference.target)
                .or_default()
                .push(name);
            self.symbols_of
                .entry(name)
                .or_default()
                .push(reference.target);
        }
    }
}

fn edits(db: &dyn Db, targets: &IndexSet<FileRange>, new_name: &str) -> Vec<FileEdits> {
    let found = occurrences(db, targets);
    let by_file = found.chunk_by(|one, other| one.place.file == other.place.file);
    by_file
        .map(|found| FileEdits {
            file: found[0].place.file,
            edits: found
                .iter()
                .map(|found| TextEdit::replace(found.place.range, new_name))
                .collect(),
        })
        .filter(|change| !is_library(db, change.file))
        .collect()
}

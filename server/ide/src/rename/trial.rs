//! Tries a rename on a copy of the files. It is sound if it adds no error, and every name stands
//! for what it stood for before. So no language has to state its rules of scope a second time.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::text::{Text, Unit, apply_edits};
use simlens_base::{Db, FilePath, FileRange, SourceFile, TextEdit, TextSize, lookup};

use crate::symbols::{index, is_library};
use crate::{Excerpt, FileEdits, diagnostics};

/// Where a name starts in the renamed text. It has a path, since two databases are compared.
type Location = (FilePath, TextSize);

/// A name, and the definition that it stands for. A definition stands for itself.
type Binding = (Location, Location);

/// Gives the reason if `changes` alter the meaning of a file in `scope`.
pub(super) fn check(
    db: &dyn Db,
    scope: &[SourceFile],
    changes: &[FileEdits],
) -> Result<(), String> {
    let scope: Vec<_> = scope
        .iter()
        .copied()
        .filter(|file| !is_library(db, *file))
        .collect();
    let scratch = renamed_excerpt(db, &scope, changes).database();
    let copies: Vec<_> = scope
        .iter()
        .filter_map(|file| lookup(&scratch, file.path(db)))
        .collect();
    let offsets = OffsetMap::new(changes);
    let before = Version {
        db,
        files: &scope,
        offsets: &offsets,
    };
    let after = Version {
        db: &scratch,
        files: &copies,
        offsets: &OffsetMap::default(),
    };
    check_errors(&before, &after)?;
    check_bindings(&before, &after)
}

fn renamed_excerpt(db: &dyn Db, scope: &[SourceFile], changes: &[FileEdits]) -> Excerpt {
    let edits: FxHashMap<_, _> = changes
        .iter()
        .map(|change| (change.file.path(db), &change.edits))
        .collect();
    let mut excerpt = Excerpt::new(db, scope);
    for file in &mut excerpt.files {
        if let Some(edits) = edits.get(&file.path) {
            file.text = Text::new(&apply_edits(&file.text.to_string(), edits));
        }
    }
    excerpt
}

fn check_errors(before: &Version<'_>, after: &Version<'_>) -> Result<(), String> {
    let known: FxHashSet<_> = before
        .errors()
        .map(|(location, code, _)| (location, code))
        .collect();
    match after
        .errors()
        .find(|(location, code, _)| !known.contains(&(location.clone(), *code)))
    {
        Some((location, _, message)) => Err(format!(
            "it would cause an error at {}: {message}",
            after.describe(&location)
        )),
        None => Ok(()),
    }
}

fn check_bindings(before: &Version<'_>, after: &Version<'_>) -> Result<(), String> {
    let (old, new) = (before.bindings(), after.bindings());
    if let Some((name, definition)) = new.difference(&old).next() {
        let was_definition = old.contains(&(name.clone(), name.clone()));
        let (name, definition) = (after.describe(name), after.describe(definition));
        return Err(if was_definition {
            format!("the definitions at {definition} and {name} would clash")
        } else {
            format!("the name at {name} would be captured by the definition at {definition}")
        });
    }
    match old.difference(&new).next() {
        Some((name, _)) => Err(format!(
            "the name at {} would get another meaning",
            after.describe(name)
        )),
        None => Ok(()),
    }
}

/// The files before the rename, or after it.
struct Version<'a> {
    db: &'a dyn Db,
    files: &'a [SourceFile],
    offsets: &'a OffsetMap,
}

impl Version<'_> {
    fn location(&self, place: FileRange) -> Location {
        (
            place.file.path(self.db).clone(),
            self.offsets.apply(place.file, place.range.start()),
        )
    }

    fn errors(&self) -> impl Iterator<Item = (Location, &'static str, String)> {
        self.files.iter().flat_map(move |&file| {
            let errors = diagnostics(self.db, file)
                .into_iter()
                .filter(|found| found.is_error());
            errors.map(move |error| {
                (
                    self.location(FileRange {
                        file,
                        range: error.range,
                    }),
                    error.code.name,
                    error.message,
                )
            })
        })
    }

    fn bindings(&self) -> BTreeSet<Binding> {
        let mut bindings = BTreeSet::new();
        for &file in self.files {
            let index = index(self.db, file);
            let location = |range| self.location(FileRange { file, range });
            bindings.extend(
                index
                    .symbols
                    .iter()
                    .map(|symbol| (location(symbol.name_range), location(symbol.name_range))),
            );
            bindings.extend(
                index
                    .references
                    .iter()
                    .map(|used| (location(used.range), self.location(used.target))),
            );
        }
        bindings
    }

    fn describe(&self, (path, offset): &Location) -> String {
        let line = lookup(self.db, path).map_or(0, |file| {
            file.text(self.db).position(*offset, Unit::Utf8).line
        });
        format!("{}:{}", path.file_name(), line + 1)
    }
}

/// Maps offsets from before the rename to after it. For each file it holds the old and the new end
/// of each edit, in order.
#[derive(Default)]
struct OffsetMap(FxHashMap<SourceFile, Vec<(TextSize, TextSize)>>);

impl OffsetMap {
    fn new(changes: &[FileEdits]) -> Self {
        Self(
            changes
                .iter()
                .map(|change| (change.file, Self::ends(&change.edits)))
                .collect(),
        )
    }

    fn ends(edits: &[TextEdit]) -> Vec<(TextSize, TextSize)> {
        let (mut removed, mut added) = (TextSize::new(0), TextSize::new(0));
        let ends = edits.iter().map(|edit| {
            removed += edit.range.len();
            added += TextSize::of(&edit.text);
            (edit.range.end(), edit.range.end() + added - removed)
        });
        ends.collect()
    }

    fn apply(&self, file: SourceFile, offset: TextSize) -> TextSize {
        let ends = self.0.get(&file).map_or(&[][..], Vec::as_slice);
        let passed = &ends[..ends.partition_point(|(old_end, _)| *old_end <= offset)];
        passed
            .last()
            .map_or(offset, |&(old_end, new_end)| new_end + (offset - old_end))
    }
}

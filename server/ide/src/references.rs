//! Find references, and the highlights of a name within one file.

use indexmap::IndexSet;
use simlens_base::{Access, Db, FileRange, SourceFile, TextSize, files};

use crate::include_graph;
use crate::symbols::{Name, index, is_library};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub place: FileRange,
    /// `None` for the definition.
    pub access: Option<Access>,
}

/// The definition and all uses of the name at `offset`, in the order of files and text.
pub fn references(db: &dyn Db, file: SourceFile, offset: TextSize) -> Vec<Occurrence> {
    Name::at(db, file, offset).map_or_else(Vec::new, |name| occurrences(db, &name.targets))
}

/// Like [`references`], but only those in `file`.
pub fn highlights(db: &dyn Db, file: SourceFile, offset: TextSize) -> Vec<Occurrence> {
    let Some(name) = Name::at(db, file, offset) else {
        return Vec::new();
    };
    let defined_here = definitions(&name.targets).filter(|found| found.place.file == file);
    in_order(
        db,
        defined_here
            .chain(uses_in(db, file, &name.targets))
            .collect(),
    )
}

pub(crate) fn occurrences(db: &dyn Db, targets: &IndexSet<FileRange>) -> Vec<Occurrence> {
    in_order(db, definitions(targets).chain(uses(db, targets)).collect())
}

pub(crate) fn uses(db: &dyn Db, targets: &IndexSet<FileRange>) -> Vec<Occurrence> {
    let scope = search_scope(db, targets.iter().map(|target| target.file));
    in_order(
        db,
        scope
            .into_iter()
            .flat_map(|file| uses_in(db, file, targets))
            .collect(),
    )
}

/// The files that can refer to a symbol defined in one of `defining_files`.
pub(crate) fn search_scope(
    db: &dyn Db,
    defining_files: impl IntoIterator<Item = SourceFile>,
) -> Vec<SourceFile> {
    let mut scope = IndexSet::new();
    for defining in defining_files.into_iter().collect::<IndexSet<_>>() {
        if is_library(db, defining) {
            scope.extend(
                files(db)
                    .iter()
                    .filter(|file| file.language(db).grammar() == defining.language(db).grammar()),
            );
        } else {
            scope.extend(include_graph(db).related(defining));
        }
    }
    scope.into_iter().collect()
}

fn definitions(targets: &IndexSet<FileRange>) -> impl Iterator<Item = Occurrence> {
    targets.iter().map(|&place| Occurrence {
        place,
        access: None,
    })
}

fn uses_in(
    db: &dyn Db,
    file: SourceFile,
    targets: &IndexSet<FileRange>,
) -> impl Iterator<Item = Occurrence> {
    let found = index(db, file)
        .references
        .iter()
        .filter(|reference| targets.contains(&reference.target));
    found.map(move |reference| Occurrence {
        place: FileRange {
            file,
            range: reference.range,
        },
        access: Some(reference.access),
    })
}

fn in_order(db: &dyn Db, mut found: Vec<Occurrence>) -> Vec<Occurrence> {
    found.sort_by_key(|found| {
        (
            found.place.file.path(db),
            found.place.range.start(),
            found.place.range.end(),
        )
    });
    found.dedup_by_key(|found| found.place);
    found
}

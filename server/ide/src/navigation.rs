//! Go to definition, to type definition and to implementation.

use indexmap::IndexSet;
use simlens_base::{Access, Db, FileRange, SourceFile, TextRange, TextSize, lookup};

use crate::hierarchy::{subtypes, type_at};
use crate::references::uses;
use crate::symbols::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Destinations {
    /// The name under the cursor.
    pub origin: TextRange,
    pub places: Vec<FileRange>,
}

/// Finds where a name is defined or declared. On an include, it finds the included file.
pub fn definition(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Destinations> {
    match Name::at(db, file, offset) {
        Some(name) => Destinations::new(name.range, name.targets),
        None => included_file(db, file, offset),
    }
}

fn included_file(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Destinations> {
    let links = file.language(db).includes(db, file);
    let link = links
        .iter()
        .find(|link| link.range.contains_inclusive(offset))?;
    Destinations::new(
        link.range,
        [FileRange {
            file: lookup(db, &link.path)?,
            range: TextRange::default(),
        }],
    )
}

pub fn type_definition(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Destinations> {
    let name = Name::at(db, file, offset)?;
    let definitions = name.definitions(db);
    Destinations::new(
        name.range,
        definitions
            .iter()
            .filter_map(|found| found.symbol.type_definition),
    )
}

/// Finds the clauses that define a declared name, and the subtypes of a class or feature.
pub fn implementations(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Destinations> {
    let name = Name::at(db, file, offset)?;
    let clauses = uses(db, &name.targets)
        .into_iter()
        .filter(|found| found.access == Some(Access::Clause));
    let types = type_at(db, file, offset).into_iter();
    let derived = types.flat_map(|found| subtypes(db, found.place()));
    Destinations::new(
        name.range,
        clauses
            .map(|found| found.place)
            .chain(derived.map(|found| found.place())),
    )
}

impl Destinations {
    fn new(origin: TextRange, places: impl IntoIterator<Item = FileRange>) -> Option<Self> {
        let places: IndexSet<_> = places.into_iter().collect();
        (!places.is_empty()).then(|| Self {
            origin,
            places: places.into_iter().collect(),
        })
    }
}

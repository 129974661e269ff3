//! Looks up symbols in the index: by the name under the cursor, or by the place of their definition.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use simlens_base::{Db, FileIndex, FileRange, SourceFile, Symbol, TextRange, TextSize};

/// A symbol, with the file that defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition<'db> {
    pub file: SourceFile,
    pub symbol: &'db Symbol,
}

impl<'db> Definition<'db> {
    /// The symbol whose name stands at `place`.
    pub fn at(db: &'db dyn Db, place: FileRange) -> Option<Self> {
        let symbol = index(db, place.file)
            .symbols
            .iter()
            .find(|symbol| symbol.name_range == place.range)?;
        Some(Self {
            file: place.file,
            symbol,
        })
    }

    pub fn place(self) -> FileRange {
        FileRange {
            file: self.file,
            range: self.symbol.name_range,
        }
    }

    /// The symbol whose definition contains this one.
    pub fn parent(self, db: &'db dyn Db) -> Option<&'db Symbol> {
        index(db, self.file)
            .symbols
            .get(self.symbol.parent? as usize)
    }
}

pub(crate) fn index(db: &dyn Db, file: SourceFile) -> &FileIndex {
    file.language(db).index(db, file)
}

pub(crate) fn is_library(db: &dyn Db, file: SourceFile) -> bool {
    file.path(db).library_name().is_some()
}

/// A name in the text, and the one or more symbols that it refers to.
pub(crate) struct Name {
    pub range: TextRange,
    pub targets: IndexSet<FileRange>,
}

impl Name {
    /// The name under the cursor, or else the one that ends there.
    pub fn at(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Self> {
        let index = index(db, file);
        let defined = index.symbols.iter().map(|symbol| {
            (
                symbol.name_range,
                FileRange {
                    file,
                    range: symbol.name_range,
                },
            )
        });
        let used = index
            .references
            .iter()
            .map(|reference| (reference.range, reference.target));
        let near: Vec<_> = defined
            .chain(used)
            .filter(|(range, _)| !range.is_empty() && range.contains_inclusive(offset))
            .collect();
        let range = near
            .iter()
            .map(|(range, _)| *range)
            .min_by_key(|range| (!range.contains(offset), range.len()))?;
        let targets = near
            .into_iter()
            .filter(|(other, _)| *other == range)
            .map(|(_, target)| target)
            .collect();
        Some(Self { range, targets })
    }

    pub fn definitions<'db>(&self, db: &'db dyn Db) -> Vec<Definition<'db>> {
        let mut resolver = Resolver::new(db);
        match self.targets.first() {
            Some(&only) if self.targets.len() == 1 => {
                Definition::at(db, only).into_iter().collect()
            }
            _ => self
                .targets
                .iter()
                .filter_map(|target| resolver.definition(*target))
                .collect(),
        }
    }
}

/// Does what [`Definition::at`] does, but builds a table for each file, which pays off for many places.
pub(crate) struct Resolver<'db> {
    db: &'db dyn Db,
    files: FxHashMap<SourceFile, FxHashMap<TextRange, &'db Symbol>>,
}

impl<'db> Resolver<'db> {
    pub fn new(db: &'db dyn Db) -> Self {
        Self {
            db,
            files: FxHashMap::default(),
        }
    }

    pub fn definition(&mut self, place: FileRange) -> Option<Definition<'db>> {
        let symbols = self.files.entry(place.file).or_insert_with(|| {
            // In reverse, so that the first of two symbols in one place counts.
            let symbols = index(self.db, place.file).symbols.iter().rev();
            symbols.map(|symbol| (symbol.name_range, symbol)).collect()
        });
        Some(Definition {
            file: place.file,
            symbol: symbols.get(&place.range)?,
        })
    }
}

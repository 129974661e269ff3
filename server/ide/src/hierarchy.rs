//! Who calls whom, and what takes in what.

use indexmap::{IndexMap, IndexSet};
use simlens_base::{
    Access, Db, FileRange, Reference, SourceFile, Symbol, SymbolKind, TextRange, TextSize,
};

use crate::Definition;
use crate::references::search_scope;
use crate::symbols::{Name, Resolver, index};

/// All calls from one caller to one callee, in one file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Calls<'db> {
    /// `None` is the top level of the file.
    pub caller: Option<Definition<'db>>,
    pub callee: Definition<'db>,
    pub file: SourceFile,
    pub ranges: Vec<TextRange>,
}

/// The symbols at `offset` that can call or be called.
pub fn callable_at(db: &dyn Db, file: SourceFile, offset: TextSize) -> Vec<Definition<'_>> {
    let takes_part = |found: &Definition<'_>| {
        let place = found.place();
        let mut calls = links(db, file, Access::Call).into_iter();
        found.symbol.kind == SymbolKind::Function
            || calls.any(|call| call.to == place || call.from == Some(place))
    };
    definitions_at(db, file, offset)
        .into_iter()
        .filter(takes_part)
        .collect()
}

pub fn incoming_calls(db: &dyn Db, callee: FileRange) -> Vec<Calls<'_>> {
    group_calls(
        db,
        links_around(db, callee.file, Access::Call).filter(|call| call.to == callee),
    )
}

/// The calls of the symbol whose name is `caller` in `file`, or with `None` those of its top level.
pub fn outgoing_calls(db: &dyn Db, file: SourceFile, caller: Option<TextRange>) -> Vec<Calls<'_>> {
    let caller = caller.map(|range| FileRange { file, range });
    let is_wanted =
        |call: &Link| call.from == caller && (caller.is_some() || call.place.file == file);
    group_calls(db, links_around(db, file, Access::Call).filter(is_wanted))
}

/// The symbols at `offset` that can have supertypes or subtypes.
pub fn type_at(db: &dyn Db, file: SourceFile, offset: TextSize) -> Vec<Definition<'_>> {
    use SymbolKind::{Class, Enumeration, Module, Record, Type};
    let mut found = definitions_at(db, file, offset);
    found.retain(|found| {
        matches!(
            found.symbol.kind,
            Class | Module | Type | Enumeration | Record
        )
    });
    found
}

pub fn supertypes(db: &dyn Db, of: FileRange) -> Vec<Definition<'_>> {
    let links = links(db, of.file, Access::Extend).into_iter();
    resolve(
        db,
        links
            .filter(|link| link.from == Some(of))
            .map(|link| link.to),
    )
}

pub fn subtypes(db: &dyn Db, of: FileRange) -> Vec<Definition<'_>> {
    resolve(
        db,
        links_around(db, of.file, Access::Extend)
            .filter(|link| link.to == of)
            .filter_map(|link| link.from),
    )
}

fn definitions_at(db: &dyn Db, file: SourceFile, offset: TextSize) -> Vec<Definition<'_>> {
    Name::at(db, file, offset).map_or_else(Vec::new, |name| name.definitions(db))
}

fn resolve(db: &dyn Db, places: impl Iterator<Item = FileRange>) -> Vec<Definition<'_>> {
    let mut resolver = Resolver::new(db);
    let places: IndexSet<_> = places.collect();
    places
        .into_iter()
        .filter_map(|place| resolver.definition(place))
        .collect()
}

fn group_calls(db: &dyn Db, calls: impl Iterator<Item = Link>) -> Vec<Calls<'_>> {
    let mut groups: IndexMap<_, Vec<_>> = IndexMap::new();
    for call in calls {
        groups
            .entry((call.from, call.to, call.place.file))
            .or_default()
            .push(call.place.range);
    }
    let mut resolver = Resolver::new(db);
    let resolved = groups.into_iter().filter_map(|((from, to, file), ranges)| {
        let caller = from.and_then(|from| resolver.definition(from));
        Some(Calls {
            caller,
            callee: resolver.definition(to)?,
            file,
            ranges,
        })
    });
    resolved.collect()
}

/// A reference, with the symbol on whose behalf it is made.
struct Link {
    from: Option<FileRange>,
    to: FileRange,
    place: FileRange,
}

fn links_around(db: &dyn Db, home: SourceFile, access: Access) -> impl Iterator<Item = Link> {
    search_scope(db, [home])
        .into_iter()
        .flat_map(move |file| links(db, file, access))
}

/// The references of one kind in a file, in the order of the text.
fn links(db: &dyn Db, file: SourceFile, access: Access) -> Vec<Link> {
    let index = index(db, file);
    let mut references: Vec<&Reference> = index
        .references
        .iter()
        .filter(|reference| [access, Access::Clause].contains(&reference.access))
        .collect();
    references.sort_by_key(|reference| reference.range.start());
    let mut holders = Holders::new(&index.symbols);
    let mut clause = None;
    let mut links = Vec::new();
    for reference in references {
        if reference.access == Access::Clause {
            clause = Some(reference.target);
            continue;
        }
        let holder = holders.around(reference.range).map(|symbol| FileRange {
            file,
            range: symbol.name_range,
        });
        let place = FileRange {
            file,
            range: reference.range,
        };
        links.push(Link {
            from: holder.or(clause),
            to: reference.target,
            place,
        });
    }
    links
}

/// Finds the innermost listed symbol around each of some ranges, which come in order.
struct Holders<'a> {
    /// The next one is the last.
    ahead: Vec<&'a Symbol>,
    entered: Vec<&'a Symbol>,
}

impl<'a> Holders<'a> {
    fn new(symbols: &'a [Symbol]) -> Self {
        let mut ahead: Vec<_> = symbols.iter().filter(|symbol| symbol.listed).collect();
        ahead.sort_by_key(|symbol| (std::cmp::Reverse(symbol.range.start()), symbol.range.end()));
        Self {
            ahead,
            entered: Vec::new(),
        }
    }

    fn around(&mut self, range: TextRange) -> Option<&'a Symbol> {
        while let Some(symbol) = self
            .ahead
            .pop_if(|symbol| symbol.range.start() <= range.start())
        {
            self.entered.push(symbol);
        }
        while self
            .entered
            .pop_if(|symbol| symbol.range.end() < range.end())
            .is_some()
        {}
        self.entered.last().copied()
    }
}

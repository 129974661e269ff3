//! Call and type hierarchies. Both are graphs whose edges are the references in the index, each
//! leading from the symbol that encloses it to its target.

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
    /// `None` if the calls are made at the top level of the file.
    pub caller: Option<Definition<'db>>,
    pub callee: Definition<'db>,
    pub file: SourceFile,
    pub ranges: Vec<TextRange>,
}

/// The symbols at `offset` that can call or be called.
pub fn callable_at(db: &dyn Db, file: SourceFile, offset: TextSize) -> Vec<Definition<'_>> {
    let is_callable = |found: &Definition<'_>| {
        let place = found.place();
        let mut calls = edges(db, file, Access::Call).into_iter();
        found.symbol.kind == SymbolKind::Function
            || calls.any(|call| call.to == place || call.from == Some(place))
    };
    definitions_at(db, file, offset)
        .into_iter()
        .filter(is_callable)
        .collect()
}

pub fn incoming_calls(db: &dyn Db, callee: FileRange) -> Vec<Calls<'_>> {
    group_calls(
        db,
        edges_in_model(db, callee.file, Access::Call).filter(|call| call.to == callee),
    )
}

/// The calls made by the symbol whose name has the range `caller`, or by the top level of `file`.
pub fn outgoing_calls(db: &dyn Db, file: SourceFile, caller: Option<TextRange>) -> Vec<Calls<'_>> {
    let caller = caller.map(|range| FileRange { file, range });
    let is_wanted =
        |call: &Edge| call.from == caller && (caller.is_some() || call.place.file == file);
    group_calls(db, edges_in_model(db, file, Access::Call).filter(is_wanted))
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
    let edges = edges(db, of.file, Access::Extend).into_iter();
    resolve(
        db,
        edges
            .filter(|edge| edge.from == Some(of))
            .map(|edge| edge.to),
    )
}

pub fn subtypes(db: &dyn Db, of: FileRange) -> Vec<Definition<'_>> {
    resolve(
        db,
        edges_in_model(db, of.file, Access::Extend)
            .filter(|edge| edge.to == of)
            .filter_map(|edge| edge.from),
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

fn group_calls(db: &dyn Db, calls: impl Iterator<Item = Edge>) -> Vec<Calls<'_>> {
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

/// A reference, together with the symbol in whose definition it appears.
struct Edge {
    from: Option<FileRange>,
    to: FileRange,
    place: FileRange,
}

fn edges_in_model(
    db: &dyn Db,
    file_of_target: SourceFile,
    access: Access,
) -> impl Iterator<Item = Edge> {
    search_scope(db, [file_of_target])
        .into_iter()
        .flat_map(move |file| edges(db, file, access))
}

/// The references of one kind in a file, in the order of the text.
fn edges(db: &dyn Db, file: SourceFile, access: Access) -> Vec<Edge> {
    let index = index(db, file);
    let mut references: Vec<&Reference> = index
        .references
        .iter()
        .filter(|reference| [access, Access::Clause].contains(&reference.access))
        .collect();
    references.sort_by_key(|reference| reference.range.start());
    let mut enclosing = EnclosingSymbols::new(&index.symbols);
    let mut clause = None;
    let mut edges = Vec::new();
    for reference in references {
        if reference.access == Access::Clause {
            clause = Some(reference.target);
            continue;
        }
        let source = enclosing.around(reference.range).map(|symbol| FileRange {
            file,
            range: symbol.name_range,
        });
        let place = FileRange {
            file,
            range: reference.range,
        };
        edges.push(Edge {
            from: source.or(clause),
            to: reference.target,
            place,
        });
    }
    edges
}

/// Finds the innermost listed symbol around each of a series of ranges, in one sweep over the
/// symbols. The ranges must be asked for in source order.
struct EnclosingSymbols<'a> {
    /// The symbols that have not started yet, in reverse order.
    ahead: Vec<&'a Symbol>,
    entered: Vec<&'a Symbol>,
}

impl<'a> EnclosingSymbols<'a> {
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

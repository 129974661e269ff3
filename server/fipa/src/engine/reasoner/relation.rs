//! The facts of one predicate, with an index for each way in which they are looked up.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::PieceId;
use super::rows::Rows;
use super::triggers::Triggers;
use crate::engine::term::{Arguments, Head, Literal, Term, Terms, entry_bytes};

/// The path, and then the arguments.
pub(super) type Row = Arguments;

/// A column, and then the positions of the arguments that lead into its term.
pub(super) type Place = SmallVec<[u32; 4]>;

pub(super) type RelationId = usize;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub head: Head,
    pub content: Content,
    /// The length of the path.
    pub depth: usize,
    pub columns: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Content {
    Facts,
    NegatedFacts,
    /// Whole formulas that were asserted, and are no facts.
    Formulas,
    /// The facts of a transitive predicate that do not come from its being transitive.
    Links,
}

#[derive(Clone, Debug)]
pub(super) struct Relation {
    rows: Rows,
    /// For each row, the piece that gave it, or `NONE` once it is retracted.
    origins: Vec<PieceId>,
    /// How many pieces state a row as such, by the row's position.
    statements: FxHashMap<u32, i32>,
    /// The rows from here on wait for their turn, and searches do not see them yet.
    visible: usize,
    indexes: Vec<Index>,
    pub triggers: Triggers,
    /// The rules that conclude its rows.
    pub concluders: Triggers,
    pub opposite: Option<RelationId>,
    pub links: Option<RelationId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Insertion {
    /// The row waits for its turn.
    New,
    /// The row had been retracted, and searches see it again at once.
    Revived,
    Known,
}

/// Chains of the rows that agree in some places. Rows whose hashes collide share a chain.
#[derive(Clone, Debug)]
struct Index {
    places: Vec<Place>,
    newest: FxHashMap<u64, u32>,
    older: Vec<u32>,
}

/// Goes through the rows that may match, without borrowing the relation.
pub(super) enum Cursor {
    Range(std::ops::Range<usize>),
    Chain { index: usize, next: u32 },
}

impl Key {
    pub fn of_literal(terms: &Terms, path: &[Term], literal: Literal) -> (Self, Row) {
        let row: Row = path
            .iter()
            .chain(terms.arguments(literal.atom))
            .copied()
            .collect();
        let content = if literal.holds {
            Content::Facts
        } else {
            Content::NegatedFacts
        };
        (
            Self {
                head: terms.head(literal.atom),
                content,
                depth: path.len(),
                columns: row.len(),
            },
            row,
        )
    }

    pub fn of_formula(terms: &Terms, path: &[Term], formula: Term) -> (Self, Row) {
        let row: Row = path.iter().copied().chain([formula]).collect();
        (
            Self {
                head: terms.head(formula),
                content: Content::Formulas,
                depth: path.len(),
                columns: row.len(),
            },
            row,
        )
    }

    pub fn opposite(self) -> Option<Self> {
        match self.content {
            Content::Facts => Some(Self {
                content: Content::NegatedFacts,
                ..self
            }),
            Content::NegatedFacts => Some(Self {
                content: Content::Facts,
                ..self
            }),
            Content::Formulas | Content::Links => None,
        }
    }
}

impl Relation {
    pub fn new(columns: usize, opposite: Option<RelationId>) -> Self {
        Self {
            rows: Rows::new(columns),
            origins: Vec::new(),
            visible: 0,
            indexes: Vec::new(),
            triggers: Triggers::default(),
            concluders: Triggers::default(),
            statements: FxHashMap::default(),
            opposite,
            links: None,
        }
    }

    /// About what one more row costs.
    pub fn row_bytes(&self) -> usize {
        self.rows.row_bytes() + 4 * size_of::<PieceId>() + self.indexes.len() * entry_bytes::<u32>()
    }

    pub fn insert(&mut self, row: &[Term], origin: PieceId) -> Insertion {
        let (position, is_new) = self.rows.insert(row);
        if is_new {
            self.origins.push(origin);
            Insertion::New
        } else if self.origins[position] == NONE {
            self.origins[position] = origin;
            Insertion::Revived
        } else {
            Insertion::Known
        }
    }

    /// Gives the row's origin, unless it did not stand.
    pub fn retract(&mut self, row: &[Term]) -> Option<PieceId> {
        let origin = std::mem::replace(&mut self.origins[self.rows.position(row)?], NONE);
        (origin != NONE).then_some(origin)
    }

    pub fn count_statement(&mut self, row: &[Term], change: i32) {
        if let Some(position) = self.rows.position(row) {
            *self.statements.entry(position as u32).or_default() += change;
        }
    }

    pub fn is_stated(&self, row: &[Term]) -> bool {
        let count = |position| self.statements.get(&(position as u32));
        self.rows
            .position(row)
            .and_then(count)
            .is_some_and(|count| *count > 0)
    }

    pub fn origin(&self, row: &[Term]) -> Option<PieceId> {
        Some(self.origins[self.rows.position(row)?]).filter(|origin| *origin != NONE)
    }

    pub fn rows(&self) -> impl Iterator<Item = (Row, PieceId)> {
        let standing = self
            .origins
            .iter()
            .enumerate()
            .filter(|(_, origin)| **origin != NONE);
        standing.map(|(position, origin)| (Row::from_slice(self.rows.get(position)), *origin))
    }

    /// Lets searches see the next row that waits.
    pub fn reveal(&mut self, terms: &Terms) -> Row {
        let row = self.rows.get(self.visible);
        self.indexes
            .iter_mut()
            .for_each(|index| index.add(terms, row));
        self.visible += 1;
        Row::from_slice(row)
    }

    pub fn find_row(&self, row: &[Term]) -> Cursor {
        let found = self
            .rows
            .position(row)
            .filter(|position| *position < self.visible);
        Cursor::Range(found.map_or(0..0, |position| position..position + 1))
    }

    /// The visible rows that may have `values` at `places`.
    pub fn find(&mut self, terms: &Terms, places: &[Place], values: &[Term]) -> Cursor {
        if places.is_empty() {
            return Cursor::Range(0..self.visible);
        }
        let known = self.indexes.iter().position(|index| index.places == places);
        let index = known.unwrap_or_else(|| {
            let mut index = Index {
                places: places.to_vec(),
                newest: FxHashMap::default(),
                older: Vec::new(),
            };
            (0..self.visible).for_each(|position| index.add(terms, self.rows.get(position)));
            self.indexes.push(index);
            self.indexes.len() - 1
        });
        let next = self.indexes[index]
            .newest
            .get(&hash(values.iter().copied()));
        Cursor::Chain {
            index,
            next: next.copied().unwrap_or(NONE),
        }
    }

    pub fn next(&self, cursor: &mut Cursor) -> Option<Row> {
        loop {
            let position = match cursor {
                Cursor::Range(range) => range.next()?,
                Cursor::Chain { next: NONE, .. } => return None,
                Cursor::Chain { index, next } => {
                    std::mem::replace(next, self.indexes[*index].older[*next as usize]) as usize
                }
            };
            if self.origins[position] != NONE {
                return Some(Row::from_slice(self.rows.get(position)));
            }
        }
    }
}

impl Index {
    fn add(&mut self, terms: &Terms, row: &[Term]) {
        // A row that lacks a place matches nothing, so any chain will do for it.
        let inner = |term, argument: &u32| {
            terms
                .arguments(term)
                .get(*argument as usize)
                .copied()
                .unwrap_or(term)
        };
        let value = |place: &Place| place[1..].iter().fold(row[place[0] as usize], inner);
        let previous = self
            .newest
            .insert(hash(self.places.iter().map(value)), self.older.len() as u32);
        self.older.push(previous.unwrap_or(NONE));
    }
}

fn hash(values: impl Iterator<Item = Term>) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    values.for_each(|value| value.hash(&mut hasher));
    hasher.finish()
}

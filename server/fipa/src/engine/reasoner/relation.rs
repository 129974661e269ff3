//! The facts of one predicate, with an index for each way in which they are looked up.

use std::hash::{BuildHasher, Hasher};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::PieceId;
use crate::engine::term::{Arguments, Head, Literal, Term, Terms, entry_bytes};

/// The path, and then the arguments.
pub(super) type Row = Arguments;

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

#[derive(Clone, Debug, Default)]
pub(super) struct Relation {
    rows: IndexSet<Row, FxBuildHasher>,
    /// For each row, the piece that gave it, or `NONE` once it is retracted.
    origins: Vec<PieceId>,
    /// The rows from here on wait for their turn, and searches do not see them yet.
    visible: usize,
    indexes: Vec<Index>,
    /// The rules with a condition on this, each with the number of that atom.
    pub triggers: Vec<(u32, u32)>,
    pub is_in_rule: bool,
    pub opposite: Option<RelationId>,
    pub links: Option<RelationId>,
}

/// Chains of the rows that agree in some columns. Rows whose hashes collide share a chain.
#[derive(Clone, Debug)]
struct Index {
    columns: Vec<usize>,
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
    /// About what one more row costs.
    pub fn row_bytes(&self, columns: usize) -> usize {
        entry_bytes::<Row>()
            + columns * size_of::<Term>()
            + self.indexes.len() * entry_bytes::<u32>()
    }

    /// Tells whether the row is new, and so waits for its turn. A retracted one is only revived.
    pub fn insert(&mut self, row: Row, origin: PieceId) -> bool {
        let (position, is_new) = self.rows.insert_full(row);
        if is_new {
            self.origins.push(origin);
        } else if self.origins[position] == NONE {
            self.origins[position] = origin;
        }
        is_new
    }

    pub fn retract(&mut self, row: &[Term]) {
        if let Some(position) = self.rows.get_index_of(row) {
            self.origins[position] = NONE;
        }
    }

    pub fn origin(&self, row: &[Term]) -> Option<PieceId> {
        Some(self.origins[self.rows.get_index_of(row)?]).filter(|origin| *origin != NONE)
    }

    pub fn rows(&self) -> impl Iterator<Item = (&Row, PieceId)> {
        self.rows
            .iter()
            .zip(self.origins.iter().copied())
            .filter(|(_, origin)| *origin != NONE)
    }

    /// Lets searches see the next row that waits.
    pub fn reveal(&mut self) -> Row {
        let row = &self.rows[self.visible];
        self.indexes.iter_mut().for_each(|index| index.add(row));
        self.visible += 1;
        Row::from_slice(row)
    }

    /// The visible rows that may have `values` in `columns`.
    pub fn find(&mut self, columns: &[usize], values: &[Term], width: usize) -> Cursor {
        if columns.len() == width {
            let found = self
                .rows
                .get_index_of(values)
                .filter(|position| *position < self.visible);
            return Cursor::Range(found.map_or(0..0, |position| position..position + 1));
        }
        if columns.is_empty() {
            return Cursor::Range(0..self.visible);
        }
        let index = self
            .indexes
            .iter()
            .position(|index| index.columns == columns)
            .unwrap_or_else(|| {
                let mut index = Index {
                    columns: columns.to_vec(),
                    newest: FxHashMap::default(),
                    older: Vec::new(),
                };
                self.rows
                    .iter()
                    .take(self.visible)
                    .for_each(|row| index.add(row));
                self.indexes.push(index);
                self.indexes.len() - 1
            });
        let next = self.indexes[index]
            .newest
            .get(&hash(values.iter()))
            .copied()
            .unwrap_or(NONE);
        Cursor::Chain { index, next }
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
                return Some(Row::from_slice(&self.rows[position]));
            }
        }
    }
}

impl Index {
    fn add(&mut self, row: &[Term]) {
        let key = hash(self.columns.iter().map(|column| &row[*column]));
        let previous = self.newest.insert(key, self.older.len() as u32);
        self.older.push(previous.unwrap_or(NONE));
    }
}

fn hash<'a>(values: impl Iterator<Item = &'a Term>) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    values.for_each(|value| std::hash::Hash::hash(value, &mut hasher));
    hasher.finish()
}

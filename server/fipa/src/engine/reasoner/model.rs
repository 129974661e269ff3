//! Holds all facts that follow from a knowledge base, with the rules and queues that derive more.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::equalities::Equalities;
use super::relation::{Content, Insertion, Key, Relation, RelationId, Row};
use super::rule::Rule;
use super::{Halt, Limits, Piece, PieceId};
use crate::engine::term::{Head, Term, Terms, entry_bytes};
use crate::vocabulary::Operator;

/// A predicate, among the beliefs at some length of path.
pub(super) type Predicate = (Head, usize);

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    pub(super) equalities: Equalities,
    pub(super) relations: IndexMap<Key, Relation, FxBuildHasher>,
    pub(super) rules: Vec<(Rc<Rule>, Progress)>,
    /// One entry for each row that waits for its turn.
    pub(super) queue: VecDeque<u32>,
    /// The rows that stand again after a retraction, and that the rules have yet to be given.
    pub(super) revived: Vec<(RelationId, Row)>,
    /// The pieces that are taken back, and whose conclusions have yet to be.
    pub(super) lost: Vec<(PieceId, Piece)>,
    pub(super) rules_of_pieces: FxHashMap<PieceId, Vec<usize>>,
    /// The relations that say what an agent does not believe.
    pub(super) denials: Vec<RelationId>,
    /// Whether a variable of some rule has ranged over all written terms.
    pub(super) has_ranged: bool,
    pub(super) built: FxHashSet<Term>,
    pub(super) incomplete: FxHashSet<Predicate>,
    pub(super) has_dropped_deep_term: bool,
    rows: usize,
    pub(super) retracted: usize,
    bytes: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    /// Whether more written terms could give it more conclusions.
    pub(super) has_ranged: bool,
    pub(super) is_stopped: bool,
}

impl Model {
    /// A model that has the equalities among `pieces`, and is yet to be given them.
    pub fn new(
        terms: &mut Terms,
        pieces: &[(PieceId, &Piece)],
        limits: Limits<'_>,
    ) -> Result<Self, Halt> {
        let equalities = pieces.iter().filter(|(_, piece)| piece.is_equality(terms));
        let equations = equalities.map(|(id, piece)| {
            let sides = terms.arguments(piece.formula);
            (&piece.path[..], (sides[0], sides[1], *id))
        });
        let equations = equations.collect();
        Ok(Self {
            equalities: Equalities::new(terms, equations, limits)?,
            ..Self::default()
        })
    }

    /// Whether adding the piece gives what starting again would.
    pub fn can_take(&self, terms: &Terms, piece: &Piece) -> bool {
        self.incomplete.is_empty() && !piece.is_equality(terms)
    }

    /// Notes that a piece is taken back. If that cannot be done, the model is of no more use.
    pub fn retract(&mut self, terms: &Terms, id: PieceId, piece: &Piece) -> bool {
        // Searches step over retracted rows, so a model that has too many is made afresh.
        let is_mostly_retracted = self.retracted > 16 && 2 * self.retracted > self.rows;
        let is_inequality = piece.stored_form(terms).is_some_and(|(key, _)| {
            key.content == Content::NegatedFacts && key.head == Head::Operator(Operator::Equals)
        });
        self.lost.push((id, piece.clone()));
        self.can_take(terms, piece) && !(self.has_ranged || is_mostly_retracted || is_inequality)
    }

    pub fn has_losses(&self) -> bool {
        !self.lost.is_empty()
    }

    pub fn has_retracted(&self) -> bool {
        self.retracted > 0
    }

    pub fn has_ranged(&self) -> bool {
        self.has_ranged
    }

    pub fn has_dropped_deep_term(&self) -> bool {
        self.has_dropped_deep_term
    }

    pub fn footprint(&self) -> usize {
        self.bytes
    }

    pub(super) fn relation(&self, key: &Key) -> Option<&Relation> {
        self.relations.get(key)
    }

    pub(super) fn relation_id(&mut self, key: Key) -> RelationId {
        if let Some(id) = self.relations.get_index_of(&key) {
            return id;
        }
        let id = self.relations.len();
        let opposite = key
            .opposite()
            .and_then(|opposite| self.relations.get_index_of(&opposite));
        if let Some(opposite) = opposite {
            self.relations[opposite].opposite = Some(id);
        }
        self.relations
            .insert(key, Relation::new(key.columns, opposite));
        let is_denial =
            key.head == Head::Operator(Operator::Believes) && key.content == Content::NegatedFacts;
        self.denials.extend(is_denial.then_some(id));
        self.bytes += entry_bytes::<(Key, Relation)>();
        id
    }

    pub(super) fn rows(&mut self, relation: RelationId) -> &mut Relation {
        &mut self.relations[relation]
    }

    pub(super) fn key(&self, relation: RelationId) -> Key {
        self.relations.keys()[relation]
    }

    /// The relation of the links of a transitive one. At first they are all its rows.
    pub(super) fn links_of(&mut self, relation: RelationId, key: Key) -> RelationId {
        let links = self.relation_id(key);
        if self.relations[relation].links.replace(links).is_none() {
            let rows: Vec<_> = self.relations[relation].rows().collect();
            rows.into_iter()
                .for_each(|(row, origin)| _ = self.store(links, &row, origin));
        }
        links
    }

    pub(super) fn is_incomplete(&self, head: Head, depth: usize) -> bool {
        self.incomplete.contains(&(head, depth))
    }

    pub fn is_complete(&self) -> bool {
        self.incomplete.is_empty()
    }

    pub(super) fn store(&mut self, relation: RelationId, row: &[Term], origin: PieceId) -> bool {
        let bytes = self.relations[relation].row_bytes();
        let insertion = self.relations[relation].insert(row, origin);
        match insertion {
            Insertion::New => {
                self.queue.push_back(relation as u32);
                self.rows += 1;
                self.bytes += bytes;
            }
            Insertion::Revived => self.revived.push((relation, Row::from_slice(row))),
            Insertion::Known => {}
        }
        insertion != Insertion::Known
    }

    pub(super) fn predicate(&self, relation: RelationId) -> Predicate {
        let key = self.key(relation);
        (key.head, key.depth)
    }

    /// What is concluded from an incomplete predicate is incomplete too.
    pub(super) fn spread_incompleteness(&mut self) {
        if self.incomplete.is_empty() {
            return;
        }
        let mut concluded: FxHashMap<Predicate, Vec<Predicate>> = FxHashMap::default();
        for (rule, _) in &self.rules {
            for atom in &rule.plan.atoms {
                concluded
                    .entry(self.predicate(atom.relation))
                    .or_default()
                    .push(self.predicate(rule.conclusion.relation));
            }
        }
        let mut pending: Vec<_> = self.incomplete.iter().copied().collect();
        while let Some(predicate) = pending.pop() {
            let next = concluded.remove(&predicate).unwrap_or_default();
            pending.extend(
                next.into_iter()
                    .filter(|next| self.incomplete.insert(*next)),
            );
        }
    }
}

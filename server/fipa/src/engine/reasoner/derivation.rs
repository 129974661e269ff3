//! Semi-naive derivation: each fact, once it is known, is joined with those before it, and never again.

use std::rc::Rc;

use simlens_sim::deeper;

use super::goal::Atom;
use super::model::Progress;
use super::relation::{Content, Key, Relation, RelationId, Row};
use super::rule::{Rule, rules};
use super::search::Search;
use super::{Conflict, Flow, Halt, Piece, PieceId, Reasoner, Truth, is_found, within};
use crate::engine::term::{Head, Term};
use crate::vocabulary::Operator;

/// A conclusion may hold terms this much deeper than any that is written.
const MAX_EXTRA_DEPTH: u32 = 16;
const MAX_BUILT_TERMS: usize = 100_000;

impl<'r> Reasoner<'r> {
    /// Adds pieces, and derives all that follows from them and from any new written terms.
    pub fn learn(&mut self, pieces: &[(PieceId, &Piece)]) -> Flow {
        let rules = if self.model.has_ranged {
            self.model.rules.len()
        } else {
            0
        };
        for rule in 0..rules {
            if self.model.rules[rule].1.has_ranged {
                self.apply(rule, None)?;
            }
        }
        for &(id, piece) in pieces {
            self.add_row(id, piece)?;
        }
        // A rule that comes after the facts can start from its most telling condition.
        self.derive()?;
        for &(id, piece) in pieces {
            self.add_rules(id, piece)?;
        }
        self.derive()?;
        self.model.spread_incompleteness();
        self.check_denied_beliefs()
    }

    /// Gives each row that waits to the rules that have a condition on it.
    pub(super) fn derive(&mut self) -> Flow {
        while let Some((relation, row)) = self.next_row() {
            let has_equalities = self.model.equalities.outermost().is_some();
            let triggers = &self.model.relations[relation].triggers;
            for (rule, atom) in triggers.of_row(&row, has_equalities) {
                self.poll()?;
                self.apply(rule as usize, Some((atom, &row)))?;
            }
        }
        Ok(())
    }

    fn next_row(&mut self) -> Option<(RelationId, Row)> {
        self.model.revived.pop().or_else(|| {
            let relation = self.model.queue.pop_front()? as RelationId;
            Some((relation, self.model.relations[relation].reveal(self.terms)))
        })
    }

    fn add_row(&mut self, id: PieceId, piece: &Piece) -> Flow {
        self.poll()?;
        let Some((key, row)) = piece.stored_form(self.terms) else {
            return Ok(());
        };
        let relation = self.model.relation_id(key);
        let row = self.canonical_row(key.depth, row);
        self.record(relation, row.clone(), id, true)?;
        self.model.relations[relation].count_statement(&row, 1);
        Ok(())
    }

    fn add_rules(&mut self, id: PieceId, piece: &Piece) -> Flow {
        self.poll()?;
        if !piece.may_be_rule(self.terms) {
            return Ok(());
        }
        // Each direction of an `equiv` is a rule or not, whatever the other is.
        let formulas = match (
            self.terms.operator(piece.formula),
            self.terms.arguments(piece.formula),
        ) {
            (Some(Operator::Equiv), &[left, right]) => [[left, right], [right, left]]
                .map(|sides| self.terms.apply(Operator::Implies, sides))
                .to_vec(),
            _ => vec![piece.formula],
        };
        for formula in formulas {
            for rule in rules(self.terms, self.model, id, &piece.beside(formula)) {
                self.add_rule(rule)?;
            }
        }
        Ok(())
    }

    fn add_rule(&mut self, mut rule: Rule) -> Flow {
        rule.read_links_if_transitivity(self.terms, self.model);
        let number = self.model.rules.len();
        let first_constant = |atom: &Atom| {
            let mut columns = atom.columns.iter().copied().enumerate();
            columns.find(|(_, column)| self.terms.is_closed(*column))
        };
        for (position, atom) in rule.plan.atoms.iter().enumerate() {
            let triggers = &mut self.model.relations[atom.relation].triggers;
            triggers.add((number as u32, position as u32), first_constant(atom));
        }
        let concluders = &mut self.model.relations[rule.conclusion.relation].concluders;
        concluders.add((number as u32, 0), first_constant(&rule.conclusion));
        (self.model.rules_of_pieces.entry(rule.piece).or_default()).push(number);
        self.model.rules.push((Rc::new(rule), Progress::default()));
        self.apply(number, None)
    }

    /// Draws a rule's conclusions: all of them, or those that use a new fact for one atom.
    fn apply(&mut self, number: usize, given: Option<(u32, &Row)>) -> Flow {
        self.each_conclusion(number, given, &mut Self::conclude)
    }

    pub(super) fn each_conclusion(
        &mut self,
        number: usize,
        given: Option<(u32, &Row)>,
        then: &mut impl FnMut(&mut Self, &Rule, Row) -> Flow,
    ) -> Flow {
        let (
            rule,
            Progress {
                is_stopped: false, ..
            },
        ) = self.model.rules[number].clone()
        else {
            return Ok(());
        };
        let mut search = Search::new(self, &rule.plan);
        let conclude = &mut |search: &mut Search<'_, 'r>| {
            search.fill(&rule.conclusion_variables, &mut |search| {
                let row = rule
                    .conclusion
                    .columns
                    .iter()
                    .map(|column| search.instantiate(*column))
                    .collect();
                then(search.reasoner, &rule, row)
            })
        };
        let flow = match given {
            Some((atom, row)) => search.solve_given(&rule.condition, atom, row, conclude),
            None => search.solve(&rule.condition, conclude),
        };
        let has_ranged = search.has_ranged;
        drop(search);
        self.model.has_ranged |= has_ranged;
        let progress = &mut self.model.rules[number].1;
        progress.has_ranged |= has_ranged;
        progress.is_stopped = is_found(flow)?;
        Ok(())
    }

    /// Ends with [`Halt::Enough`] once the rule may build no more terms.
    fn conclude(&mut self, rule: &Rule, row: Row) -> Flow {
        let relation = rule.conclusion.relation;
        let row = self.canonical_row(rule.conclusion.depth, row);
        let depth = row
            .iter()
            .map(|column| self.terms.traits(*column).depth)
            .max()
            .unwrap_or(0);
        let is_too_deep = depth > self.domain.depth() + MAX_EXTRA_DEPTH;
        if is_too_deep || (depth > 0 && !row.iter().all(|column| self.may_build(*column))) {
            self.model.incomplete.insert(self.model.predicate(relation));
            self.model.has_dropped_deep_term |= is_too_deep;
            return if is_too_deep {
                Ok(())
            } else {
                Err(Halt::Enough)
            };
        }
        self.record(relation, row, rule.piece, !rule.is_transitivity)
    }

    /// Counts the new terms in `term`, and tells whether they are within the limit.
    fn may_build(&mut self, term: Term) -> bool {
        if self.terms.traits(term).depth == 0
            || self.domain.contains(term)
            || self.model.built.contains(&term)
        {
            return true;
        }
        let arguments = Row::from_slice(self.terms.arguments(term));
        let is_term = self.terms.head(term).is_term();
        let may_build = deeper(|| {
            arguments
                .into_iter()
                .all(|argument| self.may_build(argument))
        }) && (!is_term || self.model.built.len() < MAX_BUILT_TERMS);
        self.model
            .built
            .extend((may_build && is_term).then_some(term));
        may_build
    }

    pub(super) fn canonical_row(&mut self, depth: usize, mut row: Row) -> Row {
        self.model
            .equalities
            .make_canonical(self.terms, depth, &mut row);
        row
    }

    pub(super) fn record(
        &mut self,
        relation: RelationId,
        row: Row,
        origin: PieceId,
        is_link: bool,
    ) -> Flow {
        let (
            key,
            Relation {
                opposite, links, ..
            },
        ) = (self.model.key(relation), &self.model.relations[relation]);
        let (opposite, links) = (*opposite, links.filter(|_| is_link));
        if let Some(other) =
            opposite.and_then(|opposite| self.model.relations[opposite].origin(&row))
        {
            return Err(self.conflict(key, &row, origin, Some(other)));
        }
        if key.head == Head::Operator(Operator::Equals) && key.content == Content::NegatedFacts {
            if row[key.depth] == row[key.depth + 1] {
                return Err(self.conflict(key, &row, origin, None));
            }
            let mut mirrored = row.clone();
            mirrored.swap(key.depth, key.depth + 1);
            self.model.store(relation, &mirrored, origin);
        }
        if let (true, Some(links)) = (self.model.store(relation, &row, origin), links) {
            self.model.store(links, &row, origin);
        }
        Ok(())
    }

    /// `origin` gave the row, and `other` its opposite.
    fn conflict(
        &mut self,
        key: Key,
        row: &[Term],
        origin: PieceId,
        other: Option<PieceId>,
    ) -> Halt {
        let (path, arguments) = row.split_at(key.depth);
        let atom = self.terms.make(key.head, arguments.iter().copied());
        let origins = if key.content == Content::Facts {
            [Some(origin), other]
        } else {
            [other, Some(origin)]
        };
        let facts = [0, 1].map(|side| {
            let literal = self.terms.normal(atom, side == 0);
            (self.terms.believed(path, literal), origins[side])
        });
        Halt::Conflict(Conflict::Facts(facts).into())
    }

    /// An agent must not believe what it is known not to believe.
    fn check_denied_beliefs(&mut self) -> Flow {
        let denials = self.model.denials.iter().flat_map(|&relation| {
            let key = self.model.key(relation);
            (self.model.relations[relation].rows()).map(move |(row, origin)| (key, row, origin))
        });
        for (key, row, origin) in denials.collect::<Vec<_>>() {
            let believed = self
                .terms
                .normal(self.terms.arguments(row[key.depth + 1])[0], true);
            if self.truth(&within(&row[..key.depth], row[key.depth]), believed)? == Truth::True {
                return Err(self.conflict(key, &row, origin, None));
            }
        }
        Ok(())
    }
}

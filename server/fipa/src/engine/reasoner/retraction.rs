//! Takes back facts and rules, with all that was concluded from them alone.
//!
//! This is "delete and rederive" (Gupta, Mumick and Subrahmanian, *Maintaining views
//! incrementally*, 1993). First every row is deleted that has some derivation through what was
//! lost. Then each of those that still follows in one step is put back, and ordinary derivation
//! restores the rest. The cost follows the rows that were in doubt, not the size of the model.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::relation::{RelationId, Row};
use super::search::Search;
use super::{Flow, Halt, Reasoner, is_found};

type Doubted = IndexSet<(RelationId, Row), FxBuildHasher>;

impl Reasoner<'_> {
    /// Removes the pieces that the model has been told are lost.
    pub fn forget(&mut self) -> Flow {
        let mut doubted = Doubted::default();
        for (id, piece) in std::mem::take(&mut self.model.lost) {
            if let Some((key, row)) = piece.stored_form(self.terms) {
                let (relation, row) = (
                    self.model.relation_id(key),
                    self.canonical_row(key.depth, row),
                );
                self.model.relations[relation].count_statement(&row, -1);
                doubted.insert((relation, row));
            }
            for rule in self.model.rules_of_pieces.remove(&id).unwrap_or_default() {
                self.doubt_conclusions(rule, None, &mut doubted)?;
                self.model.rules[rule].1.is_stopped = true;
                self.model.retracted += 1;
            }
        }
        let mut next = 0;
        while let Some((relation, row)) = doubted.get_index(next).cloned() {
            next += 1;
            let has_equalities = self.model.equalities.outermost().is_some();
            let relation = &self.model.relations[relation];
            doubted.extend(relation.links.map(|links| (links, row.clone())));
            for (rule, atom) in relation.triggers.of_row(&row, has_equalities) {
                self.poll()?;
                self.doubt_conclusions(rule as usize, Some((atom, &row)), &mut doubted)?;
            }
        }
        let deleted = doubted.into_iter().filter_map(|(relation, row)| {
            let origin = self.model.relations[relation].retract(&row)?;
            Some((relation, row, origin))
        });
        let deleted: Vec<_> = deleted.collect();
        self.model.retracted += deleted.len();
        for (relation, row, origin) in deleted {
            if self.model.relations[relation].is_stated(&row) {
                self.record(relation, row, origin, true)?;
            } else {
                self.rederive(relation, &row)?;
            }
        }
        self.derive()
    }

    fn doubt_conclusions(
        &mut self,
        rule: usize,
        given: Option<(u32, &Row)>,
        doubted: &mut Doubted,
    ) -> Flow {
        self.each_conclusion(rule, given, &mut |reasoner, rule, row| {
            let row = reasoner.canonical_row(rule.conclusion.depth, row);
            doubted.insert((rule.conclusion.relation, row));
            Ok(())
        })
    }

    /// Puts a row back if some rule gives it from the rows that stand.
    fn rederive(&mut self, relation: RelationId, row: &Row) -> Flow {
        let has_equalities = self.model.equalities.outermost().is_some();
        for (number, _) in self.model.relations[relation]
            .concluders
            .of_row(row, has_equalities)
        {
            self.poll()?;
            let (rule, progress) = self.model.rules[number as usize].clone();
            if progress.is_stopped {
                continue;
            }
            let mut search = Search::new(self, &rule.plan);
            let flow = search.match_row(&rule.conclusion, row, &mut |search| {
                search.solve(&rule.condition, &mut |_| Err(Halt::Enough))
            });
            drop(search);
            if is_found(flow)? {
                return self.record(relation, row.clone(), rule.piece, !rule.is_transitivity);
            }
        }
        Ok(())
    }
}

//! Predicates that are used in two ways, or that only a query knows.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use simlens_base::nearest;
use simlens_sim::words::counted;

use super::{Checker, Meaning, codes};
use crate::syntax::Expr;
use crate::syntax::token::{fold, is_keyword, is_word};
use crate::vocabulary::Sort;

/// Looking for near names among all predicates is done for this many unknown ones.
const MAX_SUGGESTIONS: usize = 100;

#[derive(Default)]
pub(super) struct Predicates<'a> {
    known: IndexMap<Cow<'a, str>, Uses<'a>, FxBuildHasher>,
    /// The uses in the queries of an SL file.
    asked: Vec<&'a Expr>,
    /// That of the expression of an SL file which is being checked.
    pub sort: Option<Sort>,
}

#[derive(Default)]
struct Uses<'a> {
    first_atom: Option<&'a Expr>,
    in_proposition: Option<&'a str>,
}

impl<'a> Checker<'a> {
    /// `atom` is the symbol itself for a proposition symbol.
    pub(super) fn predicate(&mut self, symbol: &'a Expr, atom: &'a Expr) {
        let arguments = atom.operands().len();
        self.pasted_character(symbol);
        self.mention(
            symbol,
            Meaning::Predicate {
                arguments,
                atom: atom.range,
                giving: None,
            },
        );
        let is_checked = arguments > 0 && !self.muted;
        let uses = self.predicates.known.entry(fold(&symbol.text)).or_default();
        match self.predicates.sort.filter(|_| self.strings.is_empty()) {
            Some(Sort::Proposition) => _ = uses.in_proposition.get_or_insert(&symbol.text),
            Some(Sort::Reference) if is_checked => self.predicates.asked.push(symbol),
            _ => {}
        }
        if is_checked {
            let first = *uses.first_atom.get_or_insert(atom);
            self.compare_arguments(atom, first);
        }
    }

    fn compare_arguments(&mut self, atom: &Expr, first: &Expr) {
        let (now, before) = (atom.operands().len(), first.operands().len());
        if now != before {
            let rest = format!(
                "has {} here, but {before} at its first use",
                counted(now, "argument")
            );
            let warning = self.about(&codes::INCONSISTENT_ARITY, &atom.items[0], &rest);
            self.report(self.with_related(warning, first.items[0].range, "first used here"));
        }
    }

    pub(super) fn report_unknown_predicates(&mut self) {
        let Predicates { known, asked, .. } = std::mem::take(&mut self.predicates);
        let asserted = || known.values().filter_map(|uses| uses.in_proposition);
        let mut suggestions = FxHashMap::default();
        for symbol in asked {
            let key = fold(&symbol.text);
            if known
                .get(&key)
                .is_some_and(|uses| uses.in_proposition.is_some())
            {
                continue;
            }
            let may_search = suggestions.len() < MAX_SUGGESTIONS;
            let near = *suggestions.entry(key).or_insert_with(|| {
                let near = may_search.then(|| nearest(&symbol.text, asserted()))?;
                near.filter(|near| is_word(near) && !is_keyword(near))
            });
            let warning = self.about(
                &codes::UNKNOWN_PREDICATE,
                symbol,
                "occurs in no proposition of this file",
            );
            self.report(warning.with_suggestion(near));
        }
    }
}

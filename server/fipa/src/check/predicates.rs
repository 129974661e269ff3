//! Finds predicates that are used with different numbers of arguments, or that only a query knows.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use simlens_base::{Diagnostic, FileRange, SourceFile, TextRange};
use simlens_sim::words::counted;

use super::{Checked, Checker, Meaning, codes, quoted};
use crate::items::Copies;
use crate::suggest::near_identifier;
use crate::syntax::Expr;
use crate::syntax::token::{fold, is_keyword, is_word};
use crate::vocabulary::Sort;

/// Looking for near names among all predicates is done for this many unknown ones.
const MAX_SUGGESTIONS: usize = 100;

/// One use of a predicate or a proposition symbol within an item.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct PredicateUse {
    pub name: Arc<str>,
    pub range: TextRange,
    /// Zero for a proposition symbol, and for an atom that has an error.
    pub arguments: usize,
    /// The sort of the expression of an SL file in which it stands.
    pub within: Option<Sort>,
}

#[derive(Default)]
struct Uses<'a> {
    first_atom: Option<(TextRange, usize)>,
    in_proposition: Option<&'a str>,
}

impl Checker<'_> {
    /// `atom` is the symbol itself for a proposition symbol.
    pub(super) fn predicate(&mut self, symbol: &Expr, atom: &Expr) {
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
        self.predicates.push(PredicateUse {
            name: symbol.text.clone(),
            range: symbol.range,
            arguments: if self.muted { 0 } else { arguments },
            within: self.statement_sort.filter(|_| self.strings.is_empty()),
        });
    }
}

pub(super) fn compare(
    text: &str,
    file: SourceFile,
    items: &[(Copies<'_>, &Checked)],
) -> Vec<Diagnostic> {
    let mut known: IndexMap<Cow<'_, str>, Uses<'_>, FxBuildHasher> = IndexMap::default();
    let (mut found, mut asked) = (Vec::new(), Vec::new());
    for (copies, checked) in items {
        for used in &checked.predicates {
            let range = used.range + copies.first().start();
            let uses = known.entry(fold(&used.name)).or_default();
            if used.within == Some(Sort::Proposition) {
                uses.in_proposition.get_or_insert(&used.name);
            }
            if used.arguments == 0 {
                continue;
            }
            asked.extend((used.within == Some(Sort::Reference)).then_some((&*used.name, range)));
            let (first, before) = *uses.first_atom.get_or_insert((range, used.arguments));
            if before != used.arguments {
                let (name, now) = (quoted(&text[range]), counted(used.arguments, "argument"));
                let message = format!("{name} has {now} here, but {before} at its first use");
                let warning = Diagnostic::new(&codes::INCONSISTENT_ARITY, range, message);
                found.push(
                    warning.with_related(FileRange { file, range: first }, "first used here"),
                );
            }
        }
    }
    let asserted = || known.values().filter_map(|uses| uses.in_proposition);
    let mut suggestions = FxHashMap::default();
    for (name, range) in asked {
        let key = fold(name);
        if known[&key].in_proposition.is_some() {
            continue;
        }
        let may_search = suggestions.len() < MAX_SUGGESTIONS;
        let near = *suggestions.entry(key).or_insert_with(|| {
            let near = may_search.then(|| near_identifier(name, asserted()))?;
            near.filter(|near| is_word(near) && !is_keyword(near))
        });
        let message = format!(
            "{} occurs in no proposition of this file",
            quoted(&text[range])
        );
        found
            .push(Diagnostic::new(&codes::UNKNOWN_PREDICATE, range, message).with_suggestion(near));
    }
    found
}

//! Finds `x = 1` for `x := 1` at the end of a function whose result nothing uses.

use std::collections::BTreeSet;

use simlens_base::{Diagnostic, SourceFile};

use crate::analysis::Analysis;
use crate::check::{Typed, unused_comparison};
use crate::scope::{ItemId, Target};
use crate::syntax::ast::{ExprId, ExprKind, Item};

/// The functions of a file that the model calls, but only ever as a statement.
pub fn procedures(analysis: &Analysis, file: SourceFile) -> BTreeSet<ItemId> {
    let scope = &analysis.scope;
    let checked = || (scope.ids()).filter_map(|id| Some((id, analysis.typed(id)?.1)));
    let mut functions: BTreeSet<_> = checked()
        .flat_map(|(_, typed)| typed.dropped.iter().filter_map(|id| named(typed, *id)))
        .filter(|id| scope.file(*id) == file)
        .collect();
    for (id, typed) in checked() {
        if functions.is_empty() {
            break;
        }
        let dropped: BTreeSet<_> = typed.dropped.iter().map(|mention| mention.0).collect();
        let mentions = analysis.item(id).code.mentions.iter();
        let uses = mentions.filter(|mention| !dropped.contains(&mention.0));
        for used in uses.filter_map(|mention| named(typed, *mention)) {
            functions.remove(&used);
        }
    }
    functions
}

fn named(typed: &Typed, mention: ExprId) -> Option<ItemId> {
    match typed.target(mention)? {
        Target::Definition(id) => Some(id),
        _ => None,
    }
}

/// The warnings for the comparisons that give a function its result, and would assign with `:=`.
pub fn lost_assignments(analysis: &Analysis, id: ItemId) -> Vec<Diagnostic> {
    let item = analysis.item(id);
    let body = item.function().filter(|_| !item.broken);
    let mut pending: Vec<_> = body.map(|(_, body)| body).into_iter().collect();
    let mut warnings = Vec::new();
    while let Some(part) = pending.pop() {
        pending.extend(item.code.outcomes(part));
        if compares_variable(analysis, id, item, part) {
            warnings.extend(unused_comparison(item, part).filter(|found| !found.fixes.is_empty()));
        }
    }
    // Those in a branch of a `void` statement have their warning already.
    let is_new = |warning: &Diagnostic| {
        let mut known = analysis.findings(id).iter();
        !known.any(|known| known.diagnostic.range == warning.range)
    };
    warnings.retain(is_new);
    warnings
}

/// Whether the left operand is, or lies in, a mutable variable that outlasts the call.
fn compares_variable(analysis: &Analysis, id: ItemId, item: &Item, part: ExprId) -> bool {
    let ExprKind::Binary { left, .. } = item.code[part].kind else {
        return false;
    };
    let variable = (analysis.typed(id)).and_then(|(_, typed)| named(typed, item.code.root(left).0));
    variable
        .and_then(|variable| analysis.scope.definition(variable))
        .is_some_and(|definition| definition.mutable)
}

//! Selects among the quick fixes that diagnostics carry.

use simlens_base::{Db, Diagnostic, SourceFile, TextEdit, TextRange};

use crate::diagnostics;
use crate::formatting::line_around;

/// The diagnostics with a fix on the lines of `range`; those that touch it come first.
pub fn fixes(db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Diagnostic> {
    let lines = line_around(db, file, range.start()).cover(line_around(db, file, range.end()));
    let mut found = diagnostics(db, file);
    found.retain(|diagnostic| {
        !diagnostic.fixes.is_empty() && diagnostic.range.intersect(lines).is_some()
    });
    found.sort_by_key(|diagnostic| diagnostic.range.intersect(range).is_none());
    found
}

/// The edits of all fixes that cannot change what the user meant. A fix that overlaps an
/// earlier one is skipped entirely, and is offered again once the others have been applied.
pub fn safe_fixes(diagnostics: &[Diagnostic]) -> Vec<TextEdit> {
    let mut taken = std::collections::BTreeMap::new();
    for fix in diagnostics
        .iter()
        .filter_map(|diagnostic| diagnostic.fixes.iter().find(|fix| fix.safe))
    {
        let touches = |edit: &TextEdit| {
            let before: Option<(_, &&TextEdit)> =
                taken.range(..=(edit.range.end(), usize::MAX)).next_back();
            before.is_some_and(|(_, other)| other.range.end() >= edit.range.start())
        };
        if !fix.edits.iter().any(touches) {
            taken.extend(
                fix.edits
                    .iter()
                    .enumerate()
                    .map(|(position, edit)| ((edit.range.start(), position), edit)),
            );
        }
    }
    taken.into_values().cloned().collect()
}

//! Collects the diagnostics of a file from those of its items, and adds those about its includes.

use simlens_base::{Db, Diagnostic, FilePath, Link, SourceFile, files};

use super::{Context, Detail, context, file_items, included, included_names, links, program_files};
use crate::check::BUILTINS;
use crate::codes;

/// After so many diagnostics, a file is hardly a program, and near names are no longer looked for.
const MOST_SUGGESTIONS: usize = 100;

#[salsa::tracked(returns(deref))]
pub fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let context = context(db, file);
    // A copy of the built-ins, such as their source, would clash with them at every name.
    if context.position == 0 || context.text == BUILTINS {
        return Vec::new();
    }
    let mut diagnostics = Vec::new();
    for placed in context.items {
        let moved = |diagnostic: &Diagnostic| diagnostic.clone().moved(placed.range.start());
        diagnostics.extend(placed.item.errors.iter().map(moved));
        // Whatever else is wrong with a broken item may be the doing of its repair.
        if placed.item.damage.is_none() {
            let detail = if diagnostics.len() < MOST_SUGGESTIONS {
                Detail::Suggestions
            } else {
                Detail::Errors
            };
            diagnostics.extend(context.check(placed, detail).diagnostics.iter().map(moved));
        }
    }
    let between_items = context
        .model
        .diagnostics
        .iter()
        .filter(|(unit, _)| *unit == context.position);
    diagnostics.extend(between_items.map(|(_, found)| found.clone()));
    for &range in context.query_ranges() {
        let found = context
            .query(range)
            .map_or_else(|error| vec![*error], |(_, findings)| findings.diagnostics);
        diagnostics.extend(found.into_iter().filter(Diagnostic::is_error).map(|error| {
            Diagnostic {
                code: &codes::BAD_QUERY,
                ..error.moved(range.start())
            }
        }));
    }
    for name in included_names(file_items(db, file), true) {
        diagnostics.push(Diagnostic::new(
            &codes::PROLOG_FILE,
            name.range,
            format!("`{}` would be loaded as Prolog, and is skipped", name.text),
        ));
    }
    let missing: Vec<_> = links(db, file)
        .iter()
        .filter(|link| included(db, file, link).is_none())
        .map(|link| missing_file(db, file, link))
        .collect();
    let mut damages = context
        .items
        .iter()
        .filter_map(|placed| placed.item.damage.as_ref());
    if !missing.is_empty() || damages.any(|damage| damage.nameless.is_some()) {
        // Any name may be in the file that is missing, or be the one that a declaration lacks.
        diagnostics.retain(|found| {
            ![&codes::UNKNOWN_NAME, &codes::UNDECLARED, &codes::BAD_QUERY]
                .iter()
                .any(|code| code.name == found.code.name)
        });
    }
    diagnostics.extend(missing);
    diagnostics.extend(clashes_of_includes(db, file, context));
    diagnostics
}

fn missing_file(db: &dyn Db, file: SourceFile, link: &Link) -> Diagnostic {
    let stem = |path: &'_ FilePath| path.file_name().trim_end_matches(".qlg").to_string();
    let siblings = files(db)
        .iter()
        .map(|other| other.path(db))
        .filter(|path| link.path.sibling(path.file_name()) == **path && *path != file.path(db));
    let stems: Vec<_> = siblings.map(stem).collect();
    let near = simlens_base::nearest(&stem(&link.path), stems.iter().map(String::as_str));
    Diagnostic::new(
        &codes::MISSING_FILE,
        link.range,
        format!("cannot find the included file `{}`", link.path.file_name()),
    )
    .with_suggestion(near)
}

/// Errors that included files have only together, shown at the include that brings them.
fn clashes_of_includes(db: &dyn Db, file: SourceFile, context: Context<'_>) -> Vec<Diagnostic> {
    let model = context.model;
    let clash = |(unit, error): &(usize, Diagnostic)| {
        let other = model.units[*unit]
            .file
            .filter(|other| *other != file && error.is_error())?;
        let link = links(db, file).iter().find(|link| {
            included(db, file, link).is_some_and(|first| program_files(db, first).contains(&other))
        })?;
        let alone = self::context(db, other);
        let is_its_own = alone
            .model
            .diagnostics
            .iter()
            .any(|(unit, own)| *unit == alone.position && own.range == error.range);
        let place = simlens_base::FileRange {
            file: other,
            range: error.range,
        };
        (!is_its_own).then(|| {
            Diagnostic {
                range: link.range,
                fixes: Vec::new(),
                ..error.clone()
            }
            .with_related(place, "in the included file")
        })
    };
    model.diagnostics.iter().filter_map(clash).collect()
}

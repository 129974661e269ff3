//! Definitions, references and links.

use simlens_base::{Access, Db, SourceFile, TextSize, data_file, lookup};
use simlens_ide::Destinations;
use tower_lsp::lsp_types as lsp;

use super::MAX_ITEMS;
use crate::snapshot::Snapshot;

pub type Finder = fn(&dyn Db, SourceFile, TextSize) -> Option<Destinations>;

pub fn go_to(
    snapshot: &Snapshot,
    file: SourceFile,
    at: lsp::Position,
    find: Finder,
) -> Option<lsp::GotoDefinitionResponse> {
    let found = find(&snapshot.db, file, snapshot.lines(file).offset(at))?;
    Some(lsp::GotoDefinitionResponse::Array(
        found
            .places
            .into_iter()
            .map(|place| snapshot.location(place))
            .collect(),
    ))
}

pub fn references(
    snapshot: &Snapshot,
    file: SourceFile,
    at: lsp::Position,
    with_definition: bool,
) -> Vec<lsp::Location> {
    let found = simlens_ide::references(&snapshot.db, file, snapshot.lines(file).offset(at));
    let wanted = found
        .into_iter()
        .filter(|found| with_definition || found.access.is_some());
    wanted
        .take(MAX_ITEMS)
        .map(|found| snapshot.location(found.place))
        .collect()
}

pub fn highlights(
    snapshot: &Snapshot,
    file: SourceFile,
    at: lsp::Position,
) -> Vec<lsp::DocumentHighlight> {
    let lines = snapshot.lines(file);
    let found = simlens_ide::highlights(&snapshot.db, file, lines.offset(at))
        .into_iter()
        .take(MAX_ITEMS);
    let highlights = found.map(|found| lsp::DocumentHighlight {
        range: lines.range(found.place.range),
        kind: Some(match found.access {
            None | Some(Access::Write | Access::Clause) => lsp::DocumentHighlightKind::WRITE,
            Some(_) => lsp::DocumentHighlightKind::READ,
        }),
    });
    highlights.collect()
}

/// A file that is missing has a diagnostic in place of a link.
pub fn links(snapshot: &Snapshot, file: SourceFile) -> Vec<lsp::DocumentLink> {
    let (db, language) = (&snapshot.db, file.language(&snapshot.db));
    let includes = (language.includes(db, file).into_iter())
        .filter_map(|link| Some((link.range, snapshot.uri(lookup(db, &link.path)?))));
    let data = language
        .data_links(db, file)
        .into_iter()
        .filter_map(|data| {
            data_file(db, &data.link.path)?.content(db).as_ref().ok()?;
            Some((data.link.range, snapshot.uri_of_path(&data.link.path)?))
        });
    let found = includes
        .chain(data)
        .map(|(range, target)| lsp::DocumentLink {
            range: snapshot.lines(file).range(range),
            target: Some(target),
            tooltip: None,
            data: None,
        });
    found.collect()
}

//! Call and type hierarchies.

use simlens_base::markdown::visible;
use simlens_base::{Db, FileRange, SourceFile};
use simlens_ide::{Calls, Definition};
use tower_lsp::lsp_types::{self as lsp, CallHierarchyItem, TypeHierarchyItem};

use super::{detail, symbol_kind};
use crate::snapshot::Snapshot;

pub type Relation = for<'db> fn(&'db dyn Db, FileRange) -> Vec<Definition<'db>>;

pub fn prepare_calls(
    snapshot: &Snapshot,
    file: SourceFile,
    at: lsp::Position,
) -> Option<Vec<CallHierarchyItem>> {
    let found = simlens_ide::callable_at(&snapshot.db, file, snapshot.lines(file).offset(at));
    (!found.is_empty()).then(|| {
        found
            .into_iter()
            .map(|found| call_item(snapshot, found))
            .collect()
    })
}

pub fn incoming_calls(
    snapshot: &Snapshot,
    file: SourceFile,
    item: &CallHierarchyItem,
) -> Vec<lsp::CallHierarchyIncomingCall> {
    let callee = FileRange {
        file,
        range: snapshot.lines(file).offsets(item.selection_range),
    };
    let calls = simlens_ide::incoming_calls(&snapshot.db, callee)
        .into_iter()
        .map(|calls| {
            // The ranges must lie in the caller's file. So a rule that is in another file than its
            // declaration is listed under that file.
            let caller = calls.caller.filter(|caller| caller.file == calls.file);
            let from = caller.map_or_else(
                || file_item(snapshot, calls.file),
                |caller| call_item(snapshot, caller),
            );
            lsp::CallHierarchyIncomingCall {
                from,
                from_ranges: ranges(snapshot, &calls),
            }
        });
    calls.collect()
}

pub fn outgoing_calls(
    snapshot: &Snapshot,
    file: SourceFile,
    item: &CallHierarchyItem,
) -> Vec<lsp::CallHierarchyOutgoingCall> {
    let caller = (item.kind != lsp::SymbolKind::FILE)
        .then(|| snapshot.lines(file).offsets(item.selection_range));
    let calls = simlens_ide::outgoing_calls(&snapshot.db, file, caller)
        .into_iter()
        .map(|calls| {
            let from_ranges = if calls.file == file {
                ranges(snapshot, &calls)
            } else {
                Vec::new()
            };
            lsp::CallHierarchyOutgoingCall {
                to: call_item(snapshot, calls.callee),
                from_ranges,
            }
        });
    calls.collect()
}

pub fn prepare_types(
    snapshot: &Snapshot,
    file: SourceFile,
    at: lsp::Position,
) -> Option<Vec<TypeHierarchyItem>> {
    let found = simlens_ide::type_at(&snapshot.db, file, snapshot.lines(file).offset(at));
    (!found.is_empty()).then(|| {
        found
            .into_iter()
            .map(|found| type_item(snapshot, found))
            .collect()
    })
}

pub fn related_types(
    snapshot: &Snapshot,
    file: SourceFile,
    name: lsp::Range,
    relation: Relation,
) -> Vec<TypeHierarchyItem> {
    let place = FileRange {
        file,
        range: snapshot.lines(file).offsets(name),
    };
    relation(&snapshot.db, place)
        .into_iter()
        .map(|found| type_item(snapshot, found))
        .collect()
}

fn ranges(snapshot: &Snapshot, calls: &Calls<'_>) -> Vec<lsp::Range> {
    calls
        .ranges
        .iter()
        .map(|range| snapshot.lines(calls.file).range(*range))
        .collect()
}

fn call_item(
    snapshot: &Snapshot,
    Definition { file, symbol }: Definition<'_>,
) -> CallHierarchyItem {
    let lines = snapshot.lines(file);
    CallHierarchyItem {
        name: visible(&symbol.name).into(),
        kind: symbol_kind(symbol.kind, snapshot.client.document_symbol_kinds),
        tags: None,
        detail: detail(&symbol.signature),
        uri: snapshot.uri(file),
        range: lines.range(symbol.range.cover(symbol.name_range)),
        selection_range: lines.range(symbol.name_range),
        data: None,
    }
}

/// The item for calls that are made at the top level of a file.
fn file_item(snapshot: &Snapshot, file: SourceFile) -> CallHierarchyItem {
    let lines = snapshot.lines(file);
    CallHierarchyItem {
        name: file.path(&snapshot.db).file_name().into(),
        kind: lsp::SymbolKind::FILE,
        tags: None,
        detail: None,
        uri: snapshot.uri(file),
        range: lines.range(lines.whole()),
        selection_range: lsp::Range::default(),
        data: None,
    }
}

fn type_item(snapshot: &Snapshot, definition: Definition<'_>) -> TypeHierarchyItem {
    let CallHierarchyItem {
        name,
        kind,
        detail,
        uri,
        range,
        selection_range,
        ..
    } = call_item(snapshot, definition);
    TypeHierarchyItem {
        name,
        kind,
        tags: None,
        detail,
        uri,
        range,
        selection_range,
        data: None,
    }
}

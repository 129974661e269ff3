//! Symbols, folds, selections and colours.

use simlens_base::SourceFile;
use simlens_base::markdown::visible;
use simlens_ide::{Definition, OutlineItem};
use tower_lsp::lsp_types as lsp;

use super::{MAX_ITEMS, detail, symbol_kind};
use crate::client::KindSet;
use crate::snapshot::{Lines, Snapshot};

pub fn document_symbols(snapshot: &Snapshot, file: SourceFile) -> lsp::DocumentSymbolResponse {
    let mut outline = simlens_ide::outline(&snapshot.db, file);
    outline.truncate(MAX_ITEMS);
    let kinds = snapshot.client.document_symbol_kinds;
    if snapshot.client.symbol_trees {
        return lsp::DocumentSymbolResponse::Nested(tree(snapshot.lines(file), &outline, kinds));
    }
    let mut pending: Vec<_> = outline.iter().rev().collect();
    let mut flat = Vec::new();
    while let Some(item) = pending.pop() {
        flat.push(information(
            snapshot,
            Definition {
                file,
                symbol: item.symbol,
            },
            kinds,
        ));
        pending.extend(item.children.iter().rev());
    }
    lsp::DocumentSymbolResponse::Flat(flat)
}

pub fn workspace_symbols(snapshot: &Snapshot, query: &str) -> Vec<lsp::SymbolInformation> {
    simlens_ide::search_symbols(&snapshot.db, query)
        .into_iter()
        .map(|found| information(snapshot, found, snapshot.client.workspace_symbol_kinds))
        .collect()
}

#[expect(
    deprecated,
    reason = "the struct cannot be made without its field `deprecated`"
)]
fn tree(lines: Lines<'_>, items: &[OutlineItem<'_>], kinds: KindSet) -> Vec<lsp::DocumentSymbol> {
    let symbols = items
        .iter()
        .map(|OutlineItem { symbol, children }| lsp::DocumentSymbol {
            name: visible(&symbol.name).into(),
            detail: detail(&symbol.signature),
            kind: symbol_kind(symbol.kind, kinds),
            tags: None,
            deprecated: None,
            range: lines.range(symbol.range.cover(symbol.name_range)),
            selection_range: lines.range(symbol.name_range),
            children: (!children.is_empty()).then(|| tree(lines, children, kinds)),
        });
    symbols.collect()
}

#[expect(
    deprecated,
    reason = "the struct cannot be made without its field `deprecated`"
)]
fn information(
    snapshot: &Snapshot,
    definition: Definition<'_>,
    kinds: KindSet,
) -> lsp::SymbolInformation {
    // A symbol such as a message has no name in the text.
    let mut place = definition.place();
    if place.range.is_empty() {
        place.range = definition.symbol.range;
    }
    lsp::SymbolInformation {
        name: visible(&definition.symbol.name).into(),
        kind: symbol_kind(definition.symbol.kind, kinds),
        tags: None,
        deprecated: None,
        location: snapshot.location(place),
        container_name: definition
            .parent(&snapshot.db)
            .map(|parent| visible(&parent.name).into()),
    }
}

pub fn folds(snapshot: &Snapshot, file: SourceFile) -> Vec<lsp::FoldingRange> {
    let folds = simlens_ide::folds(&snapshot.db, file)
        .into_iter()
        .take(MAX_ITEMS)
        .map(|fold| lsp::FoldingRange {
            start_line: fold.first_line,
            end_line: fold.last_line,
            kind: fold.is_comment.then_some(lsp::FoldingRangeKind::Comment),
            ..Default::default()
        });
    folds.collect()
}

pub fn selections(
    snapshot: &Snapshot,
    file: SourceFile,
    positions: &[lsp::Position],
) -> Vec<lsp::SelectionRange> {
    let lines = snapshot.lines(file);
    let chain = |at: &lsp::Position| {
        let widest_first = simlens_ide::selection_ranges(&snapshot.db, file, lines.offset(*at))
            .into_iter()
            .rev();
        let narrowest = widest_first.fold(None, |parent: Option<lsp::SelectionRange>, range| {
            Some(lsp::SelectionRange {
                range: lines.range(range),
                parent: parent.map(Box::new),
            })
        });
        narrowest.unwrap_or_default()
    };
    positions.iter().map(chain).collect()
}

pub fn colors(snapshot: &Snapshot, file: SourceFile) -> Vec<lsp::ColorInformation> {
    let swatches = file
        .language(&snapshot.db)
        .swatches(&snapshot.db, file)
        .into_iter()
        .take(MAX_ITEMS);
    let colors = swatches.map(|swatch| {
        let [red, green, blue] = swatch.color.map(|channel| f32::from(channel) / 255.0);
        lsp::ColorInformation {
            range: snapshot.lines(file).range(swatch.range),
            color: lsp::Color {
                red,
                green,
                blue,
                alpha: 1.0,
            },
        }
    });
    colors.collect()
}

pub fn color_spellings(
    snapshot: &Snapshot,
    file: SourceFile,
    color: lsp::Color,
    range: lsp::Range,
) -> Vec<lsp::ColorPresentation> {
    let color = [color.red, color.green, color.blue].map(|channel| (channel * 255.0).round() as u8);
    let spellings = file
        .language(&snapshot.db)
        .spell_color(color)
        .into_iter()
        .map(|label| lsp::ColorPresentation {
            text_edit: Some(lsp::TextEdit::new(range, label.clone())),
            label,
            additional_text_edits: None,
        });
    spellings.collect()
}

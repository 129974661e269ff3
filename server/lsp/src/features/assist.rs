//! Hover, completion, signature help and inlay hints.

use rustc_hash::FxHashMap;
use simlens_base::markdown::{self, visible};
use simlens_base::{Completion, HintKind, SourceFile, SymbolKind, TextRange, TextSize};
use tower_lsp::lsp_types::{self as lsp, CompletionItemKind as ItemKind};

use super::MAX_ITEMS;
use crate::client::KindSet;
use crate::snapshot::Snapshot;

pub fn hover(snapshot: &Snapshot, file: SourceFile, at: lsp::Position) -> Option<lsp::Hover> {
    let lines = snapshot.lines(file);
    let hover = simlens_ide::hover(&snapshot.db, file, lines.offset(at))?;
    let is_markdown = snapshot.client.markdown_hover;
    let code = if is_markdown && !hover.signature.is_empty() {
        markdown::code_block(&hover.signature, file.language(&snapshot.db).id())
    } else {
        visible(&hover.signature).into()
    };
    let parts: Vec<_> = [code, prose(&hover.documentation, is_markdown)]
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect();
    let contents = lsp::HoverContents::Markup(markup(parts.join("\n\n"), is_markdown));
    Some(lsp::Hover {
        contents,
        range: Some(lines.range(hover.range)),
    })
}

/// Makes documentation safe to show, since it can hold a user's comments and names.
fn prose(text: &str, is_markdown: bool) -> String {
    if is_markdown {
        markdown::without_html_or_images(&visible(text))
    } else {
        visible(text).into()
    }
}

fn markup(value: String, is_markdown: bool) -> lsp::MarkupContent {
    lsp::MarkupContent {
        kind: if is_markdown {
            lsp::MarkupKind::Markdown
        } else {
            lsp::MarkupKind::PlainText
        },
        value,
    }
}

fn documentation(text: String, is_markdown: bool) -> Option<lsp::Documentation> {
    let text = prose(&text, is_markdown);
    match is_markdown {
        _ if text.is_empty() => None,
        true => Some(lsp::Documentation::MarkupContent(markup(text, true))),
        false => Some(lsp::Documentation::String(text)),
    }
}

pub fn completion(
    snapshot: &Snapshot,
    file: SourceFile,
    params: &lsp::CompletionParams,
) -> Option<lsp::CompletionResponse> {
    let lines = snapshot.lines(file);
    let trigger = params.context.as_ref().map(|context| context.trigger_kind);
    let after_punctuation = trigger == Some(lsp::CompletionTriggerKind::TRIGGER_CHARACTER);
    let offset = lines.offset(params.text_document_position.position);
    let list = simlens_ide::completions(&snapshot.db, file, offset, after_punctuation)?;
    let range = lines.range(list.range);
    let items = list
        .items
        .into_iter()
        .enumerate()
        .map(|(position, item)| completion_item(snapshot, item, position, range));
    Some(
        lsp::CompletionList {
            is_incomplete: list.is_cut,
            items: items.collect(),
        }
        .into(),
    )
}

fn completion_item(
    snapshot: &Snapshot,
    item: Completion,
    position: usize,
    range: lsp::Range,
) -> lsp::CompletionItem {
    let snippet = item.snippet.filter(|_| snapshot.client.snippets);
    lsp::CompletionItem {
        kind: Some(item_kind(item.kind, snapshot.client.completion_kinds)),
        detail: Some(visible(&item.detail).into_owned()).filter(|detail| !detail.is_empty()),
        documentation: documentation(item.documentation, snapshot.client.markdown_completion),
        sort_text: Some(format!("{position:03}")),
        insert_text_format: snippet.is_some().then_some(lsp::InsertTextFormat::SNIPPET),
        text_edit: Some(
            lsp::TextEdit::new(range, snippet.unwrap_or_else(|| item.label.clone())).into(),
        ),
        label: item.label,
        ..Default::default()
    }
}

fn item_kind(kind: SymbolKind, known: KindSet) -> ItemKind {
    let best = match kind {
        SymbolKind::Class => ItemKind::CLASS,
        SymbolKind::Module => ItemKind::MODULE,
        SymbolKind::Type => ItemKind::INTERFACE,
        SymbolKind::Enumeration => ItemKind::ENUM,
        SymbolKind::EnumerationMember => ItemKind::ENUM_MEMBER,
        SymbolKind::Record => ItemKind::STRUCT,
        SymbolKind::Field => ItemKind::FIELD,
        SymbolKind::Function => ItemKind::FUNCTION,
        SymbolKind::Event => ItemKind::EVENT,
        SymbolKind::Object | SymbolKind::Variable | SymbolKind::Parameter => ItemKind::VARIABLE,
        SymbolKind::Constant => ItemKind::CONSTANT,
        SymbolKind::Keyword => ItemKind::KEYWORD,
        SymbolKind::Operator => ItemKind::OPERATOR,
        SymbolKind::String | SymbolKind::Number => ItemKind::VALUE,
        SymbolKind::File => ItemKind::FILE,
    };
    // The nearest kind in the protocol's first version.
    let older = match best {
        ItemKind::ENUM_MEMBER | ItemKind::CONSTANT => ItemKind::VALUE,
        ItemKind::STRUCT => ItemKind::CLASS,
        ItemKind::EVENT => ItemKind::METHOD,
        ItemKind::OPERATOR => ItemKind::KEYWORD,
        other => other,
    };
    known.choose([best, older, ItemKind::TEXT])
}

pub fn signature_help(
    snapshot: &Snapshot,
    file: SourceFile,
    at: lsp::Position,
) -> Option<lsp::SignatureHelp> {
    let signature = file.language(&snapshot.db).signature(
        &snapshot.db,
        file,
        snapshot.lines(file).offset(at),
    )?;
    let length = |label: &str| match snapshot.client.unit {
        simlens_base::text::Unit::Utf8 => label.len() as u32,
        _ => label.encode_utf16().count() as u32,
    };
    let mut label = visible(&signature.prefix).into_owned();
    let mut parameters = Vec::new();
    for (position, parameter) in signature.parameters.into_iter().enumerate() {
        label += if position > 0 {
            signature.separator
        } else {
            ""
        };
        let parameter = visible(&parameter).into_owned();
        let start = length(&label);
        label += &parameter;
        let label = if snapshot.client.parameter_offsets {
            lsp::ParameterLabel::LabelOffsets([start, start + length(&parameter)])
        } else {
            lsp::ParameterLabel::Simple(parameter)
        };
        parameters.push(lsp::ParameterInformation {
            label,
            documentation: None,
        });
    }
    let information = lsp::SignatureInformation {
        label: label + &visible(&signature.suffix),
        documentation: documentation(signature.documentation, snapshot.client.markdown_signature),
        parameters: Some(parameters),
        active_parameter: None,
    };
    let active_parameter = Some(signature.active as u32);
    Some(lsp::SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter,
    })
}

/// The language's own hints, and the values that the last run has left.
pub fn inlay_hints(
    snapshot: &Snapshot,
    file: SourceFile,
    range: lsp::Range,
) -> Vec<lsp::InlayHint> {
    let lines = snapshot.lines(file);
    let range = lines.offsets(range);
    let hint = |offset, label: String, kind: Option<lsp::InlayHintKind>| lsp::InlayHint {
        position: lines.position(offset),
        label: lsp::InlayHintLabel::String(visible(&label).into()),
        kind,
        text_edits: None,
        tooltip: kind
            .is_none()
            .then(|| "At the end of the last run".to_owned().into()),
        padding_left: Some(kind.is_none()),
        padding_right: Some(kind == Some(lsp::InlayHintKind::PARAMETER)),
        data: None,
    };
    let inferred = simlens_ide::hints(&snapshot.db, file, range)
        .into_iter()
        .map(|found| match found.kind {
            HintKind::Type => hint(found.offset, found.label, Some(lsp::InlayHintKind::TYPE)),
            HintKind::Parameter => hint(
                found.offset,
                found.label,
                Some(lsp::InlayHintKind::PARAMETER),
            ),
        });
    let values = last_values(snapshot, file)
        .into_iter()
        .filter(|(offset, _)| range.contains_inclusive(*offset));
    let values = values.map(|(offset, text)| hint(offset, text, None));
    let mut hints: Vec<_> = inferred.chain(values).take(MAX_ITEMS).collect();
    hints.sort_by_key(|hint| hint.position);
    hints
}

/// The values that runs have left in a file, each with the offset at which to show it.
///
/// An engine may attach a value to the name in a definition. Shown there, it would stand between
/// the name and the initial value, so it is moved behind the whole definition.
fn last_values(snapshot: &Snapshot, file: SourceFile) -> Vec<(TextSize, String)> {
    let db = &snapshot.db;
    let values = snapshot.runs.values(file.path(db));
    if values.is_empty() {
        return Vec::new();
    }
    let symbols = file.language(db).index(db, file).symbols.iter();
    let definition_ends: FxHashMap<_, _> = symbols
        .filter(|symbol| symbol.range.end() > symbol.name_range.end())
        .map(|symbol| (symbol.name_range, symbol.range.end()))
        .collect();
    let place = |(range, text): (TextRange, &str)| match definition_ends.get(&range) {
        Some(&end) => (
            end,
            format!("= {}", text.strip_prefix("= ").unwrap_or(text)),
        ),
        None => (range.end(), text.to_owned()),
    };
    values.into_iter().map(place).collect()
}

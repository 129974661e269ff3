//! Hover, completion, signature help and inlay hints.

use simlens_base::{Completion, HintKind, SourceFile, SymbolKind};
use tower_lsp::lsp_types::{self as lsp, CompletionItemKind as ItemKind};

use super::MAX_ITEMS;
use crate::snapshot::Snapshot;

pub fn hover(snapshot: &Snapshot, file: SourceFile, at: lsp::Position) -> Option<lsp::Hover> {
    let lines = snapshot.lines(file);
    let hover = simlens_ide::hover(&snapshot.db, file, lines.offset(at))?;
    let is_markdown = snapshot.client.markdown_hover;
    let code = if is_markdown && !hover.signature.is_empty() {
        fenced(&hover.signature, file.language(&snapshot.db).id())
    } else {
        hover.signature
    };
    let parts: Vec<_> = [code, hover.documentation]
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect();
    let contents = lsp::HoverContents::Markup(markup(parts.join("\n\n"), is_markdown));
    Some(lsp::Hover {
        contents,
        range: Some(lines.range(hover.range)),
    })
}

/// The fence is longer than any run of backticks in the code, which can hold a user's string.
fn fenced(code: &str, language: &str) -> String {
    let longest = code
        .split(|character| character != '`')
        .map(str::len)
        .max()
        .unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}")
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
        kind: Some(item_kind(item.kind)),
        detail: Some(item.detail).filter(|detail| !detail.is_empty()),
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

fn item_kind(kind: SymbolKind) -> ItemKind {
    match kind {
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
    }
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
    let mut label = signature.prefix;
    let mut parameters = Vec::new();
    for (position, parameter) in signature.parameters.into_iter().enumerate() {
        label += if position > 0 {
            signature.separator
        } else {
            ""
        };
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
        label: label + &signature.suffix,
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

/// The language's hints, and after each the value that a run has left there.
pub fn inlay_hints(
    snapshot: &Snapshot,
    file: SourceFile,
    range: lsp::Range,
) -> Vec<lsp::InlayHint> {
    let lines = snapshot.lines(file);
    let range = lines.offsets(range);
    let hint = |offset, label, kind: Option<lsp::InlayHintKind>| lsp::InlayHint {
        position: lines.position(offset),
        label: lsp::InlayHintLabel::String(label),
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
    let values = snapshot
        .board
        .values(file)
        .into_iter()
        .filter(|(offset, _)| range.contains_inclusive(*offset));
    let values = values.map(|(offset, text)| hint(offset, text.into(), None));
    let mut hints: Vec<_> = inferred.chain(values).take(MAX_ITEMS).collect();
    hints.sort_by_key(|hint| hint.position);
    hints
}

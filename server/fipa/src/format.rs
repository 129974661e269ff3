//! Lays out a file, or a reply.

use simlens_base::layout::{Gap, Layout};
use simlens_base::text::apply_edits;
use simlens_base::{TextRange, TextSize};
use simlens_sim::deeper;

use crate::items::Outline;
use crate::syntax::{Expr, Kind, Mode, read};

const INDENT: u8 = 2;

/// The forms must have no syntax error. The text between the messages of a log is kept as it is.
pub(crate) fn file(outline: &Outline, forms: impl Iterator<Item = Expr>) -> Layout {
    let (mut layout, text_end) = (Layout::new(), TextSize::of(&*outline.text));
    if outline.framing.states_lengths() {
        layout.keep_to_end(TextRange::up_to(text_end));
        return layout;
    }
    let (mut skipped, mut end) = (outline.split.skipped.iter().peekable(), TextSize::new(0));
    for form in forms {
        match skipped.next_if(|text| text.start() < form.range.start()) {
            Some(_) => layout.token(TextRange::new(end, form.range.start())),
            None if end > TextSize::new(0) => layout.gap(Gap::NewLine),
            None => {}
        }
        expr(&mut layout, &form, gap_between_items(outline.mode()));
        end = form.range.end();
    }
    match skipped.next() {
        Some(_) => layout.keep_to_end(TextRange::new(end, text_end)),
        None => layout.gap(Gap::NewLine),
    }
    layout
}

/// Formats a text that was made here, and so has no syntax error.
pub(crate) fn formatted(text: &str, mode: Mode) -> String {
    let mut layout = Layout::new();
    for form in read(text, mode, false) {
        expr(&mut layout, &form, gap_between_items(mode));
        layout.gap(Gap::NewLine);
    }
    apply_edits(text, &layout.edits(text))
}

fn gap_between_items(mode: Mode) -> Gap {
    match mode {
        Mode::Message => Gap::NewLine,
        _ => Gap::Line,
    }
}

/// `gap` goes between the items of a list.
fn expr(layout: &mut Layout, list: &Expr, gap: Gap) {
    if list.kind != Kind::List {
        return layout.token(list.range);
    }
    layout.open_group();
    layout.token(list.opening());
    layout.indent(INDENT);
    let mut previous: Option<&Expr> = None;
    for item in &list.items {
        match previous {
            Some(name) if name.kind == Kind::ParameterName => layout.gap(Gap::Space),
            Some(_) => layout.gap(gap),
            None => {}
        }
        deeper(|| expr(layout, item, Gap::Line));
        previous = Some(item);
    }
    layout.outdent();
    layout.token(TextRange::new(
        list.range.end() - TextSize::new(1),
        list.range.end(),
    ));
    layout.close_group();
}

//! The layout of a file, and of a reply.

use simlens_base::layout::{Gap, Layout};
use simlens_base::{TextRange, TextSize};
use simlens_sim::deeper;

use crate::syntax::{Dialect, Expr, Kind};

const INDENT: u8 = 2;

/// The forms must have no syntax error.
pub(crate) fn layout(dialect: Dialect, forms: &[Expr]) -> Layout {
    let mut layout = Layout::new();
    for form in forms {
        let gap = if dialect == Dialect::Acl {
            Gap::NewLine
        } else {
            Gap::Line
        };
        expr(&mut layout, form, gap);
        layout.gap(Gap::NewLine);
    }
    layout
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

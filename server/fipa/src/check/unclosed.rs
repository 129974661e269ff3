//! Says where a bracket, a string or a comment was left open.

use simlens_base::text::is_blank;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};

use super::{Checker, codes};
use crate::syntax::{Expr, Kind};
use crate::vocabulary::Parameter;

impl Checker<'_> {
    /// Reports what keeps a top-level form from being checked, and tells whether nothing does.
    pub(super) fn is_whole(&mut self, form: &Expr, next: Option<&Expr>) -> bool {
        if !self.has_straight_quotes(form) {
            return false;
        }
        if form.closed || form.kind == Kind::EarlyBracket {
            return true;
        }
        // The rest of a line that was skipped may have held the bracket.
        let has_comment = next.is_some_and(|next| {
            next.kind == Kind::Comment && form.range.contains_range(next.range)
        });
        if !has_comment {
            let error = match form
                .descendants()
                .find(|inner| !inner.closed && inner.kind != Kind::List)
            {
                Some(token) => self.unclosed_token(form, token),
                None => self.unclosed_list(form),
            };
            self.report(error);
        }
        false
    }

    fn unclosed_token(&self, form: &Expr, token: &Expr) -> Diagnostic {
        let written = &self.text[token.range];
        if token.kind == Kind::Comment {
            let opening = TextRange::at(token.range.start(), TextSize::new(2));
            return Diagnostic::new(
                &codes::SYNTAX,
                opening,
                "the comment that `/*` opens is never closed",
            )
            .with_label("expected `*/` after this");
        }
        if token.kind != Kind::String {
            let count = written.split(['"', '\\']).next().unwrap_or_default();
            let message = format!(
                "`{count}\"` counts bytes that run past the end of the text, or into a character"
            );
            return Diagnostic::new(
                &codes::SYNTAX,
                TextRange::at(token.range.start(), TextSize::of(count)),
                message,
            )
            .with_help("the count is of UTF-8 bytes, and no quote closes the string");
        }
        // After a missing quote each string ends where the next should begin, and so touches it.
        let touches_next = |string: &&Expr| {
            let after = &self.text[string.range.end().into()..];
            string.kind == Kind::String && after.starts_with(|next| !is_blank(next) && next != ')')
        };
        let string = form.descendants().find(touches_next).unwrap_or(token);
        let quote = self.text[string.range]
            .find('"')
            .map_or(1, |escapes| escapes as u32 + 1);
        let opening = TextRange::at(string.range.start(), TextSize::new(quote));
        Diagnostic::new(
            &codes::SYNTAX,
            opening,
            "the string that this `\"` opens is never closed",
        )
        .with_label("expected a closing `\"`")
    }

    fn unclosed_list(&self, form: &Expr) -> Diagnostic {
        let left_open = form
            .descendants()
            .skip(1)
            .find_map(|list| self.list_left_open(list));
        left_open.unwrap_or_else(|| {
            let head = form.head().filter(|head| head.kind != Kind::List);
            let before = head.map_or(String::new(), |head| format!(" before {}", self.name(head)));
            Diagnostic::new(
                &codes::SYNTAX,
                form.opening(),
                format!("the `(`{before} is never closed"),
            )
            .with_label("expected a `)` for this")
        })
    }

    /// The error for a value that holds a parameter of the message around it.
    pub(super) fn list_left_open(&self, list: &Expr) -> Option<Diagnostic> {
        let head = ["set", "sequence", "agent-identifier"]
            .into_iter()
            .find(|head| list.has_head(head))?;
        let is_misplaced =
            |item: &Expr| item.kind == Kind::ParameterName && Parameter::is_of_message(&item.text);
        let position = list.items.iter().position(is_misplaced)?;
        let parameter = self.name(&list.items[position]);
        let message =
            format!("the `(` of this `{head}` is not closed: expected `)` before {parameter}");
        let edit = TextEdit::insert(list.items[position - 1].range.end(), ")");
        let error = Diagnostic::new(&codes::SYNTAX, list.opening(), message);
        Some(error.with_fix(Fix::new(format!("Close it before {parameter}"), [edit])))
    }
}

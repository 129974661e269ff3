//! Puts the items of a file with syntax errors into their classes and features.

use simlens_base::syntax::Piece;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::keyword::ITEM_KEYWORDS;
use super::spans::{Span, SpanKind, spans};
use crate::codes::SYNTAX;
use crate::syntax::Role;
use crate::syntax::tokens::{Token, tokens};

/// The items of a text, and the errors in how its classes and features end.
pub fn pieces_of_text(text: &str) -> (Vec<Piece<'static, Role>>, Vec<Diagnostic>) {
    let tokens = tokens(text);
    let spans = spans(&tokens);
    let mut assembly = Assembly {
        tokens: &tokens,
        pieces: Vec::new(),
        errors: Vec::new(),
    };
    for run in spans.chunk_by(|_, next| next.kind != SpanKind::Owner) {
        let rest = if run[0].kind == SpanKind::Owner {
            assembly.owner(run[0], &run[1..])
        } else {
            run
        };
        assembly.items(rest, None);
    }
    (assembly.pieces, assembly.errors)
}

struct Assembly<'a> {
    tokens: &'a [Token<'a>],
    pieces: Vec<Piece<'static, Role>>,
    errors: Vec<Diagnostic>,
}

impl Assembly<'_> {
    fn range(&self, span: Span) -> TextRange {
        self.tokens[span.first]
            .range
            .cover(self.tokens[span.end - 1].range)
    }

    fn add(&mut self, span: Span, parent: Option<u32>) {
        let role = match span.kind {
            SpanKind::Owner => Role::Owner,
            _ => Role::Item,
        };
        self.pieces.push(Piece {
            parent,
            ..Piece::new(self.range(span), role)
        });
    }

    fn items(&mut self, spans: &[Span], parent: Option<u32>) {
        for &span in spans {
            if span.kind != SpanKind::End {
                self.add(span, parent);
                self.refuse_at_depth(span, parent);
            } else if !self.follows_unfinished_item(span.first) {
                let message = format!(
                    "expected a definition, found `{}`",
                    self.tokens[span.first].text
                );
                let error = Diagnostic::new(&SYNTAX, self.range(span), message);
                let error = error.with_help("everything before it has been closed already");
                self.errors.push(
                    error.with_fix(Fix::new("Remove it", [TextEdit::delete(self.range(span))])),
                );
            }
        }
    }

    /// Parsed on its own, an item cannot tell that it may not be a member.
    fn refuse_at_depth(&mut self, span: Span, parent: Option<u32>) {
        let keyword = self.tokens[span.first];
        // One that only starts with the keyword has an error of its own.
        let is_top_level = match &self.tokens[span.first..span.end] {
            [_, path, ..] if keyword.text == "include" => !path.is_name(),
            [_, _, colon, ..] => keyword.text == "fun" && colon.text == ":",
            _ => false,
        };
        if parent.is_some() && is_top_level {
            let error = Diagnostic::new(
                &SYNTAX,
                keyword.range,
                format!("expected a member, found `{}`", keyword.text),
            );
            let help = "an `include` or a `fun` declaration stands at the top level";
            self.errors.push(error.with_help(help));
        }
    }

    /// Such an item has an error of its own, and one mistake gives one error.
    fn follows_unfinished_item(&self, position: usize) -> bool {
        let Some(piece) = self.pieces.last().filter(|piece| piece.role == Role::Item) else {
            return false;
        };
        let first = self
            .tokens
            .partition_point(|token| token.range.start() < piece.own_range.start());
        let is_known =
            ITEM_KEYWORDS.contains(&self.tokens[first].text) || self.tokens[first].text == "fun";
        !is_known || self.tokens[position - 1].text != ";"
    }

    /// Adds a class or feature with its members, and gives the spans that follow it.
    fn owner<'s>(&mut self, head: Span, spans: &'s [Span]) -> &'s [Span] {
        let position = self.pieces.len();
        self.add(head, None);
        let indent = self.tokens[head.first].indent;
        let ends = || {
            spans
                .iter()
                .enumerate()
                .filter(|(_, span)| span.kind == SpanKind::End)
        };
        let lines_up = |(_, span): &(usize, &Span)| self.tokens[span.first].indent <= indent;
        let whole = || ends().filter(|(_, span)| self.tokens[span.first].text == "end");
        let end = whole()
            .find(lines_up)
            .or_else(|| ends().rfind(|end| lines_up(end) || self.tokens[end.1.first].starts_line))
            .or_else(|| whole().next_back());
        let count = end.map_or_else(|| self.count_members(indent, spans), |(count, _)| count);
        self.items(&spans[..count], Some(position as u32));

        let last = end
            .map(|(_, end)| end)
            .or(spans[..count].last())
            .unwrap_or(&head);
        let last_token = self.tokens[last.end - 1];
        self.pieces[position].end = last_token.range.end();
        if end.is_some() && last_token.text != ";" {
            let error = Diagnostic::new(&SYNTAX, last_token.range, "expected `;` after `end`");
            self.errors.push(error.with_fix(Fix::safe(
                "Insert `;`",
                [TextEdit::insert(last_token.range.end(), ";")],
            )));
        } else if end.is_some() && last.end - last.first == 1 {
            let error = Diagnostic::new(&SYNTAX, last_token.range, "expected `end`, found `;`");
            self.errors.push(error.with_fix(Fix::safe(
                "Insert `end`",
                [TextEdit::insert(last_token.range.start(), "end")],
            )));
        } else if end.is_none() && matches!(last_token.text, ";" | "=") {
            self.report_unclosed(head, last_token.range);
        }
        &spans[count + usize::from(end.is_some())..]
    }

    /// Of a class without an `end`: all up to the first item that looks like a top-level one.
    fn count_members(&self, indent: u32, spans: &[Span]) -> usize {
        let first_token = |span: &Span| &self.tokens[span.first];
        let is_outside =
            |span: &Span| first_token(span).starts_line && first_token(span).indent <= indent;
        let must_be_member =
            |span: &Span| matches!(first_token(span).text, "activity" | "transition");
        let sure = spans
            .iter()
            .rposition(must_be_member)
            .map_or(0, |last| last + 1);
        sure + spans[sure..]
            .iter()
            .take_while(|span| !is_outside(span))
            .count()
    }

    fn report_unclosed(&mut self, head: Span, last: TextRange) {
        let words: Vec<_> = self.tokens[head.first..head.end]
            .iter()
            .take(2)
            .map(|token| token.text)
            .collect();
        let message = format!("expected `end;` to close `{}`", words.join(" "));
        let error =
            Diagnostic::new(&SYNTAX, last, message).with_label("expected `end;` after this");
        self.errors.push(error.with_fix(Fix::new(
            "Insert `end;`",
            [TextEdit::insert(last.end(), "\nend;")],
        )));
    }
}

//! Cuts a file with syntax errors into its items.
//!
//! Where `def`s and `end`s balance, they decide. Where they do not, the indentation does.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::keyword::{ITEM_KEYWORDS, meant_keyword};
use crate::codes::SYNTAX;
use crate::syntax::Piece;
use crate::syntax::ast::OwnerKind;
use crate::syntax::nesting::{Construct, Nesting};
use crate::syntax::tokens::{Token, TokenKind, tokens};

/// The items of a text, and the errors in how its classes and features end.
pub fn pieces_of_text(text: &str) -> (Vec<Piece<'static>>, Vec<Diagnostic>) {
    let tokens = tokens(text);
    let spans = Cutter::new(&tokens).spans();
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

/// Some tokens, from `first` up to but not including `end`.
#[derive(Clone, Copy)]
struct Span {
    kind: SpanKind,
    first: usize,
    end: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SpanKind {
    Item,
    /// The head of a class or feature.
    Owner,
    /// An `end;` that belongs to no item, or half of one.
    End,
}

struct Cutter<'a> {
    tokens: &'a [Token<'a>],
    /// For each `def` and `activity`, the position of the `end` that balances it, or else 0.
    closers: Vec<u32>,
    /// The indentation of the class or feature that seems to be open.
    owner_indent: Option<u32>,
}

impl<'a> Cutter<'a> {
    fn new(tokens: &'a [Token<'a>]) -> Self {
        let mut cutter = Self {
            tokens,
            closers: vec![0; tokens.len()],
            owner_indent: None,
        };
        let mut nesting = Nesting::default();
        for (position, token) in tokens.iter().enumerate() {
            if cutter.surely_starts_item(position) {
                let in_activity = nesting
                    .open
                    .first()
                    .is_some_and(|open| open.construct == Construct::Activity);
                nesting
                    .open
                    .truncate(usize::from(in_activity && token.text == "transition"));
                if token.text == "activity" {
                    nesting.push(Construct::Activity, position);
                }
            }
            if let Some(closed) = nesting.step(position, token.text) {
                cutter.closers[closed.token] = position as u32;
            }
        }
        cutter
    }

    fn text(&self, position: usize) -> &str {
        self.tokens.get(position).map_or("", |token| token.text)
    }

    /// Whether a token is a keyword that no body can hold, and not a misuse of it as a name.
    fn surely_starts_item(&self, position: usize) -> bool {
        let token = &self.tokens[position];
        let previous = || {
            position
                .checked_sub(1)
                .map_or(";", |previous| self.text(previous))
        };
        let next = self.tokens.get(position + 1);
        match token.text {
            "transition" => {
                self.text(position + 1) == "(" || token.starts_line && previous() == ";"
            }
            "include" => next
                .is_some_and(|next| matches!(next.kind, TokenKind::String | TokenKind::BadString)),
            "activity" if matches!(previous(), ":" | "::" | "*" | "->" | "(") => false,
            "activity" if matches!(self.text(position + 1), "list" | "array" | "iterator") => {
                self.text(position + 2) == "="
            }
            "activity" | "agent" | "world" | "resource" | "feature" | "type" | "use" | "open" => {
                let is_named = next.is_some_and(|next| {
                    next.kind == TokenKind::Word && (next.is_name() || previous() == ";")
                });
                is_named
                    && (token.starts_line || matches!(previous(), ";" | "=" | "end" | ")" | "}"))
            }
            _ => false,
        }
    }

    fn may_start_item(&self, position: usize) -> bool {
        match self.text(position) {
            "def" => true,
            "fun" => {
                self.text(position + 2) == ":" && position > 0 && self.text(position - 1) == ";"
            }
            _ => self.surely_starts_item(position),
        }
    }

    fn spans(mut self) -> Vec<Span> {
        let mut spans = Vec::new();
        let mut first = 0;
        while first < self.tokens.len() {
            let (kind, end) = self.span_at(first);
            let indent = self.tokens[first].indent;
            match kind {
                SpanKind::Owner => self.owner_indent = Some(indent),
                SpanKind::End => {
                    self.owner_indent = self.owner_indent.filter(|owner| *owner < indent)
                }
                SpanKind::Item => {}
            }
            spans.push(Span { kind, first, end });
            first = end;
        }
        spans
    }

    fn span_at(&self, first: usize) -> (SpanKind, usize) {
        let token = &self.tokens[first];
        match meant_keyword(&self.tokens[first..]) {
            ";" => (SpanKind::End, first + 1),
            "end" => (SpanKind::End, self.after_end(first)),
            keyword if OwnerKind::from_keyword(keyword).is_some() => {
                (SpanKind::Owner, self.head_end(first))
            }
            "def" | "activity" => (
                SpanKind::Item,
                self.balanced_end(first)
                    .unwrap_or_else(|| self.indented_end(first)),
            ),
            _ if token.is_bad() && self.is_boundary(first, first + 1) => {
                (SpanKind::Item, first + 1)
            }
            _ => (SpanKind::Item, self.statement_end(first)),
        }
    }

    fn after_end(&self, end: usize) -> usize {
        end + 1 + usize::from(self.text(end + 1) == ";")
    }

    /// An item that does not start its line counts as indented under the one that does.
    fn indent(&self, position: usize) -> u32 {
        let token = &self.tokens[position];
        token.indent + u32::from(!token.starts_line)
    }

    /// Whether the token at `position` starts a line that is not indented under the item.
    fn is_outside(&self, first: usize, position: usize) -> bool {
        self.tokens[position].starts_line && self.tokens[position].indent <= self.indent(first)
    }

    /// Whether the item that starts at `first` can end before `position`.
    fn is_boundary(&self, first: usize, position: usize) -> bool {
        let Some(token) = self.tokens.get(position) else {
            return true;
        };
        token.text == "end"
            || token.is_bad()
            || self.may_start_item(position)
            || self.is_outside(first, position)
    }

    /// Whether an `end` is, by its indentation, that of the open class and not of this member.
    fn ends_owner(&self, first: usize, position: usize) -> bool {
        let token = &self.tokens[position];
        let fits = |owner| token.starts_line && token.indent <= owner && owner < self.indent(first);
        token.text == "end" && self.owner_indent.is_some_and(fits)
    }

    fn head_end(&self, first: usize) -> usize {
        let mut depth = 0;
        for position in first + 1..self.tokens.len() {
            match self.text(position) {
                "(" => depth += 1,
                ")" => depth -= 1,
                "=" if depth <= 0 => return position + 1,
                "end" if position > first + 1 => return position,
                _ if self.may_start_item(position) => return position,
                _ => {}
            }
        }
        self.tokens.len()
    }

    fn balanced_end(&self, first: usize) -> Option<usize> {
        let closer = Some(self.closers[first] as usize).filter(|closer| *closer > 0)?;
        // Outside a class, a second `end` on the line can only be this item's.
        let is_doubled = self.owner_indent.is_none()
            && self.text(closer + 1) == "end"
            && !self.tokens[closer + 1].starts_line;
        let end = self.after_end(closer + usize::from(is_doubled));
        let owner_goes_on = self.tokens.get(end).is_some_and(|next| {
            next.text == "end"
                || matches!(next.text, "activity" | "transition")
                || !self.is_at_owner_level(end)
        });
        let stolen = self.ends_owner(first, closer) && !owner_goes_on;
        (!stolen
            && !self.stops_at_line_end(first)
            && self.is_boundary(first, end)
            && !self.ends_too_early(first, end))
        .then_some(end)
    }

    /// Whether a plain `def` has no `end` on its line, and the next line starts another beside it.
    fn stops_at_line_end(&self, first: usize) -> bool {
        let is_plain = |token: &&Token<'_>| {
            !token.starts_line && !matches!(token.text, "fun" | "[" | "def" | "end")
        };
        let next = first + 1 + self.tokens[first + 1..].iter().take_while(is_plain).count();
        self.text(next - 1) == ";" && self.text(next) == "def" && self.is_outside(first, next)
    }

    fn is_at_owner_level(&self, position: usize) -> bool {
        self.owner_indent
            .is_some_and(|owner| self.tokens[position].indent <= owner)
    }

    /// Whether indented lines go on after `end`, up to an `end` or `]` that lines up with the item's start.
    fn ends_too_early(&self, first: usize, end: usize) -> bool {
        let start = &self.tokens[first];
        let within_line = self.tokens[end - 1].indent <= start.indent;
        if !start.starts_line || within_line || self.owner_indent == Some(start.indent) {
            return false;
        }
        let outside = (end..self.tokens.len())
            .find(|next| self.is_outside(first, *next) || self.surely_starts_item(*next));
        outside.is_some_and(|next| {
            matches!(self.text(next), "end" | "]") && self.tokens[next].indent == start.indent
        })
    }

    fn indented_end(&self, first: usize) -> usize {
        let is_activity = meant_keyword(&self.tokens[first..]) == "activity";
        // Whether a `def` on the item's first line can be a local.
        let mut has_body = is_activity;
        for position in first + 1..self.tokens.len() {
            let token = &self.tokens[position];
            has_body |= token.starts_line || matches!(token.text, "fun" | "[" | "do");
            let is_outside = self.is_outside(first, position);
            let is_next_item = match token.text {
                "transition" if is_activity => is_outside,
                "def" if !has_body => self.text(position - 1) == ";",
                _ => {
                    self.surely_starts_item(position) || is_outside && self.may_start_item(position)
                }
            };
            if is_next_item || self.ends_owner(first, position) {
                return position;
            }
            if is_outside && token.text == "end" {
                return self.after_end(position);
            }
        }
        self.tokens.len()
    }

    /// The end of an item that has no `end` of its own.
    fn statement_end(&self, first: usize) -> usize {
        let is_known = ITEM_KEYWORDS.contains(&self.text(first)) || self.text(first) == "fun";
        let mut open_bodies = 0;
        for position in first + 1..self.tokens.len() {
            let is_next_item = match self.text(position) {
                ";" if open_bodies == 0 && self.is_boundary(first, position + 1) => {
                    return position + 1;
                }
                "[" | "case" => {
                    open_bodies += 1;
                    false
                }
                "]" if open_bodies > 0 => {
                    open_bodies -= 1;
                    false
                }
                "end" => {
                    self.ends_owner(first, position)
                        || is_known && open_bodies == 0 && self.owner_indent.is_some()
                }
                "def" => is_known && open_bodies == 0 || self.is_outside(first, position),
                _ => self.surely_starts_item(position),
            };
            if is_next_item {
                return position;
            }
        }
        self.tokens.len()
    }
}

/// Gives the members to their classes and features.
struct Assembly<'a> {
    tokens: &'a [Token<'a>],
    pieces: Vec<Piece<'static>>,
    errors: Vec<Diagnostic>,
}

impl Assembly<'_> {
    fn range(&self, span: Span) -> TextRange {
        self.tokens[span.first]
            .range
            .cover(self.tokens[span.end - 1].range)
    }

    fn add(&mut self, span: Span, parent: Option<u32>) {
        let own_range = self.range(span);
        let is_owner = span.kind == SpanKind::Owner;
        self.pieces.push(Piece {
            own_range,
            end: own_range.end(),
            parent,
            is_owner,
            node: None,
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
        if parent.is_some() && matches!(keyword.text, "include" | "fun") {
            let error = Diagnostic::new(
                &SYNTAX,
                keyword.range,
                format!("expected a member, found `{}`", keyword.text),
            );
            self.errors.push(error.with_help("an `include` or a declaration stands at the top level; a function is defined with `def`"));
        }
    }

    /// Such an item has an error of its own, and one mistake gives one error.
    fn follows_unfinished_item(&self, position: usize) -> bool {
        let Some(piece) = self.pieces.last().filter(|piece| !piece.is_owner) else {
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

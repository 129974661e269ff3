//! Finds where the items of a file with syntax errors start and end.
//!
//! Where `def`s and `end`s balance, they decide. Where they do not, the indentation does.

use super::keyword::{ITEM_KEYWORDS, meant_keyword, starts_result};
use crate::syntax::ast::OwnerKind;
use crate::syntax::nesting::{Construct, Nesting};
use crate::syntax::tokens::{Token, TokenKind};

/// Some tokens, from `first` up to but not including `end`.
#[derive(Clone, Copy)]
pub struct Span {
    pub kind: SpanKind,
    pub first: usize,
    pub end: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SpanKind {
    Item,
    /// The head of a class or feature.
    Owner,
    /// An `end;` that belongs to no item, or half of one.
    End,
}

pub fn spans(tokens: &[Token<'_>]) -> Vec<Span> {
    Cutter::new(tokens).spans()
}

struct Cutter<'a> {
    tokens: &'a [Token<'a>],
    /// For each keyword that needs an `end`, the position of the one that balances it, or else 0.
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
                match token.text {
                    "activity" => nesting.push(Construct::Activity, position),
                    "observe" | "test" => nesting.push(Construct::Definition, position),
                    _ => {}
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
            "observe" | "test" => {
                starts_result(&self.tokens[position..])
                    && (token.starts_line || matches!(previous(), ";" | "end"))
            }
            "include" => next
                .is_some_and(|next| matches!(next.kind, TokenKind::String | TokenKind::BadString)),
            "activity" if matches!(previous(), ":" | "::" | "*" | "->" | "(") => false,
            "activity" if matches!(self.text(position + 1), "list" | "array" | "iterator") => {
                self.text(position + 2) == "="
            }
            "activity" | "agent" | "world" | "resource" | "feature" | "type" | "use" | "open" => {
                let is_named = next
                    .is_some_and(|next| next.is_word() && (next.is_name() || previous() == ";"));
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
            "def" | "activity" | "observe" | "test" => (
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
            || token.starts_line && meant_keyword(&self.tokens[position..]) == "agent"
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

    /// Whether indented lines go on after `end`, up to an `end` or `]` that lines up with the
    /// item's start.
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

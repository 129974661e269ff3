//! What stands before a cursor. It is read from the tokens, for the text is half typed.

use simlens_base::syntax::range;
use simlens_base::text::plain_name;
use simlens_base::{SourceFile, TextRange, TextSize};

use super::occurrence::Entity;
use crate::analysis::Analysis;
use crate::scope::{ItemId, Place};
use crate::syntax::ast::{ExprId, ExprKind, LocalId};
use crate::syntax::nesting::{Construct, Nesting};
use crate::syntax::tokens::{Token, TokenKind, continues_name, tokens_and_comments};
use crate::types::Scheme;

pub struct Cursor<'a> {
    pub analysis: &'a Analysis,
    pub text: &'a str,
    /// The word that is being typed, in the file. It may be empty.
    pub word: TextRange,
    /// The item that the word is part of, unless it would start a new one.
    pub item: Option<ItemId>,
    pub place: Place,
    /// The item's tokens before the word. Their ranges count from the start of the item.
    pub before: Vec<Token<'a>>,
    pub nesting: Nesting,
    /// The comment or the string that the cursor is in, and where that starts in the file.
    pub within: Option<(TokenKind, TextSize)>,
}

/// A call whose arguments surround the cursor.
pub struct OpenCall<'a> {
    /// The token before the bracket.
    pub callee: Token<'a>,
    pub argument: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(analysis: &'a Analysis, file: SourceFile, offset: TextSize) -> Self {
        let (ids, syntax) = analysis.file(file);
        let text = &*syntax.text;
        let offset = text.floor_char_boundary(offset.into());
        let word_end = text.len() - text[offset..].trim_start_matches(continues_name).len();
        let word = range(
            text[..offset].trim_end_matches(continues_name).len(),
            word_end,
        );

        let last = syntax
            .item_before(word.start())
            .map(|position| ids[position]);
        let start = last.map(|id| analysis.start(id)).unwrap_or_default();
        let written = &text[TextRange::new(start, word.start())];
        let mut before: Vec<_> = tokens_and_comments(written).collect();
        let is_open = |token: &&Token<'_>| {
            matches!(token.kind, TokenKind::Comment | TokenKind::BadString)
                && token.range.end() == TextSize::of(written)
        };
        let within = before
            .last()
            .filter(is_open)
            .map(|token| (token.kind, start + token.range.start()));
        before.retain(|token| token.kind != TokenKind::Comment);

        let nesting = Nesting::after(&before);

        let mut cursor = Self {
            analysis,
            text,
            word,
            item: last,
            place: Place::default(),
            before,
            nesting,
            within,
        };
        if let Some(id) = last {
            cursor.settle_in(id);
        }
        cursor
    }

    /// `id` is the last item that starts before the word.
    fn settle_in(&mut self, id: ItemId) {
        let (analysis, item) = (self.analysis, self.analysis.item(id));
        let is_owner = item.header.is_owner();
        let is_past = self.word.start() >= analysis.start(id) + TextSize::of(&*item.text);
        let seems_finished =
            self.nesting.open.is_empty() && self.last() == if is_owner { "=" } else { ";" };
        self.place = analysis.scope[id].place;
        if !self.before.is_empty() && !(is_past && (!item.broken || seems_finished)) {
            return;
        }
        let owner = if is_owner && is_past {
            Some(id)
        } else {
            // A test has the world's scope even where it stands outside it.
            analysis.placed(id).parent.and(self.place.owner)
        };
        let is_closed = self
            .before
            .iter()
            .any(|token| token.text == "end" && token.range.start() >= TextSize::of(&*item.text));
        self.place.owner = owner.filter(|_| !is_closed);
        (self.item, self.before, self.nesting) = (None, Vec::new(), Nesting::default());
    }

    /// The text of the token `steps` before the last one, or nothing.
    pub fn back(&self, steps: usize) -> &'a str {
        self.before
            .iter()
            .rev()
            .nth(steps)
            .map_or("", |token| token.text)
    }

    pub fn last(&self) -> &'a str {
        self.back(0)
    }

    /// The item's first word.
    pub fn keyword(&self) -> &'a str {
        self.before.first().map_or("", |token| token.text)
    }

    pub fn open_call(&self) -> Option<OpenCall<'a>> {
        let brackets = self
            .nesting
            .open
            .iter()
            .rev()
            .filter(|open| open.construct == Construct::Bracket(")"));
        let mut calls = brackets.filter_map(|open| {
            Some(OpenCall {
                callee: self.before[open.token.checked_sub(1)?],
                argument: open.parts,
            })
        });
        calls.find(|call| {
            call.callee.is_name() || matches!(call.callee.text, "transition" | ")" | "]")
        })
    }

    /// The smallest expression that ends with a token.
    pub fn expr_ending_with(&self, token: &Token<'_>) -> Option<ExprId> {
        let code = &self.analysis.item(self.item?).code;
        code.ids()
            .find(|id| code[*id].range.end() == token.range.end() && !code[*id].range.is_empty())
    }

    pub fn type_of(&self, expr: ExprId) -> Option<Scheme> {
        let (table, typed) = self.analysis.typed(self.item?)?;
        Some(table.export(typed.type_of(expr)))
    }

    /// What the name in a token stands for.
    pub fn entity(&self, token: &Token<'_>) -> Option<Entity> {
        let id = self.item?;
        let Some(expr) = self.expr_ending_with(token) else {
            return self
                .analysis
                .scope
                .find_value(self.place, &plain_name(token.text))
                .map(Entity::from);
        };
        match self.analysis.item(id).code[expr].kind {
            ExprKind::Local(local) => Some(Entity::Local(id, local)),
            _ => self.analysis.typed(id)?.1.target(expr).map(Entity::from),
        }
    }

    /// The locals that can be named here, the innermost first.
    pub fn locals(&self) -> Vec<LocalId> {
        let (Some(id), Some(last)) = (self.item, self.before.last()) else {
            return Vec::new();
        };
        let code = &self.analysis.item(id).code;
        let rest = &self.text[self.word.start().into()..];
        let to_next = tokens_and_comments(rest)
            .find(|token| token.kind != TokenKind::Comment)
            .map_or(TextSize::of(rest), |next| next.range.start());
        let next = self.word.start() + to_next - self.analysis.start(id);
        let is_visible = |local: &LocalId| {
            code[*local].scope.start() <= next && last.range.end() <= code[*local].scope.end()
        };
        code.local_ids().rev().filter(is_visible).collect()
    }
}

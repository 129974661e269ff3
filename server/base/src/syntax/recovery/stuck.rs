//! The place where the parser fails, as the advice of a language sees it.

use std::cell::RefCell;

use text_size::TextRange;

use super::{Draft, Recovery};
use crate::syntax::{ParseError, Parser, Token, TokenKind};
use crate::{Diagnostic, Fix, TextEdit};

/// Asking the parser what fits costs a parse for each token, so it is not done in longer texts.
const LONGEST_ASKED: usize = 1 << 16;

/// A place where the parser fails. The tokens are those of `draft`, frame and all.
#[derive(Clone, Copy)]
pub struct Stuck<'a> {
    pub draft: &'a Draft,
    /// The tokens that the parser accepted.
    pub before: &'a [Token<'a>],
    /// The token that it refused, unless the text ended.
    pub found: Option<&'a Token<'a>>,
    /// That token and all after it.
    pub rest: &'a [Token<'a>],
    /// The kinds of token and of rule that the parser would look at here. One state serves several
    /// places, so it may still refuse some of them; [`Self::fits`] is exact.
    pub expected: &'a [&'static str],
    pub(super) language: &'a dyn Recovery,
    pub(super) parser: &'a RefCell<Parser>,
}

impl Stuck<'_> {
    /// The empty range just after the last token that was accepted.
    pub fn gap(&self) -> TextRange {
        let end = self.before.last().map(|last| last.range.end());
        TextRange::empty(end.unwrap_or_default())
    }

    pub fn expects(&self, kind: &str) -> bool {
        self.expected.contains(&kind)
    }

    /// Whether the parser would accept `text` here.
    pub fn fits(&self, text: &str) -> bool {
        let accepted = &self.draft.text[..self.gap().start().into()];
        let longer = format!("{accepted} {text}");
        let is_past = |error: ParseError| error.offset >= longer.len();
        accepted.len() > LONGEST_ASKED
            || (self.parser.borrow_mut().probe(&longer).err()).is_none_or(is_past)
    }

    /// Whether the user wrote `token`, and it is not a part of the frame or of an earlier repair.
    pub fn is_written(&self, token: &Token<'_>) -> bool {
        !self.draft.written(token.range).is_empty()
    }

    /// Whether the user's line ends at the gap.
    pub fn at_line_end(&self) -> bool {
        (self.found).is_none_or(|found| found.starts_line || !self.is_written(found))
    }

    /// The accepted tokens on the line of the last one.
    pub fn line(&self) -> &[Token<'_>] {
        let is_first = |token: &Token<'_>| token.starts_line;
        let line = &self.before[self.before.iter().rposition(is_first).unwrap_or(0)..];
        let frame = line.iter().take_while(|token| !self.is_written(token));
        &line[frame.count()..]
    }

    /// A syntax error at a range of the draft.
    pub fn error(&self, place: TextRange, message: impl Into<String>) -> Diagnostic {
        let code = self.language.rules().code;
        Diagnostic::new(code, self.draft.written(place), message)
    }

    /// The fix that writes `new` in place of a range of the draft.
    pub fn change_to(&self, place: TextRange, new: &str) -> Fix {
        let edit = TextEdit::replace(self.draft.written(place), new);
        Fix::new(format!("Change to `{new}`"), [edit])
    }

    /// Whether the kind is a sign or a keyword, and so is its own text.
    pub(super) fn is_spelt_out(&self, kind: &str) -> bool {
        let is_fixed =
            |token: &Token<'_>| matches!(token.kind, TokenKind::Keyword | TokenKind::Punctuation);
        self.language.rules().insertions.contains(&kind)
            || kind.is_ascii() && self.language.tokens(kind).iter().all(is_fixed)
    }
}

/// The kinds that the parser would look at in a state.
pub(super) fn lookahead(language: &dyn Recovery, state: u16) -> Vec<&'static str> {
    let grammar = language.grammar();
    let symbols = grammar.lookahead_iterator(state).into_iter().flatten();
    // Symbol 0 is the end of the text. Its name is `end`, which may also be a keyword.
    symbols
        .filter(|symbol| *symbol != 0)
        .filter_map(|symbol| grammar.node_kind_for_id(symbol))
        .collect()
}

/// Whether `text` is worth a parse where the parser looks at the `expected` kinds.
pub(super) fn may_fit(language: &dyn Recovery, expected: &[&str], text: &str) -> bool {
    let tokens = language.tokens(text);
    let first = tokens.first().map_or("", |first| first.text);
    // Only a keyword or a sign has its text as its kind.
    expected.contains(&first)
        || language.rules().placeholders.contains(&first)
        || language.grammar().id_for_node_kind(first, false) == 0
}

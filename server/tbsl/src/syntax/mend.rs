//! Explains the syntax errors of a text, and makes a sequence of tokens without any.
//!
//! At an error the statement *fails*: the tokens that it lacks are made up, and what is left of
//! it is skipped. So one mistake gives one error, and a broken `Init` still defines its name.

mod flaws;
mod recovery;
mod rules;

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, TextRange, TextSize};

use super::Damage;
use super::lexer::{self, Flaw, Token, TokenKind};

pub struct Mended {
    pub tokens: MendedTokens,
    pub errors: Vec<Diagnostic>,
    pub damage: Damage,
}

/// A text for the grammar, in which each token stands for one of the original's or for a gap in it.
#[derive(Default)]
pub struct MendedTokens {
    pub text: String,
    /// The start of each token in `text`, and its range in the original.
    origins: Vec<(TextSize, TextRange)>,
}

struct Mender<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    next: usize,
    /// Where a token that is made up stands.
    position: TextSize,
    mended: Mended,
    /// While set, every token is made up.
    failed: bool,
    /// Set until a statement is read whole after an error, to pass over what is left of that one.
    after_error: bool,
    /// How many more `{` than `}` there are, not counting those already blamed.
    unclosed_braces: isize,
    functions: FxHashSet<&'a str>,
    depth: usize,
    too_deep: Option<Diagnostic>,
}

/// Fails only if the text nests too deeply.
pub fn mend(text: &str) -> Result<Mended, Box<Diagnostic>> {
    let mut mender = Mender::new(text);
    mender.program();
    mender
        .too_deep
        .map_or(Ok(mender.mended), |error| Err(Box::new(error)))
}

impl MendedTokens {
    pub fn original(&self, range: TextRange) -> TextRange {
        let origin = |later: usize| {
            self.origins
                .get(later.saturating_sub(1))
                .map(|origin| origin.1)
        };
        let first = origin(
            self.origins
                .partition_point(|(start, _)| *start <= range.start()),
        );
        let last = origin(
            self.origins
                .partition_point(|(start, _)| *start < range.end()),
        );
        first.unwrap_or_default().cover(last.unwrap_or_default())
    }

    fn push(&mut self, spelling: &str, original: TextRange) {
        self.origins.push((TextSize::of(&self.text), original));
        self.text.push_str(spelling);
        self.text.push(' ');
    }
}

impl<'a> Mender<'a> {
    fn new(text: &'a str) -> Self {
        let (tokens, errors) = flaws::without_harmless_ones(text, lexer::tokens(text));
        let definitions = tokens
            .windows(2)
            .filter(|pair| &text[pair[0].range] == "Func");
        Self {
            text,
            functions: definitions.map(|pair| &text[pair[1].range]).collect(),
            unclosed_braces: tokens.iter().map(recovery::brace_balance).sum(),
            tokens,
            next: 0,
            position: TextSize::default(),
            mended: Mended {
                tokens: MendedTokens::default(),
                errors,
                damage: Damage::default(),
            },
            failed: false,
            after_error: false,
            depth: 0,
            too_deep: None,
        }
    }

    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token {
        self.ahead(0)
    }

    fn text_of(&self, token: Token) -> &'a str {
        &self.text[token.range]
    }

    fn at_end(&self) -> bool {
        matches!(
            self.peek().kind,
            TokenKind::End | TokenKind::Flaw(Flaw::UnclosedComment)
        )
    }

    fn at(&self, sign: &'static str) -> bool {
        !self.failed && self.peek().kind == TokenKind::Sign(sign)
    }

    fn skip(&mut self) {
        self.position = self.peek().range.end();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    /// Passes the next token on, as `spelling`.
    fn take(&mut self, spelling: &str) {
        self.mended.tokens.push(spelling, self.peek().range);
        self.skip();
    }

    fn make_up(&mut self, spelling: &str) {
        self.mended
            .tokens
            .push(spelling, TextRange::empty(self.position));
    }

    fn eat(&mut self, sign: &'static str) -> bool {
        let there = self.at(sign);
        if there {
            self.take(sign);
        }
        there
    }

    fn expect(&mut self, sign: &'static str) {
        if !self.eat(sign) {
            self.fail(&format!("`{sign}`"));
            self.make_up(sign);
        }
    }

    /// Takes the next token if it `fits`, and else fails.
    fn expect_if(&mut self, fits: bool, spelling: &str, expected: &str) {
        if fits && !self.failed {
            return self.take(spelling);
        }
        self.fail(expected);
        self.make_up(spelling);
    }
}

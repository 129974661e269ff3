//! What stands before the cursor, told from tokens alone, since the text there is seldom whole.

use simlens_base::TextSize;

use crate::syntax::lexer::{self, Flaw, Token, TokenKind};

pub struct Context<'a> {
    text: &'a str,
    /// Those that end before the cursor or at it, without comments.
    before: Vec<Token>,
    /// The string that the cursor is in.
    pub string: Option<Token>,
}

/// A `(` that is not closed before the cursor.
#[derive(Clone, Copy)]
pub struct Parenthesis {
    /// How many tokens back it is, from 0.
    pub distance: usize,
    /// How many of its commas are before the cursor.
    pub commas: usize,
}

impl<'a> Context<'a> {
    /// There is none in a comment.
    pub fn at(text: &'a str, offset: TextSize) -> Option<Self> {
        let mut before = lexer::tokens(text.get(..offset.into())?);
        before.retain(|token| !matches!(token.kind, TokenKind::Comment | TokenKind::End));
        let reaches_cursor = |token: &Token| token.range.end() == offset;
        let string = match before
            .last()
            .copied()
            .filter(reaches_cursor)
            .map(|token| token.kind)
        {
            Some(TokenKind::Flaw(Flaw::UnclosedComment | Flaw::LineComment)) => return None,
            Some(TokenKind::Flaw(Flaw::UnclosedString)) => before.pop(),
            _ => None,
        };
        Some(Self {
            text,
            before,
            string,
        })
    }

    /// The token `distance` back, from 0.
    pub fn token(&self, distance: usize) -> Option<Token> {
        self.before.iter().rev().nth(distance).copied()
    }

    /// Its text, or nothing before the start of the file.
    pub fn back(&self, distance: usize) -> &'a str {
        self.token(distance)
            .map_or("", |token| &self.text[token.range])
    }

    /// The innermost first, within the statement.
    pub fn parentheses(&self) -> Vec<Parenthesis> {
        let (mut open, mut closed, mut commas) = (Vec::new(), 0, 0);
        for (distance, token) in self.before.iter().rev().enumerate() {
            match token.kind {
                TokenKind::Sign(";" | "{" | "}") => break,
                TokenKind::Sign(")") => closed += 1,
                TokenKind::Sign("(") if closed > 0 => closed -= 1,
                TokenKind::Sign("(") => open.push(Parenthesis {
                    distance,
                    commas: std::mem::take(&mut commas),
                }),
                TokenKind::Sign(",") if closed == 0 => commas += 1,
                _ => {}
            }
        }
        open
    }

    /// The word before a parenthesis.
    pub fn head(&self, parenthesis: Parenthesis) -> &'a str {
        self.back(parenthesis.distance + 1)
    }

    /// The keyword before that word, as in `Init name (`.
    pub fn keyword(&self, parenthesis: Parenthesis) -> &'a str {
        self.back(parenthesis.distance + 2)
    }
}

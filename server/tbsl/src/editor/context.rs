//! What stands before the cursor, told from tokens alone, since the text there is seldom whole.

use simlens_base::TextSize;

use crate::syntax::FileItems;
use crate::syntax::lexer::{self, Token, TokenKind};

pub struct Context<'a> {
    /// The tokens of the item that end before the cursor or at it, without comments.
    before: Vec<Token<'a>>,
    /// The string that the cursor is in.
    pub string: Option<Token<'a>>,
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
    pub fn at(file: &'a FileItems, offset: TextSize) -> Option<Self> {
        let earlier = file
            .items
            .partition_point(|placed| placed.range.start() < offset);
        let item = earlier.checked_sub(1).map(|position| &file.items[position]);
        let start = item.map(|placed| placed.range.start()).unwrap_or_default();
        let mut before = lexer::tokens(file.text.get(start.into()..offset.into())?);
        before.iter_mut().for_each(|token| token.range += start);
        let last = before.last().filter(|token| token.range.end() == offset);
        let string = match last.map(|token| token.kind) {
            Some(TokenKind::BadComment) => return None,
            Some(TokenKind::BadString) => before.pop(),
            _ => None,
        };
        Some(Self { before, string })
    }

    /// The token `distance` back, from 0.
    pub fn token(&self, distance: usize) -> Option<Token<'a>> {
        self.before.iter().rev().nth(distance).copied()
    }

    /// Its text, or nothing before the start of the item.
    pub fn back(&self, distance: usize) -> &'a str {
        self.token(distance).map_or("", |token| token.text)
    }

    /// The innermost first, within the statement.
    pub fn parentheses(&self) -> Vec<Parenthesis> {
        let (mut open, mut closed, mut commas) = (Vec::new(), 0, 0);
        for (distance, token) in self.before.iter().rev().enumerate() {
            match token.text {
                ";" | "{" | "}" => break,
                ")" => closed += 1,
                "(" if closed > 0 => closed -= 1,
                "(" => open.push(Parenthesis {
                    distance,
                    commas: std::mem::take(&mut commas),
                }),
                "," if closed == 0 => commas += 1,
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

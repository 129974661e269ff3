//! Mistakes for which a list of what was expected would lead to the wrong repair.

use simlens_base::syntax::stray_character;
use simlens_base::text::is_invisible;
use simlens_base::{Diagnostic, Fix, TextEdit, TextSize};

use super::expected::{Explainer, Piece};
use super::pieces::ARROWS;
use super::tokens::{Token, TokenKind};
use crate::codes;

/// How far before an error the start of a branch is looked for, in tokens.
const LONGEST_WEIGHT: usize = 40;

/// The error for the first of some visible tokens that only looks like one word.
pub fn split_word(text: &str, tokens: &[Token]) -> Option<Diagnostic> {
    let mut words = tokens.iter().filter(|token| token.kind != TokenKind::Stray);
    words.find_map(|word| {
        let mut characters = text[word.range].char_indices();
        let (at, hidden) = characters.find(|(_, found)| is_invisible(*found))?;
        let offset = word.range.start() + TextSize::new(at as u32);
        Some(stray_character(&codes::SYNTAX, offset, hidden))
    })
}

impl Explainer {
    /// The error for a character or an operator that SEAL does not have.
    pub(super) fn foreign_sign(&mut self, piece: Piece, at: usize) -> Option<Diagnostic> {
        let token = piece.tokens.get(at)?;
        let character = (token.text.chars().next()).filter(|_| token.kind == TokenKind::Stray)?;
        let error = stray_character(&codes::SYNTAX, token.range.start(), character);
        Some(match character {
            '→' | '⟹' => error.with_help("write `=>`"),
            '&' if self.parts_updates(piece, at) => error.with_help("write `,` between updates"),
            '&' => error.with_help("write `and`"),
            '|' => error
                .with_help("write `or` between conditions, and `||` or `|{…}|` between instances"),
            _ => error,
        })
    }

    /// Whether an update stands on each side of the stray characters that start at `at`.
    fn parts_updates(&mut self, piece: Piece, at: usize) -> bool {
        let (before, rest) = piece.tokens.split_at(at);
        let signs = rest.iter().take_while(|sign| sign.kind == TokenKind::Stray);
        let after = &rest[signs.count()..];
        let starts_update = match after {
            [first, ..] if first.is_any(&["noaction", "env"]) => true,
            [this, _, _, sign, ..] if this.text == "this" => sign.text == "=",
            [_, sign, ..] => sign.text == "=",
            _ => false,
        };
        starts_update && is_in_branches(before) && {
            let tokens = [before, &[rest[0].spelt(",")], after].concat();
            self.first_error(piece.frame, &tokens) > at + 1
        }
    }

    /// Without its `#`, the weight of a branch reads as a comparison, up to a `,` or its `>`.
    pub(super) fn missing_hash(&mut self, piece: Piece, at: usize) -> Option<Diagnostic> {
        let tokens = piece.tokens;
        let close = (at..tokens.len())
            .take(LONGEST_WEIGHT)
            .find(|at| tokens[*at].text == ">")?;
        let opens = (1..at)
            .rev()
            .take(LONGEST_WEIGHT)
            .filter(|at| tokens[*at].text == "<");
        let open = opens.take(3).find(|open| {
            let (before, after) = tokens.split_at(*open);
            is_in_branches(before) && {
                let mended = [before, &[after[0].spelt("#")], after].concat();
                // The parser must get past the weight and into an update.
                self.first_error(piece.frame, &mended) > close + 3
            }
        })?;
        let range = tokens[open].range;
        let error = Diagnostic::new(&codes::SYNTAX, range, "expected `#` before this branch");
        let fix = Fix::new("Insert `#`", [TextEdit::insert(range.start(), "# ")]);
        Some(error.with_fix(fix))
    }
}

fn is_in_branches(before: &[Token]) -> bool {
    before.iter().any(|token| token.is_any(ARROWS))
}

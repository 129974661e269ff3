//! What stands around the cursor, told from tokens alone, since the text there seldom parses.

use simlens_base::{Signature, TextRange, TextSize};

use super::documentation_of;
use crate::analysis::Context;
use crate::check::{Parameter, Sort};
use crate::syntax::RESERVED;
use crate::syntax::lexer::{Kind, Token, tokens_of_broken_text};

/// The tokens of the item, or of the `% ??` query, that an offset is in.
pub struct Cursor<'db> {
    pub text: &'db str,
    /// Without comments.
    pub tokens: Vec<Token>,
    pub is_query: bool,
}

/// A bracket that is open.
pub struct Bracket {
    /// Its position among the tokens.
    pub position: usize,
    pub commas: usize,
}

impl<'db> Cursor<'db> {
    /// `None` in a comment or a string.
    pub fn new(context: Context<'db>, offset: TextSize) -> Option<Self> {
        let text = context.text;
        let offset = offset.min(TextSize::of(text));
        let items = context.items;
        let started = items.partition_point(|item| item.range.start() <= offset);
        let start = started
            .checked_sub(1)
            .map_or(0.into(), |last| items[last].range.start());
        let end = items
            .get(started)
            .map_or(TextSize::of(text), |next| next.range.start());
        Self::within(text, TextRange::new(start, end), offset, false)
    }

    fn within(text: &'db str, range: TextRange, offset: TextSize, is_query: bool) -> Option<Self> {
        let mut all: Vec<_> = tokens_of_broken_text(&text[range])
            .map(|token| Token {
                range: token.range + range.start(),
                ..token
            })
            .collect();
        let is_inside = |token: &&Token| {
            let is_open_ended = token.kind == Kind::Unclosed || text[token.range].starts_with('%');
            token.range.start() < offset
                && (offset < token.range.end() || (is_open_ended && offset == token.range.end()))
        };
        match all.iter().find(is_inside) {
            Some(token) if token.kind == Kind::Comment && token.starts_line && !is_query => {
                let query = text[token.range]
                    .strip_prefix('%')?
                    .trim_start()
                    .strip_prefix("??")?;
                let query =
                    TextRange::new(token.range.end() - TextSize::of(query), token.range.end());
                return query
                    .contains_inclusive(offset)
                    .then(|| Self::within(text, query, offset, true))?;
            }
            Some(token) if matches!(token.kind, Kind::Comment | Kind::Unclosed) => return None,
            _ => {}
        }
        all.retain(|token| token.kind != Kind::Comment);
        Some(Self {
            text,
            tokens: all,
            is_query,
        })
    }

    pub fn word(&self, position: usize) -> &'db str {
        self.tokens
            .get(position)
            .map_or("", |token| &self.text[token.range])
    }

    /// Of two tokens that touch at the offset, a word is preferred.
    pub fn token_at(&self, offset: TextSize) -> Option<usize> {
        let around = (0..self.tokens.len())
            .filter(|position| self.tokens[*position].range.contains_inclusive(offset));
        around.max_by_key(|position| {
            matches!(self.tokens[*position].kind, Kind::Name | Kind::Variable)
        })
    }

    pub fn is_in_declaration(&self) -> bool {
        !self.is_query && RESERVED.contains(&self.word(0))
    }

    /// How many tokens end at or before the offset.
    pub fn count_before(&self, offset: TextSize) -> usize {
        self.tokens
            .partition_point(|token| token.range.end() <= offset)
    }

    /// The brackets that are open after `count` tokens, from the outermost.
    pub fn brackets(&self, count: usize) -> Vec<Bracket> {
        let mut open: Vec<Bracket> = Vec::new();
        for (position, token) in self.tokens[..count].iter().enumerate() {
            match (token.kind, open.last_mut()) {
                (Kind::Open, _) => open.push(Bracket {
                    position,
                    commas: 0,
                }),
                (Kind::Close, _) => _ = open.pop(),
                (Kind::Symbol, Some(bracket)) if self.word(position) == "," => bracket.commas += 1,
                _ => {}
            }
        }
        open
    }

    /// The name whose arguments a bracket opens.
    pub fn callee(&self, bracket: &Bracket) -> Option<&'db str> {
        let before = self.tokens[bracket.position.checked_sub(1)?];
        let touches = before.range.end() == self.tokens[bracket.position].range.start();
        (touches && before.kind == Kind::Name && self.word(bracket.position) == "(")
            .then(|| self.text[before.range].trim_matches('\''))
    }
}

pub fn signature(context: Context<'_>, offset: TextSize) -> Option<Signature> {
    let (environment, cursor) = (context.environment, Cursor::new(context, offset)?);
    let brackets = cursor.brackets(cursor.count_before(offset));
    let called = |bracket: &Bracket| {
        Some((
            environment
                .definition(cursor.callee(bracket)?)
                .filter(|found| found.code().is_some())?,
            bracket.commas,
        ))
    };
    let (definition, active) = brackets
        .iter()
        .rev()
        .find_map(called)
        .filter(|_| !cursor.is_in_declaration())?;
    let code = definition.code()?;
    // A function's last signature is its most general; a relation's first has its usual modes.
    let signature = &code.signatures[if code.sort == Sort::Function {
        code.signatures.len() - 1
    } else {
        0
    }];
    let text = &environment.declaration_of(definition).text;
    let has_modes = code.sort.is_condition() || code.sort == Sort::Action;
    let parameter = |parameter: &Parameter| {
        let name = parameter
            .name
            .as_ref()
            .map_or_else(String::new, |name| format!("{name}: "));
        let default = parameter
            .default
            .as_ref()
            .map_or_else(String::new, |value| {
                format!(" default {}", crate::excerpt(&text[value.range]))
            });
        format!(
            "{name}{}{}{default}",
            if has_modes { parameter.mode.mark() } else { "" },
            environment.show(&parameter.ty)
        )
    };
    Some(Signature {
        prefix: format!("{}(", &text[definition.name_range]),
        parameters: signature.parameters.iter().map(parameter).collect(),
        separator: ", ",
        suffix: signature.result.as_ref().map_or_else(
            || ")".into(),
            |result| format!(") -> {}", environment.show(result)),
        ),
        active,
        documentation: documentation_of(definition),
    })
}

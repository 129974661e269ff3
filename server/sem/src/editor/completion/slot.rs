//! Tells from the tokens before a cursor what kind of thing belongs there.

use crate::editor::cursor::Cursor;
use crate::editor::occurrence::Entity;
use crate::syntax::ast::OwnerKind;
use crate::syntax::nesting::{Construct, Nesting};
use crate::syntax::tokens::{Token, TokenKind};

#[derive(Clone, Copy)]
pub enum Slot<'a> {
    /// The start of an item.
    Item,
    /// The name of what is being defined.
    NewName,
    /// Between the blocks and transitions of an activity.
    WithinActivity,
    Expression,
    /// After a whole expression.
    Continuation,
    Feature,
    Class,
    PathOwner,
    /// With the name of the step before it, which may be a class or feature.
    PathMember(&'a str),
    Field,
    Pattern,
    Type,
    SequenceKind,
    Primitive,
    /// An end of a transition, with the word that is special there.
    Endpoint(Entity),
    /// Between the name of a test and its `=`.
    TestHead,
    Attribute,
    Outline,
}

/// The parts of an expression's grammar in which a word or an arrow has its own meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Code,
    /// An annotation, which began with this many constructs open.
    Type(usize),
    /// After the first arrow of a path.
    PathOwner,
    /// After one of its names.
    PathMiddle,
    /// After a further arrow.
    PathMember,
}

impl<'a> Slot<'a> {
    pub fn at(cursor: &Cursor<'a>) -> Self {
        let (count, depth) = (cursor.before.len(), cursor.nesting.open.len());
        match (cursor.keyword(), cursor.last()) {
            ("", _) => Self::Item,
            ("use" | "open", _) if count == 1 => Self::Feature,
            ("fun", _) if count == 1 => Self::Primitive,
            ("fun", _) if count > 2 => Self::in_type(cursor),
            ("type", last) if cursor.nesting.innermost() == Some(Construct::Bracket(")")) => {
                let is_field = depth == 1
                    && (matches!(last, "(" | ",") || matches!(cursor.back(1), "(" | ","));
                if is_field {
                    Self::NewName
                } else {
                    Self::in_type(cursor)
                }
            }
            ("use" | "open" | "fun" | "type" | "include", _) => Self::NewName,
            ("observe", _) if count <= 2 => Self::NewName,
            ("test", _) if cursor.before.iter().all(|token| token.text != "=") => Self::TestHead,
            ("activity", _) if depth == 0 => {
                if count > 2 {
                    Self::WithinActivity
                } else {
                    Self::NewName
                }
            }
            (keyword, last) if OwnerKind::from_keyword(keyword).is_some() => match (depth, last) {
                (0, _) => Self::NewName,
                (1, "(" | ",") => Self::Attribute,
                (1, ":") if cursor.back(1) == "shape" => Self::Outline,
                _ => Self::in_code(cursor),
            },
            _ => Self::in_code(cursor),
        }
    }

    fn in_type(cursor: &Cursor<'a>) -> Self {
        let follows_type = cursor
            .before
            .last()
            .is_some_and(|last| last.kind != TokenKind::Punctuation || last.text == ")");
        if follows_type {
            Self::SequenceKind
        } else {
            Self::Type
        }
    }

    fn in_code(cursor: &Cursor<'a>) -> Self {
        let innermost = cursor.nesting.open.last();
        let in_transition = innermost
            .filter(|open| open.token > 0 && cursor.before[open.token - 1].text == "transition");
        match (mode(&cursor.before), cursor.last()) {
            (_, "(") if in_transition.is_some() => Self::Endpoint(Entity::Entry),
            (_, ",") if in_transition.is_some_and(|open| open.parts == 1) => {
                Self::Endpoint(Entity::Exit)
            }
            (Mode::Type(_), _) => Self::in_type(cursor),
            (Mode::PathOwner, _) => Self::PathOwner,
            (Mode::PathMember, _) => Self::PathMember(cursor.back(1)),
            (_, "def" | "private" | "mutable" | "for") => Self::NewName,
            (_, "synchronous") if matches!(cursor.back(1), "def" | "private") => Self::NewName,
            _ if cursor.nesting.innermost() == Some(Construct::Parameters) => Self::NewName,
            (_, ".") => Self::Field,
            (_, "^") => Self::Class,
            (_, "|") => Self::Pattern,
            _ if cursor.before.last().is_some_and(ends_operand) => Self::Continuation,
            _ => Self::Expression,
        }
    }
}

fn ends_operand(token: &Token<'_>) -> bool {
    matches!(
        token.text,
        ")" | "]" | "}" | "|]" | "true" | "false" | "null" | "end" | "done"
    ) || token.kind != TokenKind::Punctuation && !token.is_reserved()
}

fn mode(tokens: &[Token<'_>]) -> Mode {
    let (mut mode, mut nesting) = (Mode::Code, Nesting::default());
    for (position, token) in tokens.iter().enumerate() {
        let in_parameters = nesting.innermost() == Some(Construct::Parameters);
        let after_definition = position > 1
            && matches!(
                tokens[position - 2].text,
                "def" | "private" | "mutable" | "synchronous"
            );
        mode = match (mode, token.text) {
            (Mode::Type(depth), "=" | "," | "->") if nesting.open.len() <= depth => Mode::Code,
            (Mode::Type(_), _) => mode,
            (_, ":") if in_parameters || after_definition => Mode::Type(nesting.open.len()),
            (Mode::PathOwner | Mode::PathMember, _) if token.is_name() => Mode::PathMiddle,
            (Mode::PathMiddle, "->") => Mode::PathMember,
            (_, "->") if !in_parameters => Mode::PathOwner,
            _ => Mode::Code,
        };
        nesting.step(position, token.text);
    }
    mode
}

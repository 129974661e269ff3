//! The meaning of each token, from which the index and the hovers are made.

use std::sync::Arc;

use simlens_base::{SymbolKind, TextRange};

use super::Checker;
use crate::message::identifier;
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Operator, Parameter, Performative};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mention {
    /// Without the quotes of a name that is written as a string.
    pub range: TextRange,
    pub text: Arc<str>,
    pub meaning: Meaning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Operator(Operator),
    Truth,
    /// An existential variable has no `operator`, and its first use for a `binder`.
    Variable {
        binder: TextRange,
        operator: Option<Operator>,
    },
    /// A proposition symbol has no arguments.
    Predicate {
        arguments: usize,
        atom: TextRange,
        giving: Option<Giving>,
    },
    Function,
    Constant,
    Date,
    Performative(&'static Performative),
    Parameter(&'static Parameter),
    Agent,
    Conversation,
    ReplyWith,
    InReplyTo,
    Language,
    Protocol,
    /// It has a colour and no more.
    Plain(SymbolKind),
}

/// How an atom adds to what is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Giving {
    Fact,
    Rule,
}

impl Checker<'_> {
    pub(super) fn mention(&mut self, token: &Expr, meaning: Meaning) {
        let Some(meanings) = &mut self.meanings else {
            return;
        };
        let text = match meaning {
            Meaning::Conversation | Meaning::ReplyWith | Meaning::InReplyTo => {
                identifier(token).into()
            }
            _ => token.text.clone(),
        };
        let range = match meaning {
            Meaning::Plain(_) => token.range,
            _ => token.name_range(self.text),
        };
        meanings.mentions.push(Mention {
            range,
            text,
            meaning,
        });
    }

    pub(super) fn mention_constant(&mut self, token: &Expr) {
        let is_prose = token.is_string() && !crate::syntax::token::is_word(&token.text);
        self.mention(
            token,
            if is_prose {
                Meaning::Plain(SymbolKind::String)
            } else {
                Meaning::Constant
            },
        );
    }
}

impl Meaning {
    /// What the value of a parameter of a message or of an agent identifier names.
    pub(crate) fn of_value(parameter: &Parameter, value: &Expr) -> Option<Self> {
        let meaning = match parameter.name {
            ":name" => Self::Agent,
            ":conversation-id" => Self::Conversation,
            ":reply-with" => Self::ReplyWith,
            ":in-reply-to" => Self::InReplyTo,
            ":language" => Self::Language,
            ":protocol" => Self::Protocol,
            _ => return None,
        };
        let is_identifier = matches!(
            meaning,
            Self::Conversation | Self::ReplyWith | Self::InReplyTo
        );
        (value.is_text() || (is_identifier && value.kind != Kind::Malformed)).then_some(meaning)
    }
}

//! Records what each token means. The index, hovers and completion are made from these mentions.

use std::sync::Arc;

use simlens_base::{Db, FileRange, SourceFile, SymbolKind, TextRange};

use super::Checker;
use crate::items::{Item, items, syntax};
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
    /// A name or a slot, with its place in an ontology.
    Declared(FileRange),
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
    Ontology,
    /// It has a colour and no more.
    Plain(SymbolKind),
}

/// How an atom adds to what is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Giving {
    Fact,
    Rule,
}

/// The mentions of a file, in the order of its text.
#[salsa::tracked(returns(deref), no_eq)]
pub(crate) fn mentions(db: &dyn Db, file: SourceFile) -> Vec<Mention> {
    let mut all = Vec::new();
    for placed in items(db, file) {
        all.extend(
            item_mentions(db, placed.item)
                .iter()
                .cloned()
                .map(|mut mention| {
                    mention.range += placed.start();
                    if let Meaning::Variable { binder: range, .. }
                    | Meaning::Predicate { atom: range, .. } = &mut mention.meaning
                    {
                        *range += placed.start();
                    }
                    mention
                }),
        );
    }
    all
}

#[salsa::tracked(returns(deref))]
fn item_mentions<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Mention> {
    let mut checker = Checker::of_item(db, item);
    checker.mentions = Some(Vec::new());
    checker.forms(&syntax(db, item).forms, item.mode(db));
    let mut mentions = checker.mentions.unwrap_or_default();
    // What an ontology declares a token to be replaces what the grammar made of it.
    mentions.sort_by_key(|mention| {
        (
            mention.range.end(),
            !matches!(mention.meaning, Meaning::Declared(_)),
        )
    });
    mentions.dedup_by_key(|mention| mention.range.end());
    mentions.sort_by_key(|mention| mention.range.start());
    mentions
}

impl Checker<'_> {
    pub(super) fn mention(&mut self, token: &Expr, meaning: Meaning) {
        let Some(mentions) = &mut self.mentions else {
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
            Meaning::Declared(_) if token.kind == Kind::ParameterName => token.slot_range(),
            _ => token.name_range(self.text),
        };
        mentions.push(Mention {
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
            ":ontology" => Self::Ontology,
            _ => return None,
        };
        let is_identifier = matches!(
            meaning,
            Self::Conversation | Self::ReplyWith | Self::InReplyTo
        );
        (value.is_text() || (is_identifier && value.kind != Kind::Malformed)).then_some(meaning)
    }
}

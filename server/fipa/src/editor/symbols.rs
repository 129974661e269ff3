//! Builds the index: groups the mentions of a file into symbols, each with its uses.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use simlens_base::text::is_blank;
use simlens_base::{
    Access, Db, FileIndex, FileRange, Reference, SourceFile, Symbol, SymbolKind, TextRange, Token,
};
use simlens_sim::words::shortened;

use super::{messages, queries};
use crate::check::{Meaning, Mention, mentions};
use crate::items::{Outline, outline};
use crate::message::Message;
use crate::ontology::declarations;
use crate::syntax::token::fold;
use crate::syntax::{Dialect, Expr, Framing, Kind};
use crate::vocabulary::Operator;

pub(super) const MESSAGE: SymbolKind = SymbolKind::Event;
pub(super) const QUERY: SymbolKind = SymbolKind::Operator;
pub(super) const PREDICATE: SymbolKind = SymbolKind::Function;
pub(super) const FUNCTION: SymbolKind = SymbolKind::Record;
pub(super) const AGENT: SymbolKind = SymbolKind::Object;
pub(super) const CONVERSATION: SymbolKind = SymbolKind::Module;
pub(super) const REPLY: SymbolKind = SymbolKind::EnumerationMember;

/// The mentions that share a key name one thing.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Variable(TextRange),
    Declared(FileRange),
    Name(SymbolKind, Cow<'a, str>),
}

struct Builder<'a> {
    file: SourceFile,
    outline: &'a Outline,
    index: FileIndex,
}

#[salsa::tracked]
pub(crate) fn index(db: &dyn Db, file: SourceFile) -> FileIndex {
    let mentions = mentions(db, file);
    let declared = declarations(db, file).as_ref();
    let mut builder = Builder {
        file,
        outline: outline(db, file),
        index: declared.map_or_else(FileIndex::default, |declared| declared.index.clone()),
    };
    builder.list_items(db);
    let agents = mentions
        .iter()
        .filter(|mention| mention.meaning == Meaning::Agent);
    let agents: FxHashSet<_> = agents.map(|agent| &*agent.text).collect();
    let mut groups: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
    for mention in mentions {
        match key(mention, &agents) {
            Ok(key) => groups.entry(key).or_default().push(mention),
            Err(kind) => builder.index.tokens.push(Token {
                range: mention.range,
                kind,
            }),
        }
    }
    for (key, mut mentions) in groups {
        if builder.outline.framing == Framing::Queue {
            mentions.reverse();
        }
        match key {
            Key::Name(REPLY, _) => builder.replies(&mentions),
            Key::Name(kind, _) => builder.group(kind, &mentions),
            Key::Declared(target) => {
                let uses = mentions.iter().map(|mention| Reference {
                    range: mention.range,
                    target,
                    access: Access::Read,
                });
                builder.index.references.extend(uses);
            }
            Key::Variable(_) => builder.group(SymbolKind::Variable, &mentions),
        }
    }
    // The declarations keep their positions, since slots refer to their concepts by those.
    let first = declared.map_or(0, |declared| declared.index.symbols.len());
    builder.index.symbols[first..].sort_by_key(|symbol| symbol.name_range.start());
    builder.index
}

/// What a mention names, or else its colour. A constant that is spelt like an agent is that agent.
fn key<'a>(mention: &'a Mention, agents: &FxHashSet<&str>) -> Result<Key<'a>, SymbolKind> {
    let text = &*mention.text;
    match mention.meaning {
        Meaning::Variable { binder, .. } => Ok(Key::Variable(binder)),
        Meaning::Predicate { .. } => Ok(Key::Name(PREDICATE, fold(text))),
        Meaning::Declared(place) => Ok(Key::Declared(place)),
        Meaning::Function => Ok(Key::Name(FUNCTION, fold(text))),
        Meaning::Constant if !agents.contains(text) => {
            Ok(Key::Name(SymbolKind::Constant, text.into()))
        }
        Meaning::Constant | Meaning::Agent => Ok(Key::Name(AGENT, fold(text))),
        Meaning::Conversation => Ok(Key::Name(CONVERSATION, text.into())),
        Meaning::ReplyWith | Meaning::InReplyTo => Ok(Key::Name(REPLY, text.into())),
        Meaning::Operator(Operator::Equals | Operator::Either | Operator::Then) => {
            Err(SymbolKind::Operator)
        }
        Meaning::Operator(_) | Meaning::Truth | Meaning::Performative(_) => {
            Err(SymbolKind::Keyword)
        }
        Meaning::Parameter(_) => Err(SymbolKind::Field),
        Meaning::Language | Meaning::Protocol | Meaning::Ontology => Err(SymbolKind::Constant),
        Meaning::Date => Err(SymbolKind::Number),
        Meaning::Plain(kind) => Err(kind),
    }
}

/// The place of a symbol that a keyword stands for. It is empty, as nothing can be renamed there.
fn unnamed(keyword: &Expr) -> TextRange {
    TextRange::empty(keyword.range.start())
}

impl Builder<'_> {
    /// The messages, or the queries.
    fn list_items(&mut self, db: &dyn Db) {
        if self.outline.dialect == Dialect::Acl {
            for (item, form) in messages(db, self.file) {
                if let Some(head) = form.head().filter(|head| head.kind == Kind::Word) {
                    let (name, whole) = (unnamed(head) + item.start(), form.range + item.start());
                    self.index.add(Symbol {
                        signature: Message(form).summary().into(),
                        ..Symbol::new(head.text.clone(), MESSAGE, name, whole)
                    });
                }
            }
            return;
        }
        for (item, query) in queries(db, self.file) {
            let words: Vec<_> = item.item.text(db)[query.range]
                .split(is_blank)
                .filter(|word| !word.is_empty())
                .take(40)
                .collect();
            let name = shortened(&words.join(" "), 80).into_owned();
            self.index.add(Symbol::new(
                name,
                QUERY,
                unnamed(&query.items[0]) + item.start(),
                query.range + item.start(),
            ));
        }
    }

    /// The definition is the first fact or conclusion of a predicate, or else the first mention.
    fn group(&mut self, kind: SymbolKind, mentions: &[&Mention]) {
        let gives = |mention: &Mention| {
            matches!(
                mention.meaning,
                Meaning::Predicate {
                    giving: Some(_),
                    ..
                }
            )
        };
        let definition = mentions
            .iter()
            .find(|mention| gives(mention))
            .unwrap_or(&mentions[0]);
        self.define(kind, definition);
        for mention in mentions
            .iter()
            .filter(|mention| mention.range != definition.range)
        {
            self.refer(
                mention,
                definition,
                if gives(mention) {
                    Access::Write
                } else {
                    Access::Read
                },
            );
        }
    }

    /// A reply leads to the nearest `:reply-with` before it. Each of those refers to the first,
    /// so that a rename changes them all.
    fn replies(&mut self, mentions: &[&Mention]) {
        let (first, mut nearest) = (mentions[0], mentions[0]);
        self.define(REPLY, first);
        for &mention in &mentions[1..] {
            if mention.meaning == Meaning::ReplyWith {
                nearest = mention;
                self.define(REPLY, mention);
                self.refer(mention, first, Access::Write);
            } else {
                self.refer(mention, nearest, Access::Read);
            }
        }
    }

    fn define(&mut self, kind: SymbolKind, mention: &Mention) {
        let name = if kind == SymbolKind::Variable {
            format!("?{}", mention.text).into()
        } else {
            mention.text.clone()
        };
        let mut symbol = Symbol {
            listed: false,
            ..Symbol::new(name, kind, mention.range, mention.range)
        };
        if let Meaning::Predicate {
            arguments, atom, ..
        } = mention.meaning
        {
            symbol.signature = format!("{}/{arguments}", mention.text).into();
            symbol.range = atom;
            symbol.listed = self.outline.dialect == Dialect::Sl;
        }
        self.index.add(symbol);
    }

    fn refer(&mut self, mention: &Mention, definition: &Mention, access: Access) {
        let target = FileRange {
            file: self.file,
            range: definition.range,
        };
        self.index.references.push(Reference {
            range: mention.range,
            target,
            access,
        });
    }
}

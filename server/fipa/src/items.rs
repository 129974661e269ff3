//! A file as a list of items: the messages of a log, or the top-level forms of a knowledge base.
//!
//! This layer keeps a keystroke from invalidating the rest of the file. An item is identified by
//! its text, and all that is worked out about it has ranges relative to its start. An edit makes
//! one new item, and for all others the parse and the check are found again, wherever they moved.

use std::sync::Arc;

use simlens_base::syntax::file_text;
use simlens_base::{Db, Diagnostic, SourceFile, TextRange, TextSize};

use crate::message::Message;
use crate::ontology::named_in;
use crate::repair::{self, Flaw};
use crate::syntax::{Dialect, Expr, Framing, Kind, Mode, Split};
use crate::vocabulary::Profile;

#[salsa::tracked]
pub(crate) struct Item<'db> {
    #[returns(copy)]
    pub file: SourceFile,
    #[returns(copy)]
    pub mode: Mode,
    #[returns(deref)]
    pub text: String,
}

/// An item at its place in the file.
#[derive(Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Placed<'db> {
    pub item: Item<'db>,
    start: u32,
}

/// What can be told of a file without parsing it.
#[derive(Debug)]
pub(crate) struct Outline {
    pub dialect: Dialect,
    pub text: Arc<str>,
    pub split: Split,
    pub framing: Framing,
    /// The name in a `; language:` comment before the first form.
    pub stated_language: Option<TextRange>,
    /// The name in a first comment `; ontology:`.
    pub stated_ontology: Option<TextRange>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Syntax {
    pub forms: Vec<Expr>,
    pub flaw: Option<Flaw>,
    /// The ontologies that a message names, with their ranges.
    pub ontologies: Vec<(Arc<str>, TextRange)>,
}

/// A message with the copies of it that follow, or else one item. The Sniffer lists a message
/// once for each receiver.
#[derive(Clone, Copy)]
pub(crate) struct Copies<'db>(&'db [Placed<'db>]);

#[salsa::tracked(no_eq)]
pub(crate) fn outline(db: &dyn Db, file: SourceFile) -> Outline {
    let dialect = crate::dialect_of(file.language(db));
    let text = file_text(db, file).clone();
    let split = match dialect {
        Dialect::Sl => Split::of_knowledge_base(&text),
        Dialect::Acl => Split::of_log(&text),
    };
    let stated = |label| {
        split
            .stated(&text, label)
            .filter(|_| dialect == Dialect::Sl)
    };
    Outline {
        dialect,
        framing: Framing::of(&text, &split),
        stated_language: stated("language").map(|(_, name)| name),
        stated_ontology: stated("ontology")
            .filter(|(position, _)| *position == 0)
            .map(|(_, name)| name),
        text,
        split,
    }
}

#[salsa::tracked(returns(deref))]
pub(crate) fn items<'db>(db: &'db dyn Db, file: SourceFile) -> Vec<Placed<'db>> {
    let outline = outline(db, file);
    let mode = outline.mode();
    let place = |&range: &TextRange| Placed {
        item: Item::new(db, file, mode, outline.text[range].to_string()),
        start: range.start().into(),
    };
    outline.split.items.iter().map(place).collect()
}

#[salsa::tracked]
pub(crate) fn syntax<'db>(db: &'db dyn Db, item: Item<'db>) -> Syntax {
    let (forms, flaw) = repair::read(item.text(db), item.mode(db));
    let messages = forms.iter().filter(|_| item.mode(db) == Mode::Message);
    let names = messages.flat_map(named_in).map(|(_, name)| name);
    let ontologies =
        (names.map(|name| (name.text.clone(), name.name_range(item.text(db))))).collect();
    Syntax {
        forms,
        flaw,
        ontologies,
    }
}

/// The items in the order in which they are checked and run, which for messages is that of time.
pub(crate) fn in_order(db: &dyn Db, file: SourceFile) -> Vec<Copies<'_>> {
    let (outline, mut rest) = (outline(db, file), items(db, file));
    if outline.framing == Framing::Queue {
        return rest.chunks(1).rev().map(Copies).collect();
    }
    let mut found = Vec::with_capacity(rest.len());
    while let [first, others @ ..] = rest {
        let is_copy = |other: &&Placed<'_>| other.item.text(db) == first.item.text(db);
        let is_repeated =
            outline.dialect == Dialect::Acl && others.iter().take(1).any(|next| is_copy(&next));
        let message = is_repeated.then(|| first.message(db)).flatten();
        let receivers = message.map_or(1, |message| Message(message).receivers().len());
        let more = others.iter().take(receivers.saturating_sub(1));
        let copies;
        (copies, rest) = rest.split_at(1 + more.take_while(is_copy).count());
        found.push(Copies(copies));
    }
    found
}

/// The item that holds the offset or ends at it, and else the last one before it.
pub(crate) fn item_at(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Placed<'_>> {
    let items = items(db, file);
    let before = &items[..items.partition_point(|placed| placed.start() <= offset)];
    before.last().copied()
}

impl Outline {
    pub fn mode(&self) -> Mode {
        let stated = (self.stated_language).and_then(|name| Profile::named(&self.text[name]));
        match self.dialect {
            Dialect::Sl if self.stated_ontology.is_some() => Mode::Ontology,
            Dialect::Sl => Mode::KnowledgeBase(stated.unwrap_or(Profile::Full)),
            Dialect::Acl => Mode::Message,
        }
    }
}

impl<'db> Placed<'db> {
    pub fn start(self) -> TextSize {
        self.start.into()
    }

    /// With ranges relative to the start.
    pub fn forms(self, db: &'db dyn Db) -> &'db [Expr] {
        &syntax(db, self.item).forms
    }

    pub fn flaw(self, db: &'db dyn Db) -> Option<&'db Flaw> {
        syntax(db, self.item).flaw.as_ref()
    }

    /// The message, if this is an item of a log.
    pub fn message(self, db: &'db dyn Db) -> Option<&'db Expr> {
        let first = self.forms(db).first();
        first.filter(|form| form.kind == Kind::List && self.item.mode(db) == Mode::Message)
    }

    /// A copy of the forms, with the ranges that they have in the file.
    pub fn placed_forms(self, db: &'db dyn Db) -> impl Iterator<Item = Expr> {
        self.forms(db).iter().cloned().map(move |mut form| {
            form.map_offsets(&|offset| offset + self.start());
            form
        })
    }
}

impl<'db> Copies<'db> {
    pub fn first(self) -> Placed<'db> {
        self.0[0]
    }

    /// Moves a diagnostic of the item to its place. Its fixes change all copies, which stay alike.
    pub fn place(self, mut diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.range += self.first().start();
        for label in &mut diagnostic.related {
            label.place.range += self.first().start();
        }
        for fix in &mut diagnostic.fixes {
            let edits = std::mem::take(&mut fix.edits);
            for copy in self.0 {
                fix.edits.extend(edits.iter().cloned().map(|mut edit| {
                    edit.range += copy.start();
                    edit
                }));
            }
        }
        diagnostic
    }
}

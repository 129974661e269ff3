//! What can be typed at a cursor.

mod keywords;
mod slot;
mod values;

use simlens_base::syntax::range;
use simlens_base::text::plain_name;
use simlens_base::{
    Completion, Completions, Db, SourceFile, SymbolKind, TextRange, TextSize, files,
};
use simlens_sem_engine::primitives;

use super::cursor::Cursor;
use super::occurrence::Entity;
use crate::analysis::analysis_of;
use crate::check::{ATTRIBUTES, OUTLINES};
use crate::scope::{ItemId, NameMap, Names, Target};
use crate::syntax::ast::ExprKind;
use crate::syntax::tokens::TokenKind;
use crate::types::{Basic, Scheme, Ty};
use slot::Slot;

pub fn completions(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Completions> {
    let cursor = Cursor::new(analysis_of(db, file), file, offset);
    match cursor.within {
        Some((TokenKind::BadString, quote)) if cursor.keyword() == "include" => {
            return paths(db, file, cursor.text, quote);
        }
        Some(_) => return None,
        None if cursor.text[cursor.word].starts_with(|first: char| first.is_ascii_digit()) => {
            return None;
        }
        None => {}
    }
    let typed = cursor
        .text
        .get(cursor.word.start().into()..offset.into())?
        .to_lowercase();
    let mut offer = Offer {
        cursor: &cursor,
        typed,
        expected: None,
        items: Vec::new(),
    };
    offer.fill(Slot::at(&cursor));
    Some(Completions {
        range: cursor.word,
        items: offer.items,
    })
}

/// The other SEM files of the workspace, for the string that starts at `quote`.
fn paths(db: &dyn Db, file: SourceFile, text: &str, quote: TextSize) -> Option<Completions> {
    let rest = text[quote.into()..].strip_prefix('"')?;
    let start = text.len() - rest.len();
    let length = rest.find(['"', '\n', '\r']).unwrap_or(rest.len());
    let others = files(db)
        .iter()
        .filter(|other| **other != file && other.language(db) == file.language(db));
    let paths = others
        .map(|other| other.path(db))
        .filter(|path| path.is_absolute());
    let items =
        paths.map(|path| Completion::new(file.path(db).route_to(path), SymbolKind::File, 0));
    Some(Completions {
        range: range(start, start + length),
        items: items.collect(),
    })
}

/// The list that is being made.
struct Offer<'a> {
    cursor: &'a Cursor<'a>,
    /// In lower case.
    typed: String,
    expected: Option<Scheme>,
    items: Vec<Completion>,
}

impl<'a> Offer<'a> {
    fn fill(&mut self, slot: Slot<'_>) {
        let scope = &self.cursor.analysis.scope;
        match slot {
            Slot::NewName => self.modifiers(),
            Slot::Item => self.item_keywords(),
            Slot::WithinActivity => self.activity_keywords(),
            Slot::Continuation => self.continuations(),
            Slot::Expression => self.expressions(),
            Slot::Feature => self.owners(|owner| scope.is_feature(owner)),
            Slot::Class => self.owners(|owner| !scope.is_feature(owner)),
            Slot::PathOwner => self.path_steps(),
            Slot::PathMember(step) => {
                match scope.find_owner(self.cursor.place, &plain_name(step)) {
                    Some(owner) => self.members(owner),
                    None => self.path_steps(),
                }
            }
            Slot::TestHead => self.test_head(),
            Slot::Field => self.fields(),
            Slot::Pattern => self.patterns(),
            Slot::Type => self.types(),
            Slot::SequenceKind => self.type_suffixes(),
            Slot::Primitive => primitives::all().for_each(|primitive| {
                _ = self.entity(primitive.name, Entity::Primitive(primitive), 0)
            }),
            Slot::Endpoint(special) => self.endpoints(special),
            Slot::Attribute => self.attributes(),
            Slot::Outline => OUTLINES
                .iter()
                .for_each(|(name, _)| _ = self.entity(name, Entity::Outline(name), 0)),
        }
    }

    /// The caller filters and ranks by what has been typed. This only spares describing the names
    /// that cannot match, of which a large model has thousands.
    fn may_match(&self, name: &str) -> bool {
        let mut letters = name.chars().flat_map(char::to_lowercase);
        !name.is_empty()
            && self
                .typed
                .chars()
                .all(|typed| letters.any(|letter| letter == typed))
    }

    fn entity(&mut self, name: &str, entity: Entity, rank: u8) -> Option<&mut Completion> {
        if !self.may_match(name) {
            return None;
        }
        let analysis = self.cursor.analysis;
        let detail = match entity {
            Entity::Item(id) if analysis.scope.definition(id).is_none() => {
                entity.signature(analysis)
            }
            Entity::Attribute(position) => ATTRIBUTES[position].1.into(),
            _ => entity.type_text(analysis),
        };
        let completion = Completion::new(name, entity.kind(analysis), rank).with_detail(detail);
        self.items
            .push(completion.with_documentation(entity.documentation(analysis)));
        self.items.last_mut()
    }

    /// The items in one of the top level's name spaces that nothing hides.
    fn top_level(&mut self, space: fn(&Names) -> &NameMap<ItemId>, fits: impl Fn(ItemId) -> bool) {
        let (scope, place) = (&self.cursor.analysis.scope, self.cursor.place);
        for (names, rank) in scope.names(place).zip(0..) {
            for (name, &id) in space(names) {
                if fits(id)
                    && scope.names(place).find_map(|names| space(names).get(name)) == Some(&id)
                {
                    self.entity(name, Entity::Item(id), rank);
                }
            }
        }
    }

    fn owners(&mut self, fits: impl Fn(ItemId) -> bool) {
        self.top_level(|names| &names.owners, fits);
    }

    /// The classes and features, and the members that a short path can name.
    fn path_steps(&mut self) {
        let (scope, place) = (&self.cursor.analysis.scope, self.cursor.place);
        self.owners(|_| true);
        for name in scope.members_by_name().keys() {
            if self.may_match(name)
                && let [only] = scope.short_path_candidates(name, place)[..]
                && scope.is_visible(only, place)
                && !scope[only].place.in_library
            {
                self.value(name, Entity::Item(only), 0);
            }
        }
    }

    fn types(&mut self) {
        self.top_level(|names| &names.types, |_| true);
        Basic::types().for_each(|basic| _ = self.entity(basic.name(), Entity::Type(basic), 1));
    }

    fn fields(&mut self) {
        let cursor = self.cursor;
        let scope = &cursor.analysis.scope;
        let record = cursor
            .before
            .iter()
            .rev()
            .nth(1)
            .and_then(|last| cursor.expr_ending_with(last));
        match record
            .and_then(|record| cursor.type_of(record))
            .map(|scheme| scheme.ty)
        {
            Some(Ty::Named(record)) => self.fields_of(record, ""),
            // The field will decide what the record is.
            Some(Ty::Unknown | Ty::Variable(_)) | None => {
                for (name, records) in &scope.fields {
                    let position = scope
                        .record(records[0])
                        .and_then(|record| record.fields.get_index_of(name));
                    self.entity(
                        name,
                        Entity::Field(records[0], position.unwrap_or_default() as u32),
                        0,
                    );
                }
            }
            Some(_) => {}
        }
    }

    fn fields_of(&mut self, record: ItemId, suffix: &str) {
        let fields = self
            .cursor
            .analysis
            .scope
            .record(record)
            .into_iter()
            .flat_map(|record| record.fields.keys());
        for (name, position) in fields.zip(0..) {
            self.entity(
                &format!("{name}{suffix}"),
                Entity::Field(record, position),
                if suffix.is_empty() { 0 } else { 5 },
            );
        }
    }

    /// The symbols of the subject's type, first those that have no arm yet.
    fn patterns(&mut self) {
        let cursor = self.cursor;
        let scope = &cursor.analysis.scope;
        let (subject, taken) = self.open_case().unwrap_or((Ty::Unknown, Vec::new()));
        for (name, target) in scope.names(cursor.place).flat_map(|names| &names.values) {
            if let Target::Symbol(enumeration, _) = *target
                && (matches!(subject, Ty::Unknown | Ty::Variable(_))
                    || subject == Ty::Named(enumeration))
            {
                self.entity(name, (*target).into(), taken.contains(&&**name).into());
            }
        }
        if subject == Ty::Basic(Basic::Boolean) {
            self.words(&["true", "false"], 0);
        }
    }

    /// The type of the subject of the `case` at the cursor, and its patterns.
    fn open_case(&self) -> Option<(Ty, Vec<&'a str>)> {
        let cursor = self.cursor;
        let (item, keyword) = (
            cursor.analysis.item(cursor.item?),
            cursor.before[cursor.nesting.open.last()?.token],
        );
        item.code.exprs.iter().find_map(|expr| match &expr.kind {
            ExprKind::Case { subject, arms, .. } if expr.range.start() == keyword.range.start() => {
                Some((
                    cursor.type_of(*subject)?.ty,
                    arms.iter()
                        .take(200)
                        .map(|arm| item.text_of(arm.pattern))
                        .collect(),
                ))
            }
            _ => None,
        })
    }

    fn endpoints(&mut self, special: Entity) {
        let (analysis, owner) = (self.cursor.analysis, self.cursor.place.owner);
        for (name, id) in owner
            .into_iter()
            .flat_map(|owner| &analysis.scope.owner(owner).activities)
        {
            self.entity(name, Entity::Item(*id), 0);
        }
        self.entity(&special.signature(analysis), special, 1);
    }

    fn attributes(&mut self) {
        let item = self.cursor.item.map(|id| {
            (
                self.cursor.analysis.item(id),
                self.cursor.analysis.start(id),
            )
        });
        let is_given = |name: &str| {
            let is_other = |range: TextRange, start| range + start != self.cursor.word;
            item.is_some_and(|(item, start)| {
                item.code
                    .attributes
                    .iter()
                    .any(|(given, _)| &*given.text == name && is_other(given.range, start))
            })
        };
        let missing: Vec<_> = ATTRIBUTES
            .iter()
            .map(|(name, ..)| *name)
            .enumerate()
            .filter(|(_, name)| !is_given(name))
            .collect();
        let has_colon = self.cursor.text[self.cursor.word.end().into()..].starts_with(':');
        for (position, name) in missing {
            if let Some(completion) = self
                .entity(name, Entity::Attribute(position), 0)
                .filter(|_| !has_colon)
            {
                let value = if matches!(name, "size" | "center") {
                    "{${1:1.0}, ${2:1.0}\\}"
                } else {
                    "$0"
                };
                completion.snippet = Some(format!("{name}:{value}"));
            }
        }
    }
}

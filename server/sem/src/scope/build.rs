//! Gathers the items of a model's files, and enters their names.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::{Db, Diagnostic, SourceFile, TextRange};

use super::{Entry, ItemId, NameMap, Names, Owner, Place, Scope, Speller, Target};
use crate::codes;
use crate::finding::{Finding, unknown};
use crate::model::{has_library_text, included_files, library_files};
use crate::syntax::ast::{Definition, Header, Name, OwnerKind};
use crate::syntax::outline;
use crate::types::Scheme;

/// The scope of the model whose main file is `main`.
#[salsa::tracked(no_eq)]
pub fn scope(db: &dyn Db, main: SourceFile) -> Arc<Scope> {
    let mut scope = Scope::default();
    for &file in [main].iter().chain(library_files(db)) {
        scope.add_file(db, file);
    }
    for id in scope.ids() {
        scope.enter(id);
    }
    for id in scope.ids() {
        scope.resolve_header(id);
    }
    scope.add_records();
    scope.report_repeated_observations();
    scope.move_tests_into_world();
    Arc::new(scope)
}

impl Scope {
    /// Adds the items of a file, and at each `include` those of a file that is not here yet.
    fn add_file(&mut self, db: &dyn Db, file: SourceFile) {
        let mut reading = Vec::new();
        let mut entering = Some(file);
        loop {
            if let Some(file) = entering
                .take()
                .filter(|file| !self.files.contains_key(file))
            {
                let position = self.files.insert_full(file, Vec::new()).0;
                let top_level = Place {
                    owner: None,
                    in_library: file.path(db).library_name().is_some(),
                    sees_hidden: has_library_text(db, file),
                };
                reading.push((
                    position,
                    top_level,
                    outline(db, file).iter(),
                    included_files(db, file).iter(),
                ));
            }
            let Some((file, top_level, items, includes)) = reading.last_mut() else {
                return;
            };
            let Some((header, parent)) = items.next() else {
                reading.pop();
                continue;
            };
            let ids = &mut self.files[*file];
            let place = Place {
                owner: parent.map(|parent| ids[parent as usize]),
                ..*top_level
            };
            let entry = Entry {
                header: header.clone(),
                file: *file as u32,
                index: ids.len() as u32,
                place,
                declared: None,
            };
            ids.push(ItemId(self.entries.len() as u32));
            self.entries.push(entry);
            if matches!(**header, Header::Include { .. }) {
                entering = includes.next().copied().flatten();
            }
        }
    }

    fn names_mut(&mut self, id: ItemId) -> &mut Names {
        if self[id].place.in_library {
            &mut self.library
        } else {
            &mut self.model
        }
    }

    fn owner_mut(&mut self, id: ItemId) -> Option<&mut Owner> {
        self.owners.get_mut(&self.entries[id.index()].place.owner?)
    }

    fn enter(&mut self, id: ItemId) {
        if let Some(owner) = self.owner_mut(id) {
            owner.items.push(id);
        }
        match &*self[id].header.clone() {
            Header::Owner { name, kind } => {
                self.owners.insert(id, Owner::new(*kind));
                let first = enter(&mut self.names_mut(id).owners, name, id);
                self.report_second(id, name, first);
            }
            Header::Enumeration { name, symbols } => {
                self.enter_type(id, name);
                for (symbol, position) in symbols.iter().zip(0..) {
                    self.enter_value(id, symbol, Target::Symbol(id, position));
                }
            }
            Header::Record { name, .. } => {
                let is_first = self.enter_type(id, name);
                if is_first {
                    self.enter_value(id, name, Target::Constructor(id));
                }
            }
            Header::Definition(definition) => match self[id].place.owner {
                Some(owner) => self.enter_member(id, owner, definition),
                None => self.enter_value(id, &definition.name, Target::Definition(id)),
            },
            Header::Observation(_) => self.observations.push(id),
            Header::Test(_) => self.tests.push(id),
            Header::Activity(name) => {
                let first = self
                    .owner_mut(id)
                    .and_then(|owner| enter(&mut owner.activities, name, id));
                self.report_second(id, name, first);
                self.activities
                    .entry(name.text.clone())
                    .or_default()
                    .push(id);
            }
            _ => {}
        }
    }

    /// Observations name columns, and no values, so they clash only with each other.
    fn report_repeated_observations(&mut self) {
        let mut firsts = FxHashMap::default();
        for id in self.observations.clone() {
            let header = self[id].header.clone();
            let Some(name) = header.name() else { continue };
            let key = (self[id].place.owner, name.text.clone());
            let first = *firsts.entry(key).or_insert(id);
            self.report_second(id, name, (first != id).then_some(first));
        }
    }

    /// A test at the top level sees the members of the first world.
    fn move_tests_into_world(&mut self) {
        let world = self.worlds().next();
        for test in &self.tests {
            let place = &mut self.entries[test.index()].place;
            place.owner = place.owner.or(world);
        }
    }

    /// Whether it is the first of its name.
    fn enter_type(&mut self, id: ItemId, name: &Name) -> bool {
        let first = enter(&mut self.names_mut(id).types, name, id);
        self.report_second(id, name, first);
        first.is_none()
    }

    fn enter_member(&mut self, id: ItemId, owner: ItemId, definition: &Definition) {
        let name = &definition.name;
        let first = self
            .owner_mut(id)
            .and_then(|owner| enter(&mut owner.members, name, id));
        self.report_second(id, name, first);
        if first.is_none() && definition.private.is_some() {
            self.private_members.push(id);
        }
        if self.is_feature(owner) {
            self.feature_members
                .entry(name.text.clone())
                .or_default()
                .push(id);
        }
    }

    fn enter_value(&mut self, id: ItemId, name: &Name, target: Target) {
        match enter(&mut self.names_mut(id).values, name, target) {
            Some(Target::Symbol(first, position)) => {
                let range = self.symbols(first)[position as usize].range;
                self.findings
                    .push((id, Finding::duplicate(name, first, range)));
            }
            Some(Target::Definition(first) | Target::Constructor(first)) => {
                self.report_second(id, name, Some(first))
            }
            _ => {}
        }
    }

    fn report_second(&mut self, id: ItemId, name: &Name, first: Option<ItemId>) {
        if let Some(first) = first {
            let range = self[first]
                .header
                .name()
                .map_or_else(TextRange::default, |name| name.range);
            self.findings
                .push((id, Finding::duplicate(name, first, range)));
        }
    }

    /// What has to wait until all names are known.
    fn resolve_header(&mut self, id: ItemId) {
        match &*self[id].header.clone() {
            Header::Import(name) if !name.is_missing() => {
                let feature = self.imported(id, name);
                match self.owner_mut(id) {
                    Some(owner) => owner.imports.extend(feature),
                    None => self.common_imports.extend(feature),
                }
            }
            Header::Definition(definition) => {
                let Some(annotation) = &definition.annotation else {
                    return;
                };
                let (ty, reading) = self.read_type(annotation, self[id].place, Vec::new());
                self.entries[id.index()].declared = reading
                    .variables
                    .is_empty()
                    .then(|| Arc::new(Scheme::of(ty)));
            }
            _ => {}
        }
    }

    /// For a misspelt name it is the feature that was meant, so that its members are not errors too.
    fn imported(&mut self, id: ItemId, name: &Name) -> Option<ItemId> {
        let place = self[id].place;
        let (error, meant) = match self.find_owner(place, &name.text) {
            Some(feature) if self.is_feature(feature) => return Some(feature),
            // A class may have the name of a library feature, and import it.
            Some(_) if self.library.owners.contains_key(&name.text) => {
                return self.library.owners.get(&name.text).copied();
            }
            Some(_) => {
                let message = format!(
                    "`{}` is a class, and only a feature can be imported",
                    name.text
                );
                (
                    Diagnostic::new(&codes::UNKNOWN_NAME, name.range, message),
                    None,
                )
            }
            None => {
                let nearest = self.nearest_owner(place, &name.text, |owner| self.is_feature(owner));
                (
                    unknown("feature", name, nearest),
                    nearest.and_then(|nearest| self.find_owner(place, nearest)),
                )
            }
        };
        self.findings.push((id, error.into()));
        meant
    }
}

impl Owner {
    fn new(kind: OwnerKind) -> Self {
        Self {
            kind,
            members: NameMap::default(),
            activities: NameMap::default(),
            imports: Vec::new(),
            items: Vec::new(),
            member_speller: Speller::default(),
        }
    }
}

/// Gives what has the name already, which keeps it.
fn enter<Value: Copy>(names: &mut NameMap<Value>, name: &Name, value: Value) -> Option<Value> {
    let first = names.get(&name.text).copied();
    if first.is_none() && !name.is_missing() {
        names.insert(name.text.clone(), value);
    }
    first
}

//! What each name means in a model. It is made from the headers of the items alone.

mod build;
mod paths;
mod records;
mod speller;
mod written_type;

use std::collections::VecDeque;
use std::ops::Index;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use simlens_base::SourceFile;
use simlens_sem_engine::ir::ClassKind;
use simlens_sem_engine::primitives::{self, Primitive};

use crate::finding::Finding;
use crate::syntax::ast::{Definition, Header, Name, OwnerKind};
use crate::types::{Scheme, Ty};
pub use build::scope;
pub use paths::{Path, Qualifiers};
pub use speller::{Speller, nearest_of_few};

pub type NameMap<Value> = IndexMap<Arc<str>, Value, FxBuildHasher>;

/// A position among all items of a model. They are in the order of the text, with each included
/// file at its `include`, and the library last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ItemId(pub u32);

#[derive(Debug, Default)]
pub struct Scope {
    /// The main file first. Each has the ids of its items.
    pub files: IndexMap<SourceFile, Vec<ItemId>, FxBuildHasher>,
    pub entries: Vec<Entry>,
    pub model: Names,
    pub library: Names,
    owners: FxHashMap<ItemId, Owner>,
    records: FxHashMap<ItemId, Record>,
    /// The activities of all classes.
    pub activities: NameMap<Vec<ItemId>>,
    /// The records that have a field of each name.
    pub fields: NameMap<Vec<ItemId>>,
    /// The members of all features, by which most names are known not to be imported.
    pub feature_members: NameMap<Vec<ItemId>>,
    /// The features that are imported at the top level.
    pub common_imports: Vec<ItemId>,
    pub private_members: Vec<ItemId>,
    pub observations: Vec<ItemId>,
    pub tests: Vec<ItemId>,
    /// The members of all classes and features. Only short paths need them.
    members_by_name: OnceLock<NameMap<Vec<ItemId>>>,
    pub findings: Vec<(ItemId, Finding)>,
}

#[derive(Debug)]
pub struct Entry {
    pub header: Arc<Header>,
    /// A position in [`Scope::files`].
    pub file: u32,
    /// The position among the items of its file.
    pub index: u32,
    pub place: Place,
    /// The type of a definition, if its annotation says all.
    pub declared: Option<Arc<Scheme>>,
}

/// Where code stands, as far as its names depend on that.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub owner: Option<ItemId>,
    pub in_library: bool,
    /// Whether it can name the hidden primitives, as the library and exact copies of its files can.
    pub sees_hidden: bool,
}

/// The three name spaces of the top level.
#[derive(Debug, Default)]
pub struct Names {
    pub values: NameMap<Target>,
    pub types: NameMap<ItemId>,
    pub owners: NameMap<ItemId>,
    pub value_speller: Speller,
    pub type_speller: Speller,
    pub owner_speller: Speller,
}

/// A class or a feature.
#[derive(Debug)]
pub struct Owner {
    pub kind: OwnerKind,
    pub members: NameMap<ItemId>,
    pub activities: NameMap<ItemId>,
    pub imports: Vec<ItemId>,
    /// All that stands in it.
    pub items: Vec<ItemId>,
    pub member_speller: Speller,
}

#[derive(Debug)]
pub struct Record {
    /// Without those that are there a second time.
    pub fields: NameMap<Field>,
    pub holds_function: bool,
    /// Whether it can be the key of a dictionary.
    pub is_key: bool,
}

#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub ty: Ty,
}

/// What a name in an expression stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Definition(ItemId),
    /// An enumeration, and a position among its symbols.
    Symbol(ItemId, u32),
    Constructor(ItemId),
    /// A record, and a position among its fields.
    Field(ItemId, u32),
    Class(ItemId),
    /// One of those with the name.
    Activity(ItemId),
    Entry,
    Primitive(&'static Primitive),
    Color(u32),
}

impl ItemId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Index<ItemId> for Scope {
    type Output = Entry;

    fn index(&self, id: ItemId) -> &Entry {
        &self.entries[id.index()]
    }
}

impl Scope {
    pub fn ids(&self) -> impl Iterator<Item = ItemId> + use<> {
        (0..self.entries.len() as u32).map(ItemId)
    }

    pub fn file(&self, id: ItemId) -> SourceFile {
        *self
            .files
            .get_index(self[id].file as usize)
            .expect("an item lies in a file of its model")
            .0
    }

    pub fn name(&self, id: ItemId) -> &str {
        self[id].header.name().map_or("", |name| &name.text)
    }

    pub fn definition(&self, id: ItemId) -> Option<&Definition> {
        self[id].header.definition()
    }

    /// `id` must be a class or a feature.
    pub fn owner(&self, id: ItemId) -> &Owner {
        &self.owners[&id]
    }

    pub fn record(&self, id: ItemId) -> Option<&Record> {
        self.records.get(&id)
    }

    /// None, unless `id` is an enumeration.
    pub fn symbols(&self, id: ItemId) -> &[Name] {
        match &*self[id].header {
            Header::Enumeration { symbols, .. } => symbols,
            _ => &[],
        }
    }

    /// The top-level names that can be seen from a place, those that hide the others first.
    pub fn names(&self, place: Place) -> impl Iterator<Item = &Names> {
        [&self.model, &self.library]
            .into_iter()
            .skip(usize::from(place.in_library))
    }

    pub fn find_type(&self, place: Place, name: &str) -> Option<ItemId> {
        self.names(place)
            .find_map(|names| names.types.get(name))
            .copied()
    }

    pub fn find_owner(&self, place: Place, name: &str) -> Option<ItemId> {
        self.names(place)
            .find_map(|names| names.owners.get(name))
            .copied()
    }

    pub fn is_feature(&self, owner: ItemId) -> bool {
        matches!(
            *self[owner].header,
            Header::Owner {
                kind: OwnerKind::Feature,
                ..
            }
        )
    }

    pub fn is_world(&self, owner: ItemId) -> bool {
        self.owner(owner).kind == OwnerKind::Class(ClassKind::World)
    }

    /// In the order of the text. The first is the one that runs unless another is asked for.
    pub fn worlds(&self) -> impl Iterator<Item = ItemId> {
        let owners = self.model.owners.values().copied();
        owners.filter(|owner| self.is_world(*owner))
    }

    /// What a bare name means, unless it is a local.
    pub fn find_value(&self, place: Place, name: &str) -> Option<Target> {
        let member = place
            .owner
            .and_then(|owner| self.find_member(owner, name, place));
        if let Some(Ok(member)) = member {
            return Some(Target::Definition(member));
        }
        // The library sees one name of the model.
        let top_level = Place {
            in_library: place.in_library && name != "EOK",
            ..place
        };
        let class = || {
            self.find_owner(place, name)
                .filter(|owner| !self.is_feature(*owner))
        };
        let activity = || self.activities.get(name).filter(|_| !place.in_library);
        let hidden = || primitives::find_hidden(name).filter(|_| place.sees_hidden);
        (self
            .names(top_level)
            .find_map(|names| names.values.get(name))
            .copied())
        .or_else(|| class().map(Target::Class))
        .or_else(|| activity().map(|all| Target::Activity(all[0])))
        .or_else(|| {
            primitives::find(name)
                .or_else(hidden)
                .map(Target::Primitive)
        })
        .or_else(|| primitives::color(name).map(Target::Color))
        .or_else(|| (name == "entry").then_some(Target::Entry))
    }

    /// A member that `owner` has or imports. It is an `Err` if it is private, as seen from `place`.
    pub fn find_member(
        &self,
        owner: ItemId,
        name: &str,
        place: Place,
    ) -> Option<Result<ItemId, ItemId>> {
        let own = self.owner(owner).members.get(name).copied();
        if own.is_some_and(|own| self.is_visible(own, place)) {
            return own.map(Ok);
        }
        let mut private = own;
        if self.feature_members.contains_key(name) {
            for feature in self.imports_by_nearness(owner) {
                match self.owner(feature).members.get(name) {
                    Some(&member) if self.is_visible(member, place) => return Some(Ok(member)),
                    member => private = private.or(member.copied()),
                }
            }
        }
        private.map(Err)
    }

    pub fn is_visible(&self, member: ItemId, from: Place) -> bool {
        let is_private = self
            .definition(member)
            .is_some_and(|definition| definition.private.is_some());
        !is_private
            || self[member]
                .place
                .owner
                .is_none_or(|owner| Some(owner) == from.owner)
    }

    /// All that a class or feature imports, each before those that it hides: nearer imports before
    /// further ones, the model's before the library's, and later ones before earlier ones.
    pub fn imports_by_nearness(&self, owner: ItemId) -> impl Iterator<Item = ItemId> {
        let common = if self[owner].place.in_library {
            &[][..]
        } else {
            &self.common_imports
        };
        let mut queue = VecDeque::new();
        self.enqueue(
            &mut queue,
            self.owner(owner)
                .imports
                .iter()
                .rev()
                .chain(common.iter().rev()),
        );
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            let feature = std::iter::from_fn(|| queue.pop_front())
                .find(|next| *next != owner && seen.insert(*next))?;
            self.enqueue(&mut queue, self.owner(feature).imports.iter().rev());
            Some(feature)
        })
    }

    fn enqueue<'a>(
        &self,
        queue: &mut VecDeque<ItemId>,
        features: impl Iterator<Item = &'a ItemId> + Clone,
    ) {
        for in_library in [false, true] {
            queue.extend(
                features
                    .clone()
                    .filter(|feature| self[**feature].place.in_library == in_library),
            );
        }
    }

    /// The features of a class, each after those that it imports, and last the class itself.
    pub fn initialisation_order(&self, class: ItemId) -> Vec<ItemId> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let imports: Vec<_> = self
            .common_imports
            .iter()
            .chain(&self.owner(class).imports)
            .copied()
            .collect();
        let mut stack = vec![(class, imports.iter())];
        while let Some((owner, imports)) = stack.last_mut() {
            match imports.find(|feature| seen.insert(**feature)) {
                Some(&feature) => stack.push((feature, self.owner(feature).imports.iter())),
                None => {
                    order.push(*owner);
                    stack.pop();
                }
            }
        }
        order
    }

    pub fn nearest_owner(
        &self,
        place: Place,
        name: &str,
        fits: impl Fn(ItemId) -> bool,
    ) -> Option<&str> {
        let candidates = self
            .names(place)
            .flat_map(|names| names.owner_speller.candidates(&names.owners, name));
        simlens_base::nearest(
            name,
            candidates.filter(|near| self.find_owner(place, near).is_some_and(&fits)),
        )
    }

    /// The members of a class or feature, and of its imports, that `name` might be meant for.
    pub fn similar_members(&self, owner: ItemId, name: &str, place: Place) -> Vec<&str> {
        let owners = [owner]
            .into_iter()
            .chain(self.imports_by_nearness(owner).take(16));
        let similar = owners.flat_map(|owner| {
            let Owner {
                members,
                member_speller,
                ..
            } = self.owner(owner);
            member_speller
                .candidates(members, name)
                .filter(move |near| self.is_visible(members[*near], place))
        });
        similar.collect()
    }
}

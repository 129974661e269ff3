//! What the steps of a path mean.
//!
//! In `a->b->c`, the step `b` is either a class that qualifies `c`, or a member that holds the
//! object of a second, short path. Names alone decide, before any type is known, and from the left.
//! A class that has the next step as a member always wins, as it did before there were short paths.

use smallvec::SmallVec;

use super::{ItemId, NameMap, Place, Scope};
use crate::syntax::ast::{Code, ExprId, ExprKind, Name};

/// A short path offers at most this many members to choose from.
const MAX_CANDIDATES: usize = 9;

/// The steps of an item's paths that name a class or a feature, in ascending order.
#[derive(Debug, Default)]
pub struct Qualifiers(Vec<ExprId>);

/// `object->owner->member`, or `object->member`.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    pub object: ExprId,
    pub owner: Option<&'a Name>,
    pub member: &'a Name,
}

impl Qualifiers {
    /// The path that ends with the step `id`, unless that step only qualifies the next.
    pub fn path<'a>(&self, code: &'a Code, id: ExprId) -> Option<Path<'a>> {
        let (object, member) = step(code, id).filter(|_| !self.contains(id))?;
        let qualifier = step(code, object).filter(|_| self.contains(object));
        Some(Path {
            object: qualifier.map_or(object, |(object, _)| object),
            owner: qualifier.map(|(_, owner)| owner),
            member,
        })
    }

    fn contains(&self, id: ExprId) -> bool {
        self.0.binary_search_by_key(&id.0, |step| step.0).is_ok()
    }
}

fn step(code: &Code, id: ExprId) -> Option<(ExprId, &Name)> {
    match &code[id].kind {
        ExprKind::Path { object, name } => Some((*object, name)),
        _ => None,
    }
}

impl Scope {
    pub fn qualifiers(&self, code: &Code, place: Place) -> Qualifiers {
        let (mut qualifiers, mut last_qualified) = (Vec::new(), None);
        // The steps of a chain follow each other among the mentions.
        for &id in &code.mentions {
            if let Some((previous, member)) = step(code, id)
                && let Some((_, owner)) = step(code, previous)
                && last_qualified != Some(previous)
                && self.qualifies(&owner.text, &member.text, place)
            {
                qualifiers.push(previous);
                last_qualified = Some(id);
            }
        }
        Qualifiers(qualifiers)
    }

    /// A name that means nothing is taken for a misspelt class.
    fn qualifies(&self, owner: &str, member: &str, place: Place) -> bool {
        let has_member = |owner| self.find_member(owner, member, place).is_some();
        self.find_owner(place, owner).is_some_and(has_member)
            || !self.members_by_name().contains_key(owner)
    }

    /// The definition that a path leads to, be it private.
    pub fn path_target(&self, path: Path<'_>, place: Place) -> Option<ItemId> {
        let Some(owner) = path.owner else {
            let candidates = self.short_path_candidates(&path.member.text, place);
            return candidates
                .first()
                .copied()
                .filter(|_| candidates.len() == 1);
        };
        let owner = self.find_owner(place, &owner.text)?;
        let found = self.find_member(owner, &path.member.text, place)?;
        Some(found.unwrap_or_else(|private| private))
    }

    /// The members that `object->name` could mean. The model's own hide the library's, and private
    /// ones are given only if there is no other.
    pub fn short_path_candidates(&self, name: &str, place: Place) -> SmallVec<[ItemId; 2]> {
        let all = self.members_by_name().get(name).into_iter().flatten();
        let rank = |id: &ItemId| (!self.is_visible(*id, place), self[*id].place.in_library);
        let best = all.clone().map(rank).min();
        let candidates = all.filter(|id| Some(rank(id)) == best);
        candidates.copied().take(MAX_CANDIDATES).collect()
    }

    pub fn members_by_name(&self) -> &NameMap<Vec<ItemId>> {
        self.members_by_name.get_or_init(|| {
            let mut by_name = NameMap::<Vec<_>>::default();
            let owners = self
                .model
                .owners
                .values()
                .chain(self.library.owners.values());
            for (name, member) in owners.flat_map(|owner| &self.owner(*owner).members) {
                by_name.entry(name.clone()).or_default().push(*member);
            }
            by_name
        })
    }
}

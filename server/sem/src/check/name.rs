//! Names: what they stand for, and what to say when that is nothing.

use std::sync::Arc;

use simlens_base::nearest;
use simlens_sem_engine::primitives;

use super::foreign::our_name_for;
use super::mismatch::placeholder;
use super::{Checker, Want};
use crate::codes;
use crate::finding::{Elsewhere, Finding, unknown};
use crate::scope::{ItemId, Target};
use crate::syntax::ast::{ExprId, Header, Name};
use crate::types::{Basic, Node, Ty, TyId, primitive};

/// How many of the nearest locals are compared with a misspelt name.
const LOCALS_TO_COMPARE: usize = 50;

impl Checker<'_> {
    pub(super) fn name(&mut self, id: ExprId, text: &Arc<str>, want: Want) -> TyId {
        if let Some(target) = self.scope.find_value(self.place(), text) {
            return self.use_of(id, target);
        }
        let name = Name {
            text: text.clone(),
            range: self.range(id),
        };
        let value = self.placeholder(want);
        let finding = self.unknown_value(
            &name,
            "name",
            value.map(|value| format!("def {text} = {value} end;")),
        );
        self.report(finding);
        TyId::UNKNOWN
    }

    /// The text of some value that would do.
    pub(super) fn placeholder(&self, want: Want) -> Option<String> {
        let ty = match want {
            Want::Any => Ty::Basic(Basic::Integer),
            Want::Nothing => Ty::Basic(Basic::Void),
            Want::Type(ty) => self.table.export(ty).ty,
        };
        placeholder(&ty, self.scope)
    }

    pub(super) fn use_of(&mut self, id: ExprId, target: Target) -> TyId {
        self.set_target(id, target);
        match target {
            Target::Definition(definition) => self.type_of_definition(definition),
            Target::Symbol(enumeration, _) => self.table.add(Node::Named(enumeration)),
            Target::Constructor(record) => {
                let fields = self
                    .scope
                    .record(record)
                    .into_iter()
                    .flat_map(|record| record.fields.values());
                self.table.import(
                    &Ty::function(fields.map(|field| field.ty.clone()), Ty::Named(record)),
                    &[],
                )
            }
            Target::Class(_) => TyId::of(Basic::Class),
            Target::Activity(_) | Target::Entry => TyId::of(Basic::Activity),
            Target::Primitive(primitive) => self.table.instantiate(&primitive::scheme(primitive)),
            Target::Color(_) => TyId::of(Basic::Color),
            Target::Field(..) => TyId::UNKNOWN,
        }
    }

    fn type_of_definition(&mut self, id: ItemId) -> TyId {
        if let Some(ty) = self.in_group.get(&id) {
            return *ty;
        }
        let known = self
            .known
            .binary_search_by_key(&id, |(id, _)| *id)
            .ok()
            .map(|position| &self.known[position].1);
        let Some(scheme) = self.scope[id].declared.as_ref().or(known) else {
            return TyId::UNKNOWN;
        };
        self.doubts[self.current].borrowed |= scheme.doubtful;
        self.table.instantiate(scheme)
    }

    /// `definition` is the text that would define the name.
    pub(super) fn unknown_value(
        &self,
        name: &Name,
        what: &str,
        definition: Option<String>,
    ) -> Finding {
        let (scope, place) = (self.scope, self.place());
        if let Some(Err(private)) = place
            .owner
            .and_then(|owner| scope.find_member(owner, &name.text, place))
        {
            return self.private(name, private);
        }
        if let Some(feature) = self.feature_with(&name.text) {
            let error = unknown(what, name, None);
            let Some(_) = place.owner else {
                let help = format!(
                    "it is a member of the feature `{feature}`, which top-level code cannot see"
                );
                return error.with_help(help).into();
            };
            let error = error.with_help(format!(
                "it is a member of the feature `{feature}`; import that with `use {feature};`"
            ));
            return Finding::from(error).and(Elsewhere::Import(feature.into()));
        }
        if let Some(help) = self.other_meaning(&name.text) {
            return unknown(what, name, None).with_help(help).into();
        }
        if let Some(ours) = our_name_for(&name.text) {
            return unknown(what, name, Some(ours)).into();
        }
        let mut finding = Finding::from(unknown(what, name, self.nearest_value(name)));
        finding
            .elsewhere
            .extend(definition.map(|text| Elsewhere::Define {
                name: name.text.clone(),
                text,
            }));
        finding
    }

    fn feature_with(&self, name: &str) -> Option<&str> {
        let members = self.scope.feature_members.get(name)?.iter().take(16);
        let public = members.filter(|member| self.scope.is_visible(**member, self.place()));
        let mut features = public.filter_map(|member| self.scope[*member].place.owner);
        let feature = features
            .find(|id| self.scope.find_owner(self.place(), self.scope.name(*id)) == Some(*id))?;
        Some(self.scope.name(feature))
    }

    fn other_meaning(&self, name: &str) -> Option<String> {
        let what = match () {
            _ if Basic::named(name).is_some() => {
                return Some(format!(
                    "it is a type; a cast has brackets of its own: `(x::{name})`"
                ));
            }
            _ if self.scope.find_type(self.place(), name).is_some() => "a type",
            _ if self.scope.find_owner(self.place(), name).is_some() => "a feature",
            _ if (self.scope.observations.iter()).any(|id| self.scope.name(*id) == name) => {
                "an observation"
            }
            _ if matches!(*self.item().header, Header::Observation(_))
                && (self.scope.worlds())
                    .any(|world| self.scope.owner(world).members.contains_key(name)) =>
            {
                return Some("it is a member of the world; move the `observe` in there".into());
            }
            _ => return None,
        };
        Some(format!("`{name}` is {what}, and no value"))
    }

    fn nearest_value(&self, name: &Name) -> Option<&str> {
        let (scope, place, code) = (self.scope, self.place(), self.code());
        let before = code
            .locals
            .partition_point(|local| local.name.range.start() < name.range.start());
        let locals = code.locals[..before].iter().rev().take(LOCALS_TO_COMPARE);
        let locals = locals
            .filter(|local| local.scope.contains_range(name.range))
            .map(|local| &*local.name.text);
        let members = place
            .owner
            .map(|owner| scope.similar_members(owner, &name.text, place))
            .unwrap_or_default();
        let top_level = scope.names(place).flat_map(|names| {
            names
                .value_speller
                .candidates(&names.values, &name.text)
                .chain(names.owner_speller.candidates(&names.owners, &name.text))
        });
        let activities = place
            .owner
            .into_iter()
            .flat_map(|owner| scope.owner(owner).activities.keys())
            .take(50);
        let built_in = primitives::all()
            .map(|primitive| primitive.name)
            .chain(primitives::COLORS.iter().map(|(name, _)| *name));
        let built_in = built_in
            .chain(["true", "false", "null"])
            .map(|name| -> &str { name });
        let own_name = self
            .item()
            .header
            .definition()
            .filter(|_| self.item().function().is_none())
            .map(|own| &*own.name.text);
        let candidates = locals
            .chain(members)
            .chain(top_level)
            .chain(activities.map(|name| &**name))
            .chain(built_in);
        nearest(
            &name.text,
            candidates.filter(|candidate| Some(*candidate) != own_name),
        )
    }

    pub(super) fn private(&self, name: &Name, member: ItemId) -> Finding {
        let owner = self.scope[member]
            .place
            .owner
            .map_or("", |owner| self.scope.name(owner));
        let message = format!("`{}` is private to `{owner}`", name.text);
        Finding::new(&codes::PRIVATE_NAME, name.range, message).and(Elsewhere::MakePublic(member))
    }

    pub(super) fn instance(&mut self, id: ExprId, name: &Name) -> TyId {
        let is_class = |owner| !self.scope.is_feature(owner);
        match self.scope.find_owner(self.place(), &name.text) {
            Some(class) if is_class(class) => self.set_target(id, Target::Class(class)),
            Some(_) => self.report(
                unknown("class", name, None)
                    .with_help("it is a feature, of which there are no objects"),
            ),
            None => self.report(unknown(
                "class",
                name,
                self.scope.nearest_owner(self.place(), &name.text, is_class),
            )),
        }
        TyId::of(Basic::Template)
    }
}

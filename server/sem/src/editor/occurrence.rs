//! Every place in an item where a name is defined or used.

use simlens_base::{Access, TextRange};
use simlens_sem_engine::primitives::{self, Primitive};

use crate::analysis::Analysis;
use crate::check::{ATTRIBUTES, OUTLINES, Typed};
use crate::scope::{ItemId, Place, Scope, Target};
use crate::syntax::ast::{BaseType, Code, ExprId, ExprKind, Header, Item, LocalId, Name, TypeRef};
use crate::types::Basic;

/// An activity's name means at most this many, of as many classes.
const MAX_NAMESAKES: usize = 32;

/// Whatever has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entity {
    Item(ItemId),
    Symbol(ItemId, u32),
    Field(ItemId, u32),
    Local(ItemId, LocalId),
    Primitive(&'static Primitive),
    Color(u32),
    Type(Basic),
    /// A position in [`ATTRIBUTES`].
    Attribute(usize),
    Outline(&'static str),
    Entry,
    Exit,
}

#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    /// Within the item.
    pub range: TextRange,
    pub entity: Entity,
    /// `None` where it is defined.
    pub access: Option<Access>,
}

impl From<Target> for Entity {
    fn from(target: Target) -> Self {
        match target {
            Target::Definition(id)
            | Target::Constructor(id)
            | Target::Class(id)
            | Target::Activity(id) => Self::Item(id),
            Target::Symbol(id, position) => Self::Symbol(id, position),
            Target::Field(id, position) => Self::Field(id, position),
            Target::Entry => Self::Entry,
            Target::Primitive(primitive) => Self::Primitive(primitive),
            Target::Color(color) => Self::Color(color),
        }
    }
}

/// The item's own name comes first.
pub fn occurrences(analysis: &Analysis, id: ItemId) -> Vec<Occurrence> {
    let (scope, item) = (&*analysis.scope, analysis.item(id));
    let mut finder = Finder {
        scope,
        id,
        place: scope[id].place,
        found: Vec::new(),
    };
    finder.header(&item.header);
    finder.chart_and_shape(item);
    if let Some((_, typed)) = analysis.typed(id) {
        finder.code(&item.code, typed);
    }
    finder.found
}

struct Finder<'a> {
    scope: &'a Scope,
    id: ItemId,
    place: Place,
    found: Vec<Occurrence>,
}

impl Finder<'_> {
    fn add(&mut self, range: TextRange, entity: impl Into<Option<Entity>>, access: Option<Access>) {
        let entity = entity.into().filter(|_| !range.is_empty());
        self.found.extend(entity.map(|entity| Occurrence {
            range,
            entity,
            access,
        }));
    }

    fn read(&mut self, range: TextRange, entity: impl Into<Option<Entity>>) {
        self.add(range, entity, Some(Access::Read));
    }

    fn owner(&self, name: &Name) -> Option<Entity> {
        self.scope
            .find_owner(self.place, &name.text)
            .map(Entity::Item)
    }

    fn header(&mut self, header: &Header) {
        let id = self.id;
        if let Some(name) = header.name() {
            self.add(name.range, Entity::Item(id), None);
        }
        match header {
            Header::Import(name) => self.add(name.range, self.owner(name), Some(Access::Extend)),
            Header::Declaration { name, ty } => {
                self.read(
                    name.range,
                    primitives::find(&name.text).map(Entity::Primitive),
                );
                self.written_type(ty);
            }
            Header::Enumeration { symbols, .. } => {
                symbols.iter().zip(0..).for_each(|(symbol, position)| {
                    self.add(symbol.range, Entity::Symbol(id, position), None)
                });
            }
            Header::Record { fields, .. } => {
                let known = self
                    .scope
                    .record(id)
                    .into_iter()
                    .flat_map(|record| record.fields.values());
                known.zip(0..).for_each(|(field, position)| {
                    self.add(field.name.range, Entity::Field(id, position), None)
                });
                fields.iter().for_each(|(_, ty)| self.written_type(ty));
            }
            Header::Definition(definition) => definition
                .annotation
                .iter()
                .for_each(|ty| self.written_type(ty)),
            _ => {}
        }
    }

    fn written_type(&mut self, ty: &TypeRef) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            match &ty.base {
                BaseType::Name(name) => {
                    let own = self
                        .scope
                        .find_type(self.place, &name.text)
                        .map(Entity::Item);
                    self.read(
                        name.range,
                        own.or_else(|| Basic::type_named(&name.text).map(Entity::Type)),
                    );
                }
                BaseType::Variable(_) => {}
                BaseType::Field(cell) => pending.push(cell),
                BaseType::Dict { key, value } => pending.extend([&**key, &**value]),
                BaseType::Function { parameters, result } => {
                    pending.extend(parameters.iter().chain([&**result]))
                }
            }
        }
    }

    fn chart_and_shape(&mut self, item: &Item) {
        let activities = self
            .place
            .owner
            .map(|owner| &self.scope.owner(owner).activities);
        let activity = |name: &Name| activities?.get(&name.text).copied().map(Entity::Item);
        for transition in &item.code.transitions {
            let (from, to) = (&transition.from, &transition.to);
            self.read(
                from.range,
                if &*from.text == "entry" {
                    Some(Entity::Entry)
                } else {
                    activity(from)
                },
            );
            self.read(
                to.range,
                if &*to.text == "exit" {
                    Some(Entity::Exit)
                } else {
                    activity(to)
                },
            );
        }
        for (name, value) in &item.code.attributes {
            self.read(
                name.range,
                ATTRIBUTES
                    .iter()
                    .position(|(known, ..)| **known == *name.text)
                    .map(Entity::Attribute),
            );
            let outline = OUTLINES
                .iter()
                .find(|(outline, _)| &*name.text == "shape" && *outline == item.text_of(*value));
            self.read(
                item.code[*value].range,
                outline.map(|(outline, _)| Entity::Outline(outline)),
            );
        }
    }

    fn code(&mut self, code: &Code, typed: &Typed) {
        for local in code.local_ids() {
            self.add(code[local].name.range, Entity::Local(self.id, local), None);
            code[local]
                .annotation
                .iter()
                .for_each(|ty| self.written_type(ty));
        }
        for (id, access) in code.ids().zip(accesses(code)) {
            let (range, access, entity) = (
                code[id].range,
                Some(access),
                typed.target(id).map(Entity::from),
            );
            match &code[id].kind {
                ExprKind::Local(local) => self.add(range, Entity::Local(self.id, *local), access),
                ExprKind::Name(name) if matches!(typed.target(id), Some(Target::Activity(_))) => {
                    self.activities(range, name)
                }
                ExprKind::Name(_) => self.add(range, entity, access),
                ExprKind::Instance(name) | ExprKind::Field { field: name, .. } => {
                    self.add(name.range, entity, access)
                }
                ExprKind::Path { name, .. } if typed.qualifiers.path(code, id).is_none() => {
                    self.read(name.range, self.owner(name))
                }
                ExprKind::Path { name, .. } => self.add(name.range, entity, access),
                ExprKind::Cast { to, type_range, .. } => self.read(*type_range, Entity::Type(*to)),
                ExprKind::Call { callee, arguments } => {
                    let Some(Target::Constructor(record)) = typed.target(*callee) else {
                        continue;
                    };
                    for label in arguments
                        .iter()
                        .filter_map(|argument| argument.label.as_ref())
                    {
                        let position = self
                            .scope
                            .record(record)
                            .and_then(|record| record.fields.get_index_of(&label.text));
                        self.add(
                            label.range,
                            position.map(|position| Entity::Field(record, position as u32)),
                            Some(Access::Write),
                        );
                    }
                }
                _ => {}
            }
        }
    }

    /// As a value, the name means the activities of all classes. The class's own comes first.
    fn activities(&mut self, range: TextRange, name: &str) {
        let scope = self.scope;
        let own = self
            .place
            .owner
            .and_then(|owner| scope.owner(owner).activities.get(name));
        let others = scope
            .activities
            .get(name)
            .into_iter()
            .flatten()
            .take(MAX_NAMESAKES);
        for activity in own
            .into_iter()
            .chain(others.filter(|other| Some(*other) != own))
        {
            self.read(range, Entity::Item(*activity));
        }
    }
}

/// How each expression is used by the one that holds it.
fn accesses(code: &Code) -> Vec<Access> {
    let mut accesses = vec![Access::Read; code.exprs.len()];
    for id in code.ids().rev() {
        let is_written = accesses[id.0 as usize] == Access::Write;
        let mut set = |part: ExprId, access| accesses[part.0 as usize] = access;
        match code[id].kind {
            ExprKind::Call { callee, .. } => set(callee, Access::Call),
            ExprKind::Assign { place, .. } | ExprKind::Push { list: place, .. } => {
                set(place, Access::Write)
            }
            ExprKind::Take { place, list, .. } => [place, list]
                .into_iter()
                .for_each(|part| set(part, Access::Write)),
            ExprKind::Field { record: part, .. }
            | ExprKind::Element { list: part, .. }
            | ExprKind::Parenthesized(part)
                if is_written =>
            {
                set(part, Access::Write);
            }
            _ => {}
        }
    }
    accesses
}

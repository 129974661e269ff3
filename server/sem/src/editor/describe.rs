//! What there is to say about whatever has a name.

use std::borrow::Cow;

use simlens_base::{Db, FileRange, Hover, SourceFile, SymbolKind, TextRange, TextSize};
use simlens_sem_engine::primitives::COLORS;

use super::occurrence::{Entity, occurrences};
use crate::analysis::{Analysis, analysis_of};
use crate::check::ATTRIBUTES;
use crate::scope::{Field, ItemId};
use crate::syntax::ast::{ExprKind, Header, LocalKind, Name, OwnerKind};
use crate::types::{Basic, Scheme, Ty, primitive};
use crate::{comment, excerpt};

/// A description lists at most this many symbols, fields or transitions.
const MAX_LISTED: usize = 24;

/// Looks only at the item under the cursor, so that a hover needs no index.
pub fn hover(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
    let analysis = analysis_of(db, file);
    let (ids, syntax) = analysis.file(file);
    let id = ids[syntax.item_before(offset)?];
    let start = analysis.start(id);
    let all = occurrences(analysis, id);
    let at = |touches: fn(TextRange, TextSize) -> bool| {
        all.iter()
            .find(|found| touches(found.range, offset - start))
    };
    let Some(found) = at(TextRange::contains).or_else(|| at(TextRange::contains_inclusive)) else {
        return literal(analysis, id, offset - start);
    };
    let entity = found.entity;
    let mut documentation = entity.documentation(analysis);
    if let Entity::Item(activity) = entity
        && matches!(*analysis.scope[activity].header, Header::Activity(_))
    {
        documentation = [documentation, transitions(analysis, activity)]
            .join("\n\n")
            .trim()
            .into();
    }
    Some(Hover {
        range: found.range + start,
        signature: entity.signature(analysis),
        documentation,
    })
}

/// A number shows whether it is an integer or a double where it stands.
fn literal(analysis: &Analysis, id: ItemId, offset: TextSize) -> Option<Hover> {
    let (code, (table, typed)) = (&analysis.item(id).code, analysis.typed(id)?);
    let literal = code.ids().find(|id| {
        matches!(code[*id].kind, ExprKind::Literal(_)) && code[*id].range.contains(offset)
    })?;
    let signature = table.export(typed.type_of(literal)).show(&analysis.scope);
    Some(Hover {
        range: code[literal].range + analysis.start(id),
        signature,
        documentation: String::new(),
    })
}

fn transitions(analysis: &Analysis, activity: ItemId) -> String {
    let scope = &analysis.scope;
    let (name, Some(class)) = (scope.name(activity), scope[activity].place.owner) else {
        return String::new();
    };
    let (mut incoming, mut outgoing) = (Vec::new(), Vec::new());
    for item in scope.owner(class).items.iter().map(|id| analysis.item(*id)) {
        for transition in &item.code.transitions {
            let condition = transition.condition.map(|condition| {
                format!(
                    " if {}",
                    simlens_base::markdown::code(&excerpt(item.text_of(condition)))
                )
            });
            let line = |word, other: &Name| {
                format!(
                    "- {word} `{}`{}",
                    other.text,
                    condition.as_deref().unwrap_or_default()
                )
            };
            incoming.extend((&*transition.to.text == name).then(|| line("from", &transition.from)));
            outgoing.extend((&*transition.from.text == name).then(|| line("to", &transition.to)));
        }
    }
    let section = |title, lines: Vec<String>| match lines.is_empty() {
        true => format!("{title}: none"),
        false => format!("{title}:\n{}", listed(lines.into_iter(), "\n")),
    };
    format!(
        "{}\n\n{}",
        section("Transitions in", incoming),
        section("Transitions out", outgoing)
    )
}

fn listed(parts: impl Iterator<Item = String>, separator: &str) -> String {
    let mut parts: Vec<_> = parts.take(MAX_LISTED + 1).collect();
    if let Some(surplus) = parts.get_mut(MAX_LISTED) {
        *surplus = "…".into();
    }
    parts.join(separator)
}

fn field(analysis: &Analysis, record: ItemId, position: u32) -> Option<&Field> {
    Some(
        analysis
            .scope
            .record(record)?
            .fields
            .get_index(position as usize)?
            .1,
    )
}

impl Entity {
    /// The item in which it is defined, and its name there.
    pub fn definition(self, analysis: &Analysis) -> Option<(ItemId, &Name)> {
        Some(match self {
            Self::Item(id) => (id, analysis.scope[id].header.name()?),
            Self::Symbol(id, position) => (id, analysis.scope.symbols(id).get(position as usize)?),
            Self::Field(id, position) => (id, &field(analysis, id, position)?.name),
            Self::Local(id, local) => (id, &analysis.item(id).code[local].name),
            _ => return None,
        })
    }

    pub fn location(self, analysis: &Analysis) -> Option<FileRange> {
        self.definition(analysis)
            .map(|(id, name)| analysis.locate(id, name.range))
    }

    pub fn kind(self, analysis: &Analysis) -> SymbolKind {
        match self {
            Self::Item(id) => match &*analysis.scope[id].header {
                Header::Enumeration { .. } => SymbolKind::Enumeration,
                Header::Record { .. } => SymbolKind::Record,
                Header::Owner {
                    kind: OwnerKind::Feature,
                    ..
                } => SymbolKind::Module,
                Header::Owner { .. } => SymbolKind::Class,
                Header::Activity(_) => SymbolKind::Event,
                Header::Observation(_) => SymbolKind::Field,
                Header::Definition(definition) if definition.mutable => SymbolKind::Variable,
                _ if analysis.item(id).function().is_some() => SymbolKind::Function,
                _ => SymbolKind::Constant,
            },
            Self::Local(id, local) => match analysis.item(id).code[local].kind {
                LocalKind::Parameter => SymbolKind::Parameter,
                LocalKind::Function => SymbolKind::Function,
                LocalKind::Mutable | LocalKind::LoopVariable => SymbolKind::Variable,
                LocalKind::Constant => SymbolKind::Constant,
            },
            Self::Symbol(..) | Self::Color(_) | Self::Outline(_) => SymbolKind::EnumerationMember,
            Self::Field(..) | Self::Attribute(_) => SymbolKind::Field,
            Self::Primitive(primitive) if primitive.is_constant() => SymbolKind::Constant,
            Self::Primitive(_) => SymbolKind::Function,
            Self::Type(_) => SymbolKind::Type,
            Self::Entry | Self::Exit => SymbolKind::Keyword,
        }
    }

    /// The type that it has as a value.
    pub fn scheme(self, analysis: &Analysis) -> Option<Cow<'_, Scheme>> {
        let ty = match self {
            Self::Item(id) => match &*analysis.scope[id].header {
                Header::Record { .. } => Ty::function(
                    analysis
                        .scope
                        .record(id)?
                        .fields
                        .values()
                        .map(|field| field.ty.clone()),
                    Ty::Named(id),
                ),
                Header::Owner {
                    kind: OwnerKind::Class(_),
                    ..
                } => Ty::Basic(Basic::Class),
                Header::Activity(_) => Ty::Basic(Basic::Activity),
                Header::Observation(_) => {
                    let (table, typed) = analysis.typed(id)?;
                    let ty = typed.type_of(analysis.item(id).code.value?);
                    return Some(Cow::Owned(table.export(ty)));
                }
                _ => return analysis.scheme(id).map(|scheme| Cow::Borrowed(&**scheme)),
            },
            Self::Local(id, local) => {
                return analysis.typed(id).map(|(table, typed)| {
                    Cow::Owned(table.export(typed.locals[local.0 as usize]))
                });
            }
            Self::Primitive(primitive) => return Some(primitive::scheme(primitive)),
            Self::Symbol(id, _) => Ty::Named(id),
            Self::Field(id, position) => field(analysis, id, position)?.ty.clone(),
            Self::Color(_) => Ty::Basic(Basic::Color),
            _ => return None,
        };
        Some(Cow::Owned(Scheme::of(ty)))
    }

    pub fn type_text(self, analysis: &Analysis) -> String {
        self.scheme(analysis)
            .map(|scheme| scheme.show(&analysis.scope))
            .unwrap_or_default()
    }

    /// Its definition in brief, as code.
    pub fn signature(self, analysis: &Analysis) -> String {
        let name = self.definition(analysis).map_or("", |(_, name)| &name.text);
        let typed =
            |words: &str, name: &str| format!("{words}{name}: {}", self.type_text(analysis));
        match self {
            Self::Item(id) => item_signature(analysis, id, |words| typed(words, name)),
            Self::Symbol(..) | Self::Field(..) => typed("", name),
            Self::Local(id, local) => match analysis.item(id).code[local].kind {
                LocalKind::Parameter | LocalKind::LoopVariable => typed("", name),
                LocalKind::Mutable => typed("def mutable ", name),
                LocalKind::Constant | LocalKind::Function => typed("def ", name),
            },
            Self::Primitive(primitive) if primitive.is_variadic() => {
                format!("fun {}: … -> void", primitive.name)
            }
            Self::Primitive(primitive) if primitive.is_constant() => typed("", primitive.name),
            Self::Primitive(primitive) => typed("fun ", primitive.name),
            Self::Color(color) => typed(
                "",
                COLORS
                    .iter()
                    .find(|(_, known)| *known == color)
                    .map_or("", |(name, _)| name),
            ),
            Self::Type(basic) => basic.name().into(),
            Self::Attribute(position) => {
                format!("{}: {}", ATTRIBUTES[position].0, ATTRIBUTES[position].1)
            }
            Self::Outline(name) => name.into(),
            Self::Entry => "entry".into(),
            Self::Exit => "exit".into(),
        }
    }

    /// Markdown.
    pub fn documentation(self, analysis: &Analysis) -> String {
        let above = |id, offset| {
            comment::documentation(analysis.file_text(id), analysis.start(id) + offset)
        };
        match self {
            Self::Item(id) => above(id, TextSize::default()),
            Self::Local(id, local) => above(id, analysis.item(id).code[local].range.start()),
            Self::Symbol(..) | Self::Field(..) => self
                .definition(analysis)
                .map(|(id, name)| above(id, name.range.start()))
                .unwrap_or_default(),
            Self::Primitive(primitive) if primitive.is_constant() => primitive.documentation.into(),
            Self::Primitive(primitive) => {
                let names: Vec<_> = primitive.parameters.iter().map(|(name, _)| *name).collect();
                format!(
                    "`{}({})`: {}",
                    primitive.name,
                    names.join(", "),
                    primitive.documentation
                )
            }
            Self::Color(color) => format!(
                "Red {}, green {} and blue {}.",
                color >> 16,
                color >> 8 & 255,
                color & 255
            ),
            Self::Type(basic) => type_documentation(basic).into(),
            Self::Attribute(position) => ATTRIBUTES[position].2.into(),
            Self::Outline(_) => "The outline of a class's shape.".into(),
            Self::Entry => "Where an object is before its first transition.".into(),
            Self::Exit => {
                "A transition to `exit` removes the object. For the world, it ends the run.".into()
            }
        }
    }
}

fn item_signature(analysis: &Analysis, id: ItemId, typed: impl Fn(&str) -> String) -> String {
    let (scope, name) = (&analysis.scope, analysis.scope.name(id));
    match &*scope[id].header {
        Header::Enumeration { symbols, .. } => {
            format!(
                "type {name} = {{{}}}",
                listed(symbols.iter().map(|symbol| symbol.text.to_string()), ", ")
            )
        }
        Header::Record { .. } => {
            let fields = scope
                .record(id)
                .into_iter()
                .flat_map(|record| &record.fields);
            let fields = fields.map(|(name, field)| {
                format!(
                    "{name} = {}",
                    Scheme::of(Ty::Unknown).show_part(&field.ty, scope)
                )
            });
            format!("type {name} = ({})", listed(fields, ", "))
        }
        Header::Definition(definition) => {
            let private = if definition.private.is_some() {
                "private "
            } else {
                ""
            };
            let modifier = match (definition.synchronous, definition.mutable) {
                (Some(_), _) => "synchronous ",
                (None, true) => "mutable ",
                (None, false) => "",
            };
            let item = analysis.item(id);
            let range =
                (item.code.bounds).map(|bounds| format!(" {}", excerpt(&item.text[bounds.range])));
            typed(&format!("def {private}{modifier}")) + &range.unwrap_or_default()
        }
        Header::Observation(_) => typed("observe "),
        Header::Owner { kind, .. } => format!("{} {name}", kind.keyword()),
        _ => format!("activity {name}"),
    }
}

fn type_documentation(basic: Basic) -> &'static str {
    match basic {
        Basic::Void => "No value: the type of assignments and loops.",
        Basic::Integer => "A whole number of 64 bits. Overflow is a run-time error.",
        Basic::Double => "A floating-point number of 64 bits.",
        Basic::Boolean => "`true` or `false`.",
        Basic::String => "A text. `+` joins two, and `<` orders them.",
        Basic::Activity => "An activity, as `GetActivity` gives it.",
        Basic::Color => "A colour: one of the named ones, or from `CreateColor`.",
        Basic::Class => "A class, written as its name.",
        Basic::Template => "The template from which an object is created, written `^class`.",
        Basic::Position => "A point of the plane, from `CreatePos`.",
        Basic::Object => "An agent, a resource, the world, or `null`.",
        Basic::SpatialInfo => "An object's position and shape, from `GetSpatialInfo`.",
        Basic::Network => "Links between objects, from `CreateNetwork`. It is shared by reference.",
        Basic::Field => "A value for each cell, from `CreateField`. It is shared by reference.",
        Basic::Dict => "A value for each key, from `CreateDict`. It is shared by reference.",
        Basic::List => "A sequence that can grow and shrink. It is shared by reference.",
        Basic::Iterator => "A list by another name: each is accepted for the other.",
        Basic::Array => "A sequence that keeps its size. It is shared by reference.",
    }
}

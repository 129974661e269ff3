//! The lists around the cursor, and what the grammar takes in each.

use std::sync::Arc;

use simlens_base::{Db, SourceFile, TextSize};

use crate::items::{item_at, outline};
use crate::ontology::{Ontology, Schema, Usage, declarations, ontologies};
use crate::scope::{Scope, quantified_variable};
use crate::syntax::{Expr, Kind, Mode};
use crate::vocabulary::{Form, Operator, Parameter, Performative, Place, Profile};

/// What something is, by where it stands.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Message,
    /// The value of a parameter of a message or of an agent identifier.
    Value(Form),
    /// A list of content expressions.
    Content(Option<&'static Performative>),
    Sl(Place),
}

pub(super) struct Level<'a> {
    pub list: &'a Expr,
    pub role: Role,
    /// The number of its items before the one at the cursor.
    pub position: usize,
}

pub(super) struct Surroundings<'a> {
    /// The innermost last.
    pub levels: Vec<Level<'a>>,
    /// The role of what stands, or would stand, at the cursor.
    pub role: Role,
    /// The token that the cursor is in or at the end of.
    pub token: Option<&'a Expr>,
    pub profile: Profile,
    /// The ontology of the content that the cursor is in.
    pub ontology: Option<&'a Ontology>,
    /// The number of quoted strings around the cursor.
    pub strings: usize,
    pub variables: Scope<'a, &'a Expr>,
}

/// The forms of the item around an offset, with the ranges that they have in the file.
pub(super) struct Nearby {
    forms: Vec<Expr>,
    pub mode: Mode,
    /// Those that the messages of a log can name, or the one that the file declares.
    pub ontologies: Vec<Arc<Ontology>>,
}

impl Nearby {
    pub fn new(db: &dyn Db, file: SourceFile, offset: TextSize) -> Self {
        let item = item_at(db, file, offset).into_iter();
        Self {
            forms: item.flat_map(|item| item.placed_forms(db)).collect(),
            mode: outline(db, file).mode(),
            ontologies: match declarations(db, file) {
                Some(declared) => vec![declared.ontology.clone()],
                None => ontologies(db, file).to_vec(),
            },
        }
    }
}

impl<'a> Surroundings<'a> {
    pub fn at(nearby: &'a Nearby, offset: TextSize) -> Self {
        let (role, profile) = match nearby.mode {
            Mode::KnowledgeBase(profile) => (Role::Sl(Place::Expression), profile),
            Mode::Ontology => (Role::Sl(Place::Expression), Profile::Full),
            _ => (Role::Message, Profile::Full),
        };
        let mut found = Self {
            levels: Vec::new(),
            role,
            token: None,
            profile,
            ontology: None,
            strings: 0,
            variables: Scope::default(),
        };
        let mut items = &nearby.forms[..];
        while let Some(item) = items.iter().find(|item| is_at(item, offset)) {
            if item.kind == Kind::List {
                found.enter_list(item, offset);
            } else if let (Some(profile), true) = (
                item.profile,
                !item.items.is_empty() && is_inside(item, offset),
            ) {
                found.enter_content(profile, &nearby.ontologies);
                found.strings += usize::from(item.kind == Kind::String);
            } else {
                found.token = Some(item);
                break;
            }
            items = &item.items;
        }
        found
    }

    fn enter_list(&mut self, list: &'a Expr, offset: TextSize) {
        let is_content =
            self.levels.is_empty() && matches!(self.role, Role::Sl(_)) && list.is_content();
        let role = if is_content {
            Role::Content(None)
        } else {
            self.role
        };
        let position = list
            .items
            .iter()
            .take_while(|item| item.range.end() <= offset && !is_at(item, offset))
            .count();
        let level = Level {
            list,
            role,
            position,
        };
        self.role = level.role_at_cursor();
        self.levels.push(level);
        let mut bound = Vec::from_iter(quantified_variable(list).filter(|_| position > 1));
        if list.is_query() {
            let described = self.variables.described(list.operands());
            bound.extend(described.existential.into_iter().chain(described.of_term));
        }
        bound
            .into_iter()
            .for_each(|variable| self.variables.bind(&variable.text, variable));
    }

    fn enter_content(&mut self, profile: Profile, ontologies: &'a [Arc<Ontology>]) {
        let name = self
            .levels
            .last()
            .and_then(|level| level.list.parameter("ontology"));
        let ontology =
            name.and_then(|name| ontologies.iter().find(|known| known.is_named(&name.text)));
        self.ontology = ontology.map(|ontology| &**ontology);
        self.role = Role::Content(
            self.levels
                .last()
                .and_then(|level| Performative::of_message(level.list)),
        );
        self.profile = profile;
        self.variables = Scope::default();
    }
}

impl Level<'_> {
    /// The operator at its head, where that is one.
    pub fn operator(&self) -> Option<Operator> {
        let Role::Sl(place) = self.role else {
            return None;
        };
        self.list.operator().filter(|operator| operator.fits(place))
    }

    /// The schema that an ontology has for the name at its head.
    pub fn schema<'o>(&self, ontology: &'o Ontology) -> Option<&'o Schema> {
        let usage = match self.role {
            Role::Sl(Place::Term) => Usage::Concept,
            Role::Sl(Place::Formula | Place::Expression) => Usage::Predicate,
            _ => return None,
        };
        ontology.schema(usage, &self.list.head()?.text)
    }

    /// The parameters that the standard gives a list like this.
    pub fn known_parameters(&self) -> Option<&'static [Parameter]> {
        match self.role {
            Role::Message => Some(Parameter::OF_MESSAGE),
            Role::Value(_) | Role::Sl(Place::Term) if self.list.has_head("agent-identifier") => {
                Some(Parameter::OF_AGENT)
            }
            Role::Sl(Place::Term) => {
                Performative::of_message(self.list).map(|_| Parameter::OF_MESSAGE)
            }
            _ => None,
        }
    }

    /// The name of the parameter whose value is at the cursor.
    pub fn open_name(&self) -> Option<&Expr> {
        self.list.items[..self.position]
            .last()
            .filter(|name| name.kind == Kind::ParameterName)
    }

    pub fn open_parameter(&self) -> Option<&'static Parameter> {
        Parameter::named(self.known_parameters()?, &self.open_name()?.text)
    }

    fn role_at_cursor(&self) -> Role {
        match self.role {
            Role::Content(_) => Role::Sl(Place::Expression),
            Role::Sl(_) => Role::Sl(self.operator().map_or(Place::Term, |operator| {
                operator.place(self.position.max(1) - 1)
            })),
            Role::Value(Form::AgentSet | Form::AgentSequence) => Role::Value(Form::Agent),
            Role::Message | Role::Value(_) => Role::Value(
                self.open_parameter()
                    .map_or(Form::Value, |parameter| parameter.form),
            ),
        }
    }
}

fn is_at(item: &Expr, offset: TextSize) -> bool {
    if item.kind == Kind::List {
        is_inside(item, offset)
    } else {
        item.range.contains_inclusive(offset)
    }
}

fn is_inside(item: &Expr, offset: TextSize) -> bool {
    let has_end_mark = item.closed && item.kind != Kind::ByteString;
    item.range.start() < offset
        && (offset < item.range.end() || (offset == item.range.end() && !has_end_mark))
}

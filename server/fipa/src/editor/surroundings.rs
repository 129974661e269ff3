//! The lists around the cursor, and what the grammar takes in each.

use simlens_base::TextSize;

use crate::scope::{Scope, quantified_variable};
use crate::syntax::{Dialect, Document, Expr, Kind};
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
    /// That of what stands, or would stand, at the cursor.
    pub role: Role,
    /// The token that the cursor is in or at the end of.
    pub token: Option<&'a Expr>,
    pub profile: Profile,
    /// The number of quoted strings around the cursor.
    pub strings: usize,
    pub variables: Scope<'a, &'a Expr>,
}

impl<'a> Surroundings<'a> {
    pub fn at(document: &'a Document, offset: TextSize) -> Self {
        let role = if document.dialect == Dialect::Acl {
            Role::Message
        } else {
            Role::Sl(Place::Expression)
        };
        let mut found = Self {
            levels: Vec::new(),
            role,
            token: None,
            profile: document.profile(),
            strings: 0,
            variables: Scope::default(),
        };
        let mut items = &document.forms[..];
        while let Some(item) = items.iter().find(|item| is_at(item, offset)) {
            if item.kind == Kind::List {
                found.enter_list(item, offset);
            } else if let (Some(profile), true) = (
                item.profile,
                !item.items.is_empty() && is_inside(item, offset),
            ) {
                found.enter_content(profile);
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

    fn enter_content(&mut self, profile: Profile) {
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

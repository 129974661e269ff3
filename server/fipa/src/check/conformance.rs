//! Checks a content against the ontology of its message.
//!
//! JADE drops a slot that it does not know, and answers a content that it cannot read with a bare
//! `not-understood`. So these warnings are often the only sign of such a mistake.

use simlens_base::{Diagnostic, Fix, TextEdit, nearest};
use simlens_sim::deeper;
use simlens_sim::words::{counted, listed};

use super::{Checker, Meaning, codes, quoted, surround};
use crate::message::Message;
use crate::ontology::{Ontology, Schema, Slot, Type, Usage, each_use, symbol};
use crate::syntax::Expr;
use crate::syntax::token::{constant, fold};
use crate::vocabulary::{Form, Operator, Parameter, Performative, Place, Sort};

/// The slots of the built-in ontology that a search may leave out, but these actions may not.
const NEEDED_TO_REGISTER: [(&[&str], &str, &[&str]); 4] = [
    (
        &["register", "modify", "deregister"],
        "df-agent-description",
        &["name"],
    ),
    (
        &["register", "modify"],
        "service-description",
        &["name", "type"],
    ),
    (&["register"], "ams-agent-description", &["name", "state"]),
    (
        &["modify", "deregister"],
        "ams-agent-description",
        &["name"],
    ),
];

struct Conformance<'c, 'a> {
    checker: &'c mut Checker<'a>,
    ontology: &'a Ontology,
    /// The action of the built-in ontology whose arguments are being checked.
    action: &'a str,
    /// Set within a value of the type `term`, which may hold undeclared concepts.
    takes_anything: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn ontology_of(&self, message: &Expr) -> Option<&'a Ontology> {
        let name = message
            .parameter("ontology")
            .filter(|name| name.is_text())?;
        let found = self
            .ontologies
            .iter()
            .find(|known| known.is_named(&name.text));
        found.map(|ontology| &**ontology)
    }

    pub(super) fn conform(&mut self, message: Message<'a>, expressions: &'a [Expr]) {
        let Some(own) = self
            .ontology_of(message.0)
            .filter(|_| !message.is_returned_mail())
        else {
            return;
        };
        let built_in = self.ontologies.iter().find(|known| known.is_built_in());
        for expr in expressions {
            let is_declared = |name: &Expr| own.schema(Usage::Predicate, &name.text).is_some();
            let is_own = symbol(expr).is_some_and(is_declared);
            if !is_own && built_in.is_some_and(|known| message.is_standard_reason(expr, known)) {
                continue;
            }
            // The directory repeats the action that it answers, and that has had its warnings.
            let is_answer = message.gives_reason() || message.0.has_head("agree");
            let is_echo = own.is_built_in() && is_answer && Sort::of(expr) == Sort::Action;
            self.muted_unless(!is_echo, |checker| {
                let mut conformance = Conformance {
                    checker,
                    ontology: own,
                    action: "",
                    takes_anything: false,
                };
                conformance.uses(expr, Place::Expression);
            });
        }
    }
}

impl<'a> Conformance<'_, 'a> {
    fn uses(&mut self, expr: &'a Expr, place: Place) {
        each_use(expr, place, &mut |usage, used| _ = self.used(usage, used));
    }

    /// Checks an atom, an act or a compound term, and gives its schema.
    fn used(&mut self, usage: Usage, expr: &'a Expr) -> Option<&'a Schema> {
        let (name, is_term) = (symbol(expr)?, usage != Usage::Predicate);
        if is_term && Type::of(expr) == Some(Type::Agent) {
            self.agent(expr);
            return None;
        }
        let Some(schema) = self.ontology.schema(usage, &name.text) else {
            // A message that a content describes has an ontology of its own.
            if !is_term || Performative::of_message(expr).is_none() {
                self.undeclared(usage, expr, name);
            }
            return None;
        };
        let declaration = self.ontology.place(schema.range);
        self.checker.mention(name, Meaning::Declared(declaration));
        if usage == Usage::Action && schema.usage != usage && !schema.is_faulty {
            self.warn(
                self.checker
                    .about(&codes::WRONG_TYPE, name, "is a concept, and no action"),
            );
        }
        let outer = (self.action, self.takes_anything);
        if schema.usage == Usage::Action && self.ontology.is_built_in() {
            self.action = &schema.name;
        }
        self.takes_anything = false;
        deeper(|| self.arguments(schema, expr, name));
        (self.action, self.takes_anything) = outer;
        Some(schema)
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.checker.report(warning);
    }

    fn undeclared(&mut self, usage: Usage, expr: &'a Expr, name: &Expr) {
        if !self.takes_anything {
            let schemas = self.ontology.schemas(usage).values();
            let fitting = schemas.filter(|schema| usage != Usage::Action || schema.usage == usage);
            let near = nearest(&name.text, fitting.map(|schema| &*schema.name));
            let rest = format!(
                "is no {} of the ontology {}",
                usage.noun(),
                quoted(&self.ontology.name)
            );
            let warning = self.checker.about(&codes::UNDECLARED_NAME, name, &rest);
            self.warn(warning.with_suggestion(near.map(constant).as_deref()));
        }
        expr.operands()
            .iter()
            .for_each(|operand| self.anything(operand));
    }

    fn anything(&mut self, value: &'a Expr) {
        let outer = (self.action, self.takes_anything);
        (self.action, self.takes_anything) = ("", true);
        deeper(|| self.uses(value, Place::Term));
        (self.action, self.takes_anything) = outer;
    }

    fn arguments(&mut self, schema: &'a Schema, expr: &'a Expr, name: &Expr) {
        let is_checked = !self.ontology.lineage(schema).any(|schema| schema.is_faulty);
        let slots = self.ontology.slots(schema);
        let was_muted = self.checker.muted;
        self.checker.muted |= !is_checked;
        let mut missing = match expr.parameters().next() {
            Some(_) => self.named_arguments(&slots, expr, name),
            None => {
                let given = expr.operands().iter().zip(&slots);
                given.for_each(|(value, slot)| self.value(value, &slot.value));
                slots.iter().copied().skip(expr.operands().len()).collect()
            }
        };
        let count = expr.operands().len();
        let has_surplus = count > slots.len() && expr.parameters().next().is_none();
        missing.retain(|slot| !slot.is_optional || self.is_needed_to_register(schema, slot));
        if has_surplus || (schema.usage == Usage::Predicate && count < slots.len()) {
            let rest = format!(
                "takes {}, but has {count}",
                counted(slots.len(), "argument")
            );
            self.warn(self.checker.about(&codes::WRONG_TYPE, name, &rest));
        } else if !missing.is_empty() {
            let names = missing
                .iter()
                .map(|slot| quoted(&format!(":{}", slot.name)));
            let noun = if missing.len() == 1 { "slot" } else { "slots" };
            let mut rest = format!("lacks its {noun} {}", listed(names, "and"));
            if missing.iter().any(|slot| slot.is_optional) {
                rest += &format!(", which `{}` needs", self.action);
            }
            self.warn(self.checker.about(&codes::MISSING_SLOT, name, &rest));
        }
        self.checker.muted = was_muted;
    }

    fn is_needed_to_register(&self, schema: &Schema, slot: &Slot) -> bool {
        NEEDED_TO_REGISTER.iter().any(|(actions, concept, slots)| {
            actions.contains(&self.action)
                && **concept == *schema.name
                && slots.contains(&&*slot.name)
        })
    }

    /// Gives the slots that are neither given nor misspelt.
    fn named_arguments(
        &mut self,
        slots: &[&'a Slot],
        expr: &'a Expr,
        owner: &Expr,
    ) -> Vec<&'a Slot> {
        let (mut missing, mut unknown) = (slots.to_vec(), Vec::new());
        for (name, value) in expr.parameters() {
            let key = fold(&name.text);
            let Some(&slot) = slots.iter().find(|slot| fold(&slot.name) == key) else {
                let is_ignored = key.starts_with("x-") || self.is_old_spelling(&key, expr);
                unknown.extend((!is_ignored).then_some(name));
                self.anything(value);
                continue;
            };
            missing.retain(|other| !std::ptr::eq(*other, slot));
            let declaration = self.ontology.place(slot.range);
            self.checker.mention(name, Meaning::Declared(declaration));
            self.value(value, &slot.value);
        }
        for name in unknown {
            let near = nearest(&name.text, missing.iter().map(|slot| &*slot.name));
            missing.retain(|slot| Some(&*slot.name) != near);
            self.unknown_slot(name, owner, near, slots.iter().map(|slot| &*slot.name));
        }
        missing
    }

    /// Early versions of JADE wrote three slots of a description twice, once in the singular.
    fn is_old_spelling(&self, slot: &str, description: &Expr) -> bool {
        let plurals = [
            ("protocol", "protocols"),
            ("ontology", "ontologies"),
            ("language", "languages"),
        ];
        let is_doubled = |&(singular, plural): &(&str, &str)| {
            singular == slot && description.parameter(plural).is_some()
        };
        self.ontology.is_built_in() && plurals.iter().any(is_doubled)
    }

    fn unknown_slot<'s>(
        &mut self,
        name: &Expr,
        owner: &Expr,
        near: Option<&str>,
        known: impl Iterator<Item = &'s str>,
    ) {
        const MAX_LISTED: usize = 12;
        let rest = format!("is no slot of {}", self.checker.name(owner));
        let mut warning = self.checker.about(&codes::UNDECLARED_NAME, name, &rest);
        let known: Vec<_> = known.map(|slot| quoted(&format!(":{slot}"))).collect();
        if (1..=MAX_LISTED).contains(&known.len()) {
            warning = warning.with_help(format!("it has {}", listed(known, "and")));
        }
        let near = near.map(|near| format!(":{}", constant(near)));
        self.warn(warning.with_suggestion(near.as_deref()));
    }

    fn agent(&mut self, identifier: &'a Expr) {
        let (head, known) = (&identifier.items[0], Parameter::OF_AGENT);
        let names = || known.iter().map(|parameter| &parameter.name[1..]);
        let mut has_name = identifier.parameter("name").is_some();
        for (name, value) in identifier.parameters() {
            let sequence = |member| Type::Collection(Operator::Sequence, Box::new(member));
            match Parameter::named(known, &name.text).map(|parameter| parameter.form) {
                Some(Form::Text) => self.value(value, &Type::String),
                Some(Form::Addresses) => self.value(value, &sequence(Type::String)),
                Some(Form::AgentSequence) => self.value(value, &sequence(Type::Agent)),
                Some(_) => {}
                None => {
                    let near = nearest(&name.text, names());
                    has_name |= near == Some("name");
                    self.unknown_slot(name, head, near, names());
                }
            }
        }
        if !has_name {
            self.warn(
                self.checker
                    .about(&codes::MISSING_SLOT, head, "lacks its slot `:name`"),
            );
        }
    }

    fn value(&mut self, value: &'a Expr, wanted: &Type) {
        if value.kind == crate::syntax::Kind::Variable || value.is_query() {
            return deeper(|| self.uses(value, Place::Term));
        }
        let fits = match wanted {
            Type::Term => return self.anything(value),
            Type::Collection(operator, member) if value.operator() == Some(*operator) => {
                let members = value.operands().iter();
                return members.for_each(|own| deeper(|| self.value(own, member)));
            }
            Type::Concept(at)
                if value.head().is_some()
                    && Type::of(value).is_none()
                    && symbol(value).is_some() =>
            {
                let (ontology, wanted) = (self.ontology, &self.ontology.terms[*at]);
                let is_wanted = |schema: &Schema| schema.is_faulty || std::ptr::eq(schema, wanted);
                match self.used(Usage::Concept, value) {
                    Some(schema) if !ontology.lineage(schema).any(is_wanted) => {
                        return self.wrong_type(value, &Type::Concept(*at));
                    }
                    _ => return,
                }
            }
            Type::Concept(at) => {
                self.ontology.terms[*at].usage == Usage::Action && Sort::of(value) == Sort::Action
            }
            _ => Type::of(value).is_some_and(|own| wanted.includes(&own)),
        };
        if !fits {
            self.wrong_type(value, wanted);
        }
        let was_muted = self.checker.muted;
        self.checker.muted |= !fits;
        deeper(|| self.uses(value, Place::Term));
        self.checker.muted = was_muted;
    }

    fn wrong_type(&mut self, value: &Expr, wanted: &Type) {
        let (name, spelt) = (self.checker.name(value), self.ontology.spell(wanted));
        let is_collection = matches!(value.operator(), Some(Operator::Set | Operator::Sequence));
        let mut message = format!("expected {}, found {name}", quoted(&spelt));
        let fix = match wanted {
            Type::Collection(operator, _) if is_collection => {
                let edit = TextEdit::replace(value.items[0].range, operator.name());
                Some(Fix::new(format!("Change to `{}`", operator.name()), [edit]))
            }
            Type::Collection(operator, _) => {
                message = format!("expected {}, found the lone value {name}", quoted(&spelt));
                let edits = surround(value.range, &format!("({} ", operator.name()), ")");
                Some(Fix::new(
                    format!("Put it in a `{}`", operator.name()),
                    edits,
                ))
            }
            Type::Agent if value.is_text() => {
                let edits = surround(value.range, "(agent-identifier :name ", ")");
                Some(Fix::new("Name the agent in full", edits))
            }
            Type::String if value.items.is_empty() && Type::of(value).is_some() => Some(Fix::new(
                "Put it in quotes",
                surround(value.range, "\"", "\""),
            )),
            _ => None,
        };
        let mut warning = Diagnostic::new(&codes::WRONG_TYPE, value.range, message);
        warning.fixes.extend(fix);
        self.warn(warning);
    }
}

//! Completion from an ontology: its names within a content, and its keywords within its own file.

use simlens_base::{Completion, SymbolKind};

use super::{Completer, NEAR, USUAL};
use crate::editor::surroundings::Role;
use crate::ontology::{KEYWORDS, Ontology, Schema, Type, Usage, is_declaration};
use crate::syntax::token::{self, escaped};
use crate::syntax::{Kind, Mode};
use crate::vocabulary::{Operator, Place};

impl Completer<'_> {
    /// Tells whether the cursor is in a declaration, where nothing else is wanted.
    pub(super) fn complete_declaration(&mut self) -> bool {
        let (Mode::Ontology, [ontology], [first, .., last] | [first @ last]) = (
            self.nearby.mode,
            &self.nearby.ontologies[..],
            &self.surroundings.levels[..],
        ) else {
            return false;
        };
        let depth = self.surroundings.levels.len();
        let takes_types = first.list.has_head("predicate");
        let keywords: &[&str] = match (last.position, depth) {
            (0, 1) => &["concept", "agent-action", "predicate"],
            _ if !is_declaration(first.list) => return false,
            (0, 2) if !takes_types => &["slots", "extends"],
            (0, 3) if !takes_types => &["optional", "set", "sequence"],
            (0, _) => &["set", "sequence"],
            _ => &[],
        };
        let known = KEYWORDS.iter().filter(|(word, ..)| keywords.contains(word));
        self.items.extend(known.map(|&(word, form, meaning)| {
            (Completion::new(word, SymbolKind::Keyword, NEAR).with_detail(form))
                .with_documentation(meaning)
        }));
        let wants_type = match depth {
            1 => takes_types && last.position > 1,
            _ => last.position > 0 && (!last.list.has_head("slots") || last.open_name().is_some()),
        };
        if wants_type {
            let concepts = ontology.terms.values();
            let concepts: Vec<_> = concepts
                .map(|schema| self.offer(ontology, schema, NEAR))
                .collect();
            self.items.extend(concepts);
            let basic = Type::BASIC
                .into_iter()
                .filter(|_| !last.list.has_head("extends"));
            self.items.extend(basic.map(|(_, name, meaning)| {
                Completion::new(name, SymbolKind::Type, USUAL).with_documentation(meaning)
            }));
        }
        true
    }

    /// Offers the slots that a concept or an action still lacks, and tells whether only those fit.
    pub(super) fn complete_slot(&mut self, typed: &str) -> bool {
        let (Some(ontology), Some(level)) =
            (self.surroundings.ontology, self.surroundings.levels.last())
        else {
            return false;
        };
        let wants_name =
            level.position > 0 && (level.open_name().is_none() || typed.starts_with(':'));
        let schema = level
            .schema(ontology)
            .filter(|schema| schema.usage != Usage::Predicate);
        let Some(schema) = schema.filter(|_| wants_name) else {
            return false;
        };
        let others = || {
            level
                .list
                .operands()
                .iter()
                .filter(|item| item.range != self.range)
        };
        let mut slots = ontology.slots(schema);
        slots.retain(|slot| !others().any(|item| item.is_name(&slot.name)));
        let has_names = others().any(|item| item.kind == Kind::ParameterName);
        if has_names || others().next().is_none() {
            let offers = slots.iter().map(|slot| {
                let rank = if slot.is_optional { USUAL } else { NEAR };
                Completion::new(format!(":{}", slot.name), SymbolKind::Field, rank)
                    .with_detail(ontology.spell(&slot.value))
            });
            self.items.extend(offers.collect::<Vec<_>>());
        }
        has_names || typed.starts_with(':')
    }

    /// Adds the declared names that can stand at the cursor.
    pub(super) fn declared_names(&mut self) {
        let (Some(ontology), [.., outer, level]) =
            (self.surroundings.ontology, &self.surroundings.levels[..])
        else {
            return;
        };
        let is_head = level.position == 0 && !matches!(level.role, Role::Content(_));
        let is_act = outer.operator() == Some(Operator::Action) && outer.position == 2;
        let usage = match (
            if is_head {
                level.role
            } else {
                self.surroundings.role
            },
            is_head,
        ) {
            (Role::Sl(Place::Formula | Place::Expression), _) => Usage::Predicate,
            (Role::Sl(Place::Term), true) if is_act => Usage::Action,
            (Role::Sl(Place::Term), true) => Usage::Concept,
            _ => return,
        };
        // A predicate without arguments stands without a bracket.
        let fits = |schema: &&Schema| {
            schema.usage == usage
                && (usage != Usage::Predicate || schema.slots.is_empty() != is_head)
        };
        let schemas = ontology.schemas(usage).values().filter(fits);
        let offers: Vec<_> = schemas
            .map(|schema| self.offer(ontology, schema, NEAR))
            .collect();
        self.items.extend(offers);
    }

    fn offer(&self, ontology: &Ontology, schema: &Schema, rank: u8) -> Completion {
        let name = token::predicate(&schema.name).into_owned();
        let name = (0..self.surroundings.strings).fold(name, |text, _| escaped(&text));
        let kind = match schema.usage {
            Usage::Concept => SymbolKind::Class,
            Usage::Action | Usage::Predicate => SymbolKind::Function,
        };
        let slots: Vec<_> = (ontology.slots(schema).iter())
            .map(|slot| ontology.spell_slot(slot))
            .collect();
        Completion::new(name, kind, rank).with_detail(slots.join(" "))
    }
}

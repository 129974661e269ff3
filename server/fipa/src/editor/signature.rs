//! Signature help: shows the operands that the list around the cursor takes.

use simlens_base::{Db, Signature, SourceFile, TextSize};
use simlens_sim::words::shortened;

use super::hover::{operator_documentation, performative_documentation};
use super::surroundings::{Level, Nearby, Role, Surroundings};
use crate::check::{Meaning, mentions};
use crate::items::outline;
use crate::ontology::Ontology;
use crate::syntax::token::fold;
use crate::vocabulary::Place;

pub(crate) fn signature(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Signature> {
    let nearby = Nearby::new(db, file, offset);
    let Surroundings {
        levels, ontology, ..
    } = Surroundings::at(&nearby, offset);
    levels
        .iter()
        .rev()
        .find_map(|level| match (level.role, level.operator()) {
            (Role::Content(performative), _) => performative.map(|performative| {
                let roles = performative
                    .content
                    .iter()
                    .map(|(_, role)| role.to_string())
                    .collect();
                listed(
                    "(".into(),
                    roles,
                    level.position,
                    performative_documentation(performative),
                )
            }),
            _ if level.position == 0 => None,
            (_, Some(operator)) => {
                let prefix = format!("({} ", operator.name());
                Some(listed(
                    prefix,
                    operator.operand_labels(),
                    level.position - 1,
                    operator_documentation(operator),
                ))
            }
            _ if let Some(declared) = ontology.and_then(|ontology| declared(ontology, level)) => {
                Some(declared)
            }
            (Role::Sl(Place::Formula | Place::Expression), None) => predicate(db, file, level),
            _ => level.open_parameter().map(|parameter| {
                let form = parameter.form.in_words().replace('`', "");
                Signature {
                    suffix: String::new(),
                    ..listed(
                        format!("{} ", parameter.name),
                        vec![form],
                        0,
                        parameter.meaning.into(),
                    )
                }
            }),
        })
}

fn declared(ontology: &Ontology, level: &Level<'_>) -> Option<Signature> {
    let schema = level.schema(ontology)?;
    let slots = ontology.slots(schema);
    let named = level.open_name().map(|name| fold(&name.text));
    let position = slots
        .iter()
        .position(|slot| Some(fold(&slot.name)) == named);
    let labels = slots.iter().map(|slot| ontology.spell_slot(slot)).collect();
    let prefix = format!("({} ", schema.name);
    Some(listed(
        prefix,
        labels,
        position.unwrap_or(level.position - 1),
        String::new(),
    ))
}

/// Without an ontology a predicate has no declaration, so its first fact or conclusion, or else its first use, shows it.
fn predicate(db: &dyn Db, file: SourceFile, level: &Level<'_>) -> Option<Signature> {
    let name = fold(&level.list.head()?.text);
    let uses = mentions(db, file)
        .iter()
        .filter_map(|mention| match mention.meaning {
            Meaning::Predicate {
                arguments: 1..,
                atom,
                giving,
            } if atom != level.list.range && fold(&mention.text) == name => {
                Some((giving.is_none(), atom))
            }
            _ => None,
        });
    let (_, example) = uses.min_by_key(|(is_mere_use, _)| *is_mere_use)?;
    let nearby = Nearby::new(db, file, example.start());
    let atom = Surroundings::at(&nearby, example.start() + TextSize::new(1))
        .levels
        .pop()?
        .list;
    let mut items = atom
        .items
        .iter()
        .map(|item| shortened(&outline(db, file).text[item.range], 40).into_owned());
    Some(listed(
        format!("({} ", items.next()?),
        items.collect(),
        level.position - 1,
        String::new(),
    ))
}

fn listed(
    prefix: String,
    parameters: Vec<String>,
    position: usize,
    documentation: String,
) -> Signature {
    let active = position.min(parameters.len().saturating_sub(1));
    Signature {
        prefix,
        parameters,
        separator: " ",
        suffix: ")".into(),
        active,
        documentation,
    }
}

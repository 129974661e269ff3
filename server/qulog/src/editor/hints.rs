//! Inlay hints: the types that variables get in a rule's body, and the names of arguments.

use simlens_base::{Hint, HintKind, TextRange};

use super::index::first_types;
use crate::analysis::Context;
use crate::syntax::ast::{ItemKind, Rule};

pub fn hints(context: Context<'_>, range: TextRange) -> Vec<Hint> {
    let session = context.session().record_types();
    let mut hints = Vec::new();
    for item in context
        .unit
        .module
        .items
        .iter()
        .filter(|item| item.range.intersect(range).is_some())
    {
        let ItemKind::Rule(Rule { head, .. }) = &item.kind else {
            continue;
        };
        let findings = session.item(item);
        // The declaration above the rule gives the types in its head.
        for (variable, ty) in item
            .scope
            .variables
            .iter()
            .zip(first_types(&item.scope, &findings))
        {
            if let Some(ty) = ty
                .filter(|_| !variable.name.starts_with('_') && !head.contains_range(variable.first))
            {
                let label = format!(": {}", crate::excerpt(&context.environment.show(&ty)));
                hints.push(Hint {
                    offset: variable.first.end(),
                    label,
                    kind: HintKind::Type,
                });
            }
        }
        let named = findings
            .named_arguments
            .iter()
            .filter(|(argument, name)| context.unit.text[*argument] != **name);
        hints.extend(named.map(|(argument, name)| Hint {
            offset: argument.start(),
            label: format!("{name}:"),
            kind: HintKind::Parameter,
        }));
    }
    hints.sort_by_key(|hint| hint.offset);
    hints.dedup();
    hints
}

//! Inlay hints: the types that variables get in a rule's body, and the names of arguments.

use simlens_base::{Hint, HintKind, TextRange};

use super::index::first_types;
use crate::analysis::{Context, Detail};
use crate::syntax::ast::{ItemKind, Rule};

pub fn hints(context: Context<'_>, range: TextRange) -> Vec<Hint> {
    let mut hints = Vec::new();
    for placed in context
        .items
        .iter()
        .filter(|placed| placed.range.intersect(range).is_some())
    {
        let (item, start) = (&placed.item, placed.range.start());
        let ItemKind::Rule(Rule { head, .. }) = &item.kind else {
            continue;
        };
        let findings = context.check(placed, Detail::Types);
        // The declaration above the rule gives the types in its head.
        for (variable, ty) in item
            .scope
            .variables
            .iter()
            .zip(first_types(&item.scope, findings))
        {
            if let Some(ty) = ty
                .filter(|_| !variable.name.starts_with('_') && !head.contains_range(variable.first))
            {
                let label = format!(": {}", crate::excerpt(&context.environment.show(&ty)));
                hints.push(Hint {
                    offset: start + variable.first.end(),
                    label,
                    kind: HintKind::Type,
                });
            }
        }
        let named = findings
            .named_arguments
            .iter()
            .filter(|(argument, name)| !argument.is_empty() && item.text[*argument] != **name);
        hints.extend(named.map(|(argument, name)| Hint {
            offset: start + argument.start(),
            label: format!("{name}:"),
            kind: HintKind::Parameter,
        }));
    }
    hints.sort_by_key(|hint| hint.offset);
    hints.dedup();
    hints
}

//! Run lenses. The target of each is a query.

use simlens_base::{Runnable, RunnableKind};

use crate::analysis::Context;
use crate::check::{Definition, DefinitionId, Model, Signature, Sort};
use crate::syntax::ast::{Constant, Mode};

pub fn runnables(context: Context<'_>) -> Vec<Runnable> {
    let own = context
        .environment
        .definitions
        .iter()
        .enumerate()
        .filter(|(_, definition)| definition.unit == context.position && !definition.is_builtin());
    let commented = |&range| Runnable {
        range,
        kind: RunnableKind::Run,
        target: Some(context.text[range].to_string()),
    };
    let mut runnables: Vec<_> = own
        .filter_map(|(id, definition)| runnable(context.model, id, definition))
        .chain(context.query_ranges().iter().map(commented))
        .collect();
    runnables.sort_by_key(|runnable| runnable.range.start());
    runnables
}

fn runnable(model: &Model, id: DefinitionId, definition: &Definition) -> Option<Runnable> {
    let code = definition.code()?;
    let arguments = match code.sort {
        Sort::Action | Sort::Function if model.has_rules(id) && code.signatures[0].takes(0) => {
            String::new()
        }
        Sort::Relation | Sort::Belief | Sort::Percept => {
            let takes_nothing = |signature: &&std::sync::Arc<Signature>| {
                signature
                    .parameters
                    .iter()
                    .all(|parameter| parameter.mode != Mode::In)
            };
            variables(code.signatures.iter().find(takes_nothing)?)
        }
        _ => return None,
    };
    let kind = if code.sort == Sort::Action {
        RunnableKind::Run
    } else {
        RunnableKind::Answer
    };
    Some(Runnable {
        range: definition.name_range + model.home(definition).start,
        kind,
        target: Some(format!(
            "{}({arguments})",
            Constant::Atom(definition.name.clone())
        )),
    })
}

/// The names of the arguments if they have distinct ones, and otherwise `A`, `B`, ….
fn variables(signature: &Signature) -> String {
    let count = signature.parameters.len();
    let named = signature
        .parameters
        .iter()
        .filter_map(|parameter| parameter.name.as_deref())
        .filter(|name| !name.starts_with('_'));
    let named: indexmap::IndexSet<_> = named.map(String::from).collect();
    let letter = |position: usize| {
        format!(
            "{}{}",
            char::from(b'A' + (position % 26) as u8),
            "_".repeat(position / 26)
        )
    };
    let names: Vec<_> = if named.len() == count {
        named.into_iter().collect()
    } else {
        (0..count).map(letter).collect()
    };
    names.join(", ")
}

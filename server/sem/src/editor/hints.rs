//! Inlay hints: inferred types, and the names of parameters.

use simlens_base::{Db, Hint, HintKind, SourceFile, TextRange};

use super::occurrence::Entity;
use crate::analysis::{Analysis, analysis_of};
use crate::scope::ItemId;
use crate::syntax::ast::{Argument, ExprId, ExprKind, LocalKind};
use crate::types::Ty;

pub fn hints(db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Hint> {
    let analysis = analysis_of(db, file);
    let (ids, syntax) = analysis.file(file);
    let first = syntax.item_before(range.start()).unwrap_or_default();
    let shown = ids[first..]
        .iter()
        .take_while(|id| analysis.start(**id) <= range.end());
    let mut hints = Vec::new();
    for &id in shown {
        let item = analysis.item(id);
        let is_inferred = item
            .header
            .definition()
            .is_some_and(|own| own.annotation.is_none())
            && item.function().is_none();
        let locals = item.code.local_ids().filter(|local| {
            item.code[*local].annotation.is_none() && item.code[*local].kind != LocalKind::Function
        });
        let inferred = is_inferred
            .then_some(Entity::Item(id))
            .into_iter()
            .chain(locals.map(|local| Entity::Local(id, local)));
        hints.extend(inferred.filter_map(|entity| type_hint(analysis, entity)));
        for expr in &item.code.exprs {
            if let ExprKind::Call { callee, arguments } = &expr.kind {
                hints.extend(parameter_hints(analysis, id, *callee, arguments));
            }
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}

fn type_hint(analysis: &Analysis, entity: Entity) -> Option<Hint> {
    let name = entity
        .location(analysis)
        .filter(|name| !name.range.is_empty())?;
    let scheme = entity
        .scheme(analysis)
        .filter(|scheme| scheme.ty != Ty::Unknown)?;
    let label = format!(":{}", scheme.show_part(&scheme.ty, &analysis.scope));
    Some(Hint {
        offset: name.range.end(),
        label,
        kind: HintKind::Type,
    })
}

fn parameter_hints(
    analysis: &Analysis,
    id: ItemId,
    callee: ExprId,
    arguments: &[Argument],
) -> Vec<Hint> {
    let item = analysis.item(id);
    let entity = match item.code[callee].kind {
        ExprKind::Local(local) => Some(Entity::Local(id, local)),
        _ => analysis
            .typed(id)
            .and_then(|(_, typed)| typed.target(callee))
            .map(Entity::from),
    };
    let mut names = entity
        .map(|entity| entity.parameter_names(analysis))
        .unwrap_or_default();
    // `Sqrt(x: …)` and `Max(a: …, b: …)` say nothing new.
    if matches!(entity, Some(Entity::Primitive(_))) && (names.len() == 1 || names == ["a", "b"]) {
        names.clear();
    }
    let is_telling = |(name, argument): &(&str, &Argument)| {
        let value = &item.code[argument.value];
        argument.label.is_none()
            && !value.range.is_empty()
            && !name.is_empty()
            && !item.text_of(argument.value).eq_ignore_ascii_case(name)
    };
    let hint = |(name, argument): (&str, &Argument)| Hint {
        offset: item.code[argument.value].range.start() + analysis.start(id),
        label: format!("{name}:"),
        kind: HintKind::Parameter,
    };
    names
        .into_iter()
        .zip(arguments)
        .filter(is_telling)
        .map(hint)
        .collect()
}

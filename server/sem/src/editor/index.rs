//! The symbols and references of a file, in the terms that all languages share.

use simlens_base::{Db, FileIndex, Reference, SourceFile, Symbol, Token};

use super::occurrence::{Entity, Occurrence, occurrences};
use crate::analysis::{Analysis, analysis_of};
use crate::scope::ItemId;
use crate::types::Ty;

#[salsa::tracked(no_eq)]
pub fn file_index(db: &dyn Db, file: SourceFile) -> FileIndex {
    let analysis = analysis_of(db, file);
    let (ids, syntax) = analysis.file(file);
    let mut index = FileIndex::default();
    // For each item, its symbol, or else that of its class.
    let mut symbols: Vec<Option<u32>> = Vec::with_capacity(ids.len());
    for (&id, placed) in ids.iter().zip(&syntax.items) {
        db.unwind_if_revision_cancelled();
        let mut parent = placed.parent.and_then(|parent| symbols[parent as usize]);
        for Occurrence {
            range,
            entity,
            access,
        } in occurrences(analysis, id)
        {
            let range = range + placed.range.start();
            match (access, entity.location(analysis)) {
                (Some(access), Some(target)) => index.references.push(Reference {
                    range,
                    target,
                    access,
                }),
                (Some(_), None) => index.tokens.push(Token {
                    range,
                    kind: entity.kind(analysis),
                }),
                (None, _) => {
                    let position = symbol(analysis, id, entity)
                        .map(|symbol| index.add(Symbol { parent, ..symbol }));
                    parent = if entity == Entity::Item(id) {
                        position
                    } else {
                        parent
                    };
                }
            }
        }
        symbols.push(parent);
    }
    index
}

fn symbol(analysis: &Analysis, id: ItemId, entity: Entity) -> Option<Symbol> {
    let (_, name) = entity.definition(analysis)?;
    let start = analysis.start(id);
    let range = match entity {
        Entity::Item(_) => analysis.placed(id).range,
        Entity::Local(_, local) => analysis.item(id).code[local].range + start,
        _ => name.range + start,
    };
    let type_definition = entity.scheme(analysis).and_then(|scheme| {
        let value = scheme
            .ty
            .signature()
            .map_or(&scheme.ty, |(_, result)| result);
        let Ty::Named(ty) = value.innermost() else {
            return None;
        };
        Entity::Item(*ty).location(analysis)
    });
    Some(Symbol {
        signature: entity.signature(analysis).into(),
        documentation: entity.documentation(analysis).into(),
        type_definition,
        listed: !matches!(entity, Entity::Local(..)),
        ..Symbol::new(
            name.text.clone(),
            entity.kind(analysis),
            name.range + start,
            range,
        )
    })
}

use simlens_base::{Db, Runnable, RunnableKind, SourceFile};
use simlens_sem_engine::ir::ClassKind;

use crate::analysis::analysis_of;
use crate::syntax::ast::{Header, OwnerKind};

/// Run stands on each world, or on the first agent class of a model without one. State chart
/// stands on each class with activities.
pub fn runnables(db: &dyn Db, file: SourceFile) -> Vec<Runnable> {
    let analysis = analysis_of(db, file);
    let scope = &analysis.scope;
    let first = |kind| {
        scope
            .model
            .owners
            .values()
            .find(|id| scope.owner(**id).kind == OwnerKind::Class(kind))
    };
    let stand_in = first(ClassKind::Agent).filter(|_| first(ClassKind::World).is_none());

    let mut runnables = Vec::new();
    for id in analysis.file(file).0 {
        let Header::Owner {
            name,
            kind: OwnerKind::Class(kind),
        } = &*scope[*id].header
        else {
            continue;
        };
        let (range, target) = (
            name.range + analysis.start(*id),
            Some(name.text.to_string()),
        );
        if *kind == ClassKind::World {
            runnables.push(Runnable {
                range,
                kind: RunnableKind::Run,
                target: target.clone(),
            });
        } else if Some(id) == stand_in {
            runnables.push(Runnable {
                range,
                kind: RunnableKind::Run,
                target: None,
            });
        }
        if !scope.owner(*id).activities.is_empty() && *kind != ClassKind::Resource {
            runnables.push(Runnable {
                range,
                kind: RunnableKind::StateChart,
                target,
            });
        }
    }
    runnables
}

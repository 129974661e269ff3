//! Code lenses.

use serde::Serialize;
use simlens_base::{RunnableKind, SourceFile};
use tower_lsp::lsp_types::{CodeLens, Command};

use super::MAX_ITEMS;
use crate::extensions::{self, Lens, Run};
use crate::snapshot::Snapshot;

pub fn lenses(snapshot: &Snapshot, file: SourceFile) -> Vec<CodeLens> {
    let mut lenses = Vec::new();
    for runnable in file
        .language(&snapshot.db)
        .runnables(&snapshot.db, file)
        .into_iter()
        .take(MAX_ITEMS)
    {
        let lens = Lens {
            uri: snapshot.uri(file),
            target: runnable.target,
        };
        let mut commands = vec![match runnable.kind {
            RunnableKind::Run | RunnableKind::Answer => command("Run", extensions::RUN, &lens),
            RunnableKind::Verify => command("Verify", extensions::RUN, &lens),
            RunnableKind::StateChart => command("State chart", extensions::STATE_CHART, &lens),
        }];
        if runnable.kind == RunnableKind::Run && snapshot.client.debug {
            commands.push(command("Debug", extensions::DEBUG, &lens));
        }
        // A plug-in has its own way to stop a run.
        if runnable.kind != RunnableKind::StateChart && !snapshot.client.runs {
            let under_way = snapshot.board.runs_of(file, lens.target.as_deref());
            commands.extend(under_way.map(|id| command("Stop", extensions::STOP, &Run { id })));
        }
        let range = snapshot.lines(file).range(runnable.range);
        lenses.extend(commands.into_iter().map(|command| CodeLens {
            range,
            command: Some(command),
            data: None,
        }));
    }
    lenses
}

fn command(title: &str, name: &str, argument: &impl Serialize) -> Command {
    Command::new(
        title.into(),
        name.into(),
        serde_json::to_value(argument)
            .ok()
            .map(|argument| vec![argument]),
    )
}

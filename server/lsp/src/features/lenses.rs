//! Code lenses: the Run, Debug, Verify, State chart and Stop links above the source.

use serde::Serialize;
use serde_json::json;
use simlens_base::{RunnableKind, SourceFile};
use tower_lsp::lsp_types::{CodeLens, Command};

use super::MAX_ITEMS;
use crate::extensions::{self, Lens, Run};
use crate::snapshot::Snapshot;

pub fn lenses(snapshot: &Snapshot, file: SourceFile) -> Vec<CodeLens> {
    let mut lenses = Vec::new();
    // A plug-in has its own way to stop a run.
    let stoppable = (!snapshot.client.runs && snapshot.runs.is_any_under_way())
        .then(|| simlens_ide::main_files(&snapshot.db, file)[0].path(&snapshot.db));
    for runnable in file
        .language(&snapshot.db)
        .runnables(&snapshot.db, file)
        .into_iter()
        .take(MAX_ITEMS)
    {
        let language = file.language(&snapshot.db);
        let words = (runnable.target.as_ref()).and_then(|target| language.lens_words(target));
        let title = |verb: &str| words.map_or(verb.into(), |words| format!("{verb} {words}"));
        let lens = Lens {
            uri: snapshot.uri(file),
            target: runnable.target,
        };
        let mut commands = vec![match runnable.kind {
            RunnableKind::Run | RunnableKind::Answer => {
                command(&title("Run"), extensions::RUN, &lens)
            }
            // Its answer is text, which a run view would only cover.
            RunnableKind::Verify => {
                let argument = json!({"uri": lens.uri, "target": lens.target, "view": false});
                command("Verify", extensions::RUN, &argument)
            }
            RunnableKind::StateChart => command("State chart", extensions::STATE_CHART, &lens),
        }];
        if runnable.kind == RunnableKind::Run && snapshot.client.debug {
            commands.push(command(&title("Debug"), extensions::DEBUG, &lens));
        }
        if let Some(main) = stoppable.filter(|_| runnable.kind != RunnableKind::StateChart) {
            let under_way = snapshot.runs.runs_of(main, lens.target.as_deref());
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

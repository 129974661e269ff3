//! Code lenses: the Run, Debug, Verify, State chart, Run test and Stop links above the source.

use serde::Serialize;
use serde_json::json;
use simlens_base::{RunnableKind, SourceFile, TextRange};
use tower_lsp::lsp_types::{CodeLens, Command};

use super::MAX_ITEMS;
use crate::extensions::{self, Lens, Run};
use crate::snapshot::Snapshot;

pub fn lenses(snapshot: &Snapshot, file: SourceFile) -> Vec<CodeLens> {
    let (db, client) = (&snapshot.db, snapshot.client);
    // A plug-in has its own way to stop a run.
    let stoppable = (!client.runs && snapshot.runs.is_any_under_way())
        .then(|| simlens_ide::main_files(db, file)[0].path(db));
    let stops = |lens: &Lens| {
        let target = lens.target.as_deref();
        let under_way =
            (stoppable.into_iter()).flat_map(|main| snapshot.runs.runs_of(main, target));
        Vec::from_iter(under_way.map(|id| command("Stop", extensions::STOP, &Run { id })))
    };
    let lens_for = |target| Lens {
        uri: snapshot.uri(file),
        target,
    };

    let mut lenses = Vec::new();
    let mut add = |range: TextRange, commands: Vec<Command>| {
        let range = snapshot.lines(file).range(range);
        lenses.extend(commands.into_iter().map(|command| CodeLens {
            range,
            command: Some(command),
            data: None,
        }));
    };
    for runnable in file
        .language(db)
        .runnables(db, file)
        .into_iter()
        .take(MAX_ITEMS)
    {
        let words =
            (runnable.target.as_ref()).and_then(|target| file.language(db).lens_words(target));
        let title = |verb: &str| words.map_or(verb.into(), |words| format!("{verb} {words}"));
        let lens = lens_for(runnable.target);
        let mut commands = vec![match runnable.kind {
            RunnableKind::Run | RunnableKind::Answer => {
                command(&title("Run"), extensions::RUN, &lens)
            }
            RunnableKind::Verify => run_without_view("Verify", &lens),
            RunnableKind::StateChart => command("State chart", extensions::STATE_CHART, &lens),
        }];
        if runnable.kind == RunnableKind::Run && client.debug {
            commands.push(command(&title("Debug"), extensions::DEBUG, &lens));
        }
        if runnable.kind != RunnableKind::StateChart {
            commands.extend(stops(&lens));
        }
        add(runnable.range, commands);
    }
    for test in simlens_ide::tests(db, file).into_iter().take(MAX_ITEMS) {
        let lens = lens_for(Some(test.target));
        let mut commands = vec![match client.tests {
            true => command("Run test", extensions::RUN_TEST, &lens),
            false => run_without_view("Run test", &lens),
        }];
        commands.extend(stops(&lens));
        add(TextRange::empty(test.item.range.start()), commands);
    }
    lenses.sort_by_key(|lens| lens.range.start.line);
    lenses
}

/// For a lens whose answer is text, which a run view would only cover.
fn run_without_view(title: &str, lens: &Lens) -> Command {
    let argument = json!({"uri": lens.uri, "target": lens.target, "view": false});
    command(title, extensions::RUN, &argument)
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

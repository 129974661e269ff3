//! The commands that start, stop and show runs.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use simlens_base::{FilePath, FileRange, SourceFile, lookup, syntax};
use simlens_model::Bundle;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ShowDocument;
use tower_lsp::lsp_types::{ExecuteCommandParams, MessageType, ShowDocumentParams};

use super::board::{RunResult, Subject};
use super::process::{self, Listener, Order};
use super::relay::{self, Relay};
use super::wire::{Event, Job, Mark, Report, RunTask, Task};
use crate::extensions::{
    self, Lens, Overrides, Page, Queries, Run, RunArguments, RunId, StopArguments,
};
use crate::handle::{Handle, refusal};
use crate::session::Session;
use simlens_model::disk;
use simlens_protocol::uri;

/// Each is a process that may take gigabytes.
const MAX_RUNS: usize = 32;

pub async fn execute(session: &Handle, params: ExecuteCommandParams) -> Result<Option<Value>> {
    let given = params
        .arguments
        .into_iter()
        .next()
        .filter(|given| !given.is_null())
        .unwrap_or(json!({}));
    match params.command.as_str() {
        extensions::RUN => Ok(Some(json!(run(session, argument(given)?).await?))),
        extensions::STOP => {
            let StopArguments { id } = argument(given)?;
            session.tell(move |session| session.runs.stop(id));
            Ok(None)
        }
        extensions::VIEW => Ok(Some(json!(view(session, argument(given)?).await?))),
        extensions::STATE_CHART => Ok(Some(json!(state_chart(session, argument(given)?).await?))),
        other => Err(Error::invalid_params(format!("unknown command `{other}`"))),
    }
}

fn argument<T: DeserializeOwned>(given: Value) -> Result<T> {
    serde_json::from_value(given)
        .map_err(|error| Error::invalid_params(format!("the command's argument is unfit: {error}")))
}

/// A model as it was when a command came.
pub struct Launch {
    pub subject: Subject,
    /// Each with the number of its edits so far.
    files: Vec<(SourceFile, u64)>,
}

async fn run(session: &Handle, arguments: RunArguments) -> Result<Run> {
    let (id, launch, order) = session
        .ask(move |session| {
            if session.runs.board.under_way.len() >= MAX_RUNS {
                return Err(refusal(format!(
                    "the limit of {MAX_RUNS} runs at a time is reached; stop one first"
                )));
            }
            let task = run_task(session, &arguments).map_err(Error::invalid_params)?;
            let (launch, order) = prepare(session, arguments.lens, Task::Run(task))?;
            session.runs.last_id += 1;
            Ok((session.runs.last_id, launch, order))
        })
        .await?;
    // This task runs after the response is sent, so the client knows the id before it hears of the run.
    let session = session.clone();
    tokio::spawn(async move { session.tell(move |session| start(session, id, launch, order)) });
    Ok(Run { id })
}

fn run_task(session: &Session, arguments: &RunArguments) -> std::result::Result<RunTask, String> {
    let max_memory = arguments
        .max_memory
        .as_ref()
        .map(|memory| memory.bytes())
        .transpose()?;
    Ok(RunTask {
        seed: arguments
            .seed
            .unwrap_or(simlens_sim::RunSettings::default().seed),
        steps: arguments.steps,
        overrides: arguments
            .set
            .as_ref()
            .map(overrides)
            .transpose()?
            .unwrap_or_default(),
        queries: match arguments.query.clone() {
            None => Vec::new(),
            Some(Queries::One(query)) => vec![query],
            Some(Queries::Several(queries)) => queries,
        },
        max_memory: max_memory.or(session.max_memory),
        sends_view: session.client.view,
        writes_page: arguments.view == Some(true),
    })
}

fn overrides(given: &Overrides) -> std::result::Result<Vec<(String, String)>, String> {
    let text = |value: &Value| {
        value
            .as_str()
            .map_or_else(|| value.to_string(), str::to_owned)
    };
    let split = |written: &String| match written.split_once('=') {
        Some((name, value)) => Ok((name.trim().into(), value.into())),
        None => Err(format!("`set` needs NAME=VALUE, not `{written}`")),
    };
    match given {
        Overrides::Named(values) => Ok(values
            .iter()
            .map(|(name, value)| (name.clone(), text(value)))
            .collect()),
        Overrides::Written(list) => list.iter().map(split).collect(),
    }
}

fn prepare(session: &mut Session, lens: Lens, task: Task) -> Result<(Launch, Order)> {
    session.workspace.catch_up();
    session.settle();
    let (db, table) = (&session.workspace.db, &session.workspace.files);
    let file = table.find(db, &lens.uri).filter(|file| table.has(*file));
    let file = file.ok_or_else(|| {
        refusal(format!(
            "`{}` is no model that is open or in the workspace",
            lens.uri
        ))
    })?;
    for part in simlens_ide::model_files(db, file) {
        if let Some(fault) = table
            .unreadable(part)
            .cloned()
            .or_else(|| syntax::refusal(db, part).clone())
        {
            return Err(refusal(format!(
                "{}: {}",
                part.path(db).file_name(),
                fault.message
            )));
        }
    }
    let files = simlens_ide::include_graph(db).related(file);
    let order = Order {
        job: Job {
            target: lens.target.clone(),
            task,
        },
        bundle: Bundle::from_database(db, file, &files),
    };
    let files = files
        .into_iter()
        .map(|file| (file, table.edits(file)))
        .collect();
    Ok((
        Launch {
            subject: Subject {
                file,
                target: lens.target,
            },
            files,
        },
        order,
    ))
}

fn start(session: &mut Session, id: RunId, launch: Launch, order: Order) {
    let outdated = session
        .runs
        .forget_results(|result| result.subject == launch.subject);
    show_results(session, outdated);
    Arc::make_mut(&mut session.runs.board)
        .under_way
        .push((id, launch.subject.clone()));
    show_stop_lenses(session);
    let name = launch
        .subject
        .file
        .path(&session.workspace.db)
        .file_name()
        .to_owned();
    match process::start(order, Relay::new(session, id, name.clone(), launch)) {
        Ok(cancel_handle) => _ = session.runs.cancel_handles.insert(id, cancel_handle),
        Err(error) => end(
            session,
            id,
            &name,
            None,
            Report::failure(format!("cannot start the run: {error}")),
        ),
    }
}

/// Puts the results in place before the client hears of the end, so that it can ask for them at once.
pub fn end(
    session: &mut Session,
    id: RunId,
    name: &str,
    launch: Option<Launch>,
    mut report: Report,
) {
    session.settle();
    session.runs.cancel_handles.remove(&id);
    Arc::make_mut(&mut session.runs.board)
        .under_way
        .retain(|(other, _)| *other != id);
    if let Some(page) = report.page.take() {
        session.runs.keep_page(id, page.path);
    }
    if let Some(result) = launch.and_then(|launch| result(session, launch, &report)) {
        let mut changed = session
            .runs
            .forget_results(|old| old.subject == result.subject);
        changed.extend(&result.files);
        Arc::make_mut(&mut session.runs.board).results.push(result);
        show_results(session, changed);
    }
    show_stop_lenses(session);
    relay::announce_end(session, id, name, report);
}

/// `None` if there is nothing to show, or the model has been edited since the run began.
fn result(session: &Session, launch: Launch, report: &Report) -> Option<RunResult> {
    let (db, table) = (&session.workspace.db, &session.workspace.files);
    let is_unchanged = launch
        .files
        .iter()
        .all(|&(file, edits)| table.edits(file) == edits);
    let locate = |mark: &Mark| {
        let range = syntax::range(mark.start as usize, mark.end.max(mark.start) as usize);
        Some((
            FileRange {
                file: lookup(db, &FilePath::new(&mark.path))?,
                range,
            },
            mark.text.clone(),
        ))
    };
    (is_unchanged && report.faults.len() + report.values.len() > 0).then(|| RunResult {
        subject: launch.subject,
        files: launch.files.into_iter().map(|(file, _)| file).collect(),
        faults: report.faults.iter().filter_map(locate).collect(),
        values: report.values.iter().filter_map(locate).collect(),
    })
}

fn show_results(session: &mut Session, changed: Vec<SourceFile>) {
    if !changed.is_empty() {
        session.publisher.check(changed);
        session.refresh_hints();
    }
}

fn show_stop_lenses(session: &Session) {
    if !session.client.runs {
        session.refresh_lenses();
    }
}

async fn view(session: &Handle, Run { id }: Run) -> Result<Page> {
    let path = session
        .ask(move |session| Ok(session.runs.page(id)))
        .await?;
    let missing = || {
        refusal(format!(
            "run {id} has no page: it has not ended, was not started with `view`, or is too old"
        ))
    };
    Ok(Page {
        path: path.ok_or_else(missing)?,
        update: None,
    })
}

struct Awaited(oneshot::Sender<Report>);

impl Listener for Awaited {
    fn hear(&mut self, _: Event) {}

    fn finish(self, report: Report) {
        _ = self.0.send(report);
    }
}

async fn state_chart(session: &Handle, lens: Lens) -> Result<Page> {
    let prepared = session.ask(move |session| {
        prepare(
            session,
            lens,
            Task::StateChart {
                with_update: session.client.view,
            },
        )
    });
    let (_, order) = prepared.await?;
    let (reply, report) = oneshot::channel();
    let _cancel_handle =
        process::start(order, Awaited(reply)).map_err(|error| refusal(error.to_string()))?;
    let report = report.await.map_err(|_| Error::internal_error())?;
    let page = report.page.ok_or_else(|| refusal(report.summary))?;
    let path = page.path.clone();
    session.tell(move |session| show_page(session, path));
    Ok(*page)
}

fn show_page(session: &Session, path: std::path::PathBuf) {
    if session.client.view {
        return;
    }
    match uri::from_path(&disk::file_path(&path)).filter(|_| session.client.shows_documents) {
        Some(uri) => {
            let params = ShowDocumentParams {
                uri,
                external: Some(true),
                take_focus: None,
                selection: None,
            };
            session.outbox.request::<ShowDocument>(params);
        }
        None => session.outbox.show(
            MessageType::INFO,
            format!("The state chart is in {}", path.display()),
        ),
    }
}

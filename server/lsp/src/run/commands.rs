//! The commands that start, stop and show runs.

use std::sync::Arc;

use serde_json::Value;
use simlens_base::{FilePath, syntax};
use simlens_model::Bundle;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ShowDocument;
use tower_lsp::lsp_types::{MessageType, ShowDocumentParams};

use super::process::{self, Listener, Order};
use super::relay::{self, Relay};
use super::state::{RunResult, Subject};
use super::wire::{Event, Job, Report, RunTask, Task};
use crate::extensions::{
    Lens, Overrides, Page, Queries, Run, RunArguments, RunId, Status, TestResult,
};
use crate::handle::{Handle, refusal};
use crate::session::Session;
use simlens_model::disk;
use simlens_protocol::uri;

/// Each run is a process that may take gigabytes.
const MAX_RUNS: usize = 32;

/// Records which text a run was started with.
#[derive(Clone)]
pub struct Launch {
    pub subject: Subject,
    /// The path and the revision of each file of the model.
    files: Vec<(FilePath, u64)>,
}

pub async fn run(session: &Handle, arguments: RunArguments) -> Result<Run> {
    let (id, launch, order) = session
        .ask(move |session| {
            let runs = &session.runs;
            if runs.state.under_way.len().max(runs.workers.len()) >= MAX_RUNS {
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
    let sends_view = session.client.view && arguments.view != Some(false);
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
        sends_view,
        is_live: sends_view && arguments.live == Some(true),
        resume: arguments.resume.clone(),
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

/// Copies the model that a lens belongs to. For an included file, that is the one which includes it.
fn prepare(session: &mut Session, lens: Lens, task: Task) -> Result<(Launch, Order)> {
    session.workspace.reread_changed_files();
    session.process_changes();
    let (db, table) = (&session.workspace.db, &session.workspace.files);
    let main = simlens_ide::main_files(db, table.find_own(db, &lens.uri)?)[0];
    let mut files = simlens_ide::model_files(db, main);
    files.retain(|file| table.has(*file));
    for &part in &files {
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
    let order = Order {
        job: Job {
            target: lens.target.clone(),
            task,
        },
        bundle: Bundle::from_database(db, main, &files),
    };
    let files = files
        .into_iter()
        .map(|file| (file.path(db).clone(), table.revision(file)))
        .collect();
    Ok((
        Launch {
            subject: Subject {
                file: main.path(db).clone(),
                target: lens.target,
            },
            files,
        },
        order,
    ))
}

/// Notes that a run is under way, at its start and each time that it is steered to start again.
pub fn begin(session: &mut Session, id: RunId, subject: &Subject) {
    let outdated = session
        .runs
        .forget_results(|result| result.subject == *subject);
    show_results(session, outdated);
    let under_way = &mut Arc::make_mut(&mut session.runs.state).under_way;
    under_way.retain(|(other, _)| *other != id);
    under_way.push((id, subject.clone()));
    show_stop_lenses(session);
}

fn start(session: &mut Session, id: RunId, launch: Launch, order: Order) {
    begin(session, id, &launch.subject);
    let name = launch.subject.file.file_name().to_owned();
    match process::start(order, Relay::new(session, id, name.clone(), launch)) {
        Ok(worker) => _ = session.runs.workers.insert(id, worker),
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
    session.process_changes();
    Arc::make_mut(&mut session.runs.state)
        .under_way
        .retain(|(other, _)| *other != id);
    if let Some(page) = report.page.take() {
        session.runs.keep_page(id, page.path);
    }
    if let Some(result) = launch.and_then(|launch| result(session, launch, &report)) {
        let mut changed = session
            .runs
            .forget_results(|old| old.subject == result.subject);
        changed.extend_from_slice(&result.files);
        Arc::make_mut(&mut session.runs.state).results.push(result);
        show_results(session, changed);
    }
    show_stop_lenses(session);
    relay::announce_end(session, id, name, report);
}

/// `None` if there is nothing to show, or the model has been edited since the run began.
fn result(session: &Session, launch: Launch, report: &Report) -> Option<RunResult> {
    let (db, table) = (&session.workspace.db, &session.workspace.files);
    let is_unchanged = launch.files.iter().all(|(path, revision)| {
        (table.at_path(db, path)).is_some_and(|file| table.revision(file) == *revision)
    });
    (is_unchanged && report.faults.len() + report.values.len() > 0).then(|| RunResult {
        subject: launch.subject,
        files: launch.files.into_iter().map(|(path, _)| path).collect(),
        faults: report.faults.clone(),
        values: report.values.clone(),
    })
}

fn show_results(session: &mut Session, changed: Vec<FilePath>) {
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

pub async fn view(session: &Handle, Run { id }: Run) -> Result<Page> {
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

/// Runs a test to its end. Cancelling the request drops the handle, which stops the worker.
pub async fn test(session: &Handle, arguments: RunArguments) -> Result<TestResult> {
    if !(arguments.lens.target.as_deref()).is_some_and(simlens_ide::is_test_target) {
        return Err(Error::invalid_params("`target` must be that of a test"));
    }
    let prepared = session.ask(move |session| {
        let task = run_task(session, &arguments).map_err(Error::invalid_params)?;
        prepare(session, arguments.lens, Task::Run(task))
    });
    let Report {
        status, summary, ..
    } = await_report(prepared.await?.1).await?;
    Ok(TestResult {
        passed: status == Status::Finished,
        summary,
    })
}

async fn await_report(order: Order) -> Result<Report> {
    let (reply, report) = oneshot::channel();
    let _worker =
        process::start(order, Awaited(reply)).map_err(|error| refusal(error.to_string()))?;
    report.await.map_err(|_| Error::internal_error())
}

pub async fn state_chart(session: &Handle, lens: Lens) -> Result<Page> {
    let prepared = session.ask(move |session| {
        prepare(
            session,
            lens,
            Task::StateChart {
                with_update: session.client.view,
            },
        )
    });
    let report = await_report(prepared.await?.1).await?;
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

//! Passes a run's events on to the client, in the form that it can show.

use tokio::sync::oneshot;
use tower_lsp::lsp_types::notification::{self, LogMessage};
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{self as lsp, MessageType, ProgressToken, WorkDoneProgress};

use super::commands::{self, Launch};
use super::process::Listener;
use super::wire::{Event, Progress, Report};
use crate::client::ClientSupport;
use crate::extensions::{Run, RunFinished, RunId, RunOutput, RunRestarted, RunView, Status};
use crate::handle::Handle;
use crate::outbox::Outbox;
use crate::session::Session;

pub struct Relay {
    id: RunId,
    /// The name of the main file, for messages.
    name: String,
    launch: Launch,
    client: ClientSupport,
    outbox: Outbox,
    session: Handle,
    bar: Bar,
    /// Each log message is a line, so the start of one waits for its end.
    unended_line: String,
    /// Whether a live run has ended, and the client has been told.
    is_resting: bool,
}

/// The client's progress bar.
enum Bar {
    NotAskedFor,
    AskedFor(oneshot::Receiver<()>),
    Shown,
}

pub fn progress_token(id: RunId) -> ProgressToken {
    ProgressToken::String(format!("simlens/run/{id}"))
}

pub fn announce_end(
    session: &Session,
    id: RunId,
    name: &str,
    Report {
        status,
        steps,
        summary,
        ..
    }: Report,
) {
    if session.client.runs {
        return session.outbox.notify::<RunFinished>(RunFinished {
            id,
            status,
            steps,
            summary,
        });
    }
    let typ = if status == Status::Failed {
        MessageType::ERROR
    } else {
        MessageType::INFO
    };
    session.outbox.show(typ, format!("{name}: {summary}"));
}

impl Relay {
    pub fn new(session: &Session, id: RunId, name: String, launch: Launch) -> Self {
        Self {
            id,
            name,
            launch,
            client: session.client,
            outbox: session.outbox.clone(),
            session: session.handle.clone(),
            bar: Bar::NotAskedFor,
            unended_line: String::new(),
            is_resting: false,
        }
    }

    fn announce(&mut self, report: Report) {
        if !self.unended_line.is_empty() {
            self.log_lines("\n");
        }
        if matches!(
            std::mem::replace(&mut self.bar, Bar::NotAskedFor),
            Bar::Shown
        ) {
            self.move_bar(WorkDoneProgress::End(lsp::WorkDoneProgressEnd::default()));
        }
        self.is_resting = true;
        let (id, name, launch) = (self.id, self.name.clone(), self.launch.clone());
        self.session
            .tell(move |session| commands::end(session, id, &name, Some(launch), report));
    }

    fn log_lines(&mut self, text: &str) {
        match text.rsplit_once('\n') {
            Some((lines, rest)) => {
                let start = std::mem::replace(&mut self.unended_line, rest.into());
                self.log(start + lines);
            }
            None => self.unended_line += text,
        }
    }

    fn log(&self, message: String) {
        self.outbox.notify::<LogMessage>(lsp::LogMessageParams {
            typ: MessageType::INFO,
            message,
        });
    }

    fn show_progress(
        &mut self,
        Progress {
            activity,
            done,
            total,
        }: Progress,
    ) {
        let message = Some(total.map_or(format!("{activity} {done}"), |total| {
            format!("{activity} {done} of {total}")
        }));
        let percentage =
            total.map(|total| (done as f64 / total.max(1) as f64 * 100.0).min(100.0) as u32);
        let cancellable = Some(true);
        match &mut self.bar {
            Bar::NotAskedFor => {
                let params = lsp::WorkDoneProgressCreateParams {
                    token: progress_token(self.id),
                };
                self.bar = Bar::AskedFor(self.outbox.request::<WorkDoneProgressCreate>(params));
            }
            Bar::AskedFor(answer) => {
                if answer.try_recv().is_ok() {
                    self.bar = Bar::Shown;
                    let title = format!("Running {}", self.name);
                    self.move_bar(WorkDoneProgress::Begin(lsp::WorkDoneProgressBegin {
                        title,
                        cancellable,
                        message,
                        percentage,
                    }));
                }
            }
            Bar::Shown => self.move_bar(WorkDoneProgress::Report(lsp::WorkDoneProgressReport {
                cancellable,
                message,
                percentage,
            })),
        }
    }

    fn move_bar(&self, progress: WorkDoneProgress) {
        let value = lsp::ProgressParamsValue::WorkDone(progress);
        self.outbox
            .notify::<notification::Progress>(lsp::ProgressParams {
                token: progress_token(self.id),
                value,
            });
    }
}

impl Listener for Relay {
    fn hear(&mut self, event: Event) {
        match event {
            Event::Output(text) if self.client.runs => self
                .outbox
                .notify::<RunOutput>(RunOutput { id: self.id, text }),
            Event::Output(text) => self.log_lines(&text),
            Event::View(update) => self.outbox.notify::<RunView>(RunView {
                id: self.id,
                update,
            }),
            Event::Progress(progress) if self.client.shows_progress => self.show_progress(progress),
            Event::Rested(report) => self.announce(report),
            Event::Restarted => {
                self.is_resting = false;
                let (id, subject) = (self.id, self.launch.subject.clone());
                // The session's thread tells the client of an end, and the start must not overtake that.
                let (done, wait) = std::sync::mpsc::channel();
                self.session.tell(move |session| {
                    commands::begin(session, id, &subject);
                    session.outbox.notify::<RunRestarted>(Run { id });
                    _ = done.send(());
                });
                _ = wait.recv();
            }
            Event::Progress(_) | Event::Ended(_) => {}
        }
        self.outbox.wait_for_client();
    }

    fn finish(mut self, report: Report) {
        let id = self.id;
        self.session
            .tell(move |session| session.runs.stop(Some(id)));
        if !self.is_resting {
            self.announce(report);
        }
    }
}

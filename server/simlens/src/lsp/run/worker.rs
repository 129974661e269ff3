//! The process in which a model runs.

use std::io::{self, BufRead};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use simlens_base::text::Unit;
use simlens_base::{
    CompileOptions, Database, Diagnostic, FilePath, Refusal, SourceFile, TextRange, lookup,
};
use simlens_ide::Excerpt;
use simlens_sim::words::counted;
use simlens_sim::{
    Budget, Fault, Interrupt, Outcome, Override, Program, RunSettings, Site, SourceText, Stop,
};

use super::stream::{Stream, send};
use super::wire::{Event, Job, Mark, Report, RunTask, Task};
use crate::limits;
use crate::lsp::cache;
use crate::lsp::extensions::{Page, Status};
use crate::lsp::handle::{Attempt, attempt};
use crate::report::{self, Excerpts};
use crate::summary::summary;
use crate::view::Recorder;

/// How long a run that was told to stop may take to do so.
const GRACE: Duration = Duration::from_secs(2);

/// A longer value is cut, so that it does not push the source out of view.
const MAX_VALUE_CHARACTERS: usize = 100;

pub fn work() -> ExitCode {
    let mut line = String::new();
    let job = io::stdin()
        .lock()
        .read_line(&mut line)
        .ok()
        .and_then(|_| serde_json::from_str::<Job>(&line).ok());
    drop(line);
    let Some(job) = job else {
        return crate::failure::Failure::usage("`--worker` is for the language server's own use")
            .exit();
    };
    let max_memory = if let Task::Run(task) = &job.task {
        task.max_memory
    } else {
        None
    };
    let (budget, stream) = (limits::budget(max_memory), Stream::default());
    let report = match attempt(|| {
        start_threads(&budget, &stream).and_then(|()| carry_out(job, budget.clone(), &stream))
    }) {
        Attempt::Done(Ok(report) | Err(report)) => report,
        Attempt::Panicked(error) => Report::failure(error.message),
        Attempt::Cancelled => Report::cut_off(0),
    };
    end(&stream, report)
}

fn end(stream: &Stream, report: Report) -> ! {
    // The lock is kept, so that nothing follows the report.
    let mut state = stream.lock();
    state.output.close();
    state.send_view();
    send(&Event::Ended(report));
    std::process::exit(0)
}

/// An error is the report of a job that ended early.
type Ended<T> = Result<T, Report>;

fn start_threads(budget: &Budget, stream: &Stream) -> Ended<()> {
    let (budget, watched, sending) = (budget.clone(), stream.clone(), stream.clone());
    let stop_when_told = move || {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        budget.interrupt(Interrupt::Stopped);
        std::thread::sleep(GRACE);
        let steps = watched.lock().steps;
        end(&watched, Report::cut_off(steps));
    };
    let started = std::thread::Builder::new().spawn(stop_when_told);
    let started =
        started.and_then(|_| std::thread::Builder::new().spawn(move || sending.keep_sending()));
    started
        .map(drop)
        .map_err(|error| Report::failure(format!("cannot start a thread: {error}")))
}

fn carry_out(job: Job, budget: Budget, stream: &Stream) -> Ended<Report> {
    let excerpt = Excerpt::from(job.model);
    let db = excerpt.database();
    let file = excerpt
        .files
        .first()
        .and_then(|main| lookup(&db, &main.path));
    let file = file.ok_or_else(|| Report::failure("there is no file to run"))?;
    check(&db, file)?;
    let lens = file
        .language(&db)
        .runnables(&db, file)
        .into_iter()
        .find(|lens| lens.target == job.target);
    let origin = Origin {
        path: file.path(&db).clone(),
        lens: lens.map_or_else(TextRange::default, |lens| lens.range),
    };
    match job.task {
        Task::Run(task) => {
            let options = CompileOptions {
                target: job.target,
                queries: task.queries.clone(),
                ..CompileOptions::default()
            };
            run(
                &*compile(&db, file, &options, &origin)?,
                &task,
                budget,
                stream,
                &origin,
            )
        }
        Task::StateChart { with_update } => {
            let program = compile(&db, file, &CompileOptions::default(), &origin)?;
            let class = job
                .target
                .or_else(|| Some(program.state_charts().first()?.class.clone()))
                .unwrap_or_default();
            let recorder = Recorder::state_chart(&*program, &class);
            let mut recorder = recorder
                .ok_or_else(|| Report::failure(format!("there is no state chart for `{class}`")))?;
            let path = write_page(&recorder, &origin).map_err(Report::failure)?;
            let page = Page {
                path,
                update: recorder.take_update().filter(|_| with_update),
            };
            Ok(Report {
                status: Status::Finished,
                page: Some(page.into()),
                ..Report::default()
            })
        }
    }
}

fn check(db: &Database, main: SourceFile) -> Ended<()> {
    let of_file = |file| {
        simlens_ide::diagnostics(db, file)
            .into_iter()
            .filter(Diagnostic::is_error)
            .map(move |error| (file, error))
    };
    let errors: Vec<_> = simlens_ide::model_files(db, main)
        .into_iter()
        .flat_map(of_file)
        .collect();
    let Some((file, first)) = errors.first() else {
        return Ok(());
    };
    let at = file.text(db).position(first.range.start(), Unit::Character);
    let place = format!(
        "{}:{}:{}",
        main.path(db).route_to(file.path(db)),
        at.line + 1,
        at.column + 1
    );
    Err(Report::failure(format!(
        "the model has {}\n{place}: {}",
        counted(errors.len() as u64, "error"),
        first.message
    )))
}

fn compile(
    db: &Database,
    file: SourceFile,
    options: &CompileOptions,
    origin: &Origin,
) -> Ended<Arc<dyn Program>> {
    file.language(db)
        .compile(db, file, options)
        .map_err(|refusal| match refusal {
            Refusal::Query { text, diagnostics } => {
                Report::failure(report::plain(&report::query(&text, &diagnostics)).trim_end())
            }
            Refusal::Stop { stop, sources } => origin.refusal(stop, &sources),
        })
}

fn run(
    program: &dyn Program,
    task: &RunTask,
    budget: Budget,
    stream: &Stream,
    origin: &Origin,
) -> Ended<Report> {
    let settings = RunSettings {
        seed: task.seed,
        steps: task.steps,
        overrides: task
            .overrides
            .iter()
            .map(|(name, value)| Override::new(name, value))
            .collect(),
        record: task.sends_view || task.writes_page,
        budget,
        ..RunSettings::default()
    };
    let (start, unit, sources) = (Instant::now(), program.step_unit(), program.sources());
    let mut simulation = program
        .start(&settings)
        .map_err(|stop| origin.refusal(stop, sources))?;
    let recorder = settings.record.then(|| Recorder::new(program, &settings));
    {
        let mut state = stream.lock();
        (state.recorder, state.sends_view) = (recorder, task.sends_view);
        state.unit = (unit.name, settings.steps.or(unit.default_limit));
    }
    let outcome = simlens_sim::run(simulation.as_mut(), &mut stream.clone());
    let closing = summary(
        &outcome,
        unit,
        settings.seed,
        start.elapsed(),
        &simulation.remarks(),
    );
    let mut state = stream.lock();
    let mut report = origin.report(
        &outcome,
        std::mem::take(&mut state.faults),
        closing,
        sources,
    );
    let values = simulation.annotations().into_iter();
    report.values = values
        .filter_map(|value| mark(value.site, one_line(&value.text), sources))
        .collect();
    if let Some(recorder) = &mut state.recorder {
        recorder.finish(simulation.as_ref(), &outcome);
        match task.writes_page.then(|| write_page(recorder, origin)) {
            Some(Ok(path)) => report.page = Some(Page { path, update: None }.into()),
            Some(Err(error)) => report.summary += &format!("\n{error}"),
            None => {}
        }
    }
    // The process is about to end, and freeing a large model takes a while.
    std::mem::forget(simulation);
    Ok(report)
}

fn write_page(recorder: &Recorder, origin: &Origin) -> Result<std::path::PathBuf, String> {
    cache::write_page(origin.path.file_name(), &recorder.page())
        .map_err(|error| format!("cannot write the page: {error}"))
}

fn one_line(text: &str) -> String {
    let shown = text.chars().take(MAX_VALUE_CHARACTERS).map(|character| {
        if character.is_control() {
            ' '
        } else {
            character
        }
    });
    shown
        .chain(text.chars().nth(MAX_VALUE_CHARACTERS).map(|_| '…'))
        .collect()
}

fn mark(site: Site, text: String, sources: &[SourceText]) -> Option<Mark> {
    let path = &sources.get(site.source as usize)?.path;
    // The library and queries have names in angle brackets, and are not the user's files.
    (!path.starts_with('<')).then(|| Mark {
        path: path.to_string(),
        start: site.start,
        end: site.end,
        text,
    })
}

/// Where the user started the run.
struct Origin {
    path: FilePath,
    lens: TextRange,
}

impl Origin {
    /// The report of a run that did not begin.
    fn refusal(&self, stop: Stop, sources: &[SourceText]) -> Report {
        self.report(
            &Outcome {
                steps: 0,
                ending: Err(stop),
            },
            Vec::new(),
            "the run did not start".into(),
            sources,
        )
    }

    fn report(
        &self,
        outcome: &Outcome,
        mut faults: Vec<Fault>,
        closing: String,
        sources: &[SourceText],
    ) -> Report {
        let mut lines = Vec::new();
        match &outcome.ending {
            Err(Stop::Fault(fault)) => faults.push(Fault::clone(fault)),
            Err(Stop::Usage(message)) => lines.push(message.clone()),
            Ok(_) | Err(Stop::Interrupted(_)) => {}
        }
        for fault in &mut faults {
            fault.message = fault
                .message
                .replace("`--max-memory`", "the setting `maxMemory`");
        }
        let names: Vec<_> = sources.iter().map(|source| self.name(source)).collect();
        let excerpts = Excerpts {
            sources,
            names: &names,
        };
        lines.extend(
            faults
                .iter()
                .map(|fault| report::fault_line(fault, excerpts)),
        );
        let status = match outcome.ending {
            Err(Stop::Interrupted(_)) => Status::Stopped,
            _ if lines.is_empty() => Status::Finished,
            _ => Status::Failed,
        };
        lines.push(closing);
        let faults = faults
            .iter()
            .map(|fault| self.fault_mark(fault, excerpts))
            .collect();
        Report {
            status,
            steps: outcome.steps,
            summary: lines.join("\n"),
            faults,
            ..Report::default()
        }
    }

    fn name(&self, source: &SourceText) -> String {
        let path = FilePath::new(&source.path);
        if path.is_absolute() {
            self.path.route_to(&path)
        } else {
            path.to_string()
        }
    }

    /// A fault that has no place in the user's files is shown at the lens.
    fn fault_mark(&self, fault: &Fault, excerpts: Excerpts<'_>) -> Mark {
        let text = fault
            .notes
            .iter()
            .fold(fault.message.clone(), |text, note| text + "\n" + note);
        fault
            .site
            .and_then(|site| mark(site, text, excerpts.sources))
            .unwrap_or_else(|| Mark {
                path: self.path.to_string(),
                start: self.lens.start().into(),
                end: self.lens.end().into(),
                text: report::fault_line(fault, excerpts),
            })
    }
}

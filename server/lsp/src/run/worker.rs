//! The process in which a model runs.

use std::io::{self, BufRead};
use std::time::{Duration, Instant};

use simlens_base::{FilePath, TextRange};
use simlens_model::{
    BuildOptions, Bundle, CheckError, Failure, Model, NamedSources, SetupError, disk, limits,
    report,
};
use simlens_record::{Recorder, summary};
use simlens_sim::words::counted;
use simlens_sim::{
    Budget, Fault, Interrupt, Outcome, Override, RunSettings, Setting, Site, SourceText, Stop,
};

use super::stream::{Stream, send};
use super::wire::{Event, Job, Mark, Report, RunTask, Task};
use crate::cache;
use crate::extensions::{Page, Status};
use crate::handle::{Attempt, attempt};

/// How long a run that was told to stop may take to do so.
const GRACE: Duration = Duration::from_secs(2);

/// A longer value is cut, so that it does not push the source out of view.
const MAX_VALUE_CHARACTERS: usize = 100;

/// Does the job on standard input and ends the process. It returns only if there is no job.
pub fn work() -> Failure {
    let Ok((job, bundle)) = read_order(&mut io::stdin().lock()) else {
        return Failure::usage("`--worker` is for the language server's own use");
    };
    let max_memory = if let Task::Run(task) = &job.task {
        task.max_memory
    } else {
        None
    };
    let budget = limits::budget(max_memory).with_memory_setting("the setting `maxMemory`");
    let stream = Stream::default();
    let report = match attempt(|| {
        start_threads(&budget, &stream)
            .and_then(|()| carry_out(job, bundle, budget.clone(), &stream))
    }) {
        Attempt::Done(Ok(report) | Err(report)) => report,
        Attempt::Panicked(error) => Report::failure(error.message),
        Attempt::Cancelled => Report::cut_off(0),
    };
    end(&stream, report)
}

fn read_order(input: &mut impl BufRead) -> io::Result<(Job, Bundle)> {
    let mut line = String::new();
    input.read_line(&mut line)?;
    Ok((serde_json::from_str(&line)?, Bundle::read_from(input)?))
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

fn carry_out(job: Job, mut bundle: Bundle, budget: Budget, stream: &Stream) -> Ended<Report> {
    let path = bundle.path().clone();
    if let Task::Run(task) = &job.task {
        // An editor has no current folder that its user knows of.
        let folder = disk::system_path(path.sibling(".").as_str());
        bundle
            .read_override_data(&overrides(task), &folder)
            .map_err(|failure| Report::failure(failure.to_string()))?;
    }
    let checked = bundle.check().map_err(|error| first_error(&error))?;
    let mut lenses = checked.runnables().into_iter();
    let lens = lenses.find(|lens| lens.target == job.target);
    let origin = Origin {
        path,
        lens: lens.map_or_else(TextRange::default, |lens| lens.range),
    };
    let compile = |options| {
        checked
            .compile(&options)
            .map_err(|error| origin.refusal(error))
    };
    match job.task {
        Task::Run(task) => {
            let mut options = BuildOptions::default();
            (options.target, options.queries) = (job.target, task.queries.clone());
            run(&compile(options)?, &task, budget, stream, &origin)
        }
        Task::StateChart { with_update } => {
            let program = compile(BuildOptions::default())?.program;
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

fn first_error(error: &CheckError) -> Report {
    let errors = error.errors();
    let count = counted(errors.len() as u64, "error");
    let first = &errors[0];
    Report::failure(format!(
        "the model has {count}\n{}:{}:{}: {}",
        first.path, first.line, first.column, first.message
    ))
}

fn overrides(task: &RunTask) -> Vec<Override> {
    let pairs = task.overrides.iter();
    pairs
        .map(|(name, value)| Override::new(name, value))
        .collect()
}

fn run(
    model: &Model,
    task: &RunTask,
    budget: Budget,
    stream: &Stream,
    origin: &Origin,
) -> Ended<Report> {
    let settings = RunSettings {
        seed: task.seed,
        steps: task.steps,
        overrides: overrides(task),
        record: task.sends_view || task.writes_page,
        budget,
        ..RunSettings::default()
    };
    let (program, sources) = (model.program.as_ref(), &model.sources);
    let (start, unit) = (Instant::now(), program.step_unit());
    let mut driver = model
        .start(&settings)
        .map_err(|error| origin.refusal(error))?;
    let recorder = settings.record.then(|| Recorder::new(program, &settings));
    {
        let mut state = stream.lock();
        (state.recorder, state.sends_view) = (recorder, task.sends_view);
        state.unit = (unit.name, settings.steps.or(unit.default_limit));
    }
    let outcome = driver.finish(&mut stream.clone());
    let simulation = driver.simulation();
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
        .filter_map(|value| mark(value.site, one_line(&value.text), &sources.texts))
        .collect();
    if let Some(recorder) = &mut state.recorder {
        recorder.finish(simulation, &outcome);
        match task.writes_page.then(|| write_page(recorder, origin)) {
            Some(Ok(path)) => report.page = Some(Page { path, update: None }.into()),
            Some(Err(error)) => report.summary += &format!("\n{error}"),
            None => {}
        }
    }
    // The process is about to end, and freeing a large model takes a while.
    std::mem::forget(driver);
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
    fn refusal(&self, error: SetupError) -> Report {
        let (stop, sources) = match error {
            SetupError::Query(rendered) => {
                return Report::failure(report::plain(&rendered).trim_end());
            }
            SetupError::Setting(error) => {
                let name = match error.setting() {
                    Setting::Steps => "steps",
                    _ => "set",
                };
                (Stop::Usage(error.describe(name)), NamedSources::default())
            }
            SetupError::Stop { stop, sources } => (stop, sources),
        };
        let outcome = Outcome {
            steps: 0,
            ending: Err(stop),
        };
        let closing = "the run did not start".into();
        self.report(&outcome, Vec::new(), closing, &sources)
    }

    fn report(
        &self,
        outcome: &Outcome,
        mut faults: Vec<Fault>,
        closing: String,
        sources: &NamedSources,
    ) -> Report {
        let mut lines = Vec::new();
        match &outcome.ending {
            Err(Stop::Fault(fault)) => faults.push(Fault::clone(fault)),
            Err(Stop::Usage(message)) => lines.push(message.clone()),
            Ok(_) | Err(Stop::Interrupted(_)) => {}
        }
        lines.extend(faults.iter().map(|fault| sources.fault_line(fault)));
        let status = match outcome.ending {
            Err(Stop::Interrupted(_)) => Status::Stopped,
            _ if lines.is_empty() => Status::Finished,
            _ => Status::Failed,
        };
        lines.push(closing);
        let faults = faults
            .iter()
            .map(|fault| self.fault_mark(fault, sources))
            .collect();
        Report {
            status,
            steps: outcome.steps,
            summary: lines.join("\n"),
            faults,
            ..Report::default()
        }
    }

    /// A fault that has no place in the user's files is shown at the lens.
    fn fault_mark(&self, fault: &Fault, sources: &NamedSources) -> Mark {
        let text = fault
            .notes
            .iter()
            .fold(fault.message.clone(), |text, note| text + "\n" + note);
        fault
            .site
            .and_then(|site| mark(site, text, &sources.texts))
            .unwrap_or_else(|| Mark {
                path: self.path.to_string(),
                start: self.lens.start().into(),
                end: self.lens.end().into(),
                text: sources.fault_line(fault),
            })
    }
}

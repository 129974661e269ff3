//! The process in which a model runs.

use std::io::{self, BufRead};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use simlens_base::{FilePath, TextRange};
use simlens_ide::is_test_target;
use simlens_live::Command;
use simlens_model::{
    BuildOptions, Bundle, CheckError, Failure, Model, NamedSources, SetupError, disk, limits,
    report,
};
use simlens_record::{Recorder, summary};
use simlens_sim::words::counted;
use simlens_sim::{
    Budget, Fault, Interrupt, Outcome, Override, RunSettings, Setting, Simulation, Site,
    SourceText, Stop,
};

use super::live::{self, Steered};
use super::stream::{Stream, send};
use super::testing;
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
            .and_then(|commands| carry_out(job, bundle, budget.clone(), &stream, commands))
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

fn start_threads(budget: &Budget, stream: &Stream) -> Ended<Receiver<Command>> {
    let (sender, commands) = mpsc::channel();
    let (budget, watched, sending) = (budget.clone(), stream.clone(), stream.clone());
    let stop_when_told = move || {
        let lines = io::stdin().lines().map_while(Result::ok);
        for command in lines.filter_map(|line| serde_json::from_str(&line).ok()) {
            _ = sender.send(command);
        }
        drop(sender);
        budget.interrupt(Interrupt::Stopped);
        std::thread::sleep(GRACE);
        let steps = watched.lock().steps;
        end(&watched, Report::cut_off(steps));
    };
    let started = std::thread::Builder::new().spawn(stop_when_told);
    let started =
        started.and_then(|_| std::thread::Builder::new().spawn(move || sending.keep_sending()));
    started
        .map(|_| commands)
        .map_err(|error| Report::failure(format!("cannot start a thread: {error}")))
}

fn carry_out(
    job: Job,
    mut bundle: Bundle,
    budget: Budget,
    stream: &Stream,
    commands: Receiver<Command>,
) -> Ended<Report> {
    let path = bundle.path().clone();
    // An editor has no current folder that its user knows of.
    let folder = disk::system_path(path.sibling(".").as_str());
    if let Task::Run(task) = &job.task {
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
    let compile = |options: &BuildOptions| {
        checked
            .compile(options)
            .map_err(|error| origin.refusal(error))
    };
    if let Some(target) = (job.target.as_deref()).filter(|target| is_test_target(target)) {
        let test = testing::find(&checked, target)?;
        let model = compile(&BuildOptions::default())?;
        return Ok(testing::run(&checked, &model, &test, budget));
    }
    match job.task {
        Task::Run(task) => {
            let mut options = BuildOptions::default();
            (options.target, options.queries) = (job.target, task.queries.clone());
            let model = compile(&options)?;
            let base = RunSettings {
                seed: task.seed,
                steps: task.steps,
                overrides: overrides(&task),
                record: task.sends_view || task.writes_page,
                budget,
                ..RunSettings::default()
            };
            if !task.is_live {
                return run(&model, &task, &base, stream, &origin);
            }
            if task.resume.is_none() {
                // This words a refusal as that of any other run.
                model.start(&base).map_err(|error| origin.refusal(error))?;
            }
            let steered = Steered {
                checked,
                options,
                folder,
                model,
                base,
                commands,
            };
            live::serve(steered, &task, stream, &origin)?;
            Ok(Report::cut_off(stream.lock().steps))
        }
        Task::StateChart { with_update } => {
            let program = compile(&BuildOptions::default())?.program;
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
    if let Some(settings) = &task.resume {
        return settings.overrides();
    }
    let pairs = task.overrides.iter();
    pairs
        .map(|(name, value)| Override::new(name, value))
        .collect()
}

fn run(
    model: &Model,
    task: &RunTask,
    settings: &RunSettings,
    stream: &Stream,
    origin: &Origin,
) -> Ended<Report> {
    let (start, program) = (Instant::now(), model.program.as_ref());
    let mut driver = model
        .start(settings)
        .map_err(|error| origin.refusal(error))?;
    let recorder = settings.record.then(|| Recorder::new(program, settings));
    {
        let mut state = stream.lock();
        state.begin(program.step_unit(), settings.steps);
        (state.recorder, state.sends_view) = (recorder, task.sends_view);
    }
    let outcome = driver.finish(&mut stream.clone());
    let (simulation, took) = (driver.simulation(), start.elapsed());
    let mut state = stream.lock();
    let faults = std::mem::take(&mut state.faults);
    let mut report = origin.conclude(model, settings.seed, simulation, &outcome, faults, took);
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
pub struct Origin {
    pub path: FilePath,
    lens: TextRange,
}

impl Origin {
    /// The report of a run that has ended, with the last values of its variables.
    pub fn conclude(
        &self,
        model: &Model,
        seed: u64,
        simulation: &dyn Simulation,
        outcome: &Outcome,
        faults: Vec<Fault>,
        took: Duration,
    ) -> Report {
        let closing = summary(
            outcome,
            model.program.step_unit(),
            seed,
            took,
            &simulation.remarks(),
        );
        let values = simulation.annotations().into_iter();
        let at_site = |value: simlens_sim::Annotation| {
            mark(value.site, one_line(&value.text), &model.sources.texts)
        };
        Report {
            values: values.filter_map(at_site).collect(),
            ..self.report(outcome, faults, closing, &model.sources)
        }
    }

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

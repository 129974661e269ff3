mod surroundings;

use std::num::NonZeroU64;
use std::path::PathBuf;
use std::time::Instant;

use simlens_base::Engine;
use simlens_model::parse::{parse_change, parse_seed};
use simlens_model::{BuildOptions, Change, Checked, Driver, Failure, Model, disk, report};
use simlens_record::table::Table;
use simlens_record::{AgentFile, AgentSteps, Recorder, summary};
use simlens_sim::{
    Budget, Fault, Host, Interrupt, Message, Observer, Outcome, RunSettings, Simulation,
};

use super::arguments::{self, LimitArguments, ModelArguments};
use super::choices::{ChoiceArguments, warn_of_overrides};
use super::console::Console;
use crate::browser;
use crate::terminal::{self, tell};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    pub(super) model: ModelArguments,
    /// The seed of all chance in the run
    #[arg(long, value_name = "N|random", default_value = "1", value_parser = parse_seed)]
    seed: u64,
    /// End after this many SEM rounds [default: 1000], SEAL transitions [default: 100] or TBSL turns
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Change a value once this step is recorded (SEM, TBSL)
    #[arg(long, value_name = "STEP:NAME=VALUE", value_parser = parse_change)]
    pub(super) set_at: Vec<Change>,
    /// Answer a query in place of the run (SEM, FIPA SL, QuLog)
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    query: Vec<String>,
    /// The world to run, if a SEM model has several [default: the first]
    #[arg(long, value_name = "NAME")]
    world: Option<String>,
    #[command(flatten)]
    choices: ChoiceArguments,
    /// Write the observed values of each step
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a row for each agent at each step, as CSV or Parquet by the extension
    #[arg(long, value_name = "FILE")]
    agents: Option<PathBuf>,
    /// Write the agents only at every Nth step, and at the last
    #[arg(long, value_name = "N", requires = "agents", value_parser = arguments::parse_count::<NonZeroU64>)]
    every: Option<NonZeroU64>,
    /// Write a page that replays the run
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Show that page in the browser; without --html it is a temporary file
    #[arg(long)]
    pub(super) open: bool,
    /// How to run SEM; the results are the same [default: native, where that is supported]
    #[arg(long, value_parser = arguments::engine())]
    engine: Option<Engine>,
    #[command(flatten)]
    pub(super) limits: LimitArguments,
    #[command(flatten)]
    pub(super) surroundings: surroundings::SurroundingArguments,
}

impl Arguments {
    /// Compiles the model, and makes sure that the files which were asked for can be written.
    pub(super) fn compile(&self, checked: &Checked) -> Result<Model, Failure> {
        let mut options = BuildOptions::default();
        options.queries = self.query.clone();
        options.world = self.world.clone();
        options.engine = self.engine;
        let model = checked.compile(&options)?;
        for output in self.outputs() {
            arguments::check_output(checked.bundle(), output)?;
        }
        if self.csv.is_some() && !model.program.has_values() {
            let language = model.language.name();
            return Err(Failure::usage(format!(
                "{language} has no values to observe, so `--csv` does not apply"
            )));
        }
        refuse_shared_files(self)?;
        let model = model.with_choices(&self.choices.choices())?;
        warn_of_overrides(&model, &self.model.set, &[]);
        Ok(model)
    }

    pub(super) fn settings(&self, budget: Budget) -> RunSettings {
        RunSettings {
            seed: self.seed,
            steps: self.steps,
            overrides: self.model.set.clone(),
            record: self.open || self.html.is_some(),
            budget,
            ..RunSettings::default()
        }
    }

    fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.csv, &self.agents, &self.html].into_iter().flatten()
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut bundle = arguments.model.read()?;
    bundle.surround(arguments.surroundings.named())?;
    let model = arguments.compile(&arguments::check(bundle)?)?;
    let (budget, _timeout) = arguments.limits.start();
    let settings = arguments.settings(budget);
    let start = Instant::now();
    let mut driver = start_run(&model, &settings, &arguments.set_at)?;
    let mut watcher = Watcher::new(&model, &settings, arguments, &driver)?;
    watcher.console = Some(Console::open(&settings.budget));
    let outcome = driver.finish(&mut watcher);
    let simulation = driver.simulation();

    let unit = model.program.step_unit();
    let summary = summary(
        &outcome,
        unit,
        settings.seed,
        start.elapsed(),
        &simulation.remarks(),
    );
    let partly_failed = watcher.partly_failed;
    let page = watcher.save_page(simulation, &outcome, arguments);
    watcher.finish(&mut driver)?;
    let page = page?;
    if let (Ok(_), Some(change)) = (&outcome.ending, driver.pending_changes().first()) {
        tell(&report::warning(&format!(
            "the run ended before step {}, so `--set-at` did not change `{}`",
            change.step, change.value.name
        )));
    }
    // The process is about to end, and freeing a large model takes a while.
    std::mem::forget(driver);
    let failure = match outcome.ending.map_err(|stop| model.sources.failure(stop)) {
        Err(failure @ (Failure::Model(_) | Failure::TimedOut)) => {
            terminal::fail(failure);
            Some(Failure::reported())
        }
        ending => ending.err().or(partly_failed.then(Failure::reported)),
    };
    if arguments.query.is_empty() && !matches!(failure, Some(Failure::Usage(_))) {
        tell(&format!("{summary}\n"));
    }
    if let Some(page) = page.filter(|_| arguments.open) {
        browser::show(&page);
    }
    failure.map_or(Ok(()), Err)
}

/// Writes the files of a run that `watch` has shown, by doing it again in silence.
pub(super) fn write_files(
    model: &Model,
    settings: &RunSettings,
    changes: &[Change],
    arguments: &Arguments,
) -> Result<(), Failure> {
    if arguments.outputs().next().is_none() {
        return Ok(());
    }
    let settings = RunSettings {
        record: arguments.html.is_some(),
        ..settings.clone()
    };
    let mut driver = start_run(model, &settings, changes)?;
    let mut watcher = Watcher::new(model, &settings, arguments, &driver)?;
    let outcome = driver.finish(&mut watcher);
    let page = watcher.save_page(driver.simulation(), &outcome, arguments);
    watcher.finish(&mut driver).and(page.map(drop))
}

fn start_run(model: &Model, settings: &RunSettings, changes: &[Change]) -> Result<Driver, Failure> {
    let mut driver = model.start(settings)?;
    for change in changes {
        driver.schedule(change.clone())?;
    }
    Ok(driver)
}

fn refuse_shared_files(arguments: &Arguments) -> Result<(), Failure> {
    let files = [
        ("--strategy", &arguments.choices.strategy),
        ("--csv", &arguments.csv),
        ("--agents", &arguments.agents),
        ("--html", &arguments.html),
    ];
    let files: Vec<_> = files
        .iter()
        .filter_map(|(flag, path)| Some((flag, path.as_ref()?)))
        .collect();
    for (position, (_, output)) in files.iter().enumerate() {
        let mut earlier = files[..position].iter();
        if let Some((flag, _)) = earlier.find(|(_, taken)| disk::is_same_file(output, taken)) {
            return Err(Failure::file(
                "write",
                output,
                format!("it is the file of `{flag}`"),
            ));
        }
    }
    Ok(())
}

fn save_page(page: &str, arguments: &Arguments) -> Result<PathBuf, Failure> {
    match &arguments.html {
        Some(path) => match disk::replace(path, page.as_bytes()) {
            Ok(()) => Ok(path.clone()),
            Err(error) => Err(Failure::file("write", path, error)),
        },
        None => browser::save_temporary(page)
            .map_err(|error| Failure::file("write to", &std::env::temp_dir(), error)),
    }
}

/// Sends what a run does to the terminal and to the files that were asked for.
struct Watcher<'a> {
    model: &'a Model,
    settings: &'a RunSettings,
    /// Without it, the run only writes its files.
    console: Option<Console>,
    /// What the progress bar counts, and to what number.
    activity: String,
    limit: Option<u64>,
    table: Option<Table>,
    agents: Option<(AgentSteps, AgentFile)>,
    recorder: Option<Recorder>,
    write_failure: Option<Failure>,
    partly_failed: bool,
}

impl<'a> Watcher<'a> {
    fn new(
        model: &'a Model,
        settings: &'a RunSettings,
        arguments: &Arguments,
        driver: &Driver,
    ) -> Result<Self, Failure> {
        let simulation = driver.simulation();
        let create_agents = |path| {
            if simulation.agent_columns().is_empty() {
                return Err(Failure::usage(format!(
                    "this {} model has no agents to record, so `--agents` does not apply",
                    model.language.name()
                )));
            }
            let every = arguments.every.unwrap_or(NonZeroU64::MIN);
            let steps = AgentSteps::new(Some(every), model.program.as_ref(), settings);
            let file = AgentFile::create(path, simulation);
            Ok((
                steps,
                file.map_err(|error| Failure::file("write", path, error))?,
            ))
        };
        let create =
            |path| Table::create(path).map_err(|error| Failure::file("write", path, error));
        let unit = model.program.step_unit();
        Ok(Self {
            model,
            settings,
            agents: arguments.agents.as_deref().map(create_agents).transpose()?,
            table: arguments.csv.as_deref().map(create).transpose()?,
            recorder: settings.record.then(|| {
                Recorder::new(model.program.as_ref(), settings).with_changes(driver.changes())
            }),
            console: None,
            activity: unit.name.into(),
            limit: settings.steps.or(unit.default_limit),
            write_failure: None,
            partly_failed: false,
        })
    }

    fn save_page(
        &mut self,
        simulation: &dyn Simulation,
        outcome: &Outcome,
        arguments: &Arguments,
    ) -> Result<Option<PathBuf>, Failure> {
        let save = |mut recorder: Recorder| {
            recorder.finish(simulation, outcome);
            save_page(&recorder.page(), arguments)
        };
        self.recorder.take().map(save).transpose()
    }

    /// Closes every file, even if another could not be written, and gives the first failure.
    fn finish(self, driver: &mut Driver) -> Result<(), Failure> {
        let closed = self.console.map_or(Ok(()), Console::close);
        let table = self.table.map_or(Ok(()), |table| {
            let path = table.path().to_owned();
            let written = table.finish(driver.simulation().columns());
            written.map_err(|error| Failure::file("write", &path, error))
        });
        let agents = self.agents.map_or(Ok(()), |(steps, mut file)| {
            let path = file.path().to_owned();
            let last = steps
                .last(driver)
                .map_or(Ok(()), |last| file.add_step(last));
            let written = last.and_then(|()| file.finish(driver.simulation()));
            written.map_err(|error| Failure::file("write", &path, error))
        });
        self.write_failure
            .map_or(Ok(()), Err)
            .and(table)
            .and(agents)
            .and(closed)
    }

    fn write_rows(&mut self, simulation: &dyn Simulation) -> Result<(), Failure> {
        if let Some(table) = &mut self.table {
            let written = table.add_step(simulation);
            written.map_err(|error| Failure::file("write", table.path(), error))?;
        }
        if let Some((steps, file)) = &mut self.agents
            && steps.wants(simulation.steps())
        {
            let written = file.add_step(simulation);
            written.map_err(|error| Failure::file("write", file.path(), error))?;
        }
        Ok(())
    }
}

impl Host for Watcher<'_> {
    fn print(&mut self, text: &str) {
        if let Some(console) = &mut self.console {
            console.print(text);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.print(text);
        }
    }

    fn print_aside(&mut self, text: &str) {
        if let Some(console) = &mut self.console {
            console.tell(text);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.print(text);
        }
    }

    fn message(&mut self, message: Message) {
        if let Some(recorder) = &mut self.recorder {
            recorder.message(message);
        }
    }

    fn records_values(&self) -> bool {
        self.table.is_some() || self.recorder.is_some()
    }

    fn agent_event(&mut self, event: simlens_sim::AgentEvent) {
        if let Some(recorder) = &mut self.recorder {
            recorder.agent_event(event);
        }
    }

    fn read_line(&mut self) -> Option<String> {
        self.console.as_mut()?.read_line()
    }

    fn report(&mut self, fault: &Fault) {
        self.partly_failed = true;
        if let Some(console) = &mut self.console {
            console.tell(&self.model.sources.render(fault));
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.report(fault);
        }
    }

    fn progress(&mut self, activity: &str, done: u64, total: Option<u64>) {
        if let Some(console) = &mut self.console {
            console.progress(activity, done, total);
        }
    }
}

impl Observer for Watcher<'_> {
    fn observe(&mut self, simulation: &dyn Simulation) {
        if let Some(console) = &mut self.console {
            console.progress(&self.activity, simulation.steps(), self.limit);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.observe(simulation);
        }
        if (self.table.is_some() || self.agents.is_some())
            && let Err(failure) = self.write_rows(simulation)
        {
            self.write_failure.get_or_insert(failure);
            self.settings.budget.interrupt(Interrupt::Stopped);
        }
    }
}

//! A worker's run that the view steers. The process outlives the run's end, so that the model can
//! be run again with other values, or looked at, without being compiled again.

use std::path::PathBuf;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use simlens_live::{Command, Compile, Compiled, Have, Listener, Session, Settings, Setup, Viewer};
use simlens_model::{BuildOptions, Checked, Driver, Model, limits};
use simlens_sim::{Fault, Host, Observer, Outcome, RunSettings, Simulation};

use super::stream::{Stream, send};
use super::wire::{Event, Report, RunTask};
use super::worker::Origin;

/// The view is sent at most one update in this time.
const REST: Duration = Duration::from_millis(40);

pub struct Steered {
    pub checked: Checked,
    pub options: BuildOptions,
    /// Data files are named from here.
    pub folder: PathBuf,
    pub model: Model,
    pub base: RunSettings,
    pub commands: Receiver<Command>,
}

/// Returns once the server has closed the worker's input, or if the first run does not start.
pub fn serve(run: Steered, task: &RunTask, stream: &Stream, origin: &Origin) -> Result<(), Report> {
    let Steered {
        checked,
        options,
        folder,
        model,
        base,
        commands,
    } = run;
    let compiled = Compiled {
        model,
        data_parameters: checked.bundle().data_parameters(),
    };
    let queries = task.queries.iter().map(|query| format!("--query={query}"));
    let arguments = [origin.path.file_name().to_owned()]
        .into_iter()
        .chain(queries)
        .collect();
    let settings = task
        .resume
        .clone()
        .unwrap_or_else(|| Settings::new(&base, &[]));
    let setup = Setup {
        base,
        timeout: None,
        arguments,
    };
    let Session {
        mut controls,
        runner,
        viewer,
    } = Session::new(setup, settings, compiler(checked, options, folder));
    let started = match task.resume {
        Some(_) => controls.adopt(compiled),
        None => controls.load(compiled),
    };
    started.map_err(|failure| Report::failure(failure.to_string()))?;

    let no_thread = |error| Report::failure(format!("cannot start a thread: {error}"));
    limits::spawn("controls", move || {
        commands.iter().for_each(|command| controls.obey(command))
    })
    .map_err(no_thread)?;
    let mut client = Client {
        stream: stream.clone(),
        viewer,
        origin,
        runs: 0,
    };
    let (stream, viewer) = (stream.clone(), client.viewer.clone());
    limits::spawn("view", move || {
        loop {
            let have = stream.lock().have;
            viewer.wait(have, Duration::MAX);
            send_view(&viewer, &mut stream.lock().have);
            std::thread::sleep(REST);
        }
    })
    .map_err(no_thread)?;
    runner.serve(&mut client);
    Ok(())
}

/// The text stays that of the run's start. Only the data files that overrides name are read.
fn compiler(mut checked: Checked, options: BuildOptions, folder: PathBuf) -> Compile {
    Box::new(move |overrides| {
        checked.read_override_data(overrides, &folder)?;
        Ok(Compiled {
            model: checked.compile(&options)?,
            data_parameters: checked.bundle().data_parameters(),
        })
    })
}

fn send_view(viewer: &Viewer, have: &mut Have) {
    if let Some(Ok(update)) = viewer.take(have, |update| serde_json::to_value(update)) {
        send(&Event::View(update));
    }
}

struct Client<'a> {
    stream: Stream,
    viewer: Viewer,
    origin: &'a Origin,
    runs: u64,
}

impl Host for Client<'_> {
    fn print(&mut self, text: &str) {
        self.stream.print(text);
    }

    fn print_aside(&mut self, text: &str) {
        self.stream.print_aside(text);
    }

    fn report(&mut self, fault: &Fault) {
        self.stream.report(fault);
    }

    fn progress(&mut self, activity: &str, done: u64, total: Option<u64>) {
        self.stream.progress(activity, done, total);
    }
}

impl Observer for Client<'_> {
    fn observe(&mut self, simulation: &dyn Simulation) {
        self.stream.observe(simulation);
    }
}

impl Listener for Client<'_> {
    fn started(&mut self, model: &Model, settings: &RunSettings) {
        let mut state = self.stream.lock();
        state.begin(model.program.step_unit(), settings.steps);
        if self.runs > 0 {
            send(&Event::Restarted);
        }
        self.runs += 1;
    }

    fn ended(
        &mut self,
        model: &Model,
        settings: &RunSettings,
        driver: &Driver,
        outcome: &Outcome,
        took: Duration,
    ) {
        let state = &mut *self.stream.lock();
        let faults = std::mem::take(&mut state.faults);
        let report = self.origin.conclude(
            model,
            settings.seed,
            driver.simulation(),
            outcome,
            faults,
            took,
        );
        state.output.close();
        state.is_idle = true;
        send_view(&self.viewer, &mut state.have);
        send(&Event::Rested(report));
    }
}

//! `simlens watch`: the live run view in a browser, for a model that any editor saves.

mod files;
mod server;

use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use simlens_live::{Compile, Compiled, Controls, Listener, Session, Settings, Setup};
use simlens_model::{Bundle, Driver, Failure, Model, limits, report};
use simlens_record::summary;
use simlens_sim::{Budget, Fault, Host, Observer, Outcome, RunSettings, Stop};

use self::files::Watched;
use self::server::{Request, Server};
use super::arguments;
use super::run::{Arguments as RunArguments, write_files};
use crate::browser;
use crate::terminal::{self, tell};

/// The model's files are looked at this often.
const POLL: Duration = Duration::from_millis(100);

/// A page that sends more requests than this before they are done is told to wait.
const MOST_REQUESTS: usize = 256;

/// The flags whose values the view can change, and which it therefore writes itself.
const STEERED: [&str; 4] = ["--seed", "--steps", "--set", "--set-at"];

#[derive(clap::Args)]
#[group(id = "watch")]
#[command(mut_arg("open", |open| open.help("Show the view in the browser")))]
pub struct Arguments {
    #[command(flatten)]
    run: RunArguments,
    /// The port on 127.0.0.1 to listen on [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
}

pub fn run(
    Arguments {
        run: arguments,
        port,
    }: Arguments,
) -> Result<(), Failure> {
    if arguments.model.file == Path::new("-") {
        return Err(Failure::usage(
            "`watch` needs a file, since it runs each text that is saved",
        ));
    }
    let arguments = Arc::new(arguments);
    let base = arguments.settings(limits::budget(arguments.limits.max_memory));
    let settings = Settings::new(&base, &arguments.set_at);
    let watched = Arc::new(Mutex::new(Watched::default()));
    let mut compile = compiler(arguments.clone(), watched.clone());
    let first = compile(&base.overrides);
    let setup = Setup {
        base,
        timeout: arguments.limits.timeout,
        arguments: unsteered_arguments(),
    };
    let Session {
        mut controls,
        runner,
        viewer,
    } = Session::new(setup, settings, compile);
    match first {
        Ok(compiled) => controls.load(compiled)?,
        // The next save may mend the model, but not the command line.
        Err(Failure::Model(_)) => reload(&mut controls),
        Err(failure) => return Err(failure),
    }

    let (sender, requests) = mpsc::sync_channel(MOST_REQUESTS);
    let server = Server::bind(port.unwrap_or(0), viewer, sender)?;
    let signalled = Budget::default();
    limits::interrupt_on_signal(&signalled);
    super::print(format!("{}\n", server.address()))?;
    if arguments.open {
        browser::show_address(&server.address());
    }
    let no_thread = |error| Failure::usage(format!("cannot start a thread: {error}"));
    limits::spawn("server", move || server.serve()).map_err(no_thread)?;
    limits::spawn("controls", move || {
        control(controls, &requests, &watched, &signalled)
    })
    .map_err(no_thread)?;
    runner.serve(&mut Terminal {
        arguments: &arguments,
        faults: Vec::new(),
    });
    Err(Failure::Interrupted)
}

/// Reads the model afresh each time, and notes which files it then has.
fn compiler(arguments: Arc<RunArguments>, watched: Arc<Mutex<Watched>>) -> Compile {
    Box::new(move |overrides| {
        let mut watched = watched.lock().unwrap_or_else(PoisonError::into_inner);
        watched.mark_as_read();
        let mut bundle = Bundle::from_disk(&arguments.model.file, arguments.model.language)?;
        bundle.surround(arguments.surroundings.named())?;
        let has_data = bundle.read_override_data(overrides, Path::new(""));
        watched.follow(&bundle);
        has_data?;
        let checked = arguments::check(bundle)?;
        Ok(Compiled {
            model: arguments.compile(&checked)?,
            data_parameters: checked.bundle().data_parameters(),
        })
    })
}

/// Serves the page's requests and follows the files, until Ctrl-C.
fn control(
    mut controls: Controls,
    requests: &Receiver<Request>,
    watched: &Mutex<Watched>,
    signalled: &Budget,
) {
    while signalled.poll().is_ok() {
        match requests.recv_timeout(POLL) {
            Ok(Request::Steer { command }) => controls.obey(command),
            Ok(Request::Write) => {
                if let Err(failure) = files::write(&controls.edits()) {
                    controls.tell_problem(failure.to_string());
                }
            }
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(mpsc::RecvTimeoutError::Disconnected) => return,
        }
        let has_changed = watched
            .lock()
            .is_ok_and(|mut watched| watched.has_changed());
        if has_changed {
            reload(&mut controls);
        }
    }
}

fn reload(controls: &mut Controls) {
    if let Err(failure) = controls.reload() {
        terminal::fail(failure);
    }
}

/// The arguments after `watch` that `run` would need too, and that stay as they were given.
fn unsteered_arguments() -> Vec<String> {
    let all = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let mut words = all.skip(1).skip_while(|word| word != "watch").skip(1);
    let mut kept = Vec::new();
    while let Some(word) = words.next() {
        let flag = word.split('=').next().unwrap_or_default();
        if flag == "--port" || STEERED.contains(&flag) {
            if flag == word {
                words.next();
            }
        } else if word != "--open" && word != "--" {
            kept.push(word);
        }
    }
    kept
}

/// Tells how each run ended, and writes the files that were asked for. The output is in the view.
struct Terminal<'a> {
    arguments: &'a RunArguments,
    faults: Vec<Fault>,
}

impl Host for Terminal<'_> {
    fn print(&mut self, _text: &str) {}

    fn report(&mut self, fault: &Fault) {
        if self.faults.is_empty() {
            self.faults.push(fault.clone());
        }
    }
}

impl Observer for Terminal<'_> {}

impl Listener for Terminal<'_> {
    fn started(&mut self, _model: &Model, _settings: &RunSettings) {
        self.faults.clear();
    }

    fn ended(
        &mut self,
        model: &Model,
        settings: &RunSettings,
        driver: &Driver,
        outcome: &Outcome,
        took: Duration,
    ) {
        match &outcome.ending {
            Err(Stop::Fault(fault)) => self.faults.push(Fault::clone(fault)),
            Err(Stop::Usage(message)) => tell(&report::error(message)),
            Ok(_) | Err(Stop::Interrupted(_)) => {}
        }
        self.faults
            .iter()
            .for_each(|fault| tell(&model.sources.render(fault)));
        if !matches!(outcome.ending, Err(Stop::Interrupted(_)))
            && let Err(failure) = write_files(model, settings, driver.changes(), self.arguments)
        {
            terminal::fail(failure);
        }
        let (unit, remarks) = (model.program.step_unit(), driver.simulation().remarks());
        tell(&format!(
            "{}\n",
            summary(outcome, unit, settings.seed, took, &remarks)
        ));
    }
}

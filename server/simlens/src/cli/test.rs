//! `simlens test`: runs the tests that models state about themselves.
//!
//! The models are compiled side by side, and then their tests are run side by side. Results are
//! printed in the order of the files, so the output does not depend on the number of cores.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use serde_json::{Value, json};
use simlens_base::Language;
use simlens_base::markdown::visible;
use simlens_model::limits::{self, Timeout};
use simlens_model::{BuildOptions, Bundle, Failure, Model, StatedTest, Workspace, report};
use simlens_sim::{Budget, TestFailure, Verdict};

use super::arguments::{self, Format, LimitArguments};
use super::check::warn_of_closed;
use crate::terminal::{self, tell};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Run only the tests whose name has this text, in any letter case
    #[arg(short = 'k', value_name = "TEXT")]
    filter: Option<String>,
    /// The language of the files named, in place of the one that their extension stands for
    #[arg(long, value_name = "ID", ignore_case = true, value_parser = arguments::language())]
    language: Option<&'static dyn Language>,
    /// How to write the results
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    /// The most tests at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = arguments::parse_count::<NonZeroUsize>)]
    jobs: Option<NonZeroUsize>,
    #[command(flatten, next_help_heading = "Limits of each test")]
    limits: LimitArguments,
}

/// A test to run. A model that has errors and no tests is one case too, so that it is not overlooked.
struct Case {
    /// The name of the main file.
    main: String,
    test: Option<StatedTest>,
    /// `None` if the model has errors.
    model: Option<Model>,
}

struct Outcome {
    case: Case,
    failure: Option<TestFailure>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    // No test has this budget. It only says whether the user wants to stop.
    let stop = Budget::default();
    limits::interrupt_on_signal(&stop);
    let LimitArguments {
        timeout,
        max_memory,
    } = arguments.limits;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let jobs = arguments.jobs.map_or(cores, usize::from);
    let pool = Pool {
        jobs: jobs.min(limits::most_runs(&limits::budget(max_memory))),
        stop,
    };

    let filter = arguments
        .filter
        .as_deref()
        .unwrap_or_default()
        .to_lowercase();
    let mut cases = Vec::new();
    let prepare = move |(main, bundle)| prepare(main, bundle, &filter);
    pool.map(read_models(arguments)?, prepare, |(found, error)| {
        cases.extend(found);
        _ = error.map(terminal::fail);
        Ok(())
    })?;
    if cases.is_empty() {
        tell(&report::warning("no test was found"));
    }

    let mut outcomes = Vec::new();
    let work = move |case: Case| {
        let budget = limits::budget(max_memory);
        let _timeout = timeout.map(|after| Timeout::start(&budget, after));
        case.run(budget)
    };
    pool.map(cases, work, |outcome| {
        if arguments.format == Format::Human {
            super::print(outcome.in_words())?;
        }
        outcomes.push(outcome);
        Ok(())
    })?;

    let failed = outcomes.iter().filter(|one| one.failure.is_some()).count();
    let passed = outcomes.len() - failed;
    let written = super::print(match arguments.format {
        Format::Human => format!("{passed} passed, {failed} failed\n"),
        Format::Json => {
            let tests: Vec<_> = outcomes.iter().map(Outcome::as_json).collect();
            format!(
                "{}\n",
                json!({"tests": tests, "passed": passed, "failed": failed})
            )
        }
    });
    if failed > 0 {
        Err(Failure::reported())
    } else {
        written
    }
}

/// Reads the models in the languages that have tests. A file that another of them includes is no
/// model by itself.
fn read_models(arguments: &Arguments) -> Result<Vec<(String, Bundle)>, Failure> {
    let mut workspace = Workspace::new();
    let mut files = workspace.open_all(&arguments.paths, arguments.language, warn_of_closed)?;
    files.retain(|&file| {
        file.language(&workspace.db)
            .tests(&workspace.db, file)
            .is_some()
    });
    workspace.load_links(&files);
    let db = &workspace.db;
    let mut covered = std::collections::HashSet::new();
    let mut models = Vec::new();
    for file in files {
        let is_main = simlens_ide::main_files(db, file).contains(&file);
        // Files that include each other are one model, whichever of them comes first.
        if !is_main || covered.contains(&file) {
            continue;
        }
        let parts = simlens_ide::model_files(db, file);
        let bundle = match workspace.disk_path(file) {
            Some(path) => (
                workspace.name(file),
                Bundle::from_disk(path, Some(file.language(db)))?,
            ),
            None => ("-".into(), Bundle::from_database(db, file, &parts)),
        };
        models.push(bundle);
        if file.language(db).merges_includes() {
            covered.extend(parts);
        }
    }
    Ok(models)
}

/// Gives a model's cases, and its errors if it has any.
fn prepare(main: String, bundle: Bundle, filter: &str) -> (Vec<Case>, Option<Failure>) {
    let mut tests = bundle.tests();
    tests.retain(|test| test.item.name.to_lowercase().contains(filter));
    let compiled = match bundle.check() {
        Ok(_) if tests.is_empty() => return (Vec::new(), None),
        Ok(checked) => checked
            .compile(&BuildOptions::default())
            .map_err(Failure::from),
        Err(errors) => Err(errors.into()),
    };
    let case = |test| Case {
        main: main.clone(),
        test,
        model: compiled.as_ref().ok().cloned(),
    };
    let cases = match tests.is_empty() {
        true => vec![case(None)],
        false => tests.into_iter().map(Some).map(case).collect(),
    };
    (cases, compiled.err())
}

impl Case {
    fn run(self, budget: Budget) -> Outcome {
        let failure = |message: &str| TestFailure {
            message: message.into(),
            ..TestFailure::default()
        };
        let failure = match (&self.model, &self.test) {
            (Some(model), Some(test)) => match model.run_test(test, budget) {
                Some(Verdict::Passed) => None,
                Some(Verdict::Failed(failure)) => Some(failure),
                None => Some(failure("it was stopped")),
            },
            _ => Some(failure("the model has errors")),
        };
        Outcome {
            case: self,
            failure,
        }
    }
}

impl Outcome {
    fn replay(&self) -> Option<String> {
        let Case { main, test, model } = &self.case;
        model
            .as_ref()?
            .replay_command(main, test.as_ref()?, self.failure.as_ref()?)
    }

    fn in_words(&self) -> String {
        let Case { main, test, .. } = &self.case;
        let status = if self.failure.is_some() {
            "FAIL"
        } else {
            "ok  "
        };
        let mut text = match test {
            Some(StatedTest {
                file_name,
                line,
                item,
                ..
            }) => {
                let name = item.name.replace(['\n', '\r'], " ");
                let is_included = file_name != main && main != "-";
                let model = if is_included {
                    format!(" (in {main})")
                } else {
                    String::new()
                };
                format!("{status} {file_name}:{line}: {name}{model}\n")
            }
            None => format!("{status} {main}\n"),
        };
        for line in self
            .failure
            .iter()
            .flat_map(|failure| failure.message.lines())
        {
            text += &format!("     {line}\n");
        }
        if let (Some(failure), Some(command)) = (&self.failure, self.replay()) {
            let seed = failure.seed.map(|seed| format!(" with seed {seed}"));
            text += &format!("     to replay it{}: {command}\n", seed.unwrap_or_default());
        }
        visible(&text).into()
    }

    fn as_json(&self) -> Value {
        let (test, failure) = (self.case.test.as_ref(), self.failure.as_ref());
        json!({
            "model": self.case.main,
            "path": test.map_or(&self.case.main, |test| &test.file_name),
            "line": test.map(|test| test.line),
            "name": test.map(|test| &test.item.name),
            "status": if failure.is_some() { "failed" } else { "passed" },
            "message": failure.map(|failure| &failure.message),
            "seed": failure.and_then(|failure| failure.seed),
            "steps": failure.and_then(|failure| failure.steps),
            "replay": self.replay(),
        })
    }
}

struct Pool {
    jobs: usize,
    stop: Budget,
}

impl Pool {
    /// Works on the items on several threads, and gives `take` the results in the items' order.
    /// After an error the threads are left behind, since the process is about to end.
    fn map<Item: Send + 'static, Done: Send + 'static>(
        &self,
        items: Vec<Item>,
        work: impl Fn(Item) -> Done + Send + Sync + 'static,
        mut take: impl FnMut(Done) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let count = items.len();
        let shared = Arc::new((Mutex::new(items.into_iter().enumerate()), work));
        let (sender, results) = mpsc::channel();
        for number in 0..self.jobs.min(count) {
            let (shared, sender) = (shared.clone(), sender.clone());
            let started = limits::spawn("test", move || {
                let (queue, work) = &*shared;
                let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
                while let Some((position, item)) = next() {
                    _ = sender.send((position, work(item)));
                }
            });
            // Fewer threads than asked for give the same results.
            if let (Err(error), 0) = (started, number) {
                return Err(Failure::usage(format!("cannot start a thread: {error}")));
            }
        }
        drop(sender);
        let mut early = BTreeMap::new();
        for position in 0..count {
            while !early.contains_key(&position) {
                self.stop.poll().map_err(|_| Failure::Interrupted)?;
                match results.recv_timeout(Duration::from_millis(20)) {
                    Ok(result) => early.extend([result]),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(Failure::Model(report::error(
                            "a test met a fault in simlens itself",
                        )));
                    }
                }
            }
            early.remove(&position).map(&mut take).transpose()?;
        }
        Ok(())
    }
}

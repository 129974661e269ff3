//! Takes the view's commands and the model's new texts, and turns them into orders for the runner.

use std::collections::BTreeSet;
use std::path::{Component, Path};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use simlens_model::parse::parse_seed;
use simlens_model::{Change, Failure, Model};
use simlens_sim::{Budget, Interrupt, Override, RunSettings};

use crate::Settings;
use crate::parameters::{self, Edit};
use crate::shared::{Orders, Shared, Start};

/// A slower pace is a pause.
const SLOWEST_PACE: f64 = 0.01;

/// `Command` in `editors/view/src/format.ts`.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Command {
    /// Gives a parameter a value for the whole run, or with `None` the model's own.
    Set {
        name: String,
        value: Option<String>,
    },
    /// Changes a value after a step, or with `None` after the step under way.
    Change {
        name: String,
        value: String,
        step: Option<u64>,
    },
    /// Gives all parameters the model's own values.
    Reset,
    Seed {
        value: String,
    },
    Restart,
    Pause,
    Resume,
    /// Takes one more step, and pauses.
    Step,
    /// Steps a second, or with `None` as many as can be done.
    Pace {
        value: Option<f64>,
    },
    /// Takes a run that ended at its step limit so many steps further.
    Extend {
        steps: u64,
    },
    Look {
        step: u64,
        object: Option<u64>,
    },
    Stop,
}

pub struct Compiled {
    pub model: Model,
    /// The parameters that hold the path of a data file. A new value for one needs a new model.
    pub data_parameters: BTreeSet<String>,
}

/// Checks and compiles the model's present text, with the data files that the overrides name.
pub type Compile = Box<dyn FnMut(&[Override]) -> Result<Compiled, Failure> + Send>;

/// Dropping them ends the session. They compile, so they need the stack of `limits::spawn`.
pub struct Controls {
    shared: Arc<Shared>,
    compile: Compile,
    compiled: Option<Compiled>,
}

impl Controls {
    pub(crate) fn new(shared: Arc<Shared>, compile: Compile) -> Self {
        Self {
            shared,
            compile,
            compiled: None,
        }
    }

    /// Starts the first run, or fails if the settings do not fit the model.
    pub fn load(&mut self, compiled: Compiled) -> Result<(), Failure> {
        let settings = self.settings();
        self.check(&compiled.model, &settings)?;
        self.compiled = Some(compiled);
        self.restart(settings, None, false);
        Ok(())
    }

    /// Runs the model's new text, with those of the settings that still fit and still change
    /// something. If the text does not run, the old run goes on, and the view is told why.
    pub fn reload(&mut self) -> Result<(), Failure> {
        let chosen = self.settings();
        let loaded = (self.compile)(&chosen.overrides()).and_then(|new| self.adopt(new));
        if let Err(failure) = &loaded {
            let over = if self.compiled.is_some() {
                ", so this is the run before"
            } else {
                ""
            };
            self.tell_problem(format!("The model does not run{over}.\n{failure}"));
        }
        loaded
    }

    /// As [`Self::reload`], for a text that has been compiled.
    pub fn adopt(&mut self, compiled: Compiled) -> Result<(), Failure> {
        let (chosen, model) = (self.settings(), &compiled.model);
        let parameters = model.program.parameters();
        let (mut settings, mut dropped) = (chosen.clone(), Vec::new());
        if self.check(model, &settings).is_err() {
            settings = chosen.without_values();
            let overrides = chosen.overrides().into_iter().map(|value| (None, value));
            let changes = chosen
                .changes()
                .into_iter()
                .map(|change| (Some(change.step), change.value));
            for (step, value) in overrides.chain(changes) {
                let mut more = settings.clone();
                match step {
                    Some(step) => more.add(&Change {
                        step,
                        value: value.clone(),
                    }),
                    None => more.set(&value.name, Some(&value.value)),
                }
                match self.check(model, &more) {
                    Ok(()) => settings = more,
                    Err(failure) => dropped.push(format!(
                        "{}={} is left out: {failure}",
                        value.name, value.value
                    )),
                }
            }
            self.check(model, &settings)?;
        }
        for given in chosen.overrides() {
            // The same path means another file on the command line than in the source.
            if parameters::is_own(&parameters, &given)
                && !compiled.data_parameters.contains(&given.name)
            {
                settings.forget_override(&given.name);
            }
        }
        self.compiled = Some(compiled);
        self.shared.post(|board| {
            board.problem = (!dropped.is_empty()).then(|| dropped.join("\n"));
            board.live.refusal = None;
        });
        self.restart(settings, None, false);
        Ok(())
    }

    /// Shows a message over the run, until the model's text is next loaded.
    pub fn tell_problem(&self, problem: String) {
        self.shared.post(|board| board.problem = Some(problem));
    }

    /// The edits that make the values of the run that is shown the model's own.
    pub fn edits(&self) -> Vec<Edit> {
        self.shared.board().live.edits.clone()
    }

    pub fn obey(&mut self, command: Command) {
        let mut settings = self.settings();
        match command {
            Command::Set { name, value } => {
                settings.set(&name, value.as_deref());
                let outcome = self.set(settings, &name, value.as_deref());
                self.answer(&name, value.as_deref().unwrap_or_default(), outcome);
            }
            Command::Change { name, value, step } => {
                let outcome = self.change(settings, Override::new(&name, &value), step);
                self.answer(&name, &value, outcome);
            }
            Command::Seed { value } => {
                let outcome = parse_seed(&value).map_err(Failure::usage).map(|seed| {
                    settings.set_seed(seed);
                    self.restart(settings, None, true);
                });
                self.answer("", &value, outcome);
            }
            Command::Reset => {
                self.answer("", "", Ok(()));
                self.restart(settings.without_values(), None, true);
            }
            Command::Restart => self.restart(settings, Some(0), true),
            Command::Pause => self.order(|orders| orders.is_paused = true),
            Command::Resume => self.order(|orders| orders.is_paused = false),
            Command::Step if self.shared.orders().has_ended => self.extend(settings, 1),
            Command::Step => self.order(|orders| {
                orders.is_paused = true;
                orders.hurry_to = orders.hurry_to.max(orders.front) + 1;
            }),
            Command::Pace { value } => {
                self.order(|orders| orders.pace = value.map(|pace| pace.max(SLOWEST_PACE)));
            }
            Command::Extend { steps } => self.extend(settings, steps),
            Command::Look { step, object } => {
                self.shared.orders().look = Some((step, object));
                self.shared.ordered.notify_one();
            }
            Command::Stop => self.order(|orders| {
                orders.is_stopped = true;
                if !orders.has_ended {
                    self.shared.setup.base.budget.interrupt(Interrupt::Stopped);
                }
            }),
        }
    }

    fn settings(&self) -> Settings {
        self.shared.orders().settings.clone()
    }

    /// It has a budget of its own, since that of the run may be interrupted at this moment.
    fn check(&self, model: &Model, settings: &Settings) -> Result<(), Failure> {
        let base = &self.shared.setup.base;
        let budget = Budget::new(base.budget.max_memory);
        settings
            .start(
                model,
                &RunSettings {
                    budget,
                    ..base.clone()
                },
            )
            .map(drop)
    }

    fn loaded(&self) -> Result<&Compiled, Failure> {
        self.compiled
            .as_ref()
            .ok_or_else(|| Failure::usage("the model has errors"))
    }

    fn set(
        &mut self,
        mut settings: Settings,
        name: &str,
        value: Option<&str>,
    ) -> Result<(), Failure> {
        let Compiled {
            model,
            data_parameters,
        } = self.loaded()?;
        match value {
            Some(path) if data_parameters.contains(name) => {
                // A page must not be a way to read the rest of the disk.
                let is_inward = |part| matches!(part, Component::Normal(_) | Component::CurDir);
                if !Path::new(path.trim().trim_matches('"'))
                    .components()
                    .all(is_inward)
                {
                    return Err(Failure::usage(
                        "the view takes only a file in this folder or below it",
                    ));
                }
                let compiled = (self.compile)(&settings.overrides())?;
                self.check(&compiled.model, &settings)?;
                self.compiled = Some(compiled);
            }
            Some(value)
                if parameters::is_own(&model.program.parameters(), &Override::new(name, value)) =>
            {
                settings.forget_override(name);
            }
            _ => self.check(model, &settings)?,
        }
        self.restart(settings, None, true);
        Ok(())
    }

    fn change(
        &mut self,
        mut settings: Settings,
        value: Override,
        step: Option<u64>,
    ) -> Result<(), Failure> {
        self.loaded()?.model.program.check_change(&value)?;
        let mut orders = self.shared.orders();
        let is_at_front = step.is_none() || (orders.is_paused && step == Some(orders.front));
        let is_steady = orders.start.is_none() && orders.hurry_to <= orders.front;
        let step = step.unwrap_or(orders.front.max(orders.hurry_to));
        if !settings.forget_changes_after(step, &value.name) && is_at_front && is_steady {
            orders.changes.retain(|other| other.name != value.name);
            orders.changes.push(value);
            self.shared.ordered.notify_one();
        } else {
            drop(orders);
            settings.add(&Change { step, value });
            self.restart(settings, Some(step), true);
        }
        Ok(())
    }

    fn extend(&mut self, mut settings: Settings, steps: u64) {
        if !self.shared.board().live.is_at_limit {
            return;
        }
        let mut end = 0;
        self.order(|orders| (orders.is_paused, end) = (false, orders.front));
        settings.steps = Some(end.saturating_add(steps));
        self.restart(settings, Some(end), true);
    }

    /// Shows beside a control why its value was refused, or takes the last refusal away.
    fn answer(&self, name: &str, value: &str, outcome: Result<(), Failure>) {
        match outcome {
            Err(failure) => self
                .shared
                .post(|board| board.refuse(name, value, failure.to_string().trim_end())),
            // This goes out with the new run. By itself it would bring the old value back for a moment.
            Ok(()) => self.shared.board().live.refusal = None,
        }
    }

    /// Without a step to hurry to, a paused run comes back to where it stood, and another starts over.
    fn restart(&self, settings: Settings, hurry_to: Option<u64>, is_steered: bool) {
        let Some(Compiled { model, .. }) = &self.compiled else {
            return;
        };
        let mut orders = self.shared.orders();
        let stood_at = if orders.is_paused {
            orders.front.max(orders.hurry_to)
        } else {
            0
        };
        let model = model.clone();
        *orders = Orders {
            settings,
            start: Some(Start { model, is_steered }),
            hurry_to: hurry_to.unwrap_or(stood_at),
            is_paused: orders.is_paused,
            pace: orders.pace,
            ..Orders::default()
        };
        self.shared.setup.base.budget.interrupt(Interrupt::Stopped);
        self.shared.ordered.notify_one();
    }

    fn order(&self, change: impl FnOnce(&mut Orders)) {
        let mut orders = self.shared.orders();
        change(&mut orders);
        self.shared.post(|board| {
            (board.live.is_paused, board.live.pace) = (orders.is_paused, orders.pace)
        });
        self.shared.ordered.notify_one();
    }
}

impl Drop for Controls {
    fn drop(&mut self) {
        self.order(|orders| {
            orders.is_closed = true;
            self.shared.setup.base.budget.interrupt(Interrupt::Stopped);
        });
    }
}

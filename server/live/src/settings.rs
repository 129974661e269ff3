//! All that the user can choose about a run.

use serde::{Deserialize, Serialize};
use simlens_model::{Change, Driver, Failure, Model};
use simlens_sim::{Override, RunSettings};

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Settings {
    #[serde(with = "text")]
    seed: u64,
    pub(crate) steps: Option<u64>,
    /// Each name at most once.
    set: Vec<(String, String)>,
    /// In the order of their steps, and each name at most once for a step.
    set_at: Vec<(u64, String, String)>,
}

impl Settings {
    pub fn new(run: &RunSettings, changes: &[Change]) -> Self {
        let mut settings = Self {
            seed: run.seed,
            steps: run.steps,
            ..Self::default()
        };
        for Override { name, value } in &run.overrides {
            settings.set(name, Some(value));
        }
        changes.iter().for_each(|change| settings.add(change));
        settings
    }

    pub fn overrides(&self) -> Vec<Override> {
        let pairs = self.set.iter();
        pairs
            .map(|(name, value)| Override::new(name, value))
            .collect()
    }

    pub(crate) fn changes(&self) -> Vec<Change> {
        let change = |(step, name, value): &(u64, String, String)| Change {
            step: *step,
            value: Override::new(name, value),
        };
        self.set_at.iter().map(change).collect()
    }

    pub(crate) fn set_seed(&mut self, seed: u64) {
        self.seed = seed;
    }

    /// Gives a name this value for the whole run, or with `None` the model's own.
    pub(crate) fn set(&mut self, name: &str, value: Option<&str>) {
        self.set_at.retain(|(_, other, _)| other != name);
        self.set.retain(|(other, _)| other != name);
        self.set
            .extend(value.map(|value| (name.into(), value.into())));
    }

    pub(crate) fn forget_override(&mut self, name: &str) {
        self.set.retain(|(other, _)| other != name);
    }

    /// Forgets the changes of a name after a step, and tells whether there were any.
    pub(crate) fn forget_changes_after(&mut self, step: u64, name: &str) -> bool {
        let before = self.set_at.len();
        self.set_at
            .retain(|(at, other, _)| *at <= step || other != name);
        self.set_at.len() < before
    }

    pub(crate) fn add(&mut self, Change { step, value }: &Change) {
        self.set_at
            .retain(|(at, name, _)| (at, name) != (step, &value.name));
        let index = self.set_at.partition_point(|(at, ..)| at <= step);
        self.set_at
            .insert(index, (*step, value.name.clone(), value.value.clone()));
    }

    /// The same seed and step limit, with the model's own values.
    pub(crate) fn without_values(&self) -> Self {
        Self {
            seed: self.seed,
            steps: self.steps,
            ..Self::default()
        }
    }

    pub(crate) fn for_run(&self, base: &RunSettings) -> RunSettings {
        RunSettings {
            seed: self.seed,
            steps: self.steps,
            overrides: self.overrides(),
            record: true,
            ..base.clone()
        }
    }

    pub(crate) fn start(&self, model: &Model, base: &RunSettings) -> Result<Driver, Failure> {
        let mut driver = model.start(&self.for_run(base))?;
        for change in self.changes() {
            driver.schedule(change)?;
        }
        Ok(driver)
    }

    /// The command that repeats the run, for a POSIX shell.
    pub(crate) fn command_line(&self, arguments: &[String]) -> String {
        let mut words = vec!["simlens".into(), "run".into()];
        words.extend_from_slice(arguments);
        words.extend(["--seed".into(), self.seed.to_string()]);
        words.extend(
            self.steps
                .iter()
                .flat_map(|steps| ["--steps".into(), steps.to_string()]),
        );
        for (name, value) in &self.set {
            words.extend(["--set".into(), format!("{name}={value}")]);
        }
        for (step, name, value) in &self.set_at {
            words.extend(["--set-at".into(), format!("{step}:{name}={value}")]);
        }
        Vec::from_iter(words.iter().map(|word| quoted(word))).join(" ")
    }
}

fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-+=:,./".contains(letter);
    match word.chars().all(is_plain) && !word.is_empty() {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// A seed is written as text, since JavaScript's numbers cannot hold every one.
mod text {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(seed: &u64, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(seed)
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<u64, D::Error> {
        String::deserialize(from)?.parse().map_err(D::Error::custom)
    }
}

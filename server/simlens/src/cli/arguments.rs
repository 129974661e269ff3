//! The flags that several commands share.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use simlens_base::{CompileOptions, Engine, Language};
use simlens_sim::{Budget, Override};

use crate::failure::Failure;
use crate::limits::{self, Timeout};
use crate::model::Model;
use crate::report;

#[derive(Args, Clone)]
pub struct ModelArguments {
    /// The model, or - for standard input
    pub file: PathBuf,
    /// The language, in place of the one that the extension stands for
    #[arg(long, value_name = "ID", ignore_case = true, value_parser = language())]
    pub language: Option<&'static dyn Language>,
    /// Replace an initial value
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_override)]
    pub set: Vec<Override>,
}

#[derive(Args, Clone)]
pub struct LimitArguments {
    /// Give up after this time
    #[arg(long, value_name = "SECONDS", value_parser = limits::parse_seconds)]
    pub timeout: Option<Duration>,
    /// Give up past this much memory, such as 512M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = limits::parse_memory)]
    pub max_memory: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
}

impl ModelArguments {
    /// Checks and compiles the model, and shows its warnings.
    pub fn load(
        &self,
        options: &CompileOptions,
        outputs: &[Option<&Path>],
    ) -> Result<Model, Failure> {
        let model = Model::load(&self.file, self.language, options)?;
        report::tell(&model.warnings);
        outputs
            .iter()
            .flatten()
            .try_for_each(|output| model.check_output(output))?;
        Ok(model)
    }
}

impl LimitArguments {
    /// The budget of the command's one computation, which Ctrl-C and the time-out interrupt.
    pub fn start(&self) -> (Budget, Option<Timeout>) {
        let budget = limits::budget(self.max_memory);
        if self
            .max_memory
            .is_some_and(|asked| asked > budget.max_memory)
        {
            let lowered = budget.max_memory >> 20;
            let message = format!("`ulimit -v` lowers `--max-memory` to {lowered} MiB");
            report::tell(&report::warning(&message));
        }
        limits::interrupt_on_signal(&budget);
        let timeout = self.timeout.map(|after| Timeout::start(&budget, after));
        (budget, timeout)
    }
}

/// A whole number from 1 on.
pub fn parse_count<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse()
        .map_err(|_| "expected a whole number from 1 on".into())
}

pub fn language() -> impl TypedValueParser<Value = &'static dyn Language> {
    let ids = simlens_ide::languages()
        .iter()
        .map(|language| language.id());
    PossibleValuesParser::new(ids)
        .try_map(|id| simlens_ide::language_by_id(&id).ok_or("unknown language"))
}

pub fn engine() -> impl TypedValueParser<Value = Engine> {
    let choose = |name: String| {
        if name == "native" {
            Engine::Native
        } else {
            Engine::Interpreter
        }
    };
    PossibleValuesParser::new(["native", "interpreter"]).map(choose)
}

pub fn parse_override(text: &str) -> Result<Override, &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok(Override::new(name.trim(), value))
}

pub fn parse_seed(text: &str) -> Result<u64, &'static str> {
    match text {
        // Short enough to type when the run is to be repeated.
        "random" => Ok(RandomState::new().hash_one(()) % 1_000_000_000),
        _ => text
            .parse()
            .map_err(|_| "expected a whole number from 0, or `random`"),
    }
}

//! The flags that several commands share.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use simlens_base::{Engine, Language};
use simlens_model::limits::{self, Timeout};
use simlens_model::parse::{parse_memory, parse_override, parse_seconds};
use simlens_model::{BuildOptions, Bundle, Checked, Failure, Model, report};
use simlens_sim::{Budget, Override};

use crate::terminal::tell;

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
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Give up past this much memory, such as 512M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    pub max_memory: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
}

impl ModelArguments {
    /// Reads the model, with the data files that `--set` names.
    pub fn read(&self) -> Result<Bundle, Failure> {
        let mut bundle = Bundle::from_disk(&self.file, self.language)?;
        bundle.read_override_data(&self.set, Path::new(""))?;
        Ok(bundle)
    }

    /// Checks and compiles the model, and makes sure that `outputs` can be written.
    pub fn load(
        &self,
        options: &BuildOptions,
        outputs: &[Option<&Path>],
    ) -> Result<Model, Failure> {
        let checked = check(self.read()?)?;
        let model = checked.compile(options)?;
        for output in outputs.iter().flatten() {
            check_output(checked.bundle(), output)?;
        }
        Ok(model)
    }
}

/// Checks a model, and shows its warnings.
pub fn check(bundle: Bundle) -> Result<Checked, Failure> {
    let checked = bundle.check()?;
    tell(&checked.warnings());
    Ok(checked)
}

/// Refuses, before the work is done, a result that has nowhere to go or would replace the model.
pub fn check_output(bundle: &Bundle, path: &Path) -> Result<(), Failure> {
    let lacks_folder = |folder| !Path::new(".").join(folder).is_dir();
    let reason = if path == Path::new("-") {
        "standard output is taken; for a file of that name, write `./-`"
    } else if path.is_dir() {
        "it is a folder"
    } else if path.parent().is_some_and(lacks_folder) {
        "its folder does not exist"
    } else if bundle.holds(path) {
        "it is a file of the model"
    } else {
        return Ok(());
    };
    Err(Failure::file("write", path, reason))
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
            tell(&report::warning(&message));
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

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use simlens_base::Engine;
use simlens_model::BuildOptions;
use simlens_sim::{ExportFormat, RunSettings};

use super::arguments::{LimitArguments, ModelArguments};
use super::print;
use simlens_model::Failure;
use simlens_model::disk;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The format: prism for a SEAL model; dot for SEM's state charts or SEAL's states
    #[arg(long, value_name = "FORMAT", value_parser = format())]
    to: ExportFormat,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArguments,
}

fn format() -> impl TypedValueParser<Value = ExportFormat> {
    let choose = |name: String| {
        if name == "prism" {
            ExportFormat::Prism
        } else {
            ExportFormat::Dot
        }
    };
    PossibleValuesParser::new(["prism", "dot"]).map(choose)
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut options = BuildOptions::default();
    options.engine = Some(Engine::Interpreter);
    let output = (arguments.output.as_deref()).filter(|path| *path != Path::new("-"));
    let model = arguments.model.load(&options, &[output])?;
    let (budget, _timeout) = arguments.limits.start();
    let settings = RunSettings {
        overrides: arguments.model.set.clone(),
        budget,
        ..RunSettings::default()
    };
    let text = model
        .program
        .export(arguments.to, &settings)
        .map_err(|stop| model.sources.failure(stop))?;
    match output {
        Some(path) => disk::replace(path, text.as_bytes())
            .map_err(|error| Failure::file("write", path, error)),
        None => print(text),
    }
}

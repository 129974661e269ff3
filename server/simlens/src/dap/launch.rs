//! The `launch` request.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;
use simlens_base::CompileOptions;
use simlens_sim::debug::Probe;
use simlens_sim::{Override, RunSettings, Simulation};

use super::client::Client;
use super::inbox::Request;
use super::sources::{Conventions, Sources};
use crate::cli::arguments::{parse_override, parse_seed};
use crate::failure::Failure;
use crate::model::Model;
use crate::{limits, report};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Arguments {
    program: String,
    cwd: Option<PathBuf>,
    language: Option<String>,
    seed: Option<Value>,
    steps: Option<u64>,
    /// An object, or a list of `NAME=VALUE`.
    #[serde(default)]
    set: Value,
    /// One or a list.
    #[serde(default)]
    query: Value,
    world: Option<String>,
    target: Option<String>,
    #[serde(default)]
    stop_on_entry: bool,
    #[serde(default)]
    no_debug: bool,
    #[serde(default)]
    view: bool,
}

/// A model that is ready to run.
pub struct Launched {
    pub model: Model,
    pub sources: Sources,
    pub settings: RunSettings,
    pub probe: Arc<Probe>,
    pub start: Box<dyn Simulation>,
    pub stop_on_entry: bool,
    /// Whether to run without stopping anywhere.
    pub no_debug: bool,
}

pub fn launch(
    request: &Request,
    conventions: Conventions,
    client: &Client,
) -> Result<Launched, String> {
    let launched = prepare(request.arguments()?, conventions).map_err(|failure| match failure {
        Failure::Model(rendered) | Failure::Call(rendered) => report::plain(&rendered),
        Failure::Usage(message) => message,
        Failure::Interrupted | Failure::ClosedPipe => "the launch was interrupted".into(),
    });
    match &launched {
        Ok(launched) => client.output("console", &report::plain(&launched.model.warnings)),
        Err(reason) => client.output("stderr", &format!("{}\n", reason.trim_end())),
    }
    launched
}

/// The sources of a file taken as a model; none if it has errors.
pub fn sources_of(path: &Path, conventions: Conventions) -> Sources {
    let options = CompileOptions {
        debug: true,
        ..CompileOptions::default()
    };
    match load(path, None, &options) {
        Ok(model) => Sources::new(model.program.sources(), model.program.points(), conventions),
        Err(_) => Sources::new(&[], &[], conventions),
    }
}

fn prepare(arguments: Arguments, conventions: Conventions) -> Result<Launched, Failure> {
    let path = arguments
        .cwd
        .unwrap_or_default()
        .join(conventions.path(&arguments.program));
    let options = CompileOptions {
        queries: texts(&arguments.query),
        world: arguments.world,
        target: arguments.target,
        engine: None,
        debug: true,
    };
    let model = load(&path, arguments.language.as_deref(), &options)?;
    let program = &model.program;
    let probe = Arc::new(Probe::new(program.points().len()));
    let seed = arguments
        .seed
        .map_or(Ok(RunSettings::default().seed), |seed| {
            parse_seed(&text(&seed))
        });
    let settings = RunSettings {
        seed: seed.map_err(|expected| Failure::usage(format!("`seed` is wrong: {expected}")))?,
        steps: arguments.steps,
        overrides: overrides(&arguments.set)?,
        strategy: None,
        record: arguments.view,
        budget: limits::budget(None),
        probe: Some(probe.clone()),
    };
    let mut sources = Sources::new(program.sources(), program.points(), conventions);
    sources.note_spelling(&path);
    Ok(Launched {
        start: program
            .start(&settings)
            .map_err(|stop| model.failure(stop))?,
        sources,
        model,
        settings,
        probe,
        stop_on_entry: arguments.stop_on_entry && !arguments.no_debug,
        no_debug: arguments.no_debug,
    })
}

fn load(path: &Path, language: Option<&str>, options: &CompileOptions) -> Result<Model, Failure> {
    // Standard input carries the protocol, and a pipe might never end.
    if path == Path::new("-") || path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(Failure::file("read", path, "not a regular file"));
    }
    let find = |id| {
        simlens_ide::language_by_id(id)
            .ok_or_else(|| Failure::usage(format!("unknown language `{id}`")))
    };
    Model::load(path, language.map(find).transpose()?, options)
}

fn overrides(set: &Value) -> Result<Vec<Override>, Failure> {
    if let Value::Object(values) = set {
        return Ok(values
            .iter()
            .map(|(name, value)| Override::new(name, text(value)))
            .collect());
    }
    let parse = |text: &String| {
        parse_override(text)
            .map_err(|expected| Failure::usage(format!("`{text}` in `set`: {expected}")))
    };
    texts(set).iter().map(parse).collect()
}

fn texts(value: &Value) -> Vec<String> {
    match value {
        Value::Null => Vec::new(),
        Value::Array(items) => items.iter().map(text).collect(),
        one => vec![text(one)],
    }
}

fn text(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), String::from)
}

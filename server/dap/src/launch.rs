//! The `launch` request.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;
use simlens_model::parse::{parse_override, parse_seed};
use simlens_model::{BuildOptions, Bundle, Choices, Driver, Failure, Model, limits, report};
use simlens_sim::debug::Probe;
use simlens_sim::{Override, RunSettings, Setting};

use super::client::Client;
use super::inbox::Request;
use super::sources::{Conventions, Sources};
use crate::messages::Category;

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
    adapt: bool,
    strategy: Option<PathBuf>,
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
    pub stop_on_entry: bool,
    /// Whether to run without stopping anywhere.
    pub no_debug: bool,
}

pub fn launch(
    request: &Request,
    conventions: Conventions,
    client: &Client,
) -> Result<(Launched, Driver), String> {
    let launched = prepare(request.arguments()?, conventions, client);
    let launched = launched.map_err(|failure| match failure {
        Failure::Setting(error) if error.setting() == Setting::Steps => error.describe("steps"),
        Failure::Setting(error) => error.describe("set"),
        other => other.to_string(),
    });
    if let Err(reason) = &launched {
        client.output(Category::Stderr, &format!("{}\n", reason.trim_end()));
    }
    launched
}

/// The sources of a file taken as a model; none if it has errors.
pub fn sources_of(path: &Path, conventions: Conventions) -> Sources {
    let compile =
        || -> Result<Model, Failure> { Ok(load(path, None)?.check()?.compile(&debug_options())?) };
    match compile() {
        Ok(model) => Sources::new(model.program.sources(), model.program.points(), conventions),
        Err(_) => Sources::new(&[], &[], conventions),
    }
}

fn debug_options() -> BuildOptions {
    let mut options = BuildOptions::default();
    options.debug = true;
    options
}

fn prepare(
    arguments: Arguments,
    conventions: Conventions,
    client: &Client,
) -> Result<(Launched, Driver), Failure> {
    let folder = arguments.cwd.unwrap_or_default();
    let path = folder.join(conventions.path(&arguments.program));
    let overrides = overrides(&arguments.set)?;
    let mut bundle = load(&path, arguments.language.as_deref())?;
    bundle.read_override_data(&overrides, &folder)?;
    let checked = bundle.check()?;
    let mut options = debug_options();
    options.queries = texts(&arguments.query);
    options.world = arguments.world;
    options.target = arguments.target;
    let mut model = checked.compile(&options)?;
    if arguments.adapt {
        model = model.with_choices(&Choices::Adaptive)?;
    }
    if let Some(strategy) = arguments.strategy {
        model = model.with_choices(&Choices::Strategy(folder.join(strategy)))?;
    }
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
        overrides,
        strategy: None,
        record: arguments.view,
        budget: limits::budget(None),
        probe: Some(probe.clone()),
    };
    let mut sources = Sources::new(program.sources(), program.points(), conventions);
    sources.note_spelling(&path);
    let driver = model.start(&settings)?.with_history();
    client.output(Category::Console, &report::plain(&checked.warnings()));
    let launched = Launched {
        sources,
        model,
        settings,
        probe,
        stop_on_entry: arguments.stop_on_entry && !arguments.no_debug,
        no_debug: arguments.no_debug,
    };
    Ok((launched, driver))
}

fn load(path: &Path, language: Option<&str>) -> Result<Bundle, Failure> {
    // Standard input carries the protocol, and a pipe might never end.
    if path == Path::new("-") || path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(Failure::file("read", path, "not a regular file"));
    }
    let find = |id| {
        simlens_ide::language_by_id(id)
            .ok_or_else(|| Failure::usage(format!("unknown language `{id}`")))
    };
    Bundle::from_disk(path, language.map(find).transpose()?)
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

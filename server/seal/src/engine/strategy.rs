//! Strategy files: what `verify --strategy` writes and `run --strategy` follows.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use simlens_sim::Stop;

use super::moves::{Move, Options};
use super::state::State;
use super::world::World;
use crate::model::{Join, Part, Target, Type};

const VERSION: u64 = 1;

/// What to do in one state. Instances are numbered from left to right in that state alone.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    /// The transitions so far; `None` if the target is unbounded.
    step: Option<u64>,
    state: Map<String, Value>,
    /// The environment in postfix order, where instances can come and go.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    system: Option<String>,
    action: String,
    moves: Map<String, Value>,
    value: f64,
}

#[derive(Deserialize)]
struct Heading {
    version: u64,
    model: String,
}

#[derive(Deserialize)]
struct Body {
    choices: Vec<Entry>,
}

pub struct Strategy(FxHashMap<(Option<u64>, String), Entry>);

impl Entry {
    /// `world` is newly made from the state.
    pub fn new(world: &World, step: Option<u64>, moves: &[&Move], value: f64) -> Self {
        let (state, system) = describe(world);
        let action = moves
            .first()
            .map_or("", |first| world.model.action_name(first.action))
            .to_owned();
        let moves = moves
            .iter()
            .map(|one| (world.name(one.position).to_owned(), one.group.number.into()))
            .collect();
        Self {
            step,
            state,
            system,
            action,
            moves,
            value,
        }
    }

    fn moves<'o, 'a>(&self, world: &World, options: &'o Options<'a>) -> Option<Vec<&'o Move<'a>>> {
        let action = world.model.actions.get_index_of(&self.action)?;
        let is_listed = |one: &&Move| {
            one.action == action
                && self
                    .moves
                    .get(world.name(one.position))
                    .is_some_and(|group| *group == one.group.number)
        };
        let moves: Vec<_> = options.moves.iter().filter(is_listed).collect();
        let positions: Vec<_> = moves.iter().map(|one| one.position).collect();
        (moves.len() == self.moves.len() && options.choices.allows(action, &positions))
            .then_some(moves)
    }
}

/// Makes the text of a file, with one line for each entry.
pub struct Writer {
    text: String,
    is_empty: bool,
}

impl Writer {
    pub fn new(fingerprint: &str, target: &Target, minimise: bool, value: f64) -> Self {
        let heading = [
            ("version", json!(VERSION)),
            ("model", json!(fingerprint)),
            ("target", json!(target.text)),
            ("steps", json!(target.steps)),
            ("attains", json!(if minimise { "min" } else { "max" })),
            ("value", json!(value)),
        ];
        let fields: String = heading
            .map(|(name, value)| format!("  \"{name}\": {value},\n"))
            .concat();
        Self {
            text: format!("{{\n{fields}  \"choices\": ["),
            is_empty: true,
        }
    }

    pub fn add(&mut self, entry: &Entry) {
        let comma = if std::mem::take(&mut self.is_empty) {
            ""
        } else {
            ","
        };
        _ = write!(self.text, "{comma}\n    {}", json!(entry));
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    pub fn finish(self) -> String {
        self.text + "\n  ]\n}\n"
    }
}

impl Strategy {
    pub fn read(text: &str, fingerprint: &str) -> Result<Self, Stop> {
        let unreadable = |error| {
            Stop::Usage(format!(
                "the strategy file is not one that `simlens verify` writes: {error}"
            ))
        };
        let text = text.trim_start_matches('\u{feff}');
        let heading: Heading = serde_json::from_str(text).map_err(unreadable)?;
        if heading.version != VERSION {
            let version = heading.version;
            return Err(Stop::Usage(format!(
                "the strategy file has version {version}, and this simlens reads version {VERSION}"
            )));
        }
        if heading.model != fingerprint {
            return Err(Stop::Usage("the strategy was made for another model; make it again with `simlens verify --strategy`".into()));
        }
        let body: Body = serde_json::from_str(text).map_err(unreadable)?;
        let keyed = |mut entry: Entry| {
            (
                (
                    entry.step,
                    key(std::mem::take(&mut entry.state), entry.system.take()),
                ),
                entry,
            )
        };
        Ok(Self(body.choices.into_iter().map(keyed).collect()))
    }

    /// The moves of the file's choice, if it has one here.
    pub fn choose<'o, 'a>(
        &self,
        world: &World,
        options: &'o Options<'a>,
    ) -> Result<Option<Vec<&'o Move<'a>>>, Stop> {
        let renumbered = World::new(&world.model, State::clone(&world.state));
        let (state, system) = describe(&renumbered);
        let key = key(state, system);
        let Some(entry) = self
            .0
            .get(&(Some(world.step), key.clone()))
            .or_else(|| self.0.get(&(None, key)))
        else {
            return Ok(None);
        };
        let refusal = || {
            Stop::Usage(format!(
                "the strategy's choice of `{}` is not possible at step {}",
                entry.action, world.step
            ))
        };
        entry
            .moves(&renumbered, options)
            .map(Some)
            .ok_or_else(refusal)
    }
}

fn describe(world: &World) -> (Map<String, Value>, Option<String>) {
    let mut state = Map::new();
    for position in world.positions() {
        for (name, variable, stored) in world.variables(position) {
            let value = match variable.kind {
                Type::Bool => json!(stored != 0),
                Type::Int => json!(stored),
                Type::Float => json!(variable.to_double(stored)),
            };
            state.insert(format!("{}.{name}", world.name(position)), value);
        }
    }
    let model = &world.model;
    let part = |part: &Part<usize>| match part {
        Part::Instance(module) => model.modules[*module].name.clone(),
        Part::Join(Join::Shared) => "||".into(),
        Part::Join(Join::On(actions)) => {
            let names: Vec<_> = actions
                .iter()
                .map(|action| model.action_name(*action))
                .collect();
            format!("|{{{}}}|", names.join(","))
        }
    };
    let system = || {
        world
            .state
            .system
            .environment
            .iter()
            .map(part)
            .collect::<Vec<_>>()
            .join(" ")
    };
    (state, model.is_dynamic().then(system))
}

/// The same for a state whose file another tool has rewritten, in another order or with `2` for `2.0`.
fn key(mut state: Map<String, Value>, system: Option<String>) -> String {
    state.sort_keys();
    let mut key = system.unwrap_or_default();
    for (name, value) in state {
        _ = match value.as_f64().filter(|_| value.is_f64()) {
            Some(float) => write!(key, " {name}={float}"),
            None => write!(key, " {name}={value}"),
        };
    }
    key
}

//! Strategy files: what `verify --strategy` writes and `run --strategy` follows.
//!
//! A file can have millions of entries. It is read as a stream, and only a hash of each state is
//! kept with the number of its choice, which takes less memory than the entry's text.

use std::fmt::{self, Write};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader, Read};

use indexmap::IndexSet;
use serde::de::{DeserializeSeed, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value, json};
use simlens_sim::{Setting, SettingError, Stop};

use super::control::{Controller, Decision};
use super::moves::{Move, Options};
use super::plan::Picks;
use super::setup::Setup;
use super::state::State;
use super::world::World;
use crate::model::{Extreme, Join, Part, Target, Type};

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
    value: Value,
}

/// An action, with the name and the group of each instance that moves.
#[derive(PartialEq, Eq, Hash)]
struct Choice {
    action: String,
    moves: Vec<(String, Option<u64>)>,
}

/// 128 bits of a hash of a step and a state, so that two of them never meet by chance.
type StateHash = [u32; 4];

#[derive(Default)]
pub struct Strategy {
    /// Sorted. Each has the position of its choice.
    entries: Vec<(StateHash, u32)>,
    choices: IndexSet<Choice>,
}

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
            value: number(value),
        }
    }
}

impl Choice {
    fn picks(&self, world: &World, options: &Options) -> Option<Picks> {
        let action = world.model.actions.get_index_of(&self.action)?;
        let is_listed = |pick: &usize| {
            let one = &options.moves[*pick];
            let group = Some(one.group.number as u64);
            let mut listed = self.moves.iter();
            one.action == action
                && listed.any(|(name, other)| *other == group && name == world.name(one.position))
        };
        let picks: Picks = (0..options.moves.len()).filter(is_listed).collect();
        let positions: Vec<_> = picks
            .iter()
            .map(|pick| options.moves[*pick].position)
            .collect();
        (picks.len() == self.moves.len() && options.choices.allows(action, &positions))
            .then_some(picks)
    }
}

/// A value in JSON, which has no number for infinity.
pub fn number(value: f64) -> Value {
    if value.is_infinite() {
        json!("infinity")
    } else {
        json!(value)
    }
}

/// Makes the text of a file, with one line for each entry.
pub struct Writer {
    text: String,
    is_empty: bool,
}

impl Writer {
    pub fn new(fingerprint: &str, target: &Target, extreme: Extreme, value: f64) -> Self {
        let heading = [
            ("version", json!(VERSION)),
            ("model", json!(fingerprint)),
            ("target", json!(target.text)),
            ("steps", json!(target.steps)),
            ("attains", json!(extreme.name())),
            ("value", number(value)),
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
    pub fn read(file: &mut dyn Read, fingerprint: &str) -> Result<Self, SettingError> {
        let mut file = BufReader::new(file);
        if (file.fill_buf()).is_ok_and(|start| start.starts_with("\u{feff}".as_bytes())) {
            file.consume(3);
        }
        let mut reader = Reader {
            fingerprint,
            strategy: Self::default(),
            refusal: None,
        };
        let mut json = serde_json::Deserializer::from_reader(file);
        if let Err(error) = json.deserialize_map(&mut reader).and_then(|()| json.end()) {
            let reason = reader.refusal.unwrap_or_else(|| {
                if error.is_io() {
                    format!("the strategy file cannot be read: {error}")
                } else {
                    format!("the strategy file is not one that `simlens verify` writes: {error}")
                }
            });
            return Err(SettingError::unfit(Setting::Strategy, reason));
        }
        reader.strategy.entries.sort_unstable();
        Ok(reader.strategy)
    }

    fn find(&self, step: Option<u64>, key: &str) -> Option<&Choice> {
        let hash = state_hash(step, key);
        let found = self.entries.binary_search_by_key(&hash, |(hash, _)| *hash);
        self.choices.get_index(self.entries[found.ok()?].1 as usize)
    }
}

impl Controller for Strategy {
    fn decide(&self, _setup: &Setup, world: &World, options: &Options) -> Result<Decision, Stop> {
        let renumbered = World::new(&world.model, State::clone(&world.state));
        let (state, system) = describe(&renumbered);
        let key = key(state, system);
        let Some(choice) = (self.find(Some(world.step), &key)).or_else(|| self.find(None, &key))
        else {
            return Ok(Decision::NoChoiceListed);
        };
        let refusal = || {
            Stop::Usage(format!(
                "the strategy's choice of `{}` is not possible at step {}",
                choice.action, world.step
            ))
        };
        let picks = choice.picks(&renumbered, options).ok_or_else(refusal)?;
        Ok(Decision::Moves(picks))
    }
}

/// Visits the fields of a file, and then the entries of its `choices`.
struct Reader<'a> {
    fingerprint: &'a str,
    strategy: Strategy,
    /// Why a file that is well-formed so far cannot be used.
    refusal: Option<String>,
}

impl<'de> Visitor<'de> for &mut Reader<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a strategy")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        let mut missing = vec!["version", "model", "choices"];
        while let Some(name) = fields.next_key::<String>()? {
            missing.retain(|other| *other != name);
            match name.as_str() {
                "version" => {
                    let version: u64 = fields.next_value()?;
                    self.refusal = (version != VERSION).then(|| {
                        format!("the strategy file has version {version}, and this simlens reads version {VERSION}")
                    });
                }
                "model" => {
                    self.refusal = (fields.next_value::<String>()? != self.fingerprint).then(|| {
                        "the strategy was made for another model; make it again with `simlens verify --strategy`".into()
                    });
                }
                "choices" => fields.next_value_seed(&mut self.strategy)?,
                _ => _ = fields.next_value::<IgnoredAny>()?,
            }
            if let Some(refusal) = &self.refusal {
                return Err(Error::custom(refusal));
            }
        }
        missing
            .first()
            .map_or(Ok(()), |name| Err(Error::missing_field(name)))
    }
}

impl<'de> DeserializeSeed<'de> for &mut Strategy {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for &mut Strategy {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of choices")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while let Some(entry) = entries.next_element::<Entry>()? {
            let moves = entry.moves.into_iter();
            let (choice, _) = self.choices.insert_full(Choice {
                action: entry.action,
                moves: moves.map(|(name, group)| (name, group.as_u64())).collect(),
            });
            let hash = state_hash(entry.step, &key(entry.state, entry.system));
            self.entries.push((hash, choice as u32));
        }
        Ok(())
    }
}

fn state_hash(step: Option<u64>, key: &str) -> StateHash {
    let [high, low] = [0u8, 1].map(|salt| {
        let mut hasher = DefaultHasher::new();
        (salt, step, key).hash(&mut hasher);
        hasher.finish()
    });
    [high >> 32, high, low >> 32, low].map(|word| word as u32)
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

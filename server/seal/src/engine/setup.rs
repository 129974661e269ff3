//! A model with the settings of one call, and the making of instances.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::did_you_mean;
use simlens_base::text::plain_name;
use simlens_sim::{Budget, Override, Setting, SettingError, Stop};

use super::state::{State, System, working_bytes};
use crate::model::big::{self, Big};
use crate::model::{Creation, Model, ModuleId, Part, Scope, Type, exact, fault, instances};
use crate::syntax::tokens::{TokenKind, tokens};

#[derive(Clone)]
pub struct Setup {
    pub model: Arc<Model>,
    pub budget: Budget,
    /// Stored values that replace declared ones.
    overrides: FxHashMap<(ModuleId, usize), i64>,
    /// Tells of each override that had to be rounded to its variable's grid.
    pub warnings: Vec<String>,
}

/// A stored value that replaces the initial one of a variable in a single instance.
#[derive(Clone, Copy)]
pub struct Replacement {
    pub position: usize,
    pub variable: usize,
    pub stored: i64,
}

impl Setup {
    /// `model` has been checked with the overrides of constants, so those are passed over here.
    pub fn new(
        model: &Arc<Model>,
        overrides: &[Override],
        budget: &Budget,
    ) -> Result<Self, SettingError> {
        let mut setup = Self::plain(model, budget);
        for (name, value) in latest(overrides) {
            if !model.constants.contains_key(&*plain_name(name)) {
                let refusal = |reason| SettingError::unfit(Setting::Overrides, reason);
                setup.add_override(name, value).map_err(refusal)?;
            }
        }
        Ok(setup)
    }

    /// The model as it is written.
    pub fn plain(model: &Arc<Model>, budget: &Budget) -> Self {
        Self {
            model: model.clone(),
            budget: budget.clone(),
            overrides: FxHashMap::default(),
            warnings: Vec::new(),
        }
    }

    fn add_override(&mut self, name: &str, text: &str) -> Result<(), String> {
        let model = &*self.model;
        let found = plain_name(name)
            .split_once('.')
            .and_then(|(module, variable)| {
                let module = *model.module_ids.get(module)?;
                let (index, _, variable) = model.modules[module].variables.get_full(variable)?;
                Some(((module, index), variable))
            });
        let (key, variable) = found.ok_or_else(|| unknown_override(model, name))?;
        let refusal = |reason: String| format!("cannot set `{name}` to `{text}`: {reason}");
        let value = big::to_exact(&read_value(name, variable.kind, text)?);
        let stored = value.and_then(|value| variable.snap(value));
        let stored = stored.ok_or_else(|| refusal("a variable holds at most 64 bits".into()))?;
        if !variable.admits(stored) {
            return Err(refusal(format!("its range is {}", variable.show_range())));
        }
        if let Some(value) = value.filter(|value| variable.grid().value(stored) != Some(*value)) {
            self.warnings.push(format!(
                "`{name}` is set to {}, which its grid rounds up to {}; a `const` keeps any value",
                exact::show(value),
                variable.show(stored)
            ));
        }
        self.overrides.insert(key, stored);
        Ok(())
    }

    pub fn initial_state(&self) -> Result<State, Stop> {
        // The checker has made these very instances, so only a setting can be at fault.
        self.initial_state_with(&[]).map_err(|stop| match stop {
            Stop::Fault(fault) if fault.site.is_some() => {
                Stop::Usage(format!("with these settings, {}", fault.message))
            }
            other => other,
        })
    }

    pub fn initial_state_with(&self, replacements: &[Replacement]) -> Result<State, Stop> {
        let model = &*self.model;
        let subject = model
            .subject
            .ok_or_else(|| Stop::Usage("the model has no subject".into()))?;
        self.check_memory(working_bytes(model, model.initial_modules()))?;
        let first = Creation {
            module: subject,
            arguments: Vec::new(),
        };
        let mut values = Vec::new();
        let creations = std::iter::once(&first).chain(instances(&model.environment));
        for (position, creation) in creations.enumerate() {
            let replaced = |variable| {
                let mut all = replacements.iter();
                all.find(|one| (one.position, one.variable) == (position, variable))
                    .map(|one| one.stored)
            };
            let mut scope = Scope::alone(&[], &self.budget);
            self.create_with(creation, replaced, &mut scope, &mut values)?;
        }
        let system = System::new(model, subject, modules_of(&model.environment));
        Ok(State {
            system: Arc::new(system),
            values,
        })
    }

    /// Appends the values of a new instance, whose arguments are evaluated in `scope`.
    pub fn create(
        &self,
        creation: &Creation,
        scope: &mut Scope,
        values: &mut Vec<i64>,
    ) -> Result<(), Stop> {
        self.create_with(creation, |_| None, scope, values)
    }

    fn create_with(
        &self,
        creation: &Creation,
        replaced: impl Fn(usize) -> Option<i64>,
        scope: &mut Scope,
        values: &mut Vec<i64>,
    ) -> Result<(), Stop> {
        let module = &self.model.modules[creation.module];
        let start = values.len();
        for (index, (name, variable)) in module.variables.iter().enumerate() {
            let declared = variable.initial_range;
            let (stored, range) = match (
                replaced(index),
                creation.arguments.get(index),
                self.overrides.get(&(creation.module, index)).copied(),
            ) {
                (Some(stored), ..) | (None, None, Some(stored)) => (stored, declared),
                (None, Some((term, range)), _) => (variable.store(term, *range, scope)?, *range),
                (None, None, None) => {
                    let mut earlier = Scope::alone(&values[start..], &self.budget);
                    let stored = variable.store(&variable.initial, declared, &mut earlier)?;
                    (stored, declared)
                }
            };
            variable.check(stored, range, || format!("{}.{name}", module.name))?;
            values.push(stored);
        }
        Ok(())
    }

    pub fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.budget.max_memory {
            return Err(simlens_sim::Fault::new(None, self.budget.memory_message()).into());
        }
        Ok(())
    }

    /// Refuses a model with an int that has no range. `verb` is as in `verified`.
    pub fn require_ranges(&self, verb: &str) -> Result<(), Stop> {
        for module in &self.model.modules {
            if let Some((name, variable)) = module
                .variables
                .iter()
                .find(|(_, variable)| variable.bounds().is_none())
            {
                let name = format!("{}.{name}", module.name);
                let refusal = fault(
                    variable.name_range,
                    format!("the model cannot be {verb}, because `{name}` has no range"),
                );
                return Err(refusal
                    .with_note(format!("add one to `ranges`, such as `{name} in [0, 10]`"))
                    .into());
            }
        }
        Ok(())
    }
}

pub fn modules_of(parts: &[Part<Creation>]) -> Vec<Part<ModuleId>> {
    parts
        .iter()
        .map(|part| part.map(|creation| creation.module))
        .collect()
}

/// The names and values of overrides. Of two with one name, the later counts.
pub fn latest(overrides: &[Override]) -> indexmap::IndexMap<&str, &str> {
    let pairs = overrides.iter();
    pairs
        .map(|given| (given.name.trim(), given.value.trim()))
        .collect()
}

fn unknown_override(model: &Model, name: &str) -> String {
    let variables = model.modules.iter().flat_map(|module| {
        module
            .variables
            .keys()
            .map(|variable| format!("{}.{variable}", module.name))
    });
    let known: Vec<_> = model.constants.keys().cloned().chain(variables).collect();
    let advice = match known
        .iter()
        .find(|known| known.rsplit('.').next() == name.rsplit('.').next())
    {
        Some(whole) => format!("; did you mean `{whole}`?"),
        None => did_you_mean(name, known.iter().map(String::as_str)),
    };
    format!("cannot set `{name}`: the model has no such constant or `module.variable`{advice}")
}

/// Reads the value of an override for `name`. A bool is 0 or 1.
pub fn read_value(name: &str, kind: Type, text: &str) -> Result<Big, String> {
    let whole = |value: i64| big::from_exact(value.into());
    let value = match (kind, text) {
        (Type::Bool, "true" | "tt") => Some(whole(1)),
        (Type::Bool, "false" | "ff") => Some(whole(0)),
        (Type::Bool, _) => None,
        (Type::Int, _) => (text.parse().ok().filter(|value| *value != i64::MIN)).map(whole),
        (Type::Float, _) => {
            let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
            tokens(digits)
                .next()
                .filter(|token| token.kind == TokenKind::Number && token.text == digits)
                .and_then(|_| big::parse(digits))
                .map(|value| if text.starts_with('-') { -value } else { value })
        }
    };
    let kind = kind.with_article();
    value.ok_or_else(|| format!("cannot set `{name}` to `{text}`: it is {kind}"))
}

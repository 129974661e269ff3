//! A model with the settings of one call, and the making of instances.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::did_you_mean;
use simlens_base::text::plain_name;
use simlens_sim::{Budget, Override, Stop};

use super::state::{State, System, working_bytes};
use crate::model::{
    Creation, Model, ModuleId, Part, Scope, Type, Variable, exact, fault, instances,
};
use crate::syntax::tokens::{TokenKind, tokens};

#[derive(Clone)]
pub struct Setup {
    pub model: Arc<Model>,
    pub budget: Budget,
    /// Stored values that replace declared ones.
    overrides: FxHashMap<(ModuleId, usize), i64>,
}

impl Setup {
    pub fn new(model: &Arc<Model>, overrides: &[Override], budget: &Budget) -> Result<Self, Stop> {
        let latest: indexmap::IndexMap<_, _> = overrides
            .iter()
            .map(|given| (given.name.trim(), given.value.trim()))
            .collect();
        let overrides = latest
            .into_iter()
            .map(|(name, value)| read_override(model, name, value));
        let overrides = overrides.collect::<Result<_, _>>().map_err(Stop::Usage)?;
        Ok(Self {
            model: model.clone(),
            budget: budget.clone(),
            overrides,
        })
    }

    pub fn initial_state(&self) -> Result<State, Stop> {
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
        for creation in std::iter::once(&first).chain(instances(&model.environment)) {
            // The checker has made these very instances, so only a setting can be at fault.
            self.create(creation, &mut Scope::alone(&[], &self.budget), &mut values)
                .map_err(|stop| match stop {
                    Stop::Fault(fault) => {
                        Stop::Usage(format!("with these settings, {}", fault.message))
                    }
                    other => other,
                })?;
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
        let module = &self.model.modules[creation.module];
        let start = values.len();
        for (index, (name, variable)) in module.variables.iter().enumerate() {
            let declared = variable.initial_range;
            let (stored, range) = match (
                creation.arguments.get(index),
                self.overrides.get(&(creation.module, index)),
            ) {
                (Some((argument, range)), _) => (variable.store(argument, *range, scope)?, *range),
                (None, Some(stored)) => (*stored, declared),
                (None, None) => {
                    let mut earlier = Scope::alone(&values[start..], &self.budget);
                    (
                        variable.store(&variable.initial, declared, &mut earlier)?,
                        declared,
                    )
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

fn read_override(
    model: &Model,
    name: &str,
    value: &str,
) -> Result<((ModuleId, usize), i64), String> {
    let found = plain_name(name)
        .split_once('.')
        .and_then(|(module, variable)| {
            let module = *model.module_ids.get(module)?;
            let (index, _, variable) = model.modules[module].variables.get_full(variable)?;
            Some(((module, index), variable))
        });
    let (key, variable) = found.ok_or_else(|| unknown_override(model, name))?;
    let kind = variable.kind.with_article();
    let stored = read_value(variable, value)
        .ok_or_else(|| format!("cannot set `{name}` to `{value}`: it is {kind}"))?;
    if !variable.admits(stored) {
        return Err(format!(
            "cannot set `{name}` to `{value}`: its range is {}",
            variable.show_range()
        ));
    }
    Ok((key, stored))
}

fn unknown_override(model: &Model, name: &str) -> String {
    let variables = model.modules.iter().flat_map(|module| {
        module
            .variables
            .keys()
            .map(|variable| format!("{}.{variable}", module.name))
    });
    let known: Vec<_> = variables.collect();
    let advice = match known
        .iter()
        .find(|known| known.rsplit('.').next() == name.rsplit('.').next())
    {
        Some(whole) => format!("; did you mean `{whole}`?"),
        None => did_you_mean(name, known.iter().map(String::as_str)),
    };
    format!("cannot set `{name}`: the model has no such `module.variable`{advice}")
}

fn read_value(variable: &Variable, text: &str) -> Option<i64> {
    match (variable.kind, text) {
        (Type::Bool, "true" | "tt") => Some(1),
        (Type::Bool, "false" | "ff") => Some(0),
        (Type::Bool, _) => None,
        (Type::Int, _) => text.parse().ok().filter(|value| *value != i64::MIN),
        (Type::Float, _) => {
            let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
            tokens(digits)
                .next()
                .filter(|token| token.kind == TokenKind::Number && token.text == digits)?;
            let value = exact::parse(digits)?;
            variable.snap(if text.starts_with('-') { -value } else { value })
        }
    }
}

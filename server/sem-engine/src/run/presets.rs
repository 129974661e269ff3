//! The variables that can be set from outside: in place of their initialisers, or during a run.

use rustc_hash::FxHashMap;
use simlens_sim::words::shortened;
use simlens_sim::{Override, Parameter, ParameterKind, Setting, SettingError};

use super::literal::{Literal, Misfit, can_be_written};
use super::observe::Source;
use crate::ir::{Constant, Model, Read, Type, Variable};
use crate::runtime::{Schema, State};

/// The values that stand in for initialisers.
#[derive(Clone, Default)]
pub(crate) struct Presets {
    values: FxHashMap<Source, Literal>,
    /// For each of the model's reads, the position of the replacement that an override has named.
    pub(super) replacements: Vec<Option<usize>>,
}

/// A new value for a variable of a run that is under way.
pub(crate) struct Change(Source, Literal);

impl Presets {
    pub fn new(schema: &Schema, overrides: &[Override]) -> Result<Self, SettingError> {
        let preset = |Override { name, value }: &Override| {
            let source = find(&schema.model, name)?;
            Ok((
                source,
                parse(schema, source.variable(&schema.model), value)?,
            ))
        };
        let unfit = |reason: String| SettingError::unfit(Setting::Overrides, reason);
        let values: Result<_, String> = overrides.iter().map(preset).collect();
        let reads = schema.model.reads.iter();
        let replacements: Result<_, _> = reads
            .map(|read| replacement(&schema.model, read, overrides))
            .collect();
        Ok(Self {
            values: values.map_err(unfit)?,
            replacements: replacements.map_err(unfit)?,
        })
    }

    pub(super) fn get(&self, source: Source) -> Option<&Literal> {
        self.values.get(&source)
    }
}

/// An engine reads no file, so a path can be replaced only by one that the front end has loaded.
fn replacement(
    model: &Model,
    read: &Read,
    overrides: &[Override],
) -> Result<Option<usize>, String> {
    let parameter = read
        .parameter
        .and_then(|global| model.globals.get(global.index()));
    let is_for_it =
        |given: &&Override| parameter.is_some_and(|variable| variable.name == given.name);
    let Some(Override { name, value }) = overrides.iter().rfind(is_for_it) else {
        return Ok(None);
    };
    match read
        .replacements
        .iter()
        .position(|(written, _)| written == value)
    {
        None if value.trim_matches('"') != read.path => Err(format!(
            "`{name}` names a data file, and `{value}` was not loaded with the model"
        )),
        position => Ok(position),
    }
}

impl Change {
    pub fn new(schema: &Schema, Override { name, value }: &Override) -> Result<Self, SettingError> {
        let unfit = |reason| SettingError::unfit(Setting::Changes, reason);
        let model = &schema.model;
        let source = find(model, name).map_err(unfit)?;
        let variable = source.variable(model);
        if is_steerable(model, variable) {
            return Ok(Self(source, parse(schema, variable, value).map_err(unfit)?));
        }
        Err(unfit(match variable.ty {
            Type::Integer | Type::Double => format!(
                "`{name}` is a constant without a range, so it cannot change during a run; \
                give it one, as in `def {name} = … in 0 to 10 end;`"
            ),
            _ => format!(
                "`{name}` cannot change during a run; only a constant with a range can, and a \
                mutable number, boolean, string or symbol"
            ),
        }))
    }

    pub fn apply(&self, state: &mut State) -> Result<(), SettingError> {
        let Self(source, literal) = self;
        let built = (literal.build(state))
            .or_else(|failure| state.recover(failure, &[], |state| literal.build(state)));
        let value = built
            .map_err(|_| SettingError::unfit(Setting::Changes, state.budget.memory_message()))?;
        source.write(state, value);
        Ok(())
    }
}

pub(crate) fn parameters(schema: &Schema) -> Vec<Parameter> {
    let model = &schema.model;
    let by_name = by_name(model);
    let is_listed = |source: &Source| {
        let Variable { name, ty, .. } = source.variable(model);
        by_name[name.as_str()] == *source && can_be_written(ty) && *ty != Type::Object
    };
    let listed = Source::all(model).filter(is_listed);
    listed
        .map(|source| parameter(schema, source.variable(model)))
        .collect()
}

fn parameter(schema: &Schema, variable: &Variable) -> Parameter {
    let model = &schema.model;
    let initialiser = &model.functions[variable.initialiser.index()];
    let site = initialiser.bare_body().site;
    let written = &model.sources[site.source as usize].text[site.range()];
    let value = match (initialiser.constant(), &variable.ty) {
        (Some(Constant::String(text)), _) if !text.trim_start().starts_with('"') => {
            Some(text.as_str())
        }
        (None, Type::String) => None,
        (_, ty) => Literal::parse(schema, ty, written)
            .is_ok()
            .then_some(written),
    };
    Parameter {
        name: variable.name.clone(),
        kind: match &variable.ty {
            Type::Integer => ParameterKind::Integer,
            Type::Double => ParameterKind::Real,
            Type::Boolean => ParameterKind::Boolean,
            Type::String => ParameterKind::Text,
            Type::Enumeration(id) => {
                ParameterKind::Choice(model.enumerations[id.index()].symbols.clone())
            }
            _ => ParameterKind::Other,
        },
        value: value.map(String::from),
        range: range(model, variable),
        site: Some(site),
        is_steerable: is_steerable(model, variable),
    }
}

fn range(model: &Model, variable: &Variable) -> Option<[f64; 2]> {
    let mut ranges = model.ranges.iter();
    ranges.find_map(|&(initialiser, range)| (initialiser == variable.initialiser).then_some(range))
}

fn is_steerable(model: &Model, variable: &Variable) -> bool {
    variable.mutable && variable.ty.is_scalar() || range(model, variable).is_some()
}

/// A name means the top-level variable if there is one, and otherwise the world's. The world's own
/// variable comes after the imported one that it hides.
fn by_name(model: &Model) -> FxHashMap<&str, Source> {
    let mut by_name = FxHashMap::default();
    for source in Source::with_library(model) {
        let known = by_name
            .entry(source.variable(model).name.as_str())
            .or_insert(source);
        if matches!(known, Source::World(_)) {
            *known = source;
        }
    }
    by_name
}

fn find(model: &Model, name: &str) -> Result<Source, String> {
    by_name(model).get(name).copied().ok_or_else(|| {
        let known = Source::with_library(model).map(|source| source.variable(model).name.as_str());
        let distance =
            |known: &&str| strsim::osa_distance(&known.to_lowercase(), &name.to_lowercase());
        let advice = known
            .min_by_key(distance)
            .map(|nearest| format!("; the nearest is `{nearest}`"));
        format!(
            "there is no top-level or world variable `{name}`{}",
            advice.unwrap_or_default()
        )
    })
}

fn parse(
    schema: &Schema,
    Variable { name, ty, .. }: &Variable,
    value: &str,
) -> Result<Literal, String> {
    let type_name = ty.name(&schema.model);
    if !can_be_written(ty) {
        return Err(format!(
            "`{name}` has type {type_name}, and only numbers, booleans, strings, symbols, colours, \
            lists and records can be set"
        ));
    }
    Literal::parse(schema, ty, value).map_err(|Misfit { expected, found }| match found {
        _ if found == value.trim() => format!("`{name}` takes {expected}, not `{value}`"),
        "" => format!("`{name}` has type {type_name}, and {expected} is missing in `{value}`"),
        _ => format!(
            "`{name}` has type {type_name}, and takes {expected} in place of `{}`",
            shortened(found, 40)
        ),
    })
}

//! `--set NAME=VALUE`.

use rustc_hash::FxHashMap;
use simlens_sim::{Override, Setting, SettingError};

use crate::ir::{MemberId, Type, Variable};
use crate::primitives::{self, COLORS};
use crate::runtime::word::NULL;
use crate::runtime::{Schema, Word};

/// The values that stand in for initialisers.
#[derive(Clone, Default)]
pub(crate) struct Presets {
    pub(super) globals: FxHashMap<usize, Preset>,
    pub(super) members: FxHashMap<MemberId, Preset>,
}

#[derive(Clone)]
pub(super) enum Preset {
    Word(Word),
    Text(String),
}

impl Presets {
    /// A name means the top-level variable if there is one, and otherwise the world's.
    pub fn new(schema: &Schema, overrides: &[Override]) -> Result<Self, SettingError> {
        let model = &schema.model;
        let world = model
            .world
            .iter()
            .flat_map(|world| &model.classes[world.index()].members);
        // A class's own variable comes after the imported one that it hides.
        let members = world
            .map(|&member| (member, &model.members[member.index()]))
            .rev();
        let mut presets = Self::default();
        for Override { name, value } in overrides {
            if let Some(global) = model.globals.iter().position(|global| global.name == *name) {
                presets
                    .globals
                    .insert(global, parse(schema, &model.globals[global], value)?);
            } else if let Some((id, member)) =
                members.clone().find(|(_, member)| member.name == *name)
            {
                presets.members.insert(id, parse(schema, member, value)?);
            } else {
                let known = model
                    .globals
                    .iter()
                    .chain(members.map(|(_, member)| member));
                return Err(unknown(name, known.map(|variable| variable.name.as_str())));
            }
        }
        Ok(presets)
    }
}

fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> SettingError {
    let distance = |known: &&str| strsim::osa_distance(&known.to_lowercase(), &name.to_lowercase());
    let nearest = known.min_by_key(distance);
    let advice = nearest.map_or(String::new(), |nearest| {
        format!("; the nearest is `{nearest}`")
    });
    SettingError::unfit(
        Setting::Overrides,
        format!("there is no top-level or world variable `{name}`{advice}"),
    )
}

fn parse(schema: &Schema, variable: &Variable, value: &str) -> Result<Preset, SettingError> {
    let text = value.trim();
    let (word, expected) = match &variable.ty {
        Type::String => return Ok(Preset::Text(value.into())),
        Type::Integer => (
            text.parse::<i64>().ok().map(|integer| integer as Word),
            "an integer".into(),
        ),
        Type::Double => {
            let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
            (number.map(f64::to_bits), "a double".into())
        }
        Type::Boolean => (
            text.parse::<bool>().ok().map(Word::from),
            one_of(["true", "false"]),
        ),
        Type::Object => ((text == "null").then_some(NULL), "`null`".into()),
        Type::Color => (
            primitives::color(text).map(Word::from),
            one_of(COLORS.iter().map(|color| color.0)),
        ),
        Type::Enumeration(id) => {
            let symbols = &schema.model.enumerations[id.index()].symbols;
            let position = symbols.iter().position(|symbol| symbol == text);
            (
                position.map(|position| schema.symbol(*id, position)),
                one_of(symbols.iter().map(String::as_str)),
            )
        }
        ty => {
            let (name, ty) = (&variable.name, ty.name(&schema.model));
            return Err(SettingError::unfit(
                Setting::Overrides,
                format!(
                    "`{name}` has type {ty}, and only numbers, booleans, strings, symbols and \
                 colours can be set"
                ),
            ));
        }
    };
    let refusal = || {
        SettingError::unfit(
            Setting::Overrides,
            format!("`{}` takes {expected}, not `{value}`", variable.name),
        )
    };
    word.map(Preset::Word).ok_or_else(refusal)
}

fn one_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    format!(
        "one of `{}`",
        names.into_iter().collect::<Vec<_>>().join("`, `")
    )
}

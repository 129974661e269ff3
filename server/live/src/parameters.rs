//! A model's parameters as the view lists them, and the edits that make their values the model's own.

use std::ops::Range;

use serde::Serialize;
use simlens_model::Model;
use simlens_record::{Place, Places};
use simlens_sim::{Override, Parameter, ParameterKind, SourceText};

/// A model with more has them as data, and no one steers by them.
const MOST_LISTED: usize = 200;

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Listed {
    name: String,
    /// It is empty if the model computes the value.
    initial: String,
    choices: Vec<String>,
    range: Option<[f64; 2]>,
    is_whole: bool,
    is_steerable: bool,
}

/// Replaces the text of a parameter's initial value.
#[derive(Clone, Serialize)]
pub struct Edit {
    pub name: String,
    pub text: String,
    /// The file as it was when the model was loaded, and the bytes to replace in it.
    #[serde(skip)]
    pub source: SourceText,
    #[serde(skip)]
    pub range: Range<usize>,
    place: Place,
    /// From the folder of the main file.
    path: String,
    old: String,
}

/// Those with a range come first. Also gives the number of those that are left out.
pub fn list(parameters: &[Parameter]) -> (Vec<Listed>, usize) {
    let mut sorted: Vec<_> = parameters.iter().collect();
    sorted.sort_by_key(|parameter| parameter.range.is_none());
    let listed = sorted.iter().take(MOST_LISTED).map(|parameter| Listed {
        name: parameter.name.clone(),
        initial: parameter.value.clone().unwrap_or_default(),
        choices: match &parameter.kind {
            ParameterKind::Boolean => vec!["false".into(), "true".into()],
            ParameterKind::Choice(symbols) => symbols.clone(),
            _ => Vec::new(),
        },
        range: parameter.range,
        is_whole: parameter.kind == ParameterKind::Integer,
        is_steerable: parameter.is_steerable,
    });
    (
        listed.collect(),
        parameters.len().saturating_sub(MOST_LISTED),
    )
}

/// Whether the model's text already gives a parameter this value.
pub fn is_own(parameters: &[Parameter], given: &Override) -> bool {
    let parameter = parameters.iter().find(|one| one.name == given.name);
    parameter.is_some_and(|parameter| {
        let own = parameter.value.as_deref();
        let number = |text: &str| text.parse::<f64>().ok();
        let is_real = parameter.kind == ParameterKind::Real;
        own == Some(&given.value)
            || (is_real
                && own
                    .and_then(number)
                    .is_some_and(|own| Some(own) == number(&given.value)))
    })
}

pub fn edits(model: &Model, parameters: &[Parameter], overrides: &[Override]) -> Vec<Edit> {
    let sources = model.program.sources();
    let places = Places::new(sources);
    let paths = places.paths();
    let edit = |given: &Override| {
        let parameter = parameters.iter().find(|one| one.name == given.name)?;
        let site = parameter.site?;
        // The library has a name in angle brackets, and is not the user's file.
        let source = sources
            .get(site.source as usize)
            .filter(|one| !one.path.starts_with('<'))?;
        let old = source.text.get(site.range())?;
        Some(Edit {
            name: given.name.clone(),
            text: literal(&parameter.kind, given.value.trim(), old)?,
            source: source.clone(),
            range: site.range(),
            place: places.place(site)?,
            path: paths[site.source as usize].clone(),
            old: old.into(),
        })
    };
    overrides.iter().filter_map(edit).collect()
}

/// A value as the source must write it, if it can. An override may leave out quotes and a `.0`.
fn literal(kind: &ParameterKind, value: &str, old: &str) -> Option<String> {
    match kind {
        ParameterKind::Real => {
            let number = value
                .parse::<f64>()
                .ok()
                .filter(|number| number.is_finite())?;
            // A whole number in the place of a real one shows a language that has only one kind.
            let needs_point = old.parse::<i64>().is_err() && number.fract() == 0.0;
            Some(format!("{number}{}", if needs_point { ".0" } else { "" }))
        }
        ParameterKind::Text => {
            let quoted = value
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'));
            let text = quoted.unwrap_or(value);
            let needs_escape = |letter: char| letter.is_control() || "\"\\".contains(letter);
            (!text.contains(needs_escape)).then(|| format!("\"{text}\""))
        }
        _ => Some(value.into()),
    }
}

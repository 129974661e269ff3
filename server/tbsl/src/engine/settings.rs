//! `--set object.attribute=value`.

use std::rc::Rc;

use simlens_base::did_you_mean;
use simlens_sim::{Override, Setting, SettingError};

use super::code::Code;
use super::operators::Datum;

/// For each of [`Code::settable`], the value that replaces it.
pub fn resolve(code: &Code, overrides: &[Override]) -> Result<Vec<Option<Datum>>, SettingError> {
    let mut values = vec![None; code.settable.len()];
    for setting in overrides {
        let index = find(code, &setting.name).ok_or_else(|| unknown(code, &setting.name))?;
        values[index] = Some(value(&setting.value, code.settable[index]));
    }
    Ok(values)
}

fn find(code: &Code, name: &str) -> Option<usize> {
    let (object, attribute) = name.split_once('.')?;
    let ast = &code.ast;
    let (object, attribute) = (ast.names.find(object)?, ast.names.find(attribute)?);
    let mut settable = code.settable.keys();
    settable.position(|(variable, name)| {
        ast.variables[*variable].word.name == object && *name == attribute
    })
}

fn unknown(code: &Code, name: &str) -> SettingError {
    let ast = &code.ast;
    let spell =
        |&(variable, name)| format!("{}.{}", ast.variable_name(variable), ast.names.text(name));
    let known: Vec<_> = code.settable.keys().map(spell).collect();
    let mut advice = did_you_mean(name, known.iter().map(String::as_str));
    if let (true, Some(first)) = (advice.is_empty(), known.first()) {
        advice = format!(", such as `{first}`");
    }
    SettingError::unfit(
        Setting::Overrides,
        format!("`{name}` cannot be set: it is not an attribute of a top-level `Init`{advice}"),
    )
}

/// A number has a sign, digits and a point, and an exponent only in place of another number. All
/// else is a string.
fn value(text: &str, replaces_number: bool) -> Datum {
    let plain = text
        .chars()
        .all(|next| next.is_ascii_digit() || matches!(next, '.' | '-' | '+'));
    match text.parse::<f64>() {
        Ok(number) if (plain || replaces_number) && number.is_finite() => Datum::Number(number),
        _ => Datum::String(Rc::new(text.to_owned())),
    }
}

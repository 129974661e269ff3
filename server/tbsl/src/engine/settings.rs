//! The values that a user can set, as `object.attribute`: before a run, and between its steps.

use std::rc::Rc;

use simlens_base::{TextRange, TextSize, did_you_mean, site};
use simlens_sim::{Override, Parameter, ParameterKind, Setting, SettingError};

use super::code::{Code, TopLevelAttribute};
use super::heap::STRING_BYTES;
use super::machine::Machine;
use super::operators::Datum;
use super::value::Value;
use crate::arena::Id;
use crate::check::Kinds;
use crate::syntax::ast::{Ast, Expression, ExpressionKind};

/// For each of [`Code::settable`], the value that replaces it.
pub fn resolve(code: &Code, overrides: &[Override]) -> Result<Vec<Option<Datum>>, SettingError> {
    let mut values = vec![None; code.settable.len()];
    for setting in overrides {
        let found = find(code, &setting.name).and_then(|key| code.settable.get_full(&key));
        let what = "an attribute of a top-level `Init`";
        let (index, _, initial) =
            found.ok_or_else(|| unknown(code, Setting::Overrides, &setting.name, what))?;
        let replaces_number = literal_number(&code.ast, *initial).is_some();
        values[index] = Some(value(&setting.value, replaces_number));
    }
    Ok(values)
}

pub fn parameters(code: &Code) -> Vec<Parameter> {
    let ast = &code.ast;
    let describe = |(key, initial): (&TopLevelAttribute, &Id<Expression>)| {
        let Expression { kind, range } = &ast.expressions[*initial];
        let kinds = code.flow.of_expression(*initial);
        // A new value is written without quotes, so it takes the place of what is between them.
        let (value, place) = match kind {
            ExpressionKind::String(text) => {
                let written = &code.source.text[*range];
                let opening = written.chars().next().filter(|first| *first != '(');
                let start = opening.map(|quote| range.start() + TextSize::of(quote));
                let place = start.map(|start| TextRange::at(start, TextSize::of(&**text)));
                (Some(text.to_string()), place)
            }
            _ => (
                literal_number(ast, *initial).map(|number| number.to_string()),
                Some(*range).filter(|_| kinds == Kinds::NUMBER),
            ),
        };
        Parameter {
            name: spell(ast, *key),
            kind: match kinds {
                Kinds::NUMBER => ParameterKind::Real,
                _ => ParameterKind::Text,
            },
            value,
            range: None,
            site: place.map(|place| site(0, place)),
            is_steerable: true,
        }
    };
    code.settable.iter().map(describe).collect()
}

/// The attribute that a change during a run names, and its new value. The value must be of a kind
/// that the attribute has in the program, since the checker has relied on that.
pub fn changed_attribute(
    code: &Code,
    change: &Override,
) -> Result<(TopLevelAttribute, Datum), SettingError> {
    let found = find(code, &change.name).and_then(|key| Some((key, kinds_of(code, key)?)));
    let what = "an attribute of a top-level object";
    let (key, kinds) = found.ok_or_else(|| unknown(code, Setting::Changes, &change.name, what))?;
    let new = match value(&change.value, true) {
        _ if kinds == Kinds::STRING => Datum::String(Rc::new(change.value.clone())),
        Datum::String(_) if kinds == Kinds::NUMBER => {
            let reason = format!(
                "`{}` needs a number, but is given `{}`",
                change.name, change.value
            );
            return Err(SettingError::unfit(Setting::Changes, reason));
        }
        new => new,
    };
    Ok((key, new))
}

pub fn change(code: &Code, machine: &mut Machine, change: &Override) -> Result<(), SettingError> {
    let ((variable, name), new) = changed_attribute(code, change)?;
    let object = machine.value(code.registers[variable.index()]).object();
    let position = object.and_then(|object| machine.heap.objects[object].position(name));
    let Some((object, position)) = object.zip(position) else {
        let (name, step) = (&change.name, machine.clock.steps);
        let reason = format!("`{name}` cannot be changed at step {step}: nothing has set it yet");
        return Err(SettingError::unfit(Setting::Changes, reason));
    };
    let new = match new {
        Datum::String(text) => {
            machine.held += STRING_BYTES + text.len();
            Value::String(machine.heap.strings.add(text))
        }
        number => Value::Number(number.number("").unwrap_or_default()),
    };
    machine.heap.objects[object].attributes[position].1 = new.pack();
    Ok(())
}

fn find(code: &Code, name: &str) -> Option<TopLevelAttribute> {
    let (object, attribute) = name.split_once('.')?;
    let ast = &code.ast;
    let (object, attribute) = (ast.names.find(object)?, ast.names.find(attribute)?);
    let mut variables = ast.variables.entries();
    let (id, _) =
        variables.find(|(_, variable)| variable.top_level && variable.word.name == object)?;
    Some((id, attribute))
}

/// The kinds of value that the program may give the attribute; `None` if it never sets it.
fn kinds_of(code: &Code, (variable, name): TopLevelAttribute) -> Option<Kinds> {
    let origins = code.flow.origins(variable).iter();
    let mut attributes = origins.flat_map(|origin| code.flow.attributes(*origin));
    attributes
        .find(|(own, _)| *own == name)
        .map(|(_, kinds)| kinds)
}

fn spell(ast: &Ast, (variable, name): TopLevelAttribute) -> String {
    format!("{}.{}", ast.variable_name(variable), ast.names.text(name))
}

fn literal_number(ast: &Ast, expression: Id<Expression>) -> Option<f64> {
    let (sign, unsigned) = match ast.expressions[expression].kind {
        ExpressionKind::Negate(operand) => (-1.0, operand),
        _ => (1.0, expression),
    };
    match ast.expressions[unsigned].kind {
        ExpressionKind::Number(number) => Some(sign * number),
        _ => None,
    }
}

fn unknown(code: &Code, setting: Setting, name: &str, what: &str) -> SettingError {
    let known: Vec<_> = (code.settable.keys().map(|key| spell(&code.ast, *key))).collect();
    let mut advice = did_you_mean(name, known.iter().map(String::as_str));
    if let (true, Some(first)) = (advice.is_empty(), known.first()) {
        advice = format!(", such as `{first}`");
    }
    SettingError::unfit(
        setting,
        format!("`{name}` cannot be set: it is not {what}{advice}"),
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

//! One parameter of an experiment with the values that it takes: a `--vary`, or a design's column.

use std::borrow::Cow;
use std::str::FromStr;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// A name, and the values that it takes. It is parsed from the text of a `--vary`.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Axis {
    pub name: String,
    values: Values,
}

#[derive(Deserialize, Serialize)]
#[serde(untagged)]
enum Stored {
    /// As on the command line.
    Written(String),
    Column {
        name: String,
        values: Vec<String>,
    },
}

/// The values from which a sample is drawn.
pub(crate) enum Span {
    Real(f64, f64),
    Discrete(Axis),
}

#[derive(Clone, Debug, PartialEq)]
enum Values {
    List(Vec<String>),
    /// A value for each row of a design.
    Column(Vec<String>),
    /// `FROM:TO`, which has no values until it is sampled.
    Interval([f64; 2]),
    /// In units of the last decimal place, so that nothing is rounded.
    Range {
        first: i128,
        step: i128,
        count: u64,
        places: u32,
    },
}

/// `units` / 10^`places`.
#[derive(Clone, Copy)]
struct Decimal {
    units: i128,
    places: u32,
}

impl Axis {
    /// A column of a design. All columns of an experiment move together, a row at a time.
    pub fn column(name: impl Into<String>, values: Vec<String>) -> Self {
        let (name, values) = (name.into(), Values::Column(values));
        Self { name, values }
    }

    pub(crate) fn interval(name: &str, bounds: [f64; 2]) -> Self {
        let (name, values) = (name.into(), Values::Interval(bounds));
        Self { name, values }
    }

    pub fn is_column(&self) -> bool {
        matches!(self.values, Values::Column(_))
    }

    pub(crate) fn is_interval(&self) -> bool {
        matches!(self.values, Values::Interval(_))
    }

    pub(crate) fn span(&self, is_integer: bool) -> Result<Span, String> {
        let Values::Interval([from, to]) = self.values else {
            return Ok(Span::Discrete(self.clone()));
        };
        let (low, high) = (from.min(to), from.max(to));
        if !is_integer {
            return Ok(Span::Real(low, high));
        }
        if low.fract() != 0.0 || high.fract() != 0.0 {
            return Err(format!(
                "`{}` is an integer, so its bounds must be whole",
                self.name
            ));
        }
        format!("{}={low}:{high}:1", self.name)
            .parse()
            .map(Span::Discrete)
    }

    pub fn count(&self) -> u64 {
        match &self.values {
            Values::List(values) | Values::Column(values) => values.len() as u64,
            Values::Interval(_) => 0,
            Values::Range { count, .. } => *count,
        }
    }

    pub fn value(&self, position: u64) -> Cow<'_, str> {
        match self.values {
            Values::List(ref values) | Values::Column(ref values) => {
                values[position as usize].as_str().into()
            }
            Values::Interval([from, _]) => from.to_string().into(),
            Values::Range {
                first,
                step,
                places,
                ..
            } => Decimal {
                units: first + step * i128::from(position),
                places,
            }
            .text()
            .into(),
        }
    }

    /// As after the `=` of `--vary`.
    pub fn values_text(&self) -> String {
        match self.values {
            Values::List(ref values) | Values::Column(ref values) => values.join(","),
            Values::Interval([from, to]) => format!("{from}:{to}"),
            Values::Range {
                step,
                count,
                places,
                ..
            } => {
                format!(
                    "{}:{}:{}",
                    self.value(0),
                    self.value(count - 1),
                    Decimal {
                        units: step,
                        places
                    }
                    .text()
                )
            }
        }
    }
}

impl FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, values) = text
            .split_once('=')
            .ok_or("expected NAME=1,2,5 or NAME=FROM:TO:STEP")?;
        let numbers: Option<Vec<_>> = values.split(':').map(Decimal::parse).collect();
        let values = match numbers.as_deref() {
            Some(&[from, to, step]) => range(from, to, step)?,
            Some(&[from, to]) => Values::Interval([from.to_f64(), to.to_f64()]),
            Some([_, _, ..]) => return Err("a range is FROM:TO:STEP".into()),
            _ => list(values)?,
        };
        Ok(Self {
            name: name.trim().into(),
            values,
        })
    }
}

impl TryFrom<Stored> for Axis {
    type Error = String;

    fn try_from(stored: Stored) -> Result<Self, String> {
        match stored {
            Stored::Written(text) => text.parse(),
            Stored::Column { name, values } => Ok(Self::column(name, values)),
        }
    }
}

impl From<Axis> for Stored {
    fn from(axis: Axis) -> Self {
        match axis.values {
            Values::Column(values) => Self::Column {
                name: axis.name,
                values,
            },
            _ => Self::Written(format!("{}={}", axis.name, axis.values_text())),
        }
    }
}

fn range(from: Decimal, to: Decimal, step: Decimal) -> Result<Values, String> {
    const TOO_FINE: &str = "the range has too many digits or too many values";
    let places = from.places.max(to.places).max(step.places);
    let [Some(first), Some(last), Some(step)] =
        [from, to, step].map(|number| number.in_units_of(places))
    else {
        return Err(TOO_FINE.into());
    };
    let span = last.checked_sub(first).ok_or(TOO_FINE)?;
    if step == 0 || span.signum() == -step.signum() {
        return Err("the STEP of FROM:TO:STEP must lead from FROM towards TO".into());
    }
    let count = u64::try_from(span / step)
        .ok()
        .and_then(|steps| steps.checked_add(1))
        .ok_or(TOO_FINE)?;
    // With the fewest places, two ways to write one range are equal.
    let (mut first, mut step, mut places) = (first, step, places);
    while places > 0 && first % 10 == 0 && step % 10 == 0 {
        (first, step, places) = (first / 10, step / 10, places - 1);
    }
    Ok(Values::Range {
        first,
        step,
        count,
        places,
    })
}

fn list(text: &str) -> Result<Values, String> {
    let values: Vec<_> = split_list(text).into_iter().map(str::trim).collect();
    if values.contains(&"") {
        return Err("a value is missing".into());
    }
    let mut seen = FxHashSet::default();
    if let Some(repeated) = values.iter().find(|value| !seen.insert(**value)) {
        return Err(format!("`{repeated}` is listed twice"));
    }
    Ok(Values::List(
        values.into_iter().map(str::to_owned).collect(),
    ))
}

/// Splits at commas, but for those within a value that begins with a bracket or a quote, such as a
/// list or a record of SEM.
fn split_list(mut text: &str) -> Vec<&str> {
    let mut values = Vec::new();
    loop {
        let bracketed = bracketed_length(text).unwrap_or(0);
        let Some(comma) = text[bracketed..].find(',') else {
            values.push(text);
            return values;
        };
        values.push(&text[..bracketed + comma]);
        text = &text[bracketed + comma + 1..];
    }
}

/// The length of the text up to the end of the bracket or quote that opens it, if one does and it
/// is closed at the end of a value.
fn bracketed_length(text: &str) -> Option<usize> {
    let (mut depth, mut is_quoted) = (0usize, false);
    for (offset, character) in text.char_indices().skip_while(|(_, next)| *next == ' ') {
        match character {
            '"' => is_quoted = !is_quoted,
            '(' | '{' | '[' if !is_quoted => depth += 1,
            ')' | '}' | ']' if !is_quoted => depth = depth.checked_sub(1)?,
            // The name of a record comes before its bracket.
            _ if depth == 0 && (character.is_alphanumeric() || character == '_') => continue,
            _ if depth == 0 && !is_quoted => return None,
            _ => {}
        }
        if depth == 0 && !is_quoted {
            let rest = text[offset + 1..].trim_start();
            return (rest.is_empty() || rest.starts_with(',')).then_some(offset + 1);
        }
    }
    None
}

impl Decimal {
    fn to_f64(self) -> f64 {
        self.text().parse().expect("a decimal is a number")
    }

    fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let units: i128 = [whole, fraction].concat().parse().ok()?;
        let places = i64::try_from(fraction.len()).ok()? - i64::from(exponent.parse::<i8>().ok()?);
        match u32::try_from(places) {
            Ok(places) => Some(Self { units, places }),
            Err(_) => Some(Self {
                units: units.checked_mul(10i128.checked_pow(-places as u32)?)?,
                places: 0,
            }),
        }
    }

    fn in_units_of(self, places: u32) -> Option<i128> {
        self.units
            .checked_mul(10i128.checked_pow(places - self.places)?)
    }

    fn text(self) -> String {
        let places = self.places as usize;
        let digits = format!("{:0>width$}", self.units.unsigned_abs(), width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let fraction = fraction.trim_end_matches('0');
        let (sign, point) = (
            if self.units < 0 { "-" } else { "" },
            if fraction.is_empty() { "" } else { "." },
        );
        [sign, whole, point, fraction].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::Axis;

    fn values(text: &str) -> Result<String, String> {
        let axis: Axis = text.parse()?;
        let stored = serde_json::to_string(&axis).unwrap();
        assert_eq!(serde_json::from_str::<Axis>(&stored).unwrap(), axis);
        Ok((0..axis.count())
            .map(|position| axis.value(position))
            .collect::<Vec<_>>()
            .join(" "))
    }

    #[test]
    fn ranges_include_both_ends_without_drift() {
        assert_eq!(
            values("x=0.1:0.7:0.1").unwrap(),
            "0.1 0.2 0.3 0.4 0.5 0.6 0.7"
        );
        assert_eq!(values("x=1:-1.10:-0.5").unwrap(), "1 0.5 0 -0.5 -1");
        assert_eq!(values("x=1e-3:3e-3:1e-3").unwrap(), "0.001 0.002 0.003");
        assert_eq!(values("x=5:5:1e2").unwrap(), "5");
    }

    #[test]
    fn lists_keep_their_text() {
        assert_eq!(
            values("x=1.50, a=b:c,it's $HOME").unwrap(),
            "1.50 a=b:c it's $HOME"
        );
    }

    #[test]
    fn a_list_a_record_or_a_quoted_string_is_one_value() {
        let count = |text: &str| text.parse::<Axis>().unwrap().count();
        assert_eq!(count(r#"x={1, 2}, {3, {4, 5}},(a = 1, b = "),"),"c,d""#), 4);
        assert_eq!(count(r#"x=(a,b,"c" d,:-),e"#), 2);
        assert_eq!(count(r#"x="a,b,5",Pair(1,2),x,y"#), 4);
    }

    #[test]
    fn senseless_values_are_refused() {
        for text in [
            "x",
            "x=",
            "x=1,,2",
            "x=1,1",
            "x=1:5:1:2",
            "x=1:5:0",
            "x=5:1:1",
            "x=0:1e30:1",
        ] {
            assert!(values(text).is_err(), "{text}");
        }
    }
}

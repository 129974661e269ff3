//! One `--vary`.

use std::borrow::Cow;
use std::str::FromStr;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// A name, and the values that it takes. It is stored as on the command line.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct Axis {
    pub name: String,
    values: Values,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Values {
    List(Vec<String>),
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
    pub fn count(&self) -> u64 {
        match &self.values {
            Values::List(values) => values.len() as u64,
            Values::Range { count, .. } => *count,
        }
    }

    pub fn value(&self, position: u64) -> Cow<'_, str> {
        match self.values {
            Values::List(ref values) => values[position as usize].as_str().into(),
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
            Values::List(ref values) => values.join(","),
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
            Some([_, _, ..]) => return Err("a range is FROM:TO:STEP".into()),
            _ => list(values)?,
        };
        Ok(Self {
            name: name.trim().into(),
            values,
        })
    }
}

impl TryFrom<String> for Axis {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Axis> for String {
    fn from(axis: Axis) -> Self {
        format!("{}={}", axis.name, axis.values_text())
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
    let values: Vec<_> = text.split(',').map(str::trim).collect();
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

impl Decimal {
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
        assert_eq!(String::from(axis.clone()).parse(), Ok(axis.clone()));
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
    fn senseless_values_are_refused() {
        for text in [
            "x",
            "x=",
            "x=1,,2",
            "x=1,1",
            "x=1:5",
            "x=1:5:0",
            "x=5:1:1",
            "x=0:1e30:1",
        ] {
            assert!(values(text).is_err(), "{text}");
        }
    }
}

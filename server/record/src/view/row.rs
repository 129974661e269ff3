//! The observed values of one step.

use serde::Serialize;
use serde_json::Value as Json;
use simlens_sim::Value;

use super::budget::{self, shorten};

/// For each column a number, a boolean, a text, or null.
#[derive(Serialize)]
pub struct Row(Vec<Json>);

impl Row {
    pub fn new(values: Vec<Value>) -> Self {
        Self(values.iter().take(budget::COLUMNS).map(cell).collect())
    }
}

fn cell(value: &Value) -> Json {
    let text = value.text();
    match value {
        Value::Missing => Json::Null,
        Value::Number { .. } if matches!(text, "true" | "false") => Json::from(text == "true"),
        Value::Number { value, .. } if value.is_finite() => {
            // A whole number is shorter without its `.0`.
            text.parse::<i32>().map_or(Json::from(*value), Json::from)
        }
        _ => Json::from(shorten(text, budget::NAME)),
    }
}

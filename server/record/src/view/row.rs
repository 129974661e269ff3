//! The observed values of one step, and those of the members of its lists.

use serde::Serialize;
use serde_json::Value as Json;
use simlens_sim::{Value, scene};

use super::budget::{self, shorten, size_in_page};

/// For each column a number, a boolean, a text, or null.
#[derive(Serialize)]
pub struct Row(Vec<Json>);

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct MemberList {
    name: String,
    attributes: Vec<String>,
    /// The id, name and values of the first members.
    members: Vec<(u64, String, Row)>,
    left_out: usize,
}

impl MemberList {
    pub fn all(lists: &[scene::MemberList]) -> Vec<Self> {
        let lists = &lists[..lists.len().min(budget::LAYERS)];
        let one = |list| Self::new(list, budget::MEMBERS_OF_A_STEP / lists.len());
        lists.iter().map(one).collect()
    }

    fn new(list: &scene::MemberList, most_bytes: usize) -> Self {
        let short = |name: &String| shorten(name, budget::NAME);
        let mut bytes = 0;
        let members: Vec<_> = (list.members.iter())
            .map(|member| (member.id, short(&member.name), Row::new(&member.values)))
            .take_while(|member| {
                bytes += size_in_page(member) + ",".len();
                bytes <= most_bytes
            })
            .collect();
        Self {
            name: short(&list.name),
            attributes: list
                .attributes
                .iter()
                .take(budget::COLUMNS)
                .map(short)
                .collect(),
            left_out: list.members.len() - members.len(),
            members,
        }
    }
}

impl Row {
    pub fn new(values: &[Value]) -> Self {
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

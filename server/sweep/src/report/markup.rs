//! Pieces of HTML.

use crate::statistics::rounded;

/// Text from the user or the model stays text.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// `opening` is the tag's name and then its attributes; `content` is markup.
pub fn element(opening: &str, content: &str) -> String {
    let name = opening.split(' ').next().unwrap_or_default();
    format!("<{opening}>{content}</{name}>\n")
}

/// The cells are text. Without rows there is no table.
pub fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let row = |cells: Vec<String>| {
        element(
            "tr",
            &cells
                .iter()
                .map(|cell| element("td", &escape(cell)))
                .collect::<String>(),
        )
    };
    let body: String = rows.map(row).collect();
    if body.is_empty() {
        return body;
    }
    let header: String = header.iter().map(|cell| element("th", cell)).collect();
    element("table", &(element("tr", &header) + &body))
}

/// A number to read at a glance.
pub fn figure(value: f64) -> String {
    compact(value, 4)
}

pub fn compact(value: f64, digits: usize) -> String {
    let text = rounded(value, digits);
    match text.parse::<f64>() {
        Ok(value) if value != 0.0 && !(1e-4..1e7).contains(&value.abs()) => format!("{value:e}"),
        _ => text,
    }
}

//! A table on its way to pandas. A cell is a tag and eight bytes, so NumPy can take a whole column
//! at once, and ten million rows never become Python objects.

use indexmap::IndexSet;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use simlens_sim::AgentValue;

#[pyclass(frozen, module = "simlens._native")]
#[derive(Default)]
pub struct Frame {
    columns: Vec<Column>,
    rows: usize,
    /// The columns as the table shows them.
    order: Vec<usize>,
    text_bytes: usize,
}

struct Column {
    name: String,
    /// As in `_frames.py`.
    tags: Vec<u8>,
    /// An integer, a real's bits, a boolean, or a position in `texts`.
    words: Vec<u8>,
    texts: IndexSet<String>,
}

impl Frame {
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// Adds a column at the end. It is empty in the rows so far.
    pub fn add_column(&mut self, name: &str) {
        self.order.push(self.columns.len());
        self.columns.push(Column {
            name: name.into(),
            tags: vec![0; self.rows],
            words: vec![0; 8 * self.rows],
            texts: IndexSet::new(),
        });
    }

    pub fn set_order(&mut self, order: Vec<usize>) {
        self.order = order;
    }

    pub fn add_row<'a>(&mut self, cells: impl IntoIterator<Item = AgentValue<'a>>) {
        let mut cells = cells.into_iter();
        self.rows += 1;
        for column in &mut self.columns {
            let (tag, word) = match cells.next().unwrap_or(AgentValue::Missing) {
                AgentValue::Missing => (0, 0),
                AgentValue::Integer(value) => (1, value as u64),
                AgentValue::Real(value) => (2, value.to_bits()),
                AgentValue::Boolean(value) => (3, value.into()),
                AgentValue::Text(text) => {
                    let position = column.texts.get_index_of(text).unwrap_or_else(|| {
                        self.text_bytes += size_of::<String>() + text.len();
                        column.texts.insert_full(text.into()).0
                    });
                    (4, position as u64)
                }
            };
            column.tags.push(tag);
            column.words.extend(word.to_ne_bytes());
        }
    }

    pub fn bytes(&self) -> usize {
        9 * self.rows * self.columns.len() + self.text_bytes
    }
}

/// A column's name, tags, words and texts.
type Exported<'a, 'py> = (
    &'a str,
    Bound<'py, PyBytes>,
    Bound<'py, PyBytes>,
    Vec<&'a str>,
);

#[pymethods]
impl Frame {
    fn columns<'py>(&self, py: Python<'py>) -> Vec<Exported<'_, 'py>> {
        let columns = self.order.iter().map(|&position| &self.columns[position]);
        columns
            .map(|column| {
                let [tags, words] =
                    [&column.tags, &column.words].map(|bytes| PyBytes::new(py, bytes));
                let texts = column.texts.iter().map(String::as_str).collect();
                (column.name.as_str(), tags, words, texts)
            })
            .collect()
    }
}

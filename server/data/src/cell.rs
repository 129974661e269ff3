//! The value of one cell of a table.

use simlens_sim::words::listed;

use crate::header::find_column;
use crate::numbers::{Numbers, Place, is_missing};
use crate::{DataError, quoted};

/// An error lists at most this many symbols.
const MAX_LISTED: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum CellType {
    Integer,
    Double,
    Boolean,
    Text,
    /// One of these, in any letter case.
    Symbol(Vec<String>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Integer(i64),
    /// NaN where the cell is empty or `NA`.
    Double(f64),
    Boolean(bool),
    /// Empty where the cell is `NA`.
    Text(&'a str),
    /// A position among the symbols of its type.
    Symbol(usize),
}

impl CellType {
    pub(crate) fn read<'a>(
        &self,
        text: &'a str,
        numbers: &mut Numbers,
        place: Place<'_>,
    ) -> Result<Cell<'a>, DataError> {
        let misfit = |what: String| place.error(format!("{} is not {what}", quoted(text)));
        let outcome = match self {
            Self::Text => Ok(Cell::Text(if text == "NA" { "" } else { text })),
            Self::Double if is_missing(text) => Ok(Cell::Double(f64::NAN)),
            Self::Double => numbers.double(text, place).map(Cell::Double),
            Self::Integer => numbers.integer(text, place).map(Cell::Integer),
            Self::Boolean => {
                let digit = || {
                    numbers
                        .parse_integer(text)
                        .filter(|digit| matches!(digit, 0 | 1))
                };
                let truth = truth_in_words(text).or_else(|| digit().map(|digit| digit == 1));
                let words = "`true`, `false`, `yes`, `no`, `1` or `0`";
                truth.map(Cell::Boolean).ok_or_else(|| misfit(words.into()))
            }
            Self::Symbol(symbols) => symbol(symbols, text).map(Cell::Symbol).ok_or_else(|| {
                let names = symbols.iter().take(MAX_LISTED).map(|symbol| quoted(symbol));
                let more = (symbols.len() > MAX_LISTED).then(|| "another of its symbols".into());
                misfit(listed(names.chain(more), "or"))
            }),
        };
        outcome.map_err(|error| match text {
            _ if !is_missing(text) => error,
            "" => place.error("the cell is empty").with_help(NO_GAPS),
            _ => place
                .error(format!("{} stands for no value", quoted(text)))
                .with_help(NO_GAPS),
        })
    }
}

const NO_GAPS: &str = "only a column of doubles or strings may have gaps";

/// Symbols are matched as the names of columns are, after the two quick ways.
fn symbol(symbols: &[String], text: &str) -> Option<usize> {
    if let Some(exact) = symbols.iter().position(|symbol| symbol == text) {
        return Some(exact);
    }
    let mut alike = (0..symbols.len()).filter(|at| symbols[*at].eq_ignore_ascii_case(text));
    match (alike.next(), alike.next()) {
        (Some(only), None) => Some(only),
        _ => find_column(symbols, text),
    }
}

pub(crate) fn truth_in_words(text: &str) -> Option<bool> {
    let is_among = |words: [&str; 4]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    let is_true = is_among(["true", "yes", "t", "y"]);
    (is_true || is_among(["false", "no", "f", "n"])).then_some(is_true)
}

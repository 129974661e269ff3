//! Finds a table's separator and its header among the first rows, and its columns in the header.

use std::cmp::Reverse;

use simlens_sim::words::listed;
use unicode_normalization::UnicodeNormalization;

use crate::numbers::Numbers;
use crate::sheet::{Row, Separator, Sheet};
use crate::{DataError, quoted};

/// An error lists at most this many columns.
const MAX_LISTED: usize = 12;

pub struct Header {
    pub separator: Separator,
    pub line: usize,
    pub names: Vec<String>,
}

/// The position of the one name among `names` that `wanted` means: the same but for letter case,
/// spaces, `-` and `_`. An exact match wins.
pub fn find_column(names: &[String], wanted: &str) -> Option<usize> {
    match matches(names, wanted, &[key])[..] {
        [only] => Some(only),
        _ => None,
    }
}

/// The positions of the names that equal `wanted`, or else match it by the first of `keys` that any do.
fn matches(names: &[String], wanted: &str, keys: &[fn(&str) -> String]) -> Vec<usize> {
    let positions = |is_match: &dyn Fn(&str) -> bool| {
        Vec::from_iter((0..names.len()).filter(|at| is_match(&names[*at])))
    };
    let mut found = positions(&|name| name == wanted);
    for key in keys {
        let wanted = key(wanted);
        if found.is_empty() && !wanted.is_empty() {
            found = positions(&|name| key(name) == wanted);
        }
    }
    found
}

fn key(name: &str) -> String {
    let kept = name
        .nfkc()
        .filter(|next| !next.is_whitespace() && !matches!(next, '-' | '_'));
    kept.flat_map(char::to_lowercase).collect()
}

/// No identifier can spell `Mass (kg)`, so a column is at last found by its letters and digits alone.
fn letters(name: &str) -> String {
    key(name).replace(|next: char| !next.is_alphanumeric(), "")
}

impl Header {
    /// The first row that names all of `wanted`, and their positions in it.
    pub fn with_columns(
        sheet: &mut Sheet<'_>,
        wanted: &[&str],
    ) -> Result<(Self, Vec<usize>), DataError> {
        let keys: Vec<_> = wanted.iter().map(|name| letters(name)).collect();
        let (mut best, mut fault) = (None, None);
        for &separator in sheet.separators() {
            let (rows, error) = sheet.sample(separator);
            fault = fault.or(error);
            for row in &rows {
                let names: Vec<_> = row.iter().map(letters).collect();
                let found = keys
                    .iter()
                    .filter(|key| !key.is_empty() && names.contains(key))
                    .count();
                // A row that is not split at all may still match by its letters.
                let rank = (found, Reverse(row.line), row.cells.len());
                if found > 0 && best.as_ref().is_none_or(|(best, _)| rank > *best) {
                    best = Some((rank, Self::new(separator, row)));
                }
                if found == wanted.len() {
                    break;
                }
            }
        }
        let header = match best {
            Some((_, header)) => header,
            None => fault.map_or_else(|| Self::guess(sheet), Err)?,
        };
        let positions = wanted.iter().map(|name| header.position(name, wanted));
        let positions = positions.collect::<Result<_, _>>()?;
        Ok((header, positions))
    }

    /// The header of a table of which nothing is known: the first of the fullest rows that have no
    /// number, under the separator with which most later rows are as long.
    pub fn guess(sheet: &mut Sheet<'_>) -> Result<Self, DataError> {
        let (mut best, mut fault) = (None, None);
        for &separator in sheet.separators() {
            let (rows, error) = sheet.sample(separator);
            fault = fault.or(error);
            let Some(position) = likely_header(&rows, separator) else {
                continue;
            };
            let length = rows[position].cells.len();
            let as_long = rows[position..]
                .iter()
                .filter(|row| row.cells.len() == length);
            let rank = (
                length > 1 && rows[position].extent() > 1,
                as_long.count(),
                length,
            );
            if best.as_ref().is_none_or(|(best, _)| rank > *best) {
                best = Some((rank, Self::new(separator, &rows[position])));
            }
        }
        best.map(|(_, header)| header)
            .ok_or_else(|| fault.unwrap_or_else(|| DataError::new("it is empty")))
    }

    fn new(separator: Separator, row: &Row) -> Self {
        Self {
            separator,
            line: row.line,
            names: row.iter().map(String::from).collect(),
        }
    }

    fn position(&self, name: &str, wanted: &[&str]) -> Result<usize, DataError> {
        match matches(&self.names, name, &[key, letters])[..] {
            [only] => Ok(only),
            [] => Err(self.missing(name, wanted)),
            [first, second, ..] => {
                let (name, first, second) = (quoted(name), first + 1, second + 1);
                let message = format!("{name} could be column {first} or column {second}");
                Err(DataError::at(self.line, message).with_help("give one of them another name"))
            }
        }
    }

    fn missing(&self, name: &str, wanted: &[&str]) -> DataError {
        let named = || self.names.iter().filter(|name| !name.is_empty());
        let taken: Vec<_> = wanted.iter().map(|name| letters(name)).collect();
        let free = named().filter(|other| !taken.contains(&letters(other)));
        let shortened = |name: &str| String::from_iter(letters(name).chars().take(100));
        let nearest =
            free.min_by_key(|other| strsim::osa_distance(&shortened(other), &shortened(name)));
        let more = named().nth(MAX_LISTED).map(|_| "more".into());
        let all = listed(
            named()
                .take(MAX_LISTED)
                .map(|name| quoted(name))
                .chain(more),
            "and",
        );
        let error = DataError::at(self.line, format!("there is no column {}", quoted(name)));
        error.with_help(match nearest {
            Some(nearest) => format!("the nearest is {}; the header has {all}", quoted(nearest)),
            None => format!("the header has {all}"),
        })
    }
}

fn likely_header(rows: &[Row], separator: Separator) -> Option<usize> {
    let numbers = Numbers::new(separator);
    let filled = |row: &Row| row.iter().filter(|cell| !cell.is_empty()).count();
    let is_wordy = |row: &Row| row.iter().all(|cell| numbers.parse(cell).is_none());
    // Columns may be named by years, so a row of words counts only if it is nearly as full as any.
    let fullest = rows.iter().map(filled).max()?;
    let is_named = |row: &Row| is_wordy(row) && 2 * filled(row) > fullest;
    let first_data = rows
        .iter()
        .position(|row| !is_wordy(row) && 2 * filled(row) > fullest);
    let candidates = (0..first_data.unwrap_or(rows.len())).filter(|at| is_named(&rows[*at]));
    candidates
        .min_by_key(|at| Reverse(rows[*at].extent()))
        .or(first_data)
}

//! The types that a table's columns could have.

use crate::DataError;
use crate::cell::{CellType, truth_in_words};
use crate::header::Header;
use crate::numbers::{Numbers, is_missing};
use crate::sheet::Sheet;
use crate::table::{Column, rows_below};

/// The columns that have a name, each with the narrowest type that all its cells fit. `poll` is
/// called for each row, so that the caller can give up.
pub fn guess_columns(bytes: &[u8], mut poll: impl FnMut()) -> Result<Vec<Column>, DataError> {
    let mut sheet = Sheet::open(bytes)?;
    let header = Header::guess(&mut sheet)?;
    let numbers = Numbers::new(header.separator);
    let mut candidates =
        vec![vec![CellType::Integer, CellType::Boolean, CellType::Double]; header.names.len()];
    let mut has_value = vec![false; header.names.len()];
    rows_below(&mut sheet, &header, |row| {
        poll();
        for (position, types) in candidates.iter_mut().enumerate() {
            types.retain(|ty| fits(ty, row.cell(position), &numbers));
            has_value[position] |= !row.cell(position).is_empty();
        }
        Ok(())
    })?;
    let types = candidates
        .into_iter()
        .zip(has_value)
        .map(|(types, has_value)| {
            types
                .into_iter()
                .find(|_| has_value)
                .unwrap_or(CellType::Text)
        });
    let columns = header
        .names
        .into_iter()
        .zip(types)
        .filter(|(name, _)| !name.is_empty());
    Ok(columns.map(|(name, ty)| Column { name, ty }).collect())
}

/// `007` is a code, whose zeros a number would lose, and `3.0` is meant as a double.
fn fits(ty: &CellType, text: &str, numbers: &Numbers) -> bool {
    match ty {
        _ if matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]) => false,
        CellType::Integer => text.parse::<i64>().is_ok(),
        CellType::Boolean => text.len() > 1 && truth_in_words(text).is_some(),
        _ => is_missing(text) || numbers.parse(text).is_some(),
    }
}

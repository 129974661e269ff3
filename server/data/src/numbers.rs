//! Numbers with a decimal point or a decimal comma.
//!
//! `1,234` and `1.234` may each be a fraction or have a mark between thousands. Such a number is read
//! as a fraction, and the rest of the file then settles it: other numbers that can only have that
//! decimal mark confirm it, numbers with the other mark make it an error, and with neither there is a
//! warning, unless the mark is the usual one for the separator.

use std::borrow::Cow;

use crate::sheet::Separator;
use crate::{DataError, quoted};

/// Doubles hold every whole number up to this.
const LARGEST_EXACT: f64 = (1_u64 << 53) as f64;

/// Where a cell is. The column is a name, or else a number from 1.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub line: usize,
    pub column: Result<&'a str, usize>,
}

impl Place<'_> {
    pub fn error(self, message: impl Into<String>) -> DataError {
        DataError {
            column: Some(self.column.map_or_else(|number| number.to_string(), quoted)),
            ..DataError::at(self.line, message)
        }
    }
}

/// Reads the numbers of one file.
pub struct Numbers {
    separator: Separator,
    /// For the point, and for the comma.
    marks: [MarkUse; 2],
}

#[derive(Default)]
struct MarkUse {
    /// Whether some number can have it only as its decimal mark.
    is_confirmed: bool,
    /// About the first number in which it might part thousands.
    doubt: Option<DataError>,
}

const POINT: usize = 0;
const COMMA: usize = 1;

impl Numbers {
    pub fn new(separator: Separator) -> Self {
        Self {
            separator,
            marks: Default::default(),
        }
    }

    pub fn double(&mut self, cell: &str, place: Place<'_>) -> Result<f64, DataError> {
        let value = self
            .parse(cell)
            .ok_or_else(|| self.misfit(cell, "number", place))?;
        let Some(mark) = cell.bytes().find(|byte| matches!(byte, b'.' | b',')) else {
            return Ok(value);
        };
        let is_doubtful = self.is_doubtful(cell);
        let mark = &mut self.marks[usize::from(mark == b',')];
        mark.is_confirmed |= !is_doubtful;
        if is_doubtful && mark.doubt.is_none() {
            let whole = cell.replace(['.', ','], "");
            mark.doubt = Some(place.error(format!("{} could be {value} or {whole}", quoted(cell))));
        }
        Ok(value)
    }

    pub fn integer(&self, cell: &str, place: Place<'_>) -> Result<i64, DataError> {
        self.parse_integer(cell)
            .ok_or_else(|| self.misfit(cell, "integer", place))
    }

    pub fn parse_integer(&self, cell: &str) -> Option<i64> {
        if let Ok(integer) = cell.parse() {
            return Some(integer);
        }
        let text = self.with_point(cell).filter(|_| !self.is_doubtful(cell))?;
        if text.contains(['e', 'E']) {
            let value = text.parse::<f64>().ok()?;
            return (value.fract() == 0.0 && value.abs() <= LARGEST_EXACT).then_some(value as i64);
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        whole
            .parse()
            .ok()
            .filter(|_| fraction.bytes().all(|digit| digit == b'0'))
    }

    /// A number that is too large for a double is none, but `inf` is one.
    pub fn parse(&self, cell: &str) -> Option<f64> {
        let value = (cell.parse::<f64>().ok()).or_else(|| self.with_point(cell)?.parse().ok())?;
        let is_spelt = || !cell.bytes().any(|byte| byte.is_ascii_digit());
        (value.is_finite() || value.is_infinite() && is_spelt()).then_some(value)
    }

    /// A number as programs write it; `None` for a comma that cannot be a decimal mark.
    pub fn with_point<'a>(&self, cell: &'a str) -> Option<Cow<'a, str>> {
        match cell.contains([',', '\u{2212}']) {
            _ if self.separator == Separator::Comma && cell.contains(',') => None,
            true => Some(cell.replace(',', ".").replace('\u{2212}', "-").into()),
            false => Some(cell.into()),
        }
    }

    /// Whether its one mark might part thousands, as in `12,345`.
    fn is_doubtful(&self, cell: &str) -> bool {
        let is_point_sure = matches!(self.separator, Separator::Comma | Separator::None);
        match cell.trim_start_matches(['-', '+', '\u{2212}']).as_bytes() {
            [.., b'.', _, _, _] if is_point_sure => false,
            [b'1'..=b'9', more @ .., b'.' | b',', a, b, c] => {
                more.len() <= 2 && more.iter().chain([a, b, c]).all(u8::is_ascii_digit)
            }
            _ => false,
        }
    }

    #[cold]
    fn misfit(&self, cell: &str, kind: &str, place: Place<'_>) -> DataError {
        let error = place.error(format!("{} is no {kind}", quoted(cell)));
        let is_grouped =
            |next: char| next.is_ascii_digit() || next.is_whitespace() || "+-.,'’".contains(next);
        match self.parse(cell) {
            Some(_) if self.is_doubtful(cell) => error.with_help(NO_THOUSANDS),
            Some(value) if value.abs() > LARGEST_EXACT => {
                error.with_help("it is too large; read the column as doubles or strings")
            }
            Some(_) => error.with_help("read the column as doubles, if it may have fractions"),
            None if self.separator == Separator::Comma
                && Self::new(Separator::Tab).parse(cell).is_some() =>
            {
                error.with_help(
                    "where commas part the cells, a number has a decimal point and no other mark",
                )
            }
            None if cell.chars().all(is_grouped)
                && cell.contains(|next: char| next.is_ascii_digit()) =>
            {
                error.with_help(NO_THOUSANDS)
            }
            None => error,
        }
    }

    /// Settles the doubtful numbers once all are known. What stays in doubt gives a warning.
    pub fn finish(self) -> Result<Option<DataError>, DataError> {
        let usual = if self.separator == Separator::Semicolon {
            COMMA
        } else {
            POINT
        };
        let mut warning = None;
        for (mark, other) in [(POINT, COMMA), (COMMA, POINT)] {
            let (own, other) = (&self.marks[mark], &self.marks[other]);
            let Some(doubt) = own.doubt.clone().filter(|_| !own.is_confirmed) else {
                continue;
            };
            if other.is_confirmed || other.doubt.is_some() {
                let help = format!("other numbers have another decimal mark; {NO_THOUSANDS}");
                return Err(doubt.with_help(help));
            }
            if mark != usual {
                warning = Some(DataError {
                    message: format!("{}, and is read as the first", doubt.message),
                    ..doubt.with_help(NO_THOUSANDS)
                });
            }
        }
        Ok(warning)
    }
}

const NO_THOUSANDS: &str = "save the numbers without marks between thousands";

/// Whether a cell says that a number is not known.
pub fn is_missing(cell: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "NaN", "null"]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word))
}

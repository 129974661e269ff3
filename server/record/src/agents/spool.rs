//! Rows of agents in a plain binary form, for as long as the types of their columns are not known.
//!
//! A row is its length in bytes (4 bytes), its step (8 bytes), and its cells. A cell is a tag and
//! then its value: nothing, 8 bytes, or a length (4 bytes) and UTF-8. All numbers are little-endian.
//! A sweep's journal holds this form, so it cannot change without a new version of the folder.

use std::io::{self, BufRead, Write};

use serde::{Deserialize, Serialize};
use simlens_sim::{AgentColumnKind as Kind, AgentValue, Simulation};

use super::try_each_agent;

const MISSING: u8 = 0;
const INTEGER: u8 = 1;
const REAL: u8 = 2;
const FALSE: u8 = 3;
const TRUE: u8 = 4;
const TEXT: u8 = 5;

/// Writes the rows of one run, and learns what its columns hold.
#[derive(Default)]
pub struct Spool {
    pub columns: Vec<SpooledColumn>,
    /// How many bytes it has written.
    pub length: u64,
    row: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct SpooledColumn {
    pub name: String,
    /// Has the bit `1 << tag` set for each tag that the column has had or is declared to have.
    tags: u8,
}

impl SpooledColumn {
    /// The narrowest type that holds all its values.
    pub fn kind(&self) -> Kind {
        let has = |tag: u8| self.tags >> tag & 1 == 1;
        let (has_boolean, has_number) = (has(FALSE) || has(TRUE), has(INTEGER) || has(REAL));
        if has(TEXT) || (has_boolean && has_number) {
            Kind::Text
        } else if has_boolean {
            Kind::Boolean
        } else if has(INTEGER) && !has(REAL) {
            Kind::Integer
        } else {
            Kind::Real
        }
    }

    /// Widens the type for the same column of another run.
    pub fn merge(&mut self, other: &Self) {
        self.tags |= other.tags;
    }
}

impl Spool {
    pub fn note_columns(&mut self, simulation: &dyn Simulation) {
        let new = simulation
            .agent_columns()
            .into_iter()
            .skip(self.columns.len());
        self.columns.extend(new.map(|column| SpooledColumn {
            name: column.name,
            tags: 1
                << match column.kind {
                    None => MISSING,
                    Some(Kind::Integer) => INTEGER,
                    Some(Kind::Real) => REAL,
                    Some(Kind::Boolean) => TRUE,
                    Some(Kind::Text) => TEXT,
                },
        }));
    }

    pub fn add_step(
        &mut self,
        simulation: &dyn Simulation,
        output: &mut impl Write,
    ) -> io::Result<()> {
        self.note_columns(simulation);
        try_each_agent(simulation, |cells| {
            self.row.clear();
            self.row.extend(simulation.steps().to_le_bytes());
            for (column, &cell) in self.columns.iter_mut().zip(cells) {
                column.tags |= 1 << push_cell(&mut self.row, cell);
            }
            let length = u32::try_from(self.row.len())
                .map_err(|_| io::Error::other("a row has over 4 GiB"))?;
            self.length += 4 + u64::from(length);
            output.write_all(&length.to_le_bytes())?;
            output.write_all(&self.row)
        })
    }
}

/// Gives the cell's tag.
fn push_cell(row: &mut Vec<u8>, cell: AgentValue<'_>) -> u8 {
    let mut push = |tag: u8, parts: &[&[u8]]| {
        row.push(tag);
        parts.iter().for_each(|part| row.extend_from_slice(part));
        tag
    };
    match cell {
        AgentValue::Missing => push(MISSING, &[]),
        AgentValue::Integer(value) => push(INTEGER, &[&value.to_le_bytes()]),
        AgentValue::Real(value) => push(REAL, &[&value.to_le_bytes()]),
        AgentValue::Boolean(value) => push(if value { TRUE } else { FALSE }, &[]),
        AgentValue::Text(text) => {
            push(TEXT, &[&(text.len() as u32).to_le_bytes(), text.as_bytes()])
        }
    }
}

/// Visits each row with its step, up to the end of the input.
pub fn read_spool(
    mut input: impl BufRead,
    mut visit: impl FnMut(u64, &[AgentValue<'_>]) -> io::Result<()>,
) -> io::Result<()> {
    let mut row = Vec::new();
    while !input.fill_buf()?.is_empty() {
        let mut length = [0; 4];
        input.read_exact(&mut length)?;
        row.clear();
        // A damaged length must not be taken for the size of an allocation.
        let length = u64::from(u32::from_le_bytes(length));
        let read = io::copy(&mut io::Read::take(&mut input, length), &mut row)?;
        let (step, cells) = parse_row(&row)
            .filter(|_| read == length)
            .ok_or_else(|| io::Error::other("a row of agents is damaged"))?;
        visit(step, &cells)?;
    }
    Ok(())
}

fn parse_row(mut bytes: &[u8]) -> Option<(u64, Vec<AgentValue<'_>>)> {
    fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
        bytes.split_off(..N)?.try_into().ok()
    }
    let step = u64::from_le_bytes(take(&mut bytes)?);
    let mut cells = Vec::new();
    while let Some(&tag) = bytes.split_off_first() {
        cells.push(match tag {
            MISSING => AgentValue::Missing,
            INTEGER => AgentValue::Integer(i64::from_le_bytes(take(&mut bytes)?)),
            REAL => AgentValue::Real(f64::from_le_bytes(take(&mut bytes)?)),
            FALSE | TRUE => AgentValue::Boolean(tag == TRUE),
            TEXT => {
                let length = u32::from_le_bytes(take(&mut bytes)?) as usize;
                AgentValue::Text(std::str::from_utf8(bytes.split_off(..length)?).ok()?)
            }
            _ => return None,
        });
    }
    Some((step, cells))
}

//! The primitives that read a model's data. Each call makes a new value, which the model may change.

use std::sync::Arc;

use super::Implementation::Expansion;
use super::{Pattern, Primitive};
use crate::code::Register;
use crate::compile::{Builder, PrimitiveCall};
use crate::ir::{Cells, Dataset, Type};
use crate::runtime::heap::WORD_BYTES;
use crate::runtime::word::NULL;
use crate::runtime::{Arguments, Helper, Outcome, State, Word, fault, helper};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "ReadTable",
        &[("path", Pattern::String)],
        Pattern::List(&Pattern::A),
        "The rows of a CSV, TSV or `.xlsx` file, as a list of the record type that its place needs. Each field is filled from the column of its name. The path is a string literal, or a top-level constant that is one.",
        Expansion(|builder, call| read(builder, call, helper!(table))),
    ),
    Primitive::added(
        "ReadGrid",
        &[("path", Pattern::String)],
        Pattern::Field(&Pattern::Double),
        "The numbers of a file of rows, or of an ESRI ASCII grid, whose `NODATA_value` is NaN. The first row is row 0. The path is a string literal, or a top-level constant that is one.",
        Expansion(|builder, call| read(builder, call, helper!(grid))),
    ),
];

fn read(builder: &mut Builder, call: &PrimitiveCall, helper: &'static Helper) -> Register {
    let mut reads = builder.schema().model.reads.iter();
    let position = reads.position(|read| Some(read.site) == builder.site());
    let operands = [
        builder.integer(position.map_or(-1, |position| position as i64)),
        builder.type_number(call.result),
    ];
    builder.help(call.result, helper, &operands)
}

/// Refuses data that is past the memory limit before any of it is read.
fn admitted(state: &State, read: Word, extra_words_a_row: usize) -> Outcome<Arc<Dataset>> {
    let data = state.data.get(read as usize).map_or_else(unfit, Ok)?;
    let words = (data.width.saturating_add(extra_words_a_row)).saturating_mul(data.height);
    state.heap.admit(words.saturating_mul(WORD_BYTES))?;
    match data.width > 0 && data.width.checked_mul(data.height) == Some(data.cells().words.len()) {
        true => Ok(data.clone()),
        false => unfit(),
    }
}

/// Machine code trusts the type of every value, so nothing is taken on the front end's word.
#[cold]
fn unfit<T>() -> Outcome<T> {
    fault("the data for this call is missing or does not fit it; this is a bug in simlens")
}

fn grid(state: &mut State, [read, ..]: Arguments) -> Outcome {
    let data = admitted(state, read, 0)?;
    let field = state.new_field(data.width as i64, data.height as i64)?;
    state
        .heap
        .field_cells_mut(field)
        .copy_from_slice(&data.cells().words);
    Ok(field)
}

fn table(state: &mut State, [read, ty, ..]: Arguments) -> Outcome {
    let (data, schema) = (admitted(state, read, 1)?, state.schema.clone());
    let fields = match schema.types[ty as usize].element() {
        Type::Record(record) => &schema.model.records[record.index()].fields[..],
        _ => &[],
    };
    if fields.len() != data.width {
        return unfit();
    }
    let Cells { words, texts } = data.cells();
    // Strings never change, so equal cells share one.
    let mut strings = vec![NULL; texts.len()];
    let list = state.heap.new_list()?;
    state.heap.reserve(list, data.height)?;
    for row in words.chunks_exact(data.width) {
        state.poll()?;
        let record = state.heap.new_block(row.len())?;
        for (offset, (&cell, (_, ty))) in row.iter().zip(fields).enumerate() {
            let position = cell as usize;
            let value = match ty {
                Type::Integer | Type::Double => cell,
                Type::Boolean => Word::from(cell != 0),
                Type::Enumeration(id)
                    if position < schema.model.enumerations[id.index()].symbols.len() =>
                {
                    schema.symbol(*id, position)
                }
                Type::String if position < texts.len() => {
                    if strings[position] == NULL {
                        strings[position] = state.heap.new_string(texts[position].to_string())?;
                    }
                    strings[position]
                }
                _ => return unfit(),
            };
            state.heap.store(record, offset, value);
        }
        state.heap.list_mut(list).push(record);
    }
    Ok(list)
}

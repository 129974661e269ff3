//! Every step of every run, as Parquet.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::journal::Cell;
use super::results::{Runs, Survey};

/// The columns before the observed ones.
const KEYS: [&str; 3] = ["run", "seed", "step"];

/// About how much is held in memory before it is written as a group of rows.
const GROUP_BYTES: usize = 4 << 20;

/// The rows of one column that wait to be written.
struct Pending {
    values: Values,
    /// For each row, 1 if it has a value.
    levels: Vec<i16>,
}

enum Values {
    Integers(Vec<i64>),
    Doubles(Vec<f64>),
    Strings(Vec<ByteArray>),
}

pub fn write(runs: &Runs<'_>, survey: &Survey, file: impl Write + Send) -> io::Result<()> {
    let observed = survey.columns.values().map(|facts| {
        if facts.has_text {
            Values::Strings(Vec::new())
        } else {
            Values::Doubles(Vec::new())
        }
    });
    let kinds = KEYS
        .map(|_| Values::Integers(Vec::new()))
        .into_iter()
        .chain(observed);
    let mut columns: Vec<_> = kinds
        .map(|values| Pending {
            values,
            levels: Vec::new(),
        })
        .collect();
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .build();
    let mut writer = SerializedFileWriter::new(
        file,
        Arc::new(schema(survey, &columns)?),
        Arc::new(properties),
    )?;
    let mut waiting = 0;
    runs.for_each(|entry| {
        let run = entry.record.number;
        entry.for_each_row(|(step, cells)| {
            let (keys, observed) = columns.split_at_mut(KEYS.len());
            for (column, key) in keys
                .iter_mut()
                .zip([run, runs.experiment.seed_of(run), step])
            {
                waiting += column.push_key(key);
            }
            for (column, cell) in observed.iter_mut().zip(survey.arrange(entry, &cells)) {
                waiting += column.push(cell);
            }
            if waiting > GROUP_BYTES {
                waiting = 0;
                write_group(&mut writer, &mut columns)?;
            }
            Ok(())
        })
    })?;
    if waiting > 0 {
        write_group(&mut writer, &mut columns)?;
    }
    writer.close()?;
    Ok(())
}

fn schema(survey: &Survey, columns: &[Pending]) -> Result<Type> {
    // Names must differ here, and this is how pandas tells the same two apart in a CSV file.
    let distinct = |name: &String| {
        if KEYS.contains(&name.as_str()) {
            format!("{name}.1")
        } else {
            name.clone()
        }
    };
    let names = KEYS
        .map(String::from)
        .into_iter()
        .chain(survey.columns.keys().map(distinct));
    let fields = names.zip(columns).map(|(name, column)| {
        let (physical, logical) = match column.values {
            Values::Integers(_) => (Physical::INT64, None),
            Values::Doubles(_) => (Physical::DOUBLE, None),
            Values::Strings(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        };
        let field = Type::primitive_type_builder(&name, physical).with_logical_type(logical);
        field
            .with_repetition(Repetition::OPTIONAL)
            .build()
            .map(Arc::new)
    });
    Type::group_type_builder("series")
        .with_fields(fields.collect::<Result<_>>()?)
        .build()
}

fn write_group(
    writer: &mut SerializedFileWriter<impl Write + Send>,
    columns: &mut [Pending],
) -> Result<()> {
    let mut group = writer.next_row_group()?;
    for pending in columns {
        if let Some(mut column) = group.next_column()? {
            pending.drain_into(&mut column)?;
            column.close()?;
        }
    }
    group.close().map(drop)
}

impl Pending {
    /// Gives about how many bytes the row takes.
    fn push_key(&mut self, key: u64) -> usize {
        if let Values::Integers(values) = &mut self.values {
            values.push(key as i64);
        }
        self.levels.push(1);
        size_of::<i64>()
    }

    /// Gives about how many bytes the row takes.
    fn push(&mut self, cell: &Cell) -> usize {
        let pushed = match (&mut self.values, cell.number(), cell.text()) {
            (Values::Doubles(values), Some(number), _) => {
                values.push(number);
                Some(size_of::<f64>())
            }
            (Values::Strings(values), _, Some(text)) => {
                values.push(text.into());
                Some(size_of::<ByteArray>() + text.len())
            }
            _ => None,
        };
        self.levels.push(i16::from(pushed.is_some()));
        pushed.unwrap_or(size_of::<i16>())
    }

    fn drain_into(&mut self, column: &mut SerializedColumnWriter<'_>) -> Result<usize> {
        use std::mem::take;
        let levels = take(&mut self.levels);
        match &mut self.values {
            Values::Integers(values) => {
                column
                    .typed::<Int64Type>()
                    .write_batch(&take(values), Some(&levels), None)
            }
            Values::Doubles(values) => {
                column
                    .typed::<DoubleType>()
                    .write_batch(&take(values), Some(&levels), None)
            }
            Values::Strings(values) => {
                column
                    .typed::<ByteArrayType>()
                    .write_batch(&take(values), Some(&levels), None)
            }
        }
    }
}

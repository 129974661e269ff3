//! Writes a table of any length as Parquet, in constant memory.
//!
//! Rows gather in columns until they fill a row group. Another thread encodes and compresses each
//! group while the next one gathers, because that takes longer than making the rows.

use std::fs::File;
use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::{ColumnPath, Type};
use simlens_sim::{AgentColumnKind as Kind, AgentValue};

use crate::table::value_text;

/// About how many bytes of rows make a row group. Three groups are in memory at most.
const GROUP_BYTES: usize = 4 << 20;

/// A text is shared with an equal one among this many before it. Most columns of text hold a few
/// names over and over, and an allocation for each cell would be most of the work.
const RECENT_TEXTS: usize = 8;

pub struct ParquetWriter {
    kinds: Vec<Kind>,
    group: Vec<Chunk>,
    group_bytes: usize,
    groups: SyncSender<Vec<Chunk>>,
    encoder: Option<JoinHandle<Result<()>>>,
}

/// One column of a row group.
struct Chunk {
    values: Values,
    /// For each row, 1 if it has a value. Parquet calls these definition levels.
    levels: Vec<i16>,
}

enum Values {
    Integers(Vec<i64>),
    Reals(Vec<f64>),
    Booleans(Vec<bool>),
    /// The texts, and for each value the position of its own.
    Texts(Vec<ByteArray>, Vec<u32>),
}

impl ParquetWriter {
    /// A repeated name gets `.1` after it, which is how pandas tells the two apart in a CSV file.
    pub fn new(file: File, columns: &[(String, Kind)]) -> io::Result<Self> {
        let schema = schema(columns)?;
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::None)
            .set_dictionary_enabled(false);
        // Rows are in the order of these two, so only their bounds let a reader skip row groups.
        for key in ["run", "step"] {
            properties =
                properties.set_column_statistics_enabled(key.into(), EnabledStatistics::Chunk);
        }
        for field in schema.get_fields() {
            let is_text = field.get_physical_type() == Physical::BYTE_ARRAY;
            properties =
                properties.set_column_dictionary_enabled(ColumnPath::from(field.name()), is_text);
        }
        let mut writer =
            SerializedFileWriter::new(file, Arc::new(schema), Arc::new(properties.build()))?;
        let (groups, received) = mpsc::sync_channel(1);
        let encoder = thread::Builder::new()
            .name("parquet".into())
            .spawn(move || {
                for group in received {
                    write_group(&mut writer, group)?;
                }
                writer.close().map(drop)
            })?;
        let kinds: Vec<_> = columns.iter().map(|(_, kind)| *kind).collect();
        Ok(Self {
            group: kinds.iter().copied().map(Chunk::new).collect(),
            kinds,
            group_bytes: 0,
            groups,
            encoder: Some(encoder),
        })
    }

    /// Adds a row. If it is short, the rest of its cells are empty. A column of reals takes
    /// integers too, and one of text takes anything.
    pub fn add_row<'a>(&mut self, row: impl IntoIterator<Item = AgentValue<'a>>) -> io::Result<()> {
        let mut row = row.into_iter();
        for chunk in &mut self.group {
            self.group_bytes += chunk.push(row.next().unwrap_or(AgentValue::Missing))?;
        }
        if self.group_bytes > GROUP_BYTES {
            self.send_group()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.group_bytes > 0 {
            self.send_group()?;
        }
        drop(self.groups);
        join(self.encoder)
    }

    fn send_group(&mut self) -> io::Result<()> {
        let empty = self.kinds.iter().copied().map(Chunk::new).collect();
        self.group_bytes = 0;
        match self.groups.send(std::mem::replace(&mut self.group, empty)) {
            Ok(()) => Ok(()),
            // The encoder has stopped, and knows why.
            Err(_) => join(self.encoder.take()),
        }
    }
}

fn join(encoder: Option<JoinHandle<Result<()>>>) -> io::Result<()> {
    match encoder.map(JoinHandle::join) {
        Some(Ok(Ok(()))) => Ok(()),
        Some(Ok(Err(ParquetError::External(cause)))) => Err(io::Error::other(cause)),
        Some(Ok(Err(error))) => Err(error.into()),
        Some(Err(_)) | None => Err(io::Error::other("an earlier write failed")),
    }
}

fn schema(columns: &[(String, Kind)]) -> Result<Type> {
    let mut fields: Vec<Arc<Type>> = Vec::new();
    for (name, kind) in columns {
        let numbered = (1..).map(|number| format!("{name}.{number}"));
        let mut names = std::iter::once(name.clone()).chain(numbered);
        let name = names.find(|name| fields.iter().all(|field| field.name() != name));
        let (physical, logical) = match kind {
            Kind::Integer => (Physical::INT64, None),
            Kind::Real => (Physical::DOUBLE, None),
            Kind::Boolean => (Physical::BOOLEAN, None),
            Kind::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        };
        let field = Type::primitive_type_builder(&name.unwrap_or_default(), physical)
            .with_logical_type(logical)
            .with_repetition(Repetition::OPTIONAL)
            .build()?;
        fields.push(Arc::new(field));
    }
    Type::group_type_builder("table")
        .with_fields(fields)
        .build()
}

fn write_group(writer: &mut SerializedFileWriter<File>, chunks: Vec<Chunk>) -> Result<()> {
    let mut group = writer.next_row_group()?;
    for chunk in chunks {
        if let Some(mut column) = group.next_column()? {
            chunk.write(&mut column)?;
            column.close()?;
        }
    }
    group.close().map(drop)
}

impl Chunk {
    fn new(kind: Kind) -> Self {
        let values = match kind {
            Kind::Integer => Values::Integers(Vec::new()),
            Kind::Real => Values::Reals(Vec::new()),
            Kind::Boolean => Values::Booleans(Vec::new()),
            Kind::Text => Values::Texts(Vec::new(), Vec::new()),
        };
        let levels = Vec::new();
        Self { values, levels }
    }

    /// Gives about how many bytes the cell takes.
    #[inline]
    fn push(&mut self, value: AgentValue<'_>) -> io::Result<usize> {
        let mut bytes = size_of::<f64>();
        self.levels
            .push(i16::from(!matches!(value, AgentValue::Missing)));
        match (&mut self.values, value) {
            (_, AgentValue::Missing) => {}
            (Values::Integers(values), AgentValue::Integer(value)) => values.push(value),
            (Values::Reals(values), AgentValue::Real(value)) => values.push(value),
            (Values::Reals(values), AgentValue::Integer(value)) => values.push(value as f64),
            (Values::Booleans(values), AgentValue::Boolean(value)) => values.push(value),
            (Values::Texts(texts, values), value) => {
                let text = value_text(value);
                let mut recent = texts.iter().rev().take(RECENT_TEXTS);
                let age = recent.position(|known| known.data() == text.as_bytes());
                if age.is_none() {
                    texts.push(ByteArray::from(&*text));
                    bytes += size_of::<ByteArray>() + text.len();
                }
                values.push((texts.len() - 1 - age.unwrap_or(0)) as u32);
            }
            _ => return Err(io::Error::other("a value does not have its column's type")),
        }
        Ok(bytes)
    }

    fn write(self, column: &mut SerializedColumnWriter<'_>) -> Result<usize> {
        let levels = Some(&*self.levels);
        match self.values {
            Values::Integers(values) => column
                .typed::<Int64Type>()
                .write_batch(&values, levels, None),
            Values::Reals(values) => column
                .typed::<DoubleType>()
                .write_batch(&values, levels, None),
            Values::Booleans(values) => column
                .typed::<BoolType>()
                .write_batch(&values, levels, None),
            Values::Texts(texts, values) => {
                let values: Vec<_> = values
                    .iter()
                    .map(|&at| texts[at as usize].clone())
                    .collect();
                column
                    .typed::<ByteArrayType>()
                    .write_batch(&values, levels, None)
            }
        }
    }
}

//! Hands the engine the data files that the model reads, and those that overrides put in their place.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use simlens_base::{DataFile, Db, data_file, override_data};
use simlens_data::{Cell, DataError, read_grid, read_table};
use simlens_sem_engine::ir::{self, Cells, Dataset};

use super::Compiler;
use crate::data::{self, Layout, Read};

impl Compiler<'_> {
    pub(super) fn reads(&self, db: &dyn Db) -> Vec<ir::Read> {
        let main = self.analysis.scope.files.keys().take(1);
        let reads = main.flat_map(|main| data::reads(db, *main));
        reads.filter_map(|read| self.read(db, read)).collect()
    }

    /// The model has no errors, so every part of a read is there.
    fn read(&self, db: &dyn Db, read: &Read) -> Option<ir::Read> {
        let (checked, (call, _), path) = (
            self.analysis.checked(read.item)?,
            read.call?,
            read.path.as_ref()?,
        );
        let layout = match read.is_table {
            true => Layout::of_record(
                &self.analysis.scope,
                self.analysis.listed_record(checked, call)?,
            )
            .ok()?,
            false => Layout::Grid,
        };
        let parameter = path
            .constant
            .and_then(|constant| self.numbering.global(constant));
        let overrides = override_data(db).iter().filter(|_| parameter.is_some());
        let replacement = |(written, file): (&String, &DataFile)| {
            (
                written.clone(),
                dataset(db, *file, written.trim_matches('"'), &layout),
            )
        };
        Some(ir::Read {
            site: self.site(read.item, checked.item.code[call].range),
            path: path.written.clone(),
            data: dataset(
                db,
                data_file(db, &path.link(db).path)?,
                &path.written,
                &layout,
            )
            .ok()?,
            parameter,
            replacements: overrides.map(replacement).collect(),
        })
    }
}

/// The cells are read when a run first needs them, and has shown that it has room for them.
fn dataset(
    db: &dyn Db,
    file: DataFile,
    name: &str,
    layout: &Layout,
) -> Result<Arc<Dataset>, String> {
    let bytes =
        (file.content(db).clone()).map_err(|cause| format!("cannot read `{name}`: {cause}"))?;
    let describe = |fault: &DataError| match &fault.help {
        Some(help) => format!("{}; {help}", fault.in_file(name)),
        None => fault.in_file(name),
    };
    let summary = data::summary(db, file, layout);
    let summary = summary.as_ref().as_ref().map_err(describe)?;
    let (size, layout) = ([summary.width, summary.height], layout.clone());
    let warnings = summary.warnings.iter().map(describe).collect();
    let load = move || cells(&bytes, &layout, size[0] * size[1]);
    Ok(Arc::new(Dataset::new(size, warnings, load)))
}

/// The file has been checked, so reading it again cannot fail.
fn cells(bytes: &[u8], layout: &Layout, count: usize) -> Cells {
    let mut words = Vec::with_capacity(count);
    let mut texts = IndexSet::<Box<str>, FxBuildHasher>::default();
    match layout {
        Layout::Grid => _ = read_grid(bytes, |value| words.push(value.to_bits())),
        Layout::Table(columns) => {
            _ = read_table(bytes, columns, |cell| {
                words.push(match cell {
                    Cell::Integer(value) => value as u64,
                    Cell::Double(value) => value.to_bits(),
                    Cell::Boolean(value) => value.into(),
                    Cell::Symbol(position) => position as u64,
                    Cell::Text(text) => {
                        let known = texts.get_index_of(text);
                        known.unwrap_or_else(|| texts.insert_full(text.into()).0) as u64
                    }
                })
            })
        }
    }
    Cells {
        words,
        texts: texts.into_iter().collect(),
    }
}

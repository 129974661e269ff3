//! A CSV file that ends in a whole row, whatever becomes of the disk.

use std::fs::File;
use std::io::{self, Write};

/// Rows are written in batches of about this size.
const BATCH_BYTES: usize = 32 << 10;

pub struct WholeRows {
    file: File,
    /// The length of the file, which holds only whole rows.
    length: u64,
    batch: Vec<u8>,
    /// Where each whole row of the batch ends.
    row_ends: Vec<usize>,
    fields_in_row: usize,
    /// Whether a write has failed. Later rows would leave a gap, so they are refused.
    is_broken: bool,
}

impl WholeRows {
    pub fn new(file: File) -> Self {
        Self {
            file,
            length: 0,
            batch: Vec::new(),
            row_ends: Vec::new(),
            fields_in_row: 0,
            is_broken: false,
        }
    }

    /// The `csv` crate flushes within rows, so the quoting is done here.
    pub fn add_field(&mut self, text: &str) {
        if self.fields_in_row > 0 {
            self.batch.push(b',');
        }
        self.fields_in_row += 1;
        if text.contains([',', '"', '\n', '\r']) {
            self.batch
                .extend(format!("\"{}\"", text.replace('"', "\"\"")).bytes());
        } else {
            self.batch.extend_from_slice(text.as_bytes());
        }
    }

    pub fn end_row(&mut self) -> io::Result<()> {
        self.batch.push(b'\n');
        self.row_ends.push(self.batch.len());
        self.fields_in_row = 0;
        if self.batch.len() >= BATCH_BYTES {
            self.flush()?;
        }
        Ok(())
    }

    /// Writes the last rows, and gives the file back.
    pub fn finish(mut self) -> io::Result<File> {
        self.flush()?;
        Ok(self.file)
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = match self.is_broken {
            true => Err(io::Error::other("an earlier write failed")),
            false => self.file.write_all(&self.batch),
        };
        match result {
            Ok(()) => self.length += self.batch.len() as u64,
            Err(_) if self.is_broken => {}
            Err(_) => self.cut_off_partial_row(),
        }
        self.batch.clear();
        self.row_ends.clear();
        result
    }

    fn cut_off_partial_row(&mut self) {
        self.is_broken = true;
        let on_disk = self.file.metadata().map_or(0, |found| found.len());
        let ends = self.row_ends.iter().map(|&end| self.length + end as u64);
        let whole = ends.take_while(|&end| end <= on_disk).last();
        // The write's own error is the one to report.
        _ = self.file.set_len(whole.unwrap_or(self.length));
    }
}

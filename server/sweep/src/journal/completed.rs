use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::reader::{Log, logs};
use simlens_model::Failure;

/// Which runs the journal has.
pub struct Completed {
    journal: PathBuf,
    runs: u64,
    /// One for each run.
    bits: Vec<u64>,
    count: u64,
    /// How far each log has been read.
    offsets: FxHashMap<PathBuf, u64>,
}

impl Completed {
    pub fn read(journal: &Path, runs: u64) -> Result<Self, Failure> {
        let bits = vec![0; (runs / 64 + 1) as usize];
        let mut completed = Self {
            journal: journal.into(),
            runs,
            bits,
            count: 0,
            offsets: FxHashMap::default(),
        };
        completed.update()?;
        Ok(completed)
    }

    /// Reads what has been written since.
    pub fn update(&mut self) -> Result<(), Failure> {
        let read = logs(&self.journal)
            .and_then(|paths| paths.into_iter().try_for_each(|path| self.read_log(path)));
        read.map_err(|error| Failure::file("read", &self.journal, error))
    }

    fn read_log(&mut self, path: PathBuf) -> io::Result<()> {
        let mut log = Log::open(&path, self.offsets.get(&path).copied().unwrap_or(0))?;
        while let Some(entry) = log.next_entry()? {
            let run = entry.record.number;
            if (1..=self.runs).contains(&run) && !self.has(run) {
                self.bits[(run / 64) as usize] |= 1 << (run % 64);
                self.count += 1;
            }
        }
        self.offsets.insert(path, log.offset);
        Ok(())
    }

    fn has(&self, run: u64) -> bool {
        self.bits[(run / 64) as usize] >> (run % 64) & 1 == 1
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn missing_count(&self) -> u64 {
        self.runs - self.count
    }

    pub fn missing(&self) -> impl Iterator<Item = u64> + Send {
        (1..=self.runs).filter(|run| !self.has(*run))
    }

    pub fn missing_spans(&self) -> Vec<Range<u64>> {
        let mut spans: Vec<Range<u64>> = Vec::new();
        for run in self.missing() {
            match spans.last_mut() {
                Some(last) if last.end == run => last.end += 1,
                _ => spans.push(run..run + 1),
            }
        }
        spans
    }
}

use std::io;
use std::ops::{Range, RangeInclusive};

use rustc_hash::FxHashMap;
use simlens_model::Failure;

use super::reader::Log;
use super::{Journal, LogFile};

/// Which runs the journal has.
pub struct Completed {
    journal: Journal,
    runs: u64,
    /// One for each run.
    bits: Vec<u64>,
    count: u64,
    /// How far each log has been read.
    offsets: FxHashMap<LogFile, u64>,
}

impl Completed {
    pub fn read(journal: &Journal, runs: u64) -> Result<Self, Failure> {
        Self::read_share(journal, runs, 0..=u64::MAX)
    }

    /// Reads only the logs that began within `share`, which is all that one task needs. Every task
    /// reading every log would be a heavy load for a cluster's file system.
    pub fn read_share(
        journal: &Journal,
        runs: u64,
        share: RangeInclusive<u64>,
    ) -> Result<Self, Failure> {
        let mut completed = Self {
            journal: journal.clone(),
            runs,
            bits: vec![0; (runs / 64 + 1) as usize],
            count: 0,
            offsets: FxHashMap::default(),
        };
        completed.read_logs(|log| log.first_run().is_none_or(|run| share.contains(&run)))?;
        Ok(completed)
    }

    /// Reads what has been written since.
    pub fn update(&mut self) -> Result<(), Failure> {
        self.read_logs(|_| true)
    }

    fn read_logs(&mut self, is_wanted: impl FnMut(&LogFile) -> bool) -> Result<(), Failure> {
        let logs = self.journal.logs();
        let read = logs.and_then(|logs| {
            logs.into_iter()
                .filter(is_wanted)
                .try_for_each(|log| self.read_log(log))
        });
        read.map_err(|error| Failure::file("read", &self.journal.path, error))
    }

    fn read_log(&mut self, path: LogFile) -> io::Result<()> {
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

    pub fn has(&self, run: u64) -> bool {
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

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::rc::Rc;

use simlens_record::{SpooledColumn, read_spool};
use simlens_sim::{AgentValue, Column};

use super::{Journal, Line, LogFile, Record, Row, agents_file, steps_file};

/// A complete run.
pub struct Entry {
    pub record: Record,
    pub columns: Rc<[Column]>,
    log: Rc<LogFile>,
}

/// Reads a log as far as it is whole.
pub(super) struct Log {
    file: Rc<LogFile>,
    lines: BufReader<File>,
    /// Just past the last line that was read.
    pub offset: u64,
    columns: Rc<[Column]>,
    steps_length: u64,
    agents_length: u64,
    line: Vec<u8>,
}

/// The runs of all logs, in order and each once.
pub struct Merged {
    /// The next run of each log, by its number and that of the log. A log is opened only when its
    /// first run comes, since a cluster leaves more of them than can be open at once.
    heads: BTreeMap<(u64, usize), Head>,
    last: u64,
}

enum Head {
    Closed(LogFile),
    Open(Box<(Entry, Log)>),
}

impl Entry {
    pub fn for_each_row(&self, mut visit: impl FnMut(Row) -> io::Result<()>) -> io::Result<()> {
        let Some(series) = &self.record.series else {
            return Ok(());
        };
        let mut file = File::open(steps_file(&self.log.path))?;
        file.seek(SeekFrom::Start(series.start))?;
        let lines = BufReader::new(file.take(series.end.saturating_sub(series.start))).lines();
        lines
            .into_iter()
            .try_for_each(|line| visit(serde_json::from_str(&line?)?))
    }

    pub fn agent_columns(&self) -> &[SpooledColumn] {
        self.record
            .agents
            .as_ref()
            .map_or(&[], |agents| &agents.columns)
    }

    pub fn for_each_agent(
        &self,
        visit: impl FnMut(u64, &[AgentValue<'_>]) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some(agents) = self
            .record
            .agents
            .as_ref()
            .filter(|agents| agents.start < agents.end)
        else {
            return Ok(());
        };
        let mut file = File::open(agents_file(&self.log.path))?;
        file.seek(SeekFrom::Start(agents.start))?;
        read_spool(BufReader::new(file.take(agents.end - agents.start)), visit)
    }
}

impl Log {
    pub fn open(log: &LogFile, offset: u64) -> io::Result<Self> {
        let mut file = File::open(&log.path)?;
        file.seek(SeekFrom::Start(offset))?;
        let length = |path| fs::metadata(path).map_or(0, |found| found.len());
        Ok(Self {
            file: Rc::new(log.clone()),
            lines: BufReader::new(file),
            offset,
            columns: Rc::default(),
            steps_length: length(steps_file(&log.path)),
            agents_length: length(agents_file(&log.path)),
            line: Vec::new(),
        })
    }

    pub fn next_entry(&mut self) -> io::Result<Option<Entry>> {
        loop {
            self.line.clear();
            let length = self.lines.read_until(b'\n', &mut self.line)? as u64;
            let has_its_rows = |record: &Record| {
                record
                    .series
                    .as_ref()
                    .is_none_or(|series| series.end <= self.steps_length)
                    && (record.agents.as_ref())
                        .is_none_or(|agents| agents.end <= self.agents_length)
            };
            match self
                .line
                .strip_suffix(b"\n")
                .and_then(|line| serde_json::from_slice(line).ok())
            {
                Some(Line::Columns(columns)) => {
                    self.offset += length;
                    self.columns = columns
                        .into_iter()
                        .map(|(name, group)| Column { name, group })
                        .collect();
                }
                Some(Line::Run(mut record)) if has_its_rows(&record) => {
                    record.number = self.file.renumber(record.number);
                    self.offset += length;
                    return Ok(Some(Entry {
                        record,
                        columns: self.columns.clone(),
                        log: self.file.clone(),
                    }));
                }
                _ => return Ok(None),
            }
        }
    }
}

impl Merged {
    pub fn open(journal: &Journal) -> io::Result<Self> {
        let mut heads = BTreeMap::new();
        for (position, path) in journal.logs()?.into_iter().enumerate() {
            if let Some(first) = Log::open(&path, 0)?.next_entry()? {
                heads.insert((first.record.number, position), Head::Closed(path));
            }
        }
        Ok(Self { heads, last: 0 })
    }

    pub fn next_entry(&mut self) -> io::Result<Option<Entry>> {
        while let Some(((number, position), head)) = self.heads.pop_first() {
            let (entry, mut log) = match head {
                Head::Closed(path) => (None, Log::open(&path, 0)?),
                Head::Open(open) => (Some(open.0), open.1),
            };
            if let Some(next) = log.next_entry()? {
                self.heads.insert(
                    (next.record.number, position),
                    Head::Open(Box::new((next, log))),
                );
            }
            if entry.is_some() && number > self.last {
                self.last = number;
                return Ok(entry);
            }
        }
        Ok(None)
    }
}

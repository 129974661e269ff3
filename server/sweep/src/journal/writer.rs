use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use simlens_record::Spool;
use simlens_sim::{Column, Simulation};

use super::{Agents, Cell, LOG_EXTENSION, Line, Record, Row, Series, agents_file, steps_file};

/// One worker's log.
pub struct Writer {
    path: PathBuf,
    log: File,
    columns: Vec<Column>,
    steps: Option<BufWriter<File>>,
    /// The rows since the last run.
    series: Series,
    agents: Option<BufWriter<File>>,
    /// The agents since the last run, and where in their file they begin.
    spool: Spool,
    spool_start: u64,
    line: Vec<u8>,
}

impl Writer {
    /// Starts a log under a name that no other has.
    pub fn create(journal: &Path, first_run: u64) -> io::Result<Self> {
        let create = |attempt: u32| {
            let path = journal.join(format!("{first_run}-{attempt}.{LOG_EXTENSION}"));
            File::create_new(&path).map(|log| (path, log))
        };
        let is_taken = |created: &io::Result<_>| matches!(created, Err(error) if error.kind() == io::ErrorKind::AlreadyExists);
        let (path, log) = (1..)
            .map(create)
            .find(|created| !is_taken(created))
            .expect("some name is free")?;
        Ok(Self {
            path,
            log,
            columns: Vec::new(),
            steps: None,
            series: Series::default(),
            agents: None,
            spool: Spool::default(),
            spool_start: 0,
            line: Vec::new(),
        })
    }

    pub fn add_row(&mut self, row: &Row) -> io::Result<()> {
        for (position, cell) in row.1.iter().enumerate() {
            if let (Cell::Text(_), Err(place)) = (cell, self.series.texts.binary_search(&position))
            {
                self.series.texts.insert(place, position);
            }
        }
        self.line.clear();
        push_line(&mut self.line, row)?;
        self.series.end += self.line.len() as u64;
        let steps = match &mut self.steps {
            Some(steps) => steps,
            none => none.insert(BufWriter::new(File::create(steps_file(&self.path))?)),
        };
        steps.write_all(&self.line)
    }

    /// Gives the rows since the last call, once the system has them.
    pub fn take_series(&mut self) -> io::Result<Option<Series>> {
        self.steps.as_mut().map_or(Ok(()), Write::flush)?;
        let next = Series {
            start: self.series.end,
            end: self.series.end,
            texts: Vec::new(),
        };
        Ok(Some(std::mem::replace(&mut self.series, next))
            .filter(|series| series.start < series.end))
    }

    pub fn add_agents(&mut self, simulation: &dyn Simulation) -> io::Result<()> {
        let agents = match &mut self.agents {
            Some(agents) => agents,
            none => none.insert(BufWriter::new(File::create(agents_file(&self.path))?)),
        };
        self.spool.add_step(simulation, agents)
    }

    /// Gives the agents since the last call, once the system has them.
    pub fn take_agents(&mut self) -> io::Result<Option<Agents>> {
        self.agents.as_mut().map_or(Ok(()), Write::flush)?;
        let (spool, start) = (std::mem::take(&mut self.spool), self.spool_start);
        self.spool_start += spool.length;
        Ok((!spool.columns.is_empty()).then_some(Agents {
            start,
            end: self.spool_start,
            columns: spool.columns,
        }))
    }

    /// Once this returns, the run survives the process.
    pub fn add_run(&mut self, columns: &[Column], record: Record) -> io::Result<()> {
        self.line.clear();
        if self.columns != columns {
            self.columns = columns.to_vec();
            push_line(&mut self.line, &Line::columns(columns))?;
        }
        push_line(&mut self.line, &Line::Run(record))?;
        self.log.write_all(&self.line)
    }

    /// A network file system may report a full disk only now.
    pub fn close(self) -> io::Result<()> {
        for rows in [self.steps, self.agents].into_iter().flatten() {
            rows.into_inner()?.sync_data()?;
        }
        self.log.sync_data()
    }
}

fn push_line(buffer: &mut Vec<u8>, content: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *buffer, content)?;
    buffer.push(b'\n');
    Ok(())
}

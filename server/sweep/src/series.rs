//! The Parquet tables of a sweep: every step of every run, and the agents of every run.

use std::fs::File;
use std::io;

use indexmap::IndexMap;
use simlens_record::{ParquetWriter, SpooledColumn};
use simlens_sim::{AgentColumnKind as Kind, AgentValue};

use super::experiment::Experiment;
use super::results::{Runs, Survey};

pub fn write(runs: &Runs<'_>, survey: &Survey, file: File) -> io::Result<()> {
    let columns = survey.columns.iter().map(|(name, facts)| {
        let kind = if facts.has_text {
            Kind::Text
        } else {
            Kind::Real
        };
        (name.clone(), kind)
    });
    let mut writer = writer(file, columns)?;
    runs.for_each(|entry| {
        entry.for_each_row(|(step, cells)| {
            let cells = survey.arrange(entry, &cells).into_iter();
            let values = cells.zip(survey.columns.values()).map(|(cell, facts)| {
                let value = match facts.has_text {
                    true => cell.text().map(AgentValue::Text),
                    false => cell.extended_number().map(AgentValue::Real),
                };
                value.unwrap_or(AgentValue::Missing)
            });
            writer.add_row(keys(runs.experiment, entry.record.number, step).chain(values))
        })
    })?;
    writer.finish()
}

pub fn write_agents(runs: &Runs<'_>, file: File) -> io::Result<()> {
    // Runs can differ in their columns. A name that a run has twice is told apart by its turn.
    let mut columns: IndexMap<(String, usize), SpooledColumn> = IndexMap::new();
    let key = |own: &[SpooledColumn], position: usize| {
        let name = own[position].name.clone();
        let turn = own[..position]
            .iter()
            .filter(|other| other.name == name)
            .count();
        (name, turn)
    };
    runs.for_each(|entry| {
        let own = entry.agent_columns();
        for (position, column) in own.iter().enumerate() {
            columns
                .entry(key(own, position))
                .or_insert_with(|| column.clone())
                .merge(column);
        }
        Ok(())
    })?;
    let mut writer = writer(
        file,
        columns
            .values()
            .map(|column| (column.name.clone(), column.kind())),
    )?;
    runs.for_each(|entry| {
        let own = entry.agent_columns();
        let mut position_of = vec![usize::MAX; columns.len()];
        for position in 0..own.len() {
            position_of[columns
                .get_index_of(&key(own, position))
                .expect("it was noted")] = position;
        }
        entry.for_each_agent(|step, cells| {
            let values = position_of
                .iter()
                .map(|&at| cells.get(at).copied().unwrap_or(AgentValue::Missing));
            writer.add_row(keys(runs.experiment, entry.record.number, step).chain(values))
        })
    })?;
    writer.finish()
}

fn writer(file: File, columns: impl Iterator<Item = (String, Kind)>) -> io::Result<ParquetWriter> {
    let keys = ["run", "seed", "step"].map(|name| (name.to_owned(), Kind::Integer));
    ParquetWriter::new(file, &Vec::from_iter(keys.into_iter().chain(columns)))
}

fn keys<'a>(experiment: &Experiment, run: u64, step: u64) -> impl Iterator<Item = AgentValue<'a>> {
    let keys = [run, experiment.seed_of(run), step];
    keys.map(|key| AgentValue::Integer(key as i64)).into_iter()
}

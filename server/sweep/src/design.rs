//! The points of an experiment that is no grid: the rows of a file, or a Latin hypercube sample.
//!
//! Either gives a column for each parameter. The columns become axes that move together, and the
//! manifest keeps their values, so the rest of a sweep does not know where they came from.

use std::collections::BTreeSet;
use std::path::Path;

use simlens_base::did_you_mean;
use simlens_data::{Cell, CellType, Column, DataError, find_column, read_table, read_text_table};
use simlens_model::{Failure, disk};
use simlens_sim::{Override, Parameter, ParameterKind, Program, Random, RunSettings};

use crate::axis::{Axis, Span};

/// The manifest holds every point, so their number is limited.
const MAX_POINTS: usize = 1_000_000;

/// A sample is the same every time, so that a sweep can go on and a paper can be checked.
const SAMPLE_SEED: u64 = 1;

/// The columns of a design's file, and what its reader has to say about the file.
pub struct DesignFile {
    pub columns: Vec<Axis>,
    pub warnings: Vec<String>,
}

/// Reads a design, and tries each row on the program beside the values of `fixed`. The values of
/// `data_parameters` are paths, which are tried when they are read.
pub fn read(
    path: &Path,
    program: &dyn Program,
    fixed: &[Override],
    data_parameters: &BTreeSet<String>,
) -> Result<DesignFile, Failure> {
    let bytes = disk::read_data(path).map_err(|reason| Failure::file("read", path, reason))?;
    let file = path.display().to_string();
    let describe = |error: &DataError| match &error.help {
        Some(help) => format!("{}; {help}", error.in_file(&file)),
        None => error.in_file(&file),
    };
    let refuse = |error: DataError| Failure::Usage(describe(&error));
    let table = read_text_table(&bytes).map_err(refuse)?;
    match table.rows.len() {
        0 => {
            return Err(Failure::Usage(format!(
                "{file} has no rows below its header"
            )));
        }
        1..=MAX_POINTS => {}
        _ => return Err(too_many_points()),
    }

    let parameters = program.parameters();
    let known: Vec<_> = parameters.iter().map(|one| one.name.clone()).collect();
    let (mut names, mut columns) = (Vec::new(), Vec::new());
    for heading in &table.header {
        let Some(position) = find_column(&known, heading) else {
            let advice = did_you_mean(heading, known.iter().map(String::as_str));
            return Err(Failure::Usage(format!(
                "{file}, line {}: the column `{heading}` names no value that can be set{advice}",
                table.header_line
            )));
        };
        names.push(known[position].clone());
        let (name, ty) = (heading.clone(), cell_type(&parameters[position].kind));
        columns.push(Column { name, ty });
    }

    // Read by their types, `3.0` is an integer and `YES` a boolean, as for a model's own tables.
    let (mut values, mut count) = (vec![Vec::new(); columns.len()], 0);
    let summary = read_table(&bytes, &columns, |cell| {
        let (row, column) = (count / columns.len(), count % columns.len());
        let written = table.rows.get(row).map_or("", |row| &row.cells[column]);
        values[column].push(match (cell, &columns[column].ty) {
            (Cell::Integer(value), _) => Some(value.to_string()),
            (Cell::Boolean(value), _) => Some(value.to_string()),
            (Cell::Symbol(position), CellType::Symbol(symbols)) => Some(symbols[position].clone()),
            (Cell::Text(text), _) => Some(text.to_owned()),
            (Cell::Double(value), _) if value.is_nan() => None,
            (Cell::Double(value), _) if written.parse() != Ok(value) => Some(value.to_string()),
            _ => Some(written.to_owned()),
        });
        count += 1;
    })
    .map_err(refuse)?;

    for (row, line) in table.rows.iter().map(|row| row.line).enumerate() {
        let mut settings = RunSettings::default();
        let is_no_path = |name: &String| !data_parameters.contains(name);
        settings
            .overrides
            .extend(fixed.iter().filter(|one| is_no_path(&one.name)).cloned());
        for (name, column) in names.iter().zip(&values) {
            let lacking = || Failure::Usage(format!("{file}, line {line}: `{name}` has no value"));
            let value = column
                .get(row)
                .and_then(Option::as_ref)
                .ok_or_else(lacking)?;
            settings
                .overrides
                .extend(is_no_path(name).then(|| Override::new(name, value)));
        }
        if let Err(error) = program.check_settings(&settings) {
            return Err(Failure::Usage(format!(
                "{file}, line {line}: {}",
                error.reason()
            )));
        }
    }
    let columns = names.into_iter().zip(values);
    let columns =
        columns.map(|(name, values)| Axis::column(name, values.into_iter().flatten().collect()));
    Ok(DesignFile {
        columns: columns.collect(),
        warnings: summary.warnings.iter().map(describe).collect(),
    })
}

fn cell_type(kind: &ParameterKind) -> CellType {
    match kind {
        ParameterKind::Integer => CellType::Integer,
        ParameterKind::Real => CellType::Double,
        ParameterKind::Boolean => CellType::Boolean,
        ParameterKind::Choice(symbols) => CellType::Symbol(symbols.clone()),
        _ => CellType::Text,
    }
}

fn too_many_points() -> Failure {
    Failure::usage("a design or a sample has at most 1,000,000 points")
}

/// Draws a Latin hypercube (McKay, Beckman and Conover, 1979): each axis is cut into as many equally
/// likely strata as there are points, and each stratum is used once. Without axes, it takes the
/// parameters that have a range and are not in `fixed`.
pub fn sample(
    points: usize,
    axes: &[Axis],
    parameters: &[Parameter],
    fixed: &[Override],
) -> Result<Vec<Axis>, Failure> {
    if points > MAX_POINTS {
        return Err(too_many_points());
    }
    let ranged = parameters
        .iter()
        .filter(|one| fixed.iter().all(|set| set.name != one.name));
    let ranged: Vec<_> = ranged
        .filter_map(|one| Some(Axis::interval(&one.name, one.range?)))
        .collect();
    let axes = if axes.is_empty() { &ranged } else { axes };
    if axes.is_empty() {
        return Err(Failure::usage(
            "there is nothing to sample: the model gives no value a range, and none is varied",
        ));
    }
    let mut random = Random::new(SAMPLE_SEED);
    let column = |axis: &Axis| {
        let parameter = parameters.iter().find(|one| one.name == axis.name);
        let span = axis.span(parameter.is_some_and(|one| one.kind == ParameterKind::Integer))?;
        let mut strata: Vec<_> = (0..points as u64).collect();
        random.shuffle(&mut strata);
        let values = strata.iter().map(|&stratum| match &span {
            Span::Real(low, high) => {
                let share = (stratum as f64 + random.unit()) / points as f64;
                (low * (1.0 - share) + high * share)
                    .clamp(*low, *high)
                    .to_string()
            }
            // Counting in whole numbers keeps each value exactly as likely as another.
            Span::Discrete(values) => {
                let count = values.count();
                let fine =
                    u128::from(stratum) * u128::from(count) + u128::from(random.below(count));
                values.value((fine / points as u128) as u64).into_owned()
            }
        });
        Ok(Axis::column(&axis.name, values.collect()))
    };
    axes.iter()
        .map(column)
        .collect::<Result<_, String>>()
        .map_err(Failure::Usage)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(axis: &str, points: usize, kind: ParameterKind) -> Result<Vec<String>, Failure> {
        let parameter = Parameter {
            name: "x".into(),
            kind,
            value: None,
            range: None,
            site: None,
            is_steerable: false,
        };
        let column = sample(points, &[axis.parse().unwrap()], &[parameter], &[])?.remove(0);
        Ok((0..column.count())
            .map(|row| column.value(row).into_owned())
            .collect())
    }

    #[test]
    fn each_stratum_of_a_real_range_is_used_once() {
        for points in [1, 2, 7, 100] {
            let values = column("x=-1:3", points, ParameterKind::Real).unwrap();
            let stratum = |text: &String| {
                ((text.parse::<f64>().unwrap() + 1.0) / 4.0 * points as f64) as usize
            };
            let strata: BTreeSet<_> = values.iter().map(stratum).collect();
            assert_eq!(strata, (0..points).collect());
        }
    }

    #[test]
    fn whole_numbers_and_listed_values_come_equally_often() {
        for (axis, expected) in [("x=3:1", ["1", "2", "3"]), ("x=a,b,c", ["a", "b", "c"])] {
            let values = column(axis, 30, ParameterKind::Integer).unwrap();
            let count = |value: &str| values.iter().filter(|drawn| *drawn == value).count();
            assert_eq!(expected.map(count), [10; 3]);
        }
        assert!(column("x=0.5:3", 4, ParameterKind::Integer).is_err());
    }
}

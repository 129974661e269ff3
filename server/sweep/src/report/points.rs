//! The points of an experiment that its report shows: all of them, or else an even selection.

use indexmap::IndexSet;
use serde::Serialize;

use crate::experiment::Experiment;

pub struct Points {
    /// Whether the experiment has all combinations of its parameters' values.
    pub is_grid: bool,
    /// Their numbers, in rising order.
    shown: Vec<u64>,
}

#[derive(Serialize)]
pub struct Parameter {
    name: String,
    values: Vec<String>,
}

impl Points {
    pub fn new(experiment: &Experiment, most: usize) -> Self {
        let counts: Vec<_> = experiment.vary.iter().map(|axis| axis.count()).collect();
        let is_grid = !experiment.is_design();
        let shown = match is_grid {
            true => coarser_grid(&counts, most as u64),
            false => {
                let stride = experiment.points().div_ceil(most as u64).max(1);
                (0..experiment.points()).step_by(stride as usize).collect()
            }
        };
        Self { is_grid, shown }
    }

    pub fn count(&self) -> usize {
        self.shown.len()
    }

    pub fn index_of(&self, point: u64) -> Option<usize> {
        self.shown.binary_search(&point).ok()
    }

    /// The values that each parameter has at these points, and each point's positions among them.
    pub fn describe(&self, experiment: &Experiment) -> (Vec<Parameter>, Vec<Vec<usize>>) {
        let mut values = vec![IndexSet::<String>::new(); experiment.vary.len()];
        let positions_of = |point: &u64| {
            let positions = experiment.positions(*point);
            let own = experiment.values(&positions).zip(&mut values);
            own.map(|(value, known)| known.insert_full(value.into_owned()).0)
                .collect()
        };
        let points = self.shown.iter().map(positions_of).collect();
        let parameters = experiment
            .vary
            .iter()
            .zip(values)
            .map(|(axis, values)| Parameter {
                name: axis.name.clone(),
                values: values.into_iter().collect(),
            });
        (parameters.collect(), points)
    }
}

/// Takes every second value of the longest axis until the grid is small enough.
fn coarser_grid(counts: &[u64], most: u64) -> Vec<u64> {
    let mut strides = vec![1; counts.len()];
    loop {
        let kept = || {
            counts
                .iter()
                .zip(&strides)
                .map(|(count, stride)| count.div_ceil(*stride))
        };
        match kept().enumerate().max_by_key(|(_, kept)| *kept) {
            Some((longest, _)) if kept().product::<u64>() > most => strides[longest] *= 2,
            _ => break,
        }
    }
    let extend = |points: Vec<u64>, (&count, stride): (&u64, u64)| {
        let along = |point| {
            (0..count)
                .step_by(stride as usize)
                .map(move |at| point * count + at)
        };
        points.into_iter().flat_map(along).collect()
    };
    counts.iter().zip(strides).fold(vec![0], extend)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_large_grid_loses_values_of_its_longest_axis_and_stays_a_grid() {
        assert_eq!(super::coarser_grid(&[2, 3], 6), [0, 1, 2, 3, 4, 5]);
        assert_eq!(super::coarser_grid(&[2, 9], 6), [0, 4, 8, 9, 13, 17]);
        assert_eq!(super::coarser_grid(&[], 6), [0]);
    }
}

//! The runs of one value, pooled by one or two parameters.

use crate::axis::Axis;
use crate::statistics::Sample;

pub struct Grid<'a> {
    axes: &'a [Axis],
    pub columns: Side<'a>,
    pub rows: Option<Side<'a>>,
    samples: Vec<Sample>,
}

/// An axis, cut into places that each take one value, or several neighbours.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub axis: &'a Axis,
    index: usize,
    values_per_place: u64,
}

impl<'a> Grid<'a> {
    pub fn new(axes: &'a [Axis], columns: usize, rows: Option<usize>, most_places: u64) -> Self {
        let side = |index: usize| Side {
            axis: &axes[index],
            index,
            values_per_place: axes[index].count().div_ceil(most_places),
        };
        let mut grid = Self {
            axes,
            columns: side(columns),
            rows: rows.map(side),
            samples: Vec::new(),
        };
        grid.samples
            .resize(grid.columns.places() * grid.row_count(), Sample::default());
        grid
    }

    pub fn row_count(&self) -> usize {
        self.rows.map_or(1, Side::places)
    }

    pub fn add(&mut self, positions: &[u64], value: f64) {
        let row = self.rows.map_or(0, |rows| rows.place_of(positions));
        self.samples[row * self.columns.places() + self.columns.place_of(positions)].add(value);
    }

    pub fn sample(&self, column: usize, row: usize) -> Sample {
        self.samples[row * self.columns.places() + column]
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// What has been pooled beside the seeds, if anything.
    pub fn pooling(&self) -> Option<String> {
        let sides = || std::iter::once(self.columns).chain(self.rows);
        let hidden = self
            .axes
            .iter()
            .enumerate()
            .filter(|(index, _)| sides().all(|side| side.index != *index));
        let hidden = hidden.map(|(_, axis)| format!("all values of {}", axis.name));
        let grouped = sides().filter(|side| side.values_per_place > 1);
        let grouped = grouped.map(|side| {
            format!(
                "{} neighbouring values of {}",
                side.values_per_place, side.axis.name
            )
        });
        let pooled: Vec<_> = hidden.chain(grouped).collect();
        (!pooled.is_empty()).then(|| format!("Pooled over {}.", pooled.join(" and ")))
    }
}

impl Side<'_> {
    pub fn places(self) -> usize {
        self.axis.count().div_ceil(self.values_per_place) as usize
    }

    fn place_of(self, positions: &[u64]) -> usize {
        (positions[self.index] / self.values_per_place) as usize
    }

    /// The first and the last value of a place.
    fn ends(self, place: usize) -> [String; 2] {
        let first = place as u64 * self.values_per_place;
        let last = (first + self.values_per_place).min(self.axis.count()) - 1;
        [first, last].map(|position| self.axis.value(position).into_owned())
    }

    pub fn label(self, place: usize) -> String {
        let [first, last] = self.ends(place);
        if first == last {
            first
        } else {
            format!("{first}–{last}")
        }
    }

    /// The middle of each place, if all values are numbers.
    pub fn numbers(self) -> Option<Vec<f64>> {
        let number = |text: &String| text.parse::<f64>().ok().filter(|number| number.is_finite());
        let middle = |[first, last]: [String; 2]| Some(number(&first)?.midpoint(number(&last)?));
        (0..self.places())
            .map(|place| middle(self.ends(place)))
            .collect()
    }

    /// The places, by their numbers if they have any.
    pub fn in_order(self) -> Vec<usize> {
        let mut places: Vec<_> = (0..self.places()).collect();
        if let Some(numbers) = self.numbers() {
            places.sort_by(|one, other| numbers[*one].total_cmp(&numbers[*other]));
        }
        places
    }
}

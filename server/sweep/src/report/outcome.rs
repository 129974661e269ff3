//! The values that one column has at the ends of the runs. Numbers have means, and each symbol or
//! text has its share of the runs.

use std::borrow::Cow;

use indexmap::IndexMap;
use serde_json::{Value as Json, json};
use simlens_sim::words::shortened;

use crate::journal::Cell;
use crate::statistics::Sample;

/// The texts after these are counted together.
const MOST_TEXTS: usize = 12;
const OTHERS: &str = "any other value";
const LONGEST_TEXT: usize = 200;

pub struct Outcome<'a> {
    name: &'a str,
    /// The parameter of this name, for as long as the column has only repeated it.
    repeats: Option<usize>,
    points: usize,
    numbers: Tally<Sample>,
    span: Option<(f64, f64)>,
    /// Whether every number so far has been a boolean.
    is_boolean: bool,
    /// For each text, the runs that ended with it. `None` stands for the others.
    texts: IndexMap<Option<String>, Tally<u64>>,
}

/// Something about all runs, and about those of each point that is shown.
struct Tally<T> {
    overall: T,
    points: Vec<T>,
}

impl<T: Clone + Default> Tally<T> {
    fn new(points: usize) -> Self {
        Self {
            overall: T::default(),
            points: vec![T::default(); points],
        }
    }

    fn update(&mut self, point: Option<usize>, change: impl Fn(&mut T)) {
        change(&mut self.overall);
        if let Some(point) = point {
            change(&mut self.points[point]);
        }
    }
}

impl<'a> Outcome<'a> {
    pub fn new(name: &'a str, parameter: Option<usize>, points: usize) -> Self {
        Self {
            name,
            repeats: parameter,
            points,
            numbers: Tally::new(points),
            span: None,
            is_boolean: true,
            texts: IndexMap::new(),
        }
    }

    /// `given` tells the value that the run had for a parameter.
    pub fn add<'b>(
        &mut self,
        cell: &Cell,
        point: Option<usize>,
        given: impl Fn(usize) -> Cow<'b, str>,
    ) {
        let Some(text) = cell.text() else { return };
        self.repeats = self.repeats.filter(|&parameter| {
            let given = given(parameter);
            given == text
                || cell
                    .number()
                    .is_some_and(|number| given.parse() == Ok(number))
        });
        if let Some(number) = cell.number() {
            self.numbers.update(point, |sample| sample.add(number));
            let (least, most) = self.span.unwrap_or((number, number));
            self.span = Some((least.min(number), most.max(number)));
            self.is_boolean &= matches!(text, "true" | "false");
        } else {
            let own = Some(shortened(text, LONGEST_TEXT).into_owned());
            let has_room = self.texts.len() < MOST_TEXTS || self.texts.contains_key(&own);
            let tally = self.texts.entry(own.filter(|_| has_room));
            let tally = tally.or_insert_with(|| Tally::new(self.points));
            tally.update(point, |runs| *runs += 1);
        }
    }

    /// One for the numbers, if there are any, and one for each text.
    pub fn results(&self) -> Vec<Json> {
        let numbers = self.span.map(|(least, most)| {
            let Tally { overall, points } = &self.numbers;
            let mean = |sample: &Sample| match self.is_boolean {
                true => share(sample.mean().unwrap_or(0.0), sample.count),
                false => {
                    let (low, high) = sample.interval().unzip();
                    json!([sample.count, sample.mean(), low, high])
                }
            };
            let points = self.shown(least < most, points.iter().map(mean));
            json!({
                "name": self.name,
                "share": self.is_boolean.then_some("true"),
                "overall": {"count": overall.count, "mean": overall.mean(), "least": least, "most": most},
                "points": points,
            })
        });
        let tallies = || self.texts.values();
        let all = self.numbers.overall.count + tallies().map(|tally| tally.overall).sum::<u64>();
        let at_point = |point: usize| {
            self.numbers.points[point].count
                + tallies().map(|tally| tally.points[point]).sum::<u64>()
        };
        let texts = self.texts.iter().map(|(text, tally)| {
            let points = tally.points.iter().enumerate().map(|(point, runs)| {
                let all = at_point(point);
                share(*runs as f64 / all as f64, all)
            });
            let mean = tally.overall as f64 / all as f64;
            json!({
                "name": self.name,
                "share": text.as_deref().unwrap_or(OTHERS),
                "overall": {"count": all, "mean": mean, "least": null, "most": null},
                "points": self.shown(tally.overall < all, points),
            })
        });
        numbers.into_iter().chain(texts).collect()
    }

    /// There is nothing to plot of a result that never varies, or only repeats a parameter.
    fn shown(&self, varies: bool, points: impl Iterator<Item = Json>) -> Vec<Json> {
        match varies && self.repeats.is_none() {
            true => points.collect(),
            false => Vec::new(),
        }
    }
}

/// A share of `count` runs with Wilson's 95% interval, which, unlike Student's, stays within 0 and 1
/// and is no mere point where all runs agree.
fn share(share: f64, count: u64) -> Json {
    const Z: f64 = 1.959_963_984_540_054;
    if count < 2 {
        return json!([count, (count > 0).then_some(share), null, null]);
    }
    // A running mean of ones and zeros is a hair off the fraction that it stands for.
    let runs = count as f64;
    let share = (share * runs).round() / runs;
    let weight = Z * Z / runs;
    let middle = (share + weight / 2.0) / (1.0 + weight);
    let reach = libm::sqrt(weight * (share * (1.0 - share) + weight / 4.0)) / (1.0 + weight);
    let low = if share == 0.0 { 0.0 } else { middle - reach };
    let high = if share == 1.0 { 1.0 } else { middle + reach };
    json!([count, share, low, high])
}

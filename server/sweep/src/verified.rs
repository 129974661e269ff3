//! Verifies a model at each point of a grid, and gives the results as a table, as JSON and as a page.

use serde_json::{Value as Json, json};
use simlens_model::{Failure, Model, NamedSources};
use simlens_record::table::{cell, text_cell};
use simlens_sim::words::counted;
use simlens_sim::{Host, Override, RunSettings, Stop, Verified, VerifyOptions, VerifySettings};

use crate::Axis;

/// Every point is kept, and shown in the page.
const MAX_POINTS: u64 = 100_000;

/// The results so far. The last axis changes fastest, as in a sweep.
pub struct VerifiedGrid<'a> {
    model: &'a Model,
    axes: &'a [Axis],
    settings: &'a VerifySettings,
    /// Each with its position on each axis.
    points: Vec<(Vec<u64>, Verified)>,
}

impl<'a> VerifiedGrid<'a> {
    /// Refuses an unfit grid before any work is done. Without axes it has one point.
    pub fn new(
        model: &'a Model,
        axes: &'a [Axis],
        settings: &'a VerifySettings,
    ) -> Result<Self, Failure> {
        for (position, axis) in axes.iter().enumerate() {
            let name = &axis.name;
            let problem = if axis.is_interval() {
                "needs a step in its range, as FROM:TO:STEP"
            } else if axes[..position].iter().any(|earlier| earlier.name == *name) {
                "is varied twice"
            } else if settings.overrides.iter().any(|set| set.name == *name) {
                "is both varied and set"
            } else {
                continue;
            };
            return Err(Failure::usage(format!("`{name}` {problem}")));
        }
        let count = (axes.iter()).try_fold(1u64, |count, axis| count.checked_mul(axis.count()));
        if count.is_none_or(|count| count > MAX_POINTS) {
            return Err(Failure::usage(
                "the grid has more than the limit of 100,000 points",
            ));
        }
        let grid = Self {
            model,
            axes,
            settings,
            points: Vec::new(),
        };
        for positions in grid.all_positions().filter(|_| !axes.is_empty()) {
            let settings = RunSettings {
                overrides: grid.overrides(&positions),
                ..RunSettings::default()
            };
            // The engine cannot tell a varied value from one that is set, so no flag is named.
            (model.program.check_settings(&settings))
                .map_err(|error| Failure::usage(error.reason()))?;
        }
        Ok(grid)
    }

    fn all_positions(&self) -> impl Iterator<Item = Vec<u64>> + use<'a> {
        let axes = self.axes;
        (0..axes.iter().map(Axis::count).product()).map(move |mut point: u64| {
            let mut positions = vec![0; axes.len()];
            for (position, axis) in positions.iter_mut().zip(axes).rev() {
                (*position, point) = (point % axis.count(), point / axis.count());
            }
            positions
        })
    }

    fn varied(&self, positions: &[u64]) -> impl Iterator<Item = Override> {
        let values = self.axes.iter().zip(positions);
        values.map(|(axis, position)| Override::new(&axis.name, axis.value(*position)))
    }

    fn overrides(&self, positions: &[u64]) -> Vec<Override> {
        let set = self.settings.overrides.iter().cloned();
        set.chain(self.varied(positions)).collect()
    }

    /// Verifies point after point, until one fails. With `prints`, the host is given each result in its
    /// human form as soon as it is known.
    pub fn verify(
        &mut self,
        options: &VerifyOptions,
        prints: bool,
        host: &mut dyn Host,
    ) -> Result<(), Failure> {
        for positions in self.all_positions() {
            let settings = VerifySettings {
                overrides: self.overrides(&positions),
                ..self.settings.clone()
            };
            let values = self
                .varied(&positions)
                .map(|one| format!("{}={}", one.name, one.value));
            let point = values.collect::<Vec<_>>().join(" ");
            let verified = self
                .model
                .program
                .verify_with(&settings, options, host)
                .map_err(|stop| {
                    self.model.sources.failure(match stop {
                        Stop::Fault(fault) if !point.is_empty() => {
                            fault.with_note(format!("at the point {point}")).into()
                        }
                        other => other,
                    })
                })?;
            if prints && !point.is_empty() {
                let gap = if self.points.is_empty() { "" } else { "\n" };
                host.print(&format!("{gap}{point}\n"));
            }
            if prints {
                host.print(&verified.verification.human);
            }
            self.points.push((positions, verified));
        }
        Ok(())
    }

    pub fn results(&self) -> impl Iterator<Item = &Verified> {
        self.points.iter().map(|(_, verified)| verified)
    }

    /// Without axes, that of the one verification. With them, a list of those under `points`, each
    /// with its values under `set`.
    pub fn json(&self) -> String {
        if self.axes.is_empty() {
            return self.results().map(|one| &*one.verification.json).collect();
        }
        let point = |(positions, verified): &(Vec<u64>, Verified)| {
            let set = self
                .varied(positions)
                .map(|one| (one.name, Json::from(one.value)));
            let mut point = serde_json::Map::from_iter([("set".into(), set.collect())]);
            point.extend(
                serde_json::from_str::<serde_json::Map<_, _>>(&verified.verification.json)
                    .unwrap_or_default(),
            );
            point
        };
        format!(
            "{:#}\n",
            json!({ "points": Vec::from_iter(self.points.iter().map(point)) })
        )
    }

    pub fn csv(&self) -> csv::Result<Vec<u8>> {
        let mut table = csv::Writer::from_writer(Vec::new());
        let columns = self.results().take(1).flat_map(|first| &first.results);
        let names = self
            .axes
            .iter()
            .map(|axis| &axis.name)
            .chain(columns.map(|column| &column.name));
        table.write_record(names.map(|name| text_cell(name).into_owned()))?;
        for (positions, verified) in &self.points {
            // The model has taken these values, so each is a number or a bool.
            let values = self.varied(positions).map(|one| one.value);
            table.write_record(
                values.chain(
                    verified
                        .results
                        .iter()
                        .map(|result| cell(&result.value).into()),
                ),
            )?;
        }
        table
            .into_inner()
            .map_err(|error| error.into_error().into())
    }

    /// The page of a sweep's report, which `editors/view/src/report/format.ts` describes.
    pub fn page(&self) -> String {
        let columns = self.results().take(1).flat_map(|first| &first.results);
        let result = |(index, column): (usize, &simlens_sim::VerifiedValue)| {
            let values = || self.results().map(|verified| &verified.results[index]);
            // A bound that is a varied constant gives a target another title at each point.
            let words = values().map(|value| value.title.split(' ').collect::<Vec<_>>());
            let common = |one: Vec<_>, other: Vec<_>| {
                one.into_iter()
                    .zip(other)
                    .map(|(one, other)| if one == other { one } else { "…" })
                    .collect()
            };
            let title = words.reduce(common).unwrap_or_default().join(" ");
            let name = match column.name.rsplit_once('_') {
                Some((kind, _)) => format!("{title}: {kind}"),
                None => title,
            };
            // JSON has null for an infinite value, and the page marks that.
            let points =
                values().map(|value| value.value.number().filter(|number| number.is_finite()));
            let points = points.map(|value| json!([u8::from(value.is_some()), value, null, null]));
            let overall =
                json!({ "count": self.points.len(), "mean": null, "least": null, "most": null });
            json!({ "name": name, "share": null, "overall": overall, "points": Vec::from_iter(points) })
        };
        let parameter = |axis: &Axis| {
            let values = (0..axis.count()).map(|position| axis.value(position));
            json!({ "name": axis.name, "values": Vec::from_iter(values) })
        };
        let varied =
            (self.axes.iter()).map(|axis| (&axis.name, axis.values_text().replace(',', ", ")));
        let set = (self.settings.overrides.iter()).map(|one| (&one.name, one.value.clone()));
        let sources = NamedSources::relative(self.model.program.sources());
        let files = sources
            .names
            .iter()
            .zip(sources.texts.iter().map(|source| &source.text));
        let first = self
            .results()
            .next()
            .map_or("", |first| &first.verification.human);
        let method = first
            .lines()
            .next()
            .filter(|line| line.starts_with("estimates"));
        let points = counted(self.points.len(), "point");
        let report = json!({
            "model": sources.names.first(),
            "summary": method.map_or(format!("Verified at {points}"), |method| format!("At each of {points}, {method}")),
            "isVerification": true,
            "settings": Vec::from_iter(varied.chain(set)),
            "seeds": 1,
            "isGrid": true,
            "parameters": Vec::from_iter(self.axes.iter().map(parameter)),
            "points": Vec::from_iter(self.points.iter().map(|(positions, _)| positions)),
            "pointCount": self.points.len(),
            "results": Vec::from_iter(columns.enumerate().map(result)),
            "resultsLeftOut": 0,
            "failures": null,
            "files": Vec::from_iter(files),
        });
        simlens_record::page_holding(&json!({ "report": report }))
    }
}

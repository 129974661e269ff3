//! Breakpoints on lines and on data.

use serde::Deserialize;
use simlens_sim::debug::{Inspect, Probe};

use super::client::Client;
use super::evaluator::Evaluator;
use super::inbox::Request;
use super::requests::Reason;
use super::sources::{SourceName, Sources};
use crate::messages::{Body, Breakpoint, Event, Location, Reply};

#[derive(Default)]
pub struct Breakpoints {
    pub lines: Vec<LineBreakpoint>,
    pub data: Vec<DataBreakpoint>,
    last_id: u64,
    armed: Vec<u32>,
}

pub struct LineBreakpoint {
    source: SourceName,
    requested: Requested,
    pub points: Vec<u32>,
    pub filter: Filter,
    /// The last tick at which it logged, so that a replay does not log again.
    pub logged_until: u64,
}

pub struct DataBreakpoint {
    requested: Requested,
    pub filter: Filter,
    /// The value at the last point, once there has been one.
    last: Option<Option<String>>,
    /// The latest statement that could change it.
    suspect: Moment,
}

/// One passing of a point.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub tick: u64,
    pub point: u32,
}

/// A change of a watched variable that its breakpoint's condition lets through.
pub struct Change {
    pub made_at: Moment,
    id: u64,
    description: String,
    /// What is wrong with the condition.
    trouble: Option<String>,
}

/// A breakpoint of either kind, as the client asks for it.
#[derive(Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Requested {
    line: u32,
    column: Option<u32>,
    data_id: String,
    condition: Option<String>,
    hit_condition: Option<String>,
    log_message: Option<String>,
}

/// Decides which hits of a breakpoint count.
pub struct Filter {
    pub id: u64,
    condition: Option<String>,
    rule: Result<Option<HitRule>, String>,
    /// The tick at which it was set. Only later hits have a number.
    origin: u64,
    /// The hits up to the present moment. Going back takes them off again.
    hits: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum HitRule {
    Between(u64, u64),
    Every(u64),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Arguments {
    #[serde(default)]
    source: SourceName,
    #[serde(default)]
    breakpoints: Vec<Requested>,
    #[serde(default)]
    line: u32,
    column: Option<u32>,
    end_line: Option<u32>,
    end_column: Option<u32>,
}

impl Breakpoints {
    /// Serves `setBreakpoints` and `breakpointLocations`, for a run that stands at `tick`.
    pub fn serve(&mut self, request: &Request, sources: &Sources, tick: u64) -> Reply {
        let Arguments {
            source,
            breakpoints,
            line,
            column,
            end_line,
            end_column,
        } = request.arguments()?;
        let number = sources.find(&source);
        if request.command == "breakpointLocations" {
            let last = Location {
                line: end_line.unwrap_or(line),
                column: end_column.unwrap_or(u32::MAX),
            };
            let found = number.map(|number| sources.locations(number, line, column, last));
            let breakpoints = found.unwrap_or_default();
            return Ok(Body::BreakpointLocations { breakpoints });
        }
        let same_file = |other: &SourceName| {
            *other == source || (number.is_some() && sources.find(other) == number)
        };
        let mut old: Vec<_> = self
            .lines
            .extract_if(.., |old| same_file(&old.source))
            .collect();
        let mut described = Vec::new();
        for requested in breakpoints {
            // One that has not changed keeps its count of hits.
            let mut breakpoint = match old.iter().position(|old| old.requested == requested) {
                Some(position) => old.swap_remove(position),
                None => {
                    let filter = self.new_filter(&requested, tick);
                    LineBreakpoint {
                        source: source.clone(),
                        requested,
                        points: Vec::new(),
                        filter,
                        logged_until: 0,
                    }
                }
            };
            described.push(breakpoint.place(sources));
            self.lines.push(breakpoint);
        }
        Ok(Body::Breakpoints {
            breakpoints: described,
        })
    }

    /// Places the breakpoints that were set before the model was known.
    pub fn place_again(&mut self, sources: &Sources, client: &Client) {
        for breakpoint in &mut self.lines {
            client.event(Event::Breakpoint {
                reason: "changed",
                breakpoint: breakpoint.place(sources),
            });
        }
    }

    pub fn set_data(&mut self, request: &Request, tick: u64) -> Reply {
        let Arguments { breakpoints, .. } = request.arguments()?;
        let mut old = std::mem::take(&mut self.data);
        for requested in breakpoints {
            let breakpoint = match old.iter().position(|old| old.requested == requested) {
                Some(position) => old.swap_remove(position),
                None => DataBreakpoint {
                    filter: self.new_filter(&requested, tick),
                    requested,
                    last: None,
                    suspect: Moment::default(),
                },
            };
            self.data.push(breakpoint);
        }
        let described: Vec<_> = self
            .data
            .iter()
            .map(|data| data.filter.describe(None))
            .collect();
        Ok(Body::Breakpoints {
            breakpoints: described,
        })
    }

    fn new_filter(&mut self, requested: &Requested, tick: u64) -> Filter {
        let given = |text: &Option<String>| text.clone().filter(|text| !text.trim().is_empty());
        self.last_id += 1;
        Filter {
            id: self.last_id,
            condition: given(&requested.condition),
            rule: given(&requested.hit_condition)
                .map(|text| HitRule::parse(&text))
                .transpose(),
            origin: tick,
            hits: 0,
        }
    }

    /// Makes the probe call at the points of the line breakpoints, or, if not `wanted`, at none.
    pub fn arm(&mut self, probe: &Probe, wanted: bool) {
        self.armed
            .drain(..)
            .for_each(|point| probe.arm(point, false));
        if wanted {
            self.armed
                .extend(self.lines.iter().flat_map(|line| &line.points));
            self.armed.iter().for_each(|&point| probe.arm(point, true));
        }
    }

    /// After a jump in time there is no last value to compare with.
    pub fn forget_values(&mut self) {
        self.data.iter_mut().for_each(|data| data.last = None);
    }

    pub fn filter(&mut self, id: u64) -> Option<&mut Filter> {
        let on_lines = self.lines.iter_mut().map(|line| &mut line.filter);
        on_lines
            .chain(self.data.iter_mut().map(|data| &mut data.filter))
            .find(|filter| filter.id == id)
    }
}

impl LineBreakpoint {
    pub fn log_message(&self) -> Option<&str> {
        self.requested
            .log_message
            .as_deref()
            .filter(|message| !message.is_empty())
    }

    /// Finds its points, and describes it for the client.
    fn place(&mut self, sources: &Sources) -> Breakpoint {
        let source = sources.find(&self.source);
        let found = source
            .map(|source| sources.points_at(source, self.requested.line, self.requested.column));
        self.points = found
            .filter(|_| self.filter.rule.is_ok())
            .unwrap_or_default();
        let Some(&point) = self.points.first() else {
            let trouble = match source {
                Some(_) => "nothing runs at or after this line",
                None => "this file is no part of the model",
            };
            return Breakpoint {
                line: Some(self.requested.line),
                ..self.filter.describe(Some(trouble))
            };
        };
        let location = sources.location(sources.site(point));
        Breakpoint {
            line: Some(location.line),
            column: self.requested.column.and(Some(location.column)),
            ..self.filter.describe(None)
        }
    }
}

impl DataBreakpoint {
    /// Looks at the variable, and gives its change since the last look, if that is a hit.
    pub fn hit(
        &mut self,
        state: &mut dyn Inspect,
        probe: &Probe,
        evaluator: &mut Evaluator,
    ) -> Option<Change> {
        let made_at = self.suspect;
        let description = self.look(state, probe)?;
        let holds = self.filter.test(state, evaluator);
        (holds != Ok(false)).then(|| Change {
            made_at,
            id: self.filter.id,
            description,
            trouble: holds.err(),
        })
    }

    /// Looks at the variable, and says how it has changed since the last look, if it has.
    pub fn look(&mut self, state: &mut dyn Inspect, probe: &Probe) -> Option<String> {
        if self.last.is_none() || state.may_change(&self.requested.data_id) {
            self.suspect = Moment {
                tick: probe.tick(),
                point: probe.point(),
            };
        }
        self.change(state)
    }

    fn change(&mut self, state: &mut dyn Inspect) -> Option<String> {
        let now = state.watch(&self.requested.data_id);
        let before = self.last.replace(now)?;
        let now = self
            .last
            .as_ref()?
            .as_ref()
            .filter(|_| self.filter.rule.is_ok())?;
        match before {
            None => Some(format!("set to {now}")),
            Some(before) => (before != *now).then(|| format!("changed from {before} to {now}")),
        }
    }
}

impl Change {
    /// `place` says where it was made, as in `at m.sem:9`.
    pub fn reason(&self, place: &str) -> Reason {
        let trouble = self
            .trouble
            .as_ref()
            .map_or(String::new(), |trouble| format!("; {trouble}"));
        Reason::hit("data breakpoint", self.id)
            .with_text(format!("{} {place}{trouble}", self.description))
    }
}

impl Filter {
    /// Whether the condition holds, or what is wrong with it.
    pub fn test(&self, state: &mut dyn Inspect, evaluator: &mut Evaluator) -> Result<bool, String> {
        let Some(condition) = &self.condition else {
            return Ok(true);
        };
        evaluator
            .holds(state, condition)
            .map_err(|error| format!("the condition `{condition}` failed: {error}"))
    }

    /// Counts a hit, and says whether it is one to act on.
    pub fn count(&mut self, tick: u64) -> bool {
        self.hits += u64::from(tick > self.origin);
        self.accepts(tick)
    }

    /// Takes back the latest hit, and says whether it was one to act on.
    pub fn uncount(&mut self, tick: u64) -> bool {
        let accepted = self.accepts(tick);
        self.hits = self.hits.saturating_sub(u64::from(tick > self.origin));
        accepted
    }

    fn accepts(&self, tick: u64) -> bool {
        match self.rule {
            Ok(None) => true,
            Ok(Some(_)) if tick <= self.origin => false,
            Ok(Some(HitRule::Between(least, most))) => (least..=most).contains(&self.hits),
            Ok(Some(HitRule::Every(period))) => self.hits.is_multiple_of(period),
            Err(_) => false,
        }
    }

    fn describe(&self, trouble: Option<&str>) -> Breakpoint {
        let trouble = self.rule.as_ref().err().map(String::as_str).or(trouble);
        Breakpoint {
            id: self.id,
            verified: trouble.is_none(),
            message: trouble.map(String::from),
            line: None,
            column: None,
        }
    }
}

impl HitRule {
    fn parse(text: &str) -> Result<Self, String> {
        let (operator, number) =
            text.split_at(text.find(|next: char| next.is_ascii_digit()).unwrap_or(0));
        match (operator.trim(), number.trim().parse::<u64>()) {
            ("" | "=" | "==", Ok(count)) => Ok(Self::Between(count, count)),
            (">=", Ok(count)) => Ok(Self::Between(count, u64::MAX)),
            (">", Ok(count)) => Ok(Self::Between(count.saturating_add(1), u64::MAX)),
            ("<=", Ok(count)) => Ok(Self::Between(1, count)),
            ("<", Ok(count)) => Ok(Self::Between(1, count.saturating_sub(1))),
            ("%", Ok(period @ 1..)) => Ok(Self::Every(period)),
            _ => Err(format!(
                "`{text}` is no hit count: write one like `5`, `>= 5` or `% 5`"
            )),
        }
    }
}

//! The run view's side of a run: a [`Recorder`] keeps what the page shows, within a budget, and
//! hands it out as updates for a live view or as one page. `editors/view` is the page.

mod budget;
mod ends;
mod frame;
mod model;
mod output;
mod row;
#[cfg(test)]
mod tests;
mod thinned;

use serde::Serialize;
use simlens_sim::debug::Inspect;
use simlens_sim::{
    Fault, Host, Interrupt, Message, Observer, Outcome, Program, RunSettings, Simulation, Stop,
};

use budget::shorten;
use ends::{Ends, EndsUpdate};
use frame::{Detail, Frame};
use model::{Model, Place, Places};
use output::{Line, Output};
use row::Row;
use thinned::{Thinned, ThinnedUpdate};

/// The version of the JSON that `editors/view/src/format.ts` describes.
const FORMAT: u32 = 1;

const PAGE: &str = include_str!("../../../editors/view/dist/page.html");

/// What stands in the page where its recording belongs.
const NO_RECORDING: &str = r#"<script id="recording" type="application/json">null</script>"#;

/// Watches one run as its [`Observer`]. What it keeps depends on the run alone, so the same run
/// always gives the same page.
pub struct Recorder {
    model: Model,
    places: Places,
    /// The last step observed.
    step: Option<u64>,
    columns: Vec<String>,
    rows: Thinned<Row>,
    frames: Thinned<Frame>,
    output: Output,
    messages: Ends<Arrow>,
    faults: Ends<Failure>,
    ending: Option<Ending>,
    /// The step at which a debugger stands.
    cursor: Option<u64>,
    sent: Sent,
    changed: bool,
}

/// How much a view already has.
#[derive(Clone, Copy, Default)]
struct Sent {
    model: bool,
    columns: usize,
    rows: thinned::Mark,
    frames: thinned::Mark,
    output: ends::Mark,
    messages: ends::Mark,
    faults: ends::Mark,
}

#[derive(Serialize)]
struct Update<'a> {
    version: u32,
    model: Option<&'a Model>,
    steps: u64,
    /// Those that are new.
    columns: &'a [String],
    rows: ThinnedUpdate<'a, Row>,
    frames: ThinnedUpdate<'a, Frame>,
    output: EndsUpdate<'a, Line>,
    messages: EndsUpdate<'a, Arrow>,
    faults: EndsUpdate<'a, Failure>,
    ending: Option<&'a Ending>,
    cursor: Option<u64>,
}

#[derive(Serialize)]
struct Arrow {
    step: u64,
    from: String,
    to: String,
    label: String,
    detail: String,
    time: Option<f64>,
    place: Option<Place>,
}

#[derive(Serialize)]
struct Failure {
    message: String,
    notes: Vec<String>,
    place: Option<Place>,
    /// The line of source at `place`.
    source: Option<String>,
}

#[derive(Serialize)]
struct Ending {
    status: &'static str,
    reason: String,
    remarks: Vec<String>,
}

impl Recorder {
    /// The run must be started with [`RunSettings::record`] set.
    pub fn new(program: &dyn Program, settings: &RunSettings) -> Self {
        let places = Places::new(program.sources());
        Self::of(Model::of_run(program, settings, &places), places)
    }

    /// A view of one class's state chart, with no run; `None` if the class has no chart.
    pub fn state_chart(program: &dyn Program, class: &str) -> Option<Self> {
        let places = Places::new(program.sources());
        Some(Self::of(Model::of_chart(program, class, &places)?, places))
    }

    fn of(model: Model, places: Places) -> Self {
        Self {
            model,
            places,
            step: None,
            columns: Vec::new(),
            rows: Thinned::new(budget::ROWS),
            frames: Thinned::new(budget::FRAMES),
            output: Output::default(),
            messages: Ends::new(budget::MESSAGES),
            faults: Ends::new(budget::FAULTS),
            ending: None,
            cursor: None,
            sent: Sent::default(),
            changed: true,
        }
    }

    /// Shows the step just observed even if it is not kept, so that a live view keeps moving in a
    /// long run. Call it before [`Self::take_update`].
    pub fn glimpse(&mut self, simulation: &dyn Simulation) {
        let step = simulation.steps();
        if !self.rows.ends_with(step) {
            let row = self.row(simulation);
            self.rows.show(step, row);
        }
        if !self.frames.ends_with(step) {
            self.frames.show(step, Frame::of(simulation, Detail::USUAL));
        }
        self.changed = true;
    }

    /// Moves the view to where a debugger stands, which may be before the last step observed.
    pub fn stand_at(&mut self, state: &dyn Inspect) {
        let scene = state.scene(Detail::USUAL.objects);
        let frame = scene.map(|scene| Frame::new(scene, Detail::USUAL));
        self.frames.show(state.step(), frame);
        self.cursor = Some(state.step());
        self.changed = true;
    }

    /// Records the last state and why the run ended, the fault that ended it included.
    pub fn finish(&mut self, simulation: &dyn Simulation, outcome: &Outcome) {
        if self.step.is_some() || outcome.ending.is_ok() {
            self.glimpse(simulation);
        }
        if outcome.ending.is_ok() {
            let frame = Frame::of(simulation, Detail::LAST);
            self.frames.show(outcome.steps, frame);
        }
        let (status, reason) = match &outcome.ending {
            Ok(reason) if self.faults.count() == 0 => ("finished", reason.as_str()),
            Ok(reason) | Err(Stop::Usage(reason)) => ("failed", reason.as_str()),
            Err(Stop::Fault(fault)) => {
                self.report(fault);
                ("failed", "a run-time error ended the run")
            }
            Err(Stop::Interrupted(Interrupt::TimedOut)) => ("failed", "the time limit was reached"),
            Err(Stop::Interrupted(Interrupt::Stopped)) => ("stopped", "the run was stopped"),
        };
        self.ending = Some(Ending {
            status,
            reason: shorten(reason, budget::SENTENCE),
            remarks: sentences(&simulation.remarks()),
        });
        self.cursor = None;
        self.changed = true;
    }

    /// What a live view needs, after the updates taken before; `None` if nothing has happened.
    pub fn take_update(&mut self) -> Option<serde_json::Value> {
        if !std::mem::take(&mut self.changed) {
            return None;
        }
        let update = serde_json::to_value(self.update(self.sent)).ok();
        self.sent = Sent {
            model: true,
            columns: self.columns.len(),
            rows: self.rows.mark(),
            frames: self.frames.mark(),
            output: self.output.lines().mark(),
            messages: self.messages.mark(),
            faults: self.faults.mark(),
        };
        update
    }

    /// One HTML file, which needs no other, with all that is recorded so far.
    pub fn page(&self) -> String {
        let json = serde_json::to_string(&self.update(Sent::default()))
            .expect("an update has only text for keys");
        // With no `<`, nothing in it can end the script element or open a comment.
        let recording = NO_RECORDING.replace("null", &json.replace('<', r"\u003c"));
        PAGE.replacen(NO_RECORDING, &recording, 1)
    }

    fn update(&self, sent: Sent) -> Update<'_> {
        Update {
            version: FORMAT,
            model: (!sent.model).then_some(&self.model),
            steps: self.step.unwrap_or(0),
            columns: &self.columns[sent.columns..],
            rows: self.rows.since(sent.rows),
            frames: self.frames.since(sent.frames),
            output: self.output.lines().since(sent.output),
            messages: self.messages.since(sent.messages),
            faults: self.faults.since(sent.faults),
            ending: self.ending.as_ref(),
            cursor: self.cursor,
        }
    }

    fn row(&mut self, simulation: &dyn Simulation) -> Option<Row> {
        let columns = simulation.columns().iter().take(budget::COLUMNS);
        let new = columns.skip(self.columns.len());
        self.columns
            .extend(new.map(|column| shorten(&column.name, budget::NAME)));
        (!self.columns.is_empty()).then(|| Row::new(simulation.values()))
    }

    fn step_under_way(&self) -> u64 {
        self.step.map_or(0, |step| step + 1)
    }
}

impl Host for Recorder {
    fn print(&mut self, text: &str) {
        self.output
            .print(text, self.step_under_way(), self.messages.count());
        self.changed = true;
    }

    fn message(&mut self, message: Message) {
        self.messages.push(Arrow {
            step: self.step_under_way(),
            from: shorten(&message.from, budget::NAME),
            to: shorten(&message.to, budget::NAME),
            label: shorten(&message.label, budget::NAME),
            detail: shorten(&message.detail, budget::SENTENCE),
            time: message.time,
            place: message.site.and_then(|site| self.places.place(site)),
        });
        self.changed = true;
    }

    fn report(&mut self, fault: &Fault) {
        self.faults.push(Failure {
            message: shorten(&fault.message, budget::SENTENCE),
            notes: sentences(&fault.notes),
            place: fault.site.and_then(|site| self.places.place(site)),
            source: fault.site.and_then(|site| self.places.line(site)),
        });
        self.changed = true;
    }
}

impl Observer for Recorder {
    /// A step that was observed before is ignored, so a debugger may replay.
    fn observe(&mut self, simulation: &dyn Simulation) {
        let step = simulation.steps();
        if self.step >= Some(step) {
            return;
        }
        self.step = Some(step);
        if self.rows.wants(step) {
            let row = self.row(simulation);
            self.rows.keep(step, row);
        }
        if self.frames.wants(step) {
            self.frames.keep(step, Frame::of(simulation, Detail::USUAL));
        }
        self.changed = true;
    }
}

fn sentences(texts: &[String]) -> Vec<String> {
    let texts = texts.iter().take(budget::NOTES);
    texts.map(|text| shorten(text, budget::SENTENCE)).collect()
}

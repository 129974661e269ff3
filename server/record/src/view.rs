//! The run view's side of a run: a [`Recorder`] keeps what the page shows, within a budget, and
//! hands it out as updates for a live view or as one page. `editors/view` is the page.

mod budget;
mod ends;
mod frame;
mod histogram;
mod layers;
mod model;
mod notes;
mod output;
mod pack;
mod row;
mod stacks;
mod states;
#[cfg(test)]
mod tests;
mod thinned;
mod variables;

use serde::{Deserialize, Serialize};
use simlens_model::Change;
use simlens_sim::debug::Inspect;
use simlens_sim::{
    Fault, Host, Interrupt, Message, Observer, Outcome, Program, RunSettings, Simulation, Stop,
};

use budget::shorten;
use ends::{Ends, EndsUpdate};
use model::Model;
pub use model::{Place, Places};
use notes::{Note, Notes};
use output::{Line, Output};
use stacks::{LaneChange, Stacks};
use states::{States, StatesUpdate};

/// The version of the JSON that `editors/view/src/format.ts` describes.
const FORMAT: u32 = 1;

const PAGE: &str = include_str!("../../../editors/view/dist/page.html");

/// What stands in the page where its recording belongs.
const NO_RECORDING: &str = r#"<script id="recording" type="application/json">null</script>"#;

/// The page, with what it is to show: a run, a report, or the word that it must ask a server.
pub fn page_holding(content: &impl Serialize) -> String {
    let json = serde_json::to_string(content).expect("the content has only text for keys");
    let (before, after) = PAGE
        .split_once(NO_RECORDING)
        .expect("the page has this place");
    let (opening, closing) = NO_RECORDING.split_once("null").expect("it is in the text");
    let mut page = String::with_capacity(PAGE.len() + json.len());
    page.extend([before, opening]);
    // With no `<`, nothing in it can end the script element or open a comment.
    for (index, piece) in json.split('<').enumerate() {
        page.extend([if index > 0 { r"\u003c" } else { "" }, piece]);
    }
    page.extend([closing, after]);
    page
}

/// Watches one run as its [`Observer`]. What it keeps depends on the run alone, so the same run
/// always gives the same page.
pub struct Recorder {
    model: Model,
    places: Places,
    /// The last step observed.
    step: Option<u64>,
    states: States,
    output: Output,
    messages: Ends<Arrow>,
    notes: Notes,
    stacks: Stacks,
    faults: Ends<Failure>,
    ending: Option<Ending>,
    /// The step at which a debugger stands.
    cursor: Option<u64>,
    sent: Sent,
    /// It grows with everything that a view should hear of.
    revision: u64,
}

/// How much a view already has.
#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize)]
pub struct Sent {
    /// It is 0 for a view that has nothing.
    revision: u64,
    states: states::Mark,
    output: ends::Mark,
    messages: ends::Mark,
    stacks: ends::Mark,
    faults: ends::Mark,
}

/// What a view lacks, as `editors/view/src/format.ts` describes it.
#[derive(Serialize)]
pub struct Update<'a> {
    version: u32,
    model: Option<&'a Model>,
    steps: u64,
    #[serde(flatten)]
    states: StatesUpdate<'a>,
    output: EndsUpdate<'a, Line>,
    messages: EndsUpdate<'a, Arrow>,
    stacks: EndsUpdate<'a, LaneChange>,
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
    #[serde(flatten)]
    note: Note,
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
        Self {
            notes: Notes::new(program),
            ..Self::of(Model::of_run(program, settings, &places), places)
        }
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
            states: States::default(),
            output: Output::default(),
            messages: Ends::new(budget::MESSAGES),
            notes: Notes::default(),
            stacks: Stacks::new(),
            faults: Ends::new(budget::FAULTS),
            ending: None,
            cursor: None,
            sent: Sent::default(),
            revision: 1,
        }
    }

    /// For a view that can [`Self::look`] at any step, and so needs less of it kept.
    pub fn for_live_view(mut self) -> Self {
        self.states.keep_few_variables();
        self
    }

    /// Names the values that change during the run, so that the plots can mark them.
    pub fn with_changes(mut self, changes: &[Change]) -> Self {
        self.model.set_changes(changes);
        self
    }

    /// Shows the step just observed even if it is not kept, so that a live view keeps moving in a
    /// long run. Call it before [`Self::take_update`].
    pub fn glimpse(&mut self, simulation: &dyn Simulation) {
        self.states.glimpse(simulation);
        self.revision += 1;
    }

    /// Gives a live view all of the step at which `simulation` rests, and one of its objects.
    pub fn look(&mut self, simulation: &dyn Simulation, object: Option<u64>) {
        self.states.look(simulation, object);
        self.revision += 1;
    }

    /// Moves the view to where a debugger stands, which may be before the last step observed.
    pub fn stand_at(&mut self, state: &dyn Inspect) {
        self.states.stand_at(state);
        self.cursor = Some(state.step());
        self.revision += 1;
    }

    /// Records the last state and why the run ended, the fault that ended it included. A run that
    /// failed or was stopped stands within a step, and that half-done state is not shown.
    pub fn finish(&mut self, simulation: &dyn Simulation, outcome: &Outcome) {
        if outcome.ending.is_ok() {
            self.states.finish(simulation);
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
        self.revision += 1;
    }

    /// What a live view needs, after the updates taken before; `None` if nothing has happened.
    pub fn take_update(&mut self) -> Option<serde_json::Value> {
        if self.sent.revision == self.revision {
            return None;
        }
        let update = serde_json::to_value(self.update(self.sent)).ok();
        self.sent = self.sent_in_full();
        update
    }

    /// What a view has once it has been given [`Self::update`].
    pub fn sent_in_full(&self) -> Sent {
        Sent {
            revision: self.revision,
            states: self.states.mark(),
            output: self.output.lines().mark(),
            messages: self.messages.mark(),
            stacks: self.stacks.changes.mark(),
            faults: self.faults.mark(),
        }
    }

    /// One HTML file, which needs no other, with all that is recorded so far.
    pub fn page(&self) -> String {
        page_holding(&self.update(Sent::default()))
    }

    /// What a view lacks that has been `sent` so much. The recorder keeps nothing for any one view.
    pub fn update(&self, sent: Sent) -> Update<'_> {
        Update {
            version: FORMAT,
            model: (sent.revision == 0).then_some(&self.model),
            steps: self.step.unwrap_or(0),
            states: self.states.since(sent.states),
            output: self.output.lines().since(sent.output),
            messages: self.messages.since(sent.messages),
            stacks: self.stacks.changes.since(sent.stacks),
            faults: self.faults.since(sent.faults),
            ending: self.ending.as_ref(),
            cursor: self.cursor,
        }
    }

    fn step_under_way(&self) -> u64 {
        self.step.map_or(0, |step| step + 1)
    }
}

impl Host for Recorder {
    fn print(&mut self, text: &str) {
        self.output
            .print(text, self.step_under_way(), self.messages.count());
        self.revision += 1;
    }

    fn message(&mut self, message: Message) {
        self.messages.push(Arrow {
            step: self.step_under_way(),
            from: shorten(&message.from, budget::NAME),
            to: shorten(&message.to, budget::NAME),
            label: shorten(&message.label, budget::NAME),
            detail: shorten(&message.detail, budget::SENTENCE),
            note: self.notes.of(&message),
            time: message.time,
            place: message.site.and_then(|site| self.places.place(site)),
        });
        self.revision += 1;
    }

    fn agent_event(&mut self, event: simlens_sim::AgentEvent) {
        self.stacks
            .record(event, self.step.unwrap_or(0), &self.places);
        self.revision += 1;
    }

    fn report(&mut self, fault: &Fault) {
        self.faults.push(Failure {
            message: shorten(&fault.message, budget::SENTENCE),
            notes: sentences(&fault.notes),
            place: fault.site.and_then(|site| self.places.place(site)),
            source: fault.site.and_then(|site| self.places.line(site)),
        });
        self.revision += 1;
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
        self.states.observe(simulation);
        self.revision += 1;
    }
}

fn sentences(texts: &[String]) -> Vec<String> {
    let texts = texts.iter().take(budget::NOTES);
    texts.map(|text| shorten(text, budget::SENTENCE)).collect()
}

use serde_json::{Value as Json, json};
use simlens_sim::scene::{Cell, Object, Scene, State, StateChart, StateKind};
use simlens_sim::{
    Column, Fault, Host, Observer, Program, Progress, RunSettings, Simulation, Site, SourceText,
    StepUnit, Stop, Value,
};

use super::{NO_RECORDING, PAGE, Recorder, budget};

/// A crowd that walks along a line and prints `text` at each step.
#[derive(Clone)]
struct Crowd {
    sources: Vec<SourceText>,
    columns: Vec<Column>,
    size: u64,
    limit: u64,
    text: &'static str,
    step: Option<u64>,
}

impl Crowd {
    fn new(size: u64, limit: u64) -> Self {
        let source = |path: &str, text: &str| SourceText {
            path: path.into(),
            text: text.into(),
        };
        Self {
            sources: vec![
                source("/home/ann/crowd.sem", "first\r\n  𝄞 second\n"),
                source("/home/common/parts.sem", ""),
            ],
            columns: vec![Column::new("step")],
            size,
            limit,
            text: "",
            step: None,
        }
    }

    fn recorder(&self) -> Recorder {
        Recorder::new(self, &RunSettings::default())
    }

    fn record(mut self) -> Recorder {
        let mut recorder = self.recorder();
        let outcome = simlens_sim::run(&mut self, &mut recorder);
        recorder.finish(&self, &outcome);
        recorder
    }
}

impl Program for Crowd {
    fn sources(&self) -> &[SourceText] {
        &self.sources
    }

    fn step_unit(&self) -> StepUnit {
        StepUnit {
            name: "round",
            default_limit: None,
        }
    }

    fn start(&self, _settings: &RunSettings) -> Result<Box<dyn Simulation>, Stop> {
        Ok(self.snapshot())
    }

    fn state_charts(&self) -> Vec<StateChart> {
        let states = vec![State {
            name: "walk".into(),
            kind: StateKind::Activity,
            site: None,
        }];
        vec![StateChart {
            class: "walker".into(),
            states,
            transitions: Vec::new(),
        }]
    }
}

impl Simulation for Crowd {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        if self.step == Some(self.limit) {
            return Ok(Progress::step_limit());
        }
        self.step = Some(self.step.map_or(0, |step| step + 1));
        host.print(self.text);
        Ok(Progress::Step)
    }

    fn steps(&self) -> u64 {
        self.step.unwrap_or(0)
    }

    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn values(&self) -> Vec<Value> {
        vec![Value::integer(self.steps() as i64)]
    }

    fn scene(&self, detailed: usize) -> Option<Scene> {
        let walker = |id: u64| Object {
            id,
            class: 0,
            name: None,
            x: (id * 7 + self.steps()) as f64 % 1000.0,
            y: id as f64 / 10.0,
            width: 1.0,
            height: 1.0,
            round: true,
            filled: true,
            color: None,
            variables: Vec::from_iter(
                ((id as usize) < detailed).then(|| ("says".into(), self.text.into())),
            ),
        };
        Some(Scene {
            classes: vec!["walker".into()],
            objects: (0..self.size).map(walker).collect(),
            cells: vec![Cell {
                column: i64::MIN,
                row: i64::MAX,
                color: 0,
            }],
            ..Scene::default()
        })
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn footprint(&self) -> usize {
        size_of::<Self>()
    }
}

fn recording(page: &str) -> Json {
    let (opening, closing) = NO_RECORDING.split_once("null").unwrap();
    let (_, rest) = page.split_once(opening).unwrap();
    serde_json::from_str(rest.split_once(closing).unwrap().0).unwrap()
}

fn each(list: &Json, key: &str) -> Vec<u64> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|entry| entry[key].as_u64().unwrap())
        .collect()
}

#[test]
fn a_short_run_is_kept_whole() {
    let recording = recording(&Crowd::new(3, 1_000).record().page());
    let steps: Vec<_> = (0..=1_000).collect();
    assert_eq!(each(&recording["frames"]["added"], "step"), steps);
    assert_eq!(each(&recording["rows"]["added"], "step"), steps);
    assert_eq!(
        recording["model"]["sources"],
        json!(["crowd.sem", "../common/parts.sem"])
    );
    assert_eq!(recording["ending"]["status"], "finished");
}

#[test]
fn a_long_run_is_thinned_evenly_and_keeps_its_last_step() {
    let recording = recording(&Crowd::new(1, 100_001).record().page());
    let frames = &recording["frames"];
    assert_eq!(
        each(&frames["added"], "step"),
        Vec::from_iter((0..=100_001).step_by(64))
    );
    assert_eq!(frames["shown"]["step"], 100_001);
    assert_eq!(
        recording["rows"]["shown"],
        json!({"step": 100_001, "value": [100_001]})
    );
}

#[test]
fn a_large_run_stays_within_the_budget() {
    let page = Crowd {
        text: "<<<<<<<<",
        ..Crowd::new(10_000, 40)
    }
    .record()
    .page();
    assert!(
        page.len() < budget::FRAMES_AND_VARIABLES.bytes + 2 * budget::MIB,
        "{} bytes",
        page.len()
    );
    let recording = recording(&page);
    assert_eq!(recording["frames"]["stride"], 1);
    // The variables of all objects are kept, for fewer steps.
    let variables = &recording["variables"];
    assert!(variables["stride"].as_u64() > Some(1));
    let lines = variables["added"][1]["value"]["details"].as_str().unwrap();
    assert_eq!(lines.lines().count(), 10_000);
}

#[test]
fn too_many_objects_are_counted_but_not_all_drawn() {
    let recording = recording(&Crowd::new(300_000, 0).record().page());
    let frame = &recording["frames"]["added"][0]["value"];
    assert_eq!(frame["counts"], json!([300_000]));
    assert!(frame["objects"].as_str().unwrap().len() < budget::OBJECTS * 10);
}

#[test]
fn markup_from_the_model_cannot_leave_the_recording() {
    let text = "</script><!--<script>";
    let page = Crowd {
        text,
        ..Crowd::new(1, 0)
    }
    .record()
    .page();
    assert_eq!(page.matches('<').count(), PAGE.matches('<').count());
    assert_eq!(
        recording(&page)["output"]["added"][0]["value"]["text"],
        text
    );
}

#[test]
fn endless_output_keeps_its_beginning_and_its_end() {
    let mut recorder = Crowd::new(0, 0).recorder();
    (0..10_000).for_each(|line| recorder.print(&format!("{line}\n")));
    (0..1_000).for_each(|_| recorder.print("on and on "));
    let output = &recording(&recorder.page())["output"];
    assert_eq!(output["gap"], json!([2_000, 8_001]));
    assert_eq!(
        each(&output["added"], "index"),
        Vec::from_iter((0..2_000).chain(8_001..=10_000))
    );
    let last = output["added"][3_999]["value"]["text"].as_str().unwrap();
    assert_eq!(last, "on and on ".repeat(200) + "…");
}

#[test]
fn updates_carry_only_what_is_new_and_do_not_change_the_page() {
    let mut crowd = Crowd {
        text: "a",
        ..Crowd::new(2, 2)
    };
    let unwatched = crowd.clone().record().page();
    let mut recorder = crowd.recorder();
    for step in 0..=2 {
        crowd.advance(&mut recorder).unwrap();
        recorder.observe(&crowd);
        recorder.glimpse(&crowd);
        let update = recorder.take_update().unwrap();
        assert_eq!(update["model"].is_null(), step > 0);
        assert_eq!(each(&update["frames"]["added"], "step"), [step]);
        assert_eq!(
            update["output"]["added"][0]["value"]["text"],
            "a".repeat(step as usize + 1)
        );
        assert_eq!(recorder.take_update(), None);
    }
    let outcome = simlens_sim::run(&mut crowd, &mut recorder);
    recorder.finish(&crowd, &outcome);
    assert!(recorder.page() == unwatched);
}

#[test]
fn a_fault_has_its_place_and_its_line() {
    let mut recorder = Crowd::new(0, 0).recorder();
    recorder.report(&Fault::new(
        Site {
            source: 0,
            start: 14,
            end: 20,
        },
        "too far",
    ));
    let fault = &recording(&recorder.page())["faults"]["added"][0]["value"];
    assert_eq!(fault["place"], json!({"source": 0, "line": 1, "column": 5}));
    assert_eq!(fault["source"], "𝄞 second");
}

#[test]
fn a_state_chart_can_be_shown_without_a_run() {
    let crowd = Crowd::new(0, 0);
    assert!(Recorder::state_chart(&crowd, "runner").is_none());
    let update = Recorder::state_chart(&crowd, "walker")
        .unwrap()
        .take_update()
        .unwrap();
    assert_eq!(update["model"]["run"], Json::Null);
    assert_eq!(update["model"]["charts"][0]["class"], "walker");
}

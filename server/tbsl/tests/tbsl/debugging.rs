use std::sync::Arc;

use simlens_base::CompileOptions;
use simlens_sim::debug::{FrameId, Inspect, Probe, Thread, Variable};
use simlens_sim::{Budget, Capture, Fault, Host, Observer, Progress, RunSettings, Stop};

use crate::{EXAMPLES, fixture};

pub const TOP: FrameId = FrameId {
    thread: Thread::MAIN,
    index: 0,
};

const MILL: &str = "Init mill ((\"flour\", 0), (\"owner\", \"Ida\")); List sacks;
Func Grind(site, grain) {
  Init sack ((\"weight\", grain));
  sacks.Append(sack);
  Attribute(site, (\"flour\", site->flour + grain / (3 - Turn())));
}
Relation Grind(mill, 4);
Turns(3);";

/// Is shown the state at each point, with the point's text, and at a fault, with its message.
struct Visitor<F> {
    texts: Vec<String>,
    visit: F,
    output: String,
}

impl<F: FnMut(&str, &mut dyn Inspect)> Host for Visitor<F> {
    fn print(&mut self, text: &str) {
        self.output.push_str(text);
    }

    fn at_point(&mut self, point: u32, state: &mut dyn Inspect) -> Result<(), Stop> {
        (self.visit)(&self.texts[point as usize], state);
        Ok(())
    }

    fn at_fault(&mut self, fault: &Fault, state: &mut dyn Inspect) {
        (self.visit)(&fault.message, state);
    }
}

impl<F: FnMut(&str, &mut dyn Inspect)> Observer for Visitor<F> {}

/// Gives what the run prints.
pub fn debug(text: &str, visit: impl FnMut(&str, &mut dyn Inspect)) -> String {
    let program = fixture(text)
        .compile(&CompileOptions {
            debug: true,
            ..CompileOptions::default()
        })
        .unwrap();
    let probe = Arc::new(Probe::new(program.points().len()));
    probe.wake_at(0);
    let texts = program
        .points()
        .iter()
        .map(|point| text[point.site.range()].to_owned())
        .collect();
    let mut visitor = Visitor {
        texts,
        visit,
        output: String::new(),
    };
    let mut run = program
        .start(&RunSettings {
            probe: Some(probe),
            ..RunSettings::default()
        })
        .unwrap();
    simlens_sim::run(run.as_mut(), &mut visitor);
    visitor.output
}

fn children(state: &mut dyn Inspect, parent: &Variable) -> Vec<Variable> {
    state.children(parent.children.unwrap().handle, 0, usize::MAX)
}

fn listed(state: &mut dyn Inspect, parent: &Variable) -> Vec<String> {
    children(state, parent)
        .iter()
        .map(|child| format!("{} = {}", child.name, child.value))
        .collect()
}

fn evaluate(state: &mut dyn Inspect, text: &str) -> Result<String, String> {
    state
        .evaluate(TOP, text, &Budget::default())
        .map(|evaluation| evaluation.result.value)
}

#[test]
fn points_are_statements_and_each_test_of_a_loop() {
    let mut points = Vec::new();
    let text =
        "Init a (); List l; While (l.Size() < 1) { l.Append(a); } For (x in l) If (0) Turns;";
    debug(text, |point, _| {
        points.push(point.split([' ', '.']).next().unwrap().to_owned())
    });
    assert_eq!(
        points,
        ["Init", "List", "While", "l", "While", "For", "If", "For"]
    );
}

#[test]
fn a_fault_leaves_everything_to_inspect() {
    let mut faults = 0;
    debug(MILL, |place, state| {
        if place != "division by zero" {
            return;
        }
        faults += 1;
        let frames: Vec<_> = state
            .frames(Thread::MAIN)
            .into_iter()
            .map(|frame| frame.name)
            .collect();
        assert_eq!(
            (state.step(), frames),
            (3, vec!["Grind(mill, 4)".into(), "top level".into()])
        );
        let scopes = state.scopes(TOP);
        assert_eq!(
            listed(state, &scopes[0]),
            [
                "site = mill: flour=6, owner=\"Ida\"",
                "grain = 4",
                "sack = sack: weight=4"
            ]
        );
        assert_eq!(listed(state, &scopes[2]), ["[0] = Grind(mill, 4)"]);
        let sacks = &children(state, &scopes[1])[1];
        assert_eq!(
            state.children(sacks.children.unwrap().handle, 2, 9)[0].name,
            "[2]"
        );
        assert_eq!(
            evaluate(state, "site->flour * grain + sacks.Size()").unwrap(),
            "27"
        );
        assert_eq!(
            evaluate(state, "0 & grian").unwrap_err(),
            "unknown name `grian`; did you mean `grain`?"
        );
        assert_eq!(
            evaluate(state, "1); Turns(2").unwrap_err(),
            "expected one expression"
        );
        assert!(
            state
                .evaluate(FrameId { index: 1, ..TOP }, "grain", &Budget::default())
                .is_err()
        );
    });
    assert_eq!(faults, 1);
}

#[test]
fn a_watch_key_names_one_attribute_throughout_a_run() {
    let mut key = None;
    debug(MILL, |_, state| {
        let evaluation = state.evaluate(TOP, "site->flour", &Budget::default());
        key = evaluation
            .ok()
            .and_then(|evaluation| evaluation.result.watch_key)
            .or(key.take());
    });
    let mut seen = Vec::new();
    debug(MILL, |_, state| {
        seen.push(state.watch(key.as_ref().unwrap()).unwrap_or_default())
    });
    seen.dedup();
    assert_eq!(seen, ["", "0", "2", "6"]);
}

#[test]
fn evaluating_leaves_the_run_as_it_is() {
    let watched = debug(EXAMPLES[0], |_, state| {
        assert!(evaluate(state, "Random(0, 1)").is_ok())
    });
    assert_eq!(watched, fixture(EXAMPLES[0]).output());
}

#[test]
fn a_snapshot_goes_on_as_its_run_does() {
    for example in EXAMPLES {
        let program = fixture(example)
            .compile(&CompileOptions::default())
            .unwrap();
        let mut run = program.start(&RunSettings::default()).unwrap();
        for _ in 0..5 {
            assert_eq!(run.advance(&mut Capture::default()), Ok(Progress::Step));
        }
        let [copied, original] = [run.snapshot(), run].map(|mut run| {
            let mut capture = Capture::default();
            (
                simlens_sim::run(run.as_mut(), &mut capture),
                capture.output,
                run.values(),
            )
        });
        assert_eq!(copied, original);
    }
}

#[test]
fn a_range_stops_at_each_pass_and_shows_its_counter() {
    let text = "List l; Init a ((\"n\", 4)); l.Append(a); For (i in 1 .. 2) Record(\"r\", i);";
    let mut seen = Vec::new();
    debug(text, |place, state| {
        let value = state.evaluate(TOP, "Text(Pow(l.Get(0)->n, i) % 5)", &Budget::default());
        seen.push(format!(
            "{place} {}",
            value.map(|found| found.result.value).unwrap_or_default()
        ));
    });
    let (head, body) = ("For (i in 1 .. 2 ", "Record(\"r\", i);");
    assert_eq!(
        seen[3..],
        [
            head,
            &format!("{body} \"4\""),
            head,
            &format!("{body} \"1\""),
            head
        ]
    );
}

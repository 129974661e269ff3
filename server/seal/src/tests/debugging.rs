use std::sync::Arc;

use simlens_sim::debug::{FrameId, Inspect, Probe, Thread};
use simlens_sim::{Budget, Capture, Fault, Host, Observer, RunSettings, Stop};

use super::{EXAMPLES, program};

/// Notes what it sees at every point and at a fault.
struct Watcher {
    expressions: &'static [&'static str],
    seen: Vec<String>,
}

impl Watcher {
    fn look(&mut self, state: &mut dyn Inspect) {
        let frame = FrameId {
            thread: Thread::MAIN,
            index: 0,
        };
        let mut notes = vec![
            state.frames(Thread::MAIN)[0].name.clone(),
            format!("depth {}", state.depth()),
        ];
        for text in self.expressions {
            notes.push(
                state
                    .evaluate(frame, text, &Budget::default())
                    .map_or_else(|error| error, |found| found.result.value),
            );
        }
        self.seen.push(notes.join("; "));
    }
}

impl Observer for Watcher {}

impl Host for Watcher {
    fn print(&mut self, _text: &str) {}

    fn at_point(&mut self, _point: u32, state: &mut dyn Inspect) -> Result<(), Stop> {
        self.look(state);
        Ok(())
    }

    fn at_fault(&mut self, _fault: &Fault, state: &mut dyn Inspect) {
        self.look(state);
    }
}

#[test]
fn a_transition_stops_at_each_rule_that_fires_and_then_at_its_fault() {
    let program = program(
        "subject module S { int n = 0; true [go] => <1> n = n + 1; }
         module T { int n = 5; true [go] => <1> n = n + 1; }
         environment T || T(6) ranges { S.n in [0, 9], T.n in [0, 6] }",
    );
    let probe = Arc::new(Probe::new(program.points().len()));
    probe.wake_at(0);
    let mut run = program
        .start(&RunSettings {
            probe: Some(probe),
            ..RunSettings::default()
        })
        .unwrap();
    let mut watcher = Watcher {
        expressions: &["n / 2", "T[2].n - S.n", "exists t:T . t.n > n", "1 / S.n"],
        seen: Vec::new(),
    };
    assert!(simlens_sim::run(run.as_mut(), &mut watcher).ending.is_err());
    let expected = [
        "S: go; depth 1; 0; 6; true; division by zero",
        "T[1]: go; depth 2; 2.5; 6; true; division by zero",
        "T[2]: go; depth 2; 3; 6; false; division by zero",
        "T[2]; depth 1; 3; 6; false; division by zero",
    ];
    assert_eq!(watcher.seen, expected);
}

#[test]
fn a_snapshot_goes_on_as_the_run_does() {
    let mut run = program(EXAMPLES[3]).start(&RunSettings::default()).unwrap();
    for _ in 0..2 {
        run.advance(&mut Capture::default()).unwrap();
    }
    let [copy, original] = [run.snapshot(), run].map(|mut run| {
        let mut capture = Capture::default();
        simlens_sim::run(run.as_mut(), &mut capture);
        capture.output
    });
    assert!(copy == original && copy.starts_with("2 "), "{copy}");
}

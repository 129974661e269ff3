//! Standing before a message, and going on from a snapshot.

use std::sync::Arc;

use simlens_base::CompileOptions;
use simlens_sim::debug::{FrameId, Inspect, Probe, Thread, Variable};
use simlens_sim::{Budget, Capture, Host, Observer, Progress, RunSettings, Stop};

use crate::acl;
use crate::conversations::log;

const FRAME: FrameId = FrameId {
    thread: Thread::MAIN,
    index: 0,
};

const TALK: &str = "inform x shop ((price tea 3) (forall ?x (implies (price ?x 3) (cheap ?x))))
    subscribe ann shop ((all ?x (cheap ?x)))
    inform x shop ((price rice 3))
    query-if bob ann ((cheap rice))";

struct Debugger<F>(F, String);

impl<F: FnMut(&mut dyn Inspect)> Host for Debugger<F> {
    fn print(&mut self, text: &str) {
        self.1 += text;
    }

    fn at_point(&mut self, _point: u32, state: &mut dyn Inspect) -> Result<(), Stop> {
        self.0(state);
        Ok(())
    }
}

impl<F: FnMut(&mut dyn Inspect)> Observer for Debugger<F> {}

/// Stops before the third message, and checks that looking changes nothing.
fn before_third_message(mut look: impl FnMut(&mut dyn Inspect)) {
    let fixture = acl(&log(TALK));
    let program = fixture
        .compile(&CompileOptions {
            debug: true,
            ..CompileOptions::default()
        })
        .unwrap();
    let probe = Arc::new(Probe::new(program.points().len()));
    probe.arm(2, true);
    let mut simulation = program
        .start(&RunSettings {
            probe: Some(probe),
            ..RunSettings::default()
        })
        .unwrap();
    let mut steps = Vec::new();
    let mut debugger = Debugger(
        |state: &mut dyn Inspect| {
            steps.push(state.step());
            look(state);
        },
        String::new(),
    );
    simlens_sim::run(simulation.as_mut(), &mut debugger);
    assert_eq!(debugger.1, fixture.output());
    assert_eq!(steps, [3]);
}

fn outline(state: &mut dyn Inspect, variable: &Variable, depth: usize) -> String {
    let children = variable.children.map_or_else(Vec::new, |children| {
        state.children(children.handle, 0, children.count)
    });
    let line = format!("{}{} {}", "  ".repeat(depth), variable.name, variable.value);
    children
        .iter()
        .fold(line.trim_end().to_string() + "\n", |text, child| {
            text + &outline(state, child, depth + 1)
        })
}

#[test]
fn scopes_show_the_message_and_each_agents_beliefs() {
    let expected = "\
Message
  :sender (agent-identifier :name x)
  :receiver (set (agent-identifier :name shop))
  :content ((price rice 3))
  :language sl
Beliefs
  x 0 beliefs
  shop 2 beliefs
    1 (price tea 3)
    2 (forall ?x1 (implies (price ?x1 3) (cheap ?x1)))
  ann 1 belief
    1 (= (all ?x1 (cheap ?x1)) (set tea))
  bob 0 beliefs
Subscriptions
  ann to shop (all ?x1 (cheap ?x1)): (set tea)
";
    before_third_message(|state| {
        assert_eq!(state.frames(Thread::MAIN)[0].name, "inform x → shop");
        assert_eq!(
            state
                .scopes(FRAME)
                .iter()
                .map(|scope| outline(state, scope, 0))
                .collect::<String>(),
            expected
        );
        assert_ne!(state.watch("shop"), state.watch("bob"));
    });
}

#[test]
fn a_watch_asks_the_receiver_or_a_named_agent() {
    before_third_message(|state| {
        let mut evaluate = |text| {
            state
                .evaluate(FRAME, text, &Budget::default())
                .map(|found| (found.result.value, found.truth))
        };
        assert_eq!(evaluate("(price tea 3)"), Ok(("true".into(), Some(true))));
        assert_eq!(
            evaluate("Ann: (price tea 3)"),
            Ok(("unknown".into(), Some(false)))
        );
        assert_eq!(
            evaluate("ann: (all ?x (cheap ?x))"),
            Ok(("(set tea)".into(), None))
        );
        assert_eq!(evaluate("shop"), Ok(("2 beliefs".into(), None)));
        assert_eq!(evaluate("eve: p"), Err("no agent is named `eve`".into()));
        assert!(
            evaluate("(cheap ?x)")
                .unwrap_err()
                .contains("free variable")
        );
    });
}

#[test]
fn a_snapshot_goes_on_as_the_run_does() {
    let program = acl(&log(TALK)).compile(&CompileOptions::default()).unwrap();
    let mut simulation = program.start(&RunSettings::default()).unwrap();
    let (mut capture, mut snapshots) = (Capture::default(), vec![(0, simulation.snapshot())]);
    while simulation.advance(&mut capture).unwrap() == Progress::Step {
        snapshots.push((capture.output.len(), simulation.snapshot()));
    }
    assert_eq!(snapshots.len(), 6);
    for (printed, mut snapshot) in snapshots {
        let mut rest = Capture::default();
        simlens_sim::run(snapshot.as_mut(), &mut rest);
        assert_eq!(rest.output, capture.output[printed..]);
    }
}

//! What the debugger is shown.

use std::sync::Arc;

use simlens_base::{CompileOptions, Language};
use simlens_sim::debug::{FrameId, Inspect, Probe, Variable};
use simlens_sim::{Budget, Capture, Host, Observer, Progress, RunSettings, Stop};

use crate::fixture;

const PROGRAM: &str = "
def talk ::= ping(int)
dyn seen(int)
int total := 0
act main(), note(int, list(atom)), idle()
main() ~> fork_agent(idle(), other); ping(1) to other; thread_sleep(1); note(7, [a, b])
note(N, Tags) ~> remember([seen(N)]); ?(M = N + #Tags); total := M
idle() ~> wait(seen(_))
";

/// Looks at the run where the action `total := M` is about to run.
fn at_the_assignment(look: impl FnMut(&mut dyn Inspect)) {
    struct Debugger<F>(F, usize);

    impl<F: FnMut(&mut dyn Inspect)> Host for Debugger<F> {
        fn print(&mut self, _text: &str) {}

        fn at_point(&mut self, _point: u32, state: &mut dyn Inspect) -> Result<(), Stop> {
            self.1 += 1;
            (self.0)(state);
            Ok(())
        }
    }

    impl<F: FnMut(&mut dyn Inspect)> Observer for Debugger<F> {}

    let program = fixture(PROGRAM)
        .compile(&CompileOptions {
            debug: true,
            ..CompileOptions::default()
        })
        .unwrap();
    let probe = Arc::new(Probe::new(program.points().len()));
    probe.arm(
        program
            .points()
            .iter()
            .position(|point| &PROGRAM[point.site.range()] == "total := M")
            .unwrap() as u32,
        true,
    );
    let mut run = program
        .start(&RunSettings {
            probe: Some(probe),
            ..RunSettings::default()
        })
        .unwrap();
    let mut debugger = Debugger(look, 0);
    assert!(simlens_sim::run(run.as_mut(), &mut debugger).ending.is_ok());
    assert_eq!((debugger.1, &*run.annotations()[0].text), (1, "= 9"));
}

fn children(state: &mut dyn Inspect, variable: &Variable) -> Vec<String> {
    let children = state.children(variable.children.unwrap().handle, 0, 100);
    children
        .iter()
        .map(|child| format!("{} = {}", child.name, child.value))
        .collect()
}

#[test]
fn each_thread_has_frames_beliefs_and_a_mailbox() {
    at_the_assignment(|state| {
        assert_eq!(
            Vec::from_iter(state.threads().into_iter().map(|thread| thread.name)),
            ["thread0:main", "thread0:other"]
        );
        let frames = [1, 2].map(|thread| state.frames(thread)).concat();
        let places: Vec<_> = frames
            .iter()
            .map(|frame| (&*frame.name, &PROGRAM[frame.site.unwrap().range()]))
            .collect();
        assert_eq!(
            places,
            [
                ("note", "total := M"),
                ("main", "note(7, [a, b])"),
                ("idle", "wait(seen(_))")
            ]
        );
        assert_eq!(state.depth(), 2);
        let [own, other] = [1, 2].map(|thread| state.scopes(FrameId { thread, index: 0 }));
        assert_eq!(
            children(state, &own[0]),
            ["N = 7", "Tags = [a, b]", "M = 9"]
        );
        assert_eq!(children(state, &own[1]), ["seen = seen(7)", "total = 0"]);
        assert_eq!(children(state, &other[1]), ["seen = no facts", "total = 0"]);
        assert_eq!(children(state, &other[2]), ["1 from main = ping(1)"]);
        let key = state
            .children(own[1].children.unwrap().handle, 1, 1)
            .remove(0)
            .watch_key
            .unwrap();
        assert_eq!(state.watch(&key).as_deref(), Some("0"));
    });
}

#[test]
fn watches_are_checked_and_have_no_effect() {
    at_the_assignment(|state| {
        let mut evaluate = |text| {
            let evaluation = state.evaluate(
                FrameId {
                    thread: 1,
                    index: 0,
                },
                text,
                &Budget::default(),
            );
            evaluation.map_or_else(
                |error| (error, None),
                |found| (found.result.value, found.truth),
            )
        };
        assert_eq!(
            evaluate("[M * 2 + $total,..Tags]"),
            ("[18, a, b]".into(), None)
        );
        assert_eq!(evaluate("N > 7"), ("no".into(), Some(false)));
        assert_eq!(
            evaluate("seen(N) & T in Tags"),
            ("T = a; T = b".into(), Some(true))
        );
        assert_eq!(
            evaluate("total := 5").0,
            "an action would change the run; ask a condition or an expression"
        );
        assert_eq!(
            evaluate("Q + 1").0,
            "`Q` has no value here, but `+` needs one"
        );
        assert_eq!(
            evaluate("N // 0").0,
            "uncaught exception `arithmetic_function_domain_error(7 // 0)`"
        );
    });
}

#[test]
fn a_snapshot_goes_on_as_the_run_does() {
    let text = format!(
        "{}\nact twice()\ntwice() ~> main(); repeat meals +:= 1 until $meals > 30000; write_list([random_num()])",
        include_str!("../../../../examples/qulog/philosophers.qlg")
    );
    let mut run = fixture(&text)
        .compile(&crate::asking("twice()"))
        .unwrap()
        .start(&RunSettings::default())
        .unwrap();
    let (mut capture, mut snapshots) = (Capture::default(), Vec::new());
    loop {
        snapshots.push((run.snapshot(), capture.output.len()));
        if let Progress::Finished(_) = run.advance(&mut capture).unwrap() {
            break;
        }
    }
    assert!(snapshots.len() > 3);
    for (mut snapshot, printed) in snapshots {
        let mut rest = Capture::default();
        simlens_sim::run(snapshot.as_mut(), &mut rest);
        assert_eq!(rest.output, capture.output[printed..]);
    }
}

#[test]
fn a_teleor_rule_stops_where_it_fires_and_says_why_the_earlier_ones_did_not() {
    const AGENT: &str =
        "tel_percept see(atom, int), near()\ntel_action go(atom)\ntel top(), seek(int)
top() {near() ~> ()  true ~> seek(3)}
seek(Most) {
    see(_, Far) & Far < Most & Far > 0 ~> ()
    see(bin, _) ~> ()
    see(Thing, _) ~> go(Thing)
    true ~> ()
    }
act main()\nmain() ~> start_agent(robot, all); start_task(top(), _)";

    struct Debugger(Vec<Vec<String>>);

    impl Host for Debugger {
        fn print(&mut self, _text: &str) {}

        fn at_point(&mut self, _point: u32, state: &mut dyn Inspect) -> Result<(), Stop> {
            let thread = state.thread();
            self.0.push(
                state
                    .frames(thread)
                    .into_iter()
                    .map(|frame| frame.name)
                    .collect(),
            );
            for (index, name) in [(0, "Locals"), (0, "Rules"), (2, "Rules"), (0, "Tasks")] {
                let scopes = state.scopes(FrameId { thread, index });
                self.0.push(children(
                    state,
                    scopes.iter().find(|scope| scope.name == name).unwrap(),
                ));
            }
            Ok(())
        }
    }

    impl Observer for Debugger {}

    let (agent, options) = (
        fixture(AGENT),
        CompileOptions {
            debug: true,
            ..CompileOptions::default()
        },
    );
    let script = crate::teleor::scripted("0 [see(can, 5)] 1 [see(can, 4)]");
    let program = simlens_qulog::Qulog
        .compile_among(&agent.db, agent.file, &options, &script)
        .unwrap();
    let probe = Arc::new(Probe::new(program.points().len()));
    let mut points = program.points().iter();
    probe.arm(
        points
            .position(|point| AGENT[point.site.range()].ends_with("go(Thing)"))
            .unwrap() as u32,
        true,
    );
    let settings = RunSettings {
        probe: Some(probe),
        ..RunSettings::default()
    };
    let mut debugger = Debugger(Vec::new());
    assert!(
        simlens_sim::run(program.start(&settings).unwrap().as_mut(), &mut debugger)
            .ending
            .is_ok()
    );
    assert_eq!(
        debugger.0,
        [
            &["seek", "seek(3): rule 3", "top(): rule 2"][..],
            &["Most = 3", "Thing = can"],
            &[
                "rule 1 = fails at Far < Most",
                "rule 2 = fails at see(bin, _)",
                "rule 3 = in force: see(Thing, _) ~> go(Thing)",
                "rule 4 = not tried"
            ],
            &[
                "rule 1 = fails at near()",
                "rule 2 = in force: true ~> seek(3)"
            ],
            &["task1 = []"],
        ]
    );
}

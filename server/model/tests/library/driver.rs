//! Stepping, pausing, steering and going back.

use simlens_model::{Change, Driver, Halt, PauseHandle};
use simlens_sim::{Host, Observer, Override, Random, RunSettings, Silent, Simulation, Value};

use crate::compile;

const WALK: &str = "def rate = 1 in 0 to 9 end;
def fixed = 1 end;
def mutable total = 0.0 end;
world w = activity go = [ total := total + float(rate) * RandomDouble(0.0, 1.0); Print(total) ]; end;
  transition(entry, go);
end;
";
const STEPS: u64 = 300;

/// Keeps the values of each step that it is shown, and all output.
#[derive(Default)]
struct Log {
    rows: Vec<(u64, Vec<Value>)>,
    output: String,
    pause_at: Option<(u64, PauseHandle)>,
}

impl Host for Log {
    fn print(&mut self, text: &str) {
        self.output += text;
    }
}

impl Observer for Log {
    fn observe(&mut self, simulation: &dyn Simulation) {
        self.rows.push((simulation.steps(), simulation.values()));
        if let Some((_, handle)) = self
            .pause_at
            .take_if(|(step, _)| *step == simulation.steps())
        {
            handle.pause();
        }
    }
}

fn start() -> Driver {
    let settings = RunSettings {
        steps: Some(STEPS),
        ..RunSettings::default()
    };
    compile("walk.sem", WALK).start(&settings).unwrap()
}

fn rate_at(step: u64, rate: &str) -> Change {
    let value = Override::new("rate", rate);
    Change { step, value }
}

/// The log of a run that goes straight from start to end.
fn straight(changes: &[Change]) -> Log {
    let (mut driver, mut log) = (start(), Log::default());
    for change in changes {
        driver.schedule(change.clone()).unwrap();
    }
    assert_eq!(driver.finish(&mut log).steps, STEPS);
    log
}

#[test]
fn any_order_of_moves_shows_the_states_of_a_straight_run_and_repeats_no_output() {
    let changes = [
        rate_at(0, "2"),
        rate_at(40, "5"),
        rate_at(41, "0"),
        rate_at(200, "3"),
    ];
    let expected = straight(&changes);
    for mut driver in [start(), start().with_history()] {
        for change in changes.iter().rev() {
            driver.schedule(change.clone()).unwrap();
        }
        let (mut log, mut random) = (Log::default(), Random::new(7));
        for _ in 0..60 {
            let [step, other] = [(); 2].map(|()| random.below(STEPS + 1));
            assert_eq!(driver.go_to(step, &mut log), Halt::Arrived);
            let visited = driver.visit(other).unwrap().values();
            assert_eq!(visited, expected.rows[other as usize].1);
            assert_eq!(driver.simulation().values(), expected.rows[step as usize].1);
        }
        driver.finish(&mut log);
        assert_eq!((&log.rows, &log.output), (&expected.rows, &expected.output));
    }
}

#[test]
fn a_change_in_the_past_replaces_the_future() {
    let (mut driver, mut log) = (start().with_history(), Log::default());
    driver.finish(&mut Silent);
    assert_eq!(
        driver.set(Override::new("rate", "4")).unwrap_err().reason(),
        "the run is over"
    );
    driver.go_to(100, &mut log);
    driver.set(Override::new("rate", "4")).unwrap();
    driver.finish(&mut log);

    let (unchanged, expected) = (straight(&[]), straight(&[rate_at(100, "4")]));
    assert_eq!(expected.rows[..=100], unchanged.rows[..=100]);
    assert_ne!(expected.rows[101], unchanged.rows[101]);
    assert_eq!(log.rows, expected.rows[101..]);
    assert_eq!(driver.visit(250).unwrap().values(), expected.rows[250].1);
    assert_eq!(driver.changes(), [rate_at(100, "4")]);
}

#[test]
fn a_refused_change_leaves_the_run_as_it_was() {
    let (mut driver, mut log) = (start(), Log::default());
    assert!(driver.set(Override::new("rate", "2")).is_err());
    driver.go_to(5, &mut log);
    for (name, value) in [("rate", "fast"), ("fixed", "2"), ("nothing", "1")] {
        assert!(driver.set(Override::new(name, value)).is_err(), "{name}");
    }
    assert!(driver.schedule(rate_at(4, "2")).is_err());
    driver.finish(&mut log);
    assert_eq!(log.rows, straight(&[]).rows);
}

#[test]
fn a_pause_returns_at_a_whole_step_and_the_run_goes_on() {
    let (mut driver, mut log) = (start(), Log::default());
    log.pause_at = Some((7, driver.pause_handle()));
    assert_eq!(driver.go_to(50, &mut log), Halt::Paused);
    assert_eq!(driver.last_step(), Some(7));
    assert_eq!(driver.step(&mut log), Halt::Arrived);
    assert_eq!(driver.last_step(), Some(8));
    assert!(matches!(
        driver.go_to(STEPS + 1, &mut log),
        Halt::Ended(Ok(_))
    ));
    assert!(matches!(driver.visit(STEPS + 1), Err(Ok(_))));
    assert_eq!(log.rows, straight(&[]).rows);
}

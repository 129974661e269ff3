use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};
use simlens_model::{BuildOptions, Bundle, Driver, Model, limits};
use simlens_sim::{Host, Observer, Outcome, RunSettings};

use crate::{Compiled, Controls, Have, Listener, Session, Settings, Setup, Viewer};

const TANK: &str = "def rate = 1.0 in 0.0 to 9.0 end;
    def mutable level = 0.0 end;
    agent float_ =
      def mutable age = 0 end;
      activity rise = [age := age + 1; level := level + rate; while rate = 7.0 do level := 0.0 done]; end;
      transition(entry, rise);
    end;";

struct Deaf;

impl Host for Deaf {
    fn print(&mut self, _text: &str) {}
}

impl Observer for Deaf {}

impl Listener for Deaf {
    fn ended(&mut self, _: &Model, _: &RunSettings, _: &Driver, _: &Outcome, _: Duration) {}
}

struct Bench {
    controls: Controls,
    viewer: Viewer,
    text: Arc<Mutex<String>>,
}

impl Bench {
    fn new(steps: u64) -> Self {
        let text = Arc::new(Mutex::new(TANK.to_owned()));
        let source = text.clone();
        let compile = Box::new(move |_: &[_]| {
            let bundle = Bundle::from_memory([("tank.sem", source.lock().unwrap().as_str())])?;
            Ok(Compiled {
                model: bundle.check()?.compile(&BuildOptions::default())?,
                data_parameters: Default::default(),
            })
        });
        let base = RunSettings {
            steps: Some(steps),
            ..RunSettings::default()
        };
        let settings = Settings::new(&base, &[]);
        let setup = Setup {
            base,
            timeout: None,
            arguments: vec!["my tank.sem".into()],
        };
        let Session {
            mut controls,
            runner,
            viewer,
        } = Session::new(setup, settings, compile);
        limits::spawn("runner", move || runner.serve(&mut Deaf)).unwrap();
        controls.reload().unwrap();
        Self {
            controls,
            viewer,
            text,
        }
    }

    fn obey(&mut self, command: Json) {
        self.controls.obey(serde_json::from_value(command).unwrap());
    }

    /// Waits until all that a new view would be shown has these values at these JSON pointers.
    fn shows(&self, wanted: Json) -> Json {
        let (start, mut seen) = (Instant::now(), Have::default());
        loop {
            self.viewer.wait(seen, Duration::from_secs(1));
            seen = Have::default();
            let update = self
                .viewer
                .take(&mut seen, |update| json!(update))
                .unwrap_or_default();
            let mut pairs = wanted.as_object().unwrap().iter();
            let Some((pointer, value)) =
                pairs.find(|(at, value)| update.pointer(at) != Some(value))
            else {
                return update;
            };
            let found = update.pointer(pointer);
            assert!(
                start.elapsed().as_secs() < 60,
                "{pointer} is {found:?}, not {value}"
            );
        }
    }

    /// Waits until the run that the settings in `flags` describe has ended, and gives its last level.
    fn ends(&self, flags: &str) -> Json {
        let command = format!("simlens run 'my tank.sem' {flags}");
        let update = self.shows(json!({"/live/command": command, "/ending/status": "finished"}));
        let column = update["columns"]
            .as_array()
            .unwrap()
            .iter()
            .position(|name| name == "level");
        update["rows"]["added"].as_array().unwrap().last().unwrap()["value"][column.unwrap()]
            .clone()
    }
}

#[test]
fn a_value_holds_from_the_start_or_from_a_step_and_the_run_goes_past_its_limit() {
    let mut bench = Bench::new(10);
    assert_eq!(bench.ends("--seed 1 --steps 10"), 10.0);
    bench.obey(json!({"kind": "set", "name": "rate", "value": "2"}));
    assert_eq!(bench.ends("--seed 1 --steps 10 --set rate=2"), 20.0);
    assert_eq!(bench.controls.edits()[0].text, "2.0");
    bench.obey(json!({"kind": "change", "name": "rate", "value": "3", "step": 4}));
    assert_eq!(
        bench.ends("--seed 1 --steps 10 --set rate=2 --set-at 4:rate=3"),
        26.0
    );
    bench.obey(json!({"kind": "extend", "steps": 5}));
    assert_eq!(
        bench.ends("--seed 1 --steps 15 --set rate=2 --set-at 4:rate=3"),
        41.0
    );
    bench.obey(json!({"kind": "reset"}));
    bench.obey(json!({"kind": "seed", "value": "8"}));
    assert_eq!(bench.ends("--seed 8 --steps 15"), 15.0);
}

#[test]
fn a_paused_run_is_stepped_changed_in_place_and_resumed() {
    let mut bench = Bench::new(10);
    for kind in ["pause", "restart", "step", "step", "step"] {
        bench.obey(json!({ "kind": kind }));
    }
    bench.shows(json!({"/steps": 3, "/ending": null, "/live/isPaused": true}));
    bench.obey(json!({"kind": "change", "name": "rate", "value": "0"}));
    bench.obey(json!({"kind": "resume"}));
    assert_eq!(bench.ends("--seed 1 --steps 10 --set-at 3:rate=0"), 3.0);
}

#[test]
fn a_value_that_does_not_fit_is_refused_and_leaves_the_run_alone() {
    let mut bench = Bench::new(10);
    bench.ends("--seed 1 --steps 10");
    bench.obey(json!({"kind": "set", "name": "rate", "value": "fast"}));
    bench.shows(json!({"/live/refusal/name": "rate", "/live/isSteered": false, "/steps": 10}));
    bench.obey(json!({"kind": "seed", "value": "-1"}));
    bench.shows(json!({"/live/refusal/value": "-1", "/live/isSteered": false}));
}

#[test]
fn a_step_that_never_ends_can_be_stopped_or_replaced() {
    let mut bench = Bench::new(10);
    let endless = json!({"kind": "change", "name": "rate", "value": "7", "step": 2});
    bench.obey(endless.clone());
    bench.shows(json!({"/steps": 2, "/ending": null, "/live/settings/setAt/0/0": 2}));
    bench.obey(json!({"kind": "stop"}));
    bench.shows(json!({"/steps": 2, "/ending/status": "stopped"}));
    bench.obey(json!({"kind": "look", "step": 1, "object": 1}));
    bench.shows(json!({"/exact/step": 1}));
    bench.obey(endless);
    bench.shows(json!({"/steps": 2, "/ending": null}));
    bench.obey(json!({"kind": "set", "name": "rate", "value": null}));
    assert_eq!(bench.ends("--seed 1 --steps 10"), 10.0);
}

#[test]
fn a_step_that_was_not_kept_is_found_by_running_again() {
    let mut bench = Bench::new(5_000);
    let update = bench.shows(json!({"/ending/status": "finished", "/frames/stride": 4}));
    assert!(update["exact"].is_null());
    bench.obey(json!({"kind": "look", "step": 4_321, "object": 1}));
    bench.shows(json!({"/exact/step": 4_321, "/exact/object/found/variables/1": ["age", "4321"]}));
}

#[test]
fn a_new_text_keeps_the_values_that_fit_and_a_broken_one_keeps_the_run() {
    let mut bench = Bench::new(10);
    bench.obey(json!({"kind": "set", "name": "rate", "value": "2"}));
    bench.obey(json!({"kind": "set", "name": "level", "value": "100"}));
    *bench.text.lock().unwrap() = TANK.replace("+ rate", "+ rat");
    assert!(bench.controls.reload().is_err());
    assert_eq!(
        bench.ends("--seed 1 --steps 10 --set rate=2 --set level=100"),
        120.0
    );
    assert!(bench.viewer.problem().unwrap().contains("`rat`"));

    *bench.text.lock().unwrap() = TANK.replace("rate", "speed");
    bench.controls.reload().unwrap();
    assert_eq!(bench.ends("--seed 1 --steps 10 --set level=100"), 110.0);
    assert!(
        bench
            .viewer
            .problem()
            .unwrap()
            .starts_with("rate=2 is left out")
    );
}

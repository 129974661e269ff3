//! What the engine offers the debugger. The adapter itself is tested in `tests/dap`.

use std::sync::Arc;

use simlens_base::CompileOptions;
use simlens_sim::debug::{FrameId, Inspect, Probe, Thread, Variable};
use simlens_sim::{Budget, Capture, Fault, Host, Observer, Program, Progress, RunSettings, Stop};

use crate::{fixture, run};

const MODEL: &str = r#"type Spot = (x = integer, y = integer);
def mutable visits = {Spot(0, 0)} end;
def Twice = fun v -> {v, v} end;
agent bee =
  use env;
  def mutable honey = RandomInteger(1, 100) end;
  def Scaled = fun factor:integer ->
    def mutable calls = 0 end;
    def unused = "kept" end;
    (fun n:integer ->
      calls := calls + 1;
      n * factor)
  end;
  activity fly = [
    def n = 2.5 end;
    honey := Scaled(3)(honey) % 101;
    visits.[0].y := visits.[0].y + 1;
    Print(Self(), " ", honey, " ", RandomInteger(1, 100), Neighbors(bee, 1.0))
  ]; end;
  transition(entry, fly);
  transition(fly, exit, GetTime() > 1.0);
end;
world hive =
  def bees = [ for k = 1 to 3 do Spawn(^bee, 0.0, 0.0) done; 3 ] end;
end;
"#;

const INNERMOST: FrameId = FrameId {
    thread: Thread::MAIN,
    index: 0,
};

/// A host that calls a function wherever the run stops.
struct Debugger<F> {
    output: String,
    look: F,
    stops: usize,
}

impl<F: FnMut(&mut dyn Inspect)> Host for Debugger<F> {
    fn print(&mut self, text: &str) {
        self.output += text;
    }

    fn at_point(&mut self, _point: u32, state: &mut dyn Inspect) -> Result<(), Stop> {
        self.at_fault(&Fault::new(None, ""), state);
        Ok(())
    }

    fn at_fault(&mut self, _fault: &Fault, state: &mut dyn Inspect) {
        self.stops += 1;
        (self.look)(state);
    }
}

impl<F: FnMut(&mut dyn Inspect)> Observer for Debugger<F> {}

/// The program, and settings that stop it at the statements which start with `statement`.
fn prepare(model: &str, statement: &str) -> (Arc<dyn Program>, RunSettings) {
    let program = fixture(model)
        .compile(&CompileOptions {
            debug: true,
            ..CompileOptions::default()
        })
        .unwrap();
    let probe = Arc::new(Probe::new(program.points().len()));
    for (number, point) in (0..)
        .zip(program.points())
        .filter(|(_, point)| point.is_start)
    {
        assert_eq!(point.site.source, 0, "the library has no points");
        probe.arm(number, model[point.site.range()].starts_with(statement));
    }
    (
        program,
        RunSettings {
            probe: Some(probe),
            ..RunSettings::default()
        },
    )
}

/// Also checks that looking leaves the run as it is.
#[track_caller]
fn at(model: &str, statement: &str, look: impl FnMut(&mut dyn Inspect)) {
    let (program, settings) = prepare(model, statement);
    let mut debugger = Debugger {
        output: String::new(),
        look,
        stops: 0,
    };
    let outcome = simlens_sim::run(program.start(&settings).unwrap().as_mut(), &mut debugger);
    assert!(debugger.stops > 0, "the run never came to {statement}");
    assert_eq!(
        crate::Run {
            output: debugger.output,
            notices: String::new(),
            outcome
        },
        run(model)
    );
}

fn children(state: &mut dyn Inspect, parent: &Variable) -> Vec<Variable> {
    let children = parent.children.expect("it can be opened");
    let all = state.children(children.handle, 0, usize::MAX);
    assert_eq!(all.len(), children.count);
    all
}

/// The variable at a path of names, from a scope down.
fn find(state: &mut dyn Inspect, path: &[&str]) -> Variable {
    let named =
        |all: Vec<Variable>, name: &str| all.into_iter().find(|one| one.name == name).expect(name);
    let scope = named(state.scopes(INNERMOST), path[0]);
    path[1..]
        .iter()
        .fold(scope, |parent, name| named(children(state, &parent), name))
}

fn listed(state: &mut dyn Inspect, parent: &Variable) -> Vec<String> {
    children(state, parent)
        .iter()
        .map(|one| format!("{} = {}", one.name, one.value))
        .collect()
}

fn evaluate(state: &mut dyn Inspect, frame: usize, text: &str) -> Result<String, String> {
    let frame = FrameId {
        index: frame,
        ..INNERMOST
    };
    state
        .evaluate(frame, text, &Budget::default())
        .map(|evaluation| evaluation.result.value)
}

#[test]
fn a_closure_shows_all_that_is_in_scope_and_its_callers() {
    at(MODEL, "n * factor", |state| {
        let frames = state.frames(Thread::MAIN);
        let bee = find(state, &["Agent"]).value;
        let names: Vec<_> = frames.iter().map(|frame| frame.name.clone()).collect();
        assert_eq!(
            names,
            [format!("fun in Scaled ({bee})"), format!("fly ({bee})")]
        );
        assert_eq!(state.depth(), 2);
        let locals = find(state, &["Locals"]);
        assert_eq!(
            listed(state, &locals)[..3],
            ["factor = 3", "calls = 1", "unused = \"kept\""]
        );
        assert_eq!(
            evaluate(state, 0, "unused + ToString(calls + n - honey)"),
            Ok("\"kept1\"".into())
        );
        assert_eq!(evaluate(state, 1, "Twice(n)"), Ok("{2.5,2.5}".into()));
        assert!(evaluate(state, 1, "calls").is_err());
    });
}

#[test]
fn expressions_with_effects_or_faults_leave_the_run_alone() {
    at(MODEL, "Print", |state| {
        for text in [
            "RandomInteger(1, 9)",
            "Print(1)",
            "Suicide()",
            "Neighbors(bee, 50.0)",
            "Size(CreateArray(90000, 0))",
        ] {
            assert!(evaluate(state, 0, text).is_ok(), "{text}");
        }
        assert_eq!(
            evaluate(state, 0, "honey / 0"),
            Err("division by zero".into())
        );
        let spawned = state
            .evaluate(INNERMOST, "Spawn(^bee, 7.0, 0.0)", &Budget::default())
            .unwrap();
        assert!(listed(state, &spawned.result).contains(&"(position) = (7.0, 0.0)".into()));
    });
}

#[test]
fn objects_are_listed_by_class_in_pages() {
    at(MODEL, "transition(entry", |state| {
        assert_eq!((state.step(), state.depth()), (1, 1));
        let bees = find(state, &["Objects", "bee"]).children.unwrap();
        assert_eq!((bees.count, bees.indexed), (3, true));
        let page = state.children(bees.handle, 1, 1);
        assert_eq!(
            page.iter().map(|bee| &bee.name).collect::<Vec<_>>(),
            ["bee#2"]
        );
        assert_eq!(find(state, &["World", "bees"]).value, "3");
        assert_eq!(find(state, &["Agent", "(activity)"]).value, "entry");
    });
}

#[test]
fn a_watch_key_follows_its_variable() {
    let (mut keys, mut seen) = (Vec::new(), Vec::new());
    at(MODEL, "transition(", |state| {
        if keys.is_empty() {
            for path in [
                &["Globals", "visits", "[0]", "y"][..],
                &["Agent", "(activity)"],
            ] {
                keys.push(find(state, path).watch_key.unwrap());
            }
        }
        seen.push(
            keys.iter()
                .map(|key| state.watch(key).unwrap_or("gone".into()))
                .collect::<Vec<_>>()
                .join(" "),
        );
    });
    assert_eq!(seen[..3], ["0 entry", "1 fly", "2 fly"]);
    assert!(
        seen[3..]
            .iter()
            .all(|values| values == "6 fly" || values == "6 gone"),
        "{seen:?}"
    );
}

#[test]
fn a_fault_in_the_library_stops_at_the_models_call_with_its_variables() {
    let model = crate::once("", "def rows = {{1}} end; Print(GetMatrixI(rows, 4, 0))");
    at(&model, "no statement", |state| {
        let [frame] = &state.frames(Thread::MAIN)[..] else {
            panic!("the library has no frames")
        };
        assert_eq!(
            &model[frame.site.unwrap().range()],
            "GetMatrixI(rows, 4, 0)"
        );
        assert_eq!(
            find(state, &["Locals", "rows"]).type_name.unwrap(),
            "integer list list"
        );
    });
}

#[test]
fn a_snapshot_goes_on_as_the_run_does_even_within_a_round() {
    let model = MODEL
        .replace("1 to 3", "1 to 1100")
        .replace("bee, 1.0", "bee, -1.0");
    let (program, settings) = prepare(&model, "no statement");
    let (mut simulation, mut capture) = (program.start(&settings).unwrap(), Capture::default());
    let mut snapshots = vec![(0, simulation.snapshot())];
    while let progress @ (Progress::Step | Progress::Working) =
        simulation.advance(&mut capture).unwrap()
    {
        if progress == Progress::Working {
            snapshots.push((capture.output.len(), simulation.snapshot()));
        }
    }
    assert_eq!(snapshots.len(), 4);
    for (printed, mut snapshot) in snapshots {
        let mut rest = Capture::default();
        simlens_sim::run(snapshot.as_mut(), &mut rest)
            .ending
            .unwrap();
        assert!(rest.output == capture.output[printed..]);
    }
}

#[test]
fn fields_dictionaries_and_networks_open_and_can_be_watched() {
    let model = r#"
        resource r = end;
        def mutable f = CreateField(2, 2, 0) end;
        def mutable d : (string, integer list) dict = CreateDict() end;
        def net = CreateNetwork(false) end;
        world w =
          def ready = [
            f.[1, 0] := 7; d.["a"] := {}; d.["b"] := {2}; RemoveKey("a", d);
            Link(net, Spawn(^r, 0.0, 0.0), Self());
            def local = d end;
            Schedule(0.5, (fun () -> Print(f, local, net)));
            true
          ] end;
        end;"#;
    at(model, "Print", |state| {
        for (name, ty, items) in [
            (
                "f",
                "integer field",
                &["[0, 0] = 0", "[1, 0] = 7", "[0, 1] = 0", "[1, 1] = 0"][..],
            ),
            ("d", "(string, integer list) dict", &[r#"["b"] = {2}"#]),
            ("net", "network", &["w#0 -- r#1 = 1.0"]),
        ] {
            let variable = find(state, &["Globals", name]);
            assert_eq!(variable.type_name.as_deref(), Some(ty));
            assert_eq!(listed(state, &variable), items);
        }
        let cell = find(state, &["Globals", "f", "[1, 0]"]).watch_key.unwrap();
        assert_eq!(state.watch(&cell).as_deref(), Some("7"));
        assert_eq!(
            evaluate(state, 0, r#"local.["b"] @ {f.[1, 0], CountIn(r, entry)}"#),
            Ok("{2,7,1}".into())
        );
        assert_eq!(
            evaluate(state, 0, r#"[ Scale(f, 2); RemoveKey("b", d); Sum(f) ]"#),
            Ok("14".into())
        );
    });
}

#[test]
fn a_pending_write_is_shown_and_an_observation_can_be_stopped_in() {
    let model = "agent cell =
          def synchronous level = 1 end;
          activity go = [ level := level + 1; Print(level); StopSimulation() ]; end;
          transition(entry, go, Rate(1e9));
        end;
        observe total = Sum(Map((fun one -> one->level), All(cell))) end;";
    at(model, "Print", |state| {
        assert_eq!(find(state, &["Agent", "level"]).value, "1");
        assert_eq!(
            find(state, &["Agent", "(level after this round)"]).value,
            "2"
        );
    });
    let mut seen = Vec::new();
    at(model, "one->level", |state| {
        seen.push(find(state, &["Locals", "one", "level"]).value)
    });
    assert_eq!(seen, ["1", "2"]);
}

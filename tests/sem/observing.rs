//! Settings going in, and tables, pictures and charts coming out.

use simlens_base::Engine;
use simlens_sim::scene::Cell;
use simlens_sim::{RunSettings, Silent, Simulation};
use simlens_test_support::Sandbox;

use crate::compile;

const FARM: &str = r#"type Mood = {CALM, CROSS};
def rate = 0.5 end;
def twice = 2.0 * rate end;
def mutable label = "plain" end;
def mutable history = {1} end;
resource barn(shape:rectangle, color:red, size:{4.0, 2.0}, center:{0.0, 0.0}, fill:false) = end;
agent hen =
  def mutable eggs = 0 end;
  activity lay = [ eggs := eggs + 1; MoveToCell(eggs, 0); SetCellColor(eggs, -1, green) ]; end;
  transition(entry, lay);
  transition(lay, exit, eggs > 5 -- "enough"
    and label <> "a  --b");
end;
world farm =
  use env;
  def mutable mood = CALM end;
  def mutable open_gate = false end;
  activity build = [
    SetMap(8.0, 4.0, true); Spawn(^hen, 0.0, 0.0); Spawn(^barn, 1.0, 1.0);
    Print(twice, " ", label, " ", mood, " ", open_gate)
  ] before; end;
  transition(entry, build);
end;
"#;

fn farm() -> Sandbox {
    Sandbox::new().with_file("farm.sem", FARM)
}

fn after_two_rounds(record: bool) -> Box<dyn Simulation> {
    let settings = RunSettings {
        steps: Some(2),
        record,
        ..RunSettings::default()
    };
    let mut simulation = compile(FARM, Engine::Native).start(&settings).unwrap();
    simlens_sim::run(simulation.as_mut(), &mut Silent)
        .ending
        .unwrap();
    simulation
}

#[test]
fn set_replaces_initialisers_and_the_table_shows_the_scalars() {
    let sandbox = farm();
    let settings = [
        "rate=9",
        "rate=-3",
        "label=a b",
        "mood=CROSS",
        "open_gate=true",
    ];
    let mut arguments = vec!["run", "farm.sem", "--steps", "1", "--csv", "out.csv"];
    arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    assert_eq!(sandbox.run(&arguments).output(), "-6.0 a b CROSS true\n");
    assert_eq!(
        sandbox.read("out.csv").lines().collect::<Vec<_>>(),
        [
            "step,label,mood,open_gate,count(barn),count(hen)",
            "0,a b,CROSS,true,0,0",
            "1,a b,CROSS,true,1,1"
        ]
    );
}

#[test]
fn set_refuses_what_does_not_fit() {
    for (setting, piece) in [
        ("Rates=1", "the nearest is `rate`"),
        ("eggs=1", "no top-level or world variable `eggs`"),
        ("rate=1+1", "`rate` takes a double, not `1+1`"),
        ("rate=inf", "takes a double"),
        ("mood=calm", "one of `CALM`, `CROSS`"),
        ("history={2, x}", "takes an integer in place of `x`"),
    ] {
        farm()
            .run(&["run", "farm.sem", "--set", setting])
            .expect(2)
            .says(piece);
    }
}

#[test]
fn a_query_has_top_level_variables_and_no_world() {
    let arguments = [
        "run",
        "farm.sem",
        "--set",
        "rate=2",
        "--query",
        "twice",
        "--query",
        "{GetWorld()}",
    ];
    assert_eq!(farm().run(&arguments).output(), "4.0\n{null}\n");
    farm()
        .run(&["run", "farm.sem", "--query", "MoveTo(1.0, 1.0)"])
        .expect(1)
        .says("none at top level");
}

#[test]
fn the_scene_has_shapes_cells_variables_and_occupancy() {
    let scene = after_two_rounds(true).scene(2).unwrap();
    assert_eq!(scene.classes, ["barn", "hen"]);
    let [barn, hen] = &scene.objects[..] else {
        panic!("{scene:?}")
    };
    assert_eq!(
        (barn.x, barn.y, barn.width, barn.height),
        (3.0, 2.0, 4.0, 2.0)
    );
    assert_eq!(
        (barn.round, barn.filled, barn.color),
        (false, false, Some(0xFF0000))
    );
    assert_eq!((hen.id, hen.x, hen.round, hen.filled), (1, 1.5, true, true));
    assert_eq!(
        hen.variables,
        [
            ("activity".into(), "lay".into()),
            ("eggs".into(), "1".into())
        ]
    );
    assert_eq!(
        scene.cells,
        [Cell {
            column: 1,
            row: 3,
            color: 0x00FF00
        }]
    );
    assert_eq!(scene.occupancy, [vec![0, 1, 0], vec![0, 1]]);
    assert_eq!(after_two_rounds(false).scene(0).unwrap().cells, []);
}

#[test]
fn final_values_stand_at_their_definitions() {
    let annotations = after_two_rounds(false).annotations();
    let shown: Vec<_> = annotations
        .iter()
        .map(|one| format!("{} {}", &FARM[one.site.range()], one.text))
        .collect();
    assert_eq!(
        shown,
        [
            "twice 1.0",
            "label \"plain\"",
            "history {1}",
            "mood CALM",
            "open_gate false"
        ]
    );
}

#[test]
fn the_state_charts_are_exported_for_graphviz() {
    let dot = farm().run(&["export", "farm.sem", "--to", "dot"]).output();
    let arrows: Vec<_> = dot
        .lines()
        .filter(|line| line.contains("->"))
        .map(str::trim)
        .collect();
    assert_eq!(
        arrows,
        [
            r#""hen.entry" -> "hen.lay";"#,
            r#""hen.lay" -> "hen.exit" [label="eggs > 5 and label <> \"a  --b\""];"#,
            r#""farm.entry" -> "farm.build";"#,
        ]
    );
}

const COLONY: &str = r#"type Soil = {SAND, CLAY};
def mutable scent = CreateField(2, 1, 0.5) end;
resource nest = def mutable food = 0.5 end; def mutable x = true end; def size = 3 end; end;
agent ant =
  use env;
  def mutable food = 1 end;
  def mutable soil = CLAY end;
  activity walk = [ Turn(RandomDouble(0.0, 1.0)); scent.[0, 0] := RandomDouble(0.0, 1.0) ]; end;
  transition(entry, walk);
end;
world w =
  def trails = CreateNetwork(false) end;
  def mutable seen : (simobject, double) dict = CreateDict() end;
  activity go = [
    ShowField(scent, red); ShowField(CreateField(1, 1, CLAY), blue); ShowField(scent, green);
    ShowNetwork(trails);
    Link(trails, Spawn(^ant, 1.0, 2.0), Spawn(^nest, 0.0, 0.0))
  ] before; [
    Link(trails, Spawn(^ant, 0.0, 0.0), RandomObject(nest));
    Schedule(1.5, (fun () -> seen.[RandomObject(ant)] := GetTime(); Print(seen, scent, trails)))
  ]; end;
  transition(entry, go);
end;
"#;

fn colony_after(rounds: u64) -> Box<dyn Simulation> {
    let program = compile(COLONY, Engine::Native);
    let settings = RunSettings {
        steps: Some(9),
        ..RunSettings::default()
    };
    let mut simulation = program.start(&settings).unwrap();
    (0..=rounds).for_each(|_| _ = simulation.advance(&mut Silent).unwrap());
    simulation
}

#[test]
fn the_layers_have_the_shown_fields_and_networks_and_the_headings_in_use() {
    let layers = colony_after(2).layers();
    let [scent, soil] = &layers.fields[..] else {
        panic!("{layers:?}");
    };
    assert_eq!(
        (&*scent.name, scent.color, scent.values[1]),
        ("scent", 0x00FF00, 0.5)
    );
    assert_eq!(
        (&*soil.name, &soil.values[..], &*soil.labels[1]),
        ("field 2", &[1.0][..], "CLAY")
    );
    assert_eq!(layers.networks[0].name, "trails");
    assert_eq!(layers.networks[0].links, [(1, 2), (2, 3), (2, 4)]);
    let turned: Vec<_> = layers.headings.iter().map(|(id, _)| *id).collect();
    assert_eq!(turned, [1, 3]);
}

#[test]
fn the_table_of_agents_has_all_classes_oldest_first() {
    let simulation = colony_after(1);
    let columns = simulation.agent_columns();
    let names: Vec<_> = columns.iter().map(|column| &*column.name).collect();
    assert_eq!(
        names,
        ["class", "id", "x", "y", "activity", "food", "x#2", "soil"]
    );
    assert_eq!(columns[5].kind, None);
    let mut rows = Vec::new();
    simulation.agents(&mut |row| rows.push(format!("{row:?}")));
    assert_eq!(
        rows,
        [
            r#"[Text("ant"), Integer(1), Real(1.0), Real(2.0), Text("entry"), Integer(1), Missing, Text("CLAY")]"#,
            r#"[Text("nest"), Integer(2), Real(0.0), Real(0.0), Missing, Real(0.5), Boolean(true), Missing]"#,
            r#"[Text("ant"), Integer(3), Real(0.0), Real(0.0), Text("entry"), Integer(1), Missing, Text("CLAY")]"#,
        ]
    );
}

#[test]
fn a_snapshot_of_a_native_run_goes_on_as_the_run_does_and_outlives_it() {
    let rest = |mut simulation: Box<dyn Simulation>| {
        let mut host = simlens_sim::Capture::default();
        simlens_sim::run(&mut *simulation, &mut host);
        (host.output, simulation.layers())
    };
    let original = colony_after(3);
    let snapshot = original.snapshot();
    let expected = rest(original);
    assert_eq!(expected.0.lines().count(), 6);
    assert_eq!(rest(snapshot), expected);
}

//! Rates, synchronous variables, observations, parameters and tests, as they run.

use simlens_base::Engine;
use simlens_sim::{
    Capture, Override, ParameterKind, Progress, RunSettings, Silent, Simulation, Verdict,
};

use crate::{compile, fails, once, prints, run_with};

fn after(steps: u64) -> RunSettings {
    RunSettings {
        steps: Some(steps),
        ..RunSettings::default()
    }
}

fn row(simulation: &dyn Simulation) -> String {
    let values = simulation.values();
    Vec::from_iter(values.iter().map(|value| value.text())).join(",")
}

/// The header and the rows of a run, on which both engines agree.
fn table(model: &str, steps: u64) -> Vec<String> {
    let [interpreted, native] = [Engine::Interpreter, Engine::Native].map(|engine| {
        let mut simulation = compile(model, engine).start(&after(steps)).unwrap();
        let names = simulation
            .columns()
            .iter()
            .map(|column| column.name.as_str());
        let mut rows = vec![Vec::from_iter(names).join(",")];
        while simulation.advance(&mut Silent).unwrap() == Progress::Step {
            rows.push(row(&*simulation));
        }
        rows
    });
    assert_eq!(interpreted, native);
    native
}

#[test]
fn rates_compete_between_conditions_and_the_default() {
    let model = "def mutable a = 0 end; def mutable b = 0 end; def mutable rest = 0 end;
        agent p =
          activity first = [ a := a + 1 ]; end;
          activity second = [ b := b + 1 ]; end;
          activity other = [ rest := rest + 1 ]; end;
          transition(entry, other);
          transition(entry, first, Rate(0.2));
          transition(entry, exit, false and Rate(-1.0));
          transition(entry, second, true and Rate(0.6));
        end;
        world w = def n = [ for i = 1 to 20000 do Spawn(^p, 0.0, 0.0) done; 0 ] end; end;";
    let leaving = 1.0 - (-0.8_f64).exp();
    let expected = [leaving / 4.0, leaving * 0.75, 1.0 - leaving, 1.0];
    for (count, share) in table(model, 1)[2].split(',').zip(expected) {
        let found = count.parse::<f64>().unwrap() / 20000.0;
        assert!((found - share).abs() < 0.012, "{found} for {share}");
    }
    let chart =
        |ways: &str| format!("agent p = activity go = [ Print(1); Suicide() ]; end; {ways} end;");
    prints(
        &chart("transition(entry, go, true); transition(entry, exit, Rate(-1.0));"),
        &["1"],
    );
    prints(
        &chart("transition(entry, go, Rate(1.0 / 0.0)); transition(entry, exit);"),
        &["1"],
    );
    fails(
        &chart("transition(entry, go, Rate(-1.0));"),
        "a rate cannot be -1.0",
        "Rate(-1.0)",
    );
}

#[test]
fn a_synchronous_write_waits_for_the_end_of_the_round() {
    let model = r#"
        feature tag = def synchronous word = "a" end; def synchronous on = false end; end;
        resource cell = use tag; end;
        world w =
          def synchronous n = 0 end;
          def old = Spawn(^cell, 0.0, 0.0) end;
          activity go = [
            n := 100; n := n + 1;
            old->word := old->word + "b"; old->on := not old->on;
            def young = Spawn(^cell, 0.0, 0.0) end;
            young->word := ToString(n);
            CreateArray(100000, 0);
            Print(n, old->word, old->on, Map((fun c -> c->word), GetAllObjectsOfType(cell, true, true)))
          ]; end;
          transition(entry, go);
        end;"#;
    assert_eq!(
        run_with(model, &after(2)).output,
        "0afalse{\"a\",\"0\"}\n1abtrue{\"ab\",\"0\",\"1\"}\n"
    );
    assert_eq!(table(model, 2), ["n,count(cell)", "0,1", "1,2", "2,3"]);
}

const COUNTER: &str = r#"type Spot = (x = integer, tags = string list);
def rate = 1 in 0 to 9 end;
def twice = 2 * rate end;
def name = "ann" end;
def spots = {Spot(1, {"a"})} end;
def mutable total = 0 end;
observe total = float(total) / float(total) end;
observe history = {total, twice} end;
world w =
  def synchronous level = 0.5 end;
  activity go = [ total := total + rate ]; end;
  transition(entry, go);
  observe high = level > 1.0 end;
end;
world other = def level = 7 end; observe unseen = 1 end; test "elsewhere" = level = 7 end; end;
test "grows" after 5 = total = 5 end;
test "shrinks" after 2 over 3 seeds = total < 0 end;
test "fair" over 400 seeds = RandomDouble(0.0, 1.0) in 0.45 to 0.55 end;
test "unfair" after 1 over 2 seeds = total in level + 1.0 to 2 end;
test "broken" = 1 / total = 1 end;
"#;

#[test]
fn observations_are_columns_and_histograms() {
    assert_eq!(
        table(COUNTER, 1),
        [
            "total,level,total#2,high",
            "0,0.5,,false",
            "1,0.5,1.0,false"
        ]
    );
    let mut simulation = compile(COUNTER, Engine::Native).start(&after(3)).unwrap();
    simlens_sim::run(simulation.as_mut(), &mut Silent);
    let [history] = &simulation.distributions()[..] else {
        panic!("one list is observed")
    };
    assert_eq!(
        (&*history.name, &history.values[..]),
        ("history", &[3.0, 2.0][..])
    );
}

#[test]
fn observing_neighbours_leaves_the_run_as_it_is() {
    let model = "agent a =
          activity go = [
            MoveTo(RandomDouble(0.0, 20.0), RandomDouble(0.0, 20.0)); Print(Neighbors(a, 5.0))
          ]; end;
          transition(entry, go);
        end;
        world w = def n = [ SetMap(20.0, 20.0, true); for i = 1 to 60 do Spawn(^a, 0.0, 0.0) done; 0 ] end; end;";
    let observed = format!("{model} observe near = Size(Neighbors(a, 3.0)) end;");
    assert_eq!(run_with(&observed, &after(3)), run_with(model, &after(3)));
}

#[test]
fn parameters_are_listed_and_steered() {
    let program = compile(COUNTER, Engine::Native);
    let parameters = program.parameters();
    let listed: Vec<_> = (parameters.iter())
        .map(|one| (&*one.name, one.value.as_deref(), one.is_steerable))
        .collect();
    assert_eq!(
        listed,
        [
            ("rate", Some("1"), true),
            ("twice", None, false),
            ("name", Some("ann"), false),
            ("spots", Some("{Spot(1, {\"a\"})}"), false),
            ("total", Some("0"), true),
            ("level", Some("0.5"), true),
        ]
    );
    assert_eq!(
        (&parameters[0].kind, parameters[0].range),
        (&ParameterKind::Integer, Some([0.0, 9.0]))
    );
    assert_eq!(&COUNTER[parameters[2].site.unwrap().range()], "\"ann\"");

    let mut simulation = program.start(&after(9)).unwrap();
    simulation.advance(&mut Silent).unwrap();
    simulation.advance(&mut Silent).unwrap();
    simulation.set(&Override::new("rate", "50")).unwrap();
    simulation.set(&Override::new("level", "2")).unwrap();
    let refusal = simulation.set(&Override::new("twice", "1")).unwrap_err();
    assert!(refusal.reason().contains("without a range"), "{refusal:?}");
    simulation.advance(&mut Silent).unwrap();
    assert_eq!(row(&*simulation), "51,2.0,1.0,true");
    assert_eq!(simulation.distributions()[0].values, [51.0, 2.0]);
}

#[test]
fn overrides_take_lists_records_and_quoted_strings() {
    let model = once(
        "type Spot = (x = integer, tags = string list);
        def spots = {Spot(1, {})} end; def name = \"\" end; def sizes = [|1.0|] end;",
        "Print(spots, name, sizes)",
    );
    let program = compile(&model, Engine::Native);
    let start = |settings: &[(&str, &str)]| {
        let overrides = settings
            .iter()
            .map(|&(name, value)| Override::new(name, value));
        program.start(&RunSettings {
            overrides: overrides.collect(),
            ..RunSettings::default()
        })
    };
    let spots = r#"{ Spot(-2, {"a,}", "\"b"}), Spot(tags:{}, x: 3) }"#;
    let settings = [
        ("spots", spots),
        ("name", "\"bob\""),
        ("sizes", "[|1, 2.5e1|]"),
    ];
    let mut capture = Capture::default();
    simlens_sim::run(start(&settings).unwrap().as_mut(), &mut capture);
    assert_eq!(
        capture.output,
        "{Spot(-2,{\"a,}\",\"\\\"b\"}),Spot(3,{})}bob[|1.0,25.0|]\n"
    );
    for (value, piece) in [
        ("1", "takes `{…}`, not `1`"),
        ("{Spot(1)}", "takes `Spot(x, tags)` in place of `Spot(1)}`"),
        ("{Spot(x:1, x:2)}", "takes `Spot(x, tags)`"),
        ("{Spot(y:1, x:2)}", "one of `x`, `tags` in place of `y`"),
        ("{Spot(1, {a})}", "a string in quotes"),
        ("{Spot(1, {})", "`,` or `}` is missing"),
        ("{} {}", "nothing more"),
    ] {
        let refusal = format!("{:?}", start(&[("spots", value)]).err());
        assert!(refusal.contains(piece), "{refusal}");
    }
}

#[test]
fn tests_pass_or_say_what_they_found() {
    for engine in [Engine::Interpreter, Engine::Native] {
        let program = compile(COUNTER, engine);
        let verdict = |(position, test): (usize, simlens_sim::ModelTest)| match program
            .run_test(position, &RunSettings::default())
            .unwrap()
        {
            Verdict::Passed => test.name,
            Verdict::Failed(failure) => format!("{}: {}", test.name, failure.message),
        };
        assert_eq!(
            Vec::from_iter(program.tests().into_iter().enumerate().map(verdict)),
            [
                "elsewhere",
                "grows",
                "shrinks: it is false, since `total` is 2",
                "fair",
                "unfair: the mean over 2 seeds is 1, not in 1.5 to 2; seed 1 gives 1",
                "broken: it cannot be evaluated: division by zero",
            ]
        );
    }
}

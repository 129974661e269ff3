use simlens_base::CompileOptions;
use simlens_sim::{Capture, Override, Progress, RunSettings, Stop};

use crate::{fixture, prints};

const COUNTER: &str = "Init c ((\"n\", 0)); Func Up(x) { Attribute(x, (\"n\", x->n + 1)); }\n";

/// Each step as `step: name=value …`, and then what was printed.
fn rows(text: &str, settings: &RunSettings) -> String {
    let program = fixture(text).compile(&CompileOptions::default()).unwrap();
    let (mut run, mut capture, mut rows) = (
        program.start(settings).unwrap(),
        Capture::default(),
        String::new(),
    );
    loop {
        match run.advance(&mut capture).unwrap() {
            Progress::Finished(_) => return rows + &capture.output,
            Progress::Working => {}
            Progress::Step => {
                let cells = run.columns().iter().zip(run.values());
                let cells: Vec<_> = cells
                    .map(|(column, value)| format!("{}={}", column.name, value.text()))
                    .collect();
                rows += &format!("{}: {}; ", run.steps(), cells.join(" "));
            }
        }
    }
}

fn limited(steps: u64) -> RunSettings {
    RunSettings {
        steps: Some(steps),
        ..RunSettings::default()
    }
}

#[test]
fn numbers_print_in_full_with_15_digits() {
    for (expression, printed) in [
        ("-0", "0"),
        ("-1 / 8", "-0.125"),
        ("1 / 30000000", "0.0000000333333333333333"),
        ("123456789012345678", "123456789012346000"),
        ("0.99999999999999999 - 0.0000000000000001", "1"),
        ("999999999999999.9", "1000000000000000"),
        ("12345.678", "12345.678"),
    ] {
        prints(&format!("Print({expression});"), printed);
    }
}

#[test]
fn operators_bind_and_short_circuit() {
    prints(
        "Print(2 - -3 * 2, \" \", 1 + 1 = 2, 1 <> 1, \"B\" < \"a\", 3 > 2 > 1, !2, 2 & 3);",
        "8 101001",
    );
    prints("Print(0 & 1 / 0, 5 | 1 / 0, 1 | 0 & 0);", "011");
    prints("If (1) If (0) Print(\"a\"); Else Print(\"b\");", "b");
}

#[test]
fn an_attribute_can_be_worked_out_from_itself() {
    let model = |change: &str| {
        format!("Init a ((\"n\", 6), (\"s\", \"x\")); Init b ((\"n\", 1)); {change} Print(a);")
    };
    for (change, expected) in [
        (
            "Attribute(a, (\"n\", a->n - (b->n + 1)));",
            "a: n=4, s=\"x\"",
        ),
        ("Attribute(a, (\"n\", a->n * a->n));", "a: n=36, s=\"x\""),
        (
            "Attribute(a, (\"n\", b->n + a->n * 2));",
            "a: n=13, s=\"x\"",
        ),
        (
            "Attribute(a, (\"s\", a->s + (a->s + \"y\")));",
            "a: n=6, s=\"xxy\"",
        ),
        (
            "Attribute(a, (\"m\", a->m + 1));",
            "error: `a` has no attribute `m` at this point",
        ),
        (
            "While (a->n) Attribute(a, (\"n\", a->n * 2));",
            "error: the result of `*` is too large for a number",
        ),
    ] {
        prints(&model(change), expected);
    }
}

#[test]
fn objects_are_shared_and_made_anew_at_each_pass() {
    let fill =
        "List l; While (c->n < 2) { Init o ((\"n\", c->n)); l.Append(o); l.Prepend(c); Up(c); }";
    prints(
        &format!("{COUNTER}{fill} Print(l);"),
        "c: n=2\nc: n=2\no: n=0\no: n=1",
    );
    prints(
        &format!("{COUNTER}{{ Init c ((\"n\", c->n + 5)); Print(c); }} Print(c);"),
        "c: n=5\nc: n=0",
    );
    prints(
        "Init bare (); List none; Print(none); Print(); Print(bare);",
        "\nbare:",
    );
}

#[test]
fn a_loop_visits_the_objects_present_when_it_began() {
    let text = "Init a ((\"n\", 1)); Init b ((\"n\", 2)); List l; l.Append(a); l.Append(b);
        For (x in l) { l.Remove(b); l.Append(a); Print(x->n); } Print(l.Size());";
    prints(text, "1\n2\n3");
}

#[test]
fn relations_keep_their_arguments_and_their_order() {
    let text = "Func Say(word, n) { Print(Turn(), word, n); } Func Spawn() { Relation Say(\"late\", Turn()); }
        Relation Say(\"early\", c->n); Relation Spawn(); Up(c); Turns(0); Turns(2); Print(Turn());";
    prints(&format!("{COUNTER}{text}"), "1early0\n2early0\n2late1\n2");
    prints(
        &format!("{COUNTER}Relation Up(c); Relation Print(c); Turns(2);"),
        "c: n=1\nc: n=2",
    );
}

#[test]
fn rows_show_the_state_around_turns() {
    let text = format!(
        "{COUNTER}Relation Up(c); Up(c); Turns; Attribute(c, (\"s\", \"x\")); Turns; Print(\"end\");"
    );
    let all = "0: c.n=1; 1: c.n=2; 2: c.n=3 c.s=x; end\n";
    assert_eq!(rows(&text, &RunSettings::default()), all);
    assert_eq!(rows(&text, &limited(2)), all);
    assert_eq!(rows(&text, &limited(1)), "0: c.n=1; 1: c.n=2; ");
    assert_eq!(rows(&text, &limited(0)), "0: c.n=1; ");
    assert_eq!(rows(&format!("{COUNTER}Up(c);"), &limited(0)), "0: c.n=1; ");
}

#[test]
fn without_turns_the_passes_of_a_top_level_loop_are_steps() {
    let text =
        format!("{COUNTER}While (c->n < 2) Up(c); {{ While (c->n < 4) Up(c); }} Print(Turn());");
    assert_eq!(
        rows(&text, &RunSettings::default()),
        "0: c.n=0; 1: c.n=1; 2: c.n=2; 0\n"
    );
    assert_eq!(rows(&text, &limited(1)), "0: c.n=0; 1: c.n=1; ");
    assert_eq!(
        rows(&format!("{text} If (0) Turns;"), &limited(1)),
        "0: c.n=4; 0\n"
    );
}

#[test]
fn settings_replace_initial_values() {
    let model = fixture(
        "Init a ((\"x\", 1 / 0), (\"y\", -2)); Init b ((\"z\", a->x)); Print(a); Print(b);",
    );
    let run = |settings: &[(&str, &str)]| {
        let overrides = settings
            .iter()
            .map(|(name, value)| Override::new(*name, *value))
            .collect();
        model.run_with(
            &CompileOptions::default(),
            &RunSettings {
                overrides,
                ..RunSettings::default()
            },
        )
    };
    let (capture, _) = run(&[("a.x", "7"), ("a.x", "-1.50"), ("a.y", "inf")]);
    assert_eq!(capture.output, "a: x=-1.5, y=\"inf\"\nb: z=-1.5\n");
    let (capture, _) = run(&[("a.x", "1e3"), ("a.y", "25e-2")]);
    assert!(capture.output.starts_with("a: x=\"1e3\", y=0.25\n"));
    let Err(Stop::Usage(message)) = run(&[("a.yy", "1")]).1.ending else {
        panic!("it is refused")
    };
    assert!(message.ends_with("did you mean `a.y`?"), "{message}");
}

#[test]
fn chance_follows_the_seed_and_stays_in_range() {
    let model = fixture("Relation Roll(); Func Roll() { Print(Random(2, 3)); } Turns(50);");
    let run = |seed| {
        model
            .run_with(
                &CompileOptions::default(),
                &RunSettings {
                    seed,
                    ..RunSettings::default()
                },
            )
            .0
            .output
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
    assert!(run(3).lines().all(|line| line.starts_with("2.")));
}

#[test]
fn what_may_have_been_right_fails_when_it_is_not() {
    let either =
        "Init o ((\"n\", 1)); List l; Func F(x) { BODY } If (0) { F(1); F(\"s\"); F(o); F(l); }";
    for (body, argument, error) in [
        (
            "Print(x + 1);",
            "\"s\"",
            "`+` takes two numbers or two strings, but is given a string and a number",
        ),
        (
            "Print(x->n);",
            "l",
            "`->` needs an object, but is given a list",
        ),
        (
            "x.Append(o);",
            "o",
            "`Append` needs a list, but is given an object",
        ),
        (
            "l.Remove(x);",
            "1",
            "`Remove` needs an object, but is given a number",
        ),
        (
            "If (x) {}",
            "\"s\"",
            "a condition is a number, but this is a string",
        ),
        (
            "Attribute(o, (\"n\", x));",
            "o",
            "an attribute is a number or a string, but this is an object",
        ),
        (
            "Print(x, x);",
            "o",
            "`Print` joins only numbers and strings; an object or a list must be its only argument",
        ),
        (
            "Turns(x);",
            "1.5",
            "`Turns` needs a whole number from 0, but is given 1.5",
        ),
        (
            "Turns(x);",
            "-1",
            "`Turns` needs a whole number from 0, but is given -1",
        ),
        (
            "Print(Random(x, 0));",
            "1",
            "`Random` needs its low end first, but 1 is above 0",
        ),
        ("Print(0 / x);", "0", "division by zero"),
        (
            "F(x * x);",
            "10",
            "the result of `*` is too large for a number",
        ),
    ] {
        prints(
            &format!("{} F({argument});", either.replace("BODY", body)),
            &format!("error: {error}"),
        );
    }
    prints(
        "Func F() { Print(late); } F(); List late;",
        "error: `late` is used before its definition has run",
    );
    prints(
        "Func F() { Turns(0); } Relation F(); Turns;",
        "error: `Turns` cannot be used during a turn",
    );
}

#[test]
fn a_fault_names_its_place_its_turn_and_its_call() {
    let text =
        format!("{COUNTER}Func F(x, k) {{ Print(k / (2 - Turn())); }} Relation F(c, 4); Turns(3);");
    let (_, outcome) = fixture(&text).run_with(&CompileOptions::default(), &RunSettings::default());
    let Err(Stop::Fault(fault)) = outcome.ending else {
        panic!("it fails")
    };
    assert_eq!(&text[fault.site.unwrap().range()], "k / (2 - Turn())");
    assert_eq!(fault.notes, ["in turn 2, in `F(c, 4)`"]);
}

//! What a study needs: arithmetic, ranges, sorted lists, recorded columns, members and steering.

use std::sync::Arc;

use simlens_base::CompileOptions;
use simlens_sim::{
    AgentValue, Capture, Override, ParameterKind, Program, Progress, RunSettings, Simulation, Value,
};

use crate::{MARKET, check, fixture, prints};

const FIRMS: &str = "List firms;
For (i in 1 .. 4) {
  Init f ((\"cash\", i * 5 % 3), (\"tag\", \"f\" + Text(i)));
  firms.Append(f);
}
";

fn compile(text: &str) -> Arc<dyn Program> {
    fixture(text).compile(&CompileOptions::default()).unwrap()
}

/// Runs on to the next step, and gives whether there was one.
fn step(run: &mut dyn Simulation) -> bool {
    loop {
        match run.advance(&mut Capture::default()).unwrap() {
            Progress::Step => return true,
            Progress::Working => {}
            Progress::Finished(_) => return false,
        }
    }
}

fn finished(text: &str, seed: u64) -> Box<dyn Simulation> {
    let settings = RunSettings {
        seed,
        ..RunSettings::default()
    };
    let mut run = compile(text).start(&settings).unwrap();
    while step(run.as_mut()) {}
    run
}

fn shown(value: &Value) -> String {
    match value {
        Value::Number { text, .. } | Value::Text(text) => text.clone(),
        _ => String::new(),
    }
}

fn row(run: &dyn Simulation) -> String {
    let cells = run.columns().iter().zip(run.values());
    let cells = cells.map(|(column, value)| format!("{}={}", column.name, shown(&value)));
    cells.collect::<Vec<_>>().join(" ")
}

#[test]
fn arithmetic_gives_the_usual_values() {
    for (value, expected) in [
        ("Min(2, -3) + Max(2, -3) * 10", "17"),
        ("Abs(-2.5)", "2.5"),
        (
            "Round(2.5), Round(-2.5), Round(-0.4), Floor(-0.5)",
            "3-20-1",
        ),
        ("Sqrt(2)", "1.4142135623731"),
        ("Ln(Exp(2)), Pow(2, -2)", "20.25"),
        ("7 % 3, -1 % 5, 1 % -5, -6 % 3, 5.5 % 2", "14-401.5"),
        ("1 + 7 % 4 * 2", "7"),
        ("Text(0.1 + 0.2) + Text(\"!\")", "0.3!"),
        ("Normal(4, 0)", "4"),
        (
            "Sqrt(-1)",
            "error: `Sqrt` needs a number from 0, but is given -1",
        ),
        (
            "Ln(0)",
            "error: `Ln` needs a number above 0, but is given 0",
        ),
        ("Pow(-8, 0.5)", "error: -8 to the power 0.5 is not a number"),
        (
            "Exp(1000)",
            "error: the result of `Exp` is too large for a number",
        ),
        ("1 % 0", "error: division by zero"),
        (
            "Normal(0, -1)",
            "error: `Normal` needs a standard deviation from 0, but is given -1",
        ),
    ] {
        prints(&format!("Print({value});"), expected);
    }
}

#[test]
fn normal_has_its_mean_and_spread() {
    prints(
        "Init s ((\"sum\", 0), (\"squares\", 0));
         Func Add(x) { Attribute(s, (\"sum\", s->sum + x)); Attribute(s, (\"squares\", s->squares + Pow(x - 10, 2))); }
         For (i in 1 .. 20000) Add(Normal(10, 3));
         Print(Abs(s->sum / 20000 - 10) < 0.1, Abs(Sqrt(s->squares / 20000) - 3) < 0.1);",
        "11",
    );
}

#[test]
fn a_range_includes_both_bounds_and_works_them_out_once() {
    prints(
        "For (i in -1..1) For (j in i .. 0) Print(i, j);",
        "-1-1\n-10\n00",
    );
    prints(
        "Init a ((\"n\", 2)); For (i in 1 .. a->n) { Attribute(a, (\"n\", 9)); Relation Print(i); } Turns;",
        "1\n2",
    );
    prints(
        "For (i in 1 .. 2.5) {}",
        "error: `..` needs whole numbers, but is given 2.5",
    );
    check(
        "For (i in 1 .. \"n\") Print(i->a);",
        &["1: type-mismatch", "1: type-mismatch"],
    );
    check("For (i in 1 .. i) {}", &["1: unknown-name"]);
    let formatted = fixture("For(i in 1..a.Get( 0 )->n%2){}").formatted();
    assert_eq!(formatted.unwrap(), "For (i in 1 .. a.Get(0)->n % 2) {}\n");
}

#[test]
fn a_member_stands_wherever_an_object_may() {
    for (text, expected) in [
        ("Print(firms.Get(1));", "f: cash=1, tag=\"f2\""),
        ("Print(firms.Get(firms.Get(0)->cash)->tag);", "f3"),
        (
            "Attribute(firms.Get(0), (\"cash\", firms.Get(1)->cash + 7)); Print(firms.Get(0)->cash);",
            "8",
        ),
        (
            "firms.Remove(firms.Get(0)); firms.Append(firms.Get(0)); Print(firms.Get(3)->tag);",
            "f2",
        ),
        (
            "Func Show(n, x) { Print(n, x->tag); } Relation Show(1, firms.Get(3)); Turns;",
            "1f4",
        ),
        (
            "Print(firms.Get(4));",
            "error: `Get` needs a whole number from 0 to 3, but is given 4",
        ),
        (
            "Print(firms.Get(-1));",
            "error: `Get` needs a whole number from 0 to 3, but is given -1",
        ),
        (
            "Print(firms.Get(0.5));",
            "error: `Get` needs a whole number from 0 to 3, but is given 0.5",
        ),
    ] {
        prints(&format!("{FIRMS}{text}"), expected);
    }
}

#[test]
fn sorting_is_ascending_and_stable() {
    let tags = "For (x in firms) Print(x->tag);";
    prints(
        &format!("{FIRMS}firms.Sort(\"cash\"); {tags}"),
        "f3\nf2\nf1\nf4",
    );
    prints(
        &format!("{FIRMS}Func By(key) {{ firms.Sort(key); }} By(\"cash\"); By(\"tag\"); {tags}"),
        "f1\nf2\nf3\nf4",
    );
    prints(
        &format!("{FIRMS}Attribute(firms.Get(2), (\"cash\", \"none\")); firms.Sort(\"cash\");"),
        "error: `Sort` needs all numbers or all strings, but `cash` has both",
    );
}

#[test]
fn the_checker_follows_the_new_words() {
    let unknown = "6: unknown-attribute: nothing sets the attribute `csah` on the members of `firms` (did you mean `cash`?)";
    for (text, expected) in [
        ("firms.Sort(\"csah\");", unknown),
        ("Print(firms.Get(0)->csah);", unknown),
        ("firms.Sort(1);", "6: type-mismatch"),
        ("firms.Sort();", "6: argument-count"),
        ("Print(firms.Get(\"a\"));", "6: type-mismatch"),
        ("Print(firms.Get(0) + 1);", "6: type-mismatch"),
        ("Print(firms.Size()->cash);", "6: type-mismatch"),
        ("Print(Abs(firms.Get(0)->tag));", "6: type-mismatch"),
        ("Print(Text(1) * 2);", "6: type-mismatch"),
        ("Print(Min(1));", "6: argument-count"),
        ("Abs(1);", "6: unknown-name: `Abs` only gives a value"),
        ("Record(1, 2);", "6: type-mismatch"),
        ("Record(\"a\", firms);", "6: type-mismatch"),
        ("Record(\"a\");", "6: argument-count"),
        (
            "Relation Record(\"a\", 1);",
            "6: unknown-name: `Record` cannot be a relation",
        ),
    ] {
        check(&format!("{FIRMS}{text}"), &[expected]);
    }
}

#[test]
fn a_program_keeps_its_own_names() {
    prints(
        "Init Text ((\"Abs\", 2)); Func Record(x) { Print(x); } Func Max(a) { Print(Min(a, Text->Abs)); } Record(1); Max(5);",
        "1\n2",
    );
    check(
        "Func Max(a, b) {}\nPrint(Max(1, 2));",
        &["2: unknown-name: `Max` gives no value"],
    );
}

#[test]
fn a_recorded_column_keeps_the_last_value() {
    let text = "Init a ((\"n\", 0));
        Func Grow() { Attribute(a, (\"n\", a->n + 1)); If (a->n == 1) Record(\"k\" + Text(a->n), \"x\"); }
        Relation Grow(); Turns(2); Attribute(a, (\"n\", 50)); Record(\"end\", a->n);";
    let mut run = compile(text).start(&RunSettings::default()).unwrap();
    let mut rows = Vec::new();
    while step(run.as_mut()) {
        rows.push(row(run.as_ref()));
    }
    assert_eq!(rows, ["a.n=0", "a.n=1 k1=x", "a.n=2 k1=x"]);
    assert_eq!(row(run.as_ref()), "a.n=2 k1=x end=50");
    for text in [
        "Init a ((\"n\", 0)); Record(\"a.n\", 1);",
        "Record(\"a.n\", 1); Init a ((\"n\", 0));",
    ] {
        prints(
            text,
            "error: `Record` cannot add a column `a.n`, because the table has one of its own",
        );
    }
}

#[test]
fn members_are_observed_as_the_last_step_left_them() {
    let run = finished(
        "Init a ((\"name\", \"Ada\")); Init b ((\"n\", 2)); List one; List both;
         one.Append(b); both.Append(a); both.Append(b); both.Append(a);
         Turns; both.Remove(b); Attribute(b, (\"n\", 3));",
        0,
    );
    let columns: Vec<_> = run
        .agent_columns()
        .into_iter()
        .map(|column| column.name)
        .collect();
    assert_eq!(columns, ["list", "name", "id", "n", "attribute.name"]);
    let mut rows = Vec::new();
    run.agents(&mut |cells| rows.push(format!("{cells:?}")));
    use AgentValue::{Integer, Missing, Real, Text};
    let expected = [
        [Text("one"), Text("b"), Integer(2), Real(2.0), Missing],
        [Text("both"), Text("a"), Integer(1), Missing, Text("Ada")],
        [Text("both"), Text("b"), Integer(2), Real(2.0), Missing],
    ];
    assert_eq!(rows, expected.map(|cells| format!("{cells:?}")));
    let both = &run.member_lists()[1];
    assert_eq!(both.attributes, ["name", "n"]);
    assert_eq!(
        Vec::from_iter(both.members[1].values.iter().map(shown)),
        ["", "2"]
    );
}

#[test]
fn parameters_are_listed_with_the_text_of_their_values() {
    let text = "Init a ((\"n\", -1.5), (\"s\", \"old\"), (\"m\", 2 * 3)); { Init b ((\"n\", 1)); }";
    let listed = compile(text).parameters().into_iter();
    let listed = listed.map(|one| {
        (
            one.name,
            one.kind,
            one.value,
            &text[one.site.unwrap().range()],
        )
    });
    assert_eq!(
        listed.collect::<Vec<_>>(),
        [
            (
                "a.n".into(),
                ParameterKind::Real,
                Some("-1.5".into()),
                "-1.5"
            ),
            ("a.s".into(), ParameterKind::Text, Some("old".into()), "old"),
            ("a.m".into(), ParameterKind::Real, None, "2 * 3"),
        ]
    );
}

#[test]
fn an_attribute_can_be_changed_between_turns() {
    let program = compile(
        "Init a ((\"n\", 0), (\"by\", 1), (\"s\", \"x\"));
         Func Grow() { Attribute(a, (\"n\", a->n + a->by)); Attribute(a, (\"late\", 1)); } Relation Grow(); Turns(3);",
    );
    let refusal = |name, value| {
        program
            .check_change(&Override::new(name, value))
            .unwrap_err()
    };
    assert!(
        refusal("a.bz", "1")
            .reason()
            .ends_with("did you mean `a.by`?")
    );
    assert_eq!(
        refusal("a.by", "fast").reason(),
        "`a.by` needs a number, but is given `fast`"
    );
    let mut run = program.start(&RunSettings::default()).unwrap();
    step(run.as_mut());
    let early = run.set(&Override::new("a.late", "1")).unwrap_err();
    assert!(early.reason().ends_with("nothing has set it yet"));
    step(run.as_mut());
    run.set(&Override::new("a.by", "1e1")).unwrap();
    run.set(&Override::new("a.s", "7")).unwrap();
    while step(run.as_mut()) {}
    assert_eq!(row(run.as_ref()), "a.n=21 a.by=10 a.s=7 a.late=1");
    assert_eq!(run.values()[2], Value::Text("7".into()));
}

#[test]
fn in_the_market_a_price_war_ruins_those_who_wage_it() {
    for seed in 0..3 {
        let firms = finished(MARKET, seed).member_lists().remove(0);
        let cell = |values: &[Value], name: &str| {
            shown(&values[firms.attributes.iter().position(|own| own == name).unwrap()])
        };
        let of = |strategy: &str, name: &str| -> Vec<f64> {
            let members = firms.members.iter().map(|member| &member.values);
            let group = members.filter(|values| cell(values, "strategy") == strategy);
            group
                .map(|values| cell(values, name).parse().unwrap())
                .collect()
        };
        for (price, cost) in of("markup", "price").iter().zip(of("markup", "cost")) {
            assert!((price / cost - 1.8).abs() < 1e-6);
        }
        let total = |strategy| of(strategy, "cash").iter().sum::<f64>();
        assert!(
            of("undercut", "cash").len() <= 3,
            "most of the seven have closed"
        );
        assert!(4.0 * total("undercut") < total("markup").min(total("explore")));
    }
}

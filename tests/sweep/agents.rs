//! The tables of single agents, as pandas reads them.

use std::process::Command;

use simlens_test_support::{Finished, Sandbox, peers};

/// A firm joins at each turn, and the last statement changes one after the last turn.
const FIRMS: &str = r#"Init market (("size", 1), ("fails", 99));
List firms;
Func Grow(m) {
  For (f in firms) Attribute(f, ("cash", f->cash + Random(0, 1)));
  Init firm (("cash", m->size), ("motto", "=1,\"));
  firms.Append(firm);
  Attribute(m, ("size", m->size + 1 / (m->fails - Turn())));
}
Relation Grow(market);
Turns(5);
For (f in firms) Attribute(f, ("cash", 0 - 1));
"#;

fn python(sandbox: &Sandbox, script: &str) -> Option<String> {
    let python = peers::or_skip(peers::python("pandas", &["pandas>=2,<4", "pyarrow"]))?;
    let mut command = Command::new(python);
    let script =
        format!("import pandas as pd\nfrom pandas.testing import assert_frame_equal\n{script}");
    Some(
        Finished::of(
            command.args(["-c", &script]).current_dir(sandbox.root()),
            b"",
        )
        .output(),
    )
}

/// The rows of a CSV file whose steps are among these.
fn rows_at(table: &str, steps: &[&str]) -> String {
    let is_wanted = |line: &&str| {
        ["step"]
            .iter()
            .chain(steps)
            .any(|step| line.starts_with(&format!("{step},")))
    };
    table.split_inclusive('\n').filter(is_wanted).collect()
}

#[test]
fn thinning_keeps_the_last_step_exactly_as_it_was() {
    let sandbox = Sandbox::new().with_file("m.tbsl", FIRMS);
    for (fails, status, steps) in [
        ("99", 0, &["0", "2", "4", "5"][..]),
        ("4", 1, &["0", "2", "3"]),
    ] {
        let set = format!("market.fails={fails}");
        sandbox
            .run(&["run", "m.tbsl", "--set", &set, "--agents", "all.csv"])
            .expect(status);
        sandbox
            .run(&[
                "run", "m.tbsl", "--set", &set, "--agents", "some.csv", "--every", "2",
            ])
            .expect(status);
        let thinned = sandbox.read("some.csv");
        assert_eq!(thinned, rows_at(&sandbox.read("all.csv"), steps));
        assert!(
            thinned
                .lines()
                .last()
                .unwrap()
                .starts_with(steps[steps.len() - 1]),
            "{thinned}"
        );
        assert!(thinned.contains("\"'=1,\\\""), "{thinned}");
    }
}

#[test]
fn parquet_from_a_run_and_from_a_sweep_holds_the_rows_of_the_csv_file() {
    let sandbox = Sandbox::new().with_file("m.tbsl", FIRMS.replace("=1,", "fair"));
    for file in ["a.csv", "a.parquet"] {
        sandbox
            .run(&["run", "m.tbsl", "--seed", "2", "--agents", file])
            .expect(0);
    }
    let sweep = ["sweep", "m.tbsl", "--seeds", "3", "--agents", "--out"];
    sandbox.run(&[&sweep[..], &["last"]].concat()).expect(0);
    sandbox
        .run(&[&sweep[..], &["all", "--every", "1"]].concat())
        .expect(0);
    let script = "csv = pd.read_csv('a.csv', float_precision='round_trip')
same = lambda one, other: assert_frame_equal(one.reset_index(drop=True), other.reset_index(drop=True), check_dtype=False, check_exact=True)
same(pd.read_parquet('a.parquet'), csv)
for out, expected in ('all', csv), ('last', csv[csv.step == 5]):
    swept = pd.read_parquet(out + '/agents.parquet')
    same(swept[swept.seed == 2].drop(columns=['run', 'seed']), expected)
    print(*swept.columns[:3], len(swept))";
    if let Some(output) = python(&sandbox, script) {
        assert_eq!(output, "run seed step 45\nrun seed step 15\n");
    }
}

#[test]
fn an_infinite_value_is_infinite_in_parquet_too() {
    let model = "def mutable x = 1.0 end; def mutable y = -1.0 end;
world w = activity go = [ x := x * Exp(700.0); y := y * Exp(700.0) ]; end; transition(entry, go); end;";
    let sandbox = Sandbox::new().with_file("m.sem", model);
    sandbox
        .run(&["sweep", "m.sem", "--steps", "2", "--series", "--out", "out"])
        .expect(0);
    let script = "last = pd.read_parquet('out/series.parquet').iloc[-1]\nprint(last.x, last.y)";
    if let Some(output) = python(&sandbox, script) {
        assert_eq!(output, "inf -inf\n");
    }
}

#[test]
fn sems_agents_go_straight_to_parquet() {
    let sandbox = Sandbox::new().with_file("m.sem", include_str!("../python/models/savers.sem"));
    for file in ["a.csv", "a.parquet"] {
        let flags = ["--set", "savers=700", "--steps", "120", "--agents", file];
        sandbox
            .run(&[&["run", "m.sem"], &flags[..]].concat())
            .expect(0);
    }
    let script = "import pyarrow.parquet as pq
csv, parquet = pd.read_csv('a.csv', float_precision='round_trip'), pd.read_parquet('a.parquet')
assert_frame_equal(parquet.fillna(-1), csv.fillna(-1), check_dtype=False, check_exact=True)
print(*parquet.columns, len(parquet), pq.ParquetFile('a.parquet').num_row_groups > 1)";
    if let Some(output) = python(&sandbox, script) {
        assert_eq!(
            output,
            "step class id x y activity savings worth 84120 True\n"
        );
    }
}

#[test]
fn a_language_without_agents_refuses_the_flag() {
    let sandbox = Sandbox::new().with_file("m.sl", "((p a))");
    sandbox
        .run(&["run", "m.sl", "--agents", "a.csv"])
        .expect(2)
        .says("no agents");
    assert!(!sandbox.path("a.csv").exists());
}

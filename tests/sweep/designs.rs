//! Designs from files, samples, and more seeds.

use std::collections::BTreeSet;

use simlens_test_support::{Finished, Sandbox};

use crate::{logged_runs, run, sandbox, sweep, tables};

const GROWTH: &str = "type Policy = {CAREFUL, BOLD};
def rate = 0.5 in 0.0 to 2.0 end;
def start = 1 in 1 to 4 end;
def doubled = false end;
def policy = CAREFUL end;
def mutable total = float(start) end;
world w = activity go = [ total := total + rate ]; end; transition(entry, go); end;
";

fn sweep_growth(sandbox: &Sandbox, out: &str, flags: &[&str]) -> Finished {
    sandbox.write("m.sem", GROWTH);
    sandbox.run(&[&["sweep", "m.sem", "--steps", "2", "--out", out], flags].concat())
}

/// The cells of `runs.csv` under a heading.
fn column(sandbox: &Sandbox, out: &str, name: &str) -> Vec<String> {
    let table = sandbox.read(&format!("{out}/runs.csv"));
    let mut rows = table.lines().map(|line| line.split(','));
    let position = rows
        .next()
        .unwrap()
        .position(|heading| heading == name)
        .unwrap();
    rows.map(|mut row| row.nth(position).unwrap().into())
        .collect()
}

#[test]
fn a_design_is_read_as_people_save_it() {
    let plain =
        "rate,start,doubled,policy\n0.25,3,true,BOLD\n1.5,3,false,CAREFUL\n0.25,3,true,BOLD\n";
    let saved = "\u{feff}Scenarios;;;\r\n\r\nRate;START;doubled;Policy\r\n0,25;3,0;YES;bold\r\n\r\n1,5;3;0;Careful\r\n0,25;3;1;BOLD\r\n";
    let sandbox = Sandbox::new()
        .with_file("plain.csv", plain)
        .with_file("saved.csv", saved);
    sweep_growth(
        &sandbox,
        "plain",
        &["--design", "plain.csv", "--seeds", "2"],
    )
    .expect(0)
    .says("6 runs at 3 points");
    assert_eq!(
        column(&sandbox, "plain", "total"),
        ["3.5", "3.5", "6.0", "6.0", "3.5", "3.5"]
    );
    sweep_growth(
        &sandbox,
        "saved",
        &["--design", "saved.csv", "--seeds", "2"],
    )
    .expect(0);
    assert_eq!(
        sandbox.read("saved/runs.csv"),
        sandbox.read("plain/runs.csv")
    );

    sandbox.write("plain.csv", plain.replace("1.5", "1.75"));
    sweep_growth(
        &sandbox,
        "plain",
        &["--design", "plain.csv", "--seeds", "2"],
    )
    .expect(2)
    .says("differs in its points");
}

#[test]
fn a_design_is_crossed_with_a_grid() {
    let sandbox = Sandbox::new().with_file("d.csv", "start,doubled\n1,no\n2,yes\n");
    sweep_growth(
        &sandbox,
        "out",
        &["--vary", "rate=0,1,2", "--design", "d.csv"],
    )
    .expect(0);
    assert_eq!(
        column(&sandbox, "out", "total"),
        ["1.0", "3.0", "5.0", "2.0", "4.0", "6.0"]
    );
    assert_eq!(column(&sandbox, "out", "doubled")[2..4], ["false", "true"]);
}

#[test]
fn a_faulty_design_is_refused_with_its_line_before_any_run() {
    let sandbox = Sandbox::new();
    for (design, complaint) in [
        (
            "rate,strat\n1,2\n",
            "d.csv, line 1: the column `strat` names no value that can be set",
        ),
        ("rate,start\n1,2\n1,2.5\n", "d.csv, line 3, column `start`"),
        (
            "rate,start\n1,2\n\n,2\n",
            "d.csv, line 4: `rate` has no value",
        ),
        (
            "rate,policy\n1,BOLD\n2,RASH\n",
            "d.csv, line 3, column `policy`",
        ),
        ("rate,start\n", "d.csv"),
        ("", "d.csv"),
    ] {
        sandbox.write("d.csv", design);
        sweep_growth(&sandbox, "out", &["--design", "d.csv"])
            .expect(2)
            .says(complaint);
    }
    sandbox.write("d.csv", "rate\n1\n");
    sweep_growth(&sandbox, "out", &["--design", "d.csv", "--set", "rate=2"])
        .expect(2)
        .says("both varied and set");
    sweep_growth(&sandbox, "out", &["--vary", "rate=0:1"])
        .expect(2)
        .says("FROM:TO:STEP");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_sample_covers_the_models_own_ranges_and_is_the_same_every_time() {
    let sandbox = Sandbox::new();
    for out in ["one", "other"] {
        sweep_growth(&sandbox, out, &["--sample", "8"]).expect(0);
    }
    assert_eq!(tables(&sandbox, "one"), tables(&sandbox, "other"));
    let stratum = |rate: &String| (rate.parse::<f64>().unwrap() * 4.0) as u32;
    let strata: BTreeSet<_> = column(&sandbox, "one", "rate")
        .iter()
        .map(stratum)
        .collect();
    assert_eq!(strata, (0..8).collect());
    let mut starts = column(&sandbox, "one", "start");
    starts.sort();
    assert_eq!(starts.concat(), "11223344");

    sweep_growth(&sandbox, "fixed", &["--sample", "3", "--set", "rate=1"]).expect(0);
    assert!(
        sandbox
            .read("fixed/runs.csv")
            .starts_with("run,seed,start,status")
    );
    sweep_growth(
        &sandbox,
        "none",
        &["--sample", "3", "--set", "rate=1", "--set", "start=1"],
    )
    .expect(2)
    .says("nothing to sample");
}

#[test]
fn more_seeds_do_only_the_new_runs_and_give_the_tables_of_a_fresh_sweep() {
    let sandbox = sandbox();
    let with_seeds = |out, seeds| {
        let flags = ["--vary", "walk.length=1,2,3", "--series", "--seeds", seeds];
        run(sweep(&sandbox, out, &flags))
    };
    with_seeds("out", "2").expect(0);
    with_seeds("out", "3")
        .expect(0)
        .says("going on from 6 of 9 runs");
    with_seeds("out", "7")
        .expect(0)
        .says("going on from 9 of 21 runs");
    assert_eq!(logged_runs(&sandbox, "out"), 21);
    with_seeds("fresh", "7").expect(0);
    assert_eq!(tables(&sandbox, "out"), tables(&sandbox, "fresh"));
    let series = |out| std::fs::read(sandbox.path(out).join("series.parquet")).unwrap();
    assert_eq!(series("out"), series("fresh"));
    with_seeds("out", "3").expect(2).says("can only grow");
}

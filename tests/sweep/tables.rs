use std::process::Command;

use simlens_test_support::{Finished, Sandbox, peers};

use crate::{WALK, contents, run, sandbox, sweep, tables};

fn rows(table: &str) -> Vec<Vec<&str>> {
    table
        .lines()
        .map(|line| line.split(',').collect())
        .collect()
}

/// Holds each run of a sweep over one name to the last row of `simlens run --csv`.
fn assert_equals_single_runs(sandbox: &Sandbox, file: &str, vary: &str, flags: &[&str]) {
    let arguments = [
        "sweep", file, "--out", "out", "--seeds", "2", "--vary", vary,
    ];
    assert_eq!(sandbox.run(&[&arguments, flags].concat()).output(), "");
    let table = sandbox.read("out/runs.csv");
    let swept = rows(&table);
    assert_eq!(swept.len(), 5);
    for row in &swept[1..] {
        let setting = format!("{}={}", swept[0][2], row[2]);
        sandbox
            .run(
                &[
                    &[
                        "run", file, "--seed", row[1], "--set", &setting, "--csv", "one.csv",
                    ],
                    flags,
                ]
                .concat(),
            )
            .expect(0);
        let single = sandbox.read("one.csv");
        let single = rows(&single);
        assert_eq!(
            (&swept[0][5..], row[3], &row[4..]),
            (&single[0][1..], "finished", &single[single.len() - 1][..])
        );
    }
}

#[test]
fn each_tbsl_run_equals_a_single_one() {
    assert_equals_single_runs(
        &sandbox(),
        "walk.tbsl",
        "walk.pace=-2,0.5",
        &["--steps", "2", "--set", "walk.label=set"],
    );
}

#[test]
fn what_a_tbsl_program_does_after_its_last_turn_is_not_observed() {
    let tidy = "Attribute(walk, (\"place\", -1));";
    let passes = "Init walk ((\"pace\", 1), (\"place\", 0));
        While (walk->place < 3) Attribute(walk, (\"place\", walk->place + walk->pace));";
    for model in [format!("{WALK}{tidy} Turns(0);"), format!("{passes}{tidy}")] {
        let sandbox = Sandbox::new().with_file("walk.tbsl", model);
        assert_equals_single_runs(&sandbox, "walk.tbsl", "walk.pace=1,2", &[]);
    }
}

#[test]
fn each_sem_run_equals_a_single_one() {
    let sandbox = Sandbox::new().with_file("drift.sem", include_str!("models/drift.sem"));
    assert_equals_single_runs(&sandbox, "drift.sem", "pace=0.5:1:0.5", &["--steps", "5"]);
    let refused = sandbox.run(&[
        "sweep",
        "drift.sem",
        "--out",
        "other",
        "--vary",
        "pace=1,fast",
    ]);
    refused.expect(2).says("fast");
    assert!(!sandbox.path("other").exists());
}

#[test]
fn each_seal_run_equals_a_single_one() {
    let sandbox = Sandbox::new().with_file("coin.seal", include_str!("models/coin.seal"));
    assert_equals_single_runs(&sandbox, "coin.seal", "coin.heads=0,3", &["--steps", "6"]);
}

#[test]
fn the_grid_is_in_order_for_any_number_of_jobs() {
    let sandbox = sandbox();
    let flags = [
        "--vary",
        "walk.pace=0.1:0.3:0.1",
        "--vary",
        "walk.length=5,2",
        "--seeds",
        "20",
        "--series",
        "--jobs",
    ];
    for jobs in ["1", "7"] {
        run(sweep(&sandbox, jobs, &[&flags[..], &[jobs]].concat()))
            .expect(0)
            .says("120 runs at 6 points");
    }
    assert_eq!(tables(&sandbox, "1"), tables(&sandbox, "7"));
    let [one, seven] =
        ["1", "7"].map(|out| std::fs::read(sandbox.path(out).join("series.parquet")).unwrap());
    assert_eq!(one, seven);
    assert!(contents(&sandbox.path("7")).len() <= 6 + 2 * 7);

    let table = sandbox.read("1/runs.csv");
    let starts: Vec<_> = [0, 1, 20, 21, 120]
        .map(|row| rows(&table)[row][..6].join(" "))
        .into();
    let expected = [
        "run seed walk.pace walk.length status steps",
        "1 1 0.1 5 finished 5",
        "20 20 0.1 5 finished 5",
        "21 1 0.1 2 finished 2",
        "120 20 0.3 2 finished 2",
    ];
    assert_eq!(starts, expected);
}

#[test]
fn the_summary_has_students_interval() {
    let sandbox = sandbox();
    run(sweep(&sandbox, "out", &["--seeds", "3"])).expect(0);
    let [runs, summary, _] = tables(&sandbox, "out");
    let places: Vec<f64> = rows(&runs)[1..]
        .iter()
        .map(|row| row[6].parse().unwrap())
        .collect();
    let mean = places.iter().sum::<f64>() / 3.0;
    let deviation = (places
        .iter()
        .map(|place| (place - mean).powi(2))
        .sum::<f64>()
        / 2.0)
        .sqrt();
    let reach = 4.302_652_729_7 * deviation / 3f64.sqrt();

    let summary = rows(&summary);
    assert_eq!(
        summary[0],
        ["value", "count", "mean", "sd", "ci95_low", "ci95_high"]
    );
    assert_eq!(
        summary.iter().map(|row| row[0]).collect::<Vec<_>>()[1..],
        ["steps", "walk.length", "walk.pace", "walk.place"]
    );
    for (cell, expected) in
        summary[4][1..]
            .iter()
            .zip([3.0, mean, deviation, mean - reach, mean + reach])
    {
        assert!(
            (cell.parse::<f64>().unwrap() - expected).abs() < 1e-9,
            "{cell} is not {expected}"
        );
    }
}

#[test]
fn a_run_that_fails_is_a_row_and_the_others_go_on() {
    let sandbox = sandbox();
    let flags = [
        "--vary",
        "walk.pace=0,1",
        "--vary",
        "walk.length=-1,0",
        "--timeout",
        "1",
    ];
    run(sweep(&sandbox, "out", &flags))
        .expect(1)
        .says("2 of 4 runs failed, first run 1: walk.tbsl:2:");
    let [runs, summary, report] = tables(&sandbox, "out");
    let expected = "run,seed,walk.pace,walk.length,status,steps,walk.length,walk.pace,walk.place,walk.label,message
1,1,0,-1,failed,0,,,,,\"walk.tbsl:2:52: division by zero (in turn 1, in `Stride(walk)`)\"
2,1,0,0,finished,0,0,0,0,plain,
3,1,1,-1,timeout,,,,,,the time limit of `--timeout` was reached
4,1,1,0,finished,0,0,1,0,plain,
";
    assert_eq!(runs, expected);
    assert!(
        summary.contains("\n1,-1,walk.place,0,,,,\n")
            && summary.contains("\n1,0,walk.place,1,0,,,\n"),
        "{summary}"
    );
    assert!(report.contains("2 runs failed"));
    run(sweep(&sandbox, "out", &flags)).expect(1);
}

#[test]
fn a_column_of_some_runs_is_empty_in_the_others() {
    let model = "Init a ((\"n\", 0)); Init b ((\"n\", 0)); If (a->n) Attribute(a, (\"extra\", 7));";
    let sandbox = Sandbox::new().with_file("walk.tbsl", model);
    run(sweep(&sandbox, "out", &["--vary", "a.n=0,1"])).expect(0);
    assert_eq!(
        sandbox.read("out/runs.csv"),
        "run,seed,a.n,status,steps,a.n,a.extra,b.n\n1,1,0,finished,0,0,,0\n2,1,1,finished,0,1,7,0\n"
    );
}

#[test]
fn text_stays_text_in_the_tables_and_the_report() {
    let sandbox = sandbox();
    run(sweep(
        &sandbox,
        "out",
        &[
            "--vary",
            "walk.label==1+1,<script>",
            "--vary",
            "walk.pace=-1,2",
            "--seeds",
            "2",
        ],
    ))
    .expect(0);
    let [runs, _, report] = tables(&sandbox, "out");
    assert!(runs.contains("\n1,1,'=1+1,-1,finished,"), "{runs}");
    assert!(report.contains(r#""values":["=1+1","\u003cscript>"]"#));
    assert_eq!(report.matches("<script").count(), 2);
}

#[test]
fn pandas_reads_the_series() {
    let Some(python) = peers::or_skip(peers::python("pandas", &["pandas>=2,<4", "pyarrow"])) else {
        return;
    };
    let sandbox = sandbox();
    run(sweep(
        &sandbox,
        "out",
        &["--vary", "walk.label=7,seven", "--seeds", "2", "--series"],
    ))
    .expect(0);
    sandbox
        .run(&[
            "run",
            "walk.tbsl",
            "--seed",
            "2",
            "--set",
            "walk.label=seven",
            "--csv",
            "one.csv",
        ])
        .expect(0);
    let script = "import pandas as pd
series = pd.read_parquet('out/series.parquet')
last = series[series.run == 4].drop(columns=['run', 'seed']).reset_index(drop=True)
pd.testing.assert_frame_equal(last, pd.read_csv('one.csv'), check_dtype=False)
print(len(series), *series['walk.label'].unique(), series['step'].dtype, series['walk.place'].dtype)";
    let read = Finished::of(
        Command::new(python)
            .args(["-c", script])
            .current_dir(sandbox.root()),
        b"",
    );
    assert_eq!(read.output(), "16 7 seven int64 float64\n");
}

#[test]
fn progress_can_be_read_as_lines() {
    let sandbox = sandbox();
    run(sweep(&sandbox, "out", &["--seeds=7", "--progress"]))
        .expect(0)
        .says("7 of 7 runs done\n");
}

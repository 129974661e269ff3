//! How sweeps scale with cores and with the number of runs.

use std::fs;

use anyhow::{Result, ensure};

use super::Bench;
use super::harness::{Measurement, Target, bytes, seconds};

const TRIES: usize = 3;

const TINY: &str = "Init coin ((\"bias\", 0.5), (\"heads\", 0));
Func Toss(c) { Attribute(c, (\"heads\", c->heads + (Random(0, 1) < c->bias))); }
Relation Toss(coin);
Turns(10);
";

struct Swept {
    measurement: Measurement,
    table: String,
    journal_files: usize,
}

pub fn run(bench: &mut Bench) -> Result<()> {
    let outbreak = [
        "examples/tbsl/outbreak.tbsl",
        "--set",
        "village.people=2000",
        "--seeds",
        "100",
    ];
    let one = sweep(bench, &[&outbreak[..], &["--jobs", "1"]].concat(), 100)?;
    let two = sweep(bench, &[&outbreak[..], &["--jobs", "2"]].concat(), 100)?;
    ensure!(one.table == two.table, "the table depends on `--jobs`");
    let (one, two) = (one.measurement.seconds, two.measurement.seconds);
    bench.record(
        "sweep: runs a second of two jobs to one",
        &seconds(two),
        &seconds(one),
        one / two,
        Target::AtLeast(1.7),
    );

    let tiny = bench.write("tiny.tbsl", TINY)?;
    let tiny = |seeds: usize| {
        sweep(
            bench,
            &[
                &tiny,
                "--vary",
                "coin.bias=0.1:1:0.1",
                "--seeds",
                &seeds.to_string(),
                "--jobs",
                "2",
            ],
            10 * seeds,
        )
    };
    let (few, many) = (tiny(1_000)?, tiny(10_000)?);
    ensure!(
        many.journal_files <= 2,
        "the journal has {} files",
        many.journal_files
    );
    let (few, many) = (few.measurement, many.measurement);
    let name = "sweep: time of 100,000 tiny runs to 10,000";
    bench.record(
        name,
        &seconds(many.seconds),
        &seconds(few.seconds),
        many.seconds / few.seconds,
        Target::AtMost(12.0),
    );
    let name = "sweep: memory of 100,000 tiny runs to 10,000";
    bench.record(
        name,
        &bytes(many.bytes),
        &bytes(few.bytes),
        many.bytes / few.bytes,
        Target::AtMost(1.1),
    );
    Ok(())
}

/// The fastest of several tries, each in a new folder, since a finished one has nothing left to do.
fn sweep(bench: &Bench, arguments: &[&str], runs: usize) -> Result<Swept> {
    let out = bench.scratch("sweep");
    let mut command = bench.simlens(&["sweep"]);
    command.args(arguments).arg("--out").arg(&out);
    let try_once = || {
        let measurement = bench.measure_once(&command)?;
        let table = fs::read_to_string(out.join("runs.csv"))?;
        ensure!(
            table.matches(",finished,").count() == runs,
            "some of {runs} runs are missing"
        );
        let journal_files = fs::read_dir(out.join("journal"))?.count();
        fs::remove_dir_all(&out)?;
        Ok(Swept {
            measurement,
            table,
            journal_files,
        })
    };
    let mut best = try_once()?;
    for _ in 1..TRIES {
        let next = try_once()?;
        if next.measurement.seconds < best.measurement.seconds {
            best = next;
        }
    }
    Ok(best)
}

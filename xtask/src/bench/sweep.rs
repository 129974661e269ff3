//! How sweeps scale with cores and with the number of runs.

use std::fs;

use anyhow::{Result, ensure};

use super::Bench;
use super::harness::{Measurement, compare};

pub const TINY: &str = "Init coin ((\"bias\", 0.5), (\"heads\", 0));
Func Toss(c) { Attribute(c, (\"heads\", c->heads + (Random(0, 1) < c->bias))); }
Relation Toss(coin);
Turns(10);
";

pub fn run(bench: &mut Bench) -> Result<()> {
    let outbreak = |jobs| {
        let model = ["examples/tbsl/outbreak.tbsl", "--set=village.people=2000"];
        sweep(bench, &[&model[..], &["--seeds=100", jobs]].concat(), 100)
    };
    let [two, one] = compare(|| outbreak("--jobs=2"), || outbreak("--jobs=1"))?;
    ensure!(one.stdout == two.stdout, "the table depends on `--jobs`");
    let name = "sweep: runs a second of two jobs to one";
    bench.record_speed(name, [two.seconds, one.seconds], 1.7);

    let model = bench.write("tiny.tbsl", TINY)?;
    let tiny = |seeds: usize| {
        let flags = [
            "--vary=coin.bias=0.1:1:0.1",
            "--jobs=2",
            &format!("--seeds={seeds}"),
        ];
        sweep(bench, &[&[&*model], &flags[..]].concat(), 10 * seeds)
    };
    let [many, few] = compare(|| tiny(10_000), || tiny(1_000))?;
    let name = "sweep: time of 100,000 tiny runs to 10,000";
    bench.record_time(name, [many.seconds, few.seconds], 12.0);
    let name = "sweep: memory of 100,000 tiny runs to 10,000";
    bench.record_memory(name, [many.bytes, few.bytes], 1.1);
    Ok(())
}

/// In a new folder, since a finished one has nothing left to do. Its table counts as its output.
pub fn sweep(bench: &Bench, arguments: &[&str], runs: usize) -> Result<Measurement> {
    let out = bench.scratch("sweep");
    let mut command = bench.simlens(&["sweep"]);
    let measurement = bench.measure_once(command.args(arguments).arg("--out").arg(&out))?;
    let table = fs::read_to_string(out.join("runs.csv"))?;
    ensure!(
        table.matches(",finished,").count() == runs,
        "some of {runs} runs are missing"
    );
    let journal_files = fs::read_dir(out.join("journal"))?.count();
    ensure!(journal_files <= 2, "the journal has {journal_files} files");
    fs::remove_dir_all(&out)?;
    Ok(Measurement {
        stdout: table,
        ..measurement
    })
}

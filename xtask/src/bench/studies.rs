//! Sweeps from Python, and large tables of agents.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use super::Bench;
use super::harness::{Measurement, compare};
use super::sweep::{TINY, sweep};
use crate::python;

/// 10,000 walkers, whose steps cost little beside writing their rows.
const CROWD: &str = "agent walker =
  def mutable wealth = 0.0 end;
  def mutable trips = 0 end;
  activity walk = [ wealth := wealth + RandomDouble(0.0, 1.0); trips := trips + RandomInteger(0, 1) ]; end;
  transition(entry, walk);
end;
world town =
  activity found = [ for n = 1 to 10000 do Spawn(^walker, RandomDouble(0.0, 99.0), RandomDouble(0.0, 99.0)) done ] before; end;
  transition(entry, found);
end;
";

pub fn run(bench: &mut Bench) -> Result<()> {
    let wheel = python::wheel(&bench.binary, &bench.scratch("wheel"))?;
    let python = python::install(&wheel, &bench.scratch("environment"), &["pyarrow"])?;
    // The script prints its own time, which leaves out the start of Python and of pandas.
    let timed = |arguments: &[&str]| -> Result<Measurement> {
        let mut command = Command::new(&python);
        let measured = bench.measure_once(command.arg("benchmarks/studies.py").args(arguments))?;
        let seconds = measured.stdout.trim().parse()?;
        Ok(Measurement {
            seconds,
            ..measured
        })
    };

    let tiny = bench.write("tiny.tbsl", TINY)?;
    let flags = [
        &*tiny,
        "--vary=coin.bias=0.1:1:0.1",
        "--jobs=2",
        "--seeds=1000",
    ];
    let sweeps = compare(|| timed(&["sweep", &tiny]), || sweep(bench, &flags, 10_000))?;

    let (crowd, file) = (
        bench.write("crowd.sem", CROWD)?,
        bench.scratch("agents.parquet"),
    );
    let file = file.display().to_string();
    let record = |steps| bench.simlens(&["run", &crowd, "--steps", steps, "--agents", &file]);
    let few = bench.measure(&record("100"))?;
    let [many, pandas] = compare(
        || bench.measure_once(&record("1000")),
        || timed(&["parquet", &file]),
    )?;
    ensure!(
        fs::metadata(&file)?.len() > 10_000_000,
        "the rows are missing"
    );

    let name = "Python: time of 10,000 tiny runs by `model.sweep`, to `simlens sweep`";
    bench.record_time(name, sweeps.map(|sweep| sweep.seconds), 1.5);
    let name =
        "agents: time of a run that writes 10,000,000 rows to Parquet, to pandas writing them";
    bench.record_time(name, [many.seconds, pandas.seconds], 1.0);
    let name = "agents: memory for 10,000,000 rows, to 1,000,000";
    bench.record_memory(name, [many.bytes, few.bytes], 1.1);
    Ok(())
}
